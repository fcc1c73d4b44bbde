"""What a new user gets wrong in data, rules, queries and calls. Each message shows the way out."""

import re
import warnings

import pytest
from helpers import EX, chance, loaded, write

from rdfprob import InconsistentError, InputError, LimitError, Reasoner

DATA = """:mine :supplies :mill {| prob:probability 0.5 |} . :mine a :Flooded .
:Flooded rdfs:subClassOf :AtRisk ."""


def saying(text, error=InputError):
    return pytest.raises(error, match=re.escape(text))


def with_rule(text):
    escaped = text.replace("\\", "\\\\")
    return loaded(f'{DATA} [] a prob:Rule ; prob:text "{escaped}" .')


def warned(action):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action()
    return [str(x.message) for x in caught]


@pytest.fixture(scope="module")
def reasoner():
    return loaded(DATA)


@pytest.mark.parametrize(
    ("rule", "advice"),
    [
        (":D(?x) :- :C(?x).", "a variable starts with a capital"),
        (":C(?x) ^ :p(?x, ?y) -> :D(?x)", "as X, and a rule is written HEAD :- BODY."),
        ("{ ?x a :C } => { ?x a :D } .", "HEAD :- BODY."),
        (":C(X), :p(X, Y) -> :D(X).", "HEAD :- BODY."),
        (":C(X) -> :D(X).", "HEAD :- BODY."),
        (":D(X) <- :C(X).", "HEAD :- BODY."),
        (":D(X) :- :C(X), \\+ :E(X).", "negation is written not :C(X)"),
        (":D(X) :- :C(X), not(:E(X)).", "negation is written not :C(X)"),
        (":D(X) :- :C(X), !.", "there is no cut"),
        (":D(X) :- :p(X, Y), X \\= Y.", "inequality is written !="),
        (":D(X) :- :p(X, A), A =< 4.", "the comparison is written <="),
        (":D(X) :- :p(X, A), B is A + 1.", "computed with ="),
        (":D(X) :- :p(X, A), swrlb:greaterThan(A, 1).", "in place of SWRL's built-ins"),
        (":D(X) :- :C(X) AND :E(X).", "a comma joins"),
        (":D(X) :- :C(X) or :E(X).", "write two rules"),
        ("D(X) :- C(X).", "has a prefix, as :C(X)"),
        (":D(X) :- X a :C.", "a triple is written as :C(X)"),
        ("90:: :D(X) :- :C(X).", "for 90% write 0.9"),
    ],
)
def test_rules_with_the_habits_of_other_languages(rule, advice):
    with saying(advice):
        with_rule(rule)


def test_a_semicolon_that_prolog_would_read_as_or():
    (message,) = warned(lambda: with_rule(":D(X) :- :Flooded(X); :Dry(X). :E(X) :- :D(X)."))
    assert '(:D(X) :- :Flooded(X); :Dry(X).): in a body, ; means "and"' in message


@pytest.mark.parametrize(
    "rule", ["a :- p(X) : q(X); b.", "0.5::a; 0.5::b :- c.", "a :- 1 { b; c }.", "a; b."]
)
def test_a_semicolon_that_is_needed(rule):
    assert warned(lambda: with_rule(rule)) == []


@pytest.mark.parametrize(
    ("rule", "doubt"),
    [
        (":D(X) :- :Floded(X).", "nothing states or derives :Floded; did you mean :Flooded?"),
        (":D(X) :- supplies(X, Y).", "derives supplies; did you mean :supplies?"),
        (":D(X) :- :supplies(X).", ":supplies is a property in the knowledge base, and here a"),
        (":D(x) :- :Flooded(x).", '"x" is a string; a variable starts with a capital'),
    ],
)
def test_check_finds_a_body_that_cannot_hold(rule, doubt):
    (message,) = warned(with_rule(rule).check)
    assert rule in message and doubt in message


def test_check_accepts_a_rule_whose_data_has_not_come_yet():
    assert warned(with_rule(":D(X) :- :Bankrupt(X), not :AtRisk(X), owl:Thing(X).").check) == []


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (":a :p :b {| prob:probability 90 |} .", "for 90% write 0.9"),
        (':a :p :b {| prob:probability "12.5 %" |} .', "for 12.5% write 0.125"),
        (":a :p :b {| prob:probability 90% |} .", "such as 0.9 for 90%"),
        (":a :p :b ; prob:probability 0.9 .", ":s :p :o {| prob:probability 0.9 |}"),
        (":a :p :b { prob:probability 0.9 } .", ":s :p :o {| prob:probability 0.9 |}"),
        (":a :p :b . {| prob:probability 0.9 |}", ":s :p :o {| prob:probability 0.9 |}"),
        (":p(:a, :b) :- :C(:a).", "[] a prob:Rule ; prob:text"),
        ('[] prob:text "a :- \\+ b." .', "negation in rule text is written not"),
        (":a a ex:C .", "add the line PREFIX ex: <…>"),
        ("SELECT * { ?s ?p ?o }", "this is a query and not data"),
    ],
)
def test_data(text, advice):
    with saying(advice):
        loaded(text)


@pytest.mark.parametrize(
    ("path", "advice"),
    [
        ("risk.tll", "risk.tll: No such file or directory; did you mean risk.ttl?"),
        ("risk", "risk: No such file or directory; did you mean risk.ttl?"),
        (".", "name the files in it"),
        ("*.ttl", "only a shell expands"),
        (f"{EX}risk.ttl", "reads local files only"),
        (DATA * 9, "…: there is no such file, and this looks like text and not a path; save"),
        ("ASK { ?s ?p ?o }", "give a query with -q"),
    ],
    ids=lambda text: text[:20],
)
def test_paths(path, advice, tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path / "risk.ttl", DATA).parent)
    with saying(advice):
        Reasoner().load(path)


@pytest.mark.parametrize(
    ("query", "advice"),
    [
        (" ", "the query is empty"),
        ("exposed.rq", "exposed.rq is a file's name"),
        (DATA, "so this is not a query"),
        ("SELECT ?f { ?f a AtRisk }", "column 18: AtRisk is a bare name; write it with a prefix"),
        ("SELECT ?f { ?f a ex:AtRisk }", "start with PREFIX ex: <…>"),
        ("SELECT { ?f a :AtRisk }", "SELECT needs variables or *"),
        ("SELECT ?f { ?f a :AtRisk", "column 11: this { is not closed"),
        ("SELECT (lower(:a, :p, :b) AS ?x) {}", "column 9: write prob:lower"),
        ("SELECT (prob:probability(:a, :p, :b) AS ?x) {}", "use prob:lower and prob:upper"),
        ("SELECT (prob:lower(:mine, :AtRisk) AS ?x) {}", "as in prob:lower(:s, rdf:type, :C)"),
    ],
)
def test_queries(reasoner, query, advice):
    with saying(advice):
        reasoner.query(query)


@pytest.mark.parametrize("event", ["mine a AtRisk", ":AtRisk(:mine)", "?x a :C", ":mine :AtRisk"])
def test_events(reasoner, event):
    with saying("such as ':s a :C'"):
        reasoner.bounds(event)


def test_an_event_may_end_as_in_turtle(reasoner):
    assert chance(reasoner, ":mine :supplies :mill .") == 0.5
    with saying("several events go in a list"):
        reasoner.bounds(":mine :supplies :mill . :mine a :Flooded .")


@pytest.mark.parametrize(
    ("method", "text"),
    [
        ("bounds", ":mine a :Atrisk"),
        ("solve", ":Atrisk(X)"),
        ("answers", "SELECT * { ?x a :Atrisk }"),
        ("query", "SELECT * { GRAPH prob:possible { ?x a :Atrisk } }"),
    ],
)
def test_a_misspelt_class(reasoner, method, text):
    assert warned(lambda: getattr(reasoner, method)(text)) == [
        ":Atrisk occurs nowhere in the knowledge base; did you mean :AtRisk?"
    ]


def test_arguments(reasoner):
    with saying("a goal is a rule body in a string, not NoneType"):
        reasoner.solve(None)
    with saying("the content of a file tells its format", TypeError):
        reasoner.load("data.ttl", format="turtle")
    with saying("did you mean encoding?", TypeError):
        reasoner.load("data.ttl", encodng="latin-1")
    with saying("no option 'base'; the options are on_conflict, ", TypeError):
        Reasoner(base=EX)


def test_the_advice_on_a_conflict_works():
    data = f"{DATA} :supplies rdfs:range owl:Nothing ."
    with saying("--on-conflict condition", InconsistentError) as caught:
        loaded(data).check()
    setting = str(caught.value).rpartition("add to the data: ")[2]
    assert loaded(data + setting).check().conflict == 0.5


def test_an_outer_bound_that_no_search_would_tighten():
    data = """:r a owl:FunctionalProperty . :a a :A .
        :A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :r ; owl:someValuesFrom :A ] ."""
    question, reasoner = ":r a owl:TransitiveProperty", loaded(data)
    for _ in range(2):
        (message,) = warned(lambda: reasoner.bounds(question))
        assert message.startswith("in 1 result, lower and upper are outer bounds")
        assert "OWL 2 DL" in message and "timeout" not in message
    with saying("OWL 2 DL", LimitError):
        loaded(data, exact=True).bounds(question)
