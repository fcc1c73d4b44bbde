"""Cuts the roots into stars whose unnamed successors can be studied apart.

Unless a nominal counts them, the successors of one root by one bundle meet the rest of a model
only in that root, in the neighbours that are counted with them, and in nominals. Any other element
that they need can be a copy.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import cache

from rdfprob.model.budget import Budget
from rdfprob.model.terms import Term, Unnamed
from rdfprob.tableau.clauses import AtMost
from rdfprob.tableau.data import Values
from rdfprob.tableau.graph import Graph, Node
from rdfprob.tableau.lemmas import Learning, Lemma, Star, TooNarrow, shape_of
from rdfprob.tableau.theory import Theory


class Stars:
    def __init__(self, theory: Theory, values: Values, new_budget: Callable[[], Budget]) -> None:
        self._theory = theory
        self._values = values
        self._new_budget = new_budget
        self._lemmas: dict[Star, list[Lemma]] = {}
        # For each bundle, the names that its successors have been found to reach.
        self._reached: dict[int | None, dict[Term, None]] = defaultdict(dict)
        self.names: set[Term] = set()
        self.entangled = False
        self._limits: dict[int, list[AtMost]] = defaultdict(list)
        for limit in theory.at_most:
            self._limits[theory.roles.bundle(limit.role)].append(limit)
        self.fillers = {limit.filler for limit in theory.at_most}
        self._counted = self.fillers | {limit.source for limit in theory.at_most}
        self._matters = cache(self._matters_to_successors)
        self._upwards = cache(self._roles_of_edges)

    def lemmas(
        self, graph: Graph, centres: Iterable[Node], certain: Container[int]
    ) -> Iterator[tuple[Star, list[Node], list[Lemma]]]:
        """Raises TooNarrow after it has widened the stars, which must then be made again."""
        wanted: dict[tuple[Node | None, int | None], list[tuple[Node, int]]] = defaultdict(list)
        for centre in graph.nodes if self.entangled else centres:
            for concept in sorted(self._theory.at_least.keys() & centre.seen.keys()):
                if not self._is_served(centre, concept, certain):
                    bundle = self._theory.roles.bundle(self._theory.at_least[concept].role)
                    key = (None, None) if self.entangled else (centre, bundle)
                    wanted[key].append((centre, concept))
        for (_, part), restrictions in wanted.items():
            roots, star = self._star(graph, part, restrictions, certain)
            if star not in self._lemmas:
                try:
                    learning = Learning(self._theory, self._values, star, self._new_budget())
                    self._lemmas[star] = list(learning.lemmas())
                except TooNarrow as error:
                    self._reached[part].update(dict.fromkeys(error.names))
                    self.names.update(error.names)
                    self.entangled |= not error.names
                    for name in error.names:
                        graph.root(name)
                    raise
            yield star, roots, self._lemmas[star]

    def _is_served(self, node: Node, concept: int, certain: Container[int]) -> bool:
        some = self._theory.at_least[concept]
        return some.count_ == 1 and any(
            edge in certain and (some.filler is None or other.seen.get(some.filler, 0) in certain)
            for other, edge in node.edges.get(some.role, {}).items()
        )

    def _roles_of_edges(self, bundle: int) -> Container[int]:
        roles = self._theory.roles
        every = range(2 * len(roles.predicates))
        return roles.upwards(role for role in every if roles.bundle(role) == bundle)

    def _matters_to_successors(self, concept: int, bundle: int | None) -> bool:
        """Whether a centre's concept bears on its slots. With None, on any slot next to it."""
        flows = self._theory.flows_from.get(concept, ())
        along = any(bundle is None or flow.role in self._upwards(bundle) for flow in flows)
        return along or concept in self._counted

    def _neighbours(self, centre: Node, bundle: int, concepts: list[int]) -> dict[Node, None]:
        """None count where there is room for all of them and for the successors as well."""
        limits = [x for x in self._limits[bundle] if x.source is None or x.source in centre.seen]
        found = {other: None for x in limits for other in centre.edges.get(x.role, ())}
        most = len(found) + sum(self._theory.at_least[concept].count_ for concept in concepts)
        return found if any(limit.count_ < most for limit in limits) else {}

    def _star(
        self,
        graph: Graph,
        bundle: int | None,
        restrictions: Sequence[tuple[Node, int]],
        certain: Container[int],
    ) -> tuple[list[Node], Star]:
        centre = restrictions[0][0]
        reached = dict.fromkeys(graph.root(name) for name in self._reached[bundle])
        if bundle is None:
            roots, reached = list(graph.nodes), dict.fromkeys(graph.nodes)
        else:
            near = self._neighbours(centre, bundle, [concept for _, concept in restrictions])
            roots = list({centre: None, **near, **reached})
        place = {root: number for number, root in enumerate(roots)}
        variables = [node.seen[concept] for node, concept in restrictions]
        for root in roots:
            for concept, variable in root.seen.items():
                if root is centre or root in reached:
                    matters = self._matters(concept, None if root in reached else bundle)
                else:
                    matters = concept in self.fillers
                variables += [variable] * matters
            variables += (equal for other, equal in root.equals.items() if other in place)
        for limit in self._theory.at_most if bundle is None else self._limits[bundle]:
            for root in roots if bundle is None else [centre]:
                edges = root.edges.get(limit.role, {})
                variables += (edges[other] for other in roots if other in edges)
        kin = defaultdict(list)
        for root, number in place.items():
            for key in root.families:
                kin[key].append(number)
        names = [
            (
                x.name if x.name is not None and (x in reached or x.is_value) else Unnamed(i),
                frozenset(tuple(kin[key]) for key in x.families if kin[key][1:]),
            )
            for x, i in place.items()
        ]
        facts = sorted({(shape_of(graph.facts[x], place), x in certain) for x in variables})
        places = tuple((place[node], concept) for node, concept in restrictions)
        return roots, Star(tuple(names), tuple(facts), places, bundle is None)
