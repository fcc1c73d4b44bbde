"""A solver that fails must never pass for one that found nothing."""

import clingo
import pytest
from asking import knowledge, within
from scipy.optimize import linprog

from rdfprob import LimitError, RdfprobWarning
from rdfprob.inference import clingo_runs, linear
from rdfprob.inference.circuit import Circuit
from rdfprob.inference.search import Search
from rdfprob.model.budget import Budget

BELIEFS = f"""
    :a a :A {within(0.3, 0.6)} . :a a :B {within(0.5, 0.7)} . :a a :C {within(0.1, 0.8)} .
    :A rdfs:subClassOf :C . :B rdfs:subClassOf :C .
"""
GOAL, GIVEN, TIGHT = ":a a :A", ":a a :C", (0.375, 1)


def test_a_failure_while_a_model_is_read_is_raised(monkeypatch):
    def fail(*_):
        raise MemoryError

    circuit = Circuit()
    variable = circuit.free()
    search = Search(circuit, [variable])
    assert search.find(Budget(), shown=[variable]) == [variable]
    monkeypatch.setattr(clingo.Model, "is_true", fail)
    with pytest.raises(MemoryError):
        search.find(Budget(), shown=[variable])


def test_a_failure_on_the_solvers_thread_is_a_limit():
    class Failing:
        def check(self, _):
            raise RuntimeError("no room")

    control = clingo.Control()
    control.register_propagator(Failing())
    with pytest.raises(LimitError, match="clingo's search failed"):
        clingo_runs.run(control, lambda _: None, Budget())


def malformed(cost, **arguments):
    """HiGHS rejects such a right-hand side, and scipy gives that the status of infeasibility."""
    result = linprog(cost, **{**arguments, "b_eq": [1e30] * len(arguments["b_eq"])})
    assert result.status == 2
    return result


def infeasible(*_, **__):
    return linprog([1], A_eq=[[1]], b_eq=[-1])


def test_a_malformed_program_is_no_inconsistency(monkeypatch):
    monkeypatch.setattr(linear, "linprog", malformed)
    with pytest.raises(LimitError, match="Model error"):
        knowledge(BELIEFS).check()


def test_a_verdict_of_presolve_alone_is_not_believed(monkeypatch):
    def hasty(cost, **arguments):
        return (infeasible if arguments["options"]["presolve"] else linprog)(cost, **arguments)

    monkeypatch.setattr(linear, "linprog", hasty)
    assert knowledge(BELIEFS).bounds(GOAL, GIVEN) == (*TIGHT, "exact")


def test_a_feasible_program_does_not_become_infeasible(monkeypatch):
    solved = []
    optimum = linear.Flows._optimum

    def right_only_once(flows, prices):
        monkeypatch.setattr(linear, "linprog", infeasible if flows in solved else linprog)
        solved.append(flows)
        return optimum(flows, prices)

    monkeypatch.setattr(linear.Flows, "_optimum", right_only_once)
    with pytest.warns(RdfprobWarning, match="outer"):
        lower, upper, status = knowledge(BELIEFS).bounds(GOAL, GIVEN)
    assert status == "outer"
    assert lower <= TIGHT[0] and TIGHT[1] <= upper
