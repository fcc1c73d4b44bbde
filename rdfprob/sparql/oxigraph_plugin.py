"""The functions and aggregates for a plain pyoxigraph store."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any, Unpack

from pyoxigraph import Literal, NamedNode, Store

from rdfprob.engine.snapshot import Snapshot
from rdfprob.model.errors import Error, InputError, Overflow
from rdfprob.model.interruption import as_guest
from rdfprob.model.options import Keywords, Options
from rdfprob.model.terms import PROB
from rdfprob.reading.source import Source
from rdfprob.sparql.functions import AGGREGATES, FUNCTIONS

_log = logging.getLogger("rdfprob")


class _Session:
    """Serves one query.

    pyoxigraph takes the callables out of the dictionary when a query starts. So a session that
    is first called puts a new one there, and the next query reads the store afresh.
    """

    def __init__(self, store: Store, options: Options, table: dict[NamedNode, Any]) -> None:
        table.update({NamedNode(PROB + name): partial(self.call, name) for name in FUNCTIONS})
        self._successor: Callable[[], object] | None = partial(_Session, store, options, table)
        self._options = options
        self._snapshot = Snapshot(Source(store), options, {})
        self._logged: set[str] = set()
        self._broken: Error | None = None

    def _log_once(self, level: int, message: str) -> None:
        if message not in self._logged:
            self._logged.add(message)
            _log.log(level, "%s", message)

    def call(self, name: str, *args: Any) -> Literal | None:
        if self._successor is not None:
            self._successor()
            self._successor = None
        try:
            if self._broken is not None:
                raise self._broken.with_traceback(None)
            return as_guest(self._options, partial(FUNCTIONS[name], self._snapshot, args))
        except (Exception, KeyboardInterrupt) as error:
            message = str(error) if isinstance(error, Error) else repr(error)
            if isinstance(error, Overflow) or not isinstance(error, Error):
                self._broken = Error(message)  # the snapshot's work may be half done
            self._log_once(logging.ERROR, message)
            return Literal(f"error: {message}") if name == "status" else None
        finally:
            for message in self._snapshot.take_warnings(counted=False):
                self._log_once(logging.WARNING, message)


def functions(store: Store, **options: Unpack[Keywords]) -> dict[NamedNode, Callable[..., Any]]:
    """The `custom_functions` for queries of the store. Each query reads it afresh.

    A failure is logged once, leaves the value unbound and shows in `prob:status`.
    """
    if not isinstance(store, Store):
        raise InputError(f"functions needs a pyoxigraph.Store, not {type(store).__name__}")
    table: dict[NamedNode, Callable[..., Any]] = {}
    _Session(store, Options.from_keywords(options), table)
    return table


def aggregates(store: Store) -> dict[NamedNode, Callable[[], Any]]:
    """The `custom_aggregate_functions` for a query of the store: `prob:any` and `prob:all`."""
    return {NamedNode(PROB + name): gathering for name, gathering in AGGREGATES.items()}
