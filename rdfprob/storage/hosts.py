"""The store behind a reasoner."""

import threading
from collections.abc import Callable, Iterable, Mapping
from functools import partial

from pyoxigraph import Quad, Store

from rdfprob.model.errors import InputError
from rdfprob.model.interruption import run_interruptibly
from rdfprob.storage.folders import open_folder
from rdfprob.storage.transactions import Change, write

__all__ = ["Change", "Host", "open_folder"]


class Host:
    """A pyoxigraph store."""

    # Whether the host's own queries take all graphs for the default one.
    default_union = False
    # Whether a triple that is in several graphs is in their union just once.
    merges_graphs = False

    def __init__(self, store: Store | None) -> None:
        self._store = store
        self._writing = threading.Lock()

    @property
    def store(self) -> Store:
        if self._store is None:
            raise InputError("the reasoner is closed")
        with self._writing:  # a write that Ctrl-C came too late for goes on without its caller
            return self._store

    @property
    def prefixes(self) -> Mapping[str, str]:
        return {}

    @property
    def blank(self) -> "Callable[[], Host]":
        """Makes a host of this kind without the data. It can be sent to another process."""
        return partial(Host, None)

    def refresh(self) -> None:
        """Take note that the data was changed directly."""

    def storable(self, quads: list[Quad]) -> list[Quad]:
        """The quads in a form that the host can hold."""
        return quads

    def check_graphs(self, names: Iterable[object]) -> None:
        """Raises InputError if the host cannot hold these named graphs."""

    def change(self, change: Change) -> None:
        """All of it or none. A write cannot be stopped at every point, so no limit ends it."""
        store = self.store

        def locked() -> None:
            with self._writing:
                write(store, change)

        try:
            run_interruptibly(locked, watched=False)
        except (OSError, RuntimeError) as error:
            raise InputError(f"the store cannot be written: {error}") from None
