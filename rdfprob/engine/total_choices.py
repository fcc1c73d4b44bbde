"""Total choices with their answer sets, most probable first, each found by optimisation."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import partial
from math import prod
from typing import NamedTuple

from rdfprob.engine.consistency import conflict_probability
from rdfprob.engine.worlds import Worlds
from rdfprob.inference.circuit import FALSE, PRECISE, TRUE
from rdfprob.inference.relevance import Part
from rdfprob.inference.search import Search
from rdfprob.model import limits
from rdfprob.model.budget import Budget
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.events import Choice
from rdfprob.model.rules import Draw
from rdfprob.model.terms import SAME, Atom, Term

# The solver takes whole weights below 2**31. Total choices within about 1e-9 of each other, in
# the logarithm and relative to the widest alternative, may come in either order.
_WEIGHT = 2**30


@dataclass(frozen=True)
class Model:
    """A total choice: its probability, the choices that it picks, and its answer sets."""

    probability: float
    choices: tuple[str, ...]
    answer_sets: tuple[frozenset[str], ...]


class Pick(NamedTuple):
    key: Hashable  # the same in every grounding of the knowledge base
    literal: int
    probability: Decimal
    label: str


def alternatives(worlds: Worlds) -> Iterator[list[Pick]]:
    """The alternatives that have been grounded so far."""
    knowledge = worlds.knowledge
    for choice in [switch for switch in worlds.switches if isinstance(switch, Choice)]:
        if not choice.alternative or choice is choice.alternative[0]:
            yield [
                Pick(x, worlds.switches[x], x.probability, knowledge.nodes.describe(x.node))
                for x in choice.alternative or (choice,)
            ]
    for (draw, row), (probabilities, literals) in worlds.grounder.draws.items():
        terms = tuple(map(worlds.grounder.symbols.term, row))
        label = partial(_draw_label, worlds, draw, terms)
        yield [
            Pick((draw, terms, place), literal, probability, label(place))
            for place, (literal, probability) in enumerate(
                zip(literals, probabilities, strict=True)
            )
        ]


def _draw_label(worlds: Worlds, draw: Draw, terms: Sequence[Term], place: int) -> str:
    show = worlds.knowledge.show
    values = ", ".join(
        f"{x} = {show(term)}" for x, term in zip(draw.variables, terms, strict=False)
    )
    return f"head {place + 1} of {draw.origin}" + (f" with {values}" if values else "")


def models(worlds: Worlds) -> Iterator[Model]:
    knowledge, circuit = worlds.knowledge, worlds.circuit
    if knowledge.options.reading == "open":
        raise UnsupportedError("models lists answer sets, and prob:Open has none")
    worlds.grounder.ground(worlds.predicates)
    for choice in knowledge.choices.values():
        worlds.condition(choice)
    budget = knowledge.options.budget()
    atoms: dict[int, list[str]] = {}
    for predicate in worlds.predicates:
        for args, atom in worlds.grounder.decoded(worlds.grounder.table(predicate)):
            if predicate != SAME or args[0] != args[1]:
                shown = knowledge.show.atom(Atom(predicate, args))
                atoms.setdefault(worlds.answer_sets.literal(atom, budget), []).append(shown)
    relevance = worlds.relevance(budget)
    constraints = [*relevance.for_parts([Part(relevance.whole.constraints)]).constraints]
    constraints += relevance.provisos(atoms)
    with localcontext(PRECISE):
        left = conflict_probability(worlds, budget).kept if relevance.conditioning else 1
        outcomes = [_outcomes(worlds, picks) for picks in alternatives(worlds)]
    picks = {pick.literal: pick for some in outcomes for pick in some if pick.literal != TRUE}
    certain = [pick.label for some in outcomes for pick in some if pick.literal == TRUE]
    best = Search(circuit, constraints, picks)
    best.minimise(_costs(outcomes))
    inside = Search(circuit, constraints, [*picks, *atoms])
    while (found := best.find(budget, shown=list(picks))) is not None:
        with localcontext(PRECISE):
            probability = float(
                prod((picks[x].probability for x in found), start=Decimal(1)) / left
            )
        labels = sorted(label for label in (*certain, *(picks[x].label for x in found)) if label)
        answer_sets = [
            frozenset(atom for literal in true for atom in atoms[literal])
            for true in _answer_sets(inside, found, list(atoms), budget)
        ]
        yield Model(probability, tuple(labels), tuple(sorted(answer_sets, key=sorted)))
        best.forbid(found)
        budget = knowledge.options.budget()


def _outcomes(worlds: Worlds, picks: list[Pick]) -> list[Pick]:
    """What an alternative can do, picking nothing included."""
    nothing = -worlds.circuit.any_of(pick.literal for pick in picks)
    rest = Pick(None, nothing, 1 - sum((pick.probability for pick in picks), Decimal(0)), "")
    return [pick for pick in (*picks, rest) if pick.probability > 0 and pick.literal != FALSE]


def _costs(outcomes: list[list[Pick]]) -> list[tuple[int, int]]:
    costs = []
    for picks in outcomes:
        logarithms = [float(pick.probability.ln()) for pick in picks]
        costs += [(x.literal, max(logarithms) - y) for x, y in zip(picks, logarithms, strict=True)]
    widest = max((cost for _, cost in costs), default=0)
    return [(literal, round(cost / widest * _WEIGHT)) for literal, cost in costs if cost]


def _answer_sets(
    search: Search, picked: list[int], atoms: list[int], budget: Budget
) -> Iterator[list[int]]:
    for _ in range(limits.current().answer_set_limit + 1):
        budget.spend(1000)
        true = search.find(budget, picked, atoms)
        if true is None:
            return
        yield true
        holds = set(true)
        search.forbid([*picked, *(x if x in holds else -x for x in atoms)])
    raise limits.passed("answer_set_limit", "a total choice has", "answer sets to list")
