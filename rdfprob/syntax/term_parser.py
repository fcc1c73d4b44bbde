"""The terms of rule text: variables, constants, function terms and arithmetic."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count

from pyoxigraph import Literal

from rdfprob.model.errors import UnsupportedError
from rdfprob.model.rules import ANONYMOUS, Comparison
from rdfprob.model.terms import Arithmetic, Function, Term, Variable
from rdfprob.model.values import calculate, number
from rdfprob.syntax.tokens import Token, Tokens

_PRECEDENCE = (("..",), ("+", "-"), ("*", "/"))


def is_variable(token: Token) -> bool:
    return token.text.lstrip("_")[:1].isupper() or not token.text.strip("_")


class TermParser:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._numbers = count()
        self._negated = False

    @contextmanager
    def under_negation(self, negated: bool) -> Iterator[None]:
        """There `_` means "for no value". Elsewhere it is a variable that occurs once."""
        self._negated = negated
        try:
            yield
        finally:
            self._negated = False

    def length(self) -> int:
        """How many tokens the term or atom that starts here has."""
        tokens, ahead, depth = self._tokens, 0, 0
        while tokens.peek(ahead).kind not in ("end", "directive"):
            depth += tokens.at("(", ahead=ahead) - tokens.at(")", ahead=ahead)
            inside = depth > 0 or (depth == 0 and tokens.at(")", ahead=ahead))
            operator = tokens.at("+", "-", "*", "/", "..", "^^", ahead=ahead)
            if tokens.peek(ahead).kind == "symbol" and not inside and not operator:
                break
            ahead += 1
        return ahead

    def arguments(self) -> tuple[Term, ...]:
        tokens = self._tokens
        return tuple(tokens.until(")", self.term, ",")) if tokens.accept("(") else ()

    def term(self, level: int = 0) -> Term:
        tokens = self._tokens
        if level == len(_PRECEDENCE):
            with tokens.nested():
                return self._simple_term()
        term, length = self.term(level + 1), 0
        while tokens.at(*_PRECEDENCE[level]):
            length += 1
            with tokens.nested(length):
                operator = tokens.take()
                term = self._arithmetic(operator, operator.text, term, self.term(level + 1))
        return term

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
