"""The value spaces of the datatypes of OWL 2."""

import math
from decimal import Decimal

from pyoxigraph import Literal

from rdfprob.model.terms import OWL, RDF, RDFS, XSD
from rdfprob.model.times import DATE_TIME, DAY_TIME, DURATION, DURATIONS, YEAR_MONTH
from rdfprob.model.values import (
    DECIMAL,
    INTEGER,
    INTEGER_RANGES,
    RATIONAL,
    STRING,
    STRING_FORMS,
    value_of,
    well_formed,
)

LITERAL = RDFS + "Literal"
PLAIN, TAGGED = RDF + "PlainLiteral", RDF + "langString"
REAL, URI = OWL + "real", XSD + "anyURI"
HEX, BASE64 = XSD + "hexBinary", XSD + "base64Binary"

_PARENTS = {
    INTEGER: DECIMAL,
    DECIMAL: RATIONAL,
    RATIONAL: REAL,
    STRING: PLAIN,
    TAGGED: PLAIN,
    DATE_TIME + "Stamp": DATE_TIME,
    DAY_TIME: DURATION,
    YEAR_MONTH: DURATION,
    **dict(zip(list(STRING_FORMS)[1:], STRING_FORMS, strict=False)),
}
_OTHERS = {LITERAL, PLAIN, REAL} | {
    RDF + name for name in ("XMLLiteral", "HTML", "JSON", "dirLangString")
}
_EVERY_VALUE = (LITERAL, XSD + "anySimpleType", XSD + "anyAtomicType", XSD + "anyType")


def is_datatype(iri: str) -> bool:
    return iri.startswith(XSD) or iri in _PARENTS or iri in _OTHERS


def family(datatype: str) -> str:
    """The largest datatype around this one. Different families share no value."""
    datatype = INTEGER if datatype in INTEGER_RANGES else datatype
    while datatype in _PARENTS:
        datatype = _PARENTS[datatype]
    return datatype


def includes(outer: str, inner: str) -> bool:
    if inner in INTEGER_RANGES:
        if outer in INTEGER_RANGES:
            return integer_range(outer, inner) == INTEGER_RANGES[inner]
        inner = INTEGER
    while inner != outer and inner in _PARENTS:
        inner = _PARENTS[inner]
    return outer == inner or outer in _EVERY_VALUE


def integer_range(*datatypes: str) -> tuple[float, float]:
    """The integers that some integer datatypes share."""
    ranges = [INTEGER_RANGES.get(datatype, (-math.inf, math.inf)) for datatype in datatypes]
    return max(low for low, _ in ranges), min(high for _, high in ranges)


def are_disjoint(first: str, second: str) -> bool:
    if first in INTEGER_RANGES and second in INTEGER_RANGES:
        low, high = integer_range(first, second)
        return low > high
    if {first, second} == {DAY_TIME, YEAR_MONTH}:
        return False  # both have the duration zero
    return not includes(first, second) and not includes(second, first)


def contains(datatype: str, literal: Literal) -> bool:
    """Whether the value of a canonical literal belongs to the datatype."""
    own = literal.datatype.value
    if well_formed(literal) is None:
        return datatype == LITERAL
    if own == INTEGER and datatype in INTEGER_RANGES:
        low, high = map(Decimal, INTEGER_RANGES[datatype])
        return low <= Decimal(literal.value) <= high
    if own == STRING and datatype in STRING_FORMS:
        return STRING_FORMS[datatype].fullmatch(literal.value) is not None
    if own == DATE_TIME and datatype == DATE_TIME + "Stamp":
        return value_of(literal)[0] != DATE_TIME
    if own == DURATION and datatype in DURATIONS:
        return literal.value == "PT0S" or DURATIONS[datatype].fullmatch(literal.value) is not None
    return includes(datatype, own)
