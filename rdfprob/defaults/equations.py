"""A problem as equations over the kinds of element.

Equation 0 says that the goal's condition has measure 1. Then comes one with a slack variable for
each end of an interval that says something. The last defines the cost.
"""

from collections.abc import Mapping

from rdfprob.defaults.problem import Clause, Kind, Problem, holds

# A kind, or the number of the equation whose slack it is.
Entering = Kind | int


class Equations:
    def __init__(self, problem: Problem) -> None:
        places: dict[Clause, int] = {problem.goal: 0}
        # For each equation: a pair of literals, and the coefficients of its two outcomes.
        self._terms = [(0, 1, 1)]
        self.keys: dict[int, int] = {}
        self.scales = [1]
        for row in sorted(problem.rows):
            place = places.setdefault((row.given, row.then), len(places))
            ends = [(place, row.lower - row.scale, row.lower)] * (row.lower > 0)
            ends += [(place, row.scale - row.upper, -row.upper)] * (row.upper < row.scale)
            for end in ends:
                self.keys[len(self._terms)] = row.key
                self._terms.append(end)
                self.scales.append(row.scale)
        self.cost = len(self._terms)
        self._terms.append((0, -1, 0))
        self.scales.append(1)
        self.size = len(self._terms)
        self.slacks = range(1, self.cost)
        self.pairs = list(places)

    def column(self, entering: Entering) -> list[int]:
        if isinstance(entering, int):
            return [int(i == entering) for i in range(self.size)]
        states = [holds(a, entering) and 2 - holds(b, entering) for a, b in self.pairs]
        return [(state := states[term[0]]) and term[state] for term in self._terms]

    def weights(self, prices: Mapping[int, int], feasible: bool) -> list[int]:
        """What each outcome of each pair gains at the given prices of the equations.

        By Farkas' lemma, any positive price of equation 0 proves that there is no solution. So
        before one is found, a smaller price spares the kinds that would gain next to nothing.
        """
        weights = [0] * (2 * len(self.pairs))
        for i, price in prices.items():
            if i >= 0:
                place, both, first = self._terms[i]
                price *= 1 if feasible or i == 0 else 16
                weights[2 * place] += price * both
                weights[2 * place + 1] += price * first
        return weights
