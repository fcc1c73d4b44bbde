"""Counterexamples to axioms.

A Horn ontology has a model that breaks an axiom just when it stays consistent with a
counterexample made of fresh elements, since that maps into any other counterexample.
"""

from collections.abc import Hashable
from functools import cached_property
from itertools import combinations, count, product

from rdfprob.model import limits
from rdfprob.model.axioms import And, Axiom, Expression, HasSelf, OneOf, Or, Restriction, in_order
from rdfprob.model.errors import LimitError, UnsupportedError
from rdfprob.model.rules import Negation, Rule, atoms_of, rule
from rdfprob.model.terms import SAME, THING, Atom, Predicate, Term, Unnamed
from rdfprob.ontology.horn import HornTheory
from rdfprob.ontology.primitives import (
    Distinct,
    Everywhere,
    Forbidden,
    Key,
    Membership,
    Primitive,
    RoleClash,
    RoleInclusion,
    is_data_range,
    is_horn,
    normal,
    primitives,
)
from rdfprob.ontology.signature import CONFLICT, MERGE, X, Y, head_of

# What to add to the ontology. The bodies of these rules read the world as it is without them.
Case = list[Rule]

_WAYS_PER_CASE = 2  # of case_limit


class Witnesses:
    def __init__(self, theory: HornTheory) -> None:
        self._theory = theory
        self._numbers = count()
        self.used = False

    def _fresh(self) -> Unnamed:
        self.used = True
        return Unnamed(next(self._numbers))

    def against(self, axiom: Axiom) -> list[Case]:
        """The axiom is false in a model just when one of these cases holds there."""
        return [case for primitive in primitives(axiom) for case in self._against(primitive)]

    def _check_room_for_successors(self) -> None:
        """A successor is taken to be an individual, though a data value might do as well."""
        if self._has_one_individual:
            raise UnsupportedError(
                f"{self._theory.origin} is not supported where owl:Thing may have a single member"
            )

    @cached_property
    def _has_one_individual(self) -> bool:
        universal, size = {THING}, 0
        while size < len(universal):
            size = len(universal)
            for found in self._theory.rules:
                atoms = [atom for atom in atoms_of(found.body) if atom.args]
                if atoms and all(x.predicate in universal and x.args == (X,) for x in atoms):
                    universal.add(head_of(found).predicate)
        return MERGE in universal

    def _against(self, axiom: Primitive) -> list[Case]:
        if isinstance(axiom, RoleInclusion | RoleClash):
            self._check_room_for_successors()
        match axiom:
            case Everywhere(expression):
                element = self._fresh()
                cases = self.member(element, normal(expression, False))
                return [[rule(THING(element)), *case] for case in cases]
            case Membership(individual, expression):
                return self.member(individual, normal(expression, False))
            case RoleInclusion(chain, role):
                stops = [self._fresh() for _ in range(len(chain) + 1)]
                atoms = [link(a, b) for link, a, b in zip(chain, stops, stops[1:], strict=False)]
                atoms += [self._absent(role(stops[0], stops[-1])), *(THING(x) for x in stops)]
                return [list(map(rule, atoms))]
            case RoleClash(first, second):
                a, b = self._fresh(), self._fresh()
                return [list(map(rule, (first(a, b), second(a, b), THING(a), THING(b))))]
            case Key(expression):
                if not _is_settled(expression):
                    raise UnsupportedError(
                        f"{self._theory.origin} is not supported: whether a key is broken must "
                        "follow from named classes and properties, and its class has a restriction"
                    )
                broken = self._marker("broken key", 0)()
                shared = self._theory.share_key(axiom)
                return [
                    [rule(broken, *shared, Negation(SAME(X, Y))), rule(CONFLICT, Negation(broken))]
                ]
            case Distinct(individuals):
                return [[rule(MERGE(a, b))] for a, b in combinations(individuals, 2)]
            case Forbidden(atom):
                return [[rule(atom)]]
        raise AssertionError(axiom)

    def _marker(self, purpose: Hashable, arity: int) -> Predicate:
        return Predicate("marker", (purpose, next(self._numbers)), arity)

    def _absent(self, atom: Atom) -> Atom:
        """An atom that forbids this one."""
        marker = self._marker("absent", 0)()
        self._theory.emit(CONFLICT, marker, atom)
        return marker

    def member(self, element: Term, expression: Expression) -> list[Case]:
        """The ways for an element to belong to a normal class expression."""
        match expression:
            case And(operands):
                return _combined([self.member(element, part) for part in in_order(operands)])
            case Or(operands) if not is_horn(expression):
                return [case for part in in_order(operands) for case in self.member(element, part)]
            case Restriction("some" | "min", role, filler, wanted) if (
                wanted < 3 and not isinstance(filler, OneOf) and not is_horn(expression)
            ):
                if filler == THING:
                    self._check_room_for_successors()
                others = [self._fresh() for _ in range(wanted)]
                atoms = [role(element, other) for other in others]
                atoms += [] if is_data_range(filler) else [THING(x) for x in others]
                atoms += [self._absent(SAME(a, b)) for a, b in combinations(others, 2)]
                fillers = [self.member(other, filler) for other in others]
                return _combined([[list(map(rule, atoms))], *fillers])
        return [[] if expression == THING else [rule(self._theory.sufficient(expression)(element))]]


def _is_settled(expression: Expression) -> bool:
    """Whether the named atoms say which named individuals belong to a recognisable class."""
    if isinstance(expression, And | Or):
        return all(map(_is_settled, expression.operands))
    if isinstance(expression, Restriction):
        return expression.quantifier == "some" and isinstance(expression.filler, OneOf)
    return isinstance(expression, Predicate | OneOf | HasSelf)


def _combined(parts: list[list[Case]]) -> list[Case]:
    cases = []
    for combination in product(*parts):
        cases.append([step for case in combination for step in case])
        if len(cases) > _WAYS_PER_CASE * limits.current().case_limit:
            raise LimitError(
                f"an axiom can be false in too many ways; {limits.advice('case_limit')}"
            )
    return cases
