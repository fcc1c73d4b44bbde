"""The worlds again, with a switch on every statement, so that ground rules show their origin.

Nothing is certain here, so no hierarchy is closed and no fact is simplified away. Grounding is on
demand as ever, and reads only the goal's neighbourhood.

In pinned worlds, the switches show in the ground rules but are all on in the circuit. They are
about as easy as the plain worlds, but cannot say what holds without a statement.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

from rdfprob.engine.race import first_ready
from rdfprob.engine.worlds import Statement, Worlds
from rdfprob.grounding.instantiate import Table
from rdfprob.grounding.symbols import Row
from rdfprob.inference.answer_sets import AnswerSets
from rdfprob.inference.circuit import FREE, TRUE
from rdfprob.inference.program import FACT, GroundProgram
from rdfprob.model import events
from rdfprob.model.budget import Budget
from rdfprob.model.events import Condition, Event, Selected
from rdfprob.model.graphs import reachable
from rdfprob.model.terms import Atom, Predicate


class _Pinned(AnswerSets):
    def __init__(self, program: GroundProgram, pin: Callable[[], None]) -> None:
        super().__init__(program)
        self._pin = pin

    def literal(self, atom: int, budget: Budget) -> int:
        self._pin()
        return super().literal(atom, budget)


class Switched:
    def __init__(self, plain: Worlds, asked: Iterable[Event], *, is_pinned: bool) -> None:
        self.is_pinned = is_pinned
        self._unpinned: dict[int, int] = {}
        self._pinned_up_to = FACT
        # Two rules may be written alike, and then share a switch.
        self.conditions: dict[Statement, dict[Condition, None]] = defaultdict(dict)
        self._rows: dict[int, tuple[Predicate, Row]] = {}
        self._tables: set[Predicate] = set()
        self._statements: dict[int, Statement] = {}
        self._switches: set[int] = set()
        usual = Worlds(plain.background, plain.extras, lambda _: None, self._switch)
        self.worlds = usual if is_pinned else first_ready(usual, patient=True)
        if is_pinned:
            usual.answer_sets = _Pinned(usual.grounder.program, self._pin)
        self.worlds.demand.observe = self._note
        self.program, self.circuit = self.worlds.grounder.program, self.worlds.circuit
        self.roots = [self.atoms_of(event) for event in asked]
        self.refresh()

    def _switch(self, statement: Statement, condition: Condition) -> Condition:
        self.conditions[statement][condition] = None
        return events.all_of((Selected(("kept", statement)), condition))

    def _pin(self) -> None:
        """Turns on the switches in the inputs that have been grounded since the last call."""
        program, circuit = self.program, self.circuit
        if self._pinned_up_to == program.size:
            return
        self.refresh()

        def pinned(literal: int) -> int:
            node, parts = abs(literal), circuit.inputs[abs(literal)]
            if parts:
                node = circuit.all_of([pinned(x) for x in parts])
            elif node in self._statements:
                node = TRUE
            return node if literal > 0 else -node

        for atom in filter(self.is_input, range(self._pinned_up_to + 1, program.size + 1)):
            self._unpinned[atom] = program.literals[atom]
            program.literals[atom] = pinned(program.literals[atom])
        self._pinned_up_to = program.size

    def switched_literal(self, atom: int) -> int:
        """That of an input atom, with its switches."""
        return self._unpinned.get(atom) or self.program.literals[atom]

    def _note(self, tables: Mapping[Predicate, Table]) -> None:
        for predicate, table in tables.items():
            if predicate.is_visible:
                self._rows.update({x: (predicate, row) for row, x in table.items() if x != FACT})

    def atoms_of(self, event: Event) -> list[int]:
        """Grounds an event, and gives its ground atoms."""
        found: list[int] = []

        def note(atom: int) -> int:
            found.append(atom)
            return 1

        self.worlds.ground([event])
        self.worlds.combine(event, note)
        return found

    def refresh(self) -> None:
        """Take in what has been grounded since the last call."""
        tables, switches = self.worlds.grounder.tables, self.worlds.switches
        self._note({x: table for x, table in tables.items() if x not in self._tables})
        self._tables = set(tables)
        if len(switches) > len(self._switches):
            self._switches = set(switches.values())
            kept = ((switches.get(Selected(("kept", x))), x) for x in self.conditions)
            self._statements = {switch: statement for switch, statement in kept if switch}

    @property
    def statements(self) -> Mapping[int, Statement]:
        """By their switches."""
        return self._statements

    def name(self, atom: int) -> Atom | None:
        """None for an atom of the engine's own."""
        if atom not in self._rows:
            return None
        predicate, row = self._rows[atom]
        return predicate(*map(self.worlds.grounder.symbols.term, row))

    def is_named(self, atom: int) -> bool:
        return atom in self._rows

    def is_input(self, atom: int) -> bool:
        program = self.program
        defined = atom in program.bodies or atom in program.disjunctions or atom in program.computed
        return not defined and atom in program.literals

    def is_guess(self, atom: int) -> bool:
        """Whether it is the decision of a choice rule."""
        literal = self.switched_literal(atom) if self.is_input(atom) else 0
        is_free = literal > 0 and self.circuit.kinds[literal] == FREE
        return is_free and not self.circuit.inputs[literal] and literal not in self._switches

    def behind(self, atom: int) -> Iterator[Statement]:
        """The statements that an input atom stands for."""
        nodes = self.circuit.cone([self.switched_literal(atom)])
        return (self._statements[node] for node in nodes if node in self._statements)

    def cone(self, atoms: list[int]) -> dict[int, None]:
        return reachable(atoms, self.program.dependencies)
