"""Plain annotations and direct evaluation give what the general path and the oracle give."""

import gc
import itertools
import warnings
import weakref
from collections import Counter
from random import Random
from unittest import mock

import pytest
from asking import PREFIXES, about, bounds, knowledge, p, within
from generators import comparison
from generators.strategies import cases, examples
from hypothesis import given
from tuning import tuned

import rdfprob
from rdfprob.engine import direct
from rdfprob.grounding import demand, grounder
from rdfprob.model import collector

GENERAL = {"direct": False, "plain_annotations": False}
FAST = {
    "both": {"direct": True},
    "look-ups": {"direct": True, "small_slice": 0},
    "look-ups and then whole": {"direct": True, "small_slice": 1},
    "few causes": {"direct": True, "most_causes": 2},
    "plain annotations": {"direct": False},
    "direct": {"direct": True, "plain_annotations": False},
}
NAMES = [":a", ":b", ":c", ":d"]
CHANCES = [0.1, 0.25, 0.5, 0.5, 0.7, 0.9, 0, 1, 1e-30, "0.99999999999999999999"]
CLASSES, PROPERTIES = [":A", ":B", ":C", ":D", ":E"], [":r", ":s", ":t", ":u"]


def _assertion(rng):
    first, second = rng.choice(NAMES), rng.choice(NAMES)
    if rng.random() < 0.1:
        return f"{first} :v {rng.choice(['1', '1.0', '2', '2.50', '3e0'])}"
    if rng.random() < 0.4:
        return f"{first} a {rng.choice(CLASSES[:3])}"
    return f"{first} {rng.choice(PROPERTIES[:2])} {second}"


def _unusual(rng, number):
    one, other, node = _assertion(rng), _assertion(rng), f":n{number}"
    low, high = sorted(rng.sample(range(len(CLASSES)), 2))
    return rng.choice(
        [
            f"{one} {p(0.3)} {p(0.6)} .",
            f"{one} {p(0.3)} . :g{number} {{ {one} }}",
            f"{node} rdf:reifies <<( {one} )>>, <<( {other} )>> ; prob:probability 0.4 .",
            f"{one} ~ {node} {p(0.4)} . {other} {{| prob:when {node} |}} .",
            f"{one} ~ {node} {p(0.4)} . {other} ~ {node}b {p(0.5)} ."
            f"[] prob:choice {node}, {node}b .",
            f":g{number} {{ {one} {p(0.5)} . {other} }} :g{number} prob:probability 0.8 .",
            f"{one} ~ {node} {p(0.4)} ."
            f"[] prob:allOf ({node} <<( {other} )>>) ; prob:probability 0.5 .",
            f"{one} {within(0, 0.95)} .",
            f"{one} {{| rdfs:comment 'certain' |}} .",
            f"{CLASSES[low]} rdfs:subClassOf {CLASSES[high]} {p(0.7)} .",
            ":A owl:equivalentClass :B .",
            ":r owl:inverseOf :s .",
            ":s a owl:SymmetricProperty .",
            ":r rdfs:domain :B ; rdfs:range :C .",
            ":A owl:disjointWith :C .",
            f":a owl:sameAs :b {p(0.5)} .",
        ]
    )


def _rule(rng):
    """Its body has only predicates that come before its head, so that few are recursive."""
    head = rng.choice([*CLASSES[2:], *PROPERTIES[2:]])
    order = [":A", ":B", ":r", ":s", ":r", ":s", ":C", ":t", ":D", ":u", ":E"]
    terms = ["X", "X", "X", "Y", "Y", "Y", "Z", "Z", rng.choice(NAMES)]
    used, body = [], []

    def atom(name, pool):
        args = [rng.choice(pool) for _ in range(1 + (name in PROPERTIES))]
        used.extend(args)
        return f"{name}({', '.join(args)})"

    for _ in range(rng.randint(1, 3)):
        body.append(atom(rng.choice(order[: order.index(head)]), terms))
    first, second = rng.choice(used), rng.choice(used)
    extras = [f"{first} != {second}", f":v({first}, N), N >= 2", f"not :A({first})"]
    body += rng.choices([[], *([x] for x in extras)], [12, 2, 2, 1])[0]
    return f"{atom(head, list(used))} :- {', '.join(body)}."


def generated(seed):
    rng = Random(seed)
    forms = ["{} {} .", "{} {} .", "{} {} .", "<< {} >> prob:probability {} .", "{} ."]
    data = []
    for _ in range(rng.randint(6, 14)):
        form, chance = rng.choice(forms), rng.choice(CHANCES)
        data.append(form.format(_assertion(rng), chance if "<<" in form else p(chance)))
    data += [_unusual(rng, number) for number in range(rng.choice([0, 0, 1, 2, 3]))]
    data += [":A rdfs:subClassOf :B . :B rdfs:subClassOf :D ."] * (rng.random() < 0.5)
    rules = [_rule(rng) for _ in range(rng.randint(2, 5))]
    rules += [":- :A(X), :r(X, X)."] * (rng.random() < 0.1)
    return "\n".join(data), "\n".join(rules), rng.choice(["error", "condition"])


def answers(seed):
    """Goals come before, between and after lists, since each finds the work of the others."""
    data, rules, on_conflict = generated(seed)
    reasoner, rng, found = knowledge(data, rules, on_conflict=on_conflict), Random(seed), {}
    goals = [f"{x} a {kind}" for x in NAMES for kind in CLASSES]
    goals += [f"{x} {role} {y}" for x in NAMES for role in PROPERTIES for y in NAMES]
    rng.shuffle(goals)

    def ask(some):
        found.update({goal: reasoner.bounds(goal) for goal in some})

    def rows(label, solutions):
        for *terms, lower, upper, status in solutions:
            found[label, *terms] = float(lower.value), float(upper.value), status.value

    def listed(pattern):
        ends = (f"(prob:{x}({pattern.replace(' ', ', ')}) AS ?{x})" for x in rdfprob.Bounds._fields)
        names = " ".join(word for word in pattern.split() if word[0] == "?")
        subject, verb, _ = pattern.split()
        where = f"GRAPH prob:possible {{ {pattern} }} FILTER(isIRI({subject}))"
        where += f" FILTER({verb} != rdfs:subClassOf)"
        rows(pattern, reasoner.query(f"{PREFIXES} SELECT {names} {' '.join(ends)} {{ {where} }}"))

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            ask(goals[:12])
            for pattern in (":a :t ?o", "?s :u :b", "?s rdf:type :D"):
                listed(pattern)
            ask(goals[12:24])
            found["both"] = reasoner.bounds(goals[:2])
            listed("?s ?p ?o")
            ask(goals[24:36])
            rows("solve", reasoner.solve(":r(X, Y), :C(Y)"))
            found["choices"] = reasoner.check().choices, 0, ""
        except rdfprob.Error as error:
            return {type(error): (0, 0, "")}
    return found


@pytest.mark.slow
def test_generated_data_gives_the_same_answers_on_each_path():
    outcomes = Counter()
    probability = direct.Direct.probability

    def counted(self, goal):
        found = probability(self, goal)
        covered = self.covers(goal.predicate) if hasattr(goal, "predicate") else False
        kind = "closed" if 0 < found < 1 else "tangled" if covered else "uncovered"
        outcomes["trivial" if found in (0, 1) else kind] += 1
        outcomes["exclusive"] += not self.is_monotone
        return found

    for seed, route in zip(range(120), itertools.cycle(FAST.values())):
        with tuned(**GENERAL):
            expected = answers(seed)
        with tuned(**route), mock.patch.object(direct.Direct, "probability", counted):
            got = answers(seed)
        assert got.keys() == expected.keys(), generated(seed)
        for key, (*ends, status) in expected.items():
            close = pytest.approx(ends, rel=1e-9, abs=0)
            assert (list(got[key][:2]), got[key][2]) == (close, status), (key, generated(seed))
    assert min(outcomes[x] for x in ("closed", "tangled", "uncovered", "exclusive")) > 30, outcomes


@pytest.mark.parametrize("route", [GENERAL, FAST["look-ups"], FAST["few causes"]], ids=str)
def test_each_path_agrees_with_the_oracle(route):
    @examples(25)
    @given(cases("choices", "alternatives", "when", "graphs", "rl", "comparisons", "constraints"))
    def run(case):
        for check in (
            comparison.exact_bounds,
            comparison.possible_assertions,
            comparison.solutions,
        ):
            comparison.compare(case, check)

    with tuned(**route):
        run()


def test_joins_over_a_hierarchy_need_no_grounder():
    data = f"""
        :a :r :b {p(0.5)}, :c {p(0.5)} . :b a :B {p(0.4)} . << :c a :C >> prob:probability 0.2 .
        :B rdfs:subClassOf :D . :C owl:equivalentClass :E . :E rdfs:subClassOf :D ."""
    reasoner = knowledge(data, ":G(X) :- :r(X, Y), :D(Y).")
    with (
        mock.patch.object(grounder, "instantiate", side_effect=AssertionError),
        mock.patch.object(demand, "instantiate", side_effect=AssertionError),
    ):
        assert bounds(reasoner, ":a a :G") == about(1 - 0.8 * 0.9)
        assert (
            len(reasoner.query(f"{PREFIXES} SELECT * {{ GRAPH prob:possible {{ ?x a :D }} }}")) == 2
        )


def test_rare_answers_keep_their_digits_and_stay_possible():
    data = f":a :r :b {p(1e-200)}, :c {p(1e-200)} . :b a :B {p(1e-90)} . :c a :B {p(2e-90)} ."
    data += f":d :r :e {p(1e-200)} . :e a :B {p(1e-200)} . :f :r :b {p(0)} ."
    reasoner = knowledge(data, ":G(X) :- :r(X, Y), :B(Y).")
    assert bounds(reasoner, ":a a :G") == about(3e-290)
    rows = reasoner.query(f"{PREFIXES} SELECT * {{ GRAPH prob:possible {{ ?x a :G }} }}")
    assert sorted(row["x"].value[-1] for row in rows) == ["a", "d"]


def test_an_answer_with_many_causes_is_still_told_apart_from_them():
    data = "".join(f":a :r :x{i} {p(0.001)} ." for i in range(400))
    reasoner = knowledge(data, ":Some(X) :- :r(X, Y). :G(X) :- :Some(X), :r(X, :x0).")
    assert bounds(reasoner, ":a a :Some") == about(1 - 0.999**400)
    assert bounds(reasoner, ":a a :G") == about(0.001)


def test_a_long_chain_of_joins_goes_to_the_grounder():
    rules = "".join(f":C{i + 1}(X) :- :C{i}(X), :D(X)." for i in range(600))
    reasoner = knowledge(f":a a :C0 {p(0.5)}, :D .", rules)
    for length in (50, 600):
        assert bounds(reasoner, f":a a :C{length}") == about(0.5)


@pytest.mark.parametrize(
    "fault",
    [
        f":x a :A {p(1.5)} .",
        ":x a :A {| prob:probability 0.5, 0.6 |} .",
        ":x a :A {| prob:probability 0.5 ; prob:lower 0.2 |} .",
        ":x a :A {| prob:probability 0.5 ; prob:when :nothing |} .",
        f":x a owl:Class {p(0.5)} .",
        ":x rdf:reifies :y ; prob:probability 0.5 .",
        ":x rdf:reifies <<( :x a :A )>> ; prob:probability 0.5 ; rdf:subject :x .",
        ":x prob:probability 0.5 .",
    ],
)
def test_a_bad_annotation_among_plain_ones_has_the_same_message(fault):
    messages = set()
    for route in (FAST["both"], GENERAL):
        with tuned(**route), pytest.raises(rdfprob.InputError) as caught:
            knowledge(f":a a :A {p(0.5)} . {fault}").bounds(":a a :A")
        messages.add(str(caught.value))
    assert len(messages) == 1


def test_cycles_that_were_made_in_bulk_are_still_collected():
    class Cycle:
        def __init__(self, size):
            self.parts = [self, *([] for _ in range(size))]

    size, alive = max(50_000, len(gc.get_objects()) // 4), weakref.WeakSet()
    for _ in range(12):
        with collector.paused():
            alive.add(Cycle(size))
    assert gc.isenabled() and len(alive) < 12


def test_a_collector_that_is_off_stays_off():
    gc.disable()
    try:
        assert bounds(knowledge(f":a a :A {p(0.5)} ."), ":a a :A") == about(0.5)
        assert not gc.isenabled()
    finally:
        gc.enable()
