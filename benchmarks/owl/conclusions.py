"""A conclusion ontology as single axioms, under the Direct Semantics."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from rdflib import OWL, RDF, RDFS, XSD, BNode, Graph
from rdflib.collection import Collection
from rdflib.term import Node

Triple = tuple[Any, Any, Any]


def _owl(names: str) -> set[Node]:
    return {OWL[name] for name in names.split()}


_CONSTRUCTORS = _owl("intersectionOf unionOf complementOf oneOf")
_SPELLING = {RDF.first, RDF.rest} | _CONSTRUCTORS
_SPELLING |= _owl(
    "inverseOf onProperty onProperties someValuesFrom allValuesFrom hasValue hasSelf onClass "
    "onDataRange minCardinality maxCardinality cardinality minQualifiedCardinality "
    "maxQualifiedCardinality qualifiedCardinality datatypeComplementOf onDatatype withRestrictions"
)
_DECLARATIONS = {RDFS.Class, RDFS.Datatype, RDF.Property, RDF.List} | _owl(
    "Class Restriction DataRange ObjectProperty DatatypeProperty AnnotationProperty "
    "OntologyProperty NamedIndividual DeprecatedClass DeprecatedProperty"
)
_ANNOTATIONS = {RDFS.label, RDFS.comment, RDFS.seeAlso, RDFS.isDefinedBy} | _owl(
    "versionInfo deprecated priorVersion backwardCompatibleWith incompatibleWith"
)
_METADATA = _owl("Ontology Axiom Annotation")
_PAIRWISE: dict[Node, Node] = {
    OWL.AllDifferent: OWL.differentFrom,
    OWL.AllDisjointClasses: OWL.disjointWith,
    OWL.AllDisjointProperties: OWL.propertyDisjointWith,
}
_EQUALITIES = _owl("sameAs differentFrom")
_RELATIONS = _EQUALITIES | _owl(
    "topObjectProperty bottomObjectProperty topDataProperty bottomDataProperty"
)


class Conclusion:
    """It follows if all `axioms` do, and no class in `inhabited` can be empty.

    `spelling` holds the triples of their class expressions, and asserts nothing.
    """

    def __init__(self, graph: Graph, premise: Graph) -> None:
        self.spelling = Graph()
        self.axioms: list[Triple] = []
        self.inhabited: list[Node] = []
        self._graph = graph
        self._annotations = _ANNOTATIONS | {
            name for x in (graph, premise) for name in x.subjects(RDF.type, OWL.AnnotationProperty)
        }
        self._anonymous: list[Triple] = []
        for triple in self._statements():
            anonymous = any(isinstance(x, BNode) for x in _individuals(triple))
            (self._anonymous if anonymous else self.axioms).append(triple)
        self._roll_up()

    def _statements(self) -> Iterator[Triple]:
        for subject in sorted(set(self._graph.subjects()), key=str):
            types = set(self._graph.objects(subject, RDF.type))
            if groups := types & _PAIRWISE.keys():
                for head in self._graph.objects(subject, OWL.members | OWL.distinctMembers):
                    pairs = combinations(Collection(self._graph, head), 2)
                    yield from ((a, _PAIRWISE[kind], b) for a, b in pairs for kind in groups)
            elif OWL.NegativePropertyAssertion in types:
                yield self._negative_assertion(subject)
            elif not types & _METADATA and subject not in self._annotations:
                for predicate, target in self._graph.predicate_objects(subject):
                    yield from self._statement(subject, predicate, target)

    def _statement(self, subject: Node, predicate: Any, target: Node) -> Iterator[Triple]:
        is_facet = predicate.startswith(str(XSD))
        spells = isinstance(subject, BNode) and (predicate in _SPELLING or is_facet)
        if spells or (predicate == RDF.type and target in _DECLARATIONS):
            self.spelling.add((subject, predicate, target))
        elif predicate in _CONSTRUCTORS:
            yield subject, OWL.equivalentClass, self._node((predicate, target))
        elif predicate not in self._annotations:
            yield subject, predicate, target

    def _negative_assertion(self, node: Node) -> Triple:
        source = self._graph.value(node, OWL.sourceIndividual)
        role = self._graph.value(node, OWL.assertionProperty)
        (target,) = self._graph.objects(node, OWL.targetIndividual | OWL.targetValue)
        if isinstance(target, BNode):
            raise ValueError("a negative assertion about an anonymous individual has no class")
        related = self._node((OWL.onProperty, role), (OWL.hasValue, target))
        return source, RDF.type, self._node((OWL.complementOf, related))

    def _roll_up(self) -> None:
        """Anonymous individuals are existential, and OWL 2 DL has them form trees."""
        while self._anonymous:
            ends = (x for triple in self._anonymous for x in _individuals(triple))
            root = next(x for x in ends if isinstance(x, BNode))
            self.inhabited.append(self._class_of(root, set()))

    def _class_of(self, node: Node, visited: set[Node]) -> Node:
        """What the assertions that are left say about the node. It uses them up."""
        if node in visited:
            raise ValueError("the anonymous individuals form a cycle")
        visited.add(node)
        own = [triple for triple in self._anonymous if node in _individuals(triple)]
        self._anonymous = [triple for triple in self._anonymous if triple not in own]
        classes = [self._conjunct(node, triple, visited) for triple in own] or [OWL.Thing]
        return self._node((OWL.intersectionOf, self._list(classes))) if own[1:] else classes[0]

    def _conjunct(self, node: Node, triple: Triple, visited: set[Node]) -> Any:
        subject, predicate, target = triple
        if predicate == RDF.type:
            return target
        other = target if subject == node else subject
        if predicate in _EQUALITIES:
            if isinstance(other, BNode):
                raise ValueError("an equality between anonymous individuals is not rolled up")
            same = self._node((OWL.oneOf, self._list([other])))
            return same if predicate == OWL.sameAs else self._node((OWL.complementOf, same))
        role = predicate if subject == node else self._node((OWL.inverseOf, predicate))
        if not isinstance(other, BNode):
            return self._node((OWL.onProperty, role), (OWL.hasValue, other))
        filler = self._class_of(other, visited)
        return self._node((OWL.onProperty, role), (OWL.someValuesFrom, filler))

    def _node(self, *pairs: tuple[Node, Any]) -> Node:
        node = BNode()
        for predicate, target in pairs:
            self.spelling.add((node, predicate, target))
        return node

    def _list(self, items: list[Node]) -> Node:
        if not items:
            return RDF.nil
        return self._node((RDF.first, items[0]), (RDF.rest, self._list(items[1:])))


def _individuals(triple: Triple) -> tuple[Node, ...]:
    subject, predicate, target = triple
    if predicate == RDF.type:
        is_characteristic = target.startswith(str(OWL)) and target.endswith("Property")
        return () if is_characteristic else (subject,)
    is_schema = str(predicate).startswith((str(OWL), str(RDFS))) and predicate not in _RELATIONS
    return () if is_schema else (subject, target)
