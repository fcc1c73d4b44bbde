"""Variable orders. Both counting methods cost about 2 to the width of the circuit's cuts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rdfprob.model.graphs import reachable

Gates = dict[int, tuple[int, ...]]

_NARROW = 6


def narrow_order(gates: Gates, roots: Sequence[int]) -> list[int]:
    """The best of a few structural orders of the variables below the roots."""
    height: dict[int, int] = defaultdict(int)
    users: dict[int, list[int]] = defaultdict(list)
    for gate, inputs in gates.items():
        height[gate] = 1 + max(height[abs(x)] for x in inputs)
        for x in inputs:
            users[abs(x)].append(gate)
    best = _depth_first(gates, sorted(roots, key=lambda root: -height[root]), height)
    if len(best) <= 2 * _NARROW:
        return best
    cost = _cost(gates, users, best)
    if cost <= len(best) << _NARROW:
        return best
    layered = _depth_first(gates, _layers(gates, users, height), height)
    degrees = sorted(len(users[node]) + len(gates.get(node, ())) for node in height)
    hub = 4 * degrees[len(degrees) * 9 // 10]
    banded = _depth_first(gates, [], height, _banded(gates, users, best, hub))
    for order in (layered, banded, banded[::-1]):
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


def _layers(gates: Gates, users: dict[int, list[int]], height: dict[int, int]) -> list[int]:
    """The shared gates by height, each layer in the order of the one below: a moving front."""
    layers: dict[int, list[int]] = defaultdict(list)
    for gate in gates:
        layers[height[gate]].append(gate)
    place: dict[int, float] = {}
    found = []
    for _, layer in sorted(layers.items()):
        centres = {}
        for gate in layer:
            below = [place[abs(x)] for x in gates[gate] if abs(x) in place]
            centres[gate] = sum(below) / len(below) if below else 0.0
        layer.sort(key=centres.__getitem__)
        place.update((gate, rank / len(layer)) for rank, gate in enumerate(layer))
        found += [gate for gate in layer if len(users[gate]) != 1]
    return found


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
