"""Gives a core to decision diagrams and to the sweep in turns, each time with more room.

Tables know their cost beforehand, so they take one turn, when the others have had a fair chance.
So does a search for outcomes, where the total choices are few and their worlds tangled.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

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
from rdfprob.inference.tables import plan_tables
from rdfprob.model import options, recording
from rdfprob.model.budget import Budget, Exhausted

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
        with suppress(TooLarge):
            found = compile_(core, Diagrams(budget, steps // 8))
            recording.route("counting", "diagrams")
            yield found
            return
    if wires > tuning.pause_from and not problem.beliefs:
        # Even the first sweep is far off, so the caller may want to try something cheaper.
        yield Outcomes({}, core.one)
    core = narrowed(core, budget)
    compiled: Diagrams | None = Diagrams(budget, steps)
    beam, sweep = tuning.first_beam, None
    # The sweep goes first, so that there is soon an interval to show.
    diagram_work = 1.0 if tuning.diagrams else math.inf
    sweep_work = 0.0 if tuning.sweeps else math.inf
    start, tables = budget.spent, None
    unplanned = tuning.tables and not problem.beliefs
    watched = [problem.evidence, problem.goal, *(x.literal for x in problem.beliefs[:beliefs])]
    is_complete = tuning.outcome_search and beliefs == len(problem.beliefs)
    next_search = search_work(core, len(watched) - 1) if is_complete else math.inf
    while True:
        stuck = min(diagram_work, sweep_work) == math.inf
        waited = math.inf if stuck else budget.spent - start
        if unplanned and is_due(_PLANNING_WORK * wires, waited):
            tables, unplanned = plan_tables(core, budget), False
        if tables is not None and is_due(tables.work, waited):
            outcomes = tables.count(budget)
            recording.route("counting", "tables")
            yield outcomes
            return
        if next_search <= waited and next_search < math.inf:
            listed = None
            with suppress(Exhausted), budget.at_most(int(min(_GROWTH * waited, 1e18))):
                listed = search_outcomes(core, watched, budget)
            if listed is not None:
                recording.route("counting", "search")
                yield listed
                return
            next_search = _GROWTH * (budget.spent - start)
        if stuck:
            budget.spend()
            return
        before = budget.spent
        if compiled is not None and diagram_work <= sweep_work:
            with suppress(TooLarge):
                found = compile_(core, compiled)
                recording.route("counting", "diagrams")
                yield found
                return
            diagram_work += _DIAGRAM_HANDICAP * (budget.spent - before)
            if compiled.allowance < compiled.most_steps:
                compiled.allowance *= 2
            else:
                compiled, diagram_work = None, math.inf
            continue
        if sweep is None:
            from rdfprob.inference.sweep import Sweep

            sweep = Sweep(core, watched)
        most = max(1, int(min(budget.bytes / 2 / sweep.row_bytes, 2**31)))
        outcomes = sweep.run(min(beam, most), budget)
        sweep_work += budget.spent - before
        sweep_work = math.inf if beam >= most or not outcomes.unexplored else sweep_work
        beam *= _GROWTH
        recording.route("counting", "cut sweep" if outcomes.unexplored else "sweep")
        yield outcomes
        if not outcomes.unexplored and not problem.beliefs:
            return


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
