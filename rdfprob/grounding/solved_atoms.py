"""The atoms of SOLVED predicates, which a procedure derives and clingo takes as inputs."""

from collections.abc import Hashable, Mapping

from rdfprob.grounding.instantiate import Table
from rdfprob.grounding.symbols import Symbols
from rdfprob.inference.program import FACT, GroundProgram
from rdfprob.model.rules import Procedure
from rdfprob.model.terms import Atom, Predicate


class SolvedAtoms:
    def __init__(
        self,
        procedure: Procedure,
        program: GroundProgram,
        symbols: Symbols,
        finished: Mapping[Predicate, Table],
        monotone: bool,
    ) -> None:
        """Unless its component is `monotone`, a fact of one round may be none in the next."""
        self._monotone = monotone
        self._procedure = procedure
        self._program = program
        self._symbols = symbols
        self._finished = finished
        self._given: dict[Atom, bool] | None = None
        self._by_output: dict[Predicate, Table] = {x: {} for x in procedure.outputs}
        self.tables = {procedure.solved(x): table for x, table in self._by_output.items()}

    def extend(self, tables: Mapping[Predicate, Table]) -> int:
        """Open the atoms that a round of clingo's has made possible, and count them."""
        term, code, given = self._symbols.term, self._symbols.code, {}
        for predicate in self._procedure.inputs:
            done = predicate in self._finished
            for row, atom in (self._finished if done else tables)[predicate].items():
                certain = atom == FACT if done else atom == 0 and self._monotone
                given[Atom(predicate, tuple(map(term, row)))] = certain
        self._given, before = given, self._program.size
        for predicate, args in self._procedure.possible(given):
            table, row = self._by_output[predicate], tuple(map(code, args))
            if row not in table:
                table[row] = self._program.new_atom()
        return self._program.size - before

    def define(self, tables: Mapping[Predicate, Table]) -> None:
        if self._given is None:
            self.extend(tables)
        assert self._given is not None
        program, code = self._program, self._symbols.code
        inner: dict[Hashable, int] = {}

        def number(item: Hashable, among: Mapping[Predicate, Table]) -> int | None:
            if isinstance(item, Atom):
                return among[item.predicate].get(tuple(map(code, item.args)))
            if item not in inner:
                inner[item] = program.new_atom()
            return inner[item]

        for found in self._procedure.rules(self._given):
            positive = [number(item, tables) for item in found.positive]
            if None in positive:
                continue
            negative = (number(item, tables) for item in found.negative)
            body = (*filter(None, positive), *(-atom for atom in negative if atom))
            if found.choice:
                body += (program.input(program.circuit.free()),)
            heads = tuple(filter(None, (number(item, self._by_output) for item in found.heads)))
            assert len(heads) == len(found.heads), found
            if len(heads) == 1:
                program.bodies.setdefault(heads[0], []).append(body)
            for head in heads if heads[1:] else ():
                program.disjunctions.setdefault(head, []).append((heads, body))
