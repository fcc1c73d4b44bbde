"""When a row is an answer, as a ground program over the atoms that its patterns match.

A literal is a node's number, negated for its complement. Each node has the weight of direct
evaluation, which is its probability wherever no cause comes twice below it.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from rdfprob.engine.weights import CERTAIN, TANGLED, Weight, conjunction, disjunction
from rdfprob.inference.circuit import FALSE, TRUE
from rdfprob.inference.program import Body
from rdfprob.model.terms import Atom

# A conjunction up to this size is copied into those that use it, so that they can be factored.
_FLATTENED = 8
# Above this, the complement of a float has lost digits that a result would show.
_NEARLY_SURE = 0.99


class Lineage:
    def __init__(self, keeps_certain: bool = False) -> None:
        """An explanation needs the certain atoms too, which no bound does."""
        self._keeps_certain = keeps_certain
        self.atoms: dict[int, Atom] = {}
        self.bodies: dict[int, list[Body]] = {}
        self._weights: list[Weight] = [TANGLED, CERTAIN]
        self._leaves: dict[Atom, int] = {}
        self._conjunctions: dict[Body, int] = {}
        self._flat: dict[int, Body] = {}
        self._disjunctions: dict[Body, int] = {}

    def weight(self, literal: int) -> Weight:
        if literal > 0:
            return self._weights[literal]
        probability, causes = self._weights[-literal]
        return (1 - probability, causes) if probability <= _NEARLY_SURE else TANGLED

    def _node(self, weight: Weight) -> int:
        self._weights.append(weight)
        return len(self._weights) - 1

    def leaf(self, atom: Atom, weight: Weight) -> int:
        if weight == CERTAIN and not self._keeps_certain:
            return TRUE
        node = self._leaves.get(atom)
        if node is None:
            node = self._leaves[atom] = self._node(weight)
            self.atoms[node] = atom
        return node

    def recursive(self) -> int:
        """A node whose `bodies` are filled in later, and may lead back to it without negation."""
        return self._node(TANGLED)

    def _conjuncts(self, literal: int) -> Body:
        return self._flat.get(literal) or (literal,)

    def both(self, left: int, right: int) -> int:
        if left == TRUE or right == TRUE:
            return right if left == TRUE else left
        return self._all_of({*self._conjuncts(left), *self._conjuncts(right)})

    def _all_of(self, literals: Collection[int]) -> int:
        if len(literals) < 2:
            return next(iter(literals), TRUE)
        body = tuple(sorted(literals))
        node = self._conjunctions.get(body)
        if node is None:
            if body[0] < 0 and any(x == FALSE or -x in literals for x in body):
                return FALSE
            node = self._conjunctions[body] = self._node(conjunction(map(self.weight, body)))
            self.bodies[node] = [body]
            if len(body) <= _FLATTENED:
                self._flat[node] = body
        return node

    def any_of(self, literals: Iterable[int]) -> int:
        """What several of them share is factored out, so that more have a closed form."""
        unique = set(literals) - {FALSE}
        if len(unique) < 2 or TRUE in unique:
            return TRUE if TRUE in unique else next(iter(unique), FALSE)
        terms = list(map(self._conjuncts, unique))
        uses = Counter(chain.from_iterable(terms))
        if len(uses) < sum(map(len, terms)):
            unique = set(self._factored(terms, uses)) - {FALSE}
        if len(unique) < 2:
            return next(iter(unique), FALSE)
        if TRUE in unique or any(-literal in unique for literal in unique):
            return TRUE
        key = tuple(sorted(unique))
        node = self._disjunctions.get(key)
        if node is None:
            node = self._disjunctions[key] = self._node(disjunction(map(self.weight, key)))
            self.bodies[node] = [(literal,) for literal in key]
        return node

    def _factored(self, terms: list[Body], uses: Counter[int]) -> Iterator[int]:
        """Each term goes with the others that have its most frequent literal."""
        groups: dict[int, list[Body]] = defaultdict(list)
        for term in terms:
            groups[max(term, key=uses.__getitem__)].append(term)
        for shared, group in groups.items():
            if len(group) == 1:
                yield self._all_of(group[0])
            else:
                rests = [self._all_of([x for x in term if x != shared]) for term in group]
                yield self.both(shared, self.any_of(rests))

    def branch(self, test: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        if TRUE in (then, otherwise):
            return self.any_of((test, otherwise) if then == TRUE else (-test, then))
        return self.any_of((self.both(test, then), self.both(-test, otherwise)))
