"""Finds the triple patterns of a query or update, and keeps rdfprob's own graphs out of GRAPH ?g.

Oxigraph has no query algebra to ask. The scanner only has to err on the side of more patterns: the
host parses the text itself, and reports what is wrong with it.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import urljoin

from pyoxigraph import Literal, NamedNode

from rdfprob.model.errors import InputError, LimitError
from rdfprob.model.terms import PROB, RDF, XSD
from rdfprob.model.values import canonical, typed
from rdfprob.model.vocabulary import LOADS, POSSIBLE, unknown_term
from rdfprob.syntax.tokens import PREFIX, STRING, unquote

_LOCAL = r"(?:[\w:\u00b7\u0300-\u036f\u203f\u2040-]|%[0-9a-fA-F]{2}|\\.)"
_TOKEN = re.compile(
    rf"""\s+|\#[^\n\r]*
    |(?P<string>{STRING})(?:@[a-zA-Z0-9-]+)?
    |(?P<iri><(?:[^<>"{{}}|^`\\\x00-\x20]|\\[uU])*>)
    |(?P<variable>[?$][\w\u00b7\u0300-\u036f\u203f\u2040]+|_:[\w-]+(?:\.+[\w-]+)*)
    |(?P<name>(?:{PREFIX})?:(?:{_LOCAL}(?:\.*{_LOCAL})*)?)
    |(?P<number>[+-]?(?:[0-9]+\.[0-9]*(?=[eE][+-]?[0-9])|[0-9]*\.[0-9]+|[0-9]+)(?:[eE][+-]?[0-9]+)?)
    |(?P<word>[a-zA-Z]\w*)
    |(?P<symbol><<|>>|\{{\||\|\}}|\^\^|.)""",
    re.X | re.S,
)

# The IRIs in a triple pattern. None matches anything.
Pattern = tuple[str | None, str | None, str | None]
EVERYTHING: Pattern = (None, None, None)


class _Token(NamedTuple):
    kind: str
    text: str  # an IRI is expanded, and a keyword is in upper case
    start: int
    end: int


@dataclass
class Scan:
    text: str  # rewritten, with every line where it was
    prefixes: dict[str, str]
    stored: set[Pattern] = field(default_factory=set)
    possible: set[Pattern] = field(default_factory=set)
    uses_possible: bool = False
    has_dataset: bool = False


def scan(text: str, prefixes: Mapping[str, str], functions: frozenset[str]) -> Scan:
    scanner = _Scanner(text, prefixes, functions)
    try:
        return scanner.run()
    except RecursionError:
        raise LimitError("the query is nested too deeply") from None


class _Scanner:
    def __init__(self, text: str, prefixes: Mapping[str, str], functions: frozenset[str]) -> None:
        self._found = Scan(text, dict(prefixes))
        self._functions = functions
        self._tokens: list[_Token] = []
        self._position = 0
        self._edits: list[tuple[int, int, str]] = []
        base = ""
        for match in _TOKEN.finditer(text):
            kind = match.lastgroup
            if kind is None:
                continue
            value, before = match[kind], [token.text for token in self._tokens[-2:]]
            if kind == "iri":
                value = re.sub(r"\\u.{4}|\\U.{8}", lambda x: _unescaped(x[0]), value[1:-1])
                if not re.match(r"[a-zA-Z][\w+.-]*:", value):
                    value = urljoin(base, value.removesuffix("#")) + "#" * value.endswith("#")
                if before[-1:] == ["BASE"]:
                    base = value
                elif before[:1] == ["PREFIX"]:
                    self._found.prefixes[before[1][:-1]] = value
            elif kind == "name" and before[-1:] != ["PREFIX"]:
                label, local = value.split(":", 1)
                kind, value = (
                    "iri",
                    self._found.prefixes.get(label, label + ":") + local.replace("\\", ""),
                )
            elif kind == "word":
                kind, value = ("iri", RDF + "type") if value == "a" else (kind, value.upper())
            self._tokens.append(_Token(kind, value, match.start(), match.end()))

    def run(self) -> Scan:
        found, tokens = self._found, self._tokens
        for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
            if token.kind == "iri" and token.text.startswith(PROB):
                if before.text == "GRAPH" and token.text not in (POSSIBLE.value, LOADS.value):
                    raise InputError(unknown_term(token.text, frozenset([POSSIBLE.value]), "graph"))
                called = after.text == "(" and before.text in ("(", "FILTER")
                if called and token.text not in self._functions:
                    raise InputError(unknown_term(token.text, self._functions, "function"))
        self._clauses(found.stored)
        first = next((x for x in tokens if x.kind == "word" and x.text in ("FROM", "USING")), None)
        found.has_dataset = first is not None
        if first and found.uses_possible:
            self._edits.append((first.start, first.start, f"{first.text} NAMED {POSSIBLE} "))
        for start, end, text in sorted(self._edits, key=lambda edit: edit[0])[::-1]:
            found.text = found.text[:start] + text + found.text[end:]
        return found

    def _peek(self, ahead: int = 0) -> _Token:
        place, end = self._position + ahead, len(self._found.text)
        return (
            self._tokens[place] if 0 <= place < len(self._tokens) else _Token("end", "", end, end)
        )

    def _take(self) -> _Token:
        self._position += 1
        return self._peek(-1)

    def _accept(self, *texts: str) -> bool:
        found = self._peek().text in texts and self._peek().kind in ("word", "symbol")
        self._position += found
        return found

    def _until(self, close: str) -> bool:
        return self._peek().kind != "end" and not self._accept(close)

    def _skip_block(self, opening: str, closing: str) -> None:
        """Past the end of a block whose opening has been read."""
        while self._until(closing):
            if self._accept(opening):
                self._skip_block(opening, closing)
            else:
                self._take()

    def _clauses(self, patterns: set[Pattern]) -> None:
        """A whole request, or a subquery up to its closing brace."""
        while self._until("}"):
            before = self._peek(-2).text, self._peek(-1).text
            if self._accept("VALUES"):
                self._skip_values()
            elif self._accept("{"):
                template = before[1] in ("CONSTRUCT", "INSERT", "DELETE", "DATA")
                if template or before == ("DELETE", "WHERE"):
                    self._skip_block("{", "}")
                else:
                    self._group(patterns)
            elif self._take().text == "DESCRIBE":
                patterns.add(EVERYTHING)

    def _skip_values(self) -> None:
        while self._until("{"):
            self._take()
        self._skip_block("{", "}")

    def _group(self, patterns: set[Pattern]) -> None:
        if self._accept("SELECT"):
            self._clauses(patterns)
            return
        while self._until("}"):
            if self._accept("{"):
                self._group(patterns)
            elif self._accept("GRAPH"):
                self._graph()
            elif self._accept("VALUES"):
                self._skip_values()
            elif self._accept("FILTER", "BIND"):
                self._expression(patterns)
            elif self._accept("SERVICE"):
                self._skip_values()
            elif not self._accept(".", "OPTIONAL", "UNION", "MINUS", "LATERAL"):
                self._properties(self._node(patterns), patterns)

    def _graph(self) -> None:
        start, name = self._peek(-1).start, self._take()
        possible = name.kind == "iri" and name.text == POSSIBLE.value
        self._found.uses_possible |= possible
        if self._accept("{"):
            self._group(self._found.possible if possible else self._found.stored)
            if name.kind == "variable":
                end, test = self._peek(-1).end, f"{name.text} NOT IN ({POSSIBLE}, {LOADS})"
                self._edits += [(start, start, "{"), (end, end, f" FILTER({test})}}")]

    def _expression(self, patterns: set[Pattern]) -> None:
        depth = 0
        while self._peek().kind != "end":
            if self._accept("{"):
                self._group(patterns)
            elif self._accept(")"):
                depth -= 1
            else:
                depth += self._take().text == "("
                continue
            if depth <= 0:
                return

    def _node(self, patterns: set[Pattern]) -> str | None:
        if self._accept("["):
            self._properties(None, patterns)
            self._accept("]")
        elif self._accept("("):
            patterns |= {(None, RDF + "first", None), (None, RDF + "rest", None)}
            while self._until(")"):
                self._node(patterns)
        elif self._accept("<<"):
            patterns.add((None, RDF + "reifies", None))
            self._skip_block("<<", ">>")
        else:
            token = self._take()
            if token.kind == "iri":
                return token.text
            datatype = self._take().text if self._accept("^^") else None
            if patterns is self._found.possible:
                self._respell(token, datatype)
        return None

    def _respell(self, token: _Token, datatype: str | None) -> None:
        """prob:possible holds one spelling of each value."""
        try:
            if token.kind == "number" and "e" not in token.text.lower():
                literal = typed(token.text, XSD + "decimal")
            elif token.kind == "string" and datatype and "\n" not in token.text:
                literal = Literal(unquote(token.text), datatype=NamedNode(datatype))
            else:
                return
        except ValueError:
            return
        self._edits.append((token.start, self._peek(-1).end, f" {canonical(literal)} "))

    def _properties(self, subject: str | None, patterns: set[Pattern]) -> None:
        while self._peek().kind in ("iri", "variable") or self._peek().text in ("^", "!", "("):
            path = self._path()
            simple = len(path) == 1
            while True:
                target = self._node(patterns)
                if simple:
                    patterns.add((subject, path[0].text if path[0].kind == "iri" else None, target))
                self._annotations(patterns)
                if not self._accept(","):
                    break
            if not simple:
                patterns |= {(None, token.text, None) for token in path if token.kind == "iri"}
            # A path of length zero visits every node, and a negated one every property.
            if any(token.text in ("*", "?", "!") for token in path):
                patterns.add(EVERYTHING)
            if not self._accept(";"):
                return
            while self._accept(";"):
                pass

    def _path(self) -> list[_Token]:
        start = self._position
        while True:
            while self._accept("^", "!", "("):
                pass
            self._take()
            while self._accept(")", "*", "+", "?"):
                pass
            if not self._accept("/", "|"):
                return self._tokens[start : self._position]

    def _annotations(self, patterns: set[Pattern]) -> None:
        while self._peek().text in ("~", "{|"):
            patterns.add((None, RDF + "reifies", None))
            if self._accept("{|"):
                self._properties(None, patterns)
                self._accept("|}")
            elif self._take() and self._peek().kind in ("iri", "variable"):
                self._take()


def _unescaped(escape: str) -> str:
    try:
        return unquote(f'"{escape}"')
    except ValueError:
        return escape
