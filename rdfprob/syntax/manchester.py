"""Class expressions in the Manchester syntax of OWL 2."""

from rdfprob.model import vocabulary
from rdfprob.model.axioms import (
    And,
    Complement,
    Datatype,
    Expression,
    HasSelf,
    OneOf,
    Or,
    Restriction,
    Role,
)
from rdfprob.model.datatypes import is_datatype
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.terms import SAME, THING, Predicate, class_named, property_named
from rdfprob.syntax.tokens import Tokens

_QUANTIFIERS = ("some", "only", "value", "Self", "min", "max", "exactly")


def expression(tokens: Tokens) -> Expression:
    with tokens.nested():
        operands = tokens.separated(lambda: _conjunction(tokens), "or")
    return operands[0] if len(operands) == 1 else Or(frozenset(operands))


def _conjunction(tokens: Tokens) -> Expression:
    operands = tokens.separated(lambda: _primary(tokens), "and", "that")
    return operands[0] if len(operands) == 1 else And(frozenset(operands))


def _primary(tokens: Tokens) -> Expression:
    if tokens.accept("not"):
        with tokens.nested():
            return Complement(_primary(tokens))
    if tokens.accept("("):
        inner = expression(tokens)
        tokens.expect(")")
        return inner
    if tokens.accept("{"):
        members = tokens.separated(tokens.constant, ",")
        tokens.expect("}")
        return OneOf(frozenset(members))
    if tokens.at("inverse") or tokens.at(*_QUANTIFIERS, ahead=1):
        with tokens.nested():
            return _restriction(tokens, role(tokens))
    token, iri = tokens.peek(), tokens.iri().value
    if is_datatype(iri):
        if tokens.at("["):
            tokens.fail("datatype facets are not supported", error=UnsupportedError)
        return Datatype(iri)
    if iri in vocabulary.RESERVED_CLASSES:
        tokens.fail("this class has a meaning of its own in OWL or rdfprob", token)
    return THING if iri in vocabulary.TOP_CLASSES else class_named(iri)


def named_property(tokens: Tokens) -> Predicate:
    token, iri = tokens.peek(), tokens.iri().value
    if not vocabulary.is_data_property(iri):
        tokens.fail("this property has a meaning of its own in OWL or rdfprob", token)
    return property_named(iri)


def role(tokens: Tokens) -> Role:
    inverted = tokens.accept("inverse")
    bracketed = inverted and tokens.accept("(")
    predicate = named_property(tokens)
    if bracketed:
        tokens.expect(")")
    return Role(predicate, inverted)


def _restriction(tokens: Tokens, on: Role) -> Expression:
    if on.predicate == SAME:
        tokens.fail("owl:sameAs cannot be restricted; write {name} for an individual")
    if not tokens.at(*_QUANTIFIERS):
        tokens.unexpected(" or ".join(_QUANTIFIERS))
    quantifier = tokens.take().text
    if quantifier == "Self":
        return HasSelf(on)
    if quantifier == "value":
        return Restriction("some", on, OneOf(frozenset([tokens.constant()])))
    if quantifier in ("some", "only"):
        return Restriction(quantifier, on, _primary(tokens))
    if not (tokens.peek().text.isdecimal() and len(tokens.peek().text) < 20):
        tokens.unexpected("a whole number")
    count = int(tokens.take().text)
    qualified = tokens.peek().kind == "iri" or tokens.at("not", "(", "{", "inverse")
    return Restriction(quantifier, on, _primary(tokens) if qualified else THING, count)
