"""SPARQL updates through a reasoner."""

import pytest
import rdflib
from helpers import EX, chance, filled, loaded, rows

from rdfprob import InputError, Reasoner

DATA = """
:a :p :b {| prob:probability 0.5 |} . :p rdfs:domain :C .
:g { [] :q 1.50 . :b :p :c }
:rule prob:text ":D(X) :- :C(X)." .
"""
GRAPHS = "SELECT ?g { GRAPH ?g {} }"


@pytest.fixture(params=["oxigraph", "rdflib"])
def reasoner(request):
    return loaded(DATA, rdflib.Dataset() if request.param == "rdflib" else None)


def updated(reasoner, update):
    """Each value of the update shows at once, and also when the host is read again."""
    reasoner.update(update)
    yield reasoner
    reasoner.refresh()
    yield reasoner


@pytest.mark.parametrize(
    ("update", "event", "expected"),
    [
        ("INSERT DATA { :a :p :c {| prob:probability 0.2 |} }", ":a a :D", 0.6),
        ("INSERT DATA { GRAPH :h { :x :p 1.0 {| prob:probability 0.2 |} } }", ":x a :D", 0.2),
        ("INSERT DATA { :g prob:probability 0.3 }", ":b a :D", 0.3),
        ("DELETE WHERE { ?r prob:probability ?p }", ":a a :D", 1),
        ("DELETE DATA { :a :p :b }", ":a a :D", 0.5),
        ("DELETE WHERE { GRAPH ?g { :b :p ?o } }", ":b a :D", 0),
        ("DELETE WHERE { :rule ?p ?o }", ":a a :D", 0),
        (
            "DELETE { ?r prob:probability ?p } INSERT { ?r prob:probability ?half } "
            "WHERE { ?r prob:probability ?p BIND(?p / 2 AS ?half) }",
            ":a a :D",
            0.25,
        ),
        (
            f'PREFIX x: <{EX}x> INSERT DATA {{ [] prob:text "x:E(X) :- :D(X)." }}',
            ":a a :xE",
            0.5,
        ),
        (
            f"PREFIX : <{EX}x> DELETE {{ ?r prob:text ?t }} "
            'INSERT { ?r prob:text ":E(:a)." } WHERE { ?r prob:text ?t }',
            ":xa a :xE",
            1,
        ),
        (
            "INSERT { :x a :E {| prob:probability ?p |} } "
            "WHERE { BIND(prob:lower(:a, rdf:type, :D) AS ?p) }",
            ":x a :E",
            0.5,
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::rdfprob.RdfprobWarning")
def test_updates_change_the_answers(reasoner, update, event, expected):
    assert chance(reasoner, ":a a :D") == 0.5
    assert [chance(x, event) for x in updated(reasoner, update)] == [expected] * 2


@pytest.mark.parametrize(
    "update",
    [
        "INSERT { ?s a :Seen } WHERE { GRAPH prob:possible { ?s a :D } }",
        "INSERT { ?s a :Seen } USING prob:possible WHERE { ?s a :D }",
        "INSERT { :z :z :z } USING :g WHERE {} ;"
        "INSERT { ?s a :Seen } USING :g WHERE { GRAPH prob:possible { ?s a :D } }",
    ],
)
def test_updates_read_possible(reasoner, update):
    reasoner.update(update)
    assert rows(reasoner.query("SELECT ?s { ?s a :Seen }")) == ["a", "b"]
    assert rows(reasoner.query(GRAPHS)) == ["g"]


def test_blank_nodes_keep_their_identity(reasoner):
    query = "SELECT ?s ?o { GRAPH :g { ?s :q ?o } }"
    ((node, _),) = rows(reasoner.query(query))
    update = "WITH :g DELETE { ?s :q ?o } INSERT { ?s :q 2 } WHERE { ?s :q ?o }"
    assert [rows(x.query(query)) for x in updated(reasoner, update)] == [[(node, 2)]] * 2


def test_triple_terms_can_be_deleted():
    reasoner = loaded(DATA)
    reasoner.update("DELETE WHERE { ?r rdf:reifies <<( :a :p ?o )>>; prob:probability ?p }")
    assert reasoner.query("ASK { ?r rdf:reifies ?t }") is False
    assert chance(reasoner, ":a a :D") == 1


@pytest.mark.parametrize(
    ("update", "graphs", "expected"),
    [
        ("DROP GRAPH :g", [], 0),
        ("CLEAR GRAPH :g", ["g"], 0),
        ("CREATE GRAPH :h", ["g", "h"], 1),
        ("MOVE :g TO :h", ["h"], 1),
        ("COPY :g TO :h", ["g", "h"], 1),
        ("ADD :g TO DEFAULT; DROP NAMED", [], 1),
    ],
)
@pytest.mark.filterwarnings("ignore::rdfprob.RdfprobWarning")
def test_graph_operations(reasoner, update, graphs, expected):
    for state in updated(reasoner, update):
        assert rows(state.query(GRAPHS)) == graphs
        assert chance(state, ":b a :D") == expected


@pytest.mark.parametrize(
    ("update", "message"),
    [
        ("INSERT DATA { :x :p :y {| prob:probability 2 |} }", "the annotation on :x :p :y"),
        ('INSERT DATA { [] prob:text "p(X)." }', "line 1, column"),
        ("INSERT DATA { :g prob:probability 0.5 }; DROP GRAPH :g", "the annotation on :g"),
        ("DROP GRAPH :missing", "the update failed: .* does not exist"),
        ("INSERT { :x :p ?v } WHERE { BIND(prob:lower(:a) AS ?v) }", ":a is no event"),
        ("INSERT DATA {\n:x :p }", "the update, line 2"),
        ("INSERT DATA { GRAPH prob:possible { :x :p :y } }", "prob:possible is derived"),
        ("DELETE WHERE { GRAPH prob:possible { ?s ?p ?o } }", "prob:possible is derived"),
        ("ADD prob:possible TO :h", "prob:possible is derived"),
        ("INSERT DATA { GRAPH prob:loads { :x :p :y } }", "cannot change"),
        ("INSERT { GRAPH ?g { :x :p :y } } WHERE { BIND(prob:possible AS ?g) }", "cannot change"),
    ],
)
def test_a_failed_update_changes_nothing(reasoner, update, message):
    before = set(reasoner.store)
    with pytest.raises(InputError, match=message):
        reasoner.update("DELETE DATA { :p rdfs:domain :C }; " + update)
    assert chance(reasoner, ":a a :D") == 0.5
    reasoner.refresh()
    assert set(reasoner.store) == before


def test_a_query_is_no_update(reasoner):
    with pytest.raises(InputError, match="SELECT starts a query"):
        reasoner.update("SELECT * {}")


def test_an_update_can_mend_a_store():
    reasoner = Reasoner(filled(":a :p :b {| prob:probability 80 |} ."))
    reasoner.update(
        "DELETE { ?r prob:probability ?p } INSERT { ?r prob:probability ?share } "
        "WHERE { ?r prob:probability ?p BIND(?p / 100 AS ?share) }"
    )
    assert chance(reasoner, (EX + "a", EX + "p", EX + "b")) == 0.8
