"""Strings that stand for classes in a question."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeGuard

from pyoxigraph import Literal, NamedNode, Triple

from rdfprob.model.axioms import Expression
from rdfprob.model.errors import InputError
from rdfprob.model.terms import OWL, PROB, RDF, RDFS, Predicate
from rdfprob.model.values import STRING, typed
from rdfprob.syntax import manchester
from rdfprob.syntax.tokens import Tokens

# A text in JSON, together with the prefixes of the query that it stood in.
_SCOPED = PROB + "ScopedText"
# The places of a triple that hold a class.
_PLACES: dict[object, tuple[int, ...]] = {
    **dict.fromkeys(map(NamedNode, (RDF + "type", RDFS + "domain", RDFS + "range")), (2,)),
    NamedNode(RDFS + "subClassOf"): (0, 2),
    **dict.fromkeys(map(NamedNode, (OWL + "equivalentClass", OWL + "disjointWith")), (0, 2)),
}


@dataclass(frozen=True, slots=True)
class Written:
    """Stands in a triple where the node of a class expression would."""

    expression: Expression
    text: str

    def __str__(self) -> str:
        return str(Literal(self.text))


def class_places(predicate: object) -> tuple[int, ...]:
    return _PLACES.get(predicate, ())


def is_text(term: object) -> TypeGuard[Literal]:
    return isinstance(term, Literal) and term.datatype.value in (STRING, _SCOPED)


def with_prefixes(terms: Sequence[Any], prefixes: Mapping[str, str]) -> Sequence[Any]:
    """The arguments of a function, where each class text carries the prefixes that it may use.

    An event literal made from them then means the same in any other query.
    """
    if not prefixes:
        return terms
    found = [
        Triple(*with_prefixes(list(x), prefixes)) if isinstance(x, Triple) else x for x in terms
    ]
    for start in range(0, len(found) - 2, 3):
        for place in class_places(found[start + 1]):
            term = found[start + place]
            if isinstance(term, Literal) and term.datatype.value == STRING:
                used = {x: iri for x, iri in sorted(prefixes.items()) if f"{x}:" in term.value}
                found[start + place] = typed(json.dumps([term.value, used]), _SCOPED)
    return found


def read_class(
    term: Literal, prefixes: Mapping[str, str], names: manchester.Names
) -> NamedNode | Written:
    """A text that is just a name gives that name."""
    text = term.value
    if term.datatype.value == _SCOPED:
        try:
            text, own = json.loads(text)
            text, prefixes = str(text), {**prefixes, **{x: str(y) for x, y in own.items()}}
        except (ValueError, TypeError, AttributeError):
            raise InputError(f"{term} is not a class") from None
    tokens = Tokens(text, prefixes, "the class expression")
    if tokens.peek(1).kind == "end":
        return tokens.iri()
    found = manchester.expression(tokens, names)
    if tokens.peek().kind != "end":
        tokens.unexpected("'and', 'or' or the end of the text")
    return found.node if isinstance(found, Predicate) else Written(found, text)
