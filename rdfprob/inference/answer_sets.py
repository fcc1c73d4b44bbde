"""The answer sets of a ground program, as circuits over its chance and free variables.

Components are translated bottom up and on demand. A stratified one is a function of those below
it. Any other guesses the atoms that it reads before it has computed them, under the proviso that
each guess comes true. Disjunctions are shifted into negation, except on a head cycle (Ben-Eliyahu
and Dechter), where minimality is compiled into the proviso.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress

from rdfprob.inference.bdd import Diagrams, TooLarge
from rdfprob.inference.circuit import FALSE, TRUE, Circuit
from rdfprob.inference.diagrams import Compiled
from rdfprob.inference.fixpoint import Equation, add_term, least_solution
from rdfprob.inference.listed_models import listed_models
from rdfprob.inference.program import Body, GroundProgram
from rdfprob.model import options, recording
from rdfprob.model.budget import Budget
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.graphs import components


class AnswerSets:
    def __init__(self, program: GroundProgram) -> None:
        self._program = program
        # For each atom of a component that guesses, what makes the guess an answer set.
        self.provisos: dict[int, int] = {}

    def literal(self, atom: int, budget: Budget) -> int:
        """The circuit literal that is true in just the worlds that contain the atom."""
        program, known = self._program, self._program.literals
        if atom in known:
            return known[atom]
        gates = len(program.circuit.inputs)
        try:
            return self._build(atom, budget)
        finally:
            recording.size("circuit", "nodes", len(program.circuit.inputs) - gates)

    @recording.staged("circuit")
    def _build(self, atom: int, budget: Budget) -> int:
        program, known = self._program, self._program.literals

        def pending(node: int) -> list[int]:
            return [other for other in program.dependencies(node) if other not in known]

        for count, component in enumerate(components([atom], pending), 1):
            if count % 256 == 0:
                budget.spend(256 * 50)
            if len(component) > 1 or not self._translate_alone(component[0], budget):
                self._translate(component, budget)
        return known[atom]

    def _translate_alone(self, atom: int, budget: Budget) -> bool:
        program, known, circuit = self._program, self._program.literals, self._program.circuit
        computed = program.computed.get(atom)
        if atom in program.disjunctions:
            return False
        if computed is not None:
            known[atom] = computed.build([known[other] for other in computed.atoms], budget)
            return True
        reasons = []
        for body in program.bodies.get(atom, ()):
            if -atom in body:
                return False
            if atom not in body:
                reasons.append(circuit.all_of([known[x] if x > 0 else -known[-x] for x in body]))
        known[atom] = circuit.any_of(reasons)
        return True

    def _translate(self, atoms: list[int], budget: Budget) -> None:
        program = self._program
        for atom in atoms:
            if atom in program.computed:
                origin = program.computed[atom].origin
                raise UnsupportedError(f"{origin}: the aggregate depends on its own result")
        component = _Component(program, atoms, budget)
        proviso = component.solve()
        recording.route("circuit", "guesses" if component.guesses else "fixpoint")
        program.literals.update(component.values)
        if component.guesses:
            program.circuit.provisos.update(dict.fromkeys(component.guesses.values(), proviso))
            self.provisos.update(dict.fromkeys(atoms, proviso))


class _Component:
    def __init__(self, program: GroundProgram, atoms: list[int], budget: Budget) -> None:
        self._program = program
        self._circuit = program.circuit
        self._atoms = atoms
        self._budget = budget
        self.values: dict[int, int] = {}
        self.guesses: dict[int, int] = {}

    def solve(self) -> int:
        """Fill in `values` and `guesses`, and return the proviso."""
        circuit, inside = self._circuit, set(self._atoms)

        def supports(atom: int) -> list[int]:
            return [x for _, body in self._rules(atom) for x in body if x in inside]

        provisos = []
        for loop in components(self._atoms, supports):
            if self._needs_two_heads(loop):
                provisos.append(self._guess_minimal_model(loop))
            else:
                self._compute_least_model(loop)
        provisos += [circuit.same(guess, self.values[x]) for x, guess in self.guesses.items()]
        return circuit.all_of(provisos)

    def _needs_two_heads(self, loop: list[int]) -> bool:
        """Whether two heads of a rule may support each other without that rule.

        If none do, no elementary loop has both, and shifting is exact (Gebser, Lee and Lierler).
        So it is for a union whose members are all below the class that it covers.
        """
        members = set(loop)
        rules = {x: [(members.intersection(h), b) for h, b in self._rules(x)] for x in loop}
        rivalries = {frozenset(heads) for some in rules.values() for heads, _ in some}
        for rivals in (heads for heads in rivalries if len(heads) > 1):

            def supports(atom: int, rivals: frozenset[int] = rivals) -> list[int]:
                others = (body for heads, body in rules[atom] if not heads >= rivals)
                return [x for body in others for x in body if x in members]

            self._budget.spend(20 * len(loop))
            cycles = components(rivals, supports)
            if not options.TUNING.shifts or any(len(rivals.intersection(x)) > 1 for x in cycles):
                return True
        return False

    def _rules(self, atom: int) -> Iterator[tuple[Body, Body]]:
        for body in self._program.bodies.get(atom, ()):
            yield (atom,), body
        yield from self._program.disjunctions.get(atom, ())

    def _value(self, atom: int) -> int:
        value = self._program.literals.get(atom) or self.values.get(atom) or self.guesses.get(atom)
        if value is None:
            value = self.guesses[atom] = self._circuit.free()
        return value

    def _condition(self, shifted: Iterable[int], body: Body, loop: set[int]) -> int:
        """The part of a rule that the reduct fixes, with some heads shifted into negation."""
        literals = (*body, *(-head for head in shifted))
        return self._circuit.all_of(
            [self._value(x) if x > 0 else -self._value(-x) for x in literals if x not in loop]
        )

    def _compute_least_model(self, loop: list[int]) -> None:
        members = set(loop)
        equations: dict[int, Equation] = {atom: {} for atom in loop}
        for atom, equation in equations.items():
            for heads, body in self._rules(atom):
                if atom not in body:
                    unknowns = frozenset(members.intersection(body))
                    condition = self._condition((x for x in heads if x != atom), body, members)
                    add_term(self._circuit, equation, unknowns, condition)
        self.values.update(least_solution(self._circuit, equations, self._budget))

    def _guess_minimal_model(self, loop: list[int]) -> int:
        members = set(loop)
        self.values.update({atom: self._value(atom) for atom in loop})
        rules = [
            (heads, body, self._condition((x for x in heads if x not in members), body, members))
            for heads, body in dict.fromkeys(rule for atom in loop for rule in self._rules(atom))
        ]
        guesses, steps = {atom: self.values[atom] for atom in loop}, options.TUNING.first_steps
        diagrams = Diagrams(self._budget)
        while options.TUNING.listed_models and steps < diagrams.most_steps:
            with suppress(TooLarge):
                diagrams.allowance = steps
                return self._compile_minimality(rules, loop, diagrams)
            most = max(1, steps // len(loop))
            if found := listed_models(self._circuit, rules, guesses, most, self._budget):
                recording.route("circuit", "listed models")
                return found
            steps *= 4
        diagrams.allowance = math.inf
        return self._compile_minimality(rules, loop, diagrams)

    def _compile_minimality(
        self, conditional: list[tuple[Body, Body, int]], loop: list[int], diagrams: Diagrams
    ) -> int:
        # The test is built apart, over stand-ins, so that its size is that of the loop alone.
        test, members = Circuit(), set(loop)
        stand_ins = {TRUE: TRUE, FALSE: FALSE}

        def stand_in(literal: int) -> int:
            if literal not in stand_ins:
                stand_ins[literal] = test.free()
            return stand_ins[literal]

        rules = [(heads, body, stand_in(condition)) for heads, body, condition in conditional]

        def is_model(truth: dict[int, int]) -> int:
            return test.all_of(
                test.any_of(
                    [-condition]
                    + [truth[x] for x in heads if x in members]
                    + [-truth[x] for x in body if x in members]
                )
                for heads, body, condition in rules
            )

        guess = {atom: stand_in(self.values[atom]) for atom in loop}
        drop = {atom: test.free() for atom in loop}
        subset = {atom: test.all_of((guess[atom], -drop[atom])) for atom in loop}
        proper = test.any_of(test.all_of((guess[atom], drop[atom])) for atom in loop)
        # False for some `drop` exactly when the guess is no model, or not a minimal one.
        fails = test.any_of((-is_model(guess), test.all_of((proper, is_model(subset)))))
        originals = {variable: literal for literal, variable in stand_ins.items()}
        compiled = Compiled.of(diagrams, test, [fails])
        proviso = -compiled.without(compiled[fails], originals)
        return compiled.to_circuit([proviso], self._circuit, originals)[0]
