"""Results as a table for a terminal."""

from collections.abc import Mapping

from rdfprob.sparql.results import Solutions
from rdfprob.sparql.tables import cell
from rdfprob.syntax.layout import columns
from rdfprob.syntax.printing import Printer, printable


def table(solutions: Solutions, prefixes: Mapping[str, str]) -> str:
    show = Printer(prefixes)
    rows = [[x.value for x in solutions.variables]]
    rows += ([printable(cell(term, show)) for term in row] for row in solutions)
    return "".join(f"{line}\n" for line in columns(rows, ruled=True))
