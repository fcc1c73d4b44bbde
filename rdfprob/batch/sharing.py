"""The client's part of a run on workers: split the data, hand out the shares, gather the rows."""

import pickle
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, Protocol

from pyoxigraph import Literal, Store

from rdfprob.batch.fact_file import FactFile, fact_of, text_of
from rdfprob.batch.plan import Planner, obstacle
from rdfprob.batch.splitting import Split
from rdfprob.batch.worker import FACTS, JOB, Frame, Job, Result, Share, edition, perform
from rdfprob.engine.snapshot import Snapshot
from rdfprob.model import recording
from rdfprob.model.bounds import Bounds
from rdfprob.model.errors import Error, InputError
from rdfprob.model.interruption import stop_if_cancelled
from rdfprob.model.options import Options
from rdfprob.model.terms import PROB, Atom, Pattern, Predicate
from rdfprob.reading import settings
from rdfprob.reading.source import Index, Source
from rdfprob.syntax.tokens import Tokens

# How often facts mention the subjects of a share, at least and at most.
SMALLEST, LARGEST = 2_000, 20_000
# Several for each, since goals differ much in cost.
_TASKS_A_WORKER = 8
# So many facts trouble no worker.
_SMALL = 10_000
_OUTER = Bounds(0.0, 1.0, "outer")


class Workers(Protocol):
    def count(self) -> int: ...

    def map(self, task: Callable[..., Result], calls: Iterable[Any]) -> Iterator[Result]:
        """The results of the task for each tuple of arguments, in their order."""


class Sharing:
    def __init__(self, folder: Path, workers: Workers, warn: Callable[[str], None]) -> None:
        self.rows = 0
        self._folder, self._workers, self._warn = folder, workers, warn

    @recording.staged("splitting")
    def prepare(
        self,
        store: Store,
        options: Options,
        prefixes: Mapping[str, str],
        choose: Callable[[Snapshot], list[Predicate]],
        form: str,
    ) -> None:
        """Writes the facts and the job into the folder."""
        try:
            with closing(FactFile(self._folder / FACTS, new=True)) as file:
                file.sql.set_progress_handler(stop_if_cancelled, 100_000)
                index = Index(Source(store))
                known = settings.Prefixes(index, prefixes)
                own = map(known.expand, options.probability_property)
                properties = settings.annotation_properties(index, own)
                split = Split(index.source, properties, _named_in_rules(index, known), file)
                frame = Frame(split.frame, split.graphs, options, dict(prefixes))
                self._frame = _completed(frame, split, file)
                names = (x for x in self._frame.base.names if not isinstance(x, Literal))
                file.finish(map(text_of, names))
                size, mentions = file.sizes()
                self._cut(file, mentions)
        except sqlite3.OperationalError as error:
            stop_if_cancelled()
            places = f"{self._folder.parent}, or sorted in the folder for temporary files"
            raise InputError(f"the facts cannot be written to {places}: {error}") from None
        predicates, plan = choose(self._frame), None
        if reason := obstacle(self._frame.base):
            recording.route("splitting", "no split")
        else:
            planner = Planner(self._frame.base, split)
            plan, reason = planner.plan(predicates), "a share that depends on most of them"
            if everywhere := list(map(self._frame.knowledge.show, planner.everywhere)):
                reason = f"a constraint or belief over all of {', '.join(everywhere[:5])}"
        self._no_split = f"a worker had to read all the facts, because of {reason}"
        if len(frame.lines) > max(size, _SMALL):
            self._warn(
                f"every worker reads {len(frame.lines):,} quads of axioms, rules, alternatives, "
                "formulas and believed graphs, which are not split"
            )
        self._is_large = size > _SMALL
        self._job = Job(frame, plan, predicates, form, max(size // 2, _SMALL))
        (self._folder / JOB).write_bytes(pickle.dumps(self._job))
        recording.size("splitting", "records", size)
        recording.size("splitting", "quads in the frame", len(frame.lines))
        recording.size("splitting", "shares", len(self._shares))

    def _cut(self, file: FactFile, mentions: int) -> None:
        self._tasks = _TASKS_A_WORKER * self._workers.count()
        most = min(max(mentions / self._tasks, SMALLEST), LARGEST)
        starts, load = [""], 0
        for name, count in file.mentions():
            if load >= most:
                starts.append(name)
                load = 0
            load += count
        self._shares = [Share(*ends) for ends in pairwise([*starts, "~"])]

    def chunks(self) -> Iterator[Any]:
        """No row comes before all shares are checked, since one inconsistency voids them all."""
        plan, settled, outer = self._job.plan, True, 0
        if plan is not None and plan.checks is not None:
            checked = [x.settled for x in self._run("check", [(x,) for x in self._shares])]
            settled = all(checked)
        slices = -(-self._tasks // len(self._shares))
        shares = (x._replace(slice=i, slices=slices) for x in self._shares for i in range(slices))
        for result in self._run("count", [(share, settled) for share in shares]):
            for number in range(outer, outer := outer + result.outer):
                self._frame.note(_OUTER, number)
            self.rows += result.rows
            yield from result.chunks
        for message in self._frame.take_warnings():
            self._warn(message)

    def _run(self, step: str, calls: list[tuple[Any, ...]]) -> Iterator[Result]:
        common = edition(), str(self._folder), step
        results = self._workers.map(perform, ((*common, *call) for call in calls))
        for result in recording.tracked(results, "shares", len(calls)):
            if result.held_all and self._is_large:
                self._warn(self._no_split)
            for message in result.warnings:
                self._frame.warn(message)
            for stage, figures in result.figures.items():
                for what, amount in figures.sizes.items():
                    recording.size(stage, what, amount)
                for way, times in figures.routes.items():
                    recording.route(stage, way, times)
            yield result


def _named_in_rules(index: Index, prefixes: settings.Prefixes) -> Iterator[str]:
    """Any of these may be a reifier that a rule uses as a choice."""
    for node, texts in index.table(PROB + "text").items():
        for text in (x.value for x in texts if isinstance(x, Literal)):
            with suppress(Error):  # which the reader will raise, with its place
                tokens = Tokens(text, prefixes.for_rule(node), "").upcoming()
                yield from (f"<{token.text}>" for token in tokens if token.kind == "iri")


def _completed(frame: Frame, split: Split, file: FactFile) -> Snapshot:
    """Moves the samples into the frame, and all quads about the assertions that it has."""
    file.index()
    samples = dict.fromkeys(split.samples.values())
    frame.lines += file.take(samples)
    assertions = frame.snapshot().knowledge.assertions
    framed = (
        fact_of(Atom(predicate, args))
        for predicate in assertions.predicates
        for args, _ in assertions.matching(Pattern.any(predicate))
    )
    frame.lines += file.take(x for x in dict.fromkeys(framed) if x not in samples)
    return frame.snapshot()
