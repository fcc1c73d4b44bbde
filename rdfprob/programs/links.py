"""Rules that carry atoms between the assertions, users' rules and the general procedure."""

from collections.abc import Iterable, Iterator

from rdfprob.model.rules import (
    AGGREGATE,
    STATED,
    Procedure,
    Rule,
    rule,
    terms_of,
    without_negations,
)
from rdfprob.model.terms import SAME, Atom, Function, Predicate, leaves, variables
from rdfprob.ontology.signature import MERGE, as_head, columns
from rdfprob.programs.procedures import COMPUTED
from rdfprob.programs.whole import said


def as_named(predicate: Predicate) -> Predicate:
    return SAME if predicate == MERGE else predicate


def said_rules(rules: Iterable[Rule]) -> Iterator[Rule]:
    for found in rules:
        for predicate, args in found.heads:
            if as_named(predicate).is_named:
                yield rule(said(as_named(predicate))(*args), *without_negations(found.body))


def computed_rules(rules: Iterable[Rule]) -> Iterator[Rule]:
    for found in rules:
        atoms = [x for x in found.body if isinstance(x, Atom) and x.predicate.kind != AGGREGATE]
        copied = set(leaves(terms_of(atoms)))
        for term in terms_of(head for head in found.heads if head.predicate.is_visible):
            if variables([term]) and term not in copied and not isinstance(term, Function):
                yield rule(COMPUTED(term), *without_negations(found.body))


def output_rules(procedure: Procedure) -> Iterator[Rule]:
    for predicate in procedure.outputs:
        args = columns(predicate.arity)
        yield rule(as_head(predicate)(*args), procedure.solved(predicate)(*args))


def stated_rules(predicates: Iterable[Predicate]) -> Iterable[Rule]:
    for predicate in predicates:
        args = columns(predicate.arity)
        yield rule(as_head(predicate)(*args), Predicate(STATED, predicate, predicate.arity)(*args))
