"""The bounds of lineages: in closed form if there is one, and else as goals for the engine."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

from rdfprob.answers.lineage import Lineage
from rdfprob.engine.anytime import estimate
from rdfprob.engine.snapshot import Snapshot
from rdfprob.engine.worlds import Worlds
from rdfprob.inference.circuit import CHANCE, FALSE, FREE, TRUE
from rdfprob.inference.envelopes import (
    MIXED,
    RISING,
    SURE,
    UNKNOWN,
    Envelope,
    Envelopes,
    Variables,
)
from rdfprob.inference.estimates import Estimate, exact_ends
from rdfprob.inference.program import FACT, Body
from rdfprob.model import events, recording
from rdfprob.model.budget import Exhausted
from rdfprob.model.events import ALWAYS, Event
from rdfprob.model.graphs import reachable
from rdfprob.model.interruption import stoppable
from rdfprob.model.rules import AGGREGATE
from rdfprob.model.terms import SAME, Atom, Pattern, Predicate

# Like an aggregate it is computed from other atoms, so the engine reads it from its table alone.
_GOAL = Predicate(AGGREGATE, "a row is an answer", 0)
# Covers the rounding in a ceiling and in the bound that it is compared with.
_MARGIN, _TINY = 1 + 1e-9, 1e-300


class Counter:
    def __init__(self, snapshot: Snapshot, worlds: Worlds, lineage: Lineage, given: Event) -> None:
        self._worlds = worlds
        self._lineage = lineage
        self._given = given
        self._options = snapshot.knowledge.options
        self._ground: dict[int, int] = {TRUE: FACT}
        self.is_settled = snapshot.variants.verdict(worlds.extras).unsettled is None

    def close(self) -> None:
        """Takes the lineages out of the ground program, which outlives the query."""
        program = self._worlds.grounder.program
        for node, atom in self._ground.items():
            if node in self._lineage.bodies:
                program.bodies.pop(atom, None)
                program.literals.pop(atom, None)

    @cached_property
    def evidence(self) -> Estimate:
        if self._given is ALWAYS:
            return exact_ends(1, 1)
        return estimate(self._worlds, self._given, ALWAYS, lambda found: found.lower > 0)

    @cached_property
    def _causes_of_evidence(self) -> set[Any] | None:
        """None unless the evidence is possible, and a function of known choices."""
        direct, causes = self._worlds.direct, set[Any]()
        for part in events.parts(self._given):
            simple = isinstance(part, Atom) and part.predicate != SAME
            if direct is None or not simple or not direct.covers(part.predicate):  # type: ignore[union-attr]
                return None
            for probability, some in direct.atoms(Pattern(*part)).values():  # type: ignore[misc]
                if math.isnan(probability) or None in some:
                    return None
                causes.update(some)
        return causes if self.evidence.lower > 0 else None

    def closed_form(self, literal: int) -> Estimate | None:
        if literal == FALSE and self.evidence.lower > 0:
            return exact_ends(0, 0)
        probability, causes = self._lineage.weight(literal)
        if math.isnan(probability):
            return None
        if self._given is not ALWAYS:
            shared = self._causes_of_evidence
            if shared is None or None in causes or not shared.isdisjoint(causes):
                return None
        # A formula in which no cause comes twice is possible, even if its float is 0.
        return exact_ends(probability, probability or math.ulp(0))

    def search(self, literal: int, enough: Callable[[Estimate], bool]) -> Estimate:
        self.ground([literal])
        grounder = self._worlds.grounder
        epsilon = 0 if self._options.exact else self._options.epsilon

        def stop(found: Estimate) -> bool:
            return enough(found) or (bool(epsilon) and found.error <= epsilon)

        atom = self._ground[abs(literal)]
        grounder.tables[_GOAL] = {(): atom}
        try:
            goal = _GOAL() if literal > 0 else events.Not(_GOAL())
            return estimate(self._worlds, goal, self._given, stop)
        finally:
            del grounder.tables[_GOAL]

    def ground(self, literals: Iterable[int]) -> None:
        """Adds lineages to the ground program. Many at once take fewer calls to clingo."""
        lineage, ground, demand = self._lineage, self._ground, self._worlds.demand
        program = self._worlds.grounder.program

        def below(node: int) -> Iterable[int]:
            nodes = (abs(x) for body in lineage.bodies.get(node, ()) for x in body)
            return (x for x in nodes if x not in ground)

        new = reachable((x for x in map(abs, literals) if x not in ground), below)
        leaves = {node: Pattern(*lineage.atoms[node]) for node in new if node in lineage.atoms}
        demand.ground(leaves.values())
        for node in stoppable(new):
            found = demand.atoms(leaves[node]).values() if node in leaves else ()
            ground[node] = next(iter(found), 0) or program.new_atom()
        for node in stoppable(new.keys() - leaves.keys()):
            program.bodies[ground[node]] = [
                tuple([ground[x] if x > 0 else -ground[-x] for x in body])
                for body in lineage.bodies[node]
            ]

    @recording.staged("counting")
    def ceilings(self, literals: Sequence[int]) -> list[float]:
        """For each lineage, a number that its upper bound does not exceed. This takes no search."""
        if self._weighed is not None:
            highs = [self._weighed.of(x).high for x in stoppable(literals)]
        else:
            self.ground(literals)
            try:
                envelopes, scale = self._grounded
            except Exhausted:
                return [1.0] * len(literals)
            atoms = (self._ground[x] if x > 0 else -self._ground[-x] for x in literals)
            highs = [envelopes.of(atom).high * scale for atom in stoppable(atoms)]
        return [min(1.0, high * _MARGIN + _TINY) for high in highs]

    @cached_property
    def _weighed(self) -> Envelopes | None:
        """Envelopes that need no ground program, if every atom has a closed form."""
        lineage, direct, variables = self._lineage, self._worlds.direct, Variables()
        tangled = any(math.isnan(lineage.weight(node)[0]) for node in lineage.atoms)
        if direct is None or tangled or self._given is not ALWAYS:
            return None
        trend = RISING if direct.is_monotone else MIXED

        def leaf(node: int) -> Envelope:
            probability, causes = lineage.weight(node)
            if None in causes:
                return variables.of_any(probability, trend)
            return variables.event(probability, causes, trend) if causes else SURE

        return Envelopes(lineage.bodies.get, leaf)

    @cached_property
    def _grounded(self) -> tuple[Envelopes, float]:
        """Envelopes of the ground program, and a factor for the evidence."""
        circuit, program = self._worlds.circuit, self._worlds.grounder.program
        (moved, scale), variables = self._moved(), Variables()

        def variable(node: int) -> Envelope:
            if node == TRUE or circuit.kinds[node] != CHANCE or node in moved:
                return SURE if node == TRUE else UNKNOWN
            return variables.event(float(circuit.probability[node]), [node], RISING)

        gates = Envelopes(lambda x: [circuit.inputs[x]] if circuit.inputs[x] else None, variable)

        def bodies(atom: int) -> Sequence[Body] | None:
            if atom in program.disjunctions or atom in program.computed:
                return None
            return program.bodies.get(atom) or (None if atom in program.literals else ())

        def leaf(atom: int) -> Envelope:
            derived = atom in program.disjunctions or atom in program.computed
            return UNKNOWN if derived else gates.of(program.literals[atom])

        return Envelopes(bodies, leaf), scale

    def _moved(self) -> tuple[set[int], float]:
        """The variables whose law is changed by conditioning, or else by how much it can be."""
        worlds, budget = self._worlds, self._options.budget()
        relevance, evidence = worlds.relevance(budget), worlds.literal(self._given, budget)
        roots, scale = [evidence], 1.0
        if worlds.circuit.kinds[abs(evidence)] & FREE:
            # Whoever picks the world can tie such evidence to any choice.
            roots, scale = [], 1 / max(self.evidence.lower, _TINY)
        if relevance.conditioning:
            roots += (
                *relevance.whole.constraints,
                *relevance.provisos(relevance.whole.constraints),
            )
        return set(worlds.circuit.cone(roots)), scale
