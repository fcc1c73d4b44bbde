"""Conditionals at sizes that no enumeration could reach, with work counted and not timed."""

import sys
from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random
from unittest import mock

import pytest
from helpers import loaded
from tuning import tuned

from rdfprob.defaults import entailment, shortcuts
from rdfprob.defaults.diagram import Diagram
from rdfprob.defaults.optimiser import Optimiser
from rdfprob.defaults.problem import Goal, Problem, Row, holds
from rdfprob.defaults.simplex import optimise
from rdfprob.engine.background import Background
from rdfprob.model.budget import Budget


def conditional(then, given, lower, upper=1):
    return f"[] prob:given {given} ; prob:then {then} ; prob:lower {lower} ; prob:upper {upper} . "


def spy(owner, name):
    return mock.patch.object(owner, name, autospec=True, side_effect=getattr(owner, name))


def test_the_workload(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1])
    from benchmarks.workloads import defaults

    workload = defaults(400)
    with tuned(work=10_000_000):
        (row,) = loaded("\n".join(workload.turtle)).query(workload.query)
    assert (float(row["lower"].value), float(row["upper"].value)) == workload.closed_form[""]


def test_ties_are_not_listed():
    """Thirty diamonds give 2**30 lex-minimal subsets, all in one part."""
    text = "".join(
        conditional(f":P{i}", ":Quaker", 0.99) + conditional(f":P{i}", ":Hawk", 0, 0.01)
        for i in range(30)
    )
    reasoner = loaded(text + ":n a :Quaker . :n a :Hawk {| prob:lower 0.5 ; prob:upper 0.6 |} .")
    with tuned(work=100_000_000):
        assert reasoner.default_bounds((":n", "a", ":P0 and :Hawk")) == (0, 0.6, "exact")


def test_many_traits_of_an_uncertain_class():
    text = "".join(conditional(f":T{i}", ":Bird", (i + 500) / 1000) for i in range(300))
    reasoner = loaded(text + ":x a :Bird {| prob:lower 0.5 |} .")
    with tuned(work=5_000_000):
        assert reasoner.default_bounds((":x", "a", ":T100 and :T200")) == (0.15, 1, "exact")


def test_individuals_with_the_same_evidence_share_work():
    crowd = "".join(
        f':x{i} a :Bird ; rdfs:label "{i}" . :x{i} a :Penguin {{| prob:lower 0.{1 + i % 3} |}} .'
        for i in range(90)
    )
    reasoner = loaded(crowd + conditional(":Swims", ":Penguin", 0.5))
    with (
        spy(entailment.Entailment, "_bounds") as solved,
        spy(entailment.Entailment, "_rank") as ranked,
    ):
        found = [reasoner.default_bounds(f":x{i} a :Swims").lower for i in range(90)]
    assert found == [0.05, 0.1, 0.15] * 30
    assert (solved.call_count, ranked.call_count) == (3, 1)


def test_the_prover_gets_only_the_data_that_matters():
    def pressure(level):
        return f"[ owl:onProperty :pressure ; owl:hasValue :{level} ]"

    crowd = "".join(
        f":x{i} a :Patient ; :knows :x{i + 1} ; :name 'x{i}' ; :pressure :{level} ."
        for i, level in enumerate(["high", "low"] * 250)
    )
    reasoner = loaded(
        crowd + ":pressure a owl:FunctionalProperty . :high owl:differentFrom :low ."
        ":knows rdfs:domain :Person . :Patient rdfs:subClassOf :Person . :new a :Patient ."
        + conditional(pressure("high"), ":Person", 0.8)
    )  # fmt: skip
    with spy(Background, "prover") as prover:
        found = [reasoner.default_bounds(f":{x} :pressure :high")[:2] for x in ("x8", "x9", "new")]
    assert found == [(1, 1), (0, 0), (0.8, 1)]
    assert 0 < max(len(call.args[1]) for call in prover.call_args_list) < 40


def random_problem(random, variables, size):
    def literal():
        return random.choice([1, -1]) * random.randint(2, variables + 1)

    clauses = frozenset(tuple({literal() for _ in range(3)}) for _ in range(variables))
    starts = (random.randint(100, 600) for _ in range(size))
    rows = (Row(i, literal(), literal(), x, x + 350, 1000) for i, x in enumerate(starts))
    return Problem(clauses, frozenset(x for x in rows if abs(x.given) != abs(x.then)), Goal(1, 2))


@pytest.mark.parametrize("seed", range(10))
def test_pricing_is_exact_to_the_last_unit(seed):
    random = Random(seed)
    problem = random_problem(random, 7, 9)
    pairs = [(row.given, row.then) for row in problem.rows]
    weights = [random.randrange(-(10**30), 10**30) for _ in range(2 * len(pairs))]

    def weight(kind):
        return sum(
            weights[2 * i + (not holds(b, kind))]
            for i, (a, b) in enumerate(pairs)
            if holds(a, kind)
        )

    kinds = (frozenset(filter(None, x)) for x in product(*((0, v) for v in range(2, 9))))
    allowed = [x for x in kinds if all(any(holds(y, x) for y in c) for c in problem.clauses)]
    best = max(map(weight, allowed))
    for pricing in (
        Diagram(problem.clauses, pairs, sys.maxsize, Budget()),
        Optimiser(problem.clauses, pairs, Budget()),
    ):
        assert pricing.heavier(weights, best) is None
        kind = pricing.heavier(weights, best - 1)
        assert kind in allowed and weight(kind) == best


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_a_guessed_basis_changes_nothing(seed):
    problem, values = random_problem(Random(seed), 12, 16), set()
    for guess_from in (0, sys.maxsize):
        with mock.patch.object(shortcuts, "CURRENT", shortcuts.Shortcuts(guess_from=guess_from)):
            optimum = optimise(problem, Budget()).optimum
        values.add(optimum.value)
        (mixture,) = optimum.marginals
        for row in problem.rows:
            given = [(share, kind) for share, kind in mixture if holds(row.given, kind)]
            total, met = sum(x for x, _ in given), sum(x for x, k in given if holds(row.then, k))
            assert row.lower * total <= met * row.scale <= row.upper * total
        assert sum((x for x, kind in mixture if holds(2, kind)), Fraction(0)) == optimum.value
    assert len(values) == 1
