"""What all the questions about one knowledge base share."""

from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property

from rdfprob.model.axioms import Axiom, Expression, signature
from rdfprob.model.events import ALWAYS
from rdfprob.model.rules import Aggregate, Negation
from rdfprob.model.terms import CLASS, NOTHING, THING, Atom, Pattern, Predicate, Unnamed
from rdfprob.ontology.modules import Locality
from rdfprob.programs.procedures import Consequences
from rdfprob.reading.knowledge import KnowledgeBase
from rdfprob.tableau.prover import Demand, Prover


class Background:
    def __init__(self, knowledge: KnowledgeBase) -> None:
        self.knowledge = knowledge
        self.consequences: dict[Hashable, Consequences] = {}
        self.whole_won = False  # the last race, and so goes first in the next

    @cached_property
    def classes(self) -> list[Predicate]:
        knowledge = self.knowledge
        used = signature((*knowledge.axioms, *(rule for rule, _ in knowledge.rules)))
        found = dict.fromkeys(
            [*knowledge.assertions.predicates, *used, *knowledge.declared_classes]
        )
        return [x for x in found if isinstance(x, Predicate) and x.kind == CLASS and x != NOTHING]

    @cached_property
    def coherent(self) -> list[Predicate]:
        """The classes that prob:coherent gives a member."""
        knowledge, settings = self.knowledge, self.knowledge.options
        if not settings.coherent:
            return []
        classes = [x for x in self.classes if x != THING]
        axioms = [axiom for axiom, when in knowledge.axioms.items() if when is ALWAYS]
        prover = self.prover(Locality(axioms).module(classes), classes)
        if prover.has_nominals:
            atoms = self.certain_assertions(knowledge.assertions.predicates)
            prover = self.prover([*axioms, *atoms], classes)
        someone = Unnamed("member")
        return [
            x
            for x in classes
            if prover.clash([Demand(someone, x, True)], settings.budget()) is None
        ]

    @cached_property
    def is_monotone(self) -> bool:
        """Then a total choice has a minimal model just if it has any, and fewer picks keep it."""
        return not self.knowledge.beliefs and not any(
            rule.guards
            or rule.has_dl_atoms()
            or any(isinstance(literal, Negation | Aggregate) for literal in rule.body)
            or any(option.condition for option in rule.options or ())
            for rule, _ in self.knowledge.rules
        )

    def prover(self, statements: Iterable[Axiom | Atom], asked: Iterable[Expression]) -> Prover:
        knowledge = self.knowledge
        unique_names = bool(knowledge.options.unique_names)
        return Prover(statements, asked, unique_names, knowledge.show, knowledge.holds_values)

    def certain_assertions(self, predicates: Iterable[Predicate]) -> Iterator[Atom]:
        for predicate in predicates:
            found = self.knowledge.assertions.matching(Pattern.any(predicate))
            yield from (Atom(predicate, args) for args, when in found if when == ALWAYS)
