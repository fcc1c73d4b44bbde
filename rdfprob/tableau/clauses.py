"""The forms that axioms take in the tableau.

A *concept* is a number: a named class, or a class that stands for an expression. A *guard* is the
variable of a switch.
"""

from typing import NamedTuple

# THING and VALUE say that a node stands for an individual, or for a data value.
NOTHING, THING, VALUE = -1, 0, 1
# 1 is the constant true.
FIRST_VARIABLE = 2

Guards = tuple[int, ...]


class Local(NamedTuple):
    body: tuple[int, ...]
    heads: tuple[int, ...]
    guards: Guards


class Flow(NamedTuple):
    """Each successor of a member of `source` is in `head`. None stands for any element."""

    source: int | None
    role: int
    head: int
    guards: Guards


class AtLeast(NamedTuple):
    count_: int
    role: int
    filler: int | None
    of_values: bool | None  # None if that depends on the role
    origin: str


class AtMost(NamedTuple):
    source: int | None
    count_: int
    role: int
    filler: int | None
    guards: Guards


class Key(NamedTuple):
    members: int
    roles: tuple[int, ...]
    guards: Guards
