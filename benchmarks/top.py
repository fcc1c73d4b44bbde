"""The best ten answers of a query against all of them, in CPU seconds on loaded data.

    python -m benchmarks.top [--answers N] [--only-top] [WORKLOAD...]

`join` asks which buyers want which goods, through a like, a likeness and an offer. Each answer has
nine proofs that overlap as in the simplest #P-hard query, so none has a closed form. `rule` has the
same join as a rule. `easy` joins two relations with as many facts as answers, all in closed form.
The best ten must be the first ten of all, and agree with a sum over cases that shares no code.
"""

import argparse
import gc
import math
import random
import sys
import time
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

from pyoxigraph import RdfFormat, Store

from benchmarks.answers import local_name
from benchmarks.measure import hardware
from benchmarks.workloads import NAMESPACE, PREFIXES
from rdfprob import Reasoner
from rdfprob.model import recording

TOP = 10
_TASTES, _DEGREE = 30, 3
_RULE = f"""[] a prob:Rule ; prob:text '''PREFIX : <{NAMESPACE}>
    :wants(X, W) :- :likes(X, Y), :resembles(Y, Z), :offers(Z, W).''' ."""
_COUNTED = "goals"

Facts = dict[tuple[str, str, str], float]


class Workload(NamedTuple):
    facts: Facts
    schema: str
    query: str
    probability: Callable[[str, str], float]


def _chance(rng: random.Random) -> float:
    return rng.randint(1, 999) / 1000


def join(answers: int) -> Workload:
    rng, side = random.Random(0), math.isqrt(answers - 1) + 1
    likes = {f"x{i}": rng.sample(range(_TASTES), _DEGREE) for i in range(side)}
    offered = {f"w{i}": rng.sample(range(_TASTES), _DEGREE) for i in range(side)}
    triples = [(x, "likes", f"y{y}") for x, some in likes.items() for y in some]
    triples += ((f"y{y}", "resembles", f"z{z}") for y, z in product(range(_TASTES), repeat=2))
    triples += ((f"z{z}", "offers", w) for w, some in offered.items() for z in some)
    facts = {triple: _chance(rng) for triple in triples}

    def probability(x: str, w: str) -> float:
        """Once the likes are fixed, the offers are reached independently."""
        total = 0.0
        for truths in product((True, False), repeat=_DEGREE):
            cases = [
                (y, facts[x, "likes", f"y{y}"], t) for y, t in zip(likes[x], truths, strict=True)
            ]
            missed = 1.0
            for z in offered[w]:
                unreached = math.prod(
                    1 - facts[f"y{y}", "resembles", f"z{z}"] for y, _, t in cases if t
                )
                missed *= 1 - (1 - unreached) * facts[f"z{z}", "offers", w]
            total += math.prod(p if t else 1 - p for _, p, t in cases) * (1 - missed)
        return total

    query = "SELECT ?x ?w { ?x :likes ?y . ?y :resembles ?z . ?z :offers ?w }"
    return Workload(facts, "", query, probability)


def rule(answers: int) -> Workload:
    return join(answers)._replace(schema=_RULE, query="SELECT ?x ?w { ?x :wants ?w }")


def easy(answers: int) -> Workload:
    rng = random.Random(0)
    taste = {f"x{i}": f"y{rng.randrange(answers // 10 + 1)}" for i in range(answers)}
    facts = {(x, "likes", y): _chance(rng) for x, y in taste.items()}
    facts |= {(y, "offers", f"w{y}"): _chance(rng) for y in sorted({*taste.values()})}

    def probability(x: str, w: str) -> float:
        return facts[x, "likes", taste[x]] * facts[taste[x], "offers", w]

    return Workload(facts, "", "SELECT ?x ?w { ?x :likes ?y . ?y :offers ?w }", probability)


WORKLOADS = {"join": join, "rule": rule, "easy": easy}


class Run(NamedTuple):
    seconds: float
    rows: int
    searches: int
    best: list[tuple[str, str, float]]


def store_of(workload: Workload) -> Store:
    lines = (
        f"<< :{s} :{p} :{o} >> prob:probability {x} ." for (s, p, o), x in workload.facts.items()
    )
    store = Store()
    store.load(PREFIXES + workload.schema + "\n".join(lines), RdfFormat.TURTLE)
    return store


def _run(store: Store, query: str, **wanted: Any) -> Run:
    """On a new reasoner, so that no run gains from another."""
    gc.collect()
    start = time.process_time()
    with recording.recorded() as record:
        rows = Reasoner(store, exact=True).answers(PREFIXES + query, **wanted)
    seconds = time.process_time() - start
    best = [
        (local_name(x.value), local_name(w.value), float(p.value)) for x, w, p, *_ in rows[:TOP]
    ]
    return Run(seconds, len(rows), record.figures["counting"].sizes[_COUNTED], best)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("workloads", nargs="*", help=f"{', '.join(WORKLOADS)}; default: join")
    parser.add_argument("--answers", type=int, default=100_000, help="at least so many")
    parser.add_argument("--only-top", action="store_true", help="do not compute every answer")
    options = parser.parse_args(arguments)
    if unknown := set(options.workloads) - WORKLOADS.keys():
        parser.error(f"there is no workload {min(unknown)}")
    print(f"{hardware()}\n")
    print("| Workload | Answers | All | Searches | Best ten | Searches | Speed-up | Agree |")
    print("| --- |" + " ---: |" * 6 + " --- |")
    failed = False
    for name in options.workloads or ["join"]:
        workload = WORKLOADS[name](options.answers)
        store = store_of(workload)
        top = _run(store, workload.query, top=TOP)
        agree = all(math.isclose(p, workload.probability(x, w)) for x, w, p in top.best)
        cells = ["", "", "", f"{top.seconds:.1f} s", f"{top.searches:,}", ""]
        if not options.only_top:
            every = _run(store, workload.query)
            agree &= every.best == top.best
            cells[:3] = f"{every.rows:,}", f"{every.seconds:.1f} s", f"{every.searches:,}"
            cells[5] = f"{every.seconds / top.seconds:.1f}×"
        print(f"| {name} | {' | '.join(cells)} | {'yes' if agree else 'FAILED'} |", flush=True)
        failed |= not agree
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
