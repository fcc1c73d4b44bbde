"""Each row as a triple with its annotation, just as `s p o {| prob:probability 0.8 |}` is."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cache

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Triple

from rdfprob.formats.hints import ROLES, UNUSED, Hints
from rdfprob.formats.rdf import File, Parsed
from rdfprob.formats.rows import BadRows
from rdfprob.formats.tables import numbers
from rdfprob.formats.tables.layout import Layout, is_other_header, read_layout
from rdfprob.formats.tables.terms import AmbiguousError, Terms
from rdfprob.model import recording
from rdfprob.model.errors import InputError
from rdfprob.model.phrases import counted
from rdfprob.model.terms import KNOWN_PREFIXES, PROB
from rdfprob.model.values import DECIMAL
from rdfprob.model.vocabulary import REIFIES

# The values of prob:probability, or of prob:lower and prob:upper. A certain row has none.
Weight = tuple[tuple[str, Decimal], ...]
Statements = dict[Triple, list[tuple[int, Weight]]]
_SSSOM = "this looks like SSSOM; `rdfprob align FILE -o mappings.ttl` reads it as mappings"


def parse_table(file: File, hints: Hints, known: Mapping[str, str]) -> Parsed:
    """`known` has the prefixes of the store and of the other files."""
    bad = BadRows(file.place, hints.skip_bad_rows)
    layout = read_layout(file.text, file.place, hints, bad)
    table = _Table(layout, hints, {**KNOWN_PREFIXES, **known, **layout.prefixes}, file.place)
    statements: Statements = {}
    is_sssom = "mapping_justification" in layout.header
    for line, cells in recording.tracked(layout.rows, "rows"):
        try:
            triple, weight = table.statement(cells)
        except AmbiguousError as error:
            cause = _SSSOM if is_sssom else error
            raise InputError(f"{file.place}, line {line}: {cause}") from None
        except InputError as error:
            if is_other_header(cells, layout.roles):
                raise InputError(
                    f"{file.place}, line {line}: another table starts here, with other columns; "
                    "give it a file of its own"
                ) from None
            bad.add(line, error)
        else:
            statements.setdefault(triple, []).append((line, weight))
    if len(bad) and not statements:
        raise InputError(f"{bad.warnings()[0]}, and no row is left")
    warnings = [*layout.warnings, *bad.warnings(), *table.doubts(statements)]
    warnings += _merge_duplicates(statements, hints.duplicates, file.place)
    warnings += [f"{file.place}: {_SSSOM}"] * is_sssom
    prefixes = dict(layout.prefixes)
    if (namespace := table.terms.namespace) and known.get("", namespace) == namespace:
        prefixes.setdefault("", namespace)
    elif namespace and _core(namespace) == _core(known[""]):
        warnings.append(
            f"{file.place}: its names start with <{namespace}>, and those of the other data with "
            f"<{known['']}>; if they are meant to be the same, give --base {known['']}"
        )
    return Parsed("table", list(_quads(statements)), prefixes, {}, warnings)


def _core(namespace: str) -> str:
    """Without the parts that are easily misremembered."""
    return re.sub(r"^https?://(www\.)?|[/#]+$", "", namespace)


class _Table:
    def __init__(self, layout: Layout, hints: Hints, prefixes: dict[str, str], place: str) -> None:
        self._layout, self._place = layout, place
        self._columns = {role: n for n, role in enumerate(layout.roles) if role != UNUSED}
        self._weights = {x: self._columns[x] for x in ROLES[3:] if x in self._columns}
        cells = [
            (line, end)
            for line, row in layout.rows
            for column in self._weights.values()
            if len(layout.roles) <= len(row) and not any(row[len(layout.roles) :])
            for end in numbers.ends(row[column]) or [row[column]]
        ]
        names = (x for n, x in enumerate(layout.header) if n in self._weights.values())
        scale = hints.scale or numbers.scale_of(cells, names, place)
        self._chance = cache(lambda cell: numbers.chance(cell, scale))
        first = self._columns["subject"]
        subjects = (row[first] for _, row in layout.rows if len(row) > max(first, 2))
        mark = numbers.decimal_mark(cell for _, cell in cells)
        try:
            self.terms = Terms(hints, prefixes, mark, next(filter(str.isdigit, subjects), None))
        except InputError as error:
            raise InputError(f"{place}: --literals: {error}") from None

    def statement(self, cells: list[str]) -> tuple[Triple, Weight]:
        width = len(self._layout.roles)
        if len(cells) <= max(self._columns.values()) or any(cells[width:]):
            is_split = len(cells) > width and self._layout.delimiter == ","
            advice = " (a cell with a comma in it needs quotes)" * is_split
            raise InputError(f"the row has {counted(len(cells), 'cell')}, and not {width}{advice}")
        weight = self._weight({role: cells[n] for role, n in self._weights.items() if cells[n]})
        subject, verb, target = (cells[self._columns[role]] for role in ROLES[:3])
        node, predicate = self.terms.subject(subject), self.terms.predicate(verb)
        return Triple(node, predicate, self.terms.object(target, predicate, verb)), weight

    def _weight(self, cells: dict[str, str]) -> Weight:
        if self._weights and not cells:
            raise InputError("the confidence is missing")
        if "probability" in cells and len(cells) > 1:
            raise InputError("the row has both a confidence and an interval (--columns picks one)")
        if ends := numbers.ends(cells.get("probability", "")):
            cells = dict(zip(ROLES[4:], ends, strict=True))
        values = {role: self._chance(cell) for role, cell in cells.items()}
        if values.get("lower", 0) > values.get("upper", 1):
            raise InputError(f"the lower end {cells['lower']} is above the upper {cells['upper']}")
        return tuple(values.items())

    def doubts(self, statements: Statements) -> Iterator[str]:
        if statements and not self._weights:
            yield f"{self._place} has no column of confidences, so its rows are certain"
        if self.terms.with_literals:
            unused = self.terms.with_literals - {triple.predicate for triple in statements}
            for name in sorted(unused, key=str):
                yield f"{self._place}: --literals names {name}, which is the predicate of no row"


def _merge_duplicates(statements: Statements, rule: str | None, place: str) -> Iterator[str]:
    """Leaves the rows that count, and tells what it assumed."""
    repeats, rivals = [], []
    for triple, rows in statements.items():
        if len(rows) == 1 or rule == "independent":
            continue
        first = {weight: line for line, weight in reversed(rows)}
        repeats += [(line, first[weight]) for line, weight in rows if line != first[weight]]
        kept = sorted((line, weight) for weight, line in first.items())
        chosen = [row for row in kept if row[1] and row[1][0][0] == "probability"]
        if len(chosen) > 1:
            rivals.append((chosen[1][0], chosen[0][0]))
            if rule == "max":
                best = max(chosen, key=lambda row: row[1])
                kept = [row for row in kept if row is best or row not in chosen]
        statements[triple] = kept
    if repeats and rule is None:
        yield (
            f"{place}: {counted(len(repeats), 'repeated row')} counted once, such as line "
            f"{min(repeats)[0]}, which repeats line {min(repeats)[1]}; --duplicates independent "
            "counts each"
        )
    if rivals and rule is None:
        yield (
            f"{place}: several confidences on {counted(len(rivals), 'triple')} count as "
            f"independent evidence, such as in lines {min(rivals)[1]} and {min(rivals)[0]}; "
            "--duplicates max keeps the highest"
        )


def _quads(statements: Statements) -> Iterator[Quad]:
    properties = {role: NamedNode(PROB + role) for role in ROLES[3:]}
    literal = cache(lambda value: Literal(f"{value:f}", datatype=NamedNode(DECIMAL)))
    for triple, rows in statements.items():
        yield Quad(triple.subject, triple.predicate, triple.object)
        for _, weight in rows:
            if weight:
                node = BlankNode()
                yield Quad(node, REIFIES, triple)
                yield from (Quad(node, properties[role], literal(x)) for role, x in weight)
