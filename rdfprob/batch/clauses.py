"""A program reduced to what each atom depends on."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from rdfprob.model import events
from rdfprob.model.events import Event, Selected
from rdfprob.model.graphs import components, reachable
from rdfprob.model.rules import (
    GUARD,
    PICK,
    STATED,
    Aggregation,
    Negation,
    Rule,
    Test,
    atoms_of,
    procedure_of,
)
from rdfprob.model.terms import THING, Atom, Predicate, Term, Variable
from rdfprob.ontology.signature import columns

# A predicate, and the place of one of its arguments.
Column = tuple[Predicate, int]


class Clause(NamedTuple):
    """One without a head is a check, which can rule out worlds or models."""

    head: Atom | None
    positive: tuple[Atom, ...]
    # What it reads without taking terms from it: negated atoms, and the rivals of its head.
    others: tuple[Atom, ...] = ()
    guards: tuple[Event, ...] = ()
    guesses: bool = False
    individuals: frozenset[Term] = frozenset()  # the variables that cannot be literals

    @property
    def body(self) -> tuple[Atom, ...]:
        return self.positive + self.others

    @property
    def atoms(self) -> tuple[Atom, ...]:
        return self.body if self.head is None else (self.head, *self.body)


def stated(predicate: Predicate) -> Predicate:
    return Predicate(STATED, predicate, predicate.arity)


def source_of(predicate: Predicate) -> Predicate | None:
    """The class or property whose facts are the predicate's atoms."""
    if predicate.kind == STATED:
        assert isinstance(predicate.name, Predicate)
        return predicate.name
    return THING if predicate == THING else None


def is_free(condition: Event) -> bool:
    """Whether it depends on a belief."""
    return any(isinstance(part, Selected) for part in events.parts(condition))


def _clauses(rule: Rule) -> Iterator[Clause]:
    atoms = list(atoms_of(rule.body))
    guards: list[Event] = [x.predicate.name for x in atoms if x.predicate.kind == GUARD]  # type: ignore[misc]
    negated = atoms_of(x for x in rule.body if isinstance(x, Negation))
    positive = (x for x in rule.body if isinstance(x, Atom))
    kept = [tuple(x for x in some if x.predicate.kind != GUARD) for some in (positive, negated)]
    tests = (x for x in rule.body if isinstance(x, Test) and x.kind == "individual")
    individuals = frozenset(test.args[0] for test in tests)
    for head in rule.heads:
        rivals = tuple(other for other in rule.heads if other != head)
        guesses = rule.choice and head.predicate.kind != PICK
        yield Clause(head, kept[0], kept[1] + rivals, tuple(guards), guesses, individuals)


def _computed(predicate: Predicate) -> Iterator[Clause]:
    """The clause of a predicate that an aggregate or the general procedure computes."""
    args = columns(predicate.arity)
    if isinstance(predicate.name, Aggregation):
        domain, elements = predicate.name.domain, predicate.name.elements
        key = args[: domain.arity]
        yield Clause(predicate(*args), (domain(*key),), (elements(*key, Variable("member")),))
    elif procedure := procedure_of(predicate):
        needed = (x for x in procedure.needs(predicate) if x.kind != GUARD)
        read = tuple(x(*columns(x.arity, "any")) for x in needed)
        yield Clause(predicate(*args), (), read, guesses=True)


class Clauses:
    def __init__(self, rules: Sequence[Rule], asserted: Iterable[Predicate]) -> None:
        self._of: dict[Predicate, list[Clause]] = defaultdict(list)
        for rule in rules:
            for clause in _clauses(rule):
                assert clause.head is not None
                self._of[clause.head.predicate].append(clause)
        for predicate in asserted:
            args = columns(predicate.arity)
            clause = Clause(predicate(*args), (stated(predicate)(*args),))
            if clause not in self._of[predicate]:
                self._of[predicate].append(clause)
        # Each predicate has the number of its recursive component, and those below it come first.
        self.level = {
            predicate: number
            for number, some in enumerate(components(list(self._of), self.needs))
            for predicate in some
        }

    def of(self, predicate: Predicate) -> list[Clause]:
        if predicate not in self._of:
            self._of[predicate] = list(_computed(predicate))
        return self._of[predicate]

    def needs(self, predicate: Predicate) -> list[Predicate]:
        return [atom.predicate for clause in self.of(predicate) for atom in clause.body]

    def below(self, predicates: Iterable[Predicate]) -> list[Clause]:
        """The clauses that the predicates depend on, lowest first."""
        found = sorted(reachable(predicates, self.needs), key=lambda x: self.level.get(x, -1))
        return [clause for predicate in found for clause in self.of(predicate)]

    def above(self, predicates: Iterable[Predicate]) -> Container[Predicate]:
        """The predicates, and all that depend on them."""
        users = defaultdict(list)
        for predicate in self.level:
            for needed in self.needs(predicate):
                users[needed].append(predicate)
        return reachable(predicates, users.__getitem__)


def fed_only_by(
    clauses: Sequence[Clause],
    is_source: Callable[[Column], bool],
    is_given: Callable[[Term, Clause], bool],
) -> Callable[[Column], bool]:
    """Tells the columns whose terms all come from some columns of facts, or are given terms."""
    spoilt: set[Column] = set()

    def is_clean(column: Column) -> bool:
        return is_source(column) if source_of(column[0]) else column not in spoilt

    while True:
        before = len(spoilt)
        for clause in clauses:
            if clause.head is not None:
                clean = {x for atom in clause.positive for x in variables_at(atom, is_clean)}
                spoilt.update(
                    (clause.head.predicate, place)
                    for place, term in enumerate(clause.head.args)
                    if term not in clean and not is_given(term, clause)
                )
        if len(spoilt) == before:
            return is_clean


def variables_at(atom: Atom, counts: Callable[[Column], bool]) -> list[Variable]:
    """The variables that are whole arguments of an atom, in the columns that count."""
    args = enumerate(atom.args)
    return [x for place, x in args if isinstance(x, Variable) and counts((atom.predicate, place))]
