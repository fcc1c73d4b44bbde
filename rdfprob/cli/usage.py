"""The parser of the command line. A usage error takes three lines, and `--help` has the rest."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from rdfprob.cli.arguments import reasoning
from rdfprob.model.phrases import did_you_mean, nearest

_DATA = "[FILE...] [--store DIR]"
_COMMANDS = {
    "query": f"{_DATA} (-q TEXT | -f FILE | --goal BODY) [--bounds]",
    "explain": f"{_DATA} --triple 'S P O'",
    "check": _DATA,
    "load": "FILE... --store DIR",
    "models": _DATA,
    "materialize": f"{_DATA} [-o FILE]",
    "align": "MAPPINGS... [--ontology FILE]... [-o FILE]",
    "serve": f"{_DATA} [--port N]",
}
_STATUSES = "exit status: 0 done, 1 inconsistent, 2 bad input or usage, 3 unsupported, 4 a limit"


class _Version(argparse.Action):
    """Looks the version up only when it is asked for, since that is slow."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        from importlib.metadata import PackageNotFoundError, version

        try:
            print("rdfprob", version("rdfprob"))
        except PackageNotFoundError:
            print("rdfprob, not installed")
        parser.exit()


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        more = f"`{self.prog} --help` says more"
        self.exit(2, f"{self.prog}: error: {message}\n{self.format_usage()}{more}\n")

    @property
    def flags(self) -> list[str]:
        return list(self._option_string_actions)


def parsers() -> tuple[_Parser, dict[str, _Parser]]:
    """That of `rdfprob`, and that of each command."""
    main = _Parser(
        "rdfprob",
        usage=f"%(prog)s {{{','.join(_COMMANDS)}}} ...",
        description="Tight probability bounds from SPARQL.",
        epilog=_STATUSES,
    )
    main.add_argument(
        "--version", action=_Version, nargs=0, default=argparse.SUPPRESS, help="show the version"
    )
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND", prog="rdfprob")
    for name, usage in _COMMANDS.items():
        module = import_module(f"rdfprob.cli.arguments.{name}")
        command = commands.add_parser(
            name, usage=f"%(prog)s {usage}", help=module.SUMMARY, description=module.SUMMARY
        )
        module.declare(command)
        reasoning.declare(command)
    return main, dict(commands.choices)


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    words = list(sys.argv[1:] if argv is None else argv)
    main, commands = parsers()
    if words and words[0] not in commands and (slip := _misplaced(words)):
        main.error(slip)
    arguments, more = main.parse_known_args(words)
    parser = commands[arguments.command]
    # argparse takes positional arguments in one run only.
    for word in more:
        if word.startswith("-") and word != "-":
            flag = word.partition("=")[0]
            parser.error(f"there is no flag {flag}{_way_out(flag, parser, commands)}")
    arguments.files += map(Path, more)
    for name, value in vars(arguments).items():
        for text in value if isinstance(value, list) else [value]:
            # Python keeps the bytes that it cannot decode as surrogates.
            if isinstance(text, str) and re.search("[\ud800-\udfff]", text):
                parser.error(f"the text after --{name.replace('_', '-')} is not UTF-8")
    if slip := _unquoted(arguments):
        parser.error(slip)
    return arguments


def _misplaced(words: list[str]) -> str | None:
    """What is wrong with a line that does not start with a command."""
    first = words[0]
    if any(first == "-h" or x.startswith(first) for x in ("--help", "--version", "--")):
        return None
    if later := next((x for x in words if x in _COMMANDS), None):
        way = f"{later} --help" if first == "help" else f"{later} {first} ..."
        return f"the command comes first, as in: rdfprob {way}"
    if first.startswith("-") or os.path.exists(first):
        return f"a command comes first, as in: rdfprob query {first} ..."
    return f"there is no command {first}{did_you_mean(nearest(first, _COMMANDS, 0.7))}"


def _way_out(flag: str, parser: _Parser, commands: dict[str, _Parser]) -> str:
    if others := [name for name, x in commands.items() if flag in x.flags]:
        return f" here; it goes with {', '.join(others)}"
    return did_you_mean(nearest(flag, parser.flags))


def _unquoted(arguments: argparse.Namespace) -> str | None:
    """Without quotes, the rest of a triple or a query is taken for files."""
    given = vars(arguments)
    stray = next((x for x in arguments.files if str(x) != "-" and not os.path.exists(x)), None)
    if stray is None or not re.match(r"(a|WHERE)$|[?*{<]|\w*:(?![\\/])", str(stray), re.I):
        return None
    for name in ("triple", "given", "query", "goal"):
        texts = given.get(name) or []
        if any(len(x.split()) == 1 for x in ([texts] if isinstance(texts, str) else texts)):
            return f"{stray} is not a file; put all the text after --{name} in quotes"
    return None
