"""Absurd input ends quickly and clearly, and long chains pass, under caps on memory and time."""

import gzip
import re

import pytest
from capped import called, linux_only, rdfprob
from deep_inputs import DEEP, chain, nested, words
from helpers import loaded, write
from test_limits import CYCLES

from rdfprob import LimitError

pytestmark = [pytest.mark.slow, linux_only]

# These are flat once they are parsed, or are read in a loop.
HARMLESS = {
    *("inverse", "statements", "blank nodes", "lists", "annotations", "reified triples"),
    "RDF-star in N-Quads",
}
BY_NESTING = [
    *("class expression", "complement", "data range", "datatype definitions", "conditional"),
    *("formula", "formula of lists", "rule term", "rule brackets", "rule signs", "rule sum"),
    *("dl-atom", "goal", "Manchester string", "event"),
]


def assert_refused(outcome, option=r"\w+_limit"):
    assert (outcome.status, outcome.out) == (4, "")
    assert re.match(rf"rdfprob: .*(raise|or) {option} \(--[a-z-]+\)", outcome.err)
    assert len(outcome.err) < 1000


@pytest.mark.parametrize("kind", DEEP)
def test_50_000_levels(kind, tmp_path):
    outcome = rdfprob(*words(kind, 50_000, tmp_path), seconds=30)
    if kind in HARMLESS:
        assert outcome.status == 0
    else:
        assert_refused(outcome)


@pytest.mark.parametrize("kind", [*BY_NESTING, "functional syntax", "OWL/XML"])
def test_a_higher_nesting_limit_brings_the_stack_for_it(kind, tmp_path):
    shallow = rdfprob(*words(kind, 2, tmp_path))
    assert_refused(rdfprob(*words(kind, 400, tmp_path)), "nesting_limit")
    deep = rdfprob(*words(kind, 400, tmp_path), "--nesting-limit", 500)
    assert (deep.status, deep.out) == (0, shallow.out)


@pytest.mark.parametrize(
    ("kind", "depth", "flags"),
    [
        ("uncertain triple term", 9_999, ()),
        ("triple term", 50_000, ("--triple-term-limit", 50_000)),
        ("query brackets", 50_000, ("--query-limit", 200_000)),
    ],
)
def test_oxigraph_has_the_stack_for_what_is_allowed(kind, depth, flags, tmp_path):
    outcome = rdfprob(*words(kind, depth, tmp_path), *flags)
    assert (outcome.status, outcome.err) == (0, "")


def update(text):
    with pytest.raises(LimitError, match=r"raise \w+_limit"):
        loaded(":a :p :b .").update(text)


@pytest.mark.parametrize("ends", [("<<( :a :p ", " )>>"), ("[ :p ", "]"), ("(", ")")])
def test_a_deep_update(ends):
    text = f"INSERT DATA {{ :a :p {nested(ends[0], ':a', ends[1], 50_001)} }}"
    assert called(update, text, seconds=30) == (0, "", "")


def test_a_deep_query_with_bounds(tmp_path):
    (data := tmp_path / "data.nt").write_text("<x:a> <x:p> <x:b> .")
    query = "ASK " + nested("{", "?s ?p ?o", "}", 50_000)
    assert_refused(rdfprob("query", data, "--bounds", "-q", query, seconds=30), "query_limit")


@pytest.mark.parametrize("kind", CYCLES)
def test_cycles(kind, tmp_path):
    text, cause = CYCLES[kind]
    outcome = rdfprob("check", write(tmp_path / "data.ttl", text), seconds=10)
    assert outcome.status == 2
    assert re.search(cause, outcome.err)


def test_a_formula_that_doubles_on_each_level(tmp_path):
    text = chain(":f{i} prob:allOf (:f{j} :f{j}) .", 60)
    text += ":f0 prob:lower 0.5 . :f60 prob:not <<( :a a :A )>> ."
    assert_refused(rdfprob("check", write(tmp_path / "a.ttl", text), seconds=10), "ground_limit")


WIDE = "n(1..3000). { p(X, Y, Z) } :- n(X), n(Y), n(Z). q :- p(X, Y, Z)."


@pytest.mark.parametrize(
    ("rules", "flags", "option"),
    [
        ("n(0). n(X + 1) :- n(X). q :- n(X).", (), "growth_limit"),
        ("n(0). n(f(X, X)) :- n(X). q :- n(X).", (), "growth_limit"),
        ("n(2). n(X * X) :- n(X). q :- n(X).", (), "digit_limit"),
        ("n(1..1000000000000). q :- n(X).", (), "range_limit"),
        (WIDE, ("--ground-limit", 50_000), "ground_limit"),
        (WIDE, ("--process-memory-limit", 150), "process_memory_limit"),
    ],
)
def test_grounding_without_end(rules, flags, option, tmp_path):
    data = write(tmp_path / "data.ttl", f'[] prob:text "{rules}" .')
    assert_refused(rdfprob("query", data, "--goal", "q", *flags, seconds=40), option)


def test_a_query_that_fills_the_memory_of_the_process():
    numbers = " ".join(map(str, range(2000)))
    tables = " ".join(f"VALUES ?{x} {{ {numbers} }}" for x in "abc")
    query = f"SELECT * {{ {tables} BIND('{'x' * 5000}' AS ?text) }} ORDER BY ?c"
    assert_refused(rdfprob("query", "-q", query, megabytes=2000), "process_memory_limit")


def test_a_file_that_unpacks_to_too_much(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b" " * 2**24) * 1000)
    outcome = rdfprob("check", tmp_path / "a.gz", "--process-memory-limit", 300)
    assert_refused(outcome, "process_memory_limit")


UNCERTAIN = " {| prob:probability 0.5 |} ."
LONG = {
    "edges": (
        chain(":n{i} :p :n{j} .", 100_000)
        + f':n0 a :A{UNCERTAIN} [] prob:text ":A(Y) :- :A(X), :p(X, Y)." .',
        ":A(:n100000)",
    ),
    "subclasses": (
        chain(":C{i} rdfs:subClassOf :C{j} .", 5000) + ":a a :C0" + UNCERTAIN,
        ":C5000(:a)",
    ),
    "uncertain subclasses": (
        chain(":C{i} rdfs:subClassOf :C{j} {{| prob:when :c |}} .", 5000)
        + ":a a :C0 . :c a prob:Choice ; prob:probability 0.5 .",
        ":C5000(:a)",
    ),
    "subproperties": (
        chain(":p{i} rdfs:subPropertyOf :p{j} .", 5000) + ":a :p0 :a" + UNCERTAIN,
        ":p5000(:a, :a)",
    ),
    "rules": (f'[] prob:text """0.5::r0. {chain("r{j} :- r{i}.", 5000)}""" .', "r5000"),
    "a list": (
        f"[ owl:unionOf ({chain(':C{i}', 5000)}) ] rdfs:subClassOf :B . :a a :C4999{UNCERTAIN}",
        ":B(:a)",
    ),
}


@pytest.mark.parametrize("kind", LONG)
def test_long_chains_meet_no_limit(kind, tmp_path):
    text, goal = LONG[kind]
    data = write(tmp_path / "data.ttl", text)
    outcome = rdfprob(
        "query", data, "--goal", goal, "--format", "csv", "--timeout", "inf", seconds=90
    )
    assert outcome == (0, "lower,upper,status\n0.5,0.5,exact\n", "")
