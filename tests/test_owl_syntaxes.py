"""OWL's functional and XML syntaxes give the axioms that RDF does."""

import re
from xml.sax.saxutils import escape

import pytest
from helpers import EX, PROB, chance, rows

from benchmarks.owl import families
from benchmarks.owl.syntax import PREFIXES, Case, document, signature
from benchmarks.owl.turtle import turtle
from rdfprob import InputError, LimitError, Reasoner, UnsupportedError

pytestmark = pytest.mark.filterwarnings("error::rdfprob.RdfprobWarning")

HALF = 'Annotation(prob:probability "0.5")'


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "a.owl").write_text(text, encoding="utf-8")
        reasoner = Reasoner(**options)
        reasoner.load(tmp_path / "a.owl")
        return reasoner

    return load


def functional(axioms):
    return f"# Pets\nPrefix(:=<{EX}>)\nOntology(<{EX}o> <{EX}o/1>\n{axioms})"


def owl_xml(body):
    prefixes = "".join(f'<Prefix name="{x}" IRI="{iri}"/>' for x, iri in PREFIXES.items())
    return f'<Ontology xmlns="{PREFIXES["owl"]}" xml:base="{EX}">{prefixes}\n{body}</Ontology>'


def element(term, kinds):
    if isinstance(term, tuple):
        name, *parts = term
        attribute = ""
        if name == "facet":
            name, attribute = "FacetRestriction", f' facet="{expanded(parts.pop(0))}"'
        elif name.endswith("Cardinality"):
            attribute = f' cardinality="{parts.pop(0)}"'
        inner = "".join(element(part, kinds) for part in parts)
        return f"<{name}{attribute}>{inner}</{name}>" if name else inner
    if literal := re.fullmatch(r'"(.*)"(?:@(.*)|\^\^(.*))?', term):
        text, language, datatype = literal.groups()
        mark = f'xml:lang="{language}"' if language else ""
        mark += f'datatypeIRI="{expanded(datatype)}"' if datatype else ""
        return f"<Literal {mark}>{escape(text)}</Literal>"
    kind = kinds.get(term, "Class" if "hing" in term else "Datatype")
    return f'<{kind} abbreviatedIRI="{term}"/>'


def expanded(name):
    label, _, local = name.partition(":")
    return PREFIXES[label] + local


def axioms_of(reasoner):
    knowledge = reasoner._ask(lambda snapshot: snapshot.knowledge)
    facts = reasoner.query("SELECT * { ?s ?p ?o FILTER(?s IN (:a, :b, :c) && !isBlank(?o)) }")
    return set(knowledge.axioms), len(knowledge.refusals), rows(facts)


@pytest.mark.parametrize(
    "seeds", [range(30), pytest.param(range(30, 600), marks=pytest.mark.slow)], ids=len
)
def test_generated_ontologies(load, seeds):
    for seed in seeds:
        axioms = families.draw(seed).axioms
        kinds = signature(axioms)
        declarations = [("Declaration", name) for name in kinds]
        body = "".join(element(x, kinds) for x in [*declarations, *axioms])
        expected = axioms_of(load(turtle(Case(axioms))))
        assert axioms_of(load(document(axioms))) == expected, seed
        assert axioms_of(load(owl_xml(body))) == expected, seed


@pytest.mark.parametrize(
    ("axiom", "events"),
    [
        ("EquivalentClasses(% :A :B :C) ClassAssertion(:A :x)", [":x a :B", ":x a :C"]),
        ("SameIndividual(% :x :y :z)", [":x owl:sameAs :y", ":y owl:sameAs :z"]),
        ("DisjointClasses(% :A :B :C)", [":A owl:disjointWith :B", ":B owl:disjointWith :C"]),
        (
            "DifferentIndividuals(% :x :y :z)",
            [":x owl:differentFrom :y", ":y owl:differentFrom :z"],
        ),
        ("ObjectPropertyAssertion(% ObjectInverseOf(:r) :x :y)", [":y :r :x"]),
        ('DataPropertyAssertion(% :d :x "a \\"(b)\\" # c"@en)', [""":x :d 'a "(b)" # c'@en"""]),
        ('DataPropertyAssertion(% :d :x "a@en"^^rdf:PlainLiteral)', [':x :d "a"@en']),
        ("NegativeObjectPropertyAssertion(% :r :x :y)", [':x a "not (:r value :y)"']),
        (
            "SubClassOf(% ObjectSomeValuesFrom(:r :B) :A) ObjectPropertyAssertion(:r :x _:y) "
            "ClassAssertion(:B _:y)",
            [":x a :A"],
        ),
        (
            "InverseObjectProperties(% ObjectInverseOf(:r) :s) ObjectPropertyAssertion(:r :x :y)",
            [":x :s :y"],
        ),
    ],
)
def test_an_annotated_axiom_is_one_choice(load, axiom, events):
    reasoner = load(functional(axiom.replace("%", HALF)), reading="open")
    assert (reasoner.bounds(events).lower, reasoner.check().choices) == (0.5, 1)


def test_annotations_imports_and_rules(load, tmp_path):
    (tmp_path / "b.ofn").write_text(
        functional("""AnnotationAssertion(prob:text :rule ":C(X) :- :B(X).")
        ClassAssertion(Annotation(Annotation(:by "kim") prob:probability "0.5") :A :x)""")
    )
    reasoner = load(
        owl_xml(f"""<Import>file:b.ofn</Import><SubClassOf><Annotation>
        <AnnotationProperty IRI="{PROB}probability"/><Literal> 0.4 </Literal></Annotation>
        <Class IRI="A"/><Class abbreviatedIRI=":B"/></SubClassOf>
        <AnnotationAssertion><AnnotationProperty abbreviatedIRI="rdfs:label"/><IRI>x</IRI>
        <Literal>a &amp; <![CDATA[<b>]]></Literal></AnnotationAssertion>""")
    )
    assert chance(reasoner, ":x a :C") == 0.2
    found = reasoner.query("SELECT ?v { { :x rdfs:label ?v } UNION { [] :by ?v } }")
    assert rows(found) == ["a & <b>", "kim"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (functional("SubClassOf(:A :B :C)"), "line 4: SubClassOf has too many parts"),
        (functional("\nSubclassOf(:A :B)"), r"line 5: SubclassOf\(...\) is no axiom"),
        (functional("SubClassOf(:A Some(:r :B))"), r"line 4: Some\(...\) is no class"),
        (functional("SubClassOf(:A ex:B)"), "line 4: ex:B does not start with a declared"),
        (functional('ClassAssertion(:A "x")'), "line 4: .* is not a triple"),
        (functional("SubClassOf(:A :B) :C"), "C> in the place of an axiom"),
        (functional("SubClassOf(:A :B)")[:-2], r"ends inside the SubClassOf\( of line 4"),
        (functional("") + ")", r"line 4: \) is not expected"),
        (owl_xml("<SubClassOf><Class/></SubClassOf>"), "line 2: the attribute IRI is missing"),
        (owl_xml('<SubClassOf><Class IRI="A"/></SubClassOf>'), "line 2: SubClassOf has too few"),
        (owl_xml("")[:-4], "line 2, column 1: the file ends too early"),
    ],
    ids=range(11),
)
def test_malformed_files(load, text, message):
    with pytest.raises(InputError, match=rf"a\.owl, .*{message}"):
        load(text)


def test_what_is_refused(load):
    with pytest.raises(UnsupportedError, match="line 4: SWRL"):
        load(functional("DLSafeRule(Body() Head(ClassAtom(:A Variable(:x))))"))
    with pytest.raises(LimitError, match="nested"):
        load(functional(f"SubClassOf(:A {'ObjectComplementOf(' * 5000}:B{')' * 5001}"))


@pytest.mark.parametrize(
    ("axioms", "lower"),
    [
        ("ClassAssertion(% :B :x) ClassAssertion(:B :x)", 1),
        ('SubClassOf(% :A :B) SubClassOf(Annotation(rdfs:label "sure") :A :B)', 1),
        ("SubClassOf(% :A ObjectUnionOf(:B :B)) SubClassOf(:A ObjectUnionOf(:B :B))", 1),
        ("EquivalentClasses(% :A :B :C) EquivalentClasses(:B :A)", 1),
        ("SubClassOf(% :A :B) SubClassOf(% :A :B)", 0.75),
        ("SubClassOf(% :A :B) SubClassOf(:B :A)", 0.5),
    ],
)
def test_a_certain_twin_stays_certain(load, axioms, lower):
    reasoner = load(functional(axioms.replace("%", HALF) + " ClassAssertion(:A :x)"))
    assert reasoner.bounds(":x a :B").lower == lower


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (functional(f"SubClassOf(:A ObjectUnionOf({HALF} :B :C))"), "cannot be annotated"),
        (functional(f"Declaration(Class({HALF} :B))"), "cannot be annotated"),
        (owl_xml('<Declaration><Class IRI="A"><Annotation/></Class></Declaration>'), "inside it"),
        (owl_xml('<Declaration p="0.5"><Class IRI="A"/></Declaration>'), "the attribute p"),
        (owl_xml('<Declaration><Class IRI="A"/>0.5</Declaration>'), "text between"),
    ],
    ids=range(5),
)
def test_an_annotation_out_of_place_is_not_dropped(load, text, message):
    with pytest.raises(InputError, match=rf"line \d: .*{message}"):
        load(text)
