"""The best distribution among those of the lex-minimal subsets, by implicit hitting sets.

A conflict is a set of rows that cannot hold together. If the rows outside a cheapest hitting set
of the known conflicts are satisfiable, they are lex-minimal. A set of rows that allows no better
value than the best so far is then hit like a conflict, until that costs more. So neither the
subsets of a level nor the lex-minimal ones are ever listed.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial

from rdfprob.defaults import shortcuts
from rdfprob.defaults.optimiser import cheapest_hitting_set
from rdfprob.defaults.parts import split, traits
from rdfprob.defaults.problem import (
    BINDING,
    NO_GOAL,
    TRUE,
    Mixture,
    Optimum,
    Problem,
    Product,
    Row,
    certainly,
)
from rdfprob.defaults.simplex import Answer, optimise
from rdfprob.inference.conflicts import minimal
from rdfprob.model.budget import Budget

_REMEMBERED = 50_000


def cost(dropped: Iterable[Row]) -> list[int]:
    """Of two sets of rows, the one with the smaller list is the better to leave out."""
    return sorted((row.level for row in dropped), reverse=True)


class Solver:
    """Remembers the answer for each part, since different questions share most of theirs."""

    def __init__(self) -> None:
        self._answers: dict[Problem, Answer] = {}

    def solve(self, problem: Problem, budget: Budget, peel: bool = True) -> Answer:
        """The rows that are not binding may be dropped. If there are any, there is no proof."""
        fixed, parts, absorbed = split(problem, budget)
        if fixed is None or parts is None:
            return Answer(None, frozenset(absorbed))
        marginals: list[Mixture | Product] = [certainly(fixed)]
        value, dropped, proof = Fraction(0), set[Row](), frozenset(absorbed)
        for part in sorted(parts, key=lambda part: len(part.rows)):
            optimum, reasons = self._part(part, budget, peel)
            if optimum is None:
                return Answer(None, reasons | absorbed)
            marginals += optimum.marginals
            dropped |= optimum.dropped
            if part.goal != NO_GOAL:
                value, proof = optimum.value, reasons | absorbed
        return Answer(Optimum(value, tuple(marginals), frozenset(dropped)), proof)

    def _part(self, part: Problem, budget: Budget, peel: bool) -> Answer:
        answer = self._answers.get(part)
        if answer is None:
            if any(row.level != BINDING for row in part.rows):
                answer = Answer(self._preferred(part, budget), frozenset())
            elif peel and shortcuts.CURRENT.parts:
                answer = self._peeled(part, budget)
            else:
                answer = optimise(part, budget)
            if len(self._answers) > _REMEMBERED:
                self._answers.clear()
            self._answers[part] = answer
        return answer

    def _peeled(self, part: Problem, budget: Budget) -> Answer:
        """Takes out the traits whose rows could all hold of the whole domain.

        Made independent of everything else, such a trait has the same share in every class.
        """
        clauses, rows = set(part.clauses), set(part.rows)
        free: list[Mixture | Product] = []
        for trait in traits(part):
            everywhere = frozenset(row._replace(given=TRUE) for row in trait.rows)
            found = self._part(Problem(trait.clauses, everywhere), budget, False).optimum
            if found is not None:
                free += found.marginals
                clauses -= trait.clauses
                rows -= trait.rows
        if not free:
            return self._part(part, budget, False)
        rest, proof = self.solve(
            Problem(frozenset(clauses), frozenset(rows), part.goal), budget, False
        )
        return Answer(rest and Optimum(rest.value, (Product(rest.marginals, tuple(free)),)), proof)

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
