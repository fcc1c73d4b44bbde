"""Datatypes as rules: literals are looked up, and unnamed values follow the datatypes' lattice."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations, permutations

from rdfprob.model.datatypes import are_disjoint, includes, integer_range
from rdfprob.model.rules import Rule, Test, rule
from rdfprob.model.terms import Predicate
from rdfprob.model.values import BOOLEAN, INTEGER_RANGES
from rdfprob.ontology.signature import CONFLICT, X, must_be_in
from rdfprob.ontology.unnamed import UNDECIDED

_UNNAMED = Test("unnamed", (X,))


def datatype_rules(datatypes: Mapping[str, bool]) -> Iterator[Rule]:
    for datatype in datatypes:
        required = must_be_in(datatype)(X)
        yield rule(CONFLICT, required, Test("outside", (X,), datatype))
        yield rule(CONFLICT, required, Test("individual", (X,)), Test("named", (X,)))
    for inner, outer in permutations(datatypes, 2):
        if includes(outer, inner):
            yield rule(must_be_in(outer)(X), must_be_in(inner)(X), _UNNAMED)
    for first, second in combinations(datatypes, 2):
        both = must_be_in(first)(X), must_be_in(second)(X), _UNNAMED
        if are_disjoint(first, second):
            yield rule(CONFLICT, *both)
        elif first in INTEGER_RANGES and second in INTEGER_RANGES:
            shared = integer_range(first, second)
            for third in (x for x in datatypes if x in INTEGER_RANGES and x not in (first, second)):
                if integer_range(first, second, third) == shared:
                    yield rule(must_be_in(third)(X), *both)


def undecided_rules(datatypes: Mapping[str, bool]) -> Iterator[Rule]:
    """Where an unnamed value would have to be told apart by cases."""
    reason = "its unnamed data value needs reasoning by cases, which is outside Horn OWL"
    undecided = Predicate(UNDECIDED, reason, 1)(X)
    integers = [datatype for datatype in datatypes if datatype in INTEGER_RANGES]
    tested = [INTEGER_RANGES[datatype] for datatype in integers if datatypes[datatype]]
    if BOOLEAN in datatypes:
        yield rule(undecided, must_be_in(BOOLEAN)(X))
    if len(tested) > 1 and any(high < math.inf for _, high in tested):
        yield from (rule(undecided, must_be_in(datatype)(X)) for datatype in integers)
    for first, second in combinations(integers, 2):
        low, high = integer_range(first, second)
        if low == high:
            yield rule(undecided, must_be_in(first)(X), must_be_in(second)(X))
