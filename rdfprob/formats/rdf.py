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
from typing import Any, NamedTuple

from pyoxigraph import NamedNode, Quad, RdfFormat, parse, serialize

from rdfprob.formats import json_ld, line_based, rdf_xml, slips, triple_terms
from rdfprob.formats.hints import Hints
from rdfprob.formats.text import STANDARD_INPUT, place_of, read_text
from rdfprob.model import recording
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.interruption import stop_if_cancelled
from rdfprob.model.terms import PROB

_TEXT = NamedNode(PROB + "text")
_BATCH = 20_000
_XML = re.compile(r"\s*(<\?xml|<!--|<!DOCTYPE|<[\w.:-]+\s+[^<>]*xmlns)")
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')
_BARE_JSON = re.compile(r"\s*(\{|\[\s*(\{|\]\s*$))")
# Each branch starts with a fixed character, which lets the search skip all others.
_LITERAL_OR_BLANK = re.compile(rb'("[^"\\]*(?:\\.[^"\\]*)*"|_(?<![^ \n]_):\S+)')
_FUNCTIONAL = re.compile(r"(\s*#.*\n)*+\s*(Prefix|Ontology)\s*\(")
_OTHER_OWL = {
    "OWL's Manchester syntax": re.compile(r"(\s*#.*\n)*+\s*(Prefix:\s+\S*:\s|Ontology:\s+<)"),
    "the OBO format": re.compile(r"\s*(format-version: |\[Term\])"),
}
_LINES = re.compile(r"(\s*#.*\n)*+\s*(<|_:)")
_TURTLE_FAMILY = RdfFormat.TURTLE, RdfFormat.TRIG
_QUADS, _TRIPLES = (".nq", ".nquads"), (".nt", ".ntriples")


class File(NamedTuple):
    place: str  # for messages
    iri: str | None  # standard input has none
    base: str
    suffix: str
    text: str
    warnings: list[str]


@dataclass(frozen=True)
class Document:
    iri: str
    digest: str
    quads: list[Quad]
    prefixes: dict[str, str]
    rule_prefixes: dict[Any, dict[str, str]]  # as they stood at each rule
    warnings: list[str]


class Parsed(NamedTuple):
    syntax: str
    quads: list[Quad]
    prefixes: dict[str, str]
    at_rules: dict[int, dict[str, str]]  # the prefixes at each quad that holds a rule
    warnings: list[str]


def open_file(path: Path, hints: Hints) -> File:
    warnings: list[str] = []
    text = read_text(path, hints.encoding, warnings.append)
    iri = None if path == STANDARD_INPUT else path.resolve().as_uri()
    base = hints.base or iri or f"{Path.cwd().as_uri().rstrip('/')}/"
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    return File(place_of(path), iri, base, suffix, text, warnings)


def document_of(file: File, parsed: Parsed) -> Document:
    syntax, quads, prefixes, at_rules, warnings = parsed
    warnings = [*file.warnings, *warnings]
    if not quads:
        warnings.append(f"{file.place} holds no triples (read as {syntax})")
    # The same rule text under other prefixes is another rule.
    used = [
        sorted(pair for pair in found.items() if f"{pair[0]}:" in str(quads[place].object))
        for place, found in at_rules.items()
    ]
    digest, quads = _name_blank_nodes(quads, used)
    rule_prefixes = {quads[place].subject: found for place, found in at_rules.items()}
    recording.route("loading", syntax)
    recording.size("loading", "quads", len(quads))
    iri = file.iri or f"urn:rdfprob:standard-input:{digest[:16]}"
    return Document(iri, digest, quads, prefixes, rule_prefixes, warnings)


def parse_rdf(file: File) -> Parsed:
    """The content decides the syntax. The suffix only says which to try first."""
    text = file.text
    if _XML.match(text):
        return _parse_xml(file)
    if _JSON.match(text) or (file.suffix in (".json", ".jsonld") and _BARE_JSON.match(text)):
        json_ld.check(text, file.place, file.base)
        parsed = _first_that_parses(file, iter([(text, RdfFormat.JSON_LD)]))
        lost = json_ld.losses(text, file.place, file.base, len(parsed.quads))
        return parsed._replace(warnings=lost)
    if _FUNCTIONAL.match(text):
        from rdfprob.formats.owl import functional

        return _with_rules("OWL functional syntax", *functional.read(text, file.place, file.base))
    for name, start in _OTHER_OWL.items():
        if start.match(text):
            raise UnsupportedError(
                f"{file.place}: {name} is not supported; save it as Turtle, with Protégé or with "
                "`robot convert`"
            )
    triple_terms.check_turtle(text, file.place)
    return _first_that_parses(file, _readings(file))


def _parse_xml(file: File) -> Parsed:
    text = rdf_xml.normalised(file.text)
    if rdf_xml.is_owl_xml(text, file.place):
        from rdfprob.formats.owl import xml

        return _with_rules("OWL/XML", *xml.read(text, file.place, file.base))
    triple_terms.check_xml(text, file.place)
    try:
        return _parse(text, RdfFormat.RDF_XML, file.base)
    except SyntaxError:
        return _first_that_parses(file, iter([(rdf_xml.simplified(text), RdfFormat.RDF_XML)]))


def _with_rules(syntax: str, quads: list[Quad], prefixes: dict[str, str]) -> Parsed:
    at_rules = {place: prefixes for place, quad in enumerate(quads) if quad.predicate == _TEXT}
    return Parsed(syntax, quads, prefixes, at_rules, [])


def _readings(file: File) -> Iterator[tuple[str, RdfFormat]]:
    """The syntaxes of the Turtle family that the text may be in. TriG includes Turtle."""
    text, suffix = file.text, file.suffix
    # Choices go by identity, so here it matters that a quoted triple is the same node each time.
    if suffix in _TRIPLES and "<<" in text and (f"{PROB}when>" in text or f"{PROB}choice>" in text):
        yield line_based.as_trig(text), RdfFormat.TRIG
    syntaxes = [RdfFormat.TURTLE] * (suffix == ".ttl") + [RdfFormat.TRIG, RdfFormat.N_QUADS]
    yield from ((text, x) for x in ([RdfFormat.N_QUADS] if suffix in _QUADS else syntaxes))
    if suffix in _QUADS or _LINES.match(text):
        yield line_based.as_trig(text), RdfFormat.TRIG


def _first_that_parses(file: File, readings: Iterator[tuple[str, RdfFormat]]) -> Parsed:
    """If none does, the error is that of the reading which got furthest."""
    failures: list[tuple[SyntaxError, RdfFormat]] = []
    for text, syntax in readings:
        try:
            return _parse(text, syntax, file.base)
        except SyntaxError as failure:
            failures.append((failure.with_traceback(None), syntax))
    error, syntax = max(failures, key=lambda failure: failure[0].lineno or 0)
    place = f", line {error.lineno}, column {error.offset}" if error.lineno else ""
    cause = re.sub(r"^Parser error [^:]*: ", "", error.msg)
    if "LoadDocumentCallback" in cause:
        cause = "a remote @context is not fetched; copy it into the file"
    way = slips.about_syntax(file.text, error) if syntax in _TURTLE_FAMILY else ""
    raise InputError(f"{file.place}{place}: {cause} (read as {syntax.name}){way}")


def _parse(text: str, syntax: RdfFormat, base: str) -> Parsed:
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
    return Parsed(syntax.name, quads, prefixes | parser.prefixes, at_rules, [])


def _name_blank_nodes(quads: list[Quad], context: object) -> tuple[str, list[Quad]]:
    """A hash of the quads and their `context`, and the quads with blank nodes named after it."""
    numbers: dict[bytes, bytes] = {}
    # In batches, since Ctrl-C has to wait for each of these calls.
    batches = [_numbered(quads[i : i + _BATCH], numbers) for i in range(0, len(quads), _BATCH)]
    hashed = hashlib.sha256()
    for lines in (*batches, json.dumps(context).encode()):
        hashed.update(lines)
    digest = hashed.hexdigest()
    if numbers:
        named = (lines.replace(b"\xff", b"b" + digest[:20].encode()) for lines in batches)
        quads = [x for lines in named for x in parse(lines, RdfFormat.N_QUADS, lenient=True)]
    return digest, quads


def _numbered(quads: list[Quad], numbers: dict[bytes, bytes]) -> bytes:
    """As N-Quads, with the blank nodes numbered in the order in which they first occur."""
    stop_if_cancelled()
    parts = _LITERAL_OR_BLANK.split(serialize(quads, format=RdfFormat.N_QUADS) or b"")
    terms = parts[1::2]
    blanks = [x for x in dict.fromkeys(terms) if x.startswith(b"_") and x not in numbers]
    # 0xFF occurs in no UTF-8 text. It keeps the place of the hash.
    numbers.update((x, b"_:\xff%x" % number) for number, x in enumerate(blanks, len(numbers)))
    parts[1::2] = map(numbers.get, terms, terms)
    return b"".join(parts)
