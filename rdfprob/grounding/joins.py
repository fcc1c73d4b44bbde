"""A rule as a sequence of look-ups.

A row of a join is one tuple of terms: the rule's constants, the known arguments of its head, and
then the arguments of each body atom that has been looked up.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress
from operator import eq, itemgetter, ne
from typing import Any, NamedTuple

from pyoxigraph import Literal

from rdfprob.model import values
from rdfprob.model.datatypes import contains
from rdfprob.model.rules import Comparison, Rule, Test, terms_of
from rdfprob.model.terms import Atom, Predicate, Term, Variable

Terms = tuple[Any, ...]
# Which arguments of an atom are known.
Mask = tuple[bool, ...]
Picker = Callable[[Terms], Terms]
Check = tuple[Callable[..., bool], Picker]


class Step(NamedTuple):
    predicate: Predicate
    known: Mask
    key: Picker  # the known arguments, from the row so far
    checks: list[Check]  # on the longer row


class Join(NamedTuple):
    constants: Terms
    checks: list[Check]  # on the first row
    steps: list[Step]
    head: Picker


def picker(places: Sequence[int]) -> Picker:
    """Unlike `itemgetter`, it always gives a tuple."""
    if len(places) > 1:
        return itemgetter(*places)
    return itemgetter(slice(places[0], places[0] + 1) if places else slice(0))


def _test(literal: Test | Comparison) -> Callable[..., bool]:
    """What `RuleText` would have clingo decide. No term is unnamed here."""
    if isinstance(literal, Comparison):
        return partial(values.compare, literal.relation)
    datatype = literal.datatype
    tests: dict[str, Callable[..., bool]] = {
        "literal": lambda x: isinstance(x, Literal),
        "individual": lambda x: not isinstance(x, Literal),
        "named": lambda _: True,
        "unnamed": lambda _: False,
        "distinct": ne,
        "inside": lambda x: isinstance(x, Literal) and contains(datatype, x),
        "outside": lambda x: isinstance(x, Literal) and not contains(datatype, x),
    }
    return tests[literal.kind]


def plan(rule: Rule, known: Mask) -> Join:
    """For a rule that `Definitions` covers, and a call that knows some arguments of its head."""
    terms = terms_of((*rule.heads, *rule.body))
    constants = tuple(dict.fromkeys(x for x in terms if not isinstance(x, Variable)))
    places: dict[Term, int] = {term: place for place, term in enumerate(constants)}
    tests = [literal for literal in rule.body if isinstance(literal, Test | Comparison)]
    width = len(constants)

    def append(args: Sequence[Term], matched: Sequence[bool]) -> list[Check]:
        nonlocal width
        checks: list[Check] = []
        for arg, is_matched in zip(args, matched, strict=True):
            if places.setdefault(arg, width) != width and not is_matched:
                checks.append((eq, picker([places[arg], width])))
            width += 1
        for test in [test for test in tests if all(arg in places for arg in test.args)]:
            tests.remove(test)
            checks.append((_test(test), picker([places[arg] for arg in test.args])))
        return checks

    def narrowing(atom: Atom) -> tuple[bool, int, bool]:
        """A variable narrows more than a name does."""
        bound = [arg for arg in atom.args if arg in places]
        return len(bound) == len(atom.args), len({*bound}.difference(constants)), bool(bound)

    given = list(compress(rule.heads[0].args, known))
    first, steps = append(given, [False] * len(given)), []
    atoms = list(dict.fromkeys(literal for literal in rule.body if isinstance(literal, Atom)))
    while atoms:
        atom = max(atoms, key=narrowing)
        atoms.remove(atom)
        mask = tuple(arg in places for arg in atom.args)
        key = picker([places[arg] for arg in compress(atom.args, mask)])
        # An atom that is known in full adds nothing to the row.
        checks = [] if all(mask) else append(atom.args, mask)
        steps.append(Step(atom.predicate, mask, key, checks))
    return Join(constants, first, steps, picker([places[arg] for arg in rule.heads[0].args]))
