"""One search of clingo's solver, within a budget. Every search goes through here.

A search runs on a thread of clingo's, so that it can be stopped. If it fails there, clingo ends it
in silence and reports the failure only with the result. Unread, that looks like having no model.
"""

from collections.abc import Callable, Sequence

import clingo

from rdfprob.model.budget import Budget, Exhausted

_WAIT, _WORK_OF_A_WAIT = 0.05, 500_000


def run(
    control: clingo.Control,
    note: Callable[[clingo.Model], bool | None],
    budget: Budget,
    assumptions: Sequence[int] = (),
) -> list[int]:
    """Hands each model to `note`, until that returns False. Gives the assumptions that clash."""
    failures: list[BaseException] = []

    def guarded(model: clingo.Model) -> bool | None:
        try:
            return note(model)
        except BaseException as failure:
            failures.append(failure)  # clingo would keep its text alone
            return False

    try:
        with control.solve(assumptions, on_model=guarded, async_=True) as handle:
            while not handle.wait(_WAIT):
                budget.spend(_WORK_OF_A_WAIT)
            result = handle.get()
            core = handle.core() if result.unsatisfiable else []
    except RuntimeError as error:
        raise Exhausted(f"clingo's search failed: {error}") from None
    if failures:
        raise failures[0]
    return core
