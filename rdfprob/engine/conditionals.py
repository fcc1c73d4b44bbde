"""Answers questions about the conditionals of one state of a knowledge base."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache, partial
from operator import eq
from typing import TypeVar

from pyoxigraph import Literal, NamedNode

from rdfprob.defaults.conditional import Conditional
from rdfprob.defaults.entailment import Case, Entailment, Interval
from rdfprob.defaults.reach import individuals_in, predicates_in
from rdfprob.defaults.scopes import Ontology
from rdfprob.engine.background import Background
from rdfprob.engine.certain import has_a_model
from rdfprob.engine.variants import Verdict
from rdfprob.model import recording
from rdfprob.model.axioms import Axiom, Expression
from rdfprob.model.bounds import UNDEFINED, Bounds, rounded
from rdfprob.model.budget import Exhausted
from rdfprob.model.errors import Error, InconsistentError, InputError, LimitError
from rdfprob.model.events import ALWAYS, Event
from rdfprob.model.limits import advice
from rdfprob.model.terms import SAME, THING, Atom, Name, Predicate
from rdfprob.ontology.primitives import is_data_range
from rdfprob.reading.conditionals import Conditionals, memberships

T = TypeVar("T")

# More than the relative error of a number that `rounded` gives.
_ROUNDING = Decimal("1e-11")
# A number of twelve digits may end in zeros.
_LONG = 9


@dataclass(frozen=True)
class Override:
    """A conditional that gives way, and the conditionals and evidence that it gives way to.

    `by` is empty if it contradicts what is certain about the class or the individual.
    """

    conditional: str
    by: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.conditional} is overridden by {' and '.join(self.by) or 'what is certain'}"


class Defaults:
    def __init__(
        self,
        background: Background,
        verdict: Callable[[], Verdict],
        bounds: Callable[[Event], Bounds],
        warn: Callable[[str], None],
    ) -> None:
        """`verdict` and `bounds` are those of the whole knowledge base."""
        knowledge = self._knowledge = background.knowledge
        self._background = background
        self._verdict = verdict
        self._bounds = bounds
        self._warn = warn
        self._conditionals = Conditionals(knowledge)
        self._is_mentioned = lru_cache(1 << 10)(knowledge.mentions)
        self._remembered = lru_cache(1 << 10)(self._find_bounds)

    @cached_property
    def _fault(self) -> Error | None:
        """Why the certain part is not known to have a model. A question sees only a piece of it."""
        try:
            if has_a_model(self._background, self._verdict):
                return None
        except Exhausted as error:
            return LimitError(f"the consistency of the certain statements is not settled: {error}")
        return InconsistentError(
            "the knowledge base is inconsistent: its certain statements have no model; `check` "
            "names those that clash"
        )

    @cached_property
    def _entailment(self) -> Entailment:
        knowledge, settings = self._knowledge, self._knowledge.options
        for message in knowledge.warnings:
            self._warn(message)
        if self._fault is not None:
            raise self._fault.with_traceback(None)
        certain = {axiom: when == ALWAYS for axiom, when in knowledge.axioms.items()}
        unique_names = bool(settings.unique_names)
        ontology = Ontology(
            certain, self._conditionals, unique_names, knowledge.show, self._background.prover
        )
        recording.size("conditionals", "conditionals", len(self._conditionals))
        return Entailment(self._conditionals.generic, ontology, settings.budget)

    def _case(self, event: Event) -> Case:
        match event:
            case Axiom("subClassOf", (given, then)):
                case = Case(then, given)
            case Atom(predicate) if predicate == SAME:
                raise InputError(
                    'owl:sameAs does not say whose evidence counts; ask for rdf:type "{name}"'
                )
            case Atom() | Axiom("type" | "NegativePropertyAssertion") if (
                len(memberships(event)) == 1
            ):
                ((name, then),) = memberships(event).items()
                case = Case(then, name=name)
            case _:
                raise InputError(
                    "conditionals answer questions about one rdfs:subClassOf, rdf:type or property "
                    f"assertion, not about {self._knowledge.show(event)}"
                )
        if is_data_range(case.then) or is_data_range(case.given) or isinstance(case.name, Literal):
            shown = self._knowledge.show(event)
            raise InputError(f"conditionals are about individuals, but {shown} is about values")
        return case

    def _chosen(self, name: Name, classes: list[Expression]) -> list[Conditional]:
        """A chosen assertion that nothing connects to the question cannot change its answer."""
        found: dict[Atom | Axiom, Expression] = {}
        while True:
            predicates = self._entailment.scopes.predicates([*classes, *found.values()])
            statements = self._conditionals.chosen(name, predicates)
            if len(statements) == len(found):
                return [self._evidence(*pair) for pair in found.items()]
            found = {statement: memberships(statement)[name] for statement in statements}

    def _evidence(self, statement: Atom | Axiom, expression: Expression) -> Conditional:
        lower, upper, status = self._bounds(statement)
        if status != "exact":
            raise LimitError(
                f"the evidence needs the tight bounds of {self._knowledge.show(statement)}, which "
                f"were not found; {advice('timeout', 'memory_limit')}, and leave out epsilon"
            )
        return Conditional(THING, expression, Decimal(repr(lower)), Decimal(repr(upper)))

    def _with_evidence(
        self, ask: Callable[[Case], T], case: Case, alike: Callable[[T, T], bool] = eq
    ) -> T:
        """Bounds that were rounded, such as three thirds, may just fail to fit.

        That must neither be an inconsistency nor override a conditional. So they are widened,
        unless the answers with and without that are `alike`.
        """
        if case.name is None:
            return ask(case)
        stated = self._conditionals.stated(case.name)
        chosen = self._chosen(case.name, [case.then, *(x.then for x in stated)])
        wide = case._replace(evidence=(*stated, *map(_widened, chosen)))
        try:
            found = ask(case._replace(evidence=(*stated, *chosen)))
        except InconsistentError as error:
            if not chosen:
                raise
            try:
                return ask(wide)
            except InconsistentError:
                raise error from None
        if not any(map(_was_rounded, chosen)):
            return found
        other = ask(wide)
        return found if alike(found, other) else other

    @recording.staged("conditionals")
    def bounds(self, event: Event, strict: bool) -> Bounds:
        found = self._remembered(event, strict)
        self._check_spelling(event)
        return found

    def _check_spelling(self, event: Event) -> None:
        """A typing slip would look like a class of which nothing is known."""
        for name in predicates_in([event]) | individuals_in([event]):
            node = name.node if isinstance(name, Predicate) else name
            if isinstance(node, NamedNode) and not self._is_mentioned(node):
                self._warn(f"{self._knowledge.show(node)} occurs nowhere in the knowledge base")

    def _find_bounds(self, event: Event, strict: bool) -> Bounds:
        case = self._case(event)
        recording.route("conditionals", "logical" if strict else "lexicographic")
        found = self._with_evidence(partial(self._entailment.bounds, strict=strict), case, _close)
        if found is None:
            return UNDEFINED
        return Bounds(rounded(float(found[0])), rounded(float(found[1])), "exact")

    @recording.staged("conditionals")
    def overridden(self, event: Event) -> list[Override]:
        case, show = self._case(event), self._knowledge.show
        self._check_spelling(event)
        found = self._with_evidence(
            self._entailment.overridden, case, lambda a, b: dict(a).keys() == dict(b).keys()
        )
        return [
            Override(loser.text(show), tuple(x.text(show) for x in winners))
            for loser, winners in found
        ]

    @recording.staged("conditionals")
    def bearing_on(self, event: Event) -> list[str]:
        """The conditionals and the evidence that a question reaches, overridden or not."""
        found = self._with_evidence(self._entailment.bearing_on, self._case(event), lambda *_: True)
        return [x.text(self._knowledge.show) for x in found]

    @recording.staged("conditionals")
    def z_partition(self) -> list[list[str]]:
        show = self._knowledge.show
        return [[x.text(show) for x in level] for level in self._entailment.z_partition()]

    @recording.staged("conditionals")
    def check(self) -> int:
        """The number of conditionals, once the rest of the knowledge base is known to have a model.

        That model meets all beliefs and chosen bounds, so only conditionals can spoil evidence.
        """
        self._entailment.z_partition()
        for name in sorted(self._conditionals.personal, key=str):
            self._with_evidence(self._entailment.check, Case(THING, name=name))
        return len(self._conditionals)


def _was_rounded(evidence: Conditional) -> bool:
    return any(len(x.as_tuple().digits) > _LONG for x in (evidence.lower, evidence.upper))


def _close(first: Interval | None, second: Interval | None) -> bool:
    if first is None or second is None:
        return first is second
    return all(abs(a - b) < 100 * _ROUNDING for a, b in zip(first, second, strict=True))


def _widened(evidence: Conditional) -> Conditional:
    upper = min(evidence.upper * (1 + _ROUNDING), Decimal(1))
    return evidence._replace(lower=evidence.lower * (1 - _ROUNDING), upper=upper)
