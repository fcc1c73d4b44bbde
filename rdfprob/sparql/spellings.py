"""One spelling for each literal value in prob:possible.

To the reasoner 30 and 30.0 are one literal, but a join compares terms. So a value is spelt as it
is in what the query joins it with, provided that this has one spelling for it.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from pyoxigraph import Literal

from rdfprob.model.values import canonical

# Each literal as a store would hold it, with its spelling in the host.
Pairs = Iterable[tuple[Literal, Literal]]


class Spellings:
    def __init__(self, nearby: Pairs = (), joined: Pairs = ()) -> None:
        """`nearby` has all literals that the query reads, and `joined` those that share a variable
        with prob:possible. The latter is read only if the former has two spellings of a value.
        """
        self._chosen: dict[Literal, Literal] = {}
        doubtful = set()
        for stored, spelling in nearby:
            value = canonical(stored)
            if self._chosen.setdefault(value, spelling) != spelling:
                self._chosen[value] = value
                doubtful.add(value)
        found = defaultdict(set)
        for stored, spelling in joined if doubtful else ():
            if (value := canonical(stored)) in doubtful:
                found[value].add(spelling)
        self._chosen |= {value: next(iter(some)) for value, some in found.items() if len(some) == 1}
        # The values of which some joined spelling finds no partner.
        self.unmatched = {value for value, some in found.items() if len(some) > 1}

    def __call__(self, term: Any) -> Any:
        if not isinstance(term, Literal):
            return term
        value = canonical(term)
        return self._chosen.get(value, value)
