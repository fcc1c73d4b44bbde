"""The mapping of OWL 2 to RDF, except that an annotated axiom always has one statement node.

The standard splits `EquivalentClasses(A B C)` into pairs and repeats its annotations on each. That
would make several independent choices of one.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from rdfprob.formats.owl.structure import ENTITIES, Construct
from rdfprob.formats.owl.twins import with_certain_twins
from rdfprob.model import limits
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.terms import KNOWN_PREFIXES

Triple = tuple[Any, Any, Any]

_SORT = "(?:Object|Data|Annotation)"
# Each kind of axiom that is one triple between its two parts, or a chain of them between more.
_PAIRS = {
    "SubClassOf": "rdfs:subClassOf",
    f"Sub{_SORT}PropertyOf": "rdfs:subPropertyOf",
    f"{_SORT}PropertyDomain": "rdfs:domain",
    f"{_SORT}PropertyRange": "rdfs:range",
    "InverseObjectProperties": "owl:inverseOf",
    "DatatypeDefinition": "owl:equivalentClass",
}
_CHAINS = {
    "EquivalentClasses": "owl:equivalentClass",
    f"Equivalent{_SORT}Properties": "owl:equivalentProperty",
    "SameIndividual": "owl:sameAs",
}
_APART = {
    "DisjointClasses": ("owl:disjointWith", "owl:AllDisjointClasses"),
    f"Disjoint{_SORT}Properties": ("owl:propertyDisjointWith", "owl:AllDisjointProperties"),
    "DifferentIndividuals": ("owl:differentFrom", "owl:AllDifferent"),
}
_CHARACTERISTIC = re.compile(
    f"((?:Inverse)?Functional|Reflexive|Irreflexive|Symmetric|Asymmetric|Transitive){_SORT}Property"
)
_EXPRESSION = re.compile(
    "(Object|Data)(IntersectionOf|UnionOf|OneOf|ComplementOf|SomeValuesFrom|AllValuesFrom|HasValue"
    "|HasSelf|(Min|Max|Exact)Cardinality)"
)
_NO_AXIOM = re.compile(
    "|".join((_EXPRESSION.pattern, *ENTITIES, "ObjectInverseOf|ObjectPropertyChain"))
    + "|DatatypeRestriction|Import"
)


def triples(ontology: Construct, place: str) -> list[Quad]:
    mapper = _Mapper()
    try:
        mapper.ontology(ontology)
    except (InputError, UnsupportedError) as error:
        raise type(error)(f"{place}, line {mapper.line}: {error}") from None
    except RecursionError:
        raise limits.out_of_frames(f"{place}, line {mapper.line}: an axiom") from None
    return mapper.quads


def _iri(name: Any) -> Any:
    if not isinstance(name, str):
        return name
    label, _, local = name.partition(":")
    return NamedNode(KNOWN_PREFIXES[label] + local)


def _lookup(table: dict[str, Any], name: str) -> Any:
    return next((value for form, value in table.items() if re.fullmatch(form, name)), None)


def _is(part: Any, name: str) -> bool:
    return isinstance(part, Construct) and part.name == name


def _parts(construct: Construct, fewest: int, most: float | None = None) -> list[Any]:
    """Its parts but for annotations, of which it must have a right number."""
    parts = [part for part in construct.parts if not _is(part, "Annotation")]
    if len(parts) < len(construct.parts) and _NO_AXIOM.fullmatch(construct.name):
        raise InputError(f"{construct.name} cannot be annotated; annotate the axiom around it")
    if not fewest <= len(parts) <= (most or fewest):
        amount = "too few" if len(parts) < fewest else "too many"
        raise InputError(f"{construct.name} has {amount} parts: {len(parts)}")
    return parts


def _many(construct: Construct, fewest: int) -> list[Any]:
    return _parts(construct, fewest, float("inf"))


class _Mapper:
    def __init__(self) -> None:
        self.quads: list[Quad] = []
        self.line = 1

    def ontology(self, ontology: Construct) -> None:
        self.line = ontology.line
        names = [part for part in ontology.parts if not isinstance(part, Construct)]
        if names[2:] or names != ontology.parts[: len(names)]:
            raise InputError(f"the ontology has {names[-1]} in the place of an axiom")
        node = names[0] if names else BlankNode()
        self._add(node, "rdf:type", "owl:Ontology")
        if names[1:]:
            self._add(node, "owl:versionIRI", names[1])
        self._annotate(node, ontology)
        for part in with_certain_twins(ontology.parts[len(names) :]):
            self.line = part.line
            if part.name == "Import":
                self._add(node, "owl:imports", self._term(*_parts(part, 1)))
            elif part.name != "Annotation":
                self._axiom(part)

    def _add(self, subject: Any, predicate: Any, target: Any) -> Triple:
        triple = subject, _iri(predicate), _iri(target)
        try:
            self.quads.append(Quad(*triple))
        except TypeError:
            raise InputError(f"{' '.join(map(str, triple))} is not a triple") from None
        return triple

    def _node(self, *pairs: tuple[Any, Any]) -> BlankNode:
        node = BlankNode()
        for predicate, target in pairs:
            self._add(node, predicate, target)
        return node

    def _list(self, parts: Sequence[Any]) -> Any:
        rest = _iri("rdf:nil")
        for member in reversed(list(map(self._term, parts))):
            rest = self._node(("rdf:first", member), ("rdf:rest", rest))
        return rest

    def _annotate(self, node: Any, construct: Construct) -> None:
        for part in construct.parts:
            if _is(part, "Annotation"):
                triple = self._add(node, *map(self._term, _parts(part, 2)))
                self._annotate_triples([triple], part, "owl:Annotation")

    def _annotate_triples(self, some: list[Triple], construct: Construct, kind: str) -> None:
        if not any(_is(part, "Annotation") for part in construct.parts):
            return
        places = ("owl:annotatedSource", "owl:annotatedProperty", "owl:annotatedTarget")
        nodes = [self._node(("rdf:type", kind), *zip(places, x, strict=True)) for x in some]
        node = self._node(("prob:allOf", self._list(nodes))) if nodes[1:] else nodes[0]
        self._annotate(node, construct)

    def _axiom(self, axiom: Construct) -> None:
        name = axiom.name
        if re.fullmatch("Negative(Object|Data)PropertyAssertion", name):
            role, source, target = map(self._term, _parts(axiom, 3))
            end = "owl:targetValue" if "Data" in name else "owl:targetIndividual"
            pairs = ("owl:sourceIndividual", source), ("owl:assertionProperty", role), (end, target)
            self._annotate(self._node(("rdf:type", "owl:NegativePropertyAssertion"), *pairs), axiom)
        elif (apart := _lookup(_APART, name)) and len(parts := _many(axiom, 2)) > 2:
            node = self._node(("rdf:type", apart[1]), ("owl:members", self._list(parts)))
            self._annotate(node, axiom)
        elif name in ("DLSafeRule", "DescriptionGraphRule"):
            raise UnsupportedError("SWRL rules are not supported; write them as a prob:Rule")
        else:
            some = [self._add(*triple) for triple in self._axiom_triples(axiom)]
            self._annotate_triples(some, axiom, "owl:Axiom")

    def _axiom_triples(self, axiom: Construct) -> list[Triple]:
        name, term = axiom.name, self._term
        if predicate := _lookup(_CHAINS, name):
            return [(x, predicate, y) for x, y in pairwise(map(term, _many(axiom, 2)))]
        if predicate := _lookup(_PAIRS, name) or (_lookup(_APART, name) or [None])[0]:
            first, second = _parts(axiom, 2)
            if name == "SubObjectPropertyOf" and _is(first, "ObjectPropertyChain"):
                return [(term(second), "owl:propertyChainAxiom", self._list(_many(first, 1)))]
            if name == "InverseObjectProperties" and _is(first, "ObjectInverseOf"):
                # A second owl:inverseOf on the blank node would blur which one spells it.
                return [(term(*_parts(first, 1)), "owl:equivalentProperty", term(second))]
            return [(term(first), predicate, term(second))]
        if characteristic := _CHARACTERISTIC.fullmatch(name):
            return [(term(*_parts(axiom, 1)), "rdf:type", f"owl:{characteristic[1]}Property")]
        return [self._other_triple(axiom)]

    def _other_triple(self, axiom: Construct) -> Triple:
        term = self._term
        match axiom.name:
            case "Declaration":
                (entity,) = _parts(axiom, 1)
                if not isinstance(entity, Construct) or entity.name not in ENTITIES:
                    raise InputError(f"a declaration is of a {', '.join(ENTITIES)}")
                return term(*_parts(entity, 1)), "rdf:type", ENTITIES[entity.name]
            case "ClassAssertion":
                kind, member = map(term, _parts(axiom, 2))
                return member, "rdf:type", kind
            case "ObjectPropertyAssertion" | "DataPropertyAssertion" | "AnnotationAssertion":
                role, source, target = _parts(axiom, 3)
                if _is(role, "ObjectInverseOf"):
                    (role,), source, target = _parts(role, 1), target, source
                return term(source), term(role), term(target)
            case "DisjointUnion":
                whole, *members = _many(axiom, 2)
                return term(whole), "owl:disjointUnionOf", self._list(members)
            case "HasKey":
                kind, *groups = _many(axiom, 2)
                roles = [x for part in groups for x in (part.parts if _is(part, "") else [part])]
                return term(kind), "owl:hasKey", self._list(roles)
        raise InputError(f"{axiom.name}(...) is no axiom of OWL 2")

    def _term(self, part: Any) -> Any:
        if isinstance(part, int):
            raise InputError(f"the number {part} is not expected here")
        if not isinstance(part, Construct):
            return part
        if part.name == "ObjectInverseOf":
            return self._node(("owl:inverseOf", self._term(*_parts(part, 1))))
        if part.name == "DatatypeRestriction":
            return self._facets(part)
        form = _EXPRESSION.fullmatch(part.name)
        if form is None:
            raise InputError(f"{part.name}(...) is no class, property or data range of OWL 2")
        is_data, word = form[1] == "Data", form[2][0].lower() + form[2][1:]
        if not word.endswith("Of"):
            pairs = self._counting(part, form[3], is_data) if form[3] else self._filling(part, word)
            return self._node(("rdf:type", "owl:Restriction"), *pairs)
        kind = ("rdf:type", "rdfs:Datatype" if is_data else "owl:Class")
        if word != "complementOf":
            return self._node(kind, (f"owl:{word}", self._list(_many(part, 1))))
        predicate = "owl:datatypeComplementOf" if is_data else "owl:complementOf"
        return self._node(kind, (predicate, self._term(*_parts(part, 1))))

    def _facets(self, restriction: Construct) -> BlankNode:
        datatype, *rest = map(self._term, _many(restriction, 3))
        if len(rest) % 2:
            raise InputError("a facet of a DatatypeRestriction lacks its value")
        facets = [self._node(pair) for pair in zip(rest[::2], rest[1::2], strict=True)]
        pairs = ("owl:onDatatype", datatype), ("owl:withRestrictions", self._list(facets))
        return self._node(("rdf:type", "rdfs:Datatype"), *pairs)

    def _filling(self, restriction: Construct, word: str) -> list[tuple[str, Any]]:
        if word == "hasSelf":
            role, filler = self._term(*_parts(restriction, 1)), Literal(True)
        else:
            role, filler = map(self._term, _parts(restriction, 2))
        return [("owl:onProperty", role), (f"owl:{word}", filler)]

    def _counting(self, restriction: Construct, end: str, is_data: bool) -> list[tuple[str, Any]]:
        count, role, *filler = _parts(restriction, 2, 3)
        if not isinstance(count, int):
            raise InputError(f"{restriction.name} starts with a whole number")
        word = end.replace("Exact", "") + "Qualified" * len(filler) + "Cardinality"
        number = Literal(str(count), datatype=_iri("xsd:nonNegativeInteger"))
        pairs = [("owl:onProperty", self._term(role)), (f"owl:{word[0].lower()}{word[1:]}", number)]
        within = "owl:onDataRange" if is_data else "owl:onClass"
        return pairs + [(within, self._term(x)) for x in filler]
