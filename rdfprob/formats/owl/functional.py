"""OWL 2's functional syntax."""

import re
from collections.abc import Iterator
from typing import Any

from pyoxigraph import NamedNode, Quad

from rdfprob.formats.owl.mapping import triples
from rdfprob.formats.owl.structure import Construct, anonymous, expanded, literal, resolved
from rdfprob.model.errors import InputError

_WORD = r'[^\s()<>"=^#]'
_TOKEN = re.compile(
    rf"""\s+ | \#[^\r\n]*
    | Prefix\s*\(\s*(?P<label>[^\s:]*):\s*=\s*<(?P<namespace>[^<>\s]*)>\s*\)
    | (?P<open>(?:[A-Za-z]+\s*)?\() | (?P<close>\))
    | "(?P<text>[^"\\]*(?:\\.[^"\\]*)*)"
      (?:\s*@(?P<language>[\w-]+) | \s*\^\^\s*(?P<datatype><[^<>\s]*>|{_WORD}+))?
    | (?P<name><[^<>\s]*>|{_WORD}+) | (?P<stray>.)""",
    re.VERBOSE | re.DOTALL,
)


def read(text: str, place: str, base: str) -> tuple[list[Quad], dict[str, str]]:
    prefixes: dict[str, str] = {}
    stack = [Construct("", [], 1)]
    line = 1
    for line, token in _tokens(text):
        try:
            if token["label"] is not None:
                prefixes[token["label"]] = token["namespace"]
            elif token["open"]:
                stack.append(Construct(token["open"][:-1].strip(), [], line))
                stack[-2].parts.append(stack[-1])
            elif token["close"] and len(stack) > 1:
                stack.pop()
            else:
                stack[-1].parts.append(_term(token, prefixes, base))
        except ValueError as error:
            raise InputError(f"{place}, line {line}: {error} (read as OWL)") from None
    if len(stack) > 1:
        raise InputError(
            f"{place}, line {line}: the file ends inside the {stack[-1].name}( of line "
            f"{stack[-1].line}"
        )
    if [getattr(part, "name", None) for part in stack[0].parts] != ["Ontology"]:
        raise InputError(f"{place}, line {line}: expected one Ontology(...), and nothing else")
    return triples(stack[0].parts[0], place), prefixes


def _tokens(text: str) -> Iterator[tuple[int, re.Match[str]]]:
    line = 1
    for token in _TOKEN.finditer(text):
        if token.lastgroup:
            yield line, token
        line += token[0].count("\n")


def _term(token: re.Match[str], prefixes: dict[str, str], base: str) -> Any:
    if token["text"] is not None:
        text = re.sub(r'\\(["\\])', r"\1", token["text"])
        datatype = _name(token["datatype"], prefixes, base) if token["datatype"] else None
        return literal(text, token["language"], datatype)
    word = token["name"]
    if not word:
        raise ValueError(f"{token[0]} is not expected here")
    if word.isdecimal():
        return int(word)
    return anonymous(word) if word[:2] == "_:" else _name(word, prefixes, base)


def _name(word: str, prefixes: dict[str, str], base: str) -> NamedNode:
    if word.startswith("<"):
        return resolved(word[1:-1], base)
    return expanded(word, prefixes)
