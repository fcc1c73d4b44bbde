"""Arguments in, exit status out. The engine is imported only once there is work for it."""

import argparse
import gc
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from rdfprob.cli.arguments import reasoning
from rdfprob.model.errors import Error, LimitError
from rdfprob.model.stacks import widen_main_stack

_COMMANDS = ("query", "explain", "check", "load", "models", "materialize", "align", "serve")
_STATUSES = "exit status: 0 done, 1 inconsistent, 2 bad input or usage, 3 unsupported, 4 a limit"
_INTERRUPTED = 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "rdfprob", description="Tight probability bounds from SPARQL.", epilog=_STATUSES
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in _COMMANDS:
        module = import_module(f"rdfprob.cli.arguments.{name}")
        command = commands.add_parser(name, help=module.SUMMARY, description=module.SUMMARY)
        module.declare(command)
        reasoning.declare(command)
    return parser


def run() -> int:
    """The `rdfprob` command. It owns its process, and makes few cycles among its many objects."""
    gc.set_threshold(200_000, 50, 1000)
    status = main()
    if status == _INTERRUPTED:
        os._exit(status)  # without waiting for the work, which may be deep inside a library
    gc.freeze()  # or Python frees every object before it exits
    return status


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    arguments, more = parser.parse_known_args(argv)
    # argparse takes positional arguments in one run only.
    if any(word.startswith("-") and word != "-" for word in more):
        parser.error(f"unrecognized arguments: {' '.join(more)}")
    arguments.files += map(Path, more)
    for name, value in vars(arguments).items():
        for text in value if isinstance(value, list) else [value]:
            # Python keeps the bytes that it cannot decode as surrogates.
            if isinstance(text, str) and re.search("[\ud800-\udfff]", text):
                parser.error(f"the text after --{name.replace('_', '-')} is not UTF-8")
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
    except (MemoryError, RecursionError) as error:
        cause = (
            "out of memory" if isinstance(error, MemoryError) else "a result is nested too deeply"
        )
        print(f"rdfprob: {cause}", file=sys.stderr)
        return LimitError.exit_status
    except (Error, OSError) as error:
        print(f"rdfprob: {error}", file=sys.stderr)
        return getattr(error, "exit_status", Error.exit_status)
    return status
