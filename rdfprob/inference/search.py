"""Satisfiability and optimisation over a circuit, with clingo's solver."""

from collections.abc import Iterable, Sequence

import clingo

from rdfprob.inference import clingo_runs
from rdfprob.inference.circuit import TRUE, Circuit
from rdfprob.model.budget import Budget


class Search:
    """Assignments to the variables below `literals` that satisfy `constraints`."""

    def __init__(
        self, circuit: Circuit, constraints: Sequence[int], literals: Iterable[int] = ()
    ) -> None:
        self._control = clingo.Control(["--warn=none", "--opt-strategy=usc,oll,disjoint,stratify"])
        nodes = circuit.cone([*constraints, *literals])
        self.variables = [node for node in nodes if not circuit.inputs[node]]
        with self._control.backend() as backend:
            self._atoms = {node: backend.add_atom() for node in (TRUE, *nodes)}
            backend.add_rule([self._atoms[TRUE]])
            for node in nodes:
                body = self._translate(circuit.inputs[node])
                backend.add_rule([self._atoms[node]], body, choice=not body)
            for literal in constraints:
                backend.add_rule([], self._translate([-literal]))
        self._core: list[int] = []

    def _translate(self, literals: Iterable[int]) -> list[int]:
        return [self._atoms[x] if x > 0 else -self._atoms[-x] for x in literals]

    def forbid(self, literals: Sequence[int]) -> None:
        with self._control.backend() as backend:
            backend.add_rule([], self._translate(literals))

    def minimise(self, costs: Sequence[tuple[int, int]]) -> None:
        """Make `find` return an assignment whose true literals cost least."""
        literals = self._translate(literal for literal, _ in costs)
        with self._control.backend() as backend:
            backend.add_minimize(0, list(zip(literals, (cost for _, cost in costs), strict=True)))
        self._control.configuration.solve.models = 0  # type: ignore[union-attr]

    def find(
        self, budget: Budget, assumed: Sequence[int] = (), shown: Sequence[int] = ()
    ) -> list[int] | None:
        """The `shown` literals that hold in one assignment, or None if there is none."""
        found: list[list[int]] = []
        pairs = list(zip(shown, self._translate(shown), strict=True))

        def note(model: clingo.Model) -> None:
            found[:] = [[literal for literal, atom in pairs if model.is_true(atom)]]

        atoms = self._translate(assumed)
        core = set(clingo_runs.run(self._control, note, budget, atoms))
        if not found:
            self._core = [x for x, atom in zip(assumed, atoms, strict=True) if atom in core]
        return found[0] if found else None

    def smallest_clash(self, assumed: Sequence[int], budget: Budget) -> list[int] | None:
        """A minimal subset of the literals that no assignment satisfies, or None."""
        if self.find(budget, assumed) is not None:
            return None
        needed: list[int] = []
        candidates = self._core
        while candidates:
            budget.spend(1000)
            tried = candidates.pop()
            if self.find(budget, needed + candidates) is None:
                core = set(self._core)
                candidates = [literal for literal in candidates if literal in core]
            else:
                needed.append(tried)
        return needed


def satisfiable(circuit: Circuit, literals: Sequence[int], budget: Budget) -> bool:
    if circuit.holds_in_a_sample(literals):
        return True
    return -TRUE not in literals and Search(circuit, literals).find(budget) is not None
