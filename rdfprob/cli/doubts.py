"""Warnings about a query that is valid SPARQL, but hardly what was meant."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pyoxigraph import NamedNode, Store

from rdfprob.model.bounds import Bounds
from rdfprob.model.phrases import did_you_mean, nearest
from rdfprob.model.vocabulary import TYPE
from rdfprob.reasoner import Reasoner
from rdfprob.sparql.evaluation import FUNCTION_IRIS
from rdfprob.sparql.lexer import Token
from rdfprob.sparql.results import Solutions
from rdfprob.sparql.scanner import Scan, scan
from rdfprob.syntax.printing import Printer


def about(text: str, result: Any, reasoner: Reasoner, bounded: bool) -> Iterator[str]:
    """Only an empty result or an empty column is a reason to look at the text again."""
    columns = result.variables if isinstance(result, Solutions) else []
    empty = [x.value for x in columns if all(row[x] is None for row in result)]
    if result and not empty:
        return
    found = scan(text, reasoner.prefixes, FUNCTION_IRIS)
    yield from _never_bound(empty, {*_bindable(found.tokens), *(Bounds._fields * bounded)})
    if not result and not bounded:
        yield from _not_stored(found, reasoner.store)


def _never_bound(names: list[str], bound: set[str]) -> Iterator[str]:
    for name in (x for x in names if x not in bound):
        if name in Bounds._fields:
            yield f"nothing binds ?{name}; --bounds does"
        else:
            meant = nearest(name, bound, 0.7)
            yield f"nothing binds ?{name}{did_you_mean(meant and f'?{meant}')}"


def _bindable(tokens: list[Token]) -> Iterator[str]:
    depth, in_values, before = 0, False, ""
    for token in tokens:
        if token.kind == "symbol":
            depth += (token.text == "{") - (token.text == "}")
        elif token.kind == "word":
            in_values |= token.text == "VALUES"
        elif token.kind == "variable" and (depth or in_values or before == "AS"):
            yield token.text[1:]
        before = token.text


def _not_stored(found: Scan, store: Store) -> Iterator[str]:
    """For a plain query without a result: the classes and properties that no triple has."""
    show = Printer(found.prefixes)
    for _, verb, target in sorted(found.stored, key=str):
        with suppress(ValueError):  # a relative IRI
            kind = NamedNode(target) if verb == TYPE.value and target else None
            if verb and next(store.quads_for_pattern(None, NamedNode(verb), kind), None) is None:
                name = f"class {show(kind)}" if kind else f"property {show.iri(verb)}"
                yield (
                    f"no stored triple has the {name}; check the spelling, or add --bounds for "
                    "what axioms and rules derive"
                )
