"""Warnings about a query that is valid SPARQL, but hardly what was meant."""

from collections.abc import Iterator
from typing import Any

from pyoxigraph import DefaultGraph, NamedNode, Store

from rdfprob.model.bounds import Bounds
from rdfprob.model.phrases import did_you_mean, nearest
from rdfprob.model.vocabulary import TYPE
from rdfprob.reasoner import Reasoner
from rdfprob.sparql.evaluation import FUNCTION_IRIS
from rdfprob.sparql.lexer import Token
from rdfprob.sparql.results import Solutions
from rdfprob.sparql.scanner import Scan, scan
from rdfprob.syntax.printing import Printer


def about(
    text: str, result: Any, reasoner: Reasoner, bounded: bool, all_graphs: bool
) -> Iterator[str]:
    """Only an empty result or an empty column is a reason to look at the text again."""
    columns = result.variables if isinstance(result, Solutions) else []
    empty = [x.value for x in columns if all(row[x] is None for row in result)]
    if result and not empty:
        return
    found = scan(text, reasoner.prefixes, FUNCTION_IRIS)
    used = [x.text[1:] for x in found.tokens if x.kind == "variable" and x.text[0] in "?$"]
    names = list(dict.fromkeys([*empty, *used]))
    yield from _never_bound(names, {*_bindable(found.tokens), *(Bounds._fields * bounded)})
    if not result and not bounded:
        yield from _not_stored(found, reasoner.store, all_graphs)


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


def _not_stored(found: Scan, store: Store, all_graphs: bool) -> Iterator[str]:
    """For a plain query without a result: the classes and properties that no triple has."""
    show = Printer(found.prefixes)
    all_graphs |= any(x.kind == "word" and x.text in ("GRAPH", "FROM") for x in found.tokens)
    for _, verb, target in sorted(found.stored, key=str):
        try:
            predicate = NamedNode(verb or "")
            kind = NamedNode(target) if predicate == TYPE and target else None
        except ValueError:  # a variable, or a relative IRI
            continue
        name = f"class {show(kind)}" if kind else f"property {show(predicate)}"
        if not any(store.quads_for_pattern(None, predicate, kind)):
            yield (
                f"no stored triple has the {name}; check the spelling, or ask for what axioms and "
                "rules derive with --bounds or GRAPH prob:possible"
            )
        elif not all_graphs and not any(
            store.quads_for_pattern(None, predicate, kind, DefaultGraph())
        ):
            yield f"the {name} is only in named graphs; add --union-default-graph, or use GRAPH"
