"""Names that occur nowhere, since a typing slip would look like probability 0."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property

from pyoxigraph import Literal, NamedNode

from rdfprob.engine.worlds import Worlds
from rdfprob.model import events
from rdfprob.model.axioms import Axiom, signature
from rdfprob.model.events import Event
from rdfprob.model.phrases import did_you_mean, nearest
from rdfprob.model.rules import atoms_of
from rdfprob.model.terms import LOCAL, NOTHING, SAME, THING, Atom, Predicate

_MOST_COMPARISONS = 20_000  # each guess is a pass over all predicates
_LIKE_VARIABLES = frozenset(map(Literal, "xyz"))


class Spelling:
    def __init__(self, worlds: Worlds) -> None:
        self._worlds = worlds
        self._knowledge = worlds.knowledge
        in_rules = signature(tuple(rule for rule, _ in worlds.knowledge.rules))
        self._known = {_spelling(name) for name in (THING, NOTHING, SAME, *in_rules)}
        self._guesses: dict[Predicate, str | None] = {}

    def doubts(self, some: Iterable[Event]) -> Iterator[str]:
        """About the names in a question."""
        show = self._knowledge.show
        parts = [x for event in some for x in events.parts(event) if isinstance(x, Atom | Axiom)]
        names = list(signature(tuple(parts)))
        predicates = {_spelling(x): x for x in names if isinstance(x, Predicate)}
        for name in map(_spelling, names):
            if name in self._known:
                continue
            if isinstance(name, Predicate) and name.kind == LOCAL:
                yield f"no rule has the local predicate {name.name}/{name.arity}{self._guess(name)}"
            elif isinstance(name, NamedNode) and not self._knowledge.mentions(name):
                guess = self._guess(predicates.get(name))
                yield f"{show(name)} occurs nowhere in the knowledge base{guess}"
            else:
                self._known.add(name)
        for part in parts:
            if isinstance(part, Atom):
                yield from self._misuses(part)

    def in_rules(self) -> Iterator[str]:
        """About bodies. Data may come later, so an unknown name counts only beside a like one."""
        knowledge = self._knowledge
        for rule, _ in knowledge.rules:
            for atom in atoms_of(rule.body):
                predicate = atom.predicate
                yield from (f"{rule.origin}: {x}" for x in self._misuses(atom))
                if predicate in self._with_atoms or not predicate.is_visible:
                    continue
                if predicate.is_named and knowledge.mentions(predicate.node):
                    continue
                if predicate not in (THING, NOTHING, SAME) and (guess := self._guess(predicate)):
                    shown = knowledge.show(predicate)
                    yield f"{rule.origin}: nothing states or derives {shown}{guess}"

    def _misuses(self, atom: Atom) -> Iterator[str]:
        predicate, show = atom.predicate, self._knowledge.show
        if not predicate.is_named:
            return
        if atom.args[0] in _LIKE_VARIABLES:
            yield f"{show(atom.args[0])} is a string; a variable starts with a capital"
        if predicate not in self._with_atoms and predicate.name in self._named:
            kinds = ("a property", "a class") if predicate.arity == 1 else ("a class", "a property")
            yield f"{show(predicate)} is {kinds[0]} in the knowledge base, and here {kinds[1]}"

    @cached_property
    def _with_atoms(self) -> set[Predicate]:
        return {x for x in self._worlds.predicates if x.is_visible}

    @cached_property
    def _named(self) -> set[object]:
        return {x.name for x in self._with_atoms if x.is_named}

    def _guess(self, name: object) -> str:
        if not isinstance(name, Predicate):
            return ""
        compared = len(self._guesses) * len(self._with_atoms)
        if name not in self._guesses and compared < _MOST_COMPARISONS:
            shown = sorted(
                (_last_part(x), self._knowledge.show(x))
                for x in self._with_atoms
                if x.arity == name.arity
            )
            word, known = _last_part(name), dict(shown)
            meant = word if word in known else nearest(word, known, 0.8)
            self._guesses[name] = None if meant is None else known[meant]
        return did_you_mean(self._guesses.get(name))


def _last_part(predicate: Predicate) -> str:
    return re.split("[/#:]", str(predicate.name))[-1]


def _spelling(name: object) -> object:
    return name.node if isinstance(name, Predicate) and name.is_named else name
