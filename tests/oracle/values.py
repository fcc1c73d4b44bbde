"""Data values and data ranges.

Besides the ranges here, a range is a Datatype, or an And, Or, Complement or OneOf.
"""

import operator
from collections import defaultdict
from enum import Enum
from fractions import Fraction
from itertools import pairwise

from oracle import syntax as s

FACETS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}


class Boolean(Enum):
    """Python's own would equal 0 and 1."""

    FALSE = "false"
    TRUE = "true"


@s.value
class Restricted:
    """A numeric datatype with facets, which are pairs of a key of FACETS and an integer."""

    datatype: s.Datatype
    facets: tuple


@s.value
class Exotic:
    """A value, such as a date, that is no number, string or boolean."""

    number: int


def _is_number(value):
    return isinstance(value, int | Fraction)


def contains(data_range, value):
    """A class other than owl:Thing, which stands for "any", holds no value."""
    match data_range:
        case "rdfs:Literal" | s.THING:
            return True
        case "xsd:string":
            return isinstance(value, str)
        case "xsd:boolean":
            return isinstance(value, Boolean)
        case "xsd:decimal":
            return _is_number(value)
        case "xsd:integer":
            return _is_number(value) and value == int(value)
        case "xsd:nonNegativeInteger":
            return contains("xsd:integer", value) and value >= 0
        case str() if not isinstance(data_range, s.Datatype):
            return False
        case Restricted(datatype, facets):
            return contains(datatype, value) and all(FACETS[f](value, n) for f, n in facets)
        case s.OneOf(operands):
            return value in operands
        case s.And(operands):
            return all(contains(x, value) for x in operands)
        case s.Or(operands):
            return any(contains(x, value) for x in operands)
        case s.Complement(operand):
            return not contains(operand, value)
    raise TypeError(f"not a data range: {data_range!r}")


def mentioned(item):
    """The literals that stand for a value. A cardinality or the bound of a facet does not."""
    terms = []
    for part in s.parts(item):
        match part:
            case s.Atom(_, args) | s.OneOf(args):
                terms += args
            case s.HasValue(_, value):
                terms.append(value)
            case s.Comparison(_, left, right):
                terms += (left, right)
    literals = (x for x in terms if type(x) is str or isinstance(x, int | Fraction | Boolean))
    return tuple(sorted(set(literals), key=repr))


def representatives(ranges, known, copies):
    """Values outside `known`: of each kind that the ranges tell apart, `copies` or all there are.

    Every value that a range enumerates must be known.
    """
    marks = [0, *(int(x) for x in known if _is_number(x))]
    marks += [n for x in s.find(Restricted, tuple(ranges)) for _, n in x.facets]
    integers = range(min(marks) - copies - 1, max(marks) + copies + 2)
    spare = range(1, copies + len(known) + 1)
    candidates = [*integers, *Boolean, *map(Exotic, spare), *(f"text {i}" for i in spare)]
    gaps = pairwise(range(min(marks) - 1, max(marks) + 2))
    candidates += [low + Fraction(1, i + 1) for low, _ in gaps for i in spare]
    kinds = defaultdict(list)
    for value in candidates:
        if value not in known:
            kinds[tuple(contains(x, value) for x in ranges)].append(value)
    return [value for kind in kinds.values() for value in kind[:copies]]
