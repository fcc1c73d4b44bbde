"""The flags that set a reasoner's options."""

import argparse

from rdfprob.model.options import WORDS, Options


def declare(parser: argparse.ArgumentParser) -> None:
    add, switch = (
        parser.add_argument_group("reasoning", argument_default=argparse.SUPPRESS).add_argument,
        argparse.BooleanOptionalAction,
    )
    add("--on-conflict", choices=WORDS["on_conflict"], help="for total choices without a world")
    add("--unique-names", action=switch, help="different names are different individuals")
    add("--reading", choices=WORDS["reading"], help="whether answer sets are minimal")
    add("--coherent", action=switch, help="every satisfiable class has a member")
    add("--dl-atoms", choices=WORDS["dl_atoms"], help="the kind of answer sets for dl-atoms")
    add("--probability-property", action="append", metavar="IRI", help="counts as prob:probability")
    add("--union-default-graph", action="store_true", help="plain patterns see all graphs")
    add("--stats", action="store_true", help="show each stage's time, sizes and routes on stderr")
    add("--exact", action="store_true", help="fail instead of giving an outer bound")
    for flag, kind, unit, meaning in (
        ("timeout", float, "SECONDS", "search time for one bound"),
        ("epsilon", float, "E", "stop when the errors at both ends sum to at most this"),
        ("memory-limit", float, "MB", "memory for one search"),
        ("growth-limit", int, "N", "instances of a recursive rule that makes new terms"),
    ):
        default = getattr(Options, flag.replace("-", "_"))
        add(f"--{flag}", type=kind, metavar=unit, help=f"{meaning} (default {default})")
