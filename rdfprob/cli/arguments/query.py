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
    parser.add_argument(
        "--bounds", action="store_true", help="add the bounds of each answer of a SELECT or ASK"
    )
    parser.add_argument(
        "--given", action="append", metavar="'S P O'", help="evidence for --bounds or --goal"
    )
    parser.add_argument(
        "--top", type=int, metavar="K", help="only the K answers with the highest lower bounds"
    )
    parser.add_argument(
        "--min", type=float, metavar="P", help="only answers whose lower bound is at least P"
    )
    parser.add_argument(
        "--format",
        choices=("table", "csv", "tsv", "json", "xml", "sheet"),
        help="default: table on a terminal, else tsv; sheet is CSV for spreadsheets",
    )
