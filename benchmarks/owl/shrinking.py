"""A smaller case with the same fault."""

import time
from collections.abc import Callable, Iterator

from benchmarks.owl.syntax import THING, Axiom, Case, Term, is_class


def shrunk(case: Case, fails: Callable[[Case], bool], seconds: float) -> Case:
    deadline = time.monotonic() + seconds
    position, changed = 0, False
    while time.monotonic() < deadline:
        candidates = list(_smaller_cases(case))
        if position >= len(candidates):
            if not changed:
                break
            position, changed = 0, False
        elif fails(candidates[position]):
            case, changed = candidates[position], True
        else:
            position += 1
    return case


def _smaller_cases(case: Case) -> Iterator[Case]:
    """Roles stay as they are, so a case within OWL 2 DL stays within it."""
    axioms, questions = case
    for i in range(len(questions)):
        yield Case(axioms, questions[:i] + questions[i + 1 :])
    for i in range(len(axioms)):
        yield Case(axioms[:i] + axioms[i + 1 :], questions)
    yield from (Case(x, questions) for x in _with_one_simpler(axioms))
    yield from (Case(axioms, x) for x in _with_one_simpler(questions))


def _with_one_simpler(axioms: tuple[Axiom, ...]) -> Iterator[tuple[Axiom, ...]]:
    for i, axiom in enumerate(axioms):
        yield from ((*axioms[:i], x, *axioms[i + 1 :]) for x in _with_simpler_operand(axiom))


def _with_simpler_operand(term: Axiom) -> Iterator[Axiom]:
    for i, operand in enumerate(term[1:], 1):
        # RDF and the functional syntax differ on a repeated operand.
        yield from ((*term[:i], x, *term[i + 1 :]) for x in _simpler(operand) if x not in term)


def _simpler(term: Term) -> Iterator[Term]:
    if isinstance(term, int) and term > 0:
        yield term - 1
    if not isinstance(term, tuple):
        return
    if is_class(term):
        yield THING
        yield from filter(is_class, term[1:])
    if term[0].endswith(("IntersectionOf", "UnionOf", "OneOf")):
        least = 1 if term[0].endswith("OneOf") else 2
        if len(term) - 1 > least:
            yield from (term[:i] + term[i + 1 :] for i in range(1, len(term)))
    yield from _with_simpler_operand(term)
