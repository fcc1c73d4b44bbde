"""Large inputs with closed forms. These count work and never time it."""

import math

import pytest

import rdfprob

PREFIXES = """PREFIX : <x:> PREFIX prob: <https://w3id.org/rdfprob#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX owl: <http://www.w3.org/2002/07/owl#>
"""
PATHS = '[] prob:text ":path(X, Y) :- :edge(X, Y). :path(X, Z) :- :path(X, Y), :edge(Y, Z)." .'


@pytest.fixture
def load(tmp_path):
    def load(*lines, **options):
        (tmp_path / "data.ttl").write_text(PREFIXES + "\n".join(lines))
        reasoner = rdfprob.Reasoner(timeout=None, **options)
        reasoner.load(tmp_path / "data.ttl")
        return reasoner

    return load


def exactly(lower, upper=None):
    return (
        pytest.approx(lower, rel=1e-9, abs=0),
        pytest.approx(upper or lower, rel=1e-9, abs=0),
        "exact",
    )


def ground_atoms(reasoner):
    return reasoner._snapshot.base.grounder.program.size


def chain(length, annotation):
    return (f":n{i} :edge :n{i + 1} {{| {annotation} |}} ." for i in range(length))


@pytest.mark.parametrize(
    "closure", [PATHS, ":edge rdfs:subPropertyOf :path . :path a owl:TransitiveProperty ."]
)
def test_one_path_does_not_ground_all_paths(load, closure):
    reasoner = load(closure, *chain(3000, "prob:probability 0.999"))
    assert reasoner.bounds(":n0 :path :n3000") == exactly(0.999**3000)
    assert len(reasoner.query("SELECT * { GRAPH prob:possible { :n2000 :path ?y } }")) == 1000
    assert ground_atoms(reasoner) < 30_000


def test_a_goal_reads_only_its_neighbourhood(load):
    rule = '[] prob:text ":two(X, Z) :- :edge(X, Y), :edge(Y, Z)." .'
    reasoner = load(rule, *chain(20_000, "prob:probability 0.5"))
    assert reasoner.bounds(":n7 :two :n9") == exactly(0.25)
    assert ground_atoms(reasoner) < 5000


def test_many_questions_ground_the_slice_once(load):
    rule = '[] prob:text ":two(X, Z) :- :edge(X, Y), :edge(Y, Z)." .'
    reasoner = load(rule, *chain(5000, "prob:probability 0.5"))
    found = {reasoner.bounds(f":n{i} :two :n{i + 2}") for i in range(200)}
    before = ground_atoms(reasoner)
    found.add(reasoner.bounds(":n4000 :two :n4002"))
    assert found == {(0.25, 0.25, "exact")}
    assert ground_atoms(reasoner) == before


def test_a_long_uncertain_hierarchy(load):
    axioms = (
        f":c{i} rdfs:subClassOf :c{i + 1} {{| prob:probability 0.999 |}} ." for i in range(2000)
    )
    assert load(":a a :c0 .", *axioms).bounds(":a a :c2000") == exactly(0.999**2000)


def test_many_even_loops(load):
    n, p = 300, 0.05
    facts = (f":x{i} a :f {{| prob:probability {p} |}} ." for i in range(n))
    rules = "a(X) :- :f(X), not b(X). b(X) :- :f(X), not a(X). "
    rules += " ".join(f"goal :- a(:x{i - 1}), a(:x{i})." for i in range(1, n))
    rules += " ".join(
        f"goal :- :f(:x{i - 1}), b(:x{i}). goal :- b(:x{i - 1}), a(:x{i})." for i in range(1, n, 2)
    )
    none, last = 1.0, 0.0
    for _ in range(n):
        none, last = (none + last) * (1 - p), none * p
    (row,) = load(f'[] prob:text "{rules}" .', *facts).solve("goal")
    found = float(row["lower"].value), float(row["upper"].value), row["status"].value
    assert found == exactly(1 - (1 - p * p) ** (n // 2), 1 - none - last)


def test_a_linear_program_over_many_beliefs(load):
    reasoner = load(PATHS, *chain(300, "prob:lower 0.999"))
    # At worst each edge fails alone, so 0.001 is lost with the evidence and 0.299 after it.
    assert reasoner.bounds(":n0 :path :n300", given=":n0 :edge :n1") == exactly(0.7 / 0.999, 1)


def test_conditioning_on_what_no_float_can_hold(load):
    n = 1500
    facts = (f":x{i} a :A {{| prob:probability 0.5 |}} ." for i in range(n))
    rules = '[] prob:text ":- :A(X), :A(:x0), X != :x0. :- not :A(:x0)." .'
    other = ":x0 a :B {| prob:probability 0.5 |} ."
    reasoner = load(rules, other, *facts, on_conflict="condition")
    assert math.isclose(0.5**n, 0)
    assert reasoner.bounds(":x0 a :A") == exactly(1)
    assert reasoner.bounds(":x0 a :B", given=":x0 a :A") == exactly(0.5)
    assert reasoner.bounds(":x1 a :A") == (0, 0, "exact")


@pytest.mark.parametrize("annotation", ["prob:probability 0.5", "prob:lower 0.2 ; prob:upper 0.5"])
def test_what_no_float_can_hold_is_still_possible(load, annotation):
    rare = ":a a :A {| prob:probability 1e-200 |}, :C {| prob:probability 1e-200 |} ."
    rule = '[] prob:text ":G(X) :- :A(X), :B(X), :C(X)." .'
    reasoner = load(rare, rule, f":a a :B {{| {annotation} |}} .")
    assert len(reasoner.query("SELECT * { GRAPH prob:possible { ?x a :G } }")) == 1
    assert len(reasoner.solve(":G(X)")) == 1
