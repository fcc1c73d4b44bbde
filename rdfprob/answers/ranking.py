"""The answers, best first, without an exact count of those that cannot be wanted.

Rows are counted in the order of their ceilings. One is dropped as soon as its lower bound is known
to be below `min`, or below that of as many others as are wanted.
"""

import heapq
import math
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

from rdfprob.answers.counting import Counter
from rdfprob.answers.expressions import Terms
from rdfprob.answers.lineage import Lineage
from rdfprob.engine.snapshot import Snapshot
from rdfprob.engine.worlds import Worlds
from rdfprob.inference.estimates import Estimate
from rdfprob.model import recording
from rdfprob.model.bounds import UNDEFINED, Bounds, rounded
from rdfprob.model.errors import InputError, LimitError
from rdfprob.model.events import ALWAYS, Event
from rdfprob.model.interruption import stoppable
from rdfprob.model.phrases import counted


@dataclass(frozen=True)
class Wanted:
    """At most `top` answers, whose lower bounds are at least `least`."""

    top: int | None = None
    least: float | None = None

    def __post_init__(self) -> None:
        top, least = self.top, self.least
        if top is not None and (isinstance(top, bool) or not isinstance(top, int) or top < 0):
            raise InputError(f"top is a whole number that is not negative, not {top!r}")
        if least is not None and (
            isinstance(least, bool) or not isinstance(least, Real) or not 0 <= float(least) <= 1
        ):
            raise InputError(f"min is a probability from 0 to 1, not {least!r}")


class Answer(NamedTuple):
    terms: Terms
    bounds: Bounds
    at_most: float  # the tight lower bound is not above this


def _at_most(found: Estimate) -> float:
    return rounded(min(found.lower_at_most, found.upper))


def _rank(answer: Answer) -> tuple[float, float, list[str]]:
    lower, upper, _ = answer.bounds
    return -(lower or 0), -(upper or 0), ["" if x is None else str(x) for x in answer.terms]


class Ranking:
    def __init__(self, snapshot: Snapshot, worlds: Worlds, lineage: Lineage, given: Event) -> None:
        self._snapshot = snapshot
        self._question = snapshot, worlds, lineage
        self._given = given

    def best(self, rows: Mapping[Terms, int], wanted: Wanted, keeps_zero: bool) -> list[Answer]:
        """The wanted answers in order, and perhaps some beyond `top`, such as all ties."""
        with closing(Counter(*self._question, self._given)) as counter:
            if counter.evidence.upper or not counter.is_settled:
                return _Selection(counter, wanted, keeps_zero).run(rows)
        self._snapshot.warn("the evidence is impossible, so the bounds are undefined")
        with closing(Counter(*self._question, ALWAYS)) as counter:
            possible = _Selection(counter, Wanted(wanted.top), keeps_zero).run(rows)
        return [Answer(answer.terms, UNDEFINED, 0.0) for answer in possible]

    def is_possible(self, literal: int) -> bool:
        with closing(Counter(*self._question, self._given)) as counter:
            found = counter.closed_form(literal) or counter.search(literal, lambda x: x.lower > 0)
        return found.upper > 0

    def cut(self, answers: list[Answer], count: int | None) -> list[Answer]:
        """The first answers. It is no secret if an outer one that is left out may be better."""
        kept = answers[:count]
        last = (kept[-1].bounds.lower or 0) if kept else math.inf
        rivals = [
            x for x in answers[len(kept) :] if x.bounds.status == "outer" and x.at_most > last
        ]
        if rivals and self._snapshot.knowledge.options.exact:
            raise LimitError("the best answers were not settled; raise timeout or memory_limit")
        if rivals:
            self._snapshot.warn(
                f"{counted(len(rivals), 'answer')} left out with only outer bounds may be "
                "better than those shown"
            )
        return kept


class _Selection:
    def __init__(self, counter: Counter, wanted: Wanted, keeps_zero: bool) -> None:
        self._counter = counter
        self._top = wanted.top
        self._least = float(wanted.least or 0)
        self._keeps_zero = keeps_zero
        self._lowers: list[float] = []  # a heap of the `top` highest so far
        self._answers: list[Answer] = []

    @property
    def _threshold(self) -> float:
        full = self._lowers and len(self._lowers) == self._top
        return max(self._least, self._lowers[0]) if full else self._least

    def run(self, rows: Mapping[Terms, int]) -> list[Answer]:
        hard: dict[int, list[Terms]] = {}
        for terms, literal in stoppable(rows.items()) if self._top != 0 else ():
            if (found := self._counter.closed_form(literal)) is not None:
                self._add(terms, found)
            else:
                hard.setdefault(literal, []).append(terms)
        if easy := len(rows) - sum(map(len, hard.values())):
            recording.route("counting", "direct", easy)
        self._count(hard, prunes=bool(self._least) or (self._top or math.inf) < len(rows))
        threshold = self._threshold
        return sorted((x for x in self._answers if x.at_most >= threshold), key=_rank)

    def _count(self, hard: dict[int, list[Terms]], prunes: bool) -> None:
        counter, literals = self._counter, list(hard)
        if not (prunes and literals):
            counter.ground(literals)
        ceilings = counter.ceilings(literals) if prunes and literals else [1.0] * len(literals)
        queue = sorted(zip(ceilings, literals, strict=True), key=lambda pair: -pair[0])
        for done, (ceiling, literal) in enumerate(recording.tracked(queue, "answers")):
            threshold = self._threshold
            if ceiling < threshold:
                recording.route("counting", "pruned", len(queue) - done)
                return
            found = counter.search(literal, lambda x, bar=threshold: _at_most(x) < bar)  # type: ignore[misc]
            if not found.exact:
                found = found.meet(Estimate(upper=counter.ceilings([literal])[0]))
            for terms in hard[literal]:
                self._add(terms, found)

    def _add(self, terms: Terms, found: Estimate) -> None:
        exact, at_most = found.exact and self._counter.is_settled, _at_most(found)
        if at_most < self._threshold or not (found.upper or self._keeps_zero):
            return
        bounds = Bounds(rounded(found.lower), rounded(found.upper), "exact" if exact else "outer")
        self._answers.append(
            Answer(terms, UNDEFINED if exact and not found.defined else bounds, at_most)
        )
        if self._top is not None:
            push = heapq.heappush if len(self._lowers) < self._top else heapq.heappushpop
            push(self._lowers, rounded(found.lower))
