"""A theory as ground clauses about its roots, with the switches left open.

They have a model with some facts just when the theory has one, as long as only *possible* facts
are true. A fact is possible if it is given, or is the head of a clause with a possible body.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Container, Sequence

from rdfprob.inference.circuit import TRUE
from rdfprob.model.budget import Budget
from rdfprob.model.interruption import stop_if_cancelled
from rdfprob.model.terms import Atom, Term, Unnamed
from rdfprob.tableau.counting import Counting
from rdfprob.tableau.graph import Equal, Fact, Graph, Member, Node, nodes_of
from rdfprob.tableau.lemmas import Star, TooNarrow, variable_of
from rdfprob.tableau.stars import Stars
from rdfprob.tableau.theory import Theory

_CLAUSE_BYTES = 1500
_EQUALITY_WORK = 300
_Clause = tuple[Sequence[int], Sequence[int]]


class Projection:
    def __init__(
        self,
        theory: Theory,
        stars: Stars,
        literals: Container[Term],
        unique_names: bool,
        budget: Budget,
    ) -> None:
        """Only the `literals` have named atoms. Only work on equalities is timed, since the rest
        is about linear in the data.
        """
        self.clauses: list[list[int]] = []
        self.certain: set[int] = set()
        self.possible: dict[int, None] = dict.fromkeys(theory.switches.values())
        # Says which heads are known to be false.
        self.is_false: Callable[[int], bool] | None = None
        self._theory = theory
        self._stars = stars
        self._literals = literals
        self._budget = budget
        self._unseen: deque[int] = deque()
        self._ready: deque[_Clause] = deque()
        # What is certain goes first, since it settles many of the other clauses.
        self._doubtful: deque[_Clause] = deque()
        self._waiting: dict[int, list[_Clause]] = defaultdict(list)
        self._changed: dict[Node, None] = {}
        self._studied: set[tuple[Star, tuple[Node, ...]]] = set()
        self.graph = Graph(theory, lambda *clause: self._ready.append(clause), unique_names)
        Counting(self.graph)
        self.graph.listeners.append(self._note)
        self.graph.joins_paths = True
        self.graph.add_assertions()
        if theory.applies_everywhere:
            self.graph.add((), (self.graph.exists(self.graph.root(Unnamed(Projection))),))

    def allow(self, variable: int, certain: bool) -> None:
        if abs(variable) == TRUE:
            return
        if certain:
            self.certain.add(variable)
        if variable not in self.possible:
            self.possible[variable] = None
            self._unseen.append(variable)
            self._ready += self._waiting.pop(variable, ())

    def atom(self, variable: int) -> Atom | None:
        return self.graph.named_atom(variable, self._literals)

    def saturate(self) -> None:
        while True:
            self._instantiate()
            changed, self._changed = self._changed, {}
            if not changed or not self._theory.at_least:
                return
            centres = (
                self.graph.nodes if any(x.name in self._stars.names for x in changed) else changed
            )
            try:
                for star, roots, lemmas in self._stars.lemmas(
                    self.graph, list(centres), self.certain
                ):
                    if lemmas and (star, tuple(roots)) not in self._studied:
                        self._studied.add((star, tuple(roots)))
                        for lemma in lemmas:
                            sides = ([variable_of(x, self.graph, roots) for x in y] for y in lemma)
                            self.graph.add(*sides)
            except TooNarrow:
                self._changed = dict.fromkeys(self.graph.nodes)

    def _instantiate(self) -> None:
        while self._unseen or self._ready or self._doubtful:
            if self._unseen:
                self.graph.see(self._unseen.popleft())
                stop_if_cancelled()
                self._budget.fit((len(self.clauses) + len(self._doubtful)) * _CLAUSE_BYTES)
            elif self._ready:
                self._take(self._ready.popleft(), False)
            else:
                self._take(self._doubtful.popleft(), True)

    def _take(self, clause: _Clause, even_if_doubtful: bool) -> None:
        body, heads = [x for x in clause[0] if x not in self.certain], clause[1]
        if not self.certain.isdisjoint(heads):
            return
        for variable in body:
            if variable not in self.possible:
                self._waiting[variable].append(clause)
                return
        if self.is_false is not None:
            heads = [head for head in heads if not self.is_false(head)]
        certain = not body and len(heads) == 1
        if not certain and not even_if_doubtful:
            self._doubtful.append(clause)
            return
        self.clauses.append([*heads, *(-x for x in body)])
        for head in heads:
            self.allow(head, certain)

    def _note(self, fact: Fact) -> None:
        """Notes the roots whose stars may have changed."""
        nodes = nodes_of(fact)
        if any(node.equals for node in nodes):
            self._budget.spend(sum(len(node.equals) for node in nodes) * _EQUALITY_WORK)
        if not self._theory.at_least:
            return
        self._changed.update(dict.fromkeys(nodes))
        if isinstance(fact, Equal) or (
            isinstance(fact, Member) and fact.concept in self._stars.fillers
        ):
            for some in nodes[0].edges.values():
                self._changed.update(dict.fromkeys(some))
