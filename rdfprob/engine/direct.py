"""Probabilities straight from the data, for predicates that joins and unions define.

Evaluation is top-down, for a set of calls at a time, and remembers its answers. One goal then reads
only its neighbourhood, and a call for all answers is a series of hash joins. Each atom gets a
weight in place of a ground program and a circuit. A tangled one is left to those.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress, islice
from typing import Any

from pyoxigraph import Literal

from rdfprob.engine.weights import CERTAIN, TANGLED, Weight, checked, conjunction, disjunction
from rdfprob.grounding.calls import Room
from rdfprob.grounding.definitions import Definitions, Directed
from rdfprob.grounding.joins import Check, Join, Mask, Step, Terms, picker, plan
from rdfprob.model import collector, events, options, recording
from rdfprob.model.events import AllOf, AnyOf, Choice, Event
from rdfprob.model.interruption import stop_if_cancelled
from rdfprob.model.rules import GUARD, STATED, Rule, rule
from rdfprob.model.terms import SAME, Atom, Pattern, Predicate
from rdfprob.ontology.signature import columns
from rdfprob.reading.assertions import Assertions

Table = dict[Terms, Weight]
# A row of a join, with the product of its atoms' probabilities and all their causes.
_Row = tuple[Terms, float, tuple[Any, ...]]

_BATCH = 4096
# What a look-up in the store costs, in assertions that are read in bulk.
_LOOKUP = 6
_UNION = "union"


@dataclass
class _Relation:
    """What is known of one predicate. It has sources or rules, and never both."""

    arity: int
    sources: list[Directed]
    rules: list[Rule]
    table: Table = field(default_factory=dict)
    is_whole: bool = False
    asked: dict[Mask, set[Terms]] = field(default_factory=lambda: defaultdict(set))
    indexes: dict[Mask, dict[Terms, list[Terms]]] = field(default_factory=dict)
    joins: dict[Mask, list[Join]] = field(default_factory=dict)
    spent: int = 0
    next_try: float = 0


class Direct:
    def __init__(
        self, rules: Sequence[Rule], assertions: Assertions, on_literal: Callable[[Atom], None]
    ) -> None:
        """`on_literal` is shown each assertion with a literal that is read."""
        self._definitions = Definitions(rules)
        self._assertions = assertions
        self._on_literal = on_literal
        self._relations: dict[Predicate, _Relation] = {}
        self._sources: dict[Predicate, Table] = {}
        self._handed_over: set[Predicate] = set()
        self.covers = self._definitions.covers
        # Whether all causes so far can hold at once, so that a tangled atom is possible too.
        self.is_monotone = True

    @recording.staged("grounding")
    def atoms(self, pattern: Pattern) -> Table:
        """The matching atoms of a covered predicate that have a proof."""
        recording.route("grounding", "direct")
        relation = self._relation(pattern.predicate)
        known = tuple([arg is not None for arg in pattern.args])
        key = tuple(compress(pattern.args, known))
        with collector.paused():
            self._answer(relation, known, {key})
        table = relation.table
        if all(known):
            return {key: table[key]} if key in table else {}
        return {x: table[x] for x in self._index(relation, known).get(key, ())} if key else table

    def probability(self, goal: Event) -> float:
        """NaN if the goal has no closed form."""
        if not all(map(self._is_simple, events.parts(goal))):
            return math.nan
        weight = self._weigh(goal)
        return 0.0 if weight is None else weight[0]

    def _is_simple(self, part: Event) -> bool:
        if isinstance(part, Atom):
            return part.predicate != SAME and self.covers(part.predicate)
        return isinstance(part, Choice)

    def found(self, goal: Event) -> float:
        """The probability of an atom that is known to have a proof and a closed form, or NaN."""
        if not isinstance(goal, Atom) or not (relation := self._relations.get(goal.predicate)):
            return math.nan
        return relation.table.get(goal.args, TANGLED)[0]

    def tangled_with(self, goal: Event) -> list[Pattern]:
        """The tangled answers that were listed with a goal, just once. Their turn may come next."""
        if not isinstance(goal, Atom) or goal.predicate in self._handed_over:
            return []
        relation = self._relations.get(goal.predicate)
        if relation is None or not relation.rules or not relation.is_whole:
            return []
        self._handed_over.add(goal.predicate)
        return [Pattern(goal.predicate, x) for x, (p, _) in relation.table.items() if math.isnan(p)]

    def _weigh(self, event: Event) -> Weight | None:
        """None if the event is impossible."""
        if isinstance(event, Atom):
            return self.atoms(Pattern(*event)).get(event.args)
        if isinstance(event, Choice):
            if not 0 < event.probability < 1:
                return CERTAIN if event.probability else None
            self.is_monotone &= not event.alternative
            return float(event.probability), ((event.alternative or (event,))[0].node,)
        if isinstance(event, AllOf | AnyOf):
            parts = [part for part in map(self._weigh, event.members) if part is not None]
            if isinstance(event, AnyOf):
                return disjunction(parts) if parts else None
            return conjunction(parts) if len(parts) == len(event.members) else None
        self.is_monotone = False
        return TANGLED

    def _relation(self, predicate: Predicate) -> _Relation:
        found = self._relations.get(predicate)
        if found is None:
            sources, rules = self._definitions.of(predicate)
            if sources and rules:
                union, args = (
                    Predicate(_UNION, predicate, predicate.arity),
                    columns(predicate.arity),
                )
                self._relations[union] = _Relation(predicate.arity, sources, [])
                sources, rules = [], [*rules, rule(predicate(*args), union(*args))]
            found = self._relations[predicate] = _Relation(predicate.arity, sources, rules)
        return found

    def _index(self, relation: _Relation, known: Mask) -> dict[Terms, list[Terms]]:
        if known not in relation.indexes:
            relation.indexes[known] = {}
            if relation.is_whole:
                _add_to_index(relation.indexes[known], known, relation.table)
        return relation.indexes[known]

    def _answer(self, relation: _Relation, known: Mask, keys: set[Terms]) -> None:
        """Find the atoms that have one of the keys at the known places."""
        if relation.is_whole or not (keys := keys - relation.asked[known]):
            return
        if any(known) and relation.sources and self._pays_to_read(relation, len(keys)):
            known, keys = (False,) * relation.arity, {()}
        found = (self._unite if relation.sources else self._derive)(relation, known, keys)
        if not any(known):
            relation.table, relation.is_whole = found, True
            relation.asked.clear()
            relation.indexes.clear()
            return
        relation.table.update(found)
        if not all(known):
            _add_to_index(self._index(relation, known), known, found)
        relation.asked[known] |= keys

    def _pays_to_read(self, relation: _Relation, calls: int) -> bool:
        """Whether the look-ups have cost about as much as reading the sources whole would."""
        relation.spent += calls * len(relation.sources) * _LOOKUP
        small = options.TUNING.small_slice
        if not small or relation.spent < relation.next_try:
            return False
        most = relation.next_try = int(min(max(small, 2 * relation.spent), 1e18))
        named = filter(None, (_asserted(source) for source, _ in relation.sources))
        return self._assertions.are_few(list(named), most)

    @recording.staged("reading")
    def _unite(self, relation: _Relation, known: Mask, keys: Collection[Terms]) -> Table:
        calls = [tuple([next(terms) if x else None for x in known]) for terms in map(iter, keys)]
        tables = []
        for source, swapped in relation.sources:
            stop_if_cancelled()
            if not any(known):
                if source not in self._sources:
                    self._sources[source] = self._read(Pattern.any(source))
                table = self._sources[source]
            else:
                table = {}
                for args in calls:
                    table.update(self._read(Pattern(source, args[::-1] if swapped else args)))
            if table:
                tables.append({args[::-1]: x for args, x in table.items()} if swapped else table)
        if len(tables) == 1:
            return tables[0]
        found: Table = {}
        several: dict[Terms, list[Weight]] = {}
        for table in tables:
            for args in found.keys() & table.keys():
                several.setdefault(args, [found[args]]).append(table[args])
            found.update(table)
        found.update({args: disjunction(parts) for args, parts in several.items()})
        return found

    def _read(self, pattern: Pattern) -> Table:
        weight: Weight | None
        if pattern.predicate.kind == GUARD:
            weight = self._weigh(pattern.predicate.name)  # type: ignore[arg-type]
            return {} if weight is None else {(): weight}
        named = _asserted(pattern.predicate)
        if named is None:
            return {}
        certain, plain, others = self._assertions.by_kind(Pattern(named, pattern.args))
        table, chances = dict.fromkeys(certain, CERTAIN), self._assertions.chances
        for args, node in plain:
            exact, rounded, _ = chances[node]
            if 0 < rounded < 1 or 0 < exact < 1:
                table[args] = rounded, (node,)
            elif exact:
                table[args] = CERTAIN
        for args, condition in others:
            if (weight := self._weigh(condition)) is not None:
                table[args] = weight
        for args in table if named.arity == 2 else ():
            if type(args[1]) is Literal:
                self._on_literal(Atom(named, args))
        recording.size("reading", "facts", len(table))
        return table

    def _derive(self, relation: _Relation, known: Mask, keys: Collection[Terms]) -> Table:
        if known not in relation.joins:
            relation.joins[known] = [plan(found, known) for found in relation.rules]
        found: Table = {}
        several: dict[Terms, list[Weight]] = {}
        room = Room()
        for constants, checks, steps, head in relation.joins[known]:
            rows = _passing(((constants + key, 1.0, ()) for key in keys), checks)
            for step in steps:
                rows = _passing(self._extended(rows, step), step.checks)
            for count, (terms, probability, causes) in enumerate(rows, 1):
                if not count % 256:
                    room.take(256)
                args, weight = head(terms), (probability, causes)
                first = found.setdefault(args, weight)
                if first is not weight and first != CERTAIN:
                    several.setdefault(args, [first]).append(weight)
        for args, weight in found.items():
            if len(weight[1]) > 1 and args not in several:
                found[args] = checked(*weight)
        for args, parts in several.items():
            found[args] = disjunction(parts)
        return found

    def _extended(self, rows: Iterator[_Row], step: Step) -> Iterator[_Row]:
        predicate, known, key, _ = step
        relation = self._relation(predicate)
        while batch := list(islice(rows, _BATCH)):
            stop_if_cancelled()
            keys = [key(row[0]) for row in batch]
            if not relation.is_whole:
                self._answer(relation, known, set(keys))
            table = relation.table
            if all(known):
                for (terms, p, causes), weight in zip(batch, map(table.get, keys), strict=True):
                    if weight is not None:
                        yield terms, p * weight[0], causes + weight[1]
            elif not any(known):
                for terms, p, causes in batch:
                    stop_if_cancelled()
                    for args, (q, more) in table.items():
                        yield terms + args, p * q, causes + more
            else:
                matches = map(self._index(relation, known).get, keys)
                for (terms, p, causes), some in zip(batch, matches, strict=True):
                    for args in some or ():
                        q, more = table[args]
                        yield terms + args, p * q, causes + more


def _asserted(source: Predicate) -> Predicate | None:
    """The class or property whose assertions are the atoms of a predicate without rules."""
    if source.kind == STATED:
        assert isinstance(source.name, Predicate)
        return source.name
    return source if source.is_named and source != SAME else None


def _add_to_index(index: dict[Terms, list[Terms]], known: Mask, atoms: Iterable[Terms]) -> None:
    key = picker(list(compress(range(len(known)), known)))
    for args in atoms:
        index.setdefault(key(args), []).append(args)


def _passing(rows: Iterator[_Row], checks: list[Check]) -> Iterator[_Row]:
    if not checks:
        return rows
    return (row for row in rows if all(test(*args(row[0])) for test, args in checks))
