"""Exact counting by compiling a circuit to decision diagrams, with free variables quantified."""

from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from rdfprob.inference.bdd import Diagrams
from rdfprob.inference.circuit import FALSE, TRUE, Circuit
from rdfprob.inference.order import Gates, narrow_order, plain_order
from rdfprob.inference.problem import MISS, NO, YES, Core, Edge, Masses, Network, Number


class Compiled:
    """The diagrams of a circuit's literals. `levels` names the variables, topmost first."""

    def __init__(self, diagrams: Diagrams, levels: Sequence[Hashable], gates: Gates) -> None:
        self._diagrams = diagrams
        self.levels = levels
        self.variable = {name: diagrams.node(level) for level, name in enumerate(levels)}
        built = self._built = {TRUE: TRUE, **self.variable}
        for gate, inputs in gates.items():
            built[gate] = diagrams.all_of([built[x] if x > 0 else -built[-x] for x in inputs])

    @classmethod
    def of(cls, diagrams: Diagrams, circuit: Circuit, literals: Sequence[int]) -> "Compiled":
        gates = {x: circuit.inputs[x] for x in circuit.cone(literals) if circuit.inputs[x]}
        roots = [abs(literal) for literal in literals if abs(literal) != TRUE]
        return cls(
            diagrams, narrow_order(gates, plain_order(gates, roots), diagrams.budget)[::-1], gates
        )

    def __getitem__(self, literal: int) -> int:
        return self._built[literal] if literal > 0 else -self._built[-literal]

    def without(self, diagram: int, kept: Mapping[int, object]) -> int:
        """The diagram for some values of the circuit's variables that are not `kept`."""
        names = enumerate(self.levels)
        return self._diagrams.exists(
            diagram, {level for level, x in names if isinstance(x, int) and x not in kept}
        )

    def to_circuit(
        self, roots: Sequence[int], circuit: Circuit, literals: Mapping[Any, int]
    ) -> list[int]:
        """`literals` gives the literal that takes the place of each variable."""

        def branch(level: int, high: int, low: int) -> int:
            return circuit.branch(literals[self.levels[level]], high, low)

        values = {TRUE: TRUE, FALSE: FALSE}
        return [self._diagrams.fold(root, values, branch) for root in roots]


def _compile(core: Core, diagrams: Diagrams) -> tuple[Compiled, int]:
    # With later variables on top, a gate that extends a chain adds one node.
    compiled = Compiled(diagrams, core.variables[::-1], core.gates)
    return compiled, diagrams.all_of(compiled[x] for x in core.problem.constraints)


def count(core: Core, diagrams: Diagrams) -> Masses:
    """Weigh the total choices by the outcomes that their worlds allow."""
    compiled, worlds = _compile(core, diagrams)
    goal, evidence = compiled[core.problem.goal], compiled[core.problem.evidence]
    yes, no, miss = (
        compiled.without(diagrams.all_of((worlds, *outcome)), core.weights)
        for outcome in ((evidence, goal), (evidence, -goal), (-evidence,))
    )
    zero, weights = core.one * 0, [core.weights.get(x) for x in reversed(core.variables)]
    values = {TRUE: (core.one, zero), FALSE: (zero, core.one)}

    def combine(level: int, high: Number, low: Number) -> Number:
        p, q = weights[level] or (zero, zero)
        return p * high[0] + q * low[0], p * high[1] + q * low[1]

    def weigh(*conjuncts: int) -> Number:
        diagram = diagrams.all_of(conjuncts)
        return diagrams.fold(abs(diagram), values, combine)[diagram < 0]

    always_yes, always_no = weigh(yes, -no, -miss), weigh(-yes, no, -miss)
    return Masses(always_yes, weigh(yes), weigh(no), always_no, weigh(-yes, -no, -miss), zero)


def choice_without_world(core: Core, diagrams: Diagrams) -> list[int]:
    """Literals over chance variables that leave no world. There must be some."""
    compiled, worlds = _compile(core, diagrams)
    diagram, path = compiled.without(worlds, core.weights), []
    while diagram != FALSE:
        high, low = diagrams.branches(diagram)
        variable = core.variables[-1 - diagrams.level(diagram)]
        path.append(variable if low == TRUE else -variable)
        diagram = high if low == TRUE else low
    return path


def network(core: Core, diagrams: Diagrams) -> Network:
    """The worlds of each total choice, told apart only by their beliefs and their outcome."""
    problem = core.problem
    place = {variable: step for step, variable in enumerate(core.variables)}
    for gate, inputs in core.gates.items():
        place[gate] = max(place[abs(x)] for x in inputs)
    # Chance comes first, because the world is picked with the total choice known.
    chance = [x for x in reversed(core.variables) if x in core.weights]
    middle: list[tuple[float, Hashable]] = [
        (place[x], x) for x in core.variables if x not in core.weights
    ]
    middle += [(place.get(abs(b.literal), 0) + 0.5, (i,)) for i, b in enumerate(problem.beliefs)]
    middle.sort(key=lambda entry: -entry[0])
    compiled = Compiled(diagrams, [*chance, *(name for _, name in middle), "yes", "no"], core.gates)
    goal, evidence = compiled[problem.goal], compiled[problem.evidence]
    truths: dict[Hashable, int] = {(i,): compiled[x.literal] for i, x in enumerate(problem.beliefs)}
    truths |= {"yes": diagrams.both(evidence, goal), "no": diagrams.both(evidence, -goal)}
    parts = [compiled[x] for x in problem.constraints]
    parts += (diagrams.same(compiled.variable[name], truth) for name, truth in truths.items())
    worlds = compiled.without(diagrams.all_of(parts), core.weights)
    entries = _spread(diagrams, worlds, [core.weights[x] for x in chance])
    entries.pop(FALSE, None)  # the total choices without a world
    return Network(dict(enumerate(entries.values())), _edges(diagrams, compiled, list(entries)))


def _spread(
    diagrams: Diagrams, root: int, weights: list[tuple[Number, Number]]
) -> dict[int, Decimal]:
    """The probability with which each node below the chance variables is reached."""
    layers: list[dict[int, Decimal]] = [{} for _ in range(len(weights) + 1)]
    layers[min(diagrams.level(root), len(weights))][root] = Decimal(1)
    for level, weight in enumerate(weights):
        for node, mass in layers[level].items():
            for child, share in zip(diagrams.branches(node), weight, strict=True):
                layer = layers[min(diagrams.level(child), len(weights))]
                layer[child] = layer.get(child, 0) + mass * share
        layers[level].clear()
    return layers[-1]


def _edges(diagrams: Diagrams, compiled: Compiled, nodes: list[int]) -> list[Edge]:
    yes, no = compiled.variable["yes"], compiled.variable["no"]
    outcomes = {MISS: diagrams.both(-yes, -no), YES: yes, NO: no}
    numbers, edges = {node: number for number, node in enumerate(nodes)}, []
    for number, node in enumerate(nodes):
        name = compiled.levels[diagrams.level(node)]
        if not isinstance(name, tuple):
            allowed = (end for end, test in outcomes.items() if diagrams.both(node, test) != FALSE)
            edges += [Edge(number, None, end) for end in allowed]
            continue
        for child, truth in zip(diagrams.branches(node), (True, False), strict=True):
            if child != FALSE:
                if child not in numbers:
                    numbers[child] = len(nodes)
                    nodes.append(child)
                edges.append(Edge(number, numbers[child], None, ((name[0], truth),)))
    return edges
