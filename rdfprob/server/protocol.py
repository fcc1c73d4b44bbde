"""The routes: the SPARQL 1.1 Protocol, explanations and health."""

import asyncio
from functools import partial
from typing import Any

from pyoxigraph import NamedNode
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route

from rdfprob.server import access, description, jobs, media
from rdfprob.server.failures import Failure
from rdfprob.server.messages import Reply
from rdfprob.server.origin import Origin
from rdfprob.server.page import routes as page
from rdfprob.server.parameters import Parameters, Reader
from rdfprob.server.pool import Pool
from rdfprob.server.responses import as_json, response
from rdfprob.server.seat import Ticket
from rdfprob.server.settings import Settings

_DIRECT = {"application/sparql-query": "query", "application/sparql-update": "update"}
_FROM = "default-graph-uri", "named-graph-uri"
_USING = "using-graph-uri", "using-named-graph-uri"
_RANKING = "top", "min", "given"


class Protocol:
    def __init__(self, origin: Origin, pool: Pool, settings: Settings) -> None:
        self._origin = origin
        self._pool = pool
        self._settings = settings
        self._reader = Reader(settings)

    def routes(self) -> list[BaseRoute]:
        return [
            Route("/sparql", self._sparql, methods=["GET", "POST"]),
            Route("/explain", self._explain, methods=["GET", "POST"]),
            Route("/health", self._health),
            *page.routes(self._ask_for_page),
        ]

    async def _sparql(self, request: Request) -> Response:
        parameters = await self._reader.parameters(request, _DIRECT)
        seconds = parameters.seconds(self._settings.request_timeout)
        # An HTML form may have both fields, and sends the empty one too.
        if parameters.many("update") or ("update" in parameters and not parameters.many("query")):
            access.check_update(request, self._settings)
            return await self._run(request, Ticket(_update(request, parameters), seconds, True))
        if "query" in parameters:
            return await self._run(request, Ticket(_query(parameters, _accept(request)), seconds))
        if request.method == "POST":
            raise Failure("input", "the request has no query and no update")
        parameters.refuse((*_FROM, *_USING, *_RANKING, "bounds"), "a request without a query")
        return self._description(request)

    def _description(self, request: Request) -> Response:
        try:
            address = NamedNode(str(request.url.replace(query="")))
        except ValueError as error:
            raise Failure("input", f"the address of the request is no IRI: {error}") from None
        triples = description.description(
            address, self._settings.allow_update, self._origin.default_union
        )
        content = media.negotiated(triples, _accept(request), description.PREFIXES)
        return response(request, Reply(content))

    async def _explain(self, request: Request) -> Response:
        parameters = await self._reader.parameters(request, {})
        parameters.refuse((*_FROM, *_USING, "top", "min"), "an explanation")
        triple, form = parameters.one("triple"), parameters.one("format")
        if not triple:
            raise Failure("input", "the parameter triple is missing; it holds S P O")
        media_types = {name: x for x, name in media.EXPLANATIONS.items()}
        if form and form not in media_types:
            raise Failure("input", f"format is {', '.join(media_types)}, not {form!r}")
        accept = media_types[form] if form else _accept(request)
        media_type = media.acceptable(accept, media.EXPLANATIONS)[0]
        keywords = parameters.evidence() | parameters.numbers(limit=int)
        job = partial(jobs.explain, triple, keywords, media_type)
        seconds = parameters.seconds(self._settings.request_timeout)
        return await self._run(request, Ticket(job, seconds))

    async def _health(self, request: Request) -> Response:
        health = self._pool.health()
        return response(request, Reply(as_json(health)), 200 if health["status"] == "ok" else 503)

    async def _ask_for_page(self, request: Request, job: page.Job) -> Response:
        work = partial(jobs.for_page, job, await self._reader.body(request))
        return await self._run(request, Ticket(work, self._settings.request_timeout))

    async def _run(self, request: Request, ticket: Ticket) -> Response:
        self._pool.submit(ticket)
        reply = asyncio.wrap_future(ticket.reply)
        gone: asyncio.Future[Any] = asyncio.ensure_future(_disconnection(request))
        try:
            await asyncio.wait([reply, gone], return_when=asyncio.FIRST_COMPLETED)
        finally:
            gone.cancel()
            if not reply.done():
                self._pool.abandon(ticket)
                reply.cancel()
        if reply.cancelled():
            raise Failure("unavailable", "the client has gone")
        return response(request, reply.result())


async def _disconnection(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass


def _accept(request: Request) -> str:
    return ",".join(request.headers.getlist("accept"))


def _query(parameters: Parameters, accept: str) -> jobs.Job:
    parameters.refuse(_USING, "a query")
    text, bounds = parameters.one("query") or "", parameters.flag("bounds")
    keywords = parameters.evidence() | parameters.numbers(top=int, min=float)
    if bounds is False:
        parameters.refuse(_RANKING, "bounds=false")
    if not (bounds or keywords):
        media.acceptable(accept, [*media.SOLUTIONS, *media.GRAPHS])
        return partial(jobs.query, text, parameters.dataset(*_FROM), accept)
    if parameters.dataset(*_FROM).graphs:
        raise Failure("unsupported", "answers with bounds come from all graphs, not from a dataset")
    media.acceptable(accept, media.SOLUTIONS)
    return partial(jobs.answers, text, keywords, accept)


def _update(request: Request, parameters: Parameters) -> jobs.Job:
    if request.method != "POST":
        raise Failure("input", "an update needs POST")
    parameters.refuse(("query", *_FROM, *_RANKING, "bounds"), "an update")
    return partial(jobs.update, parameters.one("update") or "", parameters.dataset(*_USING))
