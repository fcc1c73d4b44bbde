"""Results in XML that parsers other than Oxigraph's read the same way."""

import re
from collections.abc import Iterable
from typing import Any

from pyoxigraph import BlankNode, RdfFormat, Triple, serialize

# Oxigraph writes this element for an IRI that does not end in an XML name, such as ex:123.
_NAMELESS = b"<oxprefix: "
_TYPED_NODE = re.compile(
    rb'\n\t<oxprefix: xmlns:oxprefix=("[^"]*")([^>]*)>(.*?\n\t)</oxprefix:>', re.DOTALL
)
_DESCRIPTION = rb"\n\t<rdf:Description\2>\n\t\t<rdf:type rdf:resource=\1/>\3</rdf:Description>"


def keeping_returns(xml: bytes) -> bytes:
    """Oxigraph writes a carriage return as it is, which an XML parser reads as a line feed."""
    return xml.replace(b"\r", b"&#13;")


def rdf_xml(triples: Iterable[Triple]) -> bytes:
    """Raises OSError, as Oxigraph does, for what the format cannot hold."""
    body = serialize(map(_relabelled, triples), format=RdfFormat.RDF_XML) or b""
    body = _TYPED_NODE.sub(_DESCRIPTION, body)
    if _NAMELESS in body:
        raise OSError("a property's IRI does not end in an XML name")
    return keeping_returns(body)


def _relabelled(term: Any) -> Any:
    """A label may start with a digit, but an rdf:nodeID may not. Two labels never become one."""
    if isinstance(term, Triple):
        return Triple(*map(_relabelled, term))
    if isinstance(term, BlankNode) and term.value[0] in "0123456789_":
        return BlankNode("_" + term.value)
    return term
