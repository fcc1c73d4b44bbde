"""Closes the certain class and property hierarchy with owlrl.

Certain inclusions are rules that copy one predicate into another. `∃R` and `∃R⁻` already have
names at this point, and `R⁻` gets one here, so owlrl's schema rules see the whole DL-Lite
hierarchy. Each predicate then reads directly from everything below it. That skips the classes in
between, and leaves no cycle where classes are equivalent or properties are inverse.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from rdfprob.grounding.definitions import copied
from rdfprob.model import options, recording
from rdfprob.model.graphs import components, reachable
from rdfprob.model.rules import STATED, Rule, rule
from rdfprob.model.terms import Atom, Predicate
from rdfprob.ontology.signature import CONCEPT, columns

# A predicate, and whether its arguments are swapped.
_Node = tuple[Predicate, bool]


class Hierarchy:
    """Hands out the rules of each predicate, closing a part of the hierarchy on first use."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        # What a rule guesses stays whole: it is minimised against all that makes it true.
        whole = {head.predicate for x in rules if x.heads[1:] or x.choice for head in x.heads}
        self._own: dict[Predicate, list[Rule]] = defaultdict(list)
        self._copies: dict[Predicate, list[Rule]] = defaultdict(list)
        self._sources: dict[Predicate, list[tuple[Predicate, bool]]] = defaultdict(list)
        for found in rules:
            copy = copied(found)
            if copy and copy[1] not in whole and all(map(_in_schema, copy[:2])):
                self._copies[copy[1]].append(found)
                self._sources[copy[1]].append((copy[0], copy[2]))
            else:
                self._own[found.heads[0].predicate].append(found)

    def rules_for(self, predicate: Predicate) -> list[Rule]:
        """The rules whose first head has this predicate."""
        if predicate.kind == "own":
            assert isinstance(predicate.name, Predicate)
            return [
                Rule((Atom(predicate, x.heads[0].args),), x.body, origin=x.origin)
                for x in self._own[predicate.name]
            ]
        if predicate not in self._sources:
            return self._own.get(predicate, [])
        below = self._below(predicate)
        recording.route("closing", "rules" if below is None else "owlrl")
        if below is None:
            return self._copies[predicate] + self._own.get(predicate, [])
        args = columns(predicate.arity)
        return [
            rule(predicate(*args), own(*(args[::-1] if swapped else args)))
            for source, swapped in below
            if (own := self._own_part(source))
        ]

    def _own_part(self, predicate: Predicate) -> Predicate | None:
        """The atoms of a predicate that do not come from below it."""
        if predicate not in self._sources:
            return predicate
        own = self._own.get(predicate, [])
        if len(own) == 1 and (copy := copied(own[0])) and copy[0].kind == STATED:
            return copy[0]
        return Predicate("own", predicate, predicate.arity) if own else None

    @recording.staged("closing")
    def _below(self, predicate: Predicate) -> list[_Node] | None:
        """All that is included in a predicate, or None if closing would not pay."""

        def sources(node: _Node) -> list[_Node]:
            return [(p, swapped != node[1]) for p, swapped in self._sources.get(node[0], ())]

        limit, size = options.TUNING.owlrl_cost, 0

        def counted_sources(node: _Node) -> list[_Node]:
            nonlocal size
            size += 1
            return sources(node) if size <= limit**0.5 * 3 else []

        nodes = list(reachable([(predicate, False)], counted_sources))
        if len(nodes) > limit**0.5 * 3:
            return None
        depth: dict[_Node, int] = {}
        for cycle in components(nodes, sources):
            under = max((depth.get(x, 0) for node in cycle for x in sources(node)), default=0)
            depth.update(dict.fromkeys(cycle, under + len(cycle)))
        # owlrl's time grows with the size of the closure, times the depth again for the joins.
        longest = depth[nodes[0]]
        if len(nodes) * longest**2 > limit or longest < 2 or (longest == 2 and len(nodes) > 2):
            return None
        if longest == 2 and nodes[0] not in sources(nodes[1]):
            return None
        number = {node: place for place, node in enumerate(nodes)}
        edges = tuple((number[x], number[node]) for node in nodes for x in sources(node))
        return [nodes[place] for place in _included_in_first(edges, predicate.arity)]


def _in_schema(predicate: Predicate) -> bool:
    return predicate.is_named or predicate.kind == CONCEPT


@lru_cache(maxsize=256)
def _included_in_first(edges: tuple[tuple[int, int], ...], arity: int) -> list[int]:
    from owlrl import OWLRL_Semantics
    from rdflib import RDFS, Graph, URIRef

    class SchemaRules(OWLRL_Semantics):  # type: ignore[misc]
        """The other rules of OWL 2 RL are about data, which owlrl never sees."""

        def one_time_rules(self) -> None:
            pass

        def rules(self, triple: object, cycle: int) -> None:
            self._schema_vocabulary(triple, cycle)

    recording.size("closing", "inclusions", len(edges))
    within = RDFS.subClassOf if arity == 1 else RDFS.subPropertyOf
    graph = Graph(bind_namespaces="none")
    for smaller, larger in edges:
        graph.add((URIRef(f"n:{smaller}"), within, URIRef(f"n:{larger}")))
    SchemaRules(graph, False, False).closure()
    return sorted({0, *(int(str(node)[2:]) for node in graph.subjects(within, URIRef("n:0")))})
