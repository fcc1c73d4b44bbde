"""Runs each example as a user would, and compares it with values published or derived here."""

import re
import subprocess
import sys
from pathlib import Path

import pyoxigraph as ox
import pytest

ROOT = Path(__file__).parent.parent

# The rows of each query in order, with IRIs cut to their last segment.
QUERIES = {
    "quickstart/query.rq": [
        ("logger", 0.7, 0.7),
        ("payments", 0.8 * 0.7, 0.8 * 0.7),
        ("shop", 0.9 * 0.8 * 0.7, 0.9 * 0.8 * 0.7),
        # The belief in the cache may lie inside the logger's 0.35, or wholly outside it.
        ("blog", 0.5 * 0.7, 0.5 * 0.7 + 0.4),
        ("cache", 0.2, 0.4),
    ],
    "mappings/query.rq": [
        ("essays", "Book", 0.341, 0.341),  # published
        ("essays", "InCollection", 0.45 * 0.94, 0.45 * 0.94),
        ("conferenceVolume", "Proceedings", 0.9892, 0.9892),  # published
    ],
    "beliefs/query.rq": [
        # Either member can carry the whole disjunction.
        ("ala", "PhDStudent", 0, 0.6),
        ("ala", "Professor", 0, 0.6),
        ("fofo", "PhDStudent", 0.44, 0.65),
        ("fofo", "Professor", 1, 1),
        ("kamel", "PhDStudent", 0.24, 0.65),  # published
        ("kamel", "Professor", 0.8, 0.8),
        # 0.45 and 0.44 sum to less than 1, so the two beliefs need not overlap.
        ("lotfi", "PhDStudent", 0, 0.65),
        ("lotfi", "Professor", 0.45, 0.67),
        ("rida", "PhDStudent", 0.55, 0.6),
    ],
    "university/query.rq": [
        ("john", "java", 1, 1),
        ("john", "unix", 1, 1),
        # John is a master student in some answer sets only.
        ("john", "operatingSystems", 0, 0.9),
        ("john", "databases", 0, 0.9 * 0.7),
        ("mary", "unix", 1, 1),
        ("mary", "operatingSystems", 0.9, 0.9),
        ("mary", "databases", 0.9 * 0.7, 0.9 * 0.7),
    ],
    "university/published.rq": [
        ("Bill is a master student", 0, 1),
        ("Bill is a student", 1, 1),
        ("Mary took databases", 0.63, 0.63),
        ("Mary took databases, given operating systems", 0.7, 0.7),
    ],
    "reviewers/query.rq": [
        # Paper 1 has an area with 0.8. Ann must take it when Bob is no expert there.
        ("paper1", "ann", 0.8 * 0.5, 0.8),
        ("paper1", "bob", 0, 0.8 * 0.5),
        ("paper1", "nobody", 0.2, 0.2),
        ("paper2", "ann", 0, 0),
        ("paper2", "bob", 0.9, 0.9),
        ("paper2", "nobody", 0.1, 0.1),
    ],
    "patients/query.rq": [
        ("StentPatient", ":highBloodPressure value :yes", 1, 1, 1, 1),
        # Under both defaults at once there are no pacemaker patients, so no strict bounds.
        ("PacemakerPatient", ":highBloodPressure value :no", 1, 1, None, None),  # published
        ("PacemakerPatient", ":privateInsurance value :yes", 0.9, 1, None, None),
        ("john", ":privateInsurance value :yes", 0.72, 1, None, None),  # published
        ("tom", ":highBloodPressure value :yes", 1, 1, 1, 1),
        ("maria", ":symptom value :arrhythmia and :symptom value :chestPain", 0.88, 1, None, None),
    ],
    "robot/query.rq": [
        # One pickup, then two steps without a drop.
        ("ball", 0.8 * 0.9**2, 0.8 * 0.9**2, 0.9**2),
        ("crate", 0.8 * 0.6**2, 0.8 * 0.6**2, 0.6**2),
    ],
}

SCRIPTS = {
    "with_pyoxigraph.py": [
        "Alice wrote a retracted paper: 0.426",  # 1 - (1 - 0.9 * 0.2) * (1 - 0.5 * 0.6)
        "Bob wrote a retracted paper: 0.24",
        "Study has a known author: 0.9",
        "Survey has a known author: 0.7",  # 1 - 0.5 * 0.6
    ],
    "with_rdflib.py": [
        "With the processor",
        "  https://example.org/felix is a pet: [0.9, 0.9]",
        "  https://example.org/shadow is a pet: [0.4, 0.7]",  # at least 0.5 + 0.9 - 1
        "With registered functions",
        "  https://example.org/felix is a pet: [0.9, 0.9]",
    ],
}


def command(query):
    return f"rdfprob query examples/{Path(query).parent}/data.ttl -f examples/{query}"


def python(*arguments):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=ROOT, capture_output=True, encoding="utf-8", check=False
    )
    assert done.returncode == 0, done.stderr
    assert not done.stderr
    return done.stdout


def plain(term):
    if term is None:
        return None
    if isinstance(term, ox.NamedNode):
        return term.value.rpartition("/")[2]
    return term.value if term.datatype.value.endswith("#string") else float(term.value)


@pytest.mark.parametrize("query", QUERIES)
def test_query(query):
    output = python("-m", *command(query).split())
    solutions = ox.parse_query_results(output, ox.QueryResultsFormat.TSV)
    rows = [tuple(map(plain, solution)) for solution in solutions]
    assert rows == [pytest.approx(row, abs=1e-9) for row in QUERIES[query]]


@pytest.mark.parametrize("script", SCRIPTS)
def test_script(script):
    assert python(f"examples/{script}").splitlines() == SCRIPTS[script]


def test_every_example_is_tested_and_listed():
    folder = ROOT / "examples"
    files = [*folder.rglob("*.rq"), *folder.rglob("*.py")]
    files.remove(folder / "alignment/query.rq")  # the tutorial on mappings runs it
    assert {path.relative_to(folder).as_posix() for path in files} == {*QUERIES, *SCRIPTS}
    listed = re.findall(r"`(.*)` \|$", (folder / "README.md").read_text("utf-8"), re.MULTILINE)
    assert set(listed) == {*map(command, QUERIES), *(f"python examples/{s}" for s in SCRIPTS)}
