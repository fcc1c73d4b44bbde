"""Which classes and properties a primitive axiom needs, and which it can give members."""

from collections.abc import Container
from typing import NamedTuple

from rdfprob.model.axioms import And, Complement, Expression, HasSelf, OneOf, Or, Restriction
from rdfprob.model.terms import NOTHING, SAME, THING, Name, Predicate, Unnamed
from rdfprob.ontology.primitives import (
    Asserted,
    Distinct,
    Everywhere,
    Forbidden,
    Key,
    Membership,
    Primitive,
    RoleClash,
    RoleInclusion,
    normal,
)


class Symbols(NamedTuple):
    """`owl:sameAs` is given wherever elements may have to merge."""

    needed: list[Predicate]
    given: list[Predicate]
    # What it gives to the unnamed elements that it makes. If it makes any, owl:Thing is among it.
    unnamed: list[Predicate]
    names: list[Name]  # to which it can lead from other elements


def symbols(axiom: Primitive) -> Symbols:
    found = Symbols([], [], [], [])
    match axiom:
        case Everywhere(expression):
            _collect(expression, found, False)
        case Membership(individual, expression):
            found.unnamed.extend([THING] * isinstance(individual, Unnamed))
            _collect(expression, found, isinstance(individual, Unnamed))
        case RoleInclusion(chain, role):
            found.needed.extend(link.predicate for link in chain)
            found.given.append(role.predicate)
        case RoleClash(first, second):
            found.needed.extend((first.predicate, second.predicate))
        case Key(expression, roles):
            _collect(normal(expression, False), found, False)
            found.needed.extend(role.predicate for role in roles)
            found.given.append(SAME)
        case Distinct():
            found.needed.append(SAME)
        case Forbidden(atom):
            found.needed.append(atom.predicate)
        case Asserted(atom):
            found.given.append(atom.predicate)
    return found


def _collect(expression: Expression, found: Symbols, below: bool) -> None:
    def give(*predicates: Predicate, unnamed: bool = below) -> None:
        found.given.extend(predicates)
        found.unnamed.extend(predicates if unnamed else ())

    match expression:
        case Predicate() if expression not in (THING, NOTHING):
            give(expression)
        case And(operands) | Or(operands):
            for operand in operands:
                _collect(operand, found, below)
        case Complement(Predicate() as named):
            found.needed.append(named)
        case Complement(HasSelf(role)):
            found.needed.append(role.predicate)
        case Complement(OneOf()):
            found.needed.append(SAME)
        case OneOf(members):
            give(SAME)
            found.names.extend(members)
        case Restriction("some", role, OneOf(members)):
            give(role.predicate)
            found.names.extend(members)
        case HasSelf(role):
            give(role.predicate)
        case Restriction("only", role, filler):
            found.needed.append(role.predicate)
            _collect(filler, found, below)
        case Restriction("max", role, filler):
            found.needed.append(role.predicate)
            give(SAME)
            _collect(normal(filler, False), found, below)
        case Restriction(_, role, filler):
            found.unnamed.append(THING)
            give(role.predicate, unnamed=True)
            _collect(filler, found, True)


def is_local(axiom: Primitive, inhabited: Container[Predicate]) -> bool:
    """Whether it holds as soon as all other classes and properties are empty.

    Without `owl:sameAs` among the inhabited, it speaks of elements that are no nominals.
    """
    match axiom:
        case Membership(Unnamed(), _) | Asserted() | Distinct():
            return False
        case Everywhere(expression) | Membership(_, expression):
            return _is_everything(expression, inhabited)
        case Key(expression, roles):
            empty = any(role.predicate not in inhabited for role in roles)
            return empty or _is_everything(normal(expression, False), inhabited)
    return any(x != SAME and x not in inhabited for x in symbols(axiom).needed)


def _is_everything(expression: Expression, inhabited: Container[Predicate]) -> bool:
    match expression:
        case And(operands) | Or(operands):
            join = all if isinstance(expression, And) else any
            return join(_is_everything(operand, inhabited) for operand in operands)
        case Complement(Predicate() as named):
            return named not in inhabited
        case Complement(HasSelf(role)):
            return role.predicate not in inhabited
        case Complement(OneOf()):
            return SAME not in inhabited
        case Restriction("only" | "max" as quantifier, role, filler):
            met = filler if quantifier == "only" else normal(filler, False)
            return role.predicate not in inhabited or _is_everything(met, inhabited)
    return expression == THING
