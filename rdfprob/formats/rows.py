"""The rows of delimited text, and what becomes of the bad ones."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass, field

from rdfprob.model.errors import InputError

_LISTED = 5


def read_rows(text: str, delimiter: str, place: str) -> Iterator[tuple[int, list[str]]]:
    """The first line and the trimmed cells of each row that is not empty. Quotes are as in CSV."""
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    line = 1
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{place}, line {line}: a quoted cell is malformed: {error}") from None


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
