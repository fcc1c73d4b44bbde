"""SSSOM's tables, with their metadata in YAML: in comments at the top, or in a file beside them."""

import csv
import hashlib
import io
import re
import textwrap
import uuid
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import yaml

from rdfprob.alignments.correspondences import (
    CLASS,
    DATA_PROPERTY,
    INDIVIDUAL,
    OBJECT_PROPERTY,
    PROPERTIES,
    Correspondence,
    MatcherFile,
    checked_iri,
    confidence,
)
from rdfprob.alignments.names import BUILT_IN, SEMAPV, SSSOM, Names
from rdfprob.alignments.relations import NoMapping, Statement, depends_on_kinds
from rdfprob.formats.rows import read_rows
from rdfprob.formats.spreadsheets import as_text
from rdfprob.formats.text import read_text
from rdfprob.model.errors import InputError

_REQUIRED = ("subject_id", "predicate_id", "object_id")
_HEADER = re.compile(r"""(?!\s*"?#).*\b(subject|predicate|object)[_ ]id\b""", re.I)
_QUOTED = re.compile(r'"((?:[^"]++|"")*+)"')
_NOTHING = re.compile(r"(.*[:/#])?(no_?match|NoTermFound|NoMapping)", re.I)
_KINDS = {
    "owl class": frozenset([CLASS]),
    "rdfs class": frozenset([CLASS]),
    "owl object property": frozenset([OBJECT_PROPERTY]),
    "owl data property": frozenset([DATA_PROPERTY]),
    "owl annotation property": PROPERTIES,
    "rdf property": PROPERTIES,
    "owl named individual": frozenset([INDIVIDUAL]),
    "skos concept": frozenset([INDIVIDUAL]),
}
_SIDES = ("subject", "object")


def read(text: str, file: MatcherFile, path: Path) -> None:
    lines = io.StringIO(text, newline="").readlines()
    start = next((place for place, line in enumerate(lines) if _HEADER.match(line)), None)
    if start is None:
        raise InputError(
            f"{file.place}: this is neither the Alignment format, which is XML, nor SSSOM, which "
            f"has a header with {', '.join(_REQUIRED)}; an ontology goes after --ontology"
        )
    delimiter = max("\t,;|", key=lines[start].count)
    metadata = _metadata(lines[:start], delimiter, file, path)
    rows = read_rows("\n" * start + "".join(lines[start:]), delimiter, file.place)
    header = _header(*next(rows), file.place)
    shared = {x: str(metadata.get(x, "")) for x in ("subject_type", "object_type")}
    for line, above in enumerate(lines[:start], 1):
        if not _uncommented(above, delimiter) and _is_row(above.split(delimiter)):
            file.size += 1
            file.bad.add(line, "the row is above the header")
    for line, cells in rows:
        if cells[0].startswith("#") and not any(cells[1:]):
            continue
        if set(_REQUIRED) <= set(map(_column, cells)):
            raise InputError(
                f"{file.place}, line {line}: another table starts here, whose prefixes and columns "
                "may differ; give it a file of its own"
            )
        file.size += 1
        try:
            if any(cells[len(header) :]):
                raise InputError(f"the row has {len(cells)} cells, and the header {len(header)}")
            row = shared | {name: x for name, x in zip(header, cells, strict=False) if x}
            file.rows.append(_correspondence(line, row, file))
        except NoMapping as cause:
            file.left_out[str(cause)].append(line)
        except InputError as error:
            file.bad.add(line, error)


def _is_row(cells: list[str]) -> bool:
    return sum(":" in cell for cell in cells) >= len(_REQUIRED)


def _column(cell: str) -> str:
    return cell.lower().replace(" ", "_")


def _header(line: int, cells: list[str], place: str) -> list[str]:
    header = list(map(_column, cells))
    while not header[-1]:
        header.pop()
    for name in (*_REQUIRED, "confidence", "predicate_modifier"):
        if header.count(name) > 1:
            raise InputError(f"{place}, line {line}: the header has {name} twice")
        if name in _REQUIRED and name not in header:
            raise InputError(f"{place}, line {line}: the header has no column {name}")
    return header


def _uncommented(line: str, delimiter: str) -> str:
    """A spreadsheet pads these lines with delimiters, and quotes some."""
    line = line.rstrip().rstrip(delimiter)
    if line.startswith('"#'):
        line = _QUOTED.sub(lambda x: x[1].replace('""', '"'), line)
    return line.lstrip()[1:] if line.lstrip().startswith("#") else ""


def _yaml(text: str, place: str) -> dict[str, Any]:
    try:
        found = yaml.load(text, yaml.BaseLoader)  # only strings, so that a prefix NO stays one
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise InputError(f"{place}{line}: the metadata is not YAML: {cause}") from None
    return found if isinstance(found, dict) else {}


def _metadata(lines: list[str], delimiter: str, file: MatcherFile, path: Path) -> dict[str, Any]:
    """Also gives the file its prefixes and its default confidence."""
    text = "\n".join(_uncommented(line, delimiter) for line in lines)
    metadata = _yaml(textwrap.dedent(text), file.place)
    if "curie_map" not in metadata:
        stem = Path(path.name.removesuffix(".gz")).stem
        beside = (path.parent / f"{stem}{suffix}" for suffix in (".yml", ".yaml"))
        if other := next(filter(Path.is_file, beside), None):
            metadata = _yaml(read_text(other), str(other)) | metadata
    prefixes = metadata.get("curie_map") or {}
    if not isinstance(prefixes, dict) or not all(isinstance(x, str) for x in prefixes.values()):
        raise InputError(f"{file.place}: the curie_map needs an IRI for each prefix")
    file.prefixes = prefixes
    scalars = {name: x for name, x in metadata.items() if isinstance(x, str)}
    try:
        default = confidence(scalars.get("mapping_set_confidence") or scalars.get("confidence", ""))
    except InputError as error:
        raise InputError(f"{file.place}: in the metadata, {error}") from None
    if default is not None:
        file.default_confidence = default
    return scalars


def _expanded(row: Mapping[str, str], column: str, prefixes: Mapping[str, str]) -> str:
    text = row.get(column)
    if text is None:
        raise InputError(f"the row has no {column}")
    prefix, colon, rest = text.partition(":")
    home = prefixes.get(prefix) or BUILT_IN.get(prefix)
    if rest.startswith("//") or text.startswith("<") or (prefix == "urn" and not home):
        return checked_iri(text.removeprefix("<").removesuffix(">"))
    if not colon:
        raise InputError(f"the {column} {text!r} is neither a CURIE nor an IRI")
    if not home:
        raise InputError(f"the prefix of {text!r} is not in the curie_map")
    return checked_iri(home + rest)


def _correspondence(line: int, row: Mapping[str, str], file: MatcherFile) -> Correspondence:
    if any(_NOTHING.fullmatch(row.get(column, "")) for column in _REQUIRED):
        raise NoMapping("no match was found")
    types = [row[f"{side}_type"].lower() for side in _SIDES]
    if "rdfs literal" in types:
        raise NoMapping("a literal on one side")
    subject, predicate, target = (_expanded(row, x, file.prefixes) for x in _REQUIRED)
    modifier = row.get("predicate_modifier", "")
    if modifier.lower() not in ("", "not"):
        raise InputError(f"the predicate_modifier is Not or blank, not {modifier!r}")
    for side, iri in zip(_SIDES, (subject, target), strict=True):
        if label := row.get(f"{side}_label"):
            file.labels.setdefault(iri, label)
    first, second = (_KINDS.get(x, frozenset()) for x in types)
    value = confidence(row.get("confidence", ""))
    return Correspondence(line, subject, predicate, target, value, bool(modifier), (first, second))


def write(mappings: Sequence[tuple[Statement, Decimal]], names: Names) -> str:
    table = io.StringIO()
    writer = csv.writer(table, delimiter="\t", lineterminator="\n")
    columns = "subject_id subject_label predicate_id object_id object_label mapping_justification"
    # SKOS predicates are left only between individuals. Without types, they would relate classes.
    typed = [f"{x}_type" for x in _SIDES] * any(depends_on_kinds(x.predicate) for x, _ in mappings)
    writer.writerow([*columns.split(), "confidence", *typed])
    justification = SEMAPV + "CompositeMatching"
    for (subject, predicate, target), value in mappings:
        first, second = (
            (names.curie(x), as_text(" ".join(names.labels.get(x, "").split())))
            for x in (subject, target)
        )
        why = names.curie(justification)
        types = ["skos concept" * depends_on_kinds(predicate)] * len(typed)
        writer.writerow([*first, names.curie(predicate), *second, why, f"{value:f}", *types])
    digest = hashlib.sha256(table.getvalue().encode()).digest()
    metadata = {
        "curie_map": names.prefixes([justification, *(x for some, _ in mappings for x in some)]),
        "mapping_set_id": f"{SSSOM}mappings/{uuid.UUID(bytes=digest[:16])}",
        "license": f"{SSSOM}license/unspecified",
        "mapping_tool": "rdfprob",
    }
    lines = yaml.safe_dump(metadata, sort_keys=False, width=1 << 20).splitlines()
    return "".join(f"# {line}\n" for line in lines) + table.getvalue()
