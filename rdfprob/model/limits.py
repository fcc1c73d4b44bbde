"""The limits on the size of input, which hold for a context as a recording does."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields
from functools import cached_property

from rdfprob.model.errors import LimitError, Overflow


@dataclass(frozen=True, kw_only=True)
class Limits:
    nesting_limit: int = 100
    # About what Oxigraph can copy and print on a caller's stack of 8 MB.
    triple_term_limit: int = 10_000
    query_limit: int = 50_000
    rule_text_limit: int = 100_000_000
    ground_limit: int = 50_000_000
    range_limit: int = 1_000_000
    digit_limit: int = 10_000
    aggregate_limit: int = 100_000
    successor_limit: int = 20_000
    case_limit: int = 500
    answer_set_limit: int = 10_000
    process_memory_limit: float | None = None  # megabytes; None is most of what there is

    @cached_property
    def are_usual(self) -> bool:
        return all(getattr(self, x.name) == x.default for x in fields(Limits))

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """For this thread, and the threads that `run_interruptibly` starts for it."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


DEFAULTS = Limits()
_current = ContextVar("limits", default=DEFAULTS)


def current() -> Limits:
    return _current.get()


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def advice(*options: str) -> str:
    """How to get past a limit, in Python and on the command line."""
    return "raise " + " or ".join(f"{option} ({flag(option)})" for option in options)


def passed(option: str, subject: str, unit: str) -> LimitError:
    return LimitError(
        f"{subject} more than {getattr(current(), option):,} {unit}; {advice(option)}"
    )


def too_deep() -> str:
    return f"nested more than {current().nesting_limit} deep; {advice('nesting_limit')}"


def out_of_frames(subject: str) -> Overflow:
    """For a RecursionError. A higher `nesting_limit` brings a larger stack."""
    return Overflow(f"{subject} is nested too deeply; {advice('nesting_limit')}")


def deep_triple_term(place: object) -> LimitError:
    return LimitError(
        f"{place}: a triple term is nested more than {current().triple_term_limit:,} deep; "
        + advice("triple_term_limit")
    )
