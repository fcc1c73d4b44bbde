"""The arguments of `rdfprob check`."""

from argparse import ArgumentParser

from rdfprob.cli.arguments import files

SUMMARY = "validate the annotations, and explain an inconsistency"


def declare(parser: ArgumentParser) -> None:
    files.declare(parser)
    parser.add_argument(
        "--z-partition", action="store_true", help="list the conditionals by how specific they are"
    )
