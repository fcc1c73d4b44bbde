"""Whether elements of some kinds can exist together, under certain axioms."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from pyoxigraph import Literal

from rdfprob.model.axioms import Axiom, Expression, signature
from rdfprob.model.budget import Budget
from rdfprob.model.terms import Atom, Name, Unnamed
from rdfprob.ontology.primitives import Asserted, Guarded, normal, primitives
from rdfprob.tableau.data import Values
from rdfprob.tableau.search import Tableau
from rdfprob.tableau.theory import Sorts, Theory


class Demand(NamedTuple):
    """An unnamed element may equal any other, and any individual."""

    who: Name | Unnamed
    expression: Expression
    truth: bool


class Prover:
    def __init__(
        self,
        statements: Iterable[Axiom | Atom],
        expressions: Iterable[Expression],
        unique_names: bool,
        show: Callable[[Axiom], str],
        holds_values: Sorts = lambda _: set(),
    ) -> None:
        """Demands may use the `expressions`, with either truth."""
        axioms: list[Guarded] = []
        for statement in statements:
            if isinstance(statement, Atom):
                axioms.append(Guarded(Asserted(statement), (), ""))
            else:
                origin = f"the axiom {show(statement)}"
                axioms += (Guarded(part, (), origin) for part in primitives(statement))
        self._normal = {
            (x, truth): normal(x, truth) for x in expressions for truth in (True, False)
        }
        theory = self._theory = Theory(axioms, holds_values, self._normal.values())
        self.has_nominals = theory.has_nominals
        names = set(signature((*(x.axiom for x in axioms), *self._normal.values())))
        literals = {name for name in names if isinstance(name, Literal)}
        values = Values(theory, literals, sum(isinstance(name, Name) for name in names) + 1)
        self._tableau = Tableau(theory, values, unique_names)
        self._variables: dict[Demand, int] = {}
        graph = self._tableau.graph
        graph.joins_paths = theory.needs_named_paths
        graph.add_assertions()
        if all(root.is_value for root in graph.roots.values()):
            graph.add((), (graph.exists(graph.root(Unnamed(self))),))

    def _variable(self, demand: Demand) -> int:
        if demand not in self._variables:
            graph = self._tableau.graph
            concept = self._theory.within(self._normal[demand.expression, demand.truth])
            self._variables[demand] = graph.variable()
            graph.put(graph.root(demand.who), concept, (self._variables[demand],))
        return self._variables[demand]

    def clash(self, demands: Sequence[Demand], budget: Budget) -> list[Demand] | None:
        """Some of the demands that no model meets, or None if one meets them all."""
        assumed = {self._variable(demand): demand for demand in demands}
        if self._tableau.solve(list(assumed), budget):
            return None
        core = set(self._tableau.solver.core)
        return [demand for variable, demand in assumed.items() if variable in core]
