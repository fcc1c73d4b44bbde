"""The public object. It wires the stages together and keeps their work between questions."""

import gc
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Self, TypeVar, Unpack

from pyoxigraph import Literal, NamedNode, Store

from rdfprob.engine import total_choices
from rdfprob.engine.snapshot import Report, Snapshot
from rdfprob.engine.total_choices import Model
from rdfprob.formats.documents import read_documents
from rdfprob.formats.hints import HintKeywords, Hints
from rdfprob.model import recording
from rdfprob.model.bounds import Bounds
from rdfprob.model.errors import Error, InputError, Overflow, RdfprobWarning
from rdfprob.model.interruption import run_within
from rdfprob.model.options import Keywords, Options
from rdfprob.model.terms import Function
from rdfprob.reading.source import Source
from rdfprob.sparql import updates
from rdfprob.sparql.evaluation import Evaluation
from rdfprob.sparql.python_events import read_event
from rdfprob.sparql.results import Solutions
from rdfprob.storage import blame, changes, ontologies
from rdfprob.storage.hosts import Change, Host, open_folder

if TYPE_CHECKING:
    from rdfprob.engine.conditionals import Override
    from rdfprob.explanations.result import Explanation

T = TypeVar("T")


class Reasoner:
    """Answers questions about a pyoxigraph store, an rdflib graph or dataset, or a store's folder.

    With none of them it starts an empty store in memory. Calls from several threads take turns.
    """

    def __init__(self, store: object = None, **options: Unpack[Keywords]) -> None:
        self._options = Options.from_keywords(options)
        self._host = _host(store)
        self._locks_folder = isinstance(store, str | os.PathLike)
        self._lock = threading.RLock()
        self._snapshot: Snapshot | None = None
        self._told: set[str] = set()
        self._revision = 0  # tells an endpoint that its workers' copies are out of date

    @property
    def store(self) -> Store:
        """The pyoxigraph store. For an rdflib graph it is a copy."""
        return self._host.store

    @property
    def prefixes(self) -> dict[str, str]:
        """The prefixes that work in queries without being declared."""
        return self._ask(lambda snapshot: dict(snapshot.prefixes))

    def load(
        self,
        *paths: str | os.PathLike[str],
        graph: object = None,
        replace: bool = False,
        append: bool = False,
        **hints: Unpack[HintKeywords],
    ) -> None:
        """Add files, all of them or none. Their default graphs go into `graph`, if it is given.

        `replace` empties that graph first. A file that has changed since it was loaded is refused,
        unless its graph is replaced or `append` is set. `hints` such as `base` say how to read
        the files, and "-" is standard input.
        """
        try:
            name = None if graph is None else NamedNode(str(graph).strip("<>"))
        except ValueError as error:
            raise InputError(f"the graph {graph} is not an IRI: {error}") from None
        for path in paths:
            if not isinstance(path, str | os.PathLike):
                raise InputError(f"load takes the paths of files, not {type(path).__name__}")
        read = partial(
            read_documents,
            [Path(path) for path in paths],
            Hints.from_keywords(hints),
            lambda: self.prefixes,
            partial(ontologies.is_held, self.store, name if replace else None),
        )
        with recording.stage("loading"):
            documents = run_within(self._options, read)
        notes = [message for document in documents for message in document.warnings]
        with self._lock, recording.stage("loading"):
            plan = partial(changes.for_load, self._host, documents, name, replace, append)
            change = run_within(self._options, plan)
            self._commit(change, blame.files(paths, documents, self._options), notes)

    def update(self, sparql: str) -> None:
        """Run a SPARQL update, unless it would leave a malformed annotation.

        Its `prob:` functions and `prob:possible` see the knowledge base as it was before.
        """
        with self._lock:
            change = self._ask(lambda snapshot: updates.planned(self._host, snapshot, sparql))
            self._commit(change, blame.the_update)

    def refresh(self) -> None:
        """Forget what was read. Call this after writing to the store or graph directly."""
        with self._lock:
            self._host.refresh()
            self._revision += 1
            self._snapshot = None

    def query(self, sparql: str) -> Any:
        """`Solutions` for SELECT, a bool for ASK, and a list of triples otherwise."""
        union = self._options.union_default_graph or self._host.default_union
        merged = self._host.merges_graphs
        return self._ask(lambda x: Evaluation(self.store, x, sparql).query(union, merged))

    def bounds(self, event: object, given: object = None) -> Bounds:
        """The tight bounds of an event, given another.

        An event is a triple, a statement node, a choice, or a list of events that all hold.
        """
        if event is None:
            raise InputError("an event is a triple, a statement node or a choice, not None")
        return self._ask(
            lambda x: x.bounds(read_event(event, x.knowledge), read_event(given, x.knowledge))
        )

    def explain(self, event: object, given: object = None, *, limit: int = 3) -> "Explanation":
        """The most probable reasons for an event, with their proofs, and what moves its bounds."""
        from rdfprob.explanations.explain import explain

        if event is None:
            raise InputError("an event is a triple, a statement node or a choice, not None")
        return self._ask(
            lambda x: explain(
                x, read_event(event, x.knowledge), read_event(given, x.knowledge), limit=limit
            )
        )

    def default_bounds(self, triple: object) -> Bounds:
        """What the conditionals say of a subclass axiom or an assertion. Specific ones win."""
        return self._ask(lambda x: x.defaults.bounds(read_event(triple, x.knowledge), False))

    def strict_bounds(self, triple: object) -> Bounds:
        """Like `default_bounds`, but no conditional may be overridden."""
        return self._ask(lambda x: x.defaults.bounds(read_event(triple, x.knowledge), True))

    def overridden(self, triple: object) -> list["Override"]:
        """The conditionals that give way in `default_bounds`, and what each gives way to."""
        return self._ask(lambda x: x.defaults.overridden(read_event(triple, x.knowledge)))

    def z_partition(self) -> list[list[str]]:
        """The conditionals about classes in levels, from the most general to the most specific."""
        return self._ask(lambda x: x.defaults.z_partition())

    def answers(
        self, select: str, given: object = None, *, top: int | None = None, min: float | None = None
    ) -> Solutions:
        """The rows of an ordinary SELECT or ASK, with the bounds of each being an answer.

        `top` keeps so many with the highest lower bounds; `min` keeps those with at least that.
        """
        from rdfprob.answers.select import answers

        return self._ask(lambda x: answers(x, select, read_event(given, x.knowledge), top, min))

    def solve(
        self, body: str, given: object = None, *, top: int | None = None, min: float | None = None
    ) -> Solutions:
        """The instances of a rule body that may hold, with `lower`, `upper` and `status`.

        `top` and `min` are as for `answers`.
        """
        from rdfprob.answers.goals import instances

        def solve(snapshot: Snapshot) -> Solutions:
            show = snapshot.knowledge.show
            names, found = instances(
                snapshot, body, read_event(given, snapshot.knowledge), top, min
            )
            rows = (
                (
                    *(Literal(show(x)) if isinstance(x, Function) else x for x in args),
                    *(None if part is None else Literal(part) for part in bounds),
                )
                for args, bounds in found
            )
            return Solutions([*_sparql_names(names), *Bounds._fields], rows, snapshot.prefixes)

        return self._ask(solve)

    def models(self, limit: int | None = None, most_probable: bool = False) -> list[Model]:
        """The total choices that have a world, most probable first, or only the first of them."""
        if limit is not None and (not isinstance(limit, int) or limit < 0):
            raise InputError(f"limit is a whole number that is not negative, not {limit!r}")
        count = 1 if most_probable else limit and min(limit, sys.maxsize)
        return self._ask(lambda x: list(islice(total_choices.models(x.worlds()), count)))

    def materialize(
        self,
        output: str | os.PathLike[str] | BinaryIO,
        *,
        format: str | None = None,
        classes: object = None,
        properties: object = None,
        workers: int | None = None,
        scheduler: str | None = None,
        scratch: str | os.PathLike[str] | None = None,
    ) -> int:
        """Write each possible assertion with its bounds as ttl, nt, csv or parquet, and count them.

        `workers` starts a local Dask cluster, and `scheduler` joins one that can read `scratch`.
        """
        from rdfprob.batch.materializing import Request

        request = Request(output, format, classes, properties, workers, scheduler, scratch)
        return request.run(self._ask, self._host, self._options)

    def check(self) -> Report:
        """Raises InconsistentError, with the statements that clash, if there is no model."""
        return self._ask(Snapshot.check)

    def close(self) -> None:
        """Let go of the store, so that another process can write its folder."""
        with self._lock:
            self._host, self._snapshot = Host(None), None
            self._revision += 1
            if self._locks_folder:
                gc.collect()  # a store unlocks when it is freed, and snapshots hold it in cycles

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _snapshot_of(self, source: Source) -> Snapshot:
        return Snapshot(source, self._options, self._host.prefixes)

    def _commit(self, change: Change, place: blame.Blame, notes: Iterable[str] = ()) -> None:
        parts = change.added, change.removed, change.created, change.dropped
        source = run_within(self._options, partial(Source, self.store, *parts))
        snapshot = self._snapshot_of(source)
        try:
            knowledge = run_within(self._options, snapshot.validate)
        except Error as error:
            where = run_within(self._options, partial(place, error, change.added))
            raise type(error)(f"{where}: {error}") from None
        # A caller may have made warnings errors, so they come before the change.
        for message in (*notes, *(x for x in knowledge.warnings if x not in self._told)):
            warnings.warn(message, RdfprobWarning, stacklevel=3)
        self._told.update(knowledge.warnings)
        self._snapshot = None
        self._revision += 1
        with self._options.in_force():
            self._host.change(change)
        source.commit()
        self._snapshot = snapshot

    def _ask(self, question: Callable[[Snapshot], T]) -> T:
        with self._lock:
            if self._snapshot is None:
                self._snapshot = self._snapshot_of(Source(self.store))
            snapshot = self._snapshot
            try:
                return run_within(
                    self._options, partial(recording.staged("query")(question), snapshot)
                )
            except BaseException as failure:
                if isinstance(failure, Overflow) or not isinstance(failure, Error):
                    self._snapshot = None  # its work may be half done
                raise
            finally:
                for message in snapshot.take_warnings():
                    warnings.warn(message, RdfprobWarning, stacklevel=3)


class Inside:
    """What the endpoint needs of a reasoner, beyond what is promised to its users."""

    def __init__(self, reasoner: Reasoner) -> None:
        self._reasoner = reasoner
        self.lock = reasoner._lock
        self.options = reasoner._options
        self.ask = reasoner._ask

    @property
    def host(self) -> Host:
        return self._reasoner._host

    @property
    def revision(self) -> int:
        return self._reasoner._revision

    def write(self, change: Change) -> None:
        """Make a change that is checked already. Hold `lock` until `advance` has been called."""
        self._reasoner._snapshot = None
        self.host.change(change)

    def advance(self) -> None:
        self._reasoner._revision += 1


def _sparql_names(variables: list[str]) -> list[str]:
    """A SPARQL variable has no primes, so X' becomes X_, or X__ if that is taken."""
    names: list[str] = []
    for variable in variables:
        name = variable.replace("'", "_")
        while name != variable and name in (*variables, *names):
            name += "_"
        names.append(name)
    return names


def _host(store: Any) -> Host:
    if store is None or isinstance(store, Store):
        return Host(Store() if store is None else store)
    if isinstance(store, str | os.PathLike):
        return Host(open_folder(Path(store)))
    if "rdflib" in sys.modules and isinstance(store, sys.modules["rdflib"].Graph):
        from rdfprob.storage.rdflib_host import RdflibHost

        return RdflibHost(store)
    kinds = "a pyoxigraph.Store, an rdflib Graph or Dataset, or a folder"
    raise InputError(f"a Reasoner takes {kinds}, not {type(store).__name__}")
