"""Grounds the slice of a program that a predicate depends on, once, with the switches left open."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache, partial

from rdfprob.grounding.aggregates import Tally
from rdfprob.grounding.calls import Growth
from rdfprob.grounding.instantiate import Table, instantiate
from rdfprob.grounding.symbols import Row, Symbols
from rdfprob.grounding.text import invents_terms
from rdfprob.inference.circuit import FALSE
from rdfprob.inference.program import FACT, Computed, GroundProgram
from rdfprob.model.budget import Budget
from rdfprob.model.errors import InputError
from rdfprob.model.graphs import components
from rdfprob.model.probabilities import checked_probabilities
from rdfprob.model.rules import AGGREGATE, DOMAIN, ELEMENTS, PICK, Aggregation, Draw, Rule, atoms_of
from rdfprob.model.terms import Atom, Predicate, Term
from rdfprob.model.values import number

# The arguments of each atom of a predicate that no rule derives, with its circuit literal.
Facts = Callable[[Predicate], Iterable[tuple[tuple[Term, ...], int]]]


class Grounder:
    def __init__(
        self,
        rules: Sequence[Rule],
        rules_for: Callable[[Predicate], list[Rule]],
        facts: Facts,
        growth_limit: int,
    ) -> None:
        """`rules_for` gives the rules with a predicate in their first head, when they are due."""
        self.program = GroundProgram()
        # For each instance of a `p::` rule, its probabilities and their circuit literals.
        self.draws: dict[tuple[Draw, Row], tuple[list[Decimal], list[int]]] = {}
        self.symbols = Symbols()
        self._rules_for = cache(rules_for)
        self._needs = cache(self._find_needs)
        self._facts = facts
        self._growth_limit = growth_limit
        self._tables: dict[Predicate, Table] = {}
        # The heads of a disjunction are grounded together.
        self._rivals: dict[Predicate, list[Predicate]] = defaultdict(list)
        for rule in (rule for rule in rules if len(rule.heads) > 1):
            for head in rule.heads:
                self._rivals[head.predicate] += (other.predicate for other in rule.heads)

    def _find_needs(self, predicate: Predicate) -> dict[Predicate, None] | None:
        """What a predicate is derived from, or None if it is read from the knowledge base."""
        if isinstance(predicate.name, Aggregation):
            return {predicate.name.domain: None, predicate.name.elements: None}
        rules, rivals = self._rules_for(predicate), self._rivals.get(predicate, ())
        used = (atom.predicate for rule in rules for atom in atoms_of(rule.body))
        return dict.fromkeys([*used, *rivals]) if rules or rivals else None

    def table(self, predicate: Predicate) -> Table:
        if predicate not in self._tables:
            self.ground([predicate])
        return self._tables[predicate]

    def find(self, atom: Atom) -> int | None:
        """The number of a ground atom, unless it is false in every world."""
        return self.table(atom.predicate).get(tuple(map(self.symbols.code, atom.args)))

    def atoms(self, predicate: Predicate) -> Iterator[tuple[tuple[Term, ...], int]]:
        term = self.symbols.term
        return ((tuple(map(term, row)), atom) for row, atom in self.table(predicate).items())

    def ground(self, predicates: Iterable[Predicate]) -> None:
        """As much as possible goes to clingo in one call."""

        def missing(predicate: Predicate) -> list[Predicate]:
            return [other for other in self._needs(predicate) or () if other not in self._tables]

        batch: list[Predicate] = []
        for component in list(
            components((p for p in predicates if p not in self._tables), missing)
        ):
            first = component[0]
            needs = self._needs(first)
            if needs is None:
                self._tables[first] = self._read(first)
                continue
            recursive = len(component) > 1 or first in needs
            growing = self._growing(component) if recursive else []
            if growing or any(predicate.kind == AGGREGATE for predicate in component):
                self._ground_batch(batch, [])
                self._ground_batch(component, growing)
                batch = []
            else:
                batch += component
        self._ground_batch(batch, [])

    def _read(self, predicate: Predicate) -> Table:
        code, as_atom = self.symbols.code, self.program.input
        return {
            tuple(map(code, args)): as_atom(literal)
            for args, literal in self._facts(predicate)
            if literal != FALSE
        }

    def _growing(self, component: list[Predicate]) -> list[Rule]:
        inside = set(component)

        def grows(rule: Rule) -> bool:
            used = [x.predicate for x in rule.body if isinstance(x, Atom) and x.predicate in inside]
            assigned = any(isinstance(x.name, Aggregation) and x.name.assigns for x in used)
            return bool(used) and (assigned or invents_terms(rule))

        sources = (p for p in component if p.kind not in (DOMAIN, ELEMENTS, PICK))
        return [rule for p in sources for rule in self._rules_for(p) if grows(rule)]

    def _ground_batch(self, batch: list[Predicate], growing: list[Rule]) -> None:
        """Aggregates that stand inside a recursion are found in rounds, until none is new."""
        rules = [rule for predicate in batch for rule in self._rules_for(predicate)]
        aggregates: dict[Predicate, Table] = {p: {} for p in batch if p.kind == AGGREGATE}
        growth = Growth([rule.origin for rule in growing], self._growth_limit)
        tables: dict[Predicate, Table] = {}
        if rules:
            needed = (other for predicate in batch for other in self._needs(predicate) or ())
            known = {p: self._tables[p] for p in needed if p in self._tables} | aggregates
            while True:
                instances = instantiate(rules, known, self.symbols, growing, growth)
                growth.check()
                if not sum(self._extend(p, t, instances.tables) for p, t in aggregates.items()):
                    break
            tables = instances.add_to(self.program)
        for predicate, table in aggregates.items():
            self._define(predicate, table, tables or self._tables)
        for predicate, table in tables.items():
            if predicate.kind == PICK:
                self._draw(predicate, table)
        self._tables.update(tables | aggregates)

    def _tallies(
        self, predicate: Predicate, tables: Mapping[Predicate, Table], fact: int
    ) -> Iterator[tuple[Row, Tally, Term | None, list[int]]]:
        """Each atom that an aggregate may have, with its tally, value and uncertain elements."""
        aggregation, term = predicate.name, self.symbols.term
        assert isinstance(aggregation, Aggregation)
        domain, elements = (
            tables[p] if p in tables else self._tables[p]
            for p in (aggregation.domain, aggregation.elements)
        )
        members: dict[Row, list[tuple[Term, int]]] = {row: [] for row in domain}
        for row, atom in elements.items():
            members.setdefault(row[:-1], []).append((term(row[-1]), atom))
        for row, found in members.items():
            bounds = [term(code) for code in row[len(row) - len(aggregation.relations) :]]
            uncertain = [pair for pair in found if not self._is_fact(pair[1], fact)]
            certain = [member for member, atom in found if self._is_fact(atom, fact)]
            tally = Tally(aggregation, bounds, certain, [member for member, _ in uncertain])
            for value in tally.outcomes():
                key = row if value is None else (*row, self.symbols.code(value))
                yield key, tally, value, [atom for _, atom in uncertain]

    def _is_fact(self, atom: int, fact: int) -> bool:
        """Also sees through a DOMAIN atom in the body, which clingo took to be uncertain."""
        return atom == fact or (
            fact == FACT and any(set(body) <= {FACT} for body in self.program.bodies.get(atom, ()))
        )

    def _extend(self, predicate: Predicate, table: Table, found: dict[Predicate, Table]) -> int:
        before = len(table)
        for row, *_ in self._tallies(predicate, found, 0):
            if row not in table:
                table[row] = self.program.new_atom()
        return len(table) - before

    def _define(self, predicate: Predicate, table: Table, tables: dict[Predicate, Table]) -> None:
        program = self.program
        assert isinstance(predicate.name, Aggregation)
        open_already = bool(table)
        for row, tally, value, atoms in self._tallies(predicate, tables, FACT):
            if not open_already:
                table[row] = program.new_atom() if atoms else FACT
            if table.get(row, FACT) != FACT:
                build = partial(self._aggregate_literal, tally, value)
                program.computed[table[row]] = Computed(atoms, build, predicate.name.origin)

    def _aggregate_literal(
        self, tally: Tally, value: Term | None, literals: list[int], budget: Budget
    ) -> int:
        return tally.literal(value, self.program.circuit, literals, budget)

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
            self.program.literals[atom] = self.draws[key][1][places[row[-1]]]
