"""How the predicates of a program depend on each other."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from functools import cache

from rdfprob.grounding.text import invents_terms
from rdfprob.model.graphs import components
from rdfprob.model.rules import (
    AGGREGATE,
    DOMAIN,
    ELEMENTS,
    PICK,
    SOLVED,
    Aggregation,
    Negation,
    Rule,
    atoms_of,
    procedure_of,
)
from rdfprob.model.terms import Atom, Predicate


class Dependencies:
    def __init__(self, rules: Sequence[Rule], rules_for: Callable[[Predicate], list[Rule]]) -> None:
        """`rules_for` gives the rules with a predicate in their first head, when they are due."""
        self.rules_for = cache(rules_for)
        self.needs = cache(self._needs)
        # The heads of a disjunction are grounded together.
        self._rivals: dict[Predicate, list[Predicate]] = defaultdict(list)
        for rule in (rule for rule in rules if len(rule.heads) > 1):
            for head in rule.heads:
                self._rivals[head.predicate] += (other.predicate for other in rule.heads)

    def _needs(self, predicate: Predicate) -> dict[Predicate, None] | None:
        """What a predicate is derived from, or None if it is read from the knowledge base."""
        if isinstance(predicate.name, Aggregation):
            return {predicate.name.domain: None, predicate.name.elements: None}
        if procedure := procedure_of(predicate):
            return dict.fromkeys(procedure.needs(predicate))
        rules, rivals = self.rules_for(predicate), self._rivals.get(predicate, ())
        used = (atom.predicate for rule in rules for atom in atoms_of(rule.body))
        return dict.fromkeys([*used, *rivals]) if rules or rivals else None

    def slice(
        self, predicates: Iterable[Predicate], done: Container[Predicate]
    ) -> list[list[Predicate]]:
        """The recursive components that the predicates still need, lowest first."""

        def missing(predicate: Predicate) -> list[Predicate]:
            return [other for other in self.needs(predicate) or () if other not in done]

        return list(components((p for p in predicates if p not in done), missing))

    def growing(self, component: list[Predicate]) -> list[Rule]:
        """The rules that feed new terms back into their component."""
        inside = set(component)

        def grows(rule: Rule) -> bool:
            used = [x.predicate for x in rule.body if isinstance(x, Atom) and x.predicate in inside]
            assigned = any(isinstance(x.name, Aggregation) and x.name.assigns for x in used)
            return bool(used) and (assigned or invents_terms(rule))

        sources = (p for p in component if p.kind not in (DOMAIN, ELEMENTS, PICK))
        return [rule for p in sources for rule in self.rules_for(p) if grows(rule)]

    def negates_itself(self, component: list[Predicate]) -> bool:
        inside = set(component)
        literals = (x for p in component for rule in self.rules_for(p) for x in rule.body)
        negated = atoms_of(literal for literal in literals if isinstance(literal, Negation))
        return any(atom.predicate in inside for atom in negated)

    def is_plain(self, component: list[Predicate]) -> bool:
        """Whether its atoms are functions of those below, so that any of them can be made twice."""
        rules = [rule for predicate in component for rule in self.rules_for(predicate)]
        return not (
            any(p.kind in (AGGREGATE, DOMAIN, SOLVED) or p in self._rivals for p in component)
            or any(rule.choice for rule in rules)
            or self.negates_itself(component)
            or self.growing(component)
        )
