"""The ways in which a request fails, each with its HTTP status."""

import re

from rdfprob.model.errors import Error, InconsistentError, LimitError, UnsupportedError
from rdfprob.sparql.remote import RemoteError

STATUSES = {
    "input": 400,
    "unauthorized": 401,
    "forbidden": 403,
    "not-found": 404,
    "method": 405,
    "not-acceptable": 406,
    "slow-request": 408,
    "inconsistent": 409,
    "too-large": 413,
    "media-type": 415,
    "unsupported": 422,
    "internal": 500,
    "unavailable": 503,
    "limit": 504,
}
_KINDS = {
    RemoteError: "forbidden",
    InconsistentError: "inconsistent",
    UnsupportedError: "unsupported",
    LimitError: "limit",
}


class Failure(Exception):
    def __init__(self, kind: str, message: str) -> None:
        super().__init__(kind, message)
        self.kind = kind
        self.message = message

    @classmethod
    def of(cls, error: Error) -> "Failure":
        kind = next((kind for x, kind in _KINDS.items() if isinstance(error, x)), "input")
        return cls(kind, str(error))

    def as_json(self) -> dict[str, object]:
        found: dict[str, object] = {"error": self.kind, "message": self.message}
        if place := re.match(r"the (?:query|update), line (\d+), column (\d+)", self.message):
            found |= {"line": int(place[1]), "column": int(place[2])}
        return found
