"""Data ranges as sets, against brute force over a universe of literals."""

import math
import random
import re
from datetime import date, timedelta
from itertools import product

import pytest
from pyoxigraph import Literal

from rdfprob import InputError, UnsupportedError
from rdfprob.model.axioms import And, Complement, Datatype, Facets, OneOf, Or
from rdfprob.model.datatypes import are_disjoint, includes
from rdfprob.model.patterns import pattern
from rdfprob.model.terms import KNOWN_PREFIXES, NOTHING, THING
from rdfprob.model.value_sets import value_set
from rdfprob.model.values import INTEGER_RANGES, STRING_FORMS, canonical, typed, well_formed

MANY = 5000


def iri(name):
    label, _, local = name.rpartition(":")
    return KNOWN_PREFIXES.get(label or "xsd", "http://example.org/") + local


def lit(value, datatype=None):
    return canonical(typed(str(value), iri(datatype)) if datatype else Literal(value))


def of(datatype, **facets):
    pairs = frozenset(
        (iri("rdf:" * (name == "langRange") + name), x if isinstance(x, Literal) else lit(x))
        for name, x in facets.items()
    )
    return Facets(Datatype(iri(datatype)), pairs) if facets else Datatype(iri(datatype))


def both(*parts):
    return And(frozenset(parts))


def but(first, *others):
    return both(first, *map(Complement, others))


def between(datatype, low, high, kind="Inclusive"):
    return of(datatype, **{f"min{kind}": lit(low, datatype), f"max{kind}": lit(high, datatype)})


def listing(*members):
    return OneOf(frozenset(members))


NOON = "2020-01-01T12:00:00"
SIZES = [
    (THING, MANY),
    (NOTHING, 0),
    (listing(), 0),
    (Complement(of("rdfs:Literal")), 0),
    (of("byte"), 256),
    (both(of("nonNegativeInteger"), of("nonPositiveInteger")), 1),
    (but(of("unsignedByte"), of("byte"), listing(lit(200), lit(1))), 127),
    (of("integer", minExclusive=lit("1/3", "owl:rational"), maxExclusive=lit("3.5", "decimal")), 3),
    (between("decimal", 1, 1), 1),
    (between("decimal", "0.001", "0.0011", "Exclusive"), MANY),
    (but(of("owl:real", minInclusive=1, maxInclusive=2), of("owl:rational")), MANY),
    (but(of("owl:real", minInclusive=1, maxInclusive=1), of("owl:rational")), 0),
    (but(of("owl:rational", minInclusive=0, maxInclusive=1), of("decimal")), MANY),
    (between("float", 0, 0), 2),
    (between("float", "0", "1.401298464324817e-45", "Exclusive"), 0),
    (between("float", 16777216, 16777220), 3),
    (between("double", "-5e-324", "5e-324"), 4),
    (but(of("double"), between("double", "-INF", "INF")), 1),
    (of("double", minInclusive=lit("NaN", "double")), 0),
    (of("double", minInclusive=1, maxInclusive=1), 1),
    (both(of("float"), of("double")), 0),
    (but(of("boolean"), listing(lit(True))), 1),
    (of("string", length=0), 1),
    (of("rdf:PlainLiteral", length=0), MANY),
    (but(of("string", maxLength=2**31), of("string")), 0),
    (of("string", minLength=3, maxLength=2), 0),
    (of("string", pattern="a(b|c)"), 2),
    (of("string", pattern="(ab)*", minLength=3, maxLength=9), 3),
    (of("string", pattern="(ab)*", length=2001), 0),
    (of("string", pattern="[0-9]{3}"), 1000),
    (of("string", pattern="[a-z-[aeiou]]"), 21),
    (of("language", length=1), 52),
    (but(of("normalizedString", length=1), of("token")), 1),
    (but(of("Name", length=1), of("NCName")), 1),
    (of("anyURI", pattern="urn:[ab]"), 2),
    (but(of("rdf:PlainLiteral"), of("string"), of("rdf:PlainLiteral", langRange="*")), 0),
    (but(of("rdf:langString", langRange="en-GB"), of("rdf:langString", langRange="en")), 0),
    (but(of("rdf:langString", langRange="en"), of("rdf:langString", langRange="en-GB")), MANY),
    (both(of("rdf:langString", langRange="de"), of("rdf:langString", langRange="*-CH")), MANY),
    (both(of("rdf:langString", langRange="de"), of("rdf:langString", langRange="fr")), 0),
    (of("hexBinary", maxLength=1), 257),
    (of("base64Binary", length=1), 256),
    (between("dateTime", NOON + "Z", NOON + "Z"), 1681),
    (between("dateTime", NOON, NOON), 1),
    (between("dateTimeStamp", NOON + "Z", NOON + ".001Z", "Exclusive"), MANY),
    (but(between("dateTime", NOON + "Z", "2020-01-02T16:00:00Z"), of("dateTimeStamp")), 0),
    (but(between("dateTime", NOON + "Z", "2020-01-02T16:00:01Z"), of("dateTimeStamp")), MANY),
    (between("date", "2020-02-28", "2020-02-29"), 2),
    (between("date", "2020-01-01Z", "2020-01-01Z"), 1),
    (between("date", "2020-01-01+12:00", "2020-01-01+12:00"), 2),
    (between("gYear", "2020", "2022"), 3 + 1681),
    (between("gMonthDay", "--02-28", "--02-29"), 2),
    (between("time", "00:00:00Z", "00:00:00Z"), 841),
    (both(of("dayTimeDuration"), of("yearMonthDuration")), 1),
    (of("ex:unknown"), MANY),
    (both(of("ex:unknown"), Complement(of("string"))), MANY),
]


@pytest.mark.parametrize(("expression", "size"), SIZES)
def test_sizes(expression, size):
    values = value_set(expression)
    sample = values.sample(MANY)
    assert len(set(sample)) == len(sample) == size
    assert all(well_formed(x) == x and x in values for x in sample)


DATATYPES = [
    *INTEGER_RANGES,
    *STRING_FORMS,
    *map(
        iri,
        [
            "decimal",
            "float",
            "double",
            "boolean",
            "anyURI",
            "hexBinary",
            "base64Binary",
            "dateTime",
        ],
    ),
    *map(
        iri,
        [
            "dateTimeStamp",
            "date",
            "time",
            "gYear",
            "gYearMonth",
            "gMonth",
            "gMonthDay",
            "gDay",
            "duration",
        ],
    ),
    *map(iri, ["dayTimeDuration", "yearMonthDuration", "owl:real", "owl:rational", "rdfs:Literal"]),
    *map(
        iri, ["rdf:PlainLiteral", "rdf:langString", "rdf:dirLangString", "rdf:XMLLiteral", "ex:a"]
    ),
]


def test_the_lattice_of_datatypes():
    for first, second in product(DATATYPES, repeat=2):
        one, other = value_set(Datatype(first)), value_set(Datatype(second))
        assert (not (one & other).sample(1)) == are_disjoint(first, second), (first, second)
        beyond = one & value_set(Complement(Datatype(second)))
        assert (not beyond.sample(1)) == includes(second, first), (first, second)


def test_an_ill_formed_literal_is_only_where_it_is_listed():
    bad = typed("many", iri("integer"))
    assert bad in value_set(of("rdfs:Literal")) and bad in value_set(Complement(of("integer")))
    assert bad not in value_set(of("integer", minInclusive=0))
    assert value_set(listing(bad)).sample(2) == [bad]


ORDERS = {
    "minInclusive": lambda x, bound: x >= bound,
    "minExclusive": lambda x, bound: x > bound,
    "maxInclusive": lambda x, bound: x <= bound,
    "maxExclusive": lambda x, bound: x < bound,
}


def ordered(datatype, universe, bounds):
    """`universe` maps each literal to its place, and has all values between the bounds."""

    def atom(rng):
        name, bound = rng.choice(list(ORDERS)), rng.choice(bounds)
        members = {x for x, place in universe.items() if ORDERS[name](place, universe[bound])}
        return of(datatype, **{name: bound}), members

    return of(datatype, minInclusive=bounds[0], maxInclusive=bounds[-1]), list(universe), atom


def integers():
    universe = {lit(n): n for n in range(-6, 7)}
    return ordered("integer", universe, list(universe))


def doubles():
    places = [-n * math.ulp(0) for n in (3, 2, 1, 0.0)] + [n * math.ulp(0) for n in range(4)]
    universe = {lit(repr(x), "double"): x for x in places}
    return ordered("double", universe, list(universe))


def dates():
    """Each with its earliest and its latest instant, in minutes."""
    places = {}
    for day in range(-2, 6):
        text = str(date(2020, 2, 27) + timedelta(day))
        places[lit(text, "date")] = 1440 * day - 840, 1440 * day + 840
        for offset in range(-840, 841):
            zone = f"{'-' if offset < 0 else '+'}{abs(offset) // 60:02}:{abs(offset) % 60:02}"
            places[lit(text + zone, "date")] = (1440 * day - offset,) * 2

    def satisfying(name, bound):
        low, high = places[bound]
        for x, (first, last) in places.items():
            if (first == last) == (low == high):
                if ORDERS[name](first, low):
                    yield x
            elif first > high if name.startswith("min") else last < low:
                yield x

    frame = between("date", "2020-02-27Z", "2020-02-29Z")
    inside = set(satisfying("minInclusive", lit("2020-02-27Z", "date")))
    inside &= set(satisfying("maxInclusive", lit("2020-02-29Z", "date")))

    def atom(rng):
        zone = rng.choice(["", "", "Z", "+14:00", "-10:00", "+05:30"])
        name, bound = rng.choice(list(ORDERS)), lit(f"2020-02-{rng.randint(27, 29)}{zone}", "date")
        return of("date", **{name: bound}), inside & set(satisfying(name, bound))

    return frame, sorted(inside, key=str), atom


def strings():
    universe = [lit("".join(x)) for n in range(5) for x in product("ab 1", repeat=n)]

    def regex(rng, depth):
        if not depth:
            return rng.choice(["a", "b", " ", ".", "[^a]", "[a-b]", r"\d", r"\s", ""])
        form = rng.choice(["{}{}", "({}|{})", "({})*", "({})+{}", "({})?", "({}){{2,3}}"])
        return form.format(regex(rng, depth - 1), regex(rng, depth - 1))

    def atom(rng):
        text, n, subtype = regex(rng, 2), rng.randrange(5), rng.choice(list(STRING_FORMS))
        expression, test = rng.choice(
            [
                (of("string", pattern=text), re.compile(text).fullmatch),
                (of("string", minLength=n), lambda x: len(x) >= n),
                (of("rdf:PlainLiteral", length=n), lambda x: len(x) == n),
                (Datatype(subtype), STRING_FORMS[subtype].fullmatch),
            ]
        )
        return expression, {x for x in universe if test(x.value)}

    return of("string", pattern="[ab 1]*", maxLength=4), universe, atom


def generated(rng, universe, atom, depth):
    kind = rng.choice(["and", "or", "not", "atom"] if depth else ["atom", "atom", "list"])
    if kind == "atom":
        return atom(rng)
    if kind == "list":
        members = set(rng.sample(universe, 3))
        return listing(*members, lit(True)), members
    (left, some), (right, others) = (generated(rng, universe, atom, depth - 1) for _ in range(2))
    if kind == "not":
        return Complement(left), set(universe) - some
    if kind == "and":
        return both(left, right), some & others
    return Or(frozenset((left, right))), some | others


@pytest.mark.parametrize(
    ("space", "runs"), [(integers, 200), (doubles, 200), (strings, 80), (dates, 10)]
)
def test_generated_ranges(space, runs):
    frame, universe, atom = space()
    for seed in range(runs):
        expression, members = generated(random.Random(seed), universe, atom, 3)
        values = value_set(frame) & value_set(expression)
        assert {x for x in universe if x in values} == members, seed
        assert len(values.sample(2)) == min(2, len(members)), seed
        sample = values.sample(len(universe) + 1)
        assert len(sample) == len(members) and set(sample) == members, seed


@pytest.mark.parametrize(
    ("text", "matching", "other"),
    [
        ("^a$", "^a$", "a"),
        (r"\w+", "é+1", "a_b"),
        (r"\i\c*", "_a-1", "1a"),
        (r"\p{Lu}\P{L}", "É1", "Éa"),
        (r"[+-]\d", "-1", ",1"),
        (".", " ", "\r"),
        ("(a*)*b", "b", "a" * 200),
    ],
)
def test_patterns_are_those_of_xml_schema(text, matching, other):
    assert pattern(text).matches(matching) and not pattern(text).matches(other)


@pytest.mark.parametrize(
    ("expression", "error", "message"),
    [
        (of("string", minInclusive=1), InputError, "xsd:minInclusive does not apply to xsd:string"),
        (of("integer", length=1), InputError, "xsd:length does not apply"),
        (of("string", langRange="en"), InputError, "rdf:langRange does not apply"),
        (of("integer", minInclusive="1"), InputError, "needs a value of owl:rational"),
        (of("double", minInclusive=lit("0.1", "decimal")), InputError, "value of xsd:double"),
        (of("date", minInclusive=lit(NOON, "dateTime")), InputError, "value of xsd:date"),
        (of("string", length=-1), InputError, "non-negative integer"),
        (of("string", pattern="(a"), InputError, "character 3: expected"),
        (of("string", pattern="a**"), InputError, "unexpected"),
        (of("string", minimum=1), InputError, "xsd:minimum is not a facet"),
        (of("decimal", totalDigits=3), UnsupportedError, "xsd:totalDigits"),
        (of("integer", pattern="1+"), UnsupportedError, "xsd:pattern on xsd:integer"),
        (of("ex:unknown", length=1), UnsupportedError, "example.org/unknown"),
        (of("string", pattern=r"\p{IsGreek}"), UnsupportedError, "IsGreek"),
        (of("string", pattern="a{999999999}"), UnsupportedError, "too large"),
        (of("string", minLength=10**9), UnsupportedError, "xsd:minLength"),
        (of("rdf:langString", langRange="x-a"), UnsupportedError, "rdf:langRange"),
    ],
)
def test_refusals(expression, error, message):
    with pytest.raises(error, match=message):
        value_set(expression).sample(1)
