"""Knowledge bases as plain values.

A class or an object property is a string such as ":A", and a local predicate one such as "p" or
"-p". A literal is an int, a Fraction, a plain string or a `values.Boolean`.
"""

from dataclasses import dataclass, fields, is_dataclass
from fractions import Fraction
from typing import NamedTuple

value = dataclass(frozen=True)

THING, NOTHING, SAME = "owl:Thing", "owl:Nothing", "owl:sameAs"


class Name(str):
    """A named individual."""


class DataProperty(str):
    """A property whose values are literals."""


class Datatype(str):
    """rdfs:Literal, xsd:string, xsd:boolean, xsd:decimal, xsd:integer or xsd:nonNegativeInteger."""


class Var(str):
    """A variable. "_" matches anything and binds nothing."""


class Atom(NamedTuple):
    """A named atom, its assertion, or, for an IRI without arguments, a choice atom."""

    predicate: str
    args: tuple = ()

    @property
    def in_ontology(self):
        return ":" in self.predicate and bool(self.args)

    @property
    def trivial(self):
        return self.predicate == THING or (self.predicate == SAME and len(set(self.args)) == 1)


@value
class Unordered:
    """Operands whose order does not matter when axioms are compared."""

    operands: tuple

    def __post_init__(self):
        object.__setattr__(self, "operands", tuple(sorted(self.operands, key=repr)))


# Class and property expressions


@value
class Inverse:
    role: str


class And(Unordered):
    pass


class Or(Unordered):
    pass


class OneOf(Unordered):
    pass


@value
class Complement:
    operand: object


@value
class Some:
    role: object
    filler: object = THING


@value
class Only:
    role: object
    filler: object


@value
class HasValue:
    role: object
    value: object


@value
class HasSelf:
    role: object


@value
class Cardinality:
    count: int
    role: object
    filler: object = THING


class AtMost(Cardinality):
    pass


class AtLeast(Cardinality):
    pass


class Exactly(Cardinality):
    pass


# Axioms, besides Atom


@value
class Member:
    """The assertion of a class expression that is not a name."""

    expression: object
    individual: Name


@value
class NegativeAssertion:
    atom: Atom


class Different(Unordered):
    pass


@value
class SubClass:
    sub: object
    sup: object


class EquivalentClasses(Unordered):
    pass


class DisjointClasses(Unordered):
    pass


@value
class Domain:
    role: object
    expression: object


@value
class Range:
    role: object
    expression: object


@value
class SubProperty:
    sub: object
    sup: object


@value
class Chain:
    links: tuple
    sup: str


class EquivalentProperties(Unordered):
    pass


class InverseProperties(Unordered):
    pass


class DisjointProperties(Unordered):
    pass


@value
class Characteristic:
    """`role a owl:{kind}Property`."""

    kind: str
    role: str


@value
class Inhabited:
    """What prob:coherent says of a class: it has a member, perhaps unnamed."""

    expression: object


@value
class Key:
    expression: object
    roles: tuple


# Rules


@value
class Function:
    name: str
    args: tuple


@value
class Arithmetic:
    operator: str
    left: object
    right: object


@value
class Comparison:
    """`=` assigns when its left side is an unbound variable."""

    operator: str
    left: object
    right: object


@value
class Naf:
    """Default negation."""

    literal: object


@value
class Aggregate:
    """`bound operator #function { terms : condition; ... }`, where `=` may assign."""

    bound: object
    operator: str
    function: str
    elements: tuple


@value
class DlAtom:
    """Inputs are (class or property, operator, predicate). The query is an axiom with variables."""

    inputs: tuple
    query: object
    negated: bool = False


@value
class Pick:
    """The head of a choice rule: `least { atom : condition; ... } most`."""

    elements: tuple
    least: int | None = None
    most: int | None = None


@value
class Annotated:
    """The head `p::atom; ...`, as pairs of probability and atom."""

    options: tuple


@value
class Rule:
    """A tuple as head is a disjunction. A body literal may use only variables bound before it."""

    head: tuple | Pick | Annotated
    body: tuple = ()


@value
class Program:
    """The rules of one prob:Rule node."""

    name: str
    rules: tuple


# Formulas and events


@value
class AllOf:
    members: tuple


@value
class AnyOf:
    members: tuple


@value
class Not:
    member: object


@value
class Node:
    """A statement node, standing for the truth of its statement."""

    name: str


@value
class Goal:
    event: object
    evidence: object = None


# Knowledge bases


@value
class Graph:
    statements: tuple


@value
class Statement:
    """An axiom, Program, formula or Graph, with the annotations of one statement node."""

    content: object
    name: str | None = None
    probability: Fraction | None = None
    when: tuple = ()
    belief: tuple | None = None

    @property
    def annotated(self):
        return self.probability is not None or bool(self.when) or self.belief is not None


@value
class Choice:
    name: str
    probability: Fraction


@value
class KnowledgeBase:
    """An alternative is a tuple of names of choices or statements."""

    statements: tuple
    choices: tuple = ()
    alternatives: tuple = ()
    declared: tuple = ()
    condition: bool = False
    unique_names: bool = False
    weak: bool = False
    open: bool = False
    coherent: bool = False


def parts(item):
    """The item and everything inside it."""
    yield item
    if is_dataclass(item):
        for field in fields(item):
            yield from parts(getattr(item, field.name))
    elif isinstance(item, tuple):
        for member in item:
            yield from parts(member)


def find(kind, item):
    """The distinct parts of one type, in order of appearance."""
    return tuple(dict.fromkeys(part for part in parts(item) if isinstance(part, kind)))


def member(expression, individual):
    """The assertion that an individual belongs to a class."""
    if isinstance(expression, str):
        return Atom(expression, (individual,))
    return Member(expression, individual)
