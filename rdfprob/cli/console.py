"""Keeps results, warnings, the progress bar and `--stats` out of each other's way."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from rdfprob.cli.progress import ProgressBar, has_room
from rdfprob.cli.stats import stats
from rdfprob.model.errors import RdfprobWarning
from rdfprob.model.recording import Recording, recorded

Write = Callable[[bytes | str | None], None]


@contextmanager
def console(show_stats: bool) -> Iterator[Write]:
    """Gives the function that writes results."""
    start, bar = time.perf_counter(), ProgressBar(sys.stderr)
    shown: set[str] = set()

    def warn(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            with bar.hidden(), suppress(BrokenPipeError):  # the work does not depend on a reader
                print(f"rdfprob: warning: {message}", file=sys.stderr)

    def report(recording: Recording) -> None:
        with suppress(BrokenPipeError):
            sys.stderr.write(stats(recording, time.perf_counter() - start))

    def write(data: bytes | str | None) -> None:
        bar.stop()  # for good, since results may reach the terminal later, through a pipe
        sys.stdout.flush()
        sys.stdout.buffer.write(data.encode() if isinstance(data, str) else data or b"")

    with warnings.catch_warnings(), ExitStack() as stack:
        warnings.simplefilter("always", RdfprobWarning)
        warnings.showwarning = warn
        if show_stats or has_room(sys.stderr):
            recording = stack.enter_context(recorded())
            if show_stats:
                stack.callback(report, recording)
            if has_room(sys.stderr):
                stack.callback(bar.stop)
                bar.start(recording)
        yield write
