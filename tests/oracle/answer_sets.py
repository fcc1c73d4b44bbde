"""The answer sets of an ontology and a program.

`is_answer_set` is the definition. `_candidates` only spares it the sets that cannot pass.
"""

from itertools import islice
from typing import NamedTuple

from oracle import syntax as s
from oracle.chase import TooHardError
from oracle.grounding import Drawn, instantiate
from oracle.syntax import THING, Atom, Var

MOST_CANDIDATES = 300


class Clause(NamedTuple):
    """A disjunctive rule or, if `optional`, the choice rule `{head} :- body`."""

    head: tuple
    body: tuple
    optional: bool = False


def clauses(program):
    for index, rule in enumerate(program.rules):
        match rule.head:
            case s.Pick(elements, least, most):
                for atom, condition in elements:
                    yield Clause((atom,), rule.body + condition, optional=True)
                picked = tuple(((s.Function(*a),), (a, *condition)) for a, condition in elements)
                for bound, symbol in ((least, ">"), (most, "<")):
                    if bound is not None:
                        yield Clause((), (*rule.body, s.Aggregate(bound, symbol, "count", picked)))
            case s.Annotated(options):
                probabilities = tuple(p for p, _ in options)
                for option, (_, atom) in enumerate(options):
                    drawn = Drawn((program.name, index), probabilities, s.find(Var, rule), option)
                    yield Clause((atom,), (*rule.body, drawn))
            case _:
                yield Clause(rule.head, rule.body)


def _violated(program, grounder, atoms, smaller):
    """The head of a rule whose body `atoms` satisfies and of which `smaller` is no model."""
    for clause in program:
        for binding in grounder.bindings(clause.body, atoms, smaller):
            head = [instantiate(atom, binding) for atom in clause.head]
            if smaller.isdisjoint(head) and not (clause.optional and head[0] not in atoms):
                return head
    return None


def _has_smaller_model(program, grounder, atoms, base):
    """Whether a proper subset of `atoms` that contains `base` is a model of the reduct."""
    for smaller in grounder.ontology.extensions(base):
        if smaller < atoms:
            head = _violated(program, grounder, atoms, smaller)
            if head is None:
                return True
            if any(_has_smaller_model(program, grounder, atoms, smaller | {a}) for a in head):
                return True
    return False


def is_answer_set(program, grounder, facts, atoms):
    return (
        facts <= atoms
        and atoms in grounder.ontology.extensions(atoms)
        and not any(Atom("-" + predicate, args) in atoms for predicate, args in atoms)
        and _violated(program, grounder, atoms, atoms) is None
        and not _has_smaller_model(program, grounder, atoms, facts)
    )


def _relax(clause, grounder):
    """A clause that applies to a set whenever the given one applies to an answer set above it.

    Aggregates are kept. That is right once all other rules are done, provided that no aggregate
    depends on the head of a rule with an aggregate.
    """
    body, optional = [], clause.optional
    for literal in clause.body:
        if grounder.monotone(literal) or isinstance(literal, s.Aggregate):
            body.append(literal)
            continue
        optional = True
        if isinstance(literal, s.DlAtom):
            body += [Atom(THING, (variable,)) for variable in s.find(Var, literal)]
        elif isinstance(literal.literal, Atom):
            body.append(literal)
    return Clause(clause.head, tuple(body), optional)


def _pending(program, grounder, atoms, skipped):
    for index, clause in enumerate(program):
        for binding in grounder.bindings(clause.body, atoms):
            head = tuple(instantiate(atom, binding) for atom in clause.head)
            if atoms.isdisjoint(head) and (index, head) not in skipped:
                return index, head
    return None


def _candidates(program, grounder, base, skipped=frozenset()):
    """Applies rules in every possible way, and leaves out optional ones in every possible way.

    An answer set is reached by applying just the rules whose bodies it satisfies, each with a head
    atom that it contains: that ends in a model of its reduct, which cannot be smaller.
    """
    for atoms in grounder.ontology.extensions(base):
        pending = _pending(program, grounder, atoms, skipped)
        if pending is None:
            yield atoms
            continue
        index, head = pending
        for atom in head:
            yield from _candidates(program, grounder, atoms | {atom}, skipped)
        if program[index].optional:
            yield from _candidates(program, grounder, atoms, skipped | {pending})


def answer_sets(program, grounder, facts):
    """The answer sets of some clauses, where `facts` are the choice atoms that are picked."""
    relaxed = [_relax(clause, grounder) for clause in program if clause.head]
    relaxed.sort(key=lambda clause: any(isinstance(x, s.Aggregate) for x in clause.body))
    found = list(islice(_candidates(relaxed, grounder, facts), MOST_CANDIDATES + 1))
    if len(found) > MOST_CANDIDATES:
        raise TooHardError("too many candidate answer sets")
    return [a for a in dict.fromkeys(found) if is_answer_set(program, grounder, facts, a)]
