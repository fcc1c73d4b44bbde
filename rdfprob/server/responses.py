"""Replies as HTTP. A body is complete before its status is sent, so no failure follows a 200."""

import json
from collections.abc import Sequence

from starlette.requests import Request
from starlette.responses import Response

from rdfprob.server.failures import STATUSES, Failure
from rdfprob.server.media import Content
from rdfprob.server.messages import Reply

WARNINGS = "Rdfprob-Warnings"
# Proxies refuse long headers.
_ROOM, _LONGEST = 3000, 400
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Vary": "Accept",
    "X-Content-Type-Options": "nosniff",
}


def response(request: Request, reply: Reply, status: int = 200) -> Response:
    content, headers = reply.outcome, dict(_HEADERS)
    if reply.warnings:
        headers[WARNINGS] = _header(reply.warnings)
    if isinstance(content, Failure):
        status = STATUSES[content.kind]
        headers |= _advice(content, request)
        content = _described(content, request.headers.get("accept", ""))
    if content is None:
        return Response(None, 204, headers)
    return Response(content.body, status, headers, content.media_type)


def as_json(value: object) -> Content:
    return Content(json.dumps(value).encode() + b"\n", "application/json")


def _advice(failure: Failure, request: Request) -> dict[str, str]:
    if failure.kind == "unauthorized":
        # Many clients send a password only when asked. A browser is not asked, since it would
        # keep the password for other pages' requests. Each POST of a browser has an Origin.
        is_program = request.method == "POST" and "origin" not in request.headers
        schemes = ("Basic", "Bearer") if is_program else ("Bearer",)
        return {"WWW-Authenticate": ", ".join(f'{x} realm="rdfprob"' for x in schemes)}
    return {"Retry-After": "1"} if failure.kind == "unavailable" else {}


def _described(failure: Failure, accept: str) -> Content:
    if "json" in accept.lower():
        return as_json(failure.as_json())
    return Content(f"{failure.message}\n".encode(errors="replace"), "text/plain")


def _header(warnings: Sequence[str]) -> str:
    """The count of outer results comes first and their effect on a ranking next, to be kept."""
    kept: list[str] = []
    for message in sorted(warnings, key=lambda x: ("are outer" not in x, "outer bound" not in x)):
        short = message if len(message) <= _LONGEST else message[:_LONGEST] + "…"
        if len(json.dumps([*kept, short])) > _ROOM:
            return json.dumps([*kept, f"and {len(warnings) - len(kept)} more warnings"])
        kept.append(short)
    return json.dumps(kept)
