"""The values of literals: when two are one (OWL), and how they compare and add up (SPARQL)."""

import math
import operator
import re
import struct
from collections.abc import Callable, Iterator
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode

from rdfprob.model.terms import OWL, RDF, XSD, Function, Term
from rdfprob.model.times import DURATION, DURATIONS, MOMENTS, duration, moment

INTEGER_RANGES: dict[str, tuple[float, float]] = {
    XSD + "integer": (-math.inf, math.inf),
    XSD + "nonNegativeInteger": (0, math.inf),
    XSD + "positiveInteger": (1, math.inf),
    XSD + "nonPositiveInteger": (-math.inf, 0),
    XSD + "negativeInteger": (-math.inf, -1),
}
for _name, _bits in (("byte", 8), ("short", 16), ("int", 32), ("long", 64)):
    INTEGER_RANGES[XSD + _name] = (-(2 ** (_bits - 1)), 2 ** (_bits - 1) - 1)
    INTEGER_RANGES[XSD + "unsigned" + _name.title()] = (0, 2**_bits - 1)

# Each of these is a subset of the one before it.
STRING_FORMS = {
    XSD + "string": re.compile(r".*", re.S),
    XSD + "normalizedString": re.compile(r"[^\r\n\t]*"),
    XSD + "token": re.compile(r"([^\r\n\t ]+( [^\r\n\t ]+)*)?"),
    XSD + "NMTOKEN": re.compile(r"[\w.:·-]+"),
    XSD + "Name": re.compile(r"([^\W\d]|:)[\w.:·-]*"),
    XSD + "NCName": re.compile(r"[^\W\d][\w.·-]*"),
    XSD + "language": re.compile(r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"),
}

INTEGER, DECIMAL, FLOAT, DOUBLE, STRING, BOOLEAN = (
    XSD + name for name in ("integer", "decimal", "float", "double", "string", "boolean")
)
NUMERIC_TYPES = frozenset((*INTEGER_RANGES, DECIMAL, FLOAT, DOUBLE))
RATIONAL = OWL + "rational"
# What #max and #min give for the empty set, as in clingo.
INFIMUM, SUPREMUM = Function("#inf"), Function("#sup")

_EXACT = Context(prec=MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX)
_QUOTIENT = Context(prec=34, Emin=MIN_EMIN, Emax=MAX_EMAX)
_WHOLE = re.compile(r"[+-]?[0-9]+")
_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)")
NUMERAL = re.compile(_DECIMAL.pattern + r"([eE][+-]?[0-9]{1,9})?")
_FRACTION = re.compile(r"[+-]?[0-9]{1,1000}/(?=0*[1-9])[0-9]{1,1000}")
_BASE64 = re.compile(r"(?:[^\W_]|[+/])*(?:[AEIMQUYcgkosw048]=|[AQgw]==)?", re.ASCII)
TRUTH_VALUES = {"true": True, "1": True, "false": False, "0": False}


def typed(text: str, datatype: str) -> Literal:
    return Literal(text, datatype=NamedNode(datatype))


def number(value: Decimal | int) -> Literal:
    """The one literal that stands for an exact number."""
    text = format(_EXACT.normalize(Decimal(value)), "f") if value else "0"
    return typed(text, DECIMAL if "." in text else INTEGER)


def floating(value: float, datatype: str) -> Literal:
    if datatype == FLOAT:
        value = _single(value)
        shortest = (float(f"{value:.{digits}g}") for digits in range(1, 10))
        value = next((short for short in shortest if _single(short) == value), value)
    return typed(repr(value).replace("inf", "INF").replace("nan", "NaN"), datatype)


def _single(value: float) -> float:
    try:
        return float(struct.unpack("f", struct.pack("f", value))[0])
    except OverflowError:
        return math.copysign(math.inf, value)


def rational(value: Fraction) -> Literal:
    if pow(10, value.denominator.bit_length(), value.denominator):
        return typed(str(value), RATIONAL)
    return number(Context(prec=5000).divide(value.numerator, value.denominator))


def decimals_between(low: Fraction, high: Fraction) -> Iterator[Fraction]:
    """Endlessly many decimals of an open interval, if it has any. None of them is whole."""
    scale = 1
    while low < high:
        scale *= 10
        inside = range(math.floor(low * scale) + 1, math.ceil(high * scale))
        yield from (Fraction(digits, scale) for digits in inside if digits % 10)


@lru_cache(maxsize=1 << 16)
def well_formed(literal: Literal) -> Literal | None:
    """The one spelling of a literal's OWL value, or None if its datatype has no such value."""
    datatype, text = literal.datatype.value, literal.value.strip(" \t\r\n")
    if datatype in STRING_FORMS:
        return Literal(literal.value) if STRING_FORMS[datatype].fullmatch(literal.value) else None
    if datatype in INTEGER_RANGES:
        low, high = map(Decimal, INTEGER_RANGES[datatype])
        fits = _WHOLE.fullmatch(text) and low <= Decimal(text) <= high
        return number(Decimal(text)) if fits else None
    if datatype == DECIMAL:
        return number(Decimal(text)) if _DECIMAL.fullmatch(text) else None
    if datatype in (FLOAT, DOUBLE):
        spelt = NUMERAL.fullmatch(text) or text in ("INF", "+INF", "-INF", "NaN")
        return floating(float(text), datatype) if spelt else None
    if datatype == RATIONAL:
        return rational(Fraction(text)) if _FRACTION.fullmatch(text) else None
    if datatype == BOOLEAN:
        return Literal(TRUTH_VALUES[text]) if text in TRUTH_VALUES else None
    if datatype in MOMENTS:
        when = moment(text, datatype)
        return typed(when.spelling, datatype.removesuffix("Stamp")) if when else None
    if datatype in DURATIONS:
        length = duration(text, datatype)
        return typed(length.spelling, DURATION) if length else None
    if datatype == XSD + "base64Binary":
        text = "".join(text.split())
        return typed(text, datatype) if _BASE64.fullmatch(text) and len(text) % 4 == 0 else None
    if datatype == XSD + "hexBinary":
        return typed(text.upper(), datatype) if re.fullmatch(r"([0-9a-fA-F]{2})*", text) else None
    if datatype == RDF + "XMLLiteral":
        return _xml(literal)
    if datatype == RDF + "PlainLiteral":
        text, at, language = literal.value.rpartition("@")
        try:
            return Literal(text, language=language or None) if at else None
        except ValueError:
            return None
    return literal


def _xml(literal: Literal) -> Literal | None:
    from xml.etree.ElementTree import ParseError, canonicalize

    try:
        text = canonicalize(f"<x>{literal.value}</x>", with_comments=True)
    except ParseError:
        return None
    return Literal(text[len("<x>") : -len("</x>")], datatype=literal.datatype)


def canonical(literal: Literal) -> Literal:
    """An ill-formed literal equals only itself."""
    found = well_formed(literal)
    return literal if found is None else found


def value_of(term: Term) -> tuple[str, Any]:
    """The family of values that a term can be ordered within, and its value there."""
    if isinstance(term, NamedNode | BlankNode):
        return "individual", (isinstance(term, NamedNode), term.value)
    if isinstance(term, Function):
        return "term", (len(term.args), term.name, tuple(map(rank, term.args)))
    if not isinstance(term, Literal) or well_formed(term) is None:
        return "other", str(term)
    datatype = term.datatype.value
    if datatype in (INTEGER, DECIMAL):
        return "number", Decimal(term.value)
    if datatype in (FLOAT, DOUBLE):
        return "number", _single(float(term.value)) if datatype == FLOAT else float(term.value)
    if datatype == RATIONAL:
        return "number", _QUOTIENT.divide(*Fraction(term.value.strip()).as_integer_ratio())
    if datatype in MOMENTS and (when := moment(term.value, datatype)):
        return datatype + " with a zone" * when.has_zone, when.seconds
    length = duration(term.value, datatype) if datatype in DURATIONS else None
    if length and not (length.months and length.seconds):
        return ("months", length.months) if length.months else ("seconds", length.seconds)
    if datatype in (STRING, BOOLEAN) or term.language:
        return f"{datatype}@{term.language}--{term.direction}", term.value
    return "other", str(term)


def rank(term: Term) -> tuple[int, str, Any]:
    """A total order for #min and #max: numbers first, as in clingo."""
    if term in (INFIMUM, SUPREMUM):
        return (-1 if term == INFIMUM else 3), "", 0
    family, value = value_of(term)
    if value != value:
        return 1, "NaN", 0
    return {"number": 0, "term": 2}.get(family, 1), family, value


_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def _promoted(left: Term, right: Term) -> tuple[str, Any, Any]:
    """Two numbers, in the type to which SPARQL promotes them."""
    assert isinstance(left, Literal) and isinstance(right, Literal)
    types = left.datatype.value, right.datatype.value
    a, b = value_of(left)[1], value_of(right)[1]
    if DOUBLE in types:
        return DOUBLE, float(a), float(b)
    return (FLOAT, _single(float(a)), _single(float(b))) if FLOAT in types else (DECIMAL, a, b)


def compare(relation: str, left: Term, right: Term) -> bool:
    """Values that cannot be compared are unequal, and neither is less than the other."""
    if relation == "!=":
        return not compare("=", left, right)
    holds = _ORDERS[relation]
    if {left, right} & {INFIMUM, SUPREMUM}:
        return holds(rank(left), rank(right))
    (family, a), (other, b) = value_of(left), value_of(right)
    if {family, other} == {"months", "seconds"}:
        # Months differ in length, so only their sign is compared with a number of seconds.
        return a * b <= 0 and holds(a, b)
    if family != other:
        # A time without a zone may lie 14 hours either way.
        vague = family.split()[0] == other.split()[0]
        return vague and abs(a - b) > 14 * 3600 and holds(a, b)
    if family == "number":
        _, a, b = _promoted(left, right)
    return holds(a, b) if family != "other" or relation == "=" else False


def calculate(symbol: str, left: Term, right: Term) -> Literal | None:
    """The result of + - * or /, or None where SPARQL has an error."""
    if value_of(left)[0] != "number" or value_of(right)[0] != "number":
        return None
    datatype, a, b = _promoted(left, right)
    if datatype == DECIMAL:
        if symbol == "/":
            return number(_QUOTIENT.divide(a, b)) if b else None
        return number({"+": _EXACT.add, "-": _EXACT.subtract, "*": _EXACT.multiply}[symbol](a, b))
    if symbol == "/":
        return floating(a / b if b else a * math.copysign(math.inf, b), datatype)
    return floating({"+": a + b, "-": a - b, "*": a * b}[symbol], datatype)
