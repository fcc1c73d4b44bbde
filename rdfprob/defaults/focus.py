"""Finds the clauses and rows that a question touches, without looking at the others.

Most classes can be left empty, which satisfies their axioms and their conditionals. The variables
that stay false form an autarky (Kullmann): they satisfy everything that is left out, whatever the
other variables are. So the rest has the same optimum as the whole.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from rdfprob.defaults import shortcuts
from rdfprob.defaults.problem import FALSE, TRUE, Clause, Goal, Problem, Row
from rdfprob.model.budget import Budget


class Index:
    """Clauses and rows, by the literals that satisfy them."""

    def __init__(self, clauses: Iterable[Clause] = (), rows: Iterable[Row] = ()) -> None:
        self.clauses: dict[Clause, None] = {}
        self.rows = list(rows)
        # Under the key 0 are those to look at in any case.
        self.clauses_with: dict[int, list[Clause]] = defaultdict(list)
        self.rows_with: dict[int, list[Row]] = defaultdict(list)
        for clause in clauses:
            self.add(clause)
        for row in self.rows:
            for key in _keys(row.excuses):
                self.rows_with[key].append(row)

    def add(self, literals: Iterable[int]) -> None:
        distinct = set(literals) - {FALSE}
        clause = tuple(sorted(distinct))
        trivial = TRUE in distinct or any(-x in distinct for x in distinct)
        if not trivial and clause not in self.clauses:
            self.clauses[clause] = None
            for key in {*_keys(clause), *[0] * (len(clause) == 1)}:
                self.clauses_with[key].append(clause)


def _keys(literals: Sequence[int]) -> set[int]:
    return {*literals} if any(x < FALSE for x in literals) else {0, *literals}


def focused(
    indexes: Sequence[Index], levels: Mapping[int, int], goal: Goal, budget: Budget
) -> Problem:
    """`levels` has the keys of the rows that count. Variables that are left out are false."""
    if shortcuts.CURRENT.focus:
        clauses, rows = _touched(indexes, levels, goal, budget)
    else:
        clauses = {x for index in indexes for x in index.clauses}
        rows = {x for index in indexes for x in index.rows if x.key in levels}
    ranked = (row._replace(level=levels[row.key]) for row in rows)
    return Problem(frozenset(clauses), frozenset(ranked), goal)


def _implied(indexes: Sequence[Index]) -> set[int] | None:
    true, queue = {TRUE}, [0]
    for literal in queue:
        for index in indexes:
            for clause in index.clauses_with.get(-literal, ()):
                if true.isdisjoint(clause):
                    left = [x for x in clause if -x not in true]
                    if not left:
                        return None
                    if len(left) == 1:
                        true.update(left)
                        queue += left
    return true


def _touched(
    indexes: Sequence[Index], levels: Mapping[int, int], goal: Goal, budget: Budget
) -> tuple[set[Clause], set[Row]]:
    true = _implied(indexes)
    if true is None:
        return {()}, set()
    clauses: set[Clause] = {(literal,) for literal in true}
    rows: set[Row] = set()
    # The variables that may not be false.
    opened = {x for x in true if x > 0} | {abs(x) for x in goal if -abs(x) not in true}
    queue = [0, *opened]

    def excused(literals: Iterable[int]) -> bool:
        return any(x in true or (x < 0 and -x not in opened) for x in literals)

    def open_all(literals: Iterable[int]) -> None:
        for variable in map(abs, literals):
            if variable not in opened and -variable not in true:
                opened.add(variable)
                queue.append(variable)

    for variable in queue:
        budget.spend(100)
        for index in indexes:
            for clause in index.clauses_with.get(-variable, ()):
                if not excused(clause):
                    clauses.add(clause)
                    open_all(clause)
            for row in index.rows_with.get(-variable, ()):
                if row.key in levels and not excused(row.excuses):
                    rows.add(row)
                    open_all((row.given, row.then))
    return clauses, rows
