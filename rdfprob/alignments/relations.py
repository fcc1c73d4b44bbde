"""The statement that a correspondence stands for, given what its entities are."""

from typing import NamedTuple

from rdfprob.alignments.correspondences import (
    CLASS,
    DATA_PROPERTY,
    INDIVIDUAL,
    KINDS,
    OBJECT_PROPERTY,
    Kinds,
)
from rdfprob.alignments.names import BUILT_IN, SKOS, SSSOM
from rdfprob.model.terms import OWL, PROB, RDF, RDFS


def _by_kind(classes: str, properties: str, individuals: str | None = None) -> dict[str, str]:
    table = {CLASS: classes, OBJECT_PROPERTY: properties, DATA_PROPERTY: properties}
    return table | ({INDIVIDUAL: individuals} if individuals else {})


EQUIVALENT = _by_kind(OWL + "equivalentClass", OWL + "equivalentProperty", OWL + "sameAs")
NARROWER = _by_kind(RDFS + "subClassOf", RDFS + "subPropertyOf")
DISJOINT = _by_kind(OWL + "disjointWith", OWL + "propertyDisjointWith", OWL + "differentFrom")
TYPE = RDF + "type"
_INVERSE = {OBJECT_PROPERTY: OWL + "inverseOf"}
_SYMMETRIC = {
    *EQUIVALENT.values(),
    *DISJOINT.values(),
    *_INVERSE.values(),
    *(f"{SKOS}{x}Match" for x in ("exact", "close", "related")),
}

# The predicate for each kind of entity. SKOS concepts are individuals, and keep their own.
_MEANINGS = {
    **{
        predicate: {kind: x for kind, x in table.items() if x == predicate}
        for table in (EQUIVALENT, NARROWER, DISJOINT, _INVERSE)
        for predicate in table.values()
    },
    "=": EQUIVALENT,
    "<": NARROWER,
    "%": DISJOINT,
    SKOS + "exactMatch": EQUIVALENT | {INDIVIDUAL: SKOS + "exactMatch"},
    SKOS + "broadMatch": NARROWER | {INDIVIDUAL: SKOS + "broadMatch"},
}
_CONVERSES = {
    ">": "<",
    "HasInstance": TYPE,
    SKOS + "narrowMatch": SKOS + "broadMatch",
    SSSOM + "superClassOf": RDFS + "subClassOf",
}


class NoMapping(Exception):
    """A row is well formed, but states nothing. The argument says why."""


class Statement(NamedTuple):
    subject: str
    predicate: str
    object: str

    def converse(self) -> "Statement":
        return Statement(self.object, self.predicate, self.subject)

    @property
    def is_symmetric(self) -> bool:
        return self.predicate in _SYMMETRIC

    def canonical(self) -> "Statement":
        return min(self, self.converse()) if self.is_symmetric else self


def depends_on_kinds(relation: str) -> bool:
    return len(set(_MEANINGS.get(_CONVERSES.get(relation, relation), {}).values())) > 1


def kinds_for(relation: str) -> Kinds:
    """The kinds that a relation holds between, if it takes two entities of one kind."""
    return frozenset(_MEANINGS.get(_CONVERSES.get(relation, relation), ()))


def statement(subject: str, relation: str, target: str, kinds: tuple[Kinds, Kinds]) -> Statement:
    """An entity without kinds may be anything. Classes go first."""
    if subject == target:
        raise NoMapping("the same entity on both sides")
    first, second = (some or frozenset(KINDS) for some in kinds)
    written = _short(relation)
    if relation in _CONVERSES:
        subject, relation, target = target, _CONVERSES[relation], subject
        first, second = second, first
    if relation in (TYPE, "InstanceOf"):
        if INDIVIDUAL in first and CLASS in second and not target.startswith((OWL, RDFS, PROB)):
            return Statement(subject, TYPE, target)
    elif relation in _MEANINGS:
        for kind, predicate in _MEANINGS[relation].items():
            if kind in first & second:
                return Statement(subject, predicate, target)
    elif relation == RDFS + "seeAlso" or not _is_reserved(relation):
        return Statement(subject, relation, target)
    else:
        raise NoMapping(f"{written} is no relation for mappings")
    named = (next((kind for kind in KINDS if kind in some), "unknown entity") for some in kinds)
    raise NoMapping(f"{written} cannot relate {' and '.join(named)}")


def _is_reserved(relation: str) -> bool:
    return ":" not in relation or relation.startswith((OWL, RDF, RDFS, PROB))


def _short(relation: str) -> str:
    known = (x for x in BUILT_IN.items() if relation.startswith(x[1]))
    return next((f"{x}:{relation.removeprefix(iri)}" for x, iri in known), repr(relation))
