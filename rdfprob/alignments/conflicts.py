"""Sets of mappings that cannot hold together. A set of mappings is the bits of an integer."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from rdfprob.model.graphs import reachable
from rdfprob.model.terms import Predicate
from rdfprob.tableau.data import bits

# The classes that must have members at once. Without any, the ontologies must have a model.
Goal = tuple[Predicate, ...]


def mask_of(members: Iterable[int]) -> int:
    return sum(1 << member for member in set(members))


class Conflicts:
    def __init__(self) -> None:
        # The goal that each conflict defeats, or None if it gives an entity two equivalents.
        self.goals: dict[int, Goal | None] = {}
        self._alone = 0
        self._rivals: dict[int, int] = defaultdict(int)
        self._larger: dict[int, list[int]] = defaultdict(list)

    def __len__(self) -> int:
        return len(self.goals)

    def add(self, conflict: int, goal: Goal | None) -> None:
        self.goals[conflict] = goal
        size = conflict.bit_count()
        for member in bits(conflict):
            if size == 1:
                self._alone |= conflict
            elif size == 2:
                self._rivals[member] |= conflict ^ (1 << member)
            else:
                self._larger[member].append(conflict)

    def bars(self, member: int, others: int) -> bool:
        """Whether a mapping completes a conflict with some of the others."""
        if self._alone >> member & 1 or self._rivals[member] & others:
            return True
        others |= 1 << member
        return any(x & others == x for x in self._larger[member])

    def occur_in(self, mappings: int) -> bool:
        return any(self.bars(member, mappings) for member in bits(mappings))

    def extended(self, mappings: int, more: Iterable[int]) -> int:
        """With each of the further mappings in turn, unless it completes a conflict."""
        for member in more:
            if not self.bars(member, mappings):
                mappings |= 1 << member
        return mappings

    def minimal(self) -> list[int]:
        """Those that contain no other, smallest first."""
        kept = Conflicts()
        for conflict in sorted(self.goals, key=lambda x: (x.bit_count(), list(bits(x)))):
            if not kept.occur_in(conflict):
                kept.add(conflict, None)
        return list(kept.goals)


def components(conflicts: Iterable[int]) -> Iterator[tuple[int, list[int]]]:
    """The mappings and the conflicts of each part that shares no mapping with another."""
    linked: dict[int, int] = defaultdict(int)
    starting: dict[int, list[int]] = defaultdict(list)
    for conflict in conflicts:
        starting[conflict.bit_length() - 1].append(conflict)
        for member in bits(conflict):
            linked[member] |= conflict
    seen = 0
    for first in starting:
        if not seen >> first & 1:
            members = reachable([first], lambda x: bits(linked[x]))
            seen |= mask_of(members)
            yield mask_of(members), [x for member in members for x in starting.get(member, ())]
