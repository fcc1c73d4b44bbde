"""Outer bounds for a conflict component that is too large to count, or not fully known.

Coherence multiplies a mapping's odds by the probability that the others leave room for it. That is
a product over its rivals, each with the earlier ones off (Weitz's recursion). Where the recursion
is cut, Harris's inequality bounds it: leaving room and being coherent both favour fewer mappings.
"""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from math import prod

from rdfprob.alignments.counting import Component
from rdfprob.model.budget import Budget, Exhausted
from rdfprob.tableau.data import bits

Interval = tuple[Decimal, Decimal]
_ZERO, _ONE = Decimal(0), Decimal(1)
_DEEPEST = 60
_RIVAL_WORK = 30


class Outer:
    """Use it under ARITHMETIC. The `unsettled` mappings may be in conflicts that are not known."""

    def __init__(self, component: Component, unsettled: int) -> None:
        self._component = component
        self._odds = {x: component.on[x] / component.off[x] for x in component.on}
        # The least room that larger and unknown conflicts leave, and that all conflicts leave.
        self._beyond_rivals = {x: _ZERO if unsettled >> x & 1 else _ONE for x in component.on}
        for conflict in component.larger:
            for member in bits(conflict):
                self._beyond_rivals[member] *= self._some_off(conflict ^ (1 << member))
        self._least = {
            x: prod((component.off[y] for y in bits(component.rivals[x])), start=room)
            for x, room in self._beyond_rivals.items()
        }

    def _some_off(self, members: int) -> Decimal:
        total = _ZERO
        for member in bits(members):
            total = self._component.off[member] + self._component.on[member] * total
        return total

    def coherence(self) -> Interval:
        """The probability that no conflict holds."""
        component = self._component
        factors = (component.off[x] + component.on[x] * room for x, room in self._least.items())
        return prod(factors, start=_ONE), _ONE

    def probabilities(self, budget: Budget) -> Mapping[int, Interval]:
        ends = {x: (room, _ONE) for x, room in self._least.items()}
        with suppress(Exhausted):
            for depth in range(1, _DEEPEST):
                for member in ends:
                    ends[member] = self._room(member, self._component.members, depth, budget)
        return {
            x: (
                odds * ends[x][0] / (1 + odds * ends[x][0]),
                odds * ends[x][1] / (1 + odds * ends[x][1]),
            )
            for x, odds in self._odds.items()
        }

    def _room(self, member: int, undecided: int, depth: int, budget: Budget) -> Interval:
        """The mappings that are not undecided are off."""
        if not depth:
            return self._least[member], _ONE
        least, most = self._beyond_rivals[member], _ONE
        undecided &= ~(1 << member)
        rivals = self._component.rivals[member] & undecided
        budget.spend(_RIVAL_WORK * (1 + rivals.bit_count()))
        for rival in bits(rivals):
            lower, upper = self._room(rival, undecided, depth - 1, budget)
            least /= 1 + self._odds[rival] * upper
            most /= 1 + self._odds[rival] * lower
            undecided &= ~(1 << rival)
        return least, most
