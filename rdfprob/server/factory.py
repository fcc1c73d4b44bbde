"""The public way to an endpoint. It can be imported without the extra `server`."""

from collections.abc import Collection
from importlib.util import find_spec
from typing import TYPE_CHECKING

from rdfprob.model.errors import InputError, missing_extra
from rdfprob.reasoner import Reasoner
from rdfprob.server.settings import Settings

if TYPE_CHECKING:
    from rdfprob.server.application import Application


def endpoint(
    reasoner: Reasoner,
    *,
    allow_update: bool = False,
    token: str | None = None,
    cors: Collection[str] = (),
    allow_host: Collection[str] = (),
    workers: int = Settings.workers,
    request_timeout: float = Settings.request_timeout,
    worker_memory: float = Settings.worker_memory,
    max_body: float = Settings.max_body,
    max_response: float = Settings.max_response,
    max_waiting: int = Settings.max_waiting,
) -> "Application":
    """An ASGI application that serves a reasoner's knowledge base by the SPARQL 1.1 Protocol.

    Times are in seconds and sizes in MB. Its `close()` stops the worker processes.
    """
    if not isinstance(reasoner, Reasoner):
        raise InputError(f"an endpoint takes a Reasoner, not {type(reasoner).__name__}")
    require_extra()
    from rdfprob.server.application import Application

    limits = workers, request_timeout, worker_memory, max_body, max_response, max_waiting
    return Application(reasoner, Settings(allow_update, token, cors, allow_host, *limits))


def require_extra() -> None:
    for name in ("starlette", "uvicorn", "psutil", "mimeparse"):
        if find_spec(name) is None:
            raise missing_extra(f"the endpoint needs {name}", "server")
