"""Minimal conflicts, by Junker's QuickXplain."""

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def minimal(items: Sequence[T], fails: Callable[[list[T]], bool]) -> list[T]:
    """A minimal subset that fails, as all the items do. Early items are preferred."""

    def narrow(given: list[T], grew: bool, candidates: list[T]) -> list[T]:
        if grew and fails(given):
            return []
        if len(candidates) < 2:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        late = narrow(given + first, True, second)
        return narrow(given + late, bool(late), first) + late

    return narrow([], True, list(items))
