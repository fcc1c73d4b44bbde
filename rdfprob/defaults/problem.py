"""Conditionals over propositional literals, and the distributions that satisfy them.

A literal is a variable's number, negative for its negation. A kind of element is an assignment,
written as the set of its true variables.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product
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


@dataclass(frozen=True)
class Product:
    """Two distributions that must be independent. It is multiplied out only for the prover."""

    first: "tuple[Mixture | Product, ...]"
    second: "tuple[Mixture | Product, ...]"

    def mixture(self) -> Mixture:
        pairs = product(coupled(self.first), coupled(self.second))
        return tuple((p * q, one | other) for (p, one), (q, other) in pairs)


class Optimum(NamedTuple):
    """A best distribution, as marginals over disjoint variables that may be joined in any way."""

    value: Fraction
    marginals: tuple[Mixture | Product, ...]
    dropped: frozenset[Row] = frozenset()


def certainly(literals: Iterable[int]) -> Mixture:
    return ((Fraction(1), frozenset(x for x in literals if x > 0)),)


def holds(literal: int, kind: Kind) -> bool:
    return (abs(literal) in kind or abs(literal) == TRUE) == (literal > 0)


def coupled(marginals: Iterable[Mixture | Product]) -> Iterator[tuple[Fraction, Kind]]:
    """One joint distribution with these marginals.

    Laying them side by side on the unit interval needs no more kinds than they have in sum,
    where their product would multiply them.
    """
    current: set[int] = set()
    changes: dict[Fraction, list[tuple[Kind, Kind]]] = {Fraction(1): []}
    for marginal in marginals:
        (end, kind), *others = marginal.mixture() if isinstance(marginal, Product) else marginal
        current |= kind
        for share, following in others:
            changes.setdefault(end, []).append((kind, following))
            end, kind = end + share, following
    for start, end in pairwise([Fraction(0), *sorted(changes)]):
        yield end - start, frozenset(current)
        for before, after in changes[end]:
            current -= before
            current |= after
