"""Grounds the slice of a program that a predicate depends on, once, with the switches left open."""

import math
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal

from rdfprob.grounding.aggregate_atoms import AggregateAtoms
from rdfprob.grounding.calls import Growth, Room
from rdfprob.grounding.dependencies import Dependencies
from rdfprob.grounding.instantiate import Table, instantiate
from rdfprob.grounding.solved_atoms import SolvedAtoms
from rdfprob.grounding.symbols import Row, Symbols
from rdfprob.inference.circuit import FALSE
from rdfprob.inference.program import GroundProgram
from rdfprob.model import recording
from rdfprob.model.errors import InputError
from rdfprob.model.probabilities import checked_probabilities
from rdfprob.model.rules import AGGREGATE, PICK, SOLVED, Draw, Rule, procedure_of
from rdfprob.model.terms import Pattern, Predicate, Term
from rdfprob.model.values import number

# The matching atoms of a predicate that no rule derives: their arguments and circuit literals.
Facts = Callable[[Pattern], Iterable[tuple[tuple[Term, ...], int]]]


class Grounder:
    def __init__(self, dependencies: Dependencies, facts: Facts, growth_limit: int) -> None:
        self.dependencies = dependencies
        self.program = GroundProgram()
        self.symbols = Symbols()
        self.tables: dict[Predicate, Table] = {}
        # For each instance of a `p::` rule, its probabilities and their circuit literals.
        self.draws: dict[tuple[Draw, Row], tuple[list[Decimal], list[int]]] = {}
        self._facts = facts
        self._growth_limit = growth_limit

    def table(self, predicate: Predicate) -> Table:
        self.ground([predicate])
        return self.tables[predicate]

    def decoded(self, table: Table) -> Iterator[tuple[tuple[Term, ...], int]]:
        term = self.symbols.term
        return ((tuple(map(term, row)), atom) for row, atom in table.items())

    def ground(self, predicates: Iterable[Predicate], most: float = math.inf) -> None:
        """As much as possible goes to clingo in one call.

        Raises Overrun past `most` facts and ground rules. What was finished by then is kept.
        """
        batch: list[Predicate] = []
        room = Room(most)
        for component in self.dependencies.slice(predicates, self.tables):
            first = component[0]
            if self.dependencies.needs(first) is None:
                self.tables[first] = self.read(Pattern.any(first), room)
                continue
            growing = self.dependencies.growing(component)
            if growing or any(predicate.kind in (AGGREGATE, SOLVED) for predicate in component):
                self._ground_batch(batch, [], room)
                self._ground_batch(component, growing, room)
                batch = []
            else:
                batch += component
        self._ground_batch(batch, [], room)

    @recording.staged("reading")
    def read(self, pattern: Pattern, room: Room) -> Table:
        code, as_atom, table = self.symbols.code, self.program.input, {}
        for count, (args, literal) in enumerate(self._facts(pattern), 1):
            if literal != FALSE:
                table[tuple(map(code, args))] = as_atom(literal)
            if not count % 256:
                room.take(256)
        recording.size("reading", "facts", len(table))
        return table

    @recording.staged("grounding")
    def _ground_batch(self, batch: list[Predicate], growing: list[Rule], room: Room) -> None:
        """Aggregates and procedures inside a recursion are run in rounds, until nothing is new."""
        program, symbols = self.program, self.symbols
        rules = [rule for predicate in batch for rule in self.dependencies.rules_for(predicate)]
        procedures = dict.fromkeys(filter(None, map(procedure_of, batch)))
        monotone = not procedures or not self.dependencies.negates_itself(batch)
        computed: list[AggregateAtoms | SolvedAtoms] = [
            *(AggregateAtoms(p, program, symbols) for p in batch if p.kind == AGGREGATE),
            *(SolvedAtoms(x, program, symbols, self.tables, monotone) for x in procedures),
        ]
        tables = {p: table for atoms in computed for p, table in atoms.tables.items()}
        if rules:
            growth = Growth([rule.origin for rule in growing], self._growth_limit, room)
            plain = (predicate for predicate in batch if predicate.kind != SOLVED)
            needed = (other for p in plain for other in self.dependencies.needs(p) or ())
            known = {p: self.tables[p] for p in needed if p in self.tables} | tables
            while True:
                instances = instantiate(rules, known, symbols, growth, growing)
                growth.check()
                found = ChainMap(instances.tables, known)
                if not sum(atoms.extend(found) for atoms in computed):
                    break
            tables |= instances.add_to(program)
            recording.route("grounding", "whole")
        for atoms in computed:
            atoms.define(ChainMap(tables, self.tables))
        for predicate, table in tables.items():
            if predicate.kind == PICK:
                self._draw(predicate, table)
        self.tables.update(tables)

    def _draw(self, predicate: Predicate, table: Table) -> None:
        draw = predicate.name
        assert isinstance(draw, Draw)
        places = {self.symbols.code(number(place)): place for place in range(draw.size)}
        for row, atom in table.items():
            key = draw, row[:-1]
            if key not in self.draws:
                terms = tuple(map(self.symbols.term, row[-1 - draw.size : -1]))
                try:
                    probabilities = checked_probabilities(terms)
                except InputError as error:
                    raise InputError(f"{draw.origin}: {error}") from None
                self.draws[key] = probabilities, self.program.circuit.alternative(probabilities)
            del self.program.bodies[atom]
            self.program.literals[atom] = self.draws[key][1][places[row[-1]]]
