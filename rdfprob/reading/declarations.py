"""Which names are datatypes, where declarations may be missing and names may be punned."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode

from rdfprob.model import limits, vocabulary
from rdfprob.model.datatypes import is_datatype
from rdfprob.model.terms import NOTHING, OWL, RDFS
from rdfprob.reading.source import Index
from rdfprob.reading.structures import Structures

_BUILT_IN_CLASSES = {*vocabulary.TOP_CLASSES, *vocabulary.RESERVED_CLASSES, NOTHING.name}
_CONSTRUCTORS = sorted(iri.removeprefix(OWL) for iri in vocabulary.CONSTRUCTORS)


def is_built_in(node: Any) -> bool:
    return isinstance(node, NamedNode) and is_datatype(node.value)


class Declarations:
    """A name is a datatype if it is declared one, is defined as a data range, or stands where only
    a data range can and is not known as a class.
    """

    def __init__(self, index: Index, structures: Structures) -> None:
        self._index = index
        self._structures = structures
        objects = self.object_properties = index.members(OWL + "ObjectProperty")
        self.data_properties = set(index.members(OWL + "DatatypeProperty")).difference(objects)
        declared = {*index.members(RDFS + "Datatype"), *index.members(OWL + "DataRange")}
        # Names of both kinds are datatypes only as the values of a data property.
        self.punned = {x for x in declared if x in self._declared_classes and not is_built_in(x)}
        self._ranges = declared - self.punned
        self._spread([*self._ranges, *self._data_positions()])
        # Each definition of a datatype: a constructor or "equivalentClass", and its value.
        self.definitions: dict[Any, dict[tuple[str, Any], None]] = defaultdict(dict)
        self._find_definitions()

    @cached_property
    def _declared_classes(self) -> set[Any]:
        return {*self._index.members(OWL + "Class"), *self._index.members(RDFS + "Class")}

    def _is_class(self, node: Any) -> bool:
        if isinstance(node, BlankNode):
            members = self._operands(node, "oneOf")
            individuals = not all(isinstance(member, Literal) for member in members)
            return individuals or bool(self._structures.values(node, "onProperty"))
        return not isinstance(node, NamedNode) or (
            node.value in _BUILT_IN_CLASSES
            or node in self._declared_classes
            or node in self._index.source.classes
            or node in self._index.table(vocabulary.SUBCLASS.value)
        )

    def _data_positions(self) -> Iterator[Any]:
        table = self._index.table
        for name in ("onDatatype", "datatypeComplementOf", "onDataRange"):
            yield from (x for some in table(OWL + name).values() for x in some)
        for node in self.data_properties:
            yield from self._index.values(node, RDFS + "range")
        for node, properties in table(OWL + "onProperty").items():
            if self.data_properties.issuperset(properties):
                yield from self._structures.values(node, "someValuesFrom", "allValuesFrom")

    def _operands(self, node: Any, *kinds: str) -> list[Any]:
        lists = self._structures.values(node, *kinds)
        return [member for one in lists for member in self._structures.walk(one)[0]]

    def _spread(self, nodes: list[Any]) -> None:
        """What a data range is made of is data ranges."""
        seen = set()
        while nodes:
            node = nodes.pop()
            if node in seen or is_built_in(node):
                continue
            seen.add(node)
            if node in self._ranges or not self._is_class(node):
                if isinstance(node, NamedNode):
                    self._ranges.add(node)
                nodes += self._operands(node, "unionOf", "intersectionOf")
                nodes += self._structures.values(node, "complementOf", "equivalentClass")

    def is_range(self, node: Any, depth: int = 0) -> bool:
        if node in self._ranges or is_built_in(node):
            return True
        if isinstance(node, BlankNode) and depth < limits.current().nesting_limit:
            parts = ((x, y) for x in _CONSTRUCTORS for y in self._structures.values(node, x))
            first = next(parts, None)
            if first and self._makes_range(*first, depth + 1):
                self._ranges.add(node)
        return node in self._ranges

    def _makes_range(self, kind: str, target: Any, depth: int = 0) -> bool:
        if kind in ("equivalentClass", "complementOf"):
            return self.is_range(target, depth)
        if kind in ("oneOf", "unionOf", "intersectionOf"):
            members = self._structures.walk(target)[0]
            if kind == "oneOf":
                return bool(members) and all(isinstance(member, Literal) for member in members)
            return bool(members) and all(self.is_range(member, depth) for member in members)
        return kind in ("onDatatype", "datatypeComplementOf")

    def _find_definitions(self) -> None:
        triples = (
            defining(subject, kind, target)
            for kind in (*_CONSTRUCTORS, "equivalentClass")
            for subject, targets in self._index.table(OWL + kind).items()
            for target in targets
        )
        pending = [triple for triple in triples if triple is not None]
        while True:
            rest = []
            for name, kind, target in pending:
                if name in self._ranges or self._makes_range(kind, target):
                    self.definitions[name][kind, target] = None
                    self._ranges.add(name)
                else:
                    rest.append((name, kind, target))
            if len(rest) == len(pending):
                return
            pending = rest


def defining(subject: Any, kind: str, target: Any) -> tuple[NamedNode, str, Any] | None:
    """The triple with the name that it could define first, if there is one."""
    for name, other in [(subject, target), (target, subject)][: 1 + (kind == "equivalentClass")]:
        is_name = isinstance(name, NamedNode) and name.value not in _BUILT_IN_CLASSES
        if is_name and not is_built_in(name):
            return name, kind, other
    return None
