"""The axioms of the ontologies that make some mappings a conflict."""

from rdfprob.alignments.coherence import Coherence, is_general
from rdfprob.alignments.conflicts import Goal
from rdfprob.alignments.models import Models, switch_of, switched
from rdfprob.model.errors import LimitError
from rdfprob.ontology.modules import Modules
from rdfprob.reading.knowledge import KnowledgeBase
from rdfprob.tableau.data import bits


class Reasons:
    def __init__(self, coherence: Coherence, knowledge: KnowledgeBase) -> None:
        self._coherence = coherence
        self._knowledge = knowledge
        self._modules = Modules([x.axiom for x in coherence.axioms])

    def axioms(self, conflict: int, goal: Goal) -> list[str]:
        """A minimal set of them."""
        module = (self._coherence.axioms[place] for place in self._modules.module(goal))
        axioms = [x for x in module if not switch_of(x) & ~conflict]
        if goal and not self._coherence.has_nominals:
            axioms = list(filter(is_general, axioms))
        axioms = [axioms[place] for place in Modules([x.axiom for x in axioms]).module(goal)]
        origins = list(dict.fromkeys(x.origin for x in axioms if not x.guard))
        numbers = {origin: number for number, origin in enumerate(origins)}
        switches = [switched(x, None if guard else numbers[y], y) for x, guard, y in axioms]
        models, budget = (
            Models(switches, self._knowledge, len(goal)),
            self._knowledge.options.budget(),
        )
        try:
            found = models.solve(goal, (1 << len(origins)) - 1, budget)
            assert not found
            return sorted(origins[x] for x in bits(models.core(budget)))
        except LimitError as error:
            return [f"(the axioms were not found: {error})"]
