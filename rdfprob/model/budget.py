"""How much a search may spend, and how it is stopped."""

import atexit
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

from rdfprob.model.errors import LimitError

T = TypeVar("T")

# Oxigraph and clingo recurse on deep queries and terms.
_STACK_BYTES = 64 * 2**20
_GRACE_SECONDS = 2

_thread = threading.local()
_starting = threading.Lock()


class Exhausted(LimitError):
    """The budget ran out. A caller that can give an outer bound instead catches this."""


class TurnOver(Exception):
    """A method has had its share of the work. It is no error, so nothing takes it for one."""


class Budget:
    """A deadline, a memory allowance and, for reproducible tests, an amount of work.

    A unit of work is roughly a tenth of a microsecond.
    """

    def __init__(
        self, seconds: float = math.inf, megabytes: float = 4096, work: float = math.inf
    ) -> None:
        self.seconds = seconds
        self.bytes = megabytes * 2**20
        self.spent = 0
        self._deadline = time.monotonic() + seconds
        self._work = work

    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @contextmanager
    def at_most(self, work: int) -> Iterator[None]:
        """Lets a step spend only so much of what is left."""
        allowed, self._work = self._work, min(self._work, self.spent + work)
        try:
            yield
        finally:
            self._work = allowed

    def spend(self, work: int = 0) -> None:
        self.spent += work
        stop_if_cancelled()
        shared: Budget | None = getattr(_thread, "turn", None)
        if shared is not None and shared is not self:
            shared.spend(work)
            if shared.spent > _thread.turn_end:
                raise TurnOver
        if self.spent > self._work or time.monotonic() > self._deadline:
            raise Exhausted(f"the search did not finish in {self.seconds:g} s; raise the timeout")

    def fit(self, size: float) -> None:
        """Ends a search that holds more bytes than it may."""
        if size > self.bytes:
            raise Exhausted("the search does not fit; raise memory_limit")


@contextmanager
def turn(work: int | None, shared: Budget) -> Iterator[None]:
    """Charges all searches inside to one budget too, and ends them after so much work."""
    _thread.turn, _thread.turn_end = shared, math.inf if work is None else shared.spent + work
    try:
        yield
    finally:
        _thread.turn = None


def stop_if_cancelled() -> None:
    """End a `run_interruptibly` task whose caller has gone."""
    cancelled = getattr(_thread, "cancelled", None)
    if cancelled is not None and cancelled.is_set():
        raise KeyboardInterrupt


def run_interruptibly(task: Callable[[], T]) -> T:
    """Run `task` on a thread of its own, so that Ctrl-C reaches the caller at once.

    Native code never looks at signals, and pyoxigraph swallows a KeyboardInterrupt that is
    raised inside a custom function.
    """
    cancelled = getattr(_thread, "cancelled", None) or threading.Event()
    ended = threading.Event()
    results: list[T] = []
    failures: list[BaseException] = []

    def work() -> None:
        _thread.cancelled = cancelled
        try:
            results.append(task())
        except BaseException as failure:
            failures.append(failure)
        ended.set()

    worker = threading.Thread(target=copy_context().run, args=(work,), daemon=True)
    try:
        with _starting:
            usual = threading.stack_size(_STACK_BYTES)
            try:
                worker.start()
            finally:
                threading.stack_size(usual)
        worker.join()
    except BaseException:
        cancelled.set()
        # The process aborts if clingo calls back into an interpreter that is shutting down. After
        # an interrupted `join`, Python takes the thread for ended, so that cannot wait for it.
        atexit.register(ended.wait, _GRACE_SECONDS)
        raise
    if failures:
        raise failures.pop()
    return results.pop()
