"""The shape of a query, with a numbered IRI in place of each term, expression and VALUES block.

rdflib's parser finds the shape. It is shown nothing else, because it respells numbers, expands tabs
in strings, loses the IRI in `!^p` and knows no SPARQL 1.2. Oxigraph reads the rest from the text.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from rdfprob.answers.expressions import Calculator
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.terms import PROB, XSD
from rdfprob.model.vocabulary import TYPE
from rdfprob.sparql.lexer import Lexer, Token

_ONE_ROW = "a bound is that of one row, so"
_ONE_GRAPH = "patterns match the knowledge base, which is all graphs and what follows from them, so"
_NO_VALUE = "a row must be the same whenever the query is run in a world, so"
_REFUSED = {
    **dict.fromkeys(("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"), _ONE_ROW),
    **dict.fromkeys(("GROUP", "HAVING", "CONSTRUCT", "DESCRIBE"), _ONE_ROW),
    **dict.fromkeys(("GRAPH", "FROM", "SERVICE"), _ONE_GRAPH),
    **dict.fromkeys(("RAND", "UUID", "STRUUID", "BNODE"), _NO_VALUE),
    "LATERAL": "it is no standard SPARQL, and",
}
UNUSUAL_SYNTAX = (
    "the query has syntax beyond SPARQL 1.1, or unusual spacing such as `LIMIT1`, which is not "
    "supported with bounds"
)
_AFTER_ORDER = ("LIMIT", "OFFSET", "VALUES", "}")


class MaskedExpression(NamedTuple):
    text: str
    variables: tuple[str, ...]
    exists: tuple[str, ...]  # the variables that stand for them
    requires: dict[str, list[int]]  # for it to be true, a variable is one of these constants


class MaskedValues(NamedTuple):
    variables: tuple[str, ...]
    text: str


class MaskedSet(NamedTuple):
    """A negated property set, as the numbers of its constants."""

    forward: list[int]
    backward: list[int]


def _variables(tokens: Sequence[Token]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(x.text[1:] for x in tokens if x.kind == "variable"))


class Skeleton:
    """`<constant:0>` is `constants[0]`; `<part:0>` and the variable of VALUES index `parts`."""

    def __init__(self, text: str, prefixes: Mapping[str, str]) -> None:
        self._source = text
        self._tokens = tokens = Lexer(text, prefixes).tokens
        self._now = f'"{datetime.now(UTC).isoformat()}"^^<{XSD}dateTime>'
        self._spellings: list[str] = []
        self.parts: list[Any] = []
        self.order: MaskedExpression | None = None
        self.best_first = False
        first = next((i for i, x in enumerate(tokens) if x.means("SELECT", "ASK")), None)
        self.calculator = Calculator(
            text, text[: tokens[first or 0].start if tokens else 0], prefixes
        )
        self._refuse_features()
        self.calculator.check_syntax()
        if first is None:
            raise InputError("bounds are given for a SELECT or an ASK")
        self._is_ask = tokens[first].text == "ASK"
        self._closing = dict(self._brackets())
        # rdflib wants no space before the modifier of a path.
        self.text = re.sub(r" (?=[*+]|\? )", "", " ".join(self._shape(first, len(tokens), 0)))
        self.constants = self.calculator.constants(self._spellings)

    def _refusal(self, token: Token, what: str) -> UnsupportedError:
        before = self._source[: token.start]
        place = f"line {before.count(chr(10)) + 1}, column {len(before) - before.rfind(chr(10))}"
        return UnsupportedError(f"the query, {place}: {what} is not supported with bounds")

    def _refuse_features(self) -> None:
        for token, following in zip(self._tokens, self._tokens[1:], strict=False):
            if token.kind == "word" and token.text in _REFUSED:
                name = "GROUP BY" if token.text == "GROUP" else token.text
                raise self._refusal(token, f"{_REFUSED[token.text]} {name}")
            if token.kind == "iri" and token.text.startswith(PROB) and following.means("("):
                name = token.text.removeprefix(PROB)
                raise self._refusal(token, f"a world has no probabilities, so prob:{name}")

    def _brackets(self) -> Iterator[tuple[int, int]]:
        opened = []
        for place, token in enumerate(self._tokens):
            if token.means("(", "{"):
                opened.append(place)
            elif token.means(")", "}") and opened:
                yield opened.pop(), place

    def _after_bracket(self, place: int, *opening: str) -> int:
        """The place past the next block that opens so."""
        while not self._tokens[place].means(*opening):
            place += 1
        return self._closing[place] + 1

    def _slice(self, start: int, end: int) -> str:
        return self._source[self._tokens[start].start : self._tokens[end - 1].end]

    def _part(self, part: object) -> int:
        self.parts.append(part)
        return len(self.parts) - 1

    def _constant(self, start: int, end: int) -> int:
        text = self._slice(start, end)
        self._spellings.append(str(TYPE) if text == "a" else text)
        return len(self._spellings) - 1

    def _shape(self, place: int, end: int, depth: int) -> Iterator[str]:
        assigning = False
        while place < end:
            token, start = self._tokens[place], place
            place += 1
            if token.means("FILTER"):
                place = self._after_bracket(place, "(", "{")
                yield f"FILTER {self._call(start + 1, place)}"
            elif assigning and token.means("("):
                place = self._closing[start] + 1
                if not self._tokens[place - 3].means("AS"):
                    raise UnsupportedError(UNUSUAL_SYNTAX)
                yield f"({self._call(start + 1, place - 3)} AS {self._tokens[place - 2].text})"
                assigning = not self._tokens[start - 1].means("BIND")
            elif token.means("VALUES"):
                place = self._after_bracket(place, "{")
                block = MaskedValues(
                    _variables(self._tokens[start:place]), self._slice(start, place)
                )
                yield f"VALUES ?{self._part(block)} {{}}"
            elif token.means("ORDER"):
                place = self._order(place + 1, end, depth)
            elif token.means("LIMIT", "OFFSET"):
                if depth:
                    raise self._refusal(token, f"{token.text} in a subquery")
                if self._is_ask and token.text == "OFFSET":
                    raise self._refusal(token, f"{_ONE_ROW} OFFSET in an ASK")
                yield f"{token.text} {self._tokens[place].text}"
                place += 1
            elif token.means("!"):
                place = self._negated_set(place)
                yield f"<part:{len(self.parts) - 1}>"
            elif token.kind in ("iri", "string", "number") or token.means("TRUE", "FALSE"):
                place += 2 * (place < end and self._tokens[place].means("^^"))
                yield f"<constant:{self._constant(start, place)}>"
            elif token.means("<<", "~", "{|"):
                raise self._refusal(token, "a pattern with a reifier, annotation or triple term")
            else:
                depth += token.means("{") - token.means("}")
                assigning = token.means("SELECT", "BIND") or (assigning and not token.means("{"))
                yield token.text

    def _negated_set(self, start: int) -> int:
        tokens, found = self._tokens, MaskedSet([], [])
        end = self._closing.get(start, start + tokens[start].means("^")) + 1
        for place in range(start, end):
            if tokens[place].kind == "iri":
                found[tokens[place - 1].means("^")].append(self._constant(place, place + 1))
        self._part(found)
        return end

    def _order(self, start: int, end: int, depth: int) -> int:
        """The order of a subquery makes no difference, since it has no LIMIT."""
        place = start
        while place < end and not self._tokens[place].means(*_AFTER_ORDER):
            place = self._closing.get(place, place) + 1
        if not depth:
            self.order, groups = self._expression(start, place)
            if groups:
                raise self._refusal(self._tokens[start], "EXISTS in ORDER BY")
            first = [token.text.lstrip("?$") for token in self._tokens[start : start + 4]]
            self.best_first = first == ["DESC", "(", "lower", ")"]
        return place

    def _call(self, start: int, end: int) -> str:
        """An expression as a call, whose arguments are its EXISTS."""
        expression, groups = self._expression(start, end)
        return f"<part:{self._part(expression)}>({', '.join(f'EXISTS {x}' for x in groups)})"

    def _expression(self, start: int, end: int) -> tuple[MaskedExpression, list[str]]:
        tokens, text, done = self._tokens, "", self._tokens[start].start
        outside: list[Token] = []
        groups: dict[str, str] = {}
        place = start
        while place < end:
            token, new = tokens[place], None
            place += 1
            if token.means("NOT") and tokens[place].means("EXISTS"):
                place, token = place + 1, token._replace(text="NOTEXISTS")
            if token.means("EXISTS", "NOTEXISTS"):
                opening, place = place, self._after_bracket(place, "{")
                name = self.calculator.fresh(len(groups))
                groups[name] = " ".join(self._shape(opening, place, 1))
                new = f"(?{name})" if token.text == "EXISTS" else f"(!?{name})"
            elif token.means("NOW"):
                place, new = place + 2, f"({self._now})"
            else:
                outside.append(token)
            if new is not None:
                text, done = text + self._source[done : token.start] + new, tokens[place - 1].end
        text += self._source[done : tokens[end - 1].end]
        masked = MaskedExpression(text, _variables(outside), (*groups,), self._required(start, end))
        return masked, [*groups.values()]

    def _required(self, start: int, end: int) -> dict[str, list[int]]:
        """What `(?x = :a)` and `(?x IN (:a, :b))` say of their variable."""
        tokens = self._tokens[start:end]
        shape = "".join(x.kind[0] if x.kind not in ("word", "symbol") else x.text for x in tokens)
        if shape.replace(",i", "") not in ("(v=i)", "(i=v)", "(vIN(i))"):
            return {}
        places = (place for place in range(start, end) if self._tokens[place].kind == "iri")
        return {_variables(tokens)[0]: [self._constant(place, place + 1) for place in places]}
