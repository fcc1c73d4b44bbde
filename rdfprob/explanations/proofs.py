"""A reason as a proof over the user's own statements.

A step is a rule or an axiom with the named atoms that it uses. Where no single derivation holds in
all the reason's worlds, it is a minimal set of statements from which the conclusion follows.
"""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial

from rdfprob.engine.worlds import Statement
from rdfprob.explanations.derivations import DOUBTFUL, SURE, Cost, Derivations, Unfolded
from rdfprob.explanations.judge import Judge
from rdfprob.explanations.parts import Input, Step, StepKind
from rdfprob.explanations.reasons import Found
from rdfprob.explanations.sources import Sources
from rdfprob.explanations.switched import Switched
from rdfprob.inference.circuit import TRUE
from rdfprob.model import events
from rdfprob.model.axioms import Axiom
from rdfprob.model.budget import Budget
from rdfprob.model.events import AllOf, AnyOf, Belief, Choice, Event, Not, Selected
from rdfprob.model.rules import WrittenRule
from rdfprob.model.terms import Atom
from rdfprob.programs.truth import by_named_atoms

# Something to be shown as a step: what tells it from others, and what makes the step.
Premise = tuple[Hashable, Callable[[], Step]]

UNTRACED = Step("certain statements that were not traced", "untraced")


class Proof:
    def __init__(
        self,
        switched: Switched,
        question: tuple[Event, Event],
        reason: Found,
        inputs: tuple[Input, ...],
        sources: Sources,
        budget: Budget,
    ) -> None:
        self._switched, self._sources, self._budget = switched, sources, budget
        self._question, self._reason, self._inputs = question, reason, inputs
        self._judge = Judge(switched, reason.outcomes, reason.holds, question, budget)
        self._by_literal = {x: place for place, x in enumerate(self._judge.inputs) if x != TRUE}
        self._cone = switched.cone(switched.roots[0])
        self._places: dict[Hashable, int] = {}
        self._pending: deque[Callable[[], Step]] = deque()

    def steps(self) -> tuple[Step, ...]:
        self._numbered([self._event(self._question[0])])
        steps = list(self._made())
        # One answer set does not show the inputs that keep others from taking its place.
        unused = set(range(len(self._inputs))).difference(*(step.inputs for step in steps))
        more = self._numbered(map(self._input, sorted(unused)))
        return replace(steps[0], premises=steps[0].premises + more), *steps[1:], *self._made()

    def _made(self) -> Iterator[Step]:
        while self._pending:
            self._budget.spend(100)
            yield self._pending.popleft()()

    def _numbered(self, premises: Iterable[Premise]) -> tuple[int, ...]:
        found = dict(premises)
        for key, make in found.items():
            if key not in self._places:
                self._places[key] = len(self._places)
                self._pending.append(make)
        return tuple(map(self._places.__getitem__, found))

    def _step(self, text: str, kind: StepKind, premises: Iterable[Premise]) -> Step:
        return Step(text, kind, self._numbered(premises))

    @cached_property
    def _plain(self) -> Derivations:
        def cost(leaf: int) -> Cost | None:
            return SURE if self._judge.plainly(self._judge.literal(leaf)) else None

        return Derivations(self._switched, self._cone, cost, branching=False)

    @cached_property
    def _witnessed(self) -> Derivations:
        def cost(leaf: int) -> Cost | None:
            literal = self._judge.literal(leaf)
            if self._judge.plainly(literal):
                return SURE
            return DOUBTFUL if self._judge.witnessed(literal) else None

        return Derivations(self._switched, self._cone, cost, branching=True)

    def _literal(self, event: Event) -> int:
        return self._switched.worlds.literal(event, self._budget)

    def _event(self, event: Event) -> Premise:
        if isinstance(event, Atom) and (atoms := self._switched.atoms_of(event)):
            return self._atom(atoms[0], event)
        return ("event", event), partial(self._formula, event)

    def _formula(self, event: Event) -> Step:
        text, literal = self._sources.text(event), self._literal(event)
        if isinstance(event, Axiom) and (settled := by_named_atoms(event)):
            members = settled.members if isinstance(settled, AllOf) else [settled]
            return self._step(text, "derived", map(self._event, members))
        if isinstance(event, AllOf):
            return self._step(text, "derived", map(self._event, event.members))
        for test in (self._judge.plainly, self._judge.holds) if isinstance(event, AnyOf) else ():
            for member in event.members:  # type: ignore[union-attr]
                if test(self._literal(member)):
                    return self._step(text, "derived", [self._event(member)])
        if isinstance(event, Not) and isinstance(event.member, Atom):
            return self._entailed(text, literal, "absent")
        return self._entailed(text, literal, "entailed")

    def _entailed(self, text: str, literal: int, kind: StepKind) -> Step:
        premises = self._grounds(literal)
        if premises is None:
            return Step(text, "possible")
        return self._concluded(text, kind, premises)

    def _concluded(self, text: str, kind: StepKind, premises: list[Premise]) -> Step:
        """What merely repeats its one premise is that premise."""
        if len(dict(premises)) == 1 and premises[0][0][0] in ("statement", "input"):  # type: ignore[index]
            only = premises[0][1]()
            if only.text in (text, f"{text}."):
                return only
        return self._step(text, kind, premises)

    def _atom(self, atom: int, name: Atom) -> Premise:
        return ("atom", atom), partial(self._derived, atom, self._sources.text(name))

    def _derived(self, atom: int, text: str) -> Step:
        judge = self._judge
        kind: StepKind = "derived"
        if atom in self._plain.costs:
            way = self._plain.unfolded(atom)
        elif atom not in self._witnessed.costs:
            return self._by_cases(atom, text)
        else:
            way = self._witnessed.unfolded(atom)
            if way.branches or not all(judge.surely(judge.literal(x)) for x in way.leaves):
                kind = "possible"
            if self._reason.holds != "sometimes" and not self._is_valid(way):
                return self._by_cases(atom, text)
        named = (self._atom(x, self._switched.name(x)) for x in way.named)  # type: ignore[arg-type]
        leaves = sorted((x for leaf in way.leaves for x in self._leaf(leaf)), key=_rules_first)
        return self._concluded(text, kind, [*leaves, *named])

    def _by_cases(self, atom: int, text: str) -> Step:
        found = self._judge.by_cases(atom) if self._switched.is_pinned else None
        if found is None:
            return self._entailed(text, self._judge.literal(atom), "entailed")
        return self._concluded(text, "entailed", self._premises(found))

    def _is_valid(self, way: Unfolded) -> bool:
        used = map(self._judge.literal, [*way.leaves, *way.named])
        return not way.branches and all(map(self._judge.surely, used))

    def _leaf(self, leaf: int) -> Iterator[Premise]:
        switched, literal = self._switched, self._judge.literal(leaf)
        name = switched.name(abs(leaf))
        if leaf < 0 and name is not None:
            yield ("event", Not(name)), partial(self._absent, name, literal)
            return
        is_input = leaf > 0 and switched.is_input(leaf)
        statements = list(switched.behind(leaf)) if is_input else []
        if statements and self._judge.plainly(literal):
            yield from map(self._statement, statements)
        elif literal in self._by_literal:
            yield self._input(self._by_literal[literal])
        elif name is not None and self._judge.surely(literal):
            yield (
                ("atom", leaf),
                partial(self._entailed, self._sources.text(name), literal, "entailed"),
            )
        elif (grounds := self._grounds(literal)) is not None:
            yield from grounds
        else:
            yield from map(self._statement, statements)

    def _absent(self, name: Atom, literal: int) -> Step:
        return self._entailed(self._sources.text(Not(name)), literal, "absent")

    def _grounds(self, literal: int) -> list[Premise] | None:
        found = self._judge.grounds(literal)
        if found is None:
            return None
        untraced: list[Premise] = [(("untraced",), lambda: UNTRACED)]
        return self._premises(found) + untraced * self._switched.is_pinned

    def _premises(self, found: list[int]) -> list[Premise]:
        kept = self._switched.statements
        statements = sorted((kept[x] for x in found if x in kept), key=self._sources.text)
        shown = {place for statement in statements for place in self._enabling(statement)}
        places = sorted({self._by_literal[x] for x in found if x in self._by_literal} - shown)
        premises = [*map(self._statement, statements), *map(self._input, places)]
        if self._judge.evidence in found:
            evidence = partial(Step, self._sources.text(self._question[1]), "evidence")
            premises.append((("evidence",), evidence))
        return sorted(premises, key=_rules_first)

    @cached_property
    def _by_switch(self) -> dict[Event, int]:
        found: dict[Event, int] = {}
        for place, ((member, *_), holds) in enumerate(self._reason.outcomes):
            if holds and isinstance(member, Choice):
                found[member] = place
            elif holds and isinstance(member, Belief):
                found[Selected(self._sources.meaning(member.node))] = place
        return found

    @cached_property
    def _by_conjunct(self) -> dict[int, int]:
        """A false belief in `not x` says that x is selected."""
        conjuncts = self._switched.circuit.conjuncts
        return {x: place for y, place in self._by_literal.items() for x in conjuncts(y)}

    def _enabling(self, statement: Statement) -> list[int]:
        """The reason's inputs that have a part in putting a statement in force."""
        literal = self._switched.worlds.condition
        switches = (y for x in self._switched.conditions[statement] for y in events.parts(x))
        places = (
            self._by_switch.get(
                x, self._by_conjunct.get(literal(x)) if type(x) is Selected else None
            )
            for x in switches
        )
        return sorted({place for place in places if place is not None})

    def _statement(self, statement: Statement) -> Premise:
        def make() -> Step:
            kinds: dict[type, StepKind] = {Atom: "fact", Axiom: "axiom", WrittenRule: "rule"}
            places, worlds = self._enabling(statement), self._switched.worlds
            certain = TRUE in map(worlds.condition, self._switched.conditions[statement])
            used = {getattr(self._reason.outcomes[x].members[0], "node", None) for x in places}
            text, sources = self._sources.text(statement), self._sources.of(statement, used or None)
            shown = () if certain else tuple(places)
            return Step(text, kinds[type(statement)], (), certain, shown, sources)

        return ("statement", statement), make

    def _input(self, place: int) -> Premise:
        return ("input", place), partial(input_step, self._inputs[place], place)


def input_step(given: Input, place: int) -> Step:
    text = given.text if given.holds else f"not ({given.text})"
    return Step(text, given.kind, (), False, (place,), given.sources)


def _rules_first(premise: Premise) -> bool:
    match premise[0]:
        case ("statement", Axiom() | WrittenRule()):
            return False
    return True
