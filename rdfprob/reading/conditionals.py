"""What conditionals need of a knowledge base: its certain data, and the evidence about names."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode

from rdfprob.defaults.conditional import Conditional
from rdfprob.model import events, vocabulary
from rdfprob.model.axioms import Axiom, Complement, Expression, OneOf, Restriction, Role, in_order
from rdfprob.model.errors import InputError, LimitError, UnsupportedError
from rdfprob.model.events import ALWAYS, AllOf, AnyOf, Belief, Choice, Condition, Event, Not
from rdfprob.model.terms import NOTHING, SAME, THING, Atom, Name, Pattern, Predicate, class_named
from rdfprob.ontology.primitives import is_data_range, junction, normal
from rdfprob.reading.knowledge import KnowledgeBase

_MAX_PLACES = 1000


def memberships(statement: object) -> dict[Any, Expression]:
    """What an assertion says of its subject. An equality or an inequality has several."""
    match statement:
        case Atom(predicate, (member,)) if predicate.is_named:
            return {member: predicate}
        case Atom(predicate, (first, second)) if predicate == SAME:
            return {first: _just(second), second: _just(first)}
        case Atom(predicate, (source, target)) if predicate.is_named:
            return {source: Restriction("some", Role(predicate), _just(target))}
        case Axiom("type", (member, expression)):
            return {member: expression}
        case Axiom("NegativePropertyAssertion", (atom,)):
            return {name: Complement(x) for name, x in memberships(atom).items()}
        case Axiom("differentFrom", names) if len(names) <= 2:
            return {x: Complement(OneOf(names - {x} or names)) for x in names}
    return {}


def _just(name: Any) -> Expression:
    return OneOf(frozenset([name]))


class Conditionals:
    """`generic` has those about classes, and `personal` those whose given class is one name."""

    def __init__(self, knowledge: KnowledgeBase) -> None:
        self._knowledge = knowledge
        self._assertions = knowledge.assertions
        generic: dict[Conditional, None] = {}
        self.personal: dict[Name, dict[Conditional, None]] = defaultdict(dict)
        for conditional, graphs in knowledge.conditionals:
            for graph in filter(knowledge.is_uncertain_graph, graphs):
                raise UnsupportedError(
                    f"the conditional {conditional.text(knowledge.show)} is inside the uncertain "
                    f"graph {knowledge.show(graph)}; move it to a certain one"
                )
            if any(map(is_data_range, (conditional.given, conditional.then))):
                raise InputError(
                    f"the conditional {conditional.text(knowledge.show)}: prob:given and prob:then "
                    "take classes, not data ranges"
                )
            match self._checked(conditional).given:
                case OneOf(names) if len(names) == 1:
                    self.personal[next(iter(names))][conditional._replace(given=THING)] = None
                case _:
                    generic[conditional] = None
        self.generic = sorted(generic, key=lambda x: x.text(knowledge.show))

    def __len__(self) -> int:
        return len(self.generic) + sum(map(len, self.personal.values()))

    def _checked(self, conditional: Conditional) -> Conditional:
        if any(x and x.adjusted() < -_MAX_PLACES for x in (conditional.lower, conditional.upper)):
            text = conditional.text(self._knowledge.show)
            raise LimitError(f"{text} has a probability below 1e-{_MAX_PLACES}")
        return conditional

    @cached_property
    def _annotated_classes(self) -> dict[Any, list[Predicate]]:
        found = defaultdict(list)
        for statement in self._knowledge.annotated:
            if isinstance(statement, Atom) and len(statement.args) == 1:
                found[statement.args[0]].append(statement.predicate)
        return found

    @cached_property
    def _properties(self) -> list[Predicate]:
        return [x for x in self._assertions.predicates if x.arity == 2]

    def _atoms(
        self, name: Name, predicates: Collection[Predicate], incoming: bool
    ) -> Iterator[tuple[Atom, Condition]]:
        classes = dict.fromkeys(self._annotated_classes.get(name, ()))
        if isinstance(name, NamedNode | BlankNode):
            kinds = (x.object for x in self._knowledge.source.with_predicate(vocabulary.TYPE, name))
            classes |= {class_named(x.value): None for x in kinds if isinstance(x, NamedNode)}
        patterns = [Pattern(x, (name,)) for x in classes if x in predicates]
        for predicate in filter(predicates.__contains__, self._properties):
            patterns.append(Pattern(predicate, (name, None)))
            patterns += [Pattern(predicate, (None, name))] * (incoming or predicate == SAME)
        for pattern in patterns:
            for args, condition in self._assertions.matching(pattern):
                yield Atom(pattern.predicate, args), condition

    def about(self, name: Name, predicates: Collection[Predicate]) -> Iterator[Atom]:
        return (atom for atom, when in self._atoms(name, predicates, True) if when == ALWAYS)

    def individuals(self, predicates: Collection[Predicate] | None) -> Iterator[Name]:
        names: Iterator[Any] = iter(self._assertions.names if predicates is None else ())
        if predicates is not None:
            patterns = (Pattern.any(x) for x in self._assertions.predicates if x in predicates)
            rows = (row for pattern in patterns for row in self._assertions.matching(pattern))
            names = (name for args, when in rows if when == ALWAYS for name in args)
        return (name for name in names if not isinstance(name, Literal))

    @cached_property
    def _chosen_axioms(self) -> dict[Name, list[Axiom]]:
        found = defaultdict(list)
        for axiom, condition in self._knowledge.axioms.items():
            for name in _subjects(axiom) if _is_chosen(condition) else ():
                found[name].append(axiom)
        return found

    def chosen(self, name: Name, predicates: Collection[Predicate]) -> list[Atom | Axiom]:
        """The chosen assertions about an individual that may have a bearing on some predicates.

        Any class expression may, since it can make the individual equal to another, or not.
        """
        atoms = (atom for atom, when in self._atoms(name, predicates, False) if _is_chosen(when))
        axioms = (x for axiom in self._chosen_axioms.get(name, ()) for x in _pairs(axiom, name))
        return list(dict.fromkeys([*atoms, *axioms]))

    @cached_property
    def _beliefs(self) -> dict[Name, list[tuple[Belief, list[Event], bool]]]:
        """Each belief with the conjuncts that speak of an individual, and whether that is all."""
        found = defaultdict(list)
        for belief in self._knowledge.beliefs:
            conjuncts, own = list(_conjuncts(belief.event)), defaultdict(list)
            for event in conjuncts:
                for name in {name for part in events.parts(event) for name in _subjects(part)}:
                    own[name].append(event)
            for name, some in own.items():
                found[name].append((belief, some, len(some) == len(conjuncts)))
        return found

    def stated(self, name: Name) -> list[Conditional]:
        """The evidence that beliefs and conditionals give about an individual.

        A formula that also speaks of others gives its lower end to what it implies about this
        individual, and its upper end to what would imply it.
        """
        found = list(self.personal.get(name, ()))
        for belief, conjuncts, is_whole in self._beliefs.get(name, ()):
            event = events.all_of(conjuncts)
            needed = _class_for(event, name, THING)
            enough = _class_for(event, name, NOTHING) if is_whole else NOTHING
            if needed == enough:
                found.append(Conditional(THING, needed, belief.lower, belief.upper))
            else:
                found += [Conditional(THING, needed, belief.lower, Decimal(1))] * (needed != THING)
                found += [Conditional(THING, enough, Decimal(0), belief.upper)] * (
                    enough != NOTHING
                )
        return list(map(self._checked, found))


def _is_chosen(condition: Condition) -> bool:
    return any(isinstance(part, Choice) for part in events.parts(condition))


def _subjects(statement: object) -> Collection[Any]:
    match statement:
        case Axiom("differentFrom", names):
            return frozenset(names)
    return memberships(statement)


def _pairs(statement: Any, name: Name) -> list[Any]:
    """An owl:AllDifferent as one member's inequalities, and any other statement as it is."""
    match statement:
        case Axiom("differentFrom", names) if len(names) > 2:
            return [Axiom(statement.kind, frozenset([name, x])) for x in in_order(names - {name})]
    return [statement]


def _conjuncts(event: Event) -> Iterator[Event]:
    if isinstance(event, AllOf):
        for member in event.members:
            yield from _conjuncts(member)
    else:
        yield event


def _class_for(event: Event, name: Name, unknown: Expression) -> Expression:
    """The class of an individual in an event, with `unknown` for what concerns others."""
    match event:
        case AllOf(members) | AnyOf(members):
            classes = (_class_for(member, name, unknown) for member in members)
            return junction(isinstance(event, AllOf), classes)
        case Not(member):
            return normal(_class_for(member, name, normal(unknown, False)), False)
        case Axiom("differentFrom", names) if len(names) > 2:
            own = Complement(OneOf(names - {name})) if name in names else THING
            return junction(True, [own, unknown])
    return memberships(event).get(name, unknown)
