"""The most probable minimal reasons for a goal.

They are found in the order of their weight, the product of their outcomes' probabilities. Evidence
and conditioning can raise a probability by at most a known factor, so the search goes on until no
lighter reason can overtake those that it has.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal, localcontext
from typing import NamedTuple

from rdfprob.explanations.outcomes import Outcome
from rdfprob.explanations.parts import Scope
from rdfprob.explanations.question import Question
from rdfprob.inference.beam import Beam
from rdfprob.inference.circuit import FALSE, PRECISE, TRUE
from rdfprob.inference.implicants import Claim, Implicants, Option
from rdfprob.inference.possibility import possible
from rdfprob.inference.search import Search, satisfiable
from rdfprob.model.bounds import Bounds, rounded
from rdfprob.model.budget import Budget, Exhausted
from rdfprob.model.events import Belief, Selected

# How many reasons beyond the limit are compared, where weights do not settle the order.
_RIVALS = 25
# The weight of a belief whose lower end is 0, relative to its upper end.
_FAINT = Decimal("1e-6")


class Found(NamedTuple):
    holds: Scope
    bounds: Bounds
    outcomes: list[Outcome]


class Reasons:
    def __init__(self, question: Question, allowance: Callable[[], Budget]) -> None:
        self._question, self._allowance, self._budget = question, allowance, allowance()
        self._options = dict(self._all_options())
        self._found: list[Found] = []
        self._likely: list[list[int]] = []
        self.shortfall: str | None = None

    def best(self, limit: int) -> list[Found]:
        try:
            for scope, claim in self._claims():
                try:
                    self._search(scope, claim, limit)
                except Exhausted:
                    with suppress(Exhausted):
                        self._settle_for_likely(scope, claim, limit)
                    raise
                if self._found or self.shortfall:
                    break
        except Exhausted as error:
            self.shortfall = f"there may be other, more probable reasons: {error}"
        return self._found[:limit]

    def _all_options(self) -> Iterator[tuple[Outcome, Option]]:
        question, worlds = self._question, self._question.worlds
        for group, members in enumerate([*question.alternatives, *zip(question.beliefs)]):
            for outcome in (*(Outcome((x,), True) for x in members), Outcome(members, False)):
                lower, upper = outcome.interval
                literal = outcome.literal(worlds, self._budget)
                if upper > 0 and abs(literal) != TRUE:
                    option = Option(literal, -float((lower or upper * _FAINT).ln()), group)
                    if isinstance(members[0], Belief):
                        option = option._replace(plain=False, hints=self._hints(outcome))
                    yield outcome, option

    def _hints(self, outcome: Outcome) -> tuple[int, ...]:
        worlds, (belief,) = self._question.worlds, outcome.members
        assert isinstance(belief, Belief)
        selected = worlds.switches.get(Selected(worlds.knowledge.nodes.meaning(belief.node)))
        return () if selected is None else (selected if outcome.holds else -selected,)

    def _claims(self) -> Iterator[tuple[Scope, Claim]]:
        circuit, problem = self._question.circuit, self._question.problem
        goal, evidence, constraints = problem.goal, problem.evidence, problem.constraints
        yield "always", Claim(goal, constraints, [evidence])
        if evidence != TRUE:
            yield "given", Claim(goal, [*constraints, evidence])
        conditions = [goal, evidence, *constraints], [evidence, *constraints]
        can_hold, has_world = possible(circuit, conditions, self._budget)
        self._options = {outcome: x for outcome, x in self._options.items() if x.plain}
        yield "sometimes", Claim(can_hold, [has_world])

    def _search(self, scope: Scope, claim: Claim, limit: int) -> None:
        self._likely = []
        if claim.goal == FALSE:
            return
        outcomes, options = list(self._options), list(self._options.values())
        factor = None
        for count, places in enumerate(self._cheapest(claim, options, limit), 1):
            chosen = [outcomes[place] for place in places]
            weight = _weight(chosen)
            self._add(scope, chosen)
            if len(self._found) >= limit and all(option.plain for option in options):
                factor = factor or self._largest_factor()
                if weight * factor <= (self._found[limit - 1].bounds.lower or 0) * (1 + 1e-9):
                    return
            if count > limit + _RIVALS:
                self.shortfall = (
                    f"there may be more probable reasons: only the {count} with the highest "
                    "stated probabilities were compared"
                )
                return

    def _cheapest(self, claim: Claim, options: list[Option], limit: int) -> Iterator[list[int]]:
        circuit, budget = self._question.circuit, self._budget
        is_plain = all(x == TRUE for x in claim.assumed)
        width = limit if is_plain and all(x == TRUE for x in claim.possible) else limit + _RIVALS
        beam = Beam(circuit, claim.goal, options, width + 1, budget)
        self._likely, proved = beam.likely, beam.proved if is_plain else []
        yield from (x for x in proved if self._is_possible(claim, [options[y].literal for y in x]))
        if not (is_plain and beam.is_complete):
            search = Implicants(circuit, claim, options, budget)
            for places in proved:
                search.exclude(places)
            yield from search

    def _is_possible(self, claim: Claim, literals: list[int]) -> bool:
        literals = [*claim.assumed, *claim.possible, *literals]
        return satisfiable(self._question.circuit, literals, self._budget)

    def _settle_for_likely(self, scope: Scope, claim: Claim, limit: int) -> None:
        """These are made minimal like any other reason. Only their rank is not proved."""
        self._budget = self._allowance()
        outcomes, options = list(self._options), list(self._options.values())
        by_literal = {options[x].literal: outcomes[x] for some in self._likely for x in some}
        if not by_literal:
            return
        refuter = Search(self._question.circuit, [*claim.assumed, -claim.goal], by_literal)
        for places in self._likely[:limit]:
            needed = refuter.smallest_clash([options[x].literal for x in places], self._budget)
            if needed is not None and self._is_possible(claim, needed):
                chosen = [by_literal[literal] for literal in needed]
                if all(set(x.outcomes) != set(chosen) for x in self._found):
                    self._add(scope, chosen)

    def _add(self, scope: Scope, outcomes: list[Outcome]) -> None:
        weight = _weight(outcomes)
        bounds = self._bounds(outcomes, weight)
        if bounds.upper or bounds.upper == 0 == weight:
            self._found.append(Found(scope, bounds, outcomes))
            self._found.sort(key=lambda x: (x.bounds[:2], -len(x.outcomes)), reverse=True)

    def _bounds(self, outcomes: list[Outcome], weight: float) -> Bounds:
        question, options = self._question, [self._options[x] for x in outcomes]
        literal = question.circuit.all_of(option.literal for option in options)
        evidence = question.problem.evidence
        unmoved = evidence == TRUE and question.relevance.is_unconstrained(literal)
        if unmoved and all(option.plain for option in options):
            return Bounds(rounded(weight), rounded(weight), "exact")
        return question.estimate(literal, evidence, self._budget)

    def _largest_factor(self) -> float:
        """By which the lower bound of a reason can exceed its weight."""
        question, problem, share = self._question, self._question.problem, 1.0
        if problem.evidence != TRUE:
            found = question.estimate(problem.evidence, TRUE, self._budget)
            share = (found.upper if found.status == "exact" else found.lower) or 0
        if question.relevance.conditioning and problem.constraints:
            share *= float(question.worlds.solver.conflict(problem, self._budget, True).kept)
        return 1 / share if share else math.inf


def _weight(outcomes: list[Outcome]) -> float:
    with localcontext(PRECISE):
        return float(math.prod((x.interval[1] for x in outcomes), start=Decimal(1)))
