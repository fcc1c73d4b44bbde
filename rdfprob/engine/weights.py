"""The probability of an event that is built from independent choices, with those choices.

Events with no cause in common are independent. So a formula of AND and OR in which no cause comes
twice has a closed form, and that is checked for each answer on the data itself.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from rdfprob.model import options

# An impossible event has no weight at all, since a float may be 0 for what is possible.
Weight = tuple[float, tuple[Any, ...]]

CERTAIN: Weight = (1.0, ())
# For an event without the closed form. NaN spreads to all that is computed from it.
TANGLED: Weight = (math.nan, ())
# Stands for causes that are too many to keep. It repeats, so whatever uses it is tangled.
_MANY = (None, None)


def checked(probability: float, causes: Sequence[Any]) -> Weight:
    """The weight of a formula, given what its probability would be if no cause came twice."""
    if len(causes) > 1:
        if len(set(causes)) < len(causes):
            return TANGLED
        if len(causes) > options.TUNING.most_causes:
            return probability, _MANY
    return probability, tuple(causes)


def conjunction(parts: Iterable[Weight]) -> Weight:
    probability, causes = 1.0, list[Any]()
    for part, some in parts:
        probability *= part
        causes += some
    return checked(probability, causes)


def disjunction(parts: Iterable[Weight]) -> Weight:
    """The error of `1 - probability` is relative to the sum, so a rare event keeps its digits."""
    probability, causes = 0.0, list[Any]()
    for part, some in parts:
        if not some and part == 1:
            return CERTAIN
        probability += (1 - probability) * part
        causes += some
    return checked(probability, causes)
