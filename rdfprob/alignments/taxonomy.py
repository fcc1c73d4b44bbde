"""The conflicts that inclusions and disjointness between named classes cause.

As in de Kleer's ATMS, each class gets the minimal sets of mappings that put it below each class
that is disjoint from another. Small sets go first, and a set that holds a conflict goes no further.
"""

from collections import defaultdict
from collections.abc import Container, Iterable

from rdfprob.alignments.conflicts import Conflicts
from rdfprob.model.axioms import And, Complement, Expression, Or, in_order
from rdfprob.model.budget import Budget
from rdfprob.model.terms import NOTHING, THING, Predicate
from rdfprob.ontology.primitives import Everywhere, Primitive

_STEP_WORK = 60
# The classes in its body, one or two, and the class in its head.
Clause = tuple[list[Predicate], Predicate]


def clauses(axiom: Primitive) -> tuple[list[Clause], bool]:
    """What an axiom says of the taxonomy, and whether that is all that it says."""
    if not isinstance(axiom, Everywhere):
        return [], False
    cases = in_order(x.operands) if isinstance(x := axiom.expression, Or) else [x]
    wide = next((x for x in cases if isinstance(x, And)), None)
    rest = [x for x in cases if x is not wide]
    found = [_clause([*rest, x]) for x in in_order(wide.operands)] if wide else [_clause(rest)]
    return [x for x in found if x], all(found) or axiom.expression == THING


def _clause(cases: list[Expression]) -> Clause | None:
    negated = (x.operand for x in cases if isinstance(x, Complement))
    body = [x for x in negated if isinstance(x, Predicate)]
    heads = [x for x in cases if isinstance(x, Predicate)]
    if body and len(body) + len(heads) == len(cases) <= 2:
        return body, heads[0] if heads else NOTHING
    return None


class Taxonomy:
    def __init__(self, axioms: Iterable[tuple[Primitive, int]], empty: Iterable[Predicate]) -> None:
        """Each axiom comes with its mapping, if any. The `empty` classes need no member."""
        self._below: dict[Predicate, list[tuple[Predicate, int]]] = defaultdict(list)
        self._apart: dict[Predicate, dict[Predicate, list[int]]] = defaultdict(dict)
        self._below[NOTHING] += ((x, 0) for x in empty)
        self._apart[NOTHING][NOTHING] = [0]
        for axiom, mapping in axioms:
            for body, head in clauses(axiom)[0]:
                if len(body) == 1:
                    self._below[head].append((body[0], mapping))
                else:
                    for first, second in (body, reversed(body)):
                        self._apart[first].setdefault(second, []).append(mapping)

    def search(self, needed: Container[Predicate], conflicts: Conflicts, budget: Budget) -> None:
        """Adds every conflict that empties a needed class."""
        labels: dict[Predicate, dict[Predicate, list[int]]] = defaultdict(dict)
        # By the number of mappings: conflicts, and the sets that put one class below another.
        clashes: dict[int, dict[int, Predicate]] = defaultdict(dict)
        steps: dict[int, list[tuple[Predicate, Predicate, int]]] = defaultdict(list)
        steps[0] = [(x, x, 0) for x in self._apart]
        while steps or clashes:
            size = min([*steps, *clashes])
            if size in clashes:
                for conflict, emptied in clashes.pop(size).items():
                    budget.spend(_STEP_WORK)
                    if not conflicts.occur_in(conflict):
                        conflicts.add(conflict, (emptied,))
                continue
            for smaller, top, mappings in steps.pop(size):
                known = labels[smaller].setdefault(top, [])
                budget.spend(_STEP_WORK + len(known))
                if any(x & mappings == x for x in known) or conflicts.occur_in(mappings):
                    continue
                known.append(mappings)
                if smaller in needed:
                    for conflict in self._clashes(labels[smaller], top, mappings):
                        budget.spend(_STEP_WORK // 4)
                        clashes[conflict.bit_count()].setdefault(conflict, smaller)
                for below, mapping in self._below.get(smaller, ()):
                    steps[(mappings | mapping).bit_count()].append((below, top, mappings | mapping))

    def _clashes(self, label: dict[Predicate, list[int]], top: Predicate, own: int) -> list[int]:
        if top == NOTHING:
            return [own]
        apart = self._apart[top]
        return [
            own | x | y
            for other in label
            if other in apart
            for x in label[other]
            for y in apart[other]
        ]
