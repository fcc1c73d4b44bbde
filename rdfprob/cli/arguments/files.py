"""The arguments that name the data."""

from argparse import SUPPRESS, ArgumentParser
from pathlib import Path


def declare(parser: ArgumentParser, required: bool = False) -> None:
    parser.add_argument(
        "files",
        nargs="+" if required else "*",
        type=Path,
        metavar="FILE",
        help="RDF, OWL or a table; - is standard input",
    )
    parser.add_argument(
        "--store", type=Path, metavar="DIR", required=required, help="a store's folder"
    )
    add = parser.add_argument_group("reading files", argument_default=SUPPRESS).add_argument
    add("--base", metavar="IRI", help="for relative IRIs, and for the bare names of a table")
    add("--encoding", metavar="NAME", help="of text that is not UTF-8 and marks no encoding")
    add("--skip-bad-rows", action="store_true", help="leave out a table's bad rows, and count them")
    add("--columns", metavar="ROLES", help="such as subject,predicate,object,probability,skip")
    add("--literals", metavar="NAMES", help="the predicates whose objects are literals, or none")
    add("--scale", type=int, choices=(1, 100), help="the confidence of a certain row")
    add("--decimal-mark", choices=("point", "comma"), help="of the numbers among the objects")
    add("--duplicates", choices=("independent", "max"), help="for rows with the same triple")
