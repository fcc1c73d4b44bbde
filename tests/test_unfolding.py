"""Unfolding class definitions changes no bound."""

import random

import pytest
from helpers import loaded, rows
from tuning import tuned

import rdfprob
from rdfprob.model.recording import recorded

CLASSES = [f":C{i}" for i in range(5)]
QUERY = """SELECT ?x ?c (prob:lower(?x, rdf:type, ?c) AS ?l) (prob:upper(?x, rdf:type, ?c) AS ?u) {
    GRAPH prob:possible { ?x a ?c } }"""
DEFINITION = "{0} owl:equivalentClass [ owl:intersectionOf ( {1} {2} ) ] ."
SHAPES = [
    *["{0} rdfs:subClassOf {1} ."] * 3,
    "{0} rdfs:subClassOf {1} {{| prob:probability 0.5 |}} .",
    "{0} owl:equivalentClass {1} .",
    DEFINITION,
    DEFINITION.replace("{2}", "[ owl:onProperty :r ; owl:someValuesFrom {2} ]"),
    "{0} rdfs:subClassOf [ owl:unionOf ( {1} {2} ) ] .",
    ":r rdfs:range {0} .",
    "[] prob:text '{0}(X) :- {1}(X), not {2}(X).' .",
    "[] prob:text '{0}(X) | {1}(X) :- {2}(X).' .",
    "[] prob:text '{{ {0}(X) }} :- {1}(X).' .",
    "[] prob:text '{0}(X) :- :r(X, Y), {1}(Y).' .",
    "[] prob:text '{0}(:a) :- {1}(:a), {2}(:b).' .",
]


def answers(text, **tuning):
    with tuned(**tuning):
        reasoner = loaded(text, on_conflict="condition")
        try:
            return rows(reasoner.query(QUERY))
        except rdfprob.InconsistentError:
            return []


@pytest.mark.parametrize("seed", range(40))
def test_on_and_off(seed):
    rng = random.Random(seed)
    shapes = [DEFINITION, *rng.choices(SHAPES, k=rng.randint(1, 5))]
    facts = [f":{rng.choice('ab')} a {x}" for x in rng.choices(CLASSES, k=4)]
    facts = dict.fromkeys([*facts, ":a :r :b"])
    text = " ".join(
        [shape.format(*rng.sample(CLASSES, 3)) for shape in shapes]
        + [f"{x} {{| prob:probability 0.{rng.randint(1, 9)} |}} ." for x in facts]
    )
    expected = answers(text, unfolding=False)
    for direct in (False, True):
        found = answers(text, unfolding=True, direct=direct)
        assert [row[:2] for row in found] == [row[:2] for row in expected], text
        assert [x for row in found for x in row[2:]] == pytest.approx(
            [x for row in expected for x in row[2:]]
        ), text


@pytest.mark.parametrize("unfolding", [False, True])
def test_a_defined_class_needs_no_ground_program(unfolding):
    reasoner = loaded(DEFINITION.format(":A", ":B", ":C") + ":a a :B, :C .")
    with tuned(unfolding=unfolding, direct=True), recorded() as recording:
        assert reasoner.bounds(":a a :A") == (1, 1, "exact")
    assert ("ground rules" in recording.figures["grounding"].sizes) != unfolding
