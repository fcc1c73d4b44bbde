"""What a load or an update would change, with the bookkeeping that goes along.

Each load has a record: `<file#id> prob:digest "…"; prob:prefixes "…"`, and `prob:into` if it went
into a named graph. Each rule has its `prob:prefixes`.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pyoxigraph import DefaultGraph, Literal, NamedNode, Quad, Store

from rdfprob.formats.rdf import Document
from rdfprob.model.errors import InputError
from rdfprob.model.terms import PROB
from rdfprob.model.vocabulary import FORMAT, LOADS, POSSIBLE, PREFIXES
from rdfprob.storage.hosts import Host

_DIGEST, _INTO, _TEXT, _FORMAT = (NamedNode(PROB + x) for x in ("digest", "into", "text", "format"))


@dataclass(frozen=True)
class Change:
    added: list[Quad]
    removed: set[Quad]


def for_load(
    host: Host, documents: Sequence[Document], graph: NamedNode | None, replace: bool, append: bool
) -> Change:
    if replace and graph is None:
        raise InputError("replace needs the graph that is to be replaced")
    store, book = host.store, host.bookkeeping
    removed: set[Quad] = set()
    if replace:
        removed.update(store.quads_for_pattern(None, None, None, graph))
        for record in store.quads_for_pattern(None, _INTO, graph, book):
            removed.update(store.quads_for_pattern(record.subject, None, None, book))
        removed.update(_orphaned_prefixes(host, removed))
    earlier = [x for x in store.quads_for_pattern(None, _DIGEST, None, book) if x not in removed]
    added = [Quad(LOADS, _FORMAT, Literal(FORMAT), book)]
    for document in documents:
        digests = {
            x.object.value for x in earlier if str(x.subject).startswith(f"<{document.iri}#")
        }  # type: ignore[union-attr]
        if digests and document.digest not in digests and not append:
            raise InputError(
                f"{document.iri} has changed since it was loaded, and its old and new annotations "
                "would combine. Load it into a new store; or keep it in a graph of its own and use "
                "replace; or use append, if both versions are meant to count"
            )
        added += host.storable(_placed(document, graph, replace))
        name = hashlib.sha256(f"{document.digest} {graph}".encode()).hexdigest()[:16]
        record = NamedNode(f"{document.iri}#{name}")
        added.append(Quad(record, _DIGEST, Literal(document.digest), book))
        added += [Quad(record, _INTO, graph, book)] if graph else []
        added += _prefix_records(host, {record: document.prefixes, **document.rule_prefixes})
    return Change(added, removed)


def _placed(document: Document, graph: NamedNode | None, replace: bool) -> list[Quad]:
    named = {quad.graph_name for quad in document.quads} - {DefaultGraph(), graph}
    if POSSIBLE in named or graph in (POSSIBLE, LOADS):
        raise InputError("the graphs prob:possible and prob:loads are not for data")
    if replace and named:
        raise InputError(f"{document.iri} has graphs of its own, which replace would not reach")
    if graph is None:
        return document.quads
    return [
        Quad(x.subject, x.predicate, x.object, graph) if x.graph_name not in named else x
        for x in document.quads
    ]


def _prefix_records(host: Host, prefixes: Mapping[Any, Mapping[str, str]]) -> list[Quad]:
    return [
        Quad(node, PREFIXES, Literal(json.dumps(found, sort_keys=True)), host.bookkeeping)
        for node, found in prefixes.items()
        if found
    ]


def _orphaned_prefixes(host: Host, removed: set[Quad]) -> Iterable[Quad]:
    """The records of the rules that lose all their text."""
    store = host.store
    return [
        record
        for node in {quad.subject for quad in removed if quad.predicate == _TEXT}
        if removed.issuperset(store.quads_for_pattern(node, _TEXT, None))
        for record in store.quads_for_pattern(node, PREFIXES, None, host.bookkeeping)
    ]


def for_update(host: Host, after: Store, prefixes: Mapping[str, str]) -> Change:
    """The change that makes the user's graphs those of `after`. New rules get `prefixes`."""
    store, hidden = host.store, (LOADS, POSSIBLE)
    removed = {quad for quad in store if quad.graph_name not in hidden and quad not in after}
    added = [quad for quad in after if quad.graph_name not in hidden and quad not in store]
    rules = {quad.subject: prefixes for quad in added if quad.predicate == _TEXT}
    for node in rules:
        for record in store.quads_for_pattern(node, PREFIXES, None, host.bookkeeping):
            rules[node] = {**rules[node], **json.loads(record.object.value)}  # type: ignore[union-attr]
    removed.update(_orphaned_prefixes(host, removed))
    return Change([*host.storable(added), *_prefix_records(host, rules)], removed)
