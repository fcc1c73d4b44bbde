"""The SPARQL functions, and the Python calls that ask the same questions."""

import json
import re
import warnings
from concurrent.futures import ThreadPoolExecutor

import pyoxigraph as ox
import pytest
import rdflib
from helpers import EX, XSD, chance, loaded, rows, value

from rdfprob import Bounds, InputError, LimitError, RdfprobWarning
from rdfprob.model import options

pytestmark = pytest.mark.filterwarnings("error::rdfprob.RdfprobWarning")

DATA = """
:a :p :b ~ :ab {| prob:probability 0.8 |} .
:a :p :c {| prob:when :coin |} . :coin a prob:Choice; prob:probability 0.5 .
:a :q :b {| prob:lower 0.2; prob:upper 0.4 |} .
:p rdfs:domain :C . :C rdfs:subClassOf :D {| prob:probability 0.5 |} .
:a :age 30; :wait "PT60M"^^xsd:duration .
:g { :b :age 40 }
[] prob:text "link(X, to(Y)) :- :p(X, Y). mood(X, good) :- :C(X)." .
"""
AB, AC = "<<( :a :p :b )>>", "<<( :a :p :c )>>"


@pytest.fixture(scope="module")
def reasoner():
    return loaded(DATA)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (":a, :p, :b", (0.8, 0.8)),
        (":a, :q, :b", (0.2, 0.4)),
        (":a, :age, 30.0", (1, 1)),
        (':a, :wait, "PT60M"^^xsd:duration', (1, 1)),
        (":C, rdfs:subClassOf, :D", (0.5, 0.55)),  # nothing refutes it while :C is empty
        (":a, :p, :b, :a, rdf:type, :C", (0.888888888889, 0.888888888889)),
        (AB, (0.8, 0.8)),
        (":ab", (0.8, 0.8)),
        (f":coin, {AC}", (1, 1)),
        ("prob:triple(:a, rdf:type, :D), prob:not(:coin)", (0.4, 0.4)),
        (f"prob:allOf({AB}, {AC})", (0.4, 0.4)),
        (f"prob:anyOf(prob:not({AB}), :coin)", (0.6, 0.6)),
        (f"prob:allOf({AB}, <<( :a :q :b )>>)", (0, 0.4)),
        ("prob:allOf()", (1, 1)),
        ('prob:atom("mood", :a, "good")', (0.9, 0.9)),
        ('prob:atom("link", :a, prob:atom("to", :c))', (0.5, 0.5)),
    ],
)
def test_bounds(reasoner, arguments, expected):
    found = [value(reasoner, f"prob:{name}({arguments})") for name in Bounds._fields]
    assert found == [*expected, "exact"]


def test_results_are_doubles(reasoner):
    (row,) = reasoner.query("SELECT (prob:lower(:coin) AS ?p) {}")
    assert row["p"].datatype.value == XSD + "double"
    assert row["p"] == row[0] == row[ox.Variable("p")]


def test_impossible_evidence(reasoner):
    arguments = f"{AB}, <<( :b :p :a )>>"
    found = [value(reasoner, f"prob:{name}({arguments})") for name in Bounds._fields]
    assert found == [None, None, "undefined"]
    assert value(reasoner, f"prob:entails({arguments}, 0.1, 0.1)") is True


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("<<( :a :q :b )>>, 0.2, 0.4", True),
        ("<<( :a :q :b )>>, 0.21, 1", False),
        (":a, :q, :b, 0, 0.39", False),
        (f"{AC}, :coin, 1, 1", True),
    ],
)
def test_entails(reasoner, arguments, expected):
    assert value(reasoner, f"prob:entails({arguments})") is expected


def test_aggregates(reasoner):
    query = """SELECT (prob:lower(prob:any(?e)) AS ?any) (prob:lower(prob:all(?e)) AS ?all)
        { ?s %s ?o BIND(<<( ?s :p ?o )>> AS ?e) } %s"""
    assert rows(reasoner.query(query % (":p", "GROUP BY ?s"))) == [(0.9, 0.4)]
    assert rows(reasoner.query(query % (":none", ""))) == [(0, 1)]


def test_functions_filter_and_order(reasoner):
    found = reasoner.query("SELECT ?o { :a :p ?o } ORDER BY prob:lower(:a, :p, ?o)")
    assert [row["o"].value for row in found] == [EX + "c", EX + "b"]
    query = "SELECT ?o { :a :p ?o FILTER(prob:lower(:a, :p, ?o) > 0.6) }"
    assert rows(reasoner.query(query)) == ["b"]


def test_an_unbound_argument_gives_an_unbound_result(reasoner):
    assert value(reasoner, "prob:lower(:a, :p, ?unbound)") is None


@pytest.mark.parametrize(
    "form",
    [
        "SELECT (%s AS ?x) {}",
        "ASK { FILTER(COALESCE(%s, true)) }",
        "CONSTRUCT { :a :p ?x } { BIND(%s AS ?x) }",
        "SELECT * { :a :p ?o } ORDER BY (%s) LIMIT 1",
    ],
)
def test_a_failure_is_never_an_unbound_value(reasoner, form):
    with pytest.raises(InputError, match=":a is no event"):
        reasoner.query(form % "prob:lower(:a)")


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("prob:lower()", "prob:lower takes an event"),
        ("prob:status(:a, :p, :b, :a)", "prob:status takes an event"),
        ('prob:lower("a", :p, :b)', "is not a triple"),
        (f"prob:lower({AB}, :p, :b)", "is not a triple"),
        ("prob:lower(:C, rdf:type, owl:Class)", "is no event"),
        ("prob:lower(prob:not(:coin, :coin))", "prob:not takes 1"),
        ("prob:lower(prob:atom(:a))", "as a string"),
        ('prob:lower("[]"^^prob:Event)', "not made by an event function"),
        ("prob:entails(:coin, 0.6, 0.5)", "is empty"),
        ("prob:entails(:coin, 0, 2)", "2 is not between 0 and 1"),
        ("prob:lowr(:coin)", "did you mean prob:lower?"),
        ("1 + prob:uper(:coin)", "did you mean prob:upper?"),
        ("<http://w3id.org/rdfprob#lower>(:coin)", "not in the namespace"),
        ("prob:lower(:a, a, :C)", "column 24: write rdf:type"),
        ("prob:lower(<< :a :p :b >>)", "column 20: a triple term is written <<( s p o )>>"),
        ("prob:lower(ex:a)", "column 20: the prefix ex: is not declared"),
    ],
)
def test_bad_calls(reasoner, expression, message):
    with pytest.raises(InputError, match=re.escape(message)):
        value(reasoner, expression)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT * {\n GRAPH ?g { ?s ?p ?o } ?s :p }", "line 2, column 3"),
        ("INSERT DATA { :a :p :b }", "INSERT starts an update"),
        ("BASE <http://[x> ASK { ?s ?p <y> }", "IRI"),
        ("SELECT ?s { ?s ?p ?o } GROUP BY ?o", "variable that is unbound"),
        (None, "is a string"),
    ],
)
def test_bad_queries(reasoner, query, message):
    with pytest.raises(InputError, match=message):
        reasoner.query(query)


def test_an_unknown_iri_warns_once_in_each_query(reasoner):
    for _ in range(2):
        with pytest.warns(RdfprobWarning, match=":typo occurs nowhere") as caught:
            found = reasoner.query("SELECT (prob:upper(?s, :typo, ?o) AS ?u) { ?s :p ?o }")
        assert (rows(found), len(caught)) == ([0, 0], 1)
        assert caught[0].filename == __file__


@pytest.fixture
def no_time(monkeypatch):
    monkeypatch.setattr(options, "TUNING", options.Tuning(closed_forms=False, work=0))


def test_outer_results_warn_once_with_their_number(no_time):
    query = (
        "SELECT (prob:status(prob:anyOf(<<( :a :p ?o )>>, <<( :a :q :b )>>)) AS ?s) { :a :p ?o }"
    )
    with pytest.warns(RdfprobWarning) as caught:
        assert rows(loaded(DATA).query(query)) == ["outer", "outer"]
    assert [str(x.message)[:11] for x in caught if "outer" in str(x.message)] == ["in 2 result"]


def test_exact_refuses_outer_results(no_time):
    with warnings.catch_warnings(action="ignore"), pytest.raises(LimitError):
        value(loaded(DATA, exact=True), f"prob:lower(prob:anyOf({AB}, <<( :a :q :b )>>))")


def test_union_default_graph(reasoner):
    query = "SELECT ?s %s { ?s :age ?n }"
    union = loaded(DATA, union_default_graph=True)
    assert rows(reasoner.query(query % "")) == ["a"]
    assert rows(union.query(query % "")) == ["a", "b"]
    assert rows(union.query(query % "FROM :g")) == ["b"]
    assert union.query("ASK { ?s prob:digest ?o }") is False


def test_query_forms(reasoner):
    triple = ox.Triple(ox.NamedNode(EX + "a"), ox.NamedNode(EX + "age"), ox.Literal(30))
    assert reasoner.query("CONSTRUCT WHERE { ?s :age ?n }") == [triple]
    assert triple in reasoner.query("DESCRIBE :a")
    assert reasoner.query("ASK { :a :age 31 }") is False
    assert reasoner.query("\ufeffASK { :a :age 30 }") is True


def test_solutions_serialize(reasoner):
    found = reasoner.query('SELECT ?t ?none ?text { :ab rdf:reifies ?t BIND("a\\tb" AS ?text) }')
    (row,) = json.loads(found.serialize("json"))["results"]["bindings"]
    assert (row["t"]["type"], row["text"]["value"], len(row)) == ("triple", "a\tb", 2)


A, P, B = (ox.NamedNode(EX + name) for name in "apb")


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        ((A, P, B), 0.8),
        (ox.Triple(A, P, B), 0.8),
        (ox.Quad(A, P, B), 0.8),
        (tuple(rdflib.URIRef(EX + name) for name in "apb"), 0.8),
        ((EX + "a", ":p", f"<{EX}b>"), 0.8),
        ((A, ":age", 30), 1),
        (':a :wait "PT60M"^^xsd:duration', 1),
        (":coin", 0.5),
        ([":coin", ":a :p :b"], 0.4),
    ],
)
def test_events_in_python(reasoner, event, expected):
    assert reasoner.bounds(event) == Bounds(expected, expected, "exact")


@pytest.mark.parametrize("event", [None, (A, P), ":a :p", object(), ("ex:a", P, B), (1, P, B)])
def test_bad_events_in_python(reasoner, event):
    with pytest.raises(InputError):
        reasoner.bounds(event)


def test_solve(reasoner):
    found = reasoner.solve("link(:a, To), not :D(:a)", given=":coin")
    assert [x.value for x in found.variables] == ["To", "lower", "upper", "status"]
    assert rows(found) == [("to(:b)", 0.4, 0.4, "exact"), ("to(:c)", 0.5, 0.5, "exact")]
    with pytest.raises(InputError, match="line 1, column"):
        reasoner.solve("not :D(X)")


def test_solve_names_primed_variables_apart(reasoner):
    (row,) = reasoner.solve(":age(X', X_), X_ < 35")
    assert (row["X__"], row["X_"]) == (A, ox.Literal(30))


def test_threads_share_a_reasoner():
    reasoner = loaded(DATA)
    with ThreadPoolExecutor(4) as pool:
        found = set(pool.map(lambda _: chance(reasoner, ":a a :D"), range(8)))
    assert found == {0.45}
