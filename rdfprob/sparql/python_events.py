"""Events as Python callers write them."""

import re
from decimal import Decimal
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Triple

from rdfprob.model import events
from rdfprob.model.errors import InputError
from rdfprob.model.events import Event
from rdfprob.model.values import number
from rdfprob.model.vocabulary import TYPE
from rdfprob.reading.class_text import class_places
from rdfprob.reading.knowledge import KnowledgeBase
from rdfprob.reading.source import as_stored
from rdfprob.sparql.event_terms import decode
from rdfprob.syntax.tokens import Tokens

_TRIPLE = "; a triple is three IRIs, prefixed names or literals, such as ':s a :C' or ':s :p 3'"
_BARE_IRI = re.compile(r"[a-z]+://\S+|urn:\S+")
_TERM = re.compile(rf"{_BARE_IRI.pattern}|\s*[\"'].*", re.S)


def read_event(value: object, knowledge: KnowledgeBase) -> Event:
    """None is the sure event, a list is a conjunction, and text holds one term or three."""
    if value is None or isinstance(value, list):
        return events.all_of(read_event(member, knowledge) for member in value or ())
    terms = read_terms(value, knowledge)
    if len(terms) == 3:
        return knowledge.triple_event(*terms)
    if len(terms) != 1 or isinstance(value, tuple):
        several = "; several events go in a list" if len(terms) > 3 else _TRIPLE
        raise InputError(
            f"an event is a triple, a statement node or a choice, not {value!r}{several}"
        )
    return decode(terms[0], knowledge)


def read_terms(value: object, knowledge: KnowledgeBase) -> list[Any]:
    """In a tuple of three, text in the place of a class is in Manchester syntax."""
    parts = list(value) if isinstance(value, tuple) else [value]
    if len(parts) == 3 and len(predicate := _terms(parts[1], knowledge)) == 1:
        for place in class_places(predicate[0]):
            part = parts[place]
            if type(part) is str and not _TERM.fullmatch(part):
                parts[place] = Literal(part)
    return [as_stored(term) for part in parts for term in _terms(part, knowledge)]


def _terms(value: object, knowledge: KnowledgeBase) -> list[Any]:
    if isinstance(value, NamedNode | BlankNode | Literal | Triple):
        return [value]
    if isinstance(value, Quad):
        return [value.triple]
    if type(value).__module__.startswith("rdflib"):
        from rdfprob.storage.rdflib_host import from_rdflib

        return [from_rdflib(value)]
    if isinstance(value, bool | float):
        return [Literal(value)]
    if isinstance(value, int | Decimal):
        return [number(value)]
    if not isinstance(value, str):
        raise InputError(f"{value!r} is not an RDF term")
    text = f"<{value}>" if _BARE_IRI.fullmatch(value) else value
    tokens = Tokens(text, knowledge.prefixes.for_queries, "the event", lambda *_: _TRIPLE)
    terms: list[Any] = []
    while not tokens.at_end():
        terms.append(TYPE if tokens.accept("a") else tokens.constant())
        if len(terms) % 3 == 0:
            tokens.accept(".")
    return terms
