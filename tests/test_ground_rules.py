"""Ground rules that skip the lowering come out as if they had gone through it."""

import random

import pytest
from helpers import loaded
from tuning import tuned

ATOMS = ["p", "-p", "q(1)", "q(f(a))", "q(1 + 1)", "q(1..2)", "q(X)", ":C(:a)", ':r(:a, "s")']
ATOMS += ["owl:Thing(:b)", "owl:sameAs(:a, :b)", "owl:Nothing(:a)"]


def rule(rng):
    heads = rng.sample(ATOMS, rng.choice([0, 1, 1, 1, 2]))
    body = [rng.choice(["", "", "", "not "]) + x for x in rng.sample(ATOMS, rng.randint(1, 3))]
    body += ["q(X)"] * ("q(X)" in " ".join(heads + body))
    chance = "0.5::" * (len(heads) == 1 and rng.random() < 0.2)
    return f"{chance}{' | '.join(heads)} :- {', '.join(body)}."


@pytest.mark.parametrize("seed", range(10))
def test_the_program_is_the_same(seed):
    rng = random.Random(seed)
    text = "".join(
        f"[] prob:text '''{rule(rng)}''' {rng.choice(['', '; prob:probability 0.5'])} .\n"
        for _ in range(30)
    )
    reasoner = loaded(text)

    def program(ground_rules):
        with tuned(ground_rules=ground_rules):
            found = reasoner._snapshot.base.but().program
        return found.rules, [rule.origin for rule in found.rules], found.names

    assert program(True) == program(False)
