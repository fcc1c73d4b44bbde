"""The shortest derivation of each atom, by Knuth's generalisation of Dijkstra's algorithm."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from rdfprob.explanations.switched import Switched
from rdfprob.inference.program import Body

# A number of doubtful premises, and a size.
Cost = tuple[int, int]
SURE: Cost = (0, 1)
DOUBTFUL: Cost = (1, 1)


class Way(NamedTuple):
    """A ground rule. It `branches` if it has other heads."""

    body: Body
    branches: bool = False


class Unfolded(NamedTuple):
    """A step between named atoms. A leaf is an input, an aggregate or a negated atom."""

    named: list[int]
    leaves: list[int]
    branches: bool


class Derivations:
    """`cost` judges a leaf, and gives None for one that cannot be used."""

    def __init__(
        self,
        switched: Switched,
        atoms: Iterable[int],
        cost: Callable[[int], Cost | None],
        branching: bool,
    ) -> None:
        self._switched, self._judge, self._branching = switched, cost, branching
        self.costs: dict[int, Cost] = {}
        self._ways: dict[int, Way] = {}
        self._queue: list[tuple[Cost, int, Way]] = []
        waiting: dict[int, list[tuple[int, Way, set[int]]]] = defaultdict(list)
        for atom in atoms:
            for way in self._ways_to(atom):
                missing = {x for x in way.body if not self._is_leaf(x)}
                for other in missing:
                    waiting[other].append((atom, way, missing))
                if not missing:
                    self._offer(atom, way)
        while self._queue:
            found, atom, way = heapq.heappop(self._queue)
            if atom not in self.costs:
                self.costs[atom], self._ways[atom] = found, way
                for head, waiter, missing in waiting.pop(atom, ()):
                    missing.remove(atom)
                    if not missing and head not in self.costs:
                        self._offer(head, waiter)

    def _is_leaf(self, literal: int) -> bool:
        switched = self._switched
        return literal < 0 or literal in switched.program.computed or switched.is_input(literal)

    def _ways_to(self, atom: int) -> list[Way]:
        program = self._switched.program
        if self._is_leaf(atom):
            return [Way((atom,))]
        ways = [Way(body) for body in program.bodies.get(atom, ())]
        disjunctions = program.disjunctions.get(atom, ()) if self._branching else ()
        return ways + [Way(body, branches=True) for _, body in disjunctions]

    def _offer(self, atom: int, way: Way) -> None:
        doubts, size = int(way.branches), 1
        if way.branches and self._judge(atom) is None:
            return
        for literal in way.body:
            cost = self._judge(literal) if self._is_leaf(literal) else self.costs[literal]
            if cost is None:
                return
            doubts, size = doubts + cost[0], size + cost[1]
        heapq.heappush(self._queue, ((doubts, size), atom, way))

    def unfolded(self, atom: int) -> Unfolded:
        """The derivation down to the nearest named atoms, through those of the engine's own."""
        named, leaves, branches = [], [], False
        stack, seen = [atom], set()
        while stack:
            way = self._ways[stack.pop()]
            branches |= way.branches
            for literal in way.body:
                if literal in seen:
                    continue
                seen.add(literal)
                if self._is_leaf(literal):
                    leaves.append(literal)
                elif self._switched.is_named(literal):
                    named.append(literal)
                else:
                    stack.append(literal)
        return Unfolded(named, leaves, branches)
