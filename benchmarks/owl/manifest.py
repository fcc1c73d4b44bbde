"""The W3C's export of the OWL 2 test cases."""

from pathlib import Path
from typing import NamedTuple

from rdflib import RDF, Graph, Namespace
from rdflib.term import Node

TEST = Namespace("http://www.w3.org/2007/OWL/testOntology#")
# An entailment test is often a consistency test too, and counts as the first that it is.
KINDS = {
    "positive entailment": TEST.PositiveEntailmentTest,
    "negative entailment": TEST.NegativeEntailmentTest,
    "consistency": TEST.ConsistencyTest,
    "inconsistency": TEST.InconsistencyTest,
}


class Test(NamedTuple):
    name: str
    kind: str
    consistent: bool | None  # None if the test does not say
    documents: list[str]  # the premise and what it imports, in RDF/XML
    conclusion: str | None


def approved_tests(path: Path) -> list[Test]:
    """Those in OWL 2 DL, under the Direct Semantics, with a premise in RDF/XML."""
    graph = Graph().parse(data=path.read_bytes(), format="xml")
    wanted = [
        (TEST.species, TEST.DL),
        (TEST.semantics, TEST.DIRECT),
        (TEST.rdfXmlPremiseOntology, None),
    ]
    nodes = graph.subjects(TEST.status, TEST.Approved)
    tests = [_test(graph, x) for x in nodes if all((x, p, o) in graph for p, o in wanted)]
    return sorted(tests, key=lambda test: test.name)


def _test(graph: Graph, node: Node) -> Test:
    kinds = [kind for kind, iri in KINDS.items() if (node, RDF.type, iri) in graph]
    consistent = {"consistency": True, "inconsistency": False}.get(kinds[-1])
    documents = [
        *graph.objects(node, TEST.rdfXmlPremiseOntology),
        *graph.objects(node, TEST.importedOntology / TEST.rdfXmlInputOntology),
    ]
    conclusions = graph.objects(
        node, TEST.rdfXmlConclusionOntology | TEST.rdfXmlNonConclusionOntology
    )
    name = str(graph.value(node, TEST.identifier))
    return Test(
        name, kinds[0], consistent, [*map(str, documents)], next(map(str, conclusions), None)
    )
