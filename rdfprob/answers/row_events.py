"""That one row is an answer, as an event over assertions, which can then be explained."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from rdfprob.answers.lineage import Lineage
from rdfprob.answers.select import Selection, shown
from rdfprob.engine.snapshot import Snapshot
from rdfprob.inference.circuit import FALSE, TRUE
from rdfprob.model import events
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.events import ALWAYS, NEVER, Event
from rdfprob.reading.source import as_stored

# An event is a tree, so it spells out each way through a graph.
_MOST_PARTS = 5000
_DEEPEST = 60


def row_event(snapshot: Snapshot, select: str, row: Mapping[str, Any]) -> Event:
    """`row` has the terms of the bound variables. For ASK it is empty."""
    lineage, terms = Lineage(keeps_certain=True), {x: as_stored(y) for x, y in row.items()}
    selection = Selection(snapshot, select, ALWAYS, lineage, terms)
    wanted = tuple(map(terms.get, selection.variables))
    found = (x for key, x in selection.rows.items() if tuple(map(shown, key)) == wanted)
    parts = count()

    def event(literal: int, above: frozenset[int]) -> Event:
        if next(parts) > _MOST_PARTS or len(above) > _DEEPEST:
            raise UnsupportedError("there are too many ways for this row to be an answer to list")
        if literal == FALSE or literal in above:
            return NEVER
        if literal < 0:
            return events.Not(event(-literal, above))
        if literal == TRUE or literal in lineage.atoms:
            return lineage.atoms.get(literal, ALWAYS)
        ways = ([event(x, above | {literal}) for x in body] for body in lineage.bodies[literal])
        return events.any_of(events.all_of(way) for way in ways if NEVER not in way)

    return event(next(found, FALSE), frozenset())
