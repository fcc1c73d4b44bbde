"""Both searches for the cheapest minimal sets, against listing every set of random circuits."""

from itertools import product
from random import Random

import pytest

from rdfprob.inference.beam import Beam
from rdfprob.inference.circuit import Circuit
from rdfprob.inference.implicants import Claim, Implicants, Option
from rdfprob.model.budget import Budget

SIZE = 5
WORLDS = list(product((True, False), repeat=SIZE))


def generated(seed):
    """Each literal goes with the set of worlds in which it holds."""
    random, circuit = Random(seed), Circuit()
    variables = [circuit.free() for _ in range(SIZE)]
    truth = {
        x if sign else -x: {world for world in WORLDS if world[place] == sign}
        for place, x in enumerate(variables)
        for sign in (True, False)
    }
    options = [Option(x, random.choice([1, 1, 2, 3, 5]), abs(x)) for x in truth]
    pool = [random.choice([x, -x]) for x in variables] if seed % 3 else list(truth)
    for _ in range(random.randrange(2, 12)):
        parts = [random.choice(pool[-3:]), *random.sample(pool, random.randint(1, 2))]
        join, meet = random.choice(
            [(circuit.all_of, set.intersection), (circuit.any_of, set.union)]
        )
        pool.append(join(parts))
        truth[pool[-1]] = meet(*(truth[x] for x in parts))
    picks = product(*((None, 2 * place, 2 * place + 1) for place in range(SIZE)))
    enough = {
        places
        for places in (frozenset(x) - {None} for x in picks)
        if set(WORLDS).intersection(*(truth[options[x].literal] for x in places)) <= truth[pool[-1]]
    }
    minimal = {x for x in enough if not any(x - {one} in enough for one in x)}
    return circuit, pool[-1], options, minimal


def check(found, options, minimal):
    def cost(places):
        return sum(options[x].cost for x in places)

    assert len(minimal & set(map(frozenset, found))) == len(found)
    assert list(map(cost, found)) == sorted(map(cost, minimal))[: len(found)]


@pytest.mark.parametrize("count", [40, pytest.param(1000, marks=pytest.mark.slow)])
def test_the_beam_claims_only_what_is_so(count):
    outcomes = set()
    for seed in range(count):
        circuit, goal, options, minimal = generated(seed)
        for width in (1, 2, 4):
            beam = Beam(circuit, goal, options, width, Budget())
            check(beam.proved, options, minimal)
            assert not beam.is_complete or len(beam.proved) == len(minimal)
            outcomes.add((bool(beam.proved), beam.is_complete))
    assert outcomes >= {(True, True), (True, False), (False, False)}


@pytest.mark.parametrize("count", [10, pytest.param(200, marks=pytest.mark.slow)])
def test_the_solver_finds_them_all(count):
    for seed in range(count):
        circuit, goal, options, minimal = generated(seed)
        found = list(Implicants(circuit, Claim(goal, []), options, Budget()))
        check(found, options, minimal)
        assert len(found) == len(minimal)
