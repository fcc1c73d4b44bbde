"""What the unnamed successors of a root require of the roots around it, as clauses.

A second solver proposes switches and facts that no answer so far covers, and the tableau tries
them. A clash gives a lemma. A model gives a condition under which its shape works, with the
variables of its slots projected away, and that covers far more than the one proposal. When
nothing is left to propose, the lemmas say exactly when the successors exist.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from rdfprob.inference.cdcl import Cdcl
from rdfprob.inference.circuit import FALSE
from rdfprob.inference.elimination import Clauses
from rdfprob.model.budget import Budget
from rdfprob.model.terms import Term
from rdfprob.tableau.data import Values
from rdfprob.tableau.graph import Edge, Equal, Fact, Graph, Member, Node, Sink, nodes_of
from rdfprob.tableau.search import Tableau
from rdfprob.tableau.theory import Theory

# A fact about roots by their places: (place, concept), (place, role, place) or (-1, place, place).
# A switch is (variable,).
Shape = tuple[int, ...]
Lemma = tuple[list[Shape], list[Shape]]


class Star(NamedTuple):
    """Roots and all that may be true of them. Individuals that look alike have the same star."""

    roots: tuple[tuple[Term, frozenset[Hashable]], ...]  # names and families
    facts: tuple[tuple[Shape, bool], ...]  # each with whether it is certain
    restrictions: tuple[tuple[int, int], ...]  # the places and concepts to find successors for
    whole: bool  # whether these are all the roots and all their restrictions


class TooNarrow(Exception):
    """The successors reach these further names. With none, a nominal counts them."""

    def __init__(self, names: Sequence[Term]) -> None:
        self.names = names


def shape_of(fact: Fact, place: dict[Node, int]) -> Shape:
    if isinstance(fact, Member):
        return place[fact.node], fact.concept
    if isinstance(fact, Edge):
        return place[fact.source], fact.role, place[fact.target]
    return -1, *sorted((place[fact.later], place[fact.earlier]))


def variable_of(shape: Shape, graph: Graph, roots: Sequence[Node]) -> int:
    match shape:
        case (place, concept):
            return graph.member(roots[place], concept)
        case (-1, first, second):
            return graph.equal(roots[first], roots[second]) or FALSE
        case (source, role, target):
            return graph.edge(roots[source], role, roots[target])
    return shape[0]


class Learning:
    def __init__(self, theory: Theory, values: Values, star: Star, budget: Budget) -> None:
        self._theory, self._star, self._budget = theory, star, budget
        self._clauses: list[list[int]] = []
        self._places: dict[Node, int] = {}
        self._switches = set(theory.switches.values())
        # Its variables mean that a fact is false, so it proposes as many true ones as it can.
        self._proposer = Cdcl()
        self._tableau = Tableau(theory, values, False, self._intercept)
        graph = self._graph = self._tableau.graph
        for name, families in star.roots:
            self._places[graph.root(name)] = len(self._places)
            graph.root(name).families = families
        roots = list(self._places)
        self._tableau.given.update(roots)
        self._outer = dict.fromkeys(theory.switches.values())
        for shape, certain in star.facts:
            variable = variable_of(shape, graph, roots)
            self._outer[variable] = None
            graph.see(variable)
            if certain:
                self._proposer.add((variable,), ())
        for place, concept in star.restrictions:
            self._tableau.expand(roots[place], concept, budget)

    def _is_outer(self, variable: int) -> bool:
        fact = self._tableau.graph.facts.get(variable)
        if fact is None:
            return variable in self._switches
        return all(node.is_named or node in self._places for node in nodes_of(fact))

    def _intercept(self, sink: Sink) -> Sink:
        """The clauses about roots alone are the caller's, so no proposal need break them."""

        def add(body: Sequence[int], heads: Sequence[int]) -> None:
            if not all(map(self._is_outer, (*body, *heads))):
                self._clauses.append([*heads, *(-x for x in body)])
                sink(body, heads)
            elif body:
                self._proposer.add(heads, body)

        return add

    def _check_reach(self) -> None:
        roots = self._graph.roots.items()
        strangers = [name for name, root in roots if root.is_named and root not in self._places]
        if strangers or (self._tableau.counting.neighbours and not self._star.whole):
            raise TooNarrow(strangers)

    def lemmas(self) -> Iterator[Lemma]:
        proposer, solver = self._proposer, self._tableau.solver
        while proposer.solve((), self._budget):
            assumed = [-x if x in proposer.true else x for x in self._outer]
            found = self._tableau.solve(assumed, self._budget)
            core = [] if found else self._tableau.minimal_core(self._budget)
            self._check_reach()
            if not found:
                body, heads = [x for x in core if x > 0], [-x for x in core if x < 0]
                proposer.add(heads, body)
                yield self._shapes(body), self._shapes(heads)
                continue
            new = [x for x in solver.trail if x > 0 and x not in self._outer and self._is_outer(x)]
            self._outer.update(dict.fromkeys(new))
            self._exclude(self._condition())

    def _shapes(self, variables: Iterable[int]) -> list[Shape]:
        facts = self._graph.facts
        return [shape_of(facts[x], self._places) if x in facts else (x,) for x in variables]

    def _may_vary(self, variable: int) -> bool:
        """Whether the model stays complete with either value, as long as the clauses hold."""
        fact = self._graph.facts.get(variable)
        if fact is None:
            return True
        if variable not in self._graph.seen or isinstance(fact, Equal):
            return False
        node = max(
            nodes_of(fact), key=lambda x: (x not in self._places, x.parent is not None, x.index)
        )
        waits = isinstance(fact, Member) and fact.concept in self._theory.at_least
        return node in self._tableau.plain and (not waits or fact[1] in node.expanded)

    def _condition(self) -> Clauses:
        true = self._tableau.solver.true
        clauses = [*self._clauses, *self._tableau.uncounted()]
        variables = {abs(literal) for clause in clauses for literal in clause}
        varying = {x for x in variables - self._outer.keys() if not self._is_outer(x)}
        varying = set(filter(self._may_vary, varying))
        fixed = {x if x in true else -x for x in variables - varying - self._outer.keys()}
        self._budget.spend(30 * len(clauses))
        open_clauses = (clause for clause in clauses if fixed.isdisjoint(clause))
        condition = Clauses([x for x in clause if -x not in fixed] for clause in open_clauses)
        condition.project(varying, true, self._budget)
        return condition

    def _exclude(self, condition: Clauses) -> None:
        broken = []
        for clause in condition:
            broken.append(self._graph.variable())
            for literal in clause:
                if literal > 0:
                    self._proposer.add(broken[-1:], (literal,))
                else:
                    self._proposer.add((broken[-1], -literal), ())
        self._proposer.add((), broken)
