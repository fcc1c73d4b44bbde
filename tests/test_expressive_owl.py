"""Unions, counting, nominals and the settings, with values worked out from the semantics."""

from unittest import mock

import pytest
from asking import about, bounds, each_about, instances, knowledge, on, p, within
from tuning import tuned

from rdfprob import InconsistentError, LimitError, RdfprobWarning, UnsupportedError
from rdfprob.model.budget import Exhausted
from rdfprob.programs.procedures import Remembering
from rdfprob.tableau.search import Tableau

SUB = "rdfs:subClassOf"
HALF = p(0.5)


def either(*classes):
    return f"[ owl:unionOf ( {' '.join(classes)} ) ]"


def one_of(*names):
    return f"[ owl:oneOf ( {' '.join(names)} ) ]"


def inverse(role):
    return f"[ owl:inverseOf {role} ]"


def hierarchy(reasoner):
    found = reasoner.query("SELECT ?a ?b { GRAPH prob:possible { ?a rdfs:subClassOf ?b } }")
    return {"<".join(x.value.replace("#", "/").rpartition("/")[2] for x in row) for row in found}


@pytest.fixture(params=[{}, {"whole_only": True}, {"horn_route": False}], ids=str)
def route(request):
    with tuned(**request.param):
        yield


ADULT = "[ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 18 ]) ]"
YOUNG = ADULT.replace("minInclusive 18", "maxExclusive 20")
SPY = f"owl:Thing {SUB} {on(':s', 'value', ':a')} . :a a {on(inverse(':s'), 'maxCardinality', 2)}"

# Data, a goal and its bounds.
ANSWERS = {
    "a case": (f":x a :A {HALF} . :A {SUB} {either(':B', ':C')} .", ":x a :B", (0, 0.5)),
    "a case that is needless": (f":x a :A, :C . :A {SUB} {either(':B', ':C')} .", ":x a :B", 0),
    "a disjoint union": (
        f":A owl:disjointUnionOf (:B :C) . :x a :A . :x a [ owl:complementOf :B ] {HALF} .",
        ":x a :C",
        (0.5, 1),
    ),
    "an enumeration": (f":A {SUB} {one_of(':a', ':b')} . :x a :A .", ":x owl:sameAs :a", (0, 1)),
    "an unnamed successor escapes a universal": (
        f"{on(':r', 'only', ':B')} {SUB} :A . :x :r :y . :y a :B .",
        ":x a :A",
        0,
    ),
    "unless there is no room for it": (
        f"{on(':r', 'only', ':B')} {SUB} :A . :x :r :y . :y a :B ."
        f" :r a owl:FunctionalProperty {HALF} .",
        ":x a :A",
        0.5,
    ),
    "too many successors merge": (
        f":x a {on(':r', 'maxCardinality', 2)} ; :r :a, :b . :x :r :c {HALF} ."
        " :a owl:differentFrom :b, :c .",
        ":b owl:sameAs :c",
        0.5,
    ),
    "disjoint successors add up": (
        f":A owl:disjointWith :B {HALF} . :x :r :y .",
        (":r min 2 :A and :r min 2 :B and :r max 3", SUB, "owl:Nothing"),
        (0.5, 1),
    ),
    "and many of them are no pigeonhole problem": (
        ":A owl:disjointWith :B . :x :r :y .",
        (":r min 15 :A and :r min 15 :B and :r max 29", SUB, "owl:Nothing"),
        1,
    ),
    "a nominal bounds the domain": (
        f"{SPY} {HALF} . :a :r :a .",
        (":r min 3", SUB, "owl:Nothing"),
        (0.5, 1),
    ),
    "and so merges names": (
        f"{SPY} . :a owl:differentFrom :b, :c {HALF} .",
        ":b owl:sameAs :c",
        (0.5, 1),
    ),
    "a path through an unnamed individual": (
        f":r a owl:TransitiveProperty . :x a {on(':r', 'some', either(':A', ':B'))} ."
        f" :A {SUB} {on(':r', 'value', ':o')} . :B {SUB} {on(':r', 'value', ':o')} {HALF} .",
        ":x :r :o",
        0.5,
    ),
    "a successor that counts itself is its parent": (
        f":t a owl:InverseFunctionalProperty ."
        f" :a a {either(':B', on(':t', 'some', on(':t', 'self', 'true')))} .",
        ":a :t :a",
        (0, 1),
    ),
    "disjoint properties compete for few values": (
        f":u rdfs:range xsd:boolean ; owl:propertyDisjointWith :v {HALF} ."
        f" :b a {on(':u', 'minCardinality', 2)}, {either(':C', on(':v', 'some', 'xsd:boolean'))} .",
        ":b a :C",
        0.5,
    ),
    "an undeclared property is known by its values": (
        ":b :p 1, 2 .",
        (":b", "a", ":p exactly 2"),
        (0, 1),
    ),
    "a declared one has values even in a world of one individual": (
        f":p a owl:DatatypeProperty . owl:Thing {SUB} {one_of(':a')} .",
        ":p a owl:FunctionalProperty",
        (0, 1),
    ),
    "the only value identifies its holders": (
        f":p a owl:InverseFunctionalProperty . :A {SUB} {on(':p', 'some', ADULT)} ."
        f" :p rdfs:range {YOUNG.replace('20', '19')} . :a a :A . :b a :A {HALF} .",
        ":a owl:sameAs :b",
        0.5,
    ),
    "a facet": (
        f"{on(':age', 'some', ADULT)} {SUB} :Adult . :x :age 17 . :x :age 18 {HALF} .",
        ":x a :Adult",
        0.5,
    ),
    "both booleans": (
        f":p rdfs:range xsd:boolean . :x a {on(':p', 'minCardinality', 2)} {HALF} . :y :p true .",
        ":x :p true",
        0.5,
    ),
    "a value that nobody mentions costs nothing": (
        f":x a {on(':p', 'some', ADULT)}, {on(':p', 'only', YOUNG)} . :y :p 18 .",
        ":x :p 18",
        0,
    ),
    "but one of two that are mentioned must be taken": (
        f":x a {on(':p', 'some', ADULT)}, {on(':p', 'only', YOUNG)} . :y :p 18, 19 .",
        ":x :p 18",
        (0, 1),
    ),
    "more values than there are": (
        ":x :p 1 .",
        (":p min 4 xsd:integer[>= 1, <= 3]", SUB, "owl:Nothing"),
        1,
    ),
    "a key over a union": (
        f":C owl:hasKey (:s) . :a a :C ; :s 1 . :b a {either(':C', ':E')} ; :s 1 .",
        ":a owl:sameAs :b",
        (0, 1),
    ),
    "equal individuals take one case": (
        f":a a {either(':B', ':C')} ; owl:sameAs :b . :b a :B {HALF} .",
        ":a a :C",
        (0, 0.5),
    ),
    "a world of one individual": (
        f"owl:Thing {SUB} :A . :A owl:oneOf (:o) . :a :p 1, 2 ; :r :a .",
        ":r a owl:FunctionalProperty",
        1,
    ),
    "a believed union": (
        f":A {SUB} {either(':B', ':C')} {within(0.3, 0.6)} . :x a :A . :B {SUB} :D . :C {SUB} :D .",
        ":x a :D",
        (0.3, 0.6),
    ),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_answers(name, route):
    data, goal, expected = ANSWERS[name]
    assert bounds(knowledge(data), goal) == about(expected)


INFINITE = (
    f":Start {SUB} {on(':r', 'some', ':Step')}, {on(inverse(':r'), 'only', 'owl:Nothing')} ."
    f" :Step {SUB} {on(':r', 'some', either(':Step', ':Start'))} ."
    " :r a owl:InverseFunctionalProperty . :x a :Start ."
)


def test_an_ontology_with_only_infinite_models(route):
    assert knowledge(INFINITE).check().conflict == 0
    with pytest.raises(InconsistentError) as caught:
        knowledge(f"{INFINITE} {SPY} . :y :q :z .").check()
    assert any("InverseFunctional" in line for line in caught.value.clash)
    assert not any(":q" in line for line in caught.value.clash)


def test_a_default_does_not_hide_the_other_cases(route):
    data = f":x a :A . :A {SUB} {either(':B', ':C')} ."
    assert bounds(knowledge(data, ":B(X) :- :A(X), not :C(X)."), ":x a :C") == (0, 1)


def test_a_computed_value_has_named_atoms(route):
    only = ADULT.replace("minInclusive 18", "minExclusive 5 ] [ xsd:maxExclusive 7")
    data = f":a a {on(':p', 'some', only)} . :a :q 3 {HALF} ."
    rules = ":s(X, N * 2) :- :q(X, N). :C(X) :- :p(X, N), :s(X, N)."
    assert bounds(knowledge(data, rules), ":a a :C") == about(0.5)


def test_a_dl_atom_that_counts(route):
    data = f":x :r :a, :b . :x :r :c {HALF} . :y :r :a ."
    reasoner = knowledge(data, "busy(X) :- DL[:r min 3](X).", unique_names=True)
    assert instances(reasoner, "busy(X)") == each_about({"x": 0.5})


def test_the_inputs_of_a_dl_atom_settle_a_union(route):
    data = f":x a :A . :y a :A . :A {SUB} {either(':B', ':C')} ."
    reasoner = knowledge(data, "0.3::no(:x). c(X) :- DL[:B -= no; :C](X).")
    assert instances(reasoner, "c(X)") == each_about({"x": 0.3})


def test_an_odd_loop_through_an_input_leaves_no_world(route):
    data = f":b a {either(':B', on(':r', 'only', 'owl:Nothing'))} ."
    with pytest.raises(InconsistentError):
        knowledge(data, "q(X) :- DL[:B ?= q; not (:r some :B)](X).").check()


def test_uncertain_axioms_below_the_names_are_not_enumerated():
    steps = "".join(
        f":A{i} {SUB} {either(f':B{i}', f':A{i + 1}')} . :B{i} {SUB} :A{i + 1} {p(0.9)} ."
        for i in range(50)
    )
    ends = f":x a {on(':r', 'some', ':A0')} . {on(':r', 'some', ':A50')} {SUB} :Goal ."
    assert bounds(knowledge(steps + ends), ":x a :Goal") == about(0.9**50)


def test_individuals_that_look_alike_share_their_lemmas():
    def searches(people):
        data = f":P {SUB} {on(':parent', 'some', ':P')}, {either(':M', ':F')} ."
        data += "".join(f":p{i} a :P {HALF} ." for i in range(people))
        with mock.patch.object(Tableau, "solve", autospec=True, side_effect=Tableau.solve) as spy:
            assert bounds(knowledge(data), ":p1 a :M") == (0, 0.5)
        return spy.call_count

    assert searches(2) == searches(40)


def test_a_wide_union_over_many_individuals():
    data = f":P owl:disjointUnionOf ({' '.join(f':A{i}' for i in range(12))}) ."
    data += "".join(f":p{i} a :P {p(0.9)}, :A{i % 12} {HALF} ." for i in range(60))
    assert bounds(knowledge(data), ":p1 a :A2") == about((0, 0.45))


def test_values_that_are_known_to_differ_tie_no_individuals_together():
    colours = ":red :white :rose"
    data = f"[] a owl:AllDifferent ; owl:members ({colours}) . :colour a owl:FunctionalProperty ."
    data += f":Wine {SUB} {on(':colour', 'some', one_of(colours))} ."
    data += "".join(f":w{i} a :Wine ; :colour :red {HALF} ." for i in range(40))
    assert bounds(knowledge(data), ":w1 :colour :rose") == about((0, 0.5))


def test_a_horn_goal_does_not_reach_the_tableau():
    data = f":z a :Far . :Far {SUB} {on(':s', 'some', either(':Y', ':Z'))} . :x a :A {HALF} ."
    reasoner = knowledge(f"{data} :A {SUB} {on(':r', 'some', ':B')} . :r rdfs:domain :C .")
    reasoner.check()
    with mock.patch.object(Tableau, "solve", side_effect=AssertionError):
        assert bounds(reasoner, ":x a :C") == about(0.5)
        assert bounds(reasoner, f":A {SUB} :C") == (1, 1)


def test_a_union_that_nothing_reaches_costs_nothing():
    with mock.patch.object(Remembering, "__init__", side_effect=AssertionError):
        assert bounds(knowledge(f":Far {SUB} {either(':Y', ':Z')} . :x a :A ."), ":x a :A") == (
            1,
            1,
        )


def test_the_class_hierarchy(route):
    data = f"""
        :A {SUB} {either(":B", ":C")} . :B {SUB} :D . :C {SUB} :D {HALF} .
        :C {SUB} :E {within(0, 0.5)} . :Unused a owl:Class .
        :Void {SUB} :B, [ owl:complementOf :D ] ."""
    above_void = {f"Void<{x}" for x in ("A", "B", "C", "D", "E", "Unused", "Nothing")}
    assert hierarchy(knowledge(data)) == {"A<D", "B<D", "C<D", *above_void}


def test_a_closed_enumeration_is_below_what_its_members_share():
    data = f":A owl:equivalentClass {one_of(':a', ':b')} . :a a :B, :C . :b a :B ."
    assert hierarchy(knowledge(data)) == {"A<B"}


def test_the_open_reading(route):
    data = f":x a :A {HALF} . :x a :C {p(0.2)} . :A {SUB} :B . :B owl:disjointWith :D ."
    reasoner = knowledge(data, "late(X) :- :C(X), not :D(X).", reading="open")
    assert bounds(reasoner, ":x a :B") == about((0.5, 1))
    assert bounds(reasoner, ":x a :D") == about((0, 0.5))
    assert instances(reasoner, "late(:x)") == each_about({"": (0.1, 1)})
    assert bounds(reasoner, f":C {SUB} :D") == about((0, 0.9))


def test_computed_terms_are_open_too():
    rules = ":w(X, N + 1) :- :v(X, N). q(f(X)) :- :v(X, _)."
    reasoner = knowledge(f":a :v 1 {HALF} .", rules, reading="open")
    assert instances(reasoner, ":w(:a, X)")["2"] == about((0.5, 1))
    assert instances(reasoner, "q(X)")["f(:a)"] == about((0.5, 1))
    assert instances(reasoner, ":v(:a, N), M = N + 5, :w(:a, M)")["1 6"] == (0, 1)


def test_freedom_makes_no_aggregate_recursive():
    rules = "h :- none, not :C(:b). none :- #count { Z : :C(Z) } < 1."
    assert instances(knowledge(":a a :E .", rules, reading="open"), "h") == each_about({"": (0, 1)})


def test_possible_assertions_are_those_of_the_closed_reading():
    reasoner = knowledge(f":x a :A . :A {SUB} :B . :y a :C .", reading="open")
    found = reasoner.query("SELECT ?x { GRAPH prob:possible { ?x a :B } }")
    assert [row["x"].value for row in found] == ["http://example.org/x"]


def test_what_has_no_open_reading():
    with pytest.raises(UnsupportedError, match="dl-atom"):
        knowledge(":x a :A .", "p(X) :- DL[:A](X).", reading="open").check()
    with pytest.raises(UnsupportedError, match="answer sets"):
        knowledge(":x a :A .", reading="open").models()


def test_coherence(route):
    data = f":A {SUB} {either(':B', ':C')} . :Void {SUB} owl:Nothing . :x a :X {HALF} ."
    data += "".join(f":A owl:disjointWith {x} {HALF} ." for x in (":B", ":C"))
    assert knowledge(data, coherent=True, on_conflict="condition").check().conflict == 0.25
    assert knowledge(data).check().conflict == 0
    with pytest.raises(InconsistentError, match=":A has a member"):
        knowledge(data, coherent=True).check()


def test_a_coherent_class_may_have_only_a_named_member(route):
    data = f":A {SUB} {one_of(':a')} ."
    assert bounds(knowledge(data, coherent=True), ":a a :A") == (1, 1)
    assert bounds(knowledge(data), ":a a :A") == (0, 0)


def test_a_belief_that_clashes_is_spelt_out():
    data = f":a a {either(':B', ':C')} {within(0, 0.5)} . :a a :B ."
    with pytest.raises(InconsistentError, match=r"belief \[0, 0.5\] in :a a \(:B or :C\)"):
        knowledge(data).check()


def test_an_inconsistency_that_is_not_found_in_time_leaves_no_exact_result():
    data = f":a a :Z, {either(':B', ':C')} ."
    reasoner = knowledge(data, "p :- not p.")
    closed = mock.patch("rdfprob.engine.variants.first_ready", side_effect=only_when_open)
    with closed, pytest.warns(RdfprobWarning):
        assert reasoner.bounds(":a a :Z").status == "outer"


def only_when_open(worlds, patient):
    if worlds.extras.reading != "open":
        raise Exhausted("out of time")
    return worlds


def test_a_counted_property_must_be_simple():
    data = (
        f":r a owl:TransitiveProperty, owl:FunctionalProperty . :A {SUB} {on(':r', 'some', ':A')}"
    )
    with pytest.raises(UnsupportedError, match=r"the axiom :r .* simple property"):
        knowledge(f"{data} . :a a :A .").bounds(":a a :A")


def test_an_axiom_that_would_leave_owl_2_dl_gets_an_outer_bound():
    data = f":r a owl:FunctionalProperty . :A {SUB} {on(':r', 'some', ':A')} . :a a :A ."
    with pytest.warns(RdfprobWarning) as caught:
        assert knowledge(data).bounds(":r a owl:TransitiveProperty") == (0, 1, "outer")
    assert "simple property" in str(caught[0].message)


def test_a_huge_number_is_a_limit():
    data = f":a a {on(':r', 'minCardinality', 10**9)}, {on(':r', 'maxCardinality', 10**10)} ."
    with pytest.raises(LimitError, match="counts more than"):
        knowledge(data).check()
