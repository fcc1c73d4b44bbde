"""The explanation of a row is of the event whose numbers the row shows, or is refused."""

import json

import pytest
from helpers import loaded

from rdfprob import InputError, RdfprobWarning, UnsupportedError
from rdfprob.server.page import jobs
from rdfprob.server.page.rows import explain_row

pytestmark = pytest.mark.filterwarnings("ignore::rdfprob.RdfprobWarning")

DATA = """
:a :p :b {| prob:probability 0.5 |}, :c {| prob:probability 0.4 |}, [] {| prob:probability 0.1 |} .
:b a :A {| prob:lower 0.2 ; prob:upper 0.3 |} ; :name "b"@en {| prob:probability 0.7 |} .
:c a :A ; :weight 1.50e0 {| prob:probability 0.6 |} .
"""
BIRDS = (
    ":t a :Bird . [] a prob:Conditional ; prob:given :Bird ; prob:then :Flies ; prob:lower 0.9 ."
)
PARTS = ("lower", "upper", "status")


def bindings(solutions):
    return json.loads(solutions.serialize("json"))["results"]["bindings"]


def shown(lower, upper, status):
    ends = (end and float(end["value"]) for end in (lower, upper))
    return dict(zip(PARTS, (*ends, status["value"] if status else "exact"), strict=True))


def traced_questions(reasoner, query):
    """What the page sends for each row."""
    plan = json.loads(jobs.plan(reasoner, query))
    [trace] = plan["traces"]
    for row in bindings(reasoner.query(plan["query"])):
        event, *parts = (row.get(trace["parts"].get(x)) for x in ("question", *PARTS))
        yield {"kind": trace["kind"], "event": event["value"], "shown": shown(*parts)}


def answer_questions(reasoner, query, given=None):
    for row in bindings(reasoner.answers(query, given)):
        bounds = shown(*(row.pop(part, None) for part in PARTS))
        yield {"kind": "answer", "query": query, "given": given, "row": row, "shown": bounds}


def explained(reasoner, questions):
    return [explain_row(reasoner, json.dumps(question)) for question in questions]


def test_a_row_that_hides_its_arguments():
    reasoner = loaded(DATA)
    query = "SELECT ?l { ?x a :A BIND(prob:lower(:a, :p, ?x) AS ?l) } ORDER BY ?l"
    found = explained(reasoner, traced_questions(reasoner, query))
    assert [(x.goal, x.bounds.lower) for x in found] == [(":a :p :c", 0.4), (":a :p :b", 0.5)]


@pytest.mark.parametrize(("evidence", "status"), [(":b", "exact"), (":a", "undefined")])
def test_evidence_is_kept(evidence, status):
    reasoner = loaded(DATA)
    query = f"SELECT (prob:lower(:a, :p, :c, :a, :p, {evidence}) AS ?l) {{}}"
    [found] = explained(reasoner, traced_questions(reasoner, query))
    assert (found.given, found.bounds.status) == (f":a :p {evidence}", status)


@pytest.mark.parametrize(
    ("query", "given", "count"),
    [
        ("SELECT ?x { ?x :p ?y . ?y a :A }", None, 1),
        ("SELECT ?x { ?x :p ?y . ?y a :A }", ":a :p :b", 1),
        ("SELECT ?y ?n { :a :p ?y OPTIONAL { ?y :name ?n } }", None, 4),
        ("SELECT ?w { :c :weight ?w }", None, 1),
        ("ASK { :a :p/:name ?n }", None, 1),
    ],
)
def test_an_answer_of_an_ordinary_query(query, given, count):
    reasoner = loaded(DATA)
    questions = list(answer_questions(reasoner, query, given))
    assert len(questions) == count
    for question, found in zip(questions, explained(reasoner, questions), strict=True):
        assert found.bounds._asdict() == pytest.approx(question["shown"])
        assert found.given == given


def test_a_default_is_explained_and_a_strict_bound_is_not():
    reasoner = loaded(BIRDS)
    query = "SELECT (prob:{}Lower(:t, rdf:type, :Flies) AS ?l) {{}}"
    [found] = explained(reasoner, traced_questions(reasoner, query.format("default")))
    assert found.default.bounds[:2] == (0.9, 1)
    with pytest.raises(UnsupportedError, match="strict"):
        explained(reasoner, traced_questions(reasoner, query.format("strict")))


@pytest.mark.parametrize(
    ("questions", "query"),
    [
        (traced_questions, "SELECT (prob:lower(:a, :p, :b) AS ?l) {}"),
        (answer_questions, "ASK { :a :p :b }"),
    ],
)
def test_a_row_from_before_an_update_is_refused(questions, query):
    reasoner = loaded(DATA)
    old = list(questions(reasoner, query))
    reasoner.update("DELETE WHERE { ?r prob:probability 0.5 }")
    with pytest.raises(InputError, match="run the query again"):
        explained(reasoner, old)


def test_an_outer_row_must_hold_the_explained_bounds():
    reasoner = loaded(DATA)
    [row] = traced_questions(reasoner, "SELECT (prob:lower(:a, :p, :b) AS ?l) {}")
    wide, apart = ({**row, "shown": {"lower": x, "upper": 1, "status": "outer"}} for x in (0, 0.6))
    with pytest.warns(RdfprobWarning, match="differ from the row's"):
        assert explained(reasoner, [wide])[0].bounds.lower == 0.5
    with pytest.raises(InputError, match="other bounds"):
        explained(reasoner, [apart])


@pytest.mark.parametrize(
    "body",
    [
        "",
        "[]",
        "[" * 100_000,
        '{"kind": "plain"}',
        '{"kind": "match", "event": "[\\"allOf\\"]"}',
        '{"kind": "match", "event": "[\\"allOf\\", 1]"}',
        '{"kind": "answer", "query": "ASK {}", "row": {"x": {"type": "nothing"}}}',
        '{"kind": "answer", "query": "ASK {}", "row": {}, "shown": {"lower": "many"}}',
    ],
    ids=lambda body: body[:40],
)
def test_a_malformed_request(body):
    with pytest.raises(InputError):
        explain_row(loaded(DATA), body)
