"""Data ranges as sets of values: membership, emptiness and counting.

The datatypes and facets in a range cut the values into finitely many cells. Apart from the
literals that the range lists, a cell lies inside it or outside it, so one member decides.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice

from pyoxigraph import Literal

from rdfprob.model.axioms import And, Complement, Datatype, Expression, Facets, OneOf, Or
from rdfprob.model.datatypes import LITERAL, REAL, contains, family, includes
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.facets import IRRATIONAL, Facet, checked
from rdfprob.model.terms import NOTHING, PROB, THING, Predicate
from rdfprob.model.value_cells import MAX_LENGTH, Cell, cells

# Stands for every family that a range does not mention, since it treats them all alike.
_ELSEWHERE = PROB + "unnamedValue"


class ValueSet:
    def __init__(self, expression: Expression) -> None:
        self._expression = expression
        self._listed: set[Literal] = set()
        self._datatypes: dict[str, set[str]] = defaultdict(set)
        self._facets: dict[str, list[Facet]] = defaultdict(list)
        self._collect(expression)
        self._sample: list[Literal] = []
        self._is_complete = False

    def _collect(self, part: Expression) -> None:
        match part:
            case And(operands) | Or(operands):
                for operand in operands:
                    self._collect(operand)
            case Complement(operand):
                self._collect(operand)
            case OneOf(members):
                for member in members:
                    if not isinstance(member, Literal):
                        raise InputError(f"a data range lists {member}, which is no literal")
                    self._listed.add(member)
            case Facets():
                datatype, facets = checked(part)
                self._collect(Datatype(datatype))
                self._facets[family(datatype)] += facets
            case Datatype(iri):
                if not includes(iri, LITERAL):
                    self._datatypes[family(iri)].add(iri)
            case _ if part not in (THING, NOTHING):
                name = (
                    f"the class <{part.name}>" if isinstance(part, Predicate) else "a restriction"
                )
                raise InputError(f"{name} is not a data range")

    def __and__(self, other: "ValueSet") -> "ValueSet":
        parts = self._expression, other._expression
        return value_set(
            And(
                frozenset(
                    x for one in parts for x in (one.operands if isinstance(one, And) else [one])
                )
            )
        )

    def __contains__(self, literal: Literal) -> bool:
        """For a canonical literal, or one that `sample` made up."""
        return _holds(self._expression, literal, True, None)

    def sample(self, limit: int) -> list[Literal]:
        """`limit` distinct members, or all if there are fewer. A longer sample starts alike."""
        if limit > len(self._sample) and not self._is_complete:
            self._sample = list(islice(self._members(), limit))
            self._is_complete = len(self._sample) < limit
        return self._sample[:limit]

    def _cells(self) -> Iterator[Cell]:
        for name in [_ELSEWHERE, *sorted(self._datatypes)]:
            yield from cells(name, self._datatypes.get(name, ()), self._facets.get(name, ()))

    def _members(self) -> Iterator[Literal]:
        yield from (literal for literal in sorted(self._listed, key=str) if literal in self)
        if _is_enumerated(self._expression):
            return
        too_long = False
        for cell in self._cells():
            members = iter(cell.members)
            first = next(members, None)
            if first is not None and _holds(self._expression, first, False, cell.length):
                if cell.length is None:
                    yield from (x for x in chain([first], members) if x not in self._listed)
                else:
                    too_long = True
        if too_long:
            raise UnsupportedError(
                f"an xsd:length or xsd:minLength above {MAX_LENGTH} is not supported here"
            )


def _is_enumerated(part: Expression) -> bool:
    """Whether it plainly has no members but those that it lists."""
    if isinstance(part, And | Or):
        return (any if isinstance(part, And) else all)(map(_is_enumerated, part.operands))
    return isinstance(part, OneOf)


def _holds(part: Expression, literal: Literal, listed: bool, length: int | None) -> bool:
    """Without `listed`, the answer is that for the unlisted members of the literal's cell."""
    match part:
        case And(operands):
            return all(_holds(operand, literal, listed, length) for operand in operands)
        case Or(operands):
            return any(_holds(operand, literal, listed, length) for operand in operands)
        case Complement(operand):
            return not _holds(operand, literal, listed, length)
        case OneOf(members):
            return listed and literal in members
        case Datatype(iri):
            return _is_of(iri, literal)
        case Facets():
            datatype, facets = checked(part)
            return _is_of(datatype, literal) and all(x.admits(literal, length) for x in facets)
    return part == THING


def _is_of(datatype: str, literal: Literal) -> bool:
    if literal.datatype.value == IRRATIONAL:
        return includes(datatype, REAL)
    return contains(datatype, literal)


@lru_cache(maxsize=1 << 14)
def value_set(expression: Expression) -> ValueSet:
    """Raises InputError or UnsupportedError for a bad facet. A complement is within all values."""
    return ValueSet(expression)
