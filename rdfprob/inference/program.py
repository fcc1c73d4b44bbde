"""A ground program over integers. A body literal is an atom, negated for default negation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from rdfprob.inference.circuit import TRUE, Circuit
from rdfprob.model.budget import Budget

Body = tuple[int, ...]

FACT = 1


@dataclass(frozen=True)
class Computed:
    """An atom that is a function of other atoms, as an aggregate is."""

    atoms: Sequence[int]
    build: Callable[[list[int], Budget], int]
    origin: str


@dataclass
class GroundProgram:
    """It grows as slices are grounded; an atom's definition never changes."""

    circuit: Circuit = field(default_factory=Circuit)
    size: int = FACT
    # The circuit literal of each atom that is an input or has been translated.
    literals: dict[int, int] = field(default_factory=lambda: {FACT: TRUE})
    bodies: dict[int, list[Body]] = field(default_factory=dict)
    # For each head atom of a disjunctive rule, all its heads and its body.
    disjunctions: dict[int, list[tuple[Body, Body]]] = field(default_factory=dict)
    computed: dict[int, Computed] = field(default_factory=dict)

    def new_atom(self) -> int:
        self.size += 1
        return self.size

    def input(self, literal: int) -> int:
        """An atom that is true exactly when the circuit literal is."""
        if literal == TRUE:
            return FACT
        atom = self.new_atom()
        self.literals[atom] = literal
        return atom

    def copy_definition(self, atom: int, source: "GroundProgram") -> None:
        self.bodies[atom] = source.bodies.get(atom, [])
        if atom in source.disjunctions:
            self.disjunctions[atom] = source.disjunctions[atom]
        if atom in source.computed:
            self.computed[atom] = source.computed[atom]

    def dependencies(self, atom: int) -> list[int]:
        found = [abs(literal) for body in self.bodies.get(atom, ()) for literal in body]
        for heads, body in self.disjunctions.get(atom, ()):
            found += heads
            found += map(abs, body)
        if atom in self.computed:
            found += self.computed[atom].atoms
        return found
