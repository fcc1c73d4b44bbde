"""Tight bounds, from one linear program over all worlds."""

from collections import Counter
from functools import cached_property

import numpy as np
from scipy.optimize import LinearConstraint, milp

from oracle import syntax as s
from oracle.grounding import Grounder
from oracle.values import mentioned
from oracle.worlds import TotalChoice, beliefs, resolve, tell_apart, total_choices

INCONSISTENT, UNDEFINED = "inconsistent", "undefined"
ALWAYS = s.AllOf(())
ZERO = 1e-9


class _Models:
    """The distributions over worlds that give each total choice its mass and meet the beliefs.

    Worlds count only by the `columns` that they give: the truth of the event, the evidence and
    each belief. Total choices that offer the same columns are pooled.
    """

    def __init__(self, masses, intervals):
        pools = [(sorted(columns), float(mass)) for columns, mass in masses.items()]
        owner = np.array([i for i, (columns, _) in enumerate(pools) for _ in columns])
        truth = np.array([column for columns, _ in pools for column in columns], dtype=float).T
        self.event, self.evidence, *believed = truth
        # The variables are the worlds' probabilities times any positive factor (Charnes-Cooper),
        # so each constraint compares a sum with a share of the total.
        self.rows = [((owner == i) - mass, 0, 0) for i, (_, mass) in enumerate(pools[:-1])]
        for row, (lower, upper) in zip(believed, intervals, strict=True):
            self.rows += [(row - float(lower), 0, np.inf), (row - float(upper), -np.inf, 0)]

    def least(self, objective, given):
        matrix, lower, upper = zip(*self.rows, (given, 1, 1), strict=True)
        result = milp(objective, constraints=LinearConstraint(np.array(matrix), lower, upper))
        if result.status not in (0, 2):
            raise ArithmeticError(result.message)
        return result.fun

    def bounds(self):
        likeliest = self.least(-self.evidence, np.ones_like(self.evidence))
        if likeliest is None:
            return INCONSISTENT
        if -likeliest < ZERO:
            return UNDEFINED
        both = self.event * self.evidence
        return abs(self.least(both, self.evidence)), abs(self.least(-both, self.evidence))


class Oracle:
    """Answers questions about one knowledge base."""

    def __init__(self, kb):
        self.kb = kb
        self._beliefs = beliefs(kb)
        self._names = set(s.find(s.Name, kb))
        self._literals = set(mentioned(kb))
        self._total_choices, self._answers, self._solved = {}, {}, {}

    def total_choices(self, goal=None):
        """The total choices, renormalised under Condition. None if the setting allows no model."""
        names = tuple(sorted(self._names.union(s.find(s.Name, goal))))
        named = names, frozenset(self._literals.union(mentioned(goal)))
        if named not in self._total_choices:
            self._total_choices[named] = total_choices(self.kb, *named)
        kept = [choice for choice in self._total_choices[named] if choice.worlds]
        mass = sum(choice.probability for choice in kept)
        if mass == 0 or (mass < 1 and not self.kb.condition):
            return None
        return [TotalChoice(choice.probability / mass, choice.worlds) for choice in kept]

    def _bounds(self, choices, formulas, column):
        if choices is None:
            return INCONSISTENT
        believed = [formula for formula, _, _ in self._beliefs]
        masses = Counter()
        for probability, worlds in choices:
            worlds = tell_apart(worlds, (*believed, *formulas))
            columns = frozenset((*column(w), *map(w.satisfies, believed)) for w in worlds)
            masses[columns] += probability
        key = frozenset(masses.items())
        if key not in self._solved:
            self._solved[key] = _Models(masses, [ends for _, *ends in self._beliefs]).bounds()
        return self._solved[key]

    def bounds(self, goal):
        """A pair of floats, UNDEFINED or INCONSISTENT."""
        if goal not in self._answers:
            both = [resolve(x, self.kb) for x in (goal.event, goal.evidence or ALWAYS)]
            choices = self.total_choices(goal)
            self._answers[goal] = self._bounds(choices, both, lambda w: map(w.satisfies, both))
        return self._answers[goal]

    @cached_property
    def consistent(self):
        return self.bounds(s.Goal(ALWAYS)) != INCONSISTENT

    def worlds(self):
        return [world for choice in self.total_choices() or () for world in choice.worlds]

    def possible(self):
        """The assertions, trivial ones aside, whose upper bound is above 0."""
        atoms = {a for world in self.worlds() for a in world.atoms if a.in_ontology}
        return {a for a in atoms if not a.trivial and self.bounds(s.Goal(a))[1] > ZERO}

    def solve(self, body):
        """Bounds by instance, a sorted tuple of (variable, value). The body has no dl-atoms."""

        def instances(world):
            bindings = Grounder(world.ontology, {}).bindings(body, world.atoms)
            return {tuple(sorted(binding.items())) for binding in bindings}

        by_atoms = {world.atoms: instances(world) for world in self.worlds()}

        def bounds(instance):
            choices = self.total_choices()
            return self._bounds(choices, (), lambda w: (instance in by_atoms[w.atoms], True))

        found = {instance: bounds(instance) for instance in set().union(*by_atoms.values())}
        return {instance: pair for instance, pair in found.items() if pair[1] > ZERO}

    def answers(self, run, evidence=None, read=()):
        """Bounds by row, where `run` gives the rows for a world's atoms.

        Under the open reading, `read` must list all the atoms that `run` looks at.
        """
        choices = self.total_choices(evidence)
        given = resolve(evidence or ALWAYS, self.kb)
        formulas = (given, *read)
        worlds = (w for _, some in choices for w in tell_apart(some, formulas))
        rows = set().union(*(run(world.atoms) for world in worlds))

        def bounds(row):
            return self._bounds(
                choices, formulas, lambda w: (row in run(w.atoms), w.satisfies(given))
            )

        return {row: bounds(row) for row in rows}
