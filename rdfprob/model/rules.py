"""Rules: as users write them, and the plain ones into which those and the axioms are translated."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from rdfprob.model.axioms import Axiom, Expression, Role
from rdfprob.model.events import ALWAYS, Condition
from rdfprob.model.terms import Atom, Function, Predicate, Term, Variable

# Kinds of predicate that the grounder treats in a way of their own.
GUARD = "guard"  # has no arguments, and is true under the condition that is its name
STATED = "stated"  # the assertions of the class or property that is its name
DOMAIN = "domain"  # true wherever it might be: it only says which instances to ground
PICK = "pick"  # a choice of a `p::` rule
AGGREGATE = "aggregate"
ELEMENTS = "elements"  # of an aggregate
SOLVED = "solved"  # its name is a procedure and one of its outputs

ANONYMOUS = Variable("_")


@dataclass(frozen=True, slots=True)
class Negation:
    """Default negation. Under `not not`, an atom is read in the answer set and not minimised."""

    atom: "Atom | DlAtom"
    twice: bool = False


@dataclass(frozen=True, slots=True)
class Comparison:
    """Compares values. With a side that is still unbound, `=` binds it."""

    relation: str
    args: tuple[Term, Term]


@dataclass(frozen=True, slots=True)
class Test:
    """Looks at terms as names: literal, individual, named, unnamed, distinct, inside, outside."""

    kind: str
    args: tuple[Term, ...]
    datatype: str = ""  # for inside and outside, which hold of literals only


@dataclass(frozen=True, slots=True)
class Element:
    terms: tuple[Term, ...]
    condition: tuple["Literal", ...]


@dataclass(frozen=True, slots=True)
class Aggregate:
    function: str  # count, sum, min or max
    elements: tuple[Element, ...]
    guards: tuple[tuple[str, Term], ...]  # each read as `value relation term`
    negated: bool = False


@dataclass(frozen=True, slots=True)
class DlInput:
    iri: str
    operator: str  # += -= or ?=
    source: Predicate  # its arity is not known yet


@dataclass(frozen=True, slots=True)
class DlAtom:
    inputs: frozenset[DlInput]
    query: Expression | Role | Axiom
    negated: bool  # for a role or an axiom; a class has its complement
    args: tuple[Term, ...]


Literal = Atom | Negation | Comparison | Test | Aggregate | DlAtom


@dataclass(frozen=True, slots=True)
class Rule:
    """A disjunction of heads if the body holds. With `choice`, the one head may hold."""

    heads: tuple[Atom, ...]
    body: tuple[Literal, ...]
    choice: bool = False
    origin: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Option:
    """A member of the head of a choice rule."""

    atom: Atom
    condition: tuple[Literal, ...]

    def counted(self) -> Element:
        """The element by which an atom in braces is counted."""
        name = Function(str(self.atom.predicate), self.atom.args)
        return Element((name,), (self.atom, *self.condition))


@dataclass(frozen=True, slots=True)
class WrittenRule:
    """A constraint has neither heads nor options."""

    origin: str
    body: tuple[Literal, ...]
    heads: tuple[Atom, ...] = ()
    probabilities: tuple[Term, ...] = ()  # one for each head, under `p::`
    options: tuple[Option, ...] | None = None
    guards: tuple[tuple[str, Term], ...] = ()  # on the number of options that hold
    text: str = field(default="", compare=False)

    def possible_heads(self) -> list[Atom]:
        return [*self.heads, *(option.atom for option in self.options or ())]

    def has_dl_atoms(self) -> bool:
        conditions = (x for option in self.options or () for x in option.condition)
        return any(isinstance(x, DlAtom) for x in _innermost((*self.body, *conditions)))


@dataclass(frozen=True)
class Aggregation:
    """How the atoms of an AGGREGATE predicate are computed.

    Each instance of `domain` holds the shared variables and then the guards' terms. An instance
    of `elements` holds the same, and then a tuple. Where the aggregate `assigns` its value, that
    is the last argument of its atoms.
    """

    function: str
    relations: tuple[str, ...]
    negated: bool
    assigns: bool
    domain: Predicate
    elements: Predicate
    origin: str


@dataclass(frozen=True)
class Draw:
    """The alternatives of a `p::` rule, one for each instance of `domain`.

    An instance holds the rule's variables and then its `size` probabilities. An atom of the PICK
    predicate holds the same, and then the position of its head.
    """

    domain: Predicate
    variables: tuple[str, ...]
    size: int
    origin: str


class GroundRule(NamedTuple):
    """Its heads are outputs of a procedure and its body has inputs. Whatever is no Atom is an atom
    of the procedure's own."""

    heads: tuple[Hashable, ...]
    positive: tuple[Hashable, ...]
    negative: tuple[Hashable, ...] = ()
    choice: bool = False


class Procedure(ABC):
    """Makes ground rules that no rules with variables would give.

    It is given each atom of its inputs that may be true, with whether that is certain.
    """

    inputs: list[Predicate]
    outputs: list[Predicate]  # the first is always there, and has no arguments
    negates = False  # whether more inputs can make fewer outputs

    def solved(self, output: Predicate) -> Predicate:
        return Predicate(SOLVED, (self, output), output.arity)

    def needs(self, solved: Predicate) -> list[Predicate]:
        """The first output stands between the others and the inputs, so all are one component."""
        first = self.solved(self.outputs[0])
        return [*self.inputs, *map(self.solved, self.outputs)] if solved == first else [first]

    @abstractmethod
    def possible(self, given: Mapping[Atom, bool]) -> list[Atom]:
        """The outputs that may be true."""

    @abstractmethod
    def rules(self, given: Mapping[Atom, bool]) -> list[GroundRule]: ...


def procedure_of(predicate: Predicate) -> Procedure | None:
    return predicate.name[0] if predicate.kind == SOLVED else None  # type: ignore[index]


def rule(head: Atom, *body: Literal) -> Rule:
    return Rule((head,), body)


def guard(condition: Condition) -> tuple[Atom, ...]:
    """The body atoms that make a rule depend on a condition."""
    return () if condition is ALWAYS else (Predicate(GUARD, condition, 0)(),)


def without_negations(body: Iterable[Literal]) -> tuple[Literal, ...]:
    return tuple(literal for literal in body if not isinstance(literal, Negation))


def terms_of(literals: Iterable[Literal]) -> Iterator[Term]:
    """The terms of some literals, apart from those inside aggregates."""
    for literal in literals:
        if isinstance(literal, Negation):
            yield from literal.atom.args
        elif isinstance(literal, Aggregate):
            yield from (term for _, term in literal.guards)
        else:
            yield from literal.args


def atoms_of(literals: Iterable[Literal]) -> Iterator[Atom]:
    """The atoms of some literals, wherever they stand."""
    return (literal for literal in _innermost(literals) if isinstance(literal, Atom))


def _innermost(literals: Iterable[Literal]) -> Iterator[Literal]:
    for literal in literals:
        if isinstance(literal, Negation):
            yield literal.atom
        elif isinstance(literal, Aggregate):
            for element in literal.elements:
                yield from _innermost(element.condition)
        else:
            yield literal
