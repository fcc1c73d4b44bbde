"""Wall time and peak memory of a whole process, on Linux and macOS.

Linux counts a parent's memory at the fork in its child's peak. So this file also runs as a small
launcher, which keeps the workloads that the caller holds out of the figure.
"""

import json
import os
import platform
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class Measurement(NamedTuple):
    seconds: float
    peak_bytes: int  # of the largest process, if there are several
    exit_status: int | None  # None if the limit stopped the process
    stdout: str
    stderr: str

    def failure(self) -> str:
        if self.exit_status is None:
            return f"did not finish in {self.seconds:.0f} s"
        last_line = (self.stderr or self.stdout).strip().rpartition("\n")[2]
        return f"ended with status {self.exit_status}: {last_line}"


def measure(command: Sequence[object], limit: float) -> Measurement:
    """Runs the command for at most `limit` seconds."""
    launcher = [sys.executable, "-I", "-S", __file__, str(limit), *map(str, command)]
    return Measurement(*json.loads(subprocess.check_output(launcher)))


def peak_bytes(who: int = resource.RUSAGE_SELF) -> int:
    peak = resource.getrusage(who).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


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
    """aspmc starts solvers and makes large files, so all of those go when the command does."""
    with tempfile.TemporaryDirectory() as scratch:
        start = time.perf_counter()
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {"TMPDIR": scratch},
            process_group=0,
        )
        output = None
        try:
            with suppress(subprocess.TimeoutExpired):
                output = process.communicate(timeout=limit)
            seconds, status = time.perf_counter() - start, process.returncode if output else None
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
        output = output or process.communicate()
    return Measurement(seconds, peak_bytes(resource.RUSAGE_CHILDREN), status, *output)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    json.dump(_launch(sys.argv[2:], float(sys.argv[1])), sys.stdout)
