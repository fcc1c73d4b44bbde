"""Answers the 14 LUBM queries through GRAPH prob:possible, and compares with the published rows.

    python -m benchmarks.lubm FOLDER

The data is not part of this repository. FOLDER holds:

    univ-bench.owl                          the ontology of the Lehigh University Benchmark
    lubm1/*.owl                             its generator's output for -univ 1 -index 0 -seed 0
    instans/queries/qN.rq                   from tests/lubm in the repository
    instans/answers/answers_queryN.csv      aaltodsg/instans-reasoning
"""

import argparse
import csv
import re
import sys
import time
from collections import Counter
from pathlib import Path

from benchmarks.measure import hardware

NUMBERS = range(1, 15)


def over_possible(query: str) -> str:
    """Wraps the query's one group pattern in GRAPH prob:possible."""
    head, _, rest = re.sub(r"^\s*#.*$", "", query, flags=re.MULTILINE).partition("{")
    pattern, _, tail = rest.rpartition("}")
    prefix = "PREFIX prob: <https://w3id.org/rdfprob#>"
    return f"{prefix}\n{head}{{ GRAPH prob:possible {{{pattern}}} }}{tail}"


def published(path: Path) -> tuple[list[str], Counter[tuple[str, ...]]]:
    """The variables and the rows. A file without rows has a remark in place of its header."""
    header, *rows = filter(None, csv.reader(path.read_text("utf-8").splitlines()))
    return header if rows else [], Counter(map(tuple, rows))


def _queries(folder: Path) -> list[Path]:
    return [folder / f"instans/queries/q{n}.rq" for n in NUMBERS]


def _answers(folder: Path) -> list[Path]:
    return [folder / f"instans/answers/answers_query{n}.csv" for n in NUMBERS]


def files(folder: Path) -> list[Path]:
    """Those that must be there."""
    data = sorted(folder.glob("lubm1/*.owl")) or [folder / "lubm1/*.owl"]
    return [folder / "univ-bench.owl", *data, *_queries(folder), *_answers(folder)]


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.lubm",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("folder", type=Path)
    folder: Path = parser.parse_args().folder
    for path in files(folder):
        if not path.is_file():
            parser.error(f"{path} is missing")
    queries, answers = _queries(folder), _answers(folder)
    ontology, data = folder / "univ-bench.owl", sorted(folder.glob("lubm1/*.owl"))
    from rdfprob import Reasoner

    start = time.perf_counter()
    reasoner = Reasoner()
    reasoner.load(ontology, *data)
    total = time.perf_counter() - start
    print("| Step | Time | Rows | Published rows |\n| --- | ---: | ---: | --- |")
    print(f"| Load | {total:.2f} s | | |")

    failed = False
    for number, query, answer in zip(NUMBERS, queries, answers, strict=True):
        sparql = over_possible(query.read_text("utf-8"))
        variables, expected = published(answer)
        start = time.perf_counter()
        rows = list(reasoner.query(sparql))
        seconds = time.perf_counter() - start
        total += seconds
        got = Counter(tuple(row[variable].value for variable in variables) for row in rows)
        failed |= got != expected
        missing, extra = (expected - got).total(), (got - expected).total()
        verdict = "same" if got == expected else f"FAILED: {missing} missing, {extra} extra"
        print(f"| Query {number} | {seconds:.2f} s | {len(rows):,} | {verdict} |")
    print(f"| Total | {total:.2f} s | | |\n\n{hardware()}.")
    if failed:
        print("the rows of some query are not the published ones", file=sys.stderr)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
