"""Which part of a join to match next. It goes by shape, since derived triples have no counts."""

from collections.abc import Set
from typing import Any

from rdfprob.answers import algebra as a
from rdfprob.model.vocabulary import TYPE

# From the part that is likely to add the fewest rows.
_TABLE, _CHECK, _JOINED, _OTHER_TABLE, _LOOKUP, _CLASS, _SCAN, _ALL_PAIRS = range(8)


def cost(pattern: a.Pattern, known: Set[str]) -> float:
    """`known` are the variables whose values are restricted so far."""
    match pattern:
        case a.Values(variables):
            return _OTHER_TABLE if known and known.isdisjoint(variables) else _TABLE
        case a.Triple(subject, verb, target):
            found = _by_ends(subject, target, known)
            if pattern.is_trivial and found != _CHECK:
                return _ALL_PAIRS
            return (_CLASS if found == _LOOKUP and verb == TYPE else found) + isinstance(
                verb, str
            ) / 4
        case a.Walk(subject, _, target):
            found = _by_ends(subject, target, known)
            return _ALL_PAIRS if found == _SCAN else found + 0.5
        case a.Union(parts):
            return max(cost(part, known) for part in parts)
        case a.Join(parts):
            return min((cost(part, known) for part in parts), default=_TABLE)
        case a.Project(inner, variables):
            return cost(inner, known & set(variables))
    return cost(pattern.operands[0], known) + 0.125


def _by_ends(subject: Any, target: Any, known: Set[str]) -> int:
    unknown = [end for end in (subject, target) if isinstance(end, str) and end not in known]
    if not unknown:
        return _CHECK
    if subject in known or target in known:
        return _JOINED
    return _LOOKUP if len(unknown) == 1 else _SCAN
