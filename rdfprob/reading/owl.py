"""Triples as OWL axioms, after the mapping of OWL 2 to RDF. Declarations may be missing."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from rdfprob.model import vocabulary
from rdfprob.model.axioms import (
    And,
    Axiom,
    Complement,
    Datatype,
    Expression,
    Facets,
    HasSelf,
    OneOf,
    Or,
    Restriction,
    Role,
)
from rdfprob.model.datatypes import LITERAL, is_datatype
from rdfprob.model.errors import InputError, LimitError, UnsupportedError
from rdfprob.model.terms import (
    NOTHING,
    OWL,
    PROB,
    RDF,
    RDFS,
    SAME,
    THING,
    Atom,
    class_named,
    property_named,
    same_as,
)
from rdfprob.model.values import INTEGER, canonical
from rdfprob.reading.source import Index
from rdfprob.syntax.printing import Printer
from rdfprob.syntax.tokens import MAX_DEPTH

_NIL = NamedNode(RDF + "nil")
_TOP_PROPERTIES = (OWL + "topObjectProperty", OWL + "topDataProperty")
BOTTOM_PROPERTIES = (OWL + "bottomObjectProperty", OWL + "bottomDataProperty")
_COUNTS = {
    "minCardinality": "min",
    "maxCardinality": "max",
    "cardinality": "exactly",
    "minQualifiedCardinality": "min",
    "maxQualifiedCardinality": "max",
    "qualifiedCardinality": "exactly",
}
_NARY = {
    OWL + "AllDisjointClasses": "disjointWith",
    OWL + "AllDisjointProperties": "propertyDisjointWith",
    OWL + "AllDifferent": "differentFrom",
}


def value(term: Any) -> Any:
    return canonical(term) if isinstance(term, Literal) else term


class OwlReader:
    def __init__(self, index: Index, show: Printer) -> None:
        self._index = index
        self._show = show
        self._open: dict[Any, None] = {}
        self._expressions: dict[Any, Expression] = {}
        self._datatypes = index.members(RDFS + "Datatype")
        self._data_properties = index.members(OWL + "DatatypeProperty")
        self.axiom_nodes = {
            node: kind for kind in sorted(vocabulary.AXIOM_CLASSES) for node in index.members(kind)
        }

    def statement(self, subject: Any, predicate: Any, target: Any) -> Atom | Axiom | None:
        """What a triple states, or None if it only declares a name or spells part of something."""
        if not isinstance(predicate, NamedNode) or isinstance(subject, Literal | Triple):
            terms = " ".join(map(self._show, (subject, predicate, target)))
            raise InputError(f"{terms} is not a triple")
        iri = predicate.value
        if predicate == vocabulary.TYPE and isinstance(target, NamedNode):
            kind = target.value
            if kind not in vocabulary.RESERVED_CLASSES:
                return Atom(
                    THING if kind in vocabulary.TOP_CLASSES else class_named(kind), (subject,)
                )
        elif iri == SAME.name:
            return same_as(subject, value(target))
        elif vocabulary.is_data_property(iri):
            return Atom(property_named(iri), (subject, value(target)))
        elif iri in _TOP_PROPERTIES:
            return THING(subject)
        elif iri in BOTTOM_PROPERTIES:
            return Axiom("type", (subject, NOTHING))
        with self._about(subject, predicate, target):
            return self._axiom(subject, iri, target)

    @contextmanager
    def _about(self, *terms: Any) -> Iterator[None]:
        try:
            yield
        except (InputError, LimitError, UnsupportedError) as error:
            place = " ".join("[…]" if isinstance(x, BlankNode) else self._show(x) for x in terms)
            raise type(error)(f"the axiom {place}: {error}") from None

    def _axiom(self, subject: Any, iri: str, target: Any) -> Atom | Axiom | None:
        kind = iri.rpartition("#")[2]
        if iri == RDF + "type":
            if not isinstance(target, NamedNode):
                return Axiom("type", (subject, self.expression(target)))
            if target.value in vocabulary.CHARACTERISTICS:
                return Axiom(target.value.removeprefix(OWL), (self.role(subject),))
            return self._node_axiom(subject) if target.value in vocabulary.AXIOM_CLASSES else None
        if kind in ("members", "distinctMembers") and subject in self.axiom_nodes:
            return self._node_axiom(subject)
        if iri in vocabulary.CONSTRUCTORS and isinstance(subject, NamedNode):
            definition = self._construct(subject, kind, target)
            return self._symmetric("equivalentClass", [self.expression(subject), definition])
        if iri not in vocabulary.AXIOM_PREDICATES:
            return None
        match kind:
            case "subClassOf":
                return Axiom(kind, (self.expression(subject), self.expression(target, below=True)))
            case "equivalentClass" | "disjointWith":
                return self._symmetric(kind, [self.expression(subject), self.expression(target)])
            case "disjointUnionOf":
                return Axiom(kind, (self.expression(subject), self._classes(target)))
            case "domain" | "range":
                return Axiom(kind, (self.role(subject), self.expression(target, below=True)))
            case "hasKey":
                roles = frozenset(map(self.role, self.items(target)))
                return Axiom(kind, (self.expression(subject), roles))
            case "differentFrom":
                return Axiom(kind, frozenset((subject, value(target))))
        return self._property_axiom(subject, kind, target)

    def _property_axiom(self, subject: Any, kind: str, target: Any) -> Axiom | None:
        names = [term.value if isinstance(term, NamedNode) else "" for term in (subject, target)]
        if kind == "inverseOf" and isinstance(subject, BlankNode):
            return None
        if kind == "subPropertyOf":
            if names[0] in BOTTOM_PROPERTIES or names[1] in _TOP_PROPERTIES:
                return None
            if names[1] in BOTTOM_PROPERTIES:
                return Axiom("domain", (self.role(subject), NOTHING))
            return Axiom(kind, (self.role(subject), self.role(target, implied=True)))
        if kind == "propertyChainAxiom":
            chain = tuple(map(self.role, self.items(target)))
            if not chain:
                raise InputError("its chain is empty")
            return Axiom(kind, (self.role(subject, implied=True), chain))
        return Axiom(kind, frozenset((self.role(subject), self.role(target))))

    def _symmetric(self, kind: str, operands: list[Expression]) -> Axiom:
        if any(isinstance(operand, Datatype | Facets) for operand in operands):
            raise UnsupportedError("datatype definitions are not supported")
        return Axiom(kind, frozenset(operands))

    def node_axiom(self, node: Any) -> Axiom | None:
        """The axiom that a node such as an `owl:AllDisjointClasses` stands for."""
        with self._about(node, vocabulary.TYPE, NamedNode(self.axiom_nodes[node])):
            return self._node_axiom(node)

    def _node_axiom(self, node: Any) -> Axiom | None:
        kind = _NARY.get(self.axiom_nodes.get(node, ""))
        if kind is None:
            source, role = self._one(node, "sourceIndividual"), self._one(node, "assertionProperty")
            target = value(self._one(node, "targetIndividual", "targetValue"))
            return Axiom("NegativePropertyAssertion", (self.role(role, True)(source, target),))
        read = {"disjointWith": self.expression, "propertyDisjointWith": self.role}.get(kind, value)
        members = self.items(self._one(node, "members", "distinctMembers"))
        if kind == "differentFrom" and len(set(members)) < len(members):
            return Axiom(kind, frozenset([Counter(members).most_common(1)[0][0]]))
        return Axiom(kind, frozenset(map(read, members))) if len(members) > 1 else None

    def _one(self, node: Any, *names: str) -> Any:
        values = [found for name in names for found in self._index.values(node, OWL + name)]
        if len(values) != 1:
            raise InputError(f"expected one owl:{names[0]}, but found {len(values)}")
        return values[0]

    def items(self, node: Any) -> list[Any]:
        """The members of an RDF list."""
        members, seen = [], set()
        while node != _NIL:
            firsts, rests = (self._index.values(node, RDF + part) for part in ("first", "rest"))
            if node in seen or len(firsts) != 1 or len(rests) != 1:
                raise InputError(f"a list is {'cyclic' if node in seen else 'broken or missing'}")
            seen.add(node)
            members.append(firsts[0])
            node = rests[0]
        return members

    def role(self, node: Any, implied: bool = False) -> Role:
        """`implied` allows `owl:sameAs`, which other properties may imply."""
        inverted, seen = False, set()
        while isinstance(node, BlankNode) and node not in seen:
            seen.add(node)
            node, inverted = self._one(node, "inverseOf"), not inverted
        if not isinstance(node, NamedNode):
            raise InputError(f"{self._show(node)} is not a property")
        if not vocabulary.is_data_property(node.value) or (node.value == SAME.name and not implied):
            raise UnsupportedError(f"{self._show(node)} has a meaning that axioms cannot change")
        return Role(property_named(node.value), inverted)

    def _classes(self, node: Any) -> frozenset[Expression]:
        return frozenset(map(self.expression, self.items(node)))

    def expression(self, node: Any, below: bool = False) -> Expression:
        """`below` allows classes such as `rdfs:Class`, whose members do not matter to reasoning."""
        if isinstance(node, NamedNode):
            iri = node.value
            if iri in vocabulary.RESERVED_CLASSES and not (
                below and iri in vocabulary.DECLARATIONS
            ):
                raise UnsupportedError(
                    f"{self._show(node)} has a meaning that axioms cannot change"
                )
            if iri in vocabulary.TOP_CLASSES or iri in vocabulary.DECLARATIONS:
                return THING
            if iri.startswith(PROB) and node != vocabulary.EVENT:
                raise InputError(vocabulary.unknown_term(iri, vocabulary.PROB_CLASSES, "class"))
            return (
                Datatype(iri) if is_datatype(iri) or node in self._datatypes else class_named(iri)
            )
        if not isinstance(node, BlankNode):
            raise InputError(f"{self._show(node)} is not a class")
        if node not in self._expressions:
            self._expressions[node] = self._anonymous(node)
        return self._expressions[node]

    def _anonymous(self, node: BlankNode) -> Expression:
        if node in self._open:
            raise InputError("a class expression contains itself")
        if len(self._open) >= MAX_DEPTH:
            raise LimitError(f"a class expression is nested more than {MAX_DEPTH} deep")
        kinds = [iri.removeprefix(OWL) for iri in sorted(vocabulary.CONSTRUCTORS)]
        kinds += ["datatypeComplementOf", "onDatatype"]
        found = [(kind, x) for kind in kinds for x in self._index.values(node, OWL + kind)]
        if not found and self._index.values(node, OWL + "onProperties"):
            raise UnsupportedError("owl:onProperties is not supported")
        if len(found) != 1:
            amount = "more than one" if found else "none"
            raise InputError(f"a class expression has {amount} of owl:{', owl:'.join(kinds[:5])}")
        self._open[node] = None
        try:
            return self._construct(node, *found[0])
        finally:
            del self._open[node]

    def _construct(self, node: Any, kind: str, target: Any) -> Expression:
        match kind:
            case "intersectionOf" | "unionOf":
                return (And if kind == "intersectionOf" else Or)(self._classes(target))
            case "complementOf" | "datatypeComplementOf":
                return Complement(self.expression(target))
            case "oneOf":
                return OneOf(frozenset(map(value, self.items(target))))
            case "onDatatype":
                facets = frozenset(
                    (quad.predicate.value, value(quad.object))
                    for item in self.items(self._one(node, "withRestrictions"))
                    for predicate in self._index.source.predicates
                    if is_datatype(predicate.value)
                    for quad in self._index.source.with_predicate(predicate)
                    if quad.subject == item
                )
                return Facets(self.expression(target), facets)
        parts = list(self._restrictions(node, target))
        if not parts:
            raise InputError(f"the restriction on {self._show(target)} restricts nothing")
        return parts[0] if len(parts) == 1 else And(frozenset(parts))

    def _restrictions(self, node: Any, on: Any) -> Iterator[Expression]:
        role = self.role(on)
        anything = Datatype(LITERAL) if on in self._data_properties else THING

        def values(name: str) -> list[Any]:
            return self._index.values(node, OWL + name)

        for quantifier, name in (("some", "someValuesFrom"), ("only", "allValuesFrom")):
            yield from (Restriction(quantifier, role, self.expression(x)) for x in values(name))
        for target in values("hasValue"):
            yield Restriction("some", role, OneOf(frozenset([value(target)])))
        for flag in values("hasSelf"):
            if not isinstance(flag, Literal) or flag.value not in ("true", "1"):
                raise InputError("owl:hasSelf must be true")
            yield HasSelf(role)
        for name, quantifier in _COUNTS.items():
            for count in values(name):
                qualified = "ualified" in name or values("onClass") or values("onDataRange")
                filler = self._one(node, "onClass", "onDataRange") if qualified else None
                within = anything if filler is None else self.expression(filler)
                yield Restriction(quantifier, role, within, _whole_number(count, name))


def _whole_number(term: Any, name: str) -> int:
    text = value(term).value.strip() if isinstance(term, Literal) else ""
    if not (text.isascii() and text.isdecimal() and len(text) < 20):
        raise InputError(
            f"owl:{name} needs a non-negative {INTEGER.rpartition('#')[2]}, not {term}"
        )
    return int(text)
