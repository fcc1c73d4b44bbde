"""The graphs that rdflib's engine sees when the rdfprob processor runs a query."""

from collections.abc import Generator, Iterable
from typing import Any

import rdflib
from pyoxigraph import Literal
from rdflib.paths import Path

from rdfprob.engine.snapshot import Snapshot
from rdfprob.model.vocabulary import HIDDEN_GRAPHS, POSSIBLE
from rdfprob.reading.source import as_stored
from rdfprob.sparql.possible import possible_quads
from rdfprob.sparql.scanner import Pattern, Scan
from rdfprob.sparql.spellings import Spellings
from rdfprob.storage.rdflib_host import from_rdflib, to_rdflib

HIDDEN = tuple(graph.value for graph in HIDDEN_GRAPHS)


class PossibleGraph(rdflib.Graph):
    """Finds a literal by its value, however it is spelt."""

    def __init__(self) -> None:
        super().__init__(identifier=POSSIBLE.value)
        self._spell = Spellings()
        # rdflib joins its own terms, and tells "a" from "a"^^xsd:string.
        self._terms: dict[Any, rdflib.Literal] = {}

    def fill(self, snapshot: Snapshot, scan: Scan, users: rdflib.Graph) -> None:
        joined = _literals(users, scan.joined, scan.joined_values)
        for some in (_literals(users, scan.stored, scan.values), joined):
            terms: dict[Any, rdflib.Literal] = {}
            for literal in some:
                term = from_rdflib(literal)
                if terms.setdefault(term, literal) != literal:
                    terms[term] = to_rdflib(term)
            self._terms |= terms
        self._spell = Spellings(*(((as_stored(x), x) for x in y) for y in (self._terms, terms)))
        for quad in possible_quads(snapshot, scan.possible, self._spell):
            self.add((to_rdflib(quad.subject), to_rdflib(quad.predicate), self._term(quad.object)))

    def _term(self, term: Any) -> Any:
        return self._terms[term] if term in self._terms else to_rdflib(term)

    def triples(self, triple: Any) -> Generator[Any, None, None]:
        subject, verb, target = triple
        if isinstance(target, rdflib.Literal):
            target = self._term(self._spell(as_stored(from_rdflib(target))))
        yield from super().triples((subject, verb, target))


def _literals(
    users: rdflib.Graph, patterns: Iterable[Pattern], values: Iterable[Literal]
) -> set[rdflib.Literal]:
    """Those that the patterns match, and the values as rdflib reads them in a query."""
    context = None if isinstance(users, rdflib.ConjunctiveGraph) else users
    found = {rdflib.Literal(x.value, datatype=x.datatype.value) for x in values}
    for pattern in patterns:
        iris: Any = tuple(None if iri is None else rdflib.URIRef(iri) for iri in pattern)
        targets = (target for (_, _, target), _ in users.store.triples(iris, context))
        found.update(target for target in targets if isinstance(target, rdflib.Literal))
    return found


class UnionGraph(rdflib.Graph):
    """The triples of all the user's graphs in a store."""

    def triples(self, triple: Any) -> Generator[Any, None, None]:
        if isinstance(triple[1], Path):
            yield from super().triples(triple)
            return
        for found, graphs in self.store.triples(triple, None):
            if any(graph is not None and str(graph.identifier) not in HIDDEN for graph in graphs):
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
            hidden = (*HIDDEN, str(self._users.default_context.identifier))
            yield from (x for x in self._users.store.contexts() if str(x.identifier) not in hidden)
