"""The terms of rule text: variables, constants, function terms and arithmetic."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import count
from typing import TypeVar

from pyoxigraph import Literal

from rdfprob.model.errors import UnsupportedError
from rdfprob.model.rules import ANONYMOUS, Comparison
from rdfprob.model.terms import Arithmetic, Function, Term, Variable
from rdfprob.model.values import calculate, number
from rdfprob.syntax.tokens import Token, Tokens

T = TypeVar("T")

_PRECEDENCE = (("..",), ("+", "-"), ("*", "/"))
_LEVELS = {operator: level for level, some in enumerate(_PRECEDENCE) for operator in some}
_WITHIN_TERMS = {*_LEVELS, "^^"}


def is_variable(token: Token) -> bool:
    return token.text.lstrip("_")[:1].isupper() or not token.text.strip("_")


class TermParser:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._numbers = count()
        self._negated = False

    def under_negation(self, item: Callable[[], T]) -> T:
        """There `_` means "for no value". Elsewhere it is a variable that occurs once."""
        self._negated = True
        try:
            return item()
        finally:
            self._negated = False

    def length(self) -> int:
        """How many tokens the term or atom that starts here has."""
        length = depth = 0
        for kind, text, _ in self._tokens.upcoming():
            if kind == "symbol":
                depth += (text == "(") - (text == ")")
                inside = depth > 0 or (depth == 0 and text == ")")
                if not inside and text not in _WITHIN_TERMS:
                    break
            elif kind in ("end", "directive"):
                break
            length += 1
        return length

    def arguments(self) -> tuple[Term, ...]:
        tokens = self._tokens
        return tuple(tokens.until(")", self.term, ",")) if tokens.accept("(") else ()

    def term(self, level: int = 0) -> Term:
        """By precedence climbing. Operators that bind more loosely than `level` end the term."""
        tokens = self._tokens
        term = tokens.nested(self._simple_term)
        lengths = [0] * len(_PRECEDENCE)
        while tokens.at(*_LEVELS) and (found := _LEVELS[tokens.peek().text]) >= level:
            # A chain of operators makes a term as deep as brackets would.
            lengths[found] += 1
            term = tokens.nested(partial(self._operation, term, found), lengths[found])
        return term

    def _operation(self, left: Term, level: int) -> Term:
        operator = self._tokens.take()
        return self._arithmetic(operator, operator.text, left, self.term(level + 1))

    def name_ranges(self, terms: Iterable[Term], bindings: list[Comparison]) -> tuple[Term, ...]:
        """The terms with a variable for each range, so that all their copies take one member."""
        named: list[Term] = []
        for term in terms:
            if isinstance(term, Function):
                term = Function(term.name, self.name_ranges(term.args, bindings))
            elif isinstance(term, Arithmetic):
                left, right = self.name_ranges(term.args, bindings)
                term = Arithmetic(term.operator, (left, right))
                if term.operator == "..":
                    member = Variable(f"_..#{next(self._numbers)}")
                    bindings.append(Comparison("=", (member, term)))
                    term = member
            named.append(term)
        return tuple(named)

    def _simple_term(self) -> Term:
        tokens, token = self._tokens, self._tokens.peek()
        if token.kind == "iri":
            return tokens.iri()
        if tokens.at("-") and tokens.peek(1).kind != "number":
            tokens.take()
            if tokens.peek().kind == "word" and not is_variable(tokens.peek()):
                message = "a minus before a constant or function term is not supported"
                tokens.fail(message, token, UnsupportedError)
            return self._arithmetic(token, "*", number(-1), self.term(len(_PRECEDENCE)))
        if tokens.accept("("):
            first = self.term()
            if tokens.accept(")"):
                return first
            tokens.expect(",")
            return Function("", (first, *tokens.until(")", self.term, ",")))
        if token.kind != "word" or tokens.at("true", "false"):
            return tokens.constant()
        tokens.take()
        if token.text == "_":
            return ANONYMOUS if self._negated else Variable(f"_#{next(self._numbers)}")
        if is_variable(token):
            return Variable(token.text)
        args = self.arguments()
        return Function(token.text, args) if args else Literal(token.text)

    def _arithmetic(self, token: Token, operator: str, left: Term, right: Term) -> Term:
        if any(_has_anonymous(operand) for operand in (left, right)):
            self._tokens.fail("_ is unsafe in arithmetic", token)
        if operator != ".." and isinstance(left, Literal) and isinstance(right, Literal):
            value = calculate(operator, left, right)
            if value is not None:
                return value
        return Arithmetic(operator, (left, right))


def _has_anonymous(term: Term) -> bool:
    return any(map(_has_anonymous, term.args)) if isinstance(term, Function) else term == ANONYMOUS
