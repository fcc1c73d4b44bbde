"""Has HermiT test repairs of generated mappings between generated ontologies.

    python -m benchmarks.alignments.generated [--seed N] [--count N]

A repair must leave every class satisfiable that was, and each listed conflict must not. The run
fails on a disagreement, and if under half of the pairs are judged. `make peers` installs HermiT.
"""

import argparse
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random

import rdfprob
from benchmarks.alignments.cells import Cell
from benchmarks.alignments.coherence import kept, unsatisfiable
from benchmarks.alignments.quality import written
from benchmarks.owl.families import draw
from benchmarks.owl.hermit import Hermit
from benchmarks.owl.outcomes import NoAnswer
from benchmarks.owl.syntax import PREFIXES, Case, signature
from benchmarks.owl.turtle import turtle

SIDES = ("https://example.org/left#", "https://example.org/right#")
THING = PREFIXES["owl"] + "Thing"
# Nominals can keep classes from having members at once, which HermiT is not asked about.
JOINT = "the classes could not all have members"
REPAIR, CONFLICT, FAULT, UNJUDGED = COLUMNS = (
    *("Repairs confirmed", "Conflicts confirmed", "Faults", "Not judged"),
)


def ontology(random: Random, home: str, path: Path) -> dict[str, list[str]]:
    """Writes one that is coherent enough to be repaired against. Gives its IRIs by kind."""
    while True:
        axioms = draw(random.getrandbits(32)).axioms
        text = turtle(Case(axioms)).replace(f"<{PREFIXES['']}>", f"<{home}>")
        path.write_text(text, encoding="utf-8")
        try:
            rdfprob.align(written([], path.with_suffix(".rdf")), ontologies=[path], timeout=5)
        except (rdfprob.InconsistentError, rdfprob.LimitError):
            continue
        found: dict[str, list[str]] = {}
        for name, kind in signature(axioms).items():
            found.setdefault(kind, []).append(home + str(name)[1:])
        return found


def cells(random: Random, left: dict[str, list[str]], right: dict[str, list[str]]) -> list[Cell]:
    kinds = [x for x in (*["Class"] * 3, *left) if x in left and x in right]
    return [
        Cell(
            random.choice(left[kind]),
            "=" if kind == "NamedIndividual" else random.choice("===<>%"),
            random.choice(right[kind]),
            f"{random.uniform(0.4, 0.99):.2f}",
        )
        for kind in random.choices(kinds, k=4 * bool(kinds))
    ]


def verdicts(seed: int, hermit: Hermit, folder: Path) -> Iterator[str]:
    random, paths = Random(seed), [folder / "left.ttl", folder / "right.ttl"]
    names = [ontology(random, *side) for side in zip(SIDES, paths, strict=True)]
    files = [written(cells(random, *names), folder / f"{x}.rdf") for x in ("first", "second")]
    before = unsatisfiable(hermit, paths, (), folder)
    if isinstance(before, NoAnswer):
        print(f"Seed {seed}: HermiT: {before}")
        yield UNJUDGED
        return
    try:
        alignment = rdfprob.align(*files, ontologies=paths, timeout=10)
        repair, conflicts = kept(alignment), alignment.conflicts(3)
    except (rdfprob.InconsistentError, rdfprob.LimitError) as error:
        print(f"Seed {seed}: {error}")
        is_wrong = "inconsistent without" in str(error) and THING not in before
        yield FAULT if is_wrong else UNJUDGED
        return
    if THING in before:
        print(f"Seed {seed}: HermiT finds the ontologies inconsistent")
        yield FAULT
        return
    claims = [(REPAIR, repair), *((CONFLICT, x.mappings) for x in conflicts if x.effect != JOINT)]
    for claim, mappings in claims:
        after = unsatisfiable(hermit, paths, mappings, folder)
        if isinstance(after, NoAnswer):
            print(f"Seed {seed}: HermiT: {after}")
            yield UNJUDGED
        elif (after == before) == (claim == REPAIR):
            yield claim
        else:
            print(f"Seed {seed}: under {mappings}, HermiT finds {set(after - before)} empty")
            yield FAULT


def main() -> int:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.alignments.generated",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--seed", type=int, default=0, help="of the first pair (0)")
    parser.add_argument("--count", type=int, default=30, help="pairs of ontologies (30)")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", rdfprob.RdfprobWarning)
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as name, Hermit(Path(name), 10) as hermit:
        for seed in range(arguments.seed, arguments.seed + arguments.count):
            counts.update(verdicts(seed, hermit, Path(name)))
    for row in (COLUMNS, ["---:"] * len(COLUMNS), [str(counts[x]) for x in COLUMNS]):
        print(f"| {' | '.join(row)} |")
    return int(bool(counts[FAULT]) or 2 * counts[REPAIR] < arguments.count)


if __name__ == "__main__":
    sys.exit(main())
