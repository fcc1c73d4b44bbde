"""The lists and blank nodes that spell OWL, and how messages name them."""

from typing import Any

from pyoxigraph import BlankNode, NamedNode

from rdfprob.model import vocabulary
from rdfprob.model.errors import InputError
from rdfprob.model.terms import OWL, RDF
from rdfprob.reading.source import Index
from rdfprob.syntax.printing import Printer

_NIL = NamedNode(RDF + "nil")
_SHOWN = 3
_DESCRIBING = [
    *sorted(vocabulary.CONSTRUCTORS),
    *sorted(vocabulary.RESTRICTING),
    *(OWL + name for name in ("inverseOf", "members", "distinctMembers", "sourceIndividual")),
]


class Structures:
    def __init__(self, index: Index, show: Printer) -> None:
        self._index = index
        self._show = show

    def values(self, node: Any, *names: str) -> list[Any]:
        """The values of some properties of the OWL namespace."""
        return [found for name in names for found in self._index.values(node, OWL + name)]

    def one(self, node: Any, *names: str) -> Any:
        values = self.values(node, *names)
        if len(values) != 1:
            raise InputError(
                f"expected one owl:{' or owl:'.join(names)} on {self.describe(node)}, "
                f"but found {len(values)}"
            )
        return values[0]

    def walk(self, node: Any) -> tuple[list[Any], str | None]:
        """The members of a list as far as it goes, and what is wrong with it there."""
        members, seen = list[Any](), set()
        while node != _NIL:
            if node in seen:
                return members, "is cyclic"
            seen.add(node)
            for part in ("first", "rest"):
                values = self._index.values(node, RDF + part)
                if len(values) != 1:
                    place = "a node of it" if isinstance(node, BlankNode) else self._show(node)
                    amount = "more than one" if values else "no"
                    hint = "" if values else ", and is not rdf:nil"
                    return members, f"is broken: {place} has {amount} rdf:{part}{hint}"
                members += values if part == "first" else ()
            node = values[0]
        return members, None

    def items(self, node: Any) -> list[Any]:
        members, fault = self.walk(node)
        if fault:
            raise InputError(f"the list {self._list(members, fault)} {fault}")
        return members

    def _list(self, members: list[Any], fault: str | None) -> str:
        shown = [self.describe(member, 0) for member in members[:_SHOWN]]
        return f"({' '.join(shown + ['…'] * bool(fault or members[_SHOWN:]))})"

    def describe(self, node: Any, depth: int = 2) -> str:
        """Enough of a blank node for its author to find it."""
        if not isinstance(node, BlankNode):
            return self._show(node)
        if depth and self._index.values(node, RDF + "first"):
            return self._list(*self.walk(node))
        pairs = [(x, y) for x in _DESCRIBING if depth for y in self._index.values(node, x)]
        shown = [f"{self._show.iri(x)} {self.describe(y, depth - 1)}" for x, y in pairs[:_SHOWN]]
        return f"[ {' ; '.join(shown)} ]" if shown else "[…]"
