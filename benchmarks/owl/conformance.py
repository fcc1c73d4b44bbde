"""Runs the approved W3C test cases for OWL 2 DL under the Direct Semantics, in the open reading.

    python -m benchmarks.owl.conformance FOLDER [NAME…]

The tests are not part of this repository. FOLDER holds all.rdf, the OWL Working Group's export of
them. Those with an RDF/XML premise are run. The run fails on a wrong answer, or if under 90% are
answered within the limit.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import rdflib
from rdflib import OWL, RDF, RDFS, BNode, Graph, URIRef

from benchmarks.measure import hardware
from benchmarks.owl import worker
from benchmarks.owl.conclusions import Conclusion, Triple
from benchmarks.owl.manifest import KINDS, Test, approved_tests
from benchmarks.owl.outcomes import Answer, NoAnswer
from rdfprob import Reasoner

OUTCOMES = ("right", "wrong", "refused", "out of time", "error")
REQUIRED_SHARE = 0.9


class Result(NamedTuple):
    outcome: str
    reason: str
    seconds: float


class Files(NamedTuple):
    """A test as rdfprob gets it."""

    premises: list[Path]
    questions: list[URIRef]  # statement nodes that one of the premises holds unasserted
    denials: list[Path]  # each says that a class of the conclusion's anonymous individuals is empty


def written(test: Test, folder: Path) -> Files:
    paths = [folder / f"premise{i}.rdf" for i in range(len(test.documents))]
    for path, text in zip(paths, test.documents, strict=True):
        path.write_text(text, encoding="utf-8")
    if test.conclusion is None:
        return Files(paths, [], [])

    def parsed(*texts: str) -> Graph:
        graph = Graph()
        for text in texts:
            graph.parse(data=text, format="xml", publicID=paths[0].as_uri())
        return graph

    def saved(name: str, triples: list[Triple]) -> Path:
        graph = Graph()
        graph += [*conclusion.spelling, *triples]
        graph.serialize(folder / f"{name}.nt", format="nt", encoding="utf-8")
        return folder / f"{name}.nt"

    conclusion = Conclusion(parsed(test.conclusion), parsed(*test.documents))
    nodes = [URIRef(f"urn:question:{BNode()}") for _ in conclusion.axioms]
    reified = [
        (node, part, term)
        for node, axiom in zip(nodes, conclusion.axioms, strict=True)
        for part, term in zip((RDF.subject, RDF.predicate, RDF.object), axiom, strict=True)
    ]
    denials = [
        saved(f"denial{i}", [(members, RDFS.subClassOf, OWL.Nothing)])
        for i, members in enumerate(conclusion.inhabited)
    ]
    return Files([*paths, saved("questions", reified)], nodes, denials)


def loaded(*paths: Path) -> Reasoner:
    reasoner = Reasoner(reading="open")
    reasoner.load(*paths)
    return reasoner


def answers(files: Files) -> Iterator[Answer]:
    """Whether the premise is consistent, and whether the conclusion follows."""
    reasoner = loaded(*files.premises)
    consistent = worker.consistent(reasoner)
    parts: list[Answer] = []
    if consistent:
        parts += [worker.entails(reasoner, node) for node in files.questions]
        parts += [not worker.consistent(loaded(*files.premises, x)) for x in files.denials]
    # Both come at the end, so that the limit is on the whole test.
    yield consistent
    yield False not in parts and next((x for x in parts if isinstance(x, NoAnswer)), True)


def run(test: Test, limit: float) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        try:
            files = written(test, Path(folder))
        except ValueError as error:
            return Result("error", f"the conclusion cannot be asked: {error}", 0)
        start = time.perf_counter()
        found = list(worker.forked(partial(answers, files), limit))
        return Result(*judged(test, found), time.perf_counter() - start)


def judged(test: Test, found: list[Answer]) -> tuple[str, str]:
    if test.consistent is not None and found[0] is (not test.consistent):
        return "wrong", f"the premise was found {'consistent' if found[0] else 'inconsistent'}"
    if isinstance(follows := found[-1], NoAnswer):
        return follows.kind, follows.reason
    if test.conclusion is not None and follows != (test.kind == "positive entailment"):
        return "wrong", f"the conclusion was found {'' if follows else 'not '}to follow"
    return "right", ""


def table(tests: list[Test], results: list[Result]) -> str:
    pairs = [(test.kind, result.outcome) for test, result in zip(tests, results, strict=True)]
    counts = Counter(pairs + [("all", outcome) for _, outcome in pairs])
    rows = [["Kind", "Tests", *map(str.capitalize, OUTCOMES)], ["---", *["---:"] * 6]]
    for kind in (*KINDS, "all"):
        row = [counts[kind, outcome] for outcome in OUTCOMES]
        rows.append([kind.capitalize(), *map(str, (sum(row), *row))])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.owl.conformance",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", metavar="NAME", help="without any, all tests")
    parser.add_argument("--limit", type=float, default=10, help="seconds for a test (10)")
    arguments = parser.parse_args()
    export = arguments.folder / "all.rdf"
    if not export.is_file():
        parser.error(f"{export} is missing")
    # A conclusion's literals must reach rdfprob as they are written.
    rdflib.NORMALIZE_LITERALS = False
    tests = approved_tests(export)
    if unknown := set(arguments.names) - {test.name for test in tests}:
        parser.error(f"not among the tests: {', '.join(sorted(unknown))}")
    tests = [test for test in tests if test.name in arguments.names or not arguments.names]
    if not tests:
        parser.error(f"{export} has no such tests")

    results = []
    for test in tests:
        results.append(result := run(test, arguments.limit))
        if result.outcome != "right":
            reason = f": {result.reason}" if result.reason else ""
            print(f"{test.name} ({test.kind}): {result.outcome}{reason}", flush=True)
    print(f"\n{table(tests, results)}\n")
    right = [
        (x.seconds, t.name) for t, x in zip(tests, results, strict=True) if x.outcome == "right"
    ]
    slowest = ", ".join(f"{name} {seconds:.1f} s" for seconds, name in sorted(right)[:-4:-1])
    print(f"{len(right) / len(tests):.1%} right. Slowest of those: {slowest or 'none'}.")
    print(f"{hardware()}.")
    wrong = any(result.outcome == "wrong" for result in results)
    return int(wrong or len(right) < REQUIRED_SHARE * len(tests))


if __name__ == "__main__":
    sys.exit(main())
