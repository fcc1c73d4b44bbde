"""Which assertions and uncertain axioms bear on a question about conditionals."""

import pytest
from conditional_cases import (
    BIRDS,
    PENGUINS_FLY,
    conditional,
    default,
    ends,
)
from helpers import loaded

from rdfprob import (
    InconsistentError,
    RdfprobWarning,
    UnsupportedError,
)


def on(role, word, filler):
    return f"[ owl:onProperty {role} ; owl:{word} {filler} ]"


@pytest.mark.parametrize(
    "data",
    [
        f":z a {on(':r', 'allValuesFrom', ':Bird')} ; :s :y . :y :s :x . "
        ":s rdfs:subPropertyOf :r . :r a owl:TransitiveProperty .",
        f"{on(':r', 'someValuesFrom', ':Egg')} rdfs:subClassOf :Bird . :e :q :x ; a :Egg . "
        ":q owl:inverseOf :r .",
        ":r owl:propertyChainAxiom ( :s :s ) ; rdfs:range :Bird . :z :s :y . :y :s :x .",
        ":r a owl:FunctionalProperty . :z :r :x, :y . :y a :Bird .",
        ":id a owl:InverseFunctionalProperty . :x :id 7 . :y :id 7.0 ; a :Bird .",
        ":K owl:hasKey ( :id ) . :x a :K ; :id 7 . :y a :K, :Bird ; :id 7 .",
        f":K owl:hasKey ( :id ) ; rdfs:subClassOf {on(':id', 'hasValue', 7)} . :x a :K . "
        ":y a :K, :Bird .",
        ":One rdfs:subClassOf [ owl:oneOf ( :o ) ] . :x a :One . :y a :One, :Bird .",
        f":Fan rdfs:subClassOf {on(':likes', 'hasValue', ':x')} . :likes rdfs:range :Bird . "
        ":y a :Fan .",
        f":y a {on(':likes', 'hasValue', ':x')} . :likes rdfs:range :Bird .",
        ":x a [ owl:oneOf ( :y :z ) ] ; owl:differentFrom :z . :y a :Bird .",
    ],
)
def test_far_assertions_count(data):
    assert default(BIRDS + data, ":x a :Fly") == (0.9, 1)


def test_assertions_about_nominals_count_for_classes():
    text = BIRDS + ":Mascot rdfs:subClassOf [ owl:oneOf ( :o ) ] . "
    assert default(text, ":Mascot rdfs:subClassOf :Fly") == (0, 1)
    assert default(text + ":y a :Mascot, :Bird .", ":Mascot rdfs:subClassOf :Fly") == (1, 1)


@pytest.mark.parametrize(
    ("axiom", "data"),
    [
        (":s rdfs:subPropertyOf :r", f":z a {on(':r', 'allValuesFrom', ':Bird')} ; :s :x ."),
        (":A rdfs:subClassOf :B", ":x a :A, [ owl:unionOf ( [ owl:complementOf :B ] :Bird ) ] ."),
        (":r a owl:FunctionalProperty", ":z :r :x, :y . :y a :Bird ."),
        (":s rdfs:subPropertyOf :r", ":r a owl:FunctionalProperty . :z :s :x, :y . :y a :Bird ."),
        (":s rdfs:subPropertyOf owl:sameAs", ":x :s :y . :y a :Bird ."),
    ],
)
def test_an_uncertain_axiom_that_matters_through_the_data_is_refused(axiom, data):
    assert default(f"{BIRDS} {data} {axiom} .", ":x a :Fly") == (0.9, 1)
    reasoner = loaded(f"{BIRDS} {data} {axiom} {{| prob:probability 0.5 |}} .")
    with pytest.raises(UnsupportedError, match="the uncertain axiom"):
        reasoner.default_bounds(":x a :Fly")
    assert ends(reasoner.default_bounds(PENGUINS_FLY)) == (0.9, 1)


def test_a_literal_with_one_holder_acts_as_a_nominal():
    text = f":id a owl:InverseFunctionalProperty . :C rdfs:subClassOf {on(':id', 'hasValue', 7)} . "
    assert default(text + ":y :id 7 ; a :D .", ":C rdfs:subClassOf :D") == (1, 1)
    assert default(text + ":y :id 8 ; a :D .", ":C rdfs:subClassOf :D") == (0, 1)
    either = f":C rdfs:subClassOf {on(':id', 'someValuesFrom', 'owl:Thing')} . "
    either += ":id a owl:InverseFunctionalProperty ; rdfs:range xsd:boolean . "
    both = ":y :id true ; a :D . :z :id false ; a :D ."
    assert default(either + both, ":C rdfs:subClassOf :D") == (1, 1)
    half = ":x a :C, :D {| prob:lower 0.5 ; prob:upper 0.5 |} ."
    assert default(text + half, ":x a :D") == (0.5, 0.5)


def test_a_key_with_few_values_makes_individuals_one():
    text = f":K owl:hasKey ( :id ) ; rdfs:subClassOf {on(':id', 'minCardinality', 1)} . "
    text += ":id rdfs:range xsd:boolean . :x a :K . :y a :K, :Bird ; :id true . "
    assert default(BIRDS + text, ":x a :Fly") == (0, 1)
    assert default(BIRDS + text + ":z a :K, :Bird ; :id false .", ":x a :Fly") == (0.9, 1)


@pytest.mark.parametrize(
    ("annotation", "expected"),
    [("prob:lower 0.25 ; prob:upper 0.5", (0, 0.75)), ("prob:upper 0.5", (0, 1))],
)
def test_a_believed_list_of_different_individuals(annotation, expected):
    members = " ".join(f":n{i}" for i in range(100))
    text = f"[] a owl:AllDifferent ; owl:members ( {members} ) ; {annotation} ."
    assert default(text, (":n0", "rdf:type", "{:n1}")) == expected


def test_a_property_with_both_individuals_and_literals():
    text = BIRDS + ':author rdfs:domain :Bird . :x :author "Ann" . :y :author :ann .'
    assert default(text, ":x a :Fly") == default(text, ":y a :Fly") == (0.9, 1)


def test_rounded_evidence_overrides_nothing():
    thirds = " ".join(f":x a :{c} ~ :{c}1 {{| prob:probability {1 / 3} |}} ." for c in "ABC")
    reasoner = loaded(
        f"{thirds} [] prob:choice :A1, :B1, :C1 . :A rdfs:subClassOf :D . :B rdfs:subClassOf :D . "
        + conditional("[ owl:intersectionOf ( :C :E ) ]", "owl:Thing", 1 / 3)
    )
    for ask in (reasoner.default_bounds, reasoner.strict_bounds):
        assert ends(ask(":x a :E")) == pytest.approx((1 / 3, 1), rel=1e-10)
    assert reasoner.overridden(":x a :E") == []
    assert default(thirds, ":x a :A") == (0.333333333333, 0.333333333333)


def test_a_new_name_may_find_no_room():
    text = "owl:Thing rdfs:subClassOf [ owl:oneOf ( :a ) ] . :a a :Bird ."
    with pytest.warns(RdfprobWarning, match="occurs nowhere"):
        assert default(text, ":b a :Bird") == (1, 1)
    with pytest.raises(InconsistentError, match="no room for :b"):
        default(text, ":b a :Bird", unique_names=True)


def test_chosen_class_expressions_act_through_equality():
    chosen = "{| prob:probability 0.5 |}"
    text = f":x a {on(':r', 'maxCardinality', 1)} {chosen} ; :r :x, :y . :y a :Bird ."
    assert default(BIRDS + text, ":x a :Fly") == (0.45, 1)
    text = f":x a [ owl:complementOf :A ] {chosen} . :y a :A ."
    assert default(text, (":x", "rdf:type", "{:y}"), reading="open") == (0, 0.5)
