"""Probabilities of the parts of a circuit that share no variables, without compiling them.

True and false are weighed separately and nothing is subtracted, so a rare event keeps its
relative precision, and so does its complement.
"""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import pairwise

from rdfprob.inference.circuit import CHANCE, FREE, PRECISE, TRUE, Circuit
from rdfprob.inference.problem import Number, Problem

Weight = tuple[Number, Number]

_SMALL_TREE = 200


class Weights:
    """Remembers the probabilities of nodes, as floats or as Decimals."""

    def __init__(self, circuit: Circuit, number: Callable[[Decimal], Number]) -> None:
        self._circuit = circuit
        self._number = number
        self.one = number(Decimal(1))
        self.known: dict[int, Weight] = {TRUE: (self.one, number(Decimal(0)))}
        # Variables are ranked as they are met. Disjoint ranges of ranks prove independence.
        self._ranks: dict[int, tuple[int, int]] = {}
        self._entangled: set[int] = set()
        self._coins: dict[Decimal, Weight] = {}

    def of(self, literal: int) -> Weight:
        """The weight of a variable, or of a gate that is `known`."""
        weight = self.known.get(abs(literal))
        if weight is None:
            probability = self._circuit.probability[abs(literal)]
            weight = self._coins.get(probability)
            if weight is None:
                rest = PRECISE.subtract(1, probability)
                weight = self._coins[probability] = self._number(probability), self._number(rest)
        return weight if literal > 0 else (weight[1], weight[0])

    def conjunction(self, literals: Iterable[int]) -> Weight:
        true, false = self.known[TRUE]
        for literal in literals:
            p, q = self.of(literal)
            true, false = true * p, false + true * q
        return true, false

    def weigh_tree(self, literal: int) -> bool:
        """Try to weigh a literal over chance variables, reusing the work of earlier goals."""
        inputs, ranks = self._circuit.inputs, self._ranks
        stack = [abs(literal)]
        if stack[0] in self.known or not inputs[stack[0]]:
            return True
        while stack:
            gate = stack[-1]
            if gate in self._entangled:
                return False
            waiting = [x for x in map(abs, inputs[gate]) if inputs[x] and x not in ranks]
            if waiting:
                stack += waiting
                continue
            if gate not in ranks:
                spans = sorted(
                    [ranks.setdefault(abs(x), (len(ranks), len(ranks))) for x in inputs[gate]]
                )
                apart = all(left[1] < right[0] for left, right in pairwise(spans))
                if not apart and not self._is_small_tree(gate):
                    self._entangled.add(gate)
                    return False
                ranks[gate] = spans[0][0], max(last for _, last in spans)
                self.known[gate] = self.conjunction(inputs[gate])
            stack.pop()
        return True

    def _is_small_tree(self, gate: int) -> bool:
        """Goals that share variables interleave their ranks, so small ones get a direct look."""
        inputs, nodes = self._circuit.inputs, [gate]
        for node in nodes:
            nodes += map(abs, inputs[node])
            if len(nodes) > _SMALL_TREE:
                return False
        return len(set(nodes)) == len(nodes)


def modules(circuit: Circuit, roots: Sequence[int]) -> tuple[list[int], set[int], dict[int, int]]:
    """The nodes below the roots, the modules among them, and how often each node is used.

    A module shares nothing below it with the rest. This is the linear test of Dutuit and Rauzy:
    all visits below a module fall between entering and leaving it.
    """
    inputs = circuit.inputs
    entered: dict[int, int] = {}
    left: dict[int, int] = {}
    latest: dict[int, int] = {}
    uses: dict[int, int] = {}
    stack, clock = [abs(root) for root in roots if abs(root) != TRUE], 0
    while stack:
        node = stack.pop()
        clock += 1
        if node < 0:
            left[-node] = clock
            continue
        latest[node] = clock
        uses[node] = uses.get(node, 0) + 1
        if node not in entered:
            entered[node] = clock
            stack.append(-node)
            stack += map(abs, inputs[node])
    found = set()
    for node in left:
        first = min((entered[abs(x)] for x in inputs[node]), default=clock)
        last = max((latest[abs(x)] for x in inputs[node]), default=0)
        if entered[node] < first and last < left[node]:
            found.add(node)
        entered[node], latest[node] = min(entered[node], first), max(latest[node], last)
    return list(left), found, uses


def frechet_bounds(
    circuit: Circuit, problem: Problem, weights: Weights
) -> tuple[Decimal, Decimal] | None:
    """The tight bounds of a tree whose beliefs sit on its own variables, or else None.

    Nothing ties such a belief to anything else, so Fréchet's bounds are attained. That fails
    where two inputs of a gate hold chance variables, whose independence is fixed.
    """
    ends: dict[int, tuple[Decimal, Decimal]] = {}
    zero, one = Decimal(0), Decimal(1)
    for literal, lower, upper in problem.beliefs:
        node = abs(literal)
        if circuit.inputs[node] or circuit.kinds[node] != FREE:
            return None
        if literal < 0:
            lower, upper = 1 - upper, 1 - lower
        low, high = ends.get(node, (zero, one))
        ends[node] = max(low, lower), min(high, upper)
    if problem.constraints or problem.evidence != TRUE or any(a > b for a, b in ends.values()):
        return None
    nodes, independent, uses = modules(circuit, [problem.goal])
    if len(independent) < len(nodes) or any(count > 1 for count in uses.values()):
        return None
    ends[TRUE] = one, one

    def bounds(literal: int) -> tuple[Decimal, Decimal]:
        low, high = ends.get(abs(literal), (zero, one))
        return (low, high) if literal > 0 else (1 - high, 1 - low)

    for node in nodes:
        inputs = circuit.inputs[node]
        if circuit.kinds[node] == CHANCE:
            if inputs:
                weights.known[node] = weights.conjunction(inputs)
            ends[node] = (weights.of(node)[0],) * 2
        elif inputs:
            fixed = [x for x in inputs if circuit.kinds[abs(x)] == CHANCE]
            if bool(fixed) + sum(circuit.kinds[abs(x)] == CHANCE | FREE for x in inputs) > 1:
                return None
            parts = [bounds(x) for x in inputs if circuit.kinds[abs(x)] != CHANCE]
            parts.append((weights.conjunction(fixed)[0],) * 2)
            shortfall = sum(1 - low for low, _ in parts)
            ends[node] = max(zero, 1 - shortfall + zero), min(high for _, high in parts)
    return bounds(problem.goal)
