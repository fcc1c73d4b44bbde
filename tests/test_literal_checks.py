"""A check on literals is left out only where no literal can reach it."""

import random

import pytest
from helpers import loaded
from tuning import tuned

import rdfprob
from rdfprob.model.recording import recorded

PARTS = [
    ":a :p :b .",
    ":b :q :c {| prob:probability 0.5 |} .",
    ":a :p 1 .",
    ":a :s 'text' {| prob:probability 0.5 |} .",
    "<< :b :t 2 >> prob:probability 0.4 .",
    ":g prob:probability 0.3 . :g { :c :s 3 }",
    ":p rdfs:subPropertyOf :q .",
    ":s rdfs:subPropertyOf :q {| prob:probability 0.5 |} .",
    ":t owl:equivalentProperty :p .",
    ":q owl:inverseOf :r .",
    ":q a owl:TransitiveProperty .",
    ":r rdfs:range :D .",
    ":a owl:sameAs :b {| prob:probability 0.5 |} .",
    ":a a [ owl:onProperty :q ; owl:hasValue 4 ] .",
    "[] prob:text ':r(X, Y) :- :s(X, Y).' .",
    "[] prob:text ':q(X, Y + 1) :- :t(X, Y).' .",
    "[] prob:text '0.5:: :r(X, name) :- :p(X, _).' .",
    "[] prob:text ':r(:a, N) :- N = #count { X : :p(X, _) }.' .",
    "[] prob:text 'v(Y) :- :t(_, Y). :q(:c, Y) | w(Y) :- v(Y).' .",
]


def conflict(text, skip):
    with tuned(skip_idle_checks=skip):
        try:
            return loaded(text, on_conflict="condition").check().conflict
        except rdfprob.Error as error:
            return type(error)


def test_on_and_off():
    rng, seen = random.Random(1), set()
    for _ in range(120):
        text = ":q rdfs:range :C . " + " ".join(rng.sample(PARTS, rng.randint(2, 6)))
        expected = conflict(text, False)
        assert conflict(text, True) == expected, text
        seen.add(expected)
    assert {0, 0.25, rdfprob.InconsistentError} <= seen


@pytest.mark.parametrize(("skip", "facts"), [(True, 0), (False, 50)])
def test_a_range_alone_makes_no_data_needed(skip, facts):
    data = "".join(f":a :p :b{i} . " for i in range(50))
    reasoner = loaded(f":p rdfs:subPropertyOf :q . :q rdfs:range :C . :a :age 3 . {data}")
    with tuned(skip_idle_checks=skip), recorded() as recording:
        reasoner.check()
    assert recording.figures["reading"].sizes["facts"] == facts
