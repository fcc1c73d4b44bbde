"""The quads that a knowledge base is read from: a store, perhaps with a change still to be made."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import chain
from operator import attrgetter
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, Store, Triple, parse

from rdfprob.model.terms import PROB, Node
from rdfprob.model.values import DOUBLE, FLOAT, STRING
from rdfprob.model.vocabulary import LOADS, TYPE

_STEPS = 20
_PROBABILITY, _OBJECT = NamedNode(PROB + "probability"), attrgetter("object")


def _store_spellings(literals: Iterable[Literal]) -> dict[Any, Any]:
    """The literals that a store respells, such as 0.80 and "PT60M", each with its new spelling."""
    typed = (x for x in literals if x.language is None and x.datatype.value != STRING)
    written = {BlankNode(): literal for literal in typed}
    store = Store()
    store.extend(Quad(node, TYPE, literal) for node, literal in written.items())
    pairs = ((written[x.subject], x.object) for x in store if isinstance(x.subject, BlankNode))
    return {before: after for before, after in pairs if before != after}


def _innermost(term: Any) -> Any:
    """The typed literal at the end of a term, if it has one."""
    for _ in range(_STEPS):
        if not isinstance(term, Triple):
            return term
        term = term.object
    # Each step copies all that is left. In the text, only the literal has quotes.
    found = re.match(r'[^"]*("(?:[^"\\]|\\.)*+"\^\^<[^>]*>)', str(term))
    return found and next(parse(f"_:s {TYPE} {found[1]} .", RdfFormat.N_TRIPLES)).object


def _respelt(term: Any, spellings: dict[Any, Any]) -> Any:
    if isinstance(term, Triple):
        return Triple(term.subject, term.predicate, _respelt(term.object, spellings))
    return spellings.get(term, term)


@lru_cache(maxsize=1 << 12)
def as_stored(term: Any) -> Any:
    """A term that did not come from a store, as a store would hold it."""
    inner = _innermost(term)
    return _respelt(term, _store_spellings([inner])) if isinstance(inner, Literal) else term


def _respell(quads: list[Quad]) -> None:
    ends = enumerate(_innermost(quad.object) for quad in quads)
    literals = {place: end for place, end in ends if isinstance(end, Literal)}
    spellings = _store_spellings(set(literals.values()))
    for place, literal in literals.items():
        if literal in spellings:
            x = quads[place]
            quads[place] = Quad(x.subject, x.predicate, _respelt(x.object, spellings), x.graph_name)


def _is_floating(term: Any) -> bool:
    return isinstance(term, Literal) and term.datatype.value in (DOUBLE, FLOAT)


def _narrowed(quads: Iterable[Quad], subject: Any, target: Any) -> Iterable[Quad]:
    if subject is None and target is None:
        return quads
    return (x for x in quads if subject in (None, x.subject) and target in (None, x.object))


class Source:
    def __init__(
        self,
        store: Store,
        added: Sequence[Quad] = (),
        removed: Collection[Quad] = (),
        created: Collection[Node] = (),
        dropped: Collection[Node] = (),
    ) -> None:
        """Reads the store as it would be after the change, so that it can be validated first."""
        self._store = store
        self._removed = removed
        self._created, self._dropped = created, dropped
        self._added: dict[NamedNode, list[Quad]] = defaultdict(list)
        for quad in added:
            self._added[quad.predicate].append(quad)
        self._respelt: set[NamedNode] = set()

    def commit(self) -> None:
        """Call this once the store has the change."""
        self._added, self._removed = {}, ()

    def _pending(self, predicate: NamedNode) -> list[Quad]:
        """The added quads with a predicate, as the store will hold them."""
        quads = self._added.get(predicate, [])
        if quads and predicate not in self._respelt:
            self._respelt.add(predicate)
            # A probability is only read for its value, which a store changes only by rounding.
            if predicate != _PROBABILITY or any(map(_is_floating, set(map(_OBJECT, quads)))):
                _respell(quads)
        return quads

    def _stored(self, *pattern: Any) -> Iterator[Quad]:
        quads = self._store.quads_for_pattern(*pattern)
        return (quad for quad in quads if quad not in self._removed) if self._removed else quads

    def with_predicate(
        self, predicate: NamedNode, subject: Any = None, target: Any = None
    ) -> Iterator[Quad]:
        stored = self._stored(subject, predicate, target)
        if not self._added:
            return stored
        return chain(stored, _narrowed(self._pending(predicate), subject, target))

    def of_class(self, kind: Node, member: Any = None) -> Iterator[Quad]:
        stored = self._stored(member, TYPE, kind)
        if not self._added:
            return stored
        return chain(stored, _narrowed(self._added_types.get(kind, ()), member, None))

    def about(self, subject: Node) -> Iterator[Quad]:
        added = (_narrowed(self._pending(x), subject, None) for x in self._added)
        return chain(self._stored(subject, None, None), *added)

    def in_graph(self, graph: Node) -> Iterator[Quad]:
        quads = chain(self._stored(None, None, None, graph), *map(self._pending, self._added))
        return (quad for quad in quads if quad.graph_name == graph)

    @cached_property
    def _added_types(self) -> dict[Any, list[Quad]]:
        found = defaultdict(list)
        for quad in self._added.get(TYPE, ()):
            found[quad.object].append(quad)
        return found

    def _distinct(self, pattern: str) -> list[Any]:
        query = f"SELECT DISTINCT ?x {{ {pattern} }}"
        rows: Any = self._store.query(query, use_default_graph_as_union=True)
        return [row[0] for row in rows]

    @cached_property
    def predicates(self) -> dict[NamedNode, None]:
        stored = (x for x in self._distinct("?s ?x ?o") if any(self._stored(None, x, None)))
        return dict.fromkeys(sorted({*stored, *self._added}, key=str))

    @cached_property
    def classes(self) -> dict[Any, None]:
        """The objects of rdf:type."""
        stored = (x for x in self._distinct("?s a ?x") if any(self._stored(None, TYPE, x)))
        return dict.fromkeys(sorted({*stored, *self._added_types}, key=str))

    @cached_property
    def graphs(self) -> set[Any]:
        added = {quad.graph_name for quads in self._added.values() for quad in quads}
        return {*self._store.named_graphs(), *added, *self._created} - {LOADS, *self._dropped}

    def mentions(self, name: NamedNode) -> bool:
        patterns = (name, None, None), (None, name, None), (None, None, name)
        return name in self.graphs or any(any(self._stored(*pattern)) for pattern in patterns)


class Index:
    """Looks up values by subject, reading each predicate from the source once."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._tables: dict[str, dict[Any, list[Any]]] = {}

    def table(self, predicate: str) -> dict[Any, list[Any]]:
        """The distinct objects of each subject."""
        table = self._tables.get(predicate)
        if table is None:
            found: dict[Any, Any] = {}
            for quad in self.source.with_predicate(NamedNode(predicate)):
                found.setdefault(quad.subject, []).append(quad.object)
            for subject, values in found.items():
                if len(values) > 1:
                    found[subject] = list(dict.fromkeys(values))
            table = self._tables[predicate] = found
        return table

    def values(self, subject: object, predicate: str) -> list[Any]:
        return self.table(predicate).get(subject, [])

    def members(self, kind: str) -> dict[Any, None]:
        return dict.fromkeys(quad.subject for quad in self.source.of_class(NamedNode(kind)))
