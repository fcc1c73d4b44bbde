"""Colours and line breaks for the pictures."""

import re
import unicodedata
from collections.abc import Sequence

from rdfprob.explanations.outline import printable
from rdfprob.explanations.parts import Input, Step

INK, FAINT, LINE = "#1f2328", "#59636e", "#9aa4af"
RAISES, LOWERS = "#2f6fbd", "#c4432b"

# A fill and a border.
_CONCLUSION = "#e3efff", "#2f6fbd"
_CERTAIN = "#f6f8fa", "#9aa4af"
_CHOSEN = "#fff4d6", "#b07d00"
_BELIEVED = "#f3e8ff", "#8250df"
_ABSENT = "#ffebe9", "#c4432b"
_OPEN = "#e2f6ec", "#1a7f4b"

# A line may end after any of these.
_PIECE = re.compile(r"[^ /#]*[ /#]+|.+")


def colours(step: Step, inputs: Sequence[Input]) -> tuple[str, str]:
    if not step.certain:
        return _BELIEVED if any(inputs[x].kind == "belief" for x in step.inputs) else _CHOSEN
    conclusions = {"derived": _CONCLUSION, "entailed": _CONCLUSION, "absent": _ABSENT}
    return (conclusions | {"possible": _OPEN, "evidence": _OPEN}).get(step.kind, _CERTAIN)


def width(text: str) -> int:
    """In the columns of a font of fixed width."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(x) in "WF") for x in text)


def wrapped(text: str, columns: int, most: int | None = None) -> list[str]:
    """Lines that fit. Text that takes more than `most` loses its middle, since IRIs differ last."""
    lines = [""]
    for word in re.findall(r"\S*\s*", printable(text))[:-1]:
        for piece in [word] if width(word.rstrip()) <= columns else _PIECE.findall(word):
            for part in [piece] if width(piece.rstrip()) <= columns else piece:
                if lines[-1] and width((lines[-1] + part).rstrip()) > columns:
                    lines.append("")
                lines[-1] += part
    if most is not None and len(lines) > most:
        lines[most - 2 : -1] = ["…"]
    return [line.rstrip() for line in lines]
