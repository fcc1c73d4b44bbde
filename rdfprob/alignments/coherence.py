"""Which sets of mappings leave the ontologies coherent, as `prob:coherent` means it.

The taxonomy settles the classes that lead to no other kind of axiom. Each of the rest is a goal
for the tableau, which answers with a conflict or with a model. All conflicts are known once each
set of mappings holds one of them or, for every goal, is served by one of the models.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from pyoxigraph import Literal

from rdfprob.alignments import taxonomy
from rdfprob.alignments.conflicts import Conflicts, Goal, mask_of
from rdfprob.alignments.models import Models, switch_of, switched
from rdfprob.engine.background import Background
from rdfprob.inference.cdcl import Cdcl
from rdfprob.model import recording
from rdfprob.model.axioms import Axiom, Or, Restriction, signature
from rdfprob.model.budget import Budget, Exhausted
from rdfprob.model.errors import InconsistentError
from rdfprob.model.graphs import reachable
from rdfprob.model.terms import NOTHING, SAME, THING, Atom, Predicate
from rdfprob.ontology.modules import Modules
from rdfprob.ontology.polarity import is_local, symbols
from rdfprob.ontology.primitives import (
    Asserted,
    Everywhere,
    Guarded,
    Primitive,
    RoleClash,
    RoleInclusion,
    primitives,
)
from rdfprob.tableau.data import bits

Meaning = Axiom | Atom
# The work that the taxonomy gets for each axiom, before the tableau takes over.
TAXONOMY_WORK = 20_000


def parts(meaning: Meaning) -> list[Primitive]:
    return [Asserted(meaning)] if isinstance(meaning, Atom) else primitives(meaning)


def is_general(axiom: Guarded) -> bool:
    return isinstance(axiom.axiom, Everywhere | RoleInclusion | RoleClash)


def all_axioms(background: Background, mappings: Sequence[Meaning]) -> Iterator[Guarded]:
    show = background.knowledge.show
    numbered = [*((None, x) for x in background.knowledge.axioms), *enumerate(mappings)]
    for number, meaning in numbered:
        yield from (switched(x, number, show(meaning)) for x in parts(meaning))


class Coherence:
    def __init__(
        self, background: Background, mappings: Sequence[Meaning], conflicts: Conflicts
    ) -> None:
        self.conflicts = conflicts
        self._background = background
        self._knowledge = background.knowledge
        self._count = len(mappings)
        used = (x for x in signature(tuple(mappings)) if isinstance(x, Predicate) and x.arity == 1)
        classes = [
            x for x in dict.fromkeys([*background.classes, *used]) if x not in (THING, NOTHING)
        ]
        axioms = list(all_axioms(background, mappings))
        self.axioms = [*axioms, *self._assertions(axioms)]
        self._with_data = Models(self.axioms, self._knowledge, len(classes))
        self.has_nominals = self._with_data.has_nominals
        # The classes that the ontologies alone leave without members.
        self.empty: dict[Predicate, None] = {}
        self._settle_empty_classes(classes)
        self._classes = dict.fromkeys(x for x in classes if x not in self.empty)
        self._frontiers: dict[Goal, list[int]] = defaultdict(list)
        self.goals = self._goals()

    def _assertions(self, axioms: Sequence[Guarded]) -> Iterator[Guarded]:
        """Those that could take part in a clash."""
        knowledge = self._knowledge
        used = {SAME, NOTHING, *signature(tuple(x.axiom for x in axioms))}
        predicates = filter(used.__contains__, knowledge.assertions.predicates)
        atoms = list(self._background.certain_assertions(predicates))
        if knowledge.options.unique_names:
            atoms += (THING(x) for x in knowledge.assertions.names if not isinstance(x, Literal))
        return (switched(Asserted(atom), None, knowledge.show(atom)) for atom in atoms)

    def _settle_empty_classes(self, classes: Sequence[Predicate]) -> None:
        """Also picks the axioms that matter to classes, which depends on the empty ones."""
        budget = self._knowledge.options.budget
        if not self._with_data.solve((), 0, budget()):
            raise InconsistentError("the ontologies are inconsistent without any mapping")
        while True:
            self._general, self._for_classes = self.axioms, self._with_data
            if not self.has_nominals:
                inhabited = {x for x in classes if x not in self.empty}
                self._general = _without_idle_roles(
                    list(filter(is_general, self.axioms)), inhabited
                )
                self._for_classes = Models(self._general, self._knowledge)
            known, before = set(self.empty), len(self.empty)
            for wanted in recording.tracked(classes, "classes"):
                if wanted in known:
                    continue
                if self._for_classes.solve((wanted,), 0, budget()):
                    known.update(self._for_classes.classes_of_the_member())
                else:
                    self.empty[wanted] = None
            if len(self.empty) == before or self.has_nominals:
                return

    def _goals(self) -> list[Goal]:
        """Searches the taxonomy, and gives what that leaves to the tableau."""
        together: list[Goal] = [()]
        if self.has_nominals:
            together.append(tuple(self._classes))
            if not self._with_data.solve(together[-1], 0, self._knowledge.options.budget()):
                raise InconsistentError(
                    "the classes of the ontologies cannot all have members, even without mappings"
                )
        hard: Collection[Predicate] = self._classes
        search = taxonomy.Taxonomy(((x.axiom, switch_of(x)) for x in self._general), self.empty)
        budget = self._knowledge.options.budget()
        with suppress(Exhausted), budget.at_most(TAXONOMY_WORK * len(self._general)):
            search.search(self._classes, self.conflicts, budget)
            hard = self._classes if self.has_nominals else self._beyond_the_taxonomy()
        goals = [(x,) for x in self._classes if x in hard]
        recording.route("consistency", "taxonomy", len(self._classes) - len(goals))
        recording.route("consistency", "tableau", len(goals))
        return [*goals, *together]

    def _beyond_the_taxonomy(self) -> Collection[Predicate]:
        hard = [x.axiom for x in self._general if not taxonomy.clauses(x.axiom)[1]]
        if not all(is_local(x, {SAME}) for x in hard):
            return self._classes
        causes: dict[Predicate, list[Predicate]] = defaultdict(list)
        for found in (symbols(x.axiom) for x in self._general):
            for given in found.given:
                causes[given] += found.needed
        return reachable((x for axiom in hard for x in symbols(axiom).needed), causes.__getitem__)

    def conflict(self, goal: Goal, mappings: int, budget: Budget) -> int:
        """Some of the mappings that defeat the goal, or 0. It joins the known conflicts."""
        if any(not frontier & mappings for frontier in reversed(self._frontiers[goal])):
            return 0
        models = self._for_classes if goal else self._with_data
        if not models.solve(goal, mappings, budget):
            core = models.core(budget)
            self.conflicts.add(core, goal)
            return core
        for served in {goal, *((x,) for x in models.classes_of_the_member())}:
            self._frontiers[served].append(models.frontier)
        return 0

    def find_all(self, budget: Budget) -> int:
        """Adds conflicts until there is no other. Gives the mappings that may still be in one."""
        seeds = _Seeds(self.conflicts, self._frontiers, self._count)
        left, tries = dict.fromkeys(self.goals), 1
        with suppress(Exhausted):
            # In turns, so that one class with many models does not keep the others open.
            while left:
                for goal in recording.tracked(list(left), "classes"):
                    for _ in range(tries):
                        if (mappings := seeds.untried(goal, budget)) is None:
                            del left[goal]
                            break
                        self.conflict(goal, mappings, budget)
                tries *= 2
        axioms = self.axioms if () in left else self._general
        module = Modules([x.axiom for x in axioms]).module(x for goal in left for x in goal)
        return mask_of(x for place in module for x in bits(switch_of(axioms[place]))) if left else 0


class _Seeds:
    """Maximal sets of mappings that hold no known conflict and fit no known model of a goal."""

    def __init__(self, conflicts: Conflicts, frontiers: dict[Goal, list[int]], count: int) -> None:
        self._conflicts = conflicts
        self._frontiers = frontiers
        self._count = count
        self._solver = Cdcl()
        self._forbidden = 0
        # For each goal, its variable and how many of its frontiers the solver has.
        self._goals: dict[Goal, tuple[int, int]] = {}

    def untried(self, goal: Goal, budget: Budget) -> int | None:
        solver, count, frontiers = self._solver, self._count, self._frontiers[goal]
        for conflict in islice(
            reversed(self._conflicts.goals), len(self._conflicts) - self._forbidden
        ):
            solver.add([x + 1 for x in bits(conflict)], ())
        self._forbidden = len(self._conflicts)
        variable, known = self._goals.get(goal, (count + len(self._goals) + 1, 0))
        for frontier in frontiers[known:]:
            solver.add((variable,), [x + 1 for x in bits(frontier)])
        self._goals[goal] = variable, len(frontiers)
        budget.spend(20 * count + len(frontiers))
        if not solver.solve([variable], budget):
            return None
        seed = mask_of(x - 1 for x in solver.trail if 0 < x <= count)
        return self._conflicts.extended(seed, range(count))


def _without_idle_roles(axioms: list[Guarded], inhabited: Collection[Predicate]) -> list[Guarded]:
    """A property that nothing constrains may as well relate everything to everything.

    Then `A ⊑ ∃r.B` holds as soon as B has a member, which coherence asks for anyway.
    """
    below: dict[Predicate, list[Predicate]] = defaultdict(list)
    constrained = [SAME]
    for axiom in (x.axiom for x in axioms):
        into = below[axiom.role.predicate] if isinstance(axiom, RoleInclusion) else constrained
        into += symbols(axiom).needed
    busy = reachable(constrained, below.__getitem__)

    def is_idle(axiom: Primitive) -> bool:
        match axiom:
            case RoleInclusion(_, role):
                return role.predicate not in busy
            case Everywhere(Or(cases)):
                return any(
                    isinstance(x, Restriction)
                    and x.quantifier == "some"
                    and x.role.predicate not in busy
                    and x.filler in inhabited
                    for x in cases
                )
        return False

    return [x for x in axioms if not is_idle(x.axiom)]
