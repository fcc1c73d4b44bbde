"""A query as a tree of brackets, and the few forms in it that tracing looks for.

What is malformed or unusual is simply not found. The host parses the query itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from rdfprob.model.terms import PROB
from rdfprob.model.vocabulary import POSSIBLE
from rdfprob.sparql.functions import AGGREGATES
from rdfprob.sparql.lexer import Token

_CLOSING = {"(": ")", "{": "}"}
_GROUPING = ("GROUP", "HAVING", "COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
_AGGREGATES = {PROB + name for name in AGGREGATES}


@dataclass
class Node:
    """A token, or an opening bracket with all that stands before its closing one."""

    token: Token
    end: int
    children: list["Node"] = field(default_factory=list)

    def means(self, *texts: str) -> bool:
        return self.token.means(*texts)

    @property
    def variable(self) -> str | None:
        """Its name. The lexer also calls a blank node a variable."""
        kind, text, _, _ = self.token
        return text[1:] if kind == "variable" and text[0] in "?$" else None

    @property
    def iri(self) -> str | None:
        return self.token.text if self.token.kind == "iri" else None

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()


class Binding(NamedTuple):
    """`(function(arguments) AS ?variable)`"""

    function: str
    arguments: Node
    variable: str
    end: int


class Select(NamedTuple):
    distinct: bool
    grouped: bool
    projected: set[str] | None  # None for *
    projection_end: int
    bindings: list[Binding]
    where: Node


def outline(tokens: list[Token]) -> list[Node]:
    root = Node(Token("start", "", 0, 0), 0)
    unclosed = [root]
    for token in tokens:
        node = Node(token, token.end)
        if len(unclosed) > 1 and node.means(_CLOSING[unclosed[-1].token.text]):
            unclosed.pop().end = token.end
        else:
            unclosed[-1].children.append(node)
            if node.means(*_CLOSING):
                unclosed.append(node)
    return root.children if len(unclosed) == 1 else []


def split(nodes: list[Node], separator: str) -> list[list[Node]]:
    parts: list[list[Node]] = [[]]
    for node in nodes:
        if node.means(separator):
            parts.append([])
        else:
            parts[-1].append(node)
    return parts


def select(nodes: list[Node]) -> Select | None:
    """The SELECT that these nodes spell, after any prologue."""
    start = next((at for at, x in enumerate(nodes) if x.means("SELECT", "{")), len(nodes))
    body = next((at for at, x in enumerate(nodes) if x.means("{")), start)
    if body <= start:
        return None
    end = next(at for at, x in enumerate(nodes) if x.means("FROM", "WHERE", "{"))
    projection = nodes[start + 1 : end]
    names = (x.children[-1].variable if x.children else x.variable for x in projection)
    outside = [x for node in (*projection, *nodes[body + 1 :]) for x in node.walk()]
    return Select(
        distinct=any(x.means("DISTINCT", "REDUCED") for x in projection),
        grouped=any(x.means(*_GROUPING) or x.iri in _AGGREGATES for x in outside),
        projected=None if any(x.means("*") for x in projection) else set(filter(None, names)),
        projection_end=nodes[end].token.start,
        bindings=[x for node in projection if (x := _binding(node))],
        where=nodes[body],
    )


def binds(group: Node) -> list[Binding]:
    pairs = zip(group.children, group.children[1:], strict=False)
    return [x for word, node in pairs if word.means("BIND") and (x := _binding(node))]


def _binding(node: Node) -> Binding | None:
    match node.children:
        case [function, arguments, word, name] if arguments.means("(") and word.means("AS"):
            if function.iri and name.variable:
                return Binding(function.iri, arguments, name.variable, node.end)
    return None


def blocks(group: Node) -> Iterator[tuple[Node, bool]]:
    """The groups whose solutions a group joins, and whether each is GRAPH prob:possible."""
    is_pattern = True
    for before, node in zip([group, *group.children], group.children, strict=False):
        if node.means("VALUES", "MINUS", "EXISTS", "NOTEXISTS", "SERVICE"):
            is_pattern = False
        elif node.means("{"):
            if is_pattern:
                yield node, before.iri == POSSIBLE.value
            is_pattern = True


def triples(group: Node) -> list[tuple[list[Node], ...]]:
    """The patterns of a group that has nothing but plain triple patterns and filters."""
    found: list[tuple[list[Node], ...]] = []
    for statement in filter(None, split(_without_filters(group.children), ".")):
        subject = statement[:1]
        for pairs in filter(None, split(statement[1:], ";")):
            found += ((subject, pairs[:1], target) for target in split(pairs[1:], ","))
    return found if all(_is_term(term) for pattern in found for term in pattern) else []


def _without_filters(nodes: list[Node]) -> list[Node]:
    """A full stop stands for each FILTER with brackets."""
    kept: list[Node] = []
    in_filter = False
    for node in nodes:
        if node.means("FILTER"):
            kept.append(Node(node.token._replace(text="."), node.end))
        elif not in_filter or node.means("{"):
            kept.append(node)
        in_filter = node.means("FILTER") or (in_filter and not node.means("(", "{"))
    return kept


def _is_term(nodes: list[Node]) -> bool:
    match nodes:
        case [x]:
            is_constant = x.token.kind in ("iri", "number", "string") or x.means("TRUE", "FALSE")
            return is_constant or x.variable is not None
        case [text, mark, datatype]:
            return text.token.kind == "string" and mark.means("^^") and datatype.iri is not None
    return False
