"""The rows that a query returns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pyoxigraph import QueryResultsFormat, Variable, parse_query_results

from rdfprob.model import collector
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.terms import n_triples
from rdfprob.sparql import tables
from rdfprob.sparql.xml_output import keeping_returns
from rdfprob.syntax.printing import Printer

if TYPE_CHECKING:
    from pandas import DataFrame


class Row:
    """pyoxigraph terms by variable name or by position. An unbound one is None."""

    __slots__ = ("_columns", "_terms")

    def __init__(self, columns: Mapping[str, int], terms: tuple[Any, ...]) -> None:
        self._columns = columns
        self._terms = terms

    def __getitem__(self, key: str | Variable | int) -> Any:
        if isinstance(key, int):
            return self._terms[key]
        place = self._columns.get(key if isinstance(key, str) else key.value)
        return None if place is None else self._terms[place]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Row) and (self._columns, self._terms) == (
            other._columns,
            other._terms,
        )

    def __hash__(self) -> int:
        return hash(self._terms)

    def __repr__(self) -> str:
        return f"Row({', '.join(f'{name}={self[name]}' for name in self._columns)})"


class Solutions(list[Row]):
    """A list of rows that knows its `variables`."""

    def __init__(
        self,
        names: Sequence[str],
        rows: Iterable[Iterable[Any]],
        prefixes: Mapping[str, str] | None = None,
    ) -> None:
        self._prefixes = prefixes or {}
        columns = {name: place for place, name in enumerate(names)}
        with collector.paused():
            super().__init__(Row(columns, tuple(row)) for row in rows)
        self.variables = [Variable(name) for name in names]

    def serialize(self, format: str = "tsv") -> bytes:
        """The rows as SPARQL results in csv, tsv, json or xml."""
        lines = ["\t".join(map(str, self.variables))]
        lines += ("\t".join(map(_cell, row)) for row in self)
        return convert("\n".join(lines) + "\n", format)

    def to_pandas(self, *, terms: bool = False) -> "DataFrame":
        """A column for each variable, with Python's values, or with pyoxigraph's `terms`."""
        return tables.as_frame([x.value for x in self.variables], self, terms)

    def _repr_html_(self) -> str:
        return tables.as_html([x.value for x in self.variables], self, Printer(self._prefixes))


def _cell(term: Any) -> str:
    return "" if term is None else n_triples(term)


def convert(tsv: str, format: str) -> bytes:
    if format not in ("csv", "tsv", "json", "xml"):
        raise InputError(f"the format is csv, tsv, json or xml, not {format!r}")
    results = parse_query_results(tsv.encode(), QueryResultsFormat.TSV)
    try:
        body = results.serialize(format=QueryResultsFormat.from_extension(format)) or b""
    except SyntaxError as error:
        if "Too many nested triples" not in str(error):
            raise
        raise UnsupportedError(
            f"a triple term is nested too deeply for results in {format}; use CONSTRUCT"
        ) from None
    return keeping_returns(body) if format == "xml" else body
