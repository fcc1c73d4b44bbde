"""Statement nodes, annotations and settings, and the messages for malformed ones."""

import re
from pathlib import Path

import pytest
from helpers import EX, chance, filled, interval, loaded, rows, write

from rdfprob import InconsistentError, InputError, RdfprobWarning, Reasoner, UnsupportedError

pytestmark = pytest.mark.filterwarnings("error::rdfprob.RdfprobWarning")

REIFIED = "rdf:subject :a; rdf:predicate :p; rdf:object :b"
AXIOM = "a owl:Axiom; owl:annotatedSource :a; owl:annotatedProperty :p; owl:annotatedTarget :b"
OWN = ":a :p :b {| :confidence 0.4 |} ."
CLASH = ":a a :C {| prob:probability 0.5 |}, :D {| prob:probability 0.5 |}. :C owl:disjointWith :D."


@pytest.mark.parametrize(
    "text",
    [
        ":a :p :b {| %s |} .",
        "<< :a :p :b >> %s .",
        ":a :p :b ~ :r . :r %s .",
        ":a :p :b . [] rdf:reifies <<( :a :p :b )>>; %s .",
        f":a :p :b . [] a rdf:Statement; {REIFIED}; %s .",
        f"[] {REIFIED}; %s .",
        f":a :p :b . [] {AXIOM}; %s .",
        ':a :q :b . [] a prob:Rule; prob:text ":p(X, Y) :- :q(X, Y)."; %s .',
        ":a :q :b . :q rdfs:subPropertyOf :p {| %s |} .",
        ":g { :a :p :b } :g %s .",
        "_:g { :a :p :b . _:g %s }",
        ":a :p :b . [] prob:allOf ( <<( :a :p :b )>> << :a :p :c >> ); %s .",
        ":g { :a :p :b } :notes { << :a :p :b >> %s }",
    ],
)
def test_statement_nodes(text):
    assert chance(loaded(text % "prob:probability 0.25"), ":a :p :b") == 0.25
    assert interval(loaded(text % "prob:lower 0.25"), ":a :p :b") == (0.25, 1)
    chosen = text % "prob:when :c" + " :c a prob:Choice; prob:probability 0.75 ."
    assert chance(loaded(chosen), ":a :p :b") == 0.75


def test_node_of_an_nary_axiom():
    text = ":a a :C, :D . [] a owl:AllDisjointClasses; owl:members (:C :D); prob:probability 0.25 ."
    assert loaded(text, on_conflict="condition").check().conflict == 0.25


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (":a :p :b {| :source :crawl |} .", (1, 1)),
        ("<< :a :p :b >> :source :crawl . :a :p :c .", (0, 0)),
        (":a :p :b {| prob:probability 0.5 |} {| prob:probability 0.5 |} .", (0.75, 0.75)),
        (":a :p :b {| prob:lower 0.2; prob:upper 0.6 |} {| prob:lower 0.4 |} .", (0.4, 0.6)),
        (":a :p :b {| prob:upper 0.6 |} .", (0, 0.6)),
        (":g { :a :p :b {| prob:probability 0.5 |} } :g prob:probability 0.5 .", (0.25, 0.25)),
        (":g { :a :p :b } :g prob:probability 0.5 . :a :p :b .", (1, 1)),
        ("[] prob:not <<( :a :p :b )>>; prob:lower 0.7; prob:upper 0.8 .", (0.2, 0.3)),
        (
            ":a :p :b {| prob:when :c, :d; prob:probability 0.5 |} ."
            ":c a prob:Choice; prob:probability 0.5 . :d a prob:Choice; prob:probability 0.4 .",
            (0.1, 0.1),
        ),
        (
            ":a :p :b {| prob:when :c |} {| prob:when :d |} . [] prob:choice :c, :d ."
            ":c prob:probability 0.5 . :d prob:probability 0.4 .",
            (0.9, 0.9),
        ),
    ],
)
def test_annotations_combine(text, expected):
    assert interval(loaded(text), ":a :p :b") == expected


@pytest.mark.parametrize("number", ["0.50", "5e-1", '"0.5"', '".5"^^xsd:float', '" 0.5 "@en'])
def test_spellings_of_a_probability(number):
    assert chance(loaded(f":a :p :b {{| prob:probability {number} |}} ."), ":a :p :b") == 0.5


@pytest.mark.parametrize(
    "literal",
    [
        "30.0",
        '"030"^^xsd:int',
        '"PT60M"^^xsd:duration',
        '"10:00:00.0+00:00"^^xsd:time',
        '"2020-01-01T24:00:00"^^xsd:dateTime',
        '"300"^^xsd:byte',
        '"left"@en--ltr',
    ],
)
@pytest.mark.parametrize(
    "text",
    [
        ":a :p {0} {{| prob:probability 0.3 |}} .",
        ":a :p {0} . [] rdf:subject :a; rdf:predicate :p; rdf:object {0}; prob:probability 0.3 .",
    ],
)
def test_a_literal_that_the_store_respells_keeps_its_annotation(text, literal):
    reasoner = loaded(text.format(literal))
    for asker in (reasoner, Reasoner(reasoner.store)):
        for arguments in ("?s, ?p, ?o", "prob:triple(?s, ?p, ?o)"):
            query = f"SELECT (prob:upper({arguments}) AS ?u) {{ ?s ?p ?o FILTER(?p = :p) }}"
            assert rows(asker.query(query)) == [0.3]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (":confidence rdfs:subPropertyOf prob:probability; rdfs:range xsd:decimal .", {}),
        (":confidence rdfs:subPropertyOf :x . :x rdfs:subPropertyOf prob:probability .", {}),
        ("prob:probability owl:equivalentProperty :confidence .", {}),
        ("", {"probability_property": EX + "confidence"}),
        ("", {"probability_property": [":confidence"]}),
    ],
)
def test_own_probability_property(text, options):
    assert chance(loaded(OWN + text, **options), ":a :p :b") == 0.4


def test_own_interval_property():
    reasoner = loaded(OWN + ":confidence rdfs:subPropertyOf prob:lower .")
    assert interval(reasoner, ":a :p :b") == (0.4, 1)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (OWN + ":x :confidence 3 .", {"probability_property": ":confidence"}, "such as :x"),
        (OWN, {"probability_property": ":confidense"}, "confidense> occurs nowhere"),
        (":C rdfs:subclassOf :D .", {}, "rdfs:subclassOf is not a term of RDF Schema"),
        (":C owl:disjoint :D .", {}, "owl:disjoint is not a term of OWL 2"),
        (":o owl:imports :other .", {}, "other> is not loaded"),
    ],
)
def test_loading_warns(text, options, message):
    with pytest.warns(RdfprobWarning, match=message):
        loaded(text, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (":a :p :b {| prob:probability 2 |} .", ":a :p :b: prob:probability 2 is not between"),
        (':a :p :b {| prob:upper "80%" |} .', ':a :p :b: prob:upper "80%" is not a number'),
        (":a :p :b {| prob:probability 0.5, 0.6 |} .", ":a :p :b: it has two values"),
        (":a :p :b {| prob:lower 0.6; prob:upper 0.5 |} .", ":a :p :b: prob:lower 0.6 is above"),
        (":a :p :b {| prob:lower 0.1; prob:probability 0.5 |} .", "do not go with"),
        (":a :p :b {| prob:when :c |} .", ":a :p :b: prob:when names :c, which is no choice"),
        (":a :p :b {| prob:probabilty 0.5 |} .", "did you mean prob:probability?"),
        (":x rdfs:subPropertyOf prob:probabilty .", "did you mean prob:probability?"),
        (":x rdfs:subPropertyOf <http://w3id.org/rdfprob#lower> .", "not in the namespace"),
        (":a :p :b {| <http://w3id.org/rdfprob#lower> 0.5 |} .", "not in the namespace"),
        (":r a prob:Rul .", "did you mean prob:Rule?"),
        (":crawl { :a :p :b } :crowl prob:probability 0.5 .", ":crowl: it is not a statement"),
        ("[] rdf:subject :a; rdf:predicate :p; prob:lower 0.5 .", ":a :p ?: expected one rdf:obj"),
        (":C a owl:Class {| prob:probability 0.5 |} .", "declares a name"),
        (":c a prob:Choice .", "the choice :c has no prob:probability"),
        (
            ":x prob:choice :c, :d . :c prob:probability 0.6 . :d prob:probability 0.6 .",
            "the alternative :x: the probabilities sum to 1.2",
        ),
        ("[] prob:anyOf ( <<( :a :p :b )>> ); prob:probability 0.5 .", "takes a belief"),
        (":f prob:not :f; prob:lower 0.5 .", ":f: a formula contains itself"),
        (":g { :a :p :b {| prob:lower 0.5 |} } :g prob:probability 0.5 .", "uncertain graph :g"),
        (":r a prob:Rule .", "the rule :r needs a string"),
        (':r prob:text "p(1).\\nq(X) :- p(X) p(X)." .', "the rule :r, line 2, column 14"),
        (":C rdfs:subClassOf [ owl:onProperty :p ] .", "the axiom :C rdfs:subClassOf"),
        ("[] a prob:Settings; prob:onConflict prob:Open .", "prob:Error or prob:Condition"),
        ("[] a prob:Settings; prob:uniqueNames true, false .", "two different values"),
    ],
)
def test_malformed_annotations_are_named(text, message):
    with pytest.raises(InputError, match=f"data.trig: .*{re.escape(message)}"):
        loaded(text)
    with pytest.raises(InputError):
        Reasoner(filled(text)).check()


def test_arguments_override_settings():
    text = CLASH + "[] a prob:Settings; prob:onConflict prob:Condition ."
    assert chance(loaded(text), ":a a :C") == pytest.approx(1 / 3)
    with pytest.raises(InconsistentError):
        loaded(text, on_conflict="error").bounds(":a a :C")


def test_false_overrides_a_setting_too():
    text = ":p a owl:FunctionalProperty . :a :p :b, :c . [] prob:uniqueNames true ."
    assert chance(loaded(text, unique_names=False), ":b owl:sameAs :c") == 1
    with pytest.raises(InconsistentError):
        loaded(text).check()


@pytest.mark.parametrize("options", [{"reading": "ajar"}, {"timeout": -1}, {"exact": "yes"}])
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Reasoner(**options)


@pytest.mark.parametrize(
    "text",
    [
        ":r a <http://www.w3.org/2003/11/swrl#Imp> .",
        "<< :a :p :b >> <https://example.org/disponte#probability> 0.5 .",
    ],
)
def test_what_cannot_be_reasoned_about_is_still_rdf(text):
    reasoner = loaded(text + ":a :p :b .")
    assert reasoner.query("ASK { :a :p :b }") is True
    with pytest.raises(UnsupportedError):
        reasoner.bounds(":a :p :b")


def test_prefixes_of_rule_text_in_order_of_precedence(tmp_path):
    text = """PREFIX sh: <http://www.w3.org/ns/shacl#> PREFIX f: <https://example.org/file>
        [] sh:prefix "f"; sh:namespace "https://example.org/shacl" .
        [] sh:prefix "s"; sh:namespace "https://example.org/shacl" .
        [] prob:text "f:A(:a). s:B(:a)." .
        [] prob:text "PREFIX f: <https://example.org/text> f:C(:a)." ."""
    found = loaded(text).query("SELECT ?c { GRAPH prob:possible { :a a ?c } }")
    assert rows(found) == ["fileA", "shaclB", "textC"]


def test_a_malformed_prefix_declaration_spoils_no_query():
    text = """PREFIX sh: <http://www.w3.org/ns/shacl#>
        [] sh:prefix "s"; sh:namespace "no IRI" . :a :p :b ."""
    assert loaded(text).query("ASK { :a :p :b }") is True


def test_the_vocabulary_can_be_loaded_beside_data(tmp_path):
    reasoner = Reasoner()
    data = write(tmp_path / "data.ttl", ":a :p :b {| prob:probability 0.5 |} .")
    reasoner.load(Path(__file__).parent.parent / "vocab" / "prob.ttl", data)
    assert chance(reasoner, (EX + "a", EX + "p", EX + "b")) == 0.5
