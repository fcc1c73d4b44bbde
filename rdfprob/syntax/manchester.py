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
from rdfprob.model.terms import THING, class_named, property_named
from rdfprob.syntax.tokens import Tokens

_QUANTIFIERS = ("some", "only", "value", "Self", "min", "max", "exactly")


def expression(tokens: Tokens) -> Expression:
    with tokens.nested():
        operands = [_conjunction(tokens)]
        while tokens.accept("or"):
            operands.append(_conjunction(tokens))
    return operands[0] if len(operands) == 1 else Or(frozenset(operands))


def _conjunction(tokens: Tokens) -> Expression:
    operands = [_primary(tokens)]
    while tokens.accept("and", "that"):
        operands.append(_primary(tokens))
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
        members = [tokens.constant()]
        while tokens.accept(","):
            members.append(tokens.constant())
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


def role(tokens: Tokens) -> Role:
    inverted = tokens.accept("inverse")
    bracketed = inverted and tokens.accept("(")
    token, iri = tokens.peek(), tokens.iri().value
    if not vocabulary.is_data_property(iri):
        tokens.fail("this property has a meaning of its own in OWL or rdfprob", token)
    if bracketed:
        tokens.expect(")")
    return Role(property_named(iri), inverted)


def _restriction(tokens: Tokens, on: Role) -> Expression:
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
