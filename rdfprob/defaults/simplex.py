"""The linear program of Giugno and Lukasiewicz (Theorem 6.2), by column generation.

There is a variable for each kind of element, but a kind is looked at only when pricing proposes
it. The conditionals are homogeneous, so Pr(given) > 0 can be written as Pr(given) = 1 for an
unnormalised measure (Charnes and Cooper), and no strict inequality is left. The simplex method
runs on whole numbers. Floating point only suggests where to start, so there is no tolerance.
"""

import math
import random
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from rdfprob.defaults import shortcuts
from rdfprob.defaults.diagram import Diagram, TooLargeError
from rdfprob.defaults.equations import Entering, Equations
from rdfprob.defaults.optimiser import Optimiser
from rdfprob.defaults.problem import Optimum, Problem
from rdfprob.model.budget import Budget

# The key of a random right-hand side that breaks ties, so that no basis comes twice.
_NUDGE = -1


class Answer(NamedTuple):
    """`optimum` is None if there is no distribution. The rows in `proof` allow no better one."""

    optimum: Optimum | None
    proof: frozenset[int]


def optimise(problem: Problem, budget: Budget) -> Answer:
    """Takes every row as binding."""
    equations = Equations(problem)
    pricing: Diagram | Optimiser
    try:
        pricing = Diagram(problem.clauses, equations.pairs, shortcuts.CURRENT.diagram_work, budget)
    except TooLargeError:
        pricing = Optimiser(problem.clauses, equations.pairs, budget)
    basis = _Basis(equations, budget)
    if equations.size >= shortcuts.CURRENT.guess_from:
        from rdfprob.defaults.guess import likely_basis

        if not basis.start_from(likely_basis(equations, pricing.heavier, budget)):
            basis = _Basis(equations, budget)
    while True:
        feasible = basis.members[0] is not None
        prices = basis.inverse[equations.cost if feasible else 0]
        if feasible and not prices.get(0):
            return Answer(basis.optimum(), frozenset())
        gain, slack = max(((prices.get(i, 0), i) for i in equations.slacks), default=(0, 0))
        entering = slack if gain > 0 else pricing.heavier(equations.weights(prices, feasible), 0)
        if entering is None:
            proof = frozenset(equations.keys[i] for i in equations.slacks if prices.get(i))
            return Answer(basis.optimum() if feasible else None, proof)
        basis.enter(entering)


class _Basis:
    """The inverse of a basis, as sparse rows of whole numbers with a denominator each.

    The right-hand side is the first unit vector, so column 0 holds the solution. The member None
    is the artificial variable. While it is in the basis, it is 1 and every other member is 0.
    """

    def __init__(self, equations: Equations, budget: Budget) -> None:
        self._equations = equations
        self._budget = budget
        self.members: list[Entering | None] = [None, *equations.slacks]
        self.inverse = [{i: 1} for i in range(equations.size)]
        self._denominators = [1] * equations.size
        self._nudge()

    def _nudge(self) -> None:
        numbers = random.Random(0)
        for row, denominator in zip(self.inverse, self._denominators, strict=True):
            row[_NUDGE] = denominator * numbers.randrange(1 << 30, 1 << 31)

    def _direction(self, entering: Entering) -> list[int]:
        column = [*self._equations.column(entering), 0]  # the last entry is for _NUDGE
        return [sum([value * column[i] for i, value in row.items()]) for row in self.inverse]

    def enter(self, entering: Entering) -> None:
        direction = self._direction(entering)
        # The objective is bounded, so some member blocks the way.
        blocking = [i for i in range(len(self.members)) if direction[i] > 0]
        for key in (0, _NUDGE):
            steps = [Fraction(self.inverse[i].get(key, 0), direction[i]) for i in blocking]
            least = min(steps)
            blocking = [i for i, step in zip(blocking, steps, strict=True) if step == least]
        self._pivot(blocking[0], entering, direction)

    def start_from(self, members: Sequence[Entering | None]) -> bool:
        """Move to a basis, and tell whether it is a feasible one."""
        wanted = set(members)
        for entering in members:
            if entering is not None and entering not in self.members:
                direction = self._direction(entering)
                places = [i for i, x in enumerate(self.members) if x not in wanted and direction[i]]
                if places:
                    sparsest = min(places, key=lambda i: (i == 0, len(self.inverse[i])))
                    self._pivot(sparsest, entering, direction)
        self._nudge()
        return all(row.get(0, 0) >= 0 for row in self.inverse[:-1])

    def _pivot(self, place: int, entering: Entering, direction: list[int]) -> None:
        lead, size = self.inverse[place], abs(direction[place])
        if direction[place] < 0:
            lead = {key: -value for key, value in lead.items()}
        for i, factor in enumerate(direction):
            if i == place:
                self._set(i, lead, size)
            elif factor:
                shared = math.gcd(size, factor)
                mine, theirs = size // shared, factor // shared
                row = {key: value * mine for key, value in self.inverse[i].items()}
                for key, value in lead.items():
                    row[key] = row.get(key, 0) - theirs * value
                self._set(i, row, self._denominators[i] * mine)
                self._budget.spend(5 * len(row))
        self.members[place] = entering

    def _set(self, place: int, row: dict[int, int], denominator: int) -> None:
        shared = math.gcd(denominator, *row.values())
        self.inverse[place] = {key: value // shared for key, value in row.items() if value}
        self._denominators[place] = denominator // shared

    def optimum(self) -> Optimum:
        *amounts, value = map(Fraction, (row.get(0, 0) for row in self.inverse), self._denominators)
        kinds = [
            (amount, member)
            for amount, member in zip(amounts, self.members, strict=True)
            if amount and isinstance(member, frozenset)
        ]
        total = sum(amount for amount, _ in kinds)
        return Optimum(value, (tuple((amount / total, kind) for amount, kind in kinds),))
