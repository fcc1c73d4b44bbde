"""The arguments of `rdfprob explain`."""

from argparse import ArgumentParser

from rdfprob.cli.arguments import files

SUMMARY = "show the most probable reasons for a triple, and what moves its probability"


def declare(parser: ArgumentParser) -> None:
    files.declare(parser)
    parser.add_argument("--triple", required=True, metavar="'S P O'", help="an assertion or axiom")
    parser.add_argument("--given", action="append", metavar="'S P O'", help="evidence; repeatable")
    parser.add_argument(
        "--limit", type=int, default=3, metavar="N", help="at most N reasons (default 3)"
    )
    parser.add_argument("--format", choices=("text", "json", "dot", "svg"), default="text")
