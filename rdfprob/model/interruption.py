"""Runs work on another thread, so that Ctrl-C can stop it."""

import atexit
import os
import threading
from collections.abc import Callable
from contextvars import copy_context
from functools import partial
from queue import Empty, SimpleQueue
from typing import TypeVar

T = TypeVar("T")

# Oxigraph and clingo recurse on deep queries and terms.
_STACK_BYTES = 64 * 2**20
_GRACE_SECONDS = 2

_thread = threading.local()
_starting = threading.Lock()
# Starting a thread costs more than an easy bound, so one that is done waits a moment for more.
_IDLE_SECONDS = 0.5
_Jobs = SimpleQueue[tuple[Callable[[], None], threading.Event]]
_idle: list[_Jobs] = []


def _forget_threads() -> None:
    global _starting
    _starting = threading.Lock()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_threads)


def _serve(jobs: _Jobs) -> None:
    while True:
        try:
            job, ended = jobs.get(timeout=_IDLE_SECONDS)
        except Empty:
            with _starting:
                if jobs in _idle:
                    _idle.remove(jobs)
                    return
            continue
        job()
        del job  # it may hold a store, which its caller is about to close
        with _starting:
            _idle.append(jobs)
        ended.set()


def _start(job: Callable[[], None], ended: threading.Event) -> None:
    with _starting:
        if _idle:
            _idle[-1].put((job, ended))
            _idle.pop()
            return
        jobs: _Jobs = SimpleQueue()
        jobs.put((job, ended))
        usual = threading.stack_size(_STACK_BYTES)
        try:
            threading.Thread(target=_serve, args=(jobs,), daemon=True).start()
        finally:
            threading.stack_size(usual)


def stop_if_cancelled() -> None:
    """End a `run_interruptibly` task whose caller has gone."""
    cancelled = getattr(_thread, "cancelled", None)
    if cancelled is not None and cancelled.is_set():
        raise KeyboardInterrupt


def run_interruptibly(task: Callable[[], T]) -> T:
    """Run `task` on another thread, so that Ctrl-C reaches the caller at once.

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

    try:
        _start(partial(copy_context().run, work), ended)
        ended.wait()
    except BaseException:
        cancelled.set()
        # The process aborts if clingo calls back into an interpreter that is shutting down.
        atexit.register(ended.wait, _GRACE_SECONDS)
        raise
    if failures:
        raise failures.pop()
    return results.pop()
