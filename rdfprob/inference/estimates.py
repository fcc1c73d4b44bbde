"""What is known of the tight bounds so far."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import localcontext
from typing import NamedTuple

from rdfprob.inference.circuit import PRECISE
from rdfprob.inference.problem import (
    Masses,
    Number,
)
from rdfprob.model.budget import Exhausted


class Estimate(NamedTuple):
    """The tight lower bound is in [lower, lower_at_most]; the upper in [upper_at_least, upper]."""

    lower: float = 0.0
    upper: float = 1.0
    lower_at_most: float = 1.0
    upper_at_least: float = 0.0
    exact: bool = False
    defined: bool = True

    @property
    def error(self) -> float:
        """At most how far the two ends are from the tight ones, together."""
        ends = self.lower_at_most - self.lower + self.upper - self.upper_at_least
        return min(ends, self.upper - self.lower)

    def meet(self, other: "Estimate") -> "Estimate":
        if other.exact:
            return other
        return Estimate(
            max(self.lower, other.lower),
            min(self.upper, other.upper),
            min(self.lower_at_most, other.lower_at_most),
            max(self.upper_at_least, other.upper_at_least),
        )


def exact_ends(lower: Number, upper: Number) -> Estimate:
    # An upper bound of 0 would say that the goal is impossible.
    least = math.ulp(0) if upper else 0.0
    lower, upper = min(float(lower), 1.0), min(max(float(upper), least), 1.0)
    return Estimate(lower, upper, lower, upper, exact=True)


UNDEFINED = Estimate(exact=True, defined=False)


def best_of(estimates: Iterator[Estimate], enough: Callable[[Estimate], bool]) -> Estimate:
    """Search until the estimate is exact or `enough`, or the budget ends."""
    best = Estimate()
    with localcontext(PRECISE), suppress(Exhausted):
        for found in estimates:
            best = best.meet(found)
            if best.exact or enough(best):
                break
    return best


def theorem_7_2(masses: Masses) -> Estimate:
    """The bounds of Calì et al., with the unexplored probability on whichever side is worst."""
    a, b, c, d, _, rest = masses
    if not rest:
        if not b or not c:
            return exact_ends(not c, not c) if b or c else UNDEFINED
        return exact_ends(a / (a + c), b / (b + d))
    if not b and not c:
        return Estimate()
    return Estimate(
        float(a / (a + c + rest)),
        float((b + rest) / (b + d + rest)),
        float((a + rest) / (a + c + rest)),
        float(b / (b + d + rest)),
    )
