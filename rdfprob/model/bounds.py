"""The answer to a probabilistic question."""

from typing import Literal, NamedTuple


class Bounds(NamedTuple):
    """A probability interval.

    `status` is "exact" for the tight bounds, "outer" for an interval that contains them, and
    "undefined", with both ends None, when the evidence is impossible.
    """

    lower: float | None
    upper: float | None
    status: Literal["exact", "outer", "undefined"]


UNDEFINED = Bounds(None, None, "undefined")


def rounded(value: float) -> float:
    """Twelve significant digits, which hides the noise of floating-point sums."""
    return float(f"{value:.12g}")
