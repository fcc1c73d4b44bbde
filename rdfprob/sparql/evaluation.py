"""Runs a query or an update in Oxigraph, so that no failure is lost on the way."""

import os
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice, takewhile
from typing import Any

from pyoxigraph import (
    DefaultGraph,
    Literal,
    NamedNode,
    Quad,
    QueryBoolean,
    QuerySolutions,
    Store,
    Triple,
)

from rdfprob.engine.snapshot import Snapshot
from rdfprob.model import recording
from rdfprob.model.bounds import UNDEFINED, Bounds
from rdfprob.model.errors import InputError
from rdfprob.model.interruption import on_stack, stop_if_cancelled
from rdfprob.model.terms import PROB
from rdfprob.model.vocabulary import HIDDEN_GRAPHS, POSSIBLE, unknown_term
from rdfprob.reading.class_text import with_prefixes
from rdfprob.reading.source import as_stored
from rdfprob.sparql import inline_rows
from rdfprob.sparql.functions import AGGREGATES, FUNCTIONS, bounds, call
from rdfprob.sparql.inline_rows import CELL
from rdfprob.sparql.possible import possible_quads
from rdfprob.sparql.remote import check_local
from rdfprob.sparql.results import Solutions
from rdfprob.sparql.scanner import EVERYTHING, Pattern, Scan, scan
from rdfprob.sparql.spellings import Spellings
from rdfprob.sparql.syntax_errors import syntax_error

FUNCTION_IRIS = frozenset(PROB + name for name in (*FUNCTIONS, *AGGREGATES))
NOT_FOR_UPDATES = "an update cannot change the graphs prob:possible and prob:loads"
_BATCH = 256


class Evaluation:
    def __init__(self, store: Store, snapshot: Snapshot, text: str) -> None:
        self._store = store
        self._snapshot = snapshot
        self._spell = Spellings()
        self._prefixes = snapshot.prefixes
        self.scan: Scan = scan(text, self._prefixes, FUNCTION_IRIS)
        self._own_prefixes = dict(self.scan.prefixes.items() - self._prefixes.items())
        self._failures: list[BaseException] = []
        self._latest: tuple[object, Bounds] = None, UNDEFINED
        self._arguments: dict[str, Any] = {
            "prefixes": self._prefixes,
            "custom_functions": {
                NamedNode(PROB + name): partial(
                    self._part_of_bounds if name in Bounds._fields else self._call, name
                )
                for name in FUNCTIONS
            },
            "custom_aggregate_functions": {
                NamedNode(PROB + name): x for name, x in AGGREGATES.items()
            },
        }

    def _call(self, name: str, *args: Any) -> Any:
        """pyoxigraph would turn an exception into an unbound value, so it is kept for later."""
        try:
            return None if self._failures else call(name, self._snapshot, args, self._own_prefixes)
        except BaseException as failure:
            self._failures.append(failure)
            return None

    def _part_of_bounds(self, name: str, *args: Any) -> Literal | None:
        """A row mostly asks for several parts of the same bounds."""
        try:
            if self._failures:
                return None
            if args != self._latest[0]:
                scoped = with_prefixes(args, self._own_prefixes)
                self._latest = args, bounds(name, self._snapshot, scoped)
            part = getattr(self._latest[1], name)
            return None if part is None else Literal(part)
        except BaseException as failure:
            self._failures.append(failure)
            return None

    def _local(self, text: str, form: str) -> str:
        check_local(text, self._prefixes, form)
        return text

    def _going(self, _: object) -> bool:
        stop_if_cancelled()
        return not self._failures

    @contextmanager
    def _checked(self, method: Callable[..., object]) -> Iterator[None]:
        try:
            yield
        except SyntaxError as error:
            raise self._syntax_error(method, error) from None
        except (OSError, RuntimeError, ValueError) as error:
            unknown = re.search(rf"function <({PROB}[^>]*)>", str(error))
            message = unknown_term(unknown[1], FUNCTION_IRIS, "function") if unknown else error
            self._failures.append(InputError(f"the {method.__name__} failed: {message}"))
        if self._failures:
            raise self._failures[0]

    def _syntax_error(self, method: Callable[..., object], error: SyntaxError) -> InputError:
        text = self.scan.text
        try:
            if self.scan.edits:
                # For the user's own columns.
                method(Store(), self._local(text, method.__name__), **self._arguments)
        except SyntaxError as original:
            error = original
        return syntax_error(text, self._prefixes, method.__name__, str(error))

    def _scratch(self, whole: bool = False) -> Store:
        """A query reads one store, so prob:possible is joined with a copy of what else it needs."""
        scratch, literals = Store(), set(map(as_stored, self.scan.values))
        for graph in self._graphs():
            scratch.add_graph(graph)
        if self.scan.uses_possible or not whole:
            scratch.extend(self._stored(self.scan.stored, literals))
        if whole:
            scratch.extend(quad for quad in self._store if quad.graph_name not in HIDDEN_GRAPHS)
        if self.scan.uses_possible:
            self._spell = Spellings(((x, x) for x in literals), ((x, x) for x in self._joined()))
            scratch.add_graph(POSSIBLE)
            quads = possible_quads(self._snapshot, self.scan.possible, self._spell)
            # A long list of quads would set off the cycle collector.
            while batch := list(islice(quads, _BATCH)):
                scratch.extend(batch)
        return scratch

    def _stored(self, patterns: Collection[Pattern], literals: set[Literal]) -> Iterator[Quad]:
        """The user's quads that match a pattern. Their literals are added to `literals`."""
        for pattern in [EVERYTHING] if EVERYTHING in patterns else patterns:
            try:
                terms = [None if iri is None else NamedNode(iri) for iri in pattern]
            except ValueError:
                continue  # the host will refuse it
            for quad in self._store.quads_for_pattern(terms[0], terms[1], terms[2]):
                if quad.graph_name not in HIDDEN_GRAPHS:
                    if isinstance(target := quad.object, Literal):
                        literals.add(target)
                    yield quad

    def _joined(self) -> Iterator[Literal]:
        yield from map(as_stored, self.scan.joined_values)
        targets = (quad.object for quad in self._stored(self.scan.joined, set()))
        yield from (target for target in targets if isinstance(target, Literal))

    def _graphs(self) -> list[Any]:
        return [graph for graph in self._store.named_graphs() if graph not in HIDDEN_GRAPHS]

    def query(
        self, union_default_graph: bool, merged: bool = False
    ) -> Solutions | bool | list[Triple]:
        """In Oxigraph's union a triple matches once for each graph. In a `merged` one, once."""
        union = union_default_graph and not self.scan.has_dataset
        return on_stack(self.scan.stack, partial(self._query, union, union and merged))

    def _query(self, union: bool, merged: bool) -> Solutions | bool | list[Triple]:
        copied = self.scan.uses_possible or self.scan.hides_graph or merged
        store = self._scratch() if copied else self._store
        recording.route("query", "scratch store" if copied else "in place")
        text = self._local(self.scan.rewritten(self._spell), "query")
        if merged:
            store.extend(Quad(*x.triple) for x in self._stored(self.scan.stored, set()))
        graphs = [DefaultGraph(), *self._graphs()] if union and not merged else None
        with self._checked(Store.query):
            return self._read(store.query(text, default_graph=graphs, **self._arguments))

    def _read(self, results: Any) -> Solutions | bool | list[Triple]:
        if isinstance(results, QueryBoolean):
            return bool(results)
        rows: list[Any] = []
        try:
            rows += recording.tracked(takewhile(self._going, results), "rows")
            recording.size("query", "rows", len(rows))
            names = (
                [x.value for x in results.variables]
                if isinstance(results, QuerySolutions)
                else None
            )
        finally:
            del results  # it must be dropped on this thread, and a traceback would keep it
        return rows if names is None else Solutions(names, rows, self.scan.prefixes)

    def updated(self) -> Store:
        """A copy of the user's graphs, with the update applied."""
        return on_stack(self.scan.stack, self._updated)

    def _updated(self) -> Store:
        scratch = self._scratch(whole=True)
        text = self._local(self.scan.rewritten(self._spell), "update")
        derived = set(scratch.quads_for_pattern(None, None, None, POSSIBLE))
        with self._checked(Store.update):
            scratch.update(text, **self._arguments)
        if derived != {
            x for g in HIDDEN_GRAPHS for x in scratch.quads_for_pattern(None, None, None, g)
        }:
            raise InputError(NOT_FOR_UPDATES)
        return scratch

    def check_update(self) -> None:
        """Only its syntax. It runs on an empty store, with no function that could take long."""
        arguments = {**self._arguments, "custom_functions": {}}
        with self._checked(Store.update), suppress(RuntimeError):
            Store().update(self._local(self.scan.text, "update"), **arguments)

    def filled(self, prologue: str, template: str, rows: Solutions | None) -> Store:
        """The quads that a block of this update stands for, under some solutions or as data."""
        scratch, text, table = Store(), f"INSERT DATA {template}", list(map(tuple, rows or ()))
        if rows is not None:
            number = f"?row{os.urandom(8).hex()}"  # like no variable of the user's
            where = inline_rows.pattern(number, len(table), rows.variables)
            text = f"INSERT {template} WHERE {{ {where} }}"

        def cell(row: Any, column: Any) -> Any:
            try:
                return inline_rows.cell(table, row, column)
            except BaseException as failure:
                self._failures.append(failure)
                return None

        text = self._local(prologue + text, "update")
        with self._checked(Store.update):
            scratch.update(text, prefixes=self._prefixes, custom_functions={CELL: cell})
        return scratch
