"""What `check` and `models` report."""

import pytest
from helpers import loaded

from rdfprob import InconsistentError, InputError

CLASH = """
:a a :Cat {| prob:probability 0.5 |}, :Dog {| prob:probability 0.4 |} .
:Cat rdfs:subClassOf :Feline . :Feline owl:disjointWith :Dog .
:b a :Cat {| prob:probability 0.9 |} . :Dog rdfs:subClassOf :Pet .
"""


def failure(text, **options):
    with pytest.raises(InconsistentError) as caught:
        loaded(text, **options).check()
    return caught.value


def test_a_consistent_knowledge_base():
    text = """:a a :C {| prob:probability 0.5 |}, :D {| prob:lower 0.5 |} .
        :C rdfs:subClassOf :E . [] prob:text "p(1). p(2)." ."""
    report = loaded(text).check()
    assert (report.axioms, report.rules, report.choices, report.beliefs) == (1, 2, 1, 1)
    assert report.conflict == 0


def test_the_clash_is_minimal_and_has_its_probability():
    error = failure(CLASH)
    assert error.probability == pytest.approx(0.2)
    assert len(error.clash) == 4
    for part in (":Cat rdfs:subClassOf :Feline", "owl:disjointWith", "0.4", "0.5"):
        assert sum(part in statement for statement in error.clash) == 1
    assert all(statement in str(error) for statement in error.clash)
    assert "probability of the conflict: 0.2\n" in str(error)


def test_a_query_points_to_check():
    with pytest.raises(InconsistentError, match="check"):
        loaded(CLASH).bounds(":b a :Cat")


def test_conditioning_reports_what_it_leaves_out():
    assert loaded(CLASH, on_conflict="condition").check().conflict == 0.2


def test_conditioning_cannot_mend_a_certain_clash():
    error = failure(":a a :C, :D . :C owl:disjointWith :D . :b a :C .", on_conflict="condition")
    assert (error.probability, len(error.clash)) == (1, 3)


def test_a_constraint_names_its_rule_and_choice():
    error = failure(""":c a prob:Choice; prob:probability 0.3 . :a a :C .
        :r prob:text "p(1). :- :C(X), not :c." .""")
    assert error.probability == pytest.approx(0.7)
    assert "the rule :r" in str(error)
    assert "the choice :c is not picked" in error.clash
    assert len(error.clash) == 3


def test_clashing_beliefs():
    error = failure(""":a a :C {| prob:lower 0.7 |}, :D {| prob:upper 0.6 |} .
        :C rdfs:subClassOf :D . :b a :C {| prob:lower 0.1 |} .""")
    assert sorted(error.clash) == [
        ":C rdfs:subClassOf :D",
        "the belief [0, 0.6] in :a rdf:type :D",
        "the belief [0.7, 1] in :a rdf:type :C",
    ]


def test_models():
    reasoner = loaded(':c a prob:Choice; prob:probability 0.3 . [] prob:text "p | q :- :c." .')
    likely, unlikely = reasoner.models()
    assert (likely.probability, likely.choices, likely.answer_sets) == (0.7, (), (frozenset(),))
    assert (unlikely.probability, unlikely.choices) == (0.3, (":c",))
    assert sorted(map(sorted, unlikely.answer_sets)) == [["p"], ["q"]]
    assert reasoner.models(most_probable=True) == reasoner.models(limit=1) == [likely]
    assert reasoner.models(limit=0) == []
    for limit in (-1, 1.5):
        with pytest.raises(InputError, match="limit"):
            reasoner.models(limit)


def test_models_under_conditioning():
    found = [model.probability for model in loaded(CLASH, on_conflict="condition").models()]
    assert found == pytest.approx([x / 0.8 for x in (0.27, 0.27, 0.18, 0.03, 0.03, 0.02)])


@pytest.mark.parametrize("count", [64, 80])
@pytest.mark.parametrize("body", [":A(X)", ":A(X), not :A(:hub)"])
def test_models_when_almost_every_total_choice_is_left_out(count, body):
    text = "".join(f":a{i} a :A {{| prob:probability 0.9999993 |}} ." for i in range(count))
    text += ":hub a :A {| prob:probability 0.5 |} . :b a :B {| prob:probability 0.75 |} ."
    text += f'[] prob:text ":- {body}. :- :A(:hub)." .'
    found = loaded(text, on_conflict="condition").models()
    assert [model.probability for model in found] == [0.75, 0.25]
    assert "prob:Condition" in str(failure(text))
