"""The arguments of `rdfprob load`."""

from argparse import ArgumentParser

from rdfprob.cli.arguments import files

SUMMARY = "add files to a store"


def declare(parser: ArgumentParser) -> None:
    files.declare(parser, required=True)
    parser.add_argument("--graph", metavar="IRI", help="the named graph to load into")
    parser.add_argument("--replace", action="store_true", help="empty that graph first")
    parser.add_argument(
        "--append", action="store_true", help="add a changed file to its earlier load"
    )
