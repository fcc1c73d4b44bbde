"""The best distribution among those of the lex-minimal subsets, by implicit hitting sets.

A conflict is a set of rows that cannot hold together. If the rows outside a cheapest hitting set
of the known conflicts are satisfiable, they are lex-minimal. A set of rows that allows no better
value than the best so far is then hit like a conflict, until that costs more. So neither the
subsets of a level nor the lex-minimal ones are ever listed.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import TypeVar

from rdfprob.defaults.optimiser import cheapest_hitting_set
from rdfprob.defaults.parts import split
from rdfprob.defaults.problem import BINDING, NO_GOAL, Optimum, Problem, Row, certainly
from rdfprob.defaults.simplex import Answer, optimise
from rdfprob.model.budget import Budget

T = TypeVar("T")

_REMEMBERED = 50_000


def cost(dropped: Iterable[Row]) -> list[int]:
    """Of two sets of rows, the one with the smaller list is the better to leave out."""
    return sorted((row.level for row in dropped), reverse=True)


def minimal(items: Sequence[T], fails: Callable[[list[T]], bool]) -> list[T]:
    """A minimal subset that fails, as all the items do (Junker). Early items are preferred."""

    def narrow(given: list[T], grew: bool, candidates: list[T]) -> list[T]:
        if grew and fails(given):
            return []
        if len(candidates) < 2:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        late = narrow(given + first, True, second)
        return narrow(given + late, bool(late), first) + late

    return narrow([], True, list(items))


class Solver:
    """Remembers the answer for each part, since different questions share most of theirs."""

    def __init__(self) -> None:
        self._answers: dict[Problem, Answer] = {}

    def solve(self, problem: Problem, budget: Budget) -> Answer:
        """The rows that are not binding may be dropped, and only then is the proof empty."""
        fixed, parts, absorbed = split(problem, budget)
        if fixed is None or parts is None:
            return Answer(None, frozenset(absorbed))
        value, mixtures = Fraction(0), [certainly(fixed)]
        dropped: set[Row] = set()
        proof = frozenset(absorbed)
        for part in sorted(parts, key=lambda part: len(part.rows)):
            optimum, reasons = self._part(part, budget)
            if optimum is None:
                return Answer(None, reasons | absorbed)
            mixtures += optimum.mixtures
            dropped |= optimum.dropped
            if part.goal != NO_GOAL:
                value, proof = optimum.value, reasons | absorbed
        return Answer(Optimum(value, tuple(mixtures), frozenset(dropped)), proof)

    def _part(self, part: Problem, budget: Budget) -> Answer:
        answer = self._answers.get(part)
        if answer is None:
            if all(row.level == BINDING for row in part.rows):
                answer = optimise(part, budget)
            else:
                answer = Answer(self._preferred(part, budget), frozenset())
            if len(self._answers) > _REMEMBERED:
                self._answers.clear()
            self._answers[part] = answer
        return answer

    def _preferred(self, part: Problem, budget: Budget) -> Optimum | None:
        binding = frozenset(row for row in part.rows if row.level == BINDING)
        soft = {row: row._replace(level=BINDING) for row in sorted(part.rows - binding)}

        def keeping(rows: Iterable[Row], aimed: bool) -> Answer:
            kept = binding.union(map(soft.__getitem__, rows))
            return self.solve(Problem(part.clauses, kept, part.goal if aimed else NO_GOAL), budget)

        def fails(rival: Optimum | None, rows: list[Row]) -> bool:
            found = keeping(rows, rival is not None).optimum
            return found is None or (rival is not None and found.value >= rival.value)

        best: Optimum | None = None
        conflicts: list[list[Row]] = []
        while all(conflicts):
            dropped = cheapest_hitting_set(conflicts, budget)
            if best is not None and cost(dropped) > cost(best.dropped):
                break
            found, proof = keeping(soft.keys() - dropped, True)
            if found is not None and (best is None or found.value < best.value):
                best = found._replace(dropped=dropped)
                if not best.value or not dropped:
                    break
            # With the lowest levels last, a conflict has as few cheap ways out as can be.
            suspects = sorted((x for x in soft if x.key in proof), key=lambda x: -x.level)
            conflicts.append(minimal(suspects, partial(fails, found and best)))
        return best
