"""The counting methods against enumeration, on random circuits that are wider than the oracle's."""

import itertools
import math
import random
from decimal import Decimal

import pytest
from tuning import tuned

from rdfprob.inference.circuit import TRUE, Circuit
from rdfprob.inference.estimates import best_of
from rdfprob.inference.fixpoint import add_term, least_solution
from rdfprob.inference.problem import Problem
from rdfprob.inference.solver import Solver
from rdfprob.model.budget import Budget


def truth(circuit, true_variables):
    values = {TRUE: True}
    for node in range(2, len(circuit.inputs)):
        inputs = circuit.inputs[node]
        values[node] = (
            all(values[abs(x)] == (x > 0) for x in inputs) if inputs else node in true_variables
        )
    return lambda literal: values[abs(literal)] == (literal > 0)


def subsets(items):
    return (set(some) for n in range(len(items) + 1) for some in itertools.combinations(items, n))


def enumerated(circuit, chance, free, problem):
    a = b = c = d = 0
    for picked in subsets(chance):
        p = {x: float(circuit.probability[x]) for x in chance}
        mass = math.prod(p[x] if x in picked else 1 - p[x] for x in chance)
        worlds = (truth(circuit, picked | guess) for guess in subsets(free))
        outcomes = {
            holds(problem.goal) if holds(problem.evidence) else None
            for holds in worlds
            if all(map(holds, problem.constraints))
        }
        a, b = a + mass * (outcomes == {True}), b + mass * (True in outcomes)
        c, d = c + mass * (False in outcomes), d + mass * (outcomes == {False})
    if not b or not c:
        return (float(not c),) * 2 if b or c else None
    return a / (a + c), b / (b + d)


@pytest.mark.parametrize("seed", range(20))
def test_counting(seed):
    rng, circuit = random.Random(seed), Circuit()
    free = [circuit.free() for _ in range(seed % 3)]
    chance = [circuit.chance(Decimal(rng.randint(1, 9)) / 10) for _ in range(9 - len(free))]
    nodes = [*chance, *free]
    for _ in range(rng.choice([15, 200])):
        test, then, otherwise = (x * rng.choice([1, -1]) for x in rng.sample(nodes[-60:], 3))
        nodes.append(circuit.branch(test, then, otherwise))
    problem = Problem(nodes[-1], rng.choice([TRUE, nodes[-2]]), nodes[-3:-2] * rng.randint(0, 1))
    expected = enumerated(circuit, chance, free, problem)
    for route in ({}, {"diagrams": False, "first_beam": 2}, {"sweeps": False, "first_steps": 1}):
        with tuned(tables=False, **route):
            found = best_of(Solver(circuit).estimates(problem, Budget()), lambda _: False)
        assert found.exact
        assert (found[:2] if found.defined else None) == pytest.approx(expected)


def tangle(rng, unknowns):
    longest = rng.randint(1, 3)
    return [(x, rng.sample(unknowns, rng.randint(1, longest))) for x in unknowns for _ in range(4)]


def mesh(_, unknowns):
    edges = [(a, b) for a in unknowns for b in unknowns if b - a == 5 or (b - a == 1 and b % 5)]
    return [(head, [body]) for a, b in edges for head, body in ((a, b), (b, a))]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    ("shape", "size", "diagrams"), [(tangle, 9, True), (tangle, 9, False), (mesh, 25, True)]
)
def test_least_solution(seed, shape, size, diagrams):
    rng, circuit, unknowns = random.Random(seed), Circuit(), range(size)
    variables = [circuit.free() for _ in range(5)]
    literals = [*variables, -variables[0], *[TRUE] * (seed % 2)]
    links = [*shape(rng, unknowns), *((head, []) for head in rng.sample(unknowns, 2))]
    rules = [(x, frozenset(body), rng.choice(literals)) for x, body in links if x not in body]
    equations = {unknown: {} for unknown in unknowns}
    for head, body, literal in rules:
        add_term(circuit, equations[head], body, literal)
    with tuned(diagrams=diagrams):
        solution = least_solution(circuit, equations, Budget())
    for assignment in subsets(variables):
        holds, derived = truth(circuit, assignment), set()
        for _ in unknowns:
            derived |= {head for head, body, literal in rules if body <= derived and holds(literal)}
        assert {unknown for unknown in unknowns if holds(solution[unknown])} == derived
