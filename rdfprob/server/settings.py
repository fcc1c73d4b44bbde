"""What an endpoint allows. Each setting is a keyword in Python and a flag on the command line."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field

from rdfprob.model.errors import InputError

MEGABYTE = 2**20


def _is_token(value: object) -> bool:
    return isinstance(value, str) and re.fullmatch(r"[!-~]+", value) is not None


@dataclass(frozen=True)
class Settings:
    allow_update: bool = False
    token: str | None = field(default=None, repr=False)
    cors: Collection[str] = ()
    allow_host: Collection[str] = ()
    workers: int = 2
    request_timeout: float = 60
    worker_memory: float = 6144  # above the default memory_limit, which ends in an outer bound
    max_body: float = 10
    max_response: float = 256
    max_waiting: int = 64

    def __post_init__(self) -> None:
        if not isinstance(self.allow_update, bool):
            raise InputError(f"allow_update is True or False, not {self.allow_update!r}")
        if self.token is not None and not _is_token(self.token):
            raise InputError("a token is one word of ASCII letters, digits and punctuation")
        for name, least in ("workers", 1), ("max_waiting", 0):
            value = getattr(self, name)
            if type(value) is not int or value < least:
                raise InputError(f"{name} is a whole number from {least}, not {value!r}")
        for name in ("request_timeout", "worker_memory", "max_body", "max_response"):
            value = getattr(self, name)
            if type(value) not in (int, float) or not 0 < value < math.inf:
                raise InputError(f"{name} is a number above 0, not {value!r}")
        self._names("cors", r"[a-z][a-z0-9+.-]*://[^/\s*]+", "an origin like https://example.org")
        self._names("allow_host", r"[\w.-]+", "a host's name, without a scheme or a port")

    def _names(self, name: str, pattern: str, wanted: str) -> None:
        given = getattr(self, name)
        many = isinstance(given, Collection) and not isinstance(given, str)
        found = list(given) if many else [given]
        for text in found:
            if not (isinstance(text, str) and re.fullmatch(rf"\*|{pattern}/?", text.lower())):
                raise InputError(f"{name} takes * or {wanted}, not {text!r}")
        object.__setattr__(self, name, tuple(x.lower().rstrip("/") for x in found))
