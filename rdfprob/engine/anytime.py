"""Ever better estimates of a goal's bounds.

The steps come in a fixed order and their intervals are intersected, so more time never widens the
result. On a hard goal, the first good intervals usually come from its neighbourhood alone.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from rdfprob.engine.worlds import Worlds
from rdfprob.inference.answer_sets import AnswerSets
from rdfprob.inference.circuit import TRUE
from rdfprob.inference.estimates import Estimate, best_of, exact_ends
from rdfprob.inference.neighbourhood import truncated
from rdfprob.inference.problem import Problem
from rdfprob.inference.relevance import Relevance
from rdfprob.model import options, recording
from rdfprob.model.budget import Budget, Exhausted
from rdfprob.model.events import ALWAYS, Event

# Work that is worth risking before a cheaper step has its turn.
PATIENCE = 3_000_000


@recording.staged("counting")
def estimate(
    worlds: Worlds, goal: Event, given: Event, enough: Callable[[Estimate], bool]
) -> Estimate:
    recording.size("counting", "goals")
    if given is ALWAYS and (direct := worlds.direct):
        probability = direct.probability(goal)
        if not math.isnan(probability):
            recording.route("counting", "direct")
            return exact_ends(probability, probability)
        worlds.demand.ground(direct.tangled_with(goal))
    worlds.ground((goal, given))
    return best_of(_estimates(worlds, goal, given, worlds.knowledge.options.budget()), enough)


def _estimates(worlds: Worlds, goal: Event, given: Event, budget: Budget) -> Iterator[Estimate]:
    nearby = _from_the_neighbourhood(worlds, goal, given, budget)
    # Conditioning shifts probability between total choices, which no neighbourhood can bound.
    conditioning = worlds.knowledge.options.on_conflict == "condition"
    try:
        with budget.at_most(PATIENCE):
            relevance, literal, evidence = _translate(worlds, goal, given, budget)
    except Exhausted:
        yield from () if conditioning else nearby
        relevance, literal, evidence = _translate(worlds, goal, given, budget)
    if evidence == TRUE and relevance.is_unconstrained(literal):
        probability = worlds.solver.plain_probability(literal)
        if probability is not None:
            yield exact_ends(probability, probability)
            return
    problem = relevance.for_goal(literal, evidence)
    for found in worlds.solver.estimates(problem, budget):
        yield found
        if not (conditioning and problem.constraints):
            yield from nearby


def _translate(
    worlds: Worlds, goal: Event, given: Event, budget: Budget
) -> tuple[Relevance, int, int]:
    return worlds.relevance(budget), worlds.literal(goal, budget), worlds.literal(given, budget)


def _from_the_neighbourhood(
    worlds: Worlds, goal: Event, given: Event, budget: Budget
) -> Iterator[Estimate]:
    """Leaves out distant atoms, and all constraints and beliefs. Each of these only adds worlds."""
    roots: list[int] = []

    def note(atom: int) -> int:
        roots.append(atom)
        return TRUE

    for event in (goal, given):
        worlds.combine(event, note)
    size, unrelated = options.TUNING.first_neighbourhood, Relevance(worlds.circuit, (), (), False)
    with suppress(Exhausted):
        while (near := truncated(worlds.grounder.program, roots, size)) is not None:
            with budget.at_most(PATIENCE // 3):
                translate = partial(AnswerSets(near).literal, budget=budget)
                literals = [worlds.combine(event, translate) for event in (goal, given)]
                problem = Problem(literals[0], literals[1], unrelated.provisos(literals))
                found = best_of(worlds.solver.estimates(problem, budget), lambda _: True)
            recording.route("counting", "neighbourhood")
            yield Estimate(found.lower, found.upper)
            if not found.exact:
                return
            size *= 2
