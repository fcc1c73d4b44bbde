"""What pyoxigraph's RDF/XML parser needs done for it."""

import re
from xml.parsers import expat

from rdfprob.formats import safe_xml
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.terms import OWL, RDF

# RDF/XML lets old documents leave these without a namespace.
_UNQUALIFIED = ("about", "ID", "resource", "parseType", "type")
_DRAFTS = [f"http://www.w3.org/2006/12/{x}-xml# Ontology" for x in ("owl11", "owl2")]
# RDF/XML may have any root, so it would make triples of these tags.
_OTHER_ROOTS = {"html": "a web page", "TriX": "TriX", "sparql": "the result of a SPARQL query"}


def normalised(text: str) -> str:
    """Without the name of an encoding, which no longer holds, and with XML's line ends."""
    text = re.sub(r"^\s+(?=<\?xml)", "", text)
    text = re.sub(r"^(<\?xml[^>]*?)\s+encoding\s*=\s*(\"[^\"]*\"|'[^']*')", r"\1", text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def is_owl_xml(text: str, place: str) -> bool:
    """Checks the XML too. pyoxigraph would accept it cut short, and gives no line for faults."""
    checker, found = expat.ParserCreate(namespace_separator=" "), False

    def check_root(name: str, attributes: dict[str, str]) -> None:
        nonlocal found
        checker.StartElementHandler = None
        if name in _DRAFTS:
            raise UnsupportedError(
                f"{place}: this draft of OWL/XML, from before OWL 2, is not supported; save it as "
                "RDF/XML with the tool that wrote it"
            )
        if kind := _OTHER_ROOTS.get(name.rpartition(" ")[2]):
            raise UnsupportedError(f"{place}: this is {kind}, and not RDF/XML or OWL/XML")
        found = name == f"{OWL} Ontology" and not any(x.startswith(RDF) for x in attributes)

    checker.StartElementHandler = check_root
    safe_xml.run(checker, text, place)
    return found


def simplified(text: str) -> str:
    """The same XML without entities, comments or bare attributes, which pyoxigraph may refuse."""
    from xml.sax.saxutils import escape, quoteattr  # it imports urllib and ssl

    parts: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        for key in attributes.keys() & _UNQUALIFIED:
            attributes |= {"xmlns:rdf": RDF, f"rdf:{key}": attributes.pop(key)}
        parts.append(f"<{name}{''.join(f' {k}={quoteattr(v)}' for k, v in attributes.items())}>")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: parts.append(f"</{name}>")
    parser.CharacterDataHandler = lambda data: parts.append(escape(data))
    parser.Parse(text, True)
    return "".join(parts)
