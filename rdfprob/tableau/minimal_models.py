"""Learns clauses about named atoms until all their minimal models are models of the theory.

This asks the tableau about whole models, so nominals and equality cost it nothing extra. Its work
grows with the number of minimal models, and of maximal sets of switches that have each.
"""

from collections.abc import Callable, Collection, Iterator, Sequence

from rdfprob.inference.cdcl import Cdcl
from rdfprob.model.budget import Budget
from rdfprob.tableau.search import Tableau


class MinimalModels:
    def __init__(
        self,
        tableau: Tableau,
        is_shown: Callable[[int], bool],
        free: Collection[int],
        budget: Budget,
    ) -> None:
        """The `free` atoms may be true for outside reasons, and so are not minimised."""
        self._tableau = tableau
        self._is_shown = is_shown
        self._free = free
        self._budget = budget
        self._atoms = dict.fromkeys(free)
        self.models: dict[frozenset[int], None] = {}

    def _clash(self, switches: Sequence[int], true: Collection[int]) -> list[int] | None:
        """Why no model has these switches on and just these atoms."""
        tableau = self._tableau
        while True:
            assumed = [*switches, *(x if x in true else -x for x in self._atoms)]
            if not tableau.solve(assumed, self._budget):
                return tableau.minimal_core(self._budget)
            made = (x for x in tableau.solver.trail if x > 0 and x not in self._atoms)
            new = dict.fromkeys(filter(self._is_shown, made))
            if not new:
                return None
            self._atoms |= new

    def clauses(self, switches: Sequence[int]) -> Iterator[list[int]]:
        # For a switch its variable means off, so it proposes many switches and few atoms.
        proposer, flipped = Cdcl(), set(switches)

        def require(clause: Sequence[int]) -> None:
            literals = [-x if abs(x) in flipped else x for x in clause]
            proposer.add([-x for x in literals if x < 0], [x for x in literals if x > 0])

        while proposer.solve((), self._budget):
            true = frozenset(x for x in self._atoms if x in proposer.true)
            core = self._clash([x for x in switches if x not in proposer.true], true)
            if core is not None:
                require([-x for x in core])
                yield [-x for x in core]
                continue
            self.models[true] = None
            off = [x for x in switches if x in proposer.true]
            require([*off, *(x for x in self._free if x not in true), *(-x for x in true)])

    def clashes(self, switches: Sequence[int]) -> Iterator[list[int]]:
        """For each model that `clauses` found, clauses against the switches that it cannot bear."""
        for true in self.models:
            proposer = Cdcl()
            while proposer.solve((), self._budget):
                core = self._clash([x for x in switches if x not in proposer.true], true)
                if core is None:
                    proposer.add([x for x in switches if x in proposer.true], ())
                else:
                    proposer.add((), [x for x in switches if x in core])
                    yield [-x for x in core]
