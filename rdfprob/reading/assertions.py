"""The assertions of classes and properties, fetched through the store's indexes as needed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, filterfalse, islice
from operator import attrgetter
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from rdfprob.model import vocabulary
from rdfprob.model.events import ALWAYS, Condition
from rdfprob.model.terms import (
    CLASS,
    SAME,
    THING,
    Atom,
    Node,
    Pattern,
    Predicate,
    Term,
    class_named,
    property_named,
    same_as,
)
from rdfprob.reading.annotations import Annotations, Reason
from rdfprob.reading.expressions import value
from rdfprob.reading.nodes import Statement
from rdfprob.reading.plain import Arguments, PlainAnnotations
from rdfprob.reading.source import Source

InForce = Callable[[Sequence[Reason], Collection[Any]], Condition]
# The certain assertions, those with one plain reifier, and the others with their conditions.
Kinds = tuple[
    Iterable[Arguments], Iterable[tuple[Arguments, Node]], Iterable[tuple[Arguments, Condition]]
]

# The arguments of a pattern by which the store can look it up.
_INDEXED = {NamedNode, BlankNode, type(None)}
_SUBJECT, _ENDS = attrgetter("subject"), attrgetter("subject", "object")
_OBJECT = attrgetter("object")


class Assertions:
    def __init__(
        self,
        source: Source,
        annotations: Annotations,
        plain: PlainAnnotations,
        in_force: InForce,
        graphs_matter: bool,
        own: Mapping[str, Collection[Quad]],
    ) -> None:
        """`own` has the user's annotation properties, each with its triples that are plain data."""
        self._source = source
        self._in_force = in_force
        self._graphs_matter = graphs_matter
        self._own = own
        self._annotations = annotations
        self.chances = plain.chances
        # Each assertion has a list of reasons, or else one plain reifier.
        self._annotated = {predicate: table for predicate, table in plain.tables.items() if table}
        self._unusual = {SAME, *map(property_named, own)}
        for statement, some in annotations.reasons.items():
            if isinstance(statement, Atom):
                self._unusual.add(statement.predicate)
                table = self._annotated.setdefault(statement.predicate, {})
                table[statement.args] = [*self._as_reasons(table.get(statement.args, [])), *some]
        self._indexes: dict[tuple[Predicate, int, bool], dict[Term, list[Any]]] = {}
        self._literals: dict[tuple[Predicate, int], bool] = {}

    def _as_reasons(self, entry: list[Reason] | Node) -> list[Reason]:
        if isinstance(entry, list):
            return entry
        return [Reason(self._annotations.choices[entry], self.chances[entry].graph)]

    def reasons(self, statement: Statement) -> list[Reason]:
        if not isinstance(statement, Atom):
            return self._annotations.reasons.get(statement, [])
        table = self._annotated.get(statement.predicate, {})
        return self._as_reasons(table.get(statement.args, []))

    def annotated(self) -> Iterator[Atom]:
        return (Atom(x, args) for x, table in self._annotated.items() for args in table)

    def are_few(self, predicates: Sequence[Predicate], most: int) -> bool:
        """Whether there are at most so many annotated assertions, and so many stored ones."""
        if sum(len(self._annotated.get(x, ())) for x in predicates) > most:
            return False
        stored = (self._quads(Pattern.any(x)) for x in predicates if x in self.predicates)
        return next(islice(chain.from_iterable(stored), most, None), None) is None

    @cached_property
    def predicates(self) -> dict[Predicate, None]:
        """The classes and properties that have assertions."""
        found = dict.fromkeys(self._annotated)
        for kind in self._source.classes:
            if isinstance(kind, NamedNode) and kind.value not in vocabulary.RESERVED_CLASSES:
                found[class_named(kind.value)] = None
        for predicate in self._source.predicates:
            if vocabulary.is_data_property(predicate.value):
                found[property_named(predicate.value)] = None
        return {x: None for x in found if x.kind != CLASS or x.name not in vocabulary.TOP_CLASSES}

    @cached_property
    def names(self) -> dict[Term, None]:
        """Every individual and literal of an assertion. This reads all the data."""
        found = {x: None for some in self._annotated.values() for args in some for x in args}
        for predicate in (*self.predicates, *map(class_named, sorted(vocabulary.TOP_CLASSES))):
            rows = self._asserted(Pattern.any(predicate))
            found.update({x: None for args, _ in rows for x in args})
        return found

    def has_literals(self, column: tuple[Predicate, int]) -> bool:
        """Whether some assertion may have a literal as that argument."""
        if column not in self._literals:
            predicate, place = column
            terms: Iterable[object] = (args[place] for args in self._annotated.get(predicate, ()))
            if place:
                terms = chain(terms, map(_OBJECT, self._quads(Pattern.any(predicate))))
            self._literals[column] = Literal in map(type, terms)
        return self._literals[column]

    def matching(self, pattern: Pattern) -> Iterator[tuple[Arguments, Condition]]:
        """The assertions that match, each with when it is in force. One may come twice."""
        choices = self._annotations.choices
        certain, plain, others = self.by_kind(pattern)
        yield from ((args, ALWAYS) for args in certain)
        yield from ((args, choices[node]) for args, node in plain)
        yield from others

    def by_kind(self, pattern: Pattern) -> Kinds:
        """The assertions that match. Some that are certain or plain may be among the others."""
        predicate, ends = pattern
        if predicate not in self.predicates or predicate == THING:
            return (), (), ()
        if self._graphs_matter or predicate in self._unusual or not {*map(type, ends)} <= _INDEXED:
            return (), (), self._with_conditions(pattern)
        annotated = self._annotated.get(predicate, {})
        if None in ends:
            plain = self._narrowed(pattern, stored=False)
        elif ends in annotated:
            return (), [(ends, annotated[ends])], ()
        else:
            plain = ()
        quads, is_annotated = self._quads(pattern), annotated.__contains__
        if predicate.arity == 1:
            return filterfalse(is_annotated, zip(map(_SUBJECT, quads))), plain, ()
        pairs = filterfalse(is_annotated, map(_ENDS, quads))
        spelt = (x if type(x[1]) is not Literal else (x[0], value(x[1])) for x in pairs)
        return filterfalse(is_annotated, spelt), plain, ()

    def _with_conditions(self, pattern: Pattern) -> Iterator[tuple[Arguments, Condition]]:
        annotated = self._annotated.get(pattern.predicate, {})
        graphs: dict[Arguments, tuple[Any, ...]] = {}
        for args, graph in self._narrowed(pattern, stored=True):
            entry = annotated.get(args)
            if self._graphs_matter or type(entry) is list:
                graphs[args] = (*graphs.get(args, ()), graph)
            elif entry is None:
                yield args, ALWAYS
        for args, entry in self._narrowed(pattern, stored=False):
            if self._graphs_matter or type(entry) is list:
                yield args, self._in_force(self._as_reasons(entry), graphs.pop(args, ()))
            else:
                yield args, self._annotations.choices[entry]
        yield from ((args, self._in_force((), at)) for args, at in graphs.items())

    def _narrowed(self, pattern: Pattern, stored: bool) -> Iterable[tuple[Arguments, Any]]:
        """The matching stored triples with their graphs, or annotated ones with their reasons."""
        predicate = pattern.predicate
        known = [(place, term) for place, term in enumerate(pattern.args) if term is not None]

        def everything() -> Iterable[tuple[Arguments, Any]]:
            annotated = self._annotated.get(predicate, {})
            return self._asserted(Pattern.any(predicate)) if stored else annotated.items()

        if not known:
            return everything()
        if not stored and len(known) == predicate.arity:
            entry = self._annotated.get(predicate, {}).get(pattern.args)
            return () if entry is None else [(pattern.args, entry)]
        # The store cannot look up a literal by value, nor an equality in either direction.
        nodes = tuple(x if isinstance(x, NamedNode | BlankNode) else None for x in pattern.args)
        if stored and predicate != SAME and any(nodes):
            rows: Iterable[tuple[Arguments, Any]] = self._asserted(Pattern(predicate, nodes))
        else:
            place, term = known[0]
            if (predicate, place, stored) not in self._indexes:
                index = defaultdict(list)
                for row in everything():
                    index[row[0][place]].append(row)
                self._indexes[predicate, place, stored] = index
            rows = self._indexes[predicate, place, stored].get(term, ())
        return [row for row in rows if all(row[0][place] == term for place, term in known)]

    def _quads(self, pattern: Pattern) -> Iterator[Any]:
        predicate, ends = pattern
        if predicate.kind == CLASS:
            return self._source.of_class(predicate.node, *ends)
        return self._source.with_predicate(predicate.node, *ends)

    def _asserted(self, pattern: Pattern) -> Iterator[tuple[Arguments, Any]]:
        predicate, quads = pattern.predicate, self._quads(pattern)
        if predicate.kind == CLASS:
            return (((x.subject,), x.graph_name) for x in quads)
        if (strays := self._own.get(str(predicate.name))) is not None:
            quads = (quad for quad in quads if quad in strays)
        rows = (((x.subject, value(x.object)), x.graph_name) for x in quads)
        return ((same_as(*x).args, at) for x, at in rows) if predicate == SAME else rows
