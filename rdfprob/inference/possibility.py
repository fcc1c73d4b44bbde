"""That some world of a total choice satisfies a condition, as a literal of its coins alone."""

from collections.abc import Sequence
from contextlib import suppress

from rdfprob.inference.bdd import Diagrams
from rdfprob.inference.circuit import Circuit
from rdfprob.inference.diagrams import Compiled
from rdfprob.inference.search import Search
from rdfprob.model.budget import Budget, Exhausted

# With so few coins, tangled answer sets are cheaper to search than to compile.
_FEW_COINS = 10
_DIAGRAM_STEPS = 20_000


def possible(circuit: Circuit, conditions: Sequence[Sequence[int]], budget: Budget) -> list[int]:
    """A literal for each conjunction."""
    nodes = circuit.cone(x for some in conditions for x in some)
    if sum(node in circuit.probability for node in nodes) > _FEW_COINS:
        return by_diagrams(circuit, conditions, Diagrams(budget))
    with suppress(Exhausted):
        return by_diagrams(circuit, conditions, Diagrams(budget, _DIAGRAM_STEPS))
    return [by_listing(circuit, some, budget) for some in conditions]


def by_diagrams(
    circuit: Circuit, conditions: Sequence[Sequence[int]], diagrams: Diagrams
) -> list[int]:
    compiled = Compiled.of(diagrams, circuit, [x for some in conditions for x in some])
    joined = (diagrams.all_of(compiled[x] for x in some) for some in conditions)
    roots = [compiled.without(diagram, circuit.probability) for diagram in joined]
    variables = {x: x for x in compiled.levels if isinstance(x, int)}
    return list(compiled.to_circuit(roots, circuit, variables))


def by_listing(circuit: Circuit, condition: Sequence[int], budget: Budget) -> int:
    """Lists the total choices that have such a world."""
    search, found = Search(circuit, condition), []
    coins = [x for x in search.variables if x in circuit.probability]
    while (true := search.find(budget, shown=coins)) is not None:
        budget.spend(1000)
        total_choice = [x if x in true else -x for x in coins]
        search.forbid(total_choice)
        found.append(circuit.all_of(total_choice))
    return circuit.any_of(found)
