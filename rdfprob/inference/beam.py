"""The cheapest sets of options that make a goal true, in one pass over its circuit.

Each gate keeps its few cheapest sets, and a floor below which it has dropped nothing. That is a
search for the k shortest paths where the circuit stands for paths, on which a SAT solver is slow.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from rdfprob.inference.circuit import FALSE, TRUE, Circuit
from rdfprob.inference.implicants import Option
from rdfprob.model.budget import Budget
from rdfprob.model.graphs import reachable

# Costs are whole numbers, so that the order of a sum cannot break a tie.
_SCALE = 2**50
# The most pairs of sets to join, if more than one set is kept for each gate.
_PAIRS = 1_000_000


class _Sets(NamedTuple):
    """Every other set that suffices contains one of `cheapest`, or costs at least `floor`."""

    cheapest: list[tuple[int, int]]  # costs, and sets as bits
    floor: float
    support: int

    @property
    def least(self) -> float:
        return min(self.floor, self.cheapest[0][0]) if self.cheapest else self.floor


_ALWAYS, _NEVER = _Sets([(0, 0)], math.inf, 0), _Sets([], math.inf, 0)


class Beam:
    """Each of the `likely` sets suffices, but may contradict itself or not be minimal.

    The `proved` ones are the cheapest minimal sets, in order, and all of them if it `is_complete`.
    """

    def __init__(
        self, circuit: Circuit, goal: int, options: Sequence[Option], width: int, budget: Budget
    ) -> None:
        self._costs = [1 + int(option.cost * _SCALE) for option in options]
        self._budget = budget
        places = {option.literal: place for place, option in enumerate(options)}

        def below(literal: int) -> list[int]:
            inputs = () if literal in places else circuit.inputs[abs(literal)]
            return [x if literal > 0 else -x for x in inputs]

        literals = reachable([goal], below)
        self._width = max(1, min(width, math.isqrt(_PAIRS // len(literals))))
        found = {TRUE: _ALWAYS, FALSE: _NEVER}
        fits = len(literals) * (self._width + 1) * (100 + len(options) / 8) < budget.bytes / 4
        for literal in sorted(literals.keys() - found, key=abs) if fits else ():
            if (place := places.get(literal)) is not None:
                found[literal] = _Sets([(self._costs[place], 1 << place)], math.inf, 1 << place)
            else:
                parts = [found[x] for x in below(literal)]
                found[literal] = self._all(parts) if parts and literal > 0 else self._any(parts)
        cheapest, floor, _ = found.get(goal, _Sets([], 0, 0))
        leaves = {x for x in literals if not below(x)}
        # Only a monotone function of the options has no sets besides those that its gates give.
        is_exact = not any(-x in leaves for x in leaves) and all(
            option.plain and not circuit.inputs[abs(option.literal)] for option in options
        )
        self.likely = [list(_places(bits)) for _, bits in cheapest]
        self.proved = self.likely[: sum(cost <= floor for cost, _ in cheapest)] if is_exact else []
        self.is_complete = is_exact and floor == math.inf

    def _any(self, parts: Sequence[_Sets]) -> _Sets:
        support = 0
        for part in parts:
            support |= part.support
        floor = min((part.floor for part in parts), default=math.inf)
        return self._kept((x for part in parts for x in part.cheapest), floor, support)

    def _all(self, parts: Sequence[_Sets]) -> _Sets:
        left = parts[0]
        for right in parts[1:]:
            if left.support & right.support:
                floor = min(max(left.floor, right.least), max(left.least, right.floor))
            else:
                floor = min(left.floor + right.least, left.least + right.floor)
            joined = (
                (a + b - sum(map(self._costs.__getitem__, _places(x & y))), x | y)
                for (a, x), (b, y) in product(left.cheapest, right.cheapest)
            )
            left = self._kept(joined, floor, left.support | right.support)
        return left

    def _kept(self, sets: Iterable[tuple[int, int]], floor: float, support: int) -> _Sets:
        ordered, kept = sorted(sets), list[tuple[int, int]]()
        self._budget.spend(30 * (1 + len(ordered)))
        for cost, bits in ordered:
            if not any(other & bits == other for _, other in kept):
                if len(kept) == self._width:
                    return _Sets(kept, min(floor, cost), support)
                kept.append((cost, bits))
        return _Sets(kept, floor, support)


def _places(bits: int) -> Iterator[int]:
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1
