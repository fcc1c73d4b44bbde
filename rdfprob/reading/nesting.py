"""Reads structures that are made of RDF nodes, and so may be deep, cyclic or shared."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from rdfprob.model import limits
from rdfprob.model.errors import LimitError
from rdfprob.model.interruption import stop_if_cancelled

T = TypeVar("T")


class Nesting(Generic[T]):
    """Later stages see trees, so a node that is used twice on each level doubles their work."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        # Each with the number of parts that it has as a tree.
        self._open: dict[Any, int] = {}
        self._done: dict[Any, tuple[T, int]] = {}

    def is_open(self, node: Any) -> bool:
        return node in self._open

    def once(self, node: Any, read: Callable[[Any], T]) -> T:
        if node not in self._done:
            self._done[node] = self._read(node, read)
        found, parts = self._done[node]
        if self._open:
            self._open[next(reversed(self._open))] += parts
        return found

    def _read(self, node: Any, read: Callable[[Any], T]) -> tuple[T, int]:
        stop_if_cancelled()
        in_force = limits.current()
        if len(self._open) >= in_force.nesting_limit:
            raise LimitError(f"{self._kind} is {limits.too_deep()}")
        self._open[node] = 1
        try:
            found = read(node)
        finally:
            parts = self._open.pop(node)
        if parts > in_force.ground_limit:
            raise LimitError(
                f"{self._kind} has more than {in_force.ground_limit:,} parts when the shared ones "
                f"are written out; {limits.advice('ground_limit')}"
            )
        return found, parts
