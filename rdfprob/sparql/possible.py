"""The triples of GRAPH prob:possible that some patterns can match."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Triple

from rdfprob.engine import listing
from rdfprob.engine.snapshot import Snapshot
from rdfprob.model.terms import CLASS, SAME, Predicate, class_named, property_named
from rdfprob.model.vocabulary import POSSIBLE, SUBCLASS, TYPE, is_data_property
from rdfprob.sparql.scanner import Pattern
from rdfprob.sparql.spellings import Spellings

_Ends = tuple[str | None, str | None]


def possible_quads(
    snapshot: Snapshot, patterns: Collection[Pattern], spell: Spellings
) -> Iterator[Quad]:
    known = listing.named_predicates(snapshot)
    wanted: dict[Predicate, list[_Ends]] = defaultdict(list)
    subclass_ends: list[_Ends] = []
    for subject, verb, target in sorted(patterns, key=str):
        if verb in (None, SUBCLASS.value):
            subclass_ends.append((subject, target))
        if verb is not None and is_data_property(verb):
            wanted[property_named(verb)].append((subject, target))
        elif verb == TYPE.value and target is not None:
            wanted[class_named(target)].append((subject, None))
        elif verb in (None, TYPE.value):
            for predicate in known:
                if predicate.kind == CLASS and target in (None, predicate.name):
                    wanted[predicate].append((subject, None))
                elif predicate.kind != CLASS and verb is None:
                    wanted[predicate].append((subject, target))
    present = [predicate for predicate in known if predicate in wanted]
    listing.prepare(snapshot, present)
    for predicate in present:
        node = NamedNode(str(predicate.name))
        for args in listing.possible(snapshot, predicate, partial(_matches, wanted[predicate])):
            if predicate.kind == CLASS:
                yield _quad(args[0], TYPE, node)
            elif predicate != SAME or args[0] != args[1]:
                yield _quad(args[0], node, spell(args[1]))
    if subclass_ends:
        for smaller, larger in listing.subclasses(snapshot, partial(_matches, subclass_ends)):
            yield _quad(smaller, SUBCLASS, larger)


def _quad(subject: Any, predicate: NamedNode, target: Any) -> Quad:
    return Quad(subject, predicate, target, POSSIBLE)


def _matches(patterns: list[_Ends], args: tuple[Any, ...]) -> bool:
    """Rules can derive atoms that are no RDF triples, such as a class with a literal member."""
    if not isinstance(args[0], NamedNode | BlankNode):
        return False
    if not isinstance(args[-1], NamedNode | BlankNode | Literal | Triple):
        return False
    return (None, None) in patterns or any(
        all(
            iri is None or (isinstance(x, NamedNode) and x.value == iri)
            for iri, x in zip(ends, args, strict=False)
        )
        for ends in patterns
    )
