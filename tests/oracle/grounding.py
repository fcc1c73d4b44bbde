"""The instances of a rule body that hold."""

import math
import operator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from oracle import syntax as s
from oracle.syntax import Atom, Var

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": Fraction}
ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@s.value
class Drawn:
    """True when the alternative of this instance of a `p::` rule picks the given option."""

    rule: tuple
    probabilities: tuple
    variables: tuple
    option: int


@dataclass
class UndrawnError(Exception):
    """The total choice says nothing yet about an instance of a `p::` rule that matters."""

    instance: tuple
    probabilities: tuple


def _is_number(term):
    return isinstance(term, int | Fraction | float)


def evaluate(term, binding):
    """The value of a term, or None where SPARQL has an error."""
    match term:
        case Var():
            return binding[term]
        case s.Function(name, args):
            return s.Function(name, tuple(evaluate(arg, binding) for arg in args))
        case s.Arithmetic(symbol, left, right):
            left, right = evaluate(left, binding), evaluate(right, binding)
            if _is_number(left) and _is_number(right) and (symbol != "/" or right != 0):
                result = ARITHMETIC[symbol](left, right)
                return int(result) if result == int(result) else result
            return None
    return term


def instantiate(atom, binding):
    return Atom(atom.predicate, tuple(evaluate(arg, binding) for arg in atom.args))


def _compare(symbol, left, right):
    if symbol in ("=", "!="):
        return (left == right) == (symbol == "=")
    numbers = _is_number(left) and _is_number(right)
    return (numbers or type(left) is type(right) is str) and ORDER[symbol](left, right)


def _relate(left, symbol, right, binding):
    if right is None:
        return
    if symbol == "=" and isinstance(left, Var) and left not in binding:
        yield binding | {left: right}
    elif _compare(symbol, evaluate(left, binding), right):
        yield binding


def _unify(patterns, values, binding):
    if len(patterns) != len(values):
        return None
    for pattern, value in zip(patterns, values, strict=True):
        if isinstance(pattern, Var) and pattern not in binding:
            binding = binding if pattern == "_" else binding | {pattern: value}
        elif isinstance(pattern, s.Function):
            if not isinstance(value, s.Function) or value.name != pattern.name:
                return None
            if (binding := _unify(pattern.args, value.args, binding)) is None:
                return None
        elif evaluate(pattern, binding) != value:
            return None
    return binding


def _rows(atoms, predicate):
    return sorted((atom.args for atom in atoms if atom.predicate == predicate), key=repr)


def _assertion(predicate, args, holds):
    if holds:
        return Atom(predicate, args)
    return s.NegativeAssertion(Atom(predicate, args))


@dataclass
class Grounder:
    """Evaluates bodies under one selection."""

    ontology: object
    drawn: dict
    weak: bool = False

    def monotone(self, literal):
        """Whether the minimality test evaluates the literal in the smaller set."""
        if isinstance(literal, s.DlAtom):
            return not self.weak and all(symbol != "?=" for _, symbol, _ in literal.inputs)
        return not isinstance(literal, s.Naf | s.Aggregate)

    def bindings(self, body, atoms, smaller=None, binding=None):
        """The bindings under which the body holds in `atoms`, its monotone part in `smaller`."""
        found = [binding or {}]
        for literal in body:
            within = smaller if smaller is not None and self.monotone(literal) else atoms
            found = [new for old in found for new in self._extend(literal, within, old)]
        return found

    def _extend(self, literal, atoms, binding):
        match literal:
            case Atom(predicate, patterns):
                unified = (_unify(patterns, row, binding) for row in _rows(atoms, predicate))
                yield from (new for new in unified if new is not None)
            case s.Naf(inner):
                if not self.bindings((inner,), atoms, binding=binding):
                    yield binding
            case s.Comparison(symbol, left, right):
                yield from _relate(left, symbol, evaluate(right, binding), binding)
            case s.Aggregate(bound, symbol, _, _):
                yield from _relate(bound, symbol, self._aggregate(literal, atoms, binding), binding)
            case s.DlAtom():
                free = [v for v in s.find(Var, literal.query) if v not in binding]
                for names in product(self.ontology.names, repeat=len(free)):
                    new = binding | dict(zip(free, names, strict=True))
                    if self._entails(literal, atoms, new):
                        yield new
            case Drawn(rule, probabilities, variables, option):
                instance = (rule, tuple(binding[v] for v in variables))
                if instance not in self.drawn:
                    raise UndrawnError(instance, probabilities)
                if self.drawn[instance] == option:
                    yield binding

    def _aggregate(self, aggregate, atoms, binding):
        rows = {
            tuple(evaluate(term, inner) for term in terms)
            for terms, condition in aggregate.elements
            for inner in self.bindings(condition, atoms, binding=binding)
        }
        weights = [row[0] for row in rows]
        match aggregate.function:
            case "count":
                return len(rows)
            case "sum":
                return sum(weights)
            case "min":
                return min(weights, default=math.inf)
        return max(weights, default=-math.inf)

    def _entails(self, dl_atom, atoms, binding):
        added = []
        for target, symbol, predicate in dl_atom.inputs:
            rows = _rows(atoms, predicate)
            if symbol == "?=":
                everything = product(self.ontology.names, repeat=_arity(target))
                rows = [row for row in everything if row not in rows]
            added += [_assertion(target, row, symbol == "+=") for row in rows]
        query = dl_atom.query
        if isinstance(query, Atom):
            query = instantiate(query, binding)
        elif isinstance(query, s.Member):
            query = s.Member(query.expression, evaluate(query.individual, binding))
        if dl_atom.negated:
            return not self.ontology.satisfiable(true=(*added, query))
        return not self.ontology.satisfiable(true=added, false=(query,))


def _arity(name):
    """Classes are capitalised, and properties are not."""
    return 1 if name[1].isupper() else 2
