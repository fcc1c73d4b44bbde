"""Hands requests to workers in the order of their arrival, and updates one at a time.

It runs on threads of its own, so that it needs neither lifespan events nor one lasting event loop.
"""

import threading
import time
import traceback

from rdfprob.server.failures import Failure
from rdfprob.server.messages import Reply
from rdfprob.server.origin import Origin
from rdfprob.server.seat import STOPPING, Seat, Ticket
from rdfprob.server.settings import Settings

_WATCH_SECONDS, _RETRY_SECONDS, _CLOSING_SECONDS = 0.05, 5, 5
# A short job is cheaper to finish than its worker is to replace.
_ABANDONED_SECONDS = 0.5


class Pool:
    def __init__(self, origin: Origin, settings: Settings) -> None:
        self._origin = origin
        self._settings = settings
        self._seats = [Seat(origin, settings) for _ in range(settings.workers)]
        self._threads: list[threading.Thread] = []
        self._changed = threading.Condition()
        self._waiting: list[Ticket] = []
        self._running: list[Ticket] = []
        self._closed = threading.Event()

    def start(self) -> None:
        with self._changed:
            if not self._threads and not self._closed.is_set():
                self._threads = [
                    threading.Thread(target=self._watch, daemon=True),
                    *(
                        threading.Thread(target=self._work, args=(x,), daemon=True)
                        for x in self._seats
                    ),
                ]
                for thread in self._threads:
                    thread.start()

    def health(self) -> dict[str, object]:
        self.start()
        with self._changed:
            ready = sum(seat.is_ready for seat in self._seats)
            status = "stopping" if self._closed.is_set() else "ok" if ready else "starting"
            found: dict[str, object] = {"status": status, "workers": ready}
            if status == "starting" and (fault := self._fault()):
                found |= {"status": "failed", "message": fault}
            return found | {"running": len(self._running), "waiting": len(self._waiting)}

    def submit(self, ticket: Ticket) -> None:
        self.start()
        with self._changed:
            if self._closed.is_set():
                raise Failure("unavailable", STOPPING)
            room = self._settings.workers + self._settings.max_waiting
            if len(self._waiting) + len(self._running) >= room:
                raise Failure("unavailable", "too many requests are waiting; see --max-waiting")
            ticket.reply.set_running_or_notify_cancel()  # only `abandon` ends it early
            self._waiting.append(ticket)
            self._changed.notify_all()

    def abandon(self, ticket: Ticket) -> None:
        """Nobody waits for the reply any more."""
        with self._changed:
            self._turn_away(ticket, "the client has gone")
            ticket.deadline = min(ticket.deadline, time.monotonic() + _ABANDONED_SECONDS)

    def close(self) -> None:
        with self._changed:
            self._closed.set()
            for ticket in list(self._waiting):
                self._turn_away(ticket, STOPPING)
            self._changed.notify_all()
        for seat in self._seats:
            seat.stop()
        end = time.monotonic() + _CLOSING_SECONDS
        for thread in self._threads:
            if thread is not threading.current_thread():
                thread.join(max(end - time.monotonic(), 0))

    def _fault(self) -> str | None:
        """Why no worker can start, if none can."""
        failures = [seat.failure for seat in self._seats]
        return failures[0].message if failures[0] and all(failures) else None

    def _turn_away(self, ticket: Ticket, reason: str) -> None:
        if ticket in self._waiting:
            self._waiting.remove(ticket)
            ticket.reply.set_result(Reply(Failure("unavailable", reason)))

    def _work(self, seat: Seat) -> None:
        try:
            while not self._closed.is_set():
                seat.prepare()
                if seat.failure:
                    self._closed.wait(_RETRY_SECONDS)
                elif ticket := self._take(seat):
                    self._finish(ticket, self._run(seat, ticket))
                    del ticket
        finally:
            seat.vacate()

    def _run(self, seat: Seat, ticket: Ticket) -> Reply:
        try:
            return seat.run(ticket)
        except Exception as error:
            traceback.print_exc()
            seat.vacate()
            return Reply(Failure("internal", f"the server met a fault: {type(error).__name__}"))

    def _take(self, seat: Seat) -> Ticket | None:
        """The next ticket, or None if the seat has to be prepared first."""
        with self._changed:
            while seat.is_alive:
                writing = any(x.writes for x in self._running)
                for ticket in self._waiting:
                    if not (ticket.writes and writing):
                        self._waiting.remove(ticket)
                        self._running.append(ticket)
                        return ticket
                if seat.revision != self._origin.revision or self._closed.is_set():
                    break
                self._changed.wait(1)
        return None

    def _finish(self, ticket: Ticket, reply: Reply) -> None:
        with self._changed:
            self._running.remove(ticket)
            if ticket.writes:
                self._origin.forget_before(min(seat.revision for seat in self._seats))
                self._changed.notify_all()
        ticket.reply.set_result(reply)

    def _watch(self) -> None:
        while not self._closed.wait(_WATCH_SECONDS):
            for seat in self._seats:
                seat.watch()
            with self._changed:
                fault = self._fault()
                for ticket in list(self._waiting):
                    if fault or time.monotonic() > ticket.arrived + ticket.seconds:
                        late = f"no worker was free in {ticket.seconds:g} s"
                        self._turn_away(ticket, fault or late)
