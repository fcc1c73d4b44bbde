"""Runs the application on a port until a signal comes."""

import asyncio
import errno
import socket
from collections.abc import Callable
from types import FrameType

import uvicorn

from rdfprob.model.errors import InputError
from rdfprob.server.application import Application

_LONGEST_HEAD = 2**20


def bind(host: str, port: int) -> socket.socket:
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM
        )[0]
        bound = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            advice = "choose another with --port, where 0 takes a free one"
            raise InputError(f"port {port} of {host} is in use; {advice}") from None
        raise InputError(f"cannot listen on {host}, port {port}: {error}") from None
    # asyncio switches Nagle's delay off only for a socket that knows that it is TCP.
    return socket.socket(family, kind, protocol, bound.detach())


class _Server(uvicorn.Server):
    def __init__(self, app: Application, on_start: Callable[[], None]) -> None:
        config = uvicorn.Config(
            app,
            lifespan="on",
            log_level="warning",
            proxy_headers=False,
            server_header=False,
            http="h11",  # httptools, if it is installed, takes no address over 64 kB
            ws="none",
            h11_max_incomplete_event_size=_LONGEST_HEAD,
        )
        super().__init__(config)
        self._app = app
        self._on_start = on_start

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._on_start()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """A signal is how a server ends, so it is not raised again."""
        self.should_exit = True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._app.close()  # first, so that open requests have their answers
        asyncio.get_running_loop().call_later(0.3, self._hang_up)
        await super().shutdown(sockets)

    def _hang_up(self) -> None:
        for connection in list(self.server_state.connections):
            connection.transport.abort()


def serve(app: Application, listener: socket.socket, on_start: Callable[[], None]) -> None:
    _Server(app, on_start).run([listener])
