"""Exact counting with binary decision diagrams, where free variables are quantified away."""

import contextvars
import operator
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import TypeVar

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from rdfprob.inference.circuit import FALSE, TRUE, Circuit
from rdfprob.inference.order import narrow_order
from rdfprob.inference.problem import MISS, NO, YES, Core, Edge, Masses, Network, Number
from rdfprob.model.budget import Budget, Exhausted, run_interruptibly

T = TypeVar("T")

SMALL = 1 << 16
NODE_BYTES = 100  # with its share of the tables
NODE_WORK = 5

# oxidd recurses once per variable, on the caller's stack.
_SHALLOW = 1000
_FRAME_BYTES = 1024

# Starting a manager takes longer than most problems do, so each thread keeps a small one.
_thread = threading.local()


class TooLarge(Exception):
    """The diagram outgrew the capacity that it was given."""


class _Builder:
    """Builds the diagrams of a circuit's literals. `levels` lists the variables, topmost first."""

    def __init__(self, levels: Sequence[object], capacity: int, budget: Budget) -> None:
        if capacity > SMALL or len(levels) > _SHALLOW:
            self.manager = BDDManager(capacity, capacity // 4, 1)
        else:
            if not hasattr(_thread, "manager"):
                _thread.manager = BDDManager(SMALL, SMALL // 4, 1)
            self.manager = _thread.manager
            if self.manager.approx_num_inner_nodes() > SMALL // 2:
                self.manager.gc()
        self.manager.add_vars(max(0, len(levels) - self.manager.num_vars()))
        self.levels = levels
        self._budget = budget
        self._built = {name: self.manager.var(level) for level, name in enumerate(levels)}
        self._built[TRUE] = self.manager.true()

    def __getitem__(self, name: object) -> BDDFunction:
        if isinstance(name, int) and name < 0:
            return ~self._built[-name]
        return self._built[name]

    def level(self, function: BDDFunction) -> int:
        level = function.node_level()
        return len(self.levels) if level is None else level

    def build(self, gates: dict[int, tuple[int, ...]], keep: Iterable[int]) -> None:
        uses = Counter(abs(x) for inputs in gates.values() for x in inputs)
        uses.update(map(abs, keep))
        for gate, inputs in gates.items():
            positive = self.fold([self._built[x] for x in inputs if x > 0])
            negated = [self._built[-x] for x in inputs if x < 0]
            if negated:
                positive = self.fold(negated, operator.or_).imp_strict(positive)
            self._built[gate] = positive
            for node in map(abs, inputs):
                uses[node] -= 1
                if not uses[node] and node in gates:
                    del self._built[node]

    def fold(
        self,
        parts: list[BDDFunction],
        join: Callable[[BDDFunction, BDDFunction], BDDFunction] = operator.and_,
    ) -> BDDFunction:
        """Join neighbours in rounds, since joining one by one is quadratic on a chain."""
        if len(parts) > 2:
            parts.sort(key=self.level)
        while len(parts) > 1:
            joined = []
            for left, right in zip(parts[::2], parts[1::2], strict=False):
                self._budget.spend(20)
                joined.append(join(left, right))
            parts = joined + parts[2 * len(joined) :]
        return parts[0] if parts else self.manager.true()

    def cube(self, names: Iterable[object]) -> BDDFunction:
        return self.fold([self._built[name] for name in names])

    def bottom_up(
        self,
        root: BDDFunction,
        values: dict[BDDFunction, T],
        combine: Callable[[int, T, T], T],
    ) -> T:
        """Fold a diagram by `combine(level, if true, if false)`. `values` holds the terminals."""
        stack = [root]
        while stack:
            node = stack[-1]
            if node in values:
                stack.pop()
                continue
            high, low = _cofactors(node)
            if high in values and low in values:
                values[stack.pop()] = combine(self.level(node), values[high], values[low])
                if len(values) % 1024 == 0:
                    self._budget.spend(1024 * 40)
            else:
                stack += (high, low)
        return values[root]


def _cofactors(node: BDDFunction) -> tuple[BDDFunction, BDDFunction]:
    cofactors = node.cofactors()
    assert cofactors is not None
    return cofactors


def _attempt(
    levels: Sequence[object], capacity: int, budget: Budget, task: Callable[[_Builder], T]
) -> T:
    def run() -> T:
        try:
            return task(_Builder(levels, capacity, budget))
        except DDMemoryError:
            pass
        budget.spend(NODE_WORK * capacity)
        raise TooLarge

    if len(levels) <= _SHALLOW:
        return run()
    context = contextvars.copy_context()  # carries the precision of Decimals
    return run_interruptibly(lambda: context.run(run), 2**20 * (16 + len(levels) // _FRAME_BYTES))


def count(core: Core, capacity: int, budget: Budget) -> Masses:
    """Weigh the total choices by the outcomes that their worlds allow."""
    problem, zero = core.problem, core.one * 0
    # With later variables on top, a gate that extends a chain adds one node.
    levels = core.variables[::-1]

    def combine(level: int, high: tuple[Number, Number], low: tuple[Number, Number]) -> Number:
        p, q = core.weights[levels[level]]
        return p * high[0] + q * low[0], p * high[1] + q * low[1]

    def task(builder: _Builder) -> Masses:
        builder.build(core.gates, problem.literals())
        free = builder.cube(x for x in levels if x not in core.weights)
        worlds = builder.fold([builder[x] for x in problem.constraints])
        goal, evidence = builder[problem.goal], builder[problem.evidence]
        yes, no, miss = (
            (worlds & outcome).exists(free)
            for outcome in (evidence & goal, goal.imp_strict(evidence), ~evidence)
        )
        values = {builder[TRUE]: (core.one, zero), builder[FALSE]: (zero, core.one)}

        def weigh(function: BDDFunction) -> Number:
            if function not in values and (complement := values.get(~function)):
                return complement[1]
            return builder.bottom_up(function, values, combine)[0]

        always_yes, always_no = (no | miss).imp_strict(yes), (yes | miss).imp_strict(no)
        no_world = ~(yes | no | miss)
        return Masses(*map(weigh, (always_yes, yes, no, always_no, no_world)), zero)  # type: ignore[call-arg]

    return _attempt(levels, capacity, budget, task)


def choice_without_world(core: Core, capacity: int, budget: Budget) -> list[int]:
    """Literals over chance variables that leave no world. There must be some."""
    levels = core.variables[::-1]

    def task(builder: _Builder) -> list[int]:
        builder.build(core.gates, core.problem.constraints)
        free = builder.cube(x for x in levels if x not in core.weights)
        node = builder.fold([builder[x] for x in core.problem.constraints]).exists(free)
        path = []
        while node.satisfiable():
            high, low = _cofactors(node)
            path.append(levels[builder.level(node)] * (1 if low.valid() else -1))
            node = high if low.valid() else low
        return path

    return _attempt(levels, capacity, budget, task)


def network(core: Core, capacity: int, budget: Budget) -> Network:
    """The worlds of each total choice, told apart only by their beliefs and their outcome."""
    problem = core.problem
    place = {variable: step for step, variable in enumerate(core.variables)}
    for gate, inputs in core.gates.items():
        place[gate] = max(place[abs(x)] for x in inputs)
    # Chance comes first, because the world is picked with the total choice known.
    chance = [x for x in reversed(core.variables) if x in core.weights]
    free = [x for x in core.variables if x not in core.weights]
    middle: list[tuple[float, object]] = [(place[x], x) for x in free]
    middle += [(place.get(abs(b.literal), 0) + 0.5, (i,)) for i, b in enumerate(problem.beliefs)]
    middle.sort(key=lambda entry: -entry[0])
    levels = [*chance, *(name for _, name in middle), "yes", "no"]

    def task(builder: _Builder) -> Network:
        builder.build(core.gates, problem.literals())
        goal, evidence = builder[problem.goal], builder[problem.evidence]
        parts = [builder[x] for x in problem.constraints]
        parts += [builder[i,].equiv(builder[b.literal]) for i, b in enumerate(problem.beliefs)]
        outcome = builder["yes"].equiv(evidence & goal) & builder["no"].equiv(evidence & ~goal)
        worlds = (builder.fold(parts) & outcome).exists(builder.cube(free))
        return _read_network(builder, worlds, [core.weights[x] for x in chance], budget)

    return _attempt(levels, capacity, budget, task)


def _read_network(
    builder: _Builder, root: BDDFunction, weights: list[tuple[Number, Number]], budget: Budget
) -> Network:
    layers: list[dict[BDDFunction, Decimal]] = [{} for _ in range(len(weights) + 1)]
    layers[min(builder.level(root), len(weights))][root] = Decimal(1)
    for level, weight in enumerate(weights):
        for node, mass in layers[level].items():
            budget.spend(50)
            for child, share in zip(_cofactors(node), weight, strict=True):
                layer = layers[min(builder.level(child), len(weights))]
                layer[child] = layer.get(child, 0) + mass * share
        layers[level].clear()
    entries = layers[-1]
    found = Network(no_world=entries.pop(builder[FALSE], Decimal(0)))
    found.supply = dict(enumerate(entries.values()))
    nodes = list(entries)
    numbers = {node: number for number, node in enumerate(nodes)}
    outcomes = {MISS: ~(builder["yes"] | builder["no"]), YES: builder["yes"], NO: builder["no"]}
    for number, node in enumerate(nodes):
        budget.spend(200)
        name = builder.levels[builder.level(node)]
        if not isinstance(name, tuple):
            allowed = [end for end, test in outcomes.items() if (node & test).satisfiable()]
            found.edges += [Edge(number, None, end) for end in allowed]
            continue
        for child, truth in zip(_cofactors(node), (True, False), strict=True):
            if child.satisfiable():
                if child not in numbers:
                    numbers[child] = len(nodes)
                    nodes.append(child)
                found.edges.append(Edge(number, numbers[child], None, ((name[0], truth),)))
    return found


def project(
    source: Circuit, literal: int, target: Circuit, kept: dict[int, int], budget: Budget
) -> int:
    """A literal of `target` that says: `literal` holds for some values of the other variables.

    `kept` maps the remaining variables of `source` to literals of `target`.
    """
    if abs(literal) == TRUE:
        return literal
    gates = {node: source.inputs[node] for node in source.cone([literal]) if source.inputs[node]}
    levels = narrow_order(gates, [abs(literal)])[::-1]

    def task(builder: _Builder) -> int:
        builder.build(gates, [literal])
        rest = builder[literal].exists(builder.cube(x for x in levels if x not in kept))
        return builder.bottom_up(
            rest,
            {builder[TRUE]: TRUE, builder[FALSE]: FALSE},
            lambda level, high, low: target.branch(kept[levels[level]], high, low),
        )

    return with_growing_capacity(lambda size: _attempt(levels, size, budget, task), budget)


def largest_capacity(budget: Budget) -> int:
    """One operation cannot be interrupted, so capacity is bounded by time as well as memory."""
    return int(min(budget.bytes / NODE_BYTES, max(SMALL, budget.seconds_left() * 2e6), 2**31))


def with_growing_capacity(method: Callable[[int], T], budget: Budget) -> T:
    capacity = SMALL
    while True:
        try:
            return method(capacity)
        except TooLarge:
            if capacity >= largest_capacity(budget):
                raise Exhausted("the search does not fit; raise timeout or memory_limit") from None
            capacity = min(8 * capacity, largest_capacity(budget))
