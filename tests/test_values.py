"""When two literals are one, how they compare and add up, and which datatypes hold them."""

import pytest
from asking import about, bounds, each_about, instances, knowledge

from rdfprob import InconsistentError, RdfprobWarning


@pytest.mark.parametrize(
    ("stated", "asked", "same"),
    [
        ("30", "30.00", True),
        ('"030"^^xsd:byte', "30", True),
        ("30", "3e1", False),
        ('"3"^^xsd:float', "3e0", False),
        ('"0.1"^^xsd:float', '"0.100000001"^^xsd:float', True),
        ("0e0", "-0e0", False),
        ('"NaN"^^xsd:double', '"NaN"^^xsd:double', True),
        ('"1/2"^^owl:rational', ".5", True),
        ('"2/6"^^owl:rational', '"1/3"^^owl:rational', True),
        (str(10**40), f"{10**40}.0", True),
        (str(10**40), str(10**40 + 1), False),
        ('"1"^^xsd:boolean', "true", True),
        ("1", "true", False),
        ('"a"^^xsd:token', '"a"', True),
        ('"a"@EN', '"a"@en', True),
        ('"a"@en', '"a"', False),
        ('"a@en"^^rdf:PlainLiteral', '"a"@en', True),
        ("""'<a x="1" y="2"/>'^^rdf:XMLLiteral""", """'<a y="2"  x="1"></a>'^^rdf:XMLLiteral""", 1),
        ('"<a/>"^^rdf:XMLLiteral', '"<b/>"^^rdf:XMLLiteral', False),
        ('"0a"^^xsd:hexBinary', '"0A"^^xsd:hexBinary', True),
        ('"QU JD"^^xsd:base64Binary', '"QUJD"^^xsd:base64Binary', True),
        (
            '"2020-01-01T01:00:00.50+00:00"^^xsd:dateTime',
            '"2020-01-01T01:00:00.5Z"^^xsd:dateTime',
            1,
        ),
        ('"2020-01-01T01:00:00+01:00"^^xsd:dateTime', '"2020-01-01T00:00:00Z"^^xsd:dateTime', 0),
        ('"2020-01-01T00:00:00"^^xsd:dateTime', '"2019-12-31T24:00:00"^^xsd:dateTime', True),
        ('"10:00:00Z"^^xsd:time', '"10:00:00.0+00:00"^^xsd:time', True),
        ('"PT60M"^^xsd:duration', '"PT60M"^^xsd:duration', True),
        ('"P1D"^^xsd:dayTimeDuration', '"PT86400.0S"^^xsd:duration', True),
        ('"P13M"^^xsd:yearMonthDuration', '"P1Y1M"^^xsd:duration', True),
        ('"P1M"^^xsd:duration', '"P30D"^^xsd:duration', False),
    ],
)
def test_literals_with_one_value_are_one(stated, asked, same):
    reasoner = knowledge(f":a :r {stated} .", f":Hit(X) :- :r(X, {asked}).")
    assert bounds(reasoner, ":a a :Hit") == about(int(same))


@pytest.mark.parametrize(
    ("comparison", "holds"),
    [
        ("1 = 1e0", True),
        ("0.1 + 0.2 = 0.3", True),
        ("1e-1 + 2e-1 = 3e-1", False),
        ("7 / 2 = 3.5", True),
        ("1 / 0 = 1 / 0", False),
        ('1e0 / 0 = "INF"^^xsd:double', True),
        ('"NaN"^^xsd:double = "NaN"^^xsd:double', False),
        (f"{2**31} * {2**40} = {2**71}", True),
        (f"{10**40} + 1 > {10**40}", True),
        ("2 - 3 * 4 = -10", True),
        ("2 -1 = -(1 - 2)", True),
        ('"1/3"^^owl:rational < 0.34', True),
        ('"B" < "a"', True),
        ('a = "a"', True),
        ("false < true", True),
        ('"1" = 1', False),
        ('"1" != 1', True),
        ('"1" < 2', False),
        ('"1" >= 2', False),
        ('not "1" < 2', False),
        ('"a"@en < "b"@de', False),
        ('"2020-02-29"^^xsd:date < "2020-03-01"^^xsd:date', True),
        ('"-0044-03-15"^^xsd:date < "12000-01-01"^^xsd:date', True),
        ('"2020-01-01T01:00:00+01:00"^^xsd:dateTime = "2020-01-01T00:00:00Z"^^xsd:dateTime', True),
        ('"2020-01-01T00:00:00"^^xsd:dateTime < "2020-01-01T13:00:00Z"^^xsd:dateTime', False),
        ('"2020-01-01T00:00:00"^^xsd:dateTime < "2020-01-01T15:00:00Z"^^xsd:dateTime', True),
        ('"09:30:00"^^xsd:time < "10:00:00"^^xsd:time', True),
        ('"1999"^^xsd:gYear < "2000"^^xsd:gYear', True),
        ('"1999-12"^^xsd:gYearMonth < "2000-01"^^xsd:gYearMonth', True),
        ('"PT90M"^^xsd:duration > "PT1H"^^xsd:dayTimeDuration', True),
        ('"P0M"^^xsd:duration < "P1Y"^^xsd:duration', True),
        ('"P1M"^^xsd:duration < "P30D"^^xsd:duration', False),
    ],
)
def test_comparisons(comparison, holds):
    assert bounds(knowledge(rules=f":Hit(:a) :- {comparison}."), ":a a :Hit") == about(int(holds))


def test_individuals_have_an_order_with_or_without_an_iri():
    reasoner = knowledge(":a a :C . [] a :C . [] a :C .")
    pairs = instances(reasoner, "N = #count{ X, Y : :C(X), :C(Y), X < Y }")
    assert pairs == each_about({"3": 1})


@pytest.mark.parametrize(
    ("datatype", "value", "inside"),
    [
        ("xsd:integer", "2.0", True),
        ("xsd:integer", "2.5", False),
        ("xsd:decimal", "2e0", False),
        ("xsd:double", "2", False),
        ("owl:real", '"1/3"^^owl:rational', True),
        ("xsd:decimal", '"1/3"^^owl:rational', False),
        ("xsd:unsignedLong", str(2**64 - 1), True),
        ("xsd:unsignedLong", str(2**64), False),
        ("xsd:positiveInteger", "0", False),
        ("xsd:string", '"a"@en', False),
        ("rdf:PlainLiteral", '"a"@en', True),
        ("xsd:token", '"a  b"', False),
        ("xsd:dateTimeStamp", '"2020-01-01T00:00:00Z"^^xsd:dateTime', True),
        ("xsd:dateTimeStamp", '"2020-01-01T00:00:00"^^xsd:dateTime', False),
        ("xsd:duration", '"P1D"^^xsd:dayTimeDuration', True),
        ("xsd:dayTimeDuration", '"PT1M"^^xsd:duration', True),
        ("xsd:dayTimeDuration", '"P1M"^^xsd:duration', False),
        ("xsd:yearMonthDuration", '"P0Y"^^xsd:yearMonthDuration', True),
        ("xsd:anySimpleType", "1", True),
        ("rdfs:Literal", ":b", False),
        (":Person", '"Bob"', False),
    ],
)
def test_ranges(datatype, value, inside):
    reasoner = knowledge(f":r rdfs:range {datatype} . :a :r {value} .")
    if inside:
        assert reasoner.check().conflict == 0
    else:
        with pytest.raises(InconsistentError):
            reasoner.check()


def test_a_computed_value_is_checked_against_its_range():
    reasoner = knowledge(":half rdfs:range xsd:integer . :a :n 3 .", ":half(X, N / 2) :- :n(X, N).")
    with pytest.raises(InconsistentError):
        reasoner.check()


@pytest.mark.parametrize("literal", ['"x"^^xsd:integer', '"2021-02-29"^^xsd:date'])
def test_an_ill_formed_literal_equals_only_itself(literal):
    reasoner = knowledge(f":a :r {literal} .")
    with pytest.warns(RdfprobWarning, match="ill-formed"):
        assert bounds(reasoner, f":a :r {literal}") == about(1)
        assert instances(reasoner, ":r(X, _V), _V <= _V") == {}
