"""Every axiom as a conjunction of a few primitive ones, with classes in negation normal form."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import NamedTuple

from pyoxigraph import Literal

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
    in_order,
)
from rdfprob.model.datatypes import LITERAL
from rdfprob.model.terms import NOTHING, THING, Atom, Name, Predicate, Unnamed

# The kind of the fresh classes and properties that say where an axiom is broken.
MARKER = "marker"
_FEW_CLASSES = 16


@dataclass(frozen=True)
class Everywhere:
    """Every individual belongs to the class."""

    expression: Expression


@dataclass(frozen=True)
class Membership:
    """An unnamed individual is some element, which may be a named one."""

    individual: Name | Unnamed
    expression: Expression


@dataclass(frozen=True)
class RoleInclusion:
    chain: tuple[Role, ...]
    role: Role


@dataclass(frozen=True)
class RoleClash:
    first: Role
    second: Role


@dataclass(frozen=True)
class Key:
    expression: Expression
    roles: tuple[Role, ...]


@dataclass(frozen=True)
class Distinct:
    individuals: tuple[Name, ...]


@dataclass(frozen=True)
class Forbidden:
    atom: Atom


@dataclass(frozen=True)
class Asserted:
    atom: Atom


Primitive = (
    Everywhere | Membership | RoleInclusion | RoleClash | Key | Distinct | Forbidden | Asserted
)


class Guarded(NamedTuple):
    """An axiom that is in force where its atoms without arguments are true."""

    axiom: Primitive
    guard: tuple[Atom, ...]
    origin: str


def junction(conjunction: bool, operands: Iterable[Expression]) -> Expression:
    kind, neutral, absorbing = (And, THING, NOTHING) if conjunction else (Or, NOTHING, THING)
    flat: set[Expression] = set()
    for operand in operands:
        flat |= (
            operand.operands
            if isinstance(operand, And | Or) and type(operand) is kind
            else {operand}
        )
    flat.discard(neutral)
    if absorbing in flat or not flat:
        return absorbing if flat else neutral
    return flat.pop() if len(flat) == 1 else kind(frozenset(flat))


def normal(expression: Expression, positive: bool = True) -> Expression:
    """The negation normal form of a class, or of its complement.

    What is left of the restrictions is `some`, `only`, `min` from 2 and `max` from 1.
    """
    match expression:
        case Complement(operand):
            return normal(operand, not positive)
        case And(operands) | Or(operands):
            conjunction = isinstance(expression, And) == positive
            return junction(conjunction, (normal(operand, positive) for operand in operands))
        case OneOf(members) if len(members) != 1:
            return normal(Or(frozenset(OneOf(frozenset([x])) for x in members)), positive)
        case Restriction("exactly", role, filler, count):
            both = frozenset(Restriction(side, role, filler, count) for side in ("min", "max"))
            return normal(And(both), positive)
        case Restriction("only", role, filler):
            return _at_least(1, role, Complement(filler), not positive)
        case Restriction("max", role, filler, count):
            return _at_least(count + 1, role, filler, not positive)
        case Restriction(_, role, filler, count):
            return _at_least(count, role, filler, positive)
    if positive:
        return expression
    return (
        NOTHING
        if expression == THING
        else THING
        if expression == NOTHING
        else Complement(expression)
    )


def _at_least(count: int, role: Role, filler: Expression, positive: bool) -> Expression:
    filler = normal(filler)
    if count == 0 or filler == NOTHING:
        return normal(THING if count == 0 else NOTHING, positive)
    if positive:
        return Restriction("some" if count == 1 else "min", role, filler, count)
    if count == 1:
        return Restriction("only", role, normal(filler, False))
    return Restriction("max", role, THING if filler == Datatype(LITERAL) else filler, count - 1)


def is_data_range(expression: Expression) -> bool:
    match expression:
        case And(operands) | Or(operands):
            return any(map(is_data_range, operands))
        case Complement(operand):
            return is_data_range(operand)
        case OneOf(members):
            return any(isinstance(member, Literal) for member in members)
    return isinstance(expression, Datatype | Facets)


def is_recognisable(expression: Expression) -> bool:
    """Whether a normal class can stand on the left of a Horn axiom."""
    match expression:
        case And(operands) | Or(operands):
            return all(map(is_recognisable, operands))
        case Restriction(quantifier, _, filler):
            return quantifier == "some" and is_recognisable(filler)
    return isinstance(expression, Predicate | Datatype | OneOf | HasSelf)


def split_clause(expression: Expression) -> tuple[list[Expression], list[Expression]]:
    """A normal union as an implication: the classes in its body, and those in its head."""
    body, head = [], []
    for operand in in_order(expression.operands) if isinstance(expression, Or) else [expression]:
        if is_recognisable(complement := normal(operand, False)):
            body.append(complement)
        else:
            head.append(operand)
    return body, head


def is_horn(expression: Expression) -> bool:
    """Whether a normal class can stand on the right of a Horn axiom."""
    match expression:
        case And(operands):
            return all(map(is_horn, operands))
        case Or():
            head = split_clause(expression)[1]
            return len(head) < 2 and all(map(is_horn, head))
        case Complement(operand):
            return is_recognisable(operand)
        case Restriction("max", _, filler, count):
            return count == 1 and is_recognisable(filler)
        case Restriction(quantifier, _, filler):
            return quantifier != "min" and is_horn(filler)
    return is_recognisable(expression)


def _inclusion(smaller: Expression, larger: Expression) -> Everywhere:
    return Everywhere(junction(False, (normal(smaller, False), normal(larger))))


def _disjoint(classes: list[Expression]) -> list[Primitive]:
    """Many classes are kept apart in halves, since their pairs would be too many."""
    if len(classes) <= _FEW_CLASSES:
        return [_inclusion(a, Complement(b)) for a, b in combinations(classes, 2)]
    first, second = classes[: len(classes) // 2], classes[len(classes) // 2 :]
    apart = _inclusion(Or(frozenset(first)), Complement(Or(frozenset(second))))
    return [apart, *_disjoint(first), *_disjoint(second)]


def _characteristic(kind: str, role: Role) -> Primitive:
    if kind in ("FunctionalProperty", "InverseFunctionalProperty"):
        return Everywhere(Restriction("max", role if kind[0] == "F" else role.inverse(), THING))
    if kind in ("ReflexiveProperty", "IrreflexiveProperty"):
        return Everywhere(normal(HasSelf(role), kind[0] == "R"))
    if kind == "AsymmetricProperty":
        return RoleClash(role, role.inverse())
    return RoleInclusion((role, role) if kind == "TransitiveProperty" else (role.inverse(),), role)


def primitives(axiom: Axiom) -> list[Primitive]:
    kind, operands = axiom.kind, axiom.operands
    if isinstance(operands, frozenset):
        operands = in_order(operands) * (2 if len(operands) == 1 else 1)
    first, last = operands[0], operands[-1]
    match kind:
        case "subClassOf":
            return [_inclusion(first, last)]
        case "equivalentClass":
            return [_inclusion(a, b) for a, b in pairwise([*operands, first])]
        case "disjointWith":
            return _disjoint(operands)
        case "disjointUnionOf":
            disjoint = primitives(Axiom("disjointWith", last)) if len(last) > 1 else []
            return [_inclusion(first, Or(last)), _inclusion(Or(last), first), *disjoint]
        case "domain":
            return [_inclusion(Restriction("some", first, THING), last)]
        case "range":
            return [_inclusion(THING, Restriction("only", first, last))]
        case "subPropertyOf":
            return [RoleInclusion((first,), last)]
        case "equivalentProperty":
            return [RoleInclusion((a,), b) for a, b in pairwise([*operands, first])]
        case "inverseOf":
            return [RoleInclusion((a.inverse(),), b) for a, b in ((first, last), (last, first))]
        case "propertyChainAxiom":
            return [RoleInclusion(last, first)]
        case "propertyDisjointWith":
            return [RoleClash(a, b) for a, b in combinations(operands, 2)]
        case "hasKey":
            return [Key(normal(first), tuple(in_order(last)))]
        case "differentFrom":
            return [Distinct(tuple(operands))]
        case "type":
            return [Membership(first, normal(last))]
        case "coherent":
            return [Membership(Unnamed(first), first)]
        case "NegativePropertyAssertion":
            return [Forbidden(first)]
    return [_characteristic(kind, first)]
