"""`rdfprob query` with --bounds, --given, --top and --min."""

import pytest
from helpers import write

from rdfprob.cli.main import main

DATA = """:a :p :b {| prob:probability 0.8 |} . :b :p :c {| prob:probability 0.5 |} .
:b :name "=1+1" ."""
QUERY = ["-q", "SELECT ?x { :a :p+ ?x }"]
B, C = [":b", "0.8", "0.8", "exact"], [":c", "0.4", "0.4", "exact"]


@pytest.fixture
def run(capsys, tmp_path):
    def call(*arguments):
        data = write(tmp_path / "data.ttl", DATA)
        return (main(["query", str(data), "--format", "table", *arguments]), *capsys.readouterr())

    return call


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([*QUERY, "--bounds"], [B, C]),
        ([*QUERY, "--top", "1"], [B]),
        ([*QUERY, "--top", "0"], []),
        ([*QUERY, "--min", "0.4"], [B, C]),
        ([*QUERY, "--min", "0.41", "--top", "5"], [B]),
        (
            [*QUERY, "--bounds", "--given", ":b :p :c"],
            [B, [":c", "0.8", "0.8", "exact"]],
        ),
        (["-q", "ASK { :a :p/:p :c }", "--bounds"], [C[1:]]),
        (["--goal", ":p(_, X)", "--top", "1"], [B]),
    ],
)
def test_rows(run, arguments, expected):
    status, out, err = run(*arguments)
    header, _, *lines = map(str.split, out.splitlines())
    assert (status, header[-3:], lines, err) == (0, ["lower", "upper", "status"], expected, "")


def test_a_sheet_keeps_text_from_being_a_formula(run):
    status, out, _ = run("-q", "SELECT ?n { :a :p/:name ?n }", "--bounds", "--format", "sheet")
    assert (status, out.splitlines()[1]) == (0, "'=1+1,0.8,0.8,exact")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([*QUERY, "--given", ":b :p :c"], 2, "--bounds"),
        ([*QUERY, "--top", "-1"], 2, "top is a whole number"),
        ([*QUERY, "--min", "80"], 2, "min is a probability"),
        (["-q", "SELECT ?x {", "--bounds"], 2, "line 1, column"),
        (["-q", "SELECT (COUNT(*) AS ?n) {}", "--bounds"], 3, "COUNT is not supported"),
    ],
)
def test_errors(run, arguments, status, message):
    found, out, err = run(*arguments)
    assert (found, out) == (status, "")
    assert message in err
