"""The HTTP routes of the page. All its addresses are relative, so it works under any prefix."""

import secrets
from collections.abc import Awaitable, Callable
from pathlib import Path

from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, PlainTextResponse, Response
from starlette.routing import BaseRoute, Route

from rdfprob.reasoner import Reasoner
from rdfprob.server.page import jobs

Job = Callable[[Reasoner, str], bytes]
# Runs a job on the request's body, under the server's limits, and answers with its JSON.
Ask = Callable[[Request, Job], Awaitable[Response]]

_FOLDER = Path(__file__).parent
_MEDIA_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
}
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}
# The nonce is for the style sheet that the editor makes. An explanation is a data: image.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-{nonce}'; "
    "img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)


def routes(ask: Ask) -> list[BaseRoute]:
    folder = _FOLDER / "assets"
    assets = {
        path.relative_to(folder).as_posix(): path
        for path in folder.rglob("*")
        if path.suffix in _MEDIA_TYPES
    }
    html = (_FOLDER / "index.html").read_text(encoding="utf-8")

    async def index(_: Request) -> Response:
        nonce = secrets.token_urlsafe()
        headers = {**_HEADERS, "Content-Security-Policy": _POLICY.format(nonce=nonce)}
        return HTMLResponse(html.replace("{nonce}", nonce), headers=headers)

    async def asset(request: Request) -> Response:
        path = assets.get(request.path_params["name"])
        if path is None:
            return PlainTextResponse("the page has no such file\n", 404)
        return FileResponse(path, headers=_HEADERS, media_type=_MEDIA_TYPES[path.suffix])

    def asking(path: str, method: str, job: Job) -> Route:
        async def endpoint(request: Request) -> Response:
            return await ask(request, job)

        return Route(path, endpoint, methods=[method], name=job.__name__)

    return [
        Route("/", index),
        asking("/page.json", "GET", jobs.describe),
        asking("/page/plan", "POST", jobs.plan),
        asking("/page/explain", "POST", jobs.explain),
        Route("/page/{name:path}", asset),
    ]
