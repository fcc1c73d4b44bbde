"""Outer intervals, under a work budget that does not depend on the clock."""

import random
import warnings

import pytest
from asking import knowledge, p
from generators import comparison
from generators.strategies import cases, examples
from hypothesis import given
from tuning import tuned

import rdfprob
from rdfprob.engine import listing

PREFIXES = "PREFIX : <x:> PREFIX prob: <https://w3id.org/rdfprob#>\n"
CORNER = ":n7_7 a :reach"
TIGHT = 0.239796495421
# With these, even a small knowledge base is answered in many steps.
SMALL_STEPS = {"closed_forms": False, "first_beam": 1, "first_neighbourhood": 1, "at_once": 0}


def grid(tmp_path, size=8, extra="", **options):
    lines = [
        f":n{i}_{j} :edge :n{a}_{b} {{| prob:probability 0.6 |}} ."
        for i in range(size)
        for j in range(size)
        for a, b in ((i + 1, j), (i, j + 1))
        if max(a, b) < size
    ]
    rules = ":reach(Y) :- :edge(:n0_0, Y). :reach(Y) :- :edge(X, Y), :reach(X)."
    path = tmp_path / "grid.ttl"
    path.write_text(PREFIXES + "\n".join(lines) + f'[] a prob:Rule ; prob:text "{rules}" .{extra}')
    reasoner = rdfprob.Reasoner(timeout=None, **options)
    reasoner.load(path)
    return reasoner


def quietly(question, *args):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return question(*args)


@pytest.mark.parametrize("work", [3_000, 10_000, 30_000, 100_000])
def test_outer_intervals_contain_the_oracles(work):
    @examples(25)
    @given(cases())
    def run(case):
        comparison.compare(case, comparison.outer_bounds)

    with tuned(work=work, diagrams=False, **SMALL_STEPS):
        run()


@pytest.mark.parametrize("epsilon", [0.3, 0.9])
def test_epsilon_bounds_the_error(epsilon):
    def close_enough(reasoner, case):
        yield from comparison.outer_bounds(reasoner, case)
        for goal in case.goals:
            tight, (_, got) = case.oracle.bounds(goal), comparison.ask(reasoner, goal)
            if isinstance(tight, tuple) and tight[0] - got[0] + got[1] - tight[1] > epsilon + 1e-6:
                yield f"{got} is too far from {tight}"

    @examples(30)
    @given(cases("recursion", "events", "disjunctions", "aggregates", "rules_with_beliefs"))
    def run(case):
        comparison.compare(case, close_enough, epsilon=epsilon)

    with tuned(diagrams=False, **SMALL_STEPS):
        run()


@pytest.mark.parametrize(
    ("extra", "given_"),
    [
        ("", None),
        ("", ":n0_1 a :reach"),
        (":n7_6 :edge :n7_7 {| prob:lower 0.7 ; prob:upper 0.9 |} .", None),
        ('[] prob:text ":reach(:n3_3) | other :- :reach(:n2_2)." .', ":n1_1 a :reach"),
    ],
    ids=["plain", "evidence", "belief", "disjunction"],
)
def test_more_work_never_widens(tmp_path, extra, given_):
    found = []
    for work in (0, 3e5, 1e6, 3e6, float("inf")):
        with tuned(work=work, first_steps=100, first_beam=8, tables=False):
            found.append(quietly(grid(tmp_path, extra=extra).bounds, CORNER, given_))
    assert [x.lower for x in found] == sorted(x.lower for x in found)
    assert [x.upper for x in found] == sorted((x.upper for x in found), reverse=True)
    assert found[0] == (0, 1, "outer")
    assert found[-1].status == "exact"
    assert any(x.status == "outer" and 0 < x.lower < x.upper < 1 for x in found)


def test_a_query_warns_once_with_the_number_of_outer_results(tmp_path):
    query = "SELECT (prob:lower(?x, rdf:type, :reach) AS ?p) { VALUES ?x { :n7_7 :n7_6 :n0_1 } }"
    with tuned(work=5e5, tables=False), pytest.warns(rdfprob.RdfprobWarning) as caught:
        grid(tmp_path).query(query)
    assert [str(warning.message)[:13] for warning in caught] == ["in 2 results,"]


def test_exact_refuses_an_outer_result(tmp_path):
    with tuned(work=5e5, tables=False), pytest.raises(rdfprob.LimitError, match="timeout"):
        grid(tmp_path, exact=True).bounds(CORNER)


def test_a_memory_limit_gives_an_outer_interval(tmp_path):
    found = quietly(grid(tmp_path, memory_limit=0.05).bounds, CORNER)
    assert found.status == "outer"
    assert 0 < found.lower <= TIGHT <= found.upper < 1


def entails(reasoner, interval):
    return reasoner.query(f"ASK {{ FILTER(prob:entails(<<( :n12_12 a :reach )>>, {interval})) }}")


@pytest.mark.parametrize(("interval", "expected"), [("0, 0.9", True), ("0.9, 1", False)])
def test_entails_stops_once_it_knows(tmp_path, interval, expected):
    with tuned(work=2e6, tables=False):
        reasoner = grid(tmp_path, 13)
        assert entails(reasoner, interval) is expected
        assert quietly(reasoner.bounds, ":n12_12 a :reach").status == "outer"


def test_entails_is_an_error_if_it_never_knows(tmp_path):
    with tuned(work=2e6, tables=False), pytest.raises(rdfprob.LimitError, match="entails"):
        entails(grid(tmp_path, 13), "0.1608, 0.1609")
    assert entails(grid(tmp_path, 13), "0.1608, 0.1609") is True


def test_unsettled_consistency_is_a_warning_and_an_outer_result(tmp_path):
    extra = '[] prob:text "a | b :- :reach(:n7_7). :- a, not :reach(:n7_6)." .'
    with tuned(work=2e5), pytest.warns(rdfprob.RdfprobWarning) as caught:
        found = grid(tmp_path, extra=extra).bounds(":n0_0 :edge :n0_1")
    assert found == (0.6, 0.6, "outer")
    assert "consistency is not settled" in str(caught[0].message)
    assert grid(tmp_path, extra=extra).bounds(":n0_0 :edge :n0_1") == (0.6, 0.6, "exact")


def test_a_large_cycle_is_bounded_by_its_neighbourhood(tmp_path):
    rng, size = random.Random(1), 400
    lines = [f":p{i} a :smokes {{| prob:probability 0.3 |}} ." for i in range(size)]
    lines += [
        f":p{other} :sways :p{i} {{| prob:probability 0.1 |}} ."
        for i in range(size)
        for other in rng.sample(range(size), 3)
    ]
    lines.append('[] prob:text ":smokes(X) :- :sways(Y, X), :smokes(Y)." .')
    (tmp_path / "data.ttl").write_text(PREFIXES + "\n".join(lines))
    reasoner = rdfprob.Reasoner(timeout=None, epsilon=0.05)
    reasoner.load(tmp_path / "data.ttl")
    with tuned(work=2e7):
        found = quietly(reasoner.bounds, ":p0 a :smokes")
        everyone = reasoner.query("SELECT * { GRAPH prob:possible { ?x a :smokes } }")
    # At least its own habit or a friend's own; at most its own habit or any friend's sway.
    assert 1 - 0.7 * 0.97**3 - 1e-12 <= found.lower <= found.upper <= 1 - 0.7 * 0.9**3
    assert found.status == "outer"
    assert len(everyone) == size


def test_an_outer_interval_apart_from_the_asked_one_settles_entails(tmp_path):
    belief = ":n12_11 :edge :n12_12 {| prob:lower 0.7 ; prob:upper 0.9 |} ."
    with tuned(work=2e6, tables=False):
        reasoner = grid(tmp_path, 13, belief)
        _, upper, status = quietly(reasoner.bounds, ":n12_12 a :reach")
        assert status == "outer" and upper < 0.99
        assert entails(reasoner, "0.99, 1") is False


def test_a_guess_is_no_proof_that_an_atom_is_possible(monkeypatch):
    rules = """
        a | b :- :S(:a). a :- b, d. b :- a, d. d :- not :S(:a). :G(:a) :- a, b.
        :Hard(:a) :- :S(X), #count { Y : :S(Y) } > 1.
    """
    reasoner = knowledge(f":a a :S {p(0.5)} . :b a :S {p(0.5)} .", rules)
    assert reasoner.bounds(":a a :G") == (0, 0, "exact")
    monkeypatch.setattr(listing, "PATIENCE", 0)
    assert len(reasoner.query("SELECT * { GRAPH prob:possible { ?x a :Hard } }")) == 1
    assert len(reasoner.query("SELECT * { GRAPH prob:possible { ?x a :G } }")) == 0
