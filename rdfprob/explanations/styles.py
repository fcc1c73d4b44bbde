"""Colours and line breaks for the pictures."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from rdfprob.explanations.parts import Input, Step
from rdfprob.syntax.printing import printable

INK, FAINT, LINE = "#1f2328", "#59636e", "#9aa4af"
RAISES, LOWERS = "#2f6fbd", "#c4432b"

# A fill and a border.
_CONCLUSION = "#e3efff", "#2f6fbd"
_CERTAIN = "#f6f8fa", "#9aa4af"
_CHOSEN = "#fff4d6", "#b07d00"
_BELIEVED = "#f3e8ff", "#8250df"
_ABSENT = "#ffebe9", "#c4432b"
_OPEN = "#e2f6ec", "#1a7f4b"
_EVIDENCE = "#ffffff", INK

MEANINGS = {
    _CONCLUSION: "derived",
    _CERTAIN: "certain",
    _CHOSEN: "has a probability",
    _BELIEVED: "believed",
    _ABSENT: "not derivable",
    _OPEN: "possible",
    _EVIDENCE: "evidence",
}

# Where a line may end, from the best place to the worst.
_BREAKS = [
    re.compile(pattern)
    for pattern in (r"(?<= :- )|(?<=; )", r"(?<=\), )", r"(?<= )(?<!not )(?! )", r"(?<=[ /#])", "")
]


def colours(step: Step, inputs: Sequence[Input]) -> tuple[str, str]:
    if not step.certain:
        return _BELIEVED if any(inputs[x].kind == "belief" for x in step.inputs) else _CHOSEN
    conclusions = {"derived": _CONCLUSION, "entailed": _CONCLUSION, "absent": _ABSENT}
    return (conclusions | {"possible": _OPEN, "evidence": _EVIDENCE}).get(step.kind, _CERTAIN)


def width(text: str) -> int:
    """In the columns of a font of fixed width."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(x) in "WF") for x in text)


def _pieces(text: str, columns: int, level: int = 0) -> Iterator[str]:
    if level == len(_BREAKS) or width(text.rstrip()) <= columns:
        yield text
        return
    for piece in _BREAKS[level].split(text):
        yield from _pieces(piece, columns, level + 1)


def wrapped(text: str, columns: int, most: int | None = None) -> list[str]:
    """Lines that fit. Text that takes more than `most` loses its middle, since IRIs differ last."""
    lines = [""]
    for piece in _pieces(printable(text), columns):
        if lines[-1] and width((lines[-1] + piece).rstrip()) > columns:
            lines.append("")
        lines[-1] += piece
    if most is not None and len(lines) > most:
        lines[most - 2 : -1] = ["…"]
    return [line.rstrip() for line in lines]
