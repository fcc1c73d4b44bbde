"""The most probable coherent set of independent mappings, by implicit hitting sets.

The best set that avoids the known conflicts is tested, until one turns out to have no other.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from rdfprob.alignments.coherence import Coherence
from rdfprob.alignments.conflicts import components, mask_of
from rdfprob.inference.circuit import PRECISE, Circuit
from rdfprob.inference.search import Search
from rdfprob.model.budget import Budget, Exhausted
from rdfprob.tableau.data import bits

# The solver takes whole weights. Log odds within about 1e-7 of each other count as equal.
_SCALE, _HEAVIEST = 10**7, 2**30


class Best(NamedTuple):
    mappings: int
    is_proved: bool  # to be the most probable. It is coherent in any case.


class Optimiser:
    def __init__(self, coherence: Coherence, chances: Sequence[Decimal]) -> None:
        self._coherence = coherence
        self.certain = mask_of(x for x, p in enumerate(chances) if p == 1)
        odds = {
            x: PRECISE.divide(p, PRECISE.subtract(1, p))
            for x, p in enumerate(chances)
            if 0.5 <= p < 1
        }
        logarithms = {
            x: float(odds[x].ln()) for x in sorted(odds, key=odds.__getitem__, reverse=True)
        }
        scale = min(_SCALE, _HEAVIEST / max([1, *logarithms.values()]))
        # Heaviest first. A mapping that is as likely as not is kept if it costs nothing.
        self._weights = {x: max(1, round(y * scale)) for x, y in logarithms.items()}
        self._solved: dict[frozenset[int], int] = {}

    def clash(self, budget: Callable[[], Budget]) -> int:
        """A conflict among the certain mappings, or 0."""
        coherence, certain = self._coherence, self.certain
        known = (x for x in coherence.conflicts.goals if x & certain == x)
        found = (coherence.conflict(goal, certain, budget()) for goal in coherence.goals)
        return next(known, 0) or next(filter(None, found), 0)

    def best(self, budget: Callable[[], Budget]) -> Best:
        """The certain mappings must not clash. A greedy answer comes first, to fall back on."""
        greedy = partial(self._coherence.conflicts.extended, self.certain, self._weights)
        found = [self._some_coherent(budget)]
        allowance = budget()
        with suppress(Exhausted):
            for pick in (greedy, partial(self._optimum, allowance)):
                while (picked := pick()) not in found:
                    found.append(self._repaired(picked, allowance))
            return Best(picked, True)
        return Best(max(found, key=lambda x: sum(self._weights.get(y, 0) for y in bits(x))), False)

    def _some_coherent(self, budget: Callable[[], Budget]) -> int:
        """Each time that the tests run out of time, a further quarter of the mappings goes."""
        ranked = list(self._weights)
        for quarters in (4, 3, 2, 1):
            heaviest = ranked[: len(ranked) * quarters // 4]
            with suppress(Exhausted):
                greedy = self._coherence.conflicts.extended(self.certain, heaviest)
                return self._repaired(greedy, budget())
        return self.certain

    def _repaired(self, mappings: int, budget: Budget) -> int:
        """Without the lightest mapping of each conflict that turns up."""
        for goal in self._coherence.goals:
            while conflict := self._coherence.conflict(goal, mappings, budget):
                mappings ^= 1 << min(bits(conflict & ~self.certain), key=self._weights.__getitem__)
        return mappings

    def _optimum(self, budget: Budget) -> int:
        mappings = self.certain | mask_of(self._weights)
        live = (x & ~self.certain for x in self._coherence.conflicts.goals if x & mappings == x)
        for _, conflicts in list(components(live)):
            key = frozenset(conflicts)
            if key not in self._solved:
                self._solved[key] = self._lightest_hitting_set(conflicts, budget)
            mappings &= ~self._solved[key]
        return mappings

    def _lightest_hitting_set(self, conflicts: list[int], budget: Budget) -> int:
        circuit = Circuit()
        dropped = {x: circuit.free() for x in sorted({x for y in conflicts for x in bits(y)})}
        search = Search(circuit, (), dropped.values())
        for conflict in conflicts:
            search.forbid([-dropped[x] for x in bits(conflict)])
        search.minimise([(literal, self._weights[x]) for x, literal in dropped.items()])
        true = set(search.find(budget, shown=list(dropped.values())) or ())
        return mask_of(x for x, literal in dropped.items() if literal in true)
