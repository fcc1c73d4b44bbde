"""One reasoner, shared between threads."""

import gc
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import rdflib
from deep_inputs import nested
from helpers import chance, loaded, rows, write

from rdfprob import InputError, LimitError

DATA = """
:a a :A ~ :r {| prob:probability 0.5 |} . :a a :B ~ :s {| prob:probability 0.5 |} .
[] prob:text ":C(X) :- :A(X), :B(X). :A(X) :- :C(X)." .
"""


@pytest.fixture(autouse=True)
def frequent_switches():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(usual)


def together(*tasks, times):
    with ThreadPoolExecutor(len(tasks)) as pool:
        futures = [pool.submit(lambda x: [x(i) for i in range(times)], task) for task in tasks]
        return [future.result() for future in futures]


@pytest.mark.parametrize(
    "host", [lambda _: None, lambda x: x / "store", lambda _: rdflib.Dataset()]
)
def test_questions_see_whole_changes(host, tmp_path):
    reasoner = loaded(DATA, host(tmp_path))

    def update(i):  # The product stays the same.
        first, second = [(0.25, 1.0), (1.0, 0.25)][i % 2]
        reasoner.update(
            "DELETE WHERE { :r prob:probability ?p . :s prob:probability ?q }; "
            f"INSERT DATA {{ :r prob:probability {first} . :s prob:probability {second} }}"
        )

    def load(i):
        reasoner.load(write(tmp_path / f"{i}.ttl", f":n{i} a :D {{| prob:probability 0.5 |}} ."))

    def fail(_):
        with pytest.raises(InputError):
            reasoner.update("INSERT DATA { :r prob:probability 0.1 }")

    *_, bounds, solved, queried = together(
        *(update, load, fail, lambda _: reasoner.refresh()),
        lambda _: chance(reasoner, ":a a :C"),
        lambda _: float(reasoner.solve(":C(X)")[0]["lower"].value),
        lambda _: rows(reasoner.query("SELECT (prob:upper(:a, rdf:type, :C) AS ?p) {}"))[0],
        times=6,
    )
    assert bounds == solved == queried == [0.25] * 6
    assert len(reasoner.solve(":D(X)")) == 6


def test_each_reasoner_keeps_its_own_limits():
    goal, usual = f":A(:a), 1 = {nested('(', '1', ')', 300)}", sys.getrecursionlimit()
    strict, generous = loaded(DATA), loaded(DATA, nesting_limit=400)

    def refused(_):
        with pytest.raises(LimitError, match="more than 100 deep"):
            strict.solve(goal)

    found, _ = together(lambda _: len(generous.solve(goal)), refused, times=5)
    assert (found, sys.getrecursionlimit()) == ([1] * 5, usual)


def test_a_failure_leaves_no_iterator_for_another_thread_to_free(monkeypatch):
    unraisable = []
    monkeypatch.setattr(sys, "unraisablehook", unraisable.append)
    with pytest.raises(InputError, match="subClassOf 5"):
        loaded(":g { :a :p :b . :A rdfs:subClassOf 5 } :g prob:lower 0.2 .")
    gc.collect()
    assert not unraisable
