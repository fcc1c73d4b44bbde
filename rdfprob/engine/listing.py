"""Lists what may be true: assertions and the instances of a rule body."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from rdfprob.engine.anytime import PATIENCE
from rdfprob.engine.snapshot import Snapshot
from rdfprob.engine.worlds import Worlds
from rdfprob.inference.circuit import FALSE, TRUE
from rdfprob.inference.estimates import Estimate, best_of
from rdfprob.inference.neighbourhood import PositiveProofs
from rdfprob.inference.program import FACT
from rdfprob.inference.search import satisfiable
from rdfprob.model import recording
from rdfprob.model.bounds import Bounds
from rdfprob.model.budget import Exhausted
from rdfprob.model.errors import InputError, LimitError
from rdfprob.model.events import ALWAYS, Event
from rdfprob.model.limits import advice
from rdfprob.model.rules import WrittenRule, atoms_of, terms_of
from rdfprob.model.terms import Atom, Pattern, Predicate, Term, variables
from rdfprob.syntax.rule_parser import parse_body

Arguments = tuple[Term, ...]


def atoms(worlds: Worlds, pattern: Pattern) -> Iterator[tuple[Arguments, int]]:
    return worlds.grounder.decoded(worlds.demand.atoms(pattern))


def named_predicates(snapshot: Snapshot) -> list[Predicate]:
    return [predicate for predicate in snapshot.base.predicates if predicate.is_named]


def possible(
    snapshot: Snapshot,
    patterns: Sequence[Pattern],
    wanted: Callable[[Arguments], bool] = lambda _: True,
) -> Iterator[Atom]:
    """The matching, wanted atoms whose upper bound under the closed reading is above 0."""
    worlds = snapshot.closed_worlds()
    left = []
    for pattern in patterns:
        found = _directly(worlds, pattern)
        if found is None:
            left.append(pattern)
        else:
            yield from (Atom(pattern.predicate, args) for args in found if wanted(args))
    worlds.demand.ground(left)
    for pattern in left:
        table = worlds.demand.atoms(pattern)
        for args, atom in recording.tracked(worlds.grounder.decoded(table), "atoms", len(table)):
            if wanted(args) and (atom == FACT or _is_possible(worlds, atom)):
                yield Atom(pattern.predicate, args)


def _directly(worlds: Worlds, pattern: Pattern) -> Collection[Arguments] | None:
    """Just the possible atoms, if that takes no ground program."""
    direct = worlds.direct
    if direct is None or not direct.covers(pattern.predicate):
        return None
    found = direct.atoms(pattern)
    settled = direct.is_monotone or not any(math.isnan(p) for p, _ in found.values())
    return found if settled else None


def _is_possible(worlds: Worlds, atom: int) -> bool:
    budget = worlds.knowledge.options.budget()
    relevance = worlds.relevance(budget)
    # Where nothing is ruled out, any one proof will do, and a hard atom need not be translated.
    if worlds.proofs is None and relevance.rules_out_nothing:
        try:
            with budget.at_most(PATIENCE):
                worlds.answer_sets.literal(atom, budget)
        except Exhausted:
            worlds.proofs = PositiveProofs(worlds.grounder.program)
    if worlds.proofs is not None and worlds.proofs.proves(atom):
        return True
    literal = worlds.answer_sets.literal(atom, budget)
    if literal == FALSE or relevance.is_unconstrained(literal):
        return satisfiable(worlds.circuit, [literal], budget)
    problem = relevance.for_goal(literal, TRUE)
    if not problem.beliefs:
        return satisfiable(worlds.circuit, [literal, *problem.constraints], budget)
    return settled(best_of(worlds.solver.estimates(problem, budget), is_positive)).upper > 0


def is_positive(found: Estimate) -> bool:
    return found.lower > 0


def settled(found: Estimate) -> Estimate:
    if not found.exact and not found.lower and found.upper:
        raise LimitError(
            f"whether a triple is in prob:possible was not settled; {advice('timeout')}"
        )
    return found


def with_goal(snapshot: Snapshot, text: str, given: Event) -> tuple[list[str], Predicate, Worlds]:
    """The variables of a rule body, a predicate for its instances, and worlds that derive it."""
    if not isinstance(text, str):
        raise InputError(f"a goal is a rule body in a string, not {type(text).__name__}")
    knowledge = snapshot.knowledge
    prefixes = knowledge.prefixes.for_queries
    body = parse_body(text, prefixes, knowledge.choices.get, knowledge.names).body
    shown = [x for x in variables(terms_of(body)) if not x.name.startswith("_")]
    answer = Predicate("answer", None, len(shown))
    snapshot.check_spelling(given, *atoms_of(body))
    extras = snapshot.extras(given, *atoms_of(body))
    watched = snapshot.extras(given).atoms
    worlds = snapshot.worlds(
        replace(extras, rules=(WrittenRule("the goal", body, (answer(*shown),)),), atoms=watched)
    )
    return [variable.name for variable in shown], answer, worlds


def solve(
    snapshot: Snapshot, text: str, given: Event
) -> tuple[list[str], list[tuple[Arguments, Bounds]]]:
    """The variables of a rule body, and each instance that may hold, with its bounds."""
    names, answer, worlds = with_goal(snapshot, text, given)
    rows = []
    possible = _directly(worlds, Pattern.any(answer))
    proved = dict(atoms(worlds, Pattern.any(answer))) if possible is None else {}
    for args in recording.tracked(list(possible or proved), "answers"):
        found = snapshot.bounds_in(worlds, answer(*args), given)
        # A float may be 0 for what is possible.
        if found.upper != 0 or (
            given is ALWAYS and (possible is not None or _is_possible(worlds, proved[args]))
        ):
            snapshot.note(found, (text, args))
            rows.append((args, found))
    return names, rows
