"""The tableau's answer to whether some classes can have members, under switched axioms.

A model also serves every other set of switches that has none from its *frontier*: those that were
off, and whose axioms speak of something in it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from operator import or_

from pyoxigraph import Literal

from rdfprob.alignments.conflicts import Goal, mask_of
from rdfprob.model.axioms import Role, signature
from rdfprob.model.budget import Budget
from rdfprob.model.terms import LOCAL, SAME, THING, Name, Predicate, Unnamed
from rdfprob.ontology.polarity import is_local, symbols
from rdfprob.ontology.primitives import Guarded, Primitive
from rdfprob.reading.knowledge import KnowledgeBase
from rdfprob.tableau.data import Values, bits
from rdfprob.tableau.graph import Edge, Member
from rdfprob.tableau.search import Tableau
from rdfprob.tableau.theory import Theory

_KEPT = 400


def switched(axiom: Primitive, switch: int | None, origin: str) -> Guarded:
    return Guarded(axiom, () if switch is None else (Predicate(LOCAL, switch, 0)(),), origin)


def switch_of(axiom: Guarded) -> int:
    """As a set of one, or of none."""
    return mask_of(x.predicate.name for x in axiom.guard)  # type: ignore[misc]


class _Looks:
    """A node of an earlier model blocks, for any goal, wherever that model still serves."""

    def __init__(self) -> None:
        self._frontiers: dict[object, list[int]] = defaultdict(list)
        self.start(0)

    def start(self, switches: int) -> None:
        self._switches = switches
        self._relied_on = 0
        self._new: list[object] = []

    def __contains__(self, look: object) -> bool:
        for frontier in reversed(self._frontiers.get(look, ())):
            if not frontier & self._switches:
                self._relied_on |= frontier
                return True
        return False

    def update(self, looks: Iterable[object]) -> None:
        self._new = list(looks)

    def finish(self, frontier: int) -> int:
        """From the frontier of the new nodes to that of the whole model."""
        frontier |= self._relied_on
        for look in self._new:
            self._frontiers[look].append(frontier)
        return frontier


class Models:
    """`solve` comes first. The other methods are about its outcome."""

    def __init__(self, axioms: Sequence[Guarded], knowledge: KnowledgeBase, most: int = 1) -> None:
        """A goal has at most `most` classes."""
        theory = self._theory = Theory(axioms, knowledge.holds_values)
        self.has_nominals = theory.has_nominals
        self._unique_names = bool(knowledge.options.unique_names)
        names = {x for x in signature(tuple(x.axiom for x in axioms)) if isinstance(x, Name)}
        literals = {name for name in names if isinstance(name, Literal)}
        self._values = Values(theory, literals, len(names) + (most if self.has_nominals else 1))
        self._variables = {x.predicate.name: variable for x, variable in theory.switches.items()}
        self._switches: dict[int, int] = {x: y for y, x in self._variables.items()}  # type: ignore[misc]
        self._speaking_of = _speaking_of(axioms)
        self._looks = _Looks()
        self.frontier = 0
        # A tableau keeps what it has learnt, but one for all goals would drag their nodes along.
        self._tableau_for = lru_cache(_KEPT)(self._new_tableau)

    def _new_tableau(self, goal: Goal) -> Tableau:
        tableau = Tableau(self._theory, self._values, self._unique_names)
        tableau.remembers, tableau.known = not self.has_nominals, self._looks
        graph = tableau.graph
        graph.joins_paths = self._theory.needs_named_paths
        graph.add_assertions()
        for place, wanted in enumerate(goal or [THING]):
            graph.put(graph.root(Unnamed(place)), self._theory.named(wanted), ())
        return tableau

    def solve(self, goal: Goal, switches: int, budget: Budget) -> bool:
        self._goal, self._tableau = goal, self._tableau_for(goal)
        budget.spend(20 * switches.bit_count())
        assumed = [self._variables[x] for x in bits(switches) if x in self._variables]
        self._looks.start(switches)
        if not self._tableau.solve(assumed, budget):
            return False
        touched = reduce(or_, (self._speaking_of.get(x, 0) for x in self._inhabited()))
        self.frontier = self._looks.finish(touched & ~switches)
        return True

    def core(self, budget: Budget) -> int:
        """Switches that leave no model, and all of which count."""
        goal, needed, left = self._goal, 0, self._core()
        while left:
            tried = 1 << (left.bit_length() - 1)
            left ^= tried
            if self.solve(goal, needed | left, budget):
                needed |= tried
            else:
                left &= self._core()
        return needed

    def _core(self) -> int:
        return mask_of(self._switches[x] for x in self._tableau.solver.core)

    def classes_of_the_member(self) -> list[Predicate]:
        label = self._tableau.label(self._tableau.graph.root(Unnamed(0)))
        return [self._theory.classes[x] for x in bits(label) if x in self._theory.classes]

    def _inhabited(self) -> set[Predicate]:
        """All other classes and properties are empty in the model."""
        theory, found = self._theory, {SAME}
        for fact in map(self._tableau.graph.facts.get, self._tableau.solver.trail):
            if isinstance(fact, Member) and fact.concept in theory.classes:
                found.add(theory.classes[fact.concept])
            elif isinstance(fact, Edge):
                found.add(theory.roles.predicates[fact.role >> 1])
        return found.union(self._chained(found))

    def _chained(self, found: set[Predicate]) -> Iterable[Predicate]:
        """A chain makes no edges in the tableau."""
        hierarchy = self._theory.roles.hierarchy
        for role in map(Role, self._theory.roles.predicates):
            if hierarchy.is_composite(role) and any(
                x.predicate in found for x in hierarchy.parts(role)
            ):
                yield role.predicate


def _speaking_of(axioms: Sequence[Guarded]) -> dict[Predicate, int]:
    """The switches whose axioms may fail once a predicate has members. owl:sameAs always has."""
    found: dict[Predicate, int] = defaultdict(int)
    for axiom in (x for x in axioms if x.guard):
        for predicate in symbols(axiom.axiom).needed if is_local(axiom.axiom, {SAME}) else [SAME]:
            found[predicate] |= switch_of(axiom)
    return found
