"""Takes variables out of a set of clauses by resolution (Davis and Putnam).

What is left has the same models over the other variables.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from heapq import heapify, heappop, heappush

from rdfprob.model.budget import Budget

Clause = frozenset[int]

_STEP_WORK = 60
_CLAUSE_BYTES = 1000
# Resolving a variable away is not even tried for a gain once it has this many pairs of clauses.
_MANY_PAIRS = 400


class Clauses:
    """No clause subsumes another. At most one of the `exclusive` variables is ever true."""

    def __init__(self, clauses: Iterable[Iterable[int]], exclusive: Collection[int] = ()) -> None:
        self._all: dict[Clause, int] = {}
        self._with: dict[int, dict[Clause, None]] = defaultdict(dict)
        # Each clause under one of its literals, to find those that subsume another.
        self._under: dict[int, dict[Clause, None]] = defaultdict(dict)
        self._exclusive = {-variable for variable in exclusive}
        for clause in clauses:
            self._add(frozenset(clause))

    def __iter__(self) -> Iterator[Clause]:
        return iter(self._all)

    def _add(self, clause: Clause) -> None:
        holders, under = self._with, self._under
        if under[0] or len(clause & self._exclusive) > 1:
            return
        for literal in clause:
            if -literal in clause or any(map(clause.issuperset, under.get(literal, ()))):
                return
        rarest = min(clause, key=lambda literal: len(holders[literal]), default=0)
        for other in [x for x in (holders[rarest] if clause else self._all) if clause < x]:
            self._remove(other)
        self._all[clause] = rarest
        under[rarest][clause] = None
        for literal in clause:
            holders[literal][clause] = None

    def _remove(self, clause: Clause) -> None:
        del self._under[self._all.pop(clause)][clause]
        for literal in clause:
            del self._with[literal][clause]

    def _growth(self, variable: int) -> int:
        positive, negative = len(self._with[variable]), len(self._with[-variable])
        return positive * negative - positive - negative

    def _resolvents(self, variable: int) -> Iterator[Clause]:
        pivot = {variable, -variable}
        negatives = [clause - pivot for clause in self._with[-variable]]
        for clause in [clause - pivot for clause in self._with[variable]]:
            opposite = {-literal for literal in clause}
            yield from (clause | other for other in negatives if opposite.isdisjoint(other))

    def _replace(self, variable: int, by: Iterable[Clause]) -> set[int]:
        """Returns the variables whose clauses have changed."""
        old = [*self._with[variable], *self._with[-variable]]
        for clause in by:
            self._add(clause)
        for clause in old:
            if clause in self._all:
                self._remove(clause)
        return {abs(literal) for clause in old for literal in clause}

    def _cheapest_first(
        self, variables: Iterable[int], attempt: Callable[[int], Iterable[Clause] | None]
    ) -> None:
        """A variable that `attempt` leaves in comes up again when its clauses change."""
        left = set(variables)
        waiting, heap = set(left), [(self._growth(x), x) for x in left]
        heapify(heap)
        while heap:
            growth, variable = heappop(heap)
            if variable not in waiting:
                continue
            if self._growth(variable) > growth:
                heappush(heap, (self._growth(variable), variable))
                continue
            waiting.remove(variable)
            if (replacement := attempt(variable)) is not None:
                left.remove(variable)
                for other in self._replace(variable, replacement) & left:
                    waiting.add(other)
                    heappush(heap, (self._growth(other), other))

    def _if_no_larger(self, variable: int, slack: int = 0) -> list[Clause] | None:
        if self._growth(variable) > _MANY_PAIRS:
            return None
        found = list(self._resolvents(variable))
        size = len(self._with[variable]) + len(self._with[-variable])
        return found if len(found) <= size + slack else None

    def shrink(self, variables: Iterable[int]) -> None:
        """Takes out those of the variables that leave no more clauses than there were."""
        self._cheapest_first(variables, self._if_no_larger)

    def make_definite(self, variables: Iterable[int], is_rival: Callable[[int], bool],
                      budget: Budget) -> None:  # fmt: skip
        """Takes out each of the variables that is the head of a clause beside a rival.

        The others can then take their least values, as the atoms of a logic program do.
        """

        def counted(clauses: Iterable[Clause]) -> Iterator[Clause]:
            for clause in clauses:
                budget.spend(_STEP_WORK + len(clause))
                budget.fit(len(self._all) * _CLAUSE_BYTES)
                yield clause

        def attempt(variable: int) -> Iterable[Clause] | None:
            heads = (x for clause in self._with[variable] for x in clause if 0 < x != variable)
            return counted(self._resolvents(variable)) if any(map(is_rival, heads)) else None

        self._cheapest_first(variables, attempt)

    def project(self, variables: Iterable[int], model: Collection[int], budget: Budget) -> None:
        """Takes them all out, but gives a costly one its value in the model instead.

        What is left still holds in the model, and implies that the rest can be satisfied.
        """

        def attempt(variable: int) -> Iterable[Clause]:
            budget.spend(10 * _STEP_WORK)
            found = self._if_no_larger(variable, _MANY_PAIRS // 4)
            false = -variable if variable in model else variable
            return [clause - {false} for clause in self._with[false]] if found is None else found

        self._cheapest_first(variables, attempt)
