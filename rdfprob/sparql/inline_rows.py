"""Hands rows to Oxigraph through a custom function, since VALUES can hold no blank node."""

from collections.abc import Iterable, Sequence
from typing import Any

from pyoxigraph import Literal, NamedNode

CELL = NamedNode("urn:rdfprob:cell")


def pattern(place: str, count: int, variables: Iterable[object]) -> str:
    """Binds the variable `place` to the number of each row, and `variables` to its terms."""
    binds = (f"BIND({CELL}({place}, {column}) AS {x})" for column, x in enumerate(variables))
    return f"VALUES {place} {{ {' '.join(map(str, range(count)))} }} {' '.join(binds)}"


def cell(rows: Sequence[Sequence[Any]], row: Literal, column: Literal) -> Any:
    """The function to register as `CELL`, once it has its rows."""
    return rows[int(row.value)][int(column.value)]
