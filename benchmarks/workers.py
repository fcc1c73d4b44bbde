"""`rdfprob materialize` in one process, and on one and two Dask workers.

    python -m benchmarks.workers [--grids N] [--facts N N...]

prints two Markdown tables, and fails if two ways differ or miss an independent calculation.
"""

import argparse
import csv
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from pyoxigraph import RdfFormat, Store

from benchmarks.answers import difference, local_name
from benchmarks.measure import hardware
from benchmarks.references import corner_to_corner
from benchmarks.workloads import NAMESPACE, PREFIXES, Answers, Workload, kg

_SIDE = 18
_SAMPLE_SECONDS = 0.2
_WAYS = {0: "One process", 1: "1 worker", 2: "2 workers"}


class Run(NamedTuple):
    seconds: float
    stages: dict[str, float]  # the client's
    client_bytes: int
    worker_bytes: int  # of the largest
    scratch_bytes: int
    output_bytes: int
    rows: Answers


def grids(count: int) -> Workload:
    """Corner to corner on separate grids, each with a probability of its own."""
    w = Workload("")
    for g in range(count):
        w.turtle.append(f":g{g}_0_0 a :Start . :g{g}_{_SIDE - 1}_{_SIDE - 1} a :End .")
        for i in range(_SIDE):
            for j in range(_SIDE):
                for a, b in ((i + 1, j), (i, j + 1)):
                    if max(a, b) < _SIDE:
                        w.fact((600 + g) / 1000, "edge", f"g{g}_{i}_{j}", f"g{g}_{a}_{b}")
    w.rules("at(X) :- :Start(X).", "at(Y) :- :edge(X,Y), at(X).", ":answer(X) :- :End(X), at(X).")
    return w


def stored(workload: Workload, folder: Path) -> float:
    """The seconds that Oxigraph's bulk loader takes to make a store."""
    text = "\n".join(workload.turtle).replace('text """', f'text """PREFIX : <{NAMESPACE}>')
    start, store = time.perf_counter(), Store(folder)
    store.bulk_load(PREFIXES + text, RdfFormat.TURTLE)
    store.flush()
    return time.perf_counter() - start


def size_of(folder: Path) -> int:
    with suppress(OSError):
        return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
    return 0


def run(store: Path, workers: int, flags: Sequence[str] = ()) -> Run:
    """Memory is sampled, since the system keeps no peak for a worker that is killed."""
    with tempfile.TemporaryDirectory() as name, tempfile.TemporaryFile("w+") as log:
        output, scratch = Path(name, "out.csv"), Path(name, "scratch")
        scratch.mkdir()
        command = ["materialize", "--store", store, "-o", output, "--scratch", scratch, *flags]
        command += ["--stats", "--exact", "--timeout", "600"]
        command += ["--workers", str(workers)] * bool(workers)
        start, peaks = time.perf_counter(), [0, 0, 0]
        process = psutil.Popen([sys.executable, "-m", "rdfprob", *command], stderr=log)
        while True:
            with suppress(psutil.TimeoutExpired):
                status = process.wait(_SAMPLE_SECONDS)
                break
            with suppress(psutil.Error):
                others = [x.memory_info().rss for x in process.children(recursive=True)]
                now = process.memory_info().rss, max(others, default=0), size_of(scratch)
                peaks = list(map(max, peaks, now))
        seconds = time.perf_counter() - start
        log.seek(0)
        if status:
            raise subprocess.SubprocessError(log.read())
        stages = {x: float(y) for x, y in re.findall(r"^(\w+) +(\d+\.\d+)", log.read(), re.M)}
        return Run(seconds, stages, *peaks, output.stat().st_size, _rows(output))


def _rows(path: Path) -> Answers:
    with path.open(encoding="utf-8", newline="") as file:
        return {
            f"{local_name(x['subject'])} {local_name(x['object'])}": (
                float(x["lower"]),
                float(x["upper"]),
            )
            for x in csv.DictReader(file)
        }


def _check(got: Answers, expected: Answers) -> None:
    if fault := difference(got, expected):
        sys.exit(f"wrong result: {fault}")


def _line(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _head(first: str, *others: str) -> None:
    _line(first, *others)
    _line("---", *["---:"] * len(others))


def counting(count: int, folder: Path) -> None:
    stored(grids(count), folder)
    runs = {workers: run(folder, workers, ["--class", NAMESPACE + "answer"]) for workers in _WAYS}
    first = f"g0_{_SIDE - 1}_{_SIDE - 1} answer"
    _check({first: runs[0].rows[first]}, {first: (corner_to_corner(_SIDE, 0.6),) * 2})
    _head(f"{count} grids", "Time", "Speed-up over 1 worker", "Share of counting")
    for workers, found in runs.items():
        _check(found.rows, runs[0].rows)
        share = "" if workers else f"{found.stages['counting'] / found.seconds:.0%}"
        speed = f"{runs[1].seconds / found.seconds:.2f}×"
        _line(_WAYS[workers], f"{found.seconds:.1f} s", speed, share)


class Figures(NamedTuple):
    rows: int
    seconds: dict[str, float]
    disk: dict[str, int]
    memory: dict[str, int]


def _figures(facts: int, folder: Path) -> Figures:
    workload = kg(facts)
    loading = stored(workload, folder)
    whole, shared = run(folder, 0), run(folder, 2)
    _check(shared.rows, whole.rows)
    answers = {x.split()[0]: y for x, y in shared.rows.items() if x.endswith(" answer")}
    _check(answers, workload.closed_form or {})
    seconds = {
        "Bulk load": loading,
        "One process": whole.seconds,
        "The client's split": shared.stages["splitting"],
        "All workers together": 2 * shared.stages["workers"],
    }
    disk = {"Store": size_of(folder), "Scratch": shared.scratch_bytes, "CSV": whole.output_bytes}
    memory = {
        "one process": whole.client_bytes,
        "the client": shared.client_bytes,
        "one of 2 workers": shared.worker_bytes,
    }
    return Figures(len(whole.rows), seconds, disk, memory)


def sizes(counts: Sequence[int], folder: Path) -> None:
    """The last column is the one before it, times the ratio of their sizes."""
    found = {facts: _figures(facts, folder / str(facts)) for facts in counts}
    last, factor = found[counts[-1]], 1e8 / counts[-1]
    _head("`kg`", *(f"{facts:,} facts" for facts in found), "100 million, in proportion")
    _line(
        "Rows", *(f"{x.rows:,}" for x in found.values()), f"{last.rows * factor / 1e6:.0f} million"
    )
    for name, seconds in last.seconds.items():
        cells = (f"{x.seconds[name] / facts * 1e6:.0f} µs" for facts, x in found.items())
        _line(f"{name}, per fact", *cells, f"{seconds * factor / 3600:.1f} h")
    for name, size in last.disk.items():
        cells = (f"{x.disk[name] / facts:,.0f} B" for facts, x in found.items())
        _line(f"{name}, per fact", *cells, f"{size * factor / 2**30:.0f} GiB")
    for name, size in last.memory.items():
        cells = (f"{x.memory[name] / 2**20:,.0f} MiB" for x in found.values())
        grown = f"{size * factor / 2**30:.0f} GiB" if name == "one process" else ""
        _line(f"Memory of {name}", *cells, grown)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--grids", type=int, default=72)
    parser.add_argument("--facts", type=int, nargs="*", default=[50_000, 200_000])
    arguments = parser.parse_args()
    print(hardware(), end="\n\n")
    with tempfile.TemporaryDirectory() as name:
        if arguments.grids:
            counting(arguments.grids, Path(name, "grids"))
            print()
        if arguments.facts:
            sizes(arguments.facts, Path(name))


if __name__ == "__main__":
    main()
