"""What the counting methods are asked, and what they answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from rdfprob.inference.circuit import TRUE

# A float or a Decimal. One computation keeps to one of them.
Number = Any

# What a world makes of the evidence α and the goal β.
MISS, YES, NO = 0, 1, 2  # ¬α, α ∧ β, α ∧ ¬β


class Interval(NamedTuple):
    """A belief: the probability of the literal lies between the ends."""

    literal: int
    lower: Decimal
    upper: Decimal


@dataclass(frozen=True)
class Problem:
    """A world is an assignment that satisfies the constraints."""

    goal: int = TRUE
    evidence: int = TRUE
    constraints: Sequence[int] = ()
    beliefs: Sequence[Interval] = ()

    def literals(self) -> list[int]:
        beliefs = [belief.literal for belief in self.beliefs]
        return [self.goal, self.evidence, *self.constraints, *beliefs]


@dataclass(frozen=True)
class Core:
    """The part of a circuit that a problem needs, with its independent parts already counted."""

    problem: Problem
    gates: dict[int, tuple[int, ...]]  # inputs first
    # The probabilities that each chance variable is true and false. Other variables are free.
    weights: dict[int, tuple[Number, Number]]
    variables: Sequence[int]  # in an order that keeps the circuit narrow
    one: Number


class Masses(NamedTuple):
    """The sums of Theorem 7.2 of Calì et al., over total choices."""

    always_yes: Number
    can_yes: Number
    can_no: Number
    always_no: Number
    no_world: Number
    unexplored: Number


class Conflict(NamedTuple):
    """The probabilities of having no world and of having one. Either may be tiny."""

    lost: Decimal
    kept: Decimal


@dataclass(frozen=True)
class Outcomes:
    """The probability of each set of values that the watched literals can take together."""

    masses: dict[frozenset[tuple[bool, ...]], Number]
    unexplored: Number


class Edge(NamedTuple):
    """A step in picking a world. It leads to another node, or ends with an outcome."""

    source: int
    target: int | None
    outcome: int | None
    settles: tuple[tuple[int, bool], ...] = ()  # beliefs, by position, with their truth


@dataclass
class Network:
    """Total choices enter at nodes, and each path from there is one of their worlds."""

    supply: dict[int, Decimal] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    unexplored: Decimal = Decimal(0)
