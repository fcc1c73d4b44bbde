"""The time of an explanation beside that of the goal's bounds alone, each in a new reasoner.

python -m benchmarks.explanations [WORKLOAD…]
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random

from rdfprob import Reasoner

PREFIXES = """PREFIX : <https://example.org/> PREFIX prob: <https://w3id.org/rdfprob#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
GOAL = ":start a :Goal"
REACH = '[] prob:text ":Goal(X) :- :edge(X, Y), :Goal(Y)." .'


def chosen(triple: str, random: Random, scale: float = 1) -> str:
    return f"{triple} {{| prob:probability {random.randrange(50, 100) * scale / 100:.4f} |}} ."


def store(random: Random) -> Iterator[str]:
    """100,000 facts, of which the goal needs four."""
    yield '[] prob:text ":Goal(X) :- :edge(X, Y), :Known(Y)." . :Seen rdfs:subClassOf :Known .'
    yield from (chosen(f":start :edge :n{i}", random) for i in (0, 1))
    for i in range(50_000):
        yield chosen(f":n{i} a :Seen", random) + chosen(f":n{i} :edge :n{i + 1}", random)


def star(random: Random) -> Iterator[str]:
    """500 reasons of two inputs each."""
    yield REACH
    for i in range(500):
        yield chosen(f":start :edge :n{i}", random) + chosen(f":n{i} a :Goal", random, 0.01)


def chain(random: Random) -> Iterator[str]:
    """One reason of 1,000 inputs."""
    yield REACH + ":start :edge :n0 . :n1000 a :Goal ."
    yield from (chosen(f":n{i} :edge :n{i + 1}", random) for i in range(1000))


def _grid(random: Random, length: int, width: int) -> Iterator[str]:
    yield REACH + f":start :edge :n0_0 . :n{length - 1}_{width - 1} a :Goal ."
    for x in range(length):
        for y in range(width):
            following = [(x + 1, y)] * (x + 1 < length) + [(x, y + 1)] * (y + 1 < width)
            yield from (chosen(f":n{x}_{y} :edge :n{a}_{b}", random) for a, b in following)


def ladder(random: Random) -> Iterator[str]:
    """997 edges in a grid of 200 by 3."""
    return _grid(random, 200, 3)


def grid(random: Random) -> Iterator[str]:
    """1,012 edges in a grid of 23 by 23."""
    return _grid(random, 23, 23)


def network(random: Random) -> Iterator[str]:
    """1,000 edges at random among 300 nodes, with cycles."""
    yield REACH + ":start :edge :n0 . :n1 a :Goal ."
    edges = random.sample([(a, b) for a in range(300) for b in range(300) if a != b], 1000)
    yield from (chosen(f":n{a} :edge :n{b}", random) for a, b in edges)


WORKLOADS = {x.__name__: x for x in (store, star, chain, ladder, grid, network)}


def measured(path: Path, ask: Callable[[Reasoner], object]) -> tuple[float, object]:
    reasoner = Reasoner(timeout=10)
    reasoner.load(path)
    start = time.process_time()
    found = ask(reasoner)
    return time.process_time() - start, found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", help=f"of {', '.join(WORKLOADS)}; by default all")
    names = parser.parse_args().workloads or WORKLOADS
    warnings.simplefilter("ignore")
    print("| Workload | Bounds | Explanation | Reasons | Inputs ranked | Complete |")
    print("| --- | ---: | ---: | ---: | ---: | --- |")
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "data.ttl")
            path.write_text(PREFIXES + "\n".join(WORKLOADS[name](Random(0))))
            plain, bounds = measured(path, lambda reasoner: reasoner.bounds(GOAL))
            seconds, found = measured(path, lambda reasoner: reasoner.explain(GOAL))
        cells = [
            WORKLOADS[name].__doc__.removesuffix("."),
            f"{plain:.2f} s" + ", outer" * (bounds.status == "outer"),
            f"{seconds:.2f} s",
            f"{len(found.reasons)}",
            f"{len(found.influences):,}",
            "no" if found.incomplete else "yes",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
