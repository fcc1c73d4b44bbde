"""The ASGI application."""

import warnings
import weakref
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from rdfprob.model.errors import RdfprobWarning
from rdfprob.reasoner import Reasoner
from rdfprob.server import access
from rdfprob.server.failures import Failure
from rdfprob.server.messages import Reply
from rdfprob.server.origin import Origin
from rdfprob.server.pool import Pool
from rdfprob.server.protocol import Protocol
from rdfprob.server.responses import WARNINGS, response
from rdfprob.server.settings import Settings


class Application:
    """Its workers start with its lifespan, or else with the first request."""

    def __init__(self, reasoner: Reasoner, settings: Settings) -> None:
        if settings.token is not None and not settings.allow_update:
            message = "the token has no effect: it guards updates, and queries need none"
            warnings.warn(message, RdfprobWarning, stacklevel=3)
        origin = Origin(reasoner)
        self._settings = settings
        self._pool = Pool(origin, settings)
        self._app = _routed(Protocol(origin, self._pool, settings), self._pool, settings)
        weakref.finalize(self, self._pool.close)

    def close(self) -> None:
        """Stop the workers. Requests that are open, and later ones, get 503."""
        self._pool.close()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "http":
            request = Request(scope)
            try:
                access.check_host(request, self._settings)
                if not _follows_a_link_to_the_page(request):
                    access.check_origin(request, self._settings)
            except Failure as failure:
                app = response(request, Reply(failure))
        await app(scope, receive, send)


def _follows_a_link_to_the_page(request: Request) -> bool:
    path = request.scope["path"].removeprefix(request.scope.get("root_path", ""))
    opens = request.method == "GET" and request.headers.get("sec-fetch-dest") == "document"
    return opens and path in ("", "/")


def _routed(protocol: Protocol, pool: Pool, settings: Settings) -> ASGIApp:
    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        pool.start()
        try:
            yield
        finally:
            pool.close()

    handlers = dict.fromkeys((Failure, HTTPException, ClientDisconnect), _failed)
    app = Starlette(routes=protocol.routes(), exception_handlers=handlers, lifespan=lifespan)
    if not settings.cors:
        return app
    return CORSMiddleware(
        app,
        allow_origins=list(settings.cors),
        allow_methods=["GET", "POST"],
        allow_headers=["Authorization", "Content-Type"],
        expose_headers=[WARNINGS],
    )


async def _failed(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        kind = "method" if error.status_code == 405 else "not-found"
        found = response(request, Reply(Failure(kind, error.detail.lower())))
        found.headers.update(error.headers or {})
        return found
    failure = error if isinstance(error, Failure) else Failure("input", "the body is cut short")
    return response(request, Reply(failure))
