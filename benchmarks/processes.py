"""Runs a row as whole processes, rdfprob and then its peers, and checks the answers."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks import nl27k, peers
from benchmarks.answers import difference, from_peer, from_rdfprob
from benchmarks.cases import OUTER_TIMEOUT, Case
from benchmarks.measure import Measurement, measure
from benchmarks.workloads import WORKLOADS, Answers, Workload, grid

ROOT = Path(__file__).parents[1]
RDFPROB = (sys.executable, "-m", "rdfprob")
_SHORT_SECONDS, _SHORT_RUNS = 2, 5


@dataclass(frozen=True)
class Setup:
    limit: float
    peer_limit: float  # for the peer that a target names
    other_peer_limit: float
    peers: tuple[str, ...]
    peer_python: Path
    lubm: Path | None
    nl27k: Path | None


@dataclass
class Result:
    case: Case
    rdfprob: Measurement
    peers: dict[str, Measurement] = field(default_factory=dict)
    confirmed: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.rdfprob.exit_status != 0:
            self.faults.append(f"rdfprob {self.rdfprob.failure()}")

    def note(self, source: str, fault: str | None) -> None:
        if fault:
            self.faults.append(f"against {source}: {fault}")
        else:
            self.confirmed.append(source)


def run(case: Case, folder: Path, setup: Setup) -> Result:
    if case.name in ("help", "example"):
        return _start(case, setup)
    if case.name == "lubm":
        command = sys.executable, "-m", "benchmarks.lubm", setup.lubm
        result = Result(case, measure(command, setup.limit))
        result.confirmed += [] if result.faults else ["published rows"]
        return result
    workload = _workload(case, setup)
    stem = workload.write(folder / case.name)
    flags = ["--timeout", setup.limit, "--exact"]
    flags = ["--timeout", OUTER_TIMEOUT] if case.name == "outer" else flags
    query = [*RDFPROB, "query", f"{stem}.ttl", "-f", f"{stem}.rq", "--format", "csv", *flags]
    result = Result(case, _steady(query, setup.limit))
    for peer in (peer for peer in case.peers if peer in setup.peers):
        in_target = case.ahead is not None and case.ahead[0] == peer
        limit = setup.peer_limit if in_target else setup.other_peer_limit
        program = peers.command(peer, setup.peer_python, stem.with_suffix(".pl"))
        result.peers[peer] = _steady(program, limit)
    if not result.faults:
        _check(result, workload)
    return result


def _steady(command: Sequence[object], limit: float) -> Measurement:
    """The median of a few runs if they are short, since one is then mostly noise."""
    runs = [measure(command, limit)]
    if runs[0].exit_status == 0 and runs[0].seconds < _SHORT_SECONDS:
        runs += (measure(command, limit) for _ in range(_SHORT_RUNS - 1))
    failed = [x for x in runs if x.exit_status != 0]
    return failed[0] if failed else sorted(runs)[len(runs) // 2]


def _workload(case: Case, setup: Setup) -> Workload:
    if case.name.startswith("nl27k"):
        assert setup.nl27k is not None
        return (nl27k.pairs if case.name == "nl27k" else nl27k.starts)(setup.nl27k, case.size)
    assert case.size is not None
    return (grid if case.name == "outer" else WORKLOADS[case.name])(case.size)


def _start(case: Case, setup: Setup) -> Result:
    files = ROOT / "examples/quickstart"
    example = ["query", files / "data.ttl", "-f", files / "query.rq", "--format", "table"]
    command = [*RDFPROB, *(["--help"] if case.name == "help" else example)]
    result = Result(case, _steady(command, setup.limit))
    if case.name == "example" and not result.faults:
        shown = f"\n{result.rdfprob.stdout}```" in (ROOT / "README.md").read_text("utf-8")
        result.note("the README", None if shown and result.rdfprob.stdout else "the table differs")
    return result


def _check(result: Result, workload: Workload) -> None:
    try:
        answers, statuses = from_rdfprob(result.rdfprob.stdout)
    except (KeyError, ValueError) as error:
        result.faults.append(f"rdfprob's output is malformed: {error}")
        return
    if statuses == {"outer"} and result.case.name == "outer":
        _check_outer(result, answers, workload)
        return
    if statuses - {"exact"}:
        result.faults.append(f"not exact: {', '.join(sorted(statuses))}")
    if workload.closed_form is not None:
        result.note("closed form", difference(answers, workload.closed_form))
    if (reference := workload.reference) is not None:
        result.note(reference.method, difference(answers, reference.compute(), reference.margin))
    for peer, measurement in result.peers.items():
        if measurement.exit_status == 0:
            theirs = from_peer(
                measurement.stdout + measurement.stderr, single="?x" not in workload.query
            )
            result.note(peer, difference(answers, theirs))


def _check_outer(result: Result, answers: Answers, workload: Workload) -> None:
    lower, upper = answers.get("", (0, 1))
    known = workload.reference.compute()[""][0] if workload.reference else lower
    inside = 0 < lower <= known <= upper < 1
    result.note(f"outer [{lower:.6g}, {upper:.6g}]", None if inside else "it is not a useful one")
