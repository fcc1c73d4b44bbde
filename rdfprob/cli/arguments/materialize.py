"""The arguments of `rdfprob materialize`."""

from argparse import ArgumentParser
from pathlib import Path

from rdfprob.cli.arguments import files

SUMMARY = "write every possible assertion with its bounds"


def declare(parser: ArgumentParser) -> None:
    files.declare(parser)
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    add(
        "--format",
        choices=("ttl", "nt", "csv", "parquet"),
        help="default: by the ending of the output file, else ttl",
    )
    for flag, many in (("class", "classes"), ("property", "properties")):
        meaning = f"only this {flag}, and the others that are named"
        add(f"--{flag}", dest=f"only_{many}", action="append", metavar="IRI", help=meaning)
    cluster = parser.add_mutually_exclusive_group().add_argument
    cluster("--workers", type=int, metavar="N", help="start a local Dask cluster")
    cluster("--scheduler", metavar="ADDRESS", help="join a Dask cluster")
    add("--scratch", type=Path, metavar="DIR", help="a folder that all workers can read")
