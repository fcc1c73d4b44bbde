"""Names in a question that occur nowhere, since a typing slip would look like probability 0."""

from collections.abc import Iterable, Iterator

from pyoxigraph import NamedNode

from rdfprob.engine.worlds import Worlds
from rdfprob.model import events
from rdfprob.model.axioms import Axiom, signature
from rdfprob.model.events import Event
from rdfprob.model.terms import LOCAL, NOTHING, SAME, THING, Atom, Predicate


class Spelling:
    def __init__(self, worlds: Worlds) -> None:
        self._knowledge = worlds.knowledge
        in_rules = signature(tuple(rule for rule, _ in worlds.knowledge.rules))
        self._known = {_spelling(name) for name in (THING, NOTHING, SAME, *in_rules)}

    def doubts(self, some: Iterable[Event]) -> Iterator[str]:
        parts = (x for event in some for x in events.parts(event) if isinstance(x, Atom | Axiom))
        for name in map(_spelling, signature(tuple(parts))):
            if name in self._known:
                continue
            if isinstance(name, Predicate) and name.kind == LOCAL:
                yield f"no rule has the local predicate {name.name}/{name.arity}"
            elif isinstance(name, NamedNode) and not self._knowledge.mentions(name):
                yield f"{self._knowledge.show(name)} occurs nowhere in the knowledge base"
            else:
                self._known.add(name)


def _spelling(name: object) -> object:
    return name.node if isinstance(name, Predicate) and name.is_named else name
