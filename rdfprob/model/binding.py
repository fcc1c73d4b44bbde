"""Which variables a rule body binds."""

from collections.abc import Iterable, Sequence

from rdfprob.model.rules import Aggregate, Comparison, DlAtom, Literal, terms_of
from rdfprob.model.terms import Arithmetic, Atom, Function, Term, Variable, variables

# Before the relation of a comparison, this makes it hold wherever the relation does not.
UNMET = "not "


def matched(terms: Iterable[Term]) -> set[Variable]:
    """The variables that get a value when the terms are matched: those outside arithmetic."""
    found: set[Variable] = set()
    for term in terms:
        if isinstance(term, Function):
            found |= matched(term.args)
        elif not isinstance(term, Arithmetic):
            found.update(variables([term]))
    return found


def inner_variables(aggregate: Aggregate) -> list[Variable]:
    return variables(
        term
        for element in aggregate.elements
        for term in (*element.terms, *terms_of(element.condition))
    )


def assigned(aggregate: Aggregate, bound: set[Variable]) -> Variable | None:
    """The variable to which an aggregate gives its value, if it does."""
    for relation, term in aggregate.guards:
        if relation == "=" and isinstance(term, Variable) and term not in bound:
            return None if aggregate.negated else term
    return None


def _binds(literal: Literal, bound: set[Variable], outer: set[Variable]) -> set[Variable] | None:
    """What a literal binds, or None if it must wait for more."""
    needed = set(variables(terms_of([literal])))
    gained: set[Variable] = set()
    if isinstance(literal, Atom | DlAtom):
        gained = matched(literal.args)
    elif isinstance(literal, Comparison) and literal.relation == "=":
        for side, other in (literal.args, literal.args[::-1]):
            if bound.issuperset(variables([other])):
                gained |= matched([side])
    elif isinstance(literal, Aggregate):
        if not bound.issuperset(outer.intersection(inner_variables(literal))):
            return None
        result = assigned(literal, bound)
        limits = [term for relation, term in literal.guards if (relation, term) != ("=", result)]
        if not bound.issuperset(variables(limits)):
            return None
        gained = {result} if result else set()
    return gained if {x for x in needed - bound - gained if x.name != "_"} == set() else None


def binding_order(
    body: Sequence[Literal], given: Iterable[Variable] = (), outer: Iterable[Variable] = ()
) -> tuple[list[tuple[Literal, set[Variable]]], set[Variable]]:
    """The literals that can be evaluated, each with the variables bound before it, and all bound.

    dl-atoms and aggregates come as late as they can, so that the rest narrows their instances.
    `outer` adds to the variables that an aggregate shares with its rule.
    """
    bound, shared = set(given), {*outer, *variables(terms_of(body))}
    waiting = sorted(
        body, key=lambda x: (not isinstance(x, Atom), isinstance(x, DlAtom | Aggregate))
    )
    ordered = []
    while True:
        for place, literal in enumerate(waiting):
            gained = _binds(literal, bound, shared)
            if gained is not None:
                ordered.append((waiting.pop(place), bound))
                bound = bound | gained
                break
        else:
            return ordered, bound
