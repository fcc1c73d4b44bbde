"""Clause learning and variable elimination, against truth tables."""

import random
from itertools import product

import pytest

from rdfprob.inference.cdcl import Cdcl
from rdfprob.inference.elimination import Clauses
from rdfprob.model.budget import Budget

VARIABLES = range(2, 10)
ASSIGNMENTS = [frozenset(x) for x in product(*((v, -v) for v in VARIABLES))]


def random_clauses(rng, count):
    sizes = (rng.choice([1, 2, 2, 3, 3, 3, 3, 3, 4]) for _ in range(count))
    return [[rng.choice((v, -v)) for v in rng.sample(VARIABLES, size)] for size in sizes]


def models(clauses):
    return [x for x in ASSIGNMENTS if not any(map(x.isdisjoint, clauses))]


def sides(clause):
    return [-x for x in clause if x < 0], [x for x in clause if x > 0]


@pytest.mark.parametrize("seed", range(40))
def test_clauses_that_arrive_late_are_not_missed(seed):
    rng = random.Random(seed)
    clauses = random_clauses(rng, rng.randint(10, 26))
    waiting, held_back, seen = clauses[5:], clauses[:5], set()

    def on_first_truth(variable):
        seen.add(variable)
        for clause in [x for x in waiting if seen.issuperset(sides(x)[0])]:
            waiting.remove(clause)
            solver.add(*sides(clause))

    def extend():
        if held_back:
            solver.add(*sides(held_back.pop()))
            return True
        return False

    solver = Cdcl(on_first_truth)
    on_first_truth(None)
    for _ in range(12):
        assumed = [rng.choice((v, -v)) for v in rng.sample(VARIABLES, rng.randint(0, 4))]
        if solver.solve(assumed, Budget(), extend):
            model = {v if v in solver.true else -v for v in VARIABLES}
            assert model in models([*clauses, *([x] for x in assumed)])
        else:
            assert set(solver.core) <= set(assumed)
            assert models([*clauses, *([x] for x in solver.core)]) == []


@pytest.mark.parametrize("seed", range(40))
def test_elimination_keeps_the_models_of_the_other_variables(seed):
    rng = random.Random(seed)
    given, hidden = random_clauses(rng, rng.randint(5, 16)), set(rng.sample(VARIABLES, 4))

    def shown(clauses):
        return {frozenset(x for x in model if abs(x) not in hidden) for model in models([*clauses])}

    clauses = Clauses(given)
    clauses.shrink(hidden)
    assert shown(clauses) == shown(given)
    clauses.make_definite(hidden, lambda _: True, Budget())
    assert shown(clauses) == shown(given)
    assert not any(hidden & clause and len(sides(clause)[1]) > 1 for clause in clauses)
    for model in models(given)[:1]:
        clauses.project(hidden, model, Budget())
        assert not any(abs(x) in hidden for clause in clauses for x in clause)
        assert frozenset(x for x in model if abs(x) not in hidden) in shown(clauses) <= shown(given)
