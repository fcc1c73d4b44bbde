"""Statement nodes, and what each of them stands for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pyoxigraph import BlankNode, Triple

from rdfprob.model.axioms import Axiom
from rdfprob.model.errors import InputError
from rdfprob.model.terms import OWL, PROB, RDF, Atom, Node
from rdfprob.model.vocabulary import REIFIES
from rdfprob.reading.nesting import Nesting
from rdfprob.reading.owl import OwlReader
from rdfprob.reading.plain import PlainAnnotations
from rdfprob.reading.source import Index
from rdfprob.syntax.printing import Printer

_REIFICATIONS = (
    (RDF + "subject", RDF + "predicate", RDF + "object"),
    (OWL + "annotatedSource", OWL + "annotatedProperty", OWL + "annotatedTarget"),
)
_CONNECTIVES = ("allOf", "anyOf", "not")


@dataclass(frozen=True, slots=True)
class Rules:
    node: Node


@dataclass(frozen=True, slots=True)
class Graph:
    node: Node


@dataclass(frozen=True, slots=True)
class Formula:
    connective: str
    members: tuple["Meaning", ...]


Statement = Atom | Axiom | Rules | Graph
Meaning = Statement | Formula


class StatementNodes:
    def __init__(
        self, index: Index, owl: OwlReader, show: Printer, properties: Mapping[str, list[str]]
    ) -> None:
        self._index = index
        self._owl = owl
        self._show = show
        self._nesting = Nesting[Formula]("a formula")
        self.rules = index.members(PROB + "Rule") | dict.fromkeys(index.table(PROB + "text"))
        self.formulas = {node: None for x in _CONNECTIVES for node in index.table(PROB + x)}
        parts = (part for predicates in _REIFICATIONS for part in predicates)
        self._others = {node for part in parts for node in index.table(part)}
        self._others.update(self.rules, self.formulas, owl.axiom_nodes, index.source.graphs)
        self.plain = PlainAnnotations(index, properties, self._others)

    def __contains__(self, node: object) -> bool:
        return node in self.plain.reified or node in self._others or node in self.plain.chances

    def _reified(self, node: Any) -> list[Any]:
        if node in self.plain.chances:
            return self._index.values(node, REIFIES.value)
        return self.plain.reified.get(node, [])

    def triples(self, node: Any) -> list[Any]:
        found = self._reified(node)
        if node not in self._others:
            return found
        for predicates in _REIFICATIONS:
            parts = [self._index.values(node, predicate) for predicate in predicates]
            if any(parts):
                for predicate, values in zip(predicates, parts, strict=True):
                    if len(values) != 1:
                        name = self._show.iri(predicate)
                        raise InputError(f"expected one {name}, but found {len(values)}")
                found = [*found, tuple(values[0] for values in parts)]
        return found

    def meaning(self, node: Any) -> Meaning:
        """A node with several meanings stands for all of them together."""
        if isinstance(node, Triple):
            return self._statement(node)
        found: list[Meaning] = [self._statement(triple) for triple in self.triples(node)]
        if node in self._others:
            found += [Rules(node)] * (node in self.rules)
            found += [Graph(node)] * (node in self._index.source.graphs)
            if node in self._owl.axiom_nodes:
                found.append(self._owl.node_axiom(node) or Formula("allOf", ()))
            if node in self.formulas:
                if self._nesting.is_open(node):
                    raise InputError("a formula contains itself")
                found.append(self._nesting.once(node, self._formula))
        if not found:
            raise InputError(f"{self._show(node)} is neither a triple term nor a statement node")
        return found[0] if len(found) == 1 else Formula("allOf", tuple(found))

    def _statement(self, triple: Any) -> Atom | Axiom:
        if not isinstance(triple, Triple | tuple):
            raise InputError(f"rdf:reifies needs a triple term, not {self._show(triple)}")
        statement = self._owl.statement(*triple)
        if statement is None:
            raise InputError(
                f"{' '.join(map(self._show, triple))} declares a name or spells a part of "
                "something else, so it is no statement that could be true or false"
            )
        return statement

    def _formula(self, node: Any) -> Formula:
        found = [(x, value) for x in _CONNECTIVES for value in self._index.values(node, PROB + x)]
        if len(found) > 1:
            raise InputError("a formula has more than one prob:allOf, prob:anyOf or prob:not")
        connective, value = found[0]
        members = [value] if connective == "not" else self._owl.items(value)
        if not members:
            raise InputError(f"the list after prob:{connective} is empty")
        return Formula(connective, tuple(map(self.meaning, members)))

    def describe(self, node: Any, depth: int = 2) -> str:
        """Names a node in a way that lets its author find it, even if it is blank or malformed."""
        show, values = self._show, self._index.values
        if not isinstance(node, BlankNode):
            return str(show(node))
        for predicates in _REIFICATIONS:
            parts = [values(node, predicate)[:1] for predicate in predicates]
            if any(parts):
                return " ".join(self.describe(x[0], 0) if x else "?" for x in parts)
        for triple in self._reified(node):
            if isinstance(triple, Triple):
                return " ".join(self.describe(term, 0) for term in triple)
        for text in values(node, PROB + "text"):
            words = " ".join(str(getattr(text, "value", text)).split())
            return f'the rule "{words[:60]}{"…" * (len(words) > 60)}"'
        for connective in _CONNECTIVES if depth else ():
            for value in values(node, PROB + connective):
                first = value if connective == "not" else [*values(value, RDF + "first"), value][0]
                more = "" if connective == "not" else " …"
                return f"prob:{connective} ({self.describe(first, depth - 1)}{more})"
        for predicate in (PROB + "choice", PROB + "given", PROB + "then") if depth else ():
            for value in values(node, predicate):
                return f"[ {show.iri(predicate)} {self.describe(value, depth - 1)} … ]"
        return (
            f"[ a {show.iri(self._owl.axiom_nodes[node])} ]"
            if node in self._owl.axiom_nodes
            else "[…]"
        )
