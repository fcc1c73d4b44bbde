"""One spelling for each literal value in prob:possible.

To the reasoner 30 and 30.0 are one literal, but a join compares terms. So a value is spelt as it
is in what the query joins it with, provided that this has one spelling for it.
"""

from collections.abc import Iterable
from typing import Any

from pyoxigraph import Literal

from rdfprob.model.values import canonical


class Spellings:
    def __init__(self, nearby: Iterable[tuple[Literal, Literal]] = ()) -> None:
        """`nearby` pairs each literal as a store would hold it with its spelling in the host."""
        self._chosen: dict[Literal, Literal] = {}
        for stored, spelling in nearby:
            value = canonical(stored)
            if self._chosen.setdefault(value, spelling) != spelling:
                self._chosen[value] = value

    def __call__(self, term: Any) -> Any:
        if not isinstance(term, Literal):
            return term
        value = canonical(term)
        return self._chosen.get(value, value)
