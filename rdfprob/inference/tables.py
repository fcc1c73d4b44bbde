"""Exact counting by bucket elimination (Dechter) on dense numpy tables.

The circuit is read as a Bayesian network, so it may have no free variable. The cost follows its
treewidth, where that of the sweep and the diagrams follows its pathwidth, and it is known before
the start. Nothing is subtracted, so a rare event keeps its relative precision.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Any

from rdfprob.inference.circuit import TRUE
from rdfprob.inference.decomposition import decompose, graph_of
from rdfprob.inference.problem import Core, Number, Outcomes
from rdfprob.model.budget import Budget

if TYPE_CHECKING:
    from numpy.typing import NDArray

    # A table's nodes, in the order of its axes, and its cells.
    Factor = tuple[list[int], NDArray[Any]]

# One numpy call cannot be stopped, and on a table of this many axes it takes under a second.
_WIDEST, _WIDEST_PRECISE = 26, 20
_BAG_WORK = 300
# With the operands and the copies that a product makes.
_CELL_BYTES, _PRECISE_CELL_BYTES = 24, 800
_CELL_WORK, _PRECISE_CELL_WORK = 0.1, 10


@dataclass(frozen=True)
class Tables:
    core: Core
    gates: dict[int, tuple[int, ...]]  # of at most two inputs
    # The literals of having a world, of the evidence and of the goal.
    asked: tuple[int, int, int]
    order: list[int]
    cell_work: float
    work: float

    def count(self, budget: Budget) -> Outcomes:
        import numpy as np

        one, zero = self.core.one, self.core.one * 0
        kept = sorted({*map(abs, self.asked)})
        rank = {x: i for i, x in enumerate([*(x for x in self.order if x not in kept), *kept])}
        buckets: dict[int, list[Factor]] = defaultdict(list)
        last = len(rank) - len(kept)

        def add(nodes: list[int], cells: "NDArray[Any]") -> None:
            buckets[min(rank[nodes[0]], last)].append((nodes, cells))

        if TRUE in rank:
            add([TRUE], np.array([zero, one]))
        for variable, (true, false) in self.core.weights.items():
            add([variable], np.array([false, true]))
        for gate, inputs in self.gates.items():
            nodes = sorted({gate, *map(abs, inputs)}, key=rank.__getitem__)
            cells = np.full((2,) * len(nodes), zero)
            for index in np.ndindex(cells.shape):
                value = dict(zip(nodes, index, strict=True))
                if value[gate] == all(value[abs(x)] == (x > 0) for x in inputs):
                    cells[index] = one
            add(nodes, cells)
        for place in range(last):
            nodes, cells = self._product(buckets.pop(place), rank, budget)
            add(nodes[1:], cells[0] + cells[1])
        nodes, cells = self._product(buckets[last], rank, budget)
        masses: dict[frozenset[tuple[bool, ...]], Number] = defaultdict(lambda: zero)
        for index in np.ndindex(cells.shape):
            world, *values = (index[nodes.index(abs(x))] == (x > 0) for x in self.asked)
            masses[frozenset([tuple(values)] if world else [])] += cells.item(index)
        return Outcomes(dict(masses), zero)

    def _product(self, factors: "list[Factor]", rank: dict[int, int], budget: Budget) -> "Factor":
        factors.sort(key=lambda factor: -len(factor[0]))
        nodes, cells = factors.pop()
        while factors:
            others, more = factors.pop()
            mine, theirs = set(nodes), set(others)
            nodes = sorted(mine | theirs, key=rank.__getitem__)
            budget.spend(_BAG_WORK // 2 + int(self.cell_work * 2 ** len(nodes) / 2))
            cells = cells.reshape([1 + (x in mine) for x in nodes])
            cells = cells * more.reshape([1 + (x in theirs) for x in nodes])
        return nodes, cells


def plan_tables(core: Core, budget: Budget) -> Tables | None:
    """None if the core has free variables, or the tables would not fit."""
    if len(core.weights) < len(core.variables):
        return None
    # When each node is known, and when it is last needed, as the variables are set in order.
    known = {TRUE: 0} | {variable: step for step, variable in enumerate(core.variables)}
    needed = known.copy()
    gates: dict[int, tuple[int, ...]] = {}
    fresh = count(max([*known, *core.gates]) + 1)

    def chain(gate: int, inputs: Sequence[int]) -> int:
        first, *rest = sorted(inputs, key=lambda x: known[abs(x)])
        for place, literal in enumerate(rest, 1):
            link = gate if place == len(rest) else next(fresh)
            gates[link] = first, literal
            known[link] = needed[link] = known[abs(literal)]
            for node in (abs(first), abs(literal)):
                needed[node] = max(needed[node], known[link])
            first = link
        return first

    for gate, inputs in core.gates.items():
        chain(gate, inputs)
    problem = core.problem
    asked = chain(next(fresh), problem.constraints or [TRUE]), problem.evidence, problem.goal
    budget.spend(60 * len(gates))
    graph = graph_of([gate, *map(abs, inputs)] for gate, inputs in gates.items())
    graph |= {variable: set() for variable in core.variables if variable not in graph}
    # The asked nodes stay to the end, so each may be one more axis of any table.
    kept = {*map(abs, asked)}
    graph = {node: near - kept for node, near in graph.items() if node not in kept}
    extra = len(kept - {TRUE})
    precise = not isinstance(core.one, float)
    fitting = budget.bytes / 2 / (_PRECISE_CELL_BYTES if precise else _CELL_BYTES)
    widest = int(min(fitting, 2 ** (_WIDEST_PRECISE if precise else _WIDEST))).bit_length() - 1
    cell_work = _PRECISE_CELL_WORK if precise else _CELL_WORK
    found = decompose(
        graph, lambda size: 1 << size, widest - extra, cell_work, budget, needed.__getitem__
    )
    if found is None:
        return None
    work = found.cells * cell_work * max(extra, 1) + _BAG_WORK * len(graph)
    return Tables(core, gates, asked, list(found.bags), cell_work, work)
