"""Properties by number. An even number is a property, and the next one is its inverse."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from rdfprob.model.axioms import Role
from rdfprob.model.graphs import reachable
from rdfprob.model.rules import Literal
from rdfprob.model.terms import Predicate
from rdfprob.ontology.automata import RoleHierarchy
from rdfprob.ontology.primitives import Guarded, RoleClash, RoleInclusion
from rdfprob.tableau.clauses import Guards


class Roles:
    def __init__(
        self, axioms: Sequence[Guarded], switches: Callable[[Iterable[Literal]], Guards]
    ) -> None:
        self.predicates: list[Predicate] = []
        self._numbers: dict[Predicate, int] = {}
        self.above: dict[int, list[tuple[int, Guards]]] = defaultdict(list)
        self.clashing: dict[int, list[tuple[int, Guards]]] = defaultdict(list)
        # The properties that chains lead to, each with one such axiom.
        self.chained: dict[Role, str] = {}
        inclusions = []
        for axiom, guard, origin in axioms:
            if isinstance(axiom, RoleInclusion):
                inclusions.append((axiom, guard))
                guards = switches(guard)
                if len(axiom.chain) > 1:
                    self.chained[Role(axiom.role.predicate)] = origin
                else:
                    self._relate(self.above, axiom.chain[0], axiom.role, guards)
            elif isinstance(axiom, RoleClash):
                self._relate(self.clashing, axiom.first, axiom.second, switches(guard))
                self._relate(self.clashing, axiom.second, axiom.first, switches(guard))
        self.hierarchy = RoleHierarchy(inclusions)
        self._bundles: dict[int, int] = {}
        self._shared: set[int] = set()

    def _relate(
        self, table: dict[int, list[tuple[int, Guards]]], first: Role, second: Role, guards: Guards
    ) -> None:
        for flip in (0, 1):
            table[self.number(first) ^ flip].append((self.number(second) ^ flip, guards))

    def number(self, role: Role) -> int:
        if role.predicate not in self._numbers:
            self._numbers[role.predicate] = 2 * len(self.predicates)
            self.predicates.append(role.predicate)
        return self._numbers[role.predicate] + role.inverted

    def upwards(self, roles: Iterable[int]) -> dict[int, None]:
        return reachable(roles, lambda role: (larger for larger, _ in self.above.get(role, ())))

    def connected(self, roles: Iterable[int]) -> dict[int, None]:
        below = defaultdict(list)
        for role, some in self.above.items():
            for larger, _ in some:
                below[larger].append(role)
        return reachable(roles, lambda x: [*below[x], *(y for y, _ in self.above.get(x, ()))])

    def bundle_up(self, counted: set[int]) -> None:
        """Bundles the roles whose successors an upper limit may force to be the same element.

        That may also happen from the successor's side, so inverses are bundled alike.
        """
        linked = defaultdict(list)
        for role in list(self.above):
            for larger in counted.intersection(self.upwards([role])):
                for flip in (0, 1):
                    linked[role ^ flip].append(larger ^ flip)
                    linked[larger ^ flip].append(role ^ flip)
        for role in list(linked):
            if role not in self._bundles:
                self._bundles.update(dict.fromkeys(reachable([role], linked.__getitem__), role))
        self._shared = {self.bundle(role) for role in counted}

    def bundle(self, role: int) -> int:
        return self._bundles.get(role, role)

    def is_shared(self, role: int) -> bool:
        """Whether something counts the successors by its bundle."""
        return self.bundle(role) in self._shared
