"""Conditionals against the oracle, on generated knowledge bases, with each fast path on and off."""

import os
from random import Random
from unittest import mock

import pytest
from generators import conditionals as generated
from helpers import loaded
from oracle.conditionals import INCONSISTENT, UNDEFINED

from rdfprob import InconsistentError, UnsupportedError
from rdfprob.defaults import shortcuts

pytestmark = pytest.mark.filterwarnings("ignore::rdfprob.RdfprobWarning")

ROUTES = [
    {},
    {"told_clauses": False, "little_data": False},
    {"focus": False, "parts": False, "guess_from": 0, "few_assertions": -1},
    {"diagram_work": 0, "weight_bits": 4},
]


def seeds(name, count):
    count = max(1, round(count * float(os.environ.get("RDFPROB_EXAMPLES", "1"))))
    return [f"{name} {os.environ.get('RDFPROB_SEED', '0')} {i}" for i in range(count)]


def route(changes):
    return mock.patch.object(shortcuts, "CURRENT", shortcuts.Shortcuts(**changes))


def answer(ask, triple):
    try:
        lower, upper, status = ask(triple)
    except InconsistentError:
        return INCONSISTENT
    return (lower, upper) if status == "exact" else status


def printed(expected):
    """No tolerance: the engine must give the very twelve digits."""
    if expected in (INCONSISTENT, UNDEFINED):
        return expected
    return tuple(float(f"{float(end):.12g}") for end in expected)


def compare_partition(reasoner, oracle):
    levels, by_text = (
        oracle.partition(oracle.generic),
        {generated.text(x): x for x in oracle.generic},
    )
    if levels is not None:
        assert [{by_text[x] for x in level} for level in reasoner.z_partition()] == levels
        return
    with pytest.raises(InconsistentError) as caught:
        reasoner.z_partition()
    clash = {by_text[x] for x in caught.value.clash}
    assert oracle.partition(clash) is None
    assert all(oracle.partition(clash - {x}) is not None for x in clash)


def compare_overrides(reasoner, oracle, subject, triple):
    (name, evidence), subsets = oracle.evidence(subject), oracle.lex_minimal(subject)
    by_text = {generated.text(x): x for x in oracle.generic}
    if name is not None:
        itself = "one", frozenset([name])
        by_text |= {generated.text(x._replace(given=itself)): x for x in evidence}
    overrides = reasoner.overridden(triple)
    losers = {x for x in oracle.generic if any(x not in subset for subset in subsets)}
    assert {by_text[x.conditional] for x in overrides} == losers
    for override in overrides:
        loser, winners = by_text[override.conditional], {by_text[x] for x in override.by}
        given = {loser} if name else {loser, *evidence}
        assert any(loser not in x and winners <= x | evidence for x in subsets)
        assert not oracle.satisfiable(given | winners, name)
        assert all(oracle.satisfiable(given | (winners - {x}), name) for x in winners)


@pytest.mark.parametrize("flavour", generated.FLAVOURS)
def test_the_oracle_agrees(flavour):
    for seed in seeds(flavour, 8):
        oracle, questions = generated.case(Random(seed), flavour)
        text = generated.turtle(oracle.knowledge)
        for changes in ROUTES:
            with route(changes):
                reasoner = loaded(text, unique_names=oracle.knowledge.unique_names)
                for question in questions:
                    triple = generated.triple(*question)
                    place = seed, changes, triple, text
                    strict, default = (
                        oracle.strict_bounds(*question),
                        oracle.default_bounds(*question),
                    )
                    assert answer(reasoner.strict_bounds, triple) == printed(strict), place
                    assert answer(reasoner.default_bounds, triple) == printed(default), place
                    if default != INCONSISTENT:
                        compare_overrides(reasoner, oracle, question[0], triple)
                if oracle.models:
                    compare_partition(reasoner, oracle)


def test_the_data_that_is_left_out_changes_nothing():
    compared = 0
    for seed in seeds("data", 30):
        random = Random(seed)
        (text, questions), unique_names = generated.linked_data(random), random.random() < 0.3
        reasoners = [loaded(text, unique_names=unique_names) for _ in range(2)]
        for triple in questions:
            try:
                with route({"little_data": False}):
                    expected = answer(reasoners[0].default_bounds, triple)
                found = answer(reasoners[1].default_bounds, triple)
            except UnsupportedError as error:
                assert "OWL 2 DL" in str(error)  # such as counting a transitive property
                continue
            assert found == expected, (seed, triple, text)
            compared += expected != INCONSISTENT
    assert compared > len(seeds("data", 30))
