"""The minimal sets of options that make a goal true whatever else happens, cheapest first.

That is a problem of the form ∃∀, solved by expansion (Janota and Marques-Silva). The cheapest set
that survives the counterexamples so far is proposed, and then checked. A counterexample stands for
all its variants under other options, so for a monotone goal the first one is all that is needed.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rdfprob.inference.circuit import FALSE, TRUE, Circuit
from rdfprob.inference.search import Search
from rdfprob.model.budget import Budget

# The solver adds up the weights of equivalent literals, and takes sums below 2**31.
_TOTAL_WEIGHT = 2**30


class Option(NamedTuple):
    """The options of one `group` exclude each other.

    A `plain` one is a conjunction of variables or their complements, which only its group sets.
    Any other may have `hints`: such literals that tend to make it true.
    """

    literal: int
    cost: float
    group: int
    plain: bool = True
    hints: tuple[int, ...] = ()


class Claim(NamedTuple):
    """The goal holds under all assignments that satisfy `assumed`, and one satisfies `possible`."""

    goal: int
    assumed: Sequence[int]
    possible: Sequence[int] = ()


class Implicants:
    """Yields the places of the options in each set."""

    def __init__(
        self, circuit: Circuit, claim: Claim, options: Sequence[Option], budget: Budget
    ) -> None:
        self._circuit, self._claim, self._options, self._budget = circuit, claim, options, budget
        self._literals = [option.literal for option in options]
        roots = [claim.goal, *claim.assumed, *claim.possible, *self._literals]
        self._nodes = circuit.cone(roots)
        self._refuter = Search(circuit, [*claim.assumed, -claim.goal], roots)
        self._scratch = Circuit()
        self._taken = [self._scratch.free() for _ in options]
        # For each literal of a variable, the options that imply it.
        self._forcing: dict[int, list[int]] = {}
        for option, taken in zip(options, self._taken, strict=True):
            for part in circuit.conjuncts(option.literal) if option.plain else option.hints:
                self._forcing.setdefault(part, []).append(taken)
        self._required = [*self._one_of_each_group(), *self._some_assignment()]
        self._required.append(self._survives(self._worst_values()))

    def __iter__(self) -> Iterator[list[int]]:
        while (places := self._proposal()) is not None:
            variables = self._refuter.variables
            assumed = [self._literals[place] for place in places]
            found = self._refuter.find(self._budget, assumed, [*variables, *self._literals])
            if found is None:
                yield places  # minimal, since every option has a cost
                self.exclude(places)
                continue
            true = set(found)
            against = (y for x, y in zip(self._literals, self._taken, strict=True) if x not in true)
            self._required += self._scratch.any_of(against), self._survives(true)

    def exclude(self, places: Sequence[int]) -> None:
        self._required.append(-self._scratch.all_of(self._taken[place] for place in places))

    def _proposal(self) -> list[int] | None:
        self._budget.spend(100 * len(self._scratch.inputs))
        search = Search(self._scratch, self._required, self._taken)
        costs = [option.cost for option in self._options]
        scale = _TOTAL_WEIGHT / (sum(costs) or 1)
        if costs:
            weights = (1 + int(cost * scale) for cost in costs)
            search.minimise(list(zip(self._taken, weights, strict=True)))
        found = search.find(self._budget, shown=self._taken)
        return None if found is None else [taken - self._taken[0] for taken in found]

    def _one_of_each_group(self) -> Iterator[int]:
        earlier: dict[int, int] = {}
        for option, taken in zip(self._options, self._taken, strict=True):
            before = earlier.get(option.group, FALSE)
            yield -self._scratch.all_of((before, taken))
            earlier[option.group] = self._scratch.any_of((before, taken))

    def _copy(self, variables: Mapping[int, int]) -> dict[int, int]:
        """Each literal of the circuit, with other literals in the place of its variables."""
        copy = {TRUE: TRUE, FALSE: FALSE}
        for node in self._nodes:
            inputs = self._circuit.inputs[node]
            copy[node] = variables.get(node) or self._scratch.all_of([copy[x] for x in inputs])
            copy[-node] = -copy[node]
        return copy

    def _some_assignment(self) -> Iterator[int]:
        needed = [x for x in (*self._claim.assumed, *self._claim.possible) if x != TRUE]
        if needed or not all(option.plain for option in self._options):
            copy = self._copy({x: self._scratch.free() for x in self._refuter.variables})
            yield from (copy[literal] for literal in needed)
            for literal, taken in zip(self._literals, self._taken, strict=True):
                yield self._scratch.any_of((-taken, copy[literal]))

    def _worst_values(self) -> set[int]:
        """The variables that can only harm the goal."""
        wanted = {self._claim.goal, *(-literal for literal in self._claim.assumed)}
        for node in reversed(self._nodes):
            for sign in (1, -1):
                if sign * node in wanted:
                    wanted.update(sign * x for x in self._circuit.inputs[node])
        return {x for x in self._refuter.variables if -x in wanted and x not in wanted}

    def _survives(self, true: set[int]) -> int:
        """That an assignment is no counterexample, once the taken options have changed it."""
        scratch, values = self._scratch, {}
        for variable in self._refuter.variables:
            sign = -1 if variable in true else 1
            values[variable] = sign * scratch.any_of(self._forcing.get(sign * variable, ()))
        copy, claim = self._copy(values), self._claim
        pairs = zip(self._options, self._taken, strict=True)
        unmet = (scratch.all_of((taken, -copy[x.literal])) for x, taken in pairs if not x.plain)
        return scratch.any_of([copy[claim.goal], *(-copy[x] for x in claim.assumed), *unmet])
