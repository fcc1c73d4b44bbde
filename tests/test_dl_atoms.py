"""dl-atoms, with values worked out from the semantics."""

import pytest
from asking import about, each_about, instances, knowledge, on, p

ONTOLOGY = f"""
:a a :A . :b a :B . :a :n 1 .
:A rdfs:subClassOf :C {p(0.5)} .
:B owl:disjointWith :C {p(0.2)} .
:C rdfs:subClassOf {on(":r", "some", ":D")} .
:r rdfs:range :E .
:f a owl:FunctionalProperty . :c :f :a .
:s owl:propertyDisjointWith :f {p(0.4)} .
"""
RULES = "a(:a). b(:b). 0.3::c(:c). ab(:a, :b). cb(:c, :b). :C(:d). m(X, N + 7) :- :n(X, N)."


@pytest.fixture(scope="module", params=["strong", "weak"])
def reasoner(request):
    return knowledge(ONTOLOGY, RULES, dl_atoms=request.param)


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("DL[:C](X)", {"a": 0.5}),
        ("DL[; not :C](X)", {"b": 0.2}),
        ("DL[not :A](X)", {"b": 0.1}),
        ("DL[:r some (:D and :E)](X)", {"a": 0.5}),
        ("DL[:r only :E](:b)", {"": 1}),
        ("DL[:r only :D](:b)", {}),
        ("DL[:B or :C](X)", {"a": 0.5, "b": 1}),
        ("DL[:B or not :B](:c)", {"": 1}),
        ("DL[:f max 1](:a)", {"": 1}),
        ("DL[:r min 1 :D](X)", {"a": 0.5}),
        ("DL[inverse :f value :c](X)", {"a": 1}),
        ("DL[:n some xsd:integer](X)", {"a": 1}),
        ("DL[{:a, :b}](X)", {"a": 1, "b": 1}),
        ("DL[not {:a}](:b)", {"": 0.1}),
        ("DL[inverse :f](X, Y)", {"a c": 1}),
        ("DL[not :s](:c, Y)", {"a": 0.4}),
        ("DL[not owl:sameAs](:a, :b)", {"": 0.1}),
        ("DL[:A subClassOf :r some :E]", {"": 0.5}),
        ("DL[not (:A subClassOf :B)]", {"": 0.1}),
        ("not DL[:C](:a)", {"": 0.5}),
        ("not DL[:C](_)", {"": 0.5}),
        ("N = #count{ X : DL[:A += c; :C](X) }", {"0": 0.5, "1": 0.35, "2": 0.15}),
        ("DL[:A += c; :C](X)", {"a": 0.5, "c": 0.15}),
        ("DL[:C += :C; :r some :D](:d)", {"": 1}),
        ("DL[:C += b; :Z](:c)", {"": 0.2}),
        ("DL[:C -= c; not :A](:c)", {"": 0.15}),
        ("DL[:C -= a; owl:Nothing](:c)", {"": 0.5}),
        ("DL[:C ?= a; not :A](:c)", {"": 0.5}),
        ("DL[:A ?= c; :Z](:c)", {"": 1}),
        ("DL[:A += c, :C ?= a; :Z](:b)", {"": 0.15}),
        ("DL[:s -= ab; not :s](:a, :b)", {"": 1}),
        ("DL[:f += cb; :A](:b)", {"": 1}),
        ("DL[:f += cb; owl:sameAs](:a, :b)", {"": 1}),
        ("DL[owl:sameAs += ab; :B](:a)", {"": 1}),
        ("DL[:t += owl:sameAs; :t](:a, Y)", {"a": 1}),
        ("DL[:n += m; :n](X, N)", {"a 1": 1, "a 8": 1}),
        ("DL[:n += m, :Z ?= a; :n](X, N)", {"a 1": 1, "a 8": 1}),
    ],
)
def test_queries_and_inputs(reasoner, goal, expected):
    assert instances(reasoner, goal) == each_about(expected)


@pytest.mark.parametrize(("semantics", "expected"), [("strong", 0.2), ("weak", (0.2, 1))])
def test_only_weak_answer_sets_support_themselves(semantics, expected):
    reasoner = knowledge(f":a a :C {p(0.2)} .", "p(X) :- DL[:C += p; :C](X).", dl_atoms=semantics)
    assert instances(reasoner, "p(:a)") == {"": about(expected)}


def test_recursion_through_the_ontology():
    data = f":a a :C . :b :r :a . :c :r :b {p(0.5)} ."
    reasoner = knowledge(data, "p(X) :- DL[:C += p; :r some :C](X).")
    assert instances(reasoner, "p(X)") == each_about({"b": 1, "c": 0.5})


def test_a_default_with_an_exception():
    data = f":t a :Bird . :t a :Penguin {p(0.1)} . :Penguin owl:disjointWith :Flier ."
    rules = "flies(X) :- DL[:Bird](X), not DL[:Flier += flies; not :Flier](X)."
    reasoner = knowledge(data, rules)
    assert instances(reasoner, "flies(X)") == each_about({"t": 0.9})
