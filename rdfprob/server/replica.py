"""A worker's own copy of the knowledge base."""

import math
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from pyoxigraph import Quad, Store

from rdfprob.engine.snapshot import Snapshot
from rdfprob.model.budget import Budget
from rdfprob.model.errors import Error, RdfprobWarning
from rdfprob.model.interruption import on_stack
from rdfprob.model.options import Options
from rdfprob.model.vocabulary import POSSIBLE
from rdfprob.reasoner import Reasoner
from rdfprob.sparql import remote
from rdfprob.sparql.evaluation import FUNCTION_IRIS
from rdfprob.sparql.lexer import Lexer
from rdfprob.sparql.results import Solutions
from rdfprob.sparql.scanner import scan
from rdfprob.storage.hosts import Change, Host


@dataclass
class _Clock:
    deadline: float = math.inf
    first_cut: float = math.inf  # when the first search that was shortened runs out


@dataclass(frozen=True)
class _Hurried(Options):
    """Gives a search half of the request's remaining time at most, to end in an outer bound."""

    clock: _Clock = field(default_factory=_Clock, compare=False)

    def budget(self) -> Budget:
        now, budget = time.monotonic(), super().budget()
        share = round(max(self.clock.deadline - now, 0) / 2, 3)
        if share >= budget.seconds:
            return budget
        self.clock.first_cut = min(self.clock.first_cut, now + share)
        return Options(**{**_fields(self), "timeout": share}).budget()


def _fields(options: Options) -> dict[str, Any]:
    return {name: getattr(options, name) for name in Options.__dataclass_fields__}


class _RecordingHost(Host):
    """Answers and stores as a host of another kind does, such as an rdflib graph."""

    def __init__(self, store: Store, prefixes: Mapping[str, str], like: Host) -> None:
        super().__init__(store)
        self._prefixes = prefixes
        self._like = like
        self.default_union, self.merges_graphs = like.default_union, like.merges_graphs
        self.changes: list[Change] = []

    @property
    def prefixes(self) -> Mapping[str, str]:
        return self._prefixes

    def storable(self, quads: list[Quad]) -> list[Quad]:
        return self._like.storable(quads)

    def change(self, change: Change) -> None:
        self._like.check_graphs(change.created)
        self.changes.append(change)
        super().change(change)


class Replica(Reasoner):
    """A reasoner that calls no other machine, and tells what an update has changed."""

    def __init__(
        self, store: Store, options: Options, prefixes: Mapping[str, str], like: Host
    ) -> None:
        super().__init__(store)
        self._clock = _Clock()
        self._options = _Hurried(**_fields(options), clock=self._clock)
        self._host = self._recorder = _RecordingHost(store, prefixes, like)

    def follow(self, change: Change) -> None:
        """Make a change that another replica has checked."""
        with self._options.in_force():
            Host.change(self._host, change)
        self.refresh()

    def warm_up(self) -> None:
        """Read the annotations, on no request's time. Plain SPARQL works even if they are bad."""
        with suppress(Error):
            self._ask(Snapshot.validate)

    @contextmanager
    def request(self, seconds: float) -> Iterator[list[Change]]:
        """Gives the list to which the request's changes are added."""
        self._clock.deadline, self._clock.first_cut = time.monotonic() + seconds, math.inf
        self._recorder.changes = []
        try:
            with remote.refusing_remote():
                yield self._recorder.changes
        finally:
            if time.monotonic() >= self._clock.first_cut:
                self.refresh()  # or a later request with more time would get the same outer bounds

    def query(self, sparql: str) -> Any:
        self._admit(sparql, "query")
        result = super().query(sparql)
        self.repeat_warnings(sparql)
        return result

    def answers(self, select: str, *args: Any, **keywords: Any) -> Solutions:
        self._admit(select, "query")
        result = super().answers(select, *args, **keywords)
        self.repeat_warnings()
        return result

    def update(self, sparql: str) -> None:
        self._admit(sparql, "update")
        super().update(sparql)

    def check_syntax(self, text: str, form: str) -> None:
        self._parse(remote.check_syntax, text, form)

    def needs_reasoning(self, text: str) -> bool:
        iris = {x.text for x in Lexer(text, self.prefixes).tokens if x.kind == "iri"}
        return POSSIBLE.value in iris or not iris.isdisjoint(FUNCTION_IRIS)

    def repeat_warnings(self, text: str | None = None) -> None:
        """A reasoner warns about its data once, but each client needs to hear it."""
        messages = self._snapshot.data_warnings if self._snapshot else []
        if messages and (text is None or self.needs_reasoning(text)):
            for message in messages:
                warnings.warn(message, RdfprobWarning, stacklevel=2)

    def _admit(self, text: str, form: str) -> None:
        """The text as the client wrote it. What is made from it is checked where it runs."""
        if remote.is_suspect(text):
            self._parse(remote.check_local, text, form)

    def _parse(self, check: Callable[..., None], text: str, form: str) -> None:
        def parse(snapshot: Snapshot) -> None:
            stack = scan(text, snapshot.prefixes, FUNCTION_IRIS).stack
            on_stack(stack, lambda: check(text, snapshot.prefixes, form))

        self._ask(parse)
