"""Rule text: clingo's syntax with RDF names. No part of the text is ever handed to clingo."""

from collections.abc import Callable, Mapping
from typing import TypeVar

import pyoxigraph

from rdfprob.model import vocabulary
from rdfprob.model.axioms import Axiom, Expression, Role
from rdfprob.model.binding import binding_order
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.events import Choice
from rdfprob.model.probabilities import checked_probabilities
from rdfprob.model.rules import (
    ANONYMOUS,
    Aggregate,
    Comparison,
    DlAtom,
    DlInput,
    Element,
    Literal,
    Negation,
    Option,
    WrittenRule,
    guard,
    terms_of,
)
from rdfprob.model.terms import (
    LOCAL,
    THING,
    Arithmetic,
    Atom,
    Function,
    Predicate,
    Term,
    Variable,
    class_named,
    property_named,
    variables,
)
from rdfprob.model.values import calculate, number
from rdfprob.syntax import manchester
from rdfprob.syntax.tokens import Token, Tokens

T = TypeVar("T")
Choices = Callable[[pyoxigraph.NamedNode], Choice | None]

_SPELLINGS = {"==": "=", "<>": "!="}
_MIRRORED = {"=": "=", "!=": "!=", "<": ">", ">": "<", "<=": ">=", ">=": "<="}
_OPPOSITE = {"=": "!=", "!=": "=", "<": ">=", ">": "<=", "<=": ">", ">=": "<"}
_RELATIONS = (*_MIRRORED, *_SPELLINGS)
_AGGREGATES = ("#count", "#sum", "#min", "#max")


def parse_rules(
    text: str, prefixes: Mapping[str, str], place: str, choices: Choices
) -> list[WrittenRule]:
    tokens = Tokens(text, prefixes, place)
    parser, rules = _Parser(tokens, choices), []
    while tokens.peek().kind != "end":
        rules.append(parser.rule())
    return rules


def parse_body(text: str, prefixes: Mapping[str, str], choices: Choices) -> WrittenRule:
    """A rule body on its own, as a constraint."""
    tokens = Tokens(text, prefixes, "the goal")
    body = _Parser(tokens, choices).body()
    tokens.accept(".")
    if tokens.peek().kind != "end":
        tokens.unexpected("a comma or the end of the goal")
    found = WrittenRule("the goal", body)
    _check_safety(found, tokens, 0)
    return found


class _Parser:
    def __init__(self, tokens: Tokens, choices: Choices) -> None:
        self._tokens = tokens
        self._choices = choices
        self._anonymous = 0
        self._negated = False

    def rule(self) -> WrittenRule:
        tokens = self._tokens
        first, start = tokens.peek(), tokens.position
        heads: list[tuple[Term | None, Atom]] = []
        options, guards = None, self._left_guard("{")
        if tokens.accept("{"):
            options = tuple(self._list(self._option, ";", "}"))
            guards += self._right_guard()
        elif not tokens.at(":-"):
            heads = self._separated(self._head, "|", ";")
        body = self.body() if tokens.accept(":-") and not tokens.at(".") else ()
        if not tokens.accept("."):
            tokens.unexpected("a full stop at the end of the rule")
        probabilities = tuple(p for p, _ in heads if p is not None)
        if 0 < len(probabilities) < len(heads):
            tokens.fail("either every head has a probability, or none", first)
        if not variables(probabilities):
            try:
                checked_probabilities(probabilities)
            except InputError as error:
                tokens.fail(str(error), first)
        atoms = tuple(atom for _, atom in heads)
        found = WrittenRule(tokens.origin(first), body, atoms, probabilities, options, guards)
        _check_safety(found, tokens, start)
        return found

    def _separated(self, item: Callable[[], T], *separators: str) -> list[T]:
        items = [item()]
        while self._tokens.accept(*separators):
            items.append(item())
        return items

    def _list(self, item: Callable[[], T], separator: str, close: str) -> list[T]:
        items = [] if self._tokens.at(close) else self._separated(item, separator)
        self._tokens.expect(close)
        return items

    def _after_term(self) -> int:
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

    def _head(self) -> tuple[Term | None, Atom]:
        probability = None
        if self._tokens.at("::", ahead=self._after_term()):
            probability = self._term()
            self._tokens.expect("::")
        atom = self._head_atom()
        if self._tokens.at(":"):
            message = "a condition in a head is supported only inside { }"
            self._tokens.fail(message, error=UnsupportedError)
        return probability, atom

    def _head_atom(self) -> Atom:
        token = self._tokens.peek()
        if self._tokens.at("DL"):
            self._tokens.fail("a dl-atom cannot be a head")
        atom = self._atom()
        if atom.predicate.kind != LOCAL and not atom.predicate.is_named:
            self._tokens.fail("a choice cannot be a head", token)
        return atom

    def _option(self) -> Option:
        return Option(self._head_atom(), self._condition())

    def _condition(self) -> tuple[Literal, ...]:
        return tuple(self._separated(self._literal, ",")) if self._tokens.accept(":") else ()

    def body(self) -> tuple[Literal, ...]:
        return tuple(self._separated(self._body_literal, ",", ";"))

    def _body_literal(self) -> Literal:
        tokens, start = self._tokens, self._tokens.position
        negations = 0
        while negations < 2 and tokens.accept("not"):
            negations += 1
        guards = self._left_guard("{", *_AGGREGATES)
        if tokens.at("{", *_AGGREGATES):
            return self._aggregate(guards, negations == 1)
        tokens.position = start
        literal = self._literal()
        if not tokens.at(":"):
            return literal
        # A conditional literal holds when no instance of its condition lacks it.
        counterexample = Element((), (*self._condition(), _opposite(literal)))
        return Aggregate("count", (counterexample,), (("=", number(0)),))

    def _literal(self) -> Literal:
        tokens, negations = self._tokens, 0
        while negations < 2 and tokens.accept("not"):
            negations += 1
        if not tokens.at("DL") and tokens.at(*_RELATIONS, ahead=self._after_term()):
            left, relation = self._term(), self._relation()
            found = Comparison(relation, (left, self._term()))
            return _opposite(found) if negations == 1 else found
        self._negated = negations > 0
        atom = self._dl_atom() if tokens.at("DL") else self._atom()
        self._negated = False
        return Negation(atom, negations == 2) if negations else atom

    def _relation(self) -> str:
        if not self._tokens.at(*_RELATIONS):
            self._tokens.unexpected("a comparison")
        text = self._tokens.take().text
        return _SPELLINGS.get(text, text)

    def _left_guard(self, *openers: str) -> tuple[tuple[str, Term], ...]:
        tokens, length = self._tokens, self._after_term()
        related = tokens.at(*_RELATIONS, ahead=length)
        if not length or not tokens.at(*openers, ahead=length + related):
            return ()
        term = self._term()
        return ((_MIRRORED[self._relation()] if related else ">=", term),)

    def _right_guard(self) -> tuple[tuple[str, Term], ...]:
        tokens = self._tokens
        if tokens.at(*_RELATIONS):
            return ((self._relation(), self._term()),)
        return (("<=", self._term()),) if tokens.peek().kind in ("number", "word") else ()

    def _aggregate(self, guards: tuple[tuple[str, Term], ...], negated: bool) -> Aggregate:
        tokens = self._tokens
        function = "" if tokens.at("{") else tokens.take().text[1:]
        tokens.expect("{")

        def element() -> Element:
            if not function:
                return Option(self._atom(), self._condition()).counted()
            terms = [] if tokens.at(":") else self._separated(self._term, ",")
            if not terms and function != "count":
                tokens.unexpected("a term")
            return Element(tuple(terms), self._condition())

        elements = tuple(self._list(element, ";", "}"))
        return Aggregate(function or "count", elements, guards + self._right_guard(), negated)

    def _arguments(self) -> tuple[Term, ...]:
        return tuple(self._list(self._term, ",", ")")) if self._tokens.accept("(") else ()

    def _local_name(self) -> str:
        tokens = self._tokens
        sign = "-" if tokens.accept("-") else ""
        if sign and tokens.peek().kind == "iri":
            tokens.fail("strong negation is for local predicates only")
        if tokens.peek().kind != "word" or _is_variable(tokens.peek()) or tokens.at("not"):
            tokens.unexpected("an atom")
        return sign + tokens.take().text

    def _atom(self) -> Atom:
        tokens, token = self._tokens, self._tokens.peek()
        if token.kind != "iri":
            name, args = self._local_name(), self._arguments()
            return Atom(Predicate(LOCAL, name, len(args)), args)
        node, args = tokens.iri(), self._arguments()
        if any(isinstance(arg, Function) for arg in args):
            tokens.fail("function terms are for local predicates only", token)
        if node == vocabulary.TYPE and len(args) == 2:
            if not isinstance(args[1], pyoxigraph.NamedNode):
                tokens.fail("the class in rdf:type must be an IRI", token)
            node, args = args[1], args[:1]
        iri = node.value
        if len(args) > 2:
            tokens.fail("a class takes one argument and a property two; use a local name", token)
        if not vocabulary.is_data_property(iri) or iri in vocabulary.RESERVED_CLASSES:
            tokens.fail("this name has a meaning of its own in OWL or rdfprob", token)
        if len(args) == 2:
            return Atom(property_named(iri), args)
        if args:
            return Atom(THING if iri in vocabulary.TOP_CLASSES else class_named(iri), args)
        choice = self._choices(node)
        if choice is None:
            tokens.fail(f"{node} has no arguments, but is not a choice with a probability", token)
        return guard(choice)[0]

    def _dl_atom(self) -> DlAtom:
        tokens, token = self._tokens, self._tokens.take()
        tokens.expect("[")
        inputs: list[DlInput] = []
        if tokens.at("+=", "-=", "?=", ahead=1):
            inputs = self._list(self._dl_input, ",", ";")
        else:
            tokens.accept(";")
        ahead = 0
        while tokens.peek(ahead).kind != "end" and not tokens.at("]", ahead=ahead):
            ahead += 1
        # The number of arguments says what kind of query this is, so they are read first.
        start, tokens.position = tokens.position, tokens.position + ahead
        tokens.expect("]")
        args = self._arguments()
        end, tokens.position = tokens.position, start
        if len(args) > 2 or any(isinstance(arg, Function) for arg in args):
            tokens.fail("a dl-atom takes at most two arguments, and no function terms", token)
        negated = len(args) != 1 and tokens.accept("not")
        query: Expression | Role | Axiom
        if args:
            query = manchester.role(tokens) if len(args) == 2 else manchester.expression(tokens)
        else:
            query = self._subsumption(tokens.at("(") and tokens.at(")", ahead=ahead - 1 - negated))
        tokens.expect("]")
        tokens.position = end
        return DlAtom(frozenset(inputs), query, negated, args)

    def _subsumption(self, maybe_bracketed: bool) -> Axiom:
        tokens, start = self._tokens, self._tokens.position
        bracketed = maybe_bracketed and tokens.accept("(")
        smaller = manchester.expression(tokens)
        if bracketed and tokens.at(")"):
            tokens.position = start
            return self._subsumption(False)
        if not tokens.accept("subClassOf", "SubClassOf"):
            tokens.unexpected("subClassOf, since the dl-atom has no arguments")
        axiom = Axiom("subClassOf", (smaller, manchester.expression(tokens)))
        if bracketed:
            tokens.expect(")")
        return axiom

    def _dl_input(self) -> DlInput:
        tokens = self._tokens
        target = manchester.role(tokens).predicate
        if not tokens.at("+=", "-=", "?="):
            tokens.unexpected("+=, -= or ?=")
        operator = tokens.take().text
        if tokens.peek().kind == "iri":
            return DlInput(str(target.name), operator, manchester.role(tokens).predicate)
        return DlInput(str(target.name), operator, Predicate(LOCAL, self._local_name(), 0))

    def _term(self, level: int = 0) -> Term:
        tokens, operators = self._tokens, (("..",), ("+", "-"), ("*", "/"))
        if level == len(operators):
            with tokens.nested():
                return self._simple_term()
        term, length = self._term(level + 1), 0
        while tokens.at(*operators[level]):
            length += 1
            with tokens.nested(length):
                term = _arithmetic(tokens.take().text, term, self._term(level + 1))
        return term

    def _simple_term(self) -> Term:
        tokens, token = self._tokens, self._tokens.peek()
        if tokens.at("-") and tokens.peek(1).kind != "number":
            tokens.take()
            return _arithmetic("*", number(-1), self._term(3))
        if tokens.accept("("):
            terms = [self._term()]
            if tokens.accept(")"):
                return terms[0]
            tokens.expect(",")
            return Function("", (*terms, *self._list(self._term, ",", ")")))
        if token.kind != "word" or tokens.at("true", "false"):
            return tokens.constant()
        tokens.take()
        if token.text == "_":
            self._anonymous += 1
            return ANONYMOUS if self._negated else Variable(f"_#{self._anonymous}")
        if _is_variable(token):
            return Variable(token.text)
        args = self._arguments()
        return Function(token.text, args) if args else pyoxigraph.Literal(token.text)


def _is_variable(token: Token) -> bool:
    return token.text.lstrip("_")[:1].isupper() or not token.text.strip("_")


def _arithmetic(operator: str, left: Term, right: Term) -> Term:
    if operator != ".." and all(isinstance(x, pyoxigraph.Literal) for x in (left, right)):
        value = calculate(operator, left, right)
        if value is not None:
            return value
    return Arithmetic(operator, (left, right))


def _opposite(literal: Literal) -> Literal:
    if isinstance(literal, Comparison):
        return Comparison(_OPPOSITE[literal.relation], literal.args)
    if isinstance(literal, Negation):
        return Negation(literal.atom, not literal.twice)
    assert isinstance(literal, Atom | DlAtom)
    return Negation(literal)


def _check_safety(rule: WrittenRule, tokens: Tokens, start: int) -> None:
    outer = [*terms_of((*rule.heads, *rule.body)), *rule.probabilities]
    outer += (term for _, term in rule.guards)
    _, bound = binding_order(rule.body, outer=variables(outer))
    unsafe = [variable for variable in variables(outer) if variable not in bound]
    scopes = [Element(option.atom.args, option.condition) for option in rule.options or ()]
    scopes += (e for x in rule.body if isinstance(x, Aggregate) for e in x.elements)
    for scope in scopes:
        _, inner = binding_order(scope.condition, bound)
        unsafe += (
            x for x in variables((*scope.terms, *terms_of(scope.condition))) if x not in inner
        )
    for variable in unsafe:
        if variable != ANONYMOUS:
            name = variable.name.split("#")[0]
            token = next(token for token in tokens.since(start) if token.text == name)
            advice = f"bind it in a positive body atom, such as owl:Thing({name})"
            tokens.fail(f"the variable {name} is unsafe; {advice}", token)
