"""Runs a command or a function in a process of its own, under caps on memory, time and disk.

The cap on time counts CPU seconds, so a busy machine does not break it.
"""

import multiprocessing
import os
import signal
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest

from rdfprob.cli.main import run

resource = pytest.importorskip("resource")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's caps and /proc")

_PATIENCE = 600
# The server has imported the engine, and has none of the test process's threads and stores.
_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(["pytest", "rdfprob.reasoner", "rdfprob.cli.main"])


class Outcome(NamedTuple):
    status: int  # negative for a signal
    out: str
    err: str


def command(*words):
    sys.argv = ["rdfprob", *map(str, words)]
    return run()


def _child(folder, caps, function, args):
    for number, name in ((1, "out"), (2, "err")):
        os.dup2(os.open(Path(folder, name), os.O_WRONLY), number)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for kind, most in caps.items():
        resource.setrlimit(kind, (most, most))
    sys.exit(function(*args))


class Capped:
    """`function(*args)` gives the exit status. Leaving the `with` block ends the process."""

    def __init__(self, function, *args, megabytes=3000, seconds=60, file_bytes=None):
        self._folder = tempfile.TemporaryDirectory()
        self._files = [Path(self._folder.name, name) for name in ("out", "err")]
        for file in self._files:
            file.touch()
        caps = {
            resource.RLIMIT_AS: megabytes * 2**20,
            resource.RLIMIT_CPU: seconds,
            resource.RLIMIT_CORE: 0,
            **({} if file_bytes is None else {resource.RLIMIT_FSIZE: file_bytes}),
        }
        self.process = _context.Process(
            target=_child, args=(self._folder.name, caps, function, args)
        )
        self.process.start()

    def outcome(self):
        self.process.join(_PATIENCE)
        return Outcome(self.process.exitcode, *(file.read_text() for file in self._files))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.join()
        self._folder.cleanup()


def called(function, *args, **caps):
    with Capped(function, *args, **caps) as child:
        return child.outcome()


def rdfprob(*words, **caps):
    return called(command, *words, **caps)
