"""Ordered binary decision diagrams with complement edges.

One operation on two diagrams can take minutes without making a node, and the libraries with wheels
cannot be stopped inside one. These can, at a reproducible step, and they resume where they were.
A diagram is a node's number, negated for its complement, like a circuit's literal.
"""

import math
from collections.abc import Callable, Container, Iterable
from typing import TypeVar

from rdfprob.inference.circuit import FALSE, TRUE
from rdfprob.model.budget import Budget, Exhausted
from rdfprob.model.limits import advice

T = TypeVar("T")

_BOTTOM = 1 << 60
_STEP_WORK = 15
_STEP_BYTES = 400
_CHECK_EVERY = 512


class TooLarge(Exhausted):
    """The diagrams used up their allowance of steps, or their memory."""

    def __init__(self) -> None:
        super().__init__(f"the search does not fit; {advice('memory_limit')}")


class Diagrams:
    def __init__(self, budget: Budget, allowance: float = math.inf) -> None:
        self.budget = budget
        self._nodes: list[tuple[int, int, int]] = [(_BOTTOM, TRUE, TRUE)] * 2
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._conjunctions: dict[tuple[int, int], int] = {}
        self.allowance = allowance
        self.most_steps = budget.bytes / 2 / _STEP_BYTES

    def level(self, diagram: int) -> int:
        """Level 0 is the top."""
        return self._nodes[abs(diagram)][0]

    def branches(self, diagram: int) -> tuple[int, int]:
        """The diagram with its top variable true, and false."""
        _, high, low = self._nodes[abs(diagram)]
        return (high, low) if diagram > 0 else (-high, -low)

    def node(self, level: int, high: int = TRUE, low: int = FALSE) -> int:
        if high == low:
            return high
        key = (level, high, low) if high > 0 else (level, -high, -low)
        number = self._numbers.get(key)
        if number is None:
            number = self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
        return number if high > 0 else -number

    def both(self, first: int, second: int) -> int:
        nodes, known, node = self._nodes, self._conjunctions, self.node
        results: list[int] = []
        # A task with a level is waiting for the results of its two branches.
        tasks = [(first, second, -1)]
        while tasks:
            f, g, level = tasks.pop()
            if level >= 0:
                low = results.pop()
                results[-1] = known[f, g] = node(level, results[-1], low)
                if not len(known) % _CHECK_EVERY:
                    self.budget.spend(_CHECK_EVERY * _STEP_WORK)
                    if len(known) > min(self.allowance, self.most_steps):
                        raise TooLarge
                continue
            if f > g:
                f, g = g, f
            if f == FALSE or g == FALSE or f == -g:
                results.append(FALSE)
            elif f in (TRUE, g):
                results.append(g)
            elif g == TRUE:
                results.append(f)
            elif found := known.get((f, g)):
                results.append(found)
            else:
                level, f_high, f_low = nodes[abs(f)]
                other, g_high, g_low = nodes[abs(g)]
                if other < level:
                    f_high = f_low = f
                elif f < 0:
                    f_high, f_low = -f_high, -f_low
                if level < other:
                    g_high = g_low = g
                else:
                    level = other
                    if g < 0:
                        g_high, g_low = -g_high, -g_low
                tasks += ((f, g, level), (f_low, g_low, -1), (f_high, g_high, -1))
        return results[0]

    def either(self, first: int, second: int) -> int:
        return -self.both(-first, -second)

    def same(self, first: int, second: int) -> int:
        return self.both(self.either(-first, second), self.either(first, -second))

    def all_of(self, diagrams: Iterable[int]) -> int:
        """Joins neighbours in rounds, since joining one by one is quadratic on a chain."""
        parts = list(diagrams)
        if len(parts) > 2:
            parts.sort(key=self.level)
        while len(parts) > 1:
            joined = list(map(self.both, parts[::2], parts[1::2]))
            parts = joined + parts[2 * len(joined) :]
        return parts[0] if parts else TRUE

    def any_of(self, diagrams: Iterable[int]) -> int:
        return -self.all_of([-diagram for diagram in diagrams])

    def fold(self, root: int, values: dict[int, T], combine: Callable[[int, T, T], T]) -> T:
        """Bottom up, by `combine(level, if true, if false)`. `values` starts with the constants."""
        stack = [root]
        while stack:
            diagram = stack[-1]
            if diagram in values:
                stack.pop()
                continue
            high, low = self.branches(diagram)
            if high in values and low in values:
                values[stack.pop()] = combine(self.level(diagram), values[high], values[low])
                if not len(values) % _CHECK_EVERY:
                    self.budget.spend(_CHECK_EVERY * _STEP_WORK)
            else:
                stack += (high, low)
        return values[root]

    def exists(self, diagram: int, levels: Container[int]) -> int:
        def combine(level: int, high: int, low: int) -> int:
            return self.either(high, low) if level in levels else self.node(level, high, low)

        return self.fold(diagram, {TRUE: TRUE, FALSE: FALSE}, combine) if levels else diagram
