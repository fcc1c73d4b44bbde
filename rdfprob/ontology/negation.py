"""That an axiom is false, as further axioms about fresh elements, classes and properties."""

from collections.abc import Hashable
from itertools import combinations

from rdfprob.model.axioms import Axiom, Complement, Expression, Restriction, Role
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.terms import SAME, THING, Predicate, Unnamed
from rdfprob.ontology.primitives import (
    MARKER,
    Asserted,
    Distinct,
    Everywhere,
    Forbidden,
    Key,
    Membership,
    Primitive,
    RoleClash,
    RoleInclusion,
    junction,
    normal,
    primitives,
)


def negation(axiom: Axiom, origin: str) -> list[list[Primitive]]:
    """The axiom is false in a model just when one of these cases can be made to hold there."""
    parts = enumerate(primitives(axiom))
    return [case for place, part in parts for case in _cases(part, (axiom, place), origin)]


def _cases(axiom: Primitive, key: Hashable, origin: str) -> list[list[Primitive]]:
    someone = Unnamed(key)
    match axiom:
        case Everywhere(expression):
            return [[Membership(someone, normal(expression, False))]]
        case Membership(individual, expression):
            return [[Membership(individual, normal(expression, False))]]
        case RoleInclusion(chain, role) if role.predicate != SAME:
            marker = Predicate(MARKER, key, 1)
            path: Expression = marker
            for link in reversed(chain):
                path = Restriction("some", link, path)
            missing = Restriction("only", role, Complement(marker))
            return [[Membership(someone, junction(True, (path, missing)))]]
        case RoleClash(first, second):
            both = Role(Predicate(MARKER, key, 2))
            edge = Membership(someone, Restriction("some", both, THING))
            return [[edge, RoleInclusion((both,), first), RoleInclusion((both,), second)]]
        case Distinct(individuals):
            return [[Asserted(SAME(a, b))] for a, b in combinations(individuals, 2)]
        case Forbidden(atom):
            return [[Asserted(atom)]]
    kind = "a key" if isinstance(axiom, Key) else "a subproperty of owl:sameAs"
    raise UnsupportedError(
        f"{origin} is not supported: {kind} is an event only in a Horn ontology, under the closed "
        "reading, and where named classes and properties settle it"
    )
