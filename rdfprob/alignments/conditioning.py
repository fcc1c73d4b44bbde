"""The probabilities of mappings, given that no conflict holds."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal, localcontext
from typing import NamedTuple

from rdfprob.alignments.conflicts import components, mask_of
from rdfprob.alignments.counting import ARITHMETIC, Component, count
from rdfprob.alignments.outer import Interval, Outer
from rdfprob.inference.circuit import PRECISE
from rdfprob.model import recording
from rdfprob.model.budget import Budget, Exhausted
from rdfprob.tableau.data import bits

_ZERO = Decimal(0)
_OUTER_WORK = 10_000  # for each mapping


class Conditioned(NamedTuple):
    weight: Interval  # the probability of the case and of coherence
    probabilities: list[Interval]


def conditioned(
    weight: Decimal,
    chances: Sequence[Decimal],
    conflicts: Iterable[int],
    unsettled: int,
    budget: Budget,
) -> Conditioned:
    """For independent mappings, of which the certain ones do not clash."""
    certain = mask_of(x for x, p in enumerate(chances) if p == 1)
    possible = mask_of(x for x, p in enumerate(chances) if p)
    live = {x & ~certain for x in conflicts if x & possible == x}
    barred = sum(x for x in live if x.bit_count() == 1)
    unsettled &= possible & ~certain & ~barred
    found = [(_ZERO, _ZERO) if barred >> x & 1 else (p, p) for x, p in enumerate(chances)]
    parts = list(components(sorted(x for x in live if not x & barred)))
    parts += ((1 << x, []) for x in bits(unsettled & ~sum(members for members, _ in parts)))
    with localcontext(ARITHMETIC):
        for member in bits(barred):
            weight *= PRECISE.subtract(1, chances[member])
        least = most = weight
        for members, some in sorted(parts, key=lambda part: len(part[1])):
            part = _of_component(Component(members, some, chances), unsettled, budget)
            least, most = least * part.weight[0], most * part.weight[1]
            for member, ends in zip(bits(members), part.probabilities, strict=True):
                found[member] = ends
    return Conditioned((least, most), found)


def _of_component(component: Component, unsettled: int, budget: Budget) -> Conditioned:
    members = list(bits(component.members))
    if not component.members & unsettled:
        with suppress(Exhausted):
            mass, exact = count(component, budget)
            recording.route("counting", "search")
            return Conditioned((mass, mass), [(exact[x], exact[x]) for x in members])
    recording.route("counting", "neighbourhood")
    outer = Outer(component, unsettled)
    ends = outer.probabilities(Budget(work=_OUTER_WORK * len(members)))
    return Conditioned(outer.coherence(), [ends[x] for x in members])


def mixed(cases: Sequence[Conditioned]) -> list[Interval]:
    """Over exclusive cases, one of which holds."""
    if len(cases) == 1:
        return cases[0].probabilities
    weights = [case.weight for case in cases]
    with localcontext(ARITHMETIC):
        return [
            (
                _least_mean([x for x, _ in ends], weights),
                -_least_mean([-x for _, x in ends], weights),
            )
            for ends in zip(*(case.probabilities for case in cases), strict=True)
        ]


def _least_mean(values: Sequence[Decimal], weights: Sequence[Interval]) -> Decimal:
    """It is reached where the values up to some one have their greatest weights."""
    ranked = sorted(zip(values, weights, strict=True))
    means = []
    for last in range(len(ranked)):
        terms = [(value, ends[place <= last]) for place, (value, ends) in enumerate(ranked)]
        means.append(sum((x * y for x, y in terms), _ZERO) / sum(y for _, y in terms))
    return min(means)
