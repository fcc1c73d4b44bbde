"""The Alignment format of the OAEI. It is read as XML, since many files are not valid RDF/XML."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from urllib.parse import urljoin
from xml.sax.saxutils import escape, quoteattr

from rdfprob.alignments import relations
from rdfprob.alignments.correspondences import (
    CLASS,
    DATA_PROPERTY,
    INDIVIDUAL,
    OBJECT_PROPERTY,
    Correspondence,
    Kinds,
    MatcherFile,
    checked_iri,
    confidence,
)
from rdfprob.alignments.names import namespace
from rdfprob.alignments.relations import NoMapping, Statement
from rdfprob.formats import safe_xml
from rdfprob.formats.safe_xml import Element
from rdfprob.model.errors import InputError
from rdfprob.model.terms import RDF, XSD

_NAMESPACE = "http://knowledgeweb.semanticweb.org/heterogeneity/alignment#"
_EDOAL = {
    "Class": CLASS,
    "Relation": OBJECT_PROPERTY,
    "Property": DATA_PROPERTY,
    "Instance": INDIVIDUAL,
}
# Other spellings of the symbols, and the Alignment API's names for them.
_SYMBOLS = {
    spelling: symbol
    for symbol, spellings in {
        "=": "≡ equivalence equivalent equivrelation",
        "<": "<= ≤ ⊑ &lt; subsumedby subsumedrelation",
        ">": ">= ≥ ⊒ &gt; subsumes subsumerelation",
        "%": "⊥ disjointfrom incompatrelation",
        "InstanceOf": "instanceof instanceofrelation",
        "HasInstance": "hasinstance hasinstancerelation",
    }.items()
    for spelling in spellings.split()
}
_WRITTEN = {
    **dict.fromkeys(relations.EQUIVALENT.values(), ("=", "=")),
    **dict.fromkeys(relations.NARROWER.values(), ("<", ">")),
    **dict.fromkeys(relations.DISJOINT.values(), ("%", "%")),
    relations.TYPE: ("InstanceOf", "HasInstance"),
}


def read(text: str, file: MatcherFile) -> None:
    # Nothing may precede a declaration, so blank lines move behind it, where they still count.
    text = re.sub(r"\A(\s+)(<\?xml.*?\?>)", r"\2\1", text, flags=re.S)
    root = safe_xml.parse(text, file.place, "the Alignment format")
    elements = list(_with_bases(root))
    cells = [(x, base) for x, base in elements if _local(x.tag) == "Cell" or _parts(x, "entity1")]
    alignments = [x for x, _ in elements if _local(x.tag) == "Alignment"]
    if not alignments and not cells:
        raise InputError(
            f"{file.place}: the XML has no Alignment; an ontology goes after --ontology"
        )
    file.size = len(cells)
    for cell, base in cells:
        try:
            file.rows.append(_correspondence(cell, base))
        except NoMapping as cause:
            file.left_out[str(cause)].append(cell.line)
        except InputError as error:
            file.bad.add(cell.line, error)


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attribute(element: Element, *names: str) -> str | None:
    return next((x.strip() for name, x in element.items() if _local(name) in names), None)


def _children(element: Element) -> list[Element]:
    return [x for x in element if isinstance(x, Element)]


def _parts(element: Element, name: str) -> list[Element]:
    return [x for x in _children(element) if _local(x.tag) == name]


def _with_bases(root: Element) -> Iterator[tuple[Element, str]]:
    stack = [(root, "")]
    while stack:
        element, base = stack.pop()
        base = _attribute(element, "base") or base
        yield element, base
        stack += ((x, base) for x in reversed(_children(element)))


def _only(cell: Element, name: str) -> Element | None:
    parts = _parts(cell, name)
    if len(parts) > 1:
        raise InputError(f"the cell has {len(parts)} values of {name}")
    return parts[0] if parts else None


def _text(cell: Element, name: str) -> str:
    part = _only(cell, name)
    if part is None:
        return _attribute(cell, name) or ""
    return _attribute(part, "resource") or "".join(part.itertext()).strip()


def _entity(cell: Element, name: str, base: str) -> tuple[str, Kinds]:
    part = _only(cell, name)
    inner = [] if part is None else _children(part)
    text = _attribute(inner[0], "about") if inner else _text(cell, name)
    if inner and not text:
        raise NoMapping("a compound EDOAL expression")
    if not text:
        raise InputError(f"the cell has no {name}")
    if ":" not in text.partition("#")[0] and base:
        text = base.partition("#")[0] + text if text[0] == "#" else _resolved(text, base)
    kinds = (_EDOAL[tag] for tag in (_local(x.tag) for x in inner) if tag in _EDOAL)
    return checked_iri(text), frozenset(kinds)


def _resolved(text: str, base: str) -> str:
    try:
        return urljoin(base, text)
    except ValueError as error:
        raise InputError(f"{text!r} has no IRI under the base {base!r}: {error}") from None


def _correspondence(cell: Element, base: str) -> Correspondence:
    (subject, first), (target, second) = (_entity(cell, x, base) for x in ("entity1", "entity2"))
    relation = _text(cell, "relation") or "="
    if ":" in relation:
        checked_iri(relation)
    else:
        relation = _SYMBOLS.get(relation.rpartition(".")[2].lower(), relation)
    measure = confidence(_text(cell, "measure"))
    return Correspondence(cell.line, subject, relation, target, measure, kinds=(first, second))


def write(mappings: Sequence[tuple[Statement, Decimal]], source: str) -> str:
    """Where the relation has a converse, the entity in the namespace `source` goes first."""
    cells = []
    for statement, measure in mappings:
        turned = namespace(statement.object) == source != namespace(statement.subject)
        turned &= statement.predicate in _WRITTEN
        first, predicate, second = statement.converse() if turned else statement
        cells.append((first, _WRITTEN.get(predicate, [predicate])[turned], second, measure))
    lines = [
        '<?xml version="1.0" encoding="utf-8"?>',
        f'<rdf:RDF xmlns="{_NAMESPACE}" xmlns:rdf="{RDF}">',
        "<Alignment>",
        "  <xml>yes</xml>",
        "  <level>0</level>",
        "  <type>**</type>",
    ]
    for number, column in ((1, 0), (2, 2)):
        homes = {namespace(str(cell[column])).removesuffix("#") for cell in cells}
        if len(homes) == 1:
            about = quoteattr(homes.pop())
            lines.append(f"  <onto{number}><Ontology rdf:about={about}/></onto{number}>")
    for first, relation, second, measure in cells:
        lines += (
            "  <map><Cell>",
            f"    <entity1 rdf:resource={quoteattr(first)}/>",
            f"    <entity2 rdf:resource={quoteattr(second)}/>",
            f"    <relation>{escape(relation)}</relation>",
            f'    <measure rdf:datatype="{XSD}float">{measure:f}</measure>',
            "  </Cell></map>",
        )
    return "\n".join([*lines, "</Alignment>", "</rdf:RDF>", ""])
