"""The parameters and the body of a request."""

import asyncio
import math
from typing import Any
from urllib.parse import parse_qsl

from pyoxigraph import NamedNode
from starlette.requests import Request

from rdfprob.server.datasets import Dataset
from rdfprob.server.failures import Failure
from rdfprob.server.settings import MEGABYTE, Settings

FORM = "application/x-www-form-urlencoded"
_MOST_FIELDS = 10_000
_TRUTHS = {"true": True, "1": True, "": True, "false": False, "0": False}


class Parameters:
    def __init__(self, pairs: list[tuple[str, str]]) -> None:
        self._values: dict[str, list[str]] = {}
        for name, value in pairs:
            self._values.setdefault(name, []).append(value)

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def many(self, name: str) -> list[str]:
        """An HTML form sends its empty fields too."""
        return [x for x in self._values.get(name, ()) if x.strip()]

    def one(self, name: str) -> str | None:
        values = self._values.get(name, [])
        if len(values) > 1:
            raise Failure("input", f"the request has more than one {name}")
        return values[0].removeprefix("\ufeff") if values else None

    def flag(self, name: str) -> bool | None:
        text = self.one(name)
        if text is not None and text.lower() not in _TRUTHS:
            raise Failure("input", f"{name} is true or false, not {text!r}")
        return None if text is None else _TRUTHS[text.lower()]

    def numbers(self, **kinds: type[int] | type[float]) -> dict[str, Any]:
        """Those that the request has."""
        found = {}
        for name, kind in kinds.items():
            if text := self.one(name):
                try:
                    found[name] = kind(text)
                except ValueError:
                    wanted = "a whole number" if kind is int else "a number"
                    raise Failure("input", f"{name} is {wanted}, not {text!r}") from None
        return found

    def evidence(self) -> dict[str, Any]:
        return {"given": given} if (given := self.many("given")) else {}

    def seconds(self, longest: float) -> float:
        seconds: float = self.numbers(timeout=float).get("timeout", math.inf)
        if not seconds > 0:
            raise Failure("input", f"timeout is a number of seconds above 0, not {seconds:g}")
        return min(seconds, longest)

    def dataset(self, default: str, named: str) -> Dataset:
        return Dataset(self._graphs(default), self._graphs(named))

    def _graphs(self, name: str) -> list[NamedNode]:
        try:
            return [NamedNode(x) for x in dict.fromkeys(self.many(name))]
        except ValueError as error:
            raise Failure("input", f"{name} is not an absolute IRI: {error}") from None

    def refuse(self, names: tuple[str, ...], what: str) -> None:
        for name in filter(self.many, names):
            raise Failure("input", f"the parameter {name} does not go with {what}")


class Reader:
    """Requests that are still arriving may together hold as many bytes as a full queue."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._most = settings.max_body * MEGABYTE
        self._room = self._most * (settings.workers + settings.max_waiting)

    async def parameters(self, request: Request, direct: dict[str, str]) -> Parameters:
        """`direct` maps each media type whose body is one parameter to the name of that."""
        pairs = _pairs(_text(request.scope["query_string"]))
        if request.method == "POST":
            media_type = _media_type(request, [FORM, *direct])
            body = await self.body(request)
            pairs += _pairs(body) if media_type == FORM else [(direct[media_type], body)]
        return Parameters(pairs)

    async def body(self, request: Request) -> str:
        if request.headers.get("content-encoding", "identity").lower() != "identity":
            raise Failure("media-type", "the body cannot be compressed")
        announced, body = request.headers.get("content-length", ""), bytearray()
        self._check_size(float(announced) if announced.isdecimal() else 0)
        try:
            async with asyncio.timeout(self._settings.request_timeout):
                async for chunk in request.stream():
                    body += chunk
                    self._room -= len(chunk)
                    self._check_size(len(body))
                    if self._room < 0:
                        raise Failure("unavailable", "too much is arriving; see --max-waiting")
        except TimeoutError:
            raise Failure("slow-request", "the body did not arrive in time") from None
        finally:
            self._room += len(body)
        return _text(body)

    def _check_size(self, size: float) -> None:
        if size > self._most:
            most = self._settings.max_body
            raise Failure("too-large", f"the body is over {most:g} MB; see --max-body")


def _media_type(request: Request, known: list[str]) -> str:
    media_type, *options = map(
        str.strip, request.headers.get("content-type", "").lower().split(";")
    )
    if media_type not in known:
        raise Failure("media-type", f"the Content-Type is {' or '.join(known)}")
    for name, _, value in (x.partition("=") for x in options):
        if name == "charset" and value.strip('"') not in ("utf-8", "utf8", "us-ascii"):
            raise Failure("media-type", f"the charset is UTF-8, not {value}")
    return media_type


def _text(data: bytes | bytearray) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        raise Failure("input", f"the request is not UTF-8, at byte {error.start}") from None


def _pairs(text: str) -> list[tuple[str, str]]:
    try:
        return parse_qsl(text, True, errors="strict", max_num_fields=_MOST_FIELDS)
    except UnicodeDecodeError:
        raise Failure("input", "a parameter is not UTF-8") from None
    except ValueError:
        raise Failure("input", f"the request has over {_MOST_FIELDS:,} parameters") from None
