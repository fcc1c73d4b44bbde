"""OWL's functional syntax as nested tuples, such as ("SubClassOf", ":A", ":B").

Names and literals are strings that Turtle and the functional syntax spell alike. A tuple whose
head is empty is a bare group, as in a key.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

Term = str | int | tuple[Any, ...]
Axiom = tuple[Any, ...]

PREFIXES = {
    "": "https://example.org/",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
THING, NOTHING = "owl:Thing", "owl:Nothing"

CLASSES = (":A", ":B", ":C", ":D")
INDIVIDUALS = (":a", ":b", ":c")
SIMPLE_ROLES = (":r", ":s", ":u")
# Only these are ever transitive or implied by a chain, and each only by roles before it. That keeps
# every ontology within the global restrictions of OWL 2 DL.
COMPOSITE_ROLES = (":t", ":w")
DATA_PROPERTIES = (":d", ":e")
# For counterexamples: no ontology mentions them.
FRESH_CLASS, FRESH_ROLE = ":Fresh", ":fresh"

_KINDS: dict[Term, str] = {
    **dict.fromkeys((*CLASSES, FRESH_CLASS), "Class"),
    **dict.fromkeys(INDIVIDUALS, "NamedIndividual"),
    **dict.fromkeys((*SIMPLE_ROLES, *COMPOSITE_ROLES, FRESH_ROLE), "ObjectProperty"),
    **dict.fromkeys(DATA_PROPERTIES, "DataProperty"),
}


class Case(NamedTuple):
    """An ontology, and axioms that it may entail."""

    axioms: tuple[Axiom, ...]
    questions: tuple[Axiom, ...] = ()


def parts(term: Term) -> Iterator[Term]:
    """The term and all terms inside it."""
    yield term
    if isinstance(term, tuple):
        for operand in term[1:]:
            yield from parts(operand)


def signature(axioms: Iterable[Axiom]) -> dict[Term, str]:
    """The kind of each name."""
    return {part: _KINDS[part] for axiom in axioms for part in parts(axiom) if part in _KINDS}


def is_class(term: Term) -> bool:
    if not isinstance(term, tuple):
        return term in (*CLASSES, THING, NOTHING)
    endings = ("ValuesFrom", "HasValue", "HasSelf", "Cardinality")
    booleans = ("ObjectIntersectionOf", "ObjectUnionOf", "ObjectComplementOf", "ObjectOneOf")
    return term[0].endswith(endings) or term[0] in booleans


def both(*classes: Term) -> Term:
    return ("ObjectIntersectionOf", *classes)


def either(*classes: Term) -> Term:
    return ("ObjectUnionOf", *classes)


def non(filler: Term) -> Term:
    return ("ObjectComplementOf", filler)


def one_of(*individuals: Term) -> Term:
    return ("ObjectOneOf", *individuals)


def some(role: Term, filler: Term = THING) -> Term:
    return ("ObjectSomeValuesFrom", role, filler)


def only(role: Term, filler: Term) -> Term:
    return ("ObjectAllValuesFrom", role, filler)


def at_least(count: int, role: Term, filler: Term = THING) -> Term:
    return ("ObjectMinCardinality", count, role, filler)


def at_most(count: int, role: Term, filler: Term = THING) -> Term:
    return ("ObjectMaxCardinality", count, role, filler)


def inverse(role: Term) -> Term:
    return role[1] if isinstance(role, tuple) else ("ObjectInverseOf", role)


def functional(term: Term) -> str:
    if not isinstance(term, tuple):
        return str(term)
    if term[0] == "facet":
        return f"{term[1]} {term[2]}"
    return f"{term[0]}({' '.join(map(functional, term[1:]))})"


def document(axioms: Iterable[Axiom]) -> str:
    """An ontology in the functional syntax, on one line. It imports nothing."""
    axioms = list(axioms)
    declarations = [("Declaration", (kind, name)) for name, kind in signature(axioms).items()]
    prefixes = " ".join(f"Prefix({prefix}:=<{iri}>)" for prefix, iri in PREFIXES.items())
    return f"{prefixes} {functional(('Ontology', *declarations, *axioms))}"
