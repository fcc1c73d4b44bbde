"""The probability of each mapping of a conflict component, given that no conflict holds.

One search with component caching records a decision graph, and a pass back through that graph gives
all the probabilities at once. The general solver would count once for each mapping.
"""

from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from math import prod
from typing import NamedTuple

from rdfprob.inference.circuit import PRECISE
from rdfprob.model.budget import Budget
from rdfprob.tableau.data import bits

# There are only sums and products of positive numbers, which lose no digits.
ARITHMETIC = Context(prec=30, Emin=MIN_EMIN, Emax=MAX_EMAX)
_MEMBER_WORK = 25
_NODE_BYTES = 1500
_ONE = Decimal(1)

# Undecided mappings, and what is left among them of the conflicts of more than two.
_State = tuple[int, frozenset[int]]


class Component:
    """Uncertain mappings and conflicts of at least two. Use it under ARITHMETIC."""

    def __init__(self, members: int, conflicts: Sequence[int], chances: Sequence[Decimal]) -> None:
        self.members = members
        self.on = {x: +chances[x] for x in bits(members)}
        self.off = {x: +PRECISE.subtract(1, chances[x]) for x in bits(members)}
        self.larger = frozenset(x for x in conflicts if x.bit_count() > 2)
        self.rivals = dict.fromkeys(self.on, 0)
        for conflict in (x for x in conflicts if x.bit_count() == 2):
            for member in bits(conflict):
                self.rivals[member] |= conflict ^ (1 << member)


class _Branch(NamedTuple):
    mass: Decimal
    free: int  # the mappings that it leaves in no conflict
    parts: list[int]


class _Decision(NamedTuple):
    mass: Decimal
    member: int
    on: _Branch
    off: _Branch


def count(component: Component, budget: Budget) -> tuple[Decimal, Mapping[int, Decimal]]:
    """The probability that no conflict holds, and that of each mapping given this."""
    nodes = _Search(component, budget).decisions()
    reach = [Decimal(0)] * (len(nodes) - 1) + [_ONE]
    found: dict[int, Decimal] = defaultdict(Decimal)
    for place, node in reversed(list(enumerate(nodes))):
        for branch in (node.on, node.off):
            share = reach[place] * branch.mass / node.mass
            if branch is node.on:
                found[node.member] += share
            for member in bits(branch.free):
                found[member] += share * component.on[member]
            for part in branch.parts:
                reach[part] += share
    return nodes[-1].mass, found


class _Search:
    def __init__(self, component: Component, budget: Budget) -> None:
        self._component = component
        self._budget = budget
        self._nodes: list[_Decision] = []
        self._known: dict[_State, int] = {}

    def decisions(self) -> list[_Decision]:
        """Each after those that it leads to. A stack of generators stands in for recursion."""
        known = self._known
        root = self._component.members, self._component.larger
        stack, size = [(root, self._decide(root))], 0
        while stack:
            state, steps = stack[-1]
            if (needed := next(steps, None)) is None:
                known[stack.pop()[0]] = len(self._nodes) - 1
                size += _NODE_BYTES + 100 * len(state[1])
                self._budget.fit(size)
            elif needed not in known:
                stack.append((needed, self._decide(needed)))
        return self._nodes

    def _decide(self, state: _State) -> Iterator[_State]:
        members, larger = state
        component = self._component
        self._budget.spend(_MEMBER_WORK * (members.bit_count() + 3 * len(larger)))
        degrees = {x: 2 * (component.rivals[x] & members).bit_count() for x in bits(members)}
        for conflict in larger:
            for x in bits(conflict):
                degrees[x] += 1
        member = max(degrees, key=degrees.__getitem__)
        others = members ^ (1 << member)
        shorter = {x & others for x in larger}
        barred = component.rivals[member] & others
        barred |= sum(x for x in shorter if x.bit_count() == 1)
        weight = prod((component.off[x] for x in bits(barred)), start=component.on[member])
        on = yield from self._branch(
            weight, others ^ barred, [x for x in shorter if not x & barred]
        )
        left = [x for x in larger if x & others == x]
        off = yield from self._branch(component.off[member], others, left)
        self._nodes.append(_Decision(on.mass + off.mass, member, on, off))

    def _branch(
        self, weight: Decimal, members: int, larger: list[int]
    ) -> Generator[_State, None, _Branch]:
        rivals = self._component.rivals
        larger = [x for x in larger if not any(rivals[y] & x for y in bits(x))]
        linked: dict[int, int] = defaultdict(int)
        for conflict in larger:
            for member in bits(conflict):
                linked[member] |= conflict
        free, parts = 0, []
        while members:
            part = fresh = members & -members
            while fresh:
                near = 0
                for member in bits(fresh):
                    near |= rivals[member] | linked.get(member, 0)
                fresh = near & members & ~part
                part |= fresh
            members ^= part
            if part.bit_count() == 1:
                free |= part
                continue
            state = part, frozenset(x for x in larger if x & part)
            yield state
            parts.append(self._known[state])
            weight *= self._nodes[parts[-1]].mass
        return _Branch(weight, free, parts)
