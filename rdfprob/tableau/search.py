"""The tableau: clause learning finds a model of the graph so far, and the graph grows to fit.

A model is complete when each node that it needs has its successors or is *blocked* by an earlier
one that looks the same. It then unravels to a model of the theory, which may be infinite. Only
nodes that are not blocked get slots, so the graph is finite, and so is the set of its clauses.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Protocol

from rdfprob.inference.cdcl import Cdcl
from rdfprob.model.budget import Budget
from rdfprob.tableau.clauses import AtMost
from rdfprob.tableau.counting import Counting
from rdfprob.tableau.data import Values, bits
from rdfprob.tableau.graph import Edge, Equal, Graph, Member, Node, Sink
from rdfprob.tableau.theory import Theory

_VARIABLE_BYTES = 1500
_NODE_WORK = 20


class Looks(Protocol):
    """Those of the nodes in earlier models."""

    def __contains__(self, look: object, /) -> bool: ...

    def update(self, looks: Iterable[object], /) -> None: ...


class Tableau:
    def __init__(
        self,
        theory: Theory,
        values: Values,
        unique_names: bool,
        intercept: Callable[[Sink], Sink] = lambda sink: sink,
    ) -> None:
        self.solver = Cdcl(lambda variable: self.graph.see(variable))
        self.graph: Graph = Graph(theory, intercept(self.solver.add), unique_names)
        self.counting = Counting(self.graph)
        # Roots whose successors are the caller's business. With any, no successor is left out
        # for the sake of a neighbour that happens to serve, since the caller may change that one.
        self.given: set[Node] = set()
        # After a search that found a model: the slots that it expands, and that block no other.
        self.plain: set[Node] = set()
        # Whether a node of an earlier model can block. That takes models without nominals, and
        # the same switches each time.
        self.remembers = not theory.has_nominals and not theory.switches
        self._first: dict[object, Node] = {}
        self.known: Looks = set()
        self._theory = theory
        self._values = values
        self._at_least = sum(1 << concept for concept in theory.at_least)
        self._applied: list[int] = []
        self._nodes: set[Node] = set()
        # The model, as sets of bits: each node's concepts, and the roles from its parent.
        self._labels: dict[Node, int] = defaultdict(int)
        self._links: dict[Node, int] = defaultdict(int)
        self._ghosts: dict[Node, int] = defaultdict(int)

    def solve(self, assumed: Sequence[int], budget: Budget) -> bool:
        return self.solver.solve(assumed, budget, partial(self._extend, budget))

    def minimal_core(self, budget: Budget) -> list[int]:
        """After a search without a model: assumptions that have none, and all of which count."""
        needed: list[int] = []
        core = self.solver.core
        while core:
            tried = core.pop()
            if self.solve([*needed, *core], budget):
                needed.append(tried)
            else:
                smaller = set(self.solver.core)
                core = [literal for literal in core if literal in smaller]
        return needed

    def uncounted(self) -> list[list[int]]:
        """After a search with a model: the clauses by which no root counts a slot from afar."""
        return [[-variable for variable in body] for _, body in self._distant()]

    def _distant(self) -> Iterator[tuple[tuple[AtMost, Node, Node], list[int]]]:
        for (limit, root, slot), body in self.counting.distant.items():
            if slot in self._nodes and (root in self._nodes or root in self.given):
                yield (limit, root, slot), body

    def label(self, node: Node) -> int:
        return self._labels[node]

    def _follow(self) -> None:
        """Brings the labels up to date with the trail."""
        solver, facts, labels = self.solver, self.graph.facts, self._labels
        undone, added = self._applied[solver.stable :], solver.trail[solver.stable :]
        self._applied[solver.stable :] = added
        solver.stable = len(solver.trail)
        for sign, literals in ((-1, undone), (1, added)):
            for fact in filter(None, map(facts.get, literals)):
                if isinstance(fact, Member):
                    labels[fact.node] ^= 1 << fact.concept
                elif isinstance(fact, Equal):
                    self._ghosts[fact.later] += sign
                elif isinstance(fact, Edge) and fact.target.parent is fact.source:
                    self._links[fact.target] ^= 1 << fact.role
                elif fact.source.parent is fact.target:
                    self._links[fact.source] ^= 1 << (fact.role ^ 1)

    def _extend(self, budget: Budget) -> bool:
        self._follow()
        graph = self.graph
        budget.fit(len(graph.facts) * _VARIABLE_BYTES)
        nodes = list(self._unblocked())
        budget.spend(len(nodes) * _NODE_WORK)
        values = (node for node in nodes if node.is_value and node.parent is not None)
        if sum(self._values.constrain(graph, node, self.label) for node in values):
            return True
        true, self._nodes = self.solver.true, set(nodes)
        if due := [key for key, body in self._distant() if true.issuperset(body)]:
            # The oldest root goes first, since its limit may make ghosts of the newer ones.
            oldest = min(root.index for _, root, _ in due)
            for limit, root, slot in due:
                if root.index == oldest:
                    self.counting.name(limit, root, slot)
            return True
        grew = False
        for node in nodes:
            for concept in bits(self._labels[node] & self._at_least):
                filled = node.expanded.get(concept) in true
                if not filled and (self.given or not self._is_served(node, concept)):
                    self.expand(node, concept, budget)
                    grew = True
        if not grew and self.remembers and not self.given:
            self.known.update(self._first)
        return grew

    def expand(self, node: Node, concept: int, budget: Budget) -> None:
        if concept not in node.expanded:
            self.counting.expand(node, concept, budget)
        cause, effect = self.graph.member(node, concept), node.expanded[concept]
        if self.given:
            self.graph.add((cause,), (effect,))
        else:
            # A lasting clause would fill the slots again in searches where the node is blocked.
            self.solver.suggest(cause, effect)

    def _unblocked(self) -> Iterator[Node]:
        theory, labels = self._theory, self._labels
        counts_names = theory.has_nominals and bool(theory.at_most)
        first = self._first = {}
        pinned: set[Node] = set()
        queue = [x for x in self.graph.roots.values() if x in self.given or self._is_real(x)]
        yield from (root for root in queue if root not in self.given)
        for parent in queue:
            for slot in filter(self._is_real, parent.slots):
                # Where a slot counts its parent, the two must look the same together.
                paired = counts_names or theory.roles.is_shared(slot.role ^ 1)
                look = (labels[slot], labels[parent], self._links[slot]) if paired else labels[slot]
                exempt = slot.is_value or (not parent.parent and (paired or theory.has_nominals))
                if not exempt and look in self.known:
                    continue
                blocker = slot if exempt else first.setdefault(look, slot)
                if blocker is slot:
                    queue.append(slot)
                    yield slot
                elif self.given:
                    pinned.update(
                        (blocker, parent, blocker.parent or parent) if paired else [blocker]
                    )
        if self.given:
            self.plain = {x for x in queue if x.parent and not x.is_value and x not in pinned}

    def _is_real(self, node: Node) -> bool:
        return bool(self._labels[node] & 3) and not self._ghosts[node]

    def _is_served(self, node: Node, concept: int) -> bool:
        some, true = self._theory.at_least[concept], self.solver.true
        return some.count_ == 1 and any(
            edge in true
            and (some.filler is None or other.variables.get(some.filler) in true)
            and (other.parent in (None, node) or other in (node, node.parent))
            for other, edge in node.edges.get(some.role, {}).items()
        )
