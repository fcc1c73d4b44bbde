"""Room for deep recursion, in Python and in native code, where an overflow ends the process."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from rdfprob.model.limits import DEFAULTS, Limits

# Oxigraph and clingo recurse on deep queries and terms.
USUAL_BYTES = 64 * 2**20
_FRAMES_PER_LEVEL = 30
_BYTES_PER_FRAME = 1024  # of one that is called through C, as by `map`
_BYTES_PER_TRIPLE_TERM = 3 * 1024

_changing = threading.Lock()
# The process's own recursion limit, and then those that running work has asked for.
_asked: list[int] = []


class Stack(NamedTuple):
    """What some work needs beyond the usual."""

    bytes: int = 0
    frames: int = 0


def for_limits(limits: Limits) -> Stack:
    deeper = limits.nesting_limit > DEFAULTS.nesting_limit
    frames = _FRAMES_PER_LEVEL * limits.nesting_limit if deeper else 0
    triple_terms = max(limits.triple_term_limit - DEFAULTS.triple_term_limit, 0)
    return Stack(frames * _BYTES_PER_FRAME + triple_terms * _BYTES_PER_TRIPLE_TERM, frames)


@contextmanager
def more_frames(frames: int) -> Iterator[None]:
    """Python has one recursion limit for all threads, so the last block to end restores it."""
    with _changing:
        _asked[:] = _asked or [sys.getrecursionlimit()]
        wanted = min(_asked[0] + frames, 2**30)
        _asked.append(wanted)
        sys.setrecursionlimit(max(_asked))
    try:
        yield
    finally:
        with _changing:
            del _asked[_asked.index(wanted, 1)]
            sys.setrecursionlimit(max(_asked))
            if len(_asked) == 1:
                _asked.clear()


def widen_main_stack() -> None:
    """For a command, which prints its results on the main thread."""
    if sys.platform != "win32":
        import resource

        now, most = resource.getrlimit(resource.RLIMIT_STACK)
        if 0 <= now < 2 * USUAL_BYTES:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_STACK, (2 * USUAL_BYTES, most))
