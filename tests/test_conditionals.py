"""Conditionals as users meet them: questions, evidence, diagnoses and hosts."""

import pytest
import rdflib
from conditional_cases import (
    BIRDS,
    PENGUINS,
    PENGUINS_FLY,
    UNDEFINED,
    conditional,
    default,
    ends,
    strict,
)
from helpers import PREFIXES, filled, loaded, plain, value, write
from tuning import tuned

import rdfprob
from rdfprob import (
    InconsistentError,
    InputError,
    LimitError,
    Override,
    RdfprobWarning,
    UnsupportedError,
)
from rdfprob.cli.main import main


def test_only_default_bounds_inherit():
    assert (default(BIRDS, PENGUINS_FLY), strict(BIRDS, PENGUINS_FLY)) == ((0.9, 1), (0, 1))
    assert default(PENGUINS, PENGUINS_FLY) == strict(PENGUINS, PENGUINS_FLY) == (0, 0.05)


def test_strict_bounds_are_undefined_where_one_must_give_way():
    assert strict(PENGUINS + ":tux a :Penguin .", ":tux a :Fly") == UNDEFINED
    clash = BIRDS + conditional(":Fly", ":Bird", 0, 0.5)
    assert strict(clash, PENGUINS_FLY) == UNDEFINED
    assert strict(clash, "owl:Thing rdfs:subClassOf :Bird") == (0, 0)


def test_without_conditionals_the_ontology_answers():
    text = ":A rdfs:subClassOf :B . :x a :A {| prob:lower 0.3 ; prob:upper 0.4 |} ."
    assert (
        default(text, ":A rdfs:subClassOf :B") == default(text, ":A rdfs:subClassOf :A") == (1, 1)
    )
    assert default(text, ":x a :B") == (0.3, 1)
    assert default(text, "owl:Nothing rdfs:subClassOf :A") == UNDEFINED


def test_conditionals_and_rules_leave_each_other_alone():
    rules = '[] prob:text ":Penguin(X) :- :Bird(X)." . :tweety a :Bird .'
    assert loaded(PENGUINS + rules).bounds(":tweety a :Fly") == (0, 0, "exact")
    assert default(PENGUINS + rules + '[] prob:text ":- :Bird(X)." .', ":tweety a :Fly") == (0.9, 1)


def test_a_repeated_conditional_counts_once():
    quaker, hawk = conditional(":P", ":Quaker", 0.8, 0.9), conditional(":P", ":Hawk", 0.1, 0.2)
    question = ":Quaker and :Hawk", "rdfs:subClassOf", ":P"
    assert default(quaker + quaker + hawk, question) == (0.1, 0.9)
    assert default(quaker + conditional(":P", ":Quaker", 0.7) + hawk, question) == (0.8, 0.9)


def test_datatypes():
    def aged(facet, years):
        facets = (
            f"[ owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:{facet} {years} ] ) ]"
        )
        return f"[ owl:onProperty :age ; owl:someValuesFrom {facets} ]"

    reasoner = loaded(
        conditional(":Works", aged("minInclusive", 18), 0.7)
        + conditional(":Works", aged("minInclusive", 67), 0, 0.1)
        + ":age a owl:FunctionalProperty . :ann :age 30 . :bob :age 70.0 . :cy :age 9 ."
    )
    found = [ends(reasoner.default_bounds(f"{x} a :Works")) for x in (":ann", ":bob", ":cy")]
    assert found == [(0.7, 1), (0, 0.1), (0, 1)]
    assert ends(reasoner.default_bounds(":bob :age 70")) == (1, 1)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (":x a :Bird {| prob:probability 0.5 |} .", (0.45, 1)),
        (":x a :Bird {| prob:probability 0.5 |} {| prob:probability 0.5 |} .", (0.675, 1)),
        (":g { :x a :Bird } :g prob:probability 0.5 .", (0.45, 1)),
        # The rule is no evidence, but it is part of prob:lower of the chosen assertion.
        (':x a :Bird {| prob:probability 0.5 |} . [] prob:text ":Bird(:x)." .', (0.9, 1)),
        (":x :lays :egg {| prob:probability 0.5 |} . :lays rdfs:domain :Bird .", (0.45, 1)),
        (":x :lays :egg {| prob:lower 0.5 |} . :lays rdfs:domain :Bird .", (0.45, 1)),
        (":x owl:sameAs :y {| prob:probability 0.5 |} . :y a :Bird .", (0.45, 1)),
        # Under the closed reading nothing makes :x fly, whether or not this is picked.
        (":x a [ owl:complementOf :Fly ] {| prob:probability 0.25 |} .", (0, 0)),
        (":x a [ owl:complementOf :Fly ] {| prob:lower 0.25 |} .", (0, 0.75)),
        ("[] prob:not <<( :x a :Fly )>> ; prob:lower 0.25 .", (0, 0.75)),
        ("[] prob:anyOf ( <<( :x a :Bird )>> <<( :x a :Fly )>> ) ; prob:lower 0.5 .", (0.45, 1)),
        ("[] prob:anyOf ( <<( :x a :Fly )>> <<( :y a :Fly )>> ) ; INTERVAL .", (0, 0.6)),
        ("[] prob:allOf ( <<( :x a :Fly )>> <<( :y a :Fly )>> ) ; INTERVAL .", (0.5, 1)),
        (":g { :x a :Fly . :y a :Fly } :g INTERVAL .", (0.5, 1)),
        (":y :knows :x {| prob:lower 0.5 |} . :knows rdfs:range :Bird .", (0, 1)),
        (":y :knows :x . :knows rdfs:range :Bird .", (0.9, 1)),
    ],
)
def test_evidence(data, expected):
    data = data.replace("INTERVAL", "prob:lower 0.5 ; prob:upper 0.6")
    assert default(BIRDS + data, ":x a :Fly") == expected


def test_rounded_thirds_still_fill_a_whole():
    thirds = " ".join(f":x a :{c} ~ :{c}1 {{| prob:probability {1 / 3} |}} ." for c in "ABC")
    text = (
        f"{thirds} [] prob:choice :A1, :B1, :C1 . :x a [ owl:unionOf ( :A :B :C ) ] . "
        + conditional(":D", ":A", 0.6)
    )
    assert default(text, ":x a :D") == pytest.approx((0.2, 1), rel=1e-10)


def test_bad_evidence_spoils_only_its_individual():
    one = "[ owl:oneOf ( :x ) ]"
    reasoner = loaded(
        BIRDS + conditional(":Bird", one, 0, 0.5) + conditional(":Fly", one, 0.2)
        + ":x a :Penguin {| prob:lower 0.6 |} . :y a :Bird ."
    )  # fmt: skip
    assert ends(reasoner.default_bounds(":y a :Fly")) == (0.9, 1)
    for ask in (reasoner.default_bounds, reasoner.strict_bounds, lambda _: reasoner.check()):
        with pytest.raises(InconsistentError, match="evidence about :x") as caught:
            ask(":x a :Fly")
        assert caught.value.clash == ("(:Bird | {:x})[0, 0.5]", "(:Penguin | {:x})[0.6, 1]")


@pytest.mark.parametrize("size", [1, 300])
def test_a_far_clash_of_certain_statements_is_found(size):
    text = BIRDS + ":P owl:disjointWith :Q ." + "".join(f" :z{i} a :P ." for i in range(size))
    for clash in (":z0 a :Q .", ":y a owl:Nothing .", ":y a :Q ; owl:sameAs :z0 ."):
        with pytest.raises(InconsistentError, match="certain statements"):
            default(text + clash, PENGUINS_FLY)
    assert default(text + ":z0 a :Q {| prob:probability 0.5 |} .", PENGUINS_FLY) == (0.9, 1)


@pytest.mark.parametrize("gap", ["1e-7", "1e-12", "1e-30", "1e-200"])
def test_there_is_no_tolerance(gap):
    digits = int(gap[3:])
    above = "0.5" + "0" * (digits - 2) + "1"
    low = conditional(":D", ":C", 0, 0.5)
    assert default(low + conditional(":D", ":C", 0.5), ":C rdfs:subClassOf :D") == (0.5, 0.5)
    with pytest.raises(InconsistentError):
        default(low + conditional(":D", ":C", above), ":C rdfs:subClassOf :D")
    # However rare C has to be, it is not empty.
    rare = conditional(":D", ":C", 0.3, 0.4) + conditional(":C", "owl:Thing", 0, gap)
    assert strict(rare, ":C rdfs:subClassOf :D") == (0.3, 0.4)
    assert strict(rare.replace(gap, "0"), ":C rdfs:subClassOf :D") == UNDEFINED
    # However slight the evidence, it overrides a default.
    slight = (
        conditional(":D", ":C", 1)
        + f':x a :C, [ owl:complementOf :D ] {{| prob:lower "{gap}" |}} .'
    )
    assert default(slight, ":x a :D") == (0, float(f"{1 - float(gap):.12g}"))


def test_a_chain_of_tiny_shares():
    text = "".join(
        conditional(f":A{i + 1}", f":A{i}", "1e-9", "2e-9") + f":A{i + 1} rdfs:subClassOf :A{i} ."
        for i in range(12)
    )
    assert strict(text, ":A0 rdfs:subClassOf :A12") == (1e-108, 4096e-108)
    assert default(text, ":A0 rdfs:subClassOf :A12") == (1e-108, 4096e-108)
    assert strict(text, ":A11 rdfs:subClassOf :A12") == (1e-9, 2e-9)


def test_overridden():
    reasoner = loaded(
        PENGUINS + conditional(":Winged", ":Bird", 1)
        + ":odd a :Penguin, :Fly . :sick a :Bird . << :sick a :Fly >> prob:upper 0.2 ."
    )  # fmt: skip
    birds, penguins = "(:Fly | :Bird)[0.9, 1]", "(:Fly | :Penguin)[0, 0.05]"
    assert reasoner.overridden(":Bird rdfs:subClassOf :Fly") == []
    assert reasoner.overridden(PENGUINS_FLY) == [Override(birds, (penguins,))]
    assert reasoner.overridden(":odd a :Fly") == [Override(penguins, ())]
    assert reasoner.overridden(":sick a :Fly") == [Override(birds, ("(:Fly | {:sick})[0, 0.2]",))]
    text = value(reasoner, "prob:overridden(:Penguin, rdfs:subClassOf, :Fly)")
    assert text == f"{birds} is overridden by {penguins}"


@pytest.mark.parametrize(
    "axiom",
    [":Emu rdfs:subClassOf :Bird", ":Fly owl:disjointWith :Emu", ":Emu rdfs:subClassOf :Penguin"],
)
@pytest.mark.parametrize("annotation", ["prob:probability 0.5", "prob:lower 0.5"])
def test_an_uncertain_axiom_that_matters_is_refused(axiom, annotation):
    reasoner = loaded(f"{BIRDS} {axiom} {{| {annotation} |}} . :e a :Emu .")
    for triple in (":Emu rdfs:subClassOf :Fly", ":e a :Fly"):
        with pytest.raises(UnsupportedError, match=r"the uncertain axiom .*:Emu"):
            reasoner.default_bounds(triple)
    assert ends(reasoner.default_bounds(PENGUINS_FLY)) == (0.9, 1)


def test_other_uncertain_axioms_do_no_harm():
    cars = ":Car rdfs:subClassOf :Vehicle {| prob:lower 0.5 |} ." + conditional(
        ":Car", ":Vehicle", 0.5
    )
    reasoner = loaded(BIRDS + cars + ":Bird rdfs:subClassOf :Aves {| prob:probability 0.9 |} .")
    assert ends(reasoner.default_bounds(PENGUINS_FLY)) == (0.9, 1)
    with pytest.raises(UnsupportedError, match=":Car rdfs:subClassOf :Vehicle"):
        reasoner.check()


def test_a_conditional_in_an_uncertain_graph_is_refused_when_it_is_needed():
    assert default(f":g {{ {BIRDS} }}", PENGUINS_FLY) == (0.9, 1)
    reasoner = loaded(f":g {{ {BIRDS} :x a :Bird }} :g prob:probability 0.5 .")
    assert reasoner.bounds(":x a :Bird").lower == 0.5
    with pytest.raises(UnsupportedError, match=r"\(:Fly \| :Bird\).* uncertain graph :g"):
        reasoner.default_bounds(PENGUINS_FLY)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (":c a prob:Conditional ; prob:given :A ; prob:lower 0.9 .", ":c: .*one prob:then"),
        (conditional(":D", ":C", 0.9, 0.1), r"prob:given :C.*0\.9 is above"),
        (conditional(":D", ":C", 0, 1.5), "prob:given :C.*not between 0 and 1"),
        ("[] a prob:Conditional ; prob:then :D .", "prob:then :D.*needs an interval"),
    ],
)
def test_malformed_conditionals(text, message):
    with pytest.raises(InputError, match=message):
        loaded(text)


def test_a_data_range_is_no_class_but_the_data_still_opens():
    reasoner = loaded(conditional("xsd:integer", ":C", 0) + " :x a :C .")
    assert reasoner.bounds(":x a :C").lower == 1
    with pytest.raises(InputError, match=r"\| :C.*not data ranges"):
        reasoner.check()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (":Bird, owl:disjointWith, :Fly", "not about :Bird owl:disjointWith"),
        (":a, owl:sameAs, :b", "whose evidence"),
        (":Bird, rdfs:subClassOf, xsd:integer", "about values"),
        ("prob:not(<<( :x a :Bird )>>)", "not about not"),
        (":x, rdf:type, :Fly, :x, rdf:type, :Bird", "got 6"),
    ],
)
def test_bad_questions(arguments, message):
    with pytest.raises(InputError, match=message):
        value(loaded(BIRDS), f"prob:defaultLower({arguments})")


def test_a_misspelt_name_warns():
    with pytest.warns(RdfprobWarning, match=":Pengiun occurs nowhere"):
        assert default(BIRDS, ":Pengiun rdfs:subClassOf :Fly") == (0, 1)


def test_a_search_that_is_cut_short_raises():
    reasoner = loaded(PENGUINS + ":Bird rdfs:subClassOf :Animal .")
    reasoner.z_partition()
    with tuned(work=10):
        with pytest.raises(LimitError, match="timeout"):
            reasoner.default_bounds(PENGUINS_FLY)
        with pytest.raises(LimitError, match="timeout"):
            loaded(PENGUINS).z_partition()
    assert ends(reasoner.default_bounds(PENGUINS_FLY)) == (0, 0.05)


def test_an_update_makes_a_new_partition():
    reasoner = loaded(BIRDS)
    assert ends(reasoner.default_bounds(PENGUINS_FLY)) == (0.9, 1)
    reasoner.update(f"INSERT DATA {{ {conditional(':Fly', ':Penguin', 0, 0.05)} }}")
    assert ends(reasoner.default_bounds(PENGUINS_FLY)) == (0, 0.05)


def test_check(tmp_path, capsys):
    path = write(tmp_path / "a.ttl", PENGUINS + conditional(":Fly", "[ owl:oneOf ( :x ) ]", 1))
    assert main(["check", str(path), "--z-partition"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "the knowledge base is consistent: 1 axiom, 0 rules, 0 choices, 0 beliefs, 3 conditionals",
        *("level 0", "  (:Fly | :Bird)[0.9, 1]", "level 1", "  (:Fly | :Penguin)[0, 0.05]"),
    ]
    write(path, PENGUINS + conditional(":Fly", ":Penguin", 0.06))
    assert main(["check", str(path)]) == 1
    assert capsys.readouterr().out.splitlines()[2:] == [
        *("  (:Fly | :Penguin)[0, 0.05]", "  (:Fly | :Penguin)[0.06, 1]")
    ]


def test_every_host():
    names = "defaultLower", "defaultUpper", "strictLower", "strictUpper"
    triple = ':Penguin, rdfs:subClassOf, "not <https://example.org/Fly>"'
    query = f"{PREFIXES} SELECT {' '.join(f'(prob:{x}({triple}) AS ?{x})' for x in names)} {{}}"
    store, graph = filled(BIRDS), rdflib.Graph().parse(data=PREFIXES + BIRDS)
    for rows in (
        rdfprob.Reasoner(graph).query(query),
        list(store.query(query, custom_functions=rdfprob.functions(store))),
    ):
        assert [[plain(row[x]) for x in names] for row in rows] == [[0, 0.1, 0, 1]]
    (row,) = graph.query(query, processor="rdfprob")
    assert [x.toPython() for x in row] == [0, 0.1, 0, 1]
