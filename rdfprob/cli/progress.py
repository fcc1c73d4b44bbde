"""One line on a terminal that shows what long work is doing.

A thread of its own draws it, since the work may be inside clingo or Oxigraph for many seconds.
"""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from rdfprob.model.recording import Recording

_DELAY, _INTERVAL = 0.5, 0.1
_CELLS = 20


def has_room(stream: TextIO) -> bool:
    """Whether the stream is a terminal on which a line can be drawn again."""
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def describe(recording: Recording, seconds: float) -> str:
    """The innermost stage, and the outermost loop that has got anywhere."""
    stages, loops = recording.stages[-1:], recording.loops
    if not stages:
        return ""
    line = f"{stages[0]:<12} {seconds:5.1f} s"
    loop = next((loop for loop in loops if loop.done), None)
    if loop is None:
        return line
    if not loop.total:
        return f"{line}  {loop.done:,} {loop.unit}"
    share = min(loop.done / loop.total, 1)
    cells = ("#" * int(share * _CELLS)).ljust(_CELLS, "-")
    return f"{line}  [{cells}] {int(100 * share):3}%  {loop.done:,} of {loop.total:,} {loop.unit}"


class ProgressBar:
    """Draws nothing until it is started, and nothing after it is stopped."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._lock = threading.RLock()
        self._stopped = threading.Event()
        self._drawn = 0

    def start(self, recording: Recording) -> None:
        threading.Thread(target=self._run, args=(recording, time.monotonic()), daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()
        self._draw("")

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """For writing whole lines to the same terminal."""
        with self._lock:
            self._draw("")
            yield

    def _run(self, recording: Recording, start: float) -> None:
        pause = _DELAY
        while not self._stopped.wait(pause):
            pause = _INTERVAL
            with self._lock:
                if not self._stopped.is_set():
                    self._draw(describe(recording, time.monotonic() - start))

    def _draw(self, line: str) -> None:
        # Losing the terminal is no reason to lose the results.
        with self._lock, suppress(OSError, ValueError):
            if line or self._drawn:
                # A line that wraps cannot be taken back.
                room = (os.get_terminal_size(self._stream.fileno()).columns or 80) - 1
                line = line[:room]
                self._stream.write(f"\r{line.ljust(min(self._drawn, room))}\r")
                self._stream.flush()
                self._drawn = len(line)
