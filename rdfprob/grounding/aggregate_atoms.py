"""The atoms of AGGREGATE predicates, which are computed here and handed to clingo as inputs."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from rdfprob.grounding.aggregates import Tally
from rdfprob.grounding.instantiate import Table
from rdfprob.grounding.symbols import Row, Symbols
from rdfprob.inference.program import FACT, Computed, GroundProgram
from rdfprob.model.budget import Budget
from rdfprob.model.rules import Aggregation
from rdfprob.model.terms import Predicate, Term


class AggregateAtoms:
    def __init__(self, predicate: Predicate, program: GroundProgram, symbols: Symbols) -> None:
        assert isinstance(predicate.name, Aggregation)
        self._aggregation = predicate.name
        self._program = program
        self._symbols = symbols
        self.table: Table = {}
        self.tables = {predicate: self.table}

    def _candidates(
        self, tables: Mapping[Predicate, Table], is_fact: Callable[[int], bool]
    ) -> Iterator[tuple[Row, Tally, Term | None, list[int]]]:
        """Each atom that there may be, with its tally, its value and its uncertain elements."""
        aggregation, term = self._aggregation, self._symbols.term
        members: dict[Row, list[tuple[Term, int]]] = {row: [] for row in tables[aggregation.domain]}
        for row, atom in tables[aggregation.elements].items():
            members.setdefault(row[:-1], []).append((term(row[-1]), atom))
        for row, found in members.items():
            bounds = [term(code) for code in row[len(row) - len(aggregation.relations) :]]
            uncertain = [pair for pair in found if not is_fact(pair[1])]
            certain = [member for member, atom in found if is_fact(atom)]
            tally = Tally(aggregation, bounds, certain, [member for member, _ in uncertain])
            for value in tally.outcomes():
                key = row if value is None else (*row, self._symbols.code(value))
                yield key, tally, value, [atom for _, atom in uncertain]

    def extend(self, tables: Mapping[Predicate, Table]) -> int:
        """Open the atoms that a round of clingo's has made possible, and count them."""
        before = len(self.table)
        for row, *_ in self._candidates(tables, lambda atom: atom == 0):
            if row not in self.table:
                self.table[row] = self._program.new_atom()
        return len(self.table) - before

    def define(self, tables: Mapping[Predicate, Table]) -> None:
        program, opened = self._program, bool(self.table)

        def is_fact(atom: int) -> bool:
            """Also sees through a DOMAIN atom in the body, which clingo took to be uncertain."""
            return atom == FACT or any(set(body) <= {FACT} for body in program.bodies.get(atom, ()))

        for row, tally, value, atoms in self._candidates(tables, is_fact):
            if not opened:
                self.table[row] = program.new_atom() if atoms else FACT
            if self.table.get(row, FACT) != FACT:
                build = partial(self._literal, tally, value)
                program.computed[self.table[row]] = Computed(atoms, build, self._aggregation.origin)

    def _literal(
        self, tally: Tally, value: Term | None, literals: list[int], budget: Budget
    ) -> int:
        return tally.literal(value, self._program.circuit, literals, budget)
