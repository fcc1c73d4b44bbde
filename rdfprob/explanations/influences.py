"""How much each input moves the goal: its bounds given that the input holds, and that it fails."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import localcontext

from rdfprob.explanations.outcomes import Member, Outcome
from rdfprob.explanations.parts import Influence
from rdfprob.explanations.question import Question, as_bounds
from rdfprob.explanations.sources import Sources
from rdfprob.inference.bdd import Diagrams
from rdfprob.inference.circuit import PRECISE
from rdfprob.inference.sensitivity import Sensitivity
from rdfprob.model.bounds import Bounds, rounded
from rdfprob.model.budget import Budget, Exhausted
from rdfprob.model.events import Belief

Sides = tuple[Bounds, Bounds]

_DIAGRAM_STEPS = 400_000
# How many inputs get two searches each, where one pass cannot serve them all.
_ONE_BY_ONE = 40
# A smaller change, relative to the bounds, is the rounding of a linear program.
_NOISE = 1e-9


def influences(
    question: Question, favoured: Sequence[Member], is_exact: bool, sources: Sources, budget: Budget
) -> tuple[list[Influence], str | None]:
    """Those that move it, strongest first, and what falls short. `favoured` ones go first."""
    members = [*question.beliefs, *(x for some in question.alternatives for x in some)]
    found: dict[Member, Sides] = {}
    with suppress(Exhausted), localcontext(PRECISE):
        found = dict(_in_one_pass(question, budget))
    cause = "the goal is too hard to count under each"
    if question.beliefs or not found:
        effects = {member: abs(_effect(sides)) for member, sides in found.items()}
        likely = sorted(members, key=lambda x: (not isinstance(x, Belief), -effects.get(x, 0)))
        known = set(members)
        order = [x for x in dict.fromkeys([*favoured, *likely]) if x in known]
        found = dict(_one_by_one(question, order[:_ONE_BY_ONE] if is_exact else [], budget))
        if len(found) == _ONE_BY_ONE:
            cause = "each takes a search of its own"
    ranked = [
        Influence(Outcome((member,), True).described(sources), effect, *sides)
        for member, sides in found.items()
        if (effect := _effect(sides))
    ]
    ranked.sort(key=lambda x: (-abs(x.effect), x.input.text))
    shortfall = f"only {len(found)} of {len(members)} inputs were weighed: {cause}"
    return ranked, shortfall if len(found) < len(members) else None


def _in_one_pass(question: Question, budget: Budget) -> Iterator[tuple[Member, Sides]]:
    diagrams = Diagrams(budget, _DIAGRAM_STEPS)
    sensitivity = Sensitivity(question.circuit, question.problem, diagrams)
    for members in question.alternatives:
        picks = [Outcome((x,), True).literal(question.worlds, budget) for x in members]
        for member, (true, false) in zip(members, sensitivity.under(picks), strict=True):
            yield member, (as_bounds(true), as_bounds(false))


def _one_by_one(
    question: Question, members: Sequence[Member], budget: Budget
) -> Iterator[tuple[Member, Sides]]:
    problem, both = question.problem, question.circuit.all_of
    for member in members:
        literal = Outcome((member,), True).literal(question.worlds, budget)
        true, false = (
            question.estimate(problem.goal, both((problem.evidence, x)), budget)
            for x in (literal, -literal)
        )
        if "outer" in (true.status, false.status):
            return
        yield member, (true, false)


def _effect(sides: Sides) -> float:
    """0 for an input that cannot go both ways."""
    ends = [(a, b) for a, b in zip(*(x[:2] for x in sides), strict=True) if None not in (a, b)]
    changes = [a - b for a, b in ends if abs(a - b) > _NOISE * max(a, b)]
    return rounded(max(changes, key=lambda x: (rounded(abs(x)), x), default=0.0))
