"""Reasoner.answers against Oxigraph in each of the oracle's worlds, on generated input."""

from random import Random

import pytest
from generators import answers, comparison
from generators.general import GENERAL_RECIPES
from generators.strategies import RECIPES, cases, examples
from hypothesis import given
from hypothesis import strategies as st
from tuning import tuned

SEEDS = st.binary(min_size=8, max_size=8).map(lambda seed: Random(seed).getrandbits(32))
GRAPHS = SEEDS.map(answers.graph_case)
SMALL_STEPS = {"closed_forms": False, "first_beam": 1, "first_neighbourhood": 1, "at_once": 0}


def agree_on(knowledge, count, queries, **options):
    @examples(count)
    @given(knowledge, SEEDS)
    def run(case, seed):
        comparison.compare(case, answers.check(seed, queries, **options))

    run()


def test_graphs():
    agree_on(GRAPHS, 2, 10)


@pytest.mark.parametrize(
    "features",
    ["believed_assertions believed_formulas", "disjunctions choice_rules", "equality data_values"],
    ids=["beliefs", "answer sets", "equality"],
)
def test_features(features):
    agree_on(cases(*features.split()), 3, 4)


@pytest.mark.slow
@pytest.mark.parametrize("feature", RECIPES | GENERAL_RECIPES)
def test_each_feature(feature):
    # Beyond Horn, leaving all pairs of a property open can take a count to its timeout.
    agree_on(cases(feature), 1, 2, open_roles=feature == "open_horn")


@pytest.mark.slow
@pytest.mark.parametrize(
    "tuning",
    [{"direct": True}, {"direct": True, "most_causes": 2}, {}, {"small_slice": 0}],
    ids=str,
)
def test_each_route(tuning):
    with tuned(**tuning):
        agree_on(GRAPHS, 2, 12)


@pytest.mark.slow
@pytest.mark.parametrize("work", [1_000, 10_000])
def test_outer_bounds_contain_the_oracles_and_lose_no_row(work):
    with tuned(work=work, diagrams=False, **SMALL_STEPS):
        agree_on(GRAPHS | cases(), 6, 6, outer=True)
