"""The subsumptions between named classes whose lower bound is above 0.

Rules classify the classes whose modules are Horn and have no nominals. For the others, the tableau
rules out most pairs and proves most of the rest. Only what is left is asked as an event.
"""

from collections.abc import Callable, Iterator, Sequence

from rdfprob.engine.anytime import estimate
from rdfprob.engine.listing import atoms, is_positive, settled
from rdfprob.engine.snapshot import Snapshot
from rdfprob.engine.worlds import Extras, Worlds, open_axioms
from rdfprob.model import events
from rdfprob.model.axioms import Axiom, Or
from rdfprob.model.errors import LimitError
from rdfprob.model.events import ALWAYS, Event
from rdfprob.model.terms import NOTHING, THING, Pattern, Predicate, Term
from rdfprob.ontology.primitives import Everywhere, Guarded, RoleClash, RoleInclusion
from rdfprob.ontology.split import Split
from rdfprob.programs.assembly import guarded
from rdfprob.programs.routes import needs_cases
from rdfprob.programs.truth import SUBSUMES
from rdfprob.tableau.subsumers import Subsumers

Pair = tuple[Term, ...]
# Whether a subsumption is asked for. None stands for any class.
Wanted = Callable[[tuple[Term | None, ...]], bool]


def subclasses(snapshot: Snapshot, wanted: Wanted) -> Iterator[Pair]:
    snapshot.variants.require_a_model()
    knowledge, classes = snapshot.knowledge, snapshot.background.classes
    above = [x.node for x in (*classes, NOTHING) if wanted((None, x.node))]
    below = (x for x in classes if wanted((x.node, None)))
    tested = [x for x in below if any(wanted((x.node, larger)) for larger in above)]
    axioms = list(guarded(knowledge.axioms, knowledge.show))
    # A belief may make an axiom true that nothing selects.
    believed = (axiom for belief in knowledge.beliefs for axiom in open_axioms(belief.event))
    true = {axiom: snapshot.base.program.truths[axiom] for axiom in believed}
    implied = {x: when for x, when in true.items() if when != knowledge.axioms.get(x)}
    first, axioms = len(axioms), [*axioms, *guarded(implied, knowledge.show)]
    split = Split([x.axiom for x in axioms])
    hard = [
        place
        for place, axiom in enumerate(split.axioms)
        if place >= first
        or needs_cases(axiom)
        or (isinstance(axiom, Everywhere) and split.symbols[place].names)
    ]
    sensitive = split.part(split.module([*classes, *snapshot.base.predicates]), hard).sensitive
    easy = () if THING in sensitive else tuple(x for x in tested if x not in sensitive)
    if easy and (worlds := snapshot.worlds(Extras(subclasses=easy))).program.subsumes:
        for (smaller, larger), _ in atoms(worlds, Pattern.any(SUBSUMES)):
            pair = smaller, larger
            if larger not in (smaller, THING.node) and wanted(pair):
                yield from [pair] * _has_lower_bound(worlds, SUBSUMES(*pair))
        tested = [x for x in tested if x in sensitive]
    if tested:
        module = (axioms[place] for place in split.module(tested))
        general = [x for x in module if isinstance(x.axiom, Everywhere | RoleInclusion | RoleClash)]
        yield from _Classifier(snapshot, general, wanted).pairs(tested)


def _has_lower_bound(worlds: Worlds, event: Event) -> bool:
    return settled(estimate(worlds, event, ALWAYS, is_positive)).lower > 0


class _Classifier:
    def __init__(self, snapshot: Snapshot, axioms: Sequence[Guarded], wanted: Wanted) -> None:
        self._snapshot = snapshot
        self._wanted = wanted
        self._settings = snapshot.knowledge.options
        self._subsumers = Subsumers(
            axioms, bool(self._settings.unique_names), snapshot.knowledge.holds_values
        )
        self._classes = [x for x in (*snapshot.background.classes, NOTHING) if x != THING]

    def pairs(self, tested: Sequence[Predicate]) -> Iterator[Pair]:
        for smaller in tested:
            try:
                above = self._above(smaller)
            except LimitError as error:
                name = self._snapshot.knowledge.show(smaller)
                raise LimitError(f"the superclasses of {name} were not found: {error}") from None
            yield from ((smaller.node, larger.node) for larger in above)

    def _above(self, smaller: Predicate) -> list[Predicate]:
        budget = self._settings.budget
        found = self._subsumers.candidates(smaller, budget())
        pool = self._classes if found is None else sorted(found, key=str)
        pool = [x for x in pool if x != smaller and self._wanted((smaller.node, x.node))]
        if found is None and self._is_proved(smaller, NOTHING):
            return pool
        likely = self._subsumers.likely(smaller, budget()) if found is None else found
        proved = [x for x in pool if x in likely and self._is_proved(smaller, x)]
        rest = [x for x in pool if x not in proved]
        if not rest or not self._holds(smaller, rest):
            return proved
        return pool if self._holds(smaller, []) else proved + self._by_events(smaller, rest)

    def _is_proved(self, smaller: Predicate, larger: Predicate) -> bool:
        switches = self._subsumers.proof(smaller, larger, self._settings.budget())
        if not switches:
            return switches is not None
        conditions: list[Event] = [x.predicate.name for x in switches]  # type: ignore[misc]
        return _has_lower_bound(self._snapshot.variants.verdict().worlds, events.all_of(conditions))

    def _holds(self, smaller: Predicate, cases: list[Predicate]) -> bool:
        axiom = Axiom(
            "subClassOf", (smaller, cases[0] if len(cases) == 1 else Or(frozenset(cases)))
        )
        return _has_lower_bound(self._snapshot.worlds(self._snapshot.extras(axiom)), axiom)

    def _by_events(self, smaller: Predicate, rest: list[Predicate]) -> list[Predicate]:
        """Of classes whose union is above it. What is not below a union is below no member."""
        if len(rest) == 1:
            return rest
        halves = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        wide = (half for half in halves if self._holds(smaller, half))
        return [larger for half in wide for larger in self._by_events(smaller, half)]
