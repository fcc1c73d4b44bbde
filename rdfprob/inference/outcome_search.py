"""Counting for a core with few chance variables, however many free ones it has.

clingo lists the values that the watched literals can take with each total choice of the core.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import clingo

from rdfprob.inference import clingo_runs
from rdfprob.inference.circuit import TRUE
from rdfprob.inference.problem import Core, Number, Outcomes
from rdfprob.model.budget import Budget

_MODEL_WORK = 1000
_MAX_COLUMNS = 22


def search_work(core: Core, watched: int) -> float:
    """A lower limit, since each search may be hard."""
    columns = len(core.weights) + watched
    if len(core.weights) == len(core.variables) or columns > _MAX_COLUMNS:
        return math.inf
    return float(2**columns * _MODEL_WORK + 200 * len(core.gates))


def search_outcomes(core: Core, watched: Sequence[int], budget: Budget) -> Outcomes:
    control = clingo.Control(["--warn=none", "--models=0", "--project=project"])
    with control.backend() as backend:
        atoms = {node: backend.add_atom() for node in (TRUE, *core.variables, *core.gates)}

        def translate(literals: Sequence[int]) -> list[int]:
            return [atoms[x] if x > 0 else -atoms[-x] for x in literals]

        backend.add_rule([atoms[TRUE]])
        backend.add_rule(translate(core.variables), choice=True)
        for gate, inputs in core.gates.items():
            backend.add_rule([atoms[gate]], translate(inputs))
        for constraint in core.problem.constraints:
            backend.add_rule([], translate([-constraint]))
        coins, shown = translate(list(core.weights)), translate(watched)
        backend.add_project([*coins, *map(abs, shown)])
    found: dict[tuple[bool, ...], set[tuple[bool, ...]]] = defaultdict(set)

    def note(model: clingo.Model) -> None:
        values = tuple(model.is_true(abs(x)) == (x > 0) for x in shown)
        found[tuple(map(model.is_true, coins))].add(values)

    clingo_runs.run(control, note, budget)
    totals: dict[tuple[bool, ...], Number] = {(): core.one}
    for heads, tails in core.weights.values():
        sides = (True, heads), (False, tails)
        totals = {(*row, x): mass * p for row, mass in totals.items() for x, p in sides}
    masses: dict[frozenset[tuple[bool, ...]], Number] = defaultdict(lambda: core.one * 0)
    for row, mass in totals.items():
        masses[frozenset(found.get(row, ()))] += mass
    return Outcomes(dict(masses), core.one * 0)
