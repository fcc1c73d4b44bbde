"""A goal and its evidence in the circuit of the worlds, with the inputs that they depend on."""

from collections.abc import Iterator
from decimal import Decimal

from rdfprob.engine.worlds import Worlds
from rdfprob.explanations.outcomes import Drawn, Member, Outcome
from rdfprob.inference.circuit import TRUE
from rdfprob.inference.estimates import Estimate, best_of
from rdfprob.inference.problem import Problem
from rdfprob.inference.relevance import Relevance
from rdfprob.model.bounds import UNDEFINED, Bounds, rounded
from rdfprob.model.budget import Budget
from rdfprob.model.events import Belief, Choice, Event


class Question:
    def __init__(self, worlds: Worlds, goal: Event, given: Event, budget: Budget) -> None:
        self.worlds, self.goal, self.given = worlds, goal, given
        self.circuit = worlds.circuit
        worlds.ground((goal, given))
        self.relevance = worlds.relevance(budget)
        literals = worlds.literal(goal, budget), worlds.literal(given, budget)
        self.problem, self.beliefs = self._with_beliefs(*literals, budget)
        self.alternatives = list(self._alternatives(budget))

    def _with_beliefs(
        self, goal: int, evidence: int, budget: Budget
    ) -> tuple[Problem, list[Belief]]:
        """A belief of [0, 1] constrains no distribution, but is an input like any other."""
        beliefs, relevance = self.worlds.knowledge.beliefs, self.relevance
        intervals = self.worlds.intervals(budget)
        if len(relevance.whole.beliefs) < len(beliefs):
            intervals = [x._replace(upper=Decimal(0)) for x in intervals]
            constraints, conditioning = relevance.whole.constraints, relevance.conditioning
            relevance = Relevance(self.circuit, constraints, intervals, conditioning)
        problem = relevance.for_goal(goal, evidence)
        near = set(problem.beliefs)
        return problem, [x for x, y in zip(beliefs, intervals, strict=True) if y in near]

    def _alternatives(self, budget: Budget) -> Iterator[tuple[Member, ...]]:
        cone, grounder = set(self.circuit.cone(self.problem.literals())), self.worlds.grounder
        choices = (x for x in self.worlds.switches if isinstance(x, Choice))
        found: list[tuple[Member, ...]] = [*dict.fromkeys(x.alternative or (x,) for x in choices)]
        for (draw, row), (probabilities, _) in grounder.draws.items():
            terms = tuple(map(grounder.symbols.term, row))
            found.append(tuple(Drawn(draw, terms, *x) for x in enumerate(probabilities)))
        for members in found:
            # The first pick that is not settled is a coin, and the others rest on it.
            picks = (abs(Outcome((x,), True).literal(self.worlds, budget)) for x in members)
            if next((x for x in picks if x != TRUE), None) in cone:
                yield members

    def estimate(self, goal: int, evidence: int, budget: Budget) -> Bounds:
        problem = self.relevance.for_goal(goal, evidence)
        return as_bounds(best_of(self.worlds.solver.estimates(problem, budget), lambda _: False))


def as_bounds(found: Estimate) -> Bounds:
    if found.exact and not found.defined:
        return UNDEFINED
    return Bounds(rounded(found.lower), rounded(found.upper), "exact" if found.exact else "outer")
