"""Reads linear recursion in a circuit as reachability in a graph with independent edges.

The two directions between a pair of nodes may depend on each other, as in an undirected graph,
because no order of levels has both of them lead upwards.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import count

from rdfprob.inference.circuit import CHANCE, TRUE, Circuit, Cycle
from rdfprob.inference.closed_forms import Weights
from rdfprob.model.budget import Budget
from rdfprob.model.graphs import reachable

# From a node, or from the source, which is None.
Arc = tuple[int | None, int]


@dataclass(frozen=True)
class RandomGraph:
    edges: dict[Arc, tuple[Decimal, Decimal]]  # the chances of being present and missing
    nodes: dict[int, int]  # for a literal, the node that is reached just when it holds
    variables: set[int]

    def allows(self, reached: Mapping[int, bool]) -> bool:
        """Whether it can happen that of these nodes just the ones marked true are reached."""
        heads: dict[int | None, list[int | None]] = defaultdict(list)
        certain: dict[int | None, list[int | None]] = defaultdict(list)
        for (tail, head), (_, missing) in self.edges.items():
            heads[tail].append(head)
            if not missing:
                certain[head].append(tail)
        missed: list[int | None] = [x for x in reached if not reached[x]]
        cut_off = reachable(missed, certain.__getitem__)
        most = reachable([None], lambda tail: (x for x in heads[tail] if x not in cut_off))
        return None not in cut_off and all(x in most for x in reached if reached[x])


def read_graph(
    circuit: Circuit, cycles: Iterable[Cycle], weights: Weights, budget: Budget
) -> RandomGraph | None:
    """The cycles and all that feeds them, or None if that is no such graph."""
    return _Reader(circuit, budget).read(list(cycles), weights)


class _Reader:
    def __init__(self, circuit: Circuit, budget: Budget) -> None:
        self._circuit = circuit
        self._budget = budget
        self._numbers = count()
        self._nodes: dict[int, int] = {}
        self._arcs: dict[Arc, list[int]] = defaultdict(list)
        self._uses: Counter[int] = Counter()
        # Gates with something below them that is used twice, or is solved by a cycle.
        self._joined: set[int] = set()
        self._unread: list[int] = []

    def read(self, cycles: list[Cycle], weights: Weights) -> RandomGraph | None:
        cycles = self._survey(cycles)
        places = [{unknown: next(self._numbers) for unknown in x.values} for x in cycles]
        for cycle, place in zip(cycles, places, strict=True):
            self._nodes.update((x, place[y]) for y, x in cycle.values.items() if cycle.solves(x))
        for cycle, place in zip(cycles, places, strict=True):
            for (tail, head), literal in cycle.terms.items():
                if tail is None:
                    self._add_reason(place[head], literal)
                else:
                    self._arcs[place[tail], place[head]].append(literal)
        for literal in self._unread:
            if not self._define(literal):
                return None
        # A value that is older than its cycle has been defined by what is below it, if at all.
        for cycle, place in zip(cycles, places, strict=True):
            for unknown, literal in cycle.values.items():
                if abs(literal) != TRUE:
                    self._nodes.setdefault(literal, place[unknown])
        return self._weighed(weights)

    def _survey(self, cycles: list[Cycle]) -> list[Cycle]:
        """Finds what is shared upstream, and returns the cycles with those that are upstream."""
        circuit, found = self._circuit, dict.fromkeys(cycles)

        def sources(cycle: Cycle) -> Iterator[int]:
            return (abs(x) for (tail, _), x in cycle.terms.items() if tail is None)

        stack = [node for cycle in cycles for node in sources(cycle)]
        while stack:
            node = stack.pop()
            self._uses[node] += 1
            cycle = circuit.cycles.get(node)
            if cycle is None and self._uses[node] == 1:
                stack += map(abs, circuit.inputs[node])
            elif cycle is not None and cycle not in found:
                found[cycle] = None
                stack += sources(cycle)
        self._budget.spend(30 * len(self._uses))
        for node in sorted(self._uses):
            if node in circuit.cycles or not all(map(self._is_private, circuit.inputs[node])):
                self._joined.add(node)
        return list(found)

    def _is_private(self, literal: int) -> bool:
        node = abs(literal)
        return node == TRUE or (self._uses[node] == 1 and node not in self._joined)

    def _node(self, literal: int) -> int:
        if literal not in self._nodes:
            self._nodes[literal] = next(self._numbers)
            self._unread.append(literal)
        return self._nodes[literal]

    def _add_reason(self, head: int, literal: int) -> None:
        if self._is_private(literal):
            self._arcs[None, head].append(literal)
        else:
            self._arcs[self._node(literal), head].append(TRUE)

    def _define(self, literal: int) -> bool:
        node, inputs = self._nodes[literal], self._circuit.inputs[abs(literal)]
        if abs(literal) in self._circuit.cycles:
            return False  # it is negated
        if abs(literal) not in self._joined:
            self._arcs[None, node].append(literal)
        elif literal < 0:
            for reason in inputs:
                self._add_reason(node, -reason)
        else:
            tail, *others = (x for x in inputs if not self._is_private(x))
            if others:
                return False
            edge = self._circuit.all_of(x for x in inputs if x != tail)
            self._arcs[self._node(tail), node].append(edge)
        return True

    def _weighed(self, weights: Weights) -> RandomGraph | None:
        circuit, edges = self._circuit, {}
        owners: dict[int, frozenset[int | None]] = {}
        for arc, literals in self._arcs.items():
            literal, pair = circuit.any_of(literals), frozenset(arc)
            if circuit.kinds[abs(literal)] & ~CHANCE or not weights.weigh_tree(literal):
                return None
            cone = circuit.cone([literal])
            self._budget.spend(100 + 30 * len(cone))
            if any(owners.setdefault(x, pair) != pair for x in cone if not circuit.inputs[x]):
                return None
            edges[arc] = weights.of(literal)
        return RandomGraph(edges, self._nodes, set(owners))
