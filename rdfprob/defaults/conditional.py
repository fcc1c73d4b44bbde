"""A conditional constraint."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from rdfprob.model.axioms import Expression


class Conditional(NamedTuple):
    """Pr(given) = 0, or the share of `given` that is in `then` lies in the interval.

    Two with the same classes and the same interval are one, and so count once in a level.
    """

    given: Expression
    then: Expression
    lower: Decimal
    upper: Decimal

    def text(self, show: Callable[[Expression], str]) -> str:
        return f"({show(self.then)} | {show(self.given)})[{self.lower:g}, {self.upper:g}]"
