"""Least solutions of monotone Boolean equations, as circuits without cycles.

An equation maps each set of unknowns to the circuit literal under which that set suffices.
Unknowns are removed by Gaussian elimination, in an order that keeps the circuit as narrow as the
data allows. Where non-linear equations would grow, the rest is iterated: on decision
diagrams, which show when nothing changes any more, or else for as many rounds as it could take.
"""

import heapq
from collections import defaultdict

from rdfprob.inference.bdd import Diagrams, TooLarge
from rdfprob.inference.circuit import FALSE, TRUE, Circuit, Cycle
from rdfprob.inference.diagrams import Compiled
from rdfprob.model import options
from rdfprob.model.budget import Budget
from rdfprob.model.graphs import reachable

Equation = dict[frozenset[int], int]

_NONLINEAR_GROWTH = 8
_WIDEST_BAND = 64


def add_term(circuit: Circuit, equation: Equation, unknowns: frozenset[int], literal: int) -> None:
    if literal != FALSE:
        equation[unknowns] = circuit.any_of((equation.get(unknowns, FALSE), literal))


def least_solution(
    circuit: Circuit, equations: dict[int, Equation], budget: Budget
) -> dict[int, int]:
    """Solve the equations, which are used up. No unknown may occur in its own equation."""
    values = _certain(circuit, equations)
    terms, first_gate = _linear_terms(equations), len(circuit.inputs)
    eliminated = _eliminate(circuit, equations, budget)
    if equations:
        converged = _converge(circuit, equations, budget) if options.TUNING.diagrams else None
        values |= converged or _unroll(circuit, equations, budget)
    for unknown, equation in reversed(eliminated):
        values[unknown] = _evaluate(circuit, equation, values)
    if terms:
        cycle = Cycle(terms, {unknown: values[unknown] for unknown, _ in eliminated}, first_gate)
        circuit.cycles.update((abs(x), cycle) for x in cycle.values.values() if cycle.solves(x))
    return values


def _is_linear(equations: dict[int, Equation]) -> bool:
    return all(len(unknowns) < 2 for equation in equations.values() for unknowns in equation)


def _linear_terms(equations: dict[int, Equation]) -> dict[tuple[int | None, int], int]:
    """Empty unless the equations are worth counting as a graph."""
    if len(equations) < options.TUNING.levels_from or not _is_linear(equations):
        return {}
    return {
        (min(unknowns, default=None), unknown): literal
        for unknown, equation in equations.items()
        for unknowns, literal in equation.items()
    }


def _users(equations: dict[int, Equation]) -> dict[int, set[tuple[int, frozenset[int]]]]:
    users = defaultdict(set)
    for user, equation in equations.items():
        for unknowns in equation:
            for unknown in unknowns:
                users[unknown].add((user, unknowns))
    return users


def _certain(circuit: Circuit, equations: dict[int, Equation]) -> dict[int, int]:
    """Take out the unknowns that are true in every world."""
    found = [x for x, equation in equations.items() if equation.get(frozenset()) == TRUE]
    values, users = dict.fromkeys(found, TRUE), _users(equations) if found else {}
    for unknown in found:
        del equations[unknown]
        for user, unknowns in users.get(unknown, ()):
            if user not in values and unknowns in equations[user]:
                rest = unknowns - {unknown}
                add_term(circuit, equations[user], rest, equations[user].pop(unknowns))
                for other in rest:
                    users[other].add((user, rest))
                if equations[user].get(frozenset()) == TRUE:
                    values[user] = TRUE
                    found.append(user)
    return values


def _evaluate(circuit: Circuit, equation: Equation, values: dict[int, int]) -> int:
    return circuit.any_of(
        circuit.all_of((literal, *(values[unknown] for unknown in unknowns)))
        for unknowns, literal in equation.items()
    )


def _band(equations: dict[int, Equation]) -> dict[int, int] | None:
    """Ranks that sweep towards the first unknown, if that is about as narrow as minimum degree.

    Counting follows one front at a time, so on a mesh a sweep beats the many fronts of a tree.
    """
    near: dict[int, set[int]] = {unknown: set() for unknown in equations}
    for unknown, equation in equations.items():
        for other in frozenset[int]().union(*equation):
            near[unknown].add(other)
            near[other].add(unknown)
    order = list(reachable([next(iter(near))], lambda x: sorted(near[x])))[::-1]
    ranks = {unknown: rank for rank, unknown in enumerate(order)}
    front: set[int] = set()
    width = 0
    for unknown in order:
        front.discard(unknown)
        front.update(other for other in near[unknown] if ranks[other] > ranks[unknown])
        width = max(width, len(front))
    # Around a hub, minimum degree does better.
    if len(ranks) < len(near) or not max(map(len, near.values())) <= width <= _WIDEST_BAND:
        return None
    queue = sorted((len(others), unknown) for unknown, others in near.items())
    while queue:
        degree, unknown = heapq.heappop(queue)
        if unknown in near and degree == len(near[unknown]):
            if degree + 1 >= width:
                return ranks
            others = near.pop(unknown)
            for other in others:
                near[other] = (near[other] | others) - {other, unknown}
                heapq.heappush(queue, (len(near[other]), other))
    return None


def _eliminate(
    circuit: Circuit, equations: dict[int, Equation], budget: Budget
) -> list[tuple[int, Equation]]:
    uses = _users(equations)
    linear = _is_linear(equations)
    band = _band(equations) if linear and len(equations) > 2 else None

    def growth(unknown: int) -> int:
        return (len(uses[unknown]) - 1) * (len(equations[unknown]) - 1)

    priority = band.__getitem__ if band else growth
    queue = [(priority(unknown), unknown) for unknown in equations]
    heapq.heapify(queue)
    eliminated = []
    while queue:
        cost, unknown = heapq.heappop(queue)
        if unknown not in equations or cost != priority(unknown):
            continue
        if not linear and cost > _NONLINEAR_GROWTH:
            break
        budget.spend(50 * (abs(growth(unknown)) + 1))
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
            heapq.heappush(queue, (priority(other), other))
    return eliminated


def _converge(
    circuit: Circuit, equations: dict[int, Equation], budget: Budget
) -> dict[int, int] | None:
    """Kleene's iteration, unless the diagrams get larger than unrolling would be."""
    literals = [literal for equation in equations.values() for literal in equation.values()]
    diagrams = Diagrams(budget, 10 * len(literals) * len(equations))
    values, users = dict.fromkeys(equations, FALSE), _users(equations)
    pending = [(unknown, frozenset[int]()) for unknown in equations]
    try:
        compiled = Compiled.of(diagrams, circuit, literals)
        while pending:
            budget.spend(30 * len(pending))
            grown = {}
            for unknown, unknowns in pending:
                literal = equations[unknown].get(unknowns, FALSE)
                term = diagrams.all_of((compiled[literal], *(values[x] for x in unknowns)))
                value = diagrams.either(values[unknown], term)
                if value != values[unknown]:
                    values[unknown] = grown[unknown] = value
            pending = list({use: None for unknown in grown for use in users[unknown]})
    except TooLarge:
        return None
    same = {variable: variable for variable in compiled.levels if isinstance(variable, int)}
    return dict(zip(values, compiled.to_circuit([*values.values()], circuit, same), strict=True))


def _unroll(circuit: Circuit, equations: dict[int, Equation], budget: Budget) -> dict[int, int]:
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
