"""The worlds of a knowledge base as one circuit, which grows with the goals."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pyoxigraph import Literal

from rdfprob.engine.background import Background
from rdfprob.engine.direct import Direct
from rdfprob.grounding.demand import Demand
from rdfprob.grounding.dependencies import Dependencies
from rdfprob.grounding.grounder import Grounder
from rdfprob.inference.answer_sets import AnswerSets
from rdfprob.inference.circuit import FALSE, TRUE
from rdfprob.inference.neighbourhood import PositiveProofs
from rdfprob.inference.problem import Interval
from rdfprob.inference.relevance import Relevance
from rdfprob.inference.solver import Solver
from rdfprob.model import events, options, recording
from rdfprob.model.axioms import Axiom
from rdfprob.model.budget import Budget
from rdfprob.model.events import ALWAYS, AllOf, AnyOf, Choice, Condition, Event, Not, Selected
from rdfprob.model.rules import GUARD, PICK, STATED, WrittenRule
from rdfprob.model.terms import SAME, THING, VALUE, Atom, Pattern, Predicate, Term
from rdfprob.model.values import well_formed
from rdfprob.ontology.closure import Hierarchy
from rdfprob.programs.assembly import Statements, assemble
from rdfprob.programs.literal_checks import without_idle_checks
from rdfprob.programs.openness import freedom
from rdfprob.programs.procedures import Context
from rdfprob.programs.truth import by_named_atoms

Statement = Atom | Axiom | WrittenRule


@dataclass(frozen=True)
class Extras:
    """What a question adds to the knowledge base."""

    names: frozenset[Term] = frozenset()
    axioms: frozenset[Axiom] = frozenset()  # whose truth it needs
    rules: tuple[WrittenRule, ...] = ()
    subclasses: tuple[Predicate, ...] = ()  # whose superclasses it needs
    atoms: frozenset[Atom] = frozenset()  # whose truth it needs, under the open reading
    reading: str | None = None  # if not that of the settings
    whole: bool = False
    hasty: bool = False
    relaxed: bool = False


def open_axioms(event: Event) -> list[Axiom]:
    """The axioms in an event whose truth the named atoms do not settle."""
    axioms = (part for part in events.parts(event) if isinstance(part, Axiom))
    return [axiom for axiom in axioms if by_named_atoms(axiom) is None]


def atoms_in(event: Event) -> Iterator[Atom]:
    for part in events.parts(event):
        if isinstance(part, Atom) and part.predicate != THING:
            yield part
        elif isinstance(part, Axiom) and (settled := by_named_atoms(part)):
            yield from atoms_in(settled)


def _as_it_is(_: Statement, condition: Condition) -> Condition:
    return condition


class Worlds:
    @recording.staged("translating")
    def __init__(
        self,
        background: Background,
        extras: Extras,
        warn: Callable[[str], None],
        switch: Callable[[Statement, Condition], Condition] = _as_it_is,
    ) -> None:
        """`switch` may change the condition under which each statement is in force."""
        knowledge = background.knowledge
        settings = replace(knowledge.options, reading=extras.reading or knowledge.options.reading)
        if knowledge.refusals:
            raise knowledge.refusals[0]
        self.background = background
        self.knowledge = knowledge
        self.extras = extras
        self._warn = warn
        self._switch = switch
        asked = dict.fromkeys(extras.axioms, False)
        for belief in knowledge.beliefs:
            for axiom in open_axioms(belief.event):
                asked[axiom] = asked.get(axiom, False) or belief.event == axiom
        further = list(extras.rules)
        if settings.reading == "open":
            believed = (atom for belief in knowledge.beliefs for atom in atoms_in(belief.event))
            watched = [*believed, *sorted(extras.atoms, key=str)]
            further += freedom([rule for rule, _ in knowledge.rules], extras.rules, watched)
        axioms = knowledge.axioms | {Axiom("coherent", (x,)): ALWAYS for x in background.coherent}
        statements = Statements(
            {axiom: switch(axiom, condition) for axiom, condition in axioms.items()},
            [(x, switch(x, condition)) for x, condition in knowledge.rules]
            + [(x, ALWAYS) for x in further],
            knowledge.assertions.predicates,
            asked,
            (extras.subclasses, background.classes if extras.subclasses else ()),
            extras.whole,
            extras.hasty,
            extras.relaxed,
        )
        context = Context(settings, knowledge.holds_values)
        self.program = assemble(statements, context, knowledge.show, background.consequences)
        rules = self.program.rules
        if options.TUNING.skip_idle_checks:
            rules = without_idle_checks(rules, knowledge.assertions.has_literals)
        recording.size("translating", "rules", len(rules))
        dependencies = Dependencies(rules, Hierarchy(rules).rules_for)
        self.grounder = Grounder(dependencies, self._facts, settings.growth_limit)
        self.demand = Demand(self.grounder)
        self.circuit = self.grounder.program.circuit
        self.answer_sets = AnswerSets(self.grounder.program)
        self.proofs: PositiveProofs | None = None  # once translation has proved hard
        self.solver = Solver(self.circuit)
        self.switches: dict[Choice | Selected, int] = {}
        self._relevance: Relevance | None = None

    def but(self, **changes: bool) -> "Worlds":
        extras = replace(self.extras, **changes)  # type: ignore[arg-type]
        return Worlds(self.background, extras, self._warn, self._switch)

    @cached_property
    def names(self) -> dict[Term, None]:
        return self.knowledge.assertions.names | dict.fromkeys(
            [*self.program.names, *self.extras.names]
        )

    @cached_property
    def predicates(self) -> list[Predicate]:
        """Those that can have atoms in an answer set, apart from owl:Thing."""
        return [
            x
            for x in dict.fromkeys([*self.knowledge.assertions.predicates, *self.program.derived])
            if x != THING
        ]

    def _facts(self, pattern: Pattern) -> Iterator[tuple[tuple[Term, ...], int]]:
        predicate = pattern.predicate
        if predicate.kind == GUARD:
            yield (), self.condition(predicate.name)  # type: ignore[arg-type]
        elif predicate in (THING, VALUE):
            names = self.names if pattern.args[0] is None else self.names.keys() & pattern.args
            yield from (
                ((x,), TRUE) for x in names if isinstance(x, Literal) == (predicate == VALUE)
            )
        elif predicate.kind == STATED or (predicate.is_named and predicate != SAME):
            named = predicate.name if isinstance(predicate.name, Predicate) else predicate
            plain = self._switch is _as_it_is
            for args, condition in self.knowledge.assertions.matching(Pattern(named, pattern.args)):
                if isinstance(args[-1], Literal):
                    self._check_literal(Atom(named, args))
                if not plain:
                    condition = self._switch(Atom(named, args), condition)
                yield args, TRUE if condition is ALWAYS else self.condition(condition)

    def _check_literal(self, atom: Atom) -> None:
        if well_formed(atom.args[-1]) is None:
            shown = self.knowledge.show(atom)
            self._warn(f"the literal in {shown} is ill-formed, so it equals only itself")

    @cached_property
    def _direct(self) -> Direct:
        return Direct(self.program.rules, self.knowledge.assertions, self._check_literal)

    @property
    def direct(self) -> Direct | None:
        """Only conditioning can move the probability of what depends on choices alone."""
        unmoved = self.knowledge.options.on_conflict != "condition" or (
            self._relevance is not None and self._relevance.is_unconstrained(TRUE)
        )
        usable = unmoved and self._switch is _as_it_is and options.TUNING.direct
        return self._direct if usable else None

    def condition(self, condition: Condition) -> int:
        return self.combine(condition, self.grounder.program.literals.__getitem__)

    def literal(self, event: Event, budget: Budget) -> int:
        """The circuit literal that is true in just the worlds of an event."""
        return self.combine(event, lambda atom: self.answer_sets.literal(atom, budget))

    def combine(self, event: Event, translate: Callable[[int], int]) -> int:
        """The literal of an event, given a literal for each of its ground atoms."""
        if isinstance(event, Choice | Selected):
            return self.switches.get(event) or self._new_switch(event)
        if isinstance(event, Not):
            return -self.combine(event.member, translate)
        if isinstance(event, AllOf | AnyOf):
            join = self.circuit.all_of if isinstance(event, AllOf) else self.circuit.any_of
            return join([self.combine(member, translate) for member in event.members])
        if isinstance(event, Axiom):
            return self.combine(by_named_atoms(event) or self.program.truths[event], translate)
        if event.predicate == THING:
            return FALSE if isinstance(event.args[0], Literal) else TRUE
        if event.predicate == SAME and event.args[0] == event.args[1]:
            return TRUE
        for atom in self.demand.atoms(Pattern(*event)).values():
            return translate(atom)
        return FALSE

    def ground(self, some: Iterable[Event]) -> None:
        """Ground what the events need, so that no search is charged for it."""
        self.demand.ground([Pattern(*atom) for event in some for atom in atoms_in(event)])

    def _new_switch(self, switch: Choice | Selected) -> int:
        if isinstance(switch, Selected):
            self.switches[switch] = self.circuit.free()
        elif switch.alternative:
            picks = self.circuit.alternative([choice.probability for choice in switch.alternative])
            self.switches.update(zip(switch.alternative, picks, strict=True))
        else:
            self.switches[switch] = self.circuit.chance(switch.probability)
        return self.switches[switch]

    def ground_checks(self) -> None:
        """Ground all that can rule out a world or a model."""
        self.grounder.ground(
            [*(x.predicate for x in self.program.violations), *self.program.may_fail]
        )
        self.ground(belief.event for belief in self.knowledge.beliefs)

    def facts_of_procedures(self) -> int:
        """Reads all that reasoning by cases will start from, and counts it."""
        dependencies = self.grounder.dependencies
        inputs = (x for procedure in self.program.procedures for x in procedure.inputs)
        slice_ = (component[0] for component in dependencies.slice(inputs, ()))
        return sum(len(self.grounder.table(x)) for x in slice_ if dependencies.needs(x) is None)

    def translate_checks(self) -> None:
        self.ground_checks()
        self.relevance(self.knowledge.options.budget())

    def ground_what_may_be_refused(self) -> None:
        """Ground the rules that may never end, or may compute a bad probability."""
        dependencies = self.grounder.dependencies
        heads = (head.predicate for rule in self.program.rules for head in rule.heads)
        components = dependencies.slice((p for p in heads if p.is_visible), self.grounder.tables)
        risky = (x for x in components if x[0].kind == PICK or dependencies.growing(x))
        self.grounder.ground([component[0] for component in risky])

    def relevance(self, budget: Budget) -> Relevance:
        if self._relevance is None:
            constraints = [-self.literal(atom, budget) for atom in self.program.violations]
            for predicate in self.program.may_fail:
                for atom in self.grounder.table(predicate).values():
                    self.answer_sets.literal(atom, budget)
                    constraints.append(self.answer_sets.provisos.get(atom, TRUE))
            conditioning = self.knowledge.options.on_conflict == "condition"
            self._relevance = Relevance(
                self.circuit, constraints, self.intervals(budget), conditioning
            )
        return self._relevance

    def intervals(self, budget: Budget) -> Sequence[Interval]:
        beliefs = self.knowledge.beliefs
        return [Interval(self.literal(x.event, budget), x.lower, x.upper) for x in beliefs]
