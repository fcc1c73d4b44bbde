"""OWL/XML."""

import re
from typing import Any

from pyoxigraph import NamedNode, Quad

from rdfprob.formats import safe_xml
from rdfprob.formats.owl.mapping import triples
from rdfprob.formats.owl.structure import (
    ENTITIES,
    Construct,
    anonymous,
    expanded,
    literal,
    resolved,
)
from rdfprob.model import limits
from rdfprob.model.errors import InputError
from rdfprob.model.terms import OWL

_XML = "{http://www.w3.org/XML/1998/namespace}"
_ATTRIBUTES = re.compile(
    r"\{http://www\.w3\.org/(XML/1998/namespace|2001/XMLSchema-instance)\}.*"
    r"|(abbreviated|datatype|ontology|version)?IRI|nodeID|cardinality|facet"
)


def read(text: str, place: str, base: str) -> tuple[list[Quad], dict[str, str]]:
    root: Any = safe_xml.parse(text, place, "OWL/XML")
    declarations = root.findall(f"{{{OWL}}}Prefix")
    prefixes = {x.get("name", ""): x.get("IRI", "") for x in declarations}
    root[:] = [child for child in root if child.tag != f"{{{OWL}}}Prefix"]
    try:
        (ontology,) = _Reader(prefixes, place).parts(root, base, "")
    except RecursionError:
        raise limits.out_of_frames(f"{place}: an axiom") from None
    return triples(ontology, place), prefixes


class _Reader:
    def __init__(self, prefixes: dict[str, str], place: str) -> None:
        self._prefixes, self._place = prefixes, place

    def parts(self, element: Any, base: str, parent: str) -> list[Any]:
        """What the functional syntax has in the place of an element."""
        name = element.tag.removeprefix(f"{{{OWL}}}")
        try:
            if _XML + "base" in element.attrib:
                base = resolved(element.get(_XML + "base"), base).value
            leaf = self._leaf(name, element, base)
            first = self._attributes(name, element, base)
            _check_nothing_else(name, element, leaf is not None)
        except ValueError as error:
            raise InputError(f"{self._place}, line {element.line}: {error}") from None
        if leaf is not None:
            is_wrapped = name in ("Import", "Variable") or parent == "Declaration"
            return [Construct(name, [leaf], element.line) if is_wrapped else leaf]
        parts = [*first, *(x for child in element for x in self.parts(child, base, name))]
        return parts if name == "FacetRestriction" else [Construct(name, parts, element.line)]

    def _leaf(self, name: str, element: Any, base: str) -> Any:
        text = element.text or ""
        if name in ENTITIES or name == "Variable":
            if "abbreviatedIRI" in element.attrib:
                return expanded(element.get("abbreviatedIRI"), self._prefixes)
            return resolved(_needed(element, "IRI"), base)
        if name == "Literal":
            datatype: NamedNode | None = None
            if "datatypeIRI" in element.attrib:
                datatype = resolved(element.get("datatypeIRI"), base)
            return literal(text, element.get(_XML + "lang"), datatype)
        if name == "AnonymousIndividual":
            return anonymous(_needed(element, "nodeID"))
        if name == "AbbreviatedIRI":
            return expanded(text.strip(), self._prefixes)
        return resolved(text.strip(), base) if name in ("IRI", "Import") else None

    def _attributes(self, name: str, element: Any, base: str) -> list[Any]:
        if name.endswith("Cardinality"):
            count = _needed(element, "cardinality").strip()
            if not count.isdecimal():
                raise ValueError(f"the cardinality {count} is no whole number")
            return [int(count)]
        keys = [x for x in ("ontologyIRI", "versionIRI", "facet") if x in element.attrib]
        return [resolved(element.get(key), base) for key in keys]


def _check_nothing_else(name: str, element: Any, is_leaf: bool) -> None:
    """What is in no place of OWL/XML may still be meant as an annotation."""
    if is_leaf and len(element):
        raise ValueError(f"{name} cannot have an element inside it")
    for key in element.attrib:
        if not _ATTRIBUTES.fullmatch(key):
            raise ValueError(f"{name} cannot have the attribute {key}")
    if not is_leaf and any(x and x.strip() for x in (element.text, *(y.tail for y in element))):
        raise ValueError(f"{name} cannot have text between its elements")


def _needed(element: Any, key: str) -> str:
    if key not in element.attrib:
        raise ValueError(f"the attribute {key} is missing")
    return str(element.get(key))
