"""The best answers, long paths and Ctrl-C. Work is counted, never timed."""

import random
from unittest import mock

import pytest
from generators import comparison, rule_text
from generators.strategies import cases, examples
from helpers import PREFIXES, filled, loaded, plain, rows
from hypothesis import given
from tuning import tuned

from benchmarks import top
from rdfprob import InputError, LimitError, RdfprobWarning, Reasoner
from rdfprob.answers.lineage import Lineage
from rdfprob.model import interruption, recording


def searched(question):
    """The result, and how many goals went to the engine."""
    with recording.recorded() as record:
        found = [tuple(map(plain, row)) for row in question()]
    return found, record.figures["counting"].sizes["goals"]


@pytest.mark.parametrize("size", [400, pytest.param(10_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ["join", "rule"])
def test_the_best_ten_of_many_hard_answers_take_few_searches(name, size):
    workload = top.WORKLOADS[name](size)
    reasoner = Reasoner(top.store_of(workload))
    found, searches = searched(lambda: reasoner.answers(top.PREFIXES + workload.query, top=10))
    buyers = {s for s, p, _ in workload.facts if p == "likes"}
    goods = {o for _, p, o in workload.facts if p == "offers"}
    best = sorted((workload.probability(x, w) for x in buyers for w in goods), reverse=True)
    assert [row[2] for row in found] == pytest.approx(best[:10])
    assert 10 <= searches < 40 + size / 50


@pytest.mark.parametrize(
    ("ending", "wanted"),
    [("", {"min": 0.8}), ("LIMIT 3", {}), ("ORDER BY DESC(?lower) ?x LIMIT 3", {})],
)
def test_min_and_limit_save_searches_too(ending, wanted):
    workload = top.join(200)
    reasoner, query = Reasoner(top.store_of(workload)), f"{top.PREFIXES}{workload.query} {ending}"
    found, searches = searched(lambda: reasoner.answers(query, **wanted))
    assert 0 < len(found) <= searches < 60


def test_the_benchmark(capsys):
    assert top.main(["--answers", "30", *top.WORKLOADS]) == 0
    assert capsys.readouterr().out.count("| yes |") == len(top.WORKLOADS)


def test_ties_go_by_the_upper_bound_and_then_by_the_terms():
    half = "a :C {| prob:probability 0.5 |} ."
    reasoner = loaded(f":c {half} :b {half} :a {half} :z a :C {{| prob:lower 0.5 |}} .")
    for count in range(6):
        for found in (
            reasoner.answers("SELECT ?x { ?x a :C }", top=count, min=0.5),
            reasoner.solve(":C(X)", top=count),
        ):
            assert [plain(row[0]) for row in found] == list("zabc")[:count]


def test_the_best_instances_of_a_body_are_the_first_of_all():
    def check(reasoner, case):
        for body in case.bodies if case.oracle.consistent else ():
            text = rule_text.body(body)
            every = sorted((plain(x["lower"]) for x in reasoner.solve(text)), reverse=True)
            least = every[len(every) // 2] if every else 1
            for wanted, expected in (
                ({"top": 2}, every[:2]),
                ({"min": least}, [x for x in every if x >= least]),
            ):
                if [plain(x["lower"]) for x in reasoner.solve(text, **wanted)] != expected:
                    yield f"{text} with {wanted}: expected {expected}"

    @examples(8)
    @given(cases("recursion", "unstratified_negation", "annotated_rules", "rules_with_beliefs"))
    def run(case):
        comparison.compare(case, check)

    run()


def test_an_outer_answer_that_is_left_out_is_no_secret():
    workload = top.join(9)
    store, query = top.store_of(workload), top.PREFIXES + workload.query
    with tuned(work=1):
        with pytest.warns(RdfprobWarning) as caught:
            found = Reasoner(store).answers(query, top=1)
        assert [plain(row["status"]) for row in found] == ["outer"]
        assert any("left out" in str(warning.message) for warning in caught)
        with pytest.raises(LimitError):
            Reasoner(store, exact=True).answers(query, top=1)


@pytest.mark.parametrize(
    "wanted", [{"top": -1}, {"top": 1.5}, {"top": True}, {"min": 2}, {"min": float("nan")}], ids=str
)
def test_bad_cuts(wanted):
    for question, text in ((Reasoner().answers, "ASK {}"), (Reasoner().solve, "p(X)")):
        with pytest.raises(InputError, match=f"{min(wanted)} is a"):
            question(text, **wanted)


def chain(length, annotation):
    edges = [f":n{i} :next :n{i + 1} {annotation} ." for i in range(length)]
    random.Random(0).shuffle(edges)
    return Reasoner(filled("".join(edges)))


@pytest.mark.parametrize("length", [1200, pytest.param(100_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("p", [1, 0.99999])
def test_a_long_path(length, p):
    reasoner = chain(length, "" if p == 1 else f"{{| prob:probability {p} |}}")
    ((lower, upper, status),) = rows(
        reasoner.answers(f"{PREFIXES} ASK {{ :n0 :next+ :n{length} }}")
    )
    assert (lower, upper, status) == (pytest.approx(p**length), lower, "exact")


@pytest.mark.parametrize(
    "where", [":n0 :next+ ?x", "?x :next ?y", "VALUES ?v { :n0 :n1 } ?v :next* ?x"]
)
def test_ctrl_c_stops_matching(where):
    """What Ctrl-C does is to set a flag, here when the tenth triple is matched."""
    reasoner, calls, leaf = chain(1500, ""), [], Lineage.leaf

    def counted(*args):
        calls.append(args)
        if len(calls) == 10:
            interruption._thread.cancelled.set()
        return leaf(*args)

    query = f"{PREFIXES} SELECT ?x {{ {where} }}"
    with mock.patch.object(Lineage, "leaf", counted), pytest.raises(KeyboardInterrupt):
        reasoner.answers(query)
    assert len(calls) < 600
    assert len(reasoner.answers(query)) >= 1500
