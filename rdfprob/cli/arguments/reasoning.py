"""The flags that set a reasoner's options."""

import argparse

from rdfprob.model.limits import flag
from rdfprob.model.options import WORDS, Options

_LIMITS = (
    ("timeout", float, "SECONDS", "search time for one bound"),
    ("epsilon", float, "E", "stop when the errors at both ends sum to at most this"),
    ("memory_limit", float, "MB", "memory for one search"),
    ("process_memory_limit", float, "MB", "memory of the whole process"),
    ("ground_limit", int, "N", "facts and ground rules of one grounding"),
    ("growth_limit", int, "N", "instances of a recursive rule that makes new terms"),
    ("nesting_limit", int, "N", "depth of class expressions, formulas, rule terms and events"),
    ("triple_term_limit", int, "N", "depth of triple terms"),
    ("query_limit", int, "N", "operators, brackets and patterns of a query, plus its depth"),
    ("rule_text_limit", int, "N", "characters of one rule text"),
    ("range_limit", int, "N", "members of a range A..B in a rule"),
    ("digit_limit", int, "N", "digits of a number that a rule computes"),
    ("aggregate_limit", int, "N", "values that an aggregate can assign"),
    ("successor_limit", int, "N", "successors that a cardinality counts"),
    ("case_limit", int, "N", "cases in the translation of one axiom to rules"),
    ("answer_set_limit", int, "N", "answer sets that are listed for one total choice"),
)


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
    add = parser.add_argument_group("limits", argument_default=argparse.SUPPRESS).add_argument
    for option, kind, unit, meaning in _LIMITS:
        default = getattr(Options, option)
        shown = "90%% of what there is" if default is None else default
        add(flag(option), type=kind, metavar=unit, help=f"{meaning} (default {shown})")
