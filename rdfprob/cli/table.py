"""Results as a table for a terminal."""

from collections.abc import Mapping

from pyoxigraph import Literal

from rdfprob.model.values import DOUBLE, NUMERAL, STRING
from rdfprob.sparql.results import Solutions
from rdfprob.syntax.printing import Printer


def table(solutions: Solutions, prefixes: Mapping[str, str]) -> str:
    show = Printer(prefixes)

    def cell(term: object) -> str:
        text = "" if term is None else show(term)
        if isinstance(term, Literal):
            if term.datatype.value == DOUBLE and NUMERAL.fullmatch(term.value):
                return repr(float(term.value)).removesuffix(".0")
            text = term.value if term.datatype.value == STRING else text
        # Data must not move the cursor or break the table.
        return "".join(x if x.isprintable() else repr(x)[1:-1] for x in text)

    rows = [[x.value for x in solutions.variables], *(list(map(cell, row)) for row in solutions)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)
