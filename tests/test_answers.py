"""Bounds for the rows of ordinary queries: worked values, SPARQL's corners, and refusals."""

import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import compress, product

import pytest
from helpers import PREFIXES, filled, loaded, plain, rows

from rdfprob import InputError, LimitError, RdfprobWarning, Reasoner, UnsupportedError

DATA = """
:a :p :b {| prob:probability 0.8 |} . :b :p :c {| prob:probability 0.5 |} .
:b :p :d {| prob:probability 0.5 |} . :a :q :e . :p rdfs:range :C .
"""


@pytest.fixture(scope="module")
def reasoner():
    return loaded(DATA)


def chances(solutions):
    """The probability of each row, in their order."""
    found = [tuple(map(plain, row)) for row in solutions]
    assert all(row[-3] == row[-2] and row[-1] == "exact" for row in found)
    return [(*row[:-3], row[-3]) for row in found]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x :p/:p [] }", [("a", 0.6)]),
        ("SELECT ?x { ?x a :C }", [("b", 0.8), ("c", 0.5), ("d", 0.5)]),
        ("ASK { { :a :p :b } UNION { :b a :C } }", [(0.8,)]),
        ("ASK { :a :p :b FILTER NOT EXISTS { :b a :C } }", [(0,)]),
        ("SELECT ?y { :a :q :e OPTIONAL { :a :p ?y } }", [("b", 0.8), (None, 0.2)]),
        ("SELECT ?x { ?x a :C MINUS { ?x :p [] } }", [("c", 0.5), ("d", 0.5), ("b", 0.2)]),
        ("SELECT (EXISTS { :a :p+ :c } AS ?x) {}", [(False, 0.6), (True, 0.4)]),
        ("SELECT ?x { :c :p* ?x }", [("c", 0.5)]),
        ("SELECT ?x ?lower { ?x :q [] }", [("a", 1)]),
        ("ASK { :c a owl:Thing ; owl:sameAs :c }", [(1,)]),
        ("SELECT ?x { ?x a :C } ORDER BY ?lower DESC(?x) LIMIT 2", [("d", 0.5), ("c", 0.5)]),
        ("SELECT ?x { ?x a :C } ORDER BY DESC(?lower) DESC(?x) OFFSET 1 LIMIT 1", [("d", 0.5)]),
        ("SELECT ?x { ?x :p ?y } ORDER BY DESC(?y)", [("b", 0.75), ("a", 0.8)]),
        ("SELECT ?x { ?x a :C } LIMIT 0", []),
    ],
)
def test_worked_values(reasoner, query, expected):
    assert chances(reasoner.answers(query)) == expected


def test_evidence(reasoner):
    query = "SELECT ?x { :a :p+ ?x }"
    assert chances(reasoner.answers(query, ":b a :C")) == [("b", 1), ("c", 0.5), ("d", 0.5)]
    with pytest.warns(RdfprobWarning, match="evidence is impossible"):
        found = reasoner.answers(query, ":a a :C")
    assert rows(found) == [(x, None, None, "undefined") for x in "bcd"]


def test_a_blank_node_is_a_name_but_an_unnamed_individual_is_none():
    reasoner = loaded(
        """_:x :p :b {| prob:probability 0.4 |} .
        :a a [ a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom :C ] ."""
    )
    query = "SELECT ?blank { ?x :p [] BIND(isBlank(?x) AS ?blank) }"
    assert chances(reasoner.answers(query)) == [(True, 0.4)]


def test_literals_with_one_value_are_one_term():
    reasoner = loaded(":a :n 30 {| prob:probability 0.5 |}, 30.0 {| prob:probability 0.5 |} .")
    assert chances(reasoner.answers("SELECT ?n { :a :n ?n }")) == [(30, 0.75)]
    for pattern in (':a :n "030"^^xsd:int', "VALUES ?n { 30.0 } :a :n ?n"):
        assert chances(reasoner.answers(f"ASK {{ {pattern} }}")) == [(0.75,)]


UNCERTAIN = {":a :n 1": 0.3, ":b :n 2.5": 0.6, ':a :n "x\\ty"': 0.7, ":a :p :b": 0.2}
CERTAIN = r""":b :n "hi"@en, 1e3, true, "2020-01-02"^^xsd:date, "é\"#}", "" ; :p :c.d, :e\/f ."""


@pytest.mark.parametrize(
    "where",
    [
        # What rdflib's own translation or parser gets wrong.
        "?s :p ?o FILTER(false)",
        "?s :p ?o FILTER(0)",
        "?s :p ?o OPTIONAL { { ?o :n ?v FILTER(?s = :a) } }",
        "?s :p ?o OPTIONAL { ?o :n ?v FILTER(?s = :a) }",
        "?s :p ?o { FILTER(BOUND(?s)) }",
        "FILTER(?v > 1) ?s :n ?v",
        '?s :n "x\ty"',
        r'?s :n "\u00e9\"#}", """"""',
        r"?s :p :c.d, :e\/f",
        "?s !^:p ?o",
        "?s !(:n|^:n) ?o",
        "?s ^:p ?o . ?o (:p/:p)? ?v",
        "[ :p ?s ] :n ?o ; :p [ :n ?v ], ?s ;; .",
        "?s :n 1.0e3, true # FILTER(false) }\n",
        # Errors, and values of all kinds.
        "?s :n ?v FILTER(?v)",
        "?s :n ?v FILTER(!(?v < 2) || EXISTS { ?s :p :b })",
        "?s :n ?v FILTER(?v NOT IN (1.0, 'x') && NOT EXISTS { [] :p ?s })",
        "?s :n ?v BIND(-?v / 0 AS ?o)",
        "$s :n $v BIND(?v*2 -1 AS ?o)",
        "?s :n ?v BIND(CONCAT(LANG(?v), STR(DATATYPE(?v))) AS ?o)",
        "?s :n ?v FILTER REGEX(?v, '^H', 'i')",
        "?s :n ?v FILTER(YEAR(?v) < YEAR(NOW()))",
        "?s :n ?v BIND(xsd:integer(?v) AS ?o)",
        "?s :p ?v BIND(<<( ?s :p ?v )>> AS ?o)",
        "VALUES (?s ?v) { (:a UNDEF) (UNDEF 'hi'@EN) } ?s :n ?v",
    ],
)
def test_corners_of_sparql_against_oxigraph(where):
    query = f"{PREFIXES} SELECT ?s ?o ?v {{ {where} }}"
    expected = Counter()
    for picks in product((True, False), repeat=len(UNCERTAIN)):
        world = filled(CERTAIN + "".join(f"{x} ." for x in compress(UNCERTAIN, picks)))
        mass = math.prod(p if x else 1 - p for p, x in zip(UNCERTAIN.values(), picks, strict=True))
        expected.update(dict.fromkeys(map(tuple, world.query(query)), mass))
    annotated = "".join(f"{x} {{| prob:probability {p} |}} ." for x, p in UNCERTAIN.items())
    found = Reasoner(filled(CERTAIN + annotated)).answers(query)
    assert {tuple(x)[:3]: plain(x["lower"]) for x in found} == pytest.approx(dict(expected))


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("SELECT (count(*) AS ?n) { ?x :p ?y }", "line 1, column 9: .* COUNT is"),
        ("SELECT ?x { { SELECT ?x (MAX(?y) AS ?m) { ?x :p ?y } GROUP BY ?x } }", "MAX is"),
        ("SELECT ?x { ?x :p ?y } GROUP BY ?x", "GROUP BY is"),
        ("SELECT ?x {\n { SELECT ?x { ?x :p ?y } LIMIT 1 } }", "line 2, column 27: LIMIT in a sub"),
        ("ASK { FILTER EXISTS { SELECT ?x { ?x :p ?y } OFFSET 1 } }", "OFFSET in a subquery"),
        ("ASK { ?x :p ?y } OFFSET 1", "OFFSET in an ASK"),
        ("SELECT ?x { GRAPH ?g { ?x :p ?y } }", "GRAPH is"),
        ("SELECT ?x FROM :g { ?x :p ?y }", "FROM is"),
        ("SELECT ?x { SERVICE <urn:none> { ?x :p ?y } }", "SERVICE is"),
        ("SELECT ?x { ?x :p ?y FILTER(RAND() < 0.5) }", "RAND is"),
        ("SELECT ?x { ?x :p ?y LATERAL { ?y :p ?z } }", "LATERAL is"),
        ("SELECT (UUID() AS ?x) {}", "UUID is"),
        ("SELECT (STRUUID() AS ?x) {}", "STRUUID is"),
        ("SELECT (BNODE() AS ?x) {}", "BNODE is"),
        ("CONSTRUCT WHERE { ?x :p ?y }", "CONSTRUCT is"),
        ("SELECT (prob:lower(?x, :p, ?y) AS ?p) { ?x :p ?y }", "prob:lower is"),
        ("SELECT ?x { ?x :p ?y {| :source ?z |} }", "annotation"),
        ("SELECT ?x { ?x rdfs:subClassOf ?y }", "rdfs:subClassOf makes none"),
        ("SELECT ?x { ?x a owl:Class }", "owl:Class has none"),
        ("SELECT ?x { ?x :p ?y } ORDER BY EXISTS { ?y :p [] }", "EXISTS in ORDER BY"),
        ("SELECT ?x { ?x :p ?y FILTER EXISTS { ?x :p ?z MINUS { ?y :p ?w } } }", "MINUS"),
        ("SELECT ?x { ?x :p ?y FILTER EXISTS { BIND(:b AS ?y) } }", r"\?y is assigned"),
        ("SELECT ?x { BIND(trueAS ?x) }", "spacing"),
        ("SELECT ?x { ?x :p ?y } LIMIT1", "spacing"),
    ],
)
def test_refusals(reasoner, query, named):
    with pytest.raises(UnsupportedError, match=named):
        reasoner.answers(query)


def test_a_refused_word_is_fine_in_a_name_or_a_string(reasoner):
    query = "SELECT ?count { ?count :q ?graph FILTER(?graph NOT IN (:SUM, 'RAND()')) } # GROUP"
    assert chances(reasoner.answers(query)) == [("a", 1)]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT ?x {\n ?x :p ?y FILTER(?y = ) }", r"line 2, column \d+: syntax error"),
        ("SELECT ?x { ?x nope:p ?y }", "line 1, column 16: the prefix nope:"),
        ("", "the query is empty"),
        ("INSERT DATA { :a :p :b }", "starts an update"),
        ("SELECT ?x { ?x :p ?y FILTER(:f(?y)) }", "example.org/f"),
        ("SELECT ?status { ?x :p ?status }", "another name"),
        ("SELECT ?x { ?x :p ?y FILTER(?lower > 0.5) }", "only ORDER BY"),
        (b"ASK {}", "is a string"),
    ],
)
def test_bad_queries(reasoner, query, message):
    with pytest.raises(InputError, match=message):
        reasoner.answers(query)


def test_a_misspelt_property_gets_a_warning(reasoner):
    with pytest.warns(RdfprobWarning, match=":pp occurs nowhere"):
        assert not reasoner.answers("SELECT * { ?x :pp+ ?y }")


def test_too_many_exists_are_an_error(reasoner):
    tests = " || ".join(f"EXISTS {{ ?x :p ?y{i} }}" for i in range(13))
    with pytest.raises(LimitError, match="more than 12 EXISTS"):
        reasoner.answers(f"SELECT ?x {{ ?x a :C FILTER({tests}) }}")


def test_the_open_reading_refuses_a_computed_name():
    reasoner = loaded(DATA, reading="open")
    assert rows(reasoner.answers("ASK { BIND(:b AS ?x) ?x a :C }")) == [(0.8, 1, "exact")]
    with pytest.raises(UnsupportedError, match="an expression computes"):
        reasoner.answers("ASK { :a :p ?x BIND(IRI(STR(?x)) AS ?y) ?y a :C }")


def test_too_many_rows_are_an_error():
    numbers = " ".join(map(str, range(100)))
    with pytest.raises(LimitError, match="memory_limit"):
        Reasoner(memory_limit=1).answers(
            f"SELECT * {{ VALUES ?x {{ {numbers} }} VALUES ?y {{ {numbers} }} }}"
        )


@pytest.mark.parametrize(
    "where",
    [":a :p ?x . " * 100, "{" * 50 + ":a :p ?x" + "}" * 50, f":a {'(' * 40}:p{')' * 40} ?x"],
    ids=["patterns", "groups", "paths"],
)
def test_a_long_query_needs_no_higher_limit(reasoner, where):
    assert chances(reasoner.answers(f"SELECT ?x {{ {where} }}")) == [("b", 0.8)]


def test_threads_parse_at_once():
    def ask(number):
        return chances(loaded(DATA).answers(f"SELECT ?x{number} {{ :a :p|:q ?x{number} }}"))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, range(8))) == [[("e", 1), ("b", 0.8)]] * 8
