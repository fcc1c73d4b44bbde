"""The arguments of `rdfprob align`."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

SUMMARY = "merge and repair ontology mappings in the Alignment format or SSSOM"


def _share(text: str) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if not name:
        raise ArgumentTypeError(f"{text!r} is not NAME=P")
    return name, value


def _limit(text: str) -> int | None:
    if text != "all" and not text.isdecimal():
        raise ArgumentTypeError(f"{text!r} is neither a whole number nor all")
    return None if text == "all" else int(text)


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="MAPPINGS", help="one file for each matcher")
    add(
        "--ontology",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="condition on its coherence",
    )
    add(
        "--trust",
        action="append",
        default=[],
        type=_share,
        metavar="NAME=P",
        help="a matcher's share of trust",
    )
    add("--max-confidence", default="1", metavar="P", help="cap each row's confidence")
    add("--one-to-one", action="store_true", help="an entity has one equivalent in a namespace")
    add("--skip-bad-rows", action="store_true", help="leave malformed rows out, and count them")
    add("--encoding", metavar="NAME", help="of text that is not UTF-8 and marks none")
    add("-o", "--output", type=Path, metavar="FILE", help="its suffix tells the format")
    add(
        "--format",
        choices=("turtle", "repaired", "sssom", "alignment", "csv"),
        help="turtle and csv have all mappings; the others the most probable coherent alignment",
    )
    add(
        "--conflicts",
        default=10,
        type=_limit,
        metavar="N|all",
        help="how many to explain (default 10)",
    )
