"""Runs a row on a loaded store, in a process of its own, and checks the answers."""

import json
import random
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.answers import difference
from benchmarks.cases import Case
from benchmarks.measure import measure
from benchmarks.workloads import Answers, kg

_LATER_BOUNDS = 200


@dataclass
class Result:
    case: Case
    stopped: bool  # by the time limit
    seconds: dict[str, float] = field(default_factory=dict)  # of each step that was finished
    peaks: dict[str, int] = field(default_factory=dict)  # up to the end of that step
    wrong: set[str] = field(default_factory=set)
    faults: list[str] = field(default_factory=list)


def run(case: Case, folder: Path, limit: float) -> Result:
    assert case.size is not None
    workload = kg(case.size)
    expected, stem = workload.closed_form or {}, workload.write(folder / "kg")
    del workload
    asked = random.Random(1).sample(sorted(expected), min(len(expected), 1 + _LATER_BOUNDS))
    stem.with_suffix(".json").write_text(json.dumps(asked))
    command = sys.executable, "-m", "benchmarks.loaded", case.name, f"{stem}.ttl", f"{stem}.json"
    measurement = measure(command, limit)
    result = Result(case, measurement.exit_status is None)
    if measurement.exit_status != 0:
        result.faults.append(f"rdfprob {measurement._replace(stdout='').failure()}")
    # The last line is empty, or was cut short.
    for found in map(json.loads, measurement.stdout.split("\n")[:-1]):
        step = found["step"]
        result.seconds[step], result.peaks[step] = found["seconds"], found["peak"]
        if step != "load" and (fault := _fault(step, found["answers"], expected, case.size)):
            result.wrong.add(step)
            result.faults.append(f"{step}: {fault}")
    return result


def _fault(step: str, answers: Any, expected: Answers, size: int) -> str | None:
    if step in ("first", "later"):
        return difference(answers, {entity: expected[entity] for entity in answers})
    if step == "all":
        bounds = {x: (float(lower or "nan"), float(upper or "nan")) for x, lower, upper in answers}
        twice = len(bounds) < len(answers)
        return "an answer is listed twice" if twice else difference(bounds, expected)
    parents = {f"e{i}": f"e{i // 2}" for i in range(2, size // 2 + 2)}
    rows: list[tuple[str | None, ...]]
    if step == "alone":
        rows = [(y,) for y in expected]
    elif step == "OPTIONAL":
        rows = [(y, "yes" if y in expected else None) for y in parents]
    else:
        rows = [(y, x) for y, x in parents.items() if y in expected]
    got, wanted = Counter(map(tuple, answers)), Counter(rows)
    missing, extra = (wanted - got).total(), (got - wanted).total()
    return f"{missing} rows are missing and {extra} are extra" if missing or extra else None
