"""Tree decompositions, as orders in which to eliminate the nodes of a graph."""

import heapq
import random
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from rdfprob.model.budget import Budget

Graph = dict[int, set[int]]

_MOST_TRIES = 64
# Looking for a better order may take this share of the work that the best one so far needs.
_SEARCH_SHARE = 0.1


class Decomposition(NamedTuple):
    """Each node, in order, with the neighbours that it has when its turn comes."""

    bags: dict[int, set[int]]
    cells: int


def graph_of(cliques: Iterable[Sequence[int]]) -> Graph:
    graph: Graph = {}
    for clique in cliques:
        for node in clique:
            graph.setdefault(node, set()).update(x for x in clique if x != node)
    return graph


def decompose(
    graph: Graph,
    cells: Callable[[int], int],
    widest: int,
    cell_work: float,
    budget: Budget,
    sweep: Callable[[int], float] | None = None,
) -> Decomposition | None:
    """The cheapest one found whose bags have at most `widest` nodes.

    `cells` gives the size of a bag's table. Minimum fill opens many fronts, which is bad on a mesh,
    so the order of the ranks in `sweep` is tried too.
    """
    rest = {node: set(near) for node, near in graph.items()}
    # Removing these never widens the best decomposition of a graph with a cycle.
    easy = _least_fill(rest, min(widest, 3), {}, budget)
    best: Decomposition | None = None
    swept = best
    rng, before = random.Random(0), budget.spent
    for attempt in range(0 if sweep else 1, _MOST_TRIES):
        left = {node: set(near) for node, near in rest.items()}
        if attempt:
            noise = {node: rng.random() * min(attempt - 1, 3) for node in left}
            bags = easy | _least_fill(left, widest, noise, budget)
        else:
            bags = easy | _in_order(left, sorted(left, key=sweep), widest, budget)
        if not left:
            found = Decomposition(bags, sum(cells(len(near) + 1) for near in bags.values()))
            best = found if best is None or found.cells < best.cells else best
        swept = swept if attempt else best
        # What is still too wide by far will not come within reach by luck.
        hope = best.cells if best else cells(widest) * (len(left) < 2 * widest)
        affordable = budget.spent - before < _SEARCH_SHARE * cell_work * hope
        # Luck does not make up for the wrong kind of order either.
        outdone = left and best is not None and best is swept
        if not rest or (attempt and (outdone or not affordable)):
            break
    return best


def _remove(graph: Graph, node: int) -> set[int]:
    near = graph.pop(node)
    for other in near:
        graph[other] |= near
        graph[other] -= {node, other}
    return near


def _in_order(graph: Graph, order: list[int], widest: int, budget: Budget) -> dict[int, set[int]]:
    bags = {}
    for node in order:
        if len(graph[node]) >= widest:
            break
        bags[node] = _remove(graph, node)
        budget.spend(10 + 8 * len(bags[node]))
    return bags


def _least_fill(
    graph: Graph, widest: int, noise: dict[int, float], budget: Budget
) -> dict[int, set[int]]:
    """Takes nodes out of the graph until none is left that fits in a bag."""
    scores: dict[int, tuple[float, int, int]] = {}
    queue: list[tuple[float, int, int]] = []

    def score(nodes: Iterable[int]) -> None:
        work = 10
        for node in nodes:
            near = graph[node]
            scores.pop(node, None)
            if len(near) < widest:
                fill = sum([len(near - graph[other]) - 1 for other in near]) / 2
                scores[node] = fill and fill + noise.get(node, 0), len(near), node
                heapq.heappush(queue, scores[node])
                work += 15 + 4 * len(near)
        budget.spend(work)

    score(graph)
    bags = {}
    while queue:
        entry = heapq.heappop(queue)
        node = entry[-1]
        if scores.get(node) == entry:
            del scores[node]
            touched = set(graph[node])
            if entry[0]:
                for one in graph[node]:
                    for other in graph[node] - graph[one]:
                        if one < other:
                            touched |= graph[one] & graph[other]
            bags[node] = _remove(graph, node)
            score(touched - {node})
    return bags
