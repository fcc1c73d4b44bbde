"""Each limit refuses by name, and the same input passes once it is raised."""

import re
from dataclasses import fields
from pathlib import Path

import pytest
from asking import knowledge, on, p
from deep_inputs import nested
from helpers import filled, loaded, value
from pyoxigraph import Literal

import rdfprob
from rdfprob import InputError, LimitError, UnsupportedError
from rdfprob.cli.main import main
from rdfprob.model.limits import Limits, flag
from rdfprob.model.options import Options

COINS = "n(1..4). 0.5::c(X) :- n(X)."
CHAINS = " ".join(f":r owl:propertyChainAxiom (:a{i} :b{i} :c{i}) ." for i in range(4))


def goal(rules):
    return lambda **options: float(knowledge(rules=rules, **options).solve("q")[0]["lower"].value)


def event(data, text):
    return lambda **options: loaded(data, **options).bounds(text).lower


# The option, a value that is too low, one that is enough, the question and its answer.
CASES = [
    ("nesting_limit", 3, 6, goal(f"r({nested('f(', '1', ')', 4)}). 0.5::q :- r(X)."), 0.5),
    (
        *("nesting_limit", 2, 3),
        event(
            f":a :p :a ; a :A {p(0.5)} ."
            + nested("[ owl:onProperty :p ; owl:someValuesFrom ", ":A", "]", 3)
            + " rdfs:subClassOf :B .",
            ":a a :B",
        ),
        0.5,
    ),
    (
        *("triple_term_limit", 2, 3),
        event(f":a :p {nested('<<( :a :p ', ':b', ')>>', 3)} ; a :A {p(0.5)} .", ":a a :A"),
        0.5,
    ),
    ("query_limit", 5, 20, lambda **x: knowledge(**x).query("ASK { FILTER(1 + 1 + 1 = 3) }"), True),
    ("rule_text_limit", 6, 7, goal("0.5::q."), 0.5),
    (
        "ground_limit",
        300,
        5000,
        goal("n(1..600). 0.5::r(1). r(X + 1) :- r(X), n(X). q :- r(600)."),
        0.5,
    ),
    ("growth_limit", 5, 50, goal("0.5::n(0). n(X + 1) :- n(X), X < 20. q :- n(20)."), 0.5),
    ("range_limit", 10, 30, goal("n(1..30). 0.5::q :- n(30)."), 0.5),
    ("digit_limit", 5, 7, goal("n(1000). 0.5::q :- n(X), X * X > 0."), 0.5),
    (
        "aggregate_limit",
        5,
        11,
        goal(f"{COINS} s(N) :- N = #sum{{ X : c(X) }}. q :- s(10)."),
        1 / 16,
    ),
    (
        *("successor_limit", 2, 3),
        event(
            f":a a {on(':r', 'minCardinality', 3)}, {on(':r', 'maxCardinality', 4)}, :A {p(0.5)} .",
            ":a a :A",
        ),
        0.5,
    ),
    (
        *("case_limit", 1, 500),
        event(
            f"{CHAINS} :x a {on(':a0', 'some', on(':b0', 'some', on(':c0', 'some', ':A')))} . "
            f"{on(':r', 'some', ':A')} rdfs:subClassOf :B .",
            ":x a :B",
        ),
        1,
    ),
    (
        *("answer_set_limit", 3, 4),
        lambda **x: len(knowledge(rules="{ a; b }.", **x).models()[0].answer_sets),
        4,
    ),
]


@pytest.mark.parametrize(("option", "low", "enough", "ask", "answer"), CASES)
def test_a_limit_names_itself_and_can_be_raised(option, low, enough, ask, answer):
    with pytest.raises(LimitError, match=re.escape(f"raise {option} ({flag(option)})")):
        ask(**{option: low})
    assert ask(**{option: enough}) == answer


def test_every_limit_has_a_case_a_flag_and_a_line_in_the_manual(capsys):
    options = {field.name for field in fields(Options) if field.name.endswith("_limit")}
    assert options - {case[0] for case in CASES} == {"memory_limit", "process_memory_limit"}
    with pytest.raises(SystemExit):
        main(["query", "--help"])
    usage = capsys.readouterr().out
    page = (Path(__file__).parents[1] / "docs/limits.md").read_text(encoding="utf-8")
    for option in options:
        default = getattr(Options, option)
        assert flag(option) in usage
        assert f"| `{option}` | {'' if default is None else f'{default:,} |'}" in page


@pytest.mark.parametrize("option", [x.name for x in fields(Limits)])
@pytest.mark.parametrize("given", [-1, "5", True, float("nan")])
def test_a_limit_is_a_number(option, given):
    with pytest.raises(InputError, match=option):
        rdfprob.Reasoner(**{option: given})


def test_limits_hold_for_the_plain_functions():
    store = filled('[] prob:text "0.5::q." .')
    query = f"SELECT (prob:status(prob:atom({Literal('q')})) AS ?x) {{}}"

    def status(**options):
        functions = rdfprob.functions(store, **options)
        prefixes = {"prob": "https://w3id.org/rdfprob#"}
        (row,) = store.query(query, prefixes=prefixes, custom_functions=functions)
        return row["x"].value

    assert "raise rule_text_limit" in status(rule_text_limit=3)
    assert status() == "exact"


def test_data_in_a_request_does_not_count_against_its_size():
    reasoner = knowledge(query_limit=20)
    numbers = " ".join(map(str, range(100)))
    reasoner.update(f"INSERT DATA {{ :a :p {numbers.replace(' ', ', ')} }}")
    assert len(reasoner.query(f"SELECT ?x {{ VALUES ?x {{ {numbers} }} :a :p ?x }}")) == 100


def test_a_triple_term_that_no_results_format_can_hold():
    reasoner = loaded(f":a :p {nested('<<( :a :p ', ':a', ' )>>', 200)} .")
    with pytest.raises(UnsupportedError, match="nested too deeply for results in json"):
        reasoner.query("SELECT ?o { :a :p ?o }").serialize("json")
    assert len(reasoner.query("CONSTRUCT WHERE { :a :p ?o }")) == 1


def test_a_deep_record_of_prefixes_is_malformed():
    with pytest.raises(InputError, match="needs a JSON object"):
        loaded(f":r prob:prefixes '{nested('[', '', ']', 50_000)}' .")


CYCLES = {
    "list": (":A owl:unionOf _:l . _:l rdf:first :B ; rdf:rest _:l .", "the list .* is cyclic"),
    "long list": (
        ":r owl:propertyChainAxiom _:l . _:l rdf:first :p ; rdf:rest [ rdf:first :q ; "
        "rdf:rest _:l ] .",
        "the list .* is cyclic",
    ),
    "list of a formula": (
        "[] prob:lower 0.1 ; prob:anyOf _:l . _:l rdf:first <<( :a a :A )>> ; rdf:rest _:l .",
        "the list .* is cyclic",
    ),
    "formula": (":f prob:lower 0.1 ; prob:not :g . :g prob:not :f .", "contains itself"),
    "formula in its list": (":f prob:probability 0.1 ; prob:allOf (:f) .", "contains itself"),
    "class expression": (
        ":A rdfs:subClassOf _:c . _:c owl:onProperty :p ; owl:someValuesFrom _:c .",
        "contains itself",
    ),
    "union": (":A rdfs:subClassOf _:c . _:c owl:unionOf (:B [ owl:complementOf _:c ]) .", "itself"),
    "conditional": (
        "[] a prob:Conditional ; prob:lower 0.5 ; prob:then _:c . _:c owl:complementOf _:c .",
        "contains itself",
    ),
    "inverse": (":p rdfs:subPropertyOf _:p . _:p owl:inverseOf _:p .", "is not a property"),
    "datatype": (":T a rdfs:Datatype ; owl:unionOf (:U) . :U owl:complementOf :T .", "is cyclic"),
}


@pytest.mark.parametrize(("text", "cause"), CYCLES.values(), ids=CYCLES)
def test_a_cycle_is_malformed(text, cause):
    with pytest.raises(InputError, match=rf"data\.trig: the (axiom|annotation).*{cause}"):
        loaded(text)


@pytest.mark.parametrize("depth", [1, 19, 20, 21, 60])
@pytest.mark.parametrize(("written", "stored"), [("01", "1"), ("'a\"^^<b>'", "'a\"^^<b>'")])
def test_a_literal_is_found_at_any_depth(depth, written, stored):
    first, second = (f":a :p {nested('<<( :a :p ', x, ' )>>', depth)}" for x in (written, stored))
    assert value(loaded(f"{first} {p(0.5)} ."), f"prob:lower(<<( {second} )>>)") == 0.5


def test_the_depth_of_a_term_that_rules_build():
    def built(depth):
        rules = f"r(0, z). r(N + 1, f(X)) :- r(N, X), N < {depth}. q :- r({depth}, X)."
        return knowledge(rules=rules, nesting_limit=4).solve("q")

    assert len(built(200)) == 1
    with pytest.raises(LimitError, match=r"builds a term .* 200 deep.* nesting_limit"):
        built(201)
