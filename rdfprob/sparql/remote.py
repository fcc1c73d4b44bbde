"""Refuses SERVICE and LOAD, with which Oxigraph would call other machines.

Oxigraph's parser splits tokens as it goes, and needs no space around a keyword. So it is asked
itself: each of the two words is respelt with other letters wherever it stands. That changes nothing
for a string, an IRI, a name, a variable or a comment, and makes a keyword a syntax error.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import product

from pyoxigraph import NamedNode, Store

from rdfprob.model.errors import Error, InputError
from rdfprob.model.terms import PROB
from rdfprob.sparql.functions import AGGREGATES
from rdfprob.sparql.syntax_errors import syntax_error

# A stand-in's first letter is in no other place of one, so two of them cannot overlap.
_INITIALS, _LETTERS = {"service": "q", "load": "z"}, "jkvwxyghmp"
# SPARQL 1.1 lets an escape stand for any letter, though Oxigraph takes one only in quotes.
_LETTER = re.compile(r"(\\u00|\\U000000)(..)|.", re.I)
_WORD = re.compile(
    "|".join(
        "".join(rf"(?:{x}|\\u(?:0000)?00(?:{ord(x):x}|{ord(x.upper()):x}))" for x in word)
        for word in _INITIALS
    ),
    re.I | re.A,
)
# Nothing parses with this after it. The spaces are longer than the parser looks ahead.
_DEAD_END = "\n" + " " * 32 + "\0"
_refusing = ContextVar("refusing", default=False)


class RemoteError(Error):
    """The request would call another machine, where that is not allowed."""


@contextmanager
def refusing_remote() -> Iterator[None]:
    token = _refusing.set(True)
    try:
        yield
    finally:
        _refusing.reset(token)


def is_suspect(text: str) -> bool:
    return _WORD.search(text) is not None


def check_local(text: str, prefixes: Mapping[str, str], form: str) -> None:
    """Inside `refusing_remote`, passes only a "query" or "update" that has neither keyword."""
    if not _refusing.get() or not is_suspect(text):
        return
    stand_ins = _stand_ins(" ".join((text, *prefixes)).lower())

    def respelt(original: str) -> str:
        return _WORD.sub(lambda x: _spelt_like(x[0], stand_ins[_plain(x[0]).lower()]), original)

    harmless, labels = respelt(text), {respelt(x): iri for x, iri in prefixes.items()}
    if _syntax_failure(harmless, labels, form) is None:
        return
    failure = _syntax_failure(text + _DEAD_END, prefixes, form) or ""
    reached = _reached(text, _syntax_failure(harmless + _DEAD_END, labels, form) or "")
    words = [x for x in _WORD.finditer(text) if x.start() <= reached]
    if not words or _reached(text, failure) == reached:
        raise syntax_error(text, prefixes, form, _inside(text, failure))
    # The parser fails a little past a keyword, perhaps inside an IRI that has the word too.
    word = next((x for x in words if _is_needed(x, harmless, labels, form, reached)), words[-1])
    line, column = _place(text, word.start())
    raise RemoteError(
        f"the {form}, line {line}, column {column}: {_plain(word[0]).upper()} is not allowed "
        "here, since it would call another machine"
    )


def check_syntax(text: str, prefixes: Mapping[str, str], form: str) -> None:
    """For the lines and columns of a text that is about to be edited."""
    check_local(text, prefixes, form)
    if failure := _syntax_failure(text, prefixes, form):
        raise syntax_error(text, prefixes, form, failure)


def _stand_ins(taken: str) -> dict[str, str]:
    """Words that occur nowhere, so that no prefix comes to be declared by respelling it."""
    found = {}
    for word, initial in _INITIALS.items():
        spellings = (initial + "".join(x) for x in product(_LETTERS, repeat=len(word) - 1))
        free = next((x for x in spellings if x not in taken), None)
        if free is None:
            raise InputError(f"the request cannot be checked for {word.upper()}; split it up")
        found[word] = free
    return found


def _plain(word: str) -> str:
    return _LETTER.sub(lambda x: chr(int(x[2], 16)) if x[1] else x[0], word)


def _spelt_like(model: str, word: str) -> str:
    """The word with the model's capitals and escapes."""
    letters = (y.upper() if x.isupper() else y for x, y in zip(_plain(model), word, strict=True))
    return _LETTER.sub(lambda x: f"{x[1]}{ord(next(letters)):x}" if x[1] else next(letters), model)


def _syntax_failure(text: str, prefixes: Mapping[str, str], form: str) -> str | None:
    """Oxigraph cannot parse without running, so this runs the text on an empty store."""
    aggregates = {NamedNode(PROB + name): x for name, x in AGGREGATES.items()}
    try:
        with suppress(OSError, RuntimeError, ValueError):
            getattr(Store(), form)(
                text, prefixes=dict(prefixes), custom_aggregate_functions=aggregates
            )
    except SyntaxError as error:
        return str(error)
    return None


def _is_needed(
    word: re.Match[str], harmless: str, labels: Mapping[str, str], form: str, reached: int
) -> bool:
    """Whether the parser gets further with this one word spelt as it was."""
    if word.start() < reached - 200:
        return False
    text = harmless[: word.start()] + word[0] + harmless[word.end() :]
    return _reached(text, _syntax_failure(text + _DEAD_END, labels, form) or "") > reached


def _reached(text: str, failure: str) -> int:
    place = re.match(r"error at (\d+):(\d+)", failure)
    if place is None:
        return 0
    lines = text.split("\n")[: int(place[1]) - 1]
    return sum(map(len, lines)) + len(lines) + int(place[2]) - 1


def _place(text: str, offset: int) -> tuple[int, int]:
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


def _inside(text: str, failure: str) -> str:
    """The failure, at the end of the text if it lies beyond."""
    line, column = _place(text, min(_reached(text, failure), len(text)))
    return re.sub(r"^error at \d+:\d+", f"error at {line}:{column}", failure)
