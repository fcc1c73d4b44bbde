"""The triples of GRAPH prob:possible that some patterns can match."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

from pyoxigraph import NamedNode, Quad

from rdfprob.engine import hierarchy, listing
from rdfprob.engine.snapshot import Snapshot
from rdfprob.model import terms
from rdfprob.model.terms import CLASS, SAME, Node, Predicate, class_named, property_named
from rdfprob.model.vocabulary import POSSIBLE, SUBCLASS, TYPE, is_data_property
from rdfprob.ontology.signature import columns
from rdfprob.sparql.scanner import Pattern
from rdfprob.sparql.spellings import Spellings

_Ends = tuple[str | None, str | None]


def possible_quads(
    snapshot: Snapshot, patterns: Collection[Pattern], spell: Spellings
) -> Iterator[Quad]:
    snapshot.variants.require_a_model()
    known = listing.named_predicates(snapshot)
    wanted: dict[Predicate, list[_Ends]] = defaultdict(list)
    subclass_ends: list[_Ends] = []
    for subject, verb, target in sorted(filter(_is_well_formed, patterns), key=str):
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
    unknown = sorted(wanted.keys() - set(known), key=str)
    snapshot.check_spelling(*(terms.Atom(x, columns(x.arity)) for x in unknown))
    asked = [x for predicate in known for x in _atom_patterns(predicate, wanted.get(predicate, []))]
    nodes = {pattern.predicate: pattern.predicate.node for pattern in asked}
    for predicate, args in listing.possible(snapshot, asked) if asked else ():
        node = nodes[predicate]
        if not isinstance(args[0], Node):
            snapshot.warn(
                f"prob:possible leaves out the atoms of {snapshot.knowledge.show(node)} whose "
                "subject is a literal; in rule text, a bare name is a string"
            )
        elif predicate.kind == CLASS:
            yield _quad(args[0], TYPE, node)
        elif predicate != SAME or args[0] != args[1]:
            if args[1] in spell.unmatched:
                snapshot.warn(
                    f"prob:possible has one spelling of {snapshot.knowledge.show(args[1])}, but is "
                    "joined with several, such as an integer and a decimal; to keep all rows, use "
                    "two variables and FILTER(?a = ?b)"
                )
            yield _quad(args[0], node, spell(args[1]))
    if subclass_ends:
        for smaller, larger in hierarchy.subclasses(snapshot, partial(_matches, subclass_ends)):
            yield _quad(smaller, SUBCLASS, larger)


def _is_well_formed(pattern: Pattern) -> bool:
    """The host refuses a malformed IRI later, and says where it is."""
    try:
        for iri in pattern:
            if iri is not None:
                NamedNode(iri)
    except ValueError:
        return False
    return True


def _quad(subject: Any, predicate: NamedNode, target: Any) -> Quad:
    return Quad(subject, predicate, target, POSSIBLE)


def _atom_patterns(predicate: Predicate, wanted: list[_Ends]) -> Iterator[terms.Pattern]:
    for ends in [(None, None)] if (None, None) in wanted else wanted:
        names = (None if iri is None else NamedNode(iri) for iri in ends[: predicate.arity])
        yield terms.Pattern(predicate, tuple(names))


def _matches(wanted: list[_Ends], classes: tuple[Any, ...]) -> bool:
    return any(
        all(
            node is None or iri in (None, node.value)
            for iri, node in zip(ends, classes, strict=True)
        )
        for ends in wanted
    )
