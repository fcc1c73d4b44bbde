"""The atoms of rule text: local ones, classes, properties, choices and dl-atoms."""

from collections.abc import Callable

from pyoxigraph import NamedNode

from rdfprob.model import vocabulary
from rdfprob.model.axioms import Axiom, Datatype, Expression, Facets, Role
from rdfprob.model.datatypes import is_datatype
from rdfprob.model.events import Choice
from rdfprob.model.rules import DlAtom, DlInput, guard
from rdfprob.model.terms import (
    LOCAL,
    NOTHING,
    SAME,
    THING,
    Atom,
    Function,
    Predicate,
    class_named,
    property_named,
)
from rdfprob.syntax import manchester
from rdfprob.syntax.term_parser import TermParser, is_variable
from rdfprob.syntax.tokens import Tokens

Choices = Callable[[NamedNode], Choice | None]

_INPUTS = ("+=", "-=", "?=")
_ARITIES: dict[object, int] = {
    SAME.name: 2,
    NOTHING.name: 1,
    **dict.fromkeys(vocabulary.TOP_CLASSES, 1),
}


class AtomParser:
    def __init__(
        self, tokens: Tokens, terms: TermParser, choices: Choices, names: manchester.Names
    ) -> None:
        self._tokens = tokens
        self._terms = terms
        self._choices = choices
        self._names = names

    def at_dl_atom(self) -> bool:
        return self._tokens.at("DL") and self._tokens.at("[", ahead=1)

    def body_atom(self) -> Atom | DlAtom:
        return self._dl_atom() if self.at_dl_atom() else self.atom()

    def head_atom(self) -> Atom:
        token = self._tokens.peek()
        if self.at_dl_atom():
            self._tokens.fail("a dl-atom cannot be a head")
        atom = self.atom()
        if not atom.predicate.is_visible:
            self._tokens.fail("a choice cannot be a head", token)
        return atom

    def atom(self) -> Atom:
        tokens, token = self._tokens, self._tokens.peek()
        if token.kind != "iri":
            name, args = self._local_name(), self._terms.arguments()
            return Atom(Predicate(LOCAL, name, len(args)), args)
        node, args = tokens.iri(), self._terms.arguments()
        if any(isinstance(arg, Function) for arg in args):
            tokens.fail("function terms are for local predicates only", token)
        if node == vocabulary.TYPE and len(args) == 2:
            if not isinstance(args[1], NamedNode):
                tokens.fail("the class in rdf:type must be an IRI", token)
            node, args = args[1], args[:1]
        iri = node.value
        if len(args) > 2:
            tokens.fail("a class takes one argument and a property two; use a local name", token)
        reserved = not vocabulary.is_data_property(iri) or iri in vocabulary.RESERVED_CLASSES
        if reserved or is_datatype(iri):
            tokens.fail("this name has a meaning of its own in OWL or rdfprob", token)
        if _ARITIES.get(iri, len(args)) != len(args):
            wanted = "one argument" if _ARITIES[iri] == 1 else "two arguments"
            tokens.fail(f"this name takes {wanted}", token)
        if len(args) == 2:
            return Atom(property_named(iri), args)
        if args:
            return Atom(THING if iri in vocabulary.TOP_CLASSES else class_named(iri), args)
        choice = self._choices(node)
        if choice is None:
            tokens.fail(f"{node} has no arguments, but is not a choice with a probability", token)
        return guard(choice)[0]

    def _local_name(self) -> str:
        tokens = self._tokens
        sign = "-" if tokens.accept("-") else ""
        if sign and tokens.peek().kind == "iri":
            tokens.fail("strong negation is for local predicates only")
        if tokens.peek().kind != "word" or is_variable(tokens.peek()) or tokens.at("not"):
            tokens.unexpected("an atom")
        return sign + tokens.take().text

    def _dl_atom(self) -> DlAtom:
        tokens, token = self._tokens, self._tokens.take()
        tokens.expect("[")
        inputs: list[DlInput] = []
        if tokens.at(*_INPUTS, ahead=1):
            inputs = tokens.until(";", self._dl_input, ",")
        else:
            tokens.accept(";")
        ahead, depth = 0, 1
        while tokens.peek(ahead).kind != "end":
            depth += tokens.at("[", ahead=ahead) - tokens.at("]", ahead=ahead)
            if not depth:
                break
            ahead += 1
        else:
            tokens.fail("this dl-atom has no closing ]", token)
        # The number of arguments says what kind of query this is, so they are read first.
        start, tokens.position = tokens.position, tokens.position + ahead + 1
        args = self._terms.arguments()
        end, tokens.position = tokens.position, start
        if len(args) > 2 or any(isinstance(arg, Function) for arg in args):
            tokens.fail("a dl-atom takes at most two arguments, and no function terms", token)
        negated = len(args) != 1 and tokens.accept("not")
        query: Expression | Role | Axiom
        if args:
            query = manchester.role(tokens) if len(args) == 2 else self._class()
        else:
            query = self._subsumption(tokens.at("(") and tokens.at(")", ahead=ahead - 1 - negated))
        if isinstance(query, Datatype | Facets):
            tokens.fail("a dl-atom asks for a class, not a datatype", token)
        tokens.expect("]")
        tokens.position = end
        return DlAtom(frozenset(inputs), query, negated, args)

    def _class(self) -> Expression:
        return manchester.expression(self._tokens, self._names)

    def _subsumption(self, maybe_bracketed: bool) -> Axiom:
        tokens, start = self._tokens, self._tokens.position
        bracketed = maybe_bracketed and tokens.accept("(")
        smaller = self._class()
        if bracketed and tokens.at(")"):
            tokens.position = start
            return self._subsumption(False)
        if not tokens.accept("subClassOf", "SubClassOf"):
            tokens.unexpected("subClassOf, since the dl-atom has no arguments")
        axiom = Axiom("subClassOf", (smaller, self._class()))
        if bracketed:
            tokens.expect(")")
        return axiom

    def _dl_input(self) -> DlInput:
        tokens = self._tokens
        target = manchester.named_property(tokens)
        if not tokens.at(*_INPUTS):
            tokens.unexpected("+=, -= or ?=")
        operator = tokens.take().text
        if tokens.peek().kind == "iri":
            return DlInput(str(target.name), operator, manchester.named_property(tokens))
        return DlInput(str(target.name), operator, Predicate(LOCAL, self._local_name(), 0))
