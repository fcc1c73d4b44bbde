"""The arguments that name the data."""

from argparse import ArgumentParser
from pathlib import Path


def declare(parser: ArgumentParser, required: bool = False) -> None:
    parser.add_argument("files", nargs="+" if required else "*", type=Path, metavar="FILE")
    parser.add_argument(
        "--store", type=Path, metavar="DIR", required=required, help="a store's folder"
    )
