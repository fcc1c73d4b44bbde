"""The values of literals: when two are one (OWL), and how they compare and add up (SPARQL)."""

import math
import operator
import re
import struct
from collections.abc import Callable
from datetime import date
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from functools import lru_cache
from typing import Any

from pyoxigraph import Literal, NamedNode

from rdfprob.model.terms import RDF, XSD, Function, Term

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

INTEGER, DECIMAL, FLOAT, DOUBLE, STRING, BOOLEAN, DATE, DATE_TIME = (
    XSD + name
    for name in ("integer", "decimal", "float", "double", "string", "boolean", "date", "dateTime")
)
# What #max and #min give for the empty set, as in clingo.
INFIMUM, SUPREMUM = Function("#inf"), Function("#sup")

_EXACT = Context(prec=MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX)
_QUOTIENT = Context(prec=34, Emin=MIN_EMIN, Emax=MAX_EMAX)
_WHOLE = re.compile(r"[+-]?[0-9]+")
_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)")
NUMERAL = re.compile(_DECIMAL.pattern + r"([eE][+-]?[0-9]{1,9})?")
_MOMENT = re.compile(
    r"(-?[0-9]{4,12})-([0-9]{2})-([0-9]{2})(?:T([0-9]{2}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?))?"
    r"(Z|[+-][0-9]{2}:[0-9]{2})?"
)
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_DAY = 86400


def typed(text: str, datatype: str) -> Literal:
    return Literal(text, datatype=NamedNode(datatype))


def number(value: Decimal | int) -> Literal:
    """The one literal that stands for an exact number."""
    text = format(_EXACT.normalize(Decimal(value)), "f") if value else "0"
    return typed(text, DECIMAL if "." in text else INTEGER)


def _floating(value: float, datatype: str) -> Literal:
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


def _moment(text: str, datatype: str) -> tuple[Decimal, int | None] | None:
    """Seconds of local time, and the zone's offset if there is one."""
    match = _MOMENT.fullmatch(text)
    if match is None or (match[4] is None) != (datatype == DATE):
        return None
    # The calendar repeats every 400 years, which brings any year into Python's range.
    cycles, year = divmod(int(match[1]), 400)
    try:
        days = date(year + 400, int(match[2]), int(match[3])).toordinal() + 146097 * cycles
    except ValueError:
        return None
    clock = _EXACT.add(3600 * int(match[4] or 0) + 60 * int(match[5] or 0), Decimal(match[6] or 0))
    zone = match[7] and match[7].replace("Z", "+00:00")
    offset = int(zone[0] + "60") * (60 * int(zone[1:3]) + int(zone[4:])) if zone else None
    return (_EXACT.add(days * _DAY, clock), offset) if clock <= _DAY else None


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
        fits = NUMERAL.fullmatch(text) or text in ("INF", "+INF", "-INF", "NaN")  # type: ignore[assignment]
        return _floating(float(text), datatype) if fits else None
    if datatype == BOOLEAN:
        return Literal(_TRUTH[text]) if text in _TRUTH else None
    if datatype in (DATE, DATE_TIME, DATE_TIME + "Stamp"):
        moment = _moment(text, datatype)
        if moment is None or (moment[1] is None and datatype.endswith("Stamp")):
            return None
        text = re.sub(r"(\.[0-9]*[1-9])0+(?![0-9])|\.0+(?![0-9])", r"\1", text)
        return typed(re.sub(r"[+-]00:00$", "Z", text), datatype.removesuffix("Stamp"))
    if datatype == XSD + "hexBinary":
        return typed(text.upper(), datatype) if re.fullmatch(r"([0-9a-fA-F]{2})*", text) else None
    if datatype == RDF + "PlainLiteral":
        text, at, language = literal.value.rpartition("@")
        try:
            return Literal(text, language=language or None) if at else None
        except ValueError:
            return None
    return literal


def canonical(literal: Literal) -> Literal:
    """An ill-formed literal equals only itself."""
    found = well_formed(literal)
    return literal if found is None else found


def value_of(term: Term) -> tuple[str, Any]:
    """The family of values that a term can be ordered within, and its value there."""
    if isinstance(term, NamedNode):
        return "iri", term.value
    if isinstance(term, Function):
        return "term", (len(term.args), term.name, tuple(map(rank, term.args)))
    if not isinstance(term, Literal) or well_formed(term) is None:
        return "other", str(term)
    datatype = term.datatype.value
    if datatype in (INTEGER, DECIMAL):
        return "number", Decimal(term.value)
    if datatype in (FLOAT, DOUBLE):
        return "number", _single(float(term.value)) if datatype == FLOAT else float(term.value)
    if datatype in (DATE, DATE_TIME) and (moment := _moment(term.value, datatype)):
        return datatype + " with a zone" * (moment[1] is not None), _EXACT.subtract(
            moment[0], moment[1] or 0
        )
    if datatype in (STRING, BOOLEAN) or term.language:
        return f"{datatype}@{term.language}", term.value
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
        return _floating(a / b if b else a * math.copysign(math.inf, b), datatype)
    return _floating({"+": a + b, "-": a - b, "*": a * b}[symbol], datatype)
