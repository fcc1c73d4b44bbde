"""GRAPH prob:possible, wherever and however a query writes it."""

import pyoxigraph as ox
import pytest
import rdflib
from helpers import EX, PREFIXES, RDF, loaded, rows

from rdfprob import InconsistentError, InputError, RdfprobWarning, UnsupportedError
from rdfprob.storage.rdflib_host import from_rdflib

DATA = """
:a :p :b {| prob:probability 0.8 |} . << :b :p :c >> prob:upper 0.5 .
:c :p :d {| prob:probability 0 |} .
:p rdfs:domain :C . :C rdfs:subClassOf :D . :D rdfs:subClassOf :E {| prob:probability 0.5 |} .
:E rdfs:subClassOf :F {| prob:upper 0.5 |} .
:a :n 1; :price 30.0 . :c :n 3 . :b :count "7"^^xsd:int .
:g { :b :n 2 }
[] :owns :a . :owns rdfs:domain :Owner .
[] prob:text ":double(X, 2 * N) :- :n(X, N). local(X) :- :C(X)." .
"""
IS_D = "GRAPH prob:possible { ?s a :D }"

# Standard SPARQL 1.1, which both engines take.
QUERIES = [
    (f"SELECT ?s {{ {IS_D} }}", ["a", "b"]),
    ("SELECT ?c { GRAPH prob:possible { :a a ?c } }", ["C", "D", "E", "F"]),
    ("SELECT ?s ?o { GRAPH prob:possible { ?s :p ?o } }", [("a", "b"), ("b", "c")]),
    ("SELECT ?c { GRAPH prob:possible { :C rdfs:subClassOf ?c } }", ["D", "E"]),
    ("SELECT ?p ?o { GRAPH prob:possible { :c ?p ?o } }", [("double", 6), ("n", 3)]),
    ("SELECT ?p { GRAPH prob:possible { :a ?p :D } }", [RDF + "type"]),
    ("SELECT ?s { GRAPH prob:possible { { ?s a owl:Thing } UNION { ?s owl:sameAs ?s } } }", []),
    (f"SELECT ?s ?n {{ {IS_D} ?s :n ?n }}", [("a", 1)]),
    (f"SELECT ?s ?n {{ {IS_D} GRAPH :g {{ ?s :n ?n }} }}", [("b", 2)]),
    (f"SELECT ?s ?n {{ {IS_D} OPTIONAL {{ ?s :n ?n }} }}", [("a", 1), ("b", None)]),
    (
        "SELECT ?s ?o { ?s :n ?n OPTIONAL { GRAPH prob:possible { ?s :p ?o } } }",
        [("a", "b"), ("c", None)],
    ),
    (f"SELECT ?s {{ ?s :n ?n FILTER EXISTS {{ {IS_D} }} }}", ["a"]),
    (f"SELECT ?s {{ ?s :n ?n FILTER NOT EXISTS {{ {IS_D} }} }}", ["c"]),
    (f"SELECT ?s {{ ?s :n ?n MINUS {{ {IS_D} }} }}", ["c"]),
    (f"SELECT ?k {{ {{ SELECT (COUNT(*) AS ?k) {{ {IS_D} }} }} }}", [2]),
    ("SELECT ?s { GRAPH prob:possible { SELECT ?s { ?s a :D } } }", ["a", "b"]),
    ("SELECT ?o { GRAPH prob:possible { :a :p+ ?o } }", ["b", "c"]),
    ("SELECT ?o { GRAPH prob:possible { :a :p* ?o } }", ["a", "b", "c"]),
    ("SELECT ?o { GRAPH prob:possible { :c ^:p/(:n|:double) ?o } }", [2, 4]),
    ("SELECT ?o { GRAPH prob:possible { :c !:n ?o } }", [6]),
    ("SELECT ?o { GRAPH prob:possible { [ a :D; :p [ :p ?o ] ] } }", ["c"]),
    ("SELECT ?o { GRAPH prob:possible { ?x a :Owner } ?x :owns ?o }", ["a"]),
    ("SELECT ?s { GRAPH prob:possible { ?s :double 2.0; :price 30 } }", ["a"]),
    ('SELECT ?s { GRAPH prob:possible { ?s :n "01"^^xsd:int } }', ["a"]),
    ("SELECT ?s { ?s :price ?v GRAPH prob:possible { ?s :price ?v } }", ["a"]),
    ("SELECT ?s { GRAPH prob:possible { ?s :price ?v, 30 } ?s :price ?v }", ["a"]),
    ("SELECT ?s { GRAPH prob:possible { ?s :count ?v } ?s :count ?v }", ["b"]),
    ("SELECT ?s { VALUES ?v { 6.0 } GRAPH prob:possible { ?s :double ?v } }", ["c"]),
    (f"SELECT DISTINCT ?g {{ {IS_D} GRAPH ?g {{ ?x ?p ?o }} }}", ["g"]),
    ("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }", ["g"]),
    ("select ?s { graph # } prob:loads {\n prob:possible{?s a :D.} }", ["a", "b"]),
    (f'SELECT ?s {{ BIND("}} # GRAPH :g {{" AS ?x) {IS_D} }}', ["a", "b"]),
    (f"BASE <{EX}x/y> SELECT ?s {{ GRAPH prob:possible {{ ?s a <../D> }} }}", ["a", "b"]),
    ("BASE <https://w3id.org/rdfprob> SELECT ?s { GRAPH <#possible> { ?s a :D } }", ["a", "b"]),
    (f"SELECT ?s {{ {IS_D} FILTER((1<2)&&3>2) ?s :n ?n }}", ["a"]),
    ("SELECT ?s { ?s a :D }", []),
]


@pytest.fixture(scope="module")
def reasoner():
    return loaded(DATA)


@pytest.fixture(scope="module")
def dataset():
    found = rdflib.Dataset()
    loaded(DATA, found)
    return found


@pytest.mark.parametrize(("query", "expected"), QUERIES)
def test_reasoner(reasoner, query, expected):
    before = set(reasoner.store), set(reasoner.store.named_graphs())
    assert rows(reasoner.query(query)) == expected
    assert (set(reasoner.store), set(reasoner.store.named_graphs())) == before


@pytest.mark.parametrize(("query", "expected"), QUERIES)
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_rdflib_processor(dataset, query, expected):
    found = dataset.query(PREFIXES + query, processor="rdfprob")
    assert rows([None if x is None else from_rdflib(x) for x in row] for row in found) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT?s{GRAPHprob:possible{?s a:D}}", ["a", "b"]),
        (f"PREFIXx:<{EX}>SELECT?s{{GRAPH prob:possible{{?s ax:D}}}}", ["a", "b"]),
        (f"SELECT ?s {{ {IS_D} GRAPH:g{{?s:n?n}} }}", ["b"]),
        (f"SELECT ?s {{ ?s :n ?n FILTERNOTEXISTS{{{IS_D}}} }}", ["c"]),
        (f"SELECT ?s {{ {IS_D} FILTER(COALESCE(?s<<{EX}a#b>, true)) ?s :n ?n }}", ["a"]),
        (r"SELECT ?s { GRAPH <https://w3id.org/rdfprob#\u0070ossible> { ?s a :D } }", ["a", "b"]),
        (f"SELECT ?s FROM :g {{ {IS_D} ?s :n ?n }}", ["b"]),
        (f"SELECT ?s FROM NAMED :g {{ {IS_D} GRAPH ?g {{ ?s ?p ?o }} }}", ["b"]),
        (f"SELECT ?s FROM NAMED prob:possible {{ {IS_D} }}", ["a", "b"]),
        ("SELECT ?s FROM prob:possible { ?s a :D }", ["a", "b"]),
        (f"SELECT ?q {{ {IS_D} ?s :p ?o {{| prob:probability ?q |}} }}", [0.8]),
        (f"SELECT ?q {{ {IS_D} << ?s :p ?o >> prob:upper ?q }}", [0.5]),
        (f"SELECT ?s (EXISTS {{ {IS_D} }} AS ?e) {{ ?s :n ?n }}", [("a", True), ("c", False)]),
        ("SELECT ?x { GRAPH prob:possible {} BIND(1 AS ?x) }", [1]),
        ("SELECT ?g { GRAPH ?g {} }", ["g"]),
        ("SELECT ?s { GRAPH ?g { SELECT ?s { ?s ?p ?o } } }", ["b"]),
        ("SELECT ?x { GRAPH ?g { VALUES ?x { 1 } } }", [1]),
    ],
)
def test_oxigraph_forms(reasoner, query, expected):
    assert rows(reasoner.query(query)) == expected


@pytest.mark.parametrize(
    "base", ["urn:x:y", "urn:x/y", "tag:/x/y", "app://x/y/z?q", "file:///x/y", "https://x"]
)
@pytest.mark.parametrize("name", ["#D", "D", "/D", "D#"])
def test_relative_iris(base, name):
    (row,) = ox.Store().query(f"BASE <{base}> SELECT (<{name}> AS ?c) {{}}")
    query = f"BASE <{base}> ASK {{ GRAPH prob:possible {{ :a a <{name}> }} }}"
    assert loaded(f":a a {row['c']} .").query(query) is True


def test_union_default_graph_leaves_possible_out():
    reasoner = loaded(DATA, union_default_graph=True)
    assert rows(reasoner.query(f"SELECT ?s {{ {IS_D} ?s :n ?n }}")) == ["a", "b"]
    assert rows(reasoner.query(f"SELECT ?s {{ {IS_D} ?s a :D }}")) == []


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("prob:posible", "did you mean prob:possible"),
        ("<prob:possible>", "not in the namespace"),
        ("<http://w3id.org/rdfprob#possible>", "not in the namespace"),
    ],
)
def test_misspelt_graph(reasoner, name, message):
    with pytest.raises(InputError, match=message):
        reasoner.query(f"SELECT * {{ GRAPH {name} {{ ?s ?p ?o }} }}")


def test_a_subquery_that_would_see_possible_is_refused(reasoner):
    with pytest.raises(UnsupportedError, match="move GRAPH"):
        reasoner.query(f"SELECT * {{ {IS_D} GRAPH ?g {{ SELECT ?s {{ ?s ?p ?o }} }} }}")


def test_an_inconsistent_knowledge_base_says_so():
    with pytest.raises(InconsistentError):
        loaded(":a a owl:Nothing .").query(f"SELECT * {{ {IS_D} }}")


SPELT = ":a :price 30.0; :count 30; :next :b . :b :price 30.0 . :c :cost 30.0, 30 ."
PRICE = "GRAPH prob:possible { :a :price ?v }"


def answered_by_both_hosts(query):
    dataset = rdflib.Dataset()
    loaded(SPELT, dataset)
    found = dataset.query(PREFIXES + query, processor="rdfprob")
    return rows(loaded(SPELT).query(query)), rows(map(from_rdflib, row) for row in found)


@pytest.mark.parametrize(
    "pattern",
    [
        f"{PRICE} :b :price ?v . :a :count ?n",
        f":a :count ?n . :b :price $v {PRICE}",
        f"{PRICE} :b :price ?v . :a :next* :b",
        f"{PRICE} :a :next/:price ?v . :a :count ?n",
        f"{PRICE} :a :count ?v . :b :price ?n",
        f"BIND(30.0 AS ?v) {PRICE}",
        f"BIND(30 AS ?v) {PRICE} :b :price ?n",
        f"VALUES (?n ?v) {{ (30 30.0) }} {PRICE}",
        f"VALUES (?n ?v) {{ (UNDEF 1) (30.0 30) }} {PRICE}",
    ],
)
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "error::rdfprob.RdfprobWarning")
def test_a_value_is_spelt_as_what_it_is_joined_with(pattern):
    assert answered_by_both_hosts(f"SELECT ?v {{ {pattern} }}") == ([30], [30])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_join_with_two_spellings_warns():
    with pytest.warns(RdfprobWarning, match="one spelling of 30") as caught:
        assert answered_by_both_hosts(f"SELECT ?v {{ {PRICE} :c :cost ?v }}") == ([30], [30])
    assert sum(x.category is RdfprobWarning for x in caught) == 2


@pytest.mark.parametrize("value", ["30", "30.0"])
def test_a_constant_matches_by_value_after_from_possible(value):
    query = f"SELECT ?s FROM prob:possible {{ ?s :price {value} }}"
    assert rows(loaded(SPELT).query(query)) == ["a", "b"]


@pytest.mark.parametrize("graph", ["prob:possible", "prob:loads"])
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_bound_variable_names_none_of_rdfprobs_graphs(graph):
    query = f"SELECT ?s {{ BIND({graph} AS ?g) GRAPH ?g {{ ?s ?p ?o }} {PRICE} }}"
    assert answered_by_both_hosts(query) == ([], [])


@pytest.mark.parametrize("pattern", ["?x a <C>", "?x <p> ?y", "<a> a ?c", "?x a <>", "?x :p <b>"])
def test_a_relative_iri_is_an_error_in_the_query(pattern):
    with pytest.raises(InputError, match="line 1"):
        loaded(":a a :C ; :p :b .").query(f"SELECT * {{ GRAPH prob:possible {{ {pattern} }} }}")
