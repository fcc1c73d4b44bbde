"""Tables and levels, against enumeration and against the methods that they overtake."""

import math
import random
import warnings
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product

import pytest
from asking import knowledge, p
from test_inference import enumerated
from tuning import tuned

from rdfprob.inference import diagrams, levels, tables
from rdfprob.inference.bdd import Diagrams
from rdfprob.inference.circuit import FALSE, TRUE, Circuit
from rdfprob.inference.estimates import best_of
from rdfprob.inference.fixpoint import add_term, least_solution
from rdfprob.inference.problem import Problem
from rdfprob.inference.solver import Solver
from rdfprob.inference.turns import sum_masses
from rdfprob.model import recording
from rdfprob.model.budget import Budget

ONLY_TABLES = {"diagrams": False, "sweeps": False, "closed_forms": False}
NEITHER = {"tables": False, "levels_from": math.inf}
SMOKING = ":smokes(X) :- :sways(Y, X), :smokes(Y). :asthma(X) :- :smokes(X), :prone(X)."


def close(expected):
    return pytest.approx(expected, rel=1e-10, abs=0)


def solved(circuit, problem):
    found = best_of(Solver(circuit).estimates(problem, Budget()), lambda _: False)
    assert found.exact
    return found[:2] if found.defined else None


def agrees(found, expected):
    return found is None if expected is None else found == close(expected)


def routes(record):
    return record.figures["counting"].routes


def signed(rng, literals, count):
    return [rng.choice(literals) * rng.choice([1, -1]) for _ in range(count)]


@pytest.mark.parametrize("seed", range(60))
def test_tables(seed):
    rng, circuit = random.Random(seed), Circuit()
    rare = Decimal("1e-40") if seed % 3 == 0 else 1
    chance = [circuit.chance(Decimal(rng.randint(1, 9)) / 10 * rare ** (i < 3)) for i in range(8)]
    nodes = chance.copy()
    for _ in range(rng.choice([6, 30])):
        nodes.append(circuit.all_of(signed(rng, nodes, rng.randint(2, 4))))
    goal, evidence, *constraints = signed(rng, [*nodes[-6:], chance[0], TRUE], rng.randint(2, 5))
    problem = Problem(goal, evidence, constraints)
    with tuned(**ONLY_TABLES):
        assert agrees(solved(circuit, problem), enumerated(circuit, chance, [], problem))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("wide", [2, 4, 99])
def test_each_way_to_split_wide_gates(seed, wide):
    rng, circuit = random.Random(seed), Circuit()
    chance = [circuit.chance(Decimal(rng.randint(1, 9)) / 10) for _ in range(9)]
    made = []

    def formula(depth):
        if not depth or rng.random() < 0.1:
            return signed(rng, rng.choice([chance, chance, made or chance]), 1)[0]
        terms = [[formula(0), formula(depth - 1), formula(0)] for _ in range(rng.randint(2, 5))]
        made.append(circuit.any_of(circuit.all_of(x[: rng.randint(2, 3)]) for x in terms))
        return made[-1]

    problem = Problem(formula(2), formula(seed % 2), [formula(1) for _ in range(seed % 5)])
    solver = Solver(circuit)
    core = solver._cut(problem, set(), solver._fast)
    masses = sum_masses(tables._Planner(core, Budget()).plan(wide).count(Budget()), 0.0)
    assert masses == close(diagrams.count(core, Diagrams(Budget())))


def test_a_join_is_counted_along_the_decomposition_of_its_data():
    rng, lines = random.Random(1), []
    for i in range(50):
        lines.append(f":p{i} a :A {p(0.1)} .")
        lines += [f":p{i} :e :p{j} {p(0.2)} ." for j in rng.sample(range(i), min(i, 2))]
    with tuned(work=3e6), recording.recorded() as record:
        found = knowledge("\n".join(lines), ":G(:a) :- :A(X), :e(X, Y), :A(Y).").bounds(":a a :G")
    assert found.status == "exact"
    assert routes(record)["tables"]


def random_cycles(rng, circuit):
    """Linear cycles that feed one another. A few edges are certain, shared or undirected."""
    coins = []

    def edge():
        if rng.random() < 0.2 or len(coins) == 10:
            return TRUE
        if coins and rng.random() < 0.03:
            return rng.choice(coins)
        coins.append(circuit.chance(Decimal(rng.choice(["0.1", "0.5", "0.8", "1e-30"]))))
        return coins[-1] * rng.choice([1, 1, -1])

    values = [edge()]
    values.append(circuit.any_of((circuit.all_of((values[0], edge())), edge())))
    for _ in range(rng.randint(1, 2)):
        size = rng.randint(2, 5)
        equations = {unknown: {} for unknown in range(size)}
        for head in rng.sample(range(size), rng.randint(1, 2)):
            source = circuit.all_of((edge(), rng.choice([TRUE, *values])))
            add_term(circuit, equations[head], frozenset(), source)
        for one, other in combinations(range(size), 2):
            if other == one + 1 or rng.random() < 0.4:
                there = edge()
                add_term(circuit, equations[other], frozenset([one]), there)
                back = rng.choice([there, there, -there, FALSE, None]) or edge()
                add_term(circuit, equations[one], frozenset([other]), back)
        values += least_solution(circuit, equations, Budget()).values()
    return coins, values


def test_levels_against_enumeration():
    reached = 0
    for seed in range(400):
        rng, circuit = random.Random(seed), Circuit()
        with tuned(levels_from=2, at_once=rng.choice([0, math.inf, math.inf])):
            coins, values = random_cycles(rng, circuit)
            free = [circuit.free() for _ in range(seed % 5 == 0)]
            coins.append(circuit.chance(Decimal("0.3")))
            readable = [*values, *values[-3:] * 3, *coins[-1:], *free, *coins[: seed % 7 == 0]]
            goal, evidence, constraint = (
                circuit.all_of(signed(rng, readable, count)) * sign
                for count, sign in ((rng.randint(1, 2), -1), (seed % 3, 1), (2, -1))
            )
            problem = Problem(goal, evidence, [constraint] * (seed % 4 == 0))
            with tuned(**NEITHER):
                expected = solved(circuit, problem)
            if len(coins) < 10:
                assert agrees(expected, enumerated(circuit, coins, free, problem)), seed
            with recording.recorded() as record:
                assert agrees(solved(circuit, problem), expected), seed
        reached += routes(record)["levels"]
    assert reached > 80


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("precise", [False, True])
def test_the_bound_on_rounding_holds(seed, precise):
    rng, nodes = random.Random(seed), range(4)
    arcs = [*rng.sample([(a, b) for a in nodes for b in nodes if a != b], 8), (None, 0), (None, 2)]
    absent = {arc: Decimal(rng.randint(1, 999)) / 1000 for arc in arcs}
    exact = dict.fromkeys(nodes, Fraction(0))
    for present in product([True, False], repeat=len(arcs)):
        seen = {None}
        for _ in nodes:
            seen |= {b for (a, b), there in zip(arcs, present, strict=True) if there and a in seen}
        chances = (abs(x - Fraction(absent[arc])) for arc, x in zip(arcs, present, strict=True))
        mass = math.prod(chances) * (1 in seen)
        exact = {node: total + mass * (node in seen) for node, total in exact.items()}
    bags = {node: set(nodes[node + 1 :]) for node in nodes}
    found = levels.Levels(bags, absent, Budget(), 0, precise).marginals({1: True})
    assert found.error < 1e-11
    for node in nodes:
        assert abs(Fraction(found.weights[node][0]) - exact[node]) <= found.error


def smokers(size, seed=1, sway=0.2, stress=0.3, **options):
    rng, lines = random.Random(seed), []
    for i in range(size):
        lines.append(f":p{i} a :smokes {p(stress)}, :prone {p(0.4)} .")
        for j in rng.sample(range(i), min(i, 2)):
            lines.append(f":p{i} :sways :p{j} {p(sway)} . :p{j} :sways :p{i} {p(sway)} .")
    return knowledge("\n".join(lines), SMOKING, **options)


@pytest.mark.parametrize(
    ("seed", "sway", "stress"), [(1, 0.2, 0.3), (2, 0.9, 1e-40), (3, 1e-20, 0.5), (4, 0.99, 0.999)]
)
def test_levels_on_and_off(seed, sway, stress):
    questions = [
        (f":p{i} a :asthma", given) for i in (0, 4, 7) for given in (None, ":p6 a :asthma")
    ]
    with tuned(**NEITHER):
        reasoner = smokers(8, seed, sway, stress)
        expected = [reasoner.bounds(*question) for question in questions]
    reasoner = smokers(8, seed, sway, stress)
    with tuned(at_once=math.inf), recording.recorded() as record:
        for question, bounds in zip(questions, expected, strict=True):
            assert reasoner.bounds(*question) == (*map(close, bounds[:2]), "exact")
    assert routes(record)["levels"] == len(questions)


def test_one_pass_answers_for_everyone(monkeypatch):
    passes, marginals = [], levels.Levels.marginals
    monkeypatch.setattr(
        levels.Levels, "marginals", lambda *args: passes.append(args[1]) or marginals(*args)
    )
    with tuned(at_once=math.inf):
        reasoner = smokers(20)
        assert {reasoner.bounds(f":p{i} a :asthma").status for i in range(20)} == {"exact"}
    assert len(passes) == (1 if levels._LONG_UNIT < 1e-18 else 2)


def mesh(size, chance=0.6, seed=0, **options):
    lines = [
        f":n{i}_{j} :edge :n{a}_{b} {p(chance)} ."
        for i, j in product(range(size), repeat=2)
        for a, b in ((i + 1, j), (i, j + 1))
        if max(a, b) < size
    ]
    random.Random(seed).shuffle(lines)
    rules = ":reach(:n0_0). :reach(Y) :- :edge(X, Y), :reach(X)."
    return knowledge("\n".join(lines), rules, **options)


@pytest.mark.parametrize(("chance", "given"), [(0.6, None), (0.6, ":n3_4 a :reach"), (1e-20, None)])
def test_tables_on_and_off(chance, given):
    with tuned(**NEITHER):
        expected = mesh(8, chance).bounds(":n7_7 a :reach", given)
    with recording.recorded() as record:
        found = mesh(8, chance).bounds(":n7_7 a :reach", given)
    assert found == (*map(close, expected[:2]), "exact")
    assert routes(record)["tables"]


@pytest.mark.parametrize("seed", range(3))
def test_the_work_on_a_mesh_does_not_depend_on_the_order_of_its_lines(seed):
    with tuned(work=5e6):
        assert mesh(13, seed=seed).bounds(":n12_12 a :reach") == (*[0.160856967805] * 2, "exact")


@pytest.mark.parametrize(
    ("make", "size", "goal"), [(smokers, 30, ":p0 a :smokes"), (mesh, 16, ":n15_15 a :reach")]
)
@pytest.mark.parametrize(("work", "megabytes"), [(8e5, 4096), (1e7, 0.2)])
def test_too_little_work_or_memory_gives_an_outer_interval(make, size, goal, work, megabytes):
    tight = make(size).bounds(goal)
    with tuned(work=work, at_once=0), warnings.catch_warnings(action="ignore"):
        found = make(size, memory_limit=megabytes).bounds(goal)
    assert (tight.status, found.status) == ("exact", "outer")
    assert found.lower <= tight.lower <= found.upper < 1


def test_a_large_circuit_gives_an_interval_before_its_first_sweep():
    found = []
    for pause_from in (10_000, math.inf):
        with tuned(work=5e6, pause_from=pause_from), warnings.catch_warnings(action="ignore"):
            found.append(smokers(150).bounds(":p100 a :smokes"))
    assert 0.3 < found[0].lower < found[0].upper < 0.7
    assert found[1] == (0, 1, "outer")
