"""Which constraints and beliefs can move a goal.

Given the total choice, parts that share no free variable pick their worlds independently, so only
the parts that share one with the goal matter. Conditioning also changes the probabilities of the
total choices, so there shared chance variables count too.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from rdfprob.inference.circuit import CHANCE, FREE, Circuit
from rdfprob.inference.problem import Interval, Problem
from rdfprob.model.graphs import reachable


@dataclass(eq=False)
class Part:
    constraints: list[int] = field(default_factory=list)
    beliefs: list[Interval] = field(default_factory=list)


class _Partition:
    """Constraints and beliefs, in parts that share no variable of the given kinds."""

    def __init__(self, circuit: Circuit, whole: Part, kinds: int) -> None:
        self._circuit = circuit
        self._kinds = kinds
        roots = [*whole.constraints, *(belief.literal for belief in whole.beliefs)]
        neighbours: dict[int, list[int]] = defaultdict(list)
        for node in self.below(roots):
            for other in self._inputs(node):
                neighbours[node].append(other)
                neighbours[other].append(node)
        self._part_of: dict[int, Part] = {}
        self.parts: list[Part] = []
        for node in map(abs, roots):
            if node not in self._part_of:
                self.parts.append(Part())
                linked = reachable([node], neighbours.__getitem__)
                self._part_of.update(dict.fromkeys(linked, self.parts[-1]))
        for literal in whole.constraints:
            self._part_of[abs(literal)].constraints.append(literal)
        for belief in whole.beliefs:
            self._part_of[abs(belief.literal)].beliefs.append(belief)

    def _inputs(self, node: int) -> list[int]:
        circuit = self._circuit
        inputs = (circuit.provisos[node],) if node in circuit.provisos else circuit.inputs[node]
        return [x for x in map(abs, inputs) if circuit.kinds[x] & self._kinds]

    def below(self, literals: Iterable[int]) -> dict[int, None]:
        roots = (x for x in map(abs, literals) if self._circuit.kinds[x] & self._kinds)
        return reachable(roots, self._inputs)

    def touching(self, literals: Iterable[int]) -> list[Part]:
        if not self.parts:
            return []
        parts = (self._part_of.get(node) for node in self.below(literals))
        return [part for part in dict.fromkeys(parts) if part is not None]


class Relevance:
    def __init__(
        self,
        circuit: Circuit,
        constraints: Sequence[int],
        beliefs: Sequence[Interval],
        conditioning: bool,
    ) -> None:
        self._circuit = circuit
        conjuncts = circuit.conjuncts(circuit.all_of(constraints))
        self.whole = Part(conjuncts, [b for b in beliefs if b.lower > 0 or b.upper < 1])
        self.conditioning = conditioning
        self._by_freedom = _Partition(circuit, self.whole, FREE)
        self._by_anything = None
        if conditioning and conjuncts:
            self._by_anything = _Partition(circuit, self.whole, FREE | CHANCE)

    @property
    def parts(self) -> list[Part]:
        """The parts that pick their worlds independently."""
        return self._by_freedom.parts

    @property
    def rules_out_nothing(self) -> bool:
        """Whether every assignment to the variables is part of some model."""
        return self._by_anything is None and not self.parts

    def is_unconstrained(self, literal: int) -> bool:
        """Whether the literal's probability is just that of its chance variables."""
        return self._by_anything is None and not self._circuit.kinds[abs(literal)] & FREE

    def for_goal(self, goal: int, evidence: int) -> Problem:
        return self.for_parts(self._by_freedom.touching((goal, evidence)), goal, evidence)

    def for_parts(self, parts: Sequence[Part], goal: int = 1, evidence: int = 1) -> Problem:
        beliefs = [belief for part in parts for belief in part.beliefs]
        constraints = [literal for part in parts for literal in part.constraints]
        roots = [goal, evidence, *(belief.literal for belief in beliefs)]
        if self._by_anything is not None:
            for part in self._by_anything.touching(roots + constraints):
                constraints += part.constraints
        constraints += self.provisos(roots + constraints)
        return Problem(goal, evidence, list(dict.fromkeys(constraints)), beliefs)

    def independent_problems(self) -> list[Problem]:
        """Under conditioning, the constraints in parts that share no variable at all."""
        parts = self._by_anything.parts if self._by_anything else []
        return [Problem(constraints=[*x.constraints, *self.provisos(x.constraints)]) for x in parts]

    def provisos(self, literals: Iterable[int]) -> list[int]:
        """What makes the guesses below the literals answer sets."""
        circuit = self._circuit
        if not circuit.provisos:
            return []
        nodes = self._by_freedom.below(literals)
        found = dict.fromkeys(circuit.provisos[x] for x in nodes if x in circuit.provisos)
        return [part for proviso in found for part in circuit.conjuncts(proviso)]
