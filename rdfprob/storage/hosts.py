"""The store behind a reasoner."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyoxigraph import DefaultGraph, NamedNode, Quad, Store

from rdfprob.model.errors import InputError
from rdfprob.model.terms import Node

_FETCH = NamedNode("urn:rdfprob:term")


@dataclass(frozen=True)
class Change:
    """Quads, and named graphs, which exist even while they are empty."""

    added: Sequence[Quad]
    removed: Collection[Quad]
    created: Collection[Node] = ()
    dropped: Collection[Node] = ()


class Host:
    """A pyoxigraph store."""

    # Whether the host's own queries take all graphs for the default one.
    default_union = False

    def __init__(self, store: Store | None) -> None:
        self._store = store

    @property
    def store(self) -> Store:
        if self._store is None:
            raise InputError("the reasoner is closed")
        return self._store

    @property
    def prefixes(self) -> Mapping[str, str]:
        return {}

    def refresh(self) -> None:
        """Take note that the data was changed directly."""

    def storable(self, quads: list[Quad]) -> list[Quad]:
        """The quads in a form that the host can hold."""
        return quads

    def change(self, change: Change) -> None:
        """The quads change in one transaction."""
        try:
            if change.removed:
                self._replace(list(change.removed), change.added)
            else:
                self.store.extend(change.added)
            for graph in change.created:
                self.store.add_graph(graph)
            for graph in change.dropped:
                self.store.remove_graph(graph)
        except (OSError, RuntimeError) as error:
            raise InputError(f"the store cannot be written: {error}") from None

    def _replace(self, removed: Sequence[Quad], added: Sequence[Quad]) -> None:
        """Only an update can both remove and add, and only a function can hand it blank nodes."""
        quads = [*removed, *added]

        def fetch(number: Any, column: Any) -> Any:
            quad, place = quads[int(number.value)], int(column.value)
            in_default = isinstance(quad.graph_name, DefaultGraph)
            if place < 4:
                return None if place == 3 and in_default else quad[place]
            return quad.subject if in_default else None

        def operation(verb: str, numbers: range) -> str:
            columns = " ".join(f"BIND({_FETCH}(?i, {i}) AS ?{x})" for i, x in enumerate("spogd"))
            rows = f"VALUES ?i {{ {' '.join(map(str, numbers))} }} {columns}"
            return f"{verb} {{ ?d ?p ?o GRAPH ?g {{ ?s ?p ?o }} }} WHERE {{ {rows} }}"

        deletion = operation("DELETE", range(len(removed)))
        insertion = operation("INSERT", range(len(removed), len(quads)))
        self.store.update(f"{deletion}; {insertion}", custom_functions={_FETCH: fetch})


def open_folder(folder: Path, read_only: bool = False) -> Store:
    try:
        is_store = (folder / "CURRENT").exists()
        if not is_store and (read_only or (folder.exists() and any(folder.iterdir()))):
            raise InputError(f"{folder} is not the folder of a store")
        if read_only or (is_store and not os.access(folder, os.W_OK)):
            return Store.read_only(str(folder))
        folder.mkdir(parents=True, exist_ok=True)
        return Store(folder)
    except NotADirectoryError:
        raise InputError(f"{folder} is a file, and not the folder of a store") from None
    except (OSError, RuntimeError) as error:
        cause = "it is open for writing elsewhere" if "LOCK" in str(error) else error
        raise InputError(f"the store in {folder} cannot be opened: {cause}") from None
