"""The kinds that satisfy some clauses, as an AND/OR graph (Dechter and Mateescu).

Column generation asks again and again for the kind of greatest weight. Once the graph is built,
each answer is one pass over it, in whole numbers of any size. Its size is at worst exponential in
the treewidth, which is small for most ontologies.

A pair of literals (given, then) has two outcomes. For the pair at place i, outcome 2i is that both
hold, and outcome 2i + 1 that only the first does.
"""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from rdfprob.defaults.parts import groups, propagated, settled
from rdfprob.defaults.problem import FALSE, TRUE, Clause, Kind
from rdfprob.model.budget import Budget

_MAX_DEPTH = 200  # each level takes three frames of Python's stack
# The literals of a clause or of a pair, with the pair's place or else -1.
_Item = tuple[Clause, int]


class TooLargeError(Exception):
    pass


class _Branch(NamedTuple):
    true: list[int]
    outcomes: list[int]
    children: list[int]


class Diagram:
    def __init__(
        self, clauses: Collection[Clause], pairs: Sequence[Clause], work: int, budget: Budget
    ) -> None:
        """Raises TooLargeError after visiting `work` clauses and pairs."""
        self._work = work
        self._budget = budget
        self._rank = _elimination_order([*clauses, *pairs], work)
        # A node chooses one of its branches. Children come before their parents.
        self._nodes: list[list[_Branch]] = []
        self._known: dict[frozenset[_Item], int | None] = {}
        items = [*((x, -1) for x in clauses), *((x, i) for i, x in enumerate(pairs))]
        root = self._branch(items, TRUE, 0)
        self._nodes = [] if root is None else [*self._nodes, [root]]
        self._known.clear()

    def _branch(self, items: list[_Item], literal: int, depth: int) -> _Branch | None:
        self._work -= len(items)
        self._budget.spend(20 * len(items))
        if self._work < 0 or depth > _MAX_DEPTH:
            raise TooLargeError
        found = propagated([clause for clause, place in items if place < 0], [literal])
        if found is None:
            return None
        true, clauses = found
        left = [(clause, -1) for clause in clauses]
        branch = _Branch([x for x in true if x > TRUE], [], [])
        for pair, place in items:
            if place >= 0:
                given, then = settled(pair[0], pair[1], true)
                if given == TRUE == abs(then):
                    branch.outcomes.append(2 * place + (then == FALSE))
                elif given != FALSE:
                    left.append(((given, then), place))
        for group in groups(left, lambda item: item[0]):
            child = self._node(group, depth + 1)
            if child is None:
                return None
            branch.children.append(child)
        return branch

    def _node(self, items: list[_Item], depth: int) -> int | None:
        key = frozenset(items)
        if key not in self._known:
            variable = max({abs(x) for some, _ in items for x in some}, key=self._rank.__getitem__)
            both = [self._branch(items, x, depth) for x in (-variable, variable)]
            self._known[key] = len(self._nodes) if any(both) else None
            if any(both):
                self._nodes.append([branch for branch in both if branch])
        return self._known[key]

    def heavier(self, weights: Sequence[int], floor: int) -> Kind | None:
        """A kind whose outcomes weigh more than `floor`, or None if there is none."""
        self._budget.spend(40 * len(self._nodes))
        values: list[int] = []
        picks: list[_Branch] = []
        weight, value = weights.__getitem__, values.__getitem__
        for branches in self._nodes:
            pick, other = branches[0], branches[-1]
            best = sum(map(weight, pick.outcomes)) + sum(map(value, pick.children))
            if other is not pick:
                rival = sum(map(weight, other.outcomes)) + sum(map(value, other.children))
                if rival > best:
                    best, pick = rival, other
            values.append(best)
            picks.append(pick)
        if not values or values[-1] <= floor:
            return None
        path = [picks[-1]]
        for branch in path:
            path += (picks[child] for child in branch.children)
        return frozenset(x for branch in path for x in branch.true)


def _elimination_order(items: Iterable[Clause], work: int) -> dict[int, int]:
    """The place of each variable under the minimum-degree heuristic."""
    near: dict[int, set[int]] = defaultdict(set)
    for literals in items:
        variables = {abs(x) for x in literals} - {TRUE}
        for variable in variables:
            near[variable] |= variables
    heap = sorted((len(others), variable) for variable, others in near.items())
    rank = {TRUE: -1}
    while heap:
        degree, variable = heapq.heappop(heap)
        if variable not in rank and degree == len(near[variable]):
            rank[variable] = len(rank)
            others = near[variable] - {variable}
            work -= len(others)
            if work < 0:
                raise TooLargeError
            for other in others:
                near[other] |= others
                near[other].remove(variable)
                heapq.heappush(heap, (len(near[other]), other))
    return rank
