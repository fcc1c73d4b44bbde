"""Triples as OWL axioms, after the mapping of OWL 2 to RDF. Declarations may be missing."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Triple

from rdfprob.model import vocabulary
from rdfprob.model.axioms import (
    And,
    Axiom,
    Expression,
)
from rdfprob.model.errors import InputError, LimitError, UnsupportedError
from rdfprob.model.events import ALWAYS, Condition
from rdfprob.model.extreme_properties import (
    BOTTOM_PROPERTIES,
    CONTRADICTION,
    TAUTOLOGY,
    TOP_PROPERTIES,
    plain_axiom,
)
from rdfprob.model.terms import (
    NOTHING,
    OWL,
    RDF,
    SAME,
    THING,
    Atom,
    class_named,
    property_named,
    same_as,
)
from rdfprob.ontology.primitives import is_data_range
from rdfprob.reading.class_text import Written
from rdfprob.reading.declarations import defining
from rdfprob.reading.expressions import ExpressionReader, value
from rdfprob.reading.source import Index
from rdfprob.reading.structures import Structures
from rdfprob.syntax.printing import Printer

_NARY = {
    OWL + "AllDisjointClasses": "disjointWith",
    OWL + "AllDisjointProperties": "propertyDisjointWith",
    OWL + "AllDifferent": "differentFrom",
}
# What a node without a type is, if it has one of these properties. owl:members does not tell.
_IMPLIED = {
    OWL + "distinctMembers": OWL + "AllDifferent",
    OWL + "sourceIndividual": OWL + "NegativePropertyAssertion",
}


class OwlReader:
    def __init__(self, index: Index, show: Printer) -> None:
        self._index = index
        self._show = show
        self._structures = Structures(index, show)
        self.names = ExpressionReader(index, self._structures, show)
        self.items, self._role = self._structures.items, self.names.role
        self.axiom_nodes: dict[Any, str] = {}
        for kind in sorted(vocabulary.AXIOM_CLASSES):
            for node in index.members(kind):
                if self.axiom_nodes.setdefault(node, kind) != kind:
                    kinds = f"{show.iri(self.axiom_nodes[node])} and {show.iri(kind)}"
                    raise InputError(f"{self._structures.describe(node)} is both {kinds}")
        self._untyped = {
            iri: index.table(iri).keys() - self.axiom_nodes.keys()
            for iri in (*_IMPLIED, OWL + "members")
        }
        for iri, kind in _IMPLIED.items():
            self.axiom_nodes.update(dict.fromkeys(sorted(self._untyped[iri], key=str), kind))

    def loose_quads(self) -> Iterator[Quad]:
        """Parts of axioms that neither a type nor the predicate of an axiom leads to."""
        loose = dict(self._untyped)
        for iri in sorted(vocabulary.RESTRICTING):
            names = (x for x in self._index.table(iri) if isinstance(x, NamedNode))
            loose[iri] = {name for name in names if not self.names.constructors(name)}
        for iri, nodes in loose.items():
            quads = self._index.source.with_predicate(NamedNode(iri)) if nodes else ()
            yield from (quad for quad in quads if quad.subject in nodes)

    def statement(self, subject: Any, predicate: Any, target: Any) -> Atom | Axiom | None:
        """What a triple states, or None if it only declares a name or spells part of something."""
        if not isinstance(predicate, NamedNode) or isinstance(subject, Literal | Triple):
            terms = " ".join(map(self._show, (subject, predicate, target)))
            raise InputError(f"{terms} is not a triple")
        iri = predicate.value
        if predicate == vocabulary.TYPE and isinstance(target, NamedNode):
            kind = target.value
            if kind not in vocabulary.RESERVED_CLASSES:
                return Atom(
                    THING if kind in vocabulary.TOP_CLASSES else class_named(kind), (subject,)
                )
        elif iri == SAME.name:
            return same_as(subject, value(target))
        elif vocabulary.is_data_property(iri):
            return Atom(property_named(iri), (subject, value(target)))
        elif iri in TOP_PROPERTIES:
            return THING(subject)
        elif iri in BOTTOM_PROPERTIES:
            return Axiom("type", (subject, NOTHING))
        with self._about(subject, predicate, target):
            axiom = self._axiom(subject, iri, target)
            return axiom and plain_axiom(axiom)

    @contextmanager
    def _about(self, *terms: Any) -> Iterator[None]:
        try:
            yield
        except (InputError, LimitError, UnsupportedError) as error:
            place = " ".join(map(self._structures.describe, terms))
            raise type(error)(f"the axiom {place}: {error}") from None

    def expression(self, node: Any, below: bool = False) -> Expression:
        """`below` allows classes such as `rdfs:Class`, whose members do not matter to reasoning."""
        return node.expression if isinstance(node, Written) else self.names.expression(node, below)

    def _class(self, node: Any, below: bool = False) -> Expression:
        """Ontologies put datatypes in the place of classes, but in a question that is a slip."""
        if isinstance(node, Written) and is_data_range(node.expression):
            raise InputError(f"{node} is a data range, not a class")
        return self.expression(node, below)

    def _axiom(self, subject: Any, iri: str, target: Any) -> Axiom | None:
        kind = iri.rpartition("#")[2]
        if iri == RDF + "type":
            if not isinstance(target, NamedNode):
                return Axiom("type", (subject, self._class(target)))
            if target.value in vocabulary.CHARACTERISTICS:
                return Axiom(target.value.removeprefix(OWL), (self._role(subject),))
            return self._node_axiom(subject) if target.value in vocabulary.AXIOM_CLASSES else None
        if subject in self._untyped.get(iri, ()) or iri in (
            OWL + "members",
            OWL + "distinctMembers",
        ):
            return self._node_axiom(subject)
        if iri in vocabulary.CONSTRUCTORS and isinstance(subject, BlankNode):
            if len(self.names.constructors(subject)) > 1:
                self.expression(subject)  # raises, even where no axiom uses the node
            return None
        if iri in vocabulary.CONSTRUCTORS or iri == OWL + "equivalentClass":
            return self._equivalence(subject, kind, target)
        if iri in vocabulary.RESTRICTING:
            self.names.check_parts(subject)
        if iri not in vocabulary.AXIOM_PREDICATES:
            return None
        match kind:
            case "subClassOf":
                return Axiom(kind, (self._class(subject), self._class(target, below=True)))
            case "disjointWith":
                return _between_classes(kind, self._class(subject), self._class(target))
            case "disjointUnionOf":
                return Axiom(kind, (self.expression(subject), self._disjoint_classes(target)))
            case "domain":
                return Axiom(kind, (self._role(subject), self._class(target, below=True)))
            case "range":
                role, within = self._role(subject), self.expression(target, below=True)
                return Axiom(kind, (role, self.names.filler(role, within)))
            case "hasKey":
                roles = frozenset(map(self._role, self.items(target)))
                return Axiom(kind, (self.expression(subject), roles))
            case "differentFrom":
                return Axiom(kind, frozenset((subject, value(target))))
        return self._property_axiom(subject, kind, target)

    def _equivalence(self, subject: Any, kind: str, target: Any) -> Axiom:
        if kind == "equivalentClass":
            sides = self._class(subject), self._class(target)
        else:
            sides = self.expression(subject), self.names.construct(subject, kind, target)
        triple = defining(subject, kind, target)
        if triple and triple[0] in self.names.declarations.definitions and sides[0] == sides[1]:
            return _definition_of(triple[0])
        if triple and any(map(is_data_range, sides)):
            raise UnsupportedError(
                f"it is about datatypes, but is no certain definition of {self._show(triple[0])}"
            )
        return _between_classes("equivalentClass", *sides)

    def settle(self, axioms: dict[Axiom, Condition]) -> list[UnsupportedError]:
        """Take out the axioms that say nothing once names are expanded. Gives what is refused."""
        if axioms.get(TAUTOLOGY) is ALWAYS:
            del axioms[TAUTOLOGY]
        defined = self.names.declarations.definitions
        refusals = [
            f"the definition of the datatype {self._show(name)} is uncertain; make it certain"
            for name in defined
            if axioms.pop(_definition_of(name), ALWAYS) is not ALWAYS
        ]
        source = self._index.source
        quads = (x for p in source.predicates if defined for x in source.with_predicate(p))
        for target in (quad.object for quad in quads):
            if isinstance(target, Literal) and target.datatype in defined:
                problem = "has a defined datatype, to which OWL gives no literals"
                refusals.append(f"{self._show(target)} {problem}; use the datatype it is built on")
                break
        return list(map(UnsupportedError, refusals))

    def _property_axiom(self, subject: Any, kind: str, target: Any) -> Axiom | None:
        may_spell = kind == "inverseOf" and isinstance(subject, BlankNode)
        if may_spell and target == self.names.inverted(subject):
            return None
        if kind == "subPropertyOf":
            if isinstance(target, NamedNode) and target.value in TOP_PROPERTIES:
                return TAUTOLOGY
            if isinstance(subject, NamedNode) and subject.value in BOTTOM_PROPERTIES:
                return TAUTOLOGY
            return Axiom(kind, (self._role(subject), self._role(target, implied=True)))
        if kind == "propertyChainAxiom":
            chain = tuple(map(self._role, self.items(target)))
            if not chain:
                raise InputError("its chain is empty")
            return Axiom(kind, (self._role(subject, implied=True), chain))
        return Axiom(kind, frozenset((self._role(subject), self._role(target))))

    def node_axiom(self, node: Any) -> Axiom | None:
        """The axiom that a node such as an `owl:AllDisjointClasses` stands for."""
        with self._about(node, vocabulary.TYPE, NamedNode(self.axiom_nodes[node])):
            axiom = self._node_axiom(node)
            return axiom and plain_axiom(axiom)

    def _node_axiom(self, node: Any) -> Axiom | None:
        one = self._structures.one
        if node not in self.axiom_nodes:
            raise InputError(f"it needs one of the types {', '.join(map(self._show.iri, _NARY))}")
        kind = _NARY.get(self.axiom_nodes[node])
        if kind is None:
            source, role = one(node, "sourceIndividual"), one(node, "assertionProperty")
            atom = self._role(role, True)(
                source, value(one(node, "targetIndividual", "targetValue"))
            )
            if atom.predicate.name in (*TOP_PROPERTIES, *BOTTOM_PROPERTIES):
                return CONTRADICTION if atom.predicate.name in TOP_PROPERTIES else TAUTOLOGY
            return Axiom("NegativePropertyAssertion", (atom,))
        listed = one(node, "members", "distinctMembers")
        if len(self.items(listed)) < 2:
            return None
        if kind == "disjointWith":
            return Axiom(kind, self._disjoint_classes(listed))
        members = Counter(map(value if kind == "differentFrom" else self._role, self.items(listed)))
        member, times = members.most_common(1)[0]
        if times == 1:
            return Axiom(kind, frozenset(members))
        # The member is apart from itself, which may leave nothing to say about the others.
        if kind == "differentFrom" or members.total() - times < 2:
            return Axiom(kind, frozenset([member]))
        raise UnsupportedError(f"it lists {self._show(member)} twice among several others")

    def _disjoint_classes(self, node: Any) -> frozenset[Expression]:
        """A repeated member is disjoint from itself, so it is kept under a second spelling."""
        members: set[Expression] = set()
        for member in map(self.expression, self.items(node)):
            while member in members:
                member = And(frozenset([member]))
            members.add(member)
        return frozenset(members)


def _definition_of(name: NamedNode) -> Axiom:
    """A tautology that stands for a datatype's definition, to learn whether that is certain."""
    return Axiom("equivalentClass", frozenset([class_named(name.value)]))


def _between_classes(kind: str, *sides: Expression) -> Axiom:
    if any(map(is_data_range, sides)):
        raise UnsupportedError(f"owl:{kind} between datatypes is supported only to define a name")
    return Axiom(kind, frozenset(sides))
