"""The triples that hold in some world, each with its lineage."""

from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import product
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from rdfprob.answers.lineage import Lineage
from rdfprob.engine.snapshot import Snapshot
from rdfprob.engine.weights import CERTAIN, TANGLED, Weight
from rdfprob.engine.worlds import Worlds
from rdfprob.inference.circuit import TRUE
from rdfprob.inference.program import FACT
from rdfprob.model.interruption import stop_if_cancelled, stoppable
from rdfprob.model.terms import CLASS, SAME, Atom, Pattern, Predicate, Term
from rdfprob.model.vocabulary import TYPE

# The terms that one place of a triple may have. None allows any.
Some = Collection[Any] | None
Match = tuple[Any, Any, Any, int]

_NODES = (NamedNode, BlankNode)
_TERMS = (*_NODES, Literal, Triple)


def weighed_atoms(
    worlds: Worlds, patterns: list[Pattern]
) -> Iterator[tuple[tuple[Term, ...], Weight]]:
    """The atoms that match patterns of one predicate and may hold."""
    direct = worlds.direct
    if patterns and direct is not None and direct.covers(patterns[0].predicate):
        for pattern in patterns:
            stop_if_cancelled()
            # The table may be the one that later calls add to.
            yield from list(direct.atoms(pattern).items())
        return
    worlds.demand.ground(patterns)
    for pattern in patterns:
        stop_if_cancelled()
        for args, atom in worlds.grounder.decoded(worlds.demand.atoms(pattern)):
            yield args, CERTAIN if atom == FACT else TANGLED


class Graph:
    """As in prob:possible, `a owl:Thing` and `x owl:sameAs x` are not among its triples."""

    def __init__(
        self, snapshot: Snapshot, worlds: Worlds, lineage: Lineage, names: Collection[Term]
    ) -> None:
        """`names` are those that the query mentions."""
        self._snapshot = snapshot
        self._worlds = worlds
        self._lineage = lineage
        self._names = names
        named = [predicate for predicate in worlds.predicates if predicate.is_named]
        self._classes = {x.node: x for x in named if x.kind == CLASS}
        self._properties = {x.node: x for x in named if x.kind != CLASS}

    @property
    def verbs(self) -> list[NamedNode]:
        return [TYPE, *self._properties]

    @cached_property
    def _individuals(self) -> dict[Term, None]:
        return {x: None for x in (*self._worlds.names, *self._names) if isinstance(x, _NODES)}

    def individuals(self, among: Some) -> list[Any]:
        if among is None:
            return list(self._individuals)
        nodes = (x for x in among if isinstance(x, _NODES))
        return [x for x in nodes if x in self._names or x in self._individuals]

    def triples(self, subjects: Some, verbs: Some, targets: Some) -> Iterator[Match]:
        if subjects is not None:
            subjects = {x: None for x in subjects if isinstance(x, _NODES)}
        for verb in self.verbs if verbs is None else verbs:
            if verb == TYPE:
                for kind in self._classes if targets is None else targets:
                    if kind in self._classes:
                        for (member,), literal in self._atoms(self._classes[kind], subjects):
                            yield member, TYPE, kind, literal
            elif verb in self._properties:
                for ends, literal in self._atoms(self._properties[verb], subjects, targets):
                    if (subjects is None or ends[0] in subjects) and (
                        targets is None or ends[1] in targets
                    ):
                        yield ends[0], verb, ends[1], literal

    def _atoms(self, predicate: Predicate, *places: Some) -> Iterator[tuple[tuple[Any, ...], int]]:
        leaf, is_equality = self._lineage.leaf, predicate == SAME
        for args, weight in stoppable(weighed_atoms(self._worlds, _patterns(predicate, places))):
            if not isinstance(args[0], _NODES) or not isinstance(args[-1], _TERMS):
                self._snapshot.warn(
                    f"patterns leave out the atoms of {self._snapshot.knowledge.show(predicate)} "
                    "that are no RDF triples; in rule text, a bare name is a string"
                )
            elif not is_equality or args[0] != args[1]:
                yield args, leaf(Atom(predicate, args), weight)

    def nodes(self, among: Some) -> dict[Any, int]:
        """When each term is the subject or the object of a triple."""
        reasons: dict[Any, list[int]] = {}
        doubtful = None if among is None else dict.fromkeys(among)
        for verb, forward in product(self.verbs, (True,) if among is None else (True, False)):
            ends = (doubtful, None) if forward else (None, doubtful)
            for subject, _, target, literal in self.triples(ends[0], [verb], ends[1]):
                for node in (
                    (subject, target) if among is None else (subject if forward else target,)
                ):
                    reasons.setdefault(node, []).append(literal)
            if doubtful is not None:
                doubtful = {x: None for x in doubtful if TRUE not in reasons.get(x, ())}
        return {node: self._lineage.any_of(some) for node, some in stoppable(reasons.items())}


def _patterns(predicate: Predicate, places: tuple[Some, ...]) -> list[Pattern]:
    """Looks up by the place with fewer terms, or by both if each has just one."""
    sizes = [len(some) for some in places if some is not None]
    columns: list[Collection[Any]] = [[None] if some is None else some for some in places]
    if len(sizes) == 2 and max(sizes) > 1:
        columns[sizes[0] <= sizes[1]] = [None]
    return [Pattern(predicate, args) for args in product(*columns)]
