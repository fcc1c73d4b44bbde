"""Events as RDF terms.

An event function returns a `prob:Event` literal that spells the call in JSON. It needs no store,
so it can pass between the functions and the aggregates of any host. It is checked when it is read.
"""

import json
from typing import Any

from pyoxigraph import BaseDirection, BlankNode, Literal, NamedNode, Triple

from rdfprob.model import limits
from rdfprob.model.errors import InputError, LimitError
from rdfprob.model.events import AllOf, AnyOf, Event, Not
from rdfprob.model.phrases import counted
from rdfprob.model.terms import LOCAL, Atom, Function, Predicate, Term
from rdfprob.model.vocabulary import EVENT
from rdfprob.reading.expressions import value
from rdfprob.reading.knowledge import KnowledgeBase


def encode(function: str, *args: Any) -> Literal:
    return Literal(f"[{','.join([json.dumps(function), *map(_spelling, args)])}]", datatype=EVENT)


def _spelling(term: Any) -> str:
    if isinstance(term, Triple):
        return encode("triple", *term).value
    if not isinstance(term, Literal):
        return json.dumps(["iri" if isinstance(term, NamedNode) else "blank", term.value])
    if term.datatype == EVENT:
        return term.value
    direction = term.direction and term.direction.value
    return json.dumps(["literal", term.value, term.datatype.value, term.language, direction])


def decode(term: Any, knowledge: KnowledgeBase) -> Event:
    if not isinstance(term, Literal) or term.datatype != EVENT:
        return knowledge.event(term)
    try:
        return _event(json.loads(term.value), knowledge, 0)
    except RecursionError:
        raise _too_deep() from None
    except (ValueError, TypeError, LookupError):
        raise InputError(f"{term} was not made by an event function") from None


def _too_deep() -> LimitError:
    return LimitError(f"an event is {limits.too_deep()}")


def _event(call: list[Any], knowledge: KnowledgeBase, depth: int) -> Event:
    function, args = call[0], call[1:]
    if depth > limits.current().nesting_limit:
        raise _too_deep()
    wanted = {"triple": 3, "not": 1}.get(function, len(args))
    if len(args) != wanted:
        raise InputError(
            f"prob:{function} takes {counted(wanted, 'argument')}, but got {len(args)}"
        )
    if function == "triple":
        return knowledge.triple_event(*map(_rdf_term, args))
    if function == "atom":
        atom = _function_term(call)
        return Atom(Predicate(LOCAL, atom.name, len(atom.args)), atom.args)
    if function not in ("allOf", "anyOf", "not"):
        return knowledge.event(_rdf_term(call))
    members = tuple(_event(arg, knowledge, depth + 1) for arg in args)
    return (
        Not(*members) if function == "not" else (AllOf if function == "allOf" else AnyOf)(members)
    )


def _function_term(call: list[Any]) -> Function:
    """Inside another, a `prob:atom` is a function term."""
    if len(call) < 2 or call[1][0] != "literal":
        raise InputError("prob:atom takes the name of a local predicate first, as a string")
    args: list[Term] = [
        _function_term(x) if x[0] == "atom" else value(_rdf_term(x)) for x in call[2:]
    ]
    return Function(call[1][1], tuple(args))


def _rdf_term(call: list[Any]) -> Any:
    match call:
        case ["iri", text]:
            return NamedNode(text)
        case ["blank", label]:
            return BlankNode(label)
        case ["literal", text, datatype, None, None]:
            return Literal(text, datatype=NamedNode(datatype))
        case ["literal", text, _, language, direction]:
            return Literal(
                text, language=language, direction=direction and BaseDirection(direction)
            )
        case ["triple", *parts]:
            return Triple(*map(_rdf_term, parts))
    raise InputError(f"the result of prob:{call[0]} cannot be part of a triple or an atom")
