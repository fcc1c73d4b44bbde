"""What a user may say about how to read files. Each is a keyword of `load` and a flag."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from pyoxigraph import NamedNode

from rdfprob.model.errors import InputError
from rdfprob.model.phrases import did_you_mean, nearest

ROLES = ("subject", "predicate", "object", "probability", "lower", "upper")
UNUSED = "skip"
_OF_LOAD = ("graph", "replace", "append")
_WORDS = {
    "scale": (1, 100),
    "decimal_mark": ("point", "comma"),
    "duplicates": ("independent", "max"),
    "skip_bad_rows": (False, True),
}


class HintKeywords(TypedDict, total=False):
    base: object  # an IRI
    encoding: str | None
    skip_bad_rows: bool
    columns: str | Sequence[str] | None
    literals: str | Sequence[str] | None
    scale: int | None
    decimal_mark: str | None
    duplicates: str | None


@dataclass(frozen=True)
class Hints:
    base: str | None = None
    encoding: str | None = None
    skip_bad_rows: bool = False
    columns: tuple[str, ...] | None = None
    literals: tuple[str, ...] | None = None
    scale: int | None = None
    decimal_mark: str | None = None
    duplicates: str | None = None

    def __post_init__(self) -> None:
        for name, words in _WORDS.items():
            if getattr(self, name) not in (None, *words):
                allowed = " or ".join(map(str, words))
                raise InputError(f"{name} is {allowed}, not {getattr(self, name)!r}")
        try:
            NamedNode("urn:" if self.base is None else self.base)
        except ValueError as error:
            raise InputError(
                f"the base {self.base} is not an IRI: {error}; write it as https://example.org/"
            ) from None
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except (LookupError, TypeError, ValueError):
            raise InputError(f"the encoding {self.encoding} is unknown") from None
        if self.columns is not None:
            _check_columns(self.columns)

    @classmethod
    def from_keywords(cls, keywords: HintKeywords) -> "Hints":
        given: dict[str, Any] = {k: v for k, v in keywords.items() if v is not None}
        for name in given.keys() - HintKeywords.__annotations__:
            way = did_you_mean(nearest(name, [*HintKeywords.__annotations__, *_OF_LOAD]))
            way = "; the content of a file tells its format" if name == "format" else way
            raise TypeError(f"load has no argument {name!r}{way}")
        if "base" in given:
            given["base"] = str(given["base"]).strip("<>")
        for name in given.keys() & {"columns", "literals"}:
            words = given[name].split(",") if isinstance(given[name], str) else given[name]
            given[name] = tuple(str(word).strip() for word in words)
        if "columns" in given:
            words = (word.lower() for word in given["columns"])
            given["columns"] = tuple(x.replace("confidence", "probability") for x in words)
        return cls(**given)


def _check_columns(columns: tuple[str, ...]) -> None:
    for word in columns:
        if word not in (*ROLES, UNUSED):
            raise InputError(f"a column is {', '.join(ROLES)} or {UNUSED}, not {word!r}")
    for role in ROLES:
        if columns.count(role) > 1 or (role in ROLES[:3] and role not in columns):
            raise InputError(f"the columns need one {role}, not {columns.count(role)}")
