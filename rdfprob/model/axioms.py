"""OWL class expressions and axioms. Two are equal when OWL gives them the same structure."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, NamedTuple

from rdfprob.model.terms import Atom, Name, Predicate, Term


class Role(NamedTuple):
    """A property or its inverse."""

    predicate: Predicate
    inverted: bool = False

    def inverse(self) -> "Role":
        return Role(self.predicate, not self.inverted)

    def __call__(self, source: Term, target: Term) -> Atom:
        return Atom(self.predicate, (target, source) if self.inverted else (source, target))


@dataclass(frozen=True, slots=True)
class Datatype:
    iri: str


@dataclass(frozen=True, slots=True)
class Facets:
    """A datatype restriction."""

    datatype: "Expression"
    facets: frozenset[tuple[str, Name]]


@dataclass(frozen=True, slots=True)
class And:
    operands: frozenset["Expression"]


@dataclass(frozen=True, slots=True)
class Or:
    operands: frozenset["Expression"]


@dataclass(frozen=True, slots=True)
class Complement:
    operand: "Expression"


@dataclass(frozen=True, slots=True)
class OneOf:
    members: frozenset[Name]


@dataclass(frozen=True, slots=True)
class HasSelf:
    role: Role


@dataclass(frozen=True, slots=True)
class Restriction:
    quantifier: str  # some, only, min, max or exactly
    role: Role
    filler: "Expression"
    count: int = 1


Expression = Predicate | Datatype | Facets | And | Or | Complement | OneOf | HasSelf | Restriction


@dataclass(frozen=True, slots=True)
class Axiom:
    """Any axiom but an assertion of a named class, a property or equality, which is an Atom.

    | kind | operands |
    | --- | --- |
    | subClassOf, subPropertyOf | the smaller, the larger |
    | equivalentClass, disjointWith | a frozenset of class expressions |
    | equivalentProperty, propertyDisjointWith, inverseOf | a frozenset of roles |
    | differentFrom | a frozenset of individuals |
    | disjointUnionOf | a class, a frozenset of class expressions |
    | domain, range | a role, a class expression |
    | propertyChainAxiom | a role, a tuple of roles |
    | hasKey | a class expression, a frozenset of roles |
    | FunctionalProperty and the other characteristics | a role |
    | type | an individual, a class expression |
    | NegativePropertyAssertion | an atom |
    | coherent | a class, which has a member |

    Where the operands are a set, one member stands for an axiom that names it twice.
    """

    kind: str
    operands: Any


def signature(item: Any) -> Iterator[Predicate | Name]:
    """The classes, properties, individuals and literals that an axiom or an atom mentions."""
    if isinstance(item, Predicate | Name):
        yield item
    elif isinstance(item, tuple | frozenset):
        for part in item:
            yield from signature(part)
    elif is_dataclass(item):
        for part in fields(item):
            yield from signature(getattr(item, part.name))


def in_order(items: Any) -> list[Any]:
    """The members of a set in an order that is the same in every process."""
    return sorted(items, key=_spelling)


def _spelling(item: Any) -> str:
    if isinstance(item, And | Or):
        return type(item).__name__ + str(sorted(map(_spelling, item.operands)))
    if isinstance(item, OneOf):
        return str(sorted(map(str, item.members)))
    if isinstance(item, Complement):
        return "not " + _spelling(item.operand)
    if isinstance(item, Restriction):
        return f"{item.quantifier} {item.count} {item.role} {_spelling(item.filler)}"
    return str(item)
