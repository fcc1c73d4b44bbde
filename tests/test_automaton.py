"""The automaton for long and narrow circuits agrees with the other ways to count."""

import random
from decimal import Decimal

import pytest
from generators import comparison
from generators.strategies import cases, examples
from hypothesis import given
from tuning import tuned

from rdfprob.inference.circuit import TRUE, Circuit
from rdfprob.inference.estimates import best_of
from rdfprob.inference.problem import Problem
from rdfprob.inference.solver import Solver
from rdfprob.model.budget import Budget
from rdfprob.model.recording import recorded


def band(seed, length, reach):
    """Clauses over variables that are near each other, some of them free."""
    rng, circuit = random.Random(seed), Circuit()
    variables = [
        circuit.free() if rng.random() < seed % 3 / 10 else circuit.chance(Decimal(p) / 100)
        for p in rng.choices(range(60, 100), k=length)
    ]

    def clauses(share):
        windows = (variables[i : i + reach] for i in range(length - reach) if rng.random() < share)
        picked = (rng.sample(window, 3) for window in windows)
        return [circuit.any_of([a, b, c * rng.choice([1, -1])]) for a, b, c in picked]

    goal = circuit.all_of(clauses(1))
    evidence = circuit.all_of(clauses(0.1)) if seed % 2 else TRUE
    return circuit, Problem(goal, evidence, clauses(0.1 * (seed % 4 > 1)))


def counted(circuit, problem, **tuning):
    with tuned(**tuning), recorded() as recording:
        found = best_of(Solver(circuit).estimates(problem, Budget()), lambda _: False)
    assert found.exact
    return (found.lower, found.upper, found.defined), recording.figures["counting"].routes


def test_on_and_off():
    runs = 0
    for seed in range(36):
        circuit, problem = band(seed, 40, 3 + seed % 5)
        expected, routes = counted(circuit, problem, automaton_from=float("inf"))
        assert "automaton" not in routes
        found, routes = counted(circuit, problem, automaton_from=0)
        assert found == pytest.approx(expected, rel=1e-9, abs=0)
        runs += "automaton" in routes
    assert 5 < runs < 36  # the others were too wide, and it gave way


@examples(40)
@given(cases())
def test_against_the_oracle(case):
    with tuned(automaton_from=0, closed_forms=False, direct=False):
        comparison.compare(case)
