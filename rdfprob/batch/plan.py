"""Which facts a share needs, so that the bounds of its subjects are those of the whole.

What an atom depends on is a splitting set of the program (Lifschitz and Turner). The rest matters
only through checks, which are constraints, odd loops and beliefs. There are two kinds.

A *passive* check is a monotone function of the choices, and a conflict is an error. It moves no
bound, and a share that lacks facts cannot break it by mistake. One share must see each instance.

Any other check is *binding*. A share that has one fact below it gets all the facts below it that
are tied to that one. Where the clauses join only connected terms, that is a connected part of the
data. Otherwise it is all of their facts.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from pyoxigraph import Literal, NamedNode

from rdfprob.batch.clauses import (
    Clause,
    Clauses,
    Column,
    fed_only_by,
    is_free,
    source_of,
    stated,
    variables_at,
)
from rdfprob.batch.fact_file import NAMES, relation_of, text_of
from rdfprob.batch.reach import ANY, Reach, Read, Wiring
from rdfprob.batch.splitting import Split
from rdfprob.engine.worlds import Worlds, atoms_in, open_axioms
from rdfprob.model import recording
from rdfprob.model.graphs import components, reachable
from rdfprob.model.rules import atoms_of
from rdfprob.model.terms import THING, VALUE, Atom, Name, Node, Pattern, Predicate, Term, Variable
from rdfprob.ontology.signature import columns
from rdfprob.programs.literal_checks import without_idle_checks

IsKey = Callable[[Column], bool]


@dataclass(frozen=True)
class Plan:
    """An automaton, and the states in which it starts."""

    reach: Reach
    goals: int  # with a share's subjects, for their bounds
    checks: int | None  # with its subjects, for its part of the consistency check if there is one
    once: int  # with any term, in the check of the first share
    always: int  # with any term, in every share


def obstacle(worlds: Worlds) -> str | None:
    """Why no split is known to be sound, if that is so."""
    knowledge, program = worlds.knowledge, worlds.program
    if knowledge.options.reading == "open":
        return "the open reading"
    if knowledge.options.coherent:
        return "prob:coherent"
    if any(open_axioms(belief.event) for belief in knowledge.beliefs):
        return "a believed axiom"
    used = [atom.predicate for rule in program.rules for atom in atoms_of(rule.body)]
    if any(VALUE in some for some in (used, *(x.inputs for x in program.procedures))):
        return "an axiom that ranges over all literals"
    return None


class Planner:
    def __init__(self, frame: Worlds, split: Split) -> None:
        self.everywhere: list[NamedNode] = []  # the relations of which each share has all facts
        self._frame, self._split = frame, split
        self._assertions = assertions = frame.knowledge.assertions
        self._conditioning = frame.knowledge.options.on_conflict == "condition"
        rules = without_idle_checks(frame.program.rules, assertions.has_literals)
        self._clauses = Clauses(rules, assertions.predicates)
        self._wiring = Wiring(self._clauses)
        self._reach = self._wiring.reach
        self._goals, self._checks, self._once, self._always = (self._reach.new() for _ in range(4))
        self._believed = [x for x in assertions.predicates if self._is_believed(x)]

    def plan(self, predicates: Iterable[Predicate]) -> Plan:
        for predicate in predicates:
            self._want(predicate, self._goals)
        passive, binding = self._sorted_checks()
        self._anchor(passive)
        for group in self._groups(binding):
            self._tie(group)
        unusual = [x for x in self._assertions.predicates if relation_of(x) in self._split.unusual]
        for predicate in unusual:
            self._want(stated(predicate), self._checks)
        checks = self._checks if passive or binding or unusual or self._believed else None
        return Plan(self._reach, self._goals, checks, self._once, self._always)

    def _want(self, predicate: Predicate, subjects: int) -> None:
        args = columns(predicate.arity)
        self._wiring.want(Clause(None, (predicate(*args),)), args[0], subjects)

    def _is_believed(self, predicate: Predicate) -> bool:
        in_frame = self._assertions.matching(Pattern.any(predicate))
        return relation_of(predicate) in self._split.believed or any(
            is_free(condition) for _, condition in in_frame
        )

    def _sorted_checks(self) -> tuple[list[Clause], list[Clause]]:
        """The passive checks and the binding ones."""
        clauses, program = self._clauses, self._frame.program
        erratic = [x for x in clauses.level if not all(map(_is_steady, clauses.of(x)))]
        unsteady = clauses.above([*erratic, *map(stated, self._believed)])
        passive, binding = list[Clause](), list[Clause]()
        for violation in program.violations:
            for check in clauses.of(violation.predicate):
                steady = _is_steady(check) and not any(x.predicate in unsteady for x in check.body)
                (passive if steady and not self._conditioning else binding).append(check)
        binding = [check._replace(head=None) for check in binding]
        # A belief in an assertion that nothing derives is a matter of that assertion alone.
        derived = (
            x for x in self._believed if clauses.needs(x) != [stated(x)] or clauses.of(x)[1:]
        )
        binding += (Clause(None, (x(*columns(x.arity)),)) for x in (*program.may_fail, *derived))
        formulas = (x.event for x in self._frame.knowledge.beliefs if not isinstance(x.event, Atom))
        binding += (Clause(None, (), tuple(atoms_in(event))) for event in formulas)
        return passive, binding

    def _anchor(self, passive: list[Clause]) -> None:
        """Give each instance to the share of one of its individuals."""

        def unfolded(predicate: Predicate) -> list[Predicate]:
            bodies = (clause.body for clause in self._clauses.of(predicate))
            return [body[0].predicate for body in bodies if len(body) == 1]

        # A check of one atom may have only a literal to go by, and its rules have more.
        below = reachable((x.body[0].predicate for x in passive if len(x.body) == 1), unfolded)
        checks = [*passive, *(clause for x in below for clause in self._clauses.of(x))]
        holds_names = fed_only_by(
            self._clauses.below(atom.predicate for check in passive for atom in check.body),
            self._holds_individuals,
            lambda term, _: isinstance(term, Node),
        )
        for check in checks:
            if len(check.body) != 1 or source_of(check.body[0].predicate):
                anchors = (x for atom in check.positive for x in variables_at(atom, holds_names))
                anchor = next(anchors, None)
                subjects = self._once if anchor is None else self._checks
                self._wiring.want(check._replace(head=None), anchor, subjects)

    def _holds_individuals(self, column: Column) -> bool:
        named = source_of(column[0])
        assert named is not None
        return named == THING or not self._assertions.has_literals((named, column[1]))

    def _groups(self, binding: list[Clause]) -> Iterator[list[Clause]]:
        """The checks with all clauses below them, in groups that have no predicate in common."""
        below = self._clauses.below(atom.predicate for check in binding for atom in check.body)
        clauses = [clause for clause in (*below, *binding) if clause.atoms]
        linked = defaultdict(list)
        for first, *rest in (clause.atoms for clause in clauses):
            for atom in (first, *rest):
                linked[first.predicate].append(atom.predicate)
                linked[atom.predicate].append(first.predicate)
        parts = enumerate(components(list(linked), linked.__getitem__))
        number = {predicate: place for place, some in parts for predicate in some}
        groups = defaultdict(list)
        for clause in clauses:
            groups[number[clause.atoms[0].predicate]].append(clause)
        yield from groups.values()

    def _tie(self, group: list[Clause]) -> None:
        predicates = dict.fromkeys(atom.predicate for clause in group for atom in clause.atoms)
        sources = list(filter(None, map(source_of, predicates)))
        states, is_key = self._reach.states, self._keys(group, sources)
        if is_key is None:
            everything = states[self._wiring.given(ANY, self._always)]
            everything.reads += (Read(relation_of(named), 0) for named in sources)
            self.everywhere += (named.node for named in sources)
            recording.route("splitting", "whole relations")
            return
        tied = self._reach.new()
        for named in sources:
            relation = relation_of(named)
            states[self._checks].reads.append(Read(relation, 0))
            for place in (x for x in range(named.arity) if is_key((stated(named), x))):
                states[tied].reads.append(Read(relation, place))
                self._reach.ties[relation].append((place, tied))
        if THING in sources:
            for named in self._assertions.predicates:
                self._reach.ties[relation_of(named)] += ((x, tied) for x in range(named.arity))
        # What is in the frame is in every share, and so is all that is tied to it.
        framed = dict.fromkeys(map(text_of, self._frame_terms(group, sources)))
        states[self._always].gives += ((term, tied) for term in framed)
        recording.route("splitting", "connected parts")

    def _frame_terms(self, group: list[Clause], sources: list[Predicate]) -> Iterator[Term]:
        yield from (x for clause in group if _is_ground(clause) for x in _terms(clause))
        for named in sources:
            if relation_of(named) == NAMES:
                yield from (x for x in self._frame.names if not isinstance(x, Literal))
            else:
                found = self._assertions.matching(Pattern.any(named))
                yield from (x for args, _ in found for x in args)

    def _keys(self, group: list[Clause], sources: list[Predicate]) -> IsKey | None:
        """The columns by which facts are tied: the fewest that connect each clause, if any do."""
        if self._conditioning and any(relation_of(x) in self._split.shared for x in sources):
            return None
        for clause in (x for x in group if not _is_ground(x)):
            if any(self._conditioning or is_free(guard) for guard in clause.guards):
                return None
        attempts: list[IsKey] = [lambda x: x[1] == 0, self._holds_individuals, lambda _: True]
        for is_source in attempts:
            is_key = fed_only_by(group, is_source, lambda _, clause: _is_ground(clause))
            if all(map(partial(_is_connected, is_key=is_key), group)):
                return is_key
        return None


def _is_steady(clause: Clause) -> bool:
    """Whether it is monotone, and leaves no freedom once the choices are made."""
    return not (clause.others or clause.guesses or any(map(is_free, clause.guards)))


def _terms(clause: Clause) -> Sequence[Term]:
    return [term for atom in clause.atoms for term in atom.args]


def _is_ground(clause: Clause) -> bool:
    return all(isinstance(term, Name) for term in _terms(clause))


def _is_connected(clause: Clause, is_key: IsKey) -> bool:
    """Whether all atoms of an instance lie in one connected part, or all in that of the frame."""
    if _is_ground(clause):
        places = ((x.predicate, range(len(x.args))) for x in clause.atoms)
        return all(any(is_key((predicate, x)) for x in some) for predicate, some in places)
    keys = [variables_at(atom, is_key) for atom in clause.positive]

    def beside(variable: Variable) -> Iterator[Variable]:
        return (other for some in keys if variable in some for other in some)

    joined = reachable(keys[0] if keys else (), beside)
    return all(any(x in joined for x in variables_at(atom, is_key)) for atom in clause.atoms)
