"""Times questions to a store that Oxigraph has already loaded with `kg`.

    python -m benchmarks.loaded store|possible FILE.ttl FILE.json

The JSON file holds the entities to ask about. Each step prints a line of JSON once it is done, so
that a run which is stopped still shows its earlier steps. The caller checks the answers.
"""

import gc
import json
import statistics
import sys
import time
from pathlib import Path
from typing import Any

from pyoxigraph import NamedNode, RdfFormat, Store

from benchmarks.answers import local_name
from benchmarks.measure import peak_bytes
from benchmarks.workloads import NAMESPACE, PREFIXES, members

_POSSIBLE = "GRAPH prob:possible { ?y a :answer }"
SHAPES = {
    "alone": f"SELECT ?y {{ {_POSSIBLE} }}",
    "joined": f"SELECT ?y ?x {{ ?x :link ?y {_POSSIBLE} }}",
    "OPTIONAL": f"SELECT ?y ?z {{ ?x :link ?y OPTIONAL {{ {_POSSIBLE} BIND(:yes AS ?z) }} }}",
    "EXISTS": f"SELECT ?y ?x {{ ?x :link ?y FILTER EXISTS {{ {_POSSIBLE} }} }}",
}

# bulk_load forgets the file's prefixes, and the rule text needs one.
_DECLARATION = f"""
PREFIX sh: <http://www.w3.org/ns/shacl#>
[] sh:prefix "" ; sh:namespace "{NAMESPACE}" .
"""
_TYPE = NamedNode("http://www.w3.org/1999/02/22-rdf-syntax-ns#type")


def _report(step: str, seconds: float, peak: int, answers: object = None) -> None:
    print(json.dumps({"step": step, "seconds": seconds, "peak": peak, "answers": answers}))
    sys.stdout.flush()


def _load(path: Path) -> Store:
    store, start = Store(), time.perf_counter()
    store.bulk_load(path=path, format=RdfFormat.TURTLE)
    _report("load", time.perf_counter() - start, peak_bytes())
    store.load(_DECLARATION, RdfFormat.TURTLE)
    return store


def _bounds(reasoner_of: Any, store: Store, entities: list[str]) -> None:
    events = [(NamedNode(NAMESPACE + x), _TYPE, NamedNode(NAMESPACE + "answer")) for x in entities]
    start = time.perf_counter()
    reasoner = reasoner_of(store, exact=True)
    first = reasoner.bounds(events[0])
    _report("first", time.perf_counter() - start, peak_bytes(), {entities[0]: first[:2]})
    times, answers = [], {}
    for entity, event in zip(entities[1:], events[1:], strict=True):
        start = time.perf_counter()
        answers[entity] = reasoner.bounds(event)[:2]
        times.append(time.perf_counter() - start)
    _report("later", statistics.median(times), peak_bytes(), answers)


def _query(reasoner_of: Any, store: Store, step: str, query: str) -> None:
    """On a new reasoner, so that no step gains from another."""
    gc.collect()
    start = time.perf_counter()
    rows = list(reasoner_of(store, exact=True).query(PREFIXES + query))
    seconds, peak = time.perf_counter() - start, peak_bytes()
    columns = ("x", "lower", "upper") if step == "all" else None
    cells = ([row[name] for name in columns] if columns else row for row in rows)
    _report(step, seconds, peak, [[x and local_name(x.value) for x in row] for row in cells])


def main() -> None:
    mode, data, asked = sys.argv[1:]
    store = _load(Path(data))
    # Only now, so that the store's memory is its own.
    from rdfprob import Reasoner

    if mode == "store":
        _bounds(Reasoner, store, json.loads(Path(asked).read_text()))
        _query(Reasoner, store, "all", members("answer"))
    else:
        # The first run pays for the lazy imports, which would flatter the others.
        Reasoner(store).query(PREFIXES + SHAPES["alone"])
        for shape, query in SHAPES.items():
            _query(Reasoner, store, shape, query)


if __name__ == "__main__":
    main()
