"""A change to a pyoxigraph store, as one transaction."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pyoxigraph import BlankNode, DefaultGraph, Literal, NamedNode, Quad, Store

from rdfprob.model.interruption import stop_if_cancelled, stoppable
from rdfprob.model.terms import Node

_FETCH, _INTACT = NamedNode("urn:rdfprob:term"), NamedNode("urn:rdfprob:intact")
_MARK = NamedNode("urn:rdfprob:transaction")
# DROP fails on a graph that is not there, and that undoes the whole update.
_ONLY_IF_INTACT = (
    f"INSERT {{ GRAPH {_MARK} {{ {_MARK} {_MARK} {_MARK} }} }} WHERE {{ FILTER({_INTACT}()) }}; "
    f"DROP GRAPH {_MARK}"
)


@dataclass(frozen=True)
class Change:
    """Quads, and named graphs, which exist even while they are empty."""

    added: Sequence[Quad]
    removed: Collection[Quad]
    created: Collection[Node] = ()
    dropped: Collection[Node] = ()


def write(store: Store, change: Change) -> None:
    stop_if_cancelled()
    if change.removed or change.created or change.dropped:
        _Update(store).run(change)
    else:
        store.extend(stoppable(change.added))


class _Update:
    """Only an update can both remove and add, and only a function can hand it blank nodes."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._quads: list[Quad] = []
        # pyoxigraph takes a function's exception for an unbound value, and would skip the quad.
        self._failure: BaseException | None = None

    def run(self, change: Change) -> None:
        drops = [f"DROP SILENT GRAPH {graph}" for graph in change.dropped]
        if any(isinstance(graph, BlankNode) for graph in change.dropped):
            drops, change = ["DROP NAMED"], self._restoring_named_graphs(change)
        # A graph is made by a quad that comes and goes, since CREATE cannot name a blank node.
        passing = [Quad(_MARK, _MARK, _MARK, graph) for graph in change.created]
        operations = [
            *self._operation("DELETE", change.removed),
            *drops,
            *self._operation("INSERT", passing),
            *self._operation("DELETE", passing),
            *self._operation("INSERT", change.added),
            _ONLY_IF_INTACT,
        ]
        functions: Any = {_FETCH: self._fetch, _INTACT: lambda: Literal(self._failure is None)}
        try:
            self._store.update("; ".join(operations), custom_functions=functions)
        except RuntimeError as error:
            raise self._failure or error from None

    def _restoring_named_graphs(self, change: Change) -> Change:
        kept = [graph for graph in self._store.named_graphs() if graph not in change.dropped]
        quads = (x for g in kept for x in self._store.quads_for_pattern(None, None, None, g))
        added = [*(quad for quad in quads if quad not in change.removed), *change.added]
        return replace(change, added=added, created=[*kept, *change.created])

    def _operation(self, verb: str, quads: Collection[Quad]) -> list[str]:
        if not quads:
            return []
        first = len(self._quads)
        self._quads += quads
        numbers = " ".join(stoppable(map(str, range(first, len(self._quads)))))
        columns = " ".join(f"BIND({_FETCH}(?i, {i}) AS ?{x})" for i, x in enumerate("spogd"))
        rows = f"VALUES ?i {{ {numbers} }} {columns}"
        return [f"{verb} {{ ?d ?p ?o GRAPH ?g {{ ?s ?p ?o }} }} WHERE {{ {rows} }}"]

    def _fetch(self, number: Any, column: Any) -> Any:
        if self._failure is not None:
            return None
        try:
            stop_if_cancelled()
            return _term(self._quads[int(number.value)], int(column.value))
        except BaseException as failure:
            self._failure = failure
            return None


def _term(quad: Quad, column: int) -> Any:
    """The subject is in column 4 as well if the graph is the default one, which has no term."""
    if column < 3:
        return quad[column]
    if isinstance(quad.graph_name, DefaultGraph):
        return quad.subject if column == 4 else None
    return quad.graph_name if column == 3 else None
