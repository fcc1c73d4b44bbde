"""Explains a row of the page's table, and makes sure that the explanation has the row's numbers."""

import json
import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from pyoxigraph import Literal, QueryResultsFormat, parse_query_results

from rdfprob.engine.snapshot import Snapshot
from rdfprob.explanations.explain import explain
from rdfprob.explanations.result import Explanation
from rdfprob.model.bounds import UNDEFINED, Bounds
from rdfprob.model.errors import InputError, RdfprobWarning, UnsupportedError
from rdfprob.model.vocabulary import EVENT
from rdfprob.reasoner import Inside, Reasoner
from rdfprob.sparql.python_events import read_event


def explain_row(reasoner: Reasoner, body: str) -> Explanation:
    """The body is JSON, with the bounds that are `shown` and the `kind` and `event` of a trace.

    The kind "answer" is that of an ordinary query. It has a `query`, a `row` and perhaps `given`.
    """
    try:
        question = json.loads(body)
        kind, ask = question["kind"], _asking(reasoner, question)
        shown = None if kind == "match" else _bounds(**question["shown"])
    except (ValueError, TypeError, LookupError, SyntaxError, RecursionError):
        raise InputError("the request does not describe a row") from None
    if kind == "strict":
        raise UnsupportedError("strict bounds have no explanation, but default bounds have")
    explanation = ask()
    part = explanation.default if kind == "default" else explanation
    if part is None:
        raise UnsupportedError("no conditional bears on this statement")
    if shown is not None:
        _compare(shown, part.bounds)
    return explanation


def _compare(shown: Bounds, found: Bounds) -> None:
    if not _agree(shown, found):
        raise InputError(
            "the explanation has other bounds than the row; if the data has changed, run the query "
            "again"
        )
    if shown != found and "outer" in (shown.status, found.status):
        message = (
            "the explanation is of the row's event, but its bounds differ from the row's: a search "
            "stopped early, or the data has changed"
        )
        warnings.warn(message, RdfprobWarning, stacklevel=2)


def _asking(reasoner: Reasoner, question: Any) -> Callable[[], Explanation]:
    if question["kind"] != "answer":
        return partial(reasoner.explain, *_members(question["event"]))
    row, given = _terms(question["row"]), question.get("given") or None
    explaining = partial(_explain_answer, str(question["query"]), row, given)
    return partial(Inside(reasoner).ask, explaining)


def _explain_answer(query: str, row: dict[str, Any], given: object, state: Snapshot) -> Explanation:
    from rdfprob.answers.row_events import row_event

    return explain(state, row_event(state, query, row), read_event(given, state.knowledge))


def _members(question: str) -> list[Literal]:
    """The goal, and perhaps the evidence."""
    match json.loads(question):
        case ["allOf", *members] if len(members) in (1, 2):
            return [Literal(json.dumps(member), datatype=EVENT) for member in members]
    raise ValueError(question)


def _terms(binding: dict[str, Any]) -> dict[str, Any]:
    """One row of SPARQL's JSON results."""
    document = json.dumps({"head": {"vars": list(binding)}, "results": {"bindings": [binding]}})
    solutions: Any = parse_query_results(document, QueryResultsFormat.JSON)
    return dict(zip(binding, next(solutions), strict=True))


def _bounds(lower: Any, upper: Any, status: Any) -> Bounds:
    return UNDEFINED if status == "undefined" else Bounds(float(lower), float(upper), status)


def _agree(first: Bounds, second: Bounds) -> bool:
    """Two searches may stop at different outer bounds, but both hold the tight ones."""
    if first.lower is None or first.upper is None or second.lower is None or second.upper is None:
        return first == second or "outer" in (first.status, second.status)
    if first.status == second.status == "exact":
        return math.isclose(first.lower, second.lower) and math.isclose(first.upper, second.upper)
    return first.lower <= second.upper and second.lower <= first.upper
