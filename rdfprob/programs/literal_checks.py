"""Leaves out the checks on literals that no literal can reach.

Each `rdfs:range` brings a constraint that the property's values are no literals. To check it by
grounding would take in most of a large knowledge base, before its first answer.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

from pyoxigraph import NamedNode

from rdfprob.model.graphs import reachable
from rdfprob.model.rules import STATED, Rule, Test
from rdfprob.model.terms import SAME, THING, Atom, Predicate, Term, Unnamed, Variable
from rdfprob.ontology.signature import CONFLICT

# A predicate, and the place of one of its arguments.
Column = tuple[Predicate, int]
# Stands for any source of terms that is not followed here, such as arithmetic.
_UNKNOWN = CONFLICT.predicate, 0


def without_idle_checks(rules: list[Rule], has_literals: Callable[[Column], bool]) -> list[Rule]:
    """`has_literals` tells whether a column of the assertions has any."""
    checks = {
        place: _sources(term, rule)
        for place, rule in enumerate(rules)
        if rule.heads == (CONFLICT,) and (term := _checked(rule)) is not None
    }
    if not checks:
        return rules
    deriving: dict[Predicate, list[tuple[Atom, Rule]]] = defaultdict(list)
    for rule in rules:
        for head in rule.heads:
            deriving[head.predicate].append((head, rule))
    fed_by: dict[Column, list[Column]] = defaultdict(list)

    def below(column: Column) -> list[Column]:
        predicate, place = column
        if column == _UNKNOWN:
            return []
        if predicate in deriving:
            found = [x for head, by in deriving[predicate] for x in _sources(head.args[place], by)]
        elif predicate == THING:
            found = []
        else:
            named = predicate.name if predicate.kind == STATED else predicate
            assert isinstance(named, Predicate)
            plain = named.is_named and named != SAME and not has_literals((named, place))
            found = [] if plain else [_UNKNOWN]
        for source in found:
            fed_by[source].append(column)
        return found

    reachable((column for columns in checks.values() for column in columns), below)
    tainted = reachable([_UNKNOWN], fed_by.__getitem__).keys()
    idle = {place for place, columns in checks.items() if tainted.isdisjoint(columns)}
    return [rule for place, rule in enumerate(rules) if place not in idle]


def _checked(rule: Rule) -> Term | None:
    """A term that must be a literal for the rule to fire."""
    tests = (x for x in rule.body if isinstance(x, Test) and x.kind == "outside")
    return next((test.args[0] for test in tests), None)


def _sources(term: Term, rule: Rule) -> Sequence[Column]:
    """Columns of which at least one has a literal, wherever the term stands for one."""
    if isinstance(term, NamedNode | Unnamed):
        return ()
    atoms = (x for x in rule.body if isinstance(x, Atom) and isinstance(term, Variable))
    found = [(x.predicate, place) for x in atoms for place, arg in enumerate(x.args) if arg == term]
    return found or [_UNKNOWN]
