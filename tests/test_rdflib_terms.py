"""Where rdflib's terms and datasets are not those of Oxigraph."""

import pytest
import rdflib
from helpers import PREFIXES, loaded
from rdflib.graph import ReadOnlyGraphAggregate
from test_hosts import DATA, LOWER, column, parsed, rdflib_without_rdfprob  # noqa: F401

import rdfprob
from rdfprob import InputError, Reasoner, UnsupportedError

pytestmark = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore::UserWarning", "ignore::rdfprob.RdfprobWarning"
)

RESPELT_BY_RDFLIB = [
    "1e0",
    '"yes"^^xsd:boolean',
    '"1_0"^^xsd:integer',
    '"1e2"^^xsd:decimal',
    '"2020-01-01+02:00"^^xsd:date',
    '"2020-01-01"^^xsd:dateTime',
    '"2020-01-01T00:00:00.123456789Z"^^xsd:dateTime',
    '"P0M"^^xsd:yearMonthDuration',
    '"0aFF"^^xsd:hexBinary',
    "\"<a  b='1'/>\"^^rdf:XMLLiteral",
]


@pytest.mark.parametrize("literal", RESPELT_BY_RDFLIB)
def test_a_literal_reaches_the_graph_as_it_is_and_can_be_deleted(literal):
    graph = rdflib.Graph()
    reasoner = loaded(f":a :p {literal} {{| prob:probability 0.5 |}} .", graph)
    assert set(Reasoner(graph).store) == set(reasoner.store)
    joined = "SELECT (prob:lower(?s, :p, ?o) AS ?l) { GRAPH prob:possible { ?s :p ?o } ?s :p ?o }"
    assert column(graph.query(PREFIXES + joined, processor="rdfprob")) == [0.5]
    reasoner.update(f"DELETE DATA {{ :a :p {literal} }}")
    reasoner.refresh()
    assert not reasoner.query("ASK { :a :p ?o }")


def test_dates_in_two_zones_stay_two_assertions():
    graph = rdflib.Graph()
    chosen = (f':a :p "2020-01-01{x}"^^xsd:date {{| prob:probability 0.5 |}} .' for x in ("Z", ""))
    loaded(" ".join(chosen), graph)
    assert Reasoner(graph).bounds(':a :p "2020-01-01"^^xsd:date').lower == 0.5


@pytest.mark.parametrize("literal", ['"a"@en--rtl', '" a  b"^^xsd:token'])
def test_a_literal_that_rdflib_would_change_is_refused(literal):
    graph = rdflib.Graph()
    with pytest.raises(InputError, match="rdflib cannot hold"):
        loaded(f":a :q :b . << :a :p {literal} >> prob:probability 0.5 .", graph)
    assert len(graph) == 0


@pytest.mark.parametrize("stated", ['"x"', '"x"^^xsd:string'])
@pytest.mark.parametrize("spelt", ['"x"', '"x"^^xsd:string'])
def test_a_string_joins_with_or_without_its_datatype(stated, spelt):
    graph = parsed(f":p rdfs:subPropertyOf :q . :a :p {stated} . :b :r {spelt} .")
    possible = "GRAPH prob:possible { ?s :q ?o }"
    for other in (":b :r ?o .", f"VALUES ?o {{ {spelt} }}"):
        for pattern in (f"{possible} {other}", f"{other} {possible}"):
            assert graph.query(f"{PREFIXES} ASK {{ {pattern} }}", processor="rdfprob").askAnswer


def test_an_aggregate_of_graphs_is_not_taken_for_an_empty_one():
    both = ReadOnlyGraphAggregate([parsed(DATA), parsed(":b :p :c .")])
    with pytest.raises(InputError, match="add its graphs to a Dataset"):
        Reasoner(both)
    with pytest.raises(InputError, match="add its graphs to a Dataset"):
        both.query(LOWER, processor="rdfprob")


@pytest.mark.parametrize("registered", [False, True])
def test_from_named_does_not_hide_an_annotation(registered):
    dataset = parsed(DATA + ":g { :a :p :b }", rdflib.Dataset)
    query = PREFIXES + "SELECT ?l FROM NAMED :g { GRAPH :g { BIND(prob:lower(:a, :p, :b) AS ?l) } }"
    if registered:
        rdfprob.register_rdflib()
    assert column(dataset.query(query, processor="rdfprob")) == [0.8]
    with pytest.raises(UnsupportedError, match="FROM hides"):
        list(dataset.query(query))
    assert len(dataset.query(PREFIXES + "SELECT * FROM :g { ?s ?p ?o }")) == 1


@pytest.mark.parametrize(
    "pattern",
    ["?s :p ?o", "?s :p ?o GRAPH prob:possible { ?s :p ?o }", "?s :p ?o GRAPH :h { ?s :p ?o }"],
)
def test_a_triple_in_two_graphs_is_in_their_union_once(pattern):
    dataset = rdflib.Dataset(default_union=True)
    reasoner = loaded(":a :p :b . :g { :a :p :b } :h { :a :p :b }", dataset)
    query = f"{PREFIXES} SELECT (COUNT(*) AS ?n) {{ {pattern} }}"
    assert column(dataset.query(query, processor="rdfprob")) == [1]
    assert reasoner.query(query)[0]["n"].value == "1"
