"""The tokens of rule text and of Manchester syntax, and the RDF terms among them."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, NoReturn, TypeVar

from pyoxigraph import Literal, NamedNode

from rdfprob.model import limits
from rdfprob.model.errors import Error, InputError, LimitError
from rdfprob.model.interruption import stoppable
from rdfprob.model.terms import XSD
from rdfprob.model.values import canonical, typed

T = TypeVar("T")

PREFIX = r"[^\W\d_](?:[\w.-]*[\w-])?"
_LOCAL_PART = r"(?:[\w-]|%[0-9a-fA-F]{2}|\\[_~.!$&'()*+,;=/?#@%-])"
_IRI = r"<[a-zA-Z][a-zA-Z0-9+.-]*:[^\s<>\"{}|^`]*>"
STRING = (
    r'"""(?:[^"\\]|\\.|"(?!""))*"""|' + r"'''(?:[^'\\]|\\.|'(?!''))*'''|"
    r'"(?:[^"\\\n]|\\.)*"|' + r"'(?:[^'\\\n]|\\.)*'"
)
_TOKEN = re.compile(
    rf"""(?P<space>\s+|%\*.*?\*%|%(?!\*)[^\n]*)
    |(?P<prefix>(?P<at>@)?(?i:prefix)\s+(?P<label>{PREFIX})?:\s*(?P<namespace>{_IRI})(?(at)\s*\.))
    |(?P<iri>{_IRI})
    |(?P<string>{STRING})(?:@(?P<language>[a-zA-Z]+(?:-[a-zA-Z0-9]+)*))?
    |(?P<number>(?:[0-9]+(?:\.[0-9]+)?|(?<![\w)}}\]'".>])\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    |(?P<name>(?:{PREFIX})?:(?!-){_LOCAL_PART}(?:\.?{_LOCAL_PART})*)
    |(?P<word>[^\W\d][\w']*)
    |(?P<directive>\#\w*)
    |(?P<symbol>:-|::|:~|\.\.|\^\^|\*\*|[-+?!<>=]=|<>|[-+*/(){{}}\[\],;|.:<>=@&\\])""",
    re.X | re.S,
)
_NO_BUILT_INS = "in place of SWRL's built-ins write X > 1 or Y = X + 1"
_MARKED = ("symbol", "word", "directive")
_ESCAPES = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))


def on_one_line(text: str) -> str:
    """Rule text without its comments and line breaks. Strings stay as they are."""
    parts = [" " if x["space"] else x[0] for x in _TOKEN.finditer(text)]
    return "".join(
        x for x, before in zip(parts, ["", *parts], strict=False) if not x == before == " "
    )


class Token(NamedTuple):
    kind: str
    text: str
    start: int


class Tokens:
    """A cursor over a text. `place` names the text in messages.

    `advice` gives the end of a message about what was not expected at a position of the text.
    """

    def __init__(
        self,
        text: str,
        prefixes: Mapping[str, str],
        place: str,
        advice: Callable[[str, int], str] = lambda *_: "",
    ) -> None:
        in_force = limits.current()
        if len(text) > in_force.rule_text_limit:
            raise LimitError(
                f"{place} has more than {in_force.rule_text_limit:,} characters; "
                + limits.advice("rule_text_limit")
            )
        self._most_depth = in_force.nesting_limit
        self._text = text
        self._place = place
        self._advice = advice
        self._tokens = list(stoppable(self._scan(dict(prefixes))))
        # What `at` compares with, since a parser asks it some ten times for each token.
        self._marks = [text if kind in _MARKED else None for kind, text, _ in self._tokens]
        self._depth = 0
        self._line = 1, 0
        self.position = 0

    def _scan(self, prefixes: dict[str, str]) -> Iterator[Token]:
        start = 0
        whole, match_at = self._text, _TOKEN.match
        while start < len(whole):
            match = match_at(whole, start)
            if match is None:
                found = whole[start : start + 10]
                self._refuse(start, f"unexpected {found!r}{self._advice(whole, start)}")
            kind, text = match.lastgroup or "", match[0]
            if kind in _MARKED:
                yield Token(kind, text, start)
            elif kind == "prefix":
                prefixes[match["label"] or ""] = match["namespace"][1:-1]
            elif kind == "name":
                label, local = text.split(":", 1)
                if label not in prefixes:
                    hint = "the colon before a condition needs a space after it"
                    hint = hint if label[:1].isupper() else f"add PREFIX {label}: <…> to the text"
                    hint = _NO_BUILT_INS if label == "swrlb" else hint
                    self._refuse(start, f"the prefix {label}: is not declared; {hint}")
                yield Token("iri", prefixes[label] + local.replace("\\", ""), start)
            elif kind == "iri":
                yield Token(kind, text[1:-1], start)
            elif kind == "language":
                yield Token("string", match["string"], start)
                yield Token(kind, match[kind], match.start(kind))
            elif kind != "space":
                yield Token(kind, text, start)
            start = match.end()
        yield Token("end", "", start)

    def _refuse(self, start: int, message: str, error: type[Error] = InputError) -> NoReturn:
        line = self._text.count("\n", 0, start) + 1
        before = self._text.rfind("\n", 0, start)
        shown = self._text[max(before + 1, start - 80) : start + 80].split("\n")[0].strip()
        raise error(f"{self._place}, line {line}, column {start - before}: {message}, in: {shown}")

    def fail(
        self, message: str, token: Token | None = None, error: type[Error] = InputError
    ) -> NoReturn:
        self._refuse((token or self.peek()).start, message, error)

    def unexpected(self, wanted: str) -> NoReturn:
        token = self.peek()
        if token.kind == "directive":
            self.fail(
                f"{token.text} is refused: rule text has no directives; comments start with %"
            )
        if self.at("@"):
            self.fail("@ calls are refused")
        found = "the end of the text" if token.kind == "end" else repr(token.text)
        self.fail(f"expected {wanted}, but found {found}{self._advice(self._text, token.start)}")

    def origin(self, first: Token) -> str:
        """Names the text from `first` to here. Calls must move forward through the text."""
        line, counted = self._line
        self._line = line + self._text.count("\n", counted, first.start), first.start
        text = " ".join(self.text_from(first).split())
        return f"{self._place}, line {self._line[0]} ({text[:120]}{'…' * (len(text) > 120)})"

    def text_from(self, first: Token) -> str:
        last = self._tokens[self.position - 1]
        return self._text[first.start : last.start + len(last.text)]

    def since(self, position: int) -> list[Token]:
        return self._tokens[position : self.position]

    def peek(self, ahead: int = 0) -> Token:
        try:
            return self._tokens[self.position + ahead]
        except IndexError:
            return self._tokens[-1]

    def at_end(self) -> bool:
        return self.peek().kind == "end"

    def upcoming(self) -> Iterator[Token]:
        return map(self._tokens.__getitem__, range(self.position, len(self._tokens)))

    def take(self) -> Token:
        token = self.peek()
        self.position += 1
        return token

    def at(self, *texts: str, ahead: int = 0) -> bool:
        try:
            return self._marks[self.position + ahead] in texts
        except IndexError:
            return False

    def accept(self, *texts: str) -> bool:
        found = self.position < len(self._marks) and self._marks[self.position] in texts
        self.position += found
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            self.unexpected(repr(text))

    def separated(self, item: Callable[[], T], *separators: str) -> list[T]:
        items = [item()]
        while self.accept(*separators):
            items.append(item())
        return items

    def until(self, close: str, item: Callable[[], T], separator: str) -> list[T]:
        """Any number of items, and then the token that closes them."""
        items = [] if self.at(close) else self.separated(item, separator)
        self.expect(close)
        return items

    def nested(self, item: Callable[[], T], levels: int = 1) -> T:
        self._depth += levels
        if self._depth > self._most_depth:
            self.fail(limits.too_deep(), error=LimitError)
        try:
            return item()
        finally:
            self._depth -= levels

    def iri(self) -> NamedNode:
        if self.peek().kind != "iri":
            self.unexpected("an IRI or a prefixed name")
        token = self.take()
        try:
            return NamedNode(token.text)
        except ValueError as error:
            self.fail(f"bad IRI: {error}", token)

    def constant(self) -> NamedNode | Literal:
        """An IRI or a Turtle literal, in its canonical form."""
        token = self.peek()
        if token.kind == "iri":
            return self.iri()
        if self.accept("true", "false"):
            return Literal(token.text == "true")
        sign = self.take().text if self.at("-", "+") and self.peek(1).kind == "number" else ""
        if self.peek().kind == "number":
            text = self.take().text
            return canonical(
                typed(sign + text, XSD + ("double" if "e" in text.lower() else "decimal"))
            )
        if token.kind != "string":
            self.unexpected("a term")
        try:
            text = unquote(self.take().text)
            if self.peek().kind == "language":
                return Literal(text, language=self.take().text)
            return canonical(Literal(text, datatype=self.iri() if self.accept("^^") else None))
        except ValueError as error:
            self.fail(f"bad literal: {error}", token)


def unquote(text: str) -> str:
    def unescape(match: re.Match[str]) -> str:
        escape = match[1]
        if len(escape) == 1 and escape not in _ESCAPES:
            raise ValueError(f"unknown escape \\{escape}")
        return _ESCAPES.get(escape) or chr(int(escape[1:], 16))

    quotes = 3 if text[:3] in ('"""', "'''") else 1
    escapes = r"\\(u[0-9a-fA-F]{4}|U000[0-9a-fA-F]{5}|U0010[0-9a-fA-F]{4}|.)"
    return re.sub(escapes, unescape, text[quotes:-quotes], flags=re.S)
