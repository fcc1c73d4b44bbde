"""What a load or an update would change, with the bookkeeping that goes along.

Each load has a record: `<file#id> prob:digest "…"; prob:prefixes "…"`, and `prob:into` if it went
into a named graph. Each rule has its `prob:prefixes`.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pyoxigraph import DefaultGraph, Literal, NamedNode, Quad, Store

from rdfprob.formats.rdf import Document
from rdfprob.model.errors import InputError
from rdfprob.model.interruption import stoppable
from rdfprob.model.terms import PROB
from rdfprob.model.vocabulary import FORMAT, HIDDEN_GRAPHS, LOADS, POSSIBLE, PREFIXES
from rdfprob.reading.settings import check_format, read_prefixes
from rdfprob.reading.source import Index, Source
from rdfprob.storage.hosts import Change, Host

_DIGEST, _INTO, _TEXT, _FORMAT = (NamedNode(PROB + x) for x in ("digest", "into", "text", "format"))
BOOKKEEPING = frozenset((_DIGEST, _INTO, _FORMAT, PREFIXES))
_VERSION = Quad(LOADS, _FORMAT, Literal(FORMAT), LOADS)


def for_load(
    host: Host, documents: Sequence[Document], graph: NamedNode | None, replace: bool, append: bool
) -> Change:
    if replace and graph is None:
        raise InputError("replace needs the graph that is to be replaced; name it with --graph")
    store = host.store
    check_format(Index(Source(store)))
    removed: set[Quad] = set()
    if replace:
        removed.update(stoppable(store.quads_for_pattern(None, None, None, graph)))
        for quad in store.quads_for_pattern(None, _INTO, graph, LOADS):
            removed.update(store.quads_for_pattern(quad.subject, None, None, LOADS))
        removed.update(_orphaned_prefixes(store, removed))
    earlier = [x for x in store.quads_for_pattern(None, _DIGEST, None, LOADS) if x not in removed]
    added = [_VERSION]
    for document in documents:
        loads = [x for x in earlier if str(x.subject).startswith(f"<{document.iri}#")]
        if loads and not append and all(x.object != Literal(document.digest) for x in loads):
            if not all(_is_gone(store, x.subject, document) for x in loads):
                raise InputError(
                    f"{document.iri} has changed since it was loaded, and its old and new "
                    "annotations would combine. Load it into a new store; or keep it in a graph of "
                    "its own and use replace; or use append, if both versions are meant to count"
                )
            for quad in loads:
                removed.update(store.quads_for_pattern(quad.subject, None, None, LOADS))
        added += host.storable(_placed(document, graph, replace))
        name = hashlib.sha256(f"{document.digest} {graph}".encode()).hexdigest()[:16]
        record = NamedNode(f"{document.iri}#{name}")
        added.append(Quad(record, _DIGEST, Literal(document.digest), LOADS))
        added += [Quad(record, _INTO, graph, LOADS)] if graph else []
        added += _prefix_records({record: document.prefixes, **document.rule_prefixes})
    return Change(added, removed)


def _is_gone(store: Store, record: Any, document: Document) -> bool:
    """Whether the graphs that an earlier load of the document could have filled are empty."""
    graphs: list[Any] = [x.object for x in store.quads_for_pattern(record, _INTO, None, LOADS)]
    if not graphs or any(x.graph_name != DefaultGraph() for x in document.quads):
        graphs = [DefaultGraph(), *(x for x in store.named_graphs() if x != LOADS)]
    return not any(any(store.quads_for_pattern(None, None, None, graph)) for graph in graphs)


def _placed(document: Document, graph: NamedNode | None, replace: bool) -> list[Quad]:
    named = {quad.graph_name for quad in document.quads} - {DefaultGraph(), graph}
    if POSSIBLE in named or graph in HIDDEN_GRAPHS:
        raise InputError("the graphs prob:possible and prob:loads are not for data")
    if replace and named:
        raise InputError(f"{document.iri} has graphs of its own, which replace would not reach")
    if graph is None:
        return document.quads
    return [
        Quad(x.subject, x.predicate, x.object, graph) if x.graph_name not in named else x
        for x in document.quads
    ]


def _prefix_records(prefixes: Mapping[Any, Mapping[str, str]]) -> list[Quad]:
    return [
        Quad(node, PREFIXES, Literal(json.dumps(found, sort_keys=True)), LOADS)
        for node, found in prefixes.items()
        if found
    ]


def _orphaned_prefixes(store: Store, removed: set[Quad]) -> Iterable[Quad]:
    """The records of the rules that lose all their text."""
    return [
        record
        for node in {quad.subject for quad in removed if quad.predicate == _TEXT}
        if removed.issuperset(store.quads_for_pattern(node, _TEXT, None))
        for record in store.quads_for_pattern(node, PREFIXES, None, LOADS)
    ]


def between(store: Store, after: Store) -> Change:
    """The change that makes the user's graphs those of `after`."""
    before, now = (set(x.named_graphs()).difference(HIDDEN_GRAPHS) for x in (store, after))
    added, removed = _only_in(after, store), set(stoppable(_only_in(store, after)))
    return Change(added, removed, now - before, before - now)


def _only_in(store: Store, other: Store) -> list[Quad]:
    return [x for x in stoppable(store) if x.graph_name not in HIDDEN_GRAPHS and x not in other]


def with_records(host: Host, change: Change, prefixes: Mapping[str, str]) -> Change:
    """The change with its bookkeeping. New rules get `prefixes`."""
    store, added, removed = host.store, list(change.added), set(change.removed)
    removed.update(_orphaned_prefixes(store, removed))
    rules = {quad.subject: prefixes for quad in added if quad.predicate == _TEXT}
    for node in rules:
        for record in store.quads_for_pattern(node, PREFIXES, None, LOADS):
            # A text that stays keeps its meaning. A text that is replaced leaves its prefixes.
            old = read_prefixes(record.object)
            rules[node] = {**old, **rules[node]} if record in removed else {**rules[node], **old}
    records = _prefix_records(rules)
    added = [*host.storable(added), *records, *([_VERSION] if records else [])]
    return Change(added, removed, change.created, change.dropped)
