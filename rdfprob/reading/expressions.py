"""Nodes as class expressions, data ranges and properties, after the mapping of OWL 2 to RDF."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode

from rdfprob.model import facets, vocabulary
from rdfprob.model.axioms import (
    And,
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
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.extreme_properties import EXTREME_PROPERTIES, plain_restriction
from rdfprob.model.terms import OWL, PROB, SAME, THING, Predicate, class_named, property_named
from rdfprob.model.value_sets import value_set
from rdfprob.model.values import canonical
from rdfprob.reading.declarations import Declarations
from rdfprob.reading.nesting import Nesting
from rdfprob.reading.source import Index
from rdfprob.reading.structures import Structures
from rdfprob.syntax.printing import Printer

_CONSTRUCTORS = sorted(iri.removeprefix(OWL) for iri in vocabulary.CONSTRUCTORS)
_COUNTS = {
    "minCardinality": "min",
    "maxCardinality": "max",
    "cardinality": "exactly",
    "minQualifiedCardinality": "min",
    "maxQualifiedCardinality": "max",
    "qualifiedCardinality": "exactly",
}


def value(term: Any) -> Any:
    return canonical(term) if isinstance(term, Literal) else term


class ExpressionReader:
    """A defined datatype is replaced by its definition."""

    def __init__(self, index: Index, structures: Structures, show: Printer) -> None:
        self._index = index
        self._structures = structures
        self._show = show
        self.declarations = Declarations(index, structures)
        self._nesting = Nesting[Expression]("a class expression")

    def inverted(self, node: BlankNode) -> Any:
        """What a blank node is the inverse of. Any further owl:inverseOf on it is an axiom."""
        found = self._structures.values(node, "inverseOf")
        if not found:
            raise InputError("a blank node stands for a property, but has no owl:inverseOf")
        return min(found, key=str)

    def role(self, node: Any, implied: bool = False) -> Role:
        """`implied` allows `owl:sameAs`, which other properties may imply.

        The top and bottom properties are allowed, and the caller rewrites them.
        """
        inverted, seen = False, set()
        while isinstance(node, BlankNode) and node not in seen:
            seen.add(node)
            node, inverted = self.inverted(node), not inverted
        if not isinstance(node, NamedNode):
            raise InputError(f"{self._structures.describe(node)} is not a property")
        ordinary = vocabulary.is_data_property(node.value) or node.value in EXTREME_PROPERTIES
        if not ordinary or (node.value == SAME.name and not implied):
            raise UnsupportedError(f"{self._show(node)} has a meaning that axioms cannot change")
        return Role(property_named(node.value), inverted)

    def datatype(self, iri: str) -> Expression | None:
        """What a name stands for, if it is a datatype."""
        node = NamedNode(iri)
        if node in self.declarations.definitions:
            return self._once(node, self._definition)
        return Datatype(iri) if self.declarations.is_range(node) else None

    def is_data_property(self, role: Role) -> bool:
        return not role.inverted and role.predicate.node in self.declarations.data_properties

    def filler(self, role: Role, filler: Expression) -> Expression:
        """After a data property, a name that is both a class and a datatype is the datatype."""
        if isinstance(filler, Predicate) and filler.node in self.declarations.punned:
            return Datatype(filler.node.value) if self.is_data_property(role) else filler
        return filler

    def expression(self, node: Any, below: bool = False) -> Expression:
        """`below` allows classes such as `rdfs:Class`, whose members do not matter to reasoning."""
        if isinstance(node, BlankNode):
            return self._once(node, self._anonymous)
        if not isinstance(node, NamedNode):
            raise InputError(f"{self._show(node)} is not a class")
        iri = node.value
        if iri in vocabulary.RESERVED_CLASSES and not (below and iri in vocabulary.DECLARATIONS):
            raise UnsupportedError(f"{self._show(node)} has a meaning that axioms cannot change")
        if iri in vocabulary.TOP_CLASSES or iri in vocabulary.DECLARATIONS:
            return THING
        if iri.startswith(PROB) and node != vocabulary.EVENT:
            raise InputError(vocabulary.unknown_term(iri, vocabulary.PROB_CLASSES, "class"))
        return self.datatype(iri) or class_named(iri)

    def _once(self, node: Any, read: Callable[[Any], Expression]) -> Expression:
        if self._nesting.is_open(node):
            name = self._structures.describe(node)
            if isinstance(node, NamedNode):
                raise InputError(f"the definition of the datatype {name} is cyclic")
            raise InputError(f"the class expression {name} contains itself")
        return self._nesting.once(node, read)

    def _definition(self, name: NamedNode) -> Expression:
        found = {self.construct(name, *way) for way in self.declarations.definitions[name]}
        if len(found) > 1:
            raise UnsupportedError(f"the datatype {self._show(name)} has more than one definition")
        definition = found.pop()
        try:
            value_set(definition)
        except InputError as error:
            raise InputError(f"in the datatype {self._show(name)}, {error}") from None
        return definition

    def constructors(self, node: Any) -> list[tuple[str, Any]]:
        return [(kind, x) for kind in _CONSTRUCTORS for x in self._structures.values(node, kind)]

    def _anonymous(self, node: BlankNode) -> Expression:
        found = self.constructors(node)
        if len(found) == 1:
            return self.construct(node, *found[0])
        name = self._structures.describe(node)
        if found:
            kinds = " and ".join(f"owl:{kind}" for kind, _ in found)
            raise InputError(f"the class expression {name} has {kinds}; give each its own node")
        self.check_parts(node)
        raise InputError(
            f"the class expression {name} has none of owl:intersectionOf, owl:unionOf, "
            "owl:complementOf, owl:oneOf and owl:onProperty"
        )

    def check_parts(self, node: Any) -> None:
        """Raises InputError if the node has a part of a restriction, but not what it restricts."""
        for iri in sorted(vocabulary.RESTRICTING):
            needed = (
                ["onDatatype"] if iri.endswith("Restrictions") else ["onProperty", "onProperties"]
            )
            if self._index.values(node, iri) and not self._structures.values(node, *needed):
                name = self._structures.describe(node)
                raise InputError(f"the restriction {name} has no owl:{needed[0]}")

    def construct(self, node: Any, kind: str, target: Any) -> Expression:
        """What one triple about a node makes of it."""
        if kind != "equivalentClass":
            self.check_parts(node)
        match kind:
            case "equivalentClass":
                return self.expression(target)
            case "intersectionOf" | "unionOf":
                operands = frozenset(map(self.expression, self._structures.items(target)))
                return (And if kind == "intersectionOf" else Or)(operands)
            case "complementOf" | "datatypeComplementOf":
                return Complement(self.expression(target))
            case "oneOf":
                return OneOf(frozenset(map(value, self._structures.items(target))))
            case "onDatatype":
                items = self._structures.items(self._structures.one(node, "withRestrictions"))
                pairs = frozenset(pair for item in items for pair in self._facets(item))
                restricted = Facets(self.expression(target), pairs)
                facets.checked(restricted)
                return restricted
            case "onProperties":
                raise UnsupportedError("owl:onProperties is not supported")
        parts = list(map(plain_restriction, self._restrictions(node, self.role(target))))
        if not parts:
            raise InputError(f"the restriction on {self._show(target)} restricts nothing")
        return parts[0] if len(parts) == 1 else And(frozenset(parts))

    @cached_property
    def _facet_names(self) -> list[str]:
        """With any other name of XML Schema, so that a misspelt facet is noticed."""
        used = (predicate.value for predicate in self._index.source.predicates)
        return [iri for iri in used if iri in facets.FACETS or is_datatype(iri)]

    def _facets(self, node: Any) -> list[tuple[str, Any]]:
        found = [
            (iri, value(x)) for iri in self._facet_names for x in self._index.values(node, iri)
        ]
        if not found:
            raise InputError("a member of owl:withRestrictions has no facet such as xsd:minLength")
        return found

    def _restrictions(self, node: Any, role: Role) -> Iterator[Restriction | HasSelf]:
        def values(*names: str) -> list[Any]:
            return self._structures.values(node, *names)

        def filler(target: Any) -> Expression:
            return self.filler(role, self.expression(target))

        for quantifier, name in (("some", "someValuesFrom"), ("only", "allValuesFrom")):
            yield from (Restriction(quantifier, role, filler(x)) for x in values(name))
        for target in values("hasValue"):
            yield Restriction("some", role, OneOf(frozenset([value(target)])))
        for flag in values("hasSelf"):
            if not isinstance(flag, Literal) or flag.value not in ("true", "1"):
                raise InputError("owl:hasSelf must be true")
            yield HasSelf(role)
        for name, quantifier in _COUNTS.items():
            for count in values(name):
                within: Expression = Datatype(LITERAL) if self.is_data_property(role) else THING
                if "ualified" in name or values("onClass", "onDataRange"):
                    within = filler(self._structures.one(node, "onClass", "onDataRange"))
                yield Restriction(quantifier, role, within, _whole_number(count, name))


def _whole_number(term: Any, name: str) -> int:
    text = value(term).value.strip() if isinstance(term, Literal) else ""
    if not (text.isascii() and text.isdecimal() and len(text) < 20):
        raise InputError(f"owl:{name} needs a non-negative integer, not {term}")
    return int(text)
