"""The engine against the oracle, on generated knowledge bases."""

import pytest
from generators import comparison
from generators.general import GENERAL_RECIPES
from generators.hierarchies import TANGLED_RECIPES
from generators.strategies import RECIPES, cases, examples
from hypothesis import given
from tuning import tuned


def agree_on(names, count, check):
    @examples(count)
    @given(cases(*names))
    def run(case):
        comparison.compare(case, check)

    run()


@pytest.mark.parametrize("feature", RECIPES)
def test_bounds(feature):
    agree_on([feature], 7, comparison.exact_bounds)


@pytest.mark.parametrize("feature", GENERAL_RECIPES)
def test_bounds_beyond_horn(feature):
    agree_on([feature], 2, comparison.exact_bounds)


@pytest.mark.parametrize(
    "features",
    [
        "choices alternatives graphs conflict_condition",
        "ql rl equality horn data_values",
        "believed_assertions believed_formulas believed_axioms",
        "stratified_negation disjunctions constraints arithmetic strong_dl_atoms",
    ],
    ids=["choices", "ontologies", "beliefs", "rules"],
)
def test_possible_assertions(features):
    agree_on(features.split(), 8, comparison.possible_assertions)


def test_possible_assertions_beyond_horn():
    features = "unions_with_rules at_most nominals paths keys data_ranges counted_at_nominals"
    agree_on(features.split(), 4, comparison.possible_assertions)


def test_possible_subclasses():
    agree_on(["choices", "ql", "existentials"], 8, comparison.possible_subclasses)


@pytest.mark.slow
def test_possible_subclasses_beyond_horn():
    features = "unions splits_below_names at_least nominals any_axioms coherent_beliefs"
    agree_on(features.split(), 3, comparison.possible_subclasses)


@pytest.mark.parametrize("feature", TANGLED_RECIPES)
def test_possible_subclasses_of_axioms_that_clash(feature):
    agree_on([feature], 6, comparison.possible_subclasses)


def test_possible_subclasses_when_the_cases_run_out():
    with tuned(direct=True, most_cases=1):
        agree_on(TANGLED_RECIPES, 6, comparison.possible_subclasses)


@pytest.mark.parametrize("check", [comparison.solutions, comparison.models])
def test_solve_and_models_beyond_horn(check):
    agree_on(["unions_with_rules", "at_most", "nominals", "coherent_rules"], 3, check)


def test_solve():
    features = "recursion unstratified_negation strong_negation arithmetic annotated_rules"
    agree_on([*features.split(), "rules_with_beliefs"], 16, comparison.solutions)


def test_models():
    features = "alternatives conflict_condition equality disjunctions strong_negation choice_rules"
    agree_on([*features.split(), "annotated_rules", "weak_dl_atoms"], 20, comparison.models)
