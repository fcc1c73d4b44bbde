"""What happens at each variable of a pass across a circuit.

A gate has a *slot*, one bit of state, from its first input to its last. The bit is set once an
input has been false. The first slots are those of the watched literals, which are never given up.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rdfprob.inference.problem import Core


class Completion(NamedTuple):
    """A node whose value is now known, and what follows from it."""

    slot: int | None  # None for the variable of the step
    if_true: int  # the bits to set
    if_false: int
    required: tuple[bool, ...]


Step = tuple[Completion, ...]


class Schedule:
    def __init__(self, core: Core, watched: Sequence[int]) -> None:
        self._core = core
        self._watched = watched
        self.slots = len(watched)  # that the steps so far have needed

    def __iter__(self) -> Iterator[Step]:
        # A watched literal is the input of a gate that never completes, numbered below 1.
        users: dict[int, list[tuple[int, bool]]] = defaultdict(list)
        waiting = {gate: len(inputs) for gate, inputs in self._core.gates.items()}
        slots = {-place: place for place in range(len(self._watched))}
        watchers = ((-place, (literal,)) for place, literal in enumerate(self._watched))
        for gate, inputs in (*self._core.gates.items(), *watchers):
            for literal in inputs:
                users[abs(literal)].append((gate, literal > 0))
        required: dict[int, tuple[bool, ...]] = {}
        for literal in dict.fromkeys(self._core.problem.constraints):
            required[abs(literal)] = (*required.get(abs(literal), ()), literal > 0)
        spare: list[int] = []
        for variable in self._core.variables:
            step, ready = [], [variable]
            while ready:
                node = ready.pop()
                slot = slots.pop(node, None)
                if slot is not None:
                    heapq.heappush(spare, slot)
                marks = [0, 0]
                for gate, positive in users.get(node, ()):
                    if gate not in slots:
                        slots[gate] = heapq.heappop(spare) if spare else self.slots
                        self.slots += slots[gate] == self.slots
                    marks[positive] |= 1 << slots[gate]
                    if gate > 0:
                        waiting[gate] -= 1
                        if not waiting[gate]:
                            ready.append(gate)
                step.append(Completion(slot, marks[0], marks[1], required.get(node, ())))
            yield tuple(step)
