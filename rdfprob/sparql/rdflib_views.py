"""The graphs that rdflib's engine sees when the rdfprob processor runs a query."""

from collections.abc import Generator
from typing import Any

import rdflib
from pyoxigraph import Literal
from rdflib.paths import Path

from rdfprob.engine.snapshot import Snapshot
from rdfprob.model.vocabulary import HIDDEN_GRAPHS, POSSIBLE
from rdfprob.reading.source import as_stored
from rdfprob.sparql.possible import possible_quads
from rdfprob.sparql.scanner import Scan
from rdfprob.sparql.spellings import Spellings
from rdfprob.storage.rdflib_host import from_rdflib, to_rdflib

_HIDDEN = tuple(graph.value for graph in HIDDEN_GRAPHS)


class PossibleGraph(rdflib.Graph):
    """Finds a literal by its value, however it is spelt."""

    def __init__(self) -> None:
        super().__init__(identifier=POSSIBLE.value)
        self._spell = Spellings()
        # rdflib joins its own terms, and tells "a" from "a"^^xsd:string.
        self._terms: dict[Any, rdflib.Literal] = {}

    def fill(self, snapshot: Snapshot, scan: Scan, users: rdflib.Graph) -> None:
        context = None if isinstance(users, rdflib.ConjunctiveGraph) else users
        verbs = {verb and rdflib.URIRef(verb) for _, verb, _ in scan.stored}
        literals = {
            target
            for verb in verbs
            for (_, _, target), _ in users.store.triples((None, verb or None, None), context)
            if isinstance(target, rdflib.Literal)
        }
        for literal in (*literals, *map(_as_in_a_query, scan.values)):
            term = from_rdflib(literal)
            if self._terms.setdefault(term, literal) != literal:
                self._terms[term] = to_rdflib(term)
        self._spell = Spellings((as_stored(x), x) for x in self._terms)
        for quad in possible_quads(snapshot, scan.possible, self._spell):
            self.add((to_rdflib(quad.subject), to_rdflib(quad.predicate), self._term(quad.object)))

    def _term(self, term: Any) -> Any:
        return self._terms[term] if term in self._terms else to_rdflib(term)

    def triples(self, triple: Any) -> Generator[Any, None, None]:
        subject, verb, target = triple
        if isinstance(target, rdflib.Literal):
            target = self._term(self._spell(as_stored(from_rdflib(target))))
        yield from super().triples((subject, verb, target))


def _as_in_a_query(literal: Literal) -> rdflib.Literal:
    return rdflib.Literal(literal.value, datatype=literal.datatype.value)


class UnionGraph(rdflib.Graph):
    """The triples of all the user's graphs in a store."""

    def triples(self, triple: Any) -> Generator[Any, None, None]:
        if isinstance(triple[1], Path):
            yield from super().triples(triple)
            return
        for found, graphs in self.store.triples(triple, None):
            if any(graph is not None and str(graph.identifier) not in _HIDDEN for graph in graphs):
                yield found


class View(rdflib.Dataset):
    """The user's graphs, with prob:possible to be had by name."""

    def __init__(self, dataset: rdflib.ConjunctiveGraph | None, possible: rdflib.Graph) -> None:
        super().__init__()
        self._users = dataset
        self._possible = possible

    def get_context(
        self, identifier: Any, quoted: bool = False, base: str | None = None
    ) -> rdflib.Graph:
        if str(identifier) == POSSIBLE.value:
            return self._possible
        users = getattr(self, "_users", None)
        return super().get_context(identifier) if users is None else users.get_context(identifier)

    def contexts(self, triple: Any = None) -> Generator[rdflib.Graph, None, None]:
        if self._users is not None:
            hidden = (*_HIDDEN, str(self._users.default_context.identifier))
            yield from (x for x in self._users.store.contexts() if str(x.identifier) not in hidden)
