"""Compares the class hierarchy in GRAPH prob:possible with HermiT's, file by file.

    python -m benchmarks.owl.classification FILE…

Both are transitive. An unsatisfiable class is below every class and owl:Nothing. Pairs that hold
in every ontology are left out. Imports are not followed, and HermiT ignores datatypes that are
outside OWL 2, such as xsd:date. `make peers` installs HermiT.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import Measurement, hardware, measure
from benchmarks.owl import hermit
from benchmarks.owl.syntax import PREFIXES

QUERY = "SELECT ?a ?b { GRAPH prob:possible { ?a rdfs:subClassOf ?b } }"
THING, NOTHING = (f"<{PREFIXES['owl']}{name}>" for name in ("Thing", "Nothing"))


def pairs(run: Measurement) -> set[tuple[str, str]]:
    rows = (line.split("\t") for line in run.stdout.splitlines() if not line.startswith("?"))
    return {(a, b) for a, b in rows if a != b and a != NOTHING and b != THING}


def failure(name: str, run: Measurement) -> list[str]:
    if run.exit_status is None:
        return [f"{name} ran out of time"]
    lines = [line for line in run.stderr.splitlines() if not line.startswith("\t")] or [""]
    return [f"{name} ended with status {run.exit_status}: {lines[-1]}"] if run.exit_status else []


def differences(ours: Measurement, peer: Measurement, most: int) -> list[str]:
    if failures := failure("rdfprob", ours) + failure("HermiT", peer):
        return failures
    lines = []
    for name, one, other in (("rdfprob", ours, peer), ("HermiT", peer, ours)):
        if extra := sorted(pairs(one) - pairs(other)):
            lines.append(f"{len(extra):,} pairs only from {name}")
            lines += [f"  {a} {b}" for a, b in extra[:most]]
    return lines


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.owl.classification",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--reading", choices=("closed", "open"), default="closed")
    parser.add_argument("--limit", type=float, default=120, help="seconds for each side (120)")
    parser.add_argument("--show", type=int, default=20, help="differing pairs for each side (20)")
    arguments = parser.parse_args()
    for path in arguments.files:
        if not path.is_file():
            parser.error(f"{path} is missing")

    query = [sys.executable, "-m", "rdfprob", "query", "--format", "tsv", "-q", QUERY]
    notes: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        classify = [*hermit.compiled(Path(folder)), "classify"]
        print("| Ontology | HermiT's pairs | rdfprob | HermiT | Hierarchy |")
        print("| --- | ---: | ---: | ---: | --- |")
        for path in arguments.files:
            file = str(path.resolve())
            ours = measure([*query, "--reading", arguments.reading, file], arguments.limit)
            peer = measure([*classify, file], arguments.limit)
            found = differences(ours, peer, arguments.show)
            notes += [f"\n{path.name}", *found] if found else []
            times = f"{ours.seconds:.1f} s | {peer.seconds:.1f} s"
            verdict = "FAILED" if found else "same"
            print(f"| {path.name} | {len(pairs(peer)):,} | {times} | {verdict} |", flush=True)
    print(*notes, f"\nOne run of each whole process. {hardware()}.", sep="\n")
    return int(bool(notes))


if __name__ == "__main__":
    sys.exit(main())
