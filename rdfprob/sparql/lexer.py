"""SPARQL text as tokens, split where Oxigraph's parser would split it."""

import re
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import urljoin

from rdfprob.model.terms import RDF
from rdfprob.syntax.tokens import PREFIX, STRING, unquote

_LOCAL = r"(?:[\w:\u00b7\u0300-\u036f\u203f\u2040-]|%[0-9a-fA-F]{2}|\\.)"
_IRI = r"""<(?:[^<>"{}|^`\\\x00-\x20]|\\[uU])*>"""
_TOKEN = re.compile(
    rf"""\s+|\#[^\n\r]*
    |(?P<string>{STRING})(?:@[a-zA-Z0-9-]+)?
    |(?P<iri>{_IRI})
    |(?P<variable>[?$][\w\u00b7\u0300-\u036f\u203f\u2040]+|_:[\w-]+(?:\.+[\w-]+)*)
    |(?P<name>(?:{PREFIX})?:(?:(?!-){_LOCAL}(?:\.*{_LOCAL})*)?)
    |(?P<number>[+-]?(?:[0-9]+\.[0-9]*(?=[eE][+-]?[0-9])|[0-9]*\.[0-9]+|[0-9]+)(?:[eE][+-]?[0-9]+)?)
    |(?P<word>[a-zA-Z]\w*)
    |(?P<symbol><(?!{_IRI}(?!>))<|>>|\{{\||\|\}}|\^\^|.)""",
    re.X | re.S,
)
# Oxigraph needs no space after a keyword. These are the ones that shape a request.
_KEYWORD = re.compile(
    r"(?i:PREFIX|SELECT|CONSTRUCT|DESCRIBE|ASK|FROM|USING|NAMED|WHERE|GRAPH|OPTIONAL|UNION|MINUS"
    r"|FILTER|SERVICE|INSERT|DELETE|DATA|WITH|SILENT|TRUE|FALSE)|a(?=[\w.-]*:|[0-9]|true|false)"
)
_SCHEME = re.compile(r"[a-zA-Z][\w+.-]*:")


class Token(NamedTuple):
    kind: str  # iri, variable, string, number, word, symbol, or name if its prefix is unknown
    text: str  # an IRI is expanded, and a word is in upper case
    start: int
    end: int

    def means(self, *texts: str) -> bool:
        """Whether it is one of these keywords or symbols. An IRI may have the same text."""
        return self.text in texts and self.kind in ("word", "symbol")


class Lexer:
    def __init__(self, text: str, prefixes: Mapping[str, str]) -> None:
        self.prefixes = dict(prefixes)
        self.tokens: list[Token] = []
        self._base = ""
        self._brackets = [""]
        start = 0
        while match := _TOKEN.match(text, start):
            kind, end = match.lastgroup, match.end()
            if kind is not None:
                value = match[kind]
                if kind == "iri" and self._is_comparison(value):
                    kind, value, end = "symbol", "<", start + 1
                elif keyword := self._leading_keyword(kind, value):
                    kind, value, end = "word", keyword, start + len(keyword)
                self.tokens.append(Token(*self._read(kind, value), start, end))
            start = end

    def _before(self, steps: int) -> str:
        return self.tokens[-steps].text if len(self.tokens) >= steps else ""

    def _is_comparison(self, text: str) -> bool:
        """`(?a<1)&&?b>2` holds no IRI."""
        if self._brackets[-1] != "(" or re.match(r"<(\w+://|urn:)", text):
            return False
        after_operand = self.tokens[-1].kind != "symbol" or self._before(1) in ")}"
        return after_operand and re.search(r"[(),']|&&", text) is not None

    def _leading_keyword(self, kind: str, text: str) -> str | None:
        if kind == "name":
            if self._before(1) == "PREFIX" or text.partition(":")[0] in self.prefixes:
                return None
        elif kind != "word" or self._brackets[-1] == "(":
            return None
        keyword = _KEYWORD.match(text)
        if keyword is None:
            return None
        rest = text[keyword.end() :].lstrip(".")
        declares = keyword[0].upper() == "PREFIX"
        known = kind == "word" or declares or rest.partition(":")[0] in self.prefixes
        return keyword[0] if known or self._leading_keyword(kind, rest) else None

    def _read(self, kind: str, text: str) -> tuple[str, str]:
        if kind == "iri":
            text = self._resolved(re.sub(r"\\u.{4}|\\U.{8}", _unescaped, text[1:-1]))
            if self._before(1) == "BASE":
                self._base = text
            elif self._before(2) == "PREFIX":
                self.prefixes[self._before(1)[:-1]] = text
        elif kind == "name" and self._before(1) != "PREFIX":
            label, local = text.split(":", 1)
            if label in self.prefixes:
                return "iri", self.prefixes[label] + local.replace("\\", "")
        elif kind == "word":
            return ("iri", RDF + "type") if text == "a" else (kind, text.upper())
        elif text in ("(", "{"):
            self._brackets.append(text)
        elif text in (")", "}") and len(self._brackets) > 1:
            self._brackets.pop()
        return kind, text

    def _resolved(self, iri: str) -> str:
        scheme = _SCHEME.match(self._base)
        if scheme is None or _SCHEME.match(iri):
            return iri
        # urljoin resolves only under the schemes that it knows, and drops an empty fragment.
        path, mark, fragment = iri.partition("#")
        base = self._base[scheme.end() :].partition("#")[0]
        try:
            joined = urljoin(f"http:{base}", path).removeprefix("http:")
        except ValueError:
            return iri  # the host will refuse it
        if not base.startswith("//") and not path.startswith("//"):
            joined = joined.removeprefix("//")
            joined = joined if "/" in (base[:1], path[:1]) else joined.removeprefix("/")
        return scheme[0] + joined + mark + fragment


def _unescaped(escape: re.Match[str]) -> str:
    try:
        return unquote(f'"{escape[0]}"')
    except ValueError:
        return escape[0]
