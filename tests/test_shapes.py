"""The ontology documents every term, and the shapes tell malformed annotations from sound ones."""

import re
from pathlib import Path

import pyoxigraph as ox
import pyshacl
import pytest
from rdflib import OWL, RDF, RDFS, SH, Graph, Namespace

ROOT = Path(__file__).parent.parent
ONTOLOGY = ROOT / "vocab" / "prob.ttl"
SHAPES = ROOT / "vocab" / "shapes.ttl"
CASES = ROOT / "tests" / "cases"
PROB = Namespace("https://w3id.org/rdfprob#")
PREFIXES = f"""
PREFIX : <https://example.org/>
PREFIX owl: <{OWL}>
PREFIX prob: <{PROB}>
PREFIX rdf: <{RDF}>
PREFIX rdfs: <{RDFS}>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
"""

TERMS = """
    probability when Choice Alternative choice lower upper allOf anyOf not Rule text
    Conditional given then
    Settings onConflict Error Condition uniqueNames reading Closed Open coherent dlAtoms Strong Weak
    possible status entails explain defaultLower defaultUpper strictLower strictUpper overridden
    Event triple atom any all
    loads format digest into prefixes
"""

A, B = "<<( :x a :A )>>", "<<( :x a :B )>>"
OUT_OF_RANGE = "number from 0 to 1"

# Each entry is a graph, and part of the one message that it must get.
MALFORMED = [
    *(
        (f":x a :A {{| prob:probability {value} |}} .", OUT_OF_RANGE)
        for value in (
            "1.3",
            "-0.1",
            '"NaN"^^xsd:double',
            '"INF"^^xsd:double',
            '"NaN"',
            '"1.3"',
            '"likely"',
            '""',
            "true",
            '"1"^^:unit',
            ":high",
            "[]",
        )
    ),
    (":x a :A {| prob:lower -1 |} .", OUT_OF_RANGE),
    (":x a :A {| prob:upper 2 |} .", OUT_OF_RANGE),
    (':x a :A {| prob:lower "low" ; prob:upper 0.5 |} .', OUT_OF_RANGE),
    (":x a :A {| prob:probability 0.2 , 0.3 |} .", "one prob:probability"),
    (":x a :A {| prob:lower 0.2 , 0.3 |} .", "one prob:lower"),
    (":x a :A {| prob:upper 0.2 , 0.3 |} .", "one prob:upper"),
    (":x a :A {| prob:lower 0.8 ; prob:upper 0.3 |} .", "not be above"),
    (':x a :A {| prob:lower " 0.8 " ; prob:upper 3e-1 |} .', "not be above"),
    (":x a :A {| prob:probability 0.5 ; prob:lower 0.3 |} .", "not both"),
    (":c a prob:Choice ; prob:probability 1 . :x a :A {| prob:when :c ; prob:upper 1 |} .", "both"),
    (":x a :A {| prob:when :nothing |} .", "must name a choice"),
    (':x a :A {| prob:when "c" |} .', "must name a choice"),
    (":x a :A ~ :r {| prob:lower 0.5 |} . :x a :B {| prob:when :r |} .", "must name a choice"),
    (":c a prob:Choice .", "prob:Choice needs"),
    ("[] a prob:Alternative .", "needs a prob:choice"),
    ("[] a prob:Alternative ; prob:choice :c .", "Each choice"),
    ('[] prob:choice [ prob:probability 0.6 ] , [ prob:probability "0.6" ] .', "sum to at most"),
    ("[] prob:choice [ prob:probability 0.6 ] , [ prob:probability 0.6 ] .", "sum to at most"),
    ('[] prob:choice [ prob:probability 0.6 ] , [ prob:probability "high" ] .', OUT_OF_RANGE),
    (":a prob:choice :c . :b prob:choice :c . :c prob:probability 0.5 .", "one alternative"),
    ("[] a rdf:Statement ; prob:probability 0.5 .", "rdf:Statement needs"),
    ("[] rdf:subject :x ; rdf:predicate :p ; prob:lower 0.5 .", "rdf:Statement needs"),
    ("[] rdf:subject :x ; rdf:predicate :p ; rdf:object :y , :z ; prob:lower 1 .", "rdf:Statement"),
    ('[] rdf:subject :x ; rdf:predicate "p" ; rdf:object :y ; prob:lower 1 .', "rdf:Statement"),
    ("[] a owl:Axiom ; prob:probability 0.5 .", "owl:Axiom needs"),
    ("[] owl:annotatedSource :A ; owl:annotatedTarget :B ; prob:upper 0.5 .", "owl:Axiom needs"),
    (f"[] prob:anyOf ( {A} {B} ) ; prob:probability 0.5 .", "take no prob:probability"),
    (f"[] prob:not {A} ; prob:probability 0.5 .", "take no prob:probability"),
    (f"[] prob:allOf {A} ; prob:lower 0.5 .", "well-formed list"),
    ("[] prob:anyOf () ; prob:lower 0.5 .", "well-formed list"),
    (f"[] prob:allOf [ rdf:first {A} ] .", "well-formed list"),
    (f"[] prob:allOf [ rdf:first {A} , {B} ; rdf:rest () ] .", "well-formed list"),
    (f"[] prob:allOf :loop . :loop rdf:first {A} ; rdf:rest :loop .", "well-formed list"),
    (f"[] prob:allOf ( {A} 3 ) .", "not literals"),
    ('[] prob:not "A" .', "not literals"),
    (f"[] prob:allOf ( {A} ) ; prob:not {B} .", "exactly one of"),
    (f"[] prob:not {A} , {B} .", "exactly one of"),
    (":f prob:not :f .", "contain itself"),
    (f":f prob:allOf ( {A} [ prob:not :f ] ) .", "contain itself"),
    ("[] a prob:Rule ; prob:probability 0.5 .", "needs a prob:text"),
    ("[] a prob:Rule ; prob:text 3 .", "holds a rule"),
    ('[] a prob:Rule ; prob:text " " .', "holds a rule"),
    ('[] prob:text "a." .', "belongs on a prob:Rule"),
    ("[] a prob:Conditional ; prob:given :A ; prob:lower 0.9 .", "one prob:then"),
    ("[] a prob:Conditional ; prob:given :A , :B ; prob:then :C ; prob:lower 1 .", "prob:given"),
    ("[] a prob:Conditional ; prob:then :A .", "needs an interval"),
    ("[] prob:then :A ; prob:lower 0.9 .", "belong on a prob:Conditional"),
    ("[] a prob:Settings ; prob:onConflict prob:Open .", "prob:Error or prob:Condition"),
    ('[] a prob:Settings ; prob:reading "open" .', "prob:Closed or prob:Open"),
    ("[] a prob:Settings ; prob:dlAtoms true .", "prob:Strong or prob:Weak"),
    ('[] a prob:Settings ; prob:uniqueNames "yes" .', "true or false"),
    ("[] a prob:Settings ; prob:coherent 1 .", "true or false"),
    ("[] prob:uniqueNames true .", "belongs on a prob:Settings"),
    ("[] a prob:Settings ; prob:reading prob:Open , prob:Closed .", "one value"),
    (
        "[] a prob:Settings ; prob:coherent true . [] a prob:Settings ; prob:coherent false .",
        "one value",
    ),
    (":x a :A {| prob:probabilty 0.5 |} .", "probabilty is not a term"),
    ("[] a prob:Rules .", "Rules is not a term"),
    ("prob:certainty rdfs:subPropertyOf prob:probability .", "certainty is not a term"),
]

WELL_FORMED = [
    *(
        f":x a :A {{| prob:probability {value} |}} ."
        for value in ("0", "1", "1e-300", '"0.5"^^xsd:float', '"0.5"', '" .5 "', '"5E-1"')
    ),
    ':x a :A {| prob:lower "0.5" ; prob:upper 0.5 |} .',
    ':x a :A {| prob:lower "9e-2" ; prob:upper "0.1" |} .',
    "[] prob:choice " + " , ".join(f"[ prob:probability {p} ]" for p in (0.33, 0.56, 0.11)) + " .",
    f"[] prob:allOf ( {A} {B} ) ; prob:probability 0.5 .",
    f"[] prob:anyOf ( {A} [ prob:not {B} ] ) ; prob:lower 0.5 .",
    "[] a owl:AllDisjointClasses ; owl:members ( :A :B :C ) ; prob:probability 0.5 .",
    "[] a prob:Conditional ; prob:then [ owl:complementOf :A ] ; prob:probability 0.5 .",
    "[] a prob:Settings ; prob:coherent true . [] a prob:Settings ; prob:coherent true .",
    "[] a rdf:Statement ; rdf:subject :x ; :source :census .",
]

# These faults lie in rule text or graph names.
INVISIBLE = {"error-rule-directive", "error-stray-probability", "error-unsafe-rule"}
FILES = sorted(
    path
    for folder in (CASES / "core", CASES / "rules", ROOT / "examples", ROOT / "vocab")
    for path in folder.rglob("*")
    if path.suffix in {".ttl", ".trig"}
)


def read(trig):
    """The union of the graphs, with blank nodes for triple terms, which pySHACL cannot read."""
    triples = [
        ox.Triple(s, p, ox.BlankNode() if isinstance(o, ox.Triple) else o)
        for s, p, o, _ in ox.parse(trig, ox.RdfFormat.TRIG)
    ]
    return Graph().parse(data=ox.serialize(triples, format=ox.RdfFormat.N_TRIPLES), format="nt")


def read_file(path):
    return read(path.read_bytes())


def messages(graph, inference="none"):
    conforms, report, text = pyshacl.validate(
        graph, shacl_graph=read_file(SHAPES), inference=inference
    )
    assert isinstance(report, Graph), text
    found = {
        str(report.value(result, SH.resultMessage)) for result in report.objects(None, SH.result)
    }
    assert conforms == (not found)
    return found


@pytest.mark.parametrize(("turtle", "expected"), MALFORMED)
def test_malformed_annotation_is_caught(turtle, expected):
    (message,) = messages(read(PREFIXES + turtle))
    assert expected in message


@pytest.mark.parametrize("turtle", WELL_FORMED)
def test_well_formed_annotation_conforms(turtle):
    assert not messages(read(PREFIXES + turtle))


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_file_conforms_unless_it_is_an_error_case(path):
    malformed = path.stem.startswith("error-") and path.stem not in INVISIBLE
    found = messages(read_file(path))
    assert bool(found) == malformed, found


def test_subproperty_is_checked_under_rdfs_inference():
    turtle = ":confidence rdfs:subPropertyOf prob:probability . :x a :A {| :confidence 1.3 |} ."
    (message,) = messages(read(PREFIXES + turtle), inference="rdfs")
    assert OUT_OF_RANGE in message


def test_shapes_are_valid_shacl():
    assert pyshacl.validate(Graph(), shacl_graph=read_file(SHAPES), meta_shacl=True)[0]


def test_ontology_documents_every_term():
    ontology = read_file(ONTOLOGY)
    terms = {node for node in ontology.all_nodes() if node.startswith(PROB)}
    assert terms == {PROB[name] for name in TERMS.split()}
    for term in terms:
        for documentation in (RDF.type, RDFS.label, RDFS.comment):
            assert (term, documentation, None) in ontology


def test_shapes_know_exactly_the_documented_terms():
    shapes = read_file(SHAPES)
    (query,) = (query for query in shapes.objects(None, SH.select) if "NOT IN" in query)
    assert set(re.findall(r"prob:(\w+)", query)) == set(TERMS.split())


@pytest.mark.parametrize("path", [ONTOLOGY, SHAPES], ids=lambda path: path.name)
def test_vocabulary_states_no_axiom_or_annotation(path):
    graph = read_file(path)
    meaningful = (str(OWL), str(RDFS), str(PROB))
    assert {p for p in graph.predicates() if str(p).startswith(meaningful)} <= {
        RDFS.label,
        RDFS.comment,
    }
    assert {c for c in graph.objects(None, RDF.type) if str(c).startswith(meaningful)} <= {
        OWL.Ontology,
        OWL.Class,
        OWL.AnnotationProperty,
        OWL.NamedIndividual,
        RDFS.Datatype,
    }
