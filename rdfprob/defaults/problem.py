"""Conditionals over propositional literals, and the distributions that satisfy them.

A literal is a variable's number, negative for its negation. A kind of element is an assignment,
written as the set of its true variables.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

TRUE, FALSE = 1, -1
# The level of a row that may not be overridden.
BINDING = -1

Clause = tuple[int, ...]
Kind = frozenset[int]
# Kinds with positive probabilities that sum to 1.
Mixture = tuple[tuple[Fraction, Kind], ...]


class Row(NamedTuple):
    """The conditional (then | given)[lower / scale, upper / scale]."""

    key: int
    given: int
    then: int
    lower: int
    upper: int
    scale: int
    level: int = BINDING

    @property
    def excuses(self) -> tuple[int, ...]:
        """The row holds if every kind has one of these literals."""
        if self.upper == self.scale:
            return (-self.given, self.then) if self.lower else (TRUE,)
        return (-self.given,) if self.lower else (-self.given, -self.then)


class Goal(NamedTuple):
    """Make Pr(then | given) as small as can be, with Pr(given) > 0."""

    given: int
    then: int


# Every distribution is as good as any other.
NO_GOAL = Goal(TRUE, FALSE)


class Problem(NamedTuple):
    """Every kind must satisfy the clauses."""

    clauses: frozenset[Clause]
    rows: frozenset[Row]
    goal: Goal = NO_GOAL


class Optimum(NamedTuple):
    """A best distribution, as independent mixtures over disjoint variables."""

    value: Fraction
    mixtures: tuple[Mixture, ...]
    dropped: frozenset[Row] = frozenset()


def certainly(literals: Iterable[int]) -> Mixture:
    return ((Fraction(1), frozenset(x for x in literals if x > 0)),)


def holds(literal: int, kind: Kind) -> bool:
    return (abs(literal) in kind or abs(literal) == TRUE) == (literal > 0)


def coupled(mixtures: Iterable[Mixture]) -> Iterator[Kind]:
    """The kinds of one joint distribution with these marginals.

    Laying the mixtures side by side on the unit interval needs no more kinds than they have in
    sum, where their product would multiply them.
    """
    current: set[int] = set()
    changes: dict[Fraction, list[tuple[Kind, Kind]]] = {}
    for (end, kind), *others in mixtures:
        current |= kind
        for share, following in others:
            changes.setdefault(end, []).append((kind, following))
            end, kind = end + share, following
    yield frozenset(current)
    for point in sorted(changes):
        for before, after in changes[point]:
            current -= before
            current |= after
        yield frozenset(current)
