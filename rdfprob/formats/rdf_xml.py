"""What pyoxigraph's RDF/XML parser needs done for it."""

import re
from pathlib import Path
from xml.parsers import expat

from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.terms import OWL, RDF

# RDF/XML lets old documents leave these without a namespace.
_UNQUALIFIED = ("about", "ID", "resource", "parseType", "type")


def checked(text: str, path: Path) -> str:
    """pyoxigraph accepts RDF/XML that is cut short, and gives no line for other faults."""
    text = re.sub(r"^(<\?xml[^>]*?)\s+encoding\s*=\s*(\"[^\"]*\"|'[^']*')", r"\1", text)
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
    # XML reads every line end as a line feed.
    return text.replace("\r\n", "\n").replace("\r", "\n")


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
