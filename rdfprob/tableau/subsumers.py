"""The superclasses that a class can have, whatever the named individuals are like."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from pyoxigraph import Literal

from rdfprob.model import terms
from rdfprob.model.axioms import signature
from rdfprob.model.budget import Budget
from rdfprob.model.terms import Atom, Predicate, Unnamed
from rdfprob.ontology.primitives import Guarded
from rdfprob.tableau.data import Values, bits
from rdfprob.tableau.graph import Sink, nodes_of
from rdfprob.tableau.search import Tableau
from rdfprob.tableau.theory import Sorts, Theory

_MEMBER = Unnamed("member")
Switches = frozenset[Atom]


class Subsumers:
    """Of axioms that are all in force, but for those whose switches are `off`."""

    def __init__(self, axioms: Sequence[Guarded], unique_names: bool, holds_values: Sorts) -> None:
        self._theory = Theory(axioms, holds_values)
        self._unique_names = unique_names
        literals = {x for x in signature(tuple(x.axiom for x in axioms)) if isinstance(x, Literal)}
        self._values = Values(self._theory, literals, 0)
        self._switches = {variable: atom for atom, variable in self._theory.switches.items()}
        # A model in one case need be none in another. Only one tableau remembers its models.
        self._known: dict[Switches, set[object]] = defaultdict(set)

    @cached_property
    def _free(self) -> Tableau:
        tableau = Tableau(self._theory, self._values, self._unique_names)
        tableau.graph.add_assertions()
        tableau.remembers = not self._theory.has_nominals
        return tableau

    @cached_property
    def _isolated(self) -> Tableau:
        """Its models have no nominal in them, so they fit beside any other model."""

        def is_about_a_name(variable: int) -> bool:
            fact = tableau.graph.facts.get(variable)
            return fact is not None and any(node.is_named for node in nodes_of(fact))

        def intercept(sink: Sink) -> Sink:
            def add(body: Sequence[int], heads: Sequence[int]) -> None:
                if body:
                    sink(body, [head for head in heads if not is_about_a_name(head)])

            return add

        tableau = Tableau(self._theory, self._values, self._unique_names, intercept)
        tableau.remembers = True
        return tableau if self._theory.has_nominals else self._free

    def _model(
        self, tableau: Tableau, inside: Predicate, outside: Predicate, off: Switches, budget: Budget
    ) -> set[Predicate] | None:
        """The classes of an element that is in the one class and not in the other."""
        theory, graph = self._theory, tableau.graph
        root = graph.root(_MEMBER)
        assumed = [variable for variable, atom in self._switches.items() if atom not in off]
        assumed += [graph.exists(root), graph.member(root, theory.named(inside))]
        if outside != terms.NOTHING:
            assumed.append(-graph.member(root, theory.named(outside)))
        if tableau.remembers:
            tableau.known = self._known[off]
        if not tableau.solve(assumed, budget):
            return None
        return {theory.classes[x] for x in bits(tableau.label(root)) if x in theory.classes}

    def candidates(
        self, smaller: Predicate, off: Switches, budget: Budget
    ) -> set[Predicate] | None:
        """Any world can hold a member of the class that is outside any one other class.

        None if every member leads to a nominal, or there is none.
        """
        found = self._model(self._isolated, smaller, terms.NOTHING, off, budget)
        for larger in sorted(found or (), key=str):
            if found and larger in found:
                found &= self._model(self._isolated, smaller, larger, off, budget) or found
        return found

    def likely(self, smaller: Predicate, off: Switches, budget: Budget) -> set[Predicate]:
        """Those that the axioms entail are among these, unless the class can have no member."""
        return self._model(self._free, smaller, terms.NOTHING, off, budget) or set()

    def proof(
        self, smaller: Predicate, larger: Predicate, off: Switches, budget: Budget
    ) -> Switches | None:
        """Switches that entail a subsumption, if all together do."""
        if self._model(self._free, smaller, larger, off, budget) is not None:
            return None
        return frozenset(self._switches[x] for x in self._free.solver.core if x in self._switches)
