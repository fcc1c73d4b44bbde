"""Bounds on the probability of every atom of a ground program, from one pass over it.

A free variable counts as unknown in three-valued logic. That an atom surely holds, and that it may
hold, are then events over the chance variables alone, and every model lies between the two.
Parts with no variable in common multiply. Parts that both rise with their variables are positively
correlated (Harris), so their union is at most as likely as if they were independent. For any others
there are Fréchet's bounds.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from rdfprob.inference.program import Body
from rdfprob.model.graphs import components
from rdfprob.model.interruption import stop_if_cancelled

RISING, FALLING, MIXED = 1, 2, 3

_BITS = 509
# Covers the rounding of a float whose complement is taken.
_SLACK = 1e-12
_ROUNDS = 6


class Envelope(NamedTuple):
    """Variables are ranked as they are met. Disjoint bits or ranges of ranks prove independence."""

    low: float
    high: float
    bits: int = 0
    first: float = math.inf
    last: float = -math.inf
    trend: int = 0


SURE, IMPOSSIBLE, UNKNOWN = Envelope(1.0, 1.0), Envelope(0.0, 0.0), Envelope(0.0, 1.0)


class Variables:
    def __init__(self) -> None:
        self._ranks: dict[Hashable, int] = {}

    def event(self, probability: float, variables: Iterable[Hashable], trend: int) -> Envelope:
        ranks = [self._ranks.setdefault(variable, len(self._ranks)) for variable in variables]
        bits = sum({1 << rank % _BITS for rank in ranks})
        return Envelope(probability, probability, bits, min(ranks), max(ranks), trend)

    @staticmethod
    def of_any(probability: float, trend: int) -> Envelope:
        """An event whose variables are not known."""
        return Envelope(probability, probability, -1, -math.inf, math.inf, trend)


def _negated(one: Envelope) -> Envelope:
    low, high = max(0.0, 1 - one.high - _SLACK), min(1.0, 1 - one.low + _SLACK)
    return one._replace(low=low, high=high, trend=(0, FALLING, RISING, MIXED)[one.trend])


def _combined(one: Envelope, other: Envelope, conjunction: bool) -> Envelope:
    low, high, bits, first, last, trend = one
    low2, high2, bits2, first2, last2, trend2 = other
    apart = not bits & bits2 or last < first2 or last2 < first
    trend |= trend2
    correlated = apart or trend != MIXED
    if conjunction:
        low = low * low2 if correlated else max(0.0, low + low2 - 1 - _SLACK)
        high = high * high2 if apart else min(high, high2)
    else:
        low = low + (1 - low) * low2 if apart else max(low, low2)
        high = high + (1 - high) * high2 if correlated else min(1.0, high + high2)
    first, last = first if first < first2 else first2, last if last > last2 else last2
    return Envelope(low, high, bits | bits2, first, last, trend)


def _both(one: Envelope, other: Envelope) -> Envelope:
    return _combined(one, other, True)


def _either(one: Envelope, other: Envelope) -> Envelope:
    return _combined(one, other, False)


class Envelopes:
    def __init__(
        self, bodies: Callable[[int], Sequence[Body] | None], leaf: Callable[[int], Envelope]
    ) -> None:
        """An atom for which `bodies` gives None is a leaf."""
        self._bodies = bodies
        self._leaf = leaf
        self._known: dict[int, Envelope] = {}

    def of(self, literal: int) -> Envelope:
        atom = abs(literal)
        if atom not in self._known and self._bodies(atom) is not None:
            for count, part in enumerate(components([atom], self._waiting)):
                if not count % 1024:
                    stop_if_cancelled()
                bodies = self._bodies(part[0]) or ()
                if len(part) > 1 or any(part[0] in x or -part[0] in x for x in bodies):
                    self._solve(part)
                else:
                    ways = [self._all(body) for body in bodies]
                    self._known[part[0]] = reduce(_either, ways) if ways else IMPOSSIBLE
        return self._value(literal)

    def _waiting(self, atom: int) -> list[int]:
        known, bodies = self._known, self._bodies
        atoms = (abs(literal) for body in bodies(atom) or () for literal in body)
        return [x for x in atoms if x not in known and bodies(x) is not None]

    def _value(self, literal: int) -> Envelope:
        """A leaf is ranked as late as can be, which keeps it out of the range of its siblings."""
        found = self._known.get(abs(literal))
        if found is None:
            found = self._known[abs(literal)] = self._leaf(abs(literal))
        return found if literal > 0 else _negated(found)

    def _all(self, body: Sequence[int]) -> Envelope:
        return reduce(_both, map(self._value, body)) if body else SURE

    def _solve(self, cycle: list[int]) -> None:
        """An atom's first proof uses atoms that are proved without it.

        Those proofs use no rule that mentions the atom. So if all other rules are independent of
        a rule's condition, its probability multiplies with theirs. Each round gives valid bounds.
        """
        members = set(cycle)
        groups: dict[frozenset[int], list[tuple[int, Body]]] = defaultdict(list)
        for atom in cycle:
            for body in self._bodies(atom) or ():
                if any(-literal in members for literal in body):
                    self._known.update(dict.fromkeys(cycle, UNKNOWN))
                    return
                groups[frozenset(members.intersection((atom, *body)))].append((atom, body))
        conditions = [
            [self._all([x for x in body if x not in members]) for _, body in rules]
            for rules in groups.values()
        ]
        spans = [reduce(_either, some) for some in conditions]
        whole = reduce(_either, spans)
        ways: dict[int, list[tuple[float, list[int], bool]]] = defaultdict(list)
        for rules, some, alone in zip(groups.values(), conditions, _alone(spans), strict=True):
            for (atom, body), condition in zip(rules, some, strict=True):
                if atom not in body:
                    ways[atom].append((condition.high, [x for x in body if x in members], alone))
        highs = dict.fromkeys(cycle, 1.0)
        for atom in cycle[::-1] * _ROUNDS:
            total = 0.0
            for chance, needed, alone in ways[atom]:
                rest = min((highs[x] for x in needed), default=1.0)
                way = chance * rest if alone else min(chance, rest)
                total += way if whole.trend == MIXED else (1 - total) * way
            highs[atom] = min(total, highs[atom])
        self._known.update((x, whole._replace(low=0.0, high=high)) for x, high in highs.items())


def _alone(spans: list[Envelope]) -> list[bool]:
    """Whether each range of ranks meets no other."""
    order = sorted((x.first, x.last, place) for place, x in enumerate(spans) if x.bits)
    found, reached = [True] * len(spans), -math.inf
    for (first, last, place), following in pairwise([*order, (math.inf, math.inf, 0)]):
        found[place] = reached < first and last < following[0]
        reached = max(reached, last)
    return found
