"""Lets Oxigraph read a query's constants and evaluate its expressions, many rows at a time."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from pyoxigraph import Store, Variable

from rdfprob.model.errors import InputError
from rdfprob.model.interruption import stop_if_cancelled
from rdfprob.sparql import inline_rows
from rdfprob.sparql.inline_rows import CELL
from rdfprob.sparql.remote import check_local
from rdfprob.sparql.syntax_errors import syntax_error

Terms = tuple[Any, ...]

_BATCH = 20_000


class Calculator:
    def __init__(self, text: str, prologue: str, prefixes: Mapping[str, str]) -> None:
        self._text = text
        self._prologue = prologue
        self._prefixes = dict(prefixes)
        self._store = Store()
        self._stem = "own"
        while self._stem in text:
            self._stem += "_"

    def fresh(self, label: object) -> str:
        """A variable that the query does not have."""
        return f"{self._stem}{label}"

    def check_syntax(self) -> None:
        """Oxigraph cannot just parse. But it runs nothing if asked to set an unknown variable."""
        unknown = self.fresh("unknown")
        check_local(self._text, self._prefixes, "query")
        try:
            self._store.query(
                self._text, prefixes=self._prefixes, substitutions={Variable(unknown): CELL}
            )
        except SyntaxError as error:
            raise syntax_error(self._text, self._prefixes, "query", str(error)) from None
        except (RuntimeError, ValueError) as error:
            if unknown not in str(error):
                raise InputError(f"the query failed: {error}") from None

    def _select(self, query: str, **arguments: Any) -> list[Terms]:
        stop_if_cancelled()
        text = f"{self._prologue}\nSELECT {query}"
        check_local(text, self._prefixes, "query")
        solutions: Any = self._store.query(text, prefixes=self._prefixes, **arguments)
        try:
            return list(map(tuple, solutions))
        finally:
            del solutions  # it must be dropped on this thread, and a traceback would keep it

    def block(self, variables: Sequence[str], text: str) -> list[Terms]:
        """The rows of a VALUES clause."""
        return self._select(f"{' '.join(f'?{x}' for x in variables) or '*'} {{ {text} }}")

    def constants(self, texts: Sequence[str]) -> list[Any]:
        rows = " ".join(f"({place} {text} )" for place, text in enumerate(texts))
        found = self.block(("place", "term"), f"VALUES (?place ?term) {{ {rows} }}")
        return [term for _, term in sorted(found, key=lambda row: int(row[0].value))]

    def _over(
        self, variables: Sequence[str], rows: Sequence[Terms], result: str, rest: str
    ) -> list[Terms]:
        place = "?" + self.fresh("place")
        table = inline_rows.pattern(place, len(rows), (f"?{x}" for x in variables))
        functions = {CELL: partial(inline_rows.cell, rows)}
        return self._select(f"{place} {result} {{ {table} }} {rest}", custom_functions=functions)

    def values(
        self, text: str, variables: Sequence[str], rows: Sequence[Terms]
    ) -> dict[Terms, Any]:
        """The value of an expression for each row, or None where it is an error."""
        found, result = {}, f"({text} AS ?{self.fresh('value')})"
        for start in range(0, len(rows), _BATCH):
            batch = rows[start : start + _BATCH]
            for place, value in self._over(variables, batch, result, ""):
                found[batch[int(place.value)]] = value
        return found

    def order(self, text: str, variables: Sequence[str], rows: Sequence[Terms]) -> list[int]:
        """The places of the rows, sorted by the conditions of ORDER BY. Ties stay in order."""
        rest = f"ORDER BY {text} ?{self.fresh('place')}"
        return [int(place.value) for (place,) in self._over(variables, rows, "", rest)]
