"""Refuses triple terms that are so deep that Oxigraph would overflow the stack on them.

Its RDF/XML parser also takes time in the square of the depth of any elements.
"""

import re
from itertools import accumulate
from xml.parsers import expat

from rdfprob.formats import safe_xml
from rdfprob.model import limits
from rdfprob.model.errors import LimitError

# Only an object can be a triple term, so nested ones all end together.
_CLOSING_RUN = re.compile(r"\)>>(?:(?:\s|#[^\n\r]*+)*+\)>>)++")
_ELEMENTS_PER_LEVEL = 3  # a triple term has two
_PIECE = 4096


def check_turtle(text: str, place: str) -> None:
    """For all syntaxes of its family."""
    most = limits.current().triple_term_limit
    for run in _CLOSING_RUN.finditer(text) if text.count(")>>") > most else ():
        if run[0].count(")>>") > most:
            line = text.count("\n", 0, run.start()) + 1
            raise limits.deep_triple_term(f"{place}, line {line}")


def check_xml(text: str, place: str) -> None:
    most = limits.current().triple_term_limit
    most_elements = _ELEMENTS_PER_LEVEL * most
    is_plain = text.count("parseType") <= most and not re.search(
        "<!ATTLIST|<!ENTITY[^>]*(<|&#)", text
    )
    if is_plain and _rough_depth(text) <= most_elements:
        return
    parser, depths = expat.ParserCreate(), [0]

    def start(_: str, attributes: dict[str, str]) -> None:
        depths.append(depths[-1] + ("Triple" in attributes.values()))
        if depths[-1] > most:
            raise limits.deep_triple_term(f"{place}, line {parser.CurrentLineNumber}")
        if len(depths) > most_elements + _ELEMENTS_PER_LEVEL:
            raise LimitError(
                f"{place}, line {parser.CurrentLineNumber}: elements are nested more than "
                f"{most_elements:,} deep; {limits.advice('triple_term_limit')}"
            )

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: depths.pop()
    safe_xml.run(parser, text, place)


def _rough_depth(text: str) -> int:
    """From the marks in each piece of the text, which is much quicker than parsing it."""

    def gain(start: int) -> int:
        # A mark of two characters belongs to the piece in which it starts.
        ends, empty, other = (text.count(x, start, start + _PIECE + 1) for x in ("</", "/>", "<!"))
        return text.count("<", start, start + _PIECE) - 2 * ends - empty - other

    return max(accumulate(map(gain, range(0, len(text), _PIECE))), default=0)
