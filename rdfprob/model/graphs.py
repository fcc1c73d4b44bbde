"""Graph algorithms without recursion, since data has long chains."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

N = TypeVar("N", bound=Hashable)


def components(roots: Iterable[N], successors: Callable[[N], Iterable[N]]) -> Iterator[list[N]]:
    """Tarjan's strongly connected components, each after all that it reaches."""
    index: dict[N, int] = {}
    finished = 1 << 62
    open_nodes: list[N] = []
    for root in roots:
        if root in index:
            continue
        index[root] = len(open_nodes)
        open_nodes.append(root)
        path = [(root, iter(successors(root)))]
        lowest = [index[root]]
        while path:
            node, rest = path[-1]
            for successor in rest:
                seen = index.get(successor)
                if seen is None:
                    index[successor] = len(open_nodes)
                    lowest.append(len(open_nodes))
                    open_nodes.append(successor)
                    path.append((successor, iter(successors(successor))))
                    break
                if seen < lowest[-1]:
                    lowest[-1] = seen
            else:
                path.pop()
                low = lowest.pop()
                if low == index[node]:
                    component = open_nodes[low:]
                    del open_nodes[low:]
                    for member in component:
                        index[member] = finished
                    yield component
                elif low < lowest[-1]:
                    lowest[-1] = low


def reachable(roots: Iterable[N], successors: Callable[[N], Iterable[N]]) -> dict[N, None]:
    """The roots and all that they reach, as an ordered set, breadth first."""
    seen = dict.fromkeys(roots)
    queue = list(seen)
    for node in queue:
        for successor in successors(node):
            if successor not in seen:
                seen[successor] = None
                queue.append(successor)
    return seen
