"""Two-hop rules over one relation of NL27k, a sample of NELL with confidences.

The data is not part of this repository. Its folder holds `test.tsv` and `val.tsv`, from
`data/nl27k` in the repository stasl0217/beurre.
"""

import math
from collections import defaultdict
from pathlib import Path

from benchmarks.workloads import Workload, ask, members

FILES = ("test.tsv", "val.tsv")
_RELATION = "315"

_Graph = dict[str, dict[str, float]]


def pairs(folder: Path, rows: int | None) -> Workload:
    w = Workload(ask("?x, :two, ?z", "GRAPH prob:possible { ?x :two ?z }"))
    graph = _read(w, folder, rows)
    w.rules(":two(X,Z) :- :r(X,Y), :r(Y,Z).")
    w.prolog.append("query(two(X,Z)).")
    routes: dict[tuple[str, str], list[float]] = defaultdict(list)
    for x, targets in graph.items():
        for y, first in targets.items():
            for z, second in graph.get(y, {}).items():
                if y not in (x, z):
                    routes[x, z].append(first * second)
        # The routes through a loop at either end share the direct edge.
        for z, direct in targets.items():
            loops = [graph[end][end] for end in (x, z) if end in graph.get(end, ())]
            if loops:
                routes[x, z].append(direct if x == z else direct * _any(loops))
    w.closed_form = {",".join(ends): (_any(some),) * 2 for ends, some in routes.items()}
    return w


def starts(folder: Path, rows: int | None) -> Workload:
    w = Workload(members("two"))
    graph = _read(w, folder, rows)
    w.rules(":two(X) :- :r(X,Y), :r(Y,Z).")
    w.prolog.append("query(two(X)).")
    onward = {y: _any(list(targets.values())) for y, targets in graph.items()}
    found = {
        x: _any([p if y == x else p * onward.get(y, 0) for y, p in targets.items()])
        for x, targets in graph.items()
    }
    w.closed_form = {x: (p, p) for x, p in found.items() if p}
    return w


def _read(w: Workload, folder: Path, rows: int | None) -> _Graph:
    """States the first `rows` facts of the relation whose confidence is not 0."""
    lines = (line.split() for name in FILES for line in (folder / name).read_text().splitlines())
    facts = [(x, y, float(p)) for x, name, y, p in lines if name == _RELATION and float(p)]
    graph: _Graph = defaultdict(dict)
    for x, y, p in facts[:rows]:
        w.fact(p, "r", f"e{x}", f"e{y}")
        graph[f"e{x}"][f"e{y}"] = _any([p, graph[f"e{x}"].get(f"e{y}", 0)])
    return dict(graph)


def _any(independent: list[float]) -> float:
    return 1 - math.prod(1 - p for p in independent)
