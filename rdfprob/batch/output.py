"""The formats of the output. Rows are encoded where they are computed, and written in one place."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from hashlib import blake2b
from pathlib import Path
from typing import Any, BinaryIO

from pyoxigraph import Literal, NamedNode

from rdfprob.batch.rows import Row
from rdfprob.formats.spreadsheets import cell_of
from rdfprob.model.errors import InputError, missing_extra
from rdfprob.model.terms import PROB, XSD, n_triples
from rdfprob.model.vocabulary import REIFIES

_COLUMNS = ("subject", "predicate", "object", "datatype", "language", "lower", "upper", "status")
_ROW_GROUP = 100_000


def _triple(row: Row) -> str:
    return f"{row.subject} {row.predicate} {n_triples(row.object)}"


def _double(number: float | None) -> str:
    text = repr(number)
    return text if "e" in text else text + "e0"


def _turtle(rows: Sequence[Row]) -> bytes:
    lines = []
    for row in rows:
        lower, upper, status = row.bounds
        more = "" if status == "exact" else f' ; prob:status "{status}"'
        bounds = f"prob:lower {_double(lower)} ; prob:upper {_double(upper)}"
        lines.append(f"<< {_triple(row)} >> {bounds}{more} .\n")
    return "".join(lines).encode()


def _n_triples(rows: Sequence[Row]) -> bytes:
    lines = []
    for row in rows:
        lower, upper, status = row.bounds
        triple = _triple(row)
        # Workers need labels that differ without having to agree on them.
        node = f"_:r{blake2b(triple.encode(), digest_size=16).hexdigest()}"
        lines.append(
            f"{node} {REIFIES} <<( {triple} )>> .\n"
            f'{node} <{PROB}lower> "{lower!r}"^^<{XSD}double> .\n'
            f'{node} <{PROB}upper> "{upper!r}"^^<{XSD}double> .\n'
        )
        if status != "exact":
            lines.append(f'{node} <{PROB}status> "{status}" .\n')
    return "".join(lines).encode()


def _cells(row: Row, show: Callable[[object], str]) -> list[Any]:
    cells = [_value(row.subject), row.predicate.value]
    if not isinstance(target := row.object, Literal):
        return [*cells, _value(target), None, None, *row.bounds]
    language = f"{target.language}--{target.direction}" if target.direction else target.language
    return [*cells, show(target), target.datatype.value, language, *row.bounds]


def _value(term: object) -> str:
    return term.value if isinstance(term, NamedNode | Literal) else n_triples(term)


def _csv(rows: Sequence[Row]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(_cells(row, cell_of) for row in rows)
    return text.getvalue().encode()


def _records(rows: Sequence[Row]) -> list[list[Any]]:
    return [_cells(row, _value) for row in rows]


ENCODERS: dict[str, Callable[[Sequence[Row]], Any]] = {
    "ttl": _turtle,
    "nt": _n_triples,
    "csv": _csv,
    "parquet": _records,
}
_HEADS = {"ttl": f"PREFIX prob: <{PROB}>\n", "nt": "", "csv": ",".join(_COLUMNS) + "\r\n"}


def format_for(name: str | None, path: Path | None) -> str:
    """The format with that name, or else that of the file's ending, or else Turtle."""
    found = name or (path.suffix[1:].lower() if path else "") or "ttl"
    if found not in ENCODERS:
        problem = f"there is no format {name!r}" if name else f"the ending of {path} is no format"
        raise InputError(f"{problem}; the formats are {', '.join(ENCODERS)}")
    if found == "parquet":
        _pyarrow()
    return found


def _pyarrow() -> Any:
    try:
        import pyarrow.parquet
    except ImportError:
        raise missing_extra("Parquet needs pyarrow", "parquet") from None
    return pyarrow


def write(form: str, chunks: Iterator[Any], file: BinaryIO) -> None:
    """Nothing is written if there is an error in place of the first chunk."""
    first = next(chunks, None)
    with _parquet(file) if form == "parquet" else _text(form, file) as add:
        if first is not None:
            add(first)
        for chunk in chunks:
            add(chunk)


@contextmanager
def _text(form: str, file: BinaryIO) -> Iterator[Callable[[Any], object]]:
    def add(chunk: bytes) -> None:
        file.write(chunk)
        file.flush()

    add(_HEADS[form].encode())
    yield add


class _Sink(io.RawIOBase):
    """A Parquet writer adds its footer whenever it is dropped, which would make half look whole."""

    def __init__(self, file: BinaryIO) -> None:
        self.file: BinaryIO | None = file

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if self.file is not None:
            self.file.write(data)
        return len(data)


@contextmanager
def _parquet(file: BinaryIO) -> Iterator[Callable[[Any], object]]:
    pyarrow, sink, waiting = _pyarrow(), _Sink(file), list[Any]()
    kinds = {
        x: pyarrow.float64() if x in ("lower", "upper") else pyarrow.string() for x in _COLUMNS
    }
    schema = pyarrow.schema(kinds)

    def add(records: list[Any], least: int = _ROW_GROUP) -> None:
        waiting.extend(records)
        if len(waiting) >= least:
            columns = list(map(list, zip(*waiting, strict=True)))
            writer.write_table(pyarrow.table(columns, schema=schema))
            waiting.clear()

    try:
        writer = pyarrow.parquet.ParquetWriter(sink, schema)
        yield add
        add([], 1)
        writer.close()
    finally:
        sink.file = None
