"""Terms, axioms and events as people read them."""

import re
from collections.abc import Mapping
from typing import Any

from pyoxigraph import Literal, NamedNode, Triple

from rdfprob.model.axioms import (
    And,
    Axiom,
    Complement,
    Datatype,
    Facets,
    HasSelf,
    OneOf,
    Or,
    Restriction,
    Role,
)
from rdfprob.model.events import AllOf, AnyOf, Choice, Not
from rdfprob.model.terms import KNOWN_PREFIXES, Atom, Function, Predicate
from rdfprob.model.values import BOOLEAN, DECIMAL, DOUBLE, INTEGER, NUMERAL, STRING
from rdfprob.syntax.manchester import FACET_WORDS

_SPLIT = re.compile(r"(.*[#/:])((?:\w(?:[\w.-]*[\w-])?)?)", re.S)


def printable(text: str) -> str:
    """Data must not move a cursor, turn the direction of text, or make XML ill-formed."""
    if text.isprintable():
        return text
    return "".join(x if x.isprintable() else repr(x)[1:-1] for x in text)


class Printer:
    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._labels = {iri: label for label, iri in {**prefixes, **KNOWN_PREFIXES}.items()}

    def iri(self, iri: str) -> str:
        match = _SPLIT.fullmatch(iri)
        if match and match[1] in self._labels:
            return f"{self._labels[match[1]]}:{match[2]}"
        return f"<{iri}>"

    def atom(self, atom: Atom) -> str:
        """As in rule text."""
        return self(atom.predicate) + (f"({self._list(atom.args)})" if atom.args else "")

    def __call__(self, item: Any) -> str:
        """Assertions as triples, and class expressions in Manchester syntax."""
        match item:
            case NamedNode():
                return self.iri(item.value)
            case Literal():
                return self._literal(item)
            case Triple():
                return f"<<( {self._list(item, ' ')} )>>"
            case Function(name, args):
                return f"{name}({self._list(args)})" if args else name
            case Predicate():
                return self.iri(str(item.name)) if item.is_named else str(item.name)
            case Atom(predicate, (member,)) if predicate.is_named:
                return f"{self(member)} a {self(predicate)}"
            case Atom(predicate, (source, target)) if predicate.is_named:
                return self._list((source, predicate, target), " ")
            case Atom():
                return self.atom(item)
            case Role(predicate, inverted):
                return "inverse " * inverted + self(predicate)
            case Axiom():
                return self._axiom(item)
            case Choice():
                return self(item.node)
            case AllOf(members) | AnyOf(members):
                return f"{'all' if isinstance(item, AllOf) else 'any'} of ({self._list(members)})"
            case Not(member):
                return f"not ({self(member)})"
            case frozenset():
                return f"({', '.join(sorted(map(self, item)))})"
            case tuple():
                return f"({self._list(item)})"
        return self._expression(item)

    def _list(self, items: Any, separator: str = ", ") -> str:
        return separator.join(map(self, items))

    def _literal(self, literal: Literal) -> str:
        datatype, text = literal.datatype.value, literal.value
        if datatype == BOOLEAN or (
            datatype in (INTEGER, DECIMAL, DOUBLE) and NUMERAL.fullmatch(text)
        ):
            return text
        if datatype == STRING or literal.language:
            return str(literal)
        return f"{Literal(text)}^^{self.iri(datatype)}"

    def _expression(self, item: Any) -> str:
        match item:
            case Datatype(iri):
                return self.iri(iri)
            case Facets(datatype, facets):
                shown = sorted(f"{FACET_WORDS.get(x) or self.iri(x)} {self(y)}" for x, y in facets)
                return f"{self(datatype)}[{', '.join(shown)}]"
            case And(operands) | Or(operands):
                word = " and " if isinstance(item, And) else " or "
                return f"({word.join(sorted(map(self, operands)))})"
            case Complement(operand):
                return f"(not {self(operand)})"
            case OneOf(members):
                return "{" + self(members)[1:-1] + "}"
            case HasSelf(role):
                return f"({self(role)} Self)"
            case Restriction(quantifier, role, filler, count):
                shown_count = "" if quantifier in ("some", "only") else f" {count}"
                return f"({self(role)} {quantifier}{shown_count} {self(filler)})"
        return str(item)

    def _axiom(self, axiom: Axiom) -> str:
        kind, operands = axiom.kind, axiom.operands
        if kind == "NegativePropertyAssertion":
            return f"not ({self(operands[0])})"
        if kind == "coherent":
            return f"{self(operands[0])} has a member (prob:coherent)"
        if kind.endswith("Property") and kind[0].isupper():
            return f"{self(operands[0])} a owl:{kind}"
        rdfs = kind in ("subClassOf", "subPropertyOf", "domain", "range")
        word = "a" if kind == "type" else f"{'rdfs' if rdfs else 'owl'}:{kind}"
        shown = list(map(self, operands))
        if isinstance(operands, frozenset):
            shown = sorted(shown) * (2 if len(shown) == 1 else 1)
        return f" {word} ".join(shown)
