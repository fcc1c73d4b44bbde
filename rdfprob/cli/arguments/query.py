"""The arguments of `rdfprob query`."""

from argparse import ArgumentParser
from pathlib import Path

from rdfprob.cli.arguments import files

SUMMARY = "run a SPARQL query, or list the instances of a rule body"


def declare(parser: ArgumentParser) -> None:
    files.declare(parser)
    text = parser.add_mutually_exclusive_group()
    text.add_argument("-q", "--query", metavar="TEXT", help="the query; by default standard input")
    text.add_argument("-f", "--file", type=Path, help="a file with the query")
    text.add_argument("--goal", metavar="BODY", help="a rule body with variables")
    parser.add_argument("--given", action="append", metavar="'S P O'", help="evidence for --goal")
    parser.add_argument(
        "--format",
        choices=("table", "csv", "tsv", "json", "xml"),
        help="default: table on a terminal, else tsv",
    )
