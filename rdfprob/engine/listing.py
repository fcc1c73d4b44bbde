"""Lists what may be true: assertions, subsumptions and the instances of a rule body."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from rdfprob.engine.anytime import PATIENCE, estimate
from rdfprob.engine.snapshot import Snapshot
from rdfprob.engine.worlds import Extras, Worlds
from rdfprob.inference.circuit import FALSE, TRUE
from rdfprob.inference.estimates import Estimate, best_of
from rdfprob.inference.neighbourhood import PositiveProofs
from rdfprob.inference.search import satisfiable
from rdfprob.model.bounds import Bounds
from rdfprob.model.budget import Exhausted
from rdfprob.model.errors import LimitError
from rdfprob.model.events import ALWAYS, Event
from rdfprob.model.rules import WrittenRule, atoms_of, terms_of
from rdfprob.model.terms import NOTHING, THING, Atom, Pattern, Predicate, Term, variables
from rdfprob.model.vocabulary import SUBCLASS
from rdfprob.programs.truth import SUBSUMES
from rdfprob.syntax.rule_parser import parse_body

Arguments = tuple[Term, ...]


def _atoms(worlds: Worlds, pattern: Pattern) -> Iterator[tuple[Arguments, int]]:
    return worlds.grounder.decoded(worlds.demand.atoms(pattern))


def named_predicates(snapshot: Snapshot) -> list[Predicate]:
    return [predicate for predicate in snapshot.worlds().predicates if predicate.is_named]


def possible(snapshot: Snapshot, patterns: Sequence[Pattern]) -> Iterator[Atom]:
    """The matching atoms whose upper bound is above 0."""
    worlds = snapshot.worlds()
    worlds.demand.ground(patterns)
    for pattern in patterns:
        for args, atom in _atoms(worlds, pattern):
            if _is_possible(worlds, atom):
                yield Atom(pattern.predicate, args)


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
    return _settled(best_of(worlds.solver.estimates(problem, budget), _is_positive)).upper > 0


def _is_positive(found: Estimate) -> bool:
    return found.lower > 0


def _settled(found: Estimate) -> Estimate:
    if not found.exact and not found.lower and found.upper:
        raise LimitError("whether a triple is in prob:possible was not settled; raise the timeout")
    return found


def subclasses(snapshot: Snapshot, wanted: Callable[[Arguments], bool]) -> Iterator[Arguments]:
    """The wanted pairs of named classes whose subsumption has a lower bound above 0."""
    worlds = snapshot.worlds(Extras(subclasses=True))
    nothing, thing = NOTHING.node, THING.node
    pairs = [args for args, _ in _atoms(worlds, Pattern.any(SUBSUMES))]
    if not worlds.program.subsumes_exactly:
        classes = [smaller for smaller, larger in pairs if smaller == larger]
        pairs = [(smaller, larger) for smaller in classes for larger in (*classes, nothing)]
    for smaller, larger in pairs:
        if larger in (smaller, thing) or not wanted((smaller, larger)):
            continue
        found = estimate(worlds, SUBSUMES(smaller, larger), ALWAYS, _is_positive)
        if not found.lower and not worlds.program.subsumes_exactly:
            axiom = snapshot.knowledge.triple_event(smaller, SUBCLASS, larger)
            asking = snapshot.worlds(snapshot.extras(axiom))
            found = estimate(asking, axiom, ALWAYS, _is_positive)
        if _settled(found).lower:
            yield smaller, larger


def solve(
    snapshot: Snapshot, text: str, given: Event
) -> tuple[list[str], list[tuple[Arguments, Bounds]]]:
    """The variables of a rule body, and each instance that may hold, with its bounds."""
    knowledge = snapshot.knowledge
    prefixes = knowledge.prefixes.for_queries
    body = parse_body(text, prefixes, knowledge.choices.get, knowledge.names).body
    shown = [x for x in variables(terms_of(body)) if not x.name.startswith("_")]
    answer = Predicate("answer", None, len(shown))
    snapshot.check_spelling(given, *atoms_of(body))
    extras = snapshot.extras(given, *atoms_of(body))
    worlds = snapshot.worlds(
        replace(extras, rules=(WrittenRule("the goal", body, (answer(*shown),)),))
    )
    rows = []
    for args, atom in _atoms(worlds, Pattern.any(answer)):
        found = snapshot.bounds_in(worlds, answer(*args), given)
        # A float may be 0 for what is possible.
        if found.upper != 0 or (given is ALWAYS and _is_possible(worlds, atom)):
            snapshot.note(found, (text, args))
            rows.append((args, found))
    return [variable.name for variable in shown], rows
