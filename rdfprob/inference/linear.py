"""Bounds under beliefs, as a linear program over the flows in a network of worlds.

A model sends the probability of each total choice along the paths that are its worlds. A belief
caps the flow that makes it true and the flow that makes it false; flow that leaves it unsettled
can go either way. The matrix holds only 0 and ±1, so rare events appear in the right-hand side
alone, where iterative refinement (Gleixner, Steffy and Wolter) recovers them from below the
tolerances of HiGHS. For the same reason ratios use Dinkelbach's method and not Charnes-Cooper.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import csc_array

from rdfprob.inference.problem import MISS, NO, YES, Edge, Interval, Network
from rdfprob.model import recording
from rdfprob.model.budget import Budget, Exhausted

_ZERO = Decimal(0)
# Relative to the smallest number in the program: what counts as no flow, and as no error.
_NOISE, _ACCURACY = Decimal("1e-20"), Decimal("1e-24")
_TOLERANCE = 1e-10
# A correction may move a flow by this many times the error that it mends.
_REACH = 1e5
# With such a matrix, no edge of the feasible region is steeper or flatter than this.
_STEEPEST = 1e6
_ROUNDS = 60
# scipy has one status for "infeasible" and "malformed", and only its message tells them apart.
_INFEASIBLE = "The problem is infeasible"


class Flows:
    def __init__(
        self,
        network: Network,
        beliefs: Sequence[Interval],
        chances: Iterable[Decimal],
        budget: Budget,
    ) -> None:
        """`chances` are the probabilities that the supplies were computed from."""
        self._budget = budget
        self._has_a_model = False
        edges, supply = list(network.edges), dict(network.supply)
        nodes = 1 + max((edge.source for edge in edges), default=-1)
        if network.unexplored:
            supply[nodes] = network.unexplored
            edges += [Edge(nodes, None, outcome) for outcome in (MISS, YES, NO)]
            nodes += 1
        # Dividing by the total conditions on the total choices that have a world.
        total = sum(supply.values(), _ZERO)
        self._empty = not total
        self._wanted = [supply.get(node, _ZERO) / (total or 1) for node in range(nodes)]
        for belief in beliefs:
            self._wanted += [1 - belief.lower, belief.upper]
        self._entries = [(edge.source, column, 1) for column, edge in enumerate(edges)]
        for column, edge in enumerate(edges):
            if edge.target is not None:
                self._entries.append((edge.target, column, -1))
            self._entries += [(nodes + 2 * i + truth, column, 1) for i, truth in edge.settles]
        self._entries += [(nodes + i, len(edges) + i, 1) for i in range(2 * len(beliefs))]
        rows, columns, values = zip(*self._entries, strict=True) if self._entries else ((), (), ())
        shape = len(self._wanted), len(edges) + 2 * len(beliefs)
        self._matrix = csc_array((values, (rows, columns)), shape=shape, dtype=float)
        recording.route("counting", "linear program")
        self._ends = {
            outcome: [column for column, edge in enumerate(edges) if edge.outcome == outcome]
            for outcome in (MISS, YES, NO)
        }
        # A tiny probability may show only in the last digits of a sum or of a complement.
        given = {*chances, *(end for belief in beliefs for end in (belief.lower, belief.upper))}
        numbers = (*self._wanted, *given, *(1 - value for value in given))
        self._smallest = min((value for value in numbers if value), default=Decimal(1))

    def feasible(self) -> bool:
        return self._optimum({}) is not None

    def bounds(self) -> tuple[Decimal, Decimal] | None:
        """The extremes of YES / (YES + NO), or None if no model has any of either."""
        low = self._least_odds(YES, NO)
        high = self._least_odds(NO, YES)
        if low is None or high is None:
            return None
        return low[YES] / (low[YES] + low[NO]), high[YES] / (high[YES] + high[NO])

    def _least_odds(self, few: int, many: int) -> dict[int, Decimal] | None:
        best = self._optimum({many: -1})
        if best is None or (best[many] and not self._ends[MISS]):
            return best
        if not best[many]:
            best = self._optimum({few: -1})
            return best if best is not None and best[few] else None
        # The second slope is a little flatter, so that a large flow with the same odds as the
        # best so far cannot hide a tiny flow with better ones.
        margins = [1, 1 - 1e-7]
        while margins and best[few]:
            slope = float(best[few] / best[many]) * margins.pop(0)
            slope = min(max(slope, 1 / _STEEPEST), _STEEPEST)
            found = self._optimum({few: max(1, 1 / slope), many: -max(1, slope)})
            gain = 1 - Decimal("1e-14")
            if found is not None and found[few] * best[many] < gain * best[few] * found[many]:
                best, margins = found, [1, 1 - 1e-7]
        return best

    def _optimum(self, prices: dict[int, float]) -> dict[int, Decimal] | None:
        """The flow into each outcome at the least cost, or None if the beliefs clash."""
        if self._empty:
            return None
        cost = np.zeros(self._matrix.shape[1])
        for outcome, price in prices.items():
            cost[self._ends[outcome]] = price
        flows = [_ZERO] * len(cost)
        residual, error = self._wanted, Decimal(1)
        for _ in range(_ROUNDS):
            lowest = [max(float(-flow / error), -_REACH) for flow in flows]
            step = self._solve(cost, [float(value / error) for value in residual], lowest)
            if step is None and self._has_a_model:
                break  # prices cannot make a program infeasible, so this is numerical trouble
            if step is None:
                return None
            # Rounding often lands on the exact vertex, which saves the next round.
            flows = [x + error * Decimal(f"{d:.13f}") for x, d in zip(flows, step, strict=True)]
            residual = self._wanted.copy()
            for row, column, value in self._entries:
                residual[row] -= value * flows[column]
            error = max(*map(abs, residual), -min(flows))
            if error <= _ACCURACY * self._smallest:
                self._has_a_model = True
                sums = {end: sum((flows[i] for i in at), _ZERO) for end, at in self._ends.items()}
                noise = _NOISE * self._smallest
                return {end: flow if flow > noise else _ZERO for end, flow in sums.items()}
            error = Decimal(1).scaleb(error.adjusted() + 1)
        raise Exhausted("the linear program could not be solved precisely enough")

    def _solve(
        self, cost: NDArray[Any], wanted: list[float], lowest: list[float], presolve: bool = True
    ) -> list[float] | None:
        self._budget.spend(20_000 + 200 * len(cost))
        result = linprog(
            cost,
            A_eq=self._matrix,
            b_eq=wanted,
            bounds=np.column_stack((lowest, np.full(len(lowest), np.inf))),
            method="highs-ds",
            options={
                "presolve": presolve,
                "primal_feasibility_tolerance": 10 * _TOLERANCE,
                "dual_feasibility_tolerance": _TOLERANCE,
                "time_limit": min(max(self._budget.seconds_left(), 0.001), 1e9),
            },
        )
        if result.status == 2 and result.message.startswith(_INFEASIBLE):
            # Presolve rounds each reduction to the tolerance, so its verdict needs confirming.
            return self._solve(cost, wanted, lowest, presolve=False) if presolve else None
        if result.status != 0:
            self._budget.spend()
            raise Exhausted(f"the linear program was not solved: {result.message}")
        return list(result.x.tolist())
