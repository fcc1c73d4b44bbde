"""Whether the slots for data values can be filled.

A slot whose ranges leave enough values that nobody mentions can take one of its own. Any other
must be one of its few values, and is then a ghost of that literal.
"""

from collections.abc import Callable, Collection, Iterator
from functools import reduce
from operator import and_

from pyoxigraph import Literal

from rdfprob.inference.circuit import FALSE
from rdfprob.model.axioms import Datatype
from rdfprob.model.datatypes import LITERAL
from rdfprob.model.value_sets import ValueSet, value_set
from rdfprob.tableau.graph import Graph, Node
from rdfprob.tableau.theory import Theory

# OWL 2 DL lets nothing count the holders of a value. Where something does, a range with this many
# values to spare is taken to be large enough.
_UNNAMED_HOLDERS = 300


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Values:
    def __init__(self, theory: Theory, mentioned: Collection[Literal], holders: int) -> None:
        """`holders` is the number of named individuals, which a key may need to tell apart."""
        self._theory = theory
        self._mentioned = mentioned
        self._holders = holders if theory.keys else 0
        if theory.counts_holders:
            self._holders = holders + _UNNAMED_HOLDERS
        # Values of different properties may have to differ, though their slots are in two graphs.
        everywhere = sum(some.count_ for some in theory.at_least.values() if some.of_values)
        self._rivals = everywhere if theory.roles.clashing or theory.has_markers else 0
        self._ranges = sum(1 << concept for concept in theory.ranges)
        self._few: dict[tuple[int, int], list[Literal] | None] = {}

    def _set(self, ranges: int) -> ValueSet:
        sets = (value_set(self._theory.ranges[concept]) for concept in bits(ranges))
        return reduce(and_, sets, value_set(Datatype(LITERAL)))

    def _if_few(self, ranges: int, wanted: int) -> list[Literal] | None:
        """All the values, unless so many of them are not mentioned."""
        if (ranges, wanted) not in self._few:
            values, size = self._set(ranges), wanted
            while True:
                sample = values.sample(size)
                enough = sum(x not in self._mentioned for x in sample) >= wanted
                if enough or len(sample) < size:
                    break
                size *= 2
            self._few[ranges, wanted] = None if enough else sample
        return self._few[ranges, wanted]

    def constrain(self, graph: Graph, slot: Node, label: Callable[[Node], int]) -> bool:
        """Adds a clause if the slot cannot take a value of its own, and says whether it did."""
        assert slot.parent is not None
        ranges = label(slot) & self._ranges
        rivals = [other for other in slot.parent.slots if other.is_value]
        values = self._if_few(ranges, max(len(rivals), self._rivals) * max(1, self._holders))
        if values is None:
            return False
        for concept in bits(ranges):
            fewer = ranges ^ 1 << concept
            if len(self._set(fewer).sample(len(values) + 1)) == len(values):
                ranges = fewer

        def inside(node: Node) -> list[int]:
            return [graph.exists(node), *(graph.member(node, x) for x in bits(ranges))]

        crowd = [x for x in rivals if x.families == slot.families and label(x)]
        crowd = [x for x in crowd if label(x) & ranges == ranges]
        if len(crowd) > len(values):
            graph.add([x for node in crowd[: len(values) + 1] for x in inside(node)], ())
        else:
            # Siblings start at different values, or each would first try those that are taken.
            turn = crowd.index(slot)
            ordered = values[turn:] + values[:turn]
            graph.add(inside(slot), [graph.equal(slot, graph.root(x)) or FALSE for x in ordered])
        return True
