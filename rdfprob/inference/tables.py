"""Exact counting by bucket elimination (Dechter) on dense numpy tables.

The circuit is read as a Bayesian network, so it may have no free variable. The cost follows its
treewidth, where that of the sweep and the diagrams follows its pathwidth, and it is known before
the start. Nothing is subtracted, so a rare event keeps its relative precision.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import TYPE_CHECKING, Any

from rdfprob.inference.circuit import TRUE
from rdfprob.inference.decomposition import Decomposition, decompose, graph_of
from rdfprob.inference.order import Gates
from rdfprob.inference.problem import Core, Number, Outcomes
from rdfprob.model import recording
from rdfprob.model.budget import Budget

if TYPE_CHECKING:
    from numpy.typing import NDArray

    # A table's nodes, in the order of its axes, and its cells.
    Factor = tuple[list[int], NDArray[Any]]

# One numpy call cannot be stopped, and on a table of this many axes it takes under a second.
_WIDEST, _WIDEST_PRECISE = 26, 20
_WIDE = 4  # inputs
_BAG_WORK, _PRODUCT_WORK = 300, 150
# With the operands and the copies that a product makes.
_CELL_BYTES, _PRECISE_CELL_BYTES = 24, 800
_CELL_WORK, _PRECISE_CELL_WORK = 0.04, 10


@dataclass(frozen=True)
class Tables:
    core: Core
    gates: dict[int, tuple[int, int]]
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
            buckets[min(last, *map(rank.__getitem__, nodes))].append((nodes, cells))

        if TRUE in rank:
            add([TRUE], np.array([zero, one]))
        for variable, (true, false) in self.core.weights.items():
            add([variable], np.array([false, true]))
        for gate, inputs in self.gates.items():
            nodes = list({gate, *map(abs, inputs)})
            cells = np.full((2,) * len(nodes), zero)
            for index in np.ndindex(cells.shape):
                value = dict(zip(nodes, index, strict=True))
                if value[gate] == all(value[abs(x)] == (x > 0) for x in inputs):
                    cells[index] = one
            add(nodes, cells)
        for place, node in enumerate(recording.tracked(list(rank)[:last], "tables")):
            add(*self._product(buckets.pop(place), node, budget))
        nodes, cells = self._product(buckets[last], None, budget)
        masses: dict[frozenset[tuple[bool, ...]], Number] = defaultdict(lambda: zero)
        for index in np.ndindex(cells.shape):
            world, *values = (index[nodes.index(abs(x))] == (x > 0) for x in self.asked)
            masses[frozenset([tuple(values)] if world else [])] += cells.item(index)
        return Outcomes(dict(masses), zero)

    def _product(self, factors: "list[Factor]", summed: int | None, budget: Budget) -> "Factor":
        nodes, cells = factors[0]
        if len(factors) == 1 and summed is not None:
            budget.spend(_PRODUCT_WORK + int(self.cell_work * cells.size))
            return [x for x in nodes if x != summed], cells.sum(nodes.index(summed))
        factors.sort(key=lambda factor: -len(factor[0]))
        product = factors.pop()
        while factors:
            other = factors.pop()
            budget.spend(_PRODUCT_WORK + int(self.cell_work * 2 ** len({*product[0], *other[0]})))
            product = _contract(product, other, [] if factors or summed is None else [summed])
        return product


def _contract(small: "Factor", large: "Factor", summed: list[int]) -> "Factor":
    """As a product of matrices, since numpy is slow to broadcast over many short axes."""
    shared = [x for x in large[0] if x in small[0] and x not in summed]
    rows = [x for x in small[0] if x not in large[0]]
    columns = [x for x in large[0] if x not in small[0]]

    def stacked(factor: "Factor", *groups: list[int]) -> "NDArray[Any]":
        nodes, cells = factor
        moved = cells.transpose([nodes.index(x) for group in groups for x in group])
        return moved.reshape([1 << len(group) for group in groups])

    left, right = stacked(small, shared, rows, summed), stacked(large, shared, summed, columns)
    nodes = shared + rows + columns
    return nodes, (left @ right if summed else left * right).reshape((2,) * len(nodes))


def plan_tables(core: Core, budget: Budget) -> Tables | None:
    """None if the core has free variables, or the tables would not fit."""
    if len(core.weights) < len(core.variables):
        return None
    before, best = budget.spent, None
    most = max(len(inputs) for inputs in (*core.gates.values(), core.problem.constraints))
    if most >= _WIDE:
        best = _Planner(core, budget).plan(_WIDE)
    if best is None or best.work > 4 * (budget.spent - before):
        other = _Planner(core, budget).plan(most + 1)
        best = other if best is None or (other and other.work < best.work) else best
    return best


def _cells(axes: int) -> int:
    return 1 << axes


class _Planner:
    """Splits gates into links of two inputs, and finds an order in which to eliminate the nodes."""

    def __init__(self, core: Core, budget: Budget) -> None:
        self._core = core
        self._budget = budget
        self._links: dict[int, tuple[int, int]] = {}
        # When each node is known, and when it is last needed, as the variables are set in order.
        self._known = {TRUE: 0} | {variable: step for step, variable in enumerate(core.variables)}
        self._needed: dict[int, float] = dict(self._known)
        self._fresh = count(max([*self._known, *core.gates]) + 1)
        precise = not isinstance(core.one, float)
        self._cell_work = _PRECISE_CELL_WORK if precise else _CELL_WORK
        fitting = budget.bytes / 2 / (_PRECISE_CELL_BYTES if precise else _CELL_BYTES)
        most = 2 ** (_WIDEST_PRECISE if precise else _WIDEST)
        self._widest = int(min(fitting, most)).bit_length() - 1

    def plan(self, wide: int) -> Tables | None:
        """Gates with at least `wide` inputs are split only once a decomposition is known."""
        problem, known = self._core.problem, self._known
        gates, world = dict(self._core.gates), next(iter(problem.constraints), TRUE)
        if len(problem.constraints) > 1:
            world = next(self._fresh)
            gates[world] = tuple(problem.constraints)
        asked = world, problem.evidence, problem.goal
        gates = self._multiplied_out(gates, asked, wide)
        for gate, inputs in gates.items():
            self._needed[gate] = known[gate] = max(known[abs(x)] for x in inputs)
            if len(inputs) < wide:
                self._chain(sorted(inputs, key=lambda x: known[abs(x)]), gate)
        # The asked nodes stay to the end, so each may be one more axis of any table.
        kept = {*map(abs, asked)}
        whole = {gate: inputs for gate, inputs in gates.items() if len(inputs) >= wide}
        found = self._decompose(kept, whole)
        if found and whole:
            self._gather(whole, found)
            found = self._decompose(kept, {})
        if found is None:
            return None
        work = found.cells * self._cell_work * max(1, len(kept - {TRUE})) + _BAG_WORK * len(
            found.bags
        )
        return Tables(self._core, self._links, asked, list(found.bags), self._cell_work, work)

    def _multiplied_out(self, gates: Gates, asked: Sequence[int], wide: int) -> Gates:
        """x ∨ (a ∧ (b ∨ c)) as x ∨ (a ∧ b) ∨ (a ∧ c), which needs one running total and not two."""
        uses = Counter(abs(x) for inputs in (asked, *gates.values()) for x in inputs)
        flat: Gates = {}

        def is_own_disjunction(literal: int, least: int) -> bool:
            return uses[-literal] == 1 and len(flat.get(-literal, ())) >= least

        for gate, inputs in gates.items():
            spread = []
            for literal in inputs:
                term = flat[-literal] if is_own_disjunction(literal, 2) else ()
                inner = next((x for x in term if is_own_disjunction(x, wide)), None)
                if inner is None or len(inputs) < wide or len(term) >= wide:
                    spread.append(literal)
                    continue
                factor = [x for x in flat.pop(-literal) if x != inner]
                for other in flat.pop(-inner):
                    flat[fresh := next(self._fresh)] = (*factor, -other)
                    spread.append(-fresh)
            flat[gate] = tuple(spread)
        return flat

    def _chain(self, inputs: Sequence[int], gate: int | None = None) -> int:
        first, *rest = inputs
        for place, literal in enumerate(rest, 1):
            link = gate if gate and place == len(rest) else next(self._fresh)
            self._links[link] = first, literal
            step = max(self._known[abs(first)], self._known[abs(literal)])
            self._needed[link] = self._known[link] = step
            for node in (abs(first), abs(literal)):
                self._needed[node] = max(self._needed[node], step)
            first = link
        return first

    def _decompose(self, kept: set[int], whole: Gates) -> Decomposition | None:
        self._budget.spend(60 * len(self._known))
        cliques = [[link, *map(abs, inputs)] for link, inputs in self._links.items()]
        cliques += ([gate, abs(x)] for gate, inputs in whole.items() for x in inputs)
        cliques += ([node] for node in self._known if node != TRUE)
        graph = graph_of([x for x in clique if x not in kept] for clique in cliques)
        widest, sweep = self._widest - len(kept - {TRUE}), self._needed.__getitem__
        return decompose(graph, _cells, widest, self._cell_work, self._budget, sweep)

    def _gather(self, gates: Gates, found: Decomposition) -> None:
        """A wide gate is a running total. Passed from bag to bag, it takes the gate's own axis."""
        rank = {node: place for place, node in enumerate(found.bags)}
        waiting: dict[int | None, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for gate, inputs in gates.items():
            for literal in inputs:
                ends = (x for x in (abs(literal), gate) if x in rank)
                waiting[min(ends, key=rank.__getitem__, default=None)][gate].append(literal)
        missing = {gate: len(inputs) - 1 for gate, inputs in gates.items()}
        ranks: dict[int, float] = dict(rank)
        for place, (node, near) in enumerate([*found.bags.items(), (None, set())]):
            here = waiting.pop(node, {})
            self._budget.spend(10 + 20 * len(here))
            for gate, literals in here.items():
                missing[gate] -= len(literals) - 1
                made = len(self._links)
                total = self._chain(literals, None if missing[gate] else gate)
                # An input or a total stays until it has been added to the next total.
                links = list(islice(reversed(self._links), len(self._links) - made))
                for age, link in enumerate(links):
                    for x in map(abs, self._links[link]):
                        ranks[x] = max(ranks.get(x, -1), place - 1 + 1 / (age + 2))
                if missing[gate]:
                    waiting[min(near, key=rank.__getitem__, default=None)][gate].append(total)
        self._needed = ranks
