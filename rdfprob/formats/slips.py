"""Advice for a path that cannot be read, and for a text that is not the Turtle it was taken for."""

import os
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from rdfprob.model.phrases import did_you_mean, nearest
from rdfprob.model.terms import KNOWN_PREFIXES

_MOST_NEIGHBOURS = 2000
_SHOWN = 60
_QUERY = re.compile(r"\s*(SELECT|ASK|CONSTRUCT|DESCRIBE)\b", re.I)
_ANNOTATION = "a probability is written :s :p :o {| prob:probability 0.9 |} ."
# Each pattern is for the line, from the column at which the parser stopped.
_HABITS = [
    (re.compile(pattern), advice)
    for pattern, advice in (
        (_QUERY.pattern, "this is a query and not data; give it with -f"),
        (r"(?<=\d)%|(?<=\d )%", "a probability is a number from 0 to 1, such as 0.9 for 90%"),
        (r"\\\+", "negation in rule text is written not"),
        (r"\\=", "inequality in rule text is written !="),
        (r"\{\||\{\s*prob:|<<\(", _ANNOTATION),
        (r".*\s:-\s", 'a rule is written [] a prob:Rule ; prob:text "HEAD :- BODY." .'),
    )
]


def about_syntax(text: str, error: SyntaxError) -> str:
    """The end of a message, or nothing."""
    if prefix := re.search(r"The prefix (\S*): has not been declared", error.msg):
        iri = KNOWN_PREFIXES.get(prefix[1], "…")
        return f"; add the line PREFIX {prefix[1]}: <{iri}> at the top"
    if not error.lineno or not error.offset:
        return ""
    lines = text.split("\n", error.lineno)[error.lineno - 1 : error.lineno]
    found = (x for line in lines for pattern, x in _HABITS if pattern.match(line, error.offset - 1))
    return next((f"; {x}" for x in found), "")


def unreadable(path: Path, error: Exception) -> str:
    """A whole message."""
    name = str(path)
    if "\n" in name or "{" in name or (_QUERY.match(name + " ") and " " in name):
        start = " ".join(name.split())
        start = start[:_SHOWN] + "…" * (len(start) > _SHOWN)
        way = "give a query with -q" if _QUERY.match(name) else "save the text in a file"
        return f"{start}: there is no such file, and this looks like text and not a path; {way}"
    message = f"{name}: {getattr(error, 'strerror', None) or error}"
    if isinstance(error, IsADirectoryError):
        is_store = os.path.exists(path / "CURRENT")
        return f"{message}; {'give a store with --store' if is_store else 'name the files in it'}"
    if not isinstance(error, FileNotFoundError):
        return message
    if re.match(r"(https?|ftp):/", name):
        return f"{message}; rdfprob reads local files only, so download it first"
    if name.startswith("~") or "*" in name:
        return f"{message}; only a shell expands ~ and *, and not within quotes"
    return message + did_you_mean(neighbour(path))


def neighbour(path: Path) -> Path | None:
    """The entry of the same folder that a missing path may be a slip for."""
    with suppress(OSError, ValueError), os.scandir(path.parent) as entries:
        names = sorted(x.name for x in islice(entries, _MOST_NEIGHBOURS))
        with_suffix = (x for x in names if x.startswith(f"{path.name}."))
        meant = next(with_suffix, None) or nearest(path.name, names, 0.8)
        return path.with_name(meant) if meant else None
    return None
