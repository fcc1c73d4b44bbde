"""The engine against the oracle, on generated knowledge bases."""

import pytest
from generators import comparison
from generators.strategies import RECIPES, cases, examples
from hypothesis import given


def agree_on(names, count, check):
    @examples(count)
    @given(cases(*names))
    def run(case):
        comparison.compare(case, check)

    run()


@pytest.mark.parametrize("feature", RECIPES)
def test_bounds(feature):
    agree_on([feature], 10, comparison.exact_bounds)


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


def test_possible_subclasses():
    agree_on(["choices", "ql", "existentials"], 8, comparison.possible_subclasses)


def test_solve():
    features = "recursion unstratified_negation strong_negation arithmetic annotated_rules"
    agree_on([*features.split(), "rules_with_beliefs"], 16, comparison.solutions)


def test_models():
    features = "alternatives conflict_condition equality disjunctions strong_negation choice_rules"
    agree_on([*features.split(), "annotated_rules", "weak_dl_atoms"], 20, comparison.models)
