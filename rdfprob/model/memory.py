"""Notices that the process is running out of memory, before the system ends it."""

import math
import mmap
import os
import re
import sys
from contextlib import suppress
from functools import cache

from rdfprob.model.errors import Overflow
from rdfprob.model.limits import advice

if sys.platform != "win32":
    import resource

_MEGABYTE = 2**20
_LONGEST = 8192  # bytes, of the files that are read here
_SHARE = 0.9
_GROWTH = 8 * _MEGABYTE


class Watch:
    """For one piece of work. It is not blamed for memory that was taken before it began."""

    def __init__(self, megabytes: float | None) -> None:
        self._megabytes = megabytes
        self._least = math.inf

    def check(self) -> None:
        resident, mapped = _in_use()
        self._least = min(self._least, resident)
        if resident < self._least + _GROWTH:
            return
        if self._megabytes is None:
            limits = [(resident, _SHARE * _installed()), (mapped, _SHARE * _address_space())]
        else:
            limits = [(resident, self._megabytes * _MEGABYTE)]
        for used, most in limits:
            if used > most:
                raise Overflow(
                    f"the process needs more than {most / _MEGABYTE:,.0f} MB of memory; "
                    + advice("process_memory_limit")
                )


def _in_use() -> tuple[int, int]:
    """Resident and mapped bytes. Where there is no /proc, the peak stands in for the first."""
    if sys.platform == "win32":
        return 0, 0
    if pages := _text("/proc/self/statm").split():
        return int(pages[1]) * mmap.PAGESIZE, int(pages[0]) * mmap.PAGESIZE
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024), 0


def _address_space() -> float:
    if sys.platform == "win32":
        return math.inf
    most = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if most == resource.RLIM_INFINITY else most


@cache
def _installed() -> float:
    """The bytes of the machine, swap included, or of the container if that has fewer."""
    sizes = [math.inf]
    swap = re.search(r"SwapTotal:\s*(\d+)", _text("/proc/meminfo"))
    with suppress(AttributeError, ValueError, OSError):
        physical = os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE
        sizes.append(physical + (int(swap[1]) * 1024 if swap else 0))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(ValueError):
            sizes.append(int(_text(f"/sys/fs/cgroup/{name}")))
    return min(sizes)


def _text(path: str) -> str:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.read(_LONGEST).decode()
    except OSError:
        return ""
