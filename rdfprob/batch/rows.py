"""The possible assertions of a snapshot with their bounds, in the order of their text."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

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
    Term,
    class_named,
    property_named,
)
from rdfprob.model.values import canonical
from rdfprob.model.vocabulary import TYPE
from rdfprob.reading.source import Source

_BATCH, _BATCH_SECONDS = 10_000, 1


class Row(NamedTuple):
    subject: Term
    predicate: NamedNode
    object: Term
    bounds: Bounds


def chosen(
    snapshot: Snapshot, classes: Sequence[str] | None, properties: Sequence[str] | None
) -> list[Predicate]:
    """The classes and properties with these names, or all if both are None."""
    known, knowledge = listing.named_predicates(snapshot), snapshot.knowledge
    if classes is None and properties is None:
        return known
    named = [class_named(knowledge.prefixes.expand(name)) for name in classes or ()]
    named += (property_named(knowledge.prefixes.expand(name)) for name in properties or ())
    for predicate in named:
        if predicate not in known:
            name = f"the {predicate.kind} {knowledge.show(predicate.node)}"
            if not knowledge.mentions(predicate.node):
                raise InputError(f"{name} occurs nowhere in the data")
            snapshot.warn(f"{name} has no assertions, and nothing derives any")
    return [predicate for predicate in known if predicate in named]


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
    """Hard goals come in small batches, so that a reader need not wait for thousands of them."""
    spellings = lru_cache(maxsize=1)(partial(_spellings, snapshot.knowledge.source))
    batch, since = [], time.monotonic()
    for atom in recording.tracked(atoms, "assertions", total):
        predicate, args = atom
        verb, target = (TYPE, predicate.node) if len(args) == 1 else (predicate.node, args[1])
        if isinstance(target, Literal):
            target = spellings(args[0], verb).get(target, target)
        batch.append(Row(args[0], verb, target, snapshot.bounds(atom)))
        if len(batch) >= _BATCH or time.monotonic() - since > _BATCH_SECONDS:
            yield batch
            batch, since = [], time.monotonic()
    if batch:
        yield batch


def _spellings(source: Source, subject: Term, verb: NamedNode) -> dict[Literal, Literal]:
    """To the reasoner 30 and 30.0 are one literal, but a join with the data compares terms."""
    stated = (quad.object for quad in source.with_predicate(verb, subject))
    literals = sorted((x for x in stated if isinstance(x, Literal)), key=str, reverse=True)
    return {canonical(literal): literal for literal in literals}
