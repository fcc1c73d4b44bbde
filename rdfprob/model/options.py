"""The options of a reasoner. Each is a keyword in Python and a flag on the command line."""

import math
from dataclasses import dataclass, fields
from typing import Any, TypedDict

from rdfprob.model.budget import Budget
from rdfprob.model.errors import InputError
from rdfprob.model.limits import Limits
from rdfprob.model.phrases import nearest

WORDS = {
    "on_conflict": ("error", "condition"),
    "reading": ("closed", "open"),
    "dl_atoms": ("strong", "weak"),
}


@dataclass(frozen=True)
class Tuning:
    """Switches for tests, which compare each fast path with the plain one."""

    closed_forms: bool = True
    diagrams: bool = True
    sweeps: bool = True
    automaton_from: float = 200  # variables
    tables: bool = True
    outcome_search: bool = True
    levels_from: float = 7  # unknowns in a linear cycle
    at_once: float = 1_500_000  # the work up to which tables and levels wait for no other method
    rewriting: bool = True
    unfolding: bool = True
    ground_rules: bool = True
    skip_idle_checks: bool = True
    horn_route: bool = True
    whole_only: bool = False
    shifts: bool = True
    listed_models: bool = True
    plain_annotations: bool = True
    direct: bool = True
    updates_in_place: bool = True
    most_causes: int = 256
    most_cases: int = 500  # hitting sets tried for one class's superclasses, before events are
    first_turn: int = 2_000_000
    owlrl_cost: int = 3000
    small_slice: float = 4000  # facts and ground rules; 0 grounds on demand for ever
    first_beam: int = 64
    first_steps: int = 20_000
    first_neighbourhood: int = 4
    pause_from: float = 10_000  # wires, above which the neighbourhood comes before the first sweep
    work: float = math.inf


# Read when a search starts, so that tests can replace it.
TUNING = Tuning()


class Keywords(TypedDict, total=False):
    """The options as Python callers pass them."""

    on_conflict: str | None
    unique_names: bool | None
    reading: str | None
    coherent: bool | None
    dl_atoms: str | None
    probability_property: object  # an IRI, or several
    union_default_graph: bool
    exact: bool
    timeout: float | None
    epsilon: float
    memory_limit: float
    growth_limit: int
    nesting_limit: int
    triple_term_limit: int
    query_limit: int
    rule_text_limit: int
    ground_limit: int
    range_limit: int
    digit_limit: int
    aggregate_limit: int
    successor_limit: int
    case_limit: int
    answer_set_limit: int
    process_memory_limit: float | None


@dataclass(frozen=True)
class Options(Limits):
    """A setting that is None comes from `prob:Settings`, or else has its default."""

    on_conflict: str | None = None
    unique_names: bool | None = None
    reading: str | None = None
    coherent: bool | None = None
    dl_atoms: str | None = None
    probability_property: tuple[str, ...] = ()
    union_default_graph: bool = False
    exact: bool = False
    timeout: float = 30
    epsilon: float = 0
    memory_limit: float = 4096
    growth_limit: int = 200_000

    def __post_init__(self) -> None:
        for name, words in WORDS.items():
            if getattr(self, name) not in (None, *words):
                raise InputError(f"{name} is {' or '.join(words)}, not {getattr(self, name)!r}")
        for name in ("unique_names", "coherent", "union_default_graph", "exact"):
            if not isinstance(getattr(self, name), bool | None):
                raise InputError(f"{name} is True or False, not {getattr(self, name)!r}")
        counts = [x.name for x in fields(Limits) if x.type is int]
        for name in counts:
            if type(value := getattr(self, name)) is not int or value < 1:
                raise InputError(f"{name} is a whole number above 0, not {value!r}")
        optional = () if self.process_memory_limit is None else ("process_memory_limit",)
        for name in ("timeout", "epsilon", "memory_limit", "growth_limit", *optional):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, int | float) or not value >= 0:
                raise InputError(f"{name} is a number that is not negative, not {value!r}")

    @classmethod
    def from_keywords(cls, keywords: Keywords) -> "Options":
        given: dict[str, Any] = dict(keywords)
        known = list(Keywords.__annotations__)
        for name in given.keys() - known:
            meant = nearest(name, known, 0.6)
            way = f"did you mean {meant!r}?" if meant else f"the options are {', '.join(known)}"
            raise TypeError(f"there is no option {name!r}; {way}")
        own = given.get("probability_property") or ()
        some = own if isinstance(own, list | tuple | set | frozenset) else [own]
        given["probability_property"] = tuple(str(iri).strip("<>") for iri in some)
        if "timeout" in given and given["timeout"] is None:
            given["timeout"] = math.inf
        return cls(**given)

    def budget(self) -> Budget:
        """A fresh allowance for one search."""
        return Budget(self.timeout, self.memory_limit, TUNING.work)
