"""Checks the published answers of TRILL and Pronto on their own files, and times larger ones.

    python -m benchmarks.foreign DATA

The data is not part of this repository. DATA/disponte holds examples from the repositories
rzese/trill and, in `bench`, rzese/docker-trill. DATA/pronto is the repository klinovp/pronto.
"""

import argparse
import math
import statistics
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from random import Random

from pyoxigraph import NamedNode

from rdfprob import Bounds, Error, InconsistentError, RdfprobWarning, Reasoner
from rdfprob.model.vocabulary import SUBCLASS, TYPE

_DISPONTE = {
    "peoplePets.converted.ttl": ("Kevin", TYPE, "natureLover", 0.8696),
    "BRCA.converted.ttl": ("Helen", TYPE, "WomanUnderLifetimeBRCRisk", 0.123),
    "vicodi.owl": ("Painter", SUBCLASS, "Role", 0.306),
    "DBPedia.owl": ("Place", SUBCLASS, "PopulatedPlace", 0.8273765902816),
}
_PRONTO = {
    "test_tlexent_1.xml": ("ArcticPenguin", SUBCLASS, "FlyingObject", 0, 0.05),
    "test_tlexent_2.xml": ("WingedObject", SUBCLASS, "FlyingObject", 0.63, 0.965),
    "test_tlexent_4.xml": ("Lewis", TYPE, "WingedFlying", 0.03, 0.46),
}
_BENCH = ("DBPedia", "vicodi", "biopaxLevel3")
_BRC = ("cancer_cc_1.owl", "cancer_cc.owl", "cancer_cc_ex.owl")
_SECONDS = 1
_CLASSES = "SELECT DISTINCT ?c { ?c a owl:Class FILTER isIRI(?c) } ORDER BY ?c"
_SUBCLASSES = """SELECT DISTINCT ?c ?d { ?c (rdfs:subClassOf|owl:equivalentClass)+ ?d
    FILTER(isIRI(?c) && isIRI(?d) && ?c != ?d) } ORDER BY ?c ?d"""


def _loaded(*paths: Path, **options) -> Reasoner:
    reasoner = Reasoner(**options)
    reasoner.load(*paths)
    return reasoner


def _named(reasoner: Reasoner, local: str) -> NamedNode:
    terms = {x for quad in reasoner.store for x in (quad.subject, quad.object)}
    names = (x for x in terms if isinstance(x, NamedNode))
    (name,) = (x for x in names if x.value.endswith((f"#{local}", f"/{local}")))
    return name


def _verdict(reasoner: Reasoner) -> str:
    try:
        reasoner.check()
    except InconsistentError:
        return "inconsistent"
    return "consistent"


def _timed(work: Callable[[], object]) -> tuple[object, float]:
    start = time.process_time()
    try:
        result = work()
    except Error as error:
        result = f"{type(error).__name__}: {str(error).splitlines()[0]}"
    return result, time.process_time() - start


def published(data: Path) -> Iterator[bool]:
    def compared(name: str, found: Bounds, *expected: float) -> bool:
        is_close = partial(math.isclose, abs_tol=1e-9)
        is_right = found.status == "exact" and all(map(is_close, found[:2], expected))
        print(f"{name}: {found[: len(expected)]}, published {expected}", "WRONG" * (not is_right))
        return is_right

    for name, (subject, verb, target, lower) in _DISPONTE.items():
        reasoner = _loaded(data / "disponte" / name)
        triple = _named(reasoner, subject), verb, _named(reasoner, target)
        yield compared(name, reasoner.bounds(triple), lower)
    folder = data / "pronto/test_data/lex_reasoner"
    for name, (subject, verb, target, *ends) in _PRONTO.items():
        reasoner = _loaded(folder / name)
        triple = _named(reasoner, subject), verb, _named(reasoner, target)
        yield compared(name, reasoner.default_bounds(triple), *ends)
    verdict = _verdict(_loaded(folder / "test_membership_1.xml"))
    print(f"test_membership_1.xml: {verdict}, published inconsistent")
    yield verdict == "inconsistent"


def _questions(reasoner: Reasoner, count: int) -> Iterator[tuple[str, tuple, str]]:
    """Each with the update that it needs. The ontologies have few individuals, so one is added."""
    random, member = Random(0), NamedNode("urn:x:member")
    classes = [row[0] for row in reasoner.query(_CLASSES)]
    stated = [tuple(row) for row in reasoner.query(_SUBCLASSES)]
    pairs = random.sample(stated, min(count, len(stated)))
    for smaller, larger in pairs + [random.sample(classes, 2) for _ in range(count // 2)]:
        yield "subclass", (smaller, SUBCLASS, larger), ""
        yield "membership", (member, TYPE, larger), f"INSERT DATA {{ {member} a {smaller} }}"


def bench(data: Path, count: int) -> Iterator[bool]:
    """Each question is the first that a freshly loaded reasoner gets."""
    print("\n| Ontology | Question | Exact | Median | Slowest |\n|" + " --- |" * 5)
    for name in _BENCH:
        paths = [data / "disponte/bench" / f"{name}.{x}" for x in ("owl", "probabilities.ttl")]
        runs: dict[str, list] = {"subclass": [], "membership": []}
        for kind, triple, update in _questions(_loaded(*paths), count):
            reasoner = _loaded(*paths)
            if update:
                reasoner.update(update)
            runs[kind].append(_timed(partial(reasoner.bounds, triple)))
        for kind, some in runs.items():
            seconds = [run[1] for run in some]
            exact = sum(getattr(run[0], "status", None) == "exact" for run in some)
            print(
                f"| {name} | {kind} | {exact} of {len(some)} | "
                f"{statistics.median(seconds):.2f} s | {max(seconds):.2f} s |"
            )
            yield exact == len(some) and max(seconds) < _SECONDS
    print()


def breast_cancer(data: Path, timeout: float) -> None:
    """Pronto's largest example. It has no published answers."""
    for name in _BRC:
        reasoner = _loaded(data / "pronto/examples/brc/ontologies" / name, timeout=timeout)
        print("{}: {}, {:.2f} s".format(name, *_timed(partial(_verdict, reasoner))))
        risk = _named(reasoner, "WomanUnderLifetimeBRCRisk")
        for kind in ("Woman", "WomanWithBRCA1Mutation", "AshkenaziJewishWoman"):
            question = partial(reasoner.default_bounds, (_named(reasoner, kind), SUBCLASS, risk))
            print("  lifetime risk of {}: {}, {:.2f} s".format(kind, *_timed(question)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--questions", type=int, default=10, help="stated pairs per ontology")
    parser.add_argument("--timeout", type=float, default=15, help="for Pronto's large example")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", RdfprobWarning)
    results = [*published(arguments.data), *bench(arguments.data, arguments.questions)]
    breast_cancer(arguments.data, arguments.timeout)
    print(f"{sum(results)} of {len(results)} checks passed; times are CPU seconds")
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
