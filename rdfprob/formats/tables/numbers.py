"""Confidences and intervals as tables spell them."""

import re
from collections.abc import Iterable, Sequence
from decimal import Context, Decimal

from rdfprob.model.errors import InputError

_NUMERAL = r"[+-]?(?:[0-9]+(?:[.,][0-9]+)?|[.,][0-9]+|1\.)(?:[eE][+-]?[0-9]{1,3})?"
_NUMBER = re.compile(rf"({_NUMERAL})\s*(%?)")
_END = rf"({_NUMERAL}\s*%?)"
_INTERVALS = [
    re.compile(rf"\[?\s*{_END}\s*(?:;|,\s|\.\.|[-–])\s*{_END}\s*\]?"),
    re.compile(r"\[\s*([0-9.]+%?),([0-9.]+%?)\s*\]"),
]
_EXACT = Context(prec=400)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_weight(cell: str) -> bool:
    return is_number(cell) or ends(cell) is not None


def ends(cell: str) -> tuple[str, str] | None:
    """The ends of an interval that is written in one cell."""
    found = (None if is_number(cell) else x.fullmatch(cell) for x in _INTERVALS)
    match = next(filter(None, found), None)
    if match is None:
        return None
    # In "70-80%" the sign goes with both.
    return match[1] + "%" * (match[2].endswith("%") and "%" not in match[1]), match[2]


def chance(cell: str, scale: int) -> Decimal:
    match = _NUMBER.fullmatch(cell)
    if match is None:
        raise InputError(f'"{cell}" is not a number' if cell else "the confidence is missing")
    value = Decimal(match[1].replace(",", "."))
    top = 100 if match[2] else scale
    if not 0 <= value <= top:
        advice = " (--scale 100 reads a column of percentages)" * (top < value <= 100)
        raise InputError(f"{cell} is not between 0 and {top}{advice}")
    return _EXACT.divide(value, top).normalize(_EXACT).copy_abs()


def scale_of(cells: Sequence[tuple[int, str]], names: Iterable[str], place: str) -> int:
    """Whether the numbers without a % sign go up to 1 or to 100. `names` head their columns."""
    matches = ((line, _NUMBER.fullmatch(cell)) for line, cell in cells)
    bare = [(line, x[1]) for line, x in matches if x and not x[2]]
    above = [(line, x) for line, x in bare if 1 < float(x.replace(",", ".")) <= 100]
    if any(re.search("%|percent|pct", name.lower()) for name in names):
        if above or not bare:
            return 100
        line, problem = bare[0][0], "the header speaks of percentages, but no number is above 1"
    elif 2 * len(above) < len(bare) or not above:
        return 1
    else:
        line, problem = above[0][0], f"{above[0][1]} is above 1, but has no % sign"
    raise InputError(
        f"{place}, line {line}: {problem}; give --scale 100 if the numbers are percentages, or "
        "--scale 1 if they are not"
    )


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The one that the confidences use, if they agree."""
    text = " ".join(cell for cell in cells if is_number(cell))
    marks = [name for name, mark in (("point", "."), ("comma", ",")) if mark in text]
    return marks[0] if len(marks) == 1 else None
