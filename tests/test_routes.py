"""Each route through the engine gives the oracle's answers on its own."""

import pytest
from generators import comparison
from generators.strategies import cases, examples
from hypothesis import given
from tuning import tuned

import rdfprob
from rdfprob.ontology import closure

ROUTES = {
    "no closed forms": {"closed_forms": False},
    "sweep only": {"closed_forms": False, "diagrams": False},
    "diagrams that resume": {"closed_forms": False, "sweeps": False, "first_steps": 1},
    "taking turns": {"closed_forms": False, "first_steps": 1, "first_beam": 1},
    "no rewriting": {"rewriting": False},
    "schema to clingo": {"owlrl_cost": 0},
    "on demand": {"small_slice": 0},
    "on demand and then whole": {"small_slice": 1},
}


@pytest.mark.parametrize("route", ROUTES)
def test_bounds(route):
    @examples(30)
    @given(cases())
    def run(case):
        # The sweep follows only a few beliefs, and says so when there are more.
        check = comparison.outer_bounds if route == "sweep only" else comparison.exact_bounds
        comparison.compare(case, check)

    with tuned(**ROUTES[route]):
        run()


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
