"""Picks between the two ways to reason by cases, by letting them take turns.

Projecting each individual's cases scales with the data and with the uncertainty, but can explode
where nominals and equality tie a few individuals together. One tableau for the whole ontology is
at home there, but it lists the minimal models.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

from rdfprob.engine.worlds import Worlds
from rdfprob.model import options, recording
from rdfprob.model.budget import Exhausted, TurnOver, turn
from rdfprob.model.errors import LimitError, UnsupportedError

_GROWTH = 4
# A turn is longer by its first length for so many facts, so that linear work fits into one.
_FACTS_A_TURN = 1000


@recording.staged("cases")
def first_ready(usual: Worlds, patient: bool) -> Worlds:
    """The worlds whose constraints are translated first. Raises Exhausted if neither are."""
    if not usual.program.procedures:
        return usual
    work = options.TUNING.first_turn * (1 + usual.facts_of_procedures() // _FACTS_A_TURN)
    budget = usual.knowledge.options.budget()
    rivals: list[Callable[[], Worlds]] = [] if options.TUNING.whole_only else [lambda: usual]
    rivals.append(cache(partial(usual.but, whole=True)))
    if usual.background.whole_won:
        rivals.reverse()
    failure: LimitError | UnsupportedError | None = None
    while rivals:
        for rival in list(rivals):
            try:
                with suppress(TurnOver), turn(work if rivals[1:] or not patient else None, budget):
                    rival().translate_checks()
                    usual.background.whole_won = rival().extras.whole
                    way = "one tableau" if rival().extras.whole else "projection"
                    recording.route("cases", way)
                    return rival()
            except (LimitError, UnsupportedError) as error:
                failure = failure or error
                rivals.remove(rival)
        if rivals and not patient:
            raise Exhausted("reasoning by cases did not finish in its first turn")
        work *= _GROWTH
    assert failure is not None
    raise failure
