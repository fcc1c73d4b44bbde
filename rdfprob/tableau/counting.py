"""Number restrictions and keys as clauses.

The slots of one bundle are different elements, and an at-least restriction may use those of
earlier restrictions, or named successors. So siblings never merge, and counting them is no
pigeonhole problem.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import combinations

from rdfprob.inference.circuit import FALSE, TRUE
from rdfprob.model import limits
from rdfprob.model.budget import Budget
from rdfprob.model.terms import Unnamed
from rdfprob.tableau.clauses import AtLeast, AtMost, Key
from rdfprob.tableau.graph import Edge, Fact, Graph, Member, Node

_STEP_WORK = 100
_STEP_BYTES = 4000


@dataclass
class _Tally:
    """A sequential counter (Sinz) that grows by one neighbour at a time."""

    matches: dict[Node, list[int]] = field(default_factory=dict)
    counted: dict[Node, int] = field(default_factory=dict)
    reached: list[int] = field(default_factory=lambda: [TRUE])


class Counting:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._theory = graph.theory
        self._has_loops = any(name is None for _, name in graph.theory.edges.values())
        self._tallies: dict[tuple[AtMost, Node], _Tally] = defaultdict(_Tally)
        # The slots that a root's limit may count from afar, each with when it does.
        self.distant: dict[tuple[AtMost, Node, Node], list[int]] = {}
        # For a root with a limit, the roots that stand for its distant neighbours.
        self.neighbours: dict[tuple[AtMost, Node], list[Node]] = {}
        self._shared: dict[tuple[int, Node, Node], int] = {}
        self._keyed: set[tuple[Key, Node, Node]] = set()
        self._keyless: dict[Key, list[Node]] = defaultdict(list)
        if self._theory.at_most:
            graph.listeners.append(self._see_for_limits)
        if self._theory.keys:
            graph.listeners.append(self._see_for_keys)

    def expand(self, node: Node, concept: int, budget: Budget) -> None:
        """Gives a node slots for an at-least restriction."""
        graph, roles, some = self._graph, self._theory.roles, self._theory.at_least[concept]
        shared = roles.is_shared(some.role)
        family = frozenset([(node, shared, roles.bundle(some.role) if shared else concept)])
        # A successor that counts itself beside its parent may have to be that parent.
        merges = self._theory.has_nominals or (self._has_loops and roles.is_shared(some.role ^ 1))
        copies = not (shared or some.of_values or merges)
        count = 1 if copies else some.count_
        if count > limits.current().successor_limit:
            raise limits.passed("successor_limit", f"{some.origin}: it counts", "successors")
        siblings = [slot for slot in node.slots if slot.families == family]
        beside = siblings[0].beside if siblings else self._named_successors(node, some.role)
        siblings[:0] = beside
        budget.spend((5 + len(siblings)) * count * _STEP_WORK)
        budget.fit(len(siblings) * count * _STEP_BYTES)
        # For each number, that so many more successors are needed.
        needs = {count: graph.variable()}
        node.expanded[concept] = needs[count]
        for slot in siblings:
            serves = graph.variable()
            self._serve(node, slot, some, serves)
            left = {k: graph.variable() for k in range(max(1, min(needs) - 1), count + 1)}
            for number, need in needs.items():
                cases = left[number], serves
                graph.add((need,), cases[::-1] if slot in beside else cases)
                graph.add((need,), (left.get(number - 1, TRUE),))
            needs = left
        need = FALSE
        for number in range(1, count + 1):
            slot = graph.node(bool(some.of_values), parent=node)
            slot.role, slot.families, slot.is_copy, slot.beside = some.role, family, copies, beside
            node.slots.append(slot)
            previous, need = need, needs[max(number, min(needs))]
            if previous != FALSE:
                graph.add((need,), (previous,))
            self._serve(node, slot, some, need)

    def _named_successors(self, node: Node, role: int) -> tuple[Node, ...]:
        """Some that are counted with the role's slots, and are known to differ from each other."""
        bundle = self._theory.roles.bundle
        found: dict[Node, int] = {}
        for limit in self._theory.at_most:
            if bundle(limit.role) == bundle(role):
                found.update(node.edges.get(limit.role, {}))
        roots = [other for other in found if other.parent is None]
        sizes = Counter(family for root in roots for family in root.families)
        if not sizes:
            return tuple(roots[:1])
        ((largest, _),) = sizes.most_common(1)
        return tuple(root for root in roots if largest in root.families)

    def _serve(self, node: Node, slot: Node, some: AtLeast, condition: int) -> None:
        graph = self._graph
        graph.add((condition,), (graph.exists(slot),))
        graph.add((condition,), (graph.edge(node, some.role, slot),))
        if some.filler is not None:
            graph.add((condition,), (graph.head(slot, some.filler),))

    def _see_for_limits(self, fact: Fact) -> None:
        limits = self._theory.limits
        if isinstance(fact, Edge):
            source, role, target = fact
            for limit in limits.get(("role", role), ()):
                self._count(limit, source, target)
            for limit in limits.get(("role", role ^ 1), ()):
                self._count(limit, target, source)
        elif isinstance(fact, Member):
            node, concept = fact
            for limit in limits.get(("source", concept), ()):
                for other in node.edges.get(limit.role, ()):
                    self._count(limit, node, other)
            for limit in limits.get(("filler", concept), ()):
                for other in node.edges.get(limit.role ^ 1, ()):
                    self._count(limit, other, node)

    def _count(self, limit: AtMost, node: Node, other: Node) -> None:
        graph, bundle = self._graph, self._theory.roles.bundle
        trigger = TRUE if limit.source is None else node.seen.get(limit.source)
        filler = TRUE if limit.filler is None else other.seen.get(limit.filler)
        if trigger is None or filler is None:
            return
        tally, limited = self._tallies[limit, node], [trigger, *limit.guards]
        match = [node.edges[limit.role][other], filler]
        if other in tally.matches:
            return
        own = other.parent is node and bundle(other.role) == bundle(limit.role)
        if other.parent is not None and not own and other not in (node, node.parent):
            # Such an edge to a slot of an unnamed node arises only under a ghost.
            if node.parent is None:
                self.distant[limit, node, other] = [x for x in (*limited, *match) if x != TRUE]
            return
        if limit.count_ == 1:
            for known, body in tally.matches.items():
                graph.add((*limited, *match, *body), (graph.equal(other, known) or FALSE,))
        tally.matches[other] = match
        if 1 < limit.count_ < len(tally.matches):
            for neighbour in list(tally.matches)[len(tally.counted) :]:
                self._advance(tally, neighbour, limit.count_, limited)

    def _advance(self, tally: _Tally, node: Node, most: int, limited: list[int]) -> None:
        graph = self._graph
        counted, repeats = graph.variable(), []
        for other, known in tally.counted.items():
            if (equal := graph.equal(node, other) or FALSE) != FALSE:
                repeats.append(graph.variable())
                graph.add(repeats[-1:], (equal,))
                graph.add(repeats[-1:], (known,))
        graph.add(tally.matches[node], (counted, *repeats))
        tally.counted[node], before = counted, tally.reached
        tally.reached = [TRUE, *(graph.variable() for _ in before[:most])]
        for number, known in enumerate(before):
            graph.add((known,), (tally.reached[number],))
            if number < most:
                graph.add((known, counted), (tally.reached[number + 1],))
            else:
                graph.add((known, counted, *limited), ())

    def name(self, limit: AtMost, node: Node, slot: Node) -> None:
        """A slot stands for many elements once it is unravelled, so it cannot be counted.

        It has to be one of as many new roots as the limit allows: the rule NI of hypertableau.
        """
        if (limit, node) not in self.neighbours:
            if limit.count_ > limits.current().successor_limit:
                raise limits.passed("successor_limit", "a nominal counts", "neighbours")
            keys = (Unnamed((limit, node.index, place)) for place in range(limit.count_))
            self.neighbours[limit, node] = [self._graph.root(key) for key in keys]
            for root in self.neighbours[limit, node]:
                root.families = frozenset([(limit, node)])
        cases = [self._graph.equal(slot, root) or FALSE for root in self.neighbours[limit, node]]
        self._graph.add(self.distant.pop((limit, node, slot)), cases)

    def _see_for_keys(self, fact: Fact) -> None:
        for key in self._theory.keys:
            if isinstance(fact, Edge):
                for holder, role, value in (fact, (fact.target, fact.role ^ 1, fact.source)):
                    if role in key.roles and holder.is_named and value.is_named:
                        self._share(key, holder, role, value)
            elif not key.roles and isinstance(fact, Member) and fact.concept == key.members:
                for other in self._keyless[key] if fact.node.is_named else ():
                    self._identify(key, other, fact.node)
                self._keyless[key] += [fact.node] * fact.node.is_named

    def _share(self, key: Key, holder: Node, role: int, value: Node) -> None:
        holders = value.edges[role ^ 1]
        for other in (x for x in holders if x.is_named and x is not holder):
            for first, second in combinations(sorted((holder, other), key=lambda x: x.index), 2):
                if (role, first, second) not in self._shared:
                    self._shared[role, first, second] = self._graph.variable()
                shared = self._shared[role, first, second]
                self._graph.add((holders[first], holders[second]), (shared,))
                self._identify(key, first, second)

    def _identify(self, key: Key, first: Node, second: Node) -> None:
        graph = self._graph
        shared = [self._shared.get((role, first, second), FALSE) for role in key.roles]
        if FALSE not in shared and (key, first, second) not in self._keyed:
            self._keyed.add((key, first, second))
            members = [graph.member(node, key.members) for node in (first, second)]
            graph.add((*members, *shared, *key.guards), (graph.equal(first, second) or FALSE,))
