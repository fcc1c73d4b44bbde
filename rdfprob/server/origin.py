"""The knowledge base of record, and the log of changes by which its replicas follow it."""

import pickle
import threading
from pathlib import Path

from pyoxigraph import RdfFormat

from rdfprob.model.errors import Error
from rdfprob.reading.settings import check_format
from rdfprob.reading.source import Index, Source
from rdfprob.reasoner import Inside, Reasoner
from rdfprob.server.failures import Failure
from rdfprob.server.messages import CHECKPOINT, GRAPHS, QUADS, Copy
from rdfprob.storage.hosts import Change


class Origin:
    """No request runs here. A change by the reasoner's owner leaves a gap in the log."""

    def __init__(self, reasoner: Reasoner) -> None:
        check_format(Index(Source(reasoner.store)))
        self._inside = Inside(reasoner)
        self._log: dict[int, bytes] = {}  # by the revision that each change was made to
        self._log_lock = threading.Lock()

    @property
    def revision(self) -> int:
        return self._inside.revision

    @property
    def default_union(self) -> bool:
        return self._inside.options.union_default_graph or self._inside.host.default_union

    def copy(self, folder: Path) -> tuple[Copy, int]:
        """Writes the present state into a folder, and gives its revision."""
        inside = self._inside
        with inside.lock:
            store = inside.host.store
            try:
                store.flush()  # the backup of a read-only store would lack what is in its log
                store.backup(folder / CHECKPOINT)  # hard links, on the same file system
            except RuntimeError:  # it is in memory, or read-only
                store.dump(folder / QUADS, RdfFormat.N_QUADS)
                (folder / GRAPHS).write_bytes(pickle.dumps(list(store.named_graphs())))
            prefixes = dict(inside.host.prefixes)
            return Copy(inside.options, prefixes, inside.host.blank), self.revision

    def since(self, revision: int) -> list[bytes] | None:
        """The changes after a revision, or None if a new copy is needed."""
        with self._log_lock:
            wanted = range(revision, self.revision)
            return [self._log[x] for x in wanted] if all(x in self._log for x in wanted) else None

    def commit(self, pickled: bytes, revision: int) -> None:
        """Makes a change to that revision, and returns once it is on disk."""
        inside, change = self._inside, pickle.loads(pickled)
        with inside.lock, inside.options.in_force():
            if revision != self.revision:
                raise Failure("unavailable", "the data changed during the update; send it again")
            self._write(change)
            try:
                inside.host.store.flush()
            except OSError as error:
                message = f"the update was made, but may not be on disk: {error}"
                raise Failure("internal", message) from None
            finally:
                with self._log_lock:
                    self._log[revision] = pickled
                    inside.advance()

    def _write(self, change: Change) -> None:
        try:
            self._inside.write(change)
        except Error as error:
            raise Failure("internal", str(error)) from None

    def forget_before(self, revision: float) -> None:
        with self._log_lock:
            self._log = {x: change for x, change in self._log.items() if x >= revision}
