"""The possible assertions of a snapshot with their bounds, in the order of their text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from rdfprob.engine import listing
from rdfprob.engine.listing import Arguments
from rdfprob.engine.snapshot import Snapshot
from rdfprob.model import recording
from rdfprob.model.bounds import Bounds
from rdfprob.model.errors import InputError
from rdfprob.model.terms import (
    CLASS,
    SAME,
    Atom,
    Node,
    Pattern,
    Predicate,
    class_named,
    property_named,
)

Row = tuple[Atom, Bounds]
_BATCH = 10_000


def chosen(
    snapshot: Snapshot, classes: Sequence[str], properties: Sequence[str]
) -> list[Predicate]:
    """The classes and properties with these names, or all if there is no name."""
    known, knowledge = listing.named_predicates(snapshot), snapshot.knowledge
    named = [class_named(knowledge.prefixes.expand(name)) for name in classes]
    named += (property_named(knowledge.prefixes.expand(name)) for name in properties)
    for predicate in named:
        if predicate not in known:
            name = f"the {predicate.kind} {knowledge.show(predicate.node)}"
            if not knowledge.mentions(predicate.node):
                raise InputError(f"{name} occurs nowhere in the data")
            snapshot.warn(f"{name} has no assertions, and nothing derives any")
    return [predicate for predicate in known if not named or predicate in named]


def goals(
    snapshot: Snapshot, predicates: Iterable[Predicate], has: Callable[[str], bool] = bool
) -> list[Atom]:
    """The possible assertions. `has` picks their subjects by their text."""

    def wanted(args: Arguments) -> bool:
        return has(str(args[0]))

    found = []
    for atom in listing.possible(snapshot, list(map(Pattern.any, predicates)), wanted):
        predicate, args = atom
        if not isinstance(args[0], Node):
            snapshot.warn(
                f"the atoms of {snapshot.knowledge.show(predicate.node)} whose subject is a literal"
                " are left out; in rule text, a bare name is a string"
            )
        elif predicate != SAME or args[0] != args[1]:
            found.append(atom)
    return sorted(found, key=_order)


def _order(atom: Atom) -> tuple[str, bool, str, str]:
    predicate, args = atom
    return str(args[0]), predicate.kind != CLASS, str(predicate.name), str(args[-1])


def batches(snapshot: Snapshot, atoms: Iterable[Atom], total: int) -> Iterator[list[Row]]:
    rows = ((x, snapshot.bounds(x)) for x in recording.tracked(atoms, "assertions", total))
    while batch := list(islice(rows, _BATCH)):
        yield batch
