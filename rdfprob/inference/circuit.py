"""Boolean circuits of AND gates and negated wires, shared between all goals.

A literal is a node's number, negated for its complement. A gate's number is higher than those of
its inputs. A *chance* variable is true with a fixed probability, independently of all others. A
*free* variable is set by whoever picks the world, in full knowledge of the chance variables.
"""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from rdfprob.model.graphs import reachable

TRUE, FALSE = 1, -1
CHANCE, FREE = 1, 2

# Exact for the products that people check by hand, and free of underflow.
PRECISE = Context(prec=400, Emin=MIN_EMIN, Emax=MAX_EMAX)

_SAMPLES = 30
_ALL_SAMPLES = (1 << _SAMPLES) - 1


@dataclass(frozen=True, eq=False)
class Cycle:
    """Linear equations that have been solved. Their graph says more than the gates do."""

    # The literal under which one unknown, or None for nothing, suffices for another.
    terms: dict[tuple[int | None, int], int]
    values: dict[int, int]
    first_gate: int

    def solves(self, value: int) -> bool:
        """Whether the value was made here. An older one may also be among the terms."""
        return abs(value) >= self.first_gate


class Circuit:
    def __init__(self) -> None:
        self.inputs: list[tuple[int, ...]] = [(), ()]
        # Which of CHANCE and FREE occur below each node.
        self.kinds: list[int] = [0, 0]
        self.probability: dict[int, Decimal] = {}
        # What must hold wherever a free variable is used: that its guess is an answer set.
        self.provisos: dict[int, int] = {}
        # The cycle that made a gate as the value of an unknown.
        self.cycles: dict[int, Cycle] = {}
        self._samples: list[int] = [0, _ALL_SAMPLES]
        self._gates: dict[tuple[int, ...], int] = {}
        # The first pick of the alternative that each pick belongs to.
        self._alternatives: dict[int, int] = {}
        self._random = random.Random(0).getrandbits

    def _variable(self, kind: int) -> int:
        self.inputs.append(())
        self.kinds.append(kind)
        # The first sample makes every variable true and the second every variable false.
        self._samples.append(self._random(_SAMPLES) & ~2 | 1)
        return len(self.inputs) - 1

    def free(self) -> int:
        return self._variable(FREE)

    def chance(self, probability: Decimal) -> int:
        if not 0 < probability < 1:
            return TRUE if probability else FALSE
        variable = self._variable(CHANCE)
        self.probability[variable] = probability
        return variable

    def alternative(self, probabilities: Sequence[Decimal]) -> list[int]:
        """A literal for each exclusive choice: its own coin comes up, and no earlier one did."""
        picks, none_yet, left = [], TRUE, Decimal(1)
        for probability in probabilities:
            if probability >= left:
                coin = TRUE if probability else FALSE
            else:
                coin = self.chance(PRECISE.divide(probability, left))
            picks.append(self.all_of((none_yet, coin)))
            none_yet = self.all_of((none_yet, -coin))
            left = PRECISE.subtract(left, probability)
        possible = [pick for pick in picks if abs(pick) != TRUE]
        if len(possible) > 1:
            self._alternatives.update(dict.fromkeys(possible, possible[0]))
        return picks

    @property
    def has_alternatives(self) -> bool:
        return bool(self._alternatives)

    def all_of(self, literals: Iterable[int]) -> int:
        unique = set(literals)
        unique.discard(TRUE)
        if len(unique) < 2:
            return unique.pop() if unique else TRUE
        if FALSE in unique:
            return FALSE
        key = tuple(sorted(unique))
        gate = self._gates.get(key)
        if gate is None:
            kinds, samples = 0, _ALL_SAMPLES
            for literal in key:
                if literal > 0:
                    kinds |= self.kinds[literal]
                    samples &= self._samples[literal]
                elif -literal in unique:
                    return FALSE
                else:
                    kinds |= self.kinds[-literal]
                    samples &= ~self._samples[-literal]
            if not samples and self._are_exclusive(key):
                return FALSE
            gate = self._gates[key] = len(self.inputs)
            self.inputs.append(key)
            self.kinds.append(kinds)
            self._samples.append(samples)
        return gate

    def _are_exclusive(self, literals: Sequence[int]) -> bool:
        groups = [self._alternatives[x] for x in literals if x in self._alternatives]
        return len(set(groups)) < len(groups)

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of([-literal for literal in literals])

    def branch(self, test: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        return self.any_of((self.all_of((test, then)), self.all_of((-test, otherwise))))

    def same(self, left: int, right: int) -> int:
        return self.branch(left, right, -right)

    def holds_in_a_sample(self, literals: Iterable[int]) -> bool:
        """Whether one of a few fixed assignments shows that the literals can hold together."""
        samples = _ALL_SAMPLES
        for literal in literals:
            samples &= self._samples[literal] if literal > 0 else ~self._samples[-literal]
        return samples != 0

    def holds_when_all_true(self, literal: int) -> bool:
        return self._samples[abs(literal)] & 1 == (literal > 0)

    def cone(self, literals: Iterable[int]) -> list[int]:
        """The nodes that the literals depend on, inputs first."""
        inputs = self.inputs
        nodes = reachable(map(abs, literals), lambda node: map(abs, inputs[node]))
        nodes.pop(TRUE, None)
        return sorted(nodes)

    def conjuncts(self, literal: int) -> list[int]:
        """The smallest parts whose conjunction is the literal."""
        inputs = self.inputs
        parts = reachable([literal], lambda part: inputs[part] if part > 0 else ())
        return [part for part in parts if part != TRUE and (part < 0 or not inputs[part])]
