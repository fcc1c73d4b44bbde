"""The arguments of `rdfprob serve`."""

from argparse import ArgumentParser
from pathlib import Path

from rdfprob.cli.arguments import files
from rdfprob.server.settings import Settings

SUMMARY = "serve a SPARQL endpoint and a query page"


def declare(parser: ArgumentParser) -> None:
    files.declare(parser)
    add = parser.add_argument_group("access").add_argument
    add("--host", default="127.0.0.1", help="the address to listen on (default %(default)s)")
    add("--port", type=int, default=8000, metavar="N", help="0 takes a free one (default 8000)")
    add("--allow-update", action="store_true", help="accept SPARQL updates")
    add("--token-file", type=Path, metavar="FILE", help="a token for updates; or $RDFPROB_TOKEN")
    for flag, unit, meaning in (
        ("cors", "ORIGIN", "a site whose pages may use the endpoint, or *"),
        ("allow-host", "NAME", "a name by which clients reach this machine, or *"),
    ):
        add(f"--{flag}", action="append", default=[], metavar=unit, help=meaning)
    add = parser.add_argument_group("limits of the server").add_argument
    for flag, kind, unit, meaning in (
        ("workers", int, "N", "processes that run requests"),
        ("request-timeout", float, "SECONDS", "time for one request"),
        ("worker-memory", float, "MB", "memory for one worker"),
        ("max-body", float, "MB", "size of a request's body"),
        ("max-response", float, "MB", "size of a result"),
        ("max-waiting", int, "N", "requests that wait for a worker"),
    ):
        default = getattr(Settings, flag.replace("-", "_"))
        text = f"{meaning} (default {default})"
        add(f"--{flag}", type=kind, default=default, metavar=unit, help=text)
