"""The superclasses of a class outside Horn OWL, where the subsumption's lower bound is above 0.

The tableau rules out most pairs and proves most of the rest. A proof may use axioms that are never
in force together, such as mappings that conflict. Each world lacks one of them, so the tableau
tries again without each in turn, as in Reiter's tree of hitting sets. Only what is left is asked as
an event, which grounds the knowledge base anew.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

from rdfprob.engine.anytime import estimate
from rdfprob.engine.listing import is_positive, settled
from rdfprob.engine.snapshot import Snapshot
from rdfprob.engine.worlds import Worlds
from rdfprob.inference.conflicts import minimal
from rdfprob.inference.estimates import Estimate
from rdfprob.model import events, options
from rdfprob.model.axioms import Axiom, Or
from rdfprob.model.errors import LimitError
from rdfprob.model.events import ALWAYS, Event
from rdfprob.model.terms import NOTHING, THING, Atom, Predicate, Term
from rdfprob.ontology.primitives import Guarded
from rdfprob.tableau.subsumers import Subsumers, Switches

Pair = tuple[Term, ...]
# Whether a subsumption is asked for. None stands for any class.
Wanted = Callable[[tuple[Term | None, ...]], bool]


def has_lower_bound(worlds: Worlds, event: Event) -> bool:
    return settled(estimate(worlds, event, ALWAYS, is_positive)).lower > 0


class Superclasses:
    def __init__(self, snapshot: Snapshot, axioms: Sequence[Guarded], wanted: Wanted) -> None:
        self._snapshot = snapshot
        self._wanted = wanted
        self._budget = snapshot.knowledge.options.budget
        self._subsumers = Subsumers(
            axioms, bool(snapshot.knowledge.options.unique_names), snapshot.knowledge.holds_values
        )
        self._classes = [x for x in (*snapshot.background.classes, NOTHING) if x != THING]
        self._together = cache(self._estimate)
        # Minimal sets of switches that no world has.
        self._clashes: list[Switches] = []

    def pairs(self, tested: Sequence[Predicate]) -> Iterator[Pair]:
        for smaller in tested:
            try:
                above = self._above(smaller)
            except LimitError as error:
                name = self._snapshot.knowledge.show(smaller)
                raise LimitError(f"the superclasses of {name} were not found: {error}") from None
            yield from ((smaller.node, larger.node) for larger in above)

    def _above(self, smaller: Predicate) -> list[Predicate]:
        proved, rest = (sorted(some, key=str) for some in self._by_cases(smaller))
        if not rest or not self._holds(smaller, rest):
            return proved
        return proved + (rest if self._holds(smaller, []) else self._by_events(smaller, rest))

    def _by_cases(self, smaller: Predicate) -> tuple[set[Predicate], set[Predicate]]:
        """The classes that are above it, and the others that may be."""
        proved: set[Predicate] = set()
        doubtful: set[Predicate] = set()
        # The classes that have been tried in each case, or wait for it.
        tried: dict[Switches, set[Predicate]] = defaultdict(set)
        cases: deque[tuple[Switches, set[Predicate] | None]] = deque([(frozenset(), None)])
        most = options.TUNING.most_cases
        while cases:
            off, among = cases.popleft()
            clashing: dict[Switches, set[Predicate]] = defaultdict(set)
            for larger, proof in self._proofs(smaller, off, among, proved):
                if proof is not None and self._is_likely(proof):
                    proved.add(larger)
                elif proof and len(tried) < most and (clash := self._clash_in(proof)):
                    clashing[clash].add(larger)
                else:
                    doubtful.add(larger)
            for clash, classes in clashing.items():
                for case in (off | {switch} for switch in sorted(clash, key=str)):
                    if new := classes - tried[case]:
                        tried[case] |= new
                        cases.append((case, new))
        return proved, doubtful - proved

    def _proofs(
        self,
        smaller: Predicate,
        off: Switches,
        among: set[Predicate] | None,
        proved: set[Predicate],
    ) -> list[tuple[Predicate, Switches | None]]:
        """The classes that this case does not rule out, each with its proof if it has one."""
        subsumers = self._subsumers
        found = subsumers.candidates(smaller, off, self._budget())
        pool = [
            x
            for x in (self._classes if found is None else sorted(found, key=str))
            if (among is None or x in among)
            and x not in proved
            and x != smaller
            and self._wanted((smaller.node, x.node))
        ]
        if found is None:
            if (empty := subsumers.proof(smaller, NOTHING, off, self._budget())) is not None:
                return [(x, empty) for x in pool]
            found = subsumers.likely(smaller, off, self._budget())
        return [
            (x, subsumers.proof(smaller, x, off, self._budget()) if x in found else None)
            for x in pool
        ]

    def _estimate(self, switches: Switches) -> Estimate:
        conditions: list[Event] = [x.predicate.name for x in sorted(switches, key=str)]  # type: ignore[misc]
        worlds = self._snapshot.variants.verdict().worlds
        return estimate(worlds, events.all_of(conditions), ALWAYS, is_positive)

    def _is_likely(self, switches: Switches) -> bool:
        if any(clash <= switches for clash in self._clashes):
            return False
        return not switches or settled(self._together(switches)).lower > 0

    def _clash_in(self, switches: Switches) -> Switches | None:
        for clash in self._clashes:
            if clash <= switches:
                return clash
        if not self._never(switches):
            return None
        self._clashes.append(frozenset(minimal(sorted(switches, key=str), self._never)))
        return self._clashes[-1]

    def _never(self, switches: Iterable[Atom]) -> bool:
        return not self._together(frozenset(switches)).upper

    def _holds(self, smaller: Predicate, cases: list[Predicate]) -> bool:
        axiom = Axiom(
            "subClassOf", (smaller, cases[0] if len(cases) == 1 else Or(frozenset(cases)))
        )
        return has_lower_bound(self._snapshot.worlds(self._snapshot.extras(axiom)), axiom)

    def _by_events(self, smaller: Predicate, rest: list[Predicate]) -> list[Predicate]:
        """Of classes whose union is above it. What is not below a union is below no member."""
        if len(rest) == 1:
            return rest
        halves = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        wide = (half for half in halves if self._holds(smaller, half))
        return [larger for half in wide for larger in self._by_events(smaller, half)]
