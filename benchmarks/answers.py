"""Reads the answers that rdfprob and its peers print, and compares them."""

import csv
import math
import re

from benchmarks.workloads import Answers

# ProbLog prints 8 significant digits, and beliefs go through a floating-point linear program.
RELATIVE_TOLERANCE = 1e-6

_PEER_LINE = re.compile(r"^(?:\[RESULT\] aspmc:)?\s*\w+\(([\w,]+)\):\s*(\S+)\s*$", re.MULTILINE)


def local_name(iri: str) -> str:
    return iri.rpartition("/")[2]


def from_rdfprob(output: str) -> tuple[Answers, set[str]]:
    """The bounds, and the statuses if the query asks for them."""
    rows = list(csv.DictReader(output.splitlines()))
    answers = {
        ",".join(local_name(row[name]) for name in "xz" if name in row): (
            _number(row["lower"]),
            _number(row["upper"]),
        )
        for row in rows
    }
    if len(answers) < len(rows):
        raise ValueError("an answer is listed twice")
    return answers, {row["status"] for row in rows if "status" in row}


def from_peer(output: str, single: bool) -> Answers:
    """Leaves out probability 0, as GRAPH prob:possible does, unless the query is a single event."""
    found = _PEER_LINE.findall(output)
    return {"" if single else x: (float(p), float(p)) for x, p in found if single or float(p)}


def difference(got: Answers, expected: Answers, margin: float = 0) -> str | None:
    """Describes the first disagreement, if there is one. `margin` is for sampled values."""

    def close(ours: float, theirs: float) -> bool:
        absolute = margin or (0 if theirs else 1e-9)
        return math.isclose(ours, theirs, rel_tol=RELATIVE_TOLERANCE, abs_tol=absolute)

    for key in sorted(got.keys() | expected.keys()):
        ours, theirs = got.get(key), expected.get(key)
        if ours is None or theirs is None or not all(map(close, ours, theirs)):
            return f"{key or 'the event'} has {ours or 'no row'}, not {theirs or 'no row'}"
    return None


def _number(cell: str) -> float:
    return float(cell or "nan")
