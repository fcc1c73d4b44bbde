"""How much a search may spend."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rdfprob.model.errors import LimitError
from rdfprob.model.interruption import stop_if_cancelled
from rdfprob.model.limits import advice

_thread = threading.local()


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
            raise Exhausted(f"the search did not finish in {self.seconds:g} s; {advice('timeout')}")

    def fit(self, size: float) -> None:
        """Ends a search that holds more bytes than it may."""
        if size > self.bytes:
            raise Exhausted(f"the search does not fit; {advice('memory_limit')}")


@contextmanager
def turn(work: int | None, shared: Budget) -> Iterator[None]:
    """Charges all searches inside to one budget too, and ends them after so much work."""
    _thread.turn, _thread.turn_end = shared, math.inf if work is None else shared.spent + work
    try:
        yield
    finally:
        _thread.turn = None
