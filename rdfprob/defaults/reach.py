"""Which assertions can bear on the kinds of an element, judged from the axioms alone.

An edge r(x, y) matters only through ∃r.⊤ of x and ∃r⁻.⊤ of y, unless something restricts all the
r-successors of an element or counts them (Wandelt and Möller). Vocabularies that share no axiom
do not affect each other, unless something can force two individuals to be one.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from pyoxigraph import Literal

from rdfprob.model.axioms import (
    And,
    Axiom,
    Complement,
    Datatype,
    Expression,
    HasSelf,
    OneOf,
    Or,
    Restriction,
    Role,
    signature,
)
from rdfprob.model.datatypes import LITERAL
from rdfprob.model.graphs import reachable
from rdfprob.model.terms import NOTHING, PROB, SAME, THING, XSD, Name, Predicate, class_named
from rdfprob.ontology.primitives import (
    Everywhere,
    Forbidden,
    Key,
    Membership,
    Primitive,
    RoleClash,
    RoleInclusion,
    is_data_range,
    normal,
    primitives,
)

# The far end of an edge that was cut off. owl:Thing would not tell the prover that it is no value.
SOMEONE = class_named(PROB + "someone")
_BUILT_IN = {THING, NOTHING, SAME, SOMEONE}
# However they are combined, they leave no value or endlessly many.
_WIDE = {LITERAL, *(XSD + x for x in ("string", "anyURI", "integer", "decimal", "dateTime"))}


def predicates_in(items: Iterable[Any]) -> set[Predicate]:
    return {x for x in signature(tuple(items)) if isinstance(x, Predicate)} - _BUILT_IN


def individuals_in(items: Iterable[Any]) -> set[Name]:
    return {x for x in signature(tuple(items)) if not isinstance(x, Predicate | Literal)}


def connected(start: Iterable[Predicate], links: Iterable[set[Predicate]]) -> set[Predicate]:
    """The predicates that a chain of overlapping sets leads to."""
    return set(reachable(start, _neighbours(links).__getitem__))


def _neighbours(links: Iterable[set[Predicate]]) -> dict[Predicate, list[Predicate]]:
    found: dict[Predicate, list[Predicate]] = defaultdict(list)
    for first, *others in filter(None, links):
        found[first] += others
        for other in others:
            found[other].append(first)
    return found


class Needs(NamedTuple):
    """What some class expressions look at, with either truth."""

    predicates: frozenset[Predicate] = frozenset()
    names: frozenset[Name] = frozenset()
    roles: frozenset[Role] = frozenset()
    depth: int = 0
    equates: bool = False
    values: frozenset[Predicate] = frozenset()  # the properties that they may give a literal
    narrow: frozenset[Predicate] = frozenset()  # those that they may confine to a few literals
    filled: frozenset[Predicate] = (
        frozenset()
    )  # those that they may give a successor of either sort

    def widened(self, expressions: Iterable[Expression]) -> "Needs":
        some = tuple(expressions)
        walk = _Walk()
        for expression in some:
            walk.through(normal(expression, True), 0)
            walk.through(normal(expression, False), 0)
        return Needs(
            self.predicates | predicates_in(some),
            self.names | individuals_in(some),
            self.roles | walk.roles,
            max(self.depth, walk.depth),
            self.equates or walk.equates,
            self.values | walk.values,
            self.narrow | walk.narrow,
            self.filled | walk.filled,
        )


class _Walk:
    """Collects what the restrictions in normal classes do."""

    def __init__(self) -> None:
        self.roles: set[Role] = set()
        self.universal: set[Role] = set()
        self.counted: set[Role] = set()
        self.values: set[Predicate] = set()
        self.narrow: set[Predicate] = set()
        self.filled: set[Predicate] = set()
        self.depth = 0
        self.equates = False

    def note_range(self, role: Role, filler: Expression) -> None:
        plain = filler.operand if isinstance(filler, Complement) else filler
        if is_data_range(plain) and not (isinstance(plain, Datatype) and plain.iri in _WIDE):
            self.narrow.add(role.predicate)

    def through(self, expression: Expression, depth: int) -> None:
        self.depth = max(self.depth, depth)
        match expression:
            case And(operands) | Or(operands):
                for operand in operands:
                    self.through(operand, depth)
            case OneOf() if not is_data_range(expression):
                self.equates = True
            case Complement(HasSelf(role)):
                self.through(Restriction("only", role, THING), depth)
            case Restriction(quantifier, role, filler):
                self.roles.add(role)
                self.note_range(role, filler)
                if quantifier == "max":
                    self.counted.add(role)
                    self.equates, filler = True, normal(filler, False)
                if quantifier == "max" or (quantifier == "only" and filler != NOTHING):
                    self.universal.add(role)
                elif is_data_range(filler):
                    self.values.add(role.predicate)
                elif filler == THING:
                    self.filled.add(role.predicate)
                has_value = quantifier == "some" and isinstance(filler, OneOf)
                self.through(THING if has_value else filler, depth + 1)


class View(NamedTuple):
    """How the data looks from some class expressions."""

    predicates: frozenset[Predicate]
    tied: frozenset[Predicate]  # whose edges are always followed
    near: frozenset[Role]  # whose edges are followed as deep as the expressions go
    equates: bool
    identifying: frozenset[Predicate]  # whose literals can make two individuals one
    scattered: bool  # whether individuals can be made one without any edge between them
    pinned: bool  # whether a literal can single out an unnamed element, as a nominal does


class Reach:
    def __init__(self, axioms: Iterable[Axiom]) -> None:
        self._walk = _Walk()
        self._below: dict[Role, list[Role]] = defaultdict(list)
        self._transitive: set[Predicate] = set()
        self._keys: set[Role] = set()
        self._has_empty_key = False
        self._tied = {Role(SAME)}
        links = []
        for axiom in axioms:
            if axiom.kind != "differentFrom":
                links.append(predicates_in([axiom]))
                for part in primitives(axiom):
                    self._note(part)
        self._neighbours = _neighbours(links)
        self._predicates = frozenset(x for some in links for x in some)

    def _note(self, part: Primitive) -> None:
        match part:
            case Everywhere(Restriction("only", role, filler)):
                self._walk.note_range(role, filler)
                self._walk.through(filler, 0)  # a range needs to know only that there is an edge
            case Everywhere(expression) | Membership(_, expression):
                self._walk.through(expression, 0)
            case RoleInclusion((smaller,), larger):
                self._below[larger].append(smaller)
                self._below[larger.inverse()].append(smaller.inverse())
                self._walk.equates |= larger.predicate == SAME
            case RoleInclusion(chain, role) if chain == (role, role):
                self._transitive.add(role.predicate)
            case RoleInclusion(chain, role):
                self._tied.update((*chain, role))
                self._walk.equates |= role.predicate == SAME
            case RoleClash(first, second):
                self._tied.update((first, second))
            case Forbidden(atom):
                self._tied.add(Role(atom.predicate))
            case Key(expression, roles):
                self._walk.through(normal(expression, False), 0)
                self._walk.equates = True
                self._keys.update(roles)
                self._has_empty_key |= not roles

    def _subroles(self, roles: Iterable[Role]) -> Iterator[Role]:
        return iter(reachable(roles, lambda role: self._below.get(role, ())))

    def view(self, needs: Needs) -> View:
        walk = self._walk
        equates = needs.equates or walk.equates
        start = needs.predicates | self._predicates if equates else needs.predicates
        predicates = frozenset(reachable(start, lambda x: self._neighbours.get(x, ())))
        near = frozenset(self._subroles(needs.roles))
        endless = (role for role in near if role.predicate in self._transitive)
        tied = self._subroles([*self._tied, *self._keys, *walk.universal, *endless])
        counted = [*walk.counted, *(needs.roles if needs.equates else ())]
        keys = {role.predicate for role in self._subroles(self._keys)}
        holders = {role.predicate for role in self._subroles(counted) if role.inverted}
        families = ({a.predicate, b.predicate} for a, below in self._below.items() for b in below)
        narrow = connected(walk.narrow | needs.narrow, families) if keys or holders else set()
        # A key needs no assertion if axioms can supply its values.
        supplied = walk.values | needs.values | (narrow & (walk.filled | needs.filled))
        return View(
            predicates | {SAME},
            frozenset(role.predicate for role in tied),
            near,
            equates,
            frozenset(keys | holders),
            self._has_empty_key or not supplied.isdisjoint(keys | holders),
            not supplied.isdisjoint(holders & narrow),
        )
