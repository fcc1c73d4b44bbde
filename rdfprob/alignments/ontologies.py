"""The ontologies that mappings relate: their axioms, and what each name is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

from pyoxigraph import Literal, NamedNode

from rdfprob.alignments.correspondences import (
    CLASS,
    DATA_PROPERTY,
    INDIVIDUAL,
    OBJECT_PROPERTY,
    PROPERTIES,
    Kinds,
)
from rdfprob.alignments.relations import Statement
from rdfprob.engine.background import Background
from rdfprob.engine.snapshot import Snapshot
from rdfprob.model.axioms import Axiom, signature
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.options import Keywords, Options
from rdfprob.model.terms import (
    NOTHING,
    OWL,
    RDF,
    RDFS,
    THING,
    Atom,
    Pattern,
    Predicate,
    property_named,
)
from rdfprob.model.vocabulary import TYPE
from rdfprob.reading.source import Source
from rdfprob.reasoner import Reasoner
from rdfprob.syntax.printing import Printer

_DECLARED = {
    OWL + "Class": [CLASS],
    RDFS + "Class": [CLASS],
    OWL + "ObjectProperty": [OBJECT_PROPERTY],
    OWL + "DatatypeProperty": [DATA_PROPERTY],
    OWL + "NamedIndividual": [INDIVIDUAL],
}


class Ontologies:
    def __init__(self, paths: Sequence[Path], encoding: str | None, keywords: Keywords) -> None:
        reasoner = Reasoner(**keywords)
        reasoner.load(*paths, encoding=encoding)
        self._store = reasoner.store
        snapshot = Snapshot(Source(self._store), Options.from_keywords(keywords), {})
        knowledge = self.knowledge = snapshot.knowledge
        self.prefixes = snapshot.prefixes
        # Each file has an empty prefix of its own, so axioms are shown with full IRIs at first.
        knowledge.show = Printer({})
        if knowledge.refusals:
            raise knowledge.refusals[0]
        if knowledge.choices or knowledge.beliefs or knowledge.rules:
            raise UnsupportedError(
                "mappings are repaired against certain OWL, but the ontologies have probabilities "
                "or rules; keep those in another file, and load it for queries"
            )
        self.background = Background(knowledge)

    def _members(self, kind: str) -> Iterator[str]:
        quads = self._store.quads_for_pattern(None, TYPE, NamedNode(kind))
        return (quad.subject.value for quad in quads if isinstance(quad.subject, NamedNode))

    @cached_property
    def _kinds(self) -> dict[str, set[str]]:
        knowledge = self.knowledge
        found: dict[str, set[str]] = defaultdict(set)
        for declaration, kinds in _DECLARED.items():
            for iri in self._members(declaration):
                found[iri].update(kinds)
        loose = (
            x
            for kind in (RDF + "Property", OWL + "AnnotationProperty")
            for x in self._members(kind)
        )
        used = [*signature(tuple(knowledge.axioms)), *knowledge.assertions.predicates]
        for name in dict.fromkeys([THING, NOTHING, *used, *map(property_named, loose)]):
            if isinstance(name, Predicate) and name.arity == 1:
                found[str(name.name)].add(CLASS)
            elif isinstance(name, Predicate) and PROPERTIES.isdisjoint(found[str(name.name)]):
                sorts = knowledge.holds_values(name) or {True, False}
                found[str(name.name)] |= {DATA_PROPERTY if x else OBJECT_PROPERTY for x in sorts}
        # A label makes a class the subject of an assertion, but not an individual to be mapped.
        for term in (*used, *knowledge.assertions.names):
            if isinstance(term, NamedNode):
                found.setdefault(term.value, {INDIVIDUAL})
        return dict(found)

    def kinds(self, iri: str) -> Kinds:
        return frozenset(self._kinds.get(iri, ()))

    def label(self, iri: str) -> str | None:
        quads = self._store.quads_for_pattern(NamedNode(iri), NamedNode(RDFS + "label"), None)
        return min((x.object.value for x in quads if isinstance(x.object, Literal)), default=None)

    def meaning(self, statement: Statement) -> Axiom | Atom:
        found = self.knowledge.triple_event(*map(NamedNode, statement))
        assert isinstance(found, Axiom | Atom)
        return found

    def states(self, statement: Statement) -> bool:
        meaning = self.meaning(statement)
        if isinstance(meaning, Axiom):
            return meaning in self.knowledge.axioms
        return any(self.knowledge.assertions.matching(Pattern(*meaning)))
