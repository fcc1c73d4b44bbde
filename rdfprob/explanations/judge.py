"""What holds in the switched worlds, once a reason holds and every statement is kept."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from rdfprob.explanations.outcomes import Outcome
from rdfprob.explanations.parts import Scope
from rdfprob.explanations.switched import Switched
from rdfprob.inference.circuit import TRUE
from rdfprob.inference.program import Body
from rdfprob.inference.search import Search
from rdfprob.model.axioms import Axiom
from rdfprob.model.budget import Budget
from rdfprob.model.events import AllOf, AnyOf, Belief, Event, Not, Selected
from rdfprob.programs.truth import by_named_atoms


class Judge:
    """Most proofs need only `plainly`, which leaves the constraints ungrounded."""

    def __init__(
        self,
        switched: Switched,
        outcomes: Sequence[Outcome],
        scope: Scope,
        question: tuple[Event, Event],
        budget: Budget,
    ) -> None:
        self._switched, self._scope, self._question = switched, scope, question
        self._worlds, self._circuit, self._budget = switched.worlds, switched.circuit, budget
        self.inputs = [outcome.literal(self._worlds, budget) for outcome in outcomes]
        self.evidence = TRUE if scope == "always" else self._worlds.literal(question[1], budget)
        switched.refresh()
        self._set = {part for x in self.inputs for part in self._circuit.conjuncts(x)}
        self._set.update(self._selections(outcomes))
        self._values: list[int] = [0, 1]
        pairs = zip(self.inputs, outcomes, strict=True)
        self._chosen = {x for x, outcome in pairs if not isinstance(outcome.members[0], Belief)}

    def _selections(self, outcomes: Sequence[Outcome]) -> list[int]:
        """Only a dl-atom can tell a selected statement from one that is true anyway."""
        knowledge = self._worlds.knowledge
        beliefs = [x for y in outcomes for x in y.members if y.holds and isinstance(x, Belief)]
        if not beliefs or any(rule.has_dl_atoms() for rule, _ in knowledge.rules):
            return []
        return [self._worlds.condition(Selected(knowledge.nodes.meaning(x.node))) for x in beliefs]

    def literal(self, atom: int) -> int:
        """For a ground atom or its negation."""
        literal = self._worlds.answer_sets.literal(abs(atom), self._budget)
        return literal if atom > 0 else -literal

    def plainly(self, literal: int) -> bool:
        """Whether the gates make it true, with all other variables unknown."""
        values, kept = self._values, self._switched.statements
        for node in range(len(values), abs(literal) + 1):
            inputs = self._circuit.inputs[node]
            if inputs:
                values.append(min(values[x] if x > 0 else -values[-x] for x in inputs))
            else:
                values.append((node in kept or node in self._set) - (-node in self._set))
        return values[abs(literal)] == (1 if literal > 0 else -1)

    @cached_property
    def _whole(self) -> tuple[Search, list[int], list[int]]:
        """A search among the worlds, what it assumes, and the nodes that it knows."""
        worlds, switched, budget = self._worlds, self._switched, self._budget
        worlds.ground_checks()
        relevance = worlds.relevance(budget)
        atoms = switched.cone([atom for some in switched.roots for atom in some])
        roots = [worlds.literal(event, budget) for event in self._question]
        roots += [*self.inputs, *map(self.literal, atoms)]
        roots += (worlds.literal(x, budget) for x in _within(self._question[0]))
        constraints = [*relevance.whole.constraints]
        constraints += relevance.provisos([*roots, *constraints])
        switched.refresh()
        nodes = self._circuit.cone([*roots, *constraints])
        return Search(self._circuit, constraints, roots), self._assumed(nodes), nodes

    def _assumed(self, nodes: Sequence[int]) -> list[int]:
        kept = (node for node in nodes if node in self._switched.statements)
        return [x for x in dict.fromkeys([*self.inputs, self.evidence, *kept]) if x != TRUE]

    @cached_property
    def _witness(self) -> set[int]:
        search, assumed, nodes = self._whole
        wanted = [self._worlds.literal(event, self._budget) for event in self._question]
        return {TRUE, *(search.find(self._budget, [*assumed, *wanted], nodes) or ())}

    def witnessed(self, literal: int) -> bool:
        """Whether it holds in one world of the reason, the goal and the evidence."""
        return (abs(literal) in self._witness) == (literal > 0)

    def surely(self, literal: int) -> bool:
        """Whether it holds in every world of the reason."""
        if self.plainly(literal):
            return True
        search, assumed, _ = self._whole
        return self.witnessed(literal) and search.find(self._budget, [*assumed, -literal]) is None

    def holds(self, literal: int) -> bool:
        """Whether a proof may use it."""
        return self.witnessed(literal) if self._scope == "sometimes" else self.surely(literal)

    def grounds(self, literal: int) -> list[int] | None:
        """A minimal set of switches, inputs and evidence from which it follows, if it does."""
        if literal == TRUE:
            return []
        found = None
        if self.plainly(literal):
            assumed = self._assumed(self._circuit.cone([literal]))
            found = Search(self._circuit, [-literal], assumed).smallest_clash(assumed, self._budget)
        if found is None:
            search, assumed, _ = self._whole
            found = search.smallest_clash([-literal, *assumed], self._budget)
        return found and [x for x in found if x != -literal]

    def by_cases(self, atom: int) -> list[int] | None:
        """As `grounds`, from the rules without negation, read as clauses. Works when pinned."""
        switched, circuit, program = self._switched, self._circuit, self._switched.program
        atoms = switched.cone([atom])
        truth = {
            x: switched.switched_literal(x) if switched.is_input(x) else circuit.free()
            for x in atoms
        }
        rules: list[tuple[Body, Body]] = [
            ((x,), body) for x in atoms for body in program.bodies.get(x, ())
        ]
        rules += dict.fromkeys(rule for x in atoms for rule in program.disjunctions.get(x, ()))
        clauses = [
            circuit.any_of([*(truth[x] for x in heads), *(-truth[x] for x in body)])
            for heads, body in rules
            if min(body, default=1) > 0
        ]
        clauses.append(-truth[atom])
        assumed = self._assumed(circuit.cone(clauses))
        assumed = [x for x in assumed if x in self._chosen or x in switched.statements]
        return Search(circuit, clauses, assumed).smallest_clash(assumed, self._budget)


def _within(event: Event) -> Iterator[Event]:
    """All that a proof may ask about. The event's own literal can be simplified past some of it."""
    yield event
    if isinstance(event, AllOf | AnyOf):
        for member in event.members:
            yield from _within(member)
    elif isinstance(event, Not):
        yield from _within(event.member)
    elif isinstance(event, Axiom) and (settled := by_named_atoms(event)):
        yield from _within(settled)
