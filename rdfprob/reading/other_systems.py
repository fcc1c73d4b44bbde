"""The annotations of DISPONTE and Pronto, with the meaning that those systems give them."""

import re
from collections.abc import Collection
from decimal import Context, Decimal, localcontext
from math import prod
from typing import Any

from pyoxigraph import Literal

from rdfprob.model.errors import InputError
from rdfprob.model.probabilities import probability
from rdfprob.model.terms import RDF
from rdfprob.reading.source import Index, Source

CERTAINTY = "http://clarkparsia.com/pronto#certainty"
_DISPONTE = re.compile(
    r"https?://(sites\.google\.com/a/unife\.it/ml|ml\.unife\.it|ai\.unife\.it)/disponte#probability"
)


def is_disponte(iri: str) -> bool:
    return bool(_DISPONTE.fullmatch(iri))


def disponte_properties(source: Source) -> list[str]:
    return [x.value for x in source.predicates if is_disponte(x.value)]


def combined(evidence: Collection[Decimal]) -> Decimal:
    """DISPONTE takes several probabilities on one axiom for independent evidence."""
    with localcontext(Context(prec=400)):
        first, *rest = evidence
        return 1 - (1 - first) * prod(1 - p for p in rest) if rest else first


def certainty(term: object) -> tuple[Decimal, Decimal]:
    """The ends of an interval such as "0.9;0.95"."""
    ends = term.value.split(";") if isinstance(term, Literal) else []
    if len(ends) != 2:
        raise InputError(f'pronto:certainty is an interval such as "0.9;0.95", not {term}')
    lower, upper = (probability(Literal(end)) for end in ends)
    if lower > upper:
        raise InputError(f"pronto:certainty has the lower end {lower} above the upper {upper}")
    return lower, upper


def standing_apart(index: Index) -> Collection[Any]:
    """Pronto's own nodes, which come without their triple. If that is stated too, it is certain.

    Every other kind of statement node qualifies its triple. That includes an `rdf:Statement`,
    since a reifier becomes one in rdflib.
    """
    return index.table(RDF + "subject").keys() - index.members(RDF + "Statement").keys()
