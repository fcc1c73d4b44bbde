"""The completion graph as propositional variables, and the theory's clauses as instances on it.

A node stands for an element if there is one, and is never merged or removed. Each clause follows
from the theory, given that the slots hold some witnesses. So whatever the clauses refute is
refuted, and a clause that was learnt stays true. An instance is made when every atom of its body
has been *seen*: true at some time, or possible.
"""

from collections.abc import Callable, Container, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pyoxigraph import Literal

from rdfprob.inference.circuit import FALSE, TRUE
from rdfprob.model.axioms import And, Complement, Expression, Or, Role
from rdfprob.model.datatypes import contains
from rdfprob.model.terms import SAME, Atom, Name, Predicate, Term
from rdfprob.model.value_sets import value_set
from rdfprob.ontology.primitives import MARKER
from rdfprob.tableau.clauses import FIRST_VARIABLE, NOTHING, THING, VALUE, Flow
from rdfprob.tableau.theory import Theory

Sink = Callable[[Sequence[int], Sequence[int]], None]


@dataclass(eq=False, slots=True)
class Node:
    """A root, or a slot for a successor of its parent."""

    index: int
    name: Term | None
    is_value: bool
    parent: "Node | None" = None
    role: int = -1  # from its parent
    # Nodes that have a family in common are different elements.
    families: frozenset[Hashable] = frozenset()
    # For a slot: the roots that serve its parent in their own right, and so are not it.
    beside: tuple["Node", ...] = ()
    # It may stand for many copies, and so equals nothing above it.
    is_copy: bool = False
    variables: dict[int, int] = field(default_factory=dict)
    seen: dict[int, int] = field(default_factory=dict)
    # What has been seen, with its variables: edges by role, and equalities.
    edges: dict[int, dict["Node", int]] = field(default_factory=dict)
    equals: dict["Node", int] = field(default_factory=dict)
    slots: list["Node"] = field(default_factory=list)
    # For each at-least restriction that has slots, the variable that fills them.
    expanded: dict[int, int] = field(default_factory=dict)

    @property
    def is_named(self) -> bool:
        return isinstance(self.name, Name)


class Member(NamedTuple):
    node: Node
    concept: int


class Edge(NamedTuple):
    source: Node
    role: int
    target: Node


class Equal(NamedTuple):
    """The later node is a *ghost*: all that it has passes to the earlier one."""

    later: Node
    earlier: Node


Fact = Member | Edge | Equal


def nodes_of(fact: Fact) -> list[Node]:
    return [part for part in fact if isinstance(part, Node)]


class Graph:
    def __init__(self, theory: Theory, sink: Sink, unique_names: bool) -> None:
        self.theory = theory
        self.nodes: list[Node] = []
        self.roots: dict[Term, Node] = {}
        self.facts: dict[int, Fact] = {}
        self.seen: set[int] = set()
        # Called with each fact when it is first seen.
        self.listeners: list[Callable[[Fact], None]] = []
        # Whether chains make edges between named roots. Set it before there are any.
        self.joins_paths = False
        self._sink = sink
        self._unique_names = unique_names
        self._size = FIRST_VARIABLE + len(theory.switches)
        self._variables: dict[Edge | Equal, int] = {}
        # For the end of a path from a root, the role and that root.
        self._path_ends: dict[int, tuple[int, Node]] = {}

    def add(self, body: Iterable[int], heads: Iterable[int]) -> None:
        needed, cases = [x for x in body if x != TRUE], [x for x in heads if x != FALSE]
        if FALSE not in needed and TRUE not in cases and not any(x in needed for x in cases):
            self._sink(needed, cases)

    def variable(self, fact: Fact | None = None) -> int:
        self._size += 1
        if fact is not None:
            self.facts[self._size] = fact
        return self._size

    def node(self, is_value: bool, name: Term | None = None, parent: Node | None = None) -> Node:
        self.nodes.append(Node(len(self.nodes), name, is_value, parent))
        return self.nodes[-1]

    def root(self, name: Term) -> Node:
        """An unnamed root exists only where something is said of it."""
        node = self.roots.get(name)
        if node is None:
            node = self.roots[name] = self.node(isinstance(name, Literal), name)
            if node.is_named:
                rigid = self._unique_names or node.is_value
                node.families = frozenset(["names"] if rigid else self.theory.apart.get(name, ()))
                self.add((), (self.exists(node),))
                if (concept := self.theory.nominal(name)) is not None:
                    self.add((), (self.member(node, concept),))
                if self.joins_paths:
                    self._join_paths(node)
        return node

    def add_assertions(self) -> None:
        # Names that differ need room, if nominals can bound the domain.
        crowd = self.theory.apart if self.theory.applies_everywhere else ()
        for nominal in (*self.theory.nominals.values(), *crowd):
            self.root(nominal)
        for name, concept, guards in self.theory.memberships:
            self.put(self.root(name), concept, guards)
        for atom, truth, guards in self.theory.atoms:
            variable = self.atom(atom)
            self.add(*((guards, (variable,)) if truth else ((*guards, variable), ())))

    def put(self, node: Node, concept: int, body: Sequence[int]) -> None:
        self.add(body, (self.exists(node),))
        self.add(body, (self.member(node, concept),))

    def _join_paths(self, node: Node) -> None:
        """Makes an edge of each chained role to a root from each root that has a path to it."""
        theory = self.theory
        for role, origin in theory.roles.chained.items():
            end = theory.named(Predicate(MARKER, (role, node.name), 1))
            self._path_ends[end] = theory.roles.number(role), node
            start = theory.path(role.inverse(), end, origin)
            self.add((self.exists(node),), (self.member(node, start),))

    def exists(self, node: Node) -> int:
        return self.member(node, VALUE if node.is_value else THING)

    def member(self, node: Node, concept: int) -> int:
        variable = node.variables.get(concept)
        if variable is None:
            data_range = self.theory.ranges.get(concept)
            if concept in (NOTHING, THING if node.is_value else VALUE):
                variable = FALSE
            elif data_range is None or (node.is_value and node.name is None):
                variable = self.variable(Member(node, concept))
            elif isinstance(node.name, Literal):
                variable = TRUE if node.name in value_set(data_range) else FALSE
            else:
                variable = TRUE if _has_individuals(data_range) else FALSE
            node.variables[concept] = variable
        return variable

    def head(self, node: Node, concept: int) -> int:
        """Like `member`, but no axiom can put a value into a class of individuals."""
        theory = self.theory
        if node.is_value:
            if (named := theory.classes.get(concept)) is not None:
                # The class may be the literal's own datatype, undeclared.
                fits = isinstance(node.name, Literal) and contains(str(named.name), node.name)
                return TRUE if fits else FALSE
            if concept in theory.at_least or concept in theory.edges:
                return FALSE
        return self.member(node, concept)

    def edge(self, source: Node, role: int, target: Node) -> int:
        return self._variable_of(
            Edge(target, role ^ 1, source) if role & 1 else Edge(source, role, target)
        )

    def _variable_of(self, fact: Edge | Equal) -> int:
        variable = self._variables.get(fact)
        if variable is None:
            variable = self._variables[fact] = self.variable(fact)
        return variable

    def equal(self, first: Node, second: Node) -> int | None:
        """None for two slots that are too far apart for it to matter."""
        if first is second:
            return TRUE
        earlier, later = sorted((first, second), key=lambda x: (x.parent is not None, x.index))
        related = not first.families.isdisjoint(second.families) or earlier in later.beside
        if related or later.is_copy or first.is_value != second.is_value:
            return FALSE
        above = later.parent
        if earlier.parent is None or (above and earlier in (above, above.parent)):
            return self._variable_of(Equal(later, earlier))
        return None

    def atom(self, atom: Atom) -> int:
        first, last = self.root(atom.args[0]), self.root(atom.args[-1])
        if atom.predicate.arity == 1:
            return self.member(first, self.theory.named(atom.predicate))
        if atom.predicate == SAME:
            return self.equal(first, last) or FALSE
        return self.edge(first, self.theory.roles.number(Role(atom.predicate)), last)

    def named_atom(self, variable: int, literals: Container[Term]) -> Atom | None:
        """The atom that a variable stands for, if any. Only the `literals` have atoms."""
        match self.facts.get(variable):
            case Member(node, concept):
                predicate, nodes = self.theory.classes.get(concept), [node]
            case Edge(source, role, target):
                predicate, nodes = self.theory.roles.predicates[role >> 1], [source, target]
                predicate = predicate if predicate.is_named and predicate != SAME else None
            case Equal(later, earlier):
                predicate, nodes = SAME, [earlier, later]
            case _:
                return None
        names = [x.name for x in nodes if isinstance(x.name, Name)]
        names = [x for x in names if x in literals or not isinstance(x, Literal)]
        return predicate(*names) if predicate and len(names) == len(nodes) else None

    def see(self, variable: int) -> None:
        if variable in self.seen:
            return
        self.seen.add(variable)
        fact = self.facts.get(variable)
        if isinstance(fact, Member):
            self._see_member(*fact, variable)
        elif isinstance(fact, Edge):
            self._see_edge(*fact, variable)
        elif isinstance(fact, Equal):
            self._see_equality(*fact, variable)
        for listener in self.listeners if fact else ():
            listener(fact)  # type: ignore[arg-type]

    def _see_member(self, node: Node, concept: int, variable: int) -> None:
        theory, seen = self.theory, node.seen
        seen[concept] = variable
        for body, heads, guards in theory.local.get(concept, ()):
            if len(body) == 1 or all(x in seen for x in body):
                # Rules may have put a literal into a class, and it then follows the axioms.
                strict = node.is_value and theory.classes.keys().isdisjoint(body)
                head = self.head if strict else self.member
                self.add([*[seen[x] for x in body], *guards], [head(node, x) for x in heads])
        for flow in theory.flows_from.get(concept, ()):
            for target, edge in node.edges.get(flow.role, {}).items():
                self._flow(flow, node, edge, target)
        if concept in theory.edges:
            role, name = theory.edges[concept]
            self.add(
                (variable,), (self.edge(node, role, node if name is None else self.root(name)),)
            )
        elif concept in theory.nominals:
            self.add((variable,), (self.equal(node, self.root(theory.nominals[concept])) or FALSE,))
        elif concept in self._path_ends and node.parent is None:
            self.add((variable,), (self.edge(node, *self._path_ends[concept]),))
        for heir, equal in self._heirs(node):
            self.add((variable, equal), (self.member(heir, concept),))

    def _flows(self, node: Node, role: int) -> Iterable[Flow]:
        """Those along the role that may start at the node, from the shorter of two lists."""
        theory = self.theory
        along = theory.flows_along.get(role, ())
        if len(along) <= 2 * len(node.seen):
            return along
        own = (flow for concept in node.seen for flow in theory.flows_from.get(concept, ()))
        return [*theory.ranges_of.get(role, ()), *(flow for flow in own if flow.role == role)]

    def _flow(self, flow: Flow, source: Node, edge: int, target: Node) -> None:
        trigger = TRUE if flow.source is None else source.seen.get(flow.source)
        if trigger is not None:
            self.add((trigger, edge, *flow.guards), (self.head(target, flow.head),))

    def _see_edge(self, source: Node, role: int, target: Node, variable: int) -> None:
        theory, roles = self.theory, self.theory.roles
        for first, number, last in ((source, role, target), (target, role ^ 1, source)):
            first.edges.setdefault(number, {})[last] = variable
            for flow in self._flows(first, number):
                self._flow(flow, first, variable, last)
            for heir, equal in self._heirs(first):
                self._pass_edge(Edge(first, number, last), variable, heir, equal)
        for larger, guards in roles.above.get(role, ()):
            self.add((variable, *guards), (self.edge(source, larger, target),))
        for other, guards in roles.clashing.get(role, ()):
            self.add((variable, self.edge(source, other, target), *guards), ())
        if source is target and role in theory.loops:
            self.add((variable,), (self.member(source, theory.loops[role]),))
        if roles.predicates[role >> 1] == SAME:
            self.add((variable,), (self.equal(source, target) or FALSE,))

    def _heirs(self, node: Node) -> list[tuple[Node, int]]:
        """Roots share all that they have, since each has atoms of its own."""
        return [
            (other, equal)
            for other, equal in node.equals.items()
            if other.parent is None or (node.parent is not None and other.index < node.index)
        ]

    def _pass_edge(self, edge: Edge, variable: int, heir: Node, equal: int) -> None:
        """The heir makes successors of its own, so a ghost's slots stay behind."""
        ghost, role, other = edge
        if other.parent is not ghost:
            self.add((variable, equal), (self.edge(heir, role, heir if other is ghost else other),))

    def _see_equality(self, later: Node, earlier: Node, variable: int) -> None:
        for middle, end in ((later, earlier), (earlier, later)):
            for other, known in middle.equals.items():
                far = middle.parent is None and end.parent and other.parent
                both = None if far and end.families != other.families else self.equal(end, other)
                if both is not None:
                    self.add((variable, known), (both,))
        later.equals[earlier] = earlier.equals[later] = variable
        for ghost, heir in [(later, earlier)] + [(earlier, later)] * (later.parent is None):
            for concept, member in ghost.seen.items():
                self.add((member, variable), (self.member(heir, concept),))
            for role, targets in ghost.edges.items():
                for target, edge in targets.items():
                    self._pass_edge(Edge(ghost, role, target), edge, heir, variable)


def _has_individuals(data_range: Expression) -> bool:
    if isinstance(data_range, And | Or):
        join = all if isinstance(data_range, And) else any
        return join(map(_has_individuals, data_range.operands))
    return isinstance(data_range, Complement)
