"""What the page asks of a reasoner. Each job takes a request's body and gives JSON."""

import json

from rdfprob.reasoner import Reasoner
from rdfprob.server.page.examples import examples
from rdfprob.server.page.rows import explain_row
from rdfprob.server.page.tracing import traced
from rdfprob.sparql.evaluation import FUNCTION_IRIS
from rdfprob.sparql.lexer import Lexer


def describe(reasoner: Reasoner, _: str) -> bytes:
    return _json(
        prefixes=reasoner.prefixes,
        functions=sorted(FUNCTION_IRIS),
        examples=[example._asdict() for example in examples(reasoner)],
    )


def plan(reasoner: Reasoner, query: str) -> bytes:
    """The query to send in place of the user's, and how to read its rows."""
    prefixes = reasoner.prefixes
    text, traces = traced(query, prefixes)
    return _json(
        query=text,
        prefixes=Lexer(query, prefixes).prefixes,
        traces=[{"kind": x.kind, "parts": x.parts, "columns": x.columns} for x in traces],
    )


def explain(reasoner: Reasoner, body: str) -> bytes:
    explanation = explain_row(reasoner, body)
    return _json(**{name: explanation.serialize(name).decode() for name in ("svg", "text")})


def _json(**fields: object) -> bytes:
    return json.dumps(fields).encode()
