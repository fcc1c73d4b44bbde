"""The predicates and variables that the rules of an ontology share."""

from rdfprob.model.rules import Literal, Rule, Test
from rdfprob.model.terms import Atom, Predicate, Term, Variable

X, Y, Z = Variable("X"), Variable("Y"), Variable("Z")

# True when the ontology has no model.
CONFLICT = Predicate("conflict", None, 0)()
# A reason for two elements to be one. `owl:sameAs` is its closure.
MERGE = Predicate("merge", None, 2)

# The kind of the classes that stand for class expressions.
CONCEPT = "concept"

Body = tuple[Literal, ...]


def columns(arity: int, letter: str = "V") -> tuple[Variable, ...]:
    return tuple(Variable(f"{letter}#{place}") for place in range(arity))


def must_be_in(datatype: str) -> Predicate:
    return Predicate(CONCEPT, ("value in", datatype), 1)


def distinct(first: Term, second: Term) -> Test:
    return Test("distinct", (first, second))


def substitute(literal: Literal, values: dict[Term, Term]) -> Literal:
    """For the literals of an ontology's rules, which are flat atoms and tests."""
    assert isinstance(literal, Atom | Test)
    args = tuple([values.get(arg, arg) for arg in literal.args])
    if isinstance(literal, Atom):
        return Atom(literal.predicate, args)
    return Test(literal.kind, args, literal.datatype)


def head_of(rule: Rule) -> Atom:
    (head,) = rule.heads
    return head
