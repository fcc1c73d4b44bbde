"""Compares the engine, through its public interface, with the oracle."""

import math
import tempfile
import warnings
from collections import Counter
from pathlib import Path

from oracle import INCONSISTENT, UNDEFINED, TooHardError
from oracle import syntax as s

import rdfprob
from generators import owl_text, rule_text, trig
from generators.refusals import may_be_refused
from generators.shrinking import shrink

TOLERANCE = 1e-6


def load(case, **options):
    """A Reasoner that holds the case's knowledge base."""
    reasoner = rdfprob.Reasoner(**options)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.trig")
        path.write_text(trig.PREFIXES + trig.write(case.kb, case.goals, case.style))
        reasoner.load(path)
    return reasoner


def _outcome(row):
    status = row["status"].value
    if status in ("exact", "outer"):
        return status, (float(row["lower"].value), float(row["upper"].value))
    return "exact", status


def ask(reasoner, goal):
    """The status "exact" or "outer", and a pair of bounds, UNDEFINED or INCONSISTENT."""
    arguments = trig.arguments(goal)
    columns = " ".join(f"(prob:{x}({arguments}) AS ?{x})" for x in ("lower", "upper", "status"))
    try:
        (row,) = reasoner.query(f"{trig.PREFIXES} SELECT {columns} {{}}")
    except rdfprob.InconsistentError:
        return "exact", INCONSISTENT
    return _outcome(row)


def agree(got, expected):
    if isinstance(got, str) or isinstance(expected, str):
        return got == expected
    return all(math.isclose(a, b, abs_tol=TOLERANCE) for a, b in zip(got, expected, strict=True))


def contains(outer, expected):
    """A search that stopped early may not have found out that there is no tight interval."""
    if expected in (UNDEFINED, INCONSISTENT):
        return True
    return outer[0] - TOLERANCE <= expected[0] and expected[1] <= outer[1] + TOLERANCE


def _show(value):
    return value if isinstance(value, str) else "[{:.6g}, {:.6g}]".format(*value)


def exact_bounds(reasoner, case, outer=False):
    """Checks prob:lower, prob:upper and prob:status. Like all checks, it yields each fault."""
    for goal in case.goals:
        expected = case.oracle.bounds(goal)
        status, got = ask(reasoner, goal)
        if not (agree(got, expected) if status == "exact" else outer and contains(got, expected)):
            yield f"{trig.arguments(goal)}: {status} {_show(got)}, expected {_show(expected)}"


def outer_bounds(reasoner, case):
    """As `exact_bounds`, but an outer interval need only contain the oracle's."""
    return exact_bounds(reasoner, case, outer=True)


def _text(term):
    """A pyoxigraph term as rule text."""
    for prefix, namespace in trig.NAMESPACES.items():
        if not hasattr(term, "datatype") and term.value.startswith(namespace):
            return f"{prefix}:{term.value.removeprefix(namespace)}"
    if hasattr(term, "datatype") and term.datatype.value.endswith("#boolean"):
        return term.value
    if not hasattr(term, "datatype") or term.datatype.value.endswith("#string"):
        return rule_text.term(term.value)
    return rule_text.number(float(term.value))


def _matches(reasoner, pattern):
    query = f"{trig.PREFIXES} SELECT * {{ GRAPH prob:possible {{ {' '.join(pattern)} }} }}"
    return [
        tuple(_text(row[x[1:]]) if x[0] == "?" else x for x in pattern)
        for row in reasoner.query(query)
    ]


def _differences(what, got, expected):
    got, expected = Counter(got), Counter(expected)
    if got != expected:
        yield f"{what}: extra {sorted(got - expected)}, missing {sorted(expected - got)}"


def possible_assertions(reasoner, case):
    """Checks GRAPH prob:possible, with each position of the pattern bound and free."""
    if not case.oracle.consistent:
        return
    triples = sorted(owl_text.triple(atom) for atom in case.oracle.possible())
    patterns = {("?s", "?p", "?o"), ("?s", "rdf:type", "?o"), ("?s", s.SAME, "?o")}
    for subject, predicate, value in triples[:: max(1, len(triples) // 2)]:
        patterns |= {("?s", predicate, value), (subject, predicate, "?o"), (subject, "?p", "?o")}
    for pattern in sorted(patterns):
        expected = [
            t
            for t in triples
            if all(x[0] == "?" or x == y for x, y in zip(pattern, t, strict=True))
        ]
        ignored = ("rdfs:subClassOf", "owl:differentFrom")
        got = [t for t in _matches(reasoner, pattern) if t[1] not in ignored]
        yield from _differences(" ".join(pattern), got, expected)


def possible_subclasses(reasoner, case):
    """Checks the rdfs:subClassOf triples of GRAPH prob:possible between different classes."""
    if not case.oracle.consistent:
        return
    classes = [x for x in s.find(str, case.kb) if x[:1] == ":" and x[1].isupper()]
    pairs = [(a, b) for a in classes for b in classes if a != b]
    expected = [p for p in pairs if case.oracle.bounds(s.Goal(s.SubClass(*p)))[0] > 1e-9]
    got = [(a, b) for a, _, b in _matches(reasoner, ("?s", "rdfs:subClassOf", "?o"))]
    yield from _differences("rdfs:subClassOf", [pair for pair in got if pair in pairs], expected)


def solutions(reasoner, case):
    """Checks Reasoner.solve."""
    for body in case.bodies if case.oracle.consistent else ():
        text, variables = rule_text.body(body), sorted(s.find(s.Var, body))
        expected = {
            tuple(rule_text.term(value) for _, value in instance): bounds
            for instance, bounds in case.oracle.solve(body).items()
        }
        rows = [(tuple(_text(r[v]) for v in variables), _outcome(r)) for r in reasoner.solve(text)]
        yield from _differences(text, [instance for instance, _ in rows], list(expected))
        for instance, (status, got) in rows:
            wanted = expected.get(instance, got)
            if status != "exact" or not agree(got, wanted):
                yield f"{text} at {instance}: {status} {_show(got)}, expected {_show(wanted)}"


def _shown_atoms(world):
    atoms = (a for a in world.atoms if not a.trivial and (a.args or ":" not in a.predicate))
    return map(rule_text.atom, atoms)


def _by_answer_sets(choices):
    masses = Counter()
    for probability, answer_sets in choices:
        masses[tuple(sorted(tuple(sorted(atoms)) for atoms in answer_sets))] += float(probability)
    return masses


def models(reasoner, case):
    """Checks Reasoner.models on a knowledge base without beliefs."""
    choices = case.oracle.total_choices()
    if choices is None:
        return
    listed = reasoner.models()
    got = _by_answer_sets((model.probability, model.answer_sets) for model in listed)
    expected = _by_answer_sets((p, map(_shown_atoms, worlds)) for p, worlds in choices)
    for key in got | expected:
        if not agree([got[key]], [expected[key]]):
            yield f"answer sets {key}: probability {got[key]:.6g}, expected {expected[key]:.6g}"
    order = [model.probability for model in listed]
    wanted = sorted(order, reverse=True)
    if not s.find(s.Annotated, case.kb):
        wanted = sorted((float(choice.probability) for choice in choices), reverse=True)
    for what, found, count in (
        ("models()", listed, None),
        ("limit=2", reasoner.models(limit=2), 2),
        ("most_probable", reasoner.models(most_probable=True), 1),
    ):
        order = [model.probability for model in found]
        if len(order) != len(wanted[:count]) or not agree(order, wanted[:count]):
            yield f"{what}: probabilities {order}, expected {wanted[:count]}"


def faults(case, check=exact_bounds, **options):
    """What `check` finds wrong with a new Reasoner, or the error that the engine raises."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return list(check(load(case, **options), case))
    except TooHardError:
        return []
    except Exception as error:
        refused = isinstance(error, rdfprob.UnsupportedError)
        return [] if refused and may_be_refused(case.kb, case.goals) else [error]


def compare(case, check=exact_bounds, **options):
    """Fails, with a small document, unless `Reasoner(**options)` agrees with the oracle."""

    def kinds(candidate):
        return [type(fault) for fault in faults(candidate, check, **options)]

    if found := kinds(case):
        case = shrink(case, lambda smaller: found[0] in kinds(smaller))
        problems = faults(case, check, **options)
        lines = "\n".join(x if isinstance(x, str) else repr(x) for x in problems)
        goals = "; ".join(map(trig.arguments, case.goals))
        cause = next((x for x in problems if isinstance(x, Exception)), None)
        document = trig.write(case.kb, case.goals, case.style)
        raise AssertionError(f"\n{document}# Goals: {goals}\n{lines}") from cause
