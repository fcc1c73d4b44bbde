"""Rule text: clingo's syntax with RDF names. No part of the text is ever handed to clingo."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import chain

from rdfprob.model import recording
from rdfprob.model.binding import UNMET
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.probabilities import checked_probabilities
from rdfprob.model.rules import (
    Aggregate,
    Comparison,
    DlAtom,
    Element,
    Literal,
    Negation,
    Option,
    WrittenRule,
    terms_of,
)
from rdfprob.model.terms import Atom, Function, Term, variables
from rdfprob.model.values import number
from rdfprob.syntax import habits
from rdfprob.syntax.atom_parser import AtomParser, Choices
from rdfprob.syntax.manchester import UNDECLARED, Names
from rdfprob.syntax.safety import check_safety
from rdfprob.syntax.term_parser import TermParser
from rdfprob.syntax.tokens import Tokens

_Guards = tuple[tuple[str, Term], ...]

_SPELLINGS = {"==": "=", "<>": "!="}
_MIRRORED = {"=": "=", "!=": "!=", "<": ">", ">": "<", "<=": ">=", ">=": "<="}
_OPPOSITE = {"=": "!=", "!=": "=", "<": ">=", ">": "<=", "<=": ">", ">=": "<"}
_RELATIONS = (*_MIRRORED, *_SPELLINGS)
_SEMICOLON = (
    'in a body, ; means "and" as in clingo, and not "or" as in Prolog; write a comma for "and", '
    'or two rules for "or"'
)
_AGGREGATES = ("#count", "#sum", "#min", "#max")


def parse_rules(
    text: str,
    prefixes: Mapping[str, str],
    place: str,
    choices: Choices,
    names: Names = UNDECLARED,
    warn: Callable[[str], object] = lambda _: None,
) -> list[WrittenRule]:
    tokens = Tokens(text, prefixes, place, habits.advice)
    parser, rules = _Parser(tokens, choices, names), []
    for _ in recording.tracked(iter(tokens.at_end, True), "rules"):
        rules.append(parser.rule())
        if parser.has_needless_semicolon:
            warn(f"{rules[-1].origin}: {_SEMICOLON}")
    return rules


def parse_body(
    text: str, prefixes: Mapping[str, str], choices: Choices, names: Names = UNDECLARED
) -> WrittenRule:
    """A rule body on its own, as a constraint."""
    tokens = Tokens(text, prefixes, "the goal", habits.advice)
    body = _Parser(tokens, choices, names).body()
    tokens.accept(".")
    if not tokens.at_end():
        tokens.unexpected("a comma or the end of the goal")
    found = WrittenRule("the goal", body)
    check_safety(found, tokens, tokens.since(0))
    return found


class _Parser:
    def __init__(self, tokens: Tokens, choices: Choices, names: Names) -> None:
        self._tokens = tokens
        self._terms = TermParser(tokens)
        self._atoms = AtomParser(tokens, self._terms, choices, names)
        self.has_needless_semicolon = False  # in the latest rule

    def rule(self) -> WrittenRule:
        tokens, self.has_needless_semicolon = self._tokens, False
        first, start = tokens.peek(), tokens.position
        heads: list[tuple[Term | None, Atom]] = []
        options, guards = None, self._left_guard("{", *_AGGREGATES)
        if tokens.at(*_AGGREGATES):
            tokens.fail("an aggregate cannot be a head; use { }", error=UnsupportedError)
        if tokens.accept("{"):
            options = tuple(tokens.until("}", self._option, ";"))
            guards += self._right_guard()
        elif not tokens.at(":-"):
            heads = tokens.separated(self._head, "|", ";")
        body = self.body() if tokens.accept(":-") and not tokens.at(".") else ()
        if not tokens.accept("."):
            tokens.unexpected("a full stop at the end of the rule")
        probabilities = tuple(p for p, _ in heads if p is not None)
        if 0 < len(probabilities) < len(heads):
            tokens.fail("either every head has a probability, or none", first)
        if probabilities and not variables(probabilities):
            try:
                checked_probabilities(probabilities)
            except InputError as error:
                tokens.fail(str(error), first)
        atoms = tuple(atom for _, atom in heads)
        origin, text = tokens.origin(first), tokens.text_from(first)
        found = WrittenRule(origin, body, atoms, probabilities, options, guards, text)
        check_safety(found, tokens, tokens.since(start))
        return self._draw_for_each_member(found) if probabilities else found

    def _draw_for_each_member(self, rule: WrittenRule) -> WrittenRule:
        """A range stands for several rules, and each of those has an alternative of its own."""
        bindings: list[Comparison] = []

        def named(literal: Literal) -> Literal:
            if isinstance(literal, Negation) and isinstance(literal.atom, Atom):
                return replace(literal, atom=self._name_ranges(literal.atom, bindings))
            return self._name_ranges(literal, bindings) if isinstance(literal, Atom) else literal

        heads = tuple(self._name_ranges(head, bindings) for head in rule.heads)
        body = tuple(map(named, rule.body))
        return replace(rule, heads=heads, body=(*body, *bindings))

    def _name_ranges(self, atom: Atom, bindings: list[Comparison]) -> Atom:
        return Atom(atom.predicate, self._terms.name_ranges(atom.args, bindings))

    def _head(self) -> tuple[Term | None, Atom]:
        probability = None
        if self._tokens.at("::", ahead=self._terms.length()):
            probability = self._terms.term()
            self._tokens.expect("::")
        atom = self._atoms.head_atom()
        if self._tokens.at(":"):
            message = "a condition in a head is supported only inside { }"
            self._tokens.fail(message, error=UnsupportedError)
        return probability, atom

    def _option(self) -> Option:
        return self._conditioned(self._atoms.head_atom())

    def _conditioned(self, atom: Atom) -> Option:
        bindings: list[Comparison] = []
        atom = self._name_ranges(atom, bindings)
        return Option(atom, (*self._condition(), *bindings))

    def _condition(self) -> tuple[Literal, ...]:
        found = self._tokens.separated(self._literals, ",") if self._tokens.accept(":") else []
        return tuple(chain.from_iterable(found))

    def body(self) -> tuple[Literal, ...]:
        return tuple(chain.from_iterable(self._tokens.separated(self._body_literals, ",", ";")))

    def _negations(self) -> int:
        return 1 + self._tokens.accept("not") if self._tokens.accept("not") else 0

    def _body_literals(self) -> list[Literal]:
        tokens, start = self._tokens, self._tokens.position
        negations = self._negations()
        guards = self._left_guard("{", *_AGGREGATES)
        if tokens.at("{", *_AGGREGATES):
            return [self._aggregate(guards, negations == 1)]
        tokens.position = start
        literals = self._literals()
        if not tokens.at(":"):
            self.has_needless_semicolon |= tokens.at(";")
            return literals
        tokens.position = start
        return [self._conditional()]

    def _conditional(self) -> Aggregate:
        """A conditional literal holds when no instance of its condition lacks it."""
        first, ranges = self._tokens.peek(), list[Comparison]()
        literals = self._literals(to_be_denied=True)
        self._terms.name_ranges(terms_of(literals), ranges)
        if ranges:
            message = "a range before a condition is not supported; use a variable or { }"
            self._tokens.fail(message, first, UnsupportedError)
        condition = self._condition()
        counterexamples = tuple(Element((), (*condition, _denial(x))) for x in literals)
        return Aggregate("count", counterexamples, (("=", number(0)),))

    def _literals(self, to_be_denied: bool = False) -> list[Literal]:
        """One literal, or the comparisons of a chain such as `1 < X < 3`."""
        tokens, negations = self._tokens, self._negations()
        if not self._atoms.at_dl_atom() and tokens.at(*_RELATIONS, ahead=self._terms.length()):
            return self._comparisons(negations == 1)
        read = self._atoms.body_atom
        atom = self._terms.under_negation(read) if to_be_denied or negations else read()
        return [Negation(atom, negations == 2) if negations else atom]

    def _comparisons(self, negated: bool) -> list[Literal]:
        """As in SPARQL, values without an order satisfy neither `<` nor its negation."""
        tokens, left, found = self._tokens, self._terms.term(), list[Comparison]()
        while not found or tokens.at(*_RELATIONS):
            if found and negated:
                tokens.fail("a chain of comparisons cannot be negated", error=UnsupportedError)
            relation, right = self._relation(), self._terms.term()
            if tokens.at(*_RELATIONS):
                (right,) = self._terms.name_ranges([right], found)
            found.append(Comparison(_OPPOSITE[relation] if negated else relation, (left, right)))
            left = right
        return list(found)

    def _relation(self) -> str:
        if not self._tokens.at(*_RELATIONS):
            self._tokens.unexpected("a comparison")
        text = self._tokens.take().text
        return _SPELLINGS.get(text, text)

    def _left_guard(self, *openers: str) -> _Guards:
        tokens, length = self._tokens, self._terms.length()
        related = tokens.at(*_RELATIONS, ahead=length)
        if not length or not tokens.at(*openers, ahead=length + related):
            return ()
        term = self._terms.term()
        return ((_MIRRORED[self._relation()] if related else ">=", term),)

    def _right_guard(self) -> _Guards:
        tokens = self._tokens
        if tokens.at(*_RELATIONS):
            return ((self._relation(), self._terms.term()),)
        bare = tokens.peek().kind in ("number", "word") or tokens.at("(", "-")
        return (("<=", self._terms.term()),) if bare else ()

    def _aggregate(self, guards: _Guards, negated: bool) -> Aggregate:
        tokens = self._tokens
        function = "" if tokens.at("{") else tokens.take().text[1:]
        tokens.expect("{")

        def element() -> Element:
            terms = [] if tokens.at(":") else tokens.separated(self._terms.term, ",")
            if not terms and function != "count":
                tokens.unexpected("a term")
            return Element(tuple(terms), self._condition())

        elements = tuple(tokens.until("}", element if function else self._counted, ";"))
        return Aggregate(function or "count", elements, guards + self._right_guard(), negated)

    def _counted(self) -> Element:
        negations = self._negations()
        option = self._conditioned(self._atoms.atom())
        if not negations:
            return option.counted()
        name = Function("not " * negations, option.counted().terms)
        return Element((name,), (Negation(option.atom, negations == 2), *option.condition))


def _denial(literal: Literal) -> Literal:
    """A literal that holds just where this one does not."""
    if isinstance(literal, Comparison):
        return Comparison(UNMET + literal.relation, literal.args)
    if isinstance(literal, Negation):
        return Negation(literal.atom, not literal.twice)
    assert isinstance(literal, Atom | DlAtom)
    return Negation(literal)
