"""Aggregates over uncertain elements, as circuits.

Each element in turn either leaves the running value alone or changes it. Values that the guards
can no longer tell apart are merged, so `#count{…} >= 2` stays linear in its elements.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal

from pyoxigraph import Literal

from rdfprob.inference.circuit import FALSE, TRUE, Circuit
from rdfprob.model import limits
from rdfprob.model.budget import Budget
from rdfprob.model.rules import Aggregation
from rdfprob.model.terms import Function, Term
from rdfprob.model.values import INFIMUM, SUPREMUM, calculate, compare, number, rank, value_of


class Tally:
    """One ground aggregate. `certain` tuples always count; `uncertain` ones come with literals."""

    def __init__(
        self,
        aggregation: Aggregation,
        bounds: Sequence[Term],
        certain: Sequence[Term],
        uncertain: Sequence[Term],
    ) -> None:
        self._aggregation = aggregation
        self._guards = list(zip(aggregation.relations, bounds, strict=True))
        self._start: Term = {"min": SUPREMUM, "max": INFIMUM}.get(aggregation.function, number(0))
        for element in certain:
            self._start = self._step(self._start, self._weight(element))
        self._weights = list(map(self._weight, uncertain))
        # The literal of each final value, for each translation of the elements.
        self._finals: dict[tuple[int, ...], dict[Term, int]] = {}

    def _weight(self, element: Term) -> Term:
        assert isinstance(element, Function)
        return number(1) if self._aggregation.function == "count" else element.args[0]

    def _step(self, value: Term, weight: Term) -> Term:
        function = self._aggregation.function
        if function in ("min", "max"):
            return (min if function == "min" else max)(value, weight, key=rank)
        # As in clingo, a weight that is no number adds nothing.
        total = calculate("+", value, weight)
        return value if total is None else total

    def _accepts(self, value: Term) -> bool:
        holds = all(compare(relation, value, bound) for relation, bound in self._guards)
        return holds != self._aggregation.negated

    def _merging(self) -> Callable[[Term], Term]:
        """Maps a running value to one that ends on the same side of every guard."""
        if self._aggregation.assigns:
            return lambda value: value
        if self._aggregation.function in ("min", "max"):
            # Each stretch between the guards' terms keeps the first value that fell into it.
            firsts: dict[tuple[object, ...], Term] = {}
            return lambda value: firsts.setdefault(
                (rank(value)[:2], *(_side(value, bound) for _, bound in self._guards)), value
            )
        numbers = [value_of(x)[1] for x in self._weights if value_of(x)[0] == "number"]
        if any(not weight >= 0 for weight in numbers):
            return lambda value: value
        limits = [bound for _, bound in self._guards if value_of(bound)[0] == "number"]
        beyond: list[Term] = []

        def merge(value: Term) -> Term:
            if not all(compare(">", value, limit) for limit in limits):
                return value
            beyond.append(value)
            return beyond[0]

        return merge

    def outcomes(self) -> list[Term | None]:
        """The values that it may assign or, if it assigns none, [None] where it may hold."""
        if not self._aggregation.assigns:
            return [None] if self._weights or self._accepts(self._start) else []
        values = {self._start: None}
        if self._aggregation.function == "count":
            assert isinstance(self._start, Literal)
            first = Decimal(self._start.value)
            values = {number(first + more): None for more in range(len(self._weights) + 1)}
        else:
            for weight in self._weights:
                values.update({self._step(value, weight): None for value in values})
                if len(values) > limits.current().aggregate_limit:
                    subject = f"{self._aggregation.origin}: the aggregate has"
                    raise limits.passed("aggregate_limit", subject, "values")
        return [value for value in values if self._accepts(value)]

    def literal(
        self, outcome: Term | None, circuit: Circuit, literals: Sequence[int], budget: Budget
    ) -> int:
        states = self._finals.get(tuple(literals))
        if states is None:
            merge = self._merging()
            states = {merge(self._start): TRUE}
            for weight, literal in zip(self._weights, literals, strict=True):
                budget.spend(200 * len(states))
                ways: dict[Term, list[int]] = {}
                for value, reached in states.items():
                    after = merge(self._step(value, weight))
                    if after == value:
                        ways.setdefault(value, []).append(reached)
                    else:
                        ways.setdefault(value, []).append(circuit.all_of((reached, -literal)))
                        ways.setdefault(after, []).append(circuit.all_of((reached, literal)))
                states = {value: circuit.any_of(some) for value, some in ways.items()}
            self._finals[tuple(literals)] = states
        if outcome is not None:
            return states.get(outcome, FALSE)
        return circuit.any_of(x for value, x in states.items() if self._accepts(value))


def _side(value: Term, bound: Term) -> tuple[bool, ...]:
    """Rank and comparison can disagree: 0.1e0 ranks above 0.1, and yet equals it."""
    by_rank = rank(value) < rank(bound), rank(value) > rank(bound)
    return *by_rank, *(compare(relation, value, bound) for relation in "<=>")
