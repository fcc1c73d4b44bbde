"""What a worker does with a share: extract its facts, ground them, and count."""

import gc
import pickle
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache, partial
from hashlib import blake2b
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from pyoxigraph import Store

from rdfprob.batch import output, rows
from rdfprob.batch.extraction import Extraction, TooMuch
from rdfprob.batch.fact_file import FactFile
from rdfprob.batch.plan import Plan
from rdfprob.batch.reach import ANY
from rdfprob.batch.splitting import quads_in
from rdfprob.engine.snapshot import Snapshot
from rdfprob.model import collector, recording
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.interruption import run_within
from rdfprob.model.options import Options
from rdfprob.model.recording import Figures, Stage
from rdfprob.model.terms import THING, Atom, Predicate
from rdfprob.model.vocabulary import TYPE
from rdfprob.reading.source import Source

FACTS, JOB = "facts.sqlite", "job.pickle"
_LINES = 10_000


@dataclass
class Frame:
    """What every share has."""

    lines: list[str]
    graphs: list[Any]
    options: Options
    prefixes: dict[str, str]

    def snapshot(self, more: Iterator[str] | None = None) -> Snapshot:
        store, lines = Store(), chain(self.lines, more or ())
        while some := list(islice(lines, _LINES)):
            store.extend(quads_in(some))
        for graph in self.graphs:
            store.add_graph(graph)
        return Snapshot(Source(store), self.options, self.prefixes)


class Job(NamedTuple):
    frame: Frame
    plan: Plan | None  # None if every share needs all the facts
    predicates: list[Predicate]
    format: str
    most: int  # the rows past which a share may as well have all


class Share(NamedTuple):
    """The subjects whose text is from `start` to before `end`, and one slice of their goals."""

    start: str
    end: str
    slice: int = 0
    slices: int = 1


@dataclass
class Result:
    chunks: list[Any] = field(default_factory=list)
    rows: int = 0
    outer: int = 0
    held_all: bool = False  # whether the worker had to read all the facts
    settled: bool = True  # whether the share is known to be consistent
    warnings: list[str] = field(default_factory=list)
    figures: dict[Stage, Figures] = field(default_factory=dict)


@cache
def edition() -> str:
    """Differs between any two versions of the code, which a version number may not."""
    digest = blake2b(digest_size=8)
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_text("utf-8").encode())
    return digest.hexdigest()


class _Desk:
    """A worker's work on one job. Dask may run a task twice, so nothing here changes a result."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._job: Job = pickle.loads((folder / JOB).read_bytes())
        self.options = self._job.frame.options
        self.whole: Snapshot | None = None
        self._listed: tuple[tuple[str, str], Snapshot, list[Atom]] | None = None

    def check(self, share: Share) -> Result:
        snapshot = self._snapshot(share, checking=True)
        snapshot.variants.require_a_model()
        settled = snapshot.variants.verdict().unsettled is None
        return Result(settled=settled, warnings=snapshot.take_remarks())

    def count(self, share: Share, settled: bool) -> Result:
        snapshot, goals = self._goals(share)
        start, end = (len(goals) * x // share.slices for x in (share.slice, share.slice + 1))
        result = Result(rows=end - start)
        for batch in rows.batches(snapshot, self._while_wanted(goals[start:end]), result.rows):
            if not settled:
                batch = [x._replace(bounds=x.bounds._replace(status="outer")) for x in batch]
            result.outer += sum(row.bounds.status == "outer" for row in batch)
            result.chunks.append(output.ENCODERS[self._job.format](batch))
        result.warnings = snapshot.take_remarks()  # the client counts all shares' outer results
        return result

    def _while_wanted(self, goals: list[Atom]) -> Iterator[Atom]:
        """Dask cannot stop a task that has started."""
        for goal in goals:
            if self is not _desks.get(self.folder):
                raise InputError(f"{self.folder} was removed while the workers needed it")
            yield goal

    def _goals(self, share: Share) -> tuple[Snapshot, list[Atom]]:
        if self._listed is None or self._listed[0] != share[:2]:
            snapshot = self._snapshot(share, checking=False)
            found = rows.goals(
                snapshot, self._job.predicates, lambda x: share.start <= x < share.end
            )
            self._listed = share[:2], snapshot, found
        return self._listed[1:]

    def _snapshot(self, share: Share, checking: bool) -> Snapshot:
        if self.whole is None:
            self._listed = None
            gc.collect()  # the last snapshot has cycles, and two must not be held at once
            with closing(FactFile(self.folder / FACTS)) as file:
                found = self._extract(file, share, checking)
                if found is not None:
                    recording.route("workers", "on a part")
                    recording.size("workers", "records extracted", len(found.rows - {0}))
                    names = (f"{name} {TYPE} {THING.node} .\n" for name in found.names)
                    return self._job.frame.snapshot(chain(file.quads(found.rows), names))
                self.whole = self._job.frame.snapshot(file.quads(None))
        recording.route("workers", "on all the data")
        return self.whole

    def _extract(self, file: FactFile, share: Share, checking: bool) -> Extraction | None:
        if (plan := self._job.plan) is None:
            return None
        entry = plan.checks if checking and plan.checks is not None else plan.goals
        seeds = [(entry, file.names(share.start, share.end)), (plan.always, [ANY])]
        seeds += [(plan.once, [ANY])] * (checking and not share.start)
        found = Extraction(plan.reach, file, self._job.most)
        try:
            found.run(seeds)
        except TooMuch:
            return None
        return found


_desks: dict[Path, _Desk] = {}
# The work holds the GIL, so a second thread would add only memory.
_turn = threading.Lock()


def _clear_when_done(folder: Path) -> None:
    while folder.exists():
        time.sleep(1)
    del _desks[folder]
    gc.collect()


def perform(client: str, folder: str, step: str, *arguments: Any) -> Result:
    """The task that Dask runs. Its first arguments are the same in every version."""
    if client != edition():
        raise UnsupportedError("a worker has another version of rdfprob; install the client's")
    path = Path(folder)
    with _turn, recording.recorded() as record:
        if (desk := _desks.get(path)) is None:
            if not (path / JOB).exists():
                raise InputError(
                    f"a worker cannot see {path}; the scratch folder must be on a file system "
                    "that the client and all workers share, under the same path"
                )
            desk = _desks[path] = _Desk(path)
            threading.Thread(target=_clear_when_done, args=(path,), daemon=True).start()
        try:
            with collector.seldom():
                result: Result = run_within(desk.options, partial(getattr(desk, step), *arguments))
        except sqlite3.Error as error:
            raise InputError(f"a worker cannot read {path / FACTS}: {error}") from None
        result.figures, result.held_all = dict(record.figures), desk.whole is not None
        return result
