"""Simplifies a problem, and splits it into parts that share no variable.

Marginals over disjoint variables always have a joint distribution, so each part is solved alone.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from rdfprob.defaults import shortcuts
from rdfprob.defaults.problem import BINDING, FALSE, NO_GOAL, TRUE, Clause, Goal, Problem, Row
from rdfprob.model.budget import Budget

T = TypeVar("T")


class Split(NamedTuple):
    """`absorbed` has the keys of the rows that became clauses."""

    fixed: set[int]
    parts: list[Problem]
    absorbed: set[int]


def propagated(
    clauses: Collection[Clause], assumed: Iterable[int] = ()
) -> tuple[set[int], set[Clause]] | None:
    """The literals that unit propagation sets and the clauses that are left, or None."""
    weakened = defaultdict(list)
    queue = [TRUE, *assumed]
    for clause in clauses:
        if not clause:
            return None
        if len(clause) == 1:
            queue += clause
        for literal in clause:
            weakened[-literal].append(clause)
    true: set[int] = set()
    for literal in queue:
        if -literal in true:
            return None
        if literal not in true:
            true.add(literal)
            for clause in weakened.get(literal, ()):
                left = [x for x in clause if -x not in true]
                if not left:
                    return None
                if len(left) == 1:
                    queue += left
    alive = (clause for clause in clauses if true.isdisjoint(clause))
    return true, {tuple([x for x in clause if -x not in true]) for clause in alive}


def settled(given: int, then: int, true: Collection[int]) -> tuple[int, int]:
    """A pair of literals, with constants for those whose values are known."""
    if abs(then) == abs(given) != TRUE:
        then = TRUE if then == given else FALSE
    return (
        TRUE if given in true else FALSE if -given in true else given,
        TRUE if then in true else FALSE if -then in true else then,
    )


def groups(items: Sequence[T], literals: Callable[[T], Iterable[int]]) -> Iterator[list[T]]:
    """The items that are connected by shared variables."""
    users = defaultdict(list)
    for item in items:
        for literal in literals(item):
            users[abs(literal)].append(item)
    users.pop(TRUE, None)
    seen: set[T] = set()
    for first in items:
        if first not in seen:
            seen.add(first)
            group = [first]
            for item in group:
                for literal in literals(item):
                    for other in users.pop(abs(literal), ()):
                        if other not in seen:
                            seen.add(other)
                            group.append(other)
            yield group


def _as_clause(row: Row) -> Clause | None:
    """A binding row that allows no exception, or that nothing can meet."""
    if row.level != BINDING:
        return None
    if abs(row.then) == TRUE:
        return (-row.given,)
    return row.excuses if row.lower == row.scale or not row.upper else None


def _pure(clauses: Iterable[Clause], rows: Iterable[Row], goal: Goal) -> set[int]:
    """The literals that satisfy all that they occur in."""
    wanted = {goal.given, -goal.given, -goal.then, TRUE, FALSE}
    for clause in clauses:
        wanted.update(clause)
    for row in rows:
        wanted.add(-row.given)
        if row.lower:
            wanted.add(row.then)
        if row.upper < row.scale:
            wanted.add(-row.then)
    return {literal for literal in wanted if -literal not in wanted}


def split(problem: Problem, budget: Budget) -> Split | tuple[None, None, set[int]]:
    """The first member is None if there is plainly no distribution."""
    clauses, rows, goal = set(problem.clauses), list(problem.rows), problem.goal
    fixed: set[int] = set()
    absorbed: set[int] = set()
    if not shortcuts.CURRENT.parts:
        return Split(fixed, [problem], absorbed)
    pure: set[int] = set()
    while True:
        budget.spend(20 * (len(clauses) + len(rows)))
        found = propagated(clauses, pure)
        if found is None:
            return None, None, absorbed
        true, clauses = found
        fixed |= true
        goal = Goal(*settled(*goal, true))
        before, rows, grew = rows, [], False
        for row in before:
            row = Row(row.key, *settled(row.given, row.then, true), *row[3:])
            if TRUE in row.excuses:
                continue
            if (clause := _as_clause(row)) is None:
                rows.append(row)
            else:
                clauses.add(clause)
                absorbed.add(row.key)
                grew = True
        pure = set() if grew else _pure(clauses, rows, goal)
        if not grew and not pure:
            return Split(fixed, _parts(clauses, rows, goal), absorbed)


def traits(part: Problem) -> Iterator[Problem]:
    """The groups of rows and clauses over variables that no row and no goal is conditional on."""
    conditions = {abs(x) for x in (*part.goal, *(row.given for row in part.rows))}
    items: list[tuple[Clause, Row | None]] = [((row.then,), row) for row in sorted(part.rows)]
    items += ((clause, None) for clause in part.clauses)
    for group in groups(items, lambda item: item[0]):
        if conditions.isdisjoint(abs(x) for literals, _ in group for x in literals):
            clauses = frozenset(literals for literals, row in group if row is None)
            yield Problem(clauses, frozenset(row for _, row in group if row is not None))


def _parts(clauses: Iterable[Clause], rows: Iterable[Row], goal: Goal) -> list[Problem]:
    # Each item is tagged, since a goal equals the clause with the same two literals.
    items: list[tuple[Clause, Row | bool]] = [(tuple(goal), True)] * (goal != NO_GOAL)
    items += (((row.given, row.then), row) for row in sorted(rows))
    items += ((clause, False) for clause in clauses)
    return [
        Problem(
            frozenset(literals for literals, tag in group if tag is False),
            frozenset(tag for _, tag in group if isinstance(tag, Row)),
            goal if group[0][1] is True else NO_GOAL,
        )
        for group in groups(items, lambda item: item[0])
    ]
