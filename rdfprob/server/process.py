"""A worker process, as the server sees it."""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil

from rdfprob.server.failures import Failure
from rdfprob.server.messages import Copy, Order, Reply, send

# A new interpreter: a fork is unsafe beside RocksDB, and multiprocessing would import __main__.
_PROGRAM = """import sys
sys.path[:] = sys.argv[2:]
from rdfprob.server.worker import main
main(sys.argv[1])"""


class Process:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="rdfprob-worker-"))
        self.revision = 0
        self.failure: Failure | None = None  # why it was killed
        self._child = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, self.folder, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the server
        )
        self._usage = psutil.Process(self._child.pid)

    @property
    def is_alive(self) -> bool:
        return self.failure is None and self._child.poll() is None

    def memory(self) -> int:
        try:
            return int(self._usage.memory_info().rss)
        except psutil.Error:
            return 0

    def ask(self, message: Copy | Order) -> Reply:
        """Waits for the reply, or for another thread to kill the process."""
        assert self._child.stdin and self._child.stdout
        try:
            send(self._child.stdin, message)
            reply: Reply = pickle.load(self._child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self._child.kill()
            ended = f"the worker process ended with status {self._child.wait()}"
            raise self.failure or Failure("internal", ended) from None
        return reply

    def kill(self, failure: Failure) -> None:
        self.failure = self.failure or failure
        self._child.kill()

    def close(self) -> None:
        self._child.kill()
        self._child.wait()
        for stream in filter(None, (self._child.stdin, self._child.stdout)):
            with suppress(OSError):
                stream.close()
        shutil.rmtree(self.folder, ignore_errors=True)
