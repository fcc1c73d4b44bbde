"""The page's example queries run, and have answers, on any data."""

from pathlib import Path

import pytest
from helpers import loaded

from rdfprob import Reasoner
from rdfprob.server.page.examples import examples

pytestmark = pytest.mark.filterwarnings("ignore::rdfprob.RdfprobWarning")

EXAMPLES = sorted((Path(__file__).parent.parent / "examples").glob("*/data.ttl"))
DATA = {
    "empty": "",
    "schema only": ":A rdfs:subClassOf :B {| prob:probability 0.5 |} .",
    "blank nodes only": "[] a :A ; :p [] .",
    "literals only": ':a :name "A" {| prob:probability 0.5 |} .',
    "not asserted": "<< :a :p :b >> prob:probability 0.5 .",
    "impossible": ":a a :A {| prob:probability 0.0 |} . :b a :B .",
    "uncertain graph": ":g { :a a :A ; :p :b } :g prob:probability 0.5 .",
    "own property": ":sure rdfs:subPropertyOf prob:probability . :a :p :b ~ :r {| :sure 0.5 |} .",
    "no prefixes": "<urn:x:a(1)> a <urn:x:A> ; <http://x.example/p?q=1#~> <urn:x:b.> .",
    "odd local names": "<https://example.org/²> a <https://example.org/> ; :p.q.r :1.a- .",
    "conditionals in a graph": ":g { [] a prob:Conditional ; prob:given :A ; prob:lower 0.9 ; "
    "prob:then [ a owl:Class ; owl:complementOf :B ] }",
}


def answers(reasoner, example):
    return (reasoner.answers if example.bounds else reasoner.query)(example.query)


def assert_all_have_answers(reasoner):
    found = examples(reasoner)
    assert found
    for example in found:
        assert len(answers(reasoner, example)) > 0, example.query


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.parent.name)
def test_on_the_example_data(path):
    reasoner = Reasoner()
    reasoner.load(path)
    assert_all_have_answers(reasoner)


@pytest.mark.parametrize("name", DATA)
def test_on_unusual_data(name):
    assert_all_have_answers(loaded(DATA[name]))


def test_a_class_with_derived_members_is_preferred():
    first = examples(loaded(":a a :A . :b a :A . :c a :C . :C rdfs:subClassOf :D ."))[0]
    assert first.title == "What may be a :D"


def test_an_example_declares_just_the_prefixes_that_it_uses():
    first = examples(loaded(":a a :A ."))[0]
    declared = [line.split()[1] for line in first.query.splitlines() if line.startswith("PREFIX")]
    assert declared == [":", "prob:", "rdf:"]


def test_on_large_data_the_examples_ask_about_one_individual():
    facts = (f":a{i} a :A ; :p :a{i + 1} {{| prob:probability 0.5 |}} ." for i in range(700))
    reasoner = loaded("\n".join(facts))
    *reasoning, stored = examples(reasoner)
    sizes = [len(answers(reasoner, x._replace(query=x.query.split("LIMIT")[0]))) for x in reasoning]
    assert sizes == [2, 1]
    assert len(answers(reasoner, stored)) == 100
