"""Solutions with their lineages, and the operators that need no expression."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from rdfprob.answers.algebra import Domains
from rdfprob.answers.expressions import Terms
from rdfprob.answers.lineage import Lineage
from rdfprob.inference.circuit import FALSE, TRUE
from rdfprob.model.errors import LimitError
from rdfprob.model.interruption import stop_if_cancelled

# About what a row takes, with its lineage.
_ROW_BYTES = 500


@dataclass(frozen=True)
class Relation:
    """Distinct rows, each with when it is a solution. None stands for unbound."""

    variables: tuple[str, ...]
    rows: dict[Terms, int]

    def picker(self, variables: Sequence[str]) -> Callable[[Terms], Terms]:
        """A function from a row to its terms for these variables, which it need not have."""
        places = [self.variables.index(x) if x in self.variables else None for x in variables]
        if None in places or not places:
            return lambda row: tuple([None if x is None else row[x] for x in places])
        first = self.variables.index(variables[0])
        return itemgetter(*places) if len(places) > 1 else itemgetter(slice(first, first + 1))

    def always_binds(self, variable: str) -> bool:
        place = self.variables.index(variable)
        return all(row[place] is not None for row in self.rows)

    def domains(self, variables: Collection[str]) -> Domains:
        """The values of those of the variables that every row binds."""
        columns = (x for x in enumerate(self.variables) if x[1] in variables)
        found = {name: frozenset(map(itemgetter(place), self.rows)) for place, name in columns}
        return {name: values for name, values in found.items() if None not in values}


UNIT = Relation((), {(): TRUE})


def merged_variables(left: Relation, right: Relation) -> tuple[str, ...]:
    return tuple(dict.fromkeys((*left.variables, *right.variables)))


def compatible(left: Relation, right: Relation) -> Iterator[tuple[Terms, Terms, Terms]]:
    """Each two rows that agree where both are bound, and their merge."""
    shared = [x for x in left.variables if x in right.variables]
    keys = [x for x in shared if left.always_binds(x) and right.always_binds(x)]
    loose = [(left.variables.index(x), right.variables.index(x)) for x in shared if x not in keys]
    rest = right.picker([x for x in right.variables if x not in shared])
    index, left_key, right_key = defaultdict(list), left.picker(keys), right.picker(keys)
    for row in right.rows:
        index[right_key(row)].append((row, rest(row)))
    for row in left.rows:
        if loose:
            stop_if_cancelled()
        for other, more in index.get(left_key(row), ()):
            filled = _filled(row, other, loose) if loose else row
            if filled is not None:
                yield row, other, filled + more


def _filled(row: Terms, other: Terms, places: list[tuple[int, int]]) -> Terms | None:
    terms = list(row)
    for mine, theirs in places:
        if terms[mine] is None:
            terms[mine] = other[theirs]
        elif other[theirs] is not None and other[theirs] != terms[mine]:
            return None
    return tuple(terms)


class Operators:
    def __init__(self, lineage: Lineage, megabytes: float) -> None:
        self._lineage = lineage
        self._most_rows = megabytes * 2**20 / _ROW_BYTES

    def watched(self, rows: Iterable[Any]) -> Iterator[Any]:
        for count, row in enumerate(rows, 1):
            if not count % 4096:
                stop_if_cancelled()
                if count > self._most_rows:
                    raise LimitError("the query has too many possible rows; raise memory_limit")
            yield row

    def collect(self, variables: tuple[str, ...], rows: Iterable[tuple[Terms, int]]) -> Relation:
        """A row that comes several times is a solution when any of its lineages holds."""
        found: dict[Terms, int] = {}
        several: dict[Terms, list[int]] = {}
        for row, literal in self.watched(rows):
            if literal != FALSE and (first := found.setdefault(row, literal)) != literal:
                several.setdefault(row, [first]).append(literal)
        for row, literals in self.watched(several.items()):
            found[row] = self._lineage.any_of(literals)
        return Relation(variables, found)

    def arranged(self, relation: Relation, variables: tuple[str, ...]) -> Relation:
        if variables == relation.variables:
            return relation
        pick = relation.picker(variables)
        return self.collect(variables, ((pick(row), x) for row, x in relation.rows.items()))

    def project(self, relation: Relation, needed: Collection[str]) -> Relation:
        return self.arranged(relation, tuple(x for x in relation.variables if x in needed))

    def join(self, left: Relation, right: Relation, needed: Collection[str]) -> Relation:
        if left is UNIT:
            return self.project(right, needed)
        merged = Relation(merged_variables(left, right), {})
        variables = tuple(x for x in merged.variables if x in needed)
        pick, both = merged.picker(variables), self._lineage.both
        rows = (
            (pick(row), both(left.rows[one], right.rows[other]))
            for one, other, row in compatible(left, right)
        )
        return self.collect(variables, rows)

    def union(self, parts: Sequence[Relation]) -> Relation:
        variables = tuple(dict.fromkeys(x for part in parts for x in part.variables))
        rows = (x for part in parts for x in self.arranged(part, variables).rows.items())
        return self.collect(variables, rows)

    def without(self, left: Relation, against: Iterable[tuple[Terms, int]]) -> Relation:
        """The rows, in the worlds where nothing that is held against them is true."""
        reasons, both = self.collect(left.variables, against).rows, self._lineage.both
        rows = ((row, both(x, -reasons.get(row, FALSE))) for row, x in left.rows.items())
        return self.collect(left.variables, rows)

    def minus(self, left: Relation, right: Relation) -> Relation:
        shared = [x for x in left.variables if x in right.variables]
        mine, theirs = left.picker(shared), right.picker(shared)
        against = (
            (row, right.rows[other])
            for row, other, _ in self.watched(compatible(left, right))
            if any(None not in pair for pair in zip(mine(row), theirs(other), strict=True))
        )
        return self.without(left, against) if shared else left
