"""The minimal models of a head cycle, listed by clingo.

Diagrams do better where the cycle is narrow. Listing does better where it is dense but has few
conditions and few minimal models, as when equalities are guessed.
"""

from collections.abc import Mapping, Sequence

import clingo

from rdfprob.inference import clingo_runs
from rdfprob.inference.circuit import FALSE, TRUE, Circuit
from rdfprob.inference.program import Body
from rdfprob.model.budget import Budget

_MODEL_WORK = 60


def listed_models(
    circuit: Circuit,
    rules: Sequence[tuple[Body, Body, int]],
    guesses: Mapping[int, int],
    most: int,
    budget: Budget,
) -> int | None:
    """The literal for the guesses being a minimal model, or None past `most` of those.

    A rule has heads, a body and the circuit literal of its condition.
    """
    conditions = sorted({abs(condition) for _, _, condition in rules} - {TRUE})
    if len(conditions) >= most.bit_length():
        return None
    control = clingo.Control(["--warn=none", "--models=0"])
    with control.backend() as backend:
        atoms = {atom: backend.add_atom() for atom in guesses}
        given = {variable: backend.add_atom() for variable in (TRUE, *conditions)}
        for variable, atom in given.items():
            backend.add_rule([atom], choice=variable != TRUE)
        for heads, body, condition in rules:
            needed = [atoms[x] for x in body if x in atoms]
            needed.append(given[condition] if condition > 0 else -given[-condition])
            backend.add_rule([atoms[x] for x in heads if x in atoms], needed)
    columns = [*(given[x] for x in conditions), *atoms.values()]
    rows: list[tuple[bool, ...]] = []

    def note(model: clingo.Model) -> bool:
        rows.append(tuple(map(model.is_true, columns)))
        return len(rows) <= most

    clingo_runs.run(control, note, budget)
    budget.spend(len(rows) * len(columns) * _MODEL_WORK)
    if len(rows) > most:
        return None
    # A decision tree, built from its leaves, so that equal subtrees are one gate.
    below = dict.fromkeys(sorted(rows), TRUE)
    for variable in reversed([*conditions, *guesses.values()]):
        below = {
            row: circuit.branch(variable, *(below.get((*row, x), FALSE) for x in (True, False)))
            for row in dict.fromkeys(longer[:-1] for longer in below)
        }
    return below.get((), FALSE)
