"""An automaton over terms, which finds the facts that some atoms may depend on.

A state stands for a variable of a clause, and comes to hold each term that the variable may take.
Tests and further joins are ignored, so it finds too many facts rather than too few.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from rdfprob.batch.clauses import Clause, Clauses, source_of
from rdfprob.batch.fact_file import relation_of, text_of
from rdfprob.model.terms import Atom, Name, Predicate, Term, Variable

# Stands for all terms, where a variable is computed or not bound at all.
ANY = "*"
# Past this, calls share their states. That keeps the automaton small, and makes it find more.
_MOST_STATES = 200_000


class Read(NamedTuple):
    """Takes the facts that have the term at a place. Their arguments go on to states."""

    relation: str
    place: int
    onward: tuple[tuple[int, int], ...] = ()


@dataclass(slots=True)
class State:
    """What happens to each term that arrives."""

    passes: list[int] = field(default_factory=list)
    passes_individuals: list[int] = field(default_factory=list)
    passes_if: list[tuple[str, int]] = field(default_factory=list)  # it is that term
    gives: list[tuple[str, int]] = field(default_factory=list)  # another term in its place
    reads: list[Read] = field(default_factory=list)


@dataclass
class Reach:
    states: list[State] = field(default_factory=list)
    # For a relation, the states to which the arguments of each of its facts go, however it is read.
    ties: dict[str, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))

    def new(self) -> int:
        self.states.append(State())
        return len(self.states) - 1


class _Call(NamedTuple):
    """The atoms of a predicate with a known argument. `outputs` get their other arguments."""

    context: int
    predicate: Predicate
    place: int
    entry: int
    outputs: dict[int, int]


class Wiring:
    """Each use of a predicate gets states of its own, or a path of two steps would never end.

    A recursive use gets those of its caller, and a use that gives no terms back those of context 0.
    """

    def __init__(self, clauses: Clauses) -> None:
        self.reach = Reach()
        self._clauses = clauses
        self._calls: dict[tuple[int, Predicate, int], _Call] = {}
        self._pending: list[_Call] = []

    def want(self, body: Clause, variable: Term | None, state: int) -> None:
        """Read all that the body's instances depend on, with the state's terms for the variable."""
        self._wire(body, {} if variable is None else {variable: state}, state, None)
        while self._pending:
            call = self._pending.pop()
            for clause in self._clauses.of(call.predicate):
                self._answer(call, clause)

    def given(self, term: str, trigger: int) -> int:
        """A state that has a term as soon as another has any."""
        state = self.reach.new()
        self.reach.states[trigger].gives.append((term, state))
        return state

    def _answer(self, call: _Call, clause: Clause) -> None:
        assert clause.head is not None
        args, states = clause.head.args, self.reach.states
        known, start = args[call.place] if args else None, call.entry
        if isinstance(known, Name):
            start = self.reach.new()
            states[call.entry].passes_if.append((text_of(known), start))
        elif known in clause.individuals:
            start = self.reach.new()
            states[call.entry].passes_individuals.append(start)
        bound: dict[Term, int] = {known: start} if isinstance(known, Variable) else {}
        self._wire(clause, bound, start, call)
        for place, output in call.outputs.items():
            states[self._holding(args[place], bound, start)].passes.append(output)

    def _holding(self, term: Term | None, bound: dict[Term, int], start: int) -> int:
        if term in bound:
            return bound[term]
        return self.given(text_of(term) if isinstance(term, Name) else ANY, start)

    def _wire(self, clause: Clause, bound: dict[Term, int], start: int, by: _Call | None) -> None:
        left = list(clause.positive)
        while left:
            atom = min(left, key=lambda x: (_entrance(x, bound)[0], len(x.args)))
            left.remove(atom)
            later = {x for other in (*left, *clause.others) for x in other.args}
            later.update(clause.head.args if clause.head and by and by.outputs else ())
            new = {x: i for i, x in enumerate(atom.args) if isinstance(x, Variable) and x in later}
            new = {x: place for x, place in new.items() if x not in bound}
            outputs = self._use(atom, bound, start, new.values(), by)
            bound.update({x: outputs[place] for x, place in new.items()})
        for atom in clause.others:
            self._use(atom, bound, start, (), by)

    def _use(
        self,
        atom: Atom,
        bound: dict[Term, int],
        start: int,
        wanted: Iterable[int],
        by: _Call | None,
    ) -> dict[int, int]:
        """The states that get the atom's arguments at the wanted places."""
        predicate, place, wanted = atom.predicate, _entrance(atom, bound)[1], list(wanted)
        source = self._holding(atom.args[place] if atom.args else None, bound, start)
        if named := source_of(predicate):
            outputs = {x: self.reach.new() for x in wanted}
            read = Read(relation_of(named), place, tuple(outputs.items()))
            self.reach.states[source].reads.append(read)
            return outputs
        context, level = 0, self._clauses.level.get
        if wanted and by and by.context and level(by.predicate) == level(predicate):
            context = by.context
        elif wanted:
            context = min(len(self.reach.states), _MOST_STATES)
        call = self._call(context, predicate, place)
        self.reach.states[source].passes.append(call.entry)
        return call.outputs

    def _call(self, context: int, predicate: Predicate, place: int) -> _Call:
        key = context, predicate, place
        if key not in self._calls:
            outputs = {x: self.reach.new() for x in range(predicate.arity if context else 0)}
            self._calls[key] = _Call(*key, self.reach.new(), outputs)
            self._pending.append(self._calls[key])
        return self._calls[key]


def _entrance(atom: Atom, bound: dict[Term, int]) -> tuple[int, int]:
    """How badly, and by which place, an atom can be looked up. A variable narrows it most."""
    ranks = (0 if x in bound else 1 if isinstance(x, Name) else 2 for x in atom.args)
    return min(((rank, place) for place, rank in enumerate(ranks)), default=(2, 0))
