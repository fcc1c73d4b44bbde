"""Axioms as clauses about one element, or about the two ends of one edge.

As in hypertableau (Motik, Shearer and Horrocks), all that can be recognised goes into a clause's
body, so that a Horn axiom never needs a guess.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence

from rdfprob.model import rules, terms
from rdfprob.model.axioms import (
    And,
    Complement,
    Datatype,
    Expression,
    HasSelf,
    OneOf,
    Or,
    Restriction,
    Role,
    in_order,
)
from rdfprob.model.datatypes import LITERAL
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.terms import SAME, Atom, Name, Predicate, Term
from rdfprob.ontology import primitives
from rdfprob.ontology.automata import END, START
from rdfprob.ontology.primitives import MARKER, Guarded, is_data_range, junction, normal
from rdfprob.tableau.clauses import (
    FIRST_VARIABLE,
    NOTHING,
    THING,
    VALUE,
    AtLeast,
    AtMost,
    Flow,
    Guards,
    Key,
    Local,
)
from rdfprob.tableau.roles import Roles

# Whether a property leads to data values, to individuals, to both or, if nothing tells, to neither.
Sorts = Callable[[Predicate], set[bool]]


class Theory:
    def __init__(
        self, axioms: Sequence[Guarded], holds_values: Sorts, asked: Iterable[Expression] = ()
    ) -> None:
        """`within` may later be called for the `asked` normal expressions only."""
        self.switches: dict[Atom, int] = {}
        self.roles = Roles(axioms, self._guards)
        self.local: dict[int, list[Local]] = defaultdict(list)
        self.flows_from: dict[int, list[Flow]] = defaultdict(list)
        self.flows_along: dict[int, list[Flow]] = defaultdict(list)
        self.ranges_of: dict[int, list[Flow]] = defaultdict(list)  # the flows from anything
        self.at_least: dict[int, AtLeast] = {}
        self.at_most: list[AtMost] = []
        self.keys: list[Key] = []
        self.classes: dict[int, Predicate] = {}
        self.nominals: dict[int, Name] = {}
        self.ranges: dict[int, Expression] = {}
        # The concepts whose members have an edge to a name, or with None to themselves.
        self.edges: dict[int, tuple[int, Name | None]] = {}
        self.loops: dict[int, int] = {}  # for a role, the concept of what has a loop of it
        self.memberships: list[tuple[Term, int, Guards]] = []
        # For each name, the sets of certainly different individuals that it is in.
        self.apart: dict[Term, list[Hashable]] = defaultdict(list)
        self.atoms: list[tuple[Atom, bool, Guards]] = []
        # Whether an element that is far from a named one may have to be it, or be next to it.
        self.has_nominals = False
        self.has_markers = False
        self._concepts: dict[Hashable, int] = {terms.THING: THING, Datatype(LITERAL): VALUE}
        self._simple: dict[Role, str] = {}
        self._sorts: dict[bool, set[int]] = {True: set(), False: set()}
        self._origin = "a question"
        for expression in asked:
            self.within(expression)
        for axiom, guard, self._origin in axioms:
            self._add(axiom, self._guards(guard))
        self._sort_slots(holds_values)
        self._finish()

    def _guards(self, guard: Iterable[rules.Literal]) -> Guards:
        atoms = rules.atoms_of(guard)
        return tuple(
            self.switches.setdefault(x, FIRST_VARIABLE + len(self.switches)) for x in atoms
        )

    def _concept(self, key: Hashable) -> tuple[int, bool]:
        new = key not in self._concepts
        return self._concepts.setdefault(key, len(self._concepts)), new

    def named(self, predicate: Predicate) -> int:
        concept, new = self._concept(predicate)
        self.has_markers |= predicate.kind == MARKER
        if new and predicate.is_named:
            self.classes[concept] = predicate
        return NOTHING if predicate == terms.NOTHING else concept

    def nominal(self, name: Term) -> int | None:
        return self._concepts.get(("is", name))

    def _add(self, axiom: primitives.Primitive, guards: Guards) -> None:
        match axiom:
            case primitives.Everywhere(expression):
                self._require(expression, (), guards)
            case primitives.Membership(individual, expression):
                self.memberships.append((individual, self.within(expression), guards))
            case primitives.Asserted(atom):
                self.atoms.append((atom, True, guards))
            case primitives.Forbidden(atom) if atom.predicate == SAME:
                self.atoms.append((atom, False, guards))
            case primitives.Forbidden(Atom(predicate, (source, target))):
                marker = Predicate(MARKER, ("target", target), 1)
                avoids = self.within(Restriction("only", Role(predicate), Complement(marker)))
                self.memberships += (target, self.named(marker), ()), (source, avoids, guards)
            case primitives.Distinct(individuals):
                self._keep_apart(individuals, guards)
            case primitives.RoleClash(first, second):
                self._simple.update(dict.fromkeys((first, second), self._origin))
            case primitives.Key(expression, roles):
                members = Predicate(MARKER, ("key", expression), 1)
                unkeyed = [Restriction("only", role, terms.NOTHING) for role in roles[:1]]
                self._require(junction(False, (members, normal(expression, False), *unkeyed)))
                numbers = tuple(map(self.roles.number, roles))
                self.keys.append(Key(self.named(members), numbers, guards))

    def _keep_apart(self, individuals: tuple[Name, ...], guards: Guards) -> None:
        if not guards and len(set(individuals)) > 1:
            family = frozenset(individuals)
            for individual in individuals:
                self.apart[individual].append(family)
            return
        for place, individual in enumerate(individuals):
            self.atoms += ((SAME(x, individual), False, guards) for x in individuals[:place])

    def _clause(self, body: Iterable[int], heads: Iterable[int], guards: Guards = ()) -> None:
        needed = tuple(dict.fromkeys(body)) or (THING,)
        clause = Local(needed, tuple(head for head in heads if head != NOTHING), guards)
        for concept in needed:
            self.local[concept].append(clause)

    def _joined(self, body: tuple[int, ...]) -> int | None:
        if len(body) < 2:
            return body[0] if body else None
        concept, new = self._concept(frozenset(body))
        if new:
            self._clause(body, (concept,))
        return concept

    def within(self, expression: Expression) -> int:
        """A concept whose members all belong to a normal expression."""
        if isinstance(expression, Predicate):
            return self.named(expression)
        if isinstance(expression, OneOf) and not is_data_range(expression):
            self.has_nominals = True
            return self._around(expression)
        concept, new = self._concept(("within", expression))
        if not new:
            return concept
        match expression:
            case _ if is_data_range(expression):
                self.ranges[concept] = expression
            case HasSelf(role):
                self.edges[concept] = self.roles.number(role), None
            case Restriction("some", role, OneOf(members) as filler):
                self.edges[concept] = self._role(role, filler), next(iter(members))
                self.has_nominals |= not is_data_range(filler)
            case Restriction("some" | "min", role, filler, count):
                inner = None if filler == terms.THING else self.within(filler)
                number, sort = self._role(role, filler), _sort(filler)
                self.at_least[concept] = AtLeast(count, number, inner, sort, self._origin)
            case _:
                self._require(expression, (concept,))
        return concept

    def _role(self, role: Role, filler: Expression) -> int:
        number, sort = self.roles.number(role), _sort(filler)
        if sort is not None:
            self._sorts[sort].add(number)
        return number

    def _around(self, expression: Expression) -> int:
        """A concept that has all the members of a recognisable expression."""
        match expression:
            case Predicate():
                return self.named(expression)
            case Datatype():
                return VALUE
            case OneOf(members):
                concept, _ = self._concept(("is", *members))
                (self.nominals[concept],) = members
                return concept
        concept, new = self._concept(("around", expression))
        match expression if new else None:
            case And(operands):
                self._clause(map(self._around, in_order(operands)), (concept,))
            case Or(operands):
                for operand in in_order(operands):
                    self._clause((self._around(operand),), (concept,))
            case HasSelf(role):
                self._simple[role] = self._origin
                number = self.roles.number(role) & ~1
                self._clause((self.loops.setdefault(number, self._concept(number)[0]),), (concept,))
            case Restriction(_, role, filler):
                self._role(role, filler)
                source = None if filler == terms.THING else self._around(filler)
                self._flow(source, role.inverse(), concept, ())
        return concept

    def _require(
        self, expression: Expression, body: tuple[int, ...] = (), guards: Guards = ()
    ) -> None:
        match None if is_data_range(expression) else expression:
            case And(operands):
                for operand in in_order(operands):
                    self._require(operand, body, guards)
            case Or(operands):
                self._choose(in_order(operands), body, guards)
            case Complement():
                self._choose([expression], body, guards)
            case Restriction("only", role, filler):
                self._role(role, filler)
                self._flow(self._joined(body), role, self.within(filler), guards)
            case Restriction("max", role, filler, count):
                self._limit(self._joined(body), count, role, filler, guards)
            case _ if expression != terms.THING:
                self._clause(body, (self.within(expression),), guards)

    def _choose(self, cases: list[Expression], body: tuple[int, ...], guards: Guards) -> None:
        heads = []
        for case in cases:
            if _is_recognisable(complement := normal(case, False)):
                body += (self._around(complement),)
            else:
                heads.append(case)
        if len(heads) == 1:
            self._require(heads[0], body, guards)
            return
        heads.sort(key=_cost)
        if not body and heads and isinstance(first := heads[0], Restriction) and not _cost(first):
            # It holds of whatever has no successor, so only the others need to choose.
            body = (self._around(Restriction("some", first.role, terms.THING)),)
        self._clause(body, map(self.within, heads), guards)

    def _flow(self, source: int | None, role: Role, head: int, guards: Guards) -> None:
        if head == THING:
            return
        if self.roles.hierarchy.is_composite(role):
            start = self.path(role, head, self._origin)
            for concept in (THING, VALUE) if source is None else (source,):
                self._clause((concept,), (start,), guards)
        else:
            self._step(Flow(source, self.roles.number(role), head, guards))

    def _step(self, flow: Flow) -> None:
        self.flows_along[flow.role].append(flow)
        if flow.source is None:
            self.ranges_of[flow.role].append(flow)
        else:
            self.flows_from[flow.source].append(flow)

    def path(self, role: Role, head: int, origin: str) -> int:
        """A concept that carries `head` to the end of each path of a chained role."""

        def at(state: int) -> int:
            return self._concept(("path", role, head, state))[0]

        if self._concept(("path", role, head, START))[1]:
            for source, step, target, guard in self.roles.hierarchy.moves(role, origin):
                if step is None:
                    self._clause((at(source),), (at(target),), self._guards(guard))
                else:
                    number = self.roles.number(step)
                    self._step(Flow(at(source), number, at(target), self._guards(guard)))
            self._clause((at(END),), (head,))
        return at(START)

    def _limit(
        self, source: int | None, count: int, role: Role, filler: Expression, guards: Guards
    ) -> None:
        self._simple[role] = self._origin
        if filler == terms.THING or _is_recognisable(filler):
            counted = None if filler == terms.THING else self._around(filler)
        else:
            counted = self._concept(("counted", filler))[0]
            undecided, new = self._concept(("undecided", filler))
            if new:
                self._clause((undecided,), (self.within(normal(filler, False)), counted))
            self._flow(source, role, undecided, guards)
        self.at_most.append(AtMost(source, count, self._role(role, filler), counted, guards))

    def _sort_slots(self, holds_values: Sorts) -> None:
        """Where a filler does not tell values from individuals, the use of its property does."""
        for concept, some in self.at_least.items():
            if some.of_values is not None:
                continue
            family = self.roles.connected([some.role])
            sorts = {sort for sort, roles in self._sorts.items() if not roles.isdisjoint(family)}
            if not sorts:
                named = (self.roles.predicates[role >> 1] for role in family if not role & 1)
                sorts = {sort for x in named if x.is_named for sort in holds_values(x)}
            if len(sorts) > 1:
                raise UnsupportedError(
                    f"{some.origin} asks for successors by a property that is used both for "
                    "individuals and for data values; say which are meant"
                )
            self.at_least[concept] = some._replace(of_values=True in sorts)
            self._sorts[True].update([some.role] * (True in sorts))

    def _finish(self) -> None:
        roles = self.roles
        roles.bundle_up({limit.role for limit in self.at_most})
        # A literal whose holders are counted ties them together, as a nominal does.
        self.counts_holders = any(roles.is_shared(role ^ 1) for role in self._sorts[True])
        self.has_nominals |= self.counts_holders
        self.limits: dict[tuple[str, int | None], list[AtMost]] = defaultdict(list)
        for limit in self.at_most:
            for key in (("source", limit.source), ("role", limit.role), ("filler", limit.filler)):
                self.limits[key].append(limit)
        if not self.at_least:
            return
        used = [*(x.role for x in self.at_least.values()), *(x for x, _ in self.edges.values())]
        unnamed = {roles.predicates[role >> 1] for role in roles.upwards(used)}
        if SAME in roles.predicates:
            self._simple[Role(SAME)] = "a subproperty of owl:sameAs"
        for role, origin in self._simple.items():
            fed = any(part.predicate in unnamed for part in roles.hierarchy.parts(role))
            if fed and role.predicate == SAME:
                raise UnsupportedError(f"{origin} has unnamed successors outside Horn OWL")
            if fed and roles.hierarchy.is_composite(role):
                raise UnsupportedError(
                    f"{origin} needs a simple property, as in OWL 2 DL, but this one is transitive "
                    "or chained and reaches unnamed individuals"
                )

    @property
    def applies_everywhere(self) -> bool:
        """Whether an individual matters even if nothing is said of it."""
        return THING in self.local or any(not key.roles for key in self.keys)

    @property
    def needs_named_paths(self) -> bool:
        """Whether some axiom looks at the edges that chains make between named individuals."""
        composite = self.roles.hierarchy.is_composite
        return bool(self.keys) or any(map(composite, [*self._simple, Role(SAME)]))


def _sort(filler: Expression) -> bool | None:
    """Whether the members of a filler are data values, if it tells."""
    if isinstance(filler, Complement):
        return _sort(filler.operand)
    if isinstance(filler, Predicate) and (not filler.is_named or filler in _EXTREMES):
        return None
    return is_data_range(filler)


_EXTREMES = (terms.THING, terms.NOTHING)


def _is_recognisable(expression: Expression) -> bool:
    match expression:
        case And(operands) | Or(operands):
            return all(map(_is_recognisable, operands))
        case Restriction(quantifier, _, filler):
            return quantifier == "some" and _is_recognisable(filler)
    return isinstance(expression, Predicate | OneOf | HasSelf) or expression == Datatype(LITERAL)


def _cost(expression: Expression) -> int:
    """The cases of a union are tried in this order."""
    if isinstance(expression, Restriction):
        return 0 if expression.quantifier in ("only", "max") else 3
    return 1 if isinstance(expression, Predicate) else 2
