"""Switches for tests, which compare each fast path with the plain one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Shortcuts:
    told_clauses: bool = True  # start from the axioms' Boolean structure, and not from nothing
    focus: bool = True
    parts: bool = True
    little_data: bool = True  # hand the prover only the assertions that can matter
    few_assertions: int = 200  # up to which the prover checks that all the data has a model
    diagram_work: int = 300_000
    guess_from: int = 16  # the size of linear program from which floating point goes first
    weight_bits: int = 20  # what clingo is given of a weight at a time


# Read at each use, so that tests can replace it.
CURRENT = Shortcuts()
