"""Rules under uncertainty and beside an ontology, with values worked out from the semantics."""

import pytest
from asking import about, bounds, each_about, instances, knowledge, on, p

from rdfprob import InconsistentError, InputError, LimitError, RdfprobWarning, UnsupportedError

HALF = p(0.5)
WEIGHTS = f":a :w 1 {HALF} . :b :w 2 {HALF} . :c :w 2 ."
CASES = {
    "a probability from the data": (
        ":a :w 0.2 . :b :w 5e-1 .",
        "W::p(X) :- :w(X, W).",
        "p(X)",
        {"a": 0.2, "b": 0.5},
    ),
    "a computed alternative": (
        ":a :w 0.2 .",
        "W::p(1); 1 - W::p(2) :- :w(_, W).",
        "p(X)",
        {"1": 0.2, "2": 0.8},
    ),
    "a draw for each body instance": ("", "q(1..2). 0.5::p :- q(_).", "p", {"": 0.75}),
    "a draw for each member of a head range": ("", "0.5::p(1..2).", "p(1), p(2)", {"": 0.25}),
    "a draw for each member of a body range": ("", "q(1..2). 0.5::p :- q(1..2).", "p", {"": 0.75}),
    "no draw where the body cannot hold": (
        "",
        "w(0.2). w(7). bad(7). W::p :- w(W), not bad(W).",
        "p",
        {"": 0.2},
    ),
    "draws in a recursion": (
        "",
        "n(0). 0.5::n(X + 1) :- n(X), X < 2.",
        "n(X)",
        {"0": 1, "1": 0.5, "2": 0.25},
    ),
    "a sum of tuples": (WEIGHTS, "", "N = #sum{ W, X : :w(X, W) }", dict.fromkeys("2345", 0.25)),
    "a sum of values": (WEIGHTS, "", "N = #sum{ W : :w(_, W) }", {"2": 0.5, "3": 0.5}),
    "an average": (
        WEIGHTS,
        "mean(S / N) :- S = #sum{ W, X : :w(X, W) }, N = #count{ X : :w(X, _) }.",
        "mean(M), M >= 1.5, M != 5 / 3",
        {"1.5": 0.25, "2": 0.5},
    ),
    "the latest date": (
        f':a :on "2020-01-01"^^xsd:date . :a :on "2021-01-01"^^xsd:date {p(0.2)} .',
        "",
        "D = #max{ T : :on(_, T) }",
        {"2020-01-01": 0.8, "2021-01-01": 0.2},
    ),
    "an aggregate counts names": (
        f":a a :C ; owl:sameAs :b {HALF} .",
        "",
        "N = #count{ X : :C(X) }",
        {"1": 0.5, "2": 0.5},
    ),
    "the maximum of nothing is no value": (
        f":top rdfs:range xsd:integer . :a :w 3 {HALF} .",
        ":top(:a, M) :- M = #max{ W : :w(_, W) }.",
        ":top(_, M)",
        {"3": 0.5},
    ),
    "a function term is no individual": ("", "p(f(1)). p(:a). :C(X) :- p(X).", ":C(X)", {"a": 1}),
    "a value without an order fails a condition": (
        f':a :age 20 . :a :age "unknown" {p(0.2)} .',
        "adult :- N >= 18 : :age(:a, N).",
        "adult",
        {"": 0.8},
    ),
    "company control": (
        "",
        "o(1, 2, 60). o(1, 3, 30). 0.4::o(2, 3, 30)."
        " c(X, Y) :- o(X, _, _), o(_, Y, _),"
        " #sum{ S : o(X, Y, S); S, Z : c(X, Z), o(Z, Y, S) } > 50.",
        "c(1, Y)",
        {"2": 1, "3": 0.4},
    ),
    "a bounded choice": (
        f":a a :C . :b a :C {p(0.2)} .",
        "1 { p(X) : :C(X) } 1.",
        "p(X)",
        {"a": (0.8, 1), "b": (0, 0.2)},
    ),
    "bounds see what the ontology adds": (
        f":A rdfs:subClassOf :B {HALF} .",
        "{ :A(:a); :B(:a) } = 1.",
        ":B(X)",
        {"a": (0.5, 1)},
    ),
    "an axiom closes a head cycle": (
        f":A owl:equivalentClass :B {HALF} .",
        ":A(:a) | :B(:a).",
        ":A(X), :B(X)",
        {"a": 0.5},
    ),
    "a head cycle through the unnamed": (
        f":A rdfs:subClassOf {on(':r', 'some', 'owl:Thing')} {HALF} . :r rdfs:domain :B .",
        ":A(:a) | :B(:a).",
        ":A(X)",
        {"a": (0, 0.5)},
    ),
    "a disjunction of equalities": (
        f":b a :C . :c a :C {HALF} .",
        "owl:sameAs(:a, :b) | owl:sameAs(:a, :c).",
        ":C(:a)",
        {"": (0.5, 1)},
    ),
    "disjointness decides a disjunction": (
        f":A owl:disjointWith :C . :a a :C {p(0.2)} .",
        ":A(:a) | :B(:a).",
        ":B(X)",
        {"a": (0.2, 1)},
    ),
    "negation through the ontology": (
        f":A rdfs:subClassOf :B {HALF} .",
        ":A(:a) :- not q. q :- not :B(:a), not :A(:a).",
        "q",
        {"": (0, 1)},
    ),
    "local predicates go by name": (":a owl:sameAs :b .", "p(:a).", "p(X)", {"a": 1}),
    "owl:Thing ranges over names": (
        f":a a :C {p(0.2)} .",
        "",
        "owl:Thing(:a), not :C(:a)",
        {"": 0.8},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_instances(name):
    data, rules, goal, expected = CASES[name]
    assert instances(knowledge(data, rules), goal) == each_about(expected)


@pytest.mark.parametrize(
    "rules", ["x :- :B(:a), not x.", ":- :B(:a).", "x. -x :- :B(:a).", "2 { x } :- :B(:a)."]
)
def test_a_distant_conflict_counts(rules):
    data = f":a a :A {HALF} . :A rdfs:subClassOf :B {HALF} . :z a :C ."
    with pytest.raises(InconsistentError):
        knowledge(data, rules).bounds(":z a :C")
    assert bounds(knowledge(data, rules, on_conflict="condition"), ":a a :A") == about(1 / 3)


def test_evidence_takes_the_worst_answer_set():
    reasoner = knowledge(f":a a :C {p(0.2)} .", ":E(:a) :- :C(:a). :E(:a) | other :- not :C(:a).")
    assert bounds(reasoner, ":a a :C", ":a a :E") == about((0.2, 1))


def test_models_come_most_probable_first():
    models = knowledge(rules="0.7::a; 0.1::b. x | y :- a.").models()
    assert [model.probability for model in models] == pytest.approx([0.7, 0.2, 0.1])
    assert [len(model.answer_sets) for model in models] == [2, 1, 1]


def test_a_bad_computed_probability_names_its_rule():
    with pytest.raises(InputError, match=r"W::p.*7 is not between 0 and 1"):
        knowledge(rules="w(7). W::p :- w(W).").solve("p")


def test_an_aggregate_over_its_own_result_is_refused():
    with pytest.raises(UnsupportedError, match="its own result"):
        knowledge(rules="a :- #count{ 1 : a } = 0.").solve("a")


@pytest.mark.parametrize(
    "rule",
    [
        "n(X + 1) :- n(X).",
        "n(f(X)) :- n(X).",
        "n(Y) :- n(X), Y = X * X + 2.",
        "0.5::n(X + 1) :- n(X).",
        "n(N) :- n(X), N = #sum{ X; 1, one }.",
        "n(Y + 1) :- DL[:r += m; :r](:a, Y). m(:a, X) :- n(X).",
    ],
)
def test_endless_grounding_names_its_rule(rule):
    with pytest.raises(LimitError, match="line 2"):
        knowledge(rules="n(0).\n" + rule, growth_limit=40).solve("n(0)")


@pytest.mark.parametrize(
    ("rules", "error"),
    [("n(0). n(X + 1) :- n(X).", LimitError), ("w(2). P::a :- w(P).", InputError)],
)
def test_check_finds_a_fault_that_no_constraint_needs(rules, error):
    with pytest.raises(error, match="rule text, line 1"):
        knowledge(rules=rules, growth_limit=100).check()


def test_a_bare_name_in_a_class_is_pointed_out():
    with pytest.warns(RdfprobWarning, match="bare name"):
        rows = knowledge(rules=":C(john). :C(:mary).").query(
            "SELECT * { GRAPH prob:possible { ?x a :C } }"
        )
    assert [row["x"].value for row in rows] == ["http://example.org/mary"]


def test_endless_nesting_under_a_comparison_names_its_rule():
    with pytest.raises(LimitError, match=r"p\(f\(X\)\) :- .* keeps making new terms"):
        knowledge(rules="p(a). p(f(X)) :- p(X), X != b.").solve("p(X)")
