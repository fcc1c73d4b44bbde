"""What `align` tells of mappings and conflicts, as values and as text."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from rdfprob.alignments.correspondences import MatcherFile
from rdfprob.alignments.names import Names
from rdfprob.formats.spreadsheets import as_text
from rdfprob.model.bounds import Bounds
from rdfprob.model.phrases import counted
from rdfprob.syntax.layout import columns
from rdfprob.syntax.printing import printable

_FEW_RANGES = 8


class Mapping(NamedTuple):
    """`confidence` merges the matchers' own. `probability` is that after trust and conflicts.

    `kept` says whether the mapping is in the most probable coherent alignment.
    """

    subject: str
    predicate: str
    object: str
    matchers: tuple[str, ...]
    confidence: float
    probability: Bounds
    kept: bool


class Conflict(NamedTuple):
    """Mappings, as triples of IRIs, that have some `effect` together with the `axioms`."""

    mappings: tuple[tuple[str, str, str], ...]
    effect: str
    axioms: tuple[str, ...]


def _lines(lines: Iterable[int], most: int | None) -> str:
    ordered = sorted(set(lines))
    runs = ([x for _, x in run] for _, run in groupby(enumerate(ordered), lambda x: x[1] - x[0]))
    ranges = [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs]
    more = ", ..." * (ranges[:most] != ranges)
    return f"line{'s' * (len(ordered) > 1)} {', '.join(ranges[:most])}{more}"


def account(name: str, file: MatcherFile) -> Iterator[str]:
    """What became of each row."""
    mappings = file.size - len(file.bad) - sum(map(len, file.left_out.values()))
    yield f"{name}: {counted(file.size, 'row')}, {counted(mappings, 'mapping')}"
    for assumption, lines in file.assumptions.items():
        yield f"  {len(lines):,} with {assumption} ({_lines(lines, _FEW_RANGES)})"
    for remark, lines in file.remarks.items():
        yield f"  {len(lines):,} with a remark: {remark} ({_lines(lines, _FEW_RANGES)})"
    for cause, lines in file.left_out.items():
        yield f"  {len(lines):,} left out: {cause} ({_lines(lines, None)})"
    if file.bad:
        yield f"  {len(file.bad):,} skipped as bad"


def triple(statement: Sequence[str], names: Names) -> str:
    """With the labels that say more than the names do."""

    def shown(iri: str) -> str:
        label, name = names.labels.get(iri, ""), names.turtle(iri)
        is_new = "".join(filter(str.isalnum, label)).lower() not in name.replace("_", "").lower()
        return f'{name} "{label}"' if is_new else name

    return " ".join(map(shown, statement))


def described(conflict: Conflict, names: Names) -> Iterator[str]:
    yield conflict.effect
    yield from (f"  mapping  {triple(x, names)}" for x in conflict.mappings)
    yield from (f"  axiom    {x}" for x in conflict.axioms)


def listing(mappings: Sequence[Mapping], names: Names) -> list[str]:
    rows = [("confidence", "after", "kept", "mapping")]
    for mapping in mappings:
        lower, upper, status = mapping.probability
        after = f"{lower:.6g}" if status == "exact" else f"[{lower:.6g}, {upper:.6g}] outer"
        shown = f"{triple(mapping[:3], names)}  ({', '.join(mapping.matchers)})"
        rows.append((f"{mapping.confidence:.6g}", after, "yes" if mapping.kept else "no", shown))
    return columns(rows)


def as_report(lines: Iterable[str]) -> str:
    return "".join(printable(line) + "\n" for line in lines)


def spreadsheet(mappings: Sequence[Mapping], names: Names) -> str:
    table = io.StringIO()
    writer = csv.writer(table)
    header = "subject subject_label predicate object object_label matchers confidence"
    writer.writerow([*header.split(), *Bounds._fields, "kept"])
    for subject, predicate, target, matchers, confidence, bounds, kept in mappings:
        first, second = ((x, names.labels.get(x, "")) for x in (subject, target))
        texts = map(as_text, (*first, predicate, *second, "|".join(matchers)))
        writer.writerow([*texts, confidence, *bounds, str(kept).lower()])
    return table.getvalue()
