"""Terms, predicates and atoms."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

PROB = "https://w3id.org/rdfprob#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
XSD = "http://www.w3.org/2001/XMLSchema#"
KNOWN_PREFIXES = {"rdf": RDF, "rdfs": RDFS, "owl": OWL, "xsd": XSD, "prob": PROB}
# The choices that `align` writes.
MAPPING = "urn:rdfprob:mapping:"

Node = NamedNode | BlankNode
Name = NamedNode | BlankNode | Literal


@dataclass(frozen=True, slots=True)
class Unnamed:
    """An element that no name denotes, such as the counterexample to an axiom."""

    key: Hashable


@dataclass(frozen=True, slots=True)
class Variable:
    name: str


@dataclass(frozen=True, slots=True)
class Function:
    """A function term. A tuple has the empty name."""

    name: str
    args: tuple["Term", ...] = ()


@dataclass(frozen=True, slots=True)
class Arithmetic:
    operator: str  # + - * / or .. for a range
    args: tuple["Term", "Term"]


Term = NamedNode | BlankNode | Literal | Unnamed | Variable | Function | Arithmetic
_COMPOUND = (Function, Arithmetic)

CLASS, PROPERTY, LOCAL = "class", "property", "local"


class Predicate(NamedTuple):
    """A class or property by its IRI, a local predicate, or one that the engine makes up."""

    kind: str
    name: Hashable
    arity: int

    def __call__(self, *args: Term) -> "Atom":
        return Atom(self, args)

    @property
    def is_named(self) -> bool:
        """Whether it belongs to the vocabulary of the ontology."""
        return self.kind in (CLASS, PROPERTY)

    @property
    def node(self) -> NamedNode:
        """The IRI of a class or property."""
        return NamedNode(str(self.name))

    @property
    def is_visible(self) -> bool:
        """Whether its atoms are part of an answer set."""
        return self.kind in (CLASS, PROPERTY, LOCAL)


class Atom(NamedTuple):
    predicate: Predicate
    args: tuple[Term, ...]


class Pattern(NamedTuple):
    """The atoms of a predicate that have some arguments. None stands for any."""

    predicate: Predicate
    args: tuple[Term | None, ...]

    @classmethod
    def any(cls, predicate: Predicate) -> "Pattern":
        return cls(predicate, (None,) * predicate.arity)


THING = Predicate(CLASS, OWL + "Thing", 1)
NOTHING = Predicate(CLASS, OWL + "Nothing", 1)
SAME = Predicate(PROPERTY, OWL + "sameAs", 2)
# Every literal that the data, the rules or the goal mention.
VALUE = Predicate("value", None, 1)


def class_named(iri: str) -> Predicate:
    return Predicate(CLASS, iri, 1)


def property_named(iri: str) -> Predicate:
    return Predicate(PROPERTY, iri, 2)


def same_as(first: Term, second: Term) -> Atom:
    """An equality as a statement, which has no direction."""
    return SAME(*sorted((first, second), key=str))


def n_triples(term: object) -> str:
    """pyoxigraph writes a triple without the brackets that it needs as a term."""
    return f"<<( {term} )>>" if type(term) is Triple else str(term)


def leaves(terms: Iterable[Term]) -> Iterator[Term]:
    for term in terms:
        if isinstance(term, _COMPOUND):
            yield from leaves(term.args)
        else:
            yield term


def variables(terms: Iterable[Term]) -> list[Variable]:
    found: dict[Variable, None] = {}
    for term in terms:
        if isinstance(term, Variable):
            found[term] = None
        elif isinstance(term, _COMPOUND):
            found.update(dict.fromkeys(variables(term.args)))
    return list(found)
