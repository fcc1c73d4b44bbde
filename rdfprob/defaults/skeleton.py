"""The Boolean structure of class expressions and axioms, as clauses.

Restrictions and nominals are opaque variables here, so the clauses allow every real kind of
element, and perhaps more. The prover finds the others out.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations, permutations

from rdfprob.defaults import shortcuts
from rdfprob.defaults.conditional import Conditional
from rdfprob.defaults.focus import Index
from rdfprob.defaults.problem import FALSE, TRUE, Row
from rdfprob.model.axioms import And, Axiom, Complement, Expression, Or, in_order
from rdfprob.model.terms import NOTHING, THING, Predicate


class Skeleton:
    """Numbers the expressions, so that all variables are false of an element in no class."""

    def __init__(self) -> None:
        # What holds of every element, in every model of the certain axioms.
        self.index = Index()
        self._literals: dict[Expression, int] = {THING: TRUE, NOTHING: FALSE}
        self._gates: dict[frozenset[int], int] = {}
        self._meanings: dict[int, Expression] = {TRUE: THING}
        self._opaque: set[int] = set()
        self._told: dict[Axiom, bool] = {}

    def meaning(self, literal: int) -> Expression:
        positive = self._meanings[abs(literal)]
        if literal > 0:
            return positive
        return positive.operand if isinstance(positive, Complement) else Complement(positive)

    def is_plain(self, literals: Iterable[int]) -> bool:
        """Whether they are Boolean combinations of named classes."""
        return self._opaque.isdisjoint(map(abs, literals))

    def literal(self, expression: Expression) -> int:
        if expression not in self._literals:
            match expression:
                case Complement(operand):
                    found = -self.literal(operand)
                case And(operands):
                    found = self._all(self.literal(x) for x in in_order(operands))
                case Or(operands):
                    found = -self._all(-self.literal(x) for x in in_order(operands))
                case _:
                    found = self._variable(expression, not isinstance(expression, Predicate))
            self._literals[expression] = found
        return self._literals[expression]

    def row(self, key: int, conditional: Conditional) -> Row:
        lower, upper = Fraction(conditional.lower), Fraction(conditional.upper)
        scale = math.lcm(lower.denominator, upper.denominator)
        given, then = self.literal(conditional.given), self.literal(conditional.then)
        return Row(key, given, then, int(lower * scale), int(upper * scale), scale)

    def _variable(self, meaning: Expression, opaque: bool) -> int:
        variable = len(self._meanings) + 1
        self._meanings[variable] = meaning
        if opaque:
            self._opaque.add(variable)
        return variable

    def _all(self, literals: Iterable[int]) -> int:
        inputs = frozenset(literals) - {TRUE}
        if FALSE in inputs or any(-x in inputs for x in inputs):
            return FALSE
        if len(inputs) < 2:
            return next(iter(inputs), TRUE)
        if inputs not in self._gates:
            meaning, opaque = And(frozenset(map(self.meaning, inputs))), not self.is_plain(inputs)
            if all(x < 0 for x in inputs):
                gate = -self._variable(Complement(meaning), opaque)
            else:
                gate = self._variable(meaning, opaque)
            self._gates[inputs] = gate
            self.index.add([gate, *(-x for x in inputs)])
            for literal in inputs:
                self.index.add([-gate, literal])
        return self._gates[inputs]

    def tell(self, axiom: Axiom) -> bool:
        """Add the clauses of a certain axiom, and say whether they are all that it means."""
        if axiom not in self._told:
            clauses = self._clauses(axiom) if shortcuts.CURRENT.told_clauses else None
            for clause in clauses or ():
                self.index.add(clause)
            self._told[axiom] = clauses is not None and all(map(self.is_plain, clauses))
        return self._told[axiom]

    def _clauses(self, axiom: Axiom) -> list[tuple[int, int]] | None:
        def each(expressions: Iterable[Expression]) -> list[int]:
            return [self.literal(x) for x in in_order(expressions)]

        match axiom:
            case Axiom("subClassOf", (smaller, larger)):
                return [(-self.literal(smaller), self.literal(larger))]
            case Axiom("equivalentClass", operands):
                return [(-a, b) for a, b in permutations(each(operands), 2)]
            case Axiom("disjointWith", operands):
                literals = each(operands) * (2 if len(operands) == 1 else 1)
                return [(-a, -b) for a, b in combinations(literals, 2)]
            case Axiom("disjointUnionOf", (whole, members)):
                named, union = self.literal(whole), self.literal(Or(members))
                apart = [(-a, -b) for a, b in combinations(each(members), 2)]
                return [(-named, union), (named, -union), *apart]
        return None
