"""What explanations say, on each host, and where they stop."""

import json
import math
import sys
from pathlib import Path

import pytest
import rdflib
from helpers import EX, PREFIXES, filled, loaded, rows, value
from rdflib.plugins.sparql import CUSTOM_EVALS, operators
from tuning import tuned

import rdfprob
from rdfprob import InconsistentError, InputError, LimitError, Reasoner
from rdfprob.cli.main import main
from rdfprob.explanations import switched
from rdfprob.explanations.proofs import Proof
from rdfprob.inference.implicants import Implicants
from rdfprob.model.budget import Exhausted

EXAMPLES = Path(__file__).parents[1] / "examples"
HALF, MOST = "{| prob:probability 0.5 |}", "{| prob:probability 0.9 |}"
REACH = ":G(X) :- :e(X, Y), :G(Y)."


def rules(text):
    return f' [] prob:text """{text}""" . '


def proof(reason, place=0):
    """A step as its text, or as its text and the set of its premises."""
    step = reason.steps[place]
    return (
        (step.text, frozenset(proof(reason, x) for x in step.premises))
        if step.premises
        else step.text
    )


def by(conclusion, *premises):
    return conclusion, frozenset(premises)


def inputs(reason):
    return {x.text: x.holds for x in reason.inputs}


PROOFS = {
    "hierarchy": (
        f":a a :A {HALF} . :A rdfs:subClassOf :B {MOST} . :B rdfs:subClassOf :G . :a a :Other .",
        0.45,
        by(":a a :G", ":B rdfs:subClassOf :G", by(":a a :B", ":A rdfs:subClassOf :B", ":a a :A")),
    ),
    "unnamed": (
        f":A rdfs:subClassOf [ owl:onProperty :r; owl:someValuesFrom :B ] {MOST} ."
        f":r rdfs:domain :G . :a a :A {HALF} .",
        0.45,
        by(":a a :G", ":r rdfs:domain :G", ":A rdfs:subClassOf (:r some :B)", ":a a :A"),
    ),
    "cases": (
        f":a a [ owl:unionOf (:B :C) ] {HALF} . :B rdfs:subClassOf :G {MOST} ."
        ":C rdfs:subClassOf :G, :Other .",
        0.45,
        by(":a a :G", ":a a (:B or :C)", ":B rdfs:subClassOf :G", ":C rdfs:subClassOf :G"),
    ),
    "negation": (
        f":a a :B {HALF}, :P {MOST} ." + rules(":G(X) :- :B(X), % why\n   not :P(X)."),
        0.05,
        by(":a a :G", ":G(X) :- :B(X), not :P(X).", ":a a :B", "not (:a a :P)"),
    ),
    "dl-atom": (
        f":A rdfs:subClassOf :B {MOST} . :a a :S {HALF} ."
        + rules("p(X) :- :S(X). :G(X) :- DL[:A += p; :B](X)."),
        0.45,
        by(
            ":a a :G",
            ":G(X) :- DL[:A += p; :B](X).",
            ":A rdfs:subClassOf :B",
            by("p(:a)", "p(X) :- :S(X).", ":a a :S"),
        ),
    ),
    "equality": (
        f":id a owl:InverseFunctionalProperty . :a :id :m . :b :id :m {MOST} . :b a :G {HALF} .",
        0.45,
        by(":a a :G", ":id a owl:InverseFunctionalProperty", ":a :id :m", ":b :id :m", ":b a :G"),
    ),
    "draw": (
        ":a :e :b . :b a :G ." + rules(f"0.3:: {REACH}"),
        0.3,
        by(":a a :G", f"0.3:: {REACH}", "the draw of :a a :G for Y = :b", ":a :e :b", ":b a :G"),
    ),
    "aggregate": (
        f":a a :P; :e :b {HALF}, :c ." + rules(":G(X) :- :P(X), #count{Y: :e(X, Y)} > 1."),
        0.5,
        by(
            ":a a :G", ":G(X) :- :P(X), #count{Y: :e(X, Y)} > 1.", ":a a :P", ":a :e :b", ":a :e :c"
        ),
    ),
    "string": (
        f':a :n "x  % y" {HALF} .' + rules(':G(X) :- :n(X, "x  % y").'),
        0.5,
        by(":a a :G", ':G(X) :- :n(X, "x  % y").', ':a :n "x  % y"'),
    ),
}


@pytest.mark.parametrize("name", PROOFS)
def test_proofs(name):
    data, probability, expected = PROOFS[name]
    found = loaded(data).explain(":a a :G")
    (reason,) = found.reasons
    assert (reason.holds, reason.bounds.lower) == ("always", probability)
    assert (proof(reason), found.incomplete) == (expected, ())


def test_sources():
    found = loaded(
        ":g { :a :e :b . :b :e :c } :g prob:probability 0.6; :by :crawler ."
        ":h { :e a owl:TransitiveProperty }"
        ':c :e :d ~ :n {| prob:probability 0.5; :source "survey" |} .'
    ).explain(":a :e :d")
    (reason,) = found.reasons
    assert reason.bounds.lower == 0.3
    assert {x.nodes: x.sources[0].provenance for x in reason.inputs} == {
        (EX + "g",): ((":by", ":crawler"),),
        (EX + "n",): ((":source", '"survey"'),),
    }
    assert {x.text: x.sources[0].graph for x in reason.steps if not x.premises} == {
        ":a :e :b": ":g",
        ":b :e :c": ":g",
        ":c :e :d": None,
        ":e a owl:TransitiveProperty": ":h",
    }


def test_a_shared_input_is_named_beside_each_statement():
    found = loaded(
        "[] prob:allOf ( << :a a :A >> << :a a :B >> ); prob:probability 0.5 ."
        + rules(":G(X) :- :A(X), :B(X).")
    ).explain(":a a :G")
    assert repr(found).count("needs all of") == 2


def test_reasons_are_ranked_and_limited():
    edges = "".join(
        f":a :e :n{i} {{| prob:probability 0.{i} |}} . :n{i} a :G ." for i in (2, 7, 4, 5)
    )
    reasoner = loaded(edges + rules(REACH))
    for limit, expected in [(0, []), (1, [0.7]), (9, [0.7, 0.5, 0.4, 0.2])]:
        found = reasoner.explain(":a a :G", limit=limit)
        assert [x.bounds.lower for x in found.reasons] == expected
        assert [x.effect for x in found.influences] == [0.24, 0.144, 0.12, 0.09]


def test_evidence_reorders_reasons():
    reasoner = loaded(f":a a :A {MOST}, :B {HALF} ." + rules(":G(X) :- :A(X). :G(X) :- :B(X)."))
    assert inputs(reasoner.explain(":a a :G").reasons[0]) == {":a a :A": True}
    found = reasoner.explain(":a a :G", ":a a :B")
    assert [(inputs(x), x.bounds.lower) for x in found.reasons] == [
        ({":a a :B": True}, 1),
        ({":a a :A": True}, 0.9),
    ]


def test_no_pick_of_an_alternative_is_a_reason():
    for order in (":x, :y", ":y, :x"):
        for name, other in ("xy", "yx"):
            reasons = (
                loaded(
                    f"[] a prob:Alternative; prob:choice {order} ."
                    f":a a :P ~ :{name} {{| prob:probability 0.2 |}} ."
                    f":{other} a prob:Choice; prob:probability 0.5 ."
                    + rules(":G(:a) :- not :P(:a).")
                )
                .explain(":a a :G")
                .reasons
            )
            assert [(x.bounds.lower, x.inputs[0].holds) for x in reasons] == [
                (0.5, True),
                (0.3, False),
            ]


def test_a_goal_that_simplifies_to_true():
    reasoner = loaded(rules("{p}. {q}."))
    p, q = 'prob:atom("p")', 'prob:atom("q")'
    text = value(reasoner, f"prob:explain(prob:anyOf(prob:not({p}), {p}, prob:anyOf({p}, {q})))")
    assert "Reason 1: probability 1\n" in text
    assert "always true" in text


def test_goals_without_a_reason():
    reasoner = loaded(f":a a :A {HALF} . :b a :B .")
    assert "There is no reason" in repr(reasoner.explain(":a a :B"))
    assert "The evidence is impossible" in repr(reasoner.explain(":a a :A", ":a a :B"))
    (certain,) = reasoner.explain(":b a :B").reasons
    assert (certain.inputs, certain.bounds.lower, proof(certain)) == ((), 1, ":b a :B")


@pytest.mark.parametrize(
    ("data", "causes"),
    [
        (
            ":a a :G {| prob:lower 0.2; prob:upper 0.4 |} . :z a :G {| prob:lower 0.1 |} .",
            [("belief", ":a a :G [0.2, 0.4]")],
        ),
        (
            ":a a :A . :A rdfs:subClassOf [ owl:unionOf (:G :H) ] .",
            [("disjunction", ":A rdfs:subClassOf (:G or :H)")],
        ),
        (rules(":G(:a) | :H(:a). p | q."), [("disjunction", ":G(:a) | :H(:a).")]),
        (rules("{p}. :G(:a) :- p."), [("choice rule", "{p}.")]),
        (
            rules(":G(:a) :- not p. p :- not :G(:a)."),
            [("negation", ":G(:a) :- not p."), ("negation", "p :- not :G(:a).")],
        ),
    ],
)
def test_the_causes_of_a_gap(data, causes):
    assert [(x.kind, x.text) for x in loaded(data).explain(":a a :G").gap] == causes


def test_conditionals_kept_and_overridden():
    found = loaded(
        ":Penguin rdfs:subClassOf :Bird . :a a :Penguin ."
        "[] a prob:Conditional; prob:given :Bird; prob:then :Flier; prob:lower 0.9 ."
        "[] a prob:Conditional; prob:given :Penguin; prob:then :Flier; prob:upper 0.05 ."
    ).explain(":a a :Flier")
    general, specific = "(:Flier | :Bird)[0.9, 1]", "(:Flier | :Penguin)[0, 0.05]"
    assert (found.default.bounds[:2], found.default.kept) == ((0, 0.05), (specific,))
    assert json.loads(found.serialize("json"))["default"]["overridden"] == [
        {"conditional": general, "by": [specific]}
    ]
    for format in ("text", "dot", "svg"):
        text = found.serialize(format).decode()
        assert f"kept: {specific}" in text
        assert f"overridden: {general}" in text


HOSTED = """:a a :A, :B . :A rdfs:subClassOf :G .
[] rdf:subject :a; rdf:predicate rdf:type; rdf:object :A; prob:probability 0.8 ."""
CALL = "prob:explain(:a, rdf:type, :G)"


def test_every_host(monkeypatch):
    monkeypatch.setattr(operators, "_CUSTOM_FUNCTIONS", dict(operators._CUSTOM_FUNCTIONS))
    monkeypatch.setitem(CUSTOM_EVALS, "rdfprob", None)
    rdfprob.register_rdflib()
    store, query = filled(HOSTED), f"{PREFIXES} SELECT ({CALL} AS ?x) {{}}"
    graph = rdflib.Graph().parse(data=PREFIXES + HOSTED, format="turtle")
    texts = [
        repr(Reasoner(store).explain(f"<{EX}a> a <{EX}G>")),
        value(Reasoner(store), CALL.replace(":a", f"<{EX}a>").replace(":G", f"<{EX}G>")),
        *rows(store.query(query, custom_functions=rdfprob.functions(store))),
        *(str(x) for (x,) in graph.query(query)),
        *(str(x) for (x,) in graph.query(query, processor="rdfprob")),
    ]
    (text,) = {x.replace(f"<{EX}", ":").replace(">", "") for x in texts}
    assert "Reason 1: probability 0.8\n  :a a :G\n" in text
    assert ":a a :A  (fact 0.8)" in text


def test_the_function_takes_events_and_evidence():
    text = value(loaded(HOSTED), "prob:explain(prob:not(<<( :a a :G )>>), <<( :a a :B )>>)")
    assert text.startswith("not (:a a :G)\ngiven :a a :B\nprobability 0.2\n")


def test_bad_questions(capsys):
    reasoner = loaded(HOSTED)
    for limit in (-1, 1.5, True, None):
        with pytest.raises(InputError, match="limit is a whole number"):
            reasoner.explain(":a a :G", limit=limit)
    with pytest.raises(InputError, match="not None"):
        reasoner.explain(None)
    with pytest.raises(InputError, match="text, json, dot or svg, not 'png'"):
        reasoner.explain(":a a :G").serialize("png")
    with pytest.raises(InconsistentError):
        loaded(HOSTED + ":G owl:disjointWith :B .").explain(":a a :G")
    assert main(["explain", str(EXAMPLES / "quickstart/data.ttl"), "--triple", ":shop a"]) != 0
    assert capsys.readouterr().err


def chain(length):
    edges = "".join(f":n{i} :e :n{i + 1} {{| prob:probability 0.999 |}} ." for i in range(length))
    return f"{edges} :n{length} a :G . {rules(REACH)}"


@pytest.mark.slow
def test_a_proof_deeper_than_the_stack():
    length = sys.getrecursionlimit() + 500
    found = loaded(chain(length), timeout=None).explain(":n0 a :G")
    (reason,) = found.reasons
    assert (len(reason.inputs), len(found.influences), found.incomplete) == (length, length, ())
    assert math.isclose(reason.bounds.lower, 0.999**length)
    for format in ("text", "json", "dot"):
        assert f":n{length - 1} :e :n{length}" in found.serialize(format).decode()
    assert "more steps, which the format json lists" in found._repr_svg_()


def test_a_search_that_runs_out_still_gives_minimal_reasons(monkeypatch):
    def exhausted(*_):
        raise Exhausted("out of time")

    reasoner = loaded(
        f":a a :A {MOST}, :B {HALF}, :C {{| prob:probability 0.1 |}} ."
        + rules(":G(X) :- :A(X), :B(X). :G(X) :- :A(X), not :B(X). :G(X) :- :C(X), :B(X).")
    )
    monkeypatch.setattr(Implicants, "__iter__", exhausted)
    found = reasoner.explain(":a a :G")
    assert list(map(inputs, found.reasons)) == [
        {":a a :A": True},
        {":a a :B": True, ":a a :C": True},
    ]
    assert found.incomplete == ("there may be other, more probable reasons: out of time",)


def test_a_proof_that_runs_out_claims_no_more_than_its_reason(monkeypatch):
    def exhausted(*_):
        raise Exhausted("out of time")

    monkeypatch.setattr(Proof, "steps", exhausted)
    reasoner = loaded(rules(":G(:a) | :H(:a). :K(:a) :- :G(:a)."))
    for given, kinds in [(None, "possible untraced"), (":a a :K", "entailed evidence untraced")]:
        found = reasoner.explain(":a a :G", given)
        assert [x.kind for x in found.reasons[0].steps] == kinds.split()
        assert "always true" not in repr(found)
        assert found.incomplete == ("a proof shows only its uncertain inputs: out of time",)


@pytest.mark.parametrize(
    ("goal", "kind", "premises"),
    [
        (":john :taken :unix", "derived", 3),
        (":bill a :Student", "entailed", 3),
        (":bill a :MasterStudent", "possible", 1),
    ],
)
def test_cardinalities_do_not_keep_a_proof_from_being_traced(monkeypatch, goal, kind, premises):
    monkeypatch.delattr(switched, "first_ready")  # which would take minutes here
    reasoner = Reasoner()
    reasoner.load(EXAMPLES / "university/data.ttl")
    found = reasoner.explain(goal)
    first = found.reasons[0].steps[0]
    assert (first.kind, len(first.premises), found.incomplete) == (kind, premises, ())


def test_a_step_that_pinned_worlds_cannot_trace_says_so(monkeypatch):
    def exhausted(*_, **__):
        raise Exhausted("out of time")

    reasoner = loaded(
        ":a a :P . :P rdfs:subClassOf [ owl:unionOf (:A :B) ] ." + rules(":- :B(X), :P(X).")
    )
    whole = reasoner.explain(":a a :A")
    assert not whole.incomplete
    assert ":- :B(X), :P(X)." in {x.text for x in whole.reasons[0].steps}
    monkeypatch.setattr(switched, "first_ready", exhausted)
    found = reasoner.explain(":a a :A")
    assert [x.kind for x in found.reasons[0].steps] == ["entailed", "untraced"]
    assert found.incomplete[0].startswith("a proof leaves out certain statements")


def test_a_fact_in_a_rule_text_is_one_step():
    (reason,) = loaded(rules("p(1). :G(:a) :- p(1).")).explain(":a a :G").reasons
    assert proof(reason) == by(":a a :G", ":G(:a) :- p(1).", "p(1).")


def test_a_shortfall_is_one_line():
    reasoner = Reasoner()
    reasoner.load(Path(__file__).parent / "cases/defaults/no-z-partition.ttl")
    (line,) = reasoner.explain(":Bird rdfs:subClassOf :Flier").incomplete
    assert "z-partition; none of these" in line
    assert "axioms: (:Flier | :Bird)[0, 0.5]; (:Flier" in line


@pytest.mark.slow
def test_the_best_paths_of_a_long_ladder_take_little_work():
    edges = "".join(
        f":{a}{i} :e :{b}{i + 1} {{| prob:probability {0.9 if a == b == 'n' else 0.5} |}} ."
        for i in range(60)
        for a, b in ("nn", "nm", "mn", "mm")
    )
    with tuned(work=30_000_000):
        found = loaded(f"{edges} :n60 a :G . {rules(REACH)}", timeout=None).explain(":n0 a :G")
    expected = [0.9**60, 0.9**58 / 4, 0.9**58 / 4]
    assert [x.bounds.lower for x in found.reasons] == pytest.approx(expected)
    assert not found.incomplete


@pytest.mark.filterwarnings("ignore::rdfprob.RdfprobWarning")
def test_whatever_is_cut_off_is_marked():
    data = chain(6) + f":n0 :e :n3 {HALF} . :n2 :e :n5 {HALF} ."
    whole, kinds = loaded(data).explain(":n0 a :G"), set()
    for work in (0, 300, 3_000, 30_000, 300_000, 10**9):
        with tuned(work=work):
            found = loaded(data).explain(":n0 a :G")
        kinds.add(bool(found.incomplete))
        assert found.incomplete or found == whole
        assert all(inputs(x) in map(inputs, whole.reasons) for x in found.reasons)
        for format in ("text", "dot", "svg"):
            assert (b"Incomplete" in found.serialize(format)) == bool(found.incomplete)
    assert kinds == {True, False}
    with tuned(work=3_000), pytest.raises(LimitError):
        loaded(data, exact=True).explain(":n0 a :G")
