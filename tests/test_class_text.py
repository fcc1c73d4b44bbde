"""Classes written as strings in Manchester syntax."""

import pyoxigraph as ox
import pytest
import rdflib
from helpers import EX, NAMESPACES, PREFIXES, chance, filled, loaded, rows, value

import rdfprob
from rdfprob import InputError, UnsupportedError
from rdfprob.model.options import Options
from rdfprob.reading.knowledge import KnowledgeBase
from rdfprob.reading.settings import Prefixes
from rdfprob.reading.source import Index, Source

DATA = """
:a a :A {| prob:probability 0.5 |} ; a :B {| prob:probability 0.4 |} ; :r :b .
:b a :C {| prob:probability 0.3 |} .
:A rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :D ] {| prob:probability 0.8 |} .
:r rdfs:domain :E {| prob:probability 0.7 |} ; rdfs:range :F {| prob:probability 0.6 |} .
:C owl:disjointWith :G {| prob:probability 0.9 |} .
<https://other.org/x> a <https://other.org/A> {| prob:probability 0.25 |} .
"""


@pytest.fixture(scope="module")
def reasoner():
    return loaded(DATA)


@pytest.mark.parametrize(
    ("triple", "lower"),
    [
        ((":a", "rdf:type", ":A"), 0.5),
        ((":a", "rdf:type", ":A or :B"), 0.7),
        ((":a", "rdf:type", f"<{EX}A> and not :B"), 0.3),
        ((":A and :B", "rdfs:subClassOf", ":r some :D"), 0.8),
        ((":A and :B", "owl:equivalentClass", ":B that :A"), 1),
        ((":C and :A", "owl:disjointWith", ":G"), 0.9),
        ((":r", "rdfs:domain", ":E and owl:Thing"), 0.7),
        ((":r", "rdfs:range", "(:F)"), 0.6),
    ],
)
def test_every_place_of_a_class(reasoner, triple, lower):
    assert reasoner.bounds(triple).lower == pytest.approx(lower)
    subject, predicate, target = triple
    args = f"{subject!r}" if " " in subject else subject, predicate, repr(target)
    for event in (", ".join(args), f"prob:allOf(prob:triple({', '.join(args)}))"):
        assert value(reasoner, f"prob:lower({event})") == pytest.approx(lower)


def test_text_in_triple_terms_and_in_evidence(reasoner):
    assert value(reasoner, 'prob:lower(<<( :a a ":A or :B" )>>)') == 0.7
    assert value(reasoner, 'prob:lower(:a, rdf:type, :A, :a, rdf:type, ":A and :B")') == 1
    assert chance(reasoner, ':a a ":A or :B"') == chance(reasoner, (":a", "a", '":A or :B"')) == 0.7
    assert chance(reasoner, (":a", "a", EX + "A")) == 0.5


def test_a_string_elsewhere_is_a_value():
    reasoner = loaded(':a :note ":A or" .')
    query = 'PREFIX x: <urn:x> SELECT (prob:lower(:a, :note, ":A or") AS ?p) {}'
    assert rows(reasoner.query(query)) == [1]


X = "<https://other.org/x>"


@pytest.mark.parametrize(
    "event", [f'{X}, rdf:type, ":A"', f'<<( {X} a ":A" )>>', f'prob:triple({X}, rdf:type, ":A")']
)
def test_a_query_has_its_own_prefixes(reasoner, event):
    query = f"SELECT (prob:lower({event}) AS ?p) {{}}"
    for _ in range(2):
        assert rows(reasoner.query(f"PREFIX : <https://other.org/> {query}")) == [0.25]
        assert rows(reasoner.query(query)) == [0]


def test_an_event_keeps_the_prefixes_of_the_query_that_made_it(reasoner):
    making = f'SELECT (prob:triple({X}, rdf:type, ":A") AS ?e) {{}}'
    ((theirs,),) = reasoner.query(f"PREFIX : <https://other.org/> {making}")
    ((ours,),) = reasoner.query(making)
    assert (chance(reasoner, theirs), chance(reasoner, ours)) == (0.25, 0)
    query = f"PREFIX : <https://other.org/> SELECT (prob:lower({ours}) AS ?p) {{}}"
    assert rows(reasoner.query(query)) == [0]


def test_the_other_hosts():
    graph = rdflib.Graph().parse(data=PREFIXES + ":a a :A .")
    query = f'PREFIX e: <{EX}> SELECT (prob:lower(e:a, rdf:type, "e:A or e:A") AS ?p) {{}}'
    assert [float(row.p) for row in graph.query(query, processor="rdfprob")] == [1]
    store = filled(":a a :A .")
    query = f'{PREFIXES} SELECT (prob:lower(:a, rdf:type, "PREFIX e: <{EX}> e:A") AS ?p) {{}}'
    assert rows(store.query(query, custom_functions=rdfprob.functions(store))) == [1]


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        (":A or", InputError, "column 6: expected an IRI .* in: :A or"),
        (":A :B", InputError, "column 4: expected 'and', 'or' or the end"),
        ("", InputError, "column 1: expected an IRI"),
        (":A and nope:B", InputError, "column 8: the prefix nope: is not declared"),
        (":r min many", InputError, "column 8: expected a whole number"),
        (":p some xsd:int[= 1]", InputError, "column 17: expected a facet"),
        (":p some xsd:int[> 1, length 2]", InputError, "column 22: .* does not apply to xsd:int"),
        ("xsd:int[> 1]", InputError, "is a data range, not a class"),
        ("owl:topObjectProperty some :A", UnsupportedError, "column 1: owl:topObjectProperty"),
    ],
)
def test_errors(reasoner, text, error, message):
    with pytest.raises(error, match=message):
        reasoner.bounds((":a", "a", text))
    with pytest.raises(error, match=message):
        reasoner.query(f"PREFIX x: <urn:x> ASK {{ FILTER(prob:lower(:a, rdf:type, {text!r})) }}")


def restricted(datatype, *facets):
    listed = " ".join(f"[ {facet} ]" for facet in facets)
    return f"[ owl:onDatatype {datatype} ; owl:withRestrictions ({listed}) ]"


@pytest.mark.parametrize(
    ("text", "turtle"),
    [
        (":age max 1", "owl:maxCardinality 1"),
        (":age exactly 2 xsd:int", "owl:qualifiedCardinality 2 ; owl:onDataRange xsd:int"),
        (":age value 1.5f", 'owl:hasValue "1.5"^^xsd:float'),
        (":age some :Adult", "owl:someValuesFrom :Adult"),
        (":age some xsd:integer[>= 18]", "owl:someValuesFrom :Adult"),
        (":age only not {1, 2.0}", "owl:allValuesFrom [ owl:complementOf [ owl:oneOf (2 1) ] ]"),
        *(
            (f":age some {text}", f"owl:someValuesFrom {restricted(*parts)}")
            for text, *parts in [
                ("xsd:int[>-1,<65]", "xsd:int", "xsd:minExclusive -1", "xsd:maxExclusive 65"),
                ("xsd:double[<= 0.1]", "xsd:double", "xsd:maxInclusive 0.1e0"),
                (":Adult[< 65]", ":Adult", "xsd:maxExclusive 65"),
                ("xsd:string[length 2]", "xsd:string", "xsd:length 2"),
                ("xsd:anyURI[minLength 1]", "xsd:anyURI", "xsd:minLength 1"),
                ('xsd:token[pattern "a+"]', "xsd:token", 'xsd:pattern "a+"'),
                ('rdf:PlainLiteral[langRange "en"]', "rdf:PlainLiteral", 'rdf:langRange "en"'),
            ]
        ),
    ],
)
def test_text_and_triples_agree(text, turtle):
    adult = restricted("xsd:integer", "xsd:minInclusive 18")
    store = filled(
        f":age a owl:DatatypeProperty . :Adult owl:equivalentClass {adult} ."
        f" :x :is [ owl:onProperty :age ; {turtle} ] ."
    )
    index = Index(Source(store))
    knowledge = KnowledgeBase(index, Options(), Prefixes(index, {"": EX}))
    (node,) = index.values(ox.NamedNode(EX + "x"), EX + "is")

    def read(term):
        subclass_of = ox.NamedNode(NAMESPACES["rdfs"] + "subClassOf")
        return knowledge.triple_event(ox.NamedNode(EX + "C"), subclass_of, term).operands[1]

    expression = read(ox.Literal(text))
    assert expression == read(node)
    if "double" not in text:
        assert read(ox.Literal(knowledge.show(expression))) == expression


def test_a_defined_datatype_in_a_dl_atom():
    reasoner = loaded(
        ":Whole a rdfs:Datatype ; owl:equivalentClass xsd:integer . :a :p 1 . :b :p 1.5 ."
        ' [] a prob:Rule ; prob:text ":C(X) :- owl:Thing(X), DL[:p some :Whole](X)." .'
    )
    assert (chance(reasoner, ":a a :C"), chance(reasoner, ":b a :C")) == (1, 0)
    assert len(reasoner.solve(":p(X, _), DL[:p some :Whole](X)")) == 1
