"""Compares consistency and entailment with HermiT's, on generated SROIQ(D) ontologies.

    python -m benchmarks.owl.generated [--seed N] [--count N]

The ontologies have the seeds N, N + 1, and so on, so `--seed N --count 1` repeats one. The run
fails on a disagreement, a crash or a refusal, and when over 2% of the questions get no answer from
rdfprob in time or over 5% get none from HermiT. `make peers` installs HermiT.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

from benchmarks.owl import konclude
from benchmarks.owl.comparison import Comparison, Verdict, negated
from benchmarks.owl.families import draw
from benchmarks.owl.hermit import Hermit
from benchmarks.owl.outcomes import NoAnswer
from benchmarks.owl.refutation import refutation
from benchmarks.owl.shrinking import shrunk
from benchmarks.owl.syntax import Case, functional
from benchmarks.owl.turtle import turtle

LATE, PEER_LATE, PEER_FAILED = "Out of time", "HermiT out of time", "HermiT failed"
COLUMNS = (
    *("Consistent", "Inconsistent", "Entailed", "Not entailed"),
    *("Faults", LATE, PEER_LATE, PEER_FAILED),
)
LATE_SHARE, UNJUDGED_SHARE = 0.02, 0.05
SHRINKING_SECONDS = 20


def columns(verdict: Verdict) -> list[str]:
    """Where a verdict counts. The first four columns hold those on which both sides agree."""
    found = ["Faults"] if verdict.fault else [LATE] * isinstance(verdict.ours, NoAnswer)
    if isinstance(verdict.peer, NoAnswer):
        found.append(PEER_LATE if verdict.peer.kind == "out of time" else PEER_FAILED)
    if verdict.question is None:
        return found or ["Inconsistent" if verdict.ours else "Consistent"]
    return found or ["Entailed" if verdict.ours else "Not entailed"]


def describe(verdict: Verdict) -> str:
    question = functional(verdict.question) if verdict.question else "inconsistent"
    return f"{question}? rdfprob: {verdict.ours}; HermiT: {verdict.peer}"


def witness(comparison: Comparison, case: Case, verdict: Verdict, folder: Path) -> str:
    """A small case with the verdict's fault, in Turtle."""
    found = {case: verdict}

    def fails(smaller: Case) -> bool:
        for other in comparison.verdicts(smaller):
            if other.fault == verdict.fault:
                found[smaller] = other
                return True
        return False

    case = shrunk(case, fails, SHRINKING_SECONDS)
    second = negated(konclude.consistent(refutation(case, found[case].question), folder, 5))
    return f"# {describe(found[case])}; Konclude: {second}\n{turtle(case)}"


def table(counts: dict[str, Counter[str]]) -> str:
    rows = [["Family", *COLUMNS], ["---", *["---:"] * len(COLUMNS)]]
    rows += [[name, *(str(row[column]) for column in COLUMNS)] for name, row in counts.items()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.owl.generated",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--seed", type=int, default=0, help="of the first ontology (0)")
    parser.add_argument("--count", type=int, default=100, help="ontologies (100)")
    parser.add_argument("--limit", type=float, default=5, help="seconds for an answer (5)")
    parser.add_argument("--peer-limit", type=float, default=2, help="the same for HermiT (2)")
    parser.add_argument("--shrink", type=int, default=3, help="how many faults to shrink (3)")
    arguments = parser.parse_args()
    if arguments.count < 1:
        parser.error("--count must be at least 1")

    start, asked, faulty = time.perf_counter(), 0, 0
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as name, Hermit(Path(name), arguments.peer_limit) as hermit:
        comparison = Comparison(hermit, Path(name), arguments.limit)
        for seed in range(arguments.seed, arguments.seed + arguments.count):
            drawn = draw(seed)
            case = comparison.balanced(drawn)
            verdicts = list(comparison.verdicts(case))
            asked += len(verdicts)
            for verdict in verdicts:
                counts[drawn.family].update(columns(verdict))
                if verdict.ours is not verdict.peer:
                    print(f"Seed {seed} ({drawn.family}): {describe(verdict)}", flush=True)
            if fault := next((verdict for verdict in verdicts if verdict.fault), None):
                faulty += 1
                if faulty <= arguments.shrink:
                    print(witness(comparison, case, fault, Path(name)), flush=True)

    total = sum(counts.values(), Counter[str]())
    print(table(counts | {"All": total}))
    seconds = time.perf_counter() - start
    print(f"\n{asked} questions about {arguments.count} ontologies in {seconds:.0f} s.")
    failures = {
        f"{faulty} ontologies show a fault": faulty,
        "rdfprob ran out of time too often": total[LATE] > LATE_SHARE * asked,
        "HermiT judged too few": total[PEER_LATE] + total[PEER_FAILED] > UNJUDGED_SHARE * asked,
    }
    for message in filter(failures.get, failures):
        print(f"FAILED: {message}.")
    return int(any(failures.values()))


if __name__ == "__main__":
    sys.exit(main())
