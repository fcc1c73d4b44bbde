"""DISPONTE and Pronto annotations mean what they mean in those systems."""

import pytest
import rdflib
from helpers import EX, PREFIXES, chance, filled, interval, loaded

from rdfprob import InconsistentError, InputError, RdfprobWarning, Reasoner, UnsupportedError

pytestmark = pytest.mark.filterwarnings("error::rdfprob.RdfprobWarning")

SH = "http://www.w3.org/ns/shacl#"
DISPONTE = "PREFIX d: <https://ml.unife.it/disponte#>"
PRONTO = """PREFIX pronto: <http://clarkparsia.com/pronto#>
    PREFIX owl11: <http://www.w3.org/2006/12/owl11#>"""
HOSTS = {
    "load": loaded,
    "load into rdflib": lambda text: loaded(text, rdflib.Graph()),
    "pyoxigraph": lambda text: Reasoner(
        filled(f'{text} [] <{SH}prefix> ""; <{SH}namespace> "{EX}" .')
    ),
    "rdflib": lambda text: Reasoner(rdflib.Graph().parse(data=PREFIXES + text, format="turtle")),
}


@pytest.fixture(params=HOSTS)
def read(request):
    return HOSTS[request.param]


def axiom(triple, annotation):
    s, p, o = triple.split()
    return f"""{triple} . [] a owl:Axiom; owl:annotatedSource {s}; owl:annotatedProperty {p};
        owl:annotatedTarget {o}; {annotation} ."""


def constraint(triple, certainty):
    s, p, o = triple.split()
    return f"""[] a owl11:Axiom; rdf:subject {s}; rdf:predicate {p}; rdf:object {o};
        pronto:certainty "{certainty}" ."""


@pytest.mark.parametrize("scheme", ["http", "https"])
@pytest.mark.parametrize("site", ["sites.google.com/a/unife.it/ml", "ml.unife.it", "ai.unife.it"])
def test_disponte(read, scheme, site):
    text = f"PREFIX d: <{scheme}://{site}/disponte#> d:probability a owl:AnnotationProperty ."
    text += axiom(":tom rdf:type :Cat", 'd:probability " 0.5 "')
    text += axiom(":Cat rdfs:subClassOf :Pet", "d:probability 0.6")
    assert chance(read(text), ":tom a :Pet") == 0.3


@pytest.mark.parametrize("values", [["0.5, 0.2"], ["0.5", "0.2"]], ids=["one node", "two"])
@pytest.mark.parametrize("triple", [":tom rdf:type :Cat", ":Cat rdfs:subClassOf :Pet"])
def test_several_disponte_probabilities_are_independent(read, triple, values):
    text = DISPONTE + "".join(axiom(triple, f"d:probability {x}") for x in values)
    assert read(text).bounds(triple).lower == 0.6


def test_disponte_on_a_reifier_and_as_the_probability_property():
    text = DISPONTE + ":tom a :Cat {| d:probability 0.5, 0.2 |} ."
    for options in ({}, {"probability_property": "d:probability"}):
        assert chance(loaded(text, **options), ":tom a :Cat") == 0.6


def test_pronto(read):
    reasoner = read(
        f"""{PRONTO} :Bat rdfs:subClassOf :Mammal .
        {constraint(":Mammal rdfs:subClassOf :Walker", "0.9;0.95")}
        {constraint(":Bat rdfs:subClassOf :Walker", " 0 ; 0.1")}
        {constraint(":pip rdf:type :Bat", "0.8;1")}"""
    )
    assert reasoner.default_bounds(":Mammal rdfs:subClassOf :Walker")[:2] == (0.9, 0.95)
    assert reasoner.default_bounds(":Bat rdfs:subClassOf :Walker")[:2] == (0, 0.1)
    assert interval(reasoner, ":pip a :Mammal") == (0.8, 1)
    assert reasoner.bounds(":pip a :Walker").lower == 0
    report = reasoner.check()
    assert (report.axioms, report.beliefs, report.conditionals) == (1, 1, 2)


def test_an_annotated_subclass_axiom_is_only_a_conditional(read):
    text = PRONTO + axiom(":Bat rdfs:subClassOf :Flier", 'pronto:certainty "0.7;0.9"')
    reasoner = read(text + ":pip a :Bat .")
    assert reasoner.bounds(":pip a :Flier").lower == 0
    assert reasoner.default_bounds(":pip a :Flier")[:2] == (0.7, 0.9)


@pytest.mark.parametrize("triple", [":Bat rdfs:subClassOf :Mammal", ":pip rdf:type :Bat"])
def test_the_certain_part_stays_certain(read, triple):
    assert read(f"{PRONTO} {triple} . {constraint(triple, '0.5;1')}").bounds(triple).lower == 1
    with pytest.raises(InconsistentError):
        read(f"{PRONTO} {triple} . {constraint(triple, '0.5;0.6')}").check()


@pytest.mark.parametrize(
    ("annotation", "message"),
    [
        ('"0.5"', "an interval such as"),
        ('"0.6;0.5"', "above the upper"),
        ('"0.5;2"', "not between 0 and 1"),
        ('"0;1"; prob:probability 0.5', "does not go with"),
    ],
)
def test_malformed_certainties(annotation, message):
    with pytest.raises(InputError, match=f":pip .*{message}"):
        loaded(f"{PRONTO} :pip a :Bat {{| pronto:certainty {annotation} |}} .")


@pytest.mark.parametrize(
    "end", ["disponte/probability", "disponteprobability", "DISPONTE#Probability"]
)
def test_a_misspelt_namespace_leaves_nothing_certain(end):
    reasoner = loaded(f":tom a :Cat {{| <https://ml.unife.it/{end}> 0.5 |}} .")
    with pytest.raises(UnsupportedError, match="name it as the probability property"):
        reasoner.bounds(":tom a :Cat")


def test_a_confidence_that_is_not_read_gets_a_warning():
    with pytest.warns(RdfprobWarning, match=":confidence stands on 1 statement.*plain data"):
        loaded(":tom a :Cat {| :confidence 0.5 |} .")
    assert chance(loaded(":a :p :b {| :confidence 9; prob:probability 0.5 |} ."), ":a :p :b") == 0.5
    assert chance(loaded(":tom a :Cat; :confidence 0.5 ."), ":tom a :Cat") == 1


def test_an_alignment_is_pointed_to_align():
    with pytest.warns(RdfprobWarning, match="`rdfprob align` reads it"):
        loaded("[] <http://knowledgeweb.semanticweb.org/heterogeneity/alignment#entity1> :Cat .")
