"""Clause learning, variable elimination and minimal models, against truth tables."""

import random
from itertools import compress, product

import pytest
from tuning import tuned

from rdfprob.inference.answer_sets import AnswerSets
from rdfprob.inference.cdcl import Cdcl
from rdfprob.inference.elimination import Clauses
from rdfprob.inference.program import GroundProgram
from rdfprob.inference.search import Search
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


def answer_sets(rules, atoms):
    def is_model(true):
        return all(true & set(heads) or not true >= set(body) for heads, body in rules)

    found = [set(compress(atoms, bits)) for bits in product((0, 1), repeat=len(atoms))]
    found = [true for true in found if is_model(true)]
    return {frozenset(true) for true in found if not any(other < true for other in found)}


@pytest.mark.parametrize("route", [{}, {"shifts": False}, {"shifts": False, "first_steps": 1}])
def test_minimal_models_with_head_cycles(route):
    rng, atoms = random.Random(0), range(2, 8)
    for _ in range(150):
        sizes = [(rng.choice([1, 1, 2, 3]), rng.choice([0, 1, 1, 1, 2])) for _ in range(8)]
        rules = [tuple(tuple(rng.sample(atoms, size)) for size in pair) for pair in sizes]
        program = GroundProgram(size=max(atoms))
        for heads, body in rules:
            for head in heads:
                if heads[1:]:
                    program.disjunctions.setdefault(head, []).append((heads, body))
                else:
                    program.bodies.setdefault(head, []).append(body)
        translation = AnswerSets(program)
        with tuned(**route):
            literals = [translation.literal(atom, Budget()) for atom in atoms]
        search, found = Search(program.circuit, [*translation.provisos.values()], literals), set()
        while (true := search.find(Budget(), shown=literals)) is not None:
            found.add(frozenset(compress(atoms, (x in true for x in literals))))
            search.forbid([x if x in true else -x for x in literals])
        assert found == answer_sets(rules, atoms), rules
