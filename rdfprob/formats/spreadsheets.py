"""Cells for tables that people open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable

from pyoxigraph import Literal, NamedNode

from rdfprob.model.terms import n_triples
from rdfprob.model.values import (
    NUMERAL,
    NUMERIC_TYPES,
    STRING,
)

# Spreadsheets skip leading blanks, and some read the full-width signs as the plain ones.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NUMBER_LIKE = re.compile(r"\.?[0-9][0-9.,:/eE+-]*%?")


def as_text(cell: str) -> str:
    """The cell of a text, behind an apostrophe if a spreadsheet would run it as a formula.

    Numbers do not go through here, since a negative one would become text.
    """
    return f"'{cell}" if _FORMULA.match(cell) else cell


def sheet(names: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    """RDF terms as CSV for a spreadsheet, with the mark by which Excel knows UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(as_text, names))
    writer.writerows(map(cell_of, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def cell_of(term: object) -> str:
    if not isinstance(term, Literal | NamedNode):
        return "" if term is None else n_triples(term)
    text = term.value
    if (
        isinstance(term, Literal)
        and term.datatype.value in NUMERIC_TYPES
        and NUMERAL.fullmatch(text)
    ):
        return text
    # A spreadsheet would turn the text 007 into 7, and 1-2 into a date.
    is_text = isinstance(term, Literal) and (term.language or term.datatype.value == STRING)
    return f"'{text}" if is_text and _NUMBER_LIKE.fullmatch(text) else as_text(text)
