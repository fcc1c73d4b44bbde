"""A traced query has the user's rows, and each carries the event of its own numbers."""

import json
import random
from collections import Counter
from pathlib import Path

import pytest
from helpers import PROB, loaded
from pyoxigraph import Literal, NamedNode

from rdfprob import InputError, Reasoner
from rdfprob.server.page.tracing import traced

pytestmark = pytest.mark.filterwarnings("ignore::rdfprob.RdfprobWarning")

EXAMPLES = (Path(__file__).parent.parent / "examples").glob("*/data.ttl")
QUERIES = sorted(query for data in EXAMPLES for query in data.parent.glob("*.rq"))
# :a and :b are equally likely members of :A, so DISTINCT can merge their rows.
DATA = """
:a a :A {| prob:probability 0.5 |} ; :p :b {| prob:probability 0.3 |}, :c ; :age 3 .
:b a :A {| prob:probability 0.5 |} ; :p :c {| prob:probability 0.2 |} .
:c a :A {| prob:lower 0.1 ; prob:upper 0.7 |} .
:A rdfs:subClassOf :B {| prob:probability 0.9 |} .
"""
LOWER = "prob:lower(?x, rdf:type, :B)"


@pytest.fixture(scope="module")
def reasoner():
    return loaded(DATA)


def events(question):
    members = json.loads(question.value)[1:]
    return [Literal(json.dumps(x), datatype=NamedNode(PROB + "Event")) for x in members]


def checked(reasoner, query):
    """Compares the traced query with the user's. Gives the events of each row."""
    text, traces = traced(query, reasoner.prefixes)
    expected, found = reasoner.query(query), reasoner.query(text)
    added = {x for trace in traces for x in trace.parts.values() if x not in trace.columns}
    names = [x.value for x in expected.variables]
    assert [x.value for x in found.variables if x.value not in added] == names, text
    assert Counter(tuple(row[x] for x in names) for row in found) == Counter(map(tuple, expected))
    return [[x for trace in traces if (x := checked_event(reasoner, trace, row))] for row in found]


def checked_event(reasoner, trace, row):
    if row[trace.parts["question"]] is None:
        return None
    asked = events(row[trace.parts["question"]])
    if trace.kind != "match":
        ask = getattr(reasoner, "bounds" if trace.kind == "plain" else f"{trace.kind}_bounds")
        for part, value in ask(*asked)._asdict().items():
            if part in trace.parts:
                assert row[trace.parts[part]] == (None if value is None else Literal(value))
    return asked


@pytest.mark.parametrize("path", QUERIES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_each_row_of_the_examples_has_an_event(path):
    reasoner = Reasoner()
    reasoner.load(path.parent / "data.ttl")
    found = checked(reasoner, path.read_text(encoding="utf-8"))
    assert found
    assert all(found)


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT ?l {{ ?x a :A BIND({LOWER} AS ?l) }}",
        f"SELECT * {{ ?x a :A BIND({LOWER} AS ?l) BIND(1 AS ?_0) }}",
        f"\ufeffselect({LOWER}as$l)where{{?x a :A}}order by ?l limit 9",
        f"SELECT DISTINCT ?x ?l {{ ?x :p ?y BIND({LOWER} AS ?l) }}",
        f"SELECT ?l {{ {{ SELECT ?x ({LOWER} AS ?l) {{ ?x a :A }} }} FILTER(?l > 0.1) }}",
        f"SELECT ?x ({LOWER} AS ?l) {{ ?x :p ?y }} GROUP BY ?x",
        "SELECT (prob:upper(prob:any(prob:triple(?x, :p, ?y))) AS ?u) { ?x :p ?y } GROUP BY ?y",
        "SELECT (prob:lower(?x, :p, ?y, # given\n ?y, rdf:type, :B) AS ?l) { ?x :p ?y }",
        "SELECT (prob:lower(<<( ?x a :B )>>, prob:not(<<( ?x a :A )>>)) AS ?l) { ?x a :A }",
        "SELECT (prob:status(:a, :p, :b, :c, :p, :a) AS ?undefined) {}",
        f"PREFIX q: <{PROB}> PREFIX e: <https://example.org/> "
        "SELECT (q:lower(<<( ?x a 'e:p some e:A' )>>) AS ?l) { ?x a :A }",
        "SELECT ?x { GRAPH prob:possible { ?x a :B ; :p ?y, :c ; :age 3 FILTER(?y != ?x) } }",
    ],
)
def test_traced(reasoner, query):
    found = checked(reasoner, query)
    assert found
    assert all(len(row) == 1 for row in found)


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT DISTINCT ?l {{ ?x a :A BIND({LOWER} AS ?l) }}",
        f"SELECT (MAX(?l) AS ?m) {{ ?x a :A BIND({LOWER} AS ?l) }}",
        f"SELECT ?l {{ ?x a :A BIND({LOWER} AS ?l) }} GROUP BY ?l",
        f"SELECT (1 - {LOWER} AS ?l) {{ ?x a :A }}",
        f"SELECT ?l {{ {{ SELECT ?x {{ ?x a :A BIND({LOWER} AS ?l) }} }} BIND(0.25 AS ?l) }}",
        f"SELECT * {{ ?x :age ?l FILTER NOT EXISTS {{ BIND({LOWER} AS ?l) ?x :q ?x }} }}",
        f"SELECT * {{ ?x :age ?l MINUS {{ ?x a :A BIND({LOWER} AS ?l) }} }}",
        "SELECT (prob:lower(IF(RAND() < 2, :a, :c), rdf:type, :B) AS ?l) {}",
        "SELECT ?x (ROUND(prob:lower(?x, :p, :c)) AS ?l) { GRAPH prob:possible { ?x a :B } }",
        "SELECT ?x { GRAPH prob:possible { ?x :p [] } }",
        "SELECT ?x { GRAPH prob:possible { ?x :p+ ?y } }",
        "SELECT ?x { GRAPH prob:possible { ?x a :B OPTIONAL { ?x :p ?y } } }",
        "SELECT ?x { GRAPH prob:possible { ?x a :B FILTER EXISTS { ?x :p ?y } } }",
        "SELECT DISTINCT ?x { GRAPH prob:possible { ?x :p ?y } }",
        f"ASK {{ {{ SELECT ({LOWER} AS ?l) {{ ?x a :A }} }} }}",
        f"CONSTRUCT {{ ?x :l ?l }} {{ ?x a :A BIND({LOWER} AS ?l) }}",
    ],
)
def test_left_alone(reasoner, query):
    assert traced(query, reasoner.prefixes) == (query, [])
    assert reasoner.query(query)


def test_a_match_is_all_the_triples_of_its_block(reasoner):
    query = "SELECT ?x { GRAPH prob:possible { ?x a :B ; :p :b } }"
    [[[event]]] = checked(reasoner, query)
    assert reasoner.bounds(event).lower == pytest.approx(0.5 * 0.9 * 0.3)


def test_only_calls_with_the_same_arguments_make_an_interval(reasoner):
    query = """SELECT * { ?x a :A
        BIND(prob:lower(?x, rdf:type, :A) AS ?lower) BIND(prob:upper(?x, rdf:type, :B) AS ?upper)
        BIND(prob:upper(?x, rdf:type, :A) AS ?u) }"""
    _, traces = traced(query, reasoner.prefixes)
    assert [trace.columns for trace in traces] == [["lower", "u"], ["upper"]]


def generated_select(rng, depth):
    def call():
        arguments = rng.choice(["?x, rdf:type, :B", "?y, rdf:type, :A", "?x, :p, ?y"])
        return f"(prob:{rng.choice(['lower', 'upper'])}({arguments}) AS ?{rng.choice('lmn')})"

    def group(depth):
        parts = ["?x a :A .", "?x :p ?y .", "VALUES ?l { 0.5e0 0.45e0 }"]
        parts += ["GRAPH prob:possible { ?y a :B }", *(f"BIND{call()}" for _ in range(4))]
        if depth:
            first, second = group(depth - 1), group(depth - 1)
            parts += [f"{word} {first}" for word in ("", "OPTIONAL", "MINUS", "FILTER EXISTS")]
            parts += [f"{first} UNION {second}", f"{{ {generated_select(rng, depth - 1)} }}"] * 2
        return f"{{ {rng.choice(parts[:2])} {' '.join(rng.sample(parts, rng.randint(0, 3)))} }}"

    names = " ".join(rng.sample(["?x", "?y", "?l", "?m", "?n"], rng.randint(1, 4)))
    projection = rng.choice(["*", names, names, f"{names} {call()}"])
    grouping = f"GROUP BY {names}" if projection != "*" and rng.random() < 0.15 else ""
    return f"SELECT {rng.choice(['', '', 'DISTINCT'])} {projection} {group(depth)} {grouping}"


def test_generated_queries(reasoner):
    rng, explained = random.Random(1), 0
    for _ in range(500):
        query = generated_select(rng, 2)
        try:
            reasoner.query(query)
        except InputError:
            continue  # it binds a variable twice
        explained += any(checked(reasoner, query))
    assert explained > 50


def test_malformed_text_is_passed_on(reasoner):
    query = f"SELECT DISTINCT ?x ?l {{ GRAPH prob:possible {{ ?x a :B }} BIND({LOWER} AS ?l) }}"
    for place in range(len(query)):
        for text in (query[:place], query[:place] + query[place + 1 :]):
            assert len(traced(text, reasoner.prefixes)[0]) >= len(text)
    deep = "SELECT * " + "{" * 5000 + "}" * 5000
    assert traced(deep, reasoner.prefixes) == (deep, [])
