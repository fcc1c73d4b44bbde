"""One case, put to rdfprob and to HermiT."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.owl import worker
from benchmarks.owl.families import Draw
from benchmarks.owl.hermit import Hermit
from benchmarks.owl.outcomes import Answer, NoAnswer
from benchmarks.owl.refutation import refutation
from benchmarks.owl.syntax import Axiom, Case
from benchmarks.owl.turtle import question_node, turtle
from rdfprob import Reasoner

_EACH_WAY = 4


class Verdict(NamedTuple):
    question: Axiom | None  # None asks whether the ontology is inconsistent
    ours: Answer
    peer: Answer

    @property
    def fault(self) -> str | None:
        if isinstance(self.ours, NoAnswer):
            return None if self.ours.kind == "out of time" else self.ours.kind
        return "disagreement" if self.peer is (not self.ours) else None


def negated(answer: Answer) -> Answer:
    return not answer if isinstance(answer, bool) else answer


class Comparison:
    def __init__(self, hermit: Hermit, folder: Path, limit: float) -> None:
        self._hermit = hermit
        self._path = folder / "case.ttl"
        self._limit = limit

    def _peer(self, case: Case, question: Axiom | None) -> Answer:
        return negated(self._hermit.consistent(refutation(case, question)))

    def balanced(self, draw: Draw) -> Case:
        """Few random axioms follow, so HermiT picks about as many that do as that do not."""
        case = Case(draw.axioms, draw.candidates)
        if self._peer(case, None) is not False:
            return Case(draw.axioms)
        picked: dict[bool, list[Axiom]] = {True: [], False: []}
        for question in draw.candidates:
            follows = self._peer(case, question)
            if isinstance(follows, NoAnswer):
                # It is asked all the same, so that it is counted.
                picked[False].insert(0, question)
                break
            is_tautology = follows and self._peer(Case(()), question) is True
            if len(picked[follows]) < _EACH_WAY and not is_tautology:
                picked[follows].append(question)
            if all(len(questions) == _EACH_WAY for questions in picked.values()):
                break
        chosen = picked[True] + picked[False][: max(2, len(picked[True]))]
        return Case(draw.axioms, tuple(x for x in draw.candidates if x in chosen))

    def verdicts(self, case: Case) -> Iterator[Verdict]:
        """Consistency, then each question. They end where rdfprob gives up or finds no model."""
        self._path.write_text(turtle(case), encoding="utf-8")
        ours = list(worker.forked(partial(_ask, self._path, len(case.questions)), self._limit))
        for question, answer in zip((None, *case.questions), ours, strict=False):
            yield Verdict(question, answer, self._peer(case, question))


def _ask(path: Path, questions: int) -> Iterator[Answer]:
    closed, opened = Reasoner(), Reasoner(reading="open")
    closed.load(path)
    opened.load(path)
    consistent = worker.consistent(closed)
    # Without rules, an ontology has a minimal model just if it has any.
    if consistent != worker.consistent(opened):
        reading = "closed" if consistent else "open"
        yield NoAnswer("error", f"it is consistent only under the {reading} reading")
        return
    yield not consistent
    if consistent:
        yield from (worker.entails(opened, question_node(i)) for i in range(questions))
