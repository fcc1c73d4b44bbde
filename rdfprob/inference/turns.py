"""Gives a core to decision diagrams and to the sweep in turns, each time with more room.

Tables know their cost beforehand, so they take one turn, when the others have had a fair chance.
So does a search for outcomes, where the total choices are few and their worlds tangled.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar

from rdfprob.inference.automaton import run_automaton
from rdfprob.inference.bdd import Diagrams, TooLarge
from rdfprob.inference.order import narrow_order
from rdfprob.inference.outcome_search import search_outcomes, search_work
from rdfprob.inference.problem import (
    MISS,
    NO,
    YES,
    Core,
    Edge,
    Masses,
    Network,
    Number,
    Outcomes,
)
from rdfprob.inference.tables import Tables, plan_tables
from rdfprob.model import options, recording
from rdfprob.model.budget import Budget, Exhausted

if TYPE_CHECKING:
    from rdfprob.inference.sweep import Sweep

T = TypeVar("T")

_GROWTH = 4
# Only the sweep has something to show for an unfinished turn, so it gets more of the time.
_DIAGRAM_HANDICAP = 2
# A method that is sure to finish gets this many times the work of those that only may.
_HEAD_START = 8
_PLANNING_WORK = 400  # for each wire


def is_due(work: float, waited: float) -> bool:
    """Whether to do a known amount of work, after other methods have done `waited` in vain."""
    return work <= options.TUNING.at_once + _HEAD_START * waited


def narrowed(core: Core, budget: Budget) -> Core:
    return replace(core, variables=narrow_order(core.gates, core.variables, budget))


def take_turns(
    core: Core,
    compile_: Callable[[Core, Diagrams], T],
    beliefs: int,
    budget: Budget,
) -> Iterator[T | Outcomes]:
    """Results of the diagrams or the sweep. The turn goes to the one that has spent less."""
    tuning, problem = options.TUNING, core.problem
    recording.size("counting", "variables", len(core.variables))
    recording.size("counting", "gates", len(core.gates))
    is_long = len(core.variables) >= tuning.automaton_from and tuning.sweeps and not problem.beliefs
    if is_long and (outcomes := run_automaton(core, [problem.evidence, problem.goal], budget)):
        recording.route("counting", "automaton")
        yield outcomes
        return
    wires = sum(map(len, core.gates.values()))
    steps = tuning.first_steps * (1 + wires // 1000)
    if tuning.diagrams:
        found = _compiled(core, compile_, Diagrams(budget, steps // 8))
        if found is not None:
            yield found
            return
    if wires > tuning.pause_from and not problem.beliefs:
        # Even the first sweep is far off, so the caller may want to try something cheaper.
        yield Outcomes({}, core.one)
    core = narrowed(core, budget)
    watched = [problem.evidence, problem.goal, *(x.literal for x in problem.beliefs[:beliefs])]
    diagrams = _DiagramTurns(core, compile_, steps, budget)
    sweeps = _SweepTurns(core, watched, budget)
    yield from _alternate(diagrams, sweeps, _Reserves(core, wires, watched, budget), budget)


def _alternate(
    diagrams: "_DiagramTurns[T]", sweeps: "_SweepTurns", reserves: "_Reserves", budget: Budget
) -> Iterator[T | Outcomes]:
    while True:
        stuck = min(diagrams.work, sweeps.work) == math.inf
        if (outcomes := reserves.turn(stuck)) is not None:
            yield outcomes
            return
        if stuck:
            budget.spend()
            return
        if diagrams.work > sweeps.work:
            yield sweeps.turn()
            if sweeps.is_final:
                return
        elif (found := diagrams.turn()) is not None:
            yield found
            return


def _compiled(core: Core, compile_: Callable[[Core, Diagrams], T], diagrams: Diagrams) -> T | None:
    try:
        found = compile_(core, diagrams)
    except TooLarge:
        return None
    recording.route("counting", "diagrams")
    return found


class _DiagramTurns(Generic[T]):
    """Each turn keeps the nodes of the last. `work` is infinite once memory allows no more."""

    def __init__(
        self, core: Core, compile_: Callable[[Core, Diagrams], T], steps: int, budget: Budget
    ) -> None:
        self._core = core
        self._compile = compile_
        self._budget = budget
        self._diagrams = Diagrams(budget, steps)
        # The sweep goes first, so that there is soon an interval to show.
        self.work = 1.0 if options.TUNING.diagrams else math.inf

    def turn(self) -> T | None:
        before, diagrams = self._budget.spent, self._diagrams
        found = _compiled(self._core, self._compile, diagrams)
        self.work += _DIAGRAM_HANDICAP * (self._budget.spent - before)
        if diagrams.allowance < diagrams.most_steps:
            diagrams.allowance *= 2
        else:
            del self._diagrams  # the other methods need its memory
            self.work = math.inf
        return found


class _SweepTurns:
    """Each turn has a wider beam. `work` is infinite once a wider one cannot fit or help."""

    def __init__(self, core: Core, watched: list[int], budget: Budget) -> None:
        self._core = core
        self._watched = watched
        self._budget = budget
        self._beam = options.TUNING.first_beam
        self.work = 0.0 if options.TUNING.sweeps else math.inf
        self.is_final = False

    @cached_property
    def _sweep(self) -> "Sweep":
        from rdfprob.inference.sweep import Sweep

        return Sweep(self._core, self._watched)

    def turn(self) -> Outcomes:
        budget, before = self._budget, self._budget.spent
        most = max(1, int(min(budget.bytes / 2 / self._sweep.row_bytes, 2**31)))
        outcomes = self._sweep.run(min(self._beam, most), budget)
        self.work += budget.spent - before
        if self._beam >= most or not outcomes.unexplored:
            self.work = math.inf
        self._beam *= _GROWTH
        self.is_final = not outcomes.unexplored and not self._core.problem.beliefs
        recording.route("counting", "cut sweep" if outcomes.unexplored else "sweep")
        return outcomes


class _Reserves:
    """Tables and the search for outcomes, which wait until the others have worked in vain."""

    def __init__(self, core: Core, wires: int, watched: list[int], budget: Budget) -> None:
        tuning, beliefs = options.TUNING, core.problem.beliefs
        self._core = core
        self._watched = watched
        self._budget = budget
        self._start = budget.spent
        self._planning_work = _PLANNING_WORK * wires
        self._unplanned = tuning.tables and not beliefs
        self._tables: Tables | None = None
        can_search = tuning.outcome_search and len(watched[2:]) == len(beliefs)
        self._next_search = search_work(core, len(watched) - 1) if can_search else math.inf

    def turn(self, others_are_stuck: bool) -> Outcomes | None:
        """The exact outcomes, if a method is due and finishes."""
        waited = math.inf if others_are_stuck else self._budget.spent - self._start
        counted = self._count(waited)
        return self._search(waited) if counted is None else counted

    def _count(self, waited: float) -> Outcomes | None:
        if self._unplanned and is_due(self._planning_work, waited):
            self._tables, self._unplanned = plan_tables(self._core, self._budget), False
        if self._tables is None or not is_due(self._tables.work, waited):
            return None
        outcomes = self._tables.count(self._budget)
        recording.route("counting", "tables")
        return outcomes

    def _search(self, waited: float) -> Outcomes | None:
        if waited < self._next_search or self._next_search == math.inf:
            return None
        budget, listed = self._budget, None
        with suppress(Exhausted), budget.at_most(int(min(_GROWTH * waited, 1e18))):
            listed = search_outcomes(self._core, self._watched, budget)
        if listed is None:
            self._next_search = _GROWTH * (budget.spent - self._start)
        else:
            recording.route("counting", "search")
        return listed


def _outcome(values: tuple[bool, ...]) -> int:
    return MISS if not values[0] else YES if values[1] else NO


def sum_masses(found: Outcomes, zero: Number) -> Masses:
    by_outcomes = [({*map(_outcome, worlds)}, mass) for worlds, mass in found.masses.items()]

    def total(test: Callable[[set[int]], bool]) -> Number:
        return sum((mass for outcomes, mass in by_outcomes if test(outcomes)), zero)

    return Masses(
        total(lambda outcomes: outcomes == {YES}),
        total(lambda outcomes: YES in outcomes),
        total(lambda outcomes: NO in outcomes),
        total(lambda outcomes: outcomes == {NO}),
        total(lambda outcomes: not outcomes),
        found.unexplored,
    )


def as_network(found: Outcomes) -> Network:
    network = Network(unexplored=found.unexplored)
    for worlds, mass in found.masses.items():
        if worlds:
            node = len(network.supply)
            network.supply[node] = mass
            network.edges += [
                Edge(node, None, _outcome(values), tuple(enumerate(values[2:])))
                for values in sorted(worlds)
            ]
    return network
