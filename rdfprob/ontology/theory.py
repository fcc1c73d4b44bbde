"""Completes a Horn theory to a set of rules that derives all its named consequences."""

from collections.abc import Iterable, Iterator

from rdfprob.model.axioms import OneOf, Role
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.rules import Rule, Test, atoms_of, rule
from rdfprob.model.terms import NOTHING, SAME, THING, Name, Predicate
from rdfprob.ontology.automata import PATH, RoleHierarchy
from rdfprob.ontology.data_values import datatype_rules, undecided_rules
from rdfprob.ontology.equality import equality_rules
from rdfprob.ontology.horn import HornTheory
from rdfprob.ontology.signature import CONCEPT, CONFLICT, MERGE, X, Y, head_of
from rdfprob.ontology.unnamed import consequences


def complete(
    theory: HornTheory, elsewhere: Iterable[Predicate], unique_names: bool, witnesses: bool
) -> list[Rule]:
    """`elsewhere` lists the predicates that get atoms from the data or from other rules."""
    hierarchy = RoleHierarchy(theory.inclusions)
    reaching = _edges_of_the_unnamed(theory)

    def feeder(role: Role) -> str | None:
        """An axiom that can put an unnamed individual on a longer path of the role."""
        if not reaching or not hierarchy.is_composite(role):
            return None
        return next(
            (reaching[x.predicate] for x in hierarchy.parts(role) if x.predicate in reaching), None
        )

    for predicate, origin in theory.simple.items():
        if other := feeder(Role(predicate)):
            raise UnsupportedError(
                f"{origin} needs a simple property, as in OWL 2 DL, but this one is transitive "
                f"or chained and reaches the unnamed individuals of {other}"
            )
    local = [*undecided_rules(theory.datatypes), *_clashes_through_names(theory)]
    rules = [*theory.rules, *datatype_rules(theory.datatypes)]
    for number, flow in enumerate(theory.flows):
        rules.append(Rule((flow.head,), (flow.role(X, Y), *flow.body), origin=flow.origin))
        if feeder(flow.role) and not any(isinstance(literal, Test) for literal in flow.body):
            rules += hierarchy.stepwise(flow, number)
    paths = {r: hierarchy.paths(r, fed_by) for r in hierarchy.chained() if (fed_by := feeder(r))}
    local += (path for some in paths.values() for path in some)

    exported = consequences([*rules, *local], theory.existentials)
    heads = (head_of(found).predicate for found in exported)
    names = (head.name for head in heads if head.kind == PATH)
    detours = dict.fromkeys(name[0] for name in names if isinstance(name, tuple))
    rules += (*exported, *(path for role in detours for path in paths[role]))

    derived = dict.fromkeys([*elsewhere, *(head_of(found).predicate for found in rules)])
    if NOTHING in derived:
        rules.append(rule(CONFLICT, NOTHING(X)))
    if MERGE in derived:
        respectful = [p for p in derived if p.is_named or p.kind in (CONCEPT, PATH)]
        respectful = [p for p in respectful if p not in (THING, SAME)]
        rules += equality_rules(respectful, unique_names, witnesses)
    return rules


def _edges_of_the_unnamed(theory: HornTheory) -> dict[Predicate, str]:
    """The properties that an unnamed individual can have an edge of, each with an axiom."""
    found = {existential.role.predicate: existential.origin for existential in theory.existentials}
    if found:
        for candidate in theory.rules:
            head = head_of(candidate)
            if head.predicate.is_named and head.predicate.arity == 2 and X in head.args:
                found.setdefault(head.predicate, candidate.origin)
    return found


def _clashes_through_names(theory: HornTheory) -> Iterator[Rule]:
    """An unnamed individual's parent may be the very individual that an axiom gives it."""
    if not theory.existentials or not theory.clashes:
        return
    heads = atoms_of([head_of(found) for found in theory.rules])
    valued = (head for head in heads if head.predicate.arity == 2 and X in head.args)
    names = dict.fromkeys(arg for head in valued for arg in head.args if isinstance(arg, Name))
    for name in names:
        is_name = theory.necessary(OneOf(frozenset([name])))
        for clash, guard in theory.clashes:
            for first, second in ((clash.first, clash.second), (clash.second, clash.first)):
                yield rule(CONFLICT, first(X, name), second(X, Y), is_name(Y), *guard)
                yield rule(CONFLICT, first(name, X), second(Y, X), is_name(Y), *guard)
