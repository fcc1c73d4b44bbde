"""Copies of an ontology's rules, for asking what would follow with more or fewer assertions."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import product

from rdfprob.model.graphs import reachable
from rdfprob.model.rules import Literal, Rule, terms_of
from rdfprob.model.terms import Atom, Predicate, Term, variables
from rdfprob.ontology.signature import head_of

# With more changing atoms than this, a body is split first, or its variants would be too many.
_WIDEST = 3


def affected(rules: Iterable[Rule], changed: Iterable[Predicate]) -> dict[Predicate, None]:
    """The changed predicates, and all that depend on them."""
    users: dict[Predicate, list[Predicate]] = defaultdict(list)
    for rule in rules:
        for literal in rule.body:
            if isinstance(literal, Atom):
                users[literal.predicate].append(head_of(rule).predicate)
    return reachable(changed, lambda predicate: users.get(predicate, ()))


class Layer:
    """The rules again, with predicates of their own wherever a change can reach."""

    def __init__(self, tag: Hashable, rules: Sequence[Rule], changed: Iterable[Predicate]) -> None:
        self._tag = tag
        self._own = affected(rules, changed)
        self.rules = [
            Rule(
                (self.atom(head_of(rule)),),
                tuple(self.atom(x) if isinstance(x, Atom) else x for x in rule.body),
                origin=rule.origin,
            )
            for rule in rules
        ]

    def atom(self, atom: Atom) -> Atom:
        if atom.predicate not in self._own:
            return atom
        return Atom(Predicate("layer", (self._tag, atom.predicate), len(atom.args)), atom.args)

    def new_rules(self) -> list[Rule]:
        return [rule for rule in self.rules if head_of(rule).predicate.kind == "layer"]


class Overlay:
    """What follows from some further atoms, on top of what is true already.

    Each value of the `parameters` is an overlay of its own. Only derivations that use a further
    atom are grounded, so an overlay costs what it touches.
    """

    def __init__(
        self,
        tag: Hashable,
        rules: Sequence[Rule],
        seeds: Sequence[Rule],
        parameters: tuple[Term, ...] = (),
    ) -> None:
        """The heads of the `seeds` are the further atoms. Their bodies bind the parameters."""
        self._tag = tag
        self._parameters = parameters
        self.changed = affected(rules, (head_of(seed).predicate for seed in seeds))
        self.rules = [Rule((self.atom(head_of(seed)),), seed.body) for seed in seeds]
        for rule in rules:
            if head_of(rule).predicate in self.changed:
                self._add(rule)

    def atom(self, atom: Atom) -> Atom:
        """The atom, as derived from the further ones. It may be true without them as well."""
        args = (*self._parameters, *atom.args)
        return Atom(Predicate("overlay", (self._tag, atom.predicate), len(args)), args)

    def _add(self, rule: Rule) -> None:
        changing = [x for x in rule.body if isinstance(x, Atom) and x.predicate in self.changed]
        fixed = [literal for literal in rule.body if literal not in changing]
        while len(changing) > _WIDEST:
            first = changing.pop(0)
            second = next((x for x in changing if set(x.args) & set(first.args)), changing[0])
            changing.remove(second)
            shared = variables(terms_of((first, second)))
            both = Predicate("both", (self._tag, len(self.rules)), len(shared))(*shared)
            self.rules.append(Rule((both,), (first, second)))
            self._add_variants(both, [first, second], [])
            changing.insert(0, both)
        self._add_variants(head_of(rule), changing, fixed)

    def _add_variants(self, head: Atom, changing: list[Atom], fixed: list[Literal]) -> None:
        variants = product(*((atom, self.atom(atom)) for atom in changing))
        next(variants)  # this one uses no further atom
        self.rules += (Rule((self.atom(head),), (*body, *fixed)) for body in variants)
