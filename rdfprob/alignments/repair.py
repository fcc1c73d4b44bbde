"""Mappings under the ontologies: their conflicts, and what conditioning on coherence leaves."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal, localcontext
from functools import cached_property, reduce
from itertools import combinations
from math import prod
from operator import or_
from typing import NamedTuple

from rdfprob.alignments.best import Optimiser
from rdfprob.alignments.coherence import Coherence
from rdfprob.alignments.conditioning import conditioned, mixed
from rdfprob.alignments.conflicts import Conflicts, mask_of
from rdfprob.alignments.counting import ARITHMETIC
from rdfprob.alignments.merging import Candidate
from rdfprob.alignments.names import namespace
from rdfprob.alignments.ontologies import Ontologies
from rdfprob.alignments.outer import Interval
from rdfprob.alignments.reasons import Reasons
from rdfprob.alignments.relations import EQUIVALENT
from rdfprob.inference.circuit import PRECISE
from rdfprob.model import recording
from rdfprob.tableau.data import bits


class Case(NamedTuple):
    """An outcome of the alternative over matchers. Given it, the mappings are independent."""

    trusted: str | None
    probability: Decimal
    chances: list[Decimal]


class Outcome(NamedTuple):
    case: Case
    mappings: int
    is_proved: bool


class Clash(Exception):
    """Certain mappings are in a conflict, which is the argument."""


def _second_equivalents(candidates: Sequence[Candidate]) -> Conflicts:
    partners = defaultdict(list)
    for number, (first, predicate, second) in enumerate(x.statement for x in candidates):
        if predicate in EQUIVALENT.values():
            partners[first, namespace(second)].append(number)
            partners[second, namespace(first)].append(number)
    conflicts = Conflicts()
    for pair in (x for some in partners.values() for x in combinations(some, 2)):
        conflicts.add(mask_of(pair), None)
    return conflicts


class Repair:
    """Each part is worked out when it is first needed, with a budget of its own."""

    @recording.staged("consistency")
    def __init__(
        self,
        ontologies: Ontologies,
        candidates: Sequence[Candidate],
        trust: Mapping[str, Decimal],
        one_to_one: bool,
    ) -> None:
        self._candidates = candidates
        self._trust = trust
        self._knowledge = ontologies.knowledge
        self._budget = ontologies.knowledge.options.budget
        self.known = _second_equivalents(candidates) if one_to_one else Conflicts()
        meanings = [ontologies.meaning(x.statement) for x in candidates]
        self.coherence = Coherence(ontologies.background, meanings, self.known)

    @cached_property
    @recording.staged("consistency")
    def unsettled(self) -> int:
        """The mappings that may be in a conflict that was not found."""
        return self.coherence.find_all(self._budget())

    @cached_property
    def conflicts(self) -> list[int]:
        """The most probable first."""
        if self.unsettled:
            _ = self.best  # which finds those that matter most
        chances = [float(x.probability()) for x in self._candidates]
        return sorted(self.known.minimal(), key=lambda x: -prod(chances[y] for y in bits(x)))

    @cached_property
    def contested(self) -> int:
        return mask_of(x for conflict in self.conflicts for x in bits(conflict))

    @cached_property
    def reasons(self) -> Reasons:
        return Reasons(self.coherence, self._knowledge)

    @cached_property
    @recording.staged("consistency")
    def guarded(self) -> int:
        """The mappings that hold only if their matcher is the trusted one."""
        if not self._trust:
            return 0
        unsettled = self.unsettled
        guarded = mask_of(x for conflict in self.known.minimal() for x in bits(conflict))
        # A conflict that the search missed must not pass for a clash of certain mappings.
        while unsettled and (
            more := reduce(or_, map(self._clash, self._all_cases(guarded))) & ~guarded
        ):
            guarded |= more
        return guarded

    @property
    def _guards_are_partial(self) -> bool:
        """Then the cases only approximate those that a complete search would give."""
        return bool(self._trust and self.unsettled)

    def _clash(self, case: Case) -> int:
        return Optimiser(self.coherence, case.chances).clash(self._budget)

    def _all_cases(self, guarded: int) -> Iterator[Case]:
        with localcontext(PRECISE):
            nobody = 1 - sum(self._trust.values(), Decimal(0))
        for trusted, probability in (*self._trust.items(), (None, nobody)):
            heard = [] if trusted is None else [trusted]
            numbered = enumerate(self._candidates)
            chances = [x.probability(heard if guarded >> n & 1 else None) for n, x in numbered]
            if probability:
                yield Case(trusted, probability, chances)

    @cached_property
    @recording.staged("consistency")
    def cases(self) -> list[Case]:
        """Those that can be coherent. Raises Clash if there are none."""
        cases = list(self._all_cases(self.guarded))
        clashes = list(map(self._clash, cases))
        if all(clashes):
            raise Clash(clashes[0])
        return [case for case, clash in zip(cases, clashes, strict=True) if not clash]

    @cached_property
    @recording.staged("counting")
    def probabilities(self) -> list[Interval]:
        if self._guards_are_partial:
            # Neither a guard nor conditioning makes a mapping more probable.
            doubtful = self.guarded | self.contested | self.unsettled
            merged = enumerate(x.probability() for x in self._candidates)
            return [(Decimal(0) if doubtful >> x & 1 else p, p) for x, p in merged]
        cases, conflicts, budget = self.cases, self.conflicts, self._budget()
        return mixed([conditioned(p, x, conflicts, self.unsettled, budget) for _, p, x in cases])

    @cached_property
    @recording.staged("consistency")
    def best(self) -> Outcome:
        found = [
            Outcome(x, *Optimiser(self.coherence, x.chances).best(self._budget)) for x in self.cases
        ]
        is_proved = all(x.is_proved for x in found) and not self._guards_are_partial
        return max(found, key=_probability)._replace(is_proved=is_proved)


def _probability(outcome: Outcome) -> Decimal:
    numbered = enumerate(outcome.case.chances)
    factors = (p if outcome.mappings >> x & 1 else PRECISE.subtract(1, p) for x, p in numbered)
    with localcontext(ARITHMETIC):
        return prod(factors, start=outcome.case.probability)
