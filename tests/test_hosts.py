"""Plain pyoxigraph stores, and rdflib graphs and datasets."""

import logging

import pyoxigraph as ox
import pytest
import rdflib
from helpers import EX, PREFIXES, chance, filled, loaded, rows
from rdflib.plugins.sparql import CUSTOM_EVALS, operators, prepareQuery

import rdfprob
from rdfprob import InconsistentError, InputError, RdfprobWarning, Reasoner, UnsupportedError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

DATA = """
:a :p :b, :c . :p rdfs:domain :C .
[] rdf:subject :a; rdf:predicate :p; rdf:object :b; prob:probability 0.8 .
[] rdf:subject :a; rdf:predicate :p; rdf:object :c; prob:probability 0.5 .
"""
CLASH = DATA + ":a a :D . :D owl:disjointWith [ owl:onProperty :p; owl:hasValue :c ] ."
LOWER = PREFIXES + "SELECT (prob:lower(:a, rdf:type, :C) AS ?p) {}"
POSSIBLE = PREFIXES + "SELECT ?s { GRAPH prob:possible { ?s a :C } }"
E = rdflib.Namespace(EX)


@pytest.fixture(autouse=True)
def rdflib_without_rdfprob(monkeypatch):
    monkeypatch.setattr(operators, "_CUSTOM_FUNCTIONS", dict(operators._CUSTOM_FUNCTIONS))
    yield
    CUSTOM_EVALS.pop("rdfprob", None)


def parsed(text, kind=rdflib.Graph):
    graph = kind()
    graph.parse(data=PREFIXES + text, format="turtle" if kind is rdflib.Graph else "trig")
    return graph


def column(result):
    return sorted(row[0].toPython() for row in result)


def ask(store, query, **options):
    functions, aggregates = rdfprob.functions(store, **options), rdfprob.aggregates(store)
    return rows(
        store.query(query, custom_functions=functions, custom_aggregate_functions=aggregates)
    )


def test_each_pyoxigraph_query_reads_the_store_afresh():
    store = filled(DATA)
    assert ask(store, LOWER) == [0.9]
    store.update(PREFIXES + "INSERT DATA { :a a :C {| prob:probability 0.5 |} }")
    assert ask(store, LOWER) == [0.95]


def test_pyoxigraph_aggregates():
    query = PREFIXES + "SELECT (prob:upper(prob:all(prob:triple(:a, :p, ?o))) AS ?p) { :a :p ?o }"
    assert ask(filled(DATA), query) == [0.4]


def test_pyoxigraph_on_disk_and_read_only(tmp_path):
    loaded(DATA + '[] prob:text ":C(:a) :- :C(_)." .', tmp_path).close()
    assert ask(ox.Store.read_only(str(tmp_path)), LOWER) == [0.9]
    assert ask(ox.Store(tmp_path), LOWER) == [0.9]


def test_pyoxigraph_logs_a_failure_once(caplog):
    query = PREFIXES + "SELECT (prob:lower(:a, :p, ?o) AS ?p) (prob:status(:a, :p, ?o) AS ?s) {"
    found = ask(filled(CLASH), query + ":a :p ?o }")
    assert [(p, status[:7], "inconsistent" in status) for p, status in found] == [
        (None, "error: ", True)
    ] * 2
    assert [x.levelno for x in caplog.records] == [logging.ERROR]
    assert ask(filled(CLASH), LOWER, on_conflict="condition") == [0.8]


def test_pyoxigraph_logs_an_unknown_iri(caplog):
    assert ask(filled(DATA), LOWER.replace(":C", ":Typo")) == [0]
    assert "Typo> occurs nowhere" in caplog.text


@pytest.mark.parametrize("kind", [rdflib.Graph, rdflib.Dataset])
def test_rdflib_three_ways(kind):
    graph = parsed(DATA, kind)
    reasoner, size = Reasoner(graph), len(graph)
    assert rows(reasoner.query(LOWER)) == [0.9]
    assert column(graph.query(LOWER, processor="rdfprob")) == [0.9]
    assert column(graph.query(POSSIBLE, processor="rdfprob")) == [EX + "a"]
    rdfprob.register_rdflib()
    assert column(graph.query(LOWER)) == [0.9]
    assert len(graph) == size

    graph.remove((E.p, None, None))
    graph.add((E.b, rdflib.RDF.type, E.C))
    reasoner.refresh()
    assert rows(reasoner.query(LOWER)) == column(graph.query(LOWER)) == [0]
    assert column(graph.query(LOWER, processor="rdfprob")) == [0]


def test_rdflib_options_and_failures():
    graph = parsed(CLASH)
    with pytest.raises(InconsistentError):
        graph.query(LOWER, processor="rdfprob")
    assert column(graph.query(LOWER, processor="rdfprob", on_conflict="condition")) == [0.8]
    rdfprob.register_rdflib()
    with pytest.raises(InconsistentError):
        list(graph.query(PREFIXES + "SELECT * { :a :p ?o FILTER(prob:lower(:a, :p, ?o) > 0) }"))
    rdfprob.register_rdflib(on_conflict="condition")
    assert column(graph.query(LOWER)) == [0.8]


def test_rdflib_prepared_queries_bindings_and_namespaces():
    graph = parsed(DATA + ":a <http://xmlns.com/foaf/0.1/knows> :b .")
    text = "SELECT (prob:lower(:a, :p, ?o) AS ?p) { GRAPH prob:possible { :a :p ?o } }"
    prepared = prepareQuery(PREFIXES + text)
    assert column(graph.query(prepared, processor="rdfprob", initBindings={"o": E.c})) == [0.5]
    text = "SELECT ?o { GRAPH prob:possible { e:a foaf:knows ?o } }"
    assert column(graph.query(text, processor="rdfprob", initNs={"e": E})) == [EX + "b"]


def test_rdflib_warns_and_leaves_undefined_bounds_unbound():
    query = PREFIXES + "SELECT ?o (prob:lower(:a, :p, ?o, :a, :p, :typo) AS ?p) { :a :p ?o }"
    with pytest.warns(RdfprobWarning, match="typo occurs nowhere") as caught:
        found = parsed(DATA).query(query, processor="rdfprob")
    assert [row.p for row in found] == [None, None]
    assert sum(x.category is RdfprobWarning for x in caught) == 1


def test_what_rdflib_cannot_run_is_refused():
    dataset = parsed(DATA, rdflib.Dataset)
    with pytest.raises(UnsupportedError, match="use a Reasoner"):
        dataset.query(PREFIXES + "SELECT (prob:any(?o) AS ?e) { :a :p ?o }", processor="rdfprob")
    with pytest.raises(InputError, match="line 2"):
        dataset.query(PREFIXES + "SELECT {", processor="rdfprob")
    rdfprob.register_rdflib()
    with pytest.raises(UnsupportedError, match='processor="rdfprob"'):
        list(dataset.query(POSSIBLE))


@pytest.mark.parametrize(
    ("default_union", "options", "expected"),
    [(False, {}, 1), (False, {"union_default_graph": True}, 2), (True, {}, 2)],
)
def test_the_default_graph_of_a_dataset(default_union, options, expected):
    dataset = rdflib.Dataset(default_union=default_union)
    loaded(":a :p :b . :g { :b :p :c } :h { :b :p :c }", dataset)
    for pattern in ("?s ?p ?o", ":a :p+ ?o"):
        query = f"{PREFIXES} SELECT DISTINCT ?o {{ {pattern} }}"
        assert len(dataset.query(query, processor="rdfprob", **options)) == expected
        assert len(Reasoner(dataset, **options).query(query)) == expected


def test_loading_into_rdflib_writes_statement_nodes():
    graph = rdflib.Graph()
    text = """:a :p :b {| prob:probability 0.5 |} . [] prob:text ":C(X) :- :p(X, _)." .
        :r rdf:reifies <<( :a :q :b )>>, <<( :a :q :c )>>; prob:probability 0.2 .
        [] prob:not <<( :a :q :d )>>; prob:lower 0.9 ."""
    loaded(text, graph)
    node = graph.value(predicate=rdflib.RDF.predicate, object=E.p)
    assert (node, rdflib.RDF.type, rdflib.RDF.Statement) in graph
    again = Reasoner(rdflib.Graph().parse(data=graph.serialize(format="nt"), format="nt"))
    assert chance(again, ":a a :C") == 0.5
    assert chance(again, [":a :q :b", ":a :q :c"]) == 0.2
    assert again.bounds(":a :q :d") == (0, 0.1, "exact")


def test_a_plain_graph_shows_no_bookkeeping_through_a_reasoner():
    reasoner = loaded(":a :p :b .", rdflib.Graph())
    for _ in range(2):
        assert rows(reasoner.query("SELECT ?o { ?s ?p ?o }")) == ["b"]
        reasoner.refresh()


def test_a_plain_graph_has_no_named_graphs():
    graph = rdflib.Graph()
    with pytest.raises(InputError, match="use a Dataset"):
        loaded(":a :p :b . :g { :a :p :c }", graph)
    with pytest.raises(InputError, match="use a Dataset"):
        Reasoner(graph).update(PREFIXES + "INSERT DATA { :a :p :b }; CREATE GRAPH :g")
    assert len(graph) == 0


def test_rdflib_blank_nodes_with_any_label():
    graph, node = parsed(DATA), rdflib.BNode("not a label")
    graph.add((node, E.p, E.b))
    query = PREFIXES + "SELECT ?s { ?s :p :b FILTER(prob:lower(?s, rdf:type, :C) = 1) }"
    assert [row.s for row in graph.query(query, processor="rdfprob")] == [node]


def test_one_dictionary_of_functions_serves_many_queries():
    store = ox.Store()
    functions = rdfprob.functions(store)
    query = "SELECT (<https://w3id.org/rdfprob#lower>(<x:a>, <x:p>, <x:b>) AS ?p) {}"
    found = []
    for _ in range(3):
        store.update(
            "INSERT DATA { << <x:a> <x:p> <x:b> >> <https://w3id.org/rdfprob#probability> 0.5 }"
        )
        found += [row["p"].value for row in store.query(query, custom_functions=functions)]
    assert found == ["0.5", "0.75", "0.875"]
