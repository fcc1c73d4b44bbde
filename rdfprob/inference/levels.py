"""The probability that each node of a random graph is reached, all in one pass up and down.

Give each node a level in [0, ∞], and the source level 0. The levels at which no edge that is
present leads upwards form a compact convex set. Its Euler characteristic is 1, or 0 if it is empty,
and it has a point with a node at ∞ just when that node is not reached. The chance that no edge
leads upwards is a product over the edges, and integrals against the Euler characteristic obey
Fubini's theorem (Viro; Schapira). So nodes are summed out along a tree decomposition as in any
graphical model: a level that is already taken counts +1, and a gap between two levels counts -1.

A table has a cell for each weak order of its nodes. For 7 nodes that is 189,171 cells, where
their paths to one another can be in 9.5 million states. Every cell of every message is a
probability, but the sums cancel, so each result comes with a bound on its rounding error.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal, getcontext
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rdfprob.model import recording
from rdfprob.model.budget import Budget

Array = NDArray[Any]

_TOP = 15  # stands for ∞
_CALL_WORK = 40
_CACHED_CELLS = 20_000


class _Orders(NamedTuple):
    """The weak orders of some nodes. Those that differ only in the last node are adjacent."""

    levels: Array  # by node and cell: 0, then 1, 2, ... without a gap, or _TOP
    starts: Array  # for each order of the other nodes, its first cell
    in_gap: Array  # whether the last node has a level between 0 and ∞ to itself


class Marginals(NamedTuple):
    """By node, the probabilities that it is reached and that it is not, each within `error`."""

    weights: dict[int, tuple[Decimal, Decimal]]
    error: Decimal


class Levels:
    def __init__(
        self,
        bags: Mapping[int, set[int]],
        absent: Mapping[tuple[int | None, int], Decimal],
        budget: Budget,
        cell_work: float,
        precise: bool,
    ) -> None:
        """`absent` has the probability that each edge is missing. None is the source.

        If `precise`, the numbers are Decimals of the current context.
        """
        self._budget = budget
        self._cell_work = cell_work
        number: Callable[[Decimal], Any] = Decimal if precise else _long_double
        self._one = number(Decimal(1))
        self._absent = {edge: number(chance) for edge, chance in absent.items()}
        rank = {node: place for place, node in enumerate(bags)}
        # A bag's own node comes last, and all bags list their nodes in the same order.
        self._bags = {
            node: [*sorted(near, key=lambda x: -rank[x]), node] for node, near in bags.items()
        }
        self._children: dict[int, list[int]] = {node: [] for node in bags}
        for node, bag in self._bags.items():
            if len(bag) > 1:
                self._children[bag[-2]].append(node)
        self._orders = [_Orders(np.zeros((0, 1), np.uint16), np.zeros(0), np.zeros(0))]
        for _ in range(max(map(len, self._bags.values()))):
            self._spend(4 * self._orders[-1].levels.size)
            self._orders.append(_with_one_more(self._orders[-1].levels))
        self._indexes: dict[tuple[int, tuple[int, ...]], Array] = {}
        self._up: dict[int, Array] = {}
        self._unit = Decimal(1).scaleb(1 - getcontext().prec) if precise else _LONG_UNIT

    def marginals(self, given: Mapping[int, bool]) -> Marginals:
        """Jointly with whether the `given` nodes are reached. The graph must be connected."""
        for node, bag in recording.tracked(self._bags.items(), "bags"):
            table = self._times(self._own(node, given), node, self._children[node])
            self._up[node] = self._sum_out(table, len(bag), len(bag) - 1)
        down: dict[int, Array] = {}
        weights = {}
        exposure, steps = Decimal(0), 0
        for node, bag in recording.tracked(reversed(self._bags.items()), "bags", len(self._bags)):
            size, children = len(bag), self._children[node]
            table = self._own(node, given)
            if size > 1:
                table = table * down.pop(node)[self._index(size, tuple(range(size - 1)))]
            for child, others in self._all_but_one(table, node, children):
                places = self._places(node, child)
                moved = np.empty_like(others)
                rest = (place for place in range(size) if place not in places)
                moved[self._index(size, (*places, *rest))] = others
                down[child] = self._sum_out(moved, size, len(places))
            table = self._times(table, node, children)
            at_top = self._orders[size].levels[-1] == _TOP
            reached, missed = (
                _decimal(self._sum_out(np.where(cells, table, self._one * 0), size, 0)[0])
                for cells in (~at_top, at_top)
            )
            weights[node] = reached, missed
            # To first order, rounding in a cell moves a result by at most that share of the cell.
            roundings = 2 * size + len(children) + (size + 1) ** 2
            exposure += roundings * _decimal(np.abs(table).sum())
            steps += roundings * len(table)
        # No cell is off by more than `steps` units, which bounds the terms of higher order.
        return Marginals(weights, self._unit * (exposure + self._unit * steps * steps))

    def _spend(self, cells: int) -> None:
        self._budget.spend(_CALL_WORK + int(cells * self._cell_work))

    def _own(self, node: int, given: Mapping[int, bool]) -> Array:
        """The chance that no edge between the node and the rest of its bag leads upwards."""
        bag = self._bags[node]
        levels = self._orders[len(bag)].levels
        own, one = levels[-1], self._one
        self._spend(len(own))
        table: Array = np.array([one, self._absent.get((None, node), one)])[np.minimum(own, 1)]
        for other, level in zip(bag[:-1], levels, strict=False):
            inward, outward = self._absent.get((other, node)), self._absent.get((node, other))
            if inward is not None or outward is not None:
                self._spend(len(own))
                chances = np.array([one if x is None else x for x in (None, inward, outward)])
                table *= chances[(level < own) + 2 * (level > own).astype(np.uint8)]
        if node in given:
            table[(own == _TOP) == given[node]] = one * 0
        return table

    def _places(self, node: int, child: int) -> tuple[int, ...]:
        return tuple(map(self._bags[node].index, self._bags[child][:-1]))

    def _times(self, table: Array, node: int, children: Sequence[int]) -> Array:
        for child in children:
            self._spend(len(table))
            index = self._index(len(self._bags[node]), self._places(node, child))
            table = table * self._up[child][index]
        return table

    def _all_but_one(
        self, table: Array, node: int, children: Sequence[int]
    ) -> Iterator[tuple[int, Array]]:
        """For each child, the table times the messages of the others. A message may hold zeros."""
        if len(children) == 1:
            yield children[0], table
        elif children:
            left, right = children[: len(children) // 2], children[len(children) // 2 :]
            yield from self._all_but_one(self._times(table, node, right), node, left)
            yield from self._all_but_one(self._times(table, node, left), node, right)

    def _sum_out(self, table: Array, size: int, kept: int) -> Array:
        for orders in self._orders[size:kept:-1]:
            self._spend(len(table))
            table = np.add.reduceat(np.where(orders.in_gap, -table, table), orders.starts)
        return table

    def _index(self, size: int, places: tuple[int, ...]) -> Array:
        """For each order of `size` nodes, the cell of the order that it gives some of them."""
        index = self._indexes.get((size, places))
        if index is None:
            levels = self._orders[size].levels
            index = np.zeros(levels.shape[1], np.int32)
            taken = np.full(len(index), 1 | 1 << _TOP, np.uint16)
            for orders, place in zip(self._orders[1:], places, strict=False):
                self._budget.spend(_CALL_WORK + len(index) // 16)
                bit = np.uint16(1) << levels[place]
                below = np.bitwise_count(taken & (bit - 1))
                index = orders.starts[index] + (2 * below - (taken & bit == 0))
                taken |= bit
            if len(index) <= _CACHED_CELLS:
                self._indexes[size, places] = index
        return index


def _with_one_more(levels: Array) -> _Orders:
    """The new node takes level 0, the gap above it, level 1, and so on up to ∞."""
    between = np.where(levels == _TOP, 0, levels).max(axis=0, initial=0).astype(np.int32)
    counts = 2 * between + 3
    starts = (np.cumsum(counts) - counts).astype(np.int32)
    position = np.arange(counts.sum(), dtype=np.int32) - np.repeat(starts, counts)
    in_gap = position % 2 == 1
    own = np.where(position == np.repeat(counts - 1, counts), _TOP, (position + 1) // 2)
    longer = np.vstack((np.repeat(levels, counts, axis=1), own.astype(np.uint16)))
    for level in longer[:-1]:
        level += in_gap & (level >= longer[-1]) & (level != _TOP)
    return _Orders(longer, starts, in_gap)


def _long_double(value: Decimal) -> Any:
    return np.longdouble(f"{value:.80f}")


def _decimal(value: Any) -> Decimal:
    if isinstance(value, Decimal):
        return value
    numerator, denominator = value.as_integer_ratio()
    return Decimal(numerator) / Decimal(denominator)


# Twice the largest relative error of one operation. On some machines it is that of a float.
_LONG_UNIT = Decimal(float(np.finfo(np.longdouble).eps))
