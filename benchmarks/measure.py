"""Wall time and peak memory of a whole process, on Linux and macOS.

Linux counts a parent's memory at the fork in its child's peak. So this file also runs as a small
launcher, which keeps the workloads that the caller holds out of the figure.
"""

import json
import os
import platform
import resource
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Measurement(NamedTuple):
    seconds: float
    peak_bytes: int
    exit_status: int | None  # None if the limit stopped the process
    stdout: str
    stderr: str


def measure(command: Sequence[str], limit: float) -> Measurement:
    """Runs the command for at most `limit` seconds."""
    launcher = [sys.executable, "-I", "-S", __file__, str(limit), *command]
    return Measurement(*json.loads(subprocess.check_output(launcher)))


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return (
        f"{next(models, platform.machine())}, {os.cpu_count()} cores, {memory / 2**30:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )


def _launch(command: Sequence[str], limit: float) -> Measurement:
    start = time.perf_counter()
    outcome: tuple[int | None, str, str]
    try:
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=limit)
        outcome = done.returncode, done.stdout, done.stderr
    except subprocess.TimeoutExpired:
        outcome = None, "", ""
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return Measurement(seconds, peak if sys.platform == "darwin" else peak * 1024, *outcome)


if __name__ == "__main__":
    json.dump(_launch(sys.argv[2:], float(sys.argv[1])), sys.stdout)
