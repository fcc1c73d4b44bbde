"""Runs tasks on a Dask cluster, which is started here or joined."""

import logging
import os
import pickle
import subprocess
import sys
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any
from uuid import uuid4

from rdfprob.batch.worker import Result
from rdfprob.model.errors import (
    InputError,
    LimitError,
    RdfprobWarning,
    UnsupportedError,
    missing_extra,
)
from rdfprob.model.interruption import stop_if_cancelled
from rdfprob.model.phrases import counted

try:
    import dask
    import distributed
    import psutil
except ImportError:
    raise missing_extra("workers need Dask", "dask") from None

# Older versions of Dask have no such class.
_CLOSED: type[Exception] = getattr(distributed.client, "ClosedClientError", OSError)
_HOST = "127.0.0.1"
_POLL_SECONDS = 0.5
# Results are written in order, so those that are early wait on their workers.
_AHEAD = 16
# Dask would wait for a worker for ever, and say nothing.
_PATIENCE_SECONDS = 30
_LOCAL_SETTINGS: dict[str, object] = {
    # A worker sends no heartbeat while native code holds the GIL. One that dies closes its socket.
    "distributed.scheduler.worker-ttl": None,
    "distributed.scheduler.http.routes": [],
}
# Dask's own setting makes glibc return each freed array to the system, which halves the speed.
_ALLOCATOR = {"MALLOC_TRIM_THRESHOLD_": str(2**26), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
_WORKER_SETTINGS = {
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "[]",
}


@dataclass
class _Call:
    """Unpickling it makes the call.

    A worker that cannot import a task's function drops out of the cluster. This way the import is
    a part of the task, which fails with a message, and the scheduler needs no rdfprob.
    """

    task: Callable[..., Result]
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.task, self.arguments


class Cluster:
    def __init__(self, client: Any, size: int | None, check: Callable[[], None]) -> None:
        """`check` raises if no worker can come any more."""
        self._client, self._size, self._check = client, size, check
        self._warned = False

    def count(self) -> int:
        with _reported():
            return self._size or max(len(self._client.nthreads()), 2)

    def map(self, task: Callable[..., Result], calls: Iterable[Any]) -> Iterator[Result]:
        """Dask runs a task again if its worker dies, and also if its result is lost with one."""
        numbered, futures = enumerate(calls), deque[Any]()
        with _reported():
            while True:
                for number, call in islice(numbered, max(_AHEAD * self.count() - len(futures), 0)):
                    packed, key = pickle.dumps(_Call(task, call)), f"rdfprob-{uuid4().hex}"
                    futures.append(
                        self._client.submit(pickle.loads, packed, key=key, priority=-number)
                    )
                if not futures:
                    return
                yield self._result(futures.popleft())

    def _result(self, future: Any) -> Result:
        start = time.monotonic()
        while True:
            stop_if_cancelled()
            try:
                # This only waits. A time limit on `result` would cut short a slow transfer.
                future.exception(timeout=_POLL_SECONDS)
            except TimeoutError:
                self._check()
            else:
                result: Result = future.result()
                return result
            if not self._warned and time.monotonic() - start > _PATIENCE_SECONDS:
                start, self._warned = time.monotonic(), not self._client.nthreads()
                if self._warned:
                    warnings.warn("the cluster has no worker; waiting for one", RdfprobWarning, 1)


@contextmanager
def _reported() -> Iterator[None]:
    try:
        yield
    except distributed.KilledWorker as error:
        raise LimitError(
            f"{counted(error.allowed_failures + 1, 'worker')} died on one share, perhaps for lack "
            "of memory; lower memory_limit (--memory-limit), or give each worker more"
        ) from None
    except (CancelledError, OSError, _CLOSED) as error:
        cause = str(error).strip().rpartition("\n")[2]
        raise InputError(f"the cluster failed: {cause}") from None
    except ImportError as error:
        raise UnsupportedError(f"each worker needs the client's rdfprob: {error}") from None
    except RuntimeError as error:
        if "deserializ" not in str(error):
            raise
        raise UnsupportedError("the cluster needs the client's Python and Dask versions") from None


@contextmanager
def connected(workers: int | None, address: str | None, folder: Path) -> Iterator[Cluster]:
    """A local cluster with so many workers, or else the cluster at the address."""
    with ExitStack() as stack:
        stack.enter_context(_silenced())
        stack.enter_context(dask.config.set({"temporary-directory": str(folder)}))
        if workers:
            address = stack.enter_context(_scheduler())
            check = stack.enter_context(_local_workers(workers, address, folder))
        try:
            client = distributed.Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        stack.enter_context(_closing(client))
        yield Cluster(client, workers, check if workers else lambda: None)


@contextmanager
def _closing(part: Any) -> Iterator[None]:
    """What is left half closed logs tracebacks later, so only Ctrl-C is in a hurry."""
    seconds: float = _PATIENCE_SECONDS
    try:
        yield
    except KeyboardInterrupt:
        seconds = _POLL_SECONDS
        raise
    finally:
        with suppress(TimeoutError):
            part.close(timeout=seconds)


@contextmanager
def _silenced() -> Iterator[None]:
    """Dask logs a traceback for each failed task and lost worker, which are dealt with here."""
    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield


@contextmanager
def _scheduler() -> Iterator[str]:
    with dask.config.set(_LOCAL_SETTINGS):
        cluster = distributed.LocalCluster(  # type: ignore[no-untyped-call]
            n_workers=0,
            host=_HOST,
            protocol="tcp://",
            dashboard_address=f"{_HOST}:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=False,
        )
    with _closing(cluster):
        yield cluster.scheduler_address


@contextmanager
def _local_workers(count: int, address: str, folder: Path) -> Iterator[Callable[[], None]]:
    """LocalCluster's own would import the caller's script again, and take seconds to stop."""
    command = [sys.executable, "-P", "-m", "distributed.cli.dask_worker", address, "--host", _HOST]
    command += ["--nworkers", str(count), "--nthreads", "1", "--local-directory", str(folder)]
    # Dask pauses a worker near its limit until it spills results, but this memory is not results.
    command += ["--memory-limit", "0", "--death-timeout", "60"]
    command += ["--no-dashboard", "--dashboard-address", f"{_HOST}:0"]
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    log = folder / "workers.log"
    with log.open("wb") as file:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
            env={**_ALLOCATOR, **os.environ, **_WORKER_SETTINGS, "PYTHONPATH": path},
            start_new_session=True,  # Ctrl-C is for the client
        )

    def check() -> None:
        if process.poll() is not None:
            last = log.read_text(errors="replace").strip().rpartition("\n")[2]
            raise LimitError(f"the local workers have ended: {last}")

    try:
        yield check
    finally:
        _kill(process)


def _kill(process: "subprocess.Popen[bytes]") -> None:
    """The parent is halted first, or it would start its workers again."""
    family = []
    if process.poll() is None:
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            parent.suspend()
            family = parent.children(recursive=True)
    process.kill()
    for member in family:
        with suppress(psutil.Error):
            member.kill()
    process.wait()
