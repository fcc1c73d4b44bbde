"""Class expressions and data ranges in the Manchester syntax of OWL 2."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from pyoxigraph import Literal, NamedNode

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
from rdfprob.model.errors import Error
from rdfprob.model.extreme_properties import EXTREME_PROPERTIES, plain_restriction
from rdfprob.model.terms import SAME, THING, Predicate, class_named, property_named
from rdfprob.model.values import DOUBLE, FLOAT, canonical, typed
from rdfprob.syntax.tokens import Token, Tokens

T = TypeVar("T")

_QUANTIFIERS = ("some", "only", "value", "Self", "min", "max", "exactly")
FACET_WORDS = {
    **{iri: iri.rpartition("#")[2] for iri in (*facets.LENGTHS, facets.PATTERN)},
    facets.LANGUAGE_RANGE: "langRange",
    **facets.ORDERS,
}
_FACETS = {word: iri for iri, word in FACET_WORDS.items()}


class Names(Protocol):
    """What a knowledge base declares."""

    def datatype(self, iri: str) -> Expression | None: ...

    def is_data_property(self, role: Role) -> bool: ...

    def filler(self, role: Role, filler: Expression) -> Expression: ...


class _Undeclared:
    def datatype(self, iri: str) -> Expression | None:
        return Datatype(iri) if is_datatype(iri) else None

    def is_data_property(self, role: Role) -> bool:
        return False

    def filler(self, role: Role, filler: Expression) -> Expression:
        return filler


UNDECLARED: Names = _Undeclared()


def expression(tokens: Tokens, names: Names = UNDECLARED) -> Expression:
    return _Parser(tokens, names).union()


def named_property(tokens: Tokens, also: tuple[str, ...] = ()) -> Predicate:
    token, iri = tokens.peek(), tokens.iri().value
    if not vocabulary.is_data_property(iri) and iri not in also:
        tokens.fail("this property has a meaning of its own in OWL or rdfprob", token)
    return property_named(iri)


def role(tokens: Tokens, also: tuple[str, ...] = ()) -> Role:
    inverted = tokens.accept("inverse")
    bracketed = inverted and tokens.accept("(")
    predicate = named_property(tokens, also)
    if bracketed:
        tokens.expect(")")
    return Role(predicate, inverted)


class _Parser:
    def __init__(self, tokens: Tokens, names: Names) -> None:
        self._tokens = tokens
        self._names = names

    def _at(self, token: Token, work: Callable[[], T]) -> T:
        """Gives an error of the work a place in the text."""
        try:
            return work()
        except Error as error:
            self._tokens.fail(str(error), token, type(error))

    def union(self) -> Expression:
        operands = self._tokens.nested(lambda: self._tokens.separated(self._intersection, "or"))
        return operands[0] if len(operands) == 1 else Or(frozenset(operands))

    def _intersection(self) -> Expression:
        operands = self._tokens.separated(self._primary, "and", "that")
        return operands[0] if len(operands) == 1 else And(frozenset(operands))

    def _primary(self) -> Expression:
        tokens, token = self._tokens, self._tokens.peek()
        if tokens.accept("not"):
            return Complement(tokens.nested(self._primary))
        if tokens.accept("("):
            inner = self.union()
            tokens.expect(")")
            return inner
        if tokens.accept("{"):
            members = tokens.separated(self._constant, ",")
            tokens.expect("}")
            return OneOf(frozenset(members))
        if tokens.at("inverse") or tokens.at(*_QUANTIFIERS, ahead=1):
            restriction = tokens.nested(lambda: self._restriction(role(tokens, EXTREME_PROPERTIES)))
            return self._at(token, lambda: plain_restriction(restriction))
        iri = tokens.iri().value
        datatype = self._at(token, lambda: self._names.datatype(iri))
        while tokens.accept("["):
            datatype = self._facets(datatype or Datatype(iri))
        if datatype is not None:
            return datatype
        if iri in vocabulary.RESERVED_CLASSES:
            tokens.fail("this class has a meaning of its own in OWL or rdfprob", token)
        return THING if iri in vocabulary.TOP_CLASSES else class_named(iri)

    def _constant(self, numerals: str | None = None) -> NamedNode | Literal:
        """`numerals` is the datatype of a bare number, and the suffix f makes that xsd:float."""
        tokens, start = self._tokens, self._tokens.position
        found = tokens.constant()
        spelling = tokens.since(start)
        if spelling[-1].kind == "number":
            numerals = FLOAT if tokens.accept("f", "F") else numerals
            if numerals:
                return canonical(typed("".join(token.text for token in spelling), numerals))
        return found

    def _facets(self, datatype: Expression) -> Expression:
        tokens, base = self._tokens, datatype
        while isinstance(base, Facets):
            base = base.datatype
        numerals = next((iri for iri in (FLOAT, DOUBLE) if base == Datatype(iri)), None)

        def facet() -> tuple[str, NamedNode | Literal]:
            token = tokens.peek()
            if token.kind != "iri" and not tokens.at(*_FACETS):
                tokens.unexpected(f"a facet ({', '.join(_FACETS)})")
            iri = tokens.iri().value if token.kind == "iri" else _FACETS[tokens.take().text]
            pair = iri, self._constant(numerals)
            self._at(token, lambda: facets.checked(Facets(datatype, frozenset([pair]))))
            return pair

        pairs = tokens.separated(facet, ",")
        tokens.expect("]")
        return Facets(datatype, frozenset(pairs))

    def _restriction(self, on: Role) -> Restriction | HasSelf:
        tokens = self._tokens
        if on.predicate == SAME:
            tokens.fail("owl:sameAs cannot be restricted; write {name} for an individual")
        if not tokens.at(*_QUANTIFIERS):
            tokens.unexpected(" or ".join(_QUANTIFIERS))
        quantifier, count = tokens.take().text, 1
        if quantifier == "Self":
            return HasSelf(on)
        if quantifier == "value":
            return Restriction("some", on, OneOf(frozenset([self._constant()])))
        if quantifier not in ("some", "only"):
            text = tokens.peek().text
            if not (text.isascii() and text.isdecimal() and len(text) < 20):
                tokens.unexpected("a whole number")
            count = int(tokens.take().text)
            if not (tokens.peek().kind == "iri" or tokens.at("not", "(", "{", "inverse")):
                anything = Datatype(LITERAL) if self._names.is_data_property(on) else THING
                return Restriction(quantifier, on, anything, count)
        return Restriction(quantifier, on, self._names.filler(on, self._primary()), count)
