"""A place for one worker: it keeps a process up to date, and replaces it when it has gone."""

import math
import threading
import time
from concurrent.futures import Future
from dataclasses import dataclass, field

import psutil

from rdfprob.model.errors import Error
from rdfprob.server.failures import Failure
from rdfprob.server.jobs import Job
from rdfprob.server.messages import Order, Reply
from rdfprob.server.origin import Origin
from rdfprob.server.process import Process
from rdfprob.server.settings import MEGABYTE, Settings

STOPPING = "the server is stopping"


@dataclass(eq=False)
class Ticket:
    """A job on its way through the pool."""

    job: Job
    seconds: float
    writes: bool = False
    reply: Future[Reply] = field(default_factory=Future)
    arrived: float = field(default_factory=time.monotonic)
    deadline: float = math.inf


class Seat:
    """One thread works it. Another calls `watch` and `stop`."""

    def __init__(self, origin: Origin, settings: Settings) -> None:
        self._origin = origin
        self._settings = settings
        self._process: Process | None = None
        self._running: Ticket | None = None
        self._crowded = 0.0  # the memory at which its caches leave too little for a request
        self._stopped = False
        self._watching = threading.Lock()
        self.is_ready = False
        self.failure: Failure | None = None  # why the last process did not start

    @property
    def revision(self) -> float:
        process = self._process
        return math.inf if process is None else process.revision

    @property
    def is_alive(self) -> bool:
        return self._process is not None and self._process.is_alive

    def prepare(self) -> None:
        """Leaves a process that has seen the changes so far, or else sets `failure`."""
        try:
            process = self._process
            if process is None or process.memory() > self._crowded or not self._caught_up(process):
                self._start()
        except (Failure, Error, OSError, psutil.Error) as error:
            self.vacate()
            cause = error.message if isinstance(error, Failure) else error
            self.failure = Failure("unavailable", f"no worker could start: {cause}")

    def _caught_up(self, process: Process) -> bool:
        changes = self._origin.since(process.revision)
        if changes is None or not process.is_alive:
            return False
        try:
            if changes:
                process.ask(Order(changes))
                process.revision += len(changes)
        except Failure:
            return False
        return True

    def _start(self) -> None:
        self.vacate()
        process = self._process = Process()
        if self._stopped:
            raise Failure("unavailable", STOPPING)
        copy, process.revision = self._origin.copy(process.folder)
        process.ask(copy)
        self._crowded = (process.memory() + self._settings.worker_memory * MEGABYTE) / 2
        self.is_ready, self.failure = True, None

    def run(self, ticket: Ticket) -> Reply:
        """A ticket sees each change that was made before it got here."""
        wanted = self._origin.revision
        while not self.failure and not (self.is_alive and self.revision >= wanted):
            self.prepare()
        if self.failure or not self._process:
            return Reply(self.failure)
        process, most_bytes = self._process, self._settings.max_response * MEGABYTE
        ticket.deadline = min(ticket.deadline, time.monotonic() + ticket.seconds)
        self._running = ticket
        try:
            reply = process.ask(Order([], ticket.job, ticket.seconds, most_bytes))
        except Failure as failure:
            return Reply(failure)
        finally:
            with self._watching:  # so that no kill meant for this ticket meets the next
                self._running = None
        return reply if reply.change is None else self._committed(process, reply, reply.change)

    def _committed(self, process: Process, reply: Reply, change: bytes) -> Reply:
        try:
            if isinstance(reply.outcome, Failure):
                raise reply.outcome
            self._origin.commit(change, process.revision)
        except (Failure, Error) as error:
            failure = error if isinstance(error, Failure) else Failure.of(error)
            process.kill(failure)  # it has a change that the others do not
            return Reply(failure)
        process.revision += 1
        return reply

    def watch(self) -> None:
        with self._watching:
            if (process := self._process) and (excess := self._excess(process)):
                process.kill(Failure("limit", excess))

    def _excess(self, process: Process) -> str | None:
        ticket, most = self._running, self._settings.worker_memory
        if ticket and time.monotonic() > ticket.deadline:
            own = ticket.seconds < self._settings.request_timeout
            advice = "raise timeout" if own else "raise --request-timeout"
            return f"the request did not finish in {ticket.seconds:g} s; {advice}"
        if process.memory() > most * MEGABYTE:
            return f"the worker needed more than {most:g} MB; raise --worker-memory"
        return None

    def stop(self) -> None:
        self._stopped = True
        if process := self._process:
            process.kill(Failure("unavailable", STOPPING))

    def vacate(self) -> None:
        process, self._process, self.is_ready = self._process, None, False
        if process:
            process.close()
