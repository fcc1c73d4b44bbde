"""Picks the switched worlds in which to trace a goal.

Reasoning by cases can be far harder with every statement in doubt than it was for the bounds.
So pinned worlds get a short turn first, and the others are made only if those fall short.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TypeVar

from rdfprob.engine.worlds import Worlds
from rdfprob.explanations.switched import Switched
from rdfprob.model import options
from rdfprob.model.budget import TurnOver, turn
from rdfprob.model.errors import LimitError, UnsupportedError
from rdfprob.model.events import Event

T = TypeVar("T")
_PINNED_TURNS = 4


class Tracer:
    def __init__(self, plain: Worlds, *asked: Event) -> None:
        self._plain, self._asked = plain, asked
        self._pins = bool(plain.program.procedures)
        self._failure: LimitError | UnsupportedError | None = None

    @cached_property
    def _pinned(self) -> Switched:
        return Switched(self._plain, self._asked, is_pinned=True)

    @cached_property
    def _unpinned(self) -> Switched:
        if self._failure is None:
            try:
                return Switched(self._plain, self._asked, is_pinned=False)
            except (LimitError, UnsupportedError) as error:
                self._failure = error
        raise self._failure

    def trace(self, read: Callable[[Switched], T], is_whole: Callable[[T], bool]) -> T:
        """What is not whole is given only if nothing better is found."""
        partial = None
        if self._pins:
            work = _PINNED_TURNS * options.TUNING.first_turn
            budget = self._plain.knowledge.options.budget()
            with suppress(TurnOver, LimitError, UnsupportedError), turn(work, budget):
                partial = read(self._pinned)
        if partial is None:
            self._pins = False
            return read(self._unpinned)
        if not is_whole(partial):
            with suppress(LimitError, UnsupportedError):
                return read(self._unpinned)
        return partial
