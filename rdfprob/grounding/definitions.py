"""The predicates that joins and unions define, without recursion, negation or new terms."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode

from rdfprob.model.graphs import components, reachable
from rdfprob.model.rules import (
    AGGREGATE,
    DOMAIN,
    ELEMENTS,
    PICK,
    SOLVED,
    Comparison,
    Rule,
    Test,
    atoms_of,
    terms_of,
)
from rdfprob.model.terms import THING, VALUE, Atom, Function, Predicate, Term, Variable, variables

# A predicate, and whether its arguments are swapped.
Directed = tuple[Predicate, bool]

# Evaluation recurses once for each level of joins and each atom of a body.
_MAX_DEPTH = 120


class Definition(NamedTuple):
    """A predicate is the union of some that have no rules, and of the heads of some rules."""

    sources: list[Directed]
    rules: list[Rule]


def copied(found: Rule) -> tuple[Predicate, Predicate, bool] | None:
    """The source, target and reversal of a rule that only copies one predicate into another."""
    if len(found.heads) != 1 or len(found.body) != 1 or found.choice:
        return None
    head, source = found.heads[0], found.body[0]
    if not isinstance(source, Atom) or not 0 < len(set(head.args)) == len(head.args) < 3:
        return None
    plain = all(isinstance(arg, Variable) for arg in head.args)
    if plain and source.args in (head.args, head.args[::-1]):
        return source.predicate, head.predicate, source.args != head.args
    return None


def _is_flat(term: Term) -> bool:
    plain = isinstance(term, Variable | NamedNode | BlankNode | Literal)
    return plain or (isinstance(term, Function) and not term.args)


def _is_join(rule: Rule) -> bool:
    terms = list(terms_of((*rule.heads, *rule.body)))
    atoms = [literal for literal in rule.body if isinstance(literal, Atom)]
    return (
        len(rule.heads) == 1
        and not rule.choice
        and all(isinstance(literal, Atom | Test | Comparison) for literal in rule.body)
        and all(map(_is_flat, terms))
        and set(terms_of(atoms)).issuperset(variables(terms))
    )


class Definitions:
    """Rules that only copy may form cycles, as equivalent classes and inverse properties do."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._copies: dict[Predicate, list[Directed]] = defaultdict(list)
        self._others: dict[Predicate, list[Rule]] = defaultdict(list)
        for rule in rules:
            if copy := copied(rule):
                self._copies[copy[1]].append((copy[0], copy[2]))
            else:
                for head in rule.heads:
                    self._others[head.predicate].append(rule)
        self._depths: dict[Predicate, int] = {}

    def covers(self, predicate: Predicate) -> bool:
        depths = self._depths
        if predicate not in depths:
            for cycle in components([predicate], self._unmeasured):
                depths.update(dict.fromkeys(cycle, self._depth(cycle)))
        return depths[predicate] < _MAX_DEPTH

    def _unmeasured(self, predicate: Predicate) -> list[Predicate]:
        used = [x.predicate for y in self._others.get(predicate, ()) for x in atoms_of(y.body)]
        used += (source for source, _ in self._copies.get(predicate, ()))
        return [other for other in used if other not in self._depths]

    def _depth(self, cycle: list[Predicate]) -> int:
        depths, deepest = self._depths, 0
        for predicate in cycle:
            computed = predicate.kind in (AGGREGATE, DOMAIN, ELEMENTS, PICK, SOLVED)
            if computed or predicate in (THING, VALUE):
                return _MAX_DEPTH
            for source, _ in self._copies.get(predicate, ()):
                deepest = max(deepest, depths.get(source, 0))
            for rule in self._others.get(predicate, ()):
                if not _is_join(rule):
                    return _MAX_DEPTH
                # What has no depth yet is in the cycle.
                used = [depths.get(x.predicate, _MAX_DEPTH) for x in atoms_of(rule.body)]
                deepest = max(deepest, max(used, default=0) + len(used))
        return deepest

    def of(self, predicate: Predicate) -> Definition:
        """For a predicate that is covered. All that is copied into it comes just once."""

        def below(node: Directed) -> list[Directed]:
            return [(x, swapped != node[1]) for x, swapped in self._copies.get(node[0], ())]

        found = Definition([], [])
        for source, swapped in reachable([(predicate, False)], below):
            if source not in self._copies and source not in self._others:
                found.sources.append((source, swapped))
            for rule in self._others.get(source, ()):
                args = rule.heads[0].args
                head = Atom(predicate, args[::-1] if swapped else args)
                found.rules.append(Rule((head,), rule.body))
        return found
