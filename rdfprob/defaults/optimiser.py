"""The searches that clingo does: heavy kinds where no diagram fits, and hitting sets."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar

import clingo

from rdfprob.defaults import shortcuts
from rdfprob.defaults.problem import TRUE, Clause, Kind, Row, holds
from rdfprob.inference import clingo_runs
from rdfprob.model.budget import Budget

T = TypeVar("T")

_ARGUMENTS = ["--warn=none", "--opt-strategy=usc,oll,disjoint,stratify"]
_CONFLICTS = 2000


def _last(control: clingo.Control, read: Callable[[clingo.Model], T], budget: Budget) -> T | None:
    """What the last model of a search says, which is the best one if it optimises."""
    found: list[T] = []

    def note(model: clingo.Model) -> None:
        found[:] = [read(model)]

    budget.spend(20_000)
    clingo_runs.run(control, note, budget)
    return found[0] if found else None


def cheapest_hitting_set(conflicts: Collection[Collection[Row]], budget: Budget) -> frozenset[Row]:
    """A row of each conflict, with the fewest of the highest level, then of the next, and so on."""
    if len(conflicts) < 2:
        return frozenset(min(rows, key=lambda row: (row.level, row)) for rows in conflicts)
    control = clingo.Control(_ARGUMENTS)
    with control.backend() as backend:
        atoms = {row: backend.add_atom() for row in sorted({x for c in conflicts for x in c})}
        backend.add_rule(list(atoms.values()), choice=True)
        for rows in conflicts:
            backend.add_rule([], [-atoms[row] for row in rows])
        for row, atom in atoms.items():
            backend.add_minimize(row.level, [(atom, 1)])
    found = _last(control, lambda m: frozenset(x for x in atoms if m.is_true(atoms[x])), budget)
    assert found is not None
    return found


class Optimiser:
    """Does the job of `Diagram` by search."""

    def __init__(
        self, clauses: Collection[Clause], pairs: Sequence[Clause], budget: Budget
    ) -> None:
        self._clauses = clauses
        self._outcomes = [(given, sign * then) for given, then in pairs for sign in (1, -1)]
        self._variables = sorted({abs(x) for some in (*clauses, *pairs) for x in some} | {TRUE})
        self._budget = budget

    def heavier(self, weights: Sequence[int], floor: int) -> Kind | None:
        """A kind whose outcomes weigh more than `floor`, or None if there is none."""
        terms = [(x, weight) for x, weight in zip(self._outcomes, weights, strict=True) if weight]
        # clingo's weights have 32 bits. Rounded ones find most kinds, but prove nothing.
        bits = min(shortcuts.CURRENT.weight_bits, 28 - len(terms).bit_length())
        shift = max([0, *(weight.bit_length() - bits for _, weight in terms)])

        def minimise(backend: clingo.Backend, atoms: list[tuple[int, int]]) -> None:
            backend.add_minimize(0, [(atom, -(weight >> shift)) for atom, weight in atoms])

        kind = self._search(terms, minimise, [f"--solve-limit={_CONFLICTS}"] * bool(shift))
        if kind is not None:
            met = (weight for (a, b), weight in terms if holds(a, kind) and holds(b, kind))
            if sum(met) > floor:
                return kind
        if not shift:
            return None
        return self._search(terms, lambda backend, x: _at_least(backend, x, floor + 1, bits), [])

    def _search(
        self,
        terms: Iterable[tuple[Clause, int]],
        state: Callable[[clingo.Backend, list[tuple[int, int]]], None],
        arguments: list[str],
    ) -> Kind | None:
        control = clingo.Control([*_ARGUMENTS, *arguments])
        with control.backend() as backend:
            atoms = {variable: backend.add_atom() for variable in self._variables}
            backend.add_rule(list(atoms.values()), choice=True)
            backend.add_rule([atoms[TRUE]])
            literals = atoms | {-variable: -atom for variable, atom in atoms.items()}
            for clause in self._clauses:
                backend.add_rule([], [-literals[x] for x in clause])
            weighted = []
            for outcome, weight in terms:
                weighted.append((backend.add_atom(), weight))
                backend.add_rule([weighted[-1][0]], [literals[x] for x in outcome])
            state(backend, weighted)
        return _last(
            control,
            lambda model: frozenset(x for x in atoms if x != TRUE and model.is_true(atoms[x])),
            self._budget,
        )


def _at_least(backend: clingo.Backend, terms: list[tuple[int, int]], bound: int, bits: int) -> None:
    """Demands that the true literals weigh at least `bound`, by long addition in base 2**bits."""
    bound -= sum(weight for _, weight in terms if weight < 0)
    terms = [(literal, weight) if weight > 0 else (-literal, -weight) for literal, weight in terms]
    if bound <= 0:
        return
    # With the complement of the bound added, the sum must overflow the last digit.
    digits = -(-max(bound, sum(weight for _, weight in terms)).bit_length() // bits)
    head_start, base = (1 << digits * bits) - bound, 1 << bits
    carry: list[tuple[int, int]] = []
    for shift in range(0, digits * bits, bits):
        column = carry + [(literal, (weight >> shift) % base) for literal, weight in terms]
        carry = [(backend.add_atom(), 1 << i) for i in range((len(terms) + 1).bit_length())]
        backend.add_rule([atom for atom, _ in carry], choice=True)
        # A carry may be too small but not too large, which is enough for an inequality.
        column += ((-atom, base * weight) for atom, weight in carry)
        needed = base * sum(weight for _, weight in carry) - (head_start >> shift) % base
        enough = backend.add_atom()
        backend.add_weight_rule([enough], needed, [x for x in column if x[1]])
        backend.add_rule([], [-enough])
    backend.add_rule([], [-atom for atom, _ in carry])
