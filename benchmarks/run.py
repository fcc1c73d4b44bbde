"""Times rdfprob beside ProbLog as whole processes, checks the answers and prints a Markdown table.

python -m benchmarks.run [NAME[:SIZE]...]
"""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path

from benchmarks.answers import difference, from_problog, from_rdfprob
from benchmarks.measure import Measurement, hardware, measure
from benchmarks.workloads import WORKLOADS, Answers, write


@dataclass(frozen=True)
class Case:
    name: str
    size: int
    peer: bool = True
    timeout: float | None = None  # rdfprob's --timeout; the answer must then be an outer interval

    def __str__(self) -> str:
        flag = "" if self.timeout is None else f" with `--timeout {self.timeout:g}`"
        return f"`{self.name}` {self.size:,}{flag}"


DEFAULT_CASES = (
    Case("kg", 10_000),
    Case("kg", 100_000, peer=False),
    Case("loops", 150),
    Case("grid", 8),
    Case("smokers", 10),
    Case("proofs", 500),
    Case("beliefs", 1_000),
    Case("defaults", 1_000),
    Case("grid", 40, peer=False, timeout=3),
)


@dataclass
class Result:
    case: Case
    rdfprob: Measurement
    problog: Measurement | None = None
    confirmed: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def run(case: Case, folder: Path, limit: float, peer_limit: float) -> Result:
    workload = write(case.name, case.size, folder)
    stem = folder / case.name
    command = ["rdfprob", "query", f"{stem}.ttl", "-f", f"{stem}.rq", "--format", "csv"]
    if case.timeout is not None:
        command += ["--timeout", str(case.timeout)]
    result = Result(case, measure([sys.executable, "-m", *command], limit))
    if result.rdfprob.exit_status != 0:
        result.faults.append(failure("rdfprob", result.rdfprob))
        return result

    references = {} if workload.closed_form is None else {"closed form": workload.closed_form}
    if case.peer and workload.prolog:
        command = ["problog", f"{stem}.pl", "--knowledge", "sdd"]
        result.problog = peer = measure([sys.executable, "-m", *command], peer_limit)
        if peer.exit_status == 0:
            references["ProbLog"] = from_problog(peer.stdout, single="?x" not in workload.query)
        elif peer.exit_status is not None:
            result.faults.append(failure("ProbLog", peer))
    check(result, references)
    return result


def failure(system: str, measurement: Measurement) -> str:
    if measurement.exit_status is None:
        return f"{system} did not finish in {measurement.seconds:.0f} s"
    last_line = (measurement.stderr or measurement.stdout).strip().rpartition("\n")[2]
    return f"{system} ended with status {measurement.exit_status}: {last_line}"


def check(result: Result, references: dict[str, Answers]) -> None:
    try:
        answers, statuses = from_rdfprob(result.rdfprob.stdout)
    except (KeyError, ValueError) as error:
        result.faults.append(f"rdfprob's output is malformed: {error}")
        return
    if result.case.timeout is not None:
        lower, upper = answers.get("", (0, 1))
        if statuses == {"outer"} and 0 < lower <= upper < 1:
            result.confirmed.append(f"outer [{lower:.6g}, {upper:.6g}]")
        else:
            result.faults.append(f"no outer interval inside (0, 1): {answers}, {statuses}")
        return
    if statuses - {"exact"}:
        result.faults.append(f"not exact: {', '.join(sorted(statuses))}")
    for source, expected in references.items():
        if found := difference(answers, expected):
            result.faults.append(f"against {source}: {found}")
        else:
            result.confirmed.append(source)


def cost(measurement: Measurement | None) -> list[str]:
    if measurement is None:
        return ["", ""]
    more = "> " if measurement.exit_status is None else ""
    return [f"{more}{measurement.seconds:.2f} s", f"{more}{measurement.peak_bytes / 2**20:.0f} MiB"]


def speed_up(result: Result) -> str:
    if result.faults or result.problog is None:
        return ""
    more = "> " if result.problog.exit_status is None else ""
    return f"{more}{result.problog.seconds / result.rdfprob.seconds:.1f}×"


def growth(result: Result, results: Sequence[Result]) -> str:
    """The time relative to the smallest size of the same workload in this run."""
    alike = [
        other
        for other in results
        if other.case.name == result.case.name and other.case.timeout is None and not other.faults
    ]
    if result not in alike:
        return ""
    base = min(alike, key=lambda other: other.case.size)
    if base.case.size == result.case.size:
        return ""
    return f"{result.rdfprob.seconds / base.rdfprob.seconds:.1f}× the time of {base.case.size:,}"


def table(results: Sequence[Result]) -> str:
    rows = [
        ["Workload", "rdfprob", "Memory", "ProbLog", "Memory", "Speed-up", "Growth", "Checked by"],
        ["---", *["---:"] * 5, "---", "---"],
    ]
    for result in results:
        verdict = "FAILED" if result.faults else ", ".join(result.confirmed) or "nothing"
        costs = cost(result.rdfprob) + cost(result.problog)
        rows.append([str(result.case), *costs, speed_up(result), growth(result, results), verdict])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def cases_named(text: str) -> list[Case]:
    name, _, size = text.partition(":")
    if name not in WORKLOADS:
        raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(WORKLOADS)}")
    defaults = [case for case in DEFAULT_CASES if case.name == name]
    if defaults and not size:
        return defaults
    if not size.isdecimal() or int(size) < 2:
        raise argparse.ArgumentTypeError(f"give {name} a size of at least 2, as in {name}:10")
    return [case for case in defaults if case.size == int(size)] or [Case(name, int(size))]


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.run",
        description="Time rdfprob beside ProbLog with SDDs. Fails if an answer is wrong.",
    )
    parser.add_argument(
        "cases",
        nargs="*",
        type=cases_named,
        metavar="NAME[:SIZE]",
        help=f"one of {', '.join(WORKLOADS)}; without any, the default set",
    )
    parser.add_argument("--no-peer", action="store_true", help="do not run ProbLog")
    parser.add_argument("--limit", type=float, default=300, help="seconds for rdfprob (300)")
    parser.add_argument("--peer-limit", type=float, default=300, help="seconds for ProbLog (300)")
    arguments = parser.parse_args()

    cases = [case for named in arguments.cases for case in named] or list(DEFAULT_CASES)
    if arguments.no_peer:
        cases = [replace(case, peer=False) for case in cases]
    peers = ["problog", "pysdd"] if any(case.peer for case in cases) else []
    try:
        versions = [f"{package} {metadata.version(package)}" for package in peers]
    except metadata.PackageNotFoundError:
        parser.error("the peer is missing: run `pip install problog pysdd`, or pass --no-peer")

    results = []
    for case in cases:
        print(f"Running {case}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            result = run(case, Path(folder), arguments.limit, arguments.peer_limit)
        for fault in result.faults:
            print(f"  {fault}", file=sys.stderr)
        results.append(result)
    print(table(results))
    print(f"\nOne run of each whole process. {', '.join([hardware(), *versions])}.")
    return int(any(result.faults for result in results))


if __name__ == "__main__":
    sys.exit(main())
