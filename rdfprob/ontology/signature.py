"""The predicates and variables that the rules of an ontology share."""

from rdfprob.model.rules import Literal, Rule, Test
from rdfprob.model.terms import SAME, Atom, Predicate, Term, Variable
from rdfprob.model.values import INFIMUM, SUPREMUM

X, Y, Z = Variable("X"), Variable("Y"), Variable("Z")

# True when the ontology has no model.
CONFLICT = Predicate("conflict", None, 0)()
# A reason for two elements to be one. `owl:sameAs` is its closure.
MERGE = Predicate("merge", None, 2)

# The kind of the classes that stand for class expressions.
CONCEPT = "concept"
_VALUE_IN = "value in"

Body = tuple[Literal, ...]


def columns(arity: int, letter: str = "V") -> tuple[Variable, ...]:
    return tuple(Variable(f"{letter}#{place}") for place in range(arity))


def must_be_in(data_range: str | int) -> Predicate:
    """The class for a datatype by its IRI, or for another data range by its number."""
    return Predicate(CONCEPT, (_VALUE_IN, data_range), 1)


def as_head(predicate: Predicate) -> Predicate:
    """A rule gives a reason for an equality, and does not derive it."""
    return MERGE if predicate == SAME else predicate


def holds_values(predicate: Predicate) -> bool:
    """Whether its members are data values, and so are not in `owl:Thing`."""
    return isinstance(predicate.name, tuple) and predicate.name[0] == _VALUE_IN


def distinct(first: Term, second: Term) -> Test:
    return Test("distinct", (first, second))


def is_rdf_term(term: Term) -> Body:
    """It is no function term, nor the #min or #max of nothing. Only local predicates have those."""
    return Test("named", (term,)), distinct(term, INFIMUM), distinct(term, SUPREMUM)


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
