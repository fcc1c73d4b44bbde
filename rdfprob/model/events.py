"""Events, and the switches that put uncertain statements in force."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from rdfprob.model.axioms import Axiom
from rdfprob.model.terms import Atom, Node


@dataclass(eq=False, slots=True)
class Choice:
    """A choice atom. `alternative` lists it with those that it excludes, if there are any."""

    node: Node
    probability: Decimal
    alternative: tuple["Choice", ...] = ()


@dataclass(frozen=True, slots=True)
class Selected:
    """Whether a believed statement is selected, or any other decision that a world is free in."""

    key: Hashable


@dataclass(frozen=True, slots=True)
class AllOf:
    members: tuple["Event", ...]


@dataclass(frozen=True, slots=True)
class AnyOf:
    members: tuple["Event", ...]


@dataclass(frozen=True, slots=True)
class Not:
    member: "Event"


Event = Atom | Axiom | Choice | Selected | AllOf | AnyOf | Not
# An event over choices and selections only.
Condition = Event

ALWAYS, NEVER = AllOf(()), AnyOf(())


def all_of(members: Iterable[Event]) -> Event:
    kept = tuple(member for member in members if member is not ALWAYS)
    return kept[0] if len(kept) == 1 else AllOf(kept) if kept else ALWAYS


def any_of(members: Iterable[Event]) -> Event:
    kept = tuple(member for member in members if member is not NEVER)
    if any(member is ALWAYS for member in kept):
        return ALWAYS
    return kept[0] if len(kept) == 1 else AnyOf(kept) if kept else NEVER


def parts(event: Event) -> Iterator[Atom | Axiom | Choice | Selected]:
    """The events that a compound one is made of."""
    if isinstance(event, AllOf | AnyOf):
        for member in event.members:
            yield from parts(member)
    elif isinstance(event, Not):
        yield from parts(event.member)
    else:
        yield event


@dataclass(frozen=True, slots=True)
class Belief:
    node: Node
    event: Event
    lower: Decimal
    upper: Decimal
