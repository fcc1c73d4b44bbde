"""The other systems. They may live in an environment of their own."""

import subprocess
from pathlib import Path

PROBLOG, ASPMC = "ProbLog", "aspmc"
PACKAGES = {PROBLOG: ("problog", "pysdd"), ASPMC: ("aspmc",)}

_VERSIONS = """
import sys
from importlib.metadata import version
print(", ".join(f"{name} {version(name)}" for name in sys.argv[1:]))
"""


def command(peer: str, python: Path, program: Path) -> list[object]:
    if peer == PROBLOG:
        return [python, "-m", "problog", program, "--knowledge", "sdd"]
    return [python, "-m", "aspmc.main", "--mode", "problog", "--count", program]


def versions(peer: str, python: Path) -> str | None:
    """None if the peer is not installed."""
    try:
        asked = [python, "-c", _VERSIONS, *PACKAGES[peer]]
        return subprocess.check_output(asked, text=True, stderr=subprocess.DEVNULL).strip()
    except (OSError, subprocess.CalledProcessError):
        return None
