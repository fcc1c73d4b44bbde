"""The certain assertions around some individuals: all that can bear on them, and little else.

Twins are individuals of which the same is asserted. They can be of the same kinds, so one answers
for all. If nothing forbids them to be equal, the data with one of them kept has the same models
as far as everyone else is concerned, so the crowd around a popular name shrinks to a few.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from pyoxigraph import Literal

from rdfprob.defaults.reach import SOMEONE, View, individuals_in, predicates_in
from rdfprob.model.axioms import Axiom, Datatype, Expression, OneOf, Restriction, Role, in_order
from rdfprob.model.datatypes import LITERAL
from rdfprob.model.interruption import stop_if_cancelled
from rdfprob.model.terms import THING, Atom, Name, Predicate


class Data(Protocol):
    """The certain assertions of named classes and properties."""

    def about(self, name: Name, predicates: Collection[Predicate]) -> Iterable[Atom]: ...

    def individuals(self, predicates: Collection[Predicate] | None) -> Iterable[Name]:
        """Those in assertions of some predicates, or all that have a name."""


class Claims:
    """The certain assertions that are axioms, by the individuals in them."""

    def __init__(self, axioms: Iterable[Axiom]) -> None:
        self.about: dict[Name, list[Axiom]] = defaultdict(list)
        for axiom in axioms:
            for name in individuals_in([axiom]):
                self.about[name].append(axiom)


class Description(NamedTuple):
    classes: frozenset[Expression]
    edges: frozenset[tuple[Role, frozenset[Name]]]
    # The axioms that name it together with others.
    shared: frozenset[Axiom]


class Surroundings:
    def __init__(
        self, data: Data, claims: Claims, view: View, nominals: set[Name], folds: bool
    ) -> None:
        """`nominals` are the individuals that terminological axioms name.

        Without `folds` twins share their answers, but all are kept in the data.
        """
        self._data = data
        self._claims = claims
        self._view = view
        self._nominals = nominals
        self._folds = folds
        self._tied = view.tied | view.identifying
        self._followed = self._tied | {role.predicate for role in view.near}
        self._descriptions: dict[Name, Description] = {}
        self._twins: dict[Description, Name] = {}
        self._folded: dict[frozenset[Name], frozenset[Name]] = {}

    def description(self, name: Name) -> Description:
        if name not in self._descriptions:
            stop_if_cancelled()
            self._descriptions[name] = self._describe(name)
        return self._descriptions[name]

    def _describe(self, name: Name) -> Description:
        classes: set[Expression] = set()
        edges: dict[Role, set[Name]] = defaultdict(set)
        shared: set[Axiom] = set()
        view = self._view
        wanted = view.identifying if isinstance(name, Literal) else view.predicates
        for predicate, args in self._data.about(name, wanted):
            if len(args) == 1:
                classes.add(predicate)
            for inverted in (False, True) if len(args) == 2 else ():
                if args[inverted] != name:
                    continue
                role = Role(predicate, inverted)
                other: Any = args[not inverted]
                is_value = isinstance(other, Literal)
                if predicate not in self._followed:
                    filler = Datatype(LITERAL) if is_value else SOMEONE
                    classes.add(Restriction("some", role, filler))
                elif is_value and predicate not in view.identifying:
                    classes.add(Restriction("some", role, OneOf(frozenset([other]))))
                else:
                    edges[role].add(other)
        for axiom in self._claims.about.get(name, ()):
            if axiom.kind == "differentFrom":
                shared.add(axiom)
            elif predicates_in([axiom]) <= view.predicates:
                if axiom.kind == "type" and not individuals_in([axiom.operands[1]]):
                    classes.add(axiom.operands[1])
                else:
                    shared.add(axiom)
        grouped = frozenset((role, frozenset(others)) for role, others in edges.items())
        return Description(frozenset(classes), grouped, frozenset(shared))

    def twin(self, name: Name) -> Name:
        """The one that answers for all its twins."""
        description = self.description(name)
        if description.shared or name in self._nominals or isinstance(name, Literal):
            return name
        return self._twins.setdefault(description, name)

    def _without_twins(self, names: frozenset[Name]) -> frozenset[Name]:
        if names not in self._folded:
            self._folded[names] = frozenset(map(self.twin, names)) if self._folds else names
        return self._folded[names]

    @cached_property
    def everyone(self) -> list[Name]:
        names = dict.fromkeys([*self._data.individuals(self._view.predicates), *self._claims.about])
        return list(dict.fromkeys(map(self.twin, names)) if self._folds else names)

    def around(self, start: Iterable[Name], depth: int) -> dict[Name, int]:
        """The individuals that can bear on those at the start, with the depth that is left."""
        left = dict.fromkeys(start, depth)
        if left and self._view.scattered:
            left |= dict.fromkeys(self.everyone, depth)
        queue = list(left)
        for name in queue:
            for other, steps in self._steps(name, left[name]):
                if left.get(other, -1) < steps:
                    left[other] = steps
                    queue.append(other)
        return left

    def _steps(self, name: Name, depth: int) -> Iterator[tuple[Name, int]]:
        _, edges, shared = self.description(name)
        for role, others in edges:
            tied = role.predicate in self._tied
            if tied or (depth and role in self._view.near):
                yield from ((other, depth - (not tied)) for other in self._without_twins(others))
        for axiom in shared:
            # Individuals with nothing else between them can always be different.
            if axiom.kind != "differentFrom":
                yield from ((other, depth) for other in individuals_in([axiom]))

    def statements(self, names: frozenset[Name]) -> Iterator[Axiom | Atom]:
        """What is asserted among some individuals, with the edges to others cut off."""
        among: set[Axiom] = set()
        for name in sorted(names, key=str):
            if isinstance(name, Literal):
                continue
            classes, edges, shared = self.description(name)
            among |= shared
            ends: list[Expression] = []
            for role, others in sorted(edges, key=lambda edge: str(edge[0])):
                here = sorted(others & names, key=str)
                yield from (role(name, other) for other in here if not role.inverted)
                ends += [Restriction("some", role, SOMEONE)] * (not here)
            for x in in_order({THING, *classes, *ends}):
                yield x(name) if isinstance(x, Predicate) else Axiom("type", (name, x))
        for axiom in in_order(among):
            if axiom.kind != "differentFrom":
                yield axiom
            elif len(axiom.operands & names) > 1:
                yield Axiom(axiom.kind, axiom.operands & names)
