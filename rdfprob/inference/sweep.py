"""Dynamic programming across a circuit, variable by variable, on numpy arrays.

A *row* has one bit for each gate that has seen some of its inputs, set if one of them was false.
A *group* stands for the partial total choices that leave the same rows open to whoever picks the
world; without free variables it has one row. Equal groups are merged. When there are more rows
than the beam allows, the least probable groups are given up as unexplored. That is the anytime
algorithm of Calì et al. (Section 7), on partial choices instead of total ones.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rdfprob.inference.circuit import FALSE, TRUE
from rdfprob.inference.problem import Core, Number, Outcomes
from rdfprob.inference.schedule import Completion, Schedule
from rdfprob.model import recording
from rdfprob.model.budget import Budget

Array = NDArray[Any]


class _Completion(NamedTuple):
    slot: int | None
    marks: list[tuple[int, np.uint64, np.uint64]]  # word, bits to set if true, bits if false
    required: tuple[bool, ...]


def _in_words(completion: Completion) -> _Completion:
    slot, if_true, if_false, required = completion
    marks, left = [], if_true | if_false
    while left:
        shift = (left.bit_length() - 1) & ~63
        bits = ((x & left) >> shift for x in (if_true, if_false))
        marks.append((shift // 64, np.uint64(next(bits)), np.uint64(next(bits))))
        left &= (1 << shift) - 1
    return _Completion(slot, marks, required)


class Sweep:
    def __init__(self, core: Core, watched: Sequence[int]) -> None:
        self._core = core
        self._watched = watched
        self._guessing = len(core.weights) < len(core.variables)
        schedule = Schedule(core, watched)
        self._steps = [list(map(_in_words, step)) for step in schedule]
        self._slots = schedule.slots
        self.row_bytes = 64 * (self._slots // 64 + 4)  # with the copies that sorting makes

    def run(self, beam: int, budget: Budget) -> Outcomes:
        core = self._core
        zero = core.one * 0
        if FALSE in core.problem.constraints:
            return Outcomes({frozenset(): core.one}, zero)
        rows: Array = np.zeros(((self._slots + 63) // 64, 1), np.uint64)
        groups: Array = np.zeros(1, np.int64)
        mass: Array = np.array([core.one])
        no_world = unexplored = zero
        for variable, step in zip(
            recording.tracked(core.variables, "variables"), self._steps, strict=True
        ):
            count = len(groups)
            if not count:
                break
            budget.spend(1000 + 2 * count * (len(rows) + self._guessing * 4))
            rows = np.concatenate((rows, rows), axis=1)
            if variable in core.weights:
                p, q = core.weights[variable]
                groups = np.concatenate((groups, groups + len(mass)))
                mass = np.concatenate((mass * p, mass * q))
            else:
                groups = np.concatenate((groups, groups))
            alive = _propagate(rows, step, np.arange(2 * count) < count)
            if alive is not None:
                keep = np.bincount(groups[alive], minlength=len(mass)) > 0
                no_world += mass[~keep].sum()
                rows, groups, mass = _select(rows[:, alive], groups[alive], mass, keep)
            if len(groups):
                merge = _merge_groups if self._guessing else _merge_rows
                rows, groups, mass = merge(rows, groups, mass)
            if len(groups) > beam:
                order = np.argsort(-mass, kind="stable")
                keep = np.zeros(len(mass), bool)
                keep[order[np.cumsum(np.bincount(groups)[order]) <= beam]] = True
                # What was given up must show, even if its probability underflowed.
                unexplored += mass[~keep].sum() or type(zero)("1e-300")
                rows, groups, mass = _select(rows, groups, mass, keep)
        return Outcomes(self._read(rows, groups, mass) | {frozenset(): no_world}, unexplored)

    def _read(
        self, rows: Array, groups: Array, mass: Array
    ) -> dict[frozenset[tuple[bool, ...]], Number]:
        found: list[set[tuple[bool, ...]]] = [set() for _ in mass]
        for group, row in zip(groups.tolist(), rows.T.tolist(), strict=True):
            found[group].add(
                tuple(
                    literal == TRUE if abs(literal) == TRUE else not row[i // 64] >> i % 64 & 1
                    for i, literal in enumerate(self._watched)
                )
            )
        return dict(zip(map(frozenset, found), mass.tolist(), strict=True))


def _propagate(rows: Array, step: list[_Completion], variable: Array) -> Array | None:
    """Feed a variable's values through the gates. Returns the rows that break no constraint."""
    alive = None
    for slot, marks, required in step:
        value = variable
        if slot is not None:
            bit = np.uint64(1 << slot % 64)
            value = rows[slot // 64] & bit == 0
            rows[slot // 64] &= ~bit
        for word, if_true, if_false in marks:
            rows[word] |= np.where(value, if_true, if_false)
        for truth in required:
            alive = value == truth if alive is None else alive & (value == truth)
    return alive


def _select(rows: Array, groups: Array, mass: Array, keep: Array) -> tuple[Array, Array, Array]:
    kept = keep[groups]
    return rows[:, kept], (np.cumsum(keep) - 1)[groups[kept]], mass[keep]


def _sorted_runs(keys: Array) -> tuple[Array, Array]:
    """An order of the columns, by the last line first, and where each run of equals starts."""
    order = np.argsort(keys[0], kind="stable") if len(keys) == 1 else np.lexsort(keys)
    keys = keys[:, order]
    return order, np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))


def _merge_rows(rows: Array, _: Array, mass: Array) -> tuple[Array, Array, Array]:
    order, starts = _sorted_runs(rows)
    return rows[:, order[starts]], np.arange(len(starts)), np.add.reduceat(mass[order], starts)


def _merge_groups(rows: Array, groups: Array, mass: Array) -> tuple[Array, Array, Array]:
    order, starts = _sorted_runs(np.vstack((rows, groups.astype(np.uint64))))
    rows, groups = rows[:, order[starts]], groups[order[starts]]
    text = np.ascontiguousarray(rows.T).tobytes()
    ends = (np.cumsum(np.bincount(groups)) * 8 * len(rows)).tolist()
    firsts: dict[bytes, int] = {}
    twins = np.array(
        [
            firsts.setdefault(text[start:end], group)
            for group, (start, end) in enumerate(zip([0, *ends], ends, strict=False))
        ]
    )
    merged = mass * 0
    np.add.at(merged, twins, mass)
    return _select(rows, groups, merged, twins == np.arange(len(mass)))
