"""From a problem to ever better estimates of its bounds.

Closed forms count the independent parts. What remains goes to decision diagrams and to the sweep
in turns, each time with more room, until one of them is exact or the budget ends.
"""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal, localcontext

from rdfprob.inference import diagrams
from rdfprob.inference.bdd import Diagrams, TooLarge
from rdfprob.inference.circuit import CHANCE, PRECISE, TRUE, Circuit
from rdfprob.inference.closed_forms import Weights, frechet_bounds, modules
from rdfprob.inference.estimates import UNDEFINED, Estimate, exact_ends, theorem_7_2
from rdfprob.inference.order import plain_order
from rdfprob.inference.problem import (
    Conflict,
    Core,
    Masses,
    Network,
    Problem,
)
from rdfprob.inference.reachability import Reachability
from rdfprob.inference.turns import as_network, is_due, narrowed, sum_masses, take_turns
from rdfprob.model import options, recording
from rdfprob.model.budget import Budget

# Below this a float has lost digits to underflow, or soon will.
_TINY = 1e-250
# Dividing by less than this can bring such a float back into view.
_RARE = 1e-30
_SMALL_MODULE = 400
# The sweep tracks this many beliefs. Leaving out the others can only widen the bounds.
_SWEPT_BELIEFS = 6


class Solver:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._fast = Weights(circuit, float)
        self._precise = Weights(circuit, Decimal)
        self._reachability = Reachability(circuit, self._precise)

    def plain_probability(self, literal: int) -> float | None:
        """The probability of a literal over chance variables, if it is plainly a tree."""
        if options.TUNING.closed_forms and self._fast.weigh_tree(literal):
            recording.route("counting", "closed form")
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
        core = narrowed(self._cut(problem, set(), self._fast), budget)
        return diagrams.choice_without_world(core, Diagrams(budget))

    def _chances(self, problem: Problem) -> list[Decimal]:
        probability = self._circuit.probability
        return [probability[x] for x in self._circuit.cone(problem.literals()) if x in probability]

    def _frechet(self, problem: Problem) -> tuple[Decimal, Decimal] | None:
        if not options.TUNING.closed_forms:
            return None
        return frechet_bounds(self._circuit, problem, self._precise)

    def _without_beliefs(self, problem: Problem, budget: Budget) -> Iterator[Estimate]:
        """Counting the gates has its turns while the graph behind them is costly."""
        from_gates = self._from_gates(problem, budget)
        if self._circuit.cycles:
            steps = self._reachability.without_cycles(problem, budget)
            planned = waited = 0.0
            while True:
                try:
                    planned += next(steps)
                except StopIteration as end:
                    if end.value is not None:
                        from_gates = self._from_gates(end.value, budget)
                    break
                before = budget.spent
                while not is_due(planned, waited + budget.spent - before):
                    if (found := next(from_gates, None)) is None:
                        break
                    yield found
                waited += budget.spent - before
        yield from from_gates

    def _from_gates(self, problem: Problem, budget: Budget) -> Iterator[Estimate]:
        for precise in (False, True):
            for masses in self._masses(problem, precise, budget):
                a, b, c, d, _, rest = masses
                if not precise and min(a, b) + rest < _TINY and min(a + c, b + d) < _RARE:
                    break
                yield theorem_7_2(masses)
            else:
                return

    def _with_beliefs(self, problem: Problem, budget: Budget) -> Iterator[Estimate]:
        if (ends := self._frechet(problem)) is not None:
            recording.route("counting", "closed form")
            yield exact_ends(*ends)
            return
        from rdfprob.inference.linear import Flows

        for network, complete in self._networks(problem, budget):
            ends = Flows(network, problem.beliefs, self._chances(problem), budget).bounds()
            if ends is None:
                yield UNDEFINED
            else:
                yield exact_ends(*ends) if complete else Estimate(float(ends[0]), float(ends[1]))

    def _masses(self, problem: Problem, precise: bool, budget: Budget) -> Iterator[Masses]:
        weights = self._precise if precise else self._fast
        core = self._core(problem, weights, budget)
        zero = core.one * 0
        plain = not (core.gates or problem.constraints) and problem.evidence == TRUE
        if plain and len(core.weights) == len(core.variables):
            p, q = weights.of(problem.goal)
            recording.route("counting", "closed form")
            yield Masses(p, p, q, q, zero, zero)
            return
        for found in take_turns(core, diagrams.count, 0, budget):
            yield found if isinstance(found, Masses) else sum_masses(found, zero)

    def _networks(self, problem: Problem, budget: Budget) -> Iterator[tuple[Network, bool]]:
        """Networks of the worlds, each with whether it is the whole truth."""
        core = self._core(problem, self._precise, budget)
        tracked = min(len(problem.beliefs), _SWEPT_BELIEFS)
        for found in take_turns(core, diagrams.network, tracked, budget):
            if isinstance(found, Network):
                yield found, True
            else:
                yield as_network(found), tracked == len(problem.beliefs) and not found.unexplored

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
