"""A table for spreadsheets keeps text as text."""

import csv

import pytest
from helpers import loaded

from rdfprob.formats.spreadsheets import as_text, sheet


@pytest.mark.parametrize("text", ["=1+1", "+a", "-a", "@a", " =a", "\ta", "＝a"])
def test_formulas_are_guarded(text):
    assert as_text(text) == "'" + text


def test_numbers_stay_numbers_and_text_stays_text():
    values = '-1 "-1" "007" "=A1"@en "=A1"^^xsd:double "a,\\"b\\"\\nZoë" :x UNDEF'
    data = sheet(["x"], loaded(":a :p :b .").query(f"SELECT ?x {{ VALUES ?x {{ {values} }} }}"))
    assert data.startswith(b"\xef\xbb\xbf")
    cells = [cell for (cell,) in csv.reader(data.decode("utf-8-sig").splitlines(True))]
    expected = ["-1", "'-1", "'007", "'=A1", "'=A1", 'a,"b"\nZoë', "https://example.org/x", ""]
    assert cells == ["x", *expected]


def test_a_triple_term_keeps_its_brackets():
    data = sheet(["x"], loaded(":a :p :b .").query("SELECT (<<( <x:a> <x:p> <x:b> )>> AS ?x) {}"))
    assert data.decode("utf-8-sig").splitlines() == ["x", "<<( <x:a> <x:p> <x:b> )>>"]
