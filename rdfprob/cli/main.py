"""Arguments in, exit status out. The engine is imported only once there is work for it."""

import argparse
import gc
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from rdfprob.model.errors import Error, LimitError
from rdfprob.model.options import WORDS, Options

_STATUSES = "exit status: 0 done, 1 inconsistent, 2 bad input or usage, 3 unsupported, 4 a limit"
_INTERRUPTED = 130


def _options() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(add_help=False, argument_default=argparse.SUPPRESS)
    add, switch = (
        parser.add_argument_group("reasoning").add_argument,
        argparse.BooleanOptionalAction,
    )
    add("--on-conflict", choices=WORDS["on_conflict"], help="for total choices without a world")
    add("--unique-names", action=switch, help="different names are different individuals")
    add("--reading", choices=WORDS["reading"], help="whether answer sets are minimal")
    add("--coherent", action=switch, help="every satisfiable class has a member")
    add("--dl-atoms", choices=WORDS["dl_atoms"], help="the kind of answer sets for dl-atoms")
    add("--probability-property", action="append", metavar="IRI", help="counts as prob:probability")
    add("--union-default-graph", action="store_true", help="plain patterns see all graphs")
    add("--stats", action="store_true", help="show each stage's time, sizes and routes on stderr")
    add("--exact", action="store_true", help="fail instead of giving an outer bound")
    for flag, kind, unit, meaning in (
        ("timeout", float, "SECONDS", "search time for one bound"),
        ("epsilon", float, "E", "stop when the errors at both ends sum to at most this"),
        ("memory-limit", float, "MB", "memory for one search"),
        ("growth-limit", int, "N", "instances of a recursive rule that makes new terms"),
    ):
        default = getattr(Options, flag.replace("-", "_"))
        add(f"--{flag}", type=kind, metavar=unit, help=f"{meaning} (default {default})")
    return parser


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "rdfprob", description="Tight probability bounds from SPARQL.", epilog=_STATUSES
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        found = commands.add_parser(name, help=summary, description=summary, parents=[_options()])
        loads = name == "load"
        found.add_argument("files", nargs="+" if loads else "*", type=Path, metavar="FILE")
        found.add_argument(
            "--store", type=Path, metavar="DIR", required=loads, help="a store's folder"
        )
        return found

    query = command("query", "run a SPARQL query, or list the instances of a rule body")
    text = query.add_mutually_exclusive_group()
    text.add_argument("-q", "--query", metavar="TEXT", help="the query; by default standard input")
    text.add_argument("-f", "--file", type=Path, help="a file with the query")
    text.add_argument("--goal", metavar="BODY", help="a rule body with variables")
    query.add_argument("--given", action="append", metavar="'S P O'", help="evidence for --goal")
    query.add_argument(
        "--format",
        choices=("table", "csv", "tsv", "json", "xml"),
        help="default: table on a terminal, else tsv",
    )
    check = command("check", "validate the annotations, and explain an inconsistency")
    check.add_argument(
        "--z-partition", action="store_true", help="list the conditionals by how specific they are"
    )
    load = command("load", "add files to a store")
    load.add_argument("--graph", metavar="IRI", help="the named graph to load into")
    load.add_argument("--replace", action="store_true", help="empty that graph first")
    load.add_argument(
        "--append", action="store_true", help="add a changed file to its earlier load"
    )
    models = command("models", "list total choices with their answer sets, most probable first")
    models.add_argument("--most-probable", action="store_true", help="only the first")
    models.add_argument("--limit", type=int, metavar="N", help="list at most N (default 100)")
    models.add_argument("--format", choices=("text", "json"), default="text")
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
    if any(word.startswith("-") for word in more):
        parser.error(f"unrecognized arguments: {' '.join(more)}")
    arguments.files += map(Path, more)
    for name, value in vars(arguments).items():
        for text in value if isinstance(value, list) else [value]:
            # Python keeps the bytes that it cannot decode as surrogates.
            if isinstance(text, str) and re.search("[\ud800-\udfff]", text):
                parser.error(f"the text after --{name.replace('_', '-')} is not UTF-8")
    try:
        from rdfprob.cli.console import console

        with console(show_stats="stats" in arguments) as write:
            from rdfprob.cli.commands import COMMANDS

            status = COMMANDS[arguments.command](arguments, write)
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return _INTERRUPTED
    except MemoryError:
        print("rdfprob: out of memory", file=sys.stderr)
        return LimitError.exit_status
    except (Error, OSError) as error:
        print(f"rdfprob: {error}", file=sys.stderr)
        return getattr(error, "exit_status", Error.exit_status)
    return status
