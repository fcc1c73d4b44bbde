"""RDF files as quads.

Blank nodes are named after the content, so the same content always gives the same quads. That is
why loading it twice cannot double its evidence.
"""

import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.parsers import expat

from pyoxigraph import NamedNode, Quad, RdfFormat, parse, serialize

from rdfprob.formats.text import read_text
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.terms import OWL, PROB

_TEXT = NamedNode(PROB + "text")
_XML = re.compile(r"\s*(<\?xml|<!--|<!DOCTYPE|<[\w.:-]+\s+[^<>]*xmlns)")
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')
_LITERAL_OR_BLANK = re.compile(rb'"[^"\\]*(?:\\.[^"\\]*)*"|(?<![^ \n])_:(\S+)')
_ANNOTATION_KEYS = {"probability", "lower", "upper", "when"}


@dataclass(frozen=True)
class Document:
    iri: str
    digest: str
    quads: list[Quad]
    prefixes: dict[str, str]
    rule_prefixes: dict[Any, dict[str, str]]  # as they stood at each rule


def read_document(path: Path) -> Document:
    text, iri = read_text(path), path.resolve().as_uri()
    syntax = _syntax(path, text)
    if syntax == RdfFormat.RDF_XML:
        text = re.sub(r"^(<\?xml[^>]*?)\s+encoding\s*=\s*(\"[^\"]*\"|'[^']*')", r"\1", text)
        _check_xml(text, path)
    elif syntax == RdfFormat.JSON_LD:
        _check_json(text, path)
    quads: list[Quad] = []
    prefixes: dict[str, str] = {}
    at_rules = {}
    try:
        parser = parse(text.encode(), syntax, base_iri=iri)
        for quad in parser:
            # The RDF/XML parser forgets a prefix when its element ends.
            if not quads:
                prefixes = parser.prefixes
            if quad.predicate == _TEXT:
                at_rules[len(quads)] = prefixes | parser.prefixes
            quads.append(quad)
        prefixes |= parser.prefixes
    except SyntaxError as error:
        place = f", line {error.lineno}, column {error.offset}" if error.lineno else ""
        cause = re.sub(r"^Parser error [^:]*: ", "", error.msg)
        raise InputError(f"{path}{place}: {cause} (read as {syntax.name})") from None
    # The same rule text under other prefixes is another rule.
    used = [
        sorted(pair for pair in found.items() if f"{pair[0]}:" in str(quads[place].object))
        for place, found in at_rules.items()
    ]
    digest, quads = _name_blank_nodes(quads, used)
    rule_prefixes = {quads[place].subject: found for place, found in at_rules.items()}
    return Document(iri, digest, quads, prefixes, rule_prefixes)


def _syntax(path: Path, text: str) -> RdfFormat:
    if _XML.match(text):
        return RdfFormat.RDF_XML
    if _JSON.match(text):
        return RdfFormat.JSON_LD
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if suffix in (".csv", ".tsv", ".xlsx", ".ofn", ".omn", ".obo"):
        raise UnsupportedError(
            f"{path}: {suffix} files are not supported; use Turtle, TriG, N-Triples, N-Quads, "
            "RDF/XML or JSON-LD"
        )
    if suffix in (".json", ".jsonld"):
        return RdfFormat.JSON_LD
    # TriG includes Turtle and N-Triples.
    return {".nq": RdfFormat.N_QUADS, ".ttl": RdfFormat.TURTLE}.get(suffix, RdfFormat.TRIG)


def _check_xml(text: str, path: Path) -> None:
    """pyoxigraph accepts RDF/XML that is cut short, and gives no line for other faults."""
    checker = expat.ParserCreate(namespace_separator=" ")

    def check_root(name: str, attributes: dict[str, str]) -> None:
        checker.StartElementHandler = None
        if name == f"{OWL} Ontology" and not any(key.endswith(" about") for key in attributes):
            raise UnsupportedError(
                f"{path}: OWL/XML is not supported; save it as RDF/XML or Turtle"
            )

    checker.StartElementHandler = check_root
    try:
        checker.Parse(text, True)
    except expat.ExpatError as error:
        place = f"{path}, line {error.lineno}, column {error.offset + 1}"
        raise InputError(f"{place}: {expat.ErrorString(error.code)} (read as RDF/XML)") from None


def _check_json(text: str, path: Path) -> None:
    """JSON-LD drops the keys that it does not know, which could leave a statement certain."""
    try:
        keys = list(_keys(json.loads(text), False))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: the JSON is nested too deeply") from None
    defined = {key for key, in_context in keys if in_context}
    if '"@annotation"' in text:
        raise UnsupportedError(f"{path}: JSON-LD @annotation is not supported; use rdf:Statement")
    for key, _ in keys:
        if key in _ANNOTATION_KEYS and not defined & {key, "@vocab"}:
            raise InputError(f'{path}: no @context defines the key "{key}", so it would be dropped')


def _keys(value: object, in_context: bool) -> Iterator[tuple[str, bool]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield key, in_context
            if key != "@value":
                yield from _keys(inner, in_context or key == "@context")
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(inner, in_context)


def _name_blank_nodes(quads: list[Quad], context: object) -> tuple[str, list[Quad]]:
    """A hash of the quads and their `context`, and the quads with blank nodes named after it."""
    numbers: dict[bytes, bytes] = {}

    def rename(match: re.Match[bytes]) -> bytes:
        # 0xFF occurs in no UTF-8 text. It keeps the place of the hash.
        return numbers.setdefault(match[1], b"_:\xff%x" % len(numbers)) if match[1] else match[0]

    lines = _LITERAL_OR_BLANK.sub(rename, serialize(quads, format=RdfFormat.N_QUADS) or b"")
    digest = hashlib.sha256(lines + json.dumps(context).encode()).hexdigest()
    if numbers:
        lines = lines.replace(b"\xff", b"b" + digest[:20].encode())
        quads = list(parse(lines, RdfFormat.N_QUADS, lenient=True))
    return digest, quads
