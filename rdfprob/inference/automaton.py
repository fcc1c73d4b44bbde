"""Exact counting of a long and narrow circuit, as a run of a weighted automaton.

It is the sweep without numpy, whose overhead on a handful of rows is most of its time. A state is
the set of rows that a partial total choice leaves open. Where the circuit repeats itself so do the
steps, and each transition is then worked out only once.
"""

from collections.abc import Sequence

from rdfprob.inference.circuit import FALSE, TRUE
from rdfprob.inference.problem import Core, Number, Outcomes
from rdfprob.inference.schedule import Schedule, Step
from rdfprob.model import recording
from rdfprob.model.budget import Budget

_State = frozenset[int]

# With more rows than this in all its states, a step is quicker on arrays.
_MOST_ROWS = 64
_MOST_SLOTS = 64
_REMEMBERED_STEPS = 1024
_STEP_WORK = 200


def run_automaton(core: Core, watched: Sequence[int], budget: Budget) -> Outcomes | None:
    """None as soon as the circuit turns out not to be narrow."""
    zero = core.one * 0
    if FALSE in core.problem.constraints:
        return Outcomes({frozenset(): core.one}, zero)
    schedule = Schedule(core, watched)
    masses: dict[_State, Number] = {frozenset([0]): core.one}
    transitions: dict[Step, dict[_State, tuple[_State, _State]]] = {}
    for variable, step in zip(
        recording.tracked(core.variables, "variables"), schedule, strict=True
    ):
        if schedule.slots > _MOST_SLOTS or sum(map(len, masses)) > _MOST_ROWS:
            return None
        budget.spend(_STEP_WORK)
        if len(transitions) > _REMEMBERED_STEPS:
            transitions.clear()
        known, weight = transitions.setdefault(step, {}), core.weights.get(variable)
        before, masses = masses, {}
        for state, mass in before.items():
            if state not in known:
                known[state] = _after(state, step, True), _after(state, step, False)
            high, low = known[state]
            if weight is None or high == low:
                either = high | low
                masses[either] = masses.get(either, zero) + mass
            else:
                masses[high] = masses.get(high, zero) + mass * weight[0]
                masses[low] = masses.get(low, zero) + mass * weight[1]

    def values(row: int) -> tuple[bool, ...]:
        return tuple(
            x == TRUE if abs(x) == TRUE else not row >> i & 1 for i, x in enumerate(watched)
        )

    return Outcomes({frozenset(map(values, state)): mass for state, mass in masses.items()}, zero)


def _after(state: _State, step: Step, variable: bool) -> _State:
    """The rows that break no constraint, once the variable's value has gone through the gates."""
    rows = []
    for row in state:
        for slot, if_true, if_false, required in step:
            value = variable
            if slot is not None:
                value = not row >> slot & 1
                row &= ~(1 << slot)
            if (not value) in required:
                break
            row |= if_true if value else if_false
        else:
            rows.append(row)
    return frozenset(rows)
