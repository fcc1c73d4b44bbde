"""Small knowledge bases written in place, and their answers as plain Python values."""

import pytest
from pyoxigraph import Literal, RdfFormat, Store

from rdfprob import Reasoner

PREFIXES = """
PREFIX : <http://example.org/>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX prob: <https://w3id.org/rdfprob#>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX sh: <http://www.w3.org/ns/shacl#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
"""
_DECLARED = '[] sh:prefix "" ; sh:namespace "http://example.org/"^^xsd:anyURI .'


def knowledge(data="", rules="", **options):
    """A reasoner over TriG without its prefixes, and rule text."""
    text = f"[] a prob:Rule ; prob:text {Literal(rules)} ." if rules else ""
    store = Store()
    store.load(f"{PREFIXES} {_DECLARED} {data} {text}", RdfFormat.TRIG)
    return Reasoner(store, **options)


def p(probability):
    return f"{{| prob:probability {probability} |}}"


def within(lower, upper):
    return f"{{| prob:lower {lower} ; prob:upper {upper} |}}"


def on(role, quantifier, filler):
    """A restriction. The quantifier is some, only, value, self or the name of an OWL property."""
    names = {
        "some": "someValuesFrom",
        "only": "allValuesFrom",
        "value": "hasValue",
        "self": "hasSelf",
    }
    return f"[ owl:onProperty {role} ; owl:{names.get(quantifier, quantifier)} {filler} ]"


def about(expected):
    """An interval, or one number for both its ends."""
    ends = expected if isinstance(expected, tuple) else (expected, expected)
    return pytest.approx(ends, rel=1e-7, abs=0)


def bounds(reasoner, event, given=None):
    found = reasoner.bounds(event, given)
    assert found.status == "exact"
    return found.lower, found.upper


def instances(reasoner, body):
    """The bounds of each instance of a rule body, by its values with spaces between them."""
    return {
        " ".join(term.value.removeprefix("http://example.org/") for term in values): (
            float(lower.value),
            float(upper.value),
        )
        for *values, lower, upper, _ in reasoner.solve(body)
    }


def each_about(expected):
    return {values: about(interval) for values, interval in expected.items()}
