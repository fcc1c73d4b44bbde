"""Results as pandas data frames and as HTML."""

import sys
from datetime import UTC, datetime
from xml.etree import ElementTree

import pandas
import pyoxigraph as ox
import pytest
from helpers import EX, loaded

from rdfprob import Reasoner, UnsupportedError
from rdfprob.sparql.results import Solutions

DATA = ":a a :C {| prob:lower 0.2; prob:upper 0.4 |} . :b a :C {| prob:probability 0.5 |} ."


def column(values):
    return Reasoner().query(f"SELECT ?x {{ VALUES ?x {{ {values} }} }}").to_pandas()["x"]


def parsed(solutions):
    html = solutions._repr_html_().replace("<br>", "<br/>")
    return ElementTree.fromstring(f"<div>{html}</div>")


def cells(solutions):
    return [["|".join(x.itertext()) for x in row] for row in parsed(solutions).iter("tr")]


def test_bounds_in_a_data_frame():
    frame = loaded(DATA).answers("SELECT ?x { ?x a :C } ORDER BY ?x").to_pandas()
    assert frame.to_dict("list") == {
        "x": [EX + "a", EX + "b"],
        "lower": [0.2, 0.5],
        "upper": [0.4, 0.5],
        "status": ["exact", "exact"],
    }
    assert frame.lower.dtype == "float64"


@pytest.mark.parametrize(
    ("values", "dtype", "expected"),
    [
        ("1 UNDEF 9007199254740993", "Int64", [1, None, 9007199254740993]),
        ("0.5 9007199254740993", "object", [0.5, 9007199254740993]),
        (f"1 {10**30}", "object", [1, 10**30]),
        ('1 0.5 2e0 UNDEF "-INF"^^xsd:float', "float64", [1, 0.5, 2, None, float("-inf")]),
        ('true "0"^^xsd:boolean UNDEF', "boolean", [True, False, None]),
        ('1 "1" true "one"^^xsd:integer', "object", [1, "1", True, "one"]),
        ("UNDEF", "object", [None]),
        (
            '"chat"@fr <x:y> <<( <x:s> <x:p> <x:o> )>>',
            None,
            ["chat", "x:y", "<<( <x:s> <x:p> <x:o> )>>"],
        ),
        ('"2020-01-01T01:00:00+01:00"^^xsd:dateTime', None, [datetime(2020, 1, 1, tzinfo=UTC)]),
        ('"12020-01-01T00:00:00"^^xsd:dateTime', None, ["12020-01-01T00:00:00"]),
    ],
)
def test_values_keep_their_worth(values, dtype, expected):
    found = column(values)
    assert [None if pandas.isna(x) else x for x in found.tolist()] == expected
    assert dtype in (None, found.dtype)


def test_terms_on_request():
    terms = [ox.Literal("chat", language="fr"), ox.BlankNode("b"), None]
    terms.append(ox.Triple(*[ox.NamedNode(EX)] * 3))
    solutions = Solutions(["x"], zip(terms))
    assert solutions.to_pandas(terms=True).x.tolist() == terms
    assert solutions.to_pandas().x[1] == "_:b"


def test_no_rows_and_no_columns():
    assert list(Reasoner().query("SELECT ?s ?o { ?s ?p ?o }").to_pandas().columns) == ["s", "o"]
    assert Reasoner().query("SELECT * {}").to_pandas().shape == (1, 0)
    assert cells(Solutions(["s"], [])) == [["s"]]


def test_without_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(UnsupportedError, match=r"pip install '\.\[pandas\]"):
        Solutions([], []).to_pandas()
    assert "0 rows" in Solutions([], [])._repr_html_()


def test_a_table_uses_the_prefixes():
    query = "PREFIX q: <x:> SELECT ?x (prob:lower(?x, rdf:type, :C) AS ?p) (q:z AS ?y) ?u"
    found = loaded(DATA).query(query + " { ?x a :C } ORDER BY ?x")
    assert cells(found) == [
        ["x", "p", "y", "u"],
        [":a", "0.2", "q:z", ""],
        [":b", "0.5", "q:z", ""],
    ]


def test_text_stays_text():
    text = '</td><script>alert("x")</script>&amp; $1$\x00\x1b\u202e\nnext'
    solutions = Solutions(["x"], [[ox.Literal(text)], [ox.NamedNode("x:a&lt;b")]])
    assert cells(solutions)[1:] == [
        [r'</td><script>alert("x")</script>&amp; $1$\x00\x1b\u202e|next'],
        ["<x:a&lt;b>"],
    ]
    tags = {x.tag for x in parsed(solutions).iter()}
    assert tags == {"div", "table", "thead", "tbody", "tr", "th", "td", "br", "p"}
    assert "mathjax_ignore" in parsed(solutions).find("table").get("class")


def test_a_long_table_says_what_it_leaves_out():
    solutions = Solutions(["x"], [[ox.Literal("y" * 5000)]] * 1200)
    assert cells(solutions)[1:] == [["y" * 2000 + "…"]] * 50
    assert parsed(solutions).find("p").text == "The first 50 of 1,200 rows"
