"""Triples as axioms: datatype definitions, missing declarations, and what is malformed."""

import re

import pytest
from helpers import EX, chance, filled, loaded

from rdfprob import InconsistentError, InputError, UnsupportedError
from rdfprob.model.options import Options
from rdfprob.reading.knowledge import KnowledgeBase
from rdfprob.reading.settings import Prefixes
from rdfprob.reading.source import Index, Source

FACETS = "owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 18 ])"
ADULT = "xsd:integer[>= 18]"
TOP, BOTTOM = "owl:topObjectProperty", "owl:bottomObjectProperty"
NEVER = "owl:Thing rdfs:subClassOf owl:Nothing"
EMPTY = ":r rdfs:domain owl:Nothing"


def read(text):
    index = Index(Source(filled(text)))
    return KnowledgeBase(index, Options(), Prefixes(index, {"": EX}))


def axioms(text):
    knowledge = read(text)
    assert knowledge.refusals == []
    return sorted(map(knowledge.show, knowledge.axioms))


@pytest.mark.parametrize(
    ("definition", "expanded"),
    [
        (f":T a rdfs:Datatype ; owl:equivalentClass [ {FACETS} ]", ADULT),
        (f":T owl:equivalentClass [ {FACETS} ]", ADULT),
        (f"[ {FACETS} ] owl:equivalentClass :T", ADULT),
        (f":T {FACETS}", ADULT),
        (f":T owl:equivalentClass :U . :U owl:equivalentClass :V . :V {FACETS}", ADULT),
        (f":T owl:unionOf (:U xsd:string) . :U {FACETS}", f"({ADULT} or xsd:string)"),
        (":T a owl:DataRange ; owl:oneOf (1 2.0)", "{1, 2}"),
        (":T a owl:Class ; owl:oneOf ('a')", '{"a"}'),
        (":T owl:datatypeComplementOf xsd:int", "(not xsd:int)"),
        (":T owl:equivalentClass xsd:int {| rdfs:comment 'certain' |}", "xsd:int"),
    ],
)
def test_a_definition_is_expanded(definition, expanded):
    assert axioms(f"{definition} . :p rdfs:range :T .") == [f":p rdfs:range {expanded}"]


def test_a_definition_takes_part_in_reasoning():
    data = ":T owl:equivalentClass xsd:byte . :p rdfs:range :T . :a :p {} ."
    assert chance(loaded(data.format(1)), ":T owl:equivalentClass xsd:byte") == 1
    with pytest.raises(InconsistentError):
        loaded(data.format(1000)).check()
    with pytest.raises(UnsupportedError, match="definition of :T"):
        loaded(data.format(1)).bounds(":T owl:equivalentClass xsd:int")


def test_facets_are_no_assertions():
    assert read(f":p rdfs:range [ {FACETS} ] .").assertions.names == {}


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        ("", "Predicate"),
        (":T a rdfs:Datatype .", "Datatype"),
        (":p a owl:DatatypeProperty .", "Datatype"),
        (":p a owl:DatatypeProperty . :T a owl:Class .", "Predicate"),
        (":p a owl:DatatypeProperty . :x a :T .", "Predicate"),
        (":p a owl:DatatypeProperty, owl:ObjectProperty .", "Predicate"),
        (":T a rdfs:Datatype, owl:Class .", "Predicate"),
        (":T a rdfs:Datatype, owl:Class . :p a owl:DatatypeProperty .", "Datatype"),
    ],
)
def test_missing_declarations_and_puns(data, kind):
    (axiom,) = read(f"{data} :p rdfs:range :T .").axioms
    assert type(axiom.operands[1]).__name__ == kind


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("[] owl:inverseOf :p, :q", [":q owl:inverseOf inverse :p"]),
        (":C owl:onProperty :r ; owl:hasValue :a", ["(:r some {:a}) owl:equivalentClass :C"]),
        (
            ":C owl:complementOf :A ; owl:unionOf (:B :D)",
            ["(:B or :D) owl:equivalentClass :C", "(not :A) owl:equivalentClass :C"],
        ),
        ("[] owl:distinctMembers (:a :b)", [":a owl:differentFrom :b"]),
        (
            "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetValue 1",
            ["not (:a :p 1)"],
        ),
        (
            "[] a owl:AllDisjointProperties ; owl:members (:p :q :p)",
            [":p owl:propertyDisjointWith :p"],
        ),
        (f":r rdfs:subPropertyOf {TOP} . {BOTTOM} a owl:FunctionalProperty ; rdfs:range :A", []),
        (f"{TOP} a owl:TransitiveProperty . :r owl:propertyChainAxiom (:s {BOTTOM})", []),
        (f":r owl:propertyDisjointWith {BOTTOM} . :A owl:hasKey (:r {BOTTOM})", []),
        ("owl:topDataProperty rdfs:range rdfs:Literal", []),
        ("owl:topDataProperty rdfs:range xsd:int", [NEVER]),
        (f"{BOTTOM} a owl:ReflexiveProperty", [NEVER]),
        (f"{TOP} a owl:IrreflexiveProperty", [NEVER]),
        (f"{TOP} rdfs:subPropertyOf {BOTTOM}", [NEVER]),
        (
            f"[] owl:sourceIndividual :a ; owl:assertionProperty {TOP} ; owl:targetIndividual :b",
            [NEVER],
        ),
        (f":r owl:equivalentProperty {BOTTOM}", [EMPTY]),
        (f":r owl:inverseOf {BOTTOM}", [EMPTY]),
        (f":r owl:propertyDisjointWith {TOP}", [EMPTY]),
        (f"{TOP} rdfs:range :A", ["owl:Thing rdfs:subClassOf :A"]),
        (
            f"{BOTTOM} owl:propertyChainAxiom (:r :s)",
            ["(:r some (:s some owl:Thing)) rdfs:subClassOf owl:Nothing"],
        ),
        (
            f"[] a owl:AllDisjointProperties ; owl:members (:p {BOTTOM} :q)",
            [":p owl:propertyDisjointWith :q"],
        ),
    ],
)
def test_what_triples_state(data, expected):
    assert axioms(f"{data} .") == expected


@pytest.mark.parametrize(
    ("role", "restriction", "holds"),
    [
        (BOTTOM, "someValuesFrom :B", False),
        (BOTTOM, "allValuesFrom :B", True),
        (BOTTOM, "hasSelf true", False),
        (BOTTOM, "cardinality 0", True),
        (BOTTOM, "cardinality 1", False),
        ("owl:bottomDataProperty", "maxCardinality 3", True),
        (TOP, "someValuesFrom owl:Thing", True),
        (TOP, "hasValue :b", True),
        (TOP, "hasSelf true", True),
        (TOP, "allValuesFrom owl:Nothing", False),
        (TOP, "maxCardinality 0", False),
        ("owl:topDataProperty", "allValuesFrom xsd:int", False),
        ("owl:topDataProperty", "qualifiedCardinality 2 ; owl:onDataRange xsd:boolean", True),
        ("owl:topDataProperty", "minQualifiedCardinality 3 ; owl:onDataRange xsd:boolean", False),
    ],
)
def test_restrictions_on_the_top_and_bottom_properties(role, restriction, holds):
    found = axioms(f":a a [ owl:onProperty {role} ; owl:{restriction} ] .")
    assert found == [f":a a owl:{'Thing' if holds else 'Nothing'}"]


def test_a_repeated_member_is_disjoint_from_itself():
    reasoner = loaded("[] a owl:AllDisjointClasses ; owl:members (:A :B :A :C) .")
    assert chance(reasoner, ":A rdfs:subClassOf owl:Nothing") == 1
    assert chance(reasoner, ":B owl:disjointWith :C") == 1
    assert reasoner.bounds(":B rdfs:subClassOf owl:Nothing").lower == 0


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            ":A rdfs:subClassOf [ owl:someValuesFrom :B ] .",
            "the axiom :A rdfs:subClassOf [ owl:someValuesFrom :B ]: the restriction "
            "[ owl:someValuesFrom :B ] has no owl:onProperty",
        ),
        (":A owl:allValuesFrom :B .", "the restriction :A has no owl:onProperty"),
        (":A rdfs:subClassOf [ owl:onProperty :r ] .", "the restriction on :r restricts nothing"),
        (":A rdfs:subClassOf [ a owl:Class ] .", "has none of owl:intersectionOf"),
        (
            ":A owl:unionOf [ rdf:first :B ; rdf:rest :end ] .",
            "(:B …) is broken: :end has no rdf:first",
        ),
        (":A owl:unionOf [ rdf:first :B ] .", "has no rdf:rest"),
        (":A owl:unionOf _:l . _:l rdf:first :B ; rdf:rest _:l .", "the list (:B …) is cyclic"),
        (":a a _:c . _:c owl:complementOf _:c .", "contains itself"),
        ("[] owl:complementOf :A ; owl:unionOf (:B) .", "has owl:complementOf and owl:unionOf"),
        ("[] owl:members (:a :b) .", "needs one of the types owl:AllDisjointClasses"),
        ("[] a owl:AllDifferent, owl:AllDisjointClasses ; owl:members (:a :b) .", "is both"),
        (":T a rdfs:Datatype ; owl:unionOf (:U) . :U owl:complementOf :T .", "is cyclic"),
        (":T a rdfs:Datatype ; owl:oneOf (:a) .", "in the datatype :T, a data range lists"),
        (":T owl:onDatatype xsd:int .", "expected one owl:withRestrictions on :T"),
        (":T owl:onDatatype xsd:int ; owl:withRestrictions ([]) .", "has no facet"),
        (f":p rdfs:range [ {FACETS.replace('Inclusive', '')} ] .", "xsd:min is not a facet"),
        (f":p rdfs:range [ {FACETS.replace('18', 'true')} ] .", "needs a value of owl:rational"),
    ],
)
def test_what_is_malformed_is_named(data, message):
    with pytest.raises(InputError, match=re.escape(message)):
        loaded(data)


UNCERTAIN = "the definition of the datatype :T is uncertain"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (f":T owl:equivalentClass [ {FACETS} ] {{| prob:probability 0.5 |}} .", UNCERTAIN),
        (":T owl:oneOf (1) {| prob:lower 0.5 |} .", UNCERTAIN),
        (f":g {{ :T {FACETS} }} :g prob:probability 0.5 .", UNCERTAIN),
        (f":g {{ :T {FACETS} }} :g prob:lower 0.5 .", UNCERTAIN),
        (":T owl:equivalentClass xsd:int, xsd:long .", ":T has more than one definition"),
        (f":T {FACETS} . :a :p '20'^^:T .", '"20"^^:T has a defined datatype'),
        ("xsd:int owl:equivalentClass xsd:long .", "between datatypes"),
        (f":T {FACETS.replace('minInclusive', 'totalDigits')} .", "xsd:totalDigits"),
        (f":a a [ owl:onProperty {TOP} ; owl:someValuesFrom :B ] .", f"{TOP} is not supported"),
        (f"{TOP} rdfs:subPropertyOf :r .", f"{TOP} is not supported"),
        (f"{TOP} a owl:FunctionalProperty .", f"{TOP} is not supported"),
        (":A owl:onProperties (:p :q) ; owl:someValuesFrom :T .", "owl:onProperties"),
        ("[] a owl:AllDisjointProperties ; owl:members (:p :q :r :p) .", "lists :p twice"),
    ],
)
def test_what_is_refused_still_loads(data, message):
    reasoner = loaded(data)
    with pytest.raises(UnsupportedError, match=re.escape(message)):
        reasoner.check()
