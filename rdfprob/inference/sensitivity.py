"""The bounds under each pick of each alternative, from two passes over decision diagrams.

Each sum of Theorem 7.2 of Calì et al. is linear in the probability of a coin, so its derivatives
give all its conditional values at once (Darwiche, *A Differential Approach to Inference*).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from rdfprob.inference.bdd import Diagrams
from rdfprob.inference.circuit import FALSE, PRECISE, TRUE, Circuit
from rdfprob.inference.diagrams import Compiled
from rdfprob.inference.estimates import Estimate, theorem_7_2
from rdfprob.inference.problem import Masses, Problem

_ZERO, _ONE = Decimal(0), Decimal(1)
# What is left of a difference that should be 0, relative to its terms.
_NOISE = Decimal(10) ** (20 - PRECISE.prec)


class Sensitivity:
    """It takes no account of beliefs. Use it in the context PRECISE."""

    def __init__(self, circuit: Circuit, problem: Problem, diagrams: Diagrams) -> None:
        self._circuit, self._diagrams = circuit, diagrams
        literals = [problem.goal, problem.evidence, *problem.constraints]
        compiled = Compiled.of(diagrams, circuit, literals)
        goal, evidence, *constraints = map(compiled.__getitem__, literals)
        yes, no, miss = (
            compiled.without(diagrams.all_of((*constraints, *outcome)), circuit.probability)
            for outcome in ((evidence, goal), (evidence, -goal), (-evidence,))
        )
        sums = [diagrams.all_of(x) for x in ((yes, -no, -miss), (yes,), (no,), (-yes, no, -miss))]
        slopes = {x: self._differentiate(x, compiled.levels) for x in set(sums)}
        self._sums = [slopes[x] for x in sums]

    def _differentiate(
        self, root: int, levels: Sequence[object]
    ) -> tuple[Decimal, dict[object, Decimal]]:
        """The probability of a diagram, and its derivative by each variable."""
        diagrams, values = self._diagrams, {TRUE: _ONE, FALSE: _ZERO}
        chances = [self._circuit.probability.get(x, _ZERO) for x in levels]  # type: ignore[call-overload]
        total = diagrams.fold(
            root, values, lambda level, high, low: low + chances[level] * (high - low)
        )
        slopes: dict[object, Decimal] = defaultdict(Decimal)
        reach = defaultdict(Decimal, {root: _ONE})
        for node in sorted(values.keys() - {TRUE, FALSE}, key=diagrams.level):
            level, (high, low), mass = diagrams.level(node), diagrams.branches(node), reach[node]
            slopes[levels[level]] += mass * (values[high] - values[low])
            reach[high] += mass * chances[level]
            reach[low] += mass * (1 - chances[level])
            diagrams.budget.spend(100)
        return total, slopes

    def under(self, picks: Sequence[int]) -> Iterator[tuple[Estimate, Estimate]]:
        """For the literals of an alternative, in order: the bounds if each is true, and if not."""
        circuit = self._circuit
        # The part of each sum in which none of the picks so far is true.
        rests = [total for total, _ in self._sums]
        for pick in picks:
            coins = (x for x in circuit.conjuncts(pick) if x in circuit.probability)
            coin = next(coins, None)
            p = circuit.probability[coin] if coin else Decimal(pick != FALSE)
            inside = [
                p * (rest + (1 - p) * slopes[coin])
                for rest, (_, slopes) in zip(rests, self._sums, strict=True)
            ]
            outside = [total - part for (total, _), part in zip(self._sums, inside, strict=True)]
            rests = [rest - part for rest, part in zip(rests, inside, strict=True)]
            yield self._bounds(inside), self._bounds(outside)

    def _bounds(self, parts: list[Decimal]) -> Estimate:
        pairs = zip(parts, self._sums, strict=True)
        a, b, c, d = (part if part > total * _NOISE else _ZERO for part, (total, _) in pairs)
        return theorem_7_2(Masses(a, b, c, d, _ZERO, _ZERO))
