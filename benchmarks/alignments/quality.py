"""Precision, recall and F1 of OAEI matchers, their union, a majority vote and rdfprob's repair.

    python -m benchmarks.alignments.quality FOLDER [--track NAME]…

FOLDER holds oaei-conference/ (ontologies/, references/, matchers-2017/, matchers-alcomo/) and
oaei-anatomy/. Counts are summed over a track's pairs. Cells about other ontologies than the pair
are left out for everyone. No setting comes from the references: confidences are the matchers' own,
capped at 0.95 so that mappings with 1.0 can give way. HermiT (`make peers`) tests each repair,
or Konclude where HermiT gives no answer. The run fails unless all are confirmed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import rdfprob
from benchmarks.alignments.cells import Cell, alignment_cells, cells
from benchmarks.alignments.coherence import by_konclude, kept, unsatisfiable
from benchmarks.measure import hardware
from benchmarks.owl.hermit import Hermit
from benchmarks.owl.outcomes import NoAnswer

TRACKS = ("2017", "anatomy")
# Far noisier, so that some searches end at the limit and the figures depend on the machine.
STRESS = "alcomo"
MAX_CONFIDENCE = 0.95
PEER_SECONDS = 60
REPAIRS = {"repair": False, "repair, one to one": True}


class Task(NamedTuple):
    name: str
    ontologies: list[Path]
    reference: Path
    matchers: dict[str, Path]


def tasks(folder: Path, track: str) -> Iterator[Task]:
    if track == "anatomy":
        home = folder / "oaei-anatomy"
        matchers = {x.parent.name: x for x in sorted(home.glob("alignments/*/*.rdf"))}
        yield Task(
            track, [home / "mouse.owl", home / "human.owl"], home / "reference_2011.rdf", matchers
        )
        return
    home = folder / "oaei-conference"
    ontologies = {x.stem.lower(): x for x in home.glob("ontologies/*.owl")}
    for reference in sorted(home.glob("references/*.rdf")):
        pair = reference.stem.lower()
        files = sorted(home.glob(f"matchers-{track}/*-{pair}.rdf"))
        matchers = {x.name.partition("-")[0]: x for x in files}
        yield Task(pair, [ontologies[x] for x in pair.split("-")], reference, matchers)


def written(found: list[Cell], path: Path) -> Path:
    rows = (
        f"<map><Cell><entity1 resource={quoteattr(x.first)}/>"
        f"<entity2 resource={quoteattr(x.second)}/>"
        f"<relation>{escape(x.relation)}</relation><measure>{x.confidence}</measure></Cell></map>"
        for x in found
    )
    path.write_text("\n".join(["<Alignment>", *rows, "</Alignment>"]), encoding="utf-8")
    return path


def homes(cell: Cell) -> set[str]:
    return {x.partition("#")[0] for x in (cell.first, cell.second)}


def verdict(hermit: Hermit, task: Task, alignment: rdfprob.Alignment, folder: Path) -> list[str]:
    """Who gave it, and what it is."""
    judge, empty = "HermiT", unsatisfiable(hermit, task.ontologies, kept(alignment), folder)
    if isinstance(empty, NoAnswer):
        judge, empty = "Konclude", by_konclude(hermit, folder, PEER_SECONDS)
    if isinstance(empty, NoAnswer):
        return [f"by {judge}", str(empty)]
    return [f"by {judge}", f"{len(empty)} classes unsatisfiable" if empty else "coherent"]


def solved(
    task: Task, folder: Path, hermit: Hermit, limit: float, tally: Counter[str]
) -> dict[str, set]:
    """The mappings of each method, and of the reference."""
    reference = cells(task.reference)
    pair = homes(reference[0])
    own = {
        name: [x for x in cells(path) if homes(x) == pair] for name, path in task.matchers.items()
    }
    paths = [written(found, folder / f"{name}.rdf") for name, found in own.items()]
    answers = {name: {x.key for x in found} for name, found in own.items()}
    votes = Counter(key for keys in answers.values() for key in keys)
    answers["union"] = set(votes)
    answers["majority vote"] = {key for key, count in votes.items() if 2 * count > len(own)}
    for name, one_to_one in REPAIRS.items():
        start = time.process_time()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            alignment = rdfprob.align(
                *paths,
                ontologies=task.ontologies,
                max_confidence=MAX_CONFIDENCE,
                one_to_one=one_to_one,
                timeout=limit,
            )
            answers[name] = {
                x.key for x in alignment_cells(alignment.serialize("alignment").decode())
            }
        seconds = time.process_time() - start
        proved = not any("most probable" in str(x.message) for x in caught)
        rank = "the most probable" if proved else "the best found"
        judged = verdict(hermit, task, alignment, folder)
        tally.update(["repairs", rank, *judged])
        print(
            f"{task.name}, {name}: {len(answers[name])} of {len(votes)} mappings in {seconds:.1f} "
            f"CPU s, {rank}; {': '.join(judged)}",
            file=sys.stderr,
        )
    return answers | {"reference": {x.key for x in reference}}


def whole_command(task: Task, folder: Path, limit: float) -> str:
    """Also finds all conflicts and all probabilities, from the matchers' own files."""
    command = [sys.executable, "-m", "rdfprob", "align", *task.matchers.values()]
    command += [f"--timeout={limit}", *(f"--ontology={x}" for x in task.ontologies)]
    command += [f"--max-confidence={MAX_CONFIDENCE}", f"--output={folder / 'repaired.tsv'}"]
    start = time.perf_counter()
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    seconds = time.perf_counter() - start
    found = next(x for x in report.splitlines() if "distinct mappings" in x)
    outer = report.count("] outer")
    return f"`rdfprob align` on {task.name}: {seconds:.0f} s; {found}; {outer} outer bounds\n"


def scores(found: set, reference: set) -> tuple[float, float, float]:
    right = len(found & reference)
    return (
        right / max(len(found), 1),
        right / len(reference),
        2 * right / (len(found) + len(reference)),
    )


def table(track: str, answers: dict[str, set]) -> None:
    reference = answers.pop("reference")
    rows = {name: scores(found, reference) for name, found in answers.items()}
    merged = {name: rows.pop(name) for name in ("union", "majority vote", *REPAIRS)}
    average = tuple(map(mean, zip(*rows.values(), strict=True)))
    print(f"\n| {track} | Precision | Recall | F1 |\n| --- | --- | --- | --- |")
    for name, row in (rows | {"average matcher": average} | merged).items():
        print(f"| {name} | {' | '.join(f'{x:.3f}' for x in row)} |")
    print(flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.alignments.quality",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument(
        "--track", action="append", choices=(*TRACKS, STRESS), help=f"by default {TRACKS}"
    )
    parser.add_argument("--limit", type=float, default=120, help="seconds for a search (120)")
    arguments = parser.parse_args()
    for name in ("oaei-conference", "oaei-anatomy"):
        if not (arguments.folder / name).is_dir():
            parser.error(f"{arguments.folder / name} is missing")
    print(hardware())
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as name, Hermit(Path(name), PEER_SECONDS) as hermit:
        for track in arguments.track or TRACKS:
            answers: dict[str, set] = defaultdict(set)
            for task in tasks(arguments.folder, track):
                found = solved(task, Path(name), hermit, arguments.limit, tally)
                for method, mappings in found.items():
                    answers[method] |= mappings
            table(track, answers)
            if track == "anatomy":
                print(whole_command(task, Path(name), arguments.limit), flush=True)
    print(", ".join(f"{count} {what}" for what, count in tally.items()))
    return int(tally["coherent"] < tally["repairs"])


if __name__ == "__main__":
    sys.exit(main())
