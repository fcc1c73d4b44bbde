"""RDF files as quads.

Blank nodes are named after the content, so the same content always gives the same quads. That is
why loading it twice cannot double its evidence.
"""

import hashlib
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyoxigraph import NamedNode, Quad, RdfFormat, parse, serialize

from rdfprob.formats import json_ld, rdf_xml
from rdfprob.formats.text import read_text
from rdfprob.model import recording
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.terms import PROB

_TEXT = NamedNode(PROB + "text")
_XML = re.compile(r"\s*(<\?xml|<!--|<!DOCTYPE|<[\w.:-]+\s+[^<>]*xmlns)")
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')
# Each branch starts with a fixed character, which lets the search skip all others.
_LITERAL_OR_BLANK = re.compile(rb'("[^"\\]*(?:\\.[^"\\]*)*"|_(?<![^ \n]_):\S+)')
_OTHER_OWL = re.compile(r"(\s*#.*\n)*\s*((Prefix|Ontology)\s*\(|Prefix:\s+\S*:\s|Ontology:\s+<)")
_SUFFIXES = {
    ".json": RdfFormat.JSON_LD,
    ".jsonld": RdfFormat.JSON_LD,
    ".nq": RdfFormat.N_QUADS,
    ".nquads": RdfFormat.N_QUADS,
    ".ttl": RdfFormat.TURTLE,
}


@dataclass(frozen=True)
class Document:
    iri: str
    digest: str
    quads: list[Quad]
    prefixes: dict[str, str]
    rule_prefixes: dict[Any, dict[str, str]]  # as they stood at each rule
    warnings: list[str]


def read_document(path: Path) -> Document:
    text, iri = read_text(path), path.resolve().as_uri()
    syntax = _syntax(path, text)
    if syntax == RdfFormat.RDF_XML:
        text = rdf_xml.checked(text, path)
    elif syntax == RdfFormat.JSON_LD:
        json_ld.check(text, path)
    try:
        try:
            quads, prefixes, at_rules = _parse(text, syntax, iri)
        except SyntaxError:
            if syntax != RdfFormat.RDF_XML:
                raise
            quads, prefixes, at_rules = _parse(rdf_xml.simplified(text), syntax, iri)
    except SyntaxError as error:
        place = f", line {error.lineno}, column {error.offset}" if error.lineno else ""
        cause = re.sub(r"^Parser error [^:]*: ", "", error.msg)
        if "LoadDocumentCallback" in cause:
            cause = "a remote @context is not fetched; copy it into the file"
        raise InputError(f"{path}{place}: {cause} (read as {syntax.name})") from None
    warnings = json_ld.losses(text, path, iri, len(quads)) if syntax == RdfFormat.JSON_LD else []
    if not quads:
        warnings.append(f"{path} holds no triples (read as {syntax.name})")
    # The same rule text under other prefixes is another rule.
    used = [
        sorted(pair for pair in found.items() if f"{pair[0]}:" in str(quads[place].object))
        for place, found in at_rules.items()
    ]
    digest, quads = _name_blank_nodes(quads, used)
    rule_prefixes = {quads[place].subject: found for place, found in at_rules.items()}
    recording.route("loading", syntax.name)
    recording.size("loading", "quads", len(quads))
    return Document(iri, digest, quads, prefixes, rule_prefixes, warnings)


def _parse(
    text: str, syntax: RdfFormat, base: str
) -> tuple[list[Quad], dict[str, str], dict[int, dict[str, str]]]:
    """The quads, the prefixes, and the prefixes at each quad that holds a rule."""
    quads: list[Quad] = []
    prefixes: dict[str, str] = {}
    at_rules = {}
    parser = parse(text.encode(), syntax, base_iri=base)
    for quad in recording.tracked(parser, "quads"):
        # The RDF/XML parser forgets a prefix when its element ends.
        if not quads:
            prefixes = parser.prefixes
        if quad.predicate == _TEXT:
            at_rules[len(quads)] = prefixes | parser.prefixes
        quads.append(quad)
    return quads, prefixes | parser.prefixes, at_rules


def _syntax(path: Path, text: str) -> RdfFormat:
    if _XML.match(text):
        return RdfFormat.RDF_XML
    if _JSON.match(text):
        return RdfFormat.JSON_LD
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    others = suffix in (".csv", ".tsv", ".xlsx", ".ofn", ".omn", ".obo")
    if others or _OTHER_OWL.match(text[:4096]):
        kind = f"{suffix} files" if others else "OWL's functional and Manchester syntaxes"
        raise UnsupportedError(
            f"{path}: {kind} are not supported; use Turtle, TriG, N-Triples, N-Quads, "
            "RDF/XML or JSON-LD"
        )
    # TriG includes Turtle and N-Triples.
    return _SUFFIXES.get(suffix, RdfFormat.TRIG)


def _name_blank_nodes(quads: list[Quad], context: object) -> tuple[str, list[Quad]]:
    """A hash of the quads and their `context`, and the quads with blank nodes named after it."""
    parts = _LITERAL_OR_BLANK.split(serialize(quads, format=RdfFormat.N_QUADS) or b"")
    terms = parts[1::2]
    blanks = (term for term in dict.fromkeys(terms) if term.startswith(b"_"))
    # 0xFF occurs in no UTF-8 text. It keeps the place of the hash.
    numbers = {blank: b"_:\xff%x" % number for number, blank in enumerate(blanks)}
    parts[1::2] = map(numbers.get, terms, terms)
    lines = b"".join(parts)
    del parts, terms
    digest = hashlib.sha256(lines + json.dumps(context).encode()).hexdigest()
    if numbers:
        lines = lines.replace(b"\xff", b"b" + digest[:20].encode())
        quads = list(parse(lines, RdfFormat.N_QUADS, lenient=True))
    return digest, quads
