"""Plain annotations, which are most of a large knowledge base, read in bulk and kept compactly.

A reifier is plain if it reifies one assertion of a named class or an ordinary property, and has
one valid probability and no other part to play. All else is left to the general reader, and so is
every fault. The objects that the general reader would make are made here only when asked for.
"""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from pyoxigraph import Literal, NamedNode, Triple

from rdfprob.model import collector, options, vocabulary
from rdfprob.model.errors import InputError
from rdfprob.model.events import Choice
from rdfprob.model.probabilities import probability
from rdfprob.model.terms import PROB, SAME, Predicate, class_named, property_named
from rdfprob.model.values import canonical
from rdfprob.model.vocabulary import REIFIES, TYPE
from rdfprob.reading.other_systems import CERTAINTY
from rdfprob.reading.source import Index

Arguments = tuple[Any, ...]


class Chance(NamedTuple):
    """A probability, and the graph in which it is stated. Many annotations share one."""

    exact: Decimal
    rounded: float
    graph: Any


class PlainAnnotations:
    def __init__(self, index: Index, properties: Mapping[str, list[str]], others: set[Any]) -> None:
        """`others` has the nodes that are statement nodes in some other way."""
        self._index = index
        self.chances: dict[Any, Chance] = {}
        # The plain reifier of each assertion. Any further one is left to the general reader.
        self.tables: dict[Predicate, dict[Arguments, Any]] = {}
        # What the reifiers that are not plain reify.
        self.reified: dict[Any, list[Any]] = {}
        # The properties that stand on plain reifiers only.
        self.finished: set[str] = set()
        if not options.TUNING.plain_annotations:
            self.reified = index.table(REIFIES.value)
            return
        unusual = others | self._with_other_parts(properties)
        with collector.paused():
            candidates = self._read_numbers(properties["probability"], unusual)
            left = [node for node in unusual if candidates.pop(node, None)]
            count = len(candidates)
            self._read_triples(candidates)
        if not left and len(self.chances) == count:
            self.finished = {*properties["probability"]} - {
                *properties["lower"],
                *properties["upper"],
            }

    def _with_other_parts(self, properties: Mapping[str, list[str]]) -> set[Any]:
        index = self._index
        found = {*index.members(PROB + "Choice"), *index.members(PROB + "Conditional")}
        found.update(*index.table(PROB + "choice").values())
        terms = (PROB + term for term in ("when", "given", "then"))
        for iri in (*terms, CERTAINTY, *properties["lower"], *properties["upper"]):
            found.update(quad.subject for quad in index.source.with_predicate(NamedNode(iri)))
        return found

    def _read_numbers(self, properties: list[str], unusual: set[Any]) -> dict[Any, Chance]:
        """The probability of each node. One with a bad value, or several, is added to `unusual`."""
        found: dict[Any, Chance] = {}
        shared: dict[tuple[Any, Any], Chance] = {}
        for iri in properties:
            for quad in self._index.source.with_predicate(NamedNode(iri)):
                key = quad.object, quad.graph_name
                chance = shared.get(key)
                if chance is None:
                    try:
                        exact = probability(key[0])
                        chance = shared[key] = Chance(exact, float(exact), key[1])
                    except InputError:
                        chance = Chance(Decimal(0), 0.0, key[1])
                        unusual.add(quad.subject)
                if found.setdefault(quad.subject, chance) is not chance:
                    unusual.add(quad.subject)
        return found

    def _read_triples(self, candidates: dict[Any, Chance]) -> None:
        chances, rest = self.chances, self.reified
        of_class, of_property = _Tables(self.tables, 1), _Tables(self.tables, 2)
        for quad in self._index.source.with_predicate(REIFIES):
            node, triple = quad.subject, quad.object
            chance = candidates.pop(node, None)
            if chance is not None and type(triple) is Triple:
                verb, target = triple.predicate, triple.object
                args: Arguments
                if verb == TYPE:
                    table, args = of_class[target], (triple.subject,)
                else:
                    target = canonical(target) if type(target) is Literal else target
                    table, args = of_property[verb], (triple.subject, target)
                if table is not None and table.setdefault(args, node) is node:
                    chances[node] = chance
                    continue
            rest.setdefault(node, []).append(triple)
        for node, triples in rest.items():
            if len(triples) > 1:
                rest[node] = list(dict.fromkeys(triples))
        self._give_up({node for node in rest if node in chances})

    def _give_up(self, nodes: set[Any]) -> None:
        """These have turned out to reify something more."""
        if not nodes:
            return
        for node in nodes:
            del self.chances[node]
            self.reified[node] = self._index.values(node, REIFIES.value)
        for predicate, table in list(self.tables.items()):
            self.tables[predicate] = {args: x for args, x in table.items() if x not in nodes}


class _Tables(dict[Any, dict[Arguments, Any] | None]):
    """The table of each class or of each property, or None where OWL gives the name a meaning."""

    def __init__(self, tables: dict[Predicate, dict[Arguments, Any]], arity: int) -> None:
        self._tables = tables
        self._arity = arity

    def __missing__(self, name: Any) -> dict[Arguments, Any] | None:
        table = None
        if isinstance(name, NamedNode):
            iri = name.value
            if self._arity == 2:
                if vocabulary.is_data_property(iri) and iri != SAME.name:
                    table = self._tables[property_named(iri)] = {}
            elif iri not in vocabulary.RESERVED_CLASSES and iri not in vocabulary.TOP_CLASSES:
                table = self._tables[class_named(iri)] = {}
        self[name] = table
        return table


class Choices(Mapping[Any, Choice]):
    """The choice of each node. There is one object for it, since choices go by identity."""

    def __init__(self, plain: PlainAnnotations) -> None:
        self._chances = plain.chances
        self._plain: dict[Any, Choice] = {}
        self.general: dict[Any, Choice] = {}

    def __getitem__(self, node: Any) -> Choice:
        found = self.general.get(node) or self._plain.get(node)
        if found is None:
            found = self._plain[node] = Choice(node, self._chances[node].exact)
        return found

    def __iter__(self) -> Iterator[Any]:
        yield from self.general
        yield from self._chances

    def __len__(self) -> int:
        return len(self.general) + len(self._chances)
