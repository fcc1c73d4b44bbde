"""Writes every possible assertion with its bounds."""

import io
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

from rdfprob.batch import output, rows
from rdfprob.engine.snapshot import Snapshot
from rdfprob.formats.atomic import replacing
from rdfprob.model import recording
from rdfprob.model.errors import InputError
from rdfprob.model.options import Options
from rdfprob.storage.hosts import Host

Target = str | os.PathLike[str] | BinaryIO
Ask = Callable[[Callable[[Snapshot], int]], int]
_ADDRESS = re.compile(r"((tcp|tls|wss?)://)?([\w.-]+|\[[\w:.%]+\]):[0-9]{1,5}")


@dataclass(frozen=True)
class Request:
    target: Target
    format: str | None
    classes: object
    properties: object
    workers: int | None
    scheduler: str | None
    scratch: str | os.PathLike[str] | None

    def __post_init__(self) -> None:
        if self.workers is not None and (type(self.workers) is not int or self.workers < 1):
            raise InputError(f"workers is a whole number above 0, not {self.workers!r}")
        if self.workers and self.scheduler is not None:
            raise InputError("give workers for a local cluster or a scheduler to join, not both")
        # Dask would take some other values for a wish to start a cluster on a public address.
        if self.scheduler is not None and not _ADDRESS.fullmatch(str(self.scheduler)):
            example = "an address such as tcp://127.0.0.1:8786"
            raise InputError(f"scheduler is {example}, not {self.scheduler!r}")
        if self.scratch is not None and not Path(self.scratch).is_dir():
            raise InputError(f"the scratch folder {self.scratch} does not exist")
        is_file = hasattr(self.target, "flush") and not isinstance(self.target, io.TextIOBase)
        if self.path is None and not is_file:
            kind = type(self.target).__name__
            raise InputError(f"the output is a path or a binary file, not {kind}")
        output.format_for(self.format, self.path)
        if self.workers or self.scheduler:
            import_module("rdfprob.batch.cluster")  # which says so if Dask is missing

    @property
    def path(self) -> Path | None:
        return Path(self.target) if isinstance(self.target, str | os.PathLike) else None

    def run(self, ask: Ask, host: Host, options: Options) -> int:
        """`ask` works on another thread. What Ctrl-C must clean up is held on this one."""
        form = output.format_for(self.format, self.path)
        choose = partial(
            rows.chosen, classes=_names(self.classes), properties=_names(self.properties)
        )

        def here(snapshot: Snapshot) -> int:
            goals = rows.goals(snapshot, choose(snapshot))
            chunks: Iterator[Any] = rows.batches(snapshot, goals, len(goals))
            output.write(form, map(output.ENCODERS[form], chunks), file)
            return len(goals)

        def elsewhere(snapshot: Snapshot) -> int:
            sharing = Sharing(Path(folder).absolute(), workers, snapshot.warn)
            sharing.prepare(host.store, options, host.prefixes, choose, form)
            with recording.stage("workers"):
                output.write(form, sharing.chunks(), file)
            return sharing.rows

        with ExitStack() as stack:
            file: Any = stack.enter_context(replacing(self.path)) if self.path else self.target
            if self.workers is None and self.scheduler is None:
                return ask(here)
            from rdfprob.batch.cluster import connected
            from rdfprob.batch.sharing import Sharing

            folder = stack.enter_context(
                tempfile.TemporaryDirectory("", "rdfprob-", self.scratch, True)
            )
            workers = stack.enter_context(connected(self.workers, self.scheduler, Path(folder)))
            return ask(elsewhere)


def _names(some: object) -> list[str] | None:
    if some is None:
        return None
    listed = some if isinstance(some, list | tuple | set | frozenset) else [some]
    return [str(name).strip("<>") for name in listed]
