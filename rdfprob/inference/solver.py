"""From a problem to ever better estimates of its bounds.

Closed forms count the independent parts. What remains goes to decision diagrams and to the sweep
in turns, each time with more room, until one of them is exact or the budget ends.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal, localcontext
from typing import NamedTuple, TypeVar

from rdfprob.inference import diagrams
from rdfprob.inference.bdd import Diagrams, TooLarge
from rdfprob.inference.circuit import CHANCE, PRECISE, TRUE, Circuit
from rdfprob.inference.closed_forms import Weights, frechet_bounds, modules
from rdfprob.inference.order import narrow_order, plain_order
from rdfprob.inference.problem import (
    MISS,
    NO,
    YES,
    Conflict,
    Core,
    Edge,
    Masses,
    Network,
    Number,
    Outcomes,
    Problem,
)
from rdfprob.model import options
from rdfprob.model.budget import Budget, Exhausted

T = TypeVar("T")

# Below this a float has lost digits to underflow, or soon will.
_TINY = 1e-250
# Dividing by less than this can bring such a float back into view.
_RARE = 1e-30
_GROWTH = 4
_SMALL_MODULE = 400
# Only the sweep has something to show for an unfinished turn, so it gets more of the time.
_DIAGRAM_HANDICAP = 2
# The sweep tracks this many beliefs. Leaving out the others can only widen the bounds.
_SWEPT_BELIEFS = 6


class Estimate(NamedTuple):
    """The tight lower bound is in [lower, lower_at_most]; the upper in [upper_at_least, upper]."""

    lower: float = 0.0
    upper: float = 1.0
    lower_at_most: float = 1.0
    upper_at_least: float = 0.0
    exact: bool = False
    defined: bool = True

    @property
    def error(self) -> float:
        """At most how far the two ends are from the tight ones, together."""
        ends = self.lower_at_most - self.lower + self.upper - self.upper_at_least
        return min(ends, self.upper - self.lower)

    def meet(self, other: "Estimate") -> "Estimate":
        if other.exact:
            return other
        return Estimate(
            max(self.lower, other.lower),
            min(self.upper, other.upper),
            min(self.lower_at_most, other.lower_at_most),
            max(self.upper_at_least, other.upper_at_least),
        )


def _exactly(lower: Number, upper: Number) -> Estimate:
    # An upper bound of 0 would say that the goal is impossible.
    least = math.ulp(0) if upper else 0.0
    lower, upper = min(float(lower), 1.0), min(max(float(upper), least), 1.0)
    return Estimate(lower, upper, lower, upper, exact=True)


_UNDEFINED = Estimate(exact=True, defined=False)


def best_of(estimates: Iterator[Estimate], enough: Callable[[Estimate], bool]) -> Estimate:
    """Search until the estimate is exact or `enough`, or the budget ends."""
    best = Estimate()
    with localcontext(PRECISE), suppress(Exhausted):
        for found in estimates:
            best = best.meet(found)
            if best.exact or enough(best):
                break
    return best


class Solver:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._fast = Weights(circuit, float)
        self._precise = Weights(circuit, Decimal)

    def plain_probability(self, literal: int) -> float | None:
        """The probability of a literal over chance variables, if it is plainly a tree."""
        if options.TUNING.closed_forms and self._fast.weigh_tree(literal):
            return min(float(self._fast.of(literal)[0]), 1.0)
        return None

    def estimates(self, problem: Problem, budget: Budget) -> Iterator[Estimate]:
        """For `best_of` to draw from."""
        return (self._with_beliefs if problem.beliefs else self._without_beliefs)(problem, budget)

    def conflict(self, problem: Problem, budget: Budget, exactly: bool = False) -> Conflict:
        """Unless `exactly`, this stops at the first total choices that have no world."""
        with localcontext(PRECISE):
            for masses in self._masses(Problem(TRUE, TRUE, problem.constraints), True, budget):
                if not masses.unexplored or (masses.no_world and not exactly):
                    return Conflict(Decimal(masses.no_world), Decimal(masses.can_yes))
        raise TooLarge

    def beliefs_hold(self, problem: Problem, budget: Budget) -> bool:
        """Whether some distribution over the worlds satisfies the beliefs."""
        with localcontext(PRECISE):
            if self._frechet(problem) is not None:
                return True
            from rdfprob.inference.linear import Flows

            for network, complete in self._networks(problem, budget):
                feasible = Flows(
                    network, problem.beliefs, self._chances(problem), budget
                ).feasible()
                if complete or not feasible:
                    return feasible
        raise TooLarge

    def choice_without_world(self, problem: Problem, budget: Budget) -> list[int]:
        core = _narrowed(self._cut(problem, set(), self._fast), budget)
        return diagrams.choice_without_world(core, Diagrams(budget))

    def _chances(self, problem: Problem) -> list[Decimal]:
        probability = self._circuit.probability
        return [probability[x] for x in self._circuit.cone(problem.literals()) if x in probability]

    def _frechet(self, problem: Problem) -> tuple[Decimal, Decimal] | None:
        if not options.TUNING.closed_forms:
            return None
        return frechet_bounds(self._circuit, problem, self._precise)

    def _without_beliefs(self, problem: Problem, budget: Budget) -> Iterator[Estimate]:
        for precise in (False, True):
            for masses in self._masses(problem, precise, budget):
                a, b, c, d, _, rest = masses
                if not precise and min(a, b) + rest < _TINY and min(a + c, b + d) < _RARE:
                    break
                yield _theorem_7_2(masses)
            else:
                return

    def _with_beliefs(self, problem: Problem, budget: Budget) -> Iterator[Estimate]:
        if (ends := self._frechet(problem)) is not None:
            yield _exactly(*ends)
            return
        from rdfprob.inference.linear import Flows

        for network, complete in self._networks(problem, budget):
            ends = Flows(network, problem.beliefs, self._chances(problem), budget).bounds()
            if ends is None:
                yield _UNDEFINED
            else:
                yield _exactly(*ends) if complete else Estimate(float(ends[0]), float(ends[1]))

    def _masses(self, problem: Problem, precise: bool, budget: Budget) -> Iterator[Masses]:
        weights = self._precise if precise else self._fast
        core = self._core(problem, weights, budget)
        zero = core.one * 0
        plain = not (core.gates or problem.constraints) and problem.evidence == TRUE
        if plain and len(core.weights) == len(core.variables):
            p, q = weights.of(problem.goal)
            yield Masses(p, p, q, q, zero, zero)
            return
        for found in _take_turns(core, diagrams.count, 0, budget):
            yield found if isinstance(found, Masses) else _sum_masses(found, zero)

    def _networks(self, problem: Problem, budget: Budget) -> Iterator[tuple[Network, bool]]:
        """Networks of the worlds, each with whether it is the whole truth."""
        core = self._core(problem, self._precise, budget)
        tracked = min(len(problem.beliefs), _SWEPT_BELIEFS)
        for found in _take_turns(core, diagrams.network, tracked, budget):
            if isinstance(found, Network):
                yield found, True
            else:
                yield _network(found), tracked == len(problem.beliefs) and not found.unexplored

    def _core(self, problem: Problem, weights: Weights, budget: Budget) -> Core:
        """Independent parts that are easy to count become single variables."""
        circuit, roots = self._circuit, problem.literals()
        leaves: set[int] = set()
        if options.TUNING.closed_forms:
            nodes, independent, _ = modules(circuit, roots)
            budget.spend(30 * len(nodes))
            sizes: dict[int, int] = {}
            for node in nodes:
                inputs = circuit.inputs[node]
                sizes[node] = min(1 + sum(sizes[abs(x)] for x in inputs), _SMALL_MODULE)
                if node not in independent or circuit.kinds[node] != CHANCE:
                    continue
                if inputs and node not in weights.known:
                    if all(abs(x) in leaves for x in inputs):
                        weights.known[node] = weights.conjunction(inputs)
                    elif sizes[node] < _SMALL_MODULE and options.TUNING.diagrams:
                        self._count_module(node, leaves, weights, budget)
                if not inputs or node in weights.known:
                    leaves.add(node)
                    sizes[node] = 1
        return self._cut(problem, leaves, weights)

    def _count_module(self, gate: int, leaves: set[int], weights: Weights, budget: Budget) -> None:
        with suppress(TooLarge):
            core = self._cut(Problem(gate), leaves, weights)
            masses = diagrams.count(core, Diagrams(budget, options.TUNING.first_steps))
            weights.known[gate] = masses.can_yes, masses.can_no

    def _cut(self, problem: Problem, leaves: set[int], weights: Weights) -> Core:
        circuit = self._circuit
        roots = [abs(x) for x in problem.literals() if abs(x) != TRUE]
        nodes, stack = set(roots), roots.copy()
        while stack:
            node = stack.pop()
            if node not in leaves:
                fresh = [x for x in map(abs, circuit.inputs[node]) if x not in nodes]
                nodes.update(fresh)
                stack += fresh
        gates = {x: circuit.inputs[x] for x in sorted(nodes - leaves) if circuit.inputs[x]}
        variables = plain_order(gates, roots)
        chance = {x: weights.of(x) for x in variables if circuit.kinds[x] == CHANCE}
        return Core(problem, gates, chance, variables, weights.one)


def _narrowed(core: Core, budget: Budget) -> Core:
    return replace(core, variables=narrow_order(core.gates, core.variables, budget))


def _take_turns(
    core: Core, compile_: Callable[[Core, Diagrams], T], beliefs: int, budget: Budget
) -> Iterator[T | Outcomes]:
    """Results of the diagrams or the sweep. The turn goes to the one that has spent less."""
    tuning, problem = options.TUNING, core.problem
    wires = sum(map(len, core.gates.values()))
    steps = tuning.first_steps * (1 + wires // 1000)
    if tuning.diagrams:
        with suppress(TooLarge):
            yield compile_(core, Diagrams(budget, steps // 8))
            return
    core = _narrowed(core, budget)
    compiled: Diagrams | None = Diagrams(budget, steps)
    beam, sweep = tuning.first_beam, None
    diagram_work = 0.0 if tuning.diagrams else math.inf
    sweep_work = 0.0 if tuning.sweeps else math.inf
    while min(diagram_work, sweep_work) < math.inf:
        before = budget.spent
        if compiled is not None and diagram_work <= sweep_work:
            with suppress(TooLarge):
                yield compile_(core, compiled)
                return
            diagram_work += _DIAGRAM_HANDICAP * (budget.spent - before)
            if compiled.allowance < compiled.most_steps:
                compiled.allowance *= 2
            else:
                compiled, diagram_work = None, math.inf
            continue
        if sweep is None:
            from rdfprob.inference.sweep import Sweep

            truths = [belief.literal for belief in problem.beliefs[:beliefs]]
            sweep = Sweep(core, [problem.evidence, problem.goal, *truths])
        most = max(1, int(min(budget.bytes / 2 / sweep.row_bytes, 2**31)))
        outcomes = sweep.run(min(beam, most), budget)
        sweep_work += budget.spent - before
        sweep_work = math.inf if beam >= most or not outcomes.unexplored else sweep_work
        beam *= _GROWTH
        yield outcomes


def _outcome(values: tuple[bool, ...]) -> int:
    return MISS if not values[0] else YES if values[1] else NO


def _sum_masses(found: Outcomes, zero: Number) -> Masses:
    by_outcomes = [({*map(_outcome, worlds)}, mass) for worlds, mass in found.masses.items()]

    def total(test: Callable[[set[int]], bool]) -> Number:
        return sum((mass for outcomes, mass in by_outcomes if test(outcomes)), zero)

    return Masses(
        total(lambda outcomes: outcomes == {YES}),
        total(lambda outcomes: YES in outcomes),
        total(lambda outcomes: NO in outcomes),
        total(lambda outcomes: outcomes == {NO}),
        total(lambda outcomes: not outcomes),
        found.unexplored,
    )


def _network(found: Outcomes) -> Network:
    network = Network(no_world=found.masses[frozenset()], unexplored=found.unexplored)
    for worlds, mass in found.masses.items():
        if worlds:
            node = len(network.supply)
            network.supply[node] = mass
            network.edges += [
                Edge(node, None, _outcome(values), tuple(enumerate(values[2:])))
                for values in sorted(worlds)
            ]
    return network


def _theorem_7_2(masses: Masses) -> Estimate:
    """The bounds of Calì et al., with the unexplored probability on whichever side is worst."""
    a, b, c, d, _, rest = masses
    if not rest:
        if not b or not c:
            return _exactly(not c, not c) if b or c else _UNDEFINED
        return _exactly(a / (a + c), b / (b + d))
    if not b and not c:
        return Estimate()
    return Estimate(
        float(a / (a + c + rest)),
        float((b + rest) / (b + d + rest)),
        float((a + rest) / (a + c + rest)),
        float(b / (b + d + rest)),
    )
