"""The rows of delimited text, and what becomes of the bad ones."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from rdfprob.model.errors import InputError

_LISTED = 5


@dataclass
class BadRows:
    """Raises at a file's first bad row or, with `skip`, counts them for one warning."""

    place: str
    skip: bool = False
    _found: list[tuple[int, str]] = field(default_factory=list)

    def add(self, line: int, cause: object) -> None:
        if not self.skip:
            raise InputError(
                f"{self.place}, line {line}: {cause}; --skip-bad-rows leaves such rows out"
            ) from None
        self._found.append((line, str(cause)))

    def __len__(self) -> int:
        return len(self._found)

    def warnings(self) -> list[str]:
        if not self._found:
            return []
        shown = [f"line {line}: {cause}" for line, cause in sorted(self._found)[:_LISTED]]
        more = [f"and {len(self) - _LISTED} more"] * (len(self) > _LISTED)
        rows = f"{len(self)} bad row{'s' * (len(self) != 1)}"
        return [f"{self.place}: skipped {rows} ({'; '.join(shown + more)})"]


def read_rows(
    text: str, delimiter: str, place: str, bad: BadRows | None = None
) -> Iterator[tuple[int, list[str]]]:
    """The first line and the trimmed cells of each row that is not empty. Quotes are as in CSV.

    Many programs write TSV without any quoting, so there a quote that CSV forbids is plain text.
    """
    lines = io.StringIO(text, newline="").readlines()
    start = 0
    while start < len(lines):
        line, cells, count = lines[start], [], 1
        if '"' not in line:
            cells = line.split(delimiter)
        else:
            try:
                cells, count = _quoted_row(lines, start, delimiter)
            except csv.Error as error:
                if delimiter == "\t":
                    cells = line.split(delimiter)
                else:
                    is_open = "end of data" in str(error) or "field limit" in str(error)
                    cause = "a quote is never closed" if is_open else "text follows a closing quote"
                    (BadRows(place) if bad is None else bad).add(start + 1, cause)
        cells = [cell.strip() for cell in cells]
        if any(cells):
            yield start + 1, cells
        start += count


def _quoted_row(lines: list[str], start: int, delimiter: str) -> tuple[list[str], int]:
    """The cells of the row that starts at a line, and how many lines it takes."""
    try:
        return _csv_row((lines[x] for x in range(start, len(lines))), delimiter)
    except csv.Error:
        unpadded = re.sub(f'" +(?=[{delimiter}\\r\\n]|$)', '"', lines[start])
        return _csv_row([unpadded], delimiter)


def _csv_row(lines: Iterable[str], delimiter: str) -> tuple[list[str], int]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    cells = next(reader)
    if delimiter == "\t" and reader.line_num > 1 and any("\t" in cell for cell in cells):
        raise csv.Error("two stray quotes would swallow the rows between them")
    return cells, reader.line_num
