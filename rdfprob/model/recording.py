"""What the stages do, for `--stats` and the progress bar.

Unless a `Recording` is on, each call here is one look-up. That is cheap enough for once per
answer, but not for once per gate or ground rule.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import Literal, ParamSpec, TypeVar, get_args

P = ParamSpec("P")
T = TypeVar("T")

Stage = Literal[
    "loading",
    "reading",
    "translating",
    "closing",
    "grounding",
    "cases",
    "consistency",
    "circuit",
    "counting",
    "conditionals",
    "query",
    "splitting",
    "workers",
]
STAGES: tuple[Stage, ...] = get_args(Stage)


@dataclass
class Figures:
    seconds: float = 0  # without those of the stages that it called
    sizes: Counter[str] = field(default_factory=Counter)
    routes: Counter[str] = field(default_factory=Counter)


@dataclass
class Progress:
    unit: str
    total: int | None
    done: int = 0


class Recording:
    """One thread at a time may write to it. Another may read `stages` and `loops` meanwhile."""

    def __init__(self) -> None:
        self.figures: dict[Stage, Figures] = defaultdict(Figures)
        # What is under way, outermost first.
        self.stages: list[Stage] = []
        self.loops: list[Progress] = []
        self._since = 0.0

    def enter(self, name: Stage) -> None:
        self._charge()
        self.stages.append(name)

    def leave(self) -> None:
        self._charge()
        self.stages.pop()

    def _charge(self) -> None:
        now = time.perf_counter()
        if self.stages:
            self.figures[self.stages[-1]].seconds += now - self._since
        self._since = now


_current: ContextVar[Recording | None] = ContextVar("recording", default=None)
_OFF = nullcontext()


@contextmanager
def recorded() -> Iterator[Recording]:
    """Records this thread, and the threads that `run_interruptibly` starts for it."""
    token = _current.set(recording := Recording())
    try:
        yield recording
    finally:
        _current.reset(token)


def stage(name: Stage) -> AbstractContextManager[None]:
    """Charges a block's time to a stage. The block must not yield, or its caller's time counts."""
    recording = _current.get()
    return _OFF if recording is None else _inside(recording, name)


@contextmanager
def _inside(recording: Recording, name: Stage) -> Iterator[None]:
    recording.enter(name)
    try:
        yield
    finally:
        recording.leave()


def staged(name: Stage) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """`stage` for a whole function, which must not be a generator."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        @wraps(function)
        def call(*args: P.args, **keywords: P.kwargs) -> T:
            recording = _current.get()
            if recording is None:
                return function(*args, **keywords)
            recording.enter(name)
            try:
                return function(*args, **keywords)
            finally:
                recording.leave()

        return call

    return decorate


def size(name: Stage, what: str, amount: int = 1) -> None:
    """Adds to one of a stage's sizes, which is named in the plural."""
    if (recording := _current.get()) is not None:
        recording.figures[name].sizes[what] += amount


def route(name: Stage, way: str, times: int = 1) -> None:
    """Notes that a stage did a piece of its work in a certain way."""
    if (recording := _current.get()) is not None:
        recording.figures[name].routes[way] += times


def tracked(items: Iterable[T], unit: str, total: int | None = None) -> Iterable[T]:
    """The items, with the loop over them shown as progress."""
    recording = _current.get()
    if recording is None:
        return items
    if isinstance(items, Collection):
        total = len(items)
    return items if total == 1 else _counted(recording, items, Progress(unit, total))


def _counted(recording: Recording, items: Iterable[T], progress: Progress) -> Iterator[T]:
    recording.loops = [*recording.loops, progress]
    try:
        for item in items:
            yield item
            progress.done += 1
    finally:
        del items  # a traceback would keep them, and Oxigraph's must be dropped on their thread
        # A loop that was left early ends only when it is collected, so it may not be the last.
        recording.loops = [other for other in recording.loops if other is not progress]
