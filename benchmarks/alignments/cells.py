"""The rows of mapping files, read with patterns and none of rdfprob's code."""

import html
import re
from pathlib import Path
from typing import NamedTuple

_CONVERSES = {">": "<", "skos:narrowMatch": "skos:broadMatch"}
_EQUIVALENCES = {"=", "skos:exactMatch", "owl:equivalentClass"}
_SYMMETRIC = {"=", "skos:closeMatch", "skos:relatedMatch"}


class Cell(NamedTuple):
    first: str
    relation: str
    second: str
    confidence: str
    negated: bool = False

    @property
    def key(self) -> tuple[str, str, str]:
        """The same for all the ways to write one mapping."""
        first, relation, second = self[:3]
        relation = "=" if relation in _EQUIVALENCES else relation
        if relation in _CONVERSES or (relation in _SYMMETRIC and second < first):
            return second, _CONVERSES.get(relation, relation), first
        return first, relation, second


def alignment_cells(text: str) -> list[Cell]:
    def part(pattern: str, cell: str) -> str:
        return html.unescape(re.search(pattern, cell, re.S)[1].strip())

    entity = r"""<entity{}[^>]*resource=["']([^"']*)"""
    patterns = entity.format(1), r"<relation\s*>(.+?)</", entity.format(2), r"<measure[^>]*>(.*?)</"
    cells = re.findall(r"<Cell\b.*?</Cell>", re.sub(r"<!--.*?-->", "", text, flags=re.S), re.S)
    return [Cell(*(part(pattern, cell) for pattern in patterns)) for cell in cells]


def sssom_cells(text: str) -> list[Cell]:
    header, *rows = (x.split("\t") for x in text.splitlines() if x.strip() and x[0] != "#")
    columns = "subject_id", "predicate_id", "object_id", "confidence"
    named = (dict(zip(header, row, strict=False)) for row in rows)
    return [
        Cell(*(row.get(x, "").strip() for x in columns), row.get("predicate_modifier") == "Not")
        for row in named
    ]


def cells(path: Path) -> list[Cell]:
    text = path.read_text(encoding="utf-8", errors="replace")
    return sssom_cells(text) if path.suffix == ".tsv" else alignment_cells(text)
