"""Runs work on another thread, so that Ctrl-C or a lack of memory can stop it."""

import atexit
import inspect
import os
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext, suppress
from contextvars import copy_context
from functools import partial
from itertools import chain, islice
from queue import Empty, SimpleQueue
from types import FrameType
from typing import TypeVar

from rdfprob.model import limits, memory, stacks
from rdfprob.model.errors import Overflow
from rdfprob.model.stacks import Stack
from rdfprob.model.stopping import Stopper

T = TypeVar("T")

_GRACE_SECONDS = 1
_WATCH_SECONDS = 0.05
_BATCH = 256
_USUAL = Stack()

_thread = threading.local()
_starting = threading.Lock()
# Starting a thread costs more than an easy bound, so one that is done waits a moment for more.
_IDLE_SECONDS = 0.5
_Jobs = SimpleQueue[tuple[Callable[[], None], threading.Event]]
_idle: list[_Jobs] = []
_abandoned: list[threading.Event] = []


def _forget_threads() -> None:
    global _starting
    _starting = threading.Lock()
    _idle.clear()
    _abandoned.clear()


@atexit.register
def _let_work_stop() -> None:
    """The process aborts if clingo calls back into an interpreter that is shutting down."""
    deadline = time.monotonic() + _GRACE_SECONDS
    for ended in _abandoned:
        ended.wait(deadline - time.monotonic())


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


def _once(job: Callable[[], None], ended: threading.Event) -> None:
    job()
    ended.set()


def _start(job: Callable[[], None], ended: threading.Event, more_bytes: int) -> None:
    with _starting:
        if more_bytes:
            _spawn(partial(_once, job, ended), more_bytes)
        elif _idle:
            _idle[-1].put((job, ended))
            _idle.pop()
        else:
            jobs: _Jobs = SimpleQueue()
            jobs.put((job, ended))
            _spawn(partial(_serve, jobs), 0)


def _spawn(target: Callable[[], None], more_bytes: int) -> None:
    megabytes, usual = (stacks.USUAL_BYTES + more_bytes) // 2**20, threading.stack_size()
    try:
        threading.stack_size(megabytes * 2**20)
        threading.Thread(target=target, daemon=True).start()
    except (RuntimeError, ValueError, OverflowError):
        raise Overflow(f"the system has no room for a stack of {megabytes:,} MB") from None
    finally:
        threading.stack_size(usual)


def stop_if_cancelled() -> None:
    """End a `run_interruptibly` task whose caller has gone."""
    cancelled = getattr(_thread, "cancelled", None)
    if cancelled is not None and cancelled.is_set():
        raise KeyboardInterrupt


def has_abandoned_work() -> bool:
    return not all(ended.is_set() for ended in _abandoned)


def stoppable(items: Iterable[T]) -> Iterator[T]:
    """For native code such as `list` or a write, which could not be stopped. A loop can be."""
    return chain.from_iterable(_batches(iter(items)))


def _batches(items: Iterator[T]) -> Iterator[Iterable[T]]:
    yield islice(items, _BATCH)  # a caller that wants only the first pays for no more
    while batch := tuple(islice(items, _BATCH)):
        stop_if_cancelled()
        yield batch


def run_interruptibly(task: Callable[[], T], stack: Stack = _USUAL, watched: bool = True) -> T:
    """Run `task` on another thread, so that Ctrl-C reaches the caller at once.

    Native code never looks at signals, and pyoxigraph swallows a KeyboardInterrupt that is
    raised inside a custom function. While it waits, the caller watches the process's memory.
    Work that is not `watched` ends only where it calls `stop_if_cancelled`.
    """
    inherited = getattr(_thread, "cancelled", None)
    cancelled, ended = inherited or threading.Event(), threading.Event()
    in_force = limits.current()
    usual = stacks.for_limits(in_force)
    frames = stack.frames + usual.frames
    stopper = Stopper()
    results: list[T] = []
    failures: list[BaseException] = []

    def work() -> None:
        _thread.cancelled = cancelled
        try:
            with stacks.more_frames(frames) if frames else nullcontext(), stopper:
                results.append(task())
        except BaseException as failure:
            _drop_locals(failure)
            failures.append(failure)

    watch = memory.Watch(in_force.process_memory_limit) if watched and not inherited else None
    try:
        _start(partial(copy_context().run, work), ended, stack.bytes + usual.bytes)
        while not ended.wait(_WATCH_SECONDS):
            if watch is not None:
                watch.check()
    except BaseException:
        cancelled.set()
        _abandoned[:] = [*(x for x in _abandoned if not x.is_set()), ended]
        if watched:
            stopper.stop_unless(ended)
        raise
    if failures:
        raise failures.pop()
    return results.pop()


def on_stack(stack: Stack, task: Callable[[], T]) -> T:
    """Run `task` on this thread, unless it needs more than the usual stack."""
    return run_interruptibly(task, stack) if any(stack) else task()


def _is_async(frame: FrameType) -> bool:
    """Clearing a suspended frame would end it, and this one belongs to a library's event loop."""
    return bool(frame.f_code.co_flags & (inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR))


def _drop_locals(failure: BaseException | None) -> None:
    """Oxigraph's iterators must be freed on their own thread, and a traceback would keep them."""
    cleared: set[FrameType] = set()
    while failure is not None:
        frame: FrameType | None
        for frame, _ in traceback.walk_tb(failure.__traceback__):
            # Its callers are in no traceback if it was caught. One that still runs is refused.
            with suppress(RuntimeError):
                while frame is not None and frame not in cleared and not _is_async(frame):
                    caller = frame.f_back
                    frame.clear()
                    cleared.add(frame)
                    frame = caller
        failure = failure.__context__


def as_guest(in_force: limits.Limits, task: Callable[[], T]) -> T:
    """For a call from a host's own query engine, which may make one for each of many rows.

    Another thread would cost more than an easy bound, so only the user's own limits get one.
    """
    return task() if in_force.are_usual else run_within(in_force, task)


def run_within(in_force: limits.Limits, task: Callable[[], T]) -> T:
    """`run_interruptibly` under some limits. Running out of room is a LimitError."""
    with in_force.in_force():
        try:
            return run_interruptibly(task)
        except MemoryError:
            raise Overflow("the system has no more memory") from None
        except RecursionError:
            raise limits.out_of_frames("something") from None
