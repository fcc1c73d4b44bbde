"""Whether a knowledge base has a model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from rdfprob.engine.worlds import Worlds
from rdfprob.inference.circuit import CHANCE, FALSE, FREE, PRECISE
from rdfprob.inference.problem import Conflict, Problem
from rdfprob.inference.relevance import Part, Relevance
from rdfprob.inference.search import satisfiable
from rdfprob.model import recording
from rdfprob.model.budget import Budget, Exhausted


@dataclass(frozen=True)
class Fault:
    """A part of the knowledge base that has no model, for lack of worlds or through its beliefs."""

    problem: Problem
    in_beliefs: bool = False
    only_when_closed: bool = False


_Check = Callable[[Worlds, Relevance, Part, Budget], Fault | None]


@recording.staged("consistency")
def find_fault(worlds: Worlds) -> Fault | None:
    """Raises Exhausted if that stays open. Each independent part has a budget of its own."""
    settings = worlds.knowledge.options
    worlds.ground_checks()
    relevance = worlds.relevance(settings.budget())
    recording.size("consistency", "constraints", len(relevance.whole.constraints))
    unsettled = None
    for check, part in recording.tracked(list(_checks(worlds, relevance)), "parts"):
        try:
            fault = check(worlds, relevance, part, settings.budget())
        except Exhausted as error:
            if unsettled is not None:
                raise
            unsettled = error
        else:
            if fault is not None:
                return fault
    if unsettled is not None:
        raise unsettled
    return None


def _checks(worlds: Worlds, relevance: Relevance) -> Iterator[tuple[_Check, Part]]:
    kinds = worlds.circuit.kinds
    if relevance.conditioning or FALSE in relevance.whole.constraints:
        yield _some_world, Part(relevance.whole.constraints)
    else:
        yield (
            _never_broken,
            Part([x for x in relevance.whole.constraints if kinds[abs(x)] == CHANCE]),
        )
        for part in relevance.parts:
            if any(kinds[abs(x)] & FREE for x in part.constraints):
                yield _always_a_world, part
    yield from ((_beliefs_hold, part) for part in relevance.parts if part.beliefs)


def _some_world(worlds: Worlds, relevance: Relevance, part: Part, budget: Budget) -> Fault | None:
    constraints = [*part.constraints, *relevance.provisos(part.constraints)]
    return (
        None
        if satisfiable(worlds.circuit, constraints, budget)
        else Fault(Problem(constraints=constraints))
    )


def _never_broken(worlds: Worlds, _: Relevance, part: Part, budget: Budget) -> Fault | None:
    broken = satisfiable(worlds.circuit, [-worlds.circuit.all_of(part.constraints)], budget)
    return Fault(Problem(constraints=part.constraints)) if broken else None


def _always_a_world(
    worlds: Worlds, relevance: Relevance, part: Part, budget: Budget
) -> Fault | None:
    problem = relevance.for_parts([Part(part.constraints)])
    if not any(worlds.circuit.kinds[abs(x)] & CHANCE for x in problem.constraints):
        return _some_world(worlds, relevance, part, budget)
    circuit = worlds.circuit
    if worlds.background.is_monotone and not circuit.has_alternatives:
        picked = [x for x in circuit.cone(problem.constraints) if x in circuit.probability]
        return (
            None
            if satisfiable(circuit, [*problem.constraints, *picked], budget)
            else Fault(problem)
        )
    return Fault(problem) if worlds.solver.conflict(problem, budget).lost else None


def _beliefs_hold(worlds: Worlds, relevance: Relevance, part: Part, budget: Budget) -> Fault | None:
    problem = relevance.for_parts([part])
    return None if worlds.solver.beliefs_hold(problem, budget) else Fault(problem, in_beliefs=True)


@recording.staged("consistency")
def conflict_probability(worlds: Worlds, budget: Budget) -> Conflict:
    """The probability of the total choices that have no world, and of the others."""
    constraints = worlds.relevance(budget).whole.constraints
    independent = Relevance(worlds.circuit, constraints, (), conditioning=True)
    lost, kept = Decimal(0), Decimal(1)
    for problem in independent.independent_problems():
        part = worlds.solver.conflict(problem, budget, exactly=True)
        lost, kept = PRECISE.fma(kept, part.lost, lost), PRECISE.multiply(kept, part.kept)
    return Conflict(lost, kept)
