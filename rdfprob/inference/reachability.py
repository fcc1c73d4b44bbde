"""Takes linear recursion out of a problem, and puts coins with the same joint law in its place.

The goal, the evidence and the constraints usually read few nodes of a large random graph. A
decision tree asks for these one by one, with a coin for each answer given the earlier ones. One
pass over the graph serves all nodes, so goals with the same evidence share their work.
"""

import math
from collections.abc import Generator, Mapping
from decimal import Decimal, localcontext
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from rdfprob.inference.circuit import FALSE, PRECISE, TRUE, Circuit, Cycle
from rdfprob.inference.closed_forms import Weights
from rdfprob.inference.decomposition import Decomposition, decompose, graph_of
from rdfprob.inference.problem import Problem
from rdfprob.inference.random_graph import RandomGraph, read_graph
from rdfprob.model import recording
from rdfprob.model.budget import Budget
from rdfprob.model.graphs import components, reachable

if TYPE_CHECKING:
    from rdfprob.inference.levels import Marginals

# The goal, the evidence, and that there is a world.
Roots = tuple[int, ...]

_MOST_QUESTIONS = 64
# The bound on rounding assumes the worst of every operation; real errors are far smaller.
_TOLERANCE = Decimal("1e-12")
_FIRST_DIGITS = 38
_WIDEST = 9
_CELL_BYTES, _CELL_WORK = 100, 0.1
_DECIMAL_BYTES = 500
# How often a pass goes over each table, and its work for a bag apart from that.
_VISITS, _BAG_WORK = 20, 1500


class _Question(NamedTuple):
    node: int
    if_reached: "_Question | Roots"
    if_not: "_Question | Roots"


@cache
def _weak_orders(size: int) -> int:
    return sum(math.comb(size, k) * _weak_orders(k) for k in range(size)) if size else 1


def _cells(size: int) -> int:
    return 4 * _weak_orders(size)


class _Counter:
    """The marginals of one graph, with as many digits as each question needs."""

    def __init__(self, graph: RandomGraph, decomposition: Decomposition) -> None:
        self.graph = graph
        self._decomposition = decomposition
        self._largest = _cells(1 + max(map(len, decomposition.bags.values())))
        self._passes: dict[frozenset[tuple[int, bool]], tuple[int, Marginals]] = {}

    def odds(
        self, node: int, given: Mapping[int, bool], budget: Budget
    ) -> Generator[float, None, list[Decimal] | None]:
        """The chances that the node is reached and is not, each together with `given`."""
        key = frozenset(given.items())
        digits, found = self._passes.get(key, (0, None))
        while True:
            if found is not None:
                odds = list(found.weights[node])
                doubtful = [i for i in (0, 1) if found.error > _TOLERANCE * odds[i]]
                if not any(self.graph.allows({**given, node: not i}) for i in doubtful):
                    return [Decimal(0) if i in doubtful else odds[i] for i in (0, 1)]
                digits = 2 * digits or _FIRST_DIGITS
            cell_bytes = _DECIMAL_BYTES + 2 * digits if digits else _CELL_BYTES
            # The messages are kept, and each is far smaller than its bag's table.
            if (self._largest + self._decomposition.cells / 8) * cell_bytes > budget.bytes / 2:
                return None
            cell_work = 1.5 + (digits / 100) ** 2 if digits else _CELL_WORK
            bags, cells = self._decomposition
            yield _VISITS * cells * cell_work + _BAG_WORK * len(bags)
            found = self._pass(given, digits, cell_work, budget)
            self._passes[key] = digits, found

    def _pass(
        self, given: Mapping[int, bool], digits: int, cell_work: float, budget: Budget
    ) -> "Marginals":
        from rdfprob.inference.levels import Levels

        with localcontext(PRECISE, prec=digits or _FIRST_DIGITS):
            absent = {
                arc: +missing if missing < present else 1 - present
                for arc, (present, missing) in self.graph.edges.items()
            }
            levels = Levels(self._decomposition.bags, absent, budget, cell_work, bool(digits))
            return levels.marginals(given)


class Reachability:
    def __init__(self, circuit: Circuit, weights: Weights) -> None:
        """The `weights` are Decimals."""
        self._circuit = circuit
        self._weights = weights
        self._counters: dict[frozenset[Cycle], _Counter | None] = {}

    def without_cycles(
        self, problem: Problem, budget: Budget
    ) -> Generator[float, None, Problem | None]:
        """Yields the work of each costly step before it takes it. None if this does not apply."""
        circuit = self._circuit
        nodes = reachable(
            map(abs, problem.literals()),
            lambda node: () if node in circuit.cycles else map(abs, circuit.inputs[node]),
        )
        budget.spend(10 * len(nodes))
        cycles = dict.fromkeys(circuit.cycles[x] for x in nodes if x in circuit.cycles)
        if not cycles:
            return None
        if frozenset(cycles) not in self._counters:
            yield 500 * sum(len(cycle.terms) for cycle in cycles)
            self._counters[frozenset(cycles)] = self._counter(list(cycles), budget)
        counter = self._counters[frozenset(cycles)]
        if counter is None:
            return None
        roots = problem.goal, problem.evidence, circuit.all_of(problem.constraints)
        tree = self._questions(roots, counter.graph, [_MOST_QUESTIONS], budget)
        if not isinstance(tree, _Question):
            return None
        found = yield from self._with_coins(tree, counter, {}, budget)
        if found is None:
            return None
        recording.route("counting", "levels")
        return Problem(found[0], found[1], circuit.conjuncts(found[2]))

    def _counter(self, cycles: list[Cycle], budget: Budget) -> _Counter | None:
        graph = read_graph(self._circuit, cycles, self._weights, budget)
        if graph is None:
            return None
        arcs = ([x for x in arc if x is not None] for arc in graph.edges)
        near = graph_of([*arcs, *([node] for node in graph.nodes.values())])
        # With its parts linked, each marginal is weighed by what is given in all of them.
        for one, other in pairwise([part[0] for part in components(near, near.__getitem__)]):
            near[one].add(other)
            near[other].add(one)
        found = decompose(near, _cells, _WIDEST, _VISITS * _CELL_WORK, budget)
        return found and _Counter(graph, found)

    def _questions(
        self, roots: Roots, graph: RandomGraph, left: list[int], budget: Budget
    ) -> _Question | Roots | None:
        """None if there are too many, or the roots depend on the edges in some other way."""
        circuit = self._circuit
        goal, evidence, world = roots
        roots = (goal if FALSE not in (evidence, world) else FALSE), evidence, world

        def below(node: int) -> list[int]:
            is_node = node in graph.nodes or -node in graph.nodes
            return [] if is_node else [abs(x) for x in circuit.inputs[node]]

        # The goal comes last, since the answers before it are the same for all goals.
        top: dict[int, None] = {}
        for root in reversed(roots):
            top |= reachable([abs(root)], below)
        budget.spend(100 + 60 * len(top))
        asked = [x for node in top for x in (node, -node) if x in graph.nodes]
        if not graph.variables.isdisjoint(top.keys() - map(abs, asked)):
            return None
        if not asked:
            return roots
        left[0] -= 1
        if left[0] < 0:
            return None
        node, branches = graph.nodes[asked[0]], []
        for truth in (TRUE, FALSE):
            values = {x: truth for x in asked if graph.nodes[x] == node}
            values |= {-x: -truth for x in values}
            for gate in sorted(top):
                if not values.keys().isdisjoint(below(gate)):
                    values[gate] = circuit.all_of([values.get(x, x) for x in circuit.inputs[gate]])
                    values[-gate] = -values[gate]
            branch = self._questions(tuple(values.get(x, x) for x in roots), graph, left, budget)
            if branch is None:
                return None
            branches.append(branch)
        return _Question(node, *branches)

    def _with_coins(
        self, tree: _Question | Roots, counter: _Counter, given: dict[int, bool], budget: Budget
    ) -> Generator[float, None, Roots | None]:
        if not isinstance(tree, _Question):
            return tree
        odds = yield from counter.odds(tree.node, given, budget)
        if odds is None:
            return None
        branches = []
        for truth, chance, branch in zip((True, False), odds, tree[1:], strict=True):
            if chance:
                roots = yield from self._with_coins(
                    branch, counter, {**given, tree.node: truth}, budget
                )
                if roots is None:
                    return None
                branches.append(roots)
        if len(branches) == 1:
            return branches[0]
        # The rarer side is the one that is stored, so that it keeps its digits.
        coin = self._circuit.chance(PRECISE.divide(min(odds), PRECISE.add(*odds)))
        coin = coin if odds[0] <= odds[1] else -coin
        return tuple(self._circuit.branch(coin, *pair) for pair in zip(*branches, strict=True))
