"""Axioms that an ontology has both with a probability and without one.

For OWL those are two axioms, and the second is certain. In RDF they would be one triple, which the
annotation qualifies.
"""

import re
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any

from pyoxigraph import Literal, NamedNode

from rdfprob.formats.owl.structure import Construct
from rdfprob.model.terms import PROB

# A user's own property for probabilities is not known here, so any such number counts.
_WEIGHT = re.compile(r"\s*(0?\.\d+|0\.?|\d(\.\d*)?[eE]-\d+|[\d.\s]+;[\d.\s]+)\s*")
_CHAINS = re.compile(r"Equivalent\w+|SameIndividual")
_UNORDERED = re.compile(
    r"\w+(IntersectionOf|UnionOf|OneOf)|Disjoint(Classes|\w+Properties)|DifferentIndividuals"
    r"|InverseObjectProperties"
)


def with_certain_twins(axioms: Sequence[Construct]) -> list[Construct]:
    """The axioms, where each certain twin of an uncertain one has the probability 1."""
    weighted = [_is_weighted(axiom) for axiom in axioms]
    doubted = {key for x, y in zip(axioms, weighted, strict=True) if y for key in _keys(x)}
    marked = list(axioms)
    for place, axiom in enumerate(axioms if doubted else ()):
        if not weighted[place] and not doubted.isdisjoint(_keys(axiom)):
            sure = Construct(
                "Annotation", [NamedNode(PROB + "probability"), Literal(1)], axiom.line
            )
            marked[place] = axiom._replace(parts=[sure, *axiom.parts])
    return marked


def _is_annotation(part: Any) -> bool:
    return isinstance(part, Construct) and part.name == "Annotation"


def _is_weighted(axiom: Construct) -> bool:
    terms = (x for part in axiom.parts if _is_annotation(part) for x in part.parts)
    return axiom.name not in ("Annotation", "Declaration") and any(
        _WEIGHT.fullmatch(x.value)
        if isinstance(x, Literal)
        else isinstance(x, NamedNode) and x.value.startswith(PROB)
        for x in terms
    )


def _keys(axiom: Construct) -> list[Hashable]:
    """One for each triple that the axiom states."""
    if not _CHAINS.fullmatch(axiom.name):
        return [_key(axiom)]
    members = (_key(x) for x in axiom.parts if not _is_annotation(x))
    return [(axiom.name, frozenset(pair)) for pair in pairwise(members)]


def _key(part: Any) -> Hashable:
    if not isinstance(part, Construct):
        return (part,)
    keys = [_key(x) for x in part.parts if not _is_annotation(x)]
    return part.name, frozenset(keys) if _UNORDERED.fullmatch(part.name) else tuple(keys)
