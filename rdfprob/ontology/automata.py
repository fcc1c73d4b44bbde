"""The paths that make up a transitive or chained property, as an automaton.

An unnamed individual is seen only with its parent, so what travels along such a property must
travel one edge at a time (Horrocks and Sattler). Each transition carries the guards of the axioms
that it comes from.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rdfprob.model import limits
from rdfprob.model.axioms import Role
from rdfprob.model.errors import LimitError, UnsupportedError
from rdfprob.model.graphs import reachable
from rdfprob.model.rules import Rule, rule
from rdfprob.model.terms import THING, Atom, Predicate
from rdfprob.ontology.horn import Flow
from rdfprob.ontology.primitives import RoleInclusion
from rdfprob.ontology.signature import CONCEPT, Body, X, Y, Z, substitute

PATH = "path"
START, END = 0, 1
_STATES_PER_CASE = 4  # of case_limit
_STATE_COST_IN_PATHS = 33  # where there is a rule for every three states
# Up to this many roles with paths, unfolding gives the smaller automaton.
_FEW_ROLES = 3


def _check_size(states: int, origin: str) -> None:
    if states > _STATES_PER_CASE * limits.current().case_limit:
        raise LimitError(
            f"{origin}: its property is built from too many chains; {limits.advice('case_limit')}"
        )


class _Move(NamedTuple):
    source: int
    role: Role | None
    target: int
    guard: Body


class _Frame(NamedTuple):
    """A role that is being unfolded. `guard` is None if it was entered inside a chain."""

    role: Role
    start: int
    end: int
    guard: Body | None


@dataclass
class _Automaton:
    states: int = 2
    moves: list[_Move] = field(default_factory=list)

    def state(self) -> int:
        self.states += 1
        return self.states - 1


class RoleHierarchy:
    def __init__(self, inclusions: Sequence[tuple[RoleInclusion, Body]]) -> None:
        self._below: dict[Role, list[tuple[tuple[Role, ...], Body]]] = defaultdict(list)
        for inclusion, guard in inclusions:
            backwards = tuple(link.inverse() for link in reversed(inclusion.chain))
            self._below[inclusion.role].append((inclusion.chain, guard))
            self._below[inclusion.role.inverse()].append((backwards, guard))
        self._automata: dict[Role, _Automaton] = {}
        self._composite: dict[Role, bool] = {}
        self._parts: dict[Role, dict[Role, None]] = {}

    def parts(self, role: Role) -> dict[Role, None]:
        """The roles whose edges can lie on a path of this one."""
        if role not in self._parts:
            self._parts[role] = reachable(
                [role], lambda r: (link for chain, _ in self._below.get(r, ()) for link in chain)
            )
        return self._parts[role]

    def is_composite(self, role: Role) -> bool:
        if role not in self._composite:
            chains = (c for part in self.parts(role) for c, _ in self._below.get(part, ()))
            self._composite[role] = any(len(chain) > 1 for chain in chains)
        return self._composite[role]

    def chained(self) -> list[Role]:
        """The properties that a chain other than transitivity leads to."""
        return [
            role
            for role, chains in self._below.items()
            if not role.inverted and any(len(c) > 1 and c != (role, role) for c, _ in chains)
        ]

    def moves(self, role: Role, origin: str) -> list[_Move]:
        """They lead from START to END along just the paths of the role."""
        if role not in self._automata:
            automaton = _Automaton()
            composite = list(filter(self.is_composite, self.parts(role)))
            chains = ((x, chain) for x in composite for chain, _ in self._below[x] if chain[1:])
            if len(composite) > _FEW_ROLES and all(chain == (x, x) for x, chain in chains):
                self._descend(automaton, role, composite)
            else:
                self._unfold(automaton, [_Frame(role, START, END, ())], origin)
            self._automata[role] = automaton
        return self._automata[role].moves

    def _descend(self, automaton: _Automaton, role: Role, composite: list[Role]) -> None:
        """With no chain but transitivity, a path is one edge, or edges of one transitive subrole.

        So each role needs one state, however many ways lead down to it.
        """
        reached = {x: START if x == role else automaton.state() for x in composite}
        automaton.moves.append(_Move(START, role, END, ()))
        for larger, state in reached.items():
            for chain, guard in self._below[larger]:
                if chain[1:]:
                    before, after = automaton.state(), automaton.state()
                    automaton.moves += (
                        _Move(state, None, before, guard),
                        _Move(before, larger, after, ()),
                        _Move(after, None, before, ()),
                        _Move(after, None, END, ()),
                    )
                elif chain[0] in reached:
                    automaton.moves.append(_Move(state, None, reached[chain[0]], guard))

    def _unfold(self, automaton: _Automaton, frames: list[_Frame], origin: str) -> None:
        role, start, end, _ = frames[-1]
        _check_size(automaton.states, origin)
        if len(frames) > limits.current().nesting_limit:
            raise LimitError(f"{origin}: the chains of its property are {limits.too_deep()}")
        automaton.moves.append(_Move(start, role, end, ()))
        for chain, guard in self._below.get(role, ()):
            if len(chain) == 1:
                self._include(automaton, frames, chain[0], guard, origin)
                continue
            source, target = start, end
            if chain == (role, role):
                source, target, chain = end, start, ()
            elif chain[0] == role:
                source, chain = end, chain[1:]
            elif chain[-1] == role:
                target, chain = start, chain[:-1]
            for link in chain:
                if any(frame.role.predicate == link.predicate for frame in frames):
                    raise _irregular(origin)
                inner = _Frame(link, automaton.state(), automaton.state(), None)
                automaton.moves.append(_Move(source, None, inner.start, guard))
                self._unfold(automaton, [*frames, inner], origin)
                source = inner.end
            automaton.moves.append(_Move(source, None, target, guard))

    def _include(
        self, automaton: _Automaton, frames: list[_Frame], role: Role, guard: Body, origin: str
    ) -> None:
        if not self.is_composite(role):
            return  # its edges are edges of the larger role already
        outer = frames[-1]
        depth = next((i for i, frame in enumerate(frames) if frame.role == role), None)
        if depth is None:
            inner = _Frame(role, automaton.state(), automaton.state(), guard)
            self._unfold(automaton, [*frames, inner], origin)
        else:
            # With every inclusion of the cycle in force, the two roles are the same.
            inner = frames[depth]
            for frame in frames[depth + 1 :]:
                if frame.guard is None:
                    raise _irregular(origin)
                guard += frame.guard
        automaton.moves.append(_Move(outer.start, None, inner.start, guard))
        automaton.moves.append(_Move(inner.end, None, outer.end, guard))

    def stepwise(self, flow: Flow, number: int) -> Iterator[Rule]:
        """Rules that carry a flow along its role, one edge at a time."""

        def at(state: int) -> Predicate:
            return Predicate(CONCEPT, ("flow", number, state), 1)

        bound = any(isinstance(literal, Atom) and literal.args for literal in flow.body)
        yield rule(at(START)(X), *flow.body, *(() if bound else (THING(X),)))
        for source, role, target, guard in self.moves(flow.role, flow.origin):
            edge = (role(X, Y),) if role else ()
            yield rule(at(target)(Y if role else X), at(source)(X), *edge, *guard)
        head = substitute(flow.head, {Y: X})
        assert isinstance(head, Atom)
        yield rule(head, at(END)(X))

    def paths(self, role: Role, origin: str) -> list[Rule]:
        """Rules that join any two parts of a path, so that it may detour through the unnamed."""
        moves = self.moves(role, origin)
        onward: dict[int, list[int]] = defaultdict(list)
        for move in moves:
            onward[move.source].append(move.target)
        after = {state: reachable(onward[state], onward.__getitem__) for state in list(onward)}
        _check_size(len(after) * _STATE_COST_IN_PATHS, origin)

        def path(first: int, last: int) -> Predicate:
            return Predicate(PATH, (role, first, last), 2)

        # A part runs from the source of an edge to the target of one, and then over empty moves.
        firsts = dict.fromkeys(move.source for move in moves if move.role)
        lasts = {move.target for move in moves if move.role}
        rules = [rule(role(X, Y), path(START, END)(X, Y))]
        for source, edge, target, guard in moves:
            if edge:
                rules.append(rule(path(source, target)(X, Y), edge(X, Y), *guard))
                continue
            rules.append(rule(path(source, END)(X, Y), path(target, END)(X, Y), *guard))
            for first in (state for state in firsts if source in after[state]):
                rules.append(rule(path(first, target)(X, Y), path(first, source)(X, Y), *guard))
        for first in firsts:
            for middle in (state for state in after[first] if state in firsts):
                for last in (state for state in after[middle] if state in lasts):
                    halves = path(first, middle)(X, Y), path(middle, last)(Y, Z)
                    rules.append(rule(path(first, last)(X, Z), *halves))
        return rules


def _irregular(origin: str) -> UnsupportedError:
    return UnsupportedError(
        f"{origin}: its property lies on a cycle of chains, which OWL 2 DL does not allow; that "
        "is supported only in a Horn ontology, where no existential restriction feeds it"
    )
