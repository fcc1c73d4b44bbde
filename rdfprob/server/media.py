"""Content negotiation, and results in the format that it picks."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import mimeparse
from pyoxigraph import Literal, RdfFormat, Triple, serialize

from rdfprob.server.failures import Failure
from rdfprob.sparql.results import Solutions, convert
from rdfprob.sparql.xml_output import rdf_xml

# The server's preference is the order of each table.
SOLUTIONS = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
    "application/json": "json",
    "application/xml": "xml",
    "text/xml": "xml",
}
GRAPHS = {
    "text/turtle": RdfFormat.TURTLE,
    "application/n-triples": RdfFormat.N_TRIPLES,
    "application/ld+json": RdfFormat.JSON_LD,
    "application/rdf+xml": RdfFormat.RDF_XML,
    "application/trig": RdfFormat.TRIG,
    "application/n-quads": RdfFormat.N_QUADS,
    "text/n3": RdfFormat.N3,
    "application/json": RdfFormat.JSON_LD,
    "application/xml": RdfFormat.RDF_XML,
    "text/plain": RdfFormat.N_TRIPLES,
}
EXPLANATIONS = {
    "application/json": "json",
    "text/plain": "text",
    "image/svg+xml": "svg",
    "text/vnd.graphviz": "dot",
}
# A comma in a quoted parameter, such as a profile, ends no media range.
_RANGE = re.compile(r'(?:"[^"]*"|[^,])+')
_NOT_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")


class Content(NamedTuple):
    body: bytes
    media_type: str


def acceptable(accept: str, offered: Iterable[str]) -> list[str]:
    """The offered types that the client takes, best first. A named one beats a wildcard."""
    ranges = []
    for part in filter(str.strip, _RANGE.findall(accept.lower())):
        try:
            ranges.append(mimeparse.parse_media_range(part))
        except ValueError:
            raise Failure("input", f"{part.strip()!r} in Accept is not a media type") from None
    ranges = ranges or [mimeparse.parse_media_range("*/*")]
    scores = {x: mimeparse.quality_and_fitness_parsed(x, ranges) for x in offered}
    found = sorted((x for x in scores if scores[x][0] > 0), key=scores.__getitem__, reverse=True)
    if not found:
        raise Failure("not-acceptable", f"Accept names none of {', '.join(scores)}")
    return found


def negotiated(result: Any, accept: str, prefixes: Mapping[str, str]) -> Content:
    """What `Reasoner.query` returned, in the best format that can hold it."""
    is_graph = not isinstance(result, Solutions | bool)
    reasons = []
    for media_type in acceptable(accept, GRAPHS if is_graph else SOLUTIONS):
        try:
            body = _graph(result, media_type, prefixes) if is_graph else _rows(result, media_type)
        except OSError as error:
            reasons.append(f"{media_type}: {error}")
            continue
        if not (media_type.endswith("xml") and _NOT_XML.search(body)):
            return Content(body, media_type)
        reasons.append(f"{media_type}: XML cannot hold a control character")
    raise Failure("not-acceptable", f"the result needs another format ({'; '.join(reasons)})")


def _rows(result: Solutions | bool, media_type: str) -> bytes:
    form = SOLUTIONS[media_type]
    return convert(json.dumps(result), form) if isinstance(result, bool) else result.serialize(form)


def _graph(triples: Any, media_type: str, prefixes: Mapping[str, str]) -> bytes:
    form = GRAPHS[media_type]
    if form == RdfFormat.RDF_XML:
        return rdf_xml(triples)
    if form == RdfFormat.N3 and any(_needs_rdf_12(x.object) for x in triples):
        raise OSError("N3 has no triple terms and no text directions")
    short = dict(prefixes) if form in (RdfFormat.TURTLE, RdfFormat.TRIG, RdfFormat.N3) else None
    return serialize(triples, format=form, prefixes=short) or b""


def _needs_rdf_12(term: object) -> bool:
    return isinstance(term, Triple) or (isinstance(term, Literal) and term.direction is not None)
