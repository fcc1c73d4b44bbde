"""Measures a request before Oxigraph sees it.

Oxigraph recurses once for each bracket, and once for each link of a chain of operators, groups or
patterns. A stack that is too small for that would end the process.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from rdfprob.model import limits
from rdfprob.model.errors import LimitError
from rdfprob.model.stacks import Stack
from rdfprob.sparql.lexer import Token

# Twice the most that was measured, for FILTER EXISTS and OPTIONAL. A level has a link as well.
_BYTES_PER_LEVEL, _BYTES_PER_LINK = 13 * 1024, 7 * 1024
_FRAMES_PER_LEVEL = 3  # of the scanner
_HARMLESS_DEPTH, _HARMLESS_LINKS = 100, 2000

_CLOSING = {"(": ")", "{": "}", "[": "]", "<<": ">>", "{|": "|}"}
_BEFORE_DATA = ("DATA", "INSERT", "DELETE", "CONSTRUCT")


@dataclass
class Size:
    depth: int = 0
    links: int = 0  # of the largest operation
    triple_terms: int = 0  # their depth


def stack_for(tokens: Sequence[Token]) -> Stack:
    """Raises LimitError for a request that is too large."""
    size, in_force = measure(tokens), limits.current()
    if size.triple_terms > in_force.triple_term_limit:
        raise limits.deep_triple_term("the request")
    if size.depth + size.links > in_force.query_limit:
        raise LimitError(
            f"the request has {size.links:,} operators, brackets and patterns, and is nested "
            f"{size.depth:,} deep. Together that is more than {in_force.query_limit:,}; put long "
            f"lists in VALUES, or {limits.advice('query_limit')}"
        )
    if size.depth <= _HARMLESS_DEPTH and size.links <= _HARMLESS_LINKS:
        return Stack()
    needed = size.depth * _BYTES_PER_LEVEL + size.links * _BYTES_PER_LINK
    return Stack(needed, size.depth * _FRAMES_PER_LEVEL * (size.depth > _HARMLESS_DEPTH))


def measure(tokens: Sequence[Token]) -> Size:
    size, links, triple_terms = Size(), 0, 0
    # What closes each open bracket, and whether it holds data, which Oxigraph keeps in flat lists.
    brackets: list[tuple[str, bool]] = [("", False)]
    before, after_values = Token("symbol", "", 0, 0), False
    for token in tokens:
        closing, in_data = brackets[-1]
        mark = token.text if token.kind == "symbol" else None
        if mark == closing:
            brackets.pop()
            triple_terms -= mark == ">>"
        elif mark == ";" and len(brackets) == 1:
            links = 0
        elif not in_data and _is_link(before, token, closing):
            links += 1
            size.links = max(size.links, links)
        if mark in _CLOSING:
            starts_data = mark == "{" and (after_values or before.means(*_BEFORE_DATA))
            brackets.append((_CLOSING[mark], in_data or starts_data))
            triple_terms += mark == "<<"
            size.depth = max(size.depth, len(brackets) - 1)
            size.triple_terms = max(size.triple_terms, triple_terms)
        after_values = token.means("VALUES") or (after_values and mark != "{")
        before = token
    return size


def _is_link(before: Token, token: Token, closing: str) -> bool:
    if token.kind == "symbol":
        return token.text != "^^" and (token.text, closing) != (",", ")")
    # An operand right after another is a member of a list, or a number whose sign is an operator.
    return closing == ")" and (before.kind != "symbol" or before.text in _CLOSING.values())
