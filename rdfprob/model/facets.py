"""The facets of OWL 2: which datatypes take them, and which values satisfy them."""

import operator
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from pyoxigraph import Literal

from rdfprob.model.axioms import Datatype, Facets
from rdfprob.model.datatypes import BASE64, HEX, PLAIN, REAL, TAGGED, URI, contains, family
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.patterns import pattern
from rdfprob.model.terms import KNOWN_PREFIXES, PROB, RDF, XSD, Name
from rdfprob.model.times import DURATION, MOMENTS
from rdfprob.model.values import (
    BOOLEAN,
    DOUBLE,
    FLOAT,
    RATIONAL,
    STRING,
    canonical,
    compare,
    floating,
    value_of,
)

ORDERS = {
    XSD + "minInclusive": ">=",
    XSD + "minExclusive": ">",
    XSD + "maxInclusive": "<=",
    XSD + "maxExclusive": "<",
}
LENGTHS = {XSD + "length": "=", XSD + "minLength": ">=", XSD + "maxLength": "<="}
PATTERN, LANGUAGE_RANGE = XSD + "pattern", RDF + "langRange"
# A literal of this datatype stands for an irrational just above the fraction that it spells.
IRRATIONAL = PROB + "irrational"

_OUTSIDE_OWL = {
    XSD + name
    for name in ["totalDigits", "fractionDigits", "whiteSpace", "enumeration", "explicitTimezone"]
}
FACETS = frozenset({*ORDERS, *LENGTHS, PATTERN, LANGUAGE_RANGE, *_OUTSIDE_OWL})
_ORDERED, _SIZED = {REAL, FLOAT, DOUBLE, *MOMENTS}, {PLAIN, URI, HEX, BASE64}
_HOLDS = {
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_RANGE = re.compile(r"([a-z]{1,8}|\*)(-([a-z0-9]{1,8}|\*))*", re.I | re.ASCII)


class Facet(NamedTuple):
    """A facet whose value has been checked and read."""

    family: str
    iri: str
    value: Any

    def admits(self, literal: Literal, length: int | None = None) -> bool:
        """For a literal of the facet's datatype. `length` overrides the literal's own."""
        if self.iri in LENGTHS:
            size = _length(literal) if length is None else length
            return bool(_HOLDS[LENGTHS[self.iri]](size, self.value))
        if self.iri == PATTERN:
            return pattern(self.value).matches(literal.value)
        if self.iri == LANGUAGE_RANGE:
            return matched_subtags(self.value, literal.language or "") == len(self.value)
        if self.family in MOMENTS:
            return compare(ORDERS[self.iri], literal, self.value)
        holds = _HOLDS[ORDERS[self.iri]]
        if self.family != REAL:
            return bool(holds(value_of(literal)[1], self.value))
        above = literal.datatype.value == IRRATIONAL
        return bool(holds((_fraction(literal), above), (self.value, False)))


def _fraction(literal: Literal) -> Fraction:
    if literal.datatype.value == REAL:
        raise UnsupportedError(f"{literal} cannot be compared: owl:real has no literals")
    return Fraction(literal.value if "/" in literal.value else Decimal(literal.value))


def _length(literal: Literal) -> int:
    datatype, text = literal.datatype.value, literal.value
    if datatype == BASE64:
        return len(text.rstrip("=")) * 3 // 4
    return len(text) // 2 if datatype == HEX else len(text)


def matched_subtags(language_range: tuple[str, ...], tag: str) -> int:
    """How far extended filtering (RFC 4647, section 3.3.2) gets through the range."""
    first, *rest = tag.lower().split("-")
    if not tag or language_range[0] not in ("*", first):
        return 0
    matched = 1
    for subtag in rest:
        if language_range[matched : matched + 1] == (subtag,):
            matched += 1
        elif len(subtag) == 1:
            break
    return matched


def _short(iri: str) -> str:
    known = (f"{x}:{iri[len(y) :]}" for x, y in KNOWN_PREFIXES.items() if iri.startswith(y))
    return next(known, f"<{iri}>")


@lru_cache(maxsize=1 << 12)
def checked(restriction: Facets) -> tuple[str, tuple[Facet, ...]]:
    """The datatype that is restricted, and the facets, with those of any restriction inside."""
    inner = restriction.datatype
    if not isinstance(inner, Datatype | Facets):
        raise UnsupportedError("facets on an enumeration or a combination are not supported")
    datatype, inherited = (inner.iri, ()) if isinstance(inner, Datatype) else checked(inner)
    return datatype, (*inherited, *_read(datatype, sorted(restriction.facets, key=str)))


def _read(datatype: str, facets: list[tuple[str, Name]]) -> Iterator[Facet]:
    kind = family(datatype)
    for iri, term in facets:
        place = f"the facet {_short(iri)} on {_short(datatype)}"
        if iri not in FACETS:
            raise InputError(f"{_short(iri)} is not a facet")
        if (
            iri in _OUTSIDE_OWL
            or kind not in (*_ORDERED, *_SIZED, BOOLEAN, DURATION)
            or (iri == PATTERN and kind not in (PLAIN, URI))
            or (iri in ORDERS and kind == DURATION)
        ):
            raise UnsupportedError(f"{place} is not supported")
        if iri == LANGUAGE_RANGE:
            fits = datatype in (PLAIN, TAGGED)
        else:
            fits = kind in (_ORDERED if iri in ORDERS else _SIZED)
        if not fits:
            raise InputError(f"the facet {_short(iri)} does not apply to {_short(datatype)}")
        value = _value(kind, iri, canonical(term)) if isinstance(term, Literal) else None
        if value is None:
            wanted = f"a value of {_short(RATIONAL if kind == REAL else kind)}"
            if iri not in ORDERS:
                wanted = "a non-negative integer" if iri in LENGTHS else "a string"
            wanted = "a language range" if iri == LANGUAGE_RANGE else wanted
            shown = re.sub(r"\^\^<([^<]*)>$", lambda x: "^^" + _short(x[1]), str(term))
            raise InputError(f"{place} needs {wanted}, not {shown}")
        yield Facet(kind, iri, value)


def _value(kind: str, iri: str, literal: Literal) -> Any:
    """None if the facet cannot take the literal."""
    if iri in LENGTHS:
        return int(_fraction(literal)) if contains(XSD + "nonNegativeInteger", literal) else None
    if iri == PATTERN:
        return pattern(literal.value).text if contains(STRING, literal) else None
    if iri == LANGUAGE_RANGE:
        first, *rest = literal.value.lower().split("-")
        is_range = contains(STRING, literal) and _RANGE.fullmatch(literal.value)
        return (first, *(subtag for subtag in rest if subtag != "*")) if is_range else None
    if kind == REAL:
        return _fraction(literal) if contains(RATIONAL, literal) else None
    if contains(kind, literal):
        return literal if kind in MOMENTS else value_of(literal)[1]
    if kind in (FLOAT, DOUBLE) and contains(XSD + "decimal", literal):
        # A bound such as 0 is common, and has one meaning as long as nothing is rounded.
        rounded = value_of(floating(float(literal.value), kind))[1]
        return rounded if rounded == _fraction(literal) else None
    return None
