"""Property paths, as reachability in the product of the graph and the path's automaton."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from rdfprob.answers.algebra import Link, Path, may_be_empty
from rdfprob.answers.lineage import Lineage
from rdfprob.answers.matching import Graph, Some
from rdfprob.inference.circuit import TRUE
from rdfprob.model.graphs import components, reachable
from rdfprob.model.interruption import stop_if_cancelled, stoppable


class _State(NamedTuple):
    ahead: frozenset[int]  # the links that may come next
    accepts: bool


# A node of the graph, and how far along the path it is.
_Place = tuple[Any, _State]


class _Automaton:
    """Glushkov's. Links after which the same can happen lead to one state."""

    def __init__(self, path: Path) -> None:
        self.links: list[Link] = []
        self._follow: dict[int, set[int]] = defaultdict(set)
        first, last = self._ends(path)
        self.start = _State(frozenset(first), may_be_empty(path))
        self.after = [_State(frozenset(self._follow[x]), x in last) for x in range(len(self.links))]

    def _ends(self, path: Path) -> tuple[set[int], set[int]]:
        if isinstance(path, Link):
            self.links.append(path)
            return {len(self.links) - 1}, {len(self.links) - 1}
        first: set[int] = set()
        last: set[int] = set()
        at_start = True
        for part in path.parts:
            begins, ends = self._ends(part)
            if path.operator == "/":
                self._connect(last, begins)
                first |= begins if at_start else set()
                last = ends | (last if may_be_empty(part) else set())
                at_start &= may_be_empty(part)
            else:
                first, last = first | begins, last | ends
        if path.operator in "*+":
            self._connect(last, first)
        return first, last

    def _connect(self, before: set[int], after: set[int]) -> None:
        for link in before:
            self._follow[link] |= after


class Walker:
    def __init__(self, graph: Graph, lineage: Lineage, path: Path) -> None:
        self._graph = graph
        self._lineage = lineage
        self._automaton = _Automaton(path)
        self._steps: dict[_Place, list[tuple[_Place, int]]] = {}

    def pairs(self, starts: Some, occur: bool) -> Iterator[tuple[Any, Any, int]]:
        """The ends of the walks from some nodes. `occur` says that those are in every graph.

        As in Oxigraph, a walk of length zero needs a node that is in some triple.
        """
        start = self._automaton.start
        nodes: dict[Any, int] = {}
        if start.accepts:
            known = occur and starts is not None
            nodes = dict.fromkeys(starts or (), TRUE) if known else self._graph.nodes(starts)
            starts = nodes
        elif starts is None:
            firsts = (self._automaton.links[link] for link in start.ahead)
            starts = {node: None for link in firsts for node, _, _ in self._edges(link, None)}
        self._explore([(node, start) for node in starts])
        for source in starts:
            stop_if_cancelled()
            ends: dict[Any, list[int]] = defaultdict(list)
            for (node, state), literal in self._reached((source, start)).items():
                if state.accepts:
                    ends[node].append(literal)
            if source in nodes:
                ends[source] = [nodes[source]]
            yield from ((source, end, self._lineage.any_of(some)) for end, some in ends.items())

    def _edges(self, link: Link, sources: Some) -> Iterator[tuple[Any, Any, int]]:
        graph = self._graph
        verbs = [x for x in graph.verbs if (x in link.predicates) != link.negated]
        if link.inverted:
            return ((o, s, literal) for s, _, o, literal in graph.triples(None, verbs, sources))
        return ((s, o, literal) for s, _, o, literal in graph.triples(sources, verbs, None))

    def _explore(self, frontier: Collection[_Place]) -> None:
        """Fetches the steps from all that can be reached, a whole frontier at a time."""
        automaton, steps = self._automaton, self._steps
        while frontier:
            stop_if_cancelled()
            waiting: dict[int, dict[Any, list[_Place]]] = defaultdict(lambda: defaultdict(list))
            for place in frontier:
                steps[place] = []
                for link in place[1].ahead:
                    waiting[link][place[0]].append(place)
            found: dict[_Place, None] = {}
            for link, places in waiting.items():
                for source, target, literal in self._edges(automaton.links[link], places.keys()):
                    there = target, automaton.after[link]
                    found[there] = None
                    for place in places[source]:
                        steps[place].append((there, literal))
            frontier = [place for place in found if place not in steps]

    def _reached(self, origin: _Place) -> dict[_Place, int]:
        steps, lineage = self._steps, self._lineage
        certain = reachable([origin], lambda x: (y for y, literal in steps[x] if literal == TRUE))
        found = dict.fromkeys(certain, TRUE)
        parts = list(stoppable(components([origin], lambda x: (y for y, _ in steps[x]))))
        arrivals: dict[_Place, list[tuple[int, int]]] = defaultdict(list)
        for part in stoppable(reversed(parts)):
            doubtful = [place for place in part if place not in found]
            if len(doubtful) > 1:
                found.update((place, lineage.recursive()) for place in doubtful)
            # A lone doubtful place comes last, when all arrivals at it are known.
            for place in sorted(part, key=lambda x: x not in found):
                if place not in found:
                    found[place] = lineage.any_of(lineage.both(*x) for x in arrivals[place])
                for there, literal in steps[place]:
                    if there != place:
                        arrivals[there].append((found[place], literal))
            for place in doubtful if len(doubtful) > 1 else ():
                lineage.bodies[found[place]] = list(arrivals[place])
        return found
