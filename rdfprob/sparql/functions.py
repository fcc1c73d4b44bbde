"""The one table of SPARQL functions, which every host registers."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from pyoxigraph import Literal

from rdfprob.engine.snapshot import Snapshot
from rdfprob.model.bounds import Bounds
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.events import ALWAYS, Event
from rdfprob.model.phrases import counted
from rdfprob.model.probabilities import probability
from rdfprob.reading.class_text import with_prefixes
from rdfprob.sparql import event_terms

# None is unbound.
Function = Callable[[Snapshot, Sequence[Any]], Literal | None]


def _question(snapshot: Snapshot, args: Sequence[Any], name: str) -> tuple[Event, Event]:
    knowledge = snapshot.knowledge
    if len(args) == 3:
        return knowledge.triple_event(*args), ALWAYS
    if len(args) in (1, 2):
        events = [event_terms.decode(arg, knowledge) for arg in args]
    elif len(args) == 6:
        events = [knowledge.triple_event(*args[:3]), knowledge.triple_event(*args[3:])]
    else:
        raise InputError(
            f"prob:{name} takes an event or the three terms of a triple, and then the evidence in "
            f"the same form, but got {counted(len(args), 'such argument')}"
        )
    return events[0], events[1] if len(events) > 1 else ALWAYS


def bounds(name: str, snapshot: Snapshot, args: Sequence[Any]) -> Bounds:
    return snapshot.bounds(*_question(snapshot, args, name))


def _part_of_bounds(name: str, snapshot: Snapshot, args: Sequence[Any]) -> Literal | None:
    part = getattr(bounds(name, snapshot, args), name)
    return None if part is None else Literal(part)


def _entails(snapshot: Snapshot, args: Sequence[Any]) -> Literal:
    question = _question(snapshot, args[:-2], "entails")
    try:
        lower, upper = (float(probability(end)) for end in args[-2:])
    except InputError as error:
        raise InputError(f"prob:entails ends with an interval, and {error}") from None
    if lower > upper:
        raise InputError(f"the interval [{lower}, {upper}] of prob:entails is empty")
    return Literal(snapshot.entails(*question, lower, upper))


def _statement(snapshot: Snapshot, args: Sequence[Any], name: str) -> Event:
    if len(args) not in (1, 3):
        raise InputError(
            f"prob:{name} takes the three terms of a triple, or a triple term, but got "
            f"{counted(len(args), 'argument')}; evidence about an individual goes into the data"
        )
    return _question(snapshot, args, name)[0]


def _from_conditionals(
    name: str, strict: bool, end: int, snapshot: Snapshot, args: Sequence[Any]
) -> Literal | None:
    part = snapshot.defaults.bounds(_statement(snapshot, args, name), strict)[end]
    return None if part is None else Literal(part)


def _overridden(snapshot: Snapshot, args: Sequence[Any]) -> Literal:
    overrides = snapshot.defaults.overridden(_statement(snapshot, args, "overridden"))
    return Literal("\n".join(map(str, overrides)))


def _explain(snapshot: Snapshot, args: Sequence[Any]) -> Literal:
    from rdfprob.explanations.explain import explain

    return Literal(repr(explain(snapshot, *_question(snapshot, args, "explain"))))


def _event(name: str, _: Snapshot, args: Sequence[Any]) -> Literal:
    return event_terms.encode(name, *args)


def refuse(name: str, reason: str, *_: object) -> None:
    raise UnsupportedError(f"prob:{name} {reason}")


FUNCTIONS: dict[str, Function] = {
    **{name: partial(_part_of_bounds, name) for name in Bounds._fields},
    "entails": _entails,
    **{name: partial(_event, name) for name in ("triple", "atom", "allOf", "anyOf", "not")},
    **{
        mode + side: partial(_from_conditionals, mode + side, mode == "strict", end)
        for mode in ("default", "strict")
        for end, side in enumerate(("Lower", "Upper"))
    },
    "overridden": _overridden,
    "explain": _explain,
}


def call(
    name: str, snapshot: Snapshot, args: Sequence[Any], prefixes: Mapping[str, str]
) -> Literal | None:
    """For a host that knows the query's own prefixes, which count in the text of a class."""
    return FUNCTIONS[name](snapshot, args if name == "atom" else with_prefixes(args, prefixes))


class Gathering:
    """An aggregate that joins the events of a group."""

    def __init__(self, function: str) -> None:
        self._function = function
        self._members: dict[Any, None] = {}

    def accumulate(self, element: Any) -> None:
        self._members[element] = None

    def finish(self) -> Literal:
        return event_terms.encode(self._function, *self._members)


AGGREGATES = {"any": partial(Gathering, "anyOf"), "all": partial(Gathering, "allOf")}
