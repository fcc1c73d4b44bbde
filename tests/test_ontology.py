"""Axioms and their consequences, with values worked out from the semantics."""

import pytest
from asking import about, bounds, each_about, instances, knowledge, on, p

from rdfprob import InconsistentError

HALF, FIFTH = p(0.5), p(0.2)
SUB = "rdfs:subClassOf"


def both(*classes):
    return f"[ owl:intersectionOf ( {' '.join(classes)} ) ]"


def either(*classes):
    return f"[ owl:unionOf ( {' '.join(classes)} ) ]"


def at_most_one(role, filler):
    return on(role, "maxQualifiedCardinality", f"1 ; owl:onClass {filler}")


# An axiom, assertions that it needs, and what follows. The names are those of OWL 2 RL.
RULES = {
    "eq-sym": (":a owl:sameAs :b", "", ":b owl:sameAs :a"),
    "eq-trans": (":a owl:sameAs :b", ":b owl:sameAs :c .", ":a owl:sameAs :c"),
    "eq-rep-s": (":a owl:sameAs :b", ":a :r 1 .", ":b :r 1"),
    "eq-rep-o": (":a owl:sameAs :b", ":c :r :a .", ":c :r :b"),
    "prp-dom": (":r rdfs:domain :C", ':a :r "x" .', ":a a :C"),
    "prp-rng": (":r rdfs:range :C", ":a :r :b .", ":b a :C"),
    "prp-fp": (":r a owl:FunctionalProperty", ":a :r :b, :c .", ":b owl:sameAs :c"),
    "prp-ifp": (":r a owl:InverseFunctionalProperty", ":b :r 1 . :c :r 1.0 .", ":b owl:sameAs :c"),
    "prp-symp": (":r a owl:SymmetricProperty", ":a :r :b .", ":b :r :a"),
    "prp-trp": (":r a owl:TransitiveProperty", ":a :r [ :r [ :r :d ] ] .", ":a :r :d"),
    "prp-spo1": (":r rdfs:subPropertyOf :s", ":a :r true .", ":a :s true"),
    "prp-spo2": (":t owl:propertyChainAxiom (:r :s :r)", ":a :r [ :s [ :r :d ] ] .", ":a :t :d"),
    "prp-eqp": (":r owl:equivalentProperty :s", ":a :s :b .", ":a :r :b"),
    "prp-inv": (":r owl:inverseOf :s", ":a :s :b .", ":b :r :a"),
    "prp-key": (
        ":C owl:hasKey (:r :s)",
        ":a a :C ; :r 1 ; :s :x . :b a :C ; :r 1, 2 ; :s :y . :x owl:sameAs :y .",
        ":a owl:sameAs :b",
    ),
    "cls-int1": (f"{both(':A', ':B')} {SUB} :C", ":a a :A, :B .", ":a a :C"),
    "cls-int2": (f":C owl:equivalentClass {both(':A', ':B')}", ":a a :C .", ":a a :B"),
    "cls-uni": (f"{either(':A', ':B')} {SUB} :C", ":a a :B .", ":a a :C"),
    "cls-svf1": (f"{on(':r', 'some', ':B')} {SUB} :C", ":a :r [ a :B ] .", ":a a :C"),
    "cls-svf2": (f"{on(':r', 'some', 'owl:Thing')} {SUB} :C", ":a :r :b .", ":a a :C"),
    "cls-avf": (f":A {SUB} {on(':r', 'only', ':B')}", ":a a :A ; :r :b .", ":b a :B"),
    "cls-hv1": (f":A {SUB} {on(':r', 'value', '7')}", ":a a :A .", ":a :r 7.0"),
    "cls-hv2": (f"{on(':r', 'value', ':b')} {SUB} :C", ":a :r :b .", ":a a :C"),
    "cls-maxc2": (
        f":A {SUB} {on(':r', 'maxCardinality', '1')}",
        ":a a :A ; :r :b, :c .",
        ":b owl:sameAs :c",
    ),
    "cls-maxqc3": (
        f":A {SUB} {at_most_one(':r', ':B')}",
        ":a a :A ; :r :b, :c . :b a :B . :c a :B .",
        ":b owl:sameAs :c",
    ),
    "cls-oo": (f"[ owl:oneOf (:a :b) ] {SUB} :C", "", ":b a :C"),
    "cax-sco": (f":A {SUB} :B", ":a a :A .", ":a a :B"),
    "scm-sco": (f":A {SUB} :B", f":B {SUB} :C .", f":A {SUB} :C"),
    "scm-spo": (
        ":r rdfs:subPropertyOf :s",
        ":s rdfs:subPropertyOf :t .",
        ":r rdfs:subPropertyOf :t",
    ),
    "scm-dom": (":r rdfs:subPropertyOf :s", ":s rdfs:domain :C .", ":r rdfs:domain :C"),
    "scm-rng": (":r rdfs:range xsd:byte", "", ":r rdfs:range xsd:decimal"),
    "reflexive": (":r a owl:ReflexiveProperty", "", ":new :r :new"),
    "self": (f":A {SUB} {on(':r', 'self', 'true')}", ":a a :A .", ":a :r :a"),
    "inverse expression": ("[ owl:inverseOf :r ] rdfs:subPropertyOf :s", ":a :r :b .", ":b :s :a"),
    "data existential": (
        f":A {SUB} {on(':r', 'some', 'xsd:int')}",
        f":a a :A . {on(':r', 'some', 'xsd:decimal')} {SUB} :C .",
        ":a a :C",
    ),
    "punning": (":Eagle a :Species", f":Species {SUB} :Taxon . :e a :Eagle .", ":Eagle a :Taxon"),
}


@pytest.mark.parametrize("name", RULES)
def test_a_consequence_is_as_likely_as_its_axiom(name):
    axiom, data, goal = RULES[name]
    assert bounds(knowledge(f"{axiom} {FIFTH} . {data}"), goal)[0] == pytest.approx(0.2)


CLASHES = {
    "eq-diff1": ":a owl:differentFrom :b ; owl:sameAs :b",
    "eq-diff2": "[] a owl:AllDifferent ; owl:members (:a :b :c) . :a owl:sameAs :c",
    "eq-diff3": "[] a owl:AllDifferent ; owl:distinctMembers (:a :b) . :b owl:sameAs :a",
    "prp-irp": ":r a owl:IrreflexiveProperty . :a :r :b ; owl:sameAs :b",
    "prp-asyp": ":r a owl:AsymmetricProperty . :a :r :b . :b :r :a",
    "prp-pdw": ":r owl:propertyDisjointWith :s . :a :r 1 ; :s 1.0",
    "prp-adp": "[] a owl:AllDisjointProperties ; owl:members (:r :s :t) . :a :r :b ; :t :b",
    "prp-npa": "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ;"
    " owl:assertionProperty :r ; owl:targetValue 1 . :a :r 1.0",
    "cls-nothing": ":a a owl:Nothing",
    "cls-com": f":A {SUB} [ owl:complementOf :B ] . :a a :A, :B",
    "cls-maxc1": f":A {SUB} {on(':r', 'maxCardinality', '0')} . :a a :A ; :r :b",
    "cax-dw": ":A owl:disjointWith :B . :a a :A, :B",
    "cax-adc": "[] a owl:AllDisjointClasses ; owl:members (:A :B :C) . :a a :A, :C",
    "dt-diff": ":r a owl:FunctionalProperty . :a :r 1, 1e0",
    "dt-not-type": ":r rdfs:range xsd:byte . :a :r 128",
    "bottom": ":r rdfs:subPropertyOf owl:bottomObjectProperty . :a :r :b",
    "unnamed": f":A {SUB} {on(':r', 'some', ':B')} . :r rdfs:range [ owl:complementOf :B ] ."
    " :a a :A",
    "unnamed value": f":A {SUB} {on(':r', 'some', 'xsd:int')} . :r rdfs:range xsd:string . :a a :A",
    "empty domain": f"owl:Thing {SUB} owl:Nothing",
}


@pytest.mark.parametrize("name", CLASHES)
def test_a_conflict_is_as_likely_as_its_last_statement(name):
    data = f"{CLASHES[name]} {FIFTH} ."
    with pytest.raises(InconsistentError) as caught:
        knowledge(data).check()
    assert caught.value.probability == pytest.approx(0.2)
    assert knowledge(data, on_conflict="condition").check().conflict == pytest.approx(0.2)


HAS_CHILD = f":a a :A . :A {SUB} {on(':r', 'some', ':B')} {HALF} ."
MIXTURES = {
    "transitivity through the unnamed": (
        f":B {SUB} {on(':r', 'some', ':C')} . :r a owl:TransitiveProperty {FIFTH} ."
        f" {on(':r', 'some', ':C')} {SUB} :D .",
        ":a a :D",
        0.1,
    ),
    "a chain down and up again": (
        f":t owl:propertyChainAxiom (:r [ owl:inverseOf :r ]) {FIFTH} .",
        ":a :t :a",
        0.1,
    ),
    "a chain to a nominal and beyond": (
        f":B {SUB} {on(':s', 'value', ':b')} . :b :u :c {FIFTH} ."
        " :t owl:propertyChainAxiom (:r :s :u) .",
        ":a :t :c",
        0.1,
    ),
    "a transitive chain with a detour": (
        f":t a owl:TransitiveProperty ; owl:propertyChainAxiom (:r [ owl:inverseOf :r ] :s) ."
        f" :a :s :b . :b :t :c {FIFTH} .",
        ":a :t :c",
        0.1,
    ),
    "a functional property names the child": (
        f":r a owl:FunctionalProperty {FIFTH} . :a :r :b .",
        ":b a :B",
        0.1,
    ),
    "siblings merge": (
        f":A {SUB} {on(':r', 'some', ':C')} . :r a owl:FunctionalProperty {FIFTH} ."
        f" {on(':r', 'some', both(':B', ':C'))} {SUB} :D .",
        ":a a :D",
        0.1,
    ),
    "the grandchild is the parent": (
        f":B {SUB} {on('[ owl:inverseOf :r ]', 'some', ':C')} ."
        f" :r a owl:InverseFunctionalProperty {FIFTH} .",
        ":a a :C",
        0.1,
    ),
    "the child is a nominal": (f":B {SUB} [ owl:oneOf (:b) ] {FIFTH} .", ":a :r :b", 0.1),
    "self on the child": (
        f":B {SUB} {on(':s', 'self', 'true')} {FIFTH} . :s rdfs:range :C ."
        f" {on(':r', 'some', ':C')} {SUB} :D .",
        ":a a :D",
        0.1,
    ),
    "a key ignores the unnamed": (
        f":B owl:hasKey (:k) ; {SUB} {on(':k', 'value', '1')} . :b a :B .",
        ":a :r :b",
        0,
    ),
    "an endless line of children": (
        f":B {SUB} :A {FIFTH} . {on(':r', 'some', on(':r', 'some', on(':r', 'some', ':B')))}"
        f" {SUB} :D .",
        ":a a :D",
        0.1,
    ),
}


@pytest.mark.parametrize("name", MIXTURES)
def test_unnamed_individuals(name):
    data, goal, expected = MIXTURES[name]
    assert bounds(knowledge(HAS_CHILD + data), goal) == about(expected)


def test_an_unnamed_data_value_is_no_individual():
    value = on(":r", "some", both("xsd:int", "xsd:positiveInteger"))
    data = f"owl:Thing {SUB} [ owl:oneOf (:o) ] . :a a {value} ."
    assert bounds(knowledge(data), ":a owl:sameAs :o") == about(1)


def test_an_intersection_of_unions_is_not_multiplied_out():
    unions = (either(f":A{i}", both(f":B{i}", ":B")) for i in range(30))
    facts = " ".join(f":a a :B{i} ." for i in range(30))
    data = f"{both(*unions)} {SUB} :C . {facts} :a a :B {FIFTH} ."
    assert bounds(knowledge(data), ":a a :C") == about(0.2)


def test_unique_names_turn_a_merge_into_a_conflict():
    data = f":r a owl:FunctionalProperty . :a :r :b {HALF} . :a :r :c {HALF} ."
    reasoner = knowledge(data, unique_names=True, on_conflict="condition")
    assert bounds(reasoner, ":a :r :b") == about(1 / 3)


def test_a_blank_node_is_an_individual_with_a_name():
    data = f":r a owl:FunctionalProperty {HALF} . :a :r :b, [ a :C ] ."
    assert bounds(knowledge(data), ":b a :C") == about(0.5)


def test_equal_names_are_not_equal_classes():
    assert instances(knowledge(":A owl:sameAs :B . :a a :A ."), ":B(X)") == each_about({})


@pytest.mark.parametrize(
    "impossible",
    [":a owl:bottomObjectProperty :b .", "[] a owl:AllDifferent ; owl:members (:a :b :a) ."],
)
def test_an_assertion_that_cannot_hold(impossible):
    with pytest.raises(InconsistentError):
        knowledge(impossible).check()


def test_the_top_property_relates_everything():
    assert bounds(knowledge(":a :r :b ."), ":a owl:topObjectProperty :b") == (1, 1)


@pytest.mark.parametrize("other", [1, 599])
def test_many_disjoint_classes(other):
    members = " ".join(f":C{i}" for i in range(600))
    data = f"[] a owl:AllDisjointClasses ; owl:members ({members}) ."
    data += f":a a :C0 {HALF}, :C{other} {HALF} ."
    assert bounds(knowledge(data, on_conflict="condition"), ":a a :C0") == about(1 / 3)
