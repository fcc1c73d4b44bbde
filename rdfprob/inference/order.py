"""Variable orders. Both counting methods cost about 2 to the width of the circuit's cuts."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence

from rdfprob.model.budget import Budget
from rdfprob.model.graphs import reachable

Gates = dict[int, tuple[int, ...]]

_NARROW = 6


def _heights(gates: Gates) -> dict[int, int]:
    height: dict[int, int] = defaultdict(int)
    for gate, inputs in gates.items():
        height[gate] = 1 + max([height[abs(x)] for x in inputs])
    return height


def plain_order(gates: Gates, roots: Sequence[int]) -> list[int]:
    """The variables below the roots, in an order that is quick to find."""
    height = _heights(gates)
    return _depth_first(gates, sorted(roots, key=lambda root: -height[root]), height)


def narrow_order(gates: Gates, plain: Sequence[int], budget: Budget) -> list[int]:
    """The best of the plain order and a few others, which all follow from structure alone."""
    height, best = _heights(gates), list(plain)
    users: dict[int, list[int]] = defaultdict(list)
    for gate, inputs in gates.items():
        for x in inputs:
            users[abs(x)].append(gate)
    cost = _cost(gates, users, best)
    if cost <= len(best) << _NARROW:
        return best
    budget.spend(50 * len(gates))
    greedy = _depth_first(gates, _greedy(gates, users), height)
    degrees = sorted(len(users[node]) + len(gates.get(node, ())) for node in height)
    hub = 4 * degrees[len(degrees) * 9 // 10]
    banded = _depth_first(gates, [], height, _banded(gates, users, best, hub))
    for order in (greedy, banded, banded[::-1]):
        budget.spend(50 * len(gates))
        order = list(dict.fromkeys([*order, *best]))
        other = _cost(gates, users, order)
        if other < cost:
            best, cost = order, other
    return best


def _depth_first(
    gates: Gates, roots: Iterable[int], height: dict[int, int], first: Iterable[int] = ()
) -> list[int]:
    """Deepest input first, which suits trees and chains."""
    seen = dict.fromkeys(first)
    for root in roots:
        stack = [root]
        while stack:
            node = stack.pop()
            if node not in seen:
                seen[node] = None
                stack += sorted(map(abs, gates.get(node, ())), key=height.__getitem__)
    return [node for node in seen if node not in gates]


def _greedy(gates: Gates, users: dict[int, list[int]]) -> list[int]:
    """The gates that fork or join, each time the one that leaves the fewest values waiting."""
    needs: dict[int, set[int]] = {}
    for gate, inputs in gates.items():
        needs[gate] = set()
        for node in map(abs, inputs):
            if len(users[node]) > 1 or len(needs.get(node, ())) > 1:
                needs[gate].add(node)
            else:
                needs[gate].update(needs.pop(node, ()))
    needed_by: dict[int, set[int]] = defaultdict(set)
    for gate, nodes in needs.items():
        for node in nodes:
            needed_by[node].add(gate)
    missing = {gate: sum(node in gates for node in nodes) for gate, nodes in needs.items()}
    started: dict[int, int] = {}

    def rank(gate: int) -> tuple[int, int, int]:
        growth = sum((x not in started) - (len(needed_by[x]) == 1) for x in needs[gate])
        return (
            growth,
            min((started.get(x, len(gates)) for x in needs[gate]), default=len(gates)),
            gate,
        )

    queue = sorted(rank(gate) for gate, count in missing.items() if not count)
    found: dict[int, None] = {}
    while queue:
        gate = heapq.heappop(queue)[-1]
        if gate in found:
            continue
        found[gate] = None
        changed = set(needed_by[gate])
        for other in changed:
            missing[other] -= 1
        for node in needs[gate]:
            needed_by[node].discard(gate)
            if node not in started or len(needed_by[node]) == 1:
                changed |= needed_by[node]
            started.setdefault(node, len(found))
        started[gate] = len(found)
        for other in changed:
            if not missing[other]:
                heapq.heappush(queue, rank(other))
    return list(found)


def _banded(gates: Gates, users: dict[int, list[int]], order: list[int], hub: int) -> list[int]:
    """Cuthill-McKee from a far end, around the hubs, which would make everything near."""

    def neighbours(node: int) -> list[int]:
        near = [*map(abs, gates.get(node, ())), *users[node]]
        return near if len(near) <= hub else []

    def is_hub(node: int) -> bool:
        return len(users[node]) + len(gates.get(node, ())) > hub

    found = dict.fromkeys(variable for variable in order if is_hub(variable))
    for start in order:
        if start not in found:
            far = next(x for x in reversed(reachable([start], neighbours)) if not is_hub(x))
            found.update(reachable([far], neighbours))
    return [node for node in found if node not in gates]


def _cost(gates: Gates, users: dict[int, list[int]], order: list[int]) -> int:
    """The sum of 2 to each cut's width. A wire is charged to its busier end."""
    done = {variable: step for step, variable in enumerate(order)}
    spans: dict[int, tuple[int, int]] = {}
    for gate, inputs in gates.items():
        end = done[gate] = max(done[abs(x)] for x in inputs)
        for node in map(abs, inputs):
            charged = -gate if len(inputs) > len(users[node]) else node
            first, last = spans.get(charged, (end, 0))
            spans[charged] = min(first, done[node]), max(last, end)
    changes = [0] * len(order)
    for first, last in spans.values():
        changes[first] += 1
        changes[last] -= 1
    width = total = 0
    for change in changes:
        width += change
        total += 1 << min(width, 1000)
    return total
