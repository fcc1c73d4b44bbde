"""Arguments in, exit status out. The engine is imported only once there is work for it."""

import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TextIO

from rdfprob.cli.usage import parse
from rdfprob.model import collector
from rdfprob.model.errors import Error, LimitError
from rdfprob.model.interruption import has_abandoned_work
from rdfprob.model.limits import out_of_frames
from rdfprob.model.stacks import widen_main_stack

_INTERRUPTED = 130


@collector.seldom()
def run() -> int:
    """The `rdfprob` command. It owns its process."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed, as by `>&-`
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    try:
        status = main()
    except KeyboardInterrupt:
        status = _INTERRUPTED
    except SystemExit as usage:
        status = int(usage.code or 0)
    if status == _INTERRUPTED:
        os._exit(status)  # without waiting for the work, which may be deep inside a library
    _flush_or_drop(sys.stdout)
    _flush_or_drop(sys.stderr)
    if has_abandoned_work():
        os._exit(status)  # it may be taking more memory yet
    gc.freeze()  # or Python frees every object before it exits
    return status


def _flush_or_drop(stream: TextIO) -> None:
    """Python would try again as it exits, and then complain of a closed pipe or a full disk."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parse(argv)
    if "triple_term_limit" in arguments or "nesting_limit" in arguments:
        widen_main_stack()
    try:
        from rdfprob.cli.console import console

        with console(show_stats="stats" in arguments) as write:
            command = import_module(f"rdfprob.cli.commands.{arguments.command}")
            status: int = command.run(arguments, write)
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return _INTERRUPTED
    except MemoryError:
        return _failed(LimitError("the system has no more memory"))
    except RecursionError:
        return _failed(out_of_frames("a result"))
    except (Error, OSError) as error:
        return _failed(error)
    return status


def _failed(error: Exception) -> int:
    message = str(error)
    if isinstance(error, OSError) and error.strerror and isinstance(error.filename, str):
        message = f"{error.filename}: {error.strerror}"
        if isinstance(error, FileNotFoundError) and not Path(error.filename).parent.exists():
            message += f"; make the folder {Path(error.filename).parent} first"
    with suppress(OSError):  # its reader may have gone
        print(f"rdfprob: {message}", file=sys.stderr)
    return getattr(error, "exit_status", Error.exit_status)
