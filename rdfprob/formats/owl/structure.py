"""OWL 2's structural specification, which its functional and XML syntaxes both spell."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

from rdfprob.model.terms import KNOWN_PREFIXES, RDF

# The kinds of names, with the class that declares each.
ENTITIES = {
    "Class": "owl:Class",
    "Datatype": "rdfs:Datatype",
    "ObjectProperty": "owl:ObjectProperty",
    "DataProperty": "owl:DatatypeProperty",
    "AnnotationProperty": "owl:AnnotationProperty",
    "NamedIndividual": "owl:NamedIndividual",
}


class Construct(NamedTuple):
    """Such as `SubClassOf(...)`. A part is another construct, an RDF term or a cardinality.

    A bare group, as in a key, has an empty name.
    """

    name: str
    parts: list[Any]
    line: int


def resolved(reference: str, base: str) -> NamedNode:
    """Like the others here, it raises ValueError for what is malformed."""
    try:
        if re.match(r"[a-zA-Z][\w+.-]*:", reference):
            return NamedNode(reference)
        if re.search("[<>]", reference):
            raise ValueError("it has an angle bracket")
        (quad,) = parse(f"<{reference}> a 1 .", RdfFormat.TURTLE, base_iri=base)
    except (SyntaxError, ValueError) as error:
        raise ValueError(f"<{reference}> is no IRI: {getattr(error, 'msg', error)}") from None
    return NamedNode(quad.subject.value)


def expanded(name: str, prefixes: Mapping[str, str]) -> NamedNode:
    label, colon, local = name.partition(":")
    namespace = prefixes.get(label, KNOWN_PREFIXES.get(label)) if colon else None
    if namespace is None:
        raise ValueError(f"{name} does not start with a declared prefix")
    return NamedNode(namespace + local)


def anonymous(label: str) -> BlankNode:
    return BlankNode("n" + label.encode().hex())


def literal(text: str, language: str | None, datatype: NamedNode | None) -> Literal:
    if datatype == NamedNode(RDF + "PlainLiteral"):
        datatype = None
        # Its own spelling ends in @ and a language, which many programs leave out.
        if not language and (tagged := re.fullmatch(r"(.*)@([a-zA-Z-]*)", text, re.DOTALL)):
            text, language = tagged.groups()
    return Literal(text, language=language) if language else Literal(text, datatype=datatype)
