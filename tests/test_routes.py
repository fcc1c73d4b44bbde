"""Each route through the engine gives the oracle's answers on its own."""

from unittest import mock

import pytest
from asking import about, bounds, knowledge, p
from generators import comparison
from generators.general import GENERAL_RECIPES
from generators.strategies import cases, examples
from hypothesis import given
from tuning import tuned

import rdfprob
from rdfprob.inference import turns
from rdfprob.ontology import closure

ROUTES = {
    "no closed forms": {"closed_forms": False},
    "sweep only": {
        "closed_forms": False,
        "diagrams": False,
        "tables": False,
        "outcome_search": False,
    },
    "diagrams that resume": {
        "closed_forms": False,
        "sweeps": False,
        "tables": False,
        "first_steps": 1,
    },
    "taking turns": {"closed_forms": False, "first_steps": 1, "first_beam": 1, "at_once": 0},
    "neighbourhood first": {"closed_forms": False, "diagrams": False, "pause_from": 0},
    "tables and levels": {"closed_forms": False, "first_steps": 0, "levels_from": 2},
    "no rewriting": {"rewriting": False},
    "no Horn route": {"horn_route": False},
    "one tableau": {"whole_only": True},
    "short turns": {"first_turn": 3000},
    "no shifting": {"shifts": False, "listed_models": False},
    "listed models": {"shifts": False, "first_steps": 1},
    "schema to clingo": {"owlrl_cost": 0},
    "on demand": {"small_slice": 0},
    "on demand and then whole": {"small_slice": 1},
}
WITHOUT_DIAGRAMS = {route for route, tuning in ROUTES.items() if not tuning.get("diagrams", True)}


@pytest.mark.parametrize("route", [x for x in ROUTES if x not in ("one tableau", "short turns")])
def test_bounds(route):
    @examples(16)
    @given(cases())
    def run(case):
        # The sweep follows only a few beliefs, and says so when there are more.
        check = comparison.outer_bounds if route in WITHOUT_DIAGRAMS else comparison.exact_bounds
        comparison.compare(case, check)

    with tuned(**ROUTES[route]):
        run()


@pytest.mark.parametrize(
    "route",
    [
        *("no Horn route", "one tableau", "short turns", "no shifting", "listed models"),
        *("no rewriting", "taking turns", "on demand"),
    ],
)
def test_bounds_beyond_horn(route):
    @examples(5)
    @given(cases(*GENERAL_RECIPES))
    def run(case):
        comparison.compare(case)

    with tuned(**ROUTES[route]):
        run()


def test_the_search_for_outcomes():
    @examples(30)
    @given(cases("disjunctions", "unions_with_rules", "conflict_condition", "believed_assertions"))
    def run(case):
        comparison.compare(case)

    spy = mock.patch.object(turns, "search_outcomes", side_effect=turns.search_outcomes)
    at_once = mock.patch.object(turns, "search_work", return_value=0)
    with (
        tuned(closed_forms=False, diagrams=False, sweeps=False, tables=False),
        spy as called,
        at_once,
    ):
        run()
    assert called.call_count > 10


@examples(20)
@given(cases("recursion", "horn", "stratified_negation", "function_terms", "rules_with_beliefs"))
def test_possible_on_demand(case):
    with tuned(small_slice=0):
        comparison.compare(case, comparison.possible_assertions)


@examples(30)
@given(cases("ql", "rl"))
def test_owlrl_and_clingo_close_the_schema_alike(case):
    for cost in (0, 10**9):
        with tuned(owlrl_cost=cost):
            comparison.compare(case)


@pytest.mark.parametrize(("length", "by_owlrl"), [(6, True), (300, False)])
def test_a_large_schema_goes_to_clingo(tmp_path, length, by_owlrl):
    path = tmp_path / "chain.ttl"
    path.write_text(
        "PREFIX : <x:> PREFIX prob: <https://w3id.org/rdfprob#>\n"
        "PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n"
        ":a a :c0 {| prob:probability 0.5 |}, :c3 {| prob:probability 0.2 |} .\n"
        + "".join(f":c{i} rdfs:subClassOf :c{i + 1} .\n" for i in range(length))
    )
    reasoner = rdfprob.Reasoner()
    reasoner.load(path)
    assert reasoner.bounds(f":a a :c{length}") == (0.6, 0.6, "exact")
    rules = reasoner._snapshot.base.grounder.dependencies.rules_for
    top = closure.Predicate("class", f"x:c{length}", 1)
    assert len(rules(top)) == (2 if by_owlrl else 1)


@pytest.mark.parametrize("small_slice", [0, 4000])
@pytest.mark.parametrize(
    ("value", "assigned", "goal", "expected"),
    [
        ("2", "Z + 1", ":a :v 3", 0.5),
        ("2", "Z + 1", ":a :v 3e0", 0),
        ("2", "Z + 1", ":a a :Lacks", 1),
        ("2", "Z..4", ":a :v 3e0", 0),
        ('"NaN"^^xsd:double', "Z", ':a :v "NaN"^^xsd:double', 0.5),
    ],
)
def test_a_goal_does_not_turn_an_assignment_into_a_comparison(
    small_slice, value, assigned, goal, expected
):
    rules = f":v(X, Y) :- :w(X, Z), Y = {assigned}. :Lacks(X) :- :u(X, Y), not :v(X, Y)."
    with tuned(small_slice=small_slice):
        reasoner = knowledge(f":a :w {value} {p(0.5)} ; :u 3e0 .", rules)
        assert bounds(reasoner, goal) == about(expected)


@pytest.mark.parametrize(
    ("function", "values"),
    [("max", "0.1e0 0.5"), ("max", "0.5 0.1e0"), ("min", "0.3e0 0.2"), ("min", "0.2 0.3e0")],
)
def test_merged_extremes_stay_apart_where_a_guard_tells_them_apart(function, values):
    data = "".join(f":a :w {value} {p(0.5)} ." for value in values.split())
    guard = 0.1 if function == "max" else 0.3
    reasoner = knowledge(data, f":G(:a) :- #{function} {{ V : :w(:a, V) }} = {guard}.")
    assert bounds(reasoner, ":a a :G") == about(0.25)


@pytest.mark.parametrize("chance", [1e-80, 1e-90, 1e-200])
def test_a_rare_goal_keeps_its_digits_under_rare_evidence(chance):
    reasoner = knowledge(f":a a :A {p(1e-240)}, :B {p(chance)} .")
    assert bounds(reasoner, ":a a :B", ":a a :A") == about(chance)
