"""Writes the protocol's dataset parameters into a request, as its FROM or USING clauses."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pyoxigraph import NamedNode

from rdfprob.model.errors import InputError
from rdfprob.sparql.lexer import Lexer, Token

_AFTER_THE_DATASET = ("WHERE", "{", "GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES")


class Dataset(NamedTuple):
    default: list[NamedNode]
    named: list[NamedNode]

    @property
    def graphs(self) -> list[NamedNode]:
        return [*self.default, *self.named]

    def clauses(self, keyword: str) -> str:
        graphs = [*map(str, self.default), *(f"NAMED {x}" for x in self.named)]
        return "".join(f" {keyword} {x} " for x in graphs)


def query_over(dataset: Dataset, text: str, prefixes: Mapping[str, str]) -> str:
    """A well-formed query, with the dataset in place of its own."""
    tokens = list(_outermost(text, prefixes))
    marks = [_mark(x) for x in tokens]
    if "CONSTRUCT" in marks and marks[template := marks.index("CONSTRUCT") + 1] == "{":
        marks[template] = ""
    end = next((i for i, x in enumerate(marks) if x.startswith(_AFTER_THE_DATASET)), len(marks))
    start = marks.index("FROM") if "FROM" in marks[:end] else end
    places = [*(x.start for x in tokens), len(text)]
    # The text may end in a comment.
    gap = "\n" if start == len(marks) else ""
    return text[: places[start]] + gap + dataset.clauses("FROM") + text[places[end] :]


def update_over(dataset: Dataset, text: str, prefixes: Mapping[str, str]) -> str:
    """A well-formed update, with the dataset for each of its WHERE clauses."""
    tokens = list(_outermost(text, prefixes))
    marks = [_mark(x) for x in tokens]
    if "USING" in marks or "WITH" in marks:
        raise InputError("using-graph-uri and using-named-graph-uri do not go with USING or WITH")
    for place in reversed([i for i, x in enumerate(marks) if x == "WHERE"]):
        start, template = tokens[place].start, ""
        if marks[place - 1] == "DELETE":  # the short form has no room for USING
            template = " " + text[tokens[place + 1].start : tokens[place + 2].end]
        text = text[:start] + template + dataset.clauses("USING") + text[start:]
    return text


def _mark(token: Token) -> str:
    return token.text if token.kind in ("word", "symbol") else ""


def _outermost(text: str, prefixes: Mapping[str, str]) -> Iterator[Token]:
    """The tokens outside all brackets, and the brackets that they touch."""
    depth = 0
    for token in Lexer(text, prefixes).tokens:
        depth -= _mark(token) in (")", "}")
        if depth == 0:
            yield token
        depth += _mark(token) in ("(", "{")
