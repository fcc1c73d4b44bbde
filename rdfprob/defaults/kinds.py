"""Optimises over the kinds of element that an ontology allows, by refining an abstraction.

A problem is solved over the known clauses, which allow at least the real kinds. If the prover
finds a model for the few kinds of the solution, that solution is the real optimum. Otherwise its
clash becomes a clause. With nominals, kinds that are each possible may clash with one another.
One of them must then be empty, so the search branches, best first. That ranges over the maximal
sets of kinds in Theorem 6.1 of Giugno and Lukasiewicz without listing them.
"""

import heapq
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import count
from typing import NamedTuple

from rdfprob.defaults.focus import Index, focused
from rdfprob.defaults.lexicographic import Solver, cost
from rdfprob.defaults.problem import NO_GOAL, TRUE, Clause, Goal, Kind, Optimum, coupled, holds
from rdfprob.defaults.simplex import Answer
from rdfprob.defaults.skeleton import Skeleton
from rdfprob.inference.conflicts import minimal
from rdfprob.model.budget import Budget
from rdfprob.model.terms import Name, Unnamed
from rdfprob.tableau.prover import Demand, Prover

# Literals that all hold of one element.
Cube = frozenset[int]


class Question(NamedTuple):
    """`levels` has the keys of the rows that count. The `certain` literals hold of every kind."""

    rows: Sequence[Index]
    levels: Mapping[int, int]
    certain: frozenset[int] = frozenset()
    goal: Goal = NO_GOAL


class Kinds:
    """The kinds of an individual in any model, or those of the elements of one model."""

    def __init__(
        self,
        skeleton: Skeleton,
        solver: Solver,
        prover: Callable[[], Prover] | None,
        learnt: Index,
        who: Name | None = None,
    ) -> None:
        """Without a prover the skeleton is exact. Clauses that are found go into `learnt`."""
        self._skeleton = skeleton
        self._solver = solver
        self._prover = prover
        self._learnt = learnt
        self._who = who
        self._possible: set[Cube] = set()
        self.has_branched = False

    def best(self, question: Question, budget: Budget) -> Optimum | None:
        """The least value of the goal over the lex-minimal subsets, or None if nothing fits."""
        return self.search(question, budget).optimum

    def search(self, question: Question, budget: Budget) -> Answer:
        """If all rows are binding and nothing fits, the proof has some that nothing fits."""
        proof: set[int] = set()
        order = count(0, -1)
        # Each branch has a bound on its merit, and the clauses that say which kinds are empty.
        branches: list[tuple[tuple[list[int], Fraction], int, frozenset[Clause]]]
        branches, seen = [(([], Fraction(0)), next(order), frozenset())], set()
        while branches:
            *_, empty = heapq.heappop(branches)
            problem = focused(self.indexes(question, empty), question.levels, question.goal, budget)
            found, reasons = self._solver.solve(problem, budget)
            if found is None:
                proof |= reasons
                continue
            merit, following = (cost(found.dropped), found.value), [empty]
            if not branches or merit <= branches[0][0]:
                if self._prover is None:
                    return Answer(found, frozenset())
                cubes = self._cubes(question, found)
                if not self._learn_from(self._prover(), cubes, budget):
                    clash = self._joint_clash(self._prover(), cubes, budget)
                    if clash is None:
                        return Answer(found, frozenset())
                    self.has_branched = True
                    following = [x for cube in clash if (x := empty | {_not(cube)}) not in seen]
                    seen.update(following)
            for branch in following:
                heapq.heappush(branches, (merit, next(order), branch))
        return Answer(None, frozenset(proof))

    def indexes(self, question: Question, empty: Iterable[Clause] = ()) -> list[Index]:
        own = Index([*((x,) for x in question.certain), *empty])
        return list(dict.fromkeys([self._skeleton.index, self._learnt, *question.rows, own]))

    def _cubes(self, question: Question, found: Optimum) -> list[Cube]:
        """For each kind of a solution, the literals that the solution relies on."""
        counted = question.levels.keys() - {row.key for row in found.dropped}
        rows = [row for index in question.rows for row in index.rows if row.key in counted]

        def cube(kind: Kind) -> Cube:
            def value(literal: int) -> int:
                return literal if holds(literal, kind) else -literal

            needed = {*question.certain, *map(value, question.goal)}
            for row in rows:
                if TRUE not in row.excuses:
                    needed.add(value(row.given))
                    if holds(row.given, kind):
                        needed.add(value(row.then))
            return frozenset(needed - {TRUE})

        return list(dict.fromkeys(cube(kind) for _, kind in coupled(found.marginals)))

    def _clash(
        self, prover: Prover, wanted: Sequence[tuple[int, int]], budget: Budget
    ) -> list[tuple[int, int]] | None:
        """Those of some elements' literals that have no model together, if there are any."""
        meaning, who = self._skeleton.meaning, self._who
        demands = {Demand(who or Unnamed(i), meaning(abs(x)), x > 0): (i, x) for i, x in wanted}
        core = prover.clash(list(demands), budget)
        return None if core is None else [demands[demand] for demand in core]

    def _smallest_clash(
        self, prover: Prover, wanted: Sequence[tuple[int, int]], budget: Budget
    ) -> list[tuple[int, int]] | None:
        clash = partial(self._clash, prover, budget=budget)
        core = clash(wanted)
        return core and minimal(core, lambda some: clash(some) is not None)

    def _learn_from(self, prover: Prover, cubes: Iterable[Cube], budget: Budget) -> bool:
        """Whether a kind is impossible. Each clash that is learnt here saves a round."""
        learnt: list[Cube] = []
        for cube in cubes:
            left = set(cube)
            for known in learnt:
                if known <= left:
                    left.remove(min(known))
            while (asked := frozenset(left)) not in self._possible:
                core = self._smallest_clash(prover, [(0, x) for x in sorted(left)], budget)
                if core is None:
                    self._possible.add(asked)
                    break
                learnt.append(frozenset(x for _, x in core))
                self._learnt.add(_not(learnt[-1]))
                if not core:
                    return True
                left.remove(min(learnt[-1]))
        return bool(learnt)

    def _joint_clash(self, prover: Prover, cubes: list[Cube], budget: Budget) -> list[Cube] | None:
        """Parts of the kinds that do not fit into one model."""
        if self._who is not None or len(cubes) < 2 or not prover.has_nominals:
            return None
        wanted = [(element, x) for element, cube in enumerate(cubes) for x in sorted(cube)]
        core = self._smallest_clash(prover, wanted, budget)
        if core is None:
            return None
        elements = dict.fromkeys(element for element, _ in core)
        return [frozenset(x for owner, x in core if owner == element) for element in elements]


def _not(cube: Cube) -> Clause:
    return tuple(sorted(-x for x in cube))
