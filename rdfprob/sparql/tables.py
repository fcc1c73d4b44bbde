"""Rows for people: the text of a cell, a table in HTML, and a pandas data frame."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from html import escape
from typing import TYPE_CHECKING, Any

from pyoxigraph import Literal, NamedNode

from rdfprob.model import values
from rdfprob.model.errors import missing_extra
from rdfprob.model.phrases import counted
from rdfprob.model.terms import XSD, n_triples
from rdfprob.syntax.printing import Printer, printable

if TYPE_CHECKING:
    from pandas import DataFrame

_ROWS, _CHARACTERS = 50, 2000
# Without these classes, Jupyter would typeset what stands between two dollar signs.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"


def cell(term: object, show: Printer) -> str:
    """It may hold control characters."""
    if isinstance(term, Literal):
        if term.datatype.value == values.DOUBLE and values.NUMERAL.fullmatch(term.value):
            return repr(float(term.value)).removesuffix(".0")
        if term.datatype.value == values.STRING:
            return term.value
    return "" if term is None else show(term)


def as_html(names: Sequence[str], rows: Sequence[Iterable[Any]], show: Printer) -> str:
    def data(term: object) -> str:
        text = cell(term, show)
        text = text[:_CHARACTERS] + "…" * (len(text) > _CHARACTERS)
        lines = "<br>".join(escape(printable(line)) for line in text.split("\n"))
        is_number = isinstance(term, Literal) and term.datatype.value in values.NUMERIC_TYPES
        style = "text-align:right" if is_number else "text-align:left;white-space:pre-wrap"
        return f'<td style="{style}">{lines}</td>'

    head = "".join(f'<th style="text-align:left">{escape(name)}</th>' for name in names)
    body = "".join(f"<tr>{''.join(map(data, row))}</tr>\n" for row in rows[:_ROWS])
    count = counted(len(rows), "row")
    return (
        f'<table class="{_NO_MATHS}">\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody>\n'
        f"</table>\n<p>{f'The first {_ROWS} of ' * (len(rows) > _ROWS)}{count}</p>"
    )


def as_frame(names: Sequence[str], rows: Sequence[Iterable[Any]], terms: bool) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise missing_extra("to_pandas needs pandas", "pandas") from None
    columns = {}
    cells = zip(*rows, strict=True) if rows else [()] * len(names)
    for name, column in zip(names, cells, strict=True):
        plain = list(column if terms else map(_plain, column))
        columns[name] = pandas.Series(plain, dtype=_dtype(plain))
    return pandas.DataFrame(columns, index=pandas.RangeIndex(len(rows)))


def _plain(term: Any) -> Any:
    if isinstance(term, Literal):
        read = _READERS.get(term.datatype.value)
        if read and (found := values.well_formed(term)) is not None:
            with suppress(ValueError):  # a year that Python does not have
                return read(term.value if read is _moment else found.value)
    if isinstance(term, Literal | NamedNode):
        return term.value
    return None if term is None else n_triples(term)


def _moment(text: str) -> datetime:
    return datetime.fromisoformat(text.strip())


_READERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(values.NUMERIC_TYPES, float),
    **dict.fromkeys(values.INTEGER_RANGES, lambda text: int(Decimal(text))),
    **dict.fromkeys((XSD + "dateTime", XSD + "dateTimeStamp"), _moment),
    values.BOOLEAN: lambda text: text == "true",
}


def _dtype(column: list[Any]) -> str | None:
    """Left to itself, pandas would round large integers beside an unbound value or a float."""
    kinds = {type(x) for x in column if x is not None}
    largest = max((abs(x) for x in column if type(x) is int), default=0)
    if kinds == {int} and largest < 2**63:
        return "Int64"
    if kinds and kinds <= {int, float} and largest <= 2**53:
        return "float64"
    if kinds == {bool}:
        return "boolean"
    return None if kinds in ({str}, {datetime}) else "object"
