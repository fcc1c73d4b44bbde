"""Which axioms need the general procedure.

Two sets of axioms can be reasoned with apart if they meet only in named atoms, which the rules
carry both ways. So an axiom that is not Horn takes along just those that can share an unnamed
element with it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from rdfprob.model.axioms import signature
from rdfprob.model.graphs import reachable
from rdfprob.model.terms import SAME, THING, Predicate
from rdfprob.ontology.modules import Modules
from rdfprob.ontology.polarity import is_local
from rdfprob.ontology.primitives import (
    MARKER,
    Distinct,
    Everywhere,
    Key,
    Membership,
    Primitive,
    RoleInclusion,
    is_horn,
    is_recognisable,
)


def fits_rules(axiom: Primitive) -> bool:
    if isinstance(axiom, Everywhere | Membership) and not is_horn(axiom.expression):
        return False
    if isinstance(axiom, Membership | RoleInclusion):
        return not any(isinstance(x, Predicate) and x.kind == MARKER for x in signature(axiom))
    return not isinstance(axiom, Key) or is_recognisable(axiom.expression)


class Part(NamedTuple):
    axioms: list[int]
    # Those of them that the rules leave out. The others hold on both routes.
    moved: set[int]
    # The classes whose unnamed members these axioms may concern. owl:Thing stands for all.
    sensitive: dict[Predicate, None]


class Split(Modules):
    @cached_property
    def _mentioning(self) -> dict[Predicate, list[int]]:
        found = defaultdict(list)
        for place in range(len(self.axioms)):
            for predicate in self._mentioned(place):
                found[predicate].append(place)
        return found

    def _mentioned(self, place: int) -> Iterable[Predicate]:
        return dict.fromkeys([*self.symbols[place].needed, *self.symbols[place].given])

    @cached_property
    def _global(self) -> set[int]:
        """The axioms that say something of an element that is in no class and has no edge."""
        places = (x for x in self.everywhere if isinstance(self.axioms[x], Everywhere))
        return {place for place in places if not is_local(self.axioms[place], ())}

    def part(self, live: Sequence[int], seeds: Iterable[int]) -> Part:
        """The `live` axioms that must go wherever the `seeds` among them go."""
        alive = set(live)
        moved = alive.intersection(seeds)
        while True:
            joined = moved | self._below_the_names(moved, alive)
            roles = (x for place in joined for x in self._mentioned(place) if x.arity == 2)
            needed = (x for place in moved for x in self._triggers(place))
            sensitive = self.sources([*roles, *needed], alive)
            makers = (x for x in live if not sensitive.keys().isdisjoint(self.symbols[x].unnamed))
            # Rules would also merge the individuals that the procedure knows to differ.
            own = (x for x in joined if self.symbols[x].unnamed or self._counts(x))
            more = {*makers, *own} - moved
            if not more:
                # Knowing who differs spares the procedure many equalities.
                if any(SAME in self.symbols[place].given for place in joined):
                    joined |= {x for x in live if isinstance(self.axioms[x], Distinct)}
                return Part(sorted(joined), moved, sensitive)
            moved |= more

    def _counts(self, place: int) -> bool:
        return SAME in self.symbols[place].given and isinstance(self.axioms[place], Everywhere)

    def _triggers(self, place: int) -> list[Predicate]:
        return self.symbols[place].needed + [THING] * (place in self._global)

    def sources(self, predicates: Iterable[Predicate], alive: set[int]) -> dict[Predicate, None]:
        """All that can lead to the predicates, apart from equality."""

        def causes(predicate: Predicate) -> Iterable[Predicate]:
            places = (x for x in self._mentioning.get(predicate, ()) if x in alive)
            giving = (x for x in places if predicate in self.symbols[x].given)
            return (x for place in giving for x in self._triggers(place) if x != SAME)

        return reachable((x for x in predicates if x != SAME), causes)

    def _below_the_names(self, makers: set[int], alive: set[int]) -> set[int]:
        """The axioms that bear on the unnamed elements of some others."""
        queue = [x for place in makers for x in self.symbols[place].unnamed]
        queue += [THING] * bool(makers & self._global)
        unnamed: set[Predicate] = set()
        found: set[int] = set()
        for predicate in queue:
            if predicate in unnamed or predicate == SAME:
                continue
            unnamed.add(predicate)
            for place in (
                self._global if predicate == THING else self._mentioning.get(predicate, ())
            ):
                axiom = self.axioms[place]
                if (
                    place in alive
                    and place not in found
                    and (
                        predicate.arity == 2
                        or (isinstance(axiom, Everywhere) and not is_local(axiom, unnamed))
                    )
                ):
                    found.add(place)
                    queue += self.symbols[place].given
        return found

    def connected(self, live: Sequence[int], predicates: Iterable[Predicate]) -> list[int]:
        """The `live` axioms that can bear on what follows about the predicates."""
        alive, start = set(live), list(predicates)
        if SAME in start or any(SAME in self.symbols[place].given for place in live):
            return list(live)
        found = self._global & alive

        def linked(predicate: Predicate) -> Iterable[Predicate]:
            new = [x for x in self._mentioning.get(predicate, ()) if x in alive and x not in found]
            found.update(new)
            return (x for place in new for x in self._mentioned(place))

        reachable([*start, *(x for place in found for x in self._mentioned(place))], linked)
        return sorted(found)
