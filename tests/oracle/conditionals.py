"""Conditionals by enumeration: every model, every kind of element and every subset, in fractions.

A class is a name, THING, or a tuple:

    ("not", C)  ("and", {C, …})  ("or", {C, …})  ("one", {a, …})
    ("value", a)  ("some", C)  ("only", C)  ("max", n)

The last four restrict the one property. Its edges all end at named individuals. That loses no
model as long as only "value" is used, or else the property's range is stated to be the names.
An element then affects no other unless it has a name, so each way to interpret the names has a
largest model: the one with an unnamed element of every type that the axioms allow.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import chain, combinations, compress, product
from typing import NamedTuple

THING = "Thing"
INCONSISTENT, UNDEFINED = "inconsistent", "undefined"


class Conditional(NamedTuple):
    given: object
    then: object
    lower: Fraction
    upper: Fraction


@dataclass(frozen=True)
class Knowledge:
    classes: tuple
    names: tuple
    inclusions: tuple = ()  # pairs of classes
    facts: tuple = ()  # pairs of a name and a class
    beliefs: tuple = ()  # a name, a class and two ends
    conditionals: tuple = ()
    has_property: bool = False
    unique_names: bool = False


class Element(NamedTuple):
    names: frozenset
    classes: frozenset
    successors: frozenset  # each by the set of its names


def subsets(items):
    items = list(items)
    return map(
        frozenset, chain.from_iterable(combinations(items, n) for n in range(len(items) + 1))
    )


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [frozenset(items[:1]), *rest]
        for i, block in enumerate(rest):
            yield [*rest[:i], block | {items[0]}, *rest[i + 1 :]]


def is_in(element, expression, named):
    match expression:
        case str():
            return expression == THING or expression in element.classes
        case ("not", operand):
            return not is_in(element, operand, named)
        case ("and" | "or" as word, operands):
            return (all if word == "and" else any)(is_in(element, x, named) for x in operands)
        case ("one", names):
            return bool(names & element.names)
        case ("value", name):
            return any(name in block for block in element.successors)
        case ("max", count):
            return len(element.successors) <= count
        case (word, filler):
            members = (is_in(named[block], filler, named) for block in element.successors)
            return (any if word == "some" else all)(members)


def least(costs, rows):
    """The least costs·x over x ≥ 0 with rows[0]·x = 1 and row·x ≤ 0 for the others, or None.

    The two-phase tableau method with Bland's rule, on whole numbers over one denominator
    (Edmonds). The first member of the basis is artificial.
    """
    width, height, denominator = len(costs), len(rows), 1
    table = [[*row, *(i == j for j in range(1, height)), i == 0] for i, row in enumerate(rows)]
    table.append([*(-cost for cost in costs), *[0] * height])
    basis = [-1, *range(width, width + height - 1)]
    while True:
        objective = table[0 if basis[0] < 0 else -1]
        column = next((j for j, gain in enumerate(objective[:-1]) if gain > 0), None)
        if column is None:
            return None if basis[0] < 0 else Fraction(objective[-1], denominator)
        blocking = (i for i in range(height) if table[i][column] > 0)
        leaving = min(blocking, key=lambda i: (Fraction(table[i][-1], table[i][column]), basis[i]))
        lead, pivot = table[leaving], table[leaving][column]
        table = [
            [(x * pivot - row[column] * y) // denominator for x, y in zip(row, lead, strict=True)]
            for row in table
        ]
        table[leaving], basis[leaving], denominator = lead, column, pivot


class Oracle:
    """The subject of a question is a class, or ("individual", name)."""

    def __init__(self, knowledge):
        self.knowledge = knowledge
        self.generic = list(
            dict.fromkeys(x for x in knowledge.conditionals if self._owner(x) is None)
        )
        self._members = cache(self._find_members)
        self._families = cache(self._find_families)
        self._extreme = cache(self._find_extreme)

    @staticmethod
    def _owner(conditional):
        match conditional.given:
            case ("one", names) if len(names) == 1:
                return next(iter(names))
        return None

    @cached_property
    def models(self):
        """Each as its named elements by their names, and all its elements."""
        knowledge, found = self.knowledge, []

        def allowed(element, named):
            own = (x for name, x in knowledge.facts if name in element.names)
            return all(is_in(element, x, named) for x in own) and all(
                is_in(element, larger, named) or not is_in(element, smaller, named)
                for smaller, larger in knowledge.inclusions
            )

        for blocks in partitions(knowledge.names):
            if knowledge.unique_names and len(blocks) < len(knowledge.names):
                continue
            edges = subsets(blocks if knowledge.has_property else ())
            types = list(product(subsets(knowledge.classes), edges))
            for picked in product(types, repeat=len(blocks)):
                named = {x: Element(x, *own) for x, own in zip(blocks, picked, strict=True)}
                if all(allowed(element, named) for element in named.values()):
                    unnamed = (Element(frozenset(), *own) for own in types)
                    found.append(
                        (named, [*named.values(), *(x for x in unnamed if allowed(x, named))])
                    )
        return found

    def _find_members(self, expression):
        """For each model, whether each of its elements is in a class."""
        return [[is_in(x, expression, named) for x in elements] for named, elements in self.models]

    def _find_families(self, name, expressions):
        """The largest sets of kinds that one distribution can range over."""
        families = set()
        for (_, elements), *columns in zip(
            self.models, *map(self._members, expressions), strict=True
        ):
            kinds = zip(*columns, strict=True)
            families.add(
                frozenset(compress(kinds, (name in x.names for x in elements)) if name else kinds)
            )
        if name is not None:
            families = {frozenset().union(*families)}
        largest = (x for x in families if not any(x < other for other in families))
        return [[set(compress(expressions, kind)) for kind in family] for family in largest]

    def _find_extreme(self, name, conditionals, given, then):
        """The least Pr(then | given) under some conditionals, or None if there is none."""
        expressions = frozenset([given, then, *(x for c in conditionals for x in c[:2])])
        values = []
        for family in self._families(name, expressions):
            rows = [[given in kind for kind in family]]
            for c in conditionals:
                for end, sign in ((c.lower, 1), (c.upper, -1)):
                    top, bottom = end.as_integer_ratio()
                    rows.append(
                        [sign * (c.given in k) * (top - bottom * (c.then in k)) for k in family]
                    )
            values.append(least([given in k and then in k for k in family], rows))
            if values[-1] == 0:
                break
        return min((value for value in values if value is not None), default=None)

    def satisfiable(self, conditionals, name=None):
        return self._extreme(name, frozenset(conditionals), THING, ("not", THING)) is not None

    def partition(self, conditionals):
        levels, left = [], set(conditionals)
        while left:
            tolerated = {x for x in left if self.satisfiable({*left, _surely(x.given)})}
            if not tolerated:
                return None
            levels.append(tolerated)
            left -= tolerated
        return levels

    def evidence(self, subject):
        """The individual, if there is one, and the evidence."""
        match subject:
            case ("individual", name):
                stated = (x for x in self.knowledge.conditionals if self._owner(x) == name)
                believed = (x[1:] for x in self.knowledge.beliefs if x[0] == name)
                return name, {
                    Conditional(THING, *x) for x in chain(believed, (y[1:] for y in stated))
                }
        return None, {_surely(subject)}

    def lex_minimal(self, subject):
        """The lex-minimal subsets, of which there are none if the evidence is unsatisfiable."""
        name, evidence = self.evidence(subject)
        levels, best, found = self.partition(self.generic), None, []

        def merit(subset):
            return [len(subset & level) for level in reversed(levels)]

        for subset in sorted(subsets(self.generic), key=merit, reverse=True):
            if best in (None, merit(subset)) and self.satisfiable(subset | evidence, name):
                best = merit(subset)
                found.append(subset)
        return found

    def _range(self, name, sets, given, then):
        ends = [
            [self._extreme(name, frozenset(x), given, goal) for x in sets]
            for goal in (then, ("not", then))
        ]
        return UNDEFINED if not sets or None in ends[0] else (min(ends[0]), 1 - min(ends[1]))

    def _is_inconsistent(self, subject):
        name, evidence = self.evidence(subject)
        return not self.models or (name is not None and not self.satisfiable(evidence, name))

    def default_bounds(self, subject, then):
        if self._is_inconsistent(subject) or self.partition(self.generic) is None:
            return INCONSISTENT
        name, evidence = self.evidence(subject)
        return self._range(name, [x | evidence for x in self.lex_minimal(subject)], THING, then)

    def strict_bounds(self, subject, then):
        if self._is_inconsistent(subject):
            return INCONSISTENT
        name, evidence = self.evidence(subject)
        if name is None:
            return self._range(None, [self.generic], subject, then)
        return self._range(name, [{*self.generic, *evidence}], THING, then)


def _surely(expression):
    return Conditional(THING, expression, Fraction(1), Fraction(1))
