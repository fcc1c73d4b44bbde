"""Reads the answers that rdfprob and ProbLog print, and compares them."""

import csv
import math
import re

from benchmarks.workloads import Answers

# ProbLog prints 8 significant digits, and beliefs go through a floating-point linear program.
RELATIVE_TOLERANCE = 1e-6


def from_rdfprob(output: str) -> tuple[Answers, set[str]]:
    """The bounds, and the statuses if the query asks for them."""
    rows = list(csv.DictReader(output.splitlines()))
    answers = {
        row.get("x", "").rpartition("/")[2]: (_number(row["lower"]), _number(row["upper"]))
        for row in rows
    }
    if len(answers) < len(rows):
        raise ValueError("an answer is listed twice")
    return answers, {row["status"] for row in rows if "status" in row}


def from_problog(output: str, single: bool) -> Answers:
    """Leaves out probability 0, as GRAPH prob:possible does, unless the query is a single event."""
    found = re.findall(r"^\s*\w+\((\w+)\):\s*(\S+)\s*$", output, re.MULTILINE)
    return {"" if single else x: (float(p), float(p)) for x, p in found if single or float(p)}


def difference(got: Answers, expected: Answers) -> str | None:
    """Describes the first disagreement, if there is one."""
    for key in sorted(got.keys() | expected.keys()):
        ours, theirs = got.get(key), expected.get(key)
        if ours is None or theirs is None or not all(map(_close, ours, theirs)):
            return f"{key or 'the event'} has {ours or 'no row'}, not {theirs or 'no row'}"
    return None


def _close(got: float, expected: float) -> bool:
    return math.isclose(got, expected, rel_tol=RELATIVE_TOLERANCE, abs_tol=0 if expected else 1e-9)


def _number(cell: str) -> float:
    return float(cell or "nan")
