"""The arguments of `rdfprob models`."""

from argparse import ArgumentParser

from rdfprob.cli.arguments import files

SUMMARY = "list total choices with their answer sets, most probable first"


def declare(parser: ArgumentParser) -> None:
    files.declare(parser)
    parser.add_argument("--most-probable", action="store_true", help="only the first")
    parser.add_argument("--limit", type=int, metavar="N", help="list at most N (default 100)")
    parser.add_argument("--format", choices=("text", "json"), default="text")
