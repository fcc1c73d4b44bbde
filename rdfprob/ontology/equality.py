"""Equality as rules: what may be merged, and that equal individuals are interchangeable."""

from collections.abc import Iterable, Iterator

from rdfprob.model.rules import Rule, Test, rule
from rdfprob.model.terms import SAME, Predicate
from rdfprob.ontology.signature import CONFLICT, MERGE, X, Y, Z, distinct

_LINK = Predicate("link", None, 2)


def equality_rules(
    predicates: Iterable[Predicate], unique_names: bool, witnesses: bool
) -> Iterator[Rule]:
    """`witnesses` says whether unnamed elements occur, which may equal anything.

    Equality is never reflexive here. A merge that is a conflict spreads no further.
    """

    def sorts(first: str, second: str) -> tuple[Test, ...]:
        return Test(first, (X,)), Test(second, (Y,)), distinct(X, Y)

    rigid = "named" if unique_names else "literal"
    for relation in (MERGE, SAME) if witnesses else (MERGE,):
        for pair in dict.fromkeys([(rigid, "named"), ("named", rigid)]):
            yield rule(CONFLICT, relation(X, Y), *sorts(*pair))
    allowed = [] if unique_names else [sorts("individual", "individual")]
    if witnesses:
        allowed += [(Test("unnamed", (side,)), distinct(X, Y)) for side in (X, Y)]
    for tests in allowed:
        yield rule(_LINK(X, Y), MERGE(X, Y), *tests)
        yield rule(_LINK(Y, X), MERGE(X, Y), *tests)
    if not allowed:
        return
    yield rule(SAME(X, Y), _LINK(X, Y))
    yield rule(SAME(X, Z), SAME(X, Y), _LINK(Y, Z), distinct(X, Z))
    for predicate in predicates:
        if predicate.arity == 1:
            yield rule(predicate(Y), predicate(X), _LINK(X, Y))
        else:
            yield rule(predicate(Y, Z), predicate(X, Z), _LINK(X, Y))
            yield rule(predicate(Z, Y), predicate(Z, X), _LINK(X, Y))
