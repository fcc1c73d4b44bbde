"""Least solutions of monotone Boolean equations, as circuits without cycles.

An equation maps each set of unknowns to the circuit literal under which that set suffices.
Unknowns are removed by Gaussian elimination in minimum-degree order, which keeps the circuit as
narrow as the data allows. Where non-linear equations would grow, the rest is iterated instead.
"""

import heapq
from collections import defaultdict

from rdfprob.inference.circuit import FALSE, Circuit
from rdfprob.model.budget import Budget

Equation = dict[frozenset[int], int]

_NONLINEAR_GROWTH = 8


def add_term(circuit: Circuit, equation: Equation, unknowns: frozenset[int], literal: int) -> None:
    if literal != FALSE:
        equation[unknowns] = circuit.any_of((equation.get(unknowns, FALSE), literal))


def least_solution(
    circuit: Circuit, equations: dict[int, Equation], budget: Budget
) -> dict[int, int]:
    """Solve the equations, which are used up. No unknown may occur in its own equation."""
    eliminated = _eliminate(circuit, equations, budget)
    values = _iterate(circuit, equations, budget)
    for unknown, equation in reversed(eliminated):
        values[unknown] = _evaluate(circuit, equation, values)
    return values


def _evaluate(circuit: Circuit, equation: Equation, values: dict[int, int]) -> int:
    return circuit.any_of(
        circuit.all_of((literal, *(values[unknown] for unknown in unknowns)))
        for unknowns, literal in equation.items()
    )


def _eliminate(
    circuit: Circuit, equations: dict[int, Equation], budget: Budget
) -> list[tuple[int, Equation]]:
    uses: dict[int, set[tuple[int, frozenset[int]]]] = defaultdict(set)
    for user, equation in equations.items():
        for unknowns in equation:
            for unknown in unknowns:
                uses[unknown].add((user, unknowns))
    linear = all(len(unknowns) < 2 for equation in equations.values() for unknowns in equation)

    def growth(unknown: int) -> int:
        return (len(uses[unknown]) - 1) * (len(equations[unknown]) - 1)

    queue = [(growth(unknown), unknown) for unknown in equations]
    heapq.heapify(queue)
    eliminated = []
    while queue:
        cost, unknown = heapq.heappop(queue)
        if unknown not in equations or cost != growth(unknown):
            continue
        if not linear and cost > _NONLINEAR_GROWTH:
            break
        budget.spend(50 * (abs(cost) + 1))
        equation = equations.pop(unknown)
        eliminated.append((unknown, equation))
        touched = set()
        for unknowns in equation:
            for other in unknowns:
                uses[other].discard((unknown, unknowns))
                touched.add(other)
        for user, unknowns in uses.pop(unknown):
            rest, factor = unknowns - {unknown}, equations[user].pop(unknowns)
            touched |= rest | {user}
            for other in rest:
                uses[other].discard((user, unknowns))
            for needed, literal in equation.items():
                # A cycle supports nothing by itself.
                if user not in needed:
                    merged = rest | needed
                    add_term(circuit, equations[user], merged, circuit.all_of((factor, literal)))
                    if merged in equations[user]:
                        for other in merged:
                            uses[other].add((user, merged))
        for other in touched:
            heapq.heappush(queue, (growth(other), other))
    return eliminated


def _iterate(circuit: Circuit, equations: dict[int, Equation], budget: Budget) -> dict[int, int]:
    """Gauss-Seidel rounds. All but the last must set an unknown that is read before it is set."""
    values = dict.fromkeys(equations, FALSE)
    position = {unknown: place for place, unknown in enumerate(equations)}
    read_early = {
        other
        for unknown, equation in equations.items()
        for unknowns in equation
        for other in unknowns
        if position[other] > position[unknown]
    }
    for _ in range(len(read_early) + 1):
        before = values.copy()
        for unknown, equation in equations.items():
            budget.spend(50 * len(equation))
            values[unknown] = _evaluate(circuit, equation, values)
        if values == before:
            break
    return values
