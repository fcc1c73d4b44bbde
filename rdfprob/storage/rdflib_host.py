"""An rdflib graph or dataset as a host. It is read through a copy in an Oxigraph store."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from typing import Any, cast

import rdflib
from pyoxigraph import BlankNode, DefaultGraph, Literal, NamedNode, Quad, Store, Triple
from rdflib.graph import ReadOnlyGraphAggregate

from rdfprob.model.errors import InputError
from rdfprob.model.interruption import stoppable
from rdfprob.model.terms import PROB, RDF
from rdfprob.model.values import STRING
from rdfprob.model.vocabulary import LOADS, REIFIES, TYPE
from rdfprob.reading.source import as_stored
from rdfprob.storage.changes import BOOKKEEPING
from rdfprob.storage.hosts import Change, Host

# Marks a blank node label that is spelled in hexadecimal, since rdflib allows any text.
_ESCAPED = "rdfprob-"


def from_rdflib(term: Any) -> Any:
    try:
        if isinstance(term, rdflib.URIRef):
            return NamedNode(str(term))
        if isinstance(term, rdflib.Literal):
            datatype = NamedNode(str(term.datatype)) if term.datatype else None
            return Literal(str(term), datatype=datatype, language=term.language)
        if isinstance(term, rdflib.BNode):
            plain = term.isascii() and term.isalnum()
            return BlankNode(str(term) if plain else _ESCAPED + term.encode().hex())
        if isinstance(term, tuple):
            return Triple(*map(from_rdflib, term))
    except (ValueError, TypeError) as error:
        raise InputError(f"{term!r} is not a valid RDF term: {error}") from None
    raise InputError(f"{term!r} is not an RDF term")


def to_rdflib(term: Any) -> Any:
    if isinstance(term, NamedNode):
        return rdflib.URIRef(term.value)
    if isinstance(term, Literal):
        return _literal(term)
    if isinstance(term, Triple):
        return tuple(map(to_rdflib, term))
    escaped = term.value.removeprefix(_ESCAPED)
    return rdflib.BNode(term.value if escaped == term.value else bytes.fromhex(escaped).decode())


def _literal(term: Literal) -> rdflib.Literal:
    """In rdflib's usual spelling, unless that is another literal, as a date without its zone is."""
    datatype = None if term.language or term.datatype.value == STRING else term.datatype.value
    usual = rdflib.Literal(term.value, term.language, datatype)
    if _spells(usual, term):
        return usual
    return rdflib.Literal(term.value, term.language, datatype, normalize=False)


def _spells(literal: rdflib.Literal, term: Literal) -> bool:
    found = from_rdflib(literal)
    return bool(found == term or as_stored(found) == as_stored(term))


class RdflibHost(Host):
    merges_graphs = True

    def __init__(self, graph: rdflib.Graph) -> None:
        if isinstance(graph, ReadOnlyGraphAggregate):
            raise InputError(
                "a ReadOnlyGraphAggregate has no store to read; add its graphs to a Dataset"
            )
        super().__init__(None)
        self._graph = graph
        self._has_graphs = isinstance(graph, rdflib.ConjunctiveGraph)
        self._copy: Store | None = None
        self.default_union = self._has_graphs and graph.default_union

    @property
    def store(self) -> Store:
        if self._copy is None:
            copy = Store()
            copy.extend(quad for quad, _, _ in self._quads())
            for name, _ in self._contexts():
                copy.add_graph(name)
            self._copy = copy
        return self._copy

    @property
    def prefixes(self) -> Mapping[str, str]:
        return {label: str(namespace) for label, namespace in self._graph.namespaces()}

    @property
    def blank(self) -> Callable[[], Host]:
        return partial(_blank, self._has_graphs, self.default_union)

    def refresh(self) -> None:
        self._copy = None

    def _context(self, name: Any) -> rdflib.Graph:
        graph = self._graph
        if not isinstance(graph, rdflib.ConjunctiveGraph):
            return graph
        if not isinstance(name, DefaultGraph):
            return rdflib.Graph(graph.store, to_rdflib(name))
        default = (
            graph.default_graph if isinstance(graph, rdflib.Dataset) else graph.default_context
        )
        return cast(rdflib.Graph, default)

    def _contexts(self) -> Iterator[tuple[Any, rdflib.Graph]]:
        default = self._context(DefaultGraph())
        yield DefaultGraph(), default
        for graph in list(self._graph.store.contexts()) if self._has_graphs else ():
            if graph.identifier != default.identifier:
                yield from_rdflib(graph.identifier), graph

    def _quads(self) -> Iterator[tuple[Quad, rdflib.Graph, Any]]:
        for name, graph in self._contexts():
            for triple in graph.triples((None, None, None)):
                subject, predicate, target = map(from_rdflib, triple)
                if isinstance(subject, Literal | Triple) or not isinstance(predicate, NamedNode):
                    raise InputError(f"{subject} {predicate} {target} is not an RDF triple")
                # A plain Graph has no other place for the bookkeeping than among its triples.
                apart = not self._has_graphs and predicate in BOOKKEEPING
                yield Quad(subject, predicate, target, LOADS if apart else name), graph, triple

    def storable(self, quads: list[Quad]) -> list[Quad]:
        """rdflib has no triple terms, so each becomes an `rdf:Statement` node."""
        found: list[Quad] = []
        reified: dict[tuple[Any, Any], dict[Triple, None]] = defaultdict(dict)
        for quad in quads:
            subject, predicate, target = quad.subject, quad.predicate, quad.object
            graph = quad.graph_name
            if not isinstance(graph, DefaultGraph):
                self.check_graphs([graph])
            if not isinstance(target, Triple):
                found.append(quad)
            elif predicate == REIFIES:
                reified[subject, graph][target] = None
            else:
                found.append(
                    Quad(subject, predicate, _statement(None, target, graph, found), graph)
                )
        for (node, graph), triples in reified.items():
            if len(triples) == 1:
                _statement(node, next(iter(triples)), graph, found)
                continue
            rest: Any = NamedNode(RDF + "nil")
            for triple in triples:
                member, cell = _statement(None, triple, graph, found), _node_for(node, triple)
                found += _describe(cell, graph, first=member, rest=rest)
                rest = cell
            found.append(Quad(node, NamedNode(PROB + "allOf"), rest, graph))
        for term in dict.fromkeys(quad.object for quad in found):
            if isinstance(term, Literal) and not _spells(literal := _literal(term), term):
                raise InputError(f"rdflib cannot hold {term}, and would make it {literal.n3()}")
        return found

    def check_graphs(self, names: Iterable[object]) -> None:
        for name in () if self._has_graphs else names:
            raise InputError(f"an rdflib Graph cannot hold the named graph {name}; use a Dataset")

    def change(self, change: Change) -> None:
        self.check_graphs(change.created)
        # rdflib has no transactions, so each step is taken back if a later one fails.
        with ExitStack() as undo:
            undo.callback(self.refresh)
            super().change(change)
            self._remove(change.removed, undo)
            self._change_graphs(change, undo)
            for quad in change.added:
                graph, triple = self._context(quad.graph_name), to_rdflib(quad.triple)
                if triple not in graph:
                    undo.callback(graph.remove, triple)
                    graph.add(triple)
            undo.pop_all()

    def _remove(self, quads: Collection[Quad], undo: ExitStack) -> None:
        if not quads:
            return
        # The store respells literals, so quads are matched there and not in rdflib.
        gone = Store()
        gone.extend(stoppable(quads))
        for graph, triple in [(g, x) for quad, g, x in self._quads() if quad in gone]:
            undo.callback(graph.add, triple)
            graph.remove(triple)

    def _change_graphs(self, change: Change, undo: ExitStack) -> None:
        store = self._graph.store
        if not (self._has_graphs and store.graph_aware):
            return
        filled = {quad.graph_name for quad in change.added}
        for name in {*change.created, *filled}.difference(name for name, _ in self._contexts()):
            undo.callback(store.remove_graph, self._context(name))
            store.add_graph(self._context(name))
        for name in change.dropped:
            undo.callback(store.add_graph, self._context(name))
            store.remove_graph(self._context(name))


def _blank(has_graphs: bool, default_union: bool) -> Host:
    return RdflibHost(rdflib.Dataset(default_union=default_union) if has_graphs else rdflib.Graph())


def _node_for(*parts: object) -> BlankNode:
    return BlankNode("b" + hashlib.sha256(" ".join(map(str, parts)).encode()).hexdigest()[:31])


def _describe(node: Any, graph: Any, **values: Any) -> list[Quad]:
    return [Quad(node, NamedNode(RDF + name), value, graph) for name, value in values.items()]


def _statement(node: Any, triple: Triple, graph: Any, found: list[Quad]) -> Any:
    node, target = _node_for(triple, graph) if node is None else node, triple.object
    if isinstance(target, Triple):
        target = _statement(None, target, graph, found)
    found.append(Quad(node, TYPE, NamedNode(RDF + "Statement"), graph))
    found += _describe(
        node, graph, subject=triple.subject, predicate=triple.predicate, object=target
    )
    return node
