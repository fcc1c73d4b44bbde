"""Refuses triple terms that are so deep that Oxigraph would overflow the stack on them."""

import re
from xml.parsers import expat

from rdfprob.formats import safe_xml
from rdfprob.model import limits

# Only an object can be a triple term, so nested ones all end together.
_CLOSING_RUN = re.compile(r"\)>>(?:(?:\s|#[^\n\r]*+)*+\)>>)++")


def check_turtle(text: str, place: str) -> None:
    """For all syntaxes of its family."""
    most = limits.current().triple_term_limit
    for run in _CLOSING_RUN.finditer(text) if text.count(")>>") > most else ():
        if run[0].count(")>>") > most:
            line = text.count("\n", 0, run.start()) + 1
            raise limits.deep_triple_term(f"{place}, line {line}")


def check_xml(text: str, place: str) -> None:
    most = limits.current().triple_term_limit
    if text.count("parseType") <= most and not re.search("<!ATTLIST|<!ENTITY[^>]*(<|&#)", text):
        return
    parser, depths = expat.ParserCreate(), [0]

    def start(_: str, attributes: dict[str, str]) -> None:
        depths.append(depths[-1] + ("Triple" in attributes.values()))
        if depths[-1] > most:
            raise limits.deep_triple_term(f"{place}, line {parser.CurrentLineNumber}")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: depths.pop()
    safe_xml.run(parser, text, place)
