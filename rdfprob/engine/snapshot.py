"""Answers questions about one state of a knowledge base, and remembers its work."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from rdfprob.engine import diagnosis
from rdfprob.engine.anytime import estimate
from rdfprob.engine.background import Background
from rdfprob.engine.consistency import conflict_probability
from rdfprob.engine.direct import Direct
from rdfprob.engine.spelling import Spelling
from rdfprob.engine.variants import NO_EXTRAS, Variants
from rdfprob.engine.worlds import Extras, Worlds, atoms_in, open_axioms
from rdfprob.inference.estimates import Estimate
from rdfprob.model import events, phrases, recording
from rdfprob.model.axioms import signature
from rdfprob.model.bounds import UNDEFINED, Bounds, rounded
from rdfprob.model.budget import Exhausted
from rdfprob.model.errors import Error, InconsistentError, LimitError, UnsupportedError
from rdfprob.model.events import ALWAYS, Event
from rdfprob.model.limits import advice
from rdfprob.model.options import Options
from rdfprob.model.terms import Atom, Predicate, Term
from rdfprob.reading.knowledge import KnowledgeBase
from rdfprob.reading.settings import Prefixes
from rdfprob.reading.source import Index, Source

if TYPE_CHECKING:
    from rdfprob.engine.conditionals import Defaults

_MAX_WARNINGS = 10
_MORE_SEARCH = advice("timeout", "memory_limit")
_STOPPED = "the search was stopped by timeout, epsilon or memory_limit"


@dataclass(frozen=True)
class Report:
    """What `check` found in a consistent knowledge base.

    `conflict` is the probability of the total choices that conditioning leaves out, or None if
    it was not found in time.
    """

    axioms: int
    rules: int
    choices: int
    beliefs: int
    conflict: float | None
    conditionals: int = 0


class Snapshot:
    """Reads nothing until it is asked, so plain SPARQL works on any store and can mend it."""

    def __init__(self, source: Source, options: Options, host_prefixes: Mapping[str, str]) -> None:
        self._index = Index(source)
        self._options = options
        self._host_prefixes = host_prefixes
        self._knowledge: KnowledgeBase | Error | None = None
        # Collected until the front end takes them, so that each shows once per query.
        self._warnings: dict[str, None] = {}
        self._outer: set[object] = set()
        # The questions whose bounds no longer search would tighten, each with the reason.
        self._beyond: dict[object, str] = {}
        self._bounds: dict[tuple[Event, Event], Bounds] = {}
        # Set once a search has shown that an atom's closed form is all there is to its bounds.
        self._direct: Direct | None = None

    @cached_property
    def _prefixes(self) -> Prefixes:
        return Prefixes(self._index, self._host_prefixes)

    @property
    def prefixes(self) -> dict[str, str]:
        return self._prefixes.for_queries

    def validate(self) -> KnowledgeBase:
        if self._knowledge is None:
            try:
                self._knowledge = self._read()
            except Error as error:
                self._knowledge = error
        if isinstance(self._knowledge, Error):
            raise self._knowledge.with_traceback(None)
        return self._knowledge

    @recording.staged("reading")
    def _read(self) -> KnowledgeBase:
        knowledge = KnowledgeBase(self._index, self._options, self._prefixes)
        for kind in ("axioms", "rules", "beliefs"):
            recording.size("reading", kind, len(getattr(knowledge, kind)))
        plain = len(knowledge.nodes.plain.chances)
        recording.route("reading", "in bulk", plain)
        recording.route("reading", "one by one", len(knowledge.choices) - plain)
        return knowledge

    @property
    def knowledge(self) -> KnowledgeBase:
        return self.validate()

    @property
    def data_warnings(self) -> list[str]:
        """Empty until the data has been read, which this does not bring about."""
        return self._knowledge.warnings if isinstance(self._knowledge, KnowledgeBase) else []

    @property
    def _settings(self) -> Options:
        return self.validate().options

    def warn(self, message: str) -> None:
        self._warnings[message] = None

    def take_remarks(self) -> list[str]:
        """The warnings other than that of outer results, for a caller that counts those itself."""
        found = list(self._warnings)
        self._warnings, self._outer = {}, set()
        if len(found) > _MAX_WARNINGS:
            found[_MAX_WARNINGS:] = [f"and {len(found) - _MAX_WARNINGS} more warnings"]
        return found

    def take_warnings(self, counted: bool = True) -> list[str]:
        """A host that cannot tell when a query ends has no count of its outer results."""
        causes = Counter(self._beyond.get(question, _STOPPED) for question in self._outer)
        found = self.take_remarks()
        for cause, number in sorted(causes.items()):
            results = phrases.counted(number, "result") if counted else "some results"
            found.append(f"in {results}, lower and upper are outer bounds, not tight ones: {cause}")
        return found

    @cached_property
    def background(self) -> Background:
        return Background(self.knowledge)

    @cached_property
    def variants(self) -> Variants:
        for message in self.knowledge.warnings:
            self.warn(message)
        return Variants(self.background, self.warn)

    @property
    def base(self) -> Worlds:
        """For its program. It may be inconsistent, or too hard to ground."""
        return self.variants.base

    @cached_property
    def _spelling(self) -> Spelling:
        return Spelling(self.base)

    def check_spelling(self, *some: Event) -> None:
        for message in self._spelling.doubts(some):
            self.warn(message)

    def worlds(self, extras: Extras = NO_EXTRAS) -> Worlds:
        return self.variants.worlds(extras)

    def closed_worlds(self) -> Worlds:
        if self._settings.reading != "open":
            return self.worlds()
        try:
            return self.worlds(Extras(reading="closed"))
        except InconsistentError:
            raise InconsistentError(
                "prob:possible lists assertions by the closed reading, under which the knowledge "
                "base is inconsistent"
            ) from None

    def extras(self, *some: Event, reading: str | None = None) -> Extras:
        """What a question about these events adds to the knowledge base."""
        base = self.base
        axioms = {x for event in some for x in open_axioms(event)} - base.program.truths.keys()
        names: Iterable[Term] = ()
        if base.program.uses_all_names:
            names = [x for event in some for x in _names(event) if x not in base.names]
        is_open = (reading or self._settings.reading) == "open"
        atoms = frozenset(x for event in some for x in atoms_in(event) if is_open)
        if not (names or axioms or atoms or reading):
            return NO_EXTRAS
        return Extras(frozenset(names), frozenset(axioms), atoms=atoms, reading=reading)

    def bounds(self, goal: Event, given: Event = ALWAYS) -> Bounds:
        if self._direct and given is ALWAYS and (known := rounded(self._direct.found(goal))) > 0:
            return Bounds(known, known, "exact")
        found = self._bounds.get((goal, given))
        if found is None or found.status == "outer":
            found = self._bounds[goal, given] = found or self._search(goal, given)
            self.note(found, (goal, given))
        # An atom that may hold was derived from something, unless it holds of any name.
        derived = isinstance(goal, Atom) and found.upper and not self.base.program.uses_all_names
        if not derived or given is not ALWAYS:
            self.check_spelling(goal, given)
        return found

    def _search(self, goal: Event, given: Event) -> Bounds:
        variants, extras, wide = self.variants, self.extras(goal, given), None
        variants.require_a_model(extras)
        try:
            # What holds in every model needs no minimal ones, and those may be too many.
            if variants.is_hard(extras) and variants.open_reading_is_wider:
                wide = self._among_more(self.extras(goal, given, reading="open"), goal, given)
                if variants.verdict(extras).unsettled is not None:
                    wide = Bounds(
                        wide.lower or 0.0, 1.0 if wide.upper is None else wide.upper, "outer"
                    )
                if wide.status == "exact":
                    return wide
            worlds = self.worlds(extras)
            if extras is NO_EXTRAS and self._adds_nothing(worlds):
                self._direct = worlds.direct
            return self.bounds_in(worlds, goal, given)
        except Exhausted:
            return wide or Bounds(0.0, 1.0, "outer")
        except UnsupportedError as refusal:
            # With the axiom in it, the ontology may leave OWL 2 DL. Its negation never does that.
            if not extras.axioms:
                raise
            found = self._among_more(replace(extras, relaxed=True), goal, given)
            if found.status == "outer":
                self._beyond[goal, given] = f"once the axiom in the question is added, {refusal}"
            return found

    def _adds_nothing(self, worlds: Worlds) -> bool:
        """Whether every question about an atom is answered in these worlds, and exactly."""
        closed = self._settings.reading != "open"
        return closed and not self.base.program.uses_all_names and self._is_settled(worlds)

    def _among_more(self, extras: Extras, goal: Event, given: Event) -> Bounds:
        """Bounds from worlds that include the real ones. They are tight where their ends meet."""
        found = self.bounds_in(self.worlds(extras), goal, given)
        # Evidence that is possible there may be impossible here.
        tight = found == UNDEFINED or (found.lower == found.upper and given is ALWAYS)
        return found if tight else found._replace(status="outer")

    def bounds_in(self, worlds: Worlds, goal: Event, given: Event) -> Bounds:
        epsilon = 0 if self._settings.exact else self._settings.epsilon
        found = estimate(worlds, goal, given, lambda x: bool(epsilon) and x.error <= epsilon)
        exact = found.exact and self._is_settled(worlds)
        if exact and not found.defined:
            return UNDEFINED
        return Bounds(rounded(found.lower), rounded(found.upper), "exact" if exact else "outer")

    def _is_settled(self, worlds: Worlds) -> bool:
        return self.variants.verdict(worlds.extras).unsettled is None

    def note(self, found: Bounds, question: object) -> None:
        """Count an outer result towards the warning."""
        if found.status == "outer":
            if self._settings.exact:
                way = self._beyond.get(question, _MORE_SEARCH)
                raise LimitError(f"a tight bound was not found; {way}")
            self._outer.add(question)

    def entails(self, goal: Event, given: Event, lower: float, upper: float) -> bool:
        def verdict(found: Estimate) -> bool | None:
            if not found.defined or (
                lower <= rounded(found.lower) and rounded(found.upper) <= upper
            ):
                return True
            outside = rounded(found.lower_at_most) < lower or rounded(found.upper_at_least) > upper
            # Evidence may yet prove impossible, and then every interval is entailed.
            apart = given == ALWAYS and (
                rounded(found.upper) < lower or rounded(found.lower) > upper
            )
            return False if found.exact or outside or apart else None

        worlds, answer = self.worlds(self.extras(goal, given)), None
        self.check_spelling(goal, given)
        if self._is_settled(worlds):
            answer = verdict(Estimate()) or verdict(
                estimate(worlds, goal, given, lambda found: verdict(found) is not None)
            )
        if answer is None:
            raise LimitError(f"prob:entails was not settled; {_MORE_SEARCH}")
        return answer

    @cached_property
    def defaults(self) -> "Defaults":
        from rdfprob.engine.conditionals import Defaults

        return Defaults(self.background, lambda: self.variants.verdict(), self.bounds, self.warn)

    def check(self) -> Report:
        knowledge, (worlds, fault, unsettled) = self.knowledge, self.variants.verdict()
        if fault is not None:
            raise diagnosis.diagnose(worlds, fault)
        if unsettled is not None:
            raise LimitError(f"consistency is not settled: {unsettled}")
        worlds.ground_what_may_be_refused()
        for message in self._spelling.in_rules():
            self.warn(message)
        conditionals = self.defaults.check() if knowledge.conditionals else 0
        conflict: float | None = 0.0
        if self._settings.on_conflict == "condition":
            conflict = None
            with suppress(Exhausted):
                lost = conflict_probability(worlds, self._settings.budget()).lost
                conflict = rounded(float(lost))
        counts = knowledge.axioms, knowledge.rules, knowledge.choices, knowledge.beliefs
        axioms, rules, choices, beliefs = map(len, counts)
        return Report(axioms, rules, choices, beliefs, conflict, conditionals)


def _names(event: Event) -> Iterator[Term]:
    for part in events.parts(event):
        if not isinstance(part, events.Choice | events.Selected):
            yield from (name for name in signature(part) if not isinstance(name, Predicate))
