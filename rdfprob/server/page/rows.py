"""Explains a row of the page's table, and makes sure that the explanation has the row's numbers."""

import json
import math
from typing import TYPE_CHECKING, Any

from pyoxigraph import Literal

from rdfprob.model.bounds import Bounds
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.vocabulary import EVENT
from rdfprob.reasoner import Reasoner

if TYPE_CHECKING:
    from rdfprob.explanations.result import Explanation


def explain_row(reasoner: Reasoner, body: str) -> "Explanation":
    """The body is JSON: the `kind` and `event` of a trace, and the bounds that are `shown`."""
    try:
        question = json.loads(body)
        kind, events = question["kind"], _members(question["event"])
        shown = _bounds(**question["shown"]) if kind != "match" else None
    except (ValueError, TypeError, LookupError, RecursionError):
        raise InputError("the request does not describe a row") from None
    if kind == "strict":
        raise UnsupportedError("strict bounds have no explanation; default bounds have")
    explanation = reasoner.explain(*events)
    part = explanation.default if kind == "default" else explanation
    if part is None:
        raise UnsupportedError("no conditional bears on this statement")
    if shown is not None and not _agree(shown, part.bounds):
        raise InputError("the row's bounds are out of date; run the query again")
    return explanation


def _members(question: str) -> list[Literal]:
    """The goal, and perhaps the evidence."""
    match json.loads(question):
        case ["allOf", *members] if len(members) in (1, 2):
            return [Literal(json.dumps(member), datatype=EVENT) for member in members]
    raise ValueError(question)


def _bounds(lower: Any, upper: Any, status: Any) -> Bounds:
    if status == "undefined":
        return Bounds(None, None, status)
    return Bounds(float(lower), float(upper), status)


def _agree(first: Bounds, second: Bounds) -> bool:
    """Two searches may stop at different outer bounds, but both hold the tight ones."""
    if first.lower is None or first.upper is None or second.lower is None or second.upper is None:
        return first == second or "outer" in (first.status, second.status)
    if first.status == second.status == "exact":
        return math.isclose(first.lower, second.lower) and math.isclose(first.upper, second.upper)
    return first.lower <= second.upper and second.lower <= first.upper
