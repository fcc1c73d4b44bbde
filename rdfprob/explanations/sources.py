"""Statements as the user wrote them, and where. All is looked up in the store's indexes."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from typing import Any
from urllib.parse import unquote

from pyoxigraph import BlankNode, DefaultGraph, NamedNode, Triple

from rdfprob.engine.worlds import Statement
from rdfprob.explanations.parts import Source
from rdfprob.model import events, vocabulary
from rdfprob.model.axioms import Axiom
from rdfprob.model.errors import Error
from rdfprob.model.events import Choice, Event, Selected
from rdfprob.model.rules import Draw, WrittenRule
from rdfprob.model.terms import CLASS, OWL, PROB, RDF, SAME, Atom
from rdfprob.reading.expressions import value
from rdfprob.reading.knowledge import KnowledgeBase
from rdfprob.reading.nodes import Formula, Graph, Meaning, Rules
from rdfprob.syntax.tokens import on_one_line

_SUBJECTS = NamedNode(RDF + "subject"), NamedNode(OWL + "annotatedSource")
# So much of a file's digest is in the names of its blank nodes.
_DIGEST = slice(1, 21)


class Sources:
    def __init__(self, knowledge: KnowledgeBase) -> None:
        self._knowledge = knowledge
        self._source = knowledge.source
        self.show = knowledge.show
        self._reifications = cache(self._read_reifications)
        self.of_node = cache(self._of_node)

    @cached_property
    def _rule_nodes(self) -> dict[WrittenRule, list[Any]]:
        found: dict[WrittenRule, list[Any]] = {}
        for (rule, _), node in zip(self._knowledge.rules, self._knowledge.rule_nodes, strict=True):
            found.setdefault(rule, []).append(node)
        return found

    def rule_of(self, draw: Draw) -> WrittenRule:
        return self._drawing[draw.origin]

    @cached_property
    def _drawing(self) -> dict[str, WrittenRule]:
        return {rule.origin: rule for rule, _ in self._knowledge.rules if rule.probabilities}

    def text(self, item: Event | Meaning | WrittenRule) -> str:
        match item:
            case WrittenRule():
                return on_one_line(item.text) or item.origin
            case Rules(node):
                if isinstance(node, NamedNode):
                    return f"the rule {self.show(node)}"
                rules = (rule for rule, nodes in self._rule_nodes.items() if node in nodes)
                return " ".join(map(self.text, rules))
            case Graph(node):
                return f"the graph {self.show(node)}"
            case Choice(node):
                return self.node_text(node)
            case Selected(key):
                return self.text(key)  # type: ignore[arg-type]
            case Formula("not", (member,)) | events.Not(member):
                return f"not ({self.text(member)})"
            case Formula(_, members) | events.AllOf(members) | events.AnyOf(members):
                every = isinstance(item, events.AllOf) or getattr(item, "connective", "") == "allOf"
                return f"{'all' if every else 'any'} of ({', '.join(map(self.text, members))})"
        return self.show(item)

    def meaning(self, node: Any) -> Meaning | None:
        """None for a choice that annotates nothing."""
        nodes = self._knowledge.nodes
        if node in nodes.plain.chances:
            return nodes.meaning(next(self._source.with_predicate(vocabulary.REIFIES, node)).object)
        return nodes.meaning(node) if node in nodes else None

    def node_text(self, node: Any) -> str:
        meaning = self.meaning(node)
        return self.show(node) if meaning is None else self.text(meaning)

    def _of_node(self, node: Any) -> tuple[Source, ...]:
        """An annotation, a choice, a rule or a graph."""
        about = (x for y in self._source.predicates for x in self._source.with_predicate(y, node))
        quads = [x for x in about if x.graph_name != vocabulary.LOADS]
        provenance = {
            (self.show(x.predicate), "[…]" if type(x.object) is BlankNode else self.show(x.object))
            for x in quads
            if self._is_provenance(x.predicate)
        }
        graphs = sorted({x.graph_name for x in quads}, key=str)
        found = (self._placed(graph, node, sorted(provenance)) for graph in graphs)
        return tuple(source for source in found if source != Source())

    def _is_provenance(self, predicate: NamedNode) -> bool:
        iri = predicate.value
        return vocabulary.is_data_property(iri) and not iri.startswith(PROB)

    def of(self, statement: Statement, used: Collection[Any] | None = None) -> tuple[Source, ...]:
        """Of its annotations with a probability or a belief, only the `used` ones count."""
        if isinstance(statement, WrittenRule):
            nodes, quads = self._rule_nodes.get(statement, []), []
        else:
            quads = list(self._quads(statement))
            nodes = list(dict.fromkeys(self._annotations(statement, quads)))
        if used is not None and len(nodes) > 1:
            nodes = [x for x in nodes if x in used or not self._is_uncertain(x)]
        found = [source for node in nodes for source in self.of_node(node)]
        named = {source.graph for source in found}
        for quad in quads:
            blank = next((x for x in quad.triple if isinstance(x, BlankNode)), None)
            source = self._placed(quad.graph_name, blank, ())
            found += [source] * (source.graph not in named)
        return tuple(sorted({*found} - {Source()}, key=repr))

    def _is_uncertain(self, node: Any) -> bool:
        return node in self._knowledge.choices or node in self._believed

    @cached_property
    def _believed(self) -> set[Any]:
        return {belief.node for belief in self._knowledge.beliefs}

    def _quads(self, statement: Atom | Axiom) -> Iterator[Any]:
        if isinstance(statement, Axiom):
            yield from self._knowledge.axiom_quads.get(statement, ())
            return
        for subject, predicate, target in _triples(statement):
            spelt = target if isinstance(target, NamedNode | BlankNode) else None
            quads = self._source.with_predicate(predicate, subject, spelt)
            yield from (quad for quad in quads if value(quad.object) == target)

    def _annotations(self, statement: Atom | Axiom, quads: list[Any]) -> Iterator[Any]:
        triples = [quad.triple for quad in quads]
        triples += (Triple(*x) for x in (_triples(statement) if type(statement) is Atom else ()))
        for triple in dict.fromkeys(triples):
            yield from (
                x.subject for x in self._source.with_predicate(vocabulary.REIFIES, None, triple)
            )
            yield from self._reifications(triple.subject).get(statement, ())
        for reason in self._knowledge.assertions.reasons(statement):
            choices = (x for x in events.parts(reason.condition) if isinstance(x, Choice))
            yield from (x.node for x in choices if self.meaning(x.node) == statement)

    def _read_reifications(self, subject: Any) -> dict[Meaning | None, list[Any]]:
        found: dict[Meaning | None, list[Any]] = {}
        for predicate in _SUBJECTS:
            for quad in self._source.with_predicate(predicate, None, subject):
                with suppress(Error):  # without a probability, it need not be well formed
                    found.setdefault(self.meaning(quad.subject), []).append(quad.subject)
        return found

    @cached_property
    def _files(self) -> dict[Any, str | None]:
        """The name of each loaded file, by its digest and by a graph that only it went into."""
        found: dict[Any, str | None] = {}
        for term in ("digest", "into"):
            for quad in self._source.with_predicate(NamedNode(PROB + term)):
                key: Any = quad.object
                key = key.value[: _DIGEST.stop - 1] if term == "digest" else key
                load: Any = quad.subject
                name = unquote(load.value.rpartition("#")[0].rpartition("/")[2])
                found[key] = name if found.get(key, name) == name else None
        return found

    def _placed(self, graph: Any, node: Any, provenance: Iterable[tuple[str, str]]) -> Source:
        file = self._files.get(node.value[_DIGEST]) if isinstance(node, BlankNode) else None
        name = None if isinstance(graph, DefaultGraph) else self.show(graph)
        return Source(name, file or self._files.get(graph), tuple(provenance))


def _triples(atom: Atom) -> list[tuple[Any, NamedNode, Any]]:
    predicate, args = atom
    if not predicate.is_named or not isinstance(args[0], NamedNode | BlankNode):
        return []
    if predicate.kind == CLASS:
        return [(args[0], vocabulary.TYPE, predicate.node)]
    ways = [args, args[::-1]] if predicate == SAME else [args]
    return [(x, predicate.node, y) for x, y in ways if isinstance(x, NamedNode | BlankNode)]
