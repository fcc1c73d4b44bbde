"""The command line: its output, messages and exit statuses."""

import io
import json
import signal
import subprocess
import sys
from pathlib import Path

import pyoxigraph as ox
import pytest
from helpers import EX, rows, write

from rdfprob.cli.main import main

DATA = ":a :p :b {| prob:probability 0.8 |} . :p rdfs:domain :C ."
CLASH = DATA + ":a a :D . :C owl:disjointWith :D ."
QUERY = "SELECT ?s (prob:lower(?s, rdf:type, :C) AS ?p) { GRAPH prob:possible { ?s a :C } }"
CSV = f"s,p\r\n{EX}a,0.8\r\n"
COMMAND = [sys.executable, "-m", "rdfprob"]


@pytest.fixture
def run(capsys):
    def call(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return call


@pytest.fixture
def data(tmp_path):
    return write(tmp_path / "data.ttl", DATA)


@pytest.mark.parametrize("form", ["tsv", "json", "xml", None])
def test_standard_formats(run, data, form):
    status, out, err = run("query", data, "-q", QUERY, *(["--format", form] if form else []))
    found = ox.parse_query_results(out, ox.QueryResultsFormat.from_extension(form or "tsv"))
    assert (status, rows(found), err) == (0, [("a", 0.8)], "")


def test_a_terminal_gets_a_table(run, data, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert run("query", data, "-q", QUERY) == (0, "s   p\n--  ---\n:a  0.8\n", "")


def test_a_table_shows_control_characters(run):
    _, out, _ = run("query", "-q", 'SELECT ("a\\n\\u001B" AS ?x) {}', "--format", "table")
    assert out.splitlines()[2:] == ["a\\n\\x1b"]


@pytest.mark.parametrize("form", ["table", "csv", "tsv", "json", "xml"])
def test_ask_and_construct(run, data, form):
    status, out, _ = run("query", data, "-q", "ASK { :a :p :b }", "--format", form)
    assert (status, "true" in out) == (0, True)
    _, out, _ = run("query", data, "-q", "CONSTRUCT WHERE { ?s :p ?o }", "--format", form)
    syntax = {"json": ox.RdfFormat.JSON_LD, "xml": ox.RdfFormat.RDF_XML}.get(
        form, ox.RdfFormat.TURTLE
    )
    assert [quad.object.value for quad in ox.parse(out, syntax)] == [EX + "b"]


def test_triples_that_a_format_cannot_hold(run, data):
    query = "CONSTRUCT WHERE { ?r rdf:reifies ?t }"
    status, out, err = run("query", data, "-q", query, "--format", "json")
    assert (status, out, "JSON-LD" in err) == (3, "", True)


def test_the_query_comes_from_a_file_or_standard_input(run, data, tmp_path, monkeypatch):
    (tmp_path / "query.rq").write_text(QUERY, encoding="utf-16")
    assert run("query", "-f", tmp_path / "query.rq", data, "--format", "csv") == (0, CSV, "")
    for text, expected in ((QUERY, (0, CSV)), ("", (2, ""))):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        assert run("query", data, "--format", "csv")[:2] == expected


def test_goal(run, data):
    found = run("query", data, "--goal", ":C(X)", "--format", "csv")
    assert found == (0, f"X,lower,upper,status\r\n{EX}a,0.8,0.8,exact\r\n", "")


def test_options_are_flags_and_files_may_follow_them(run, data, tmp_path):
    more = write(tmp_path / "more.ttl", ":a :p :c {| :confidence 0.5 |} .")
    flags = "--probability-property", ":confidence", "--format", "csv", "--timeout", 60
    assert run("query", data, *flags, more, "-q", QUERY) == (0, CSV.replace("0.8", "0.9"), "")


def test_warnings_go_to_standard_error_once(run, data):
    write(data, DATA + ":C rdfs:subclassOf :D .")
    status, out, err = run("query", data, "-q", QUERY, "--format", "csv")
    assert (status, out, err.count("\n")) == (0, CSV, 1)
    assert err.startswith("rdfprob: warning: rdfs:subclassOf")


def test_a_store(run, data, tmp_path):
    store = "--store", tmp_path / "store"
    ask = "query", *store, "-q", QUERY, "--format", "csv"
    for _ in range(2):
        assert run("load", data, *store, "--graph", EX + "g") == (0, "", "")
    more = write(tmp_path / "more.ttl", ":g prob:probability 0.5 .")
    assert run(*ask, more)[1] == CSV.replace("0.8", "0.4")
    assert run(*ask)[1] == CSV
    write(data, DATA.replace("0.8", "0.5"))
    assert run("load", data, *store, "--graph", EX + "g")[0] == 2
    assert run("load", data, *store, "--graph", EX + "g", "--replace")[0] == 0
    assert run(*ask)[1] == CSV.replace("0.8", "0.5")
    assert run("load", write(data, DATA), *store, "--append")[0] == 0
    assert run(*ask)[1] == CSV.replace("0.8", "0.9")


def test_failures_make_no_store(run, data, tmp_path):
    assert run("load", write(data, ":a :p"), "--store", tmp_path / "store")[0] == 2
    assert run("query", "-q", QUERY, "--store", tmp_path / "store")[0] == 2
    assert not (tmp_path / "store").exists()


def test_check(run, data):
    status, out, _ = run("check", data)
    assert (status, out.startswith("the knowledge base is consistent")) == (0, True)
    status, out, _ = run("check", write(data, CLASH))
    assert status == 1
    assert "probability of the conflict: 0.8\n" in out
    assert ":p rdfs:domain :C" in out
    status, out, _ = run("check", data, "--on-conflict", "condition")
    assert (status, out.endswith(" 0.8\n")) == (0, True)


def test_models(run, data):
    status, out, _ = run("models", data, "--most-probable")
    assert (status, out.splitlines()[:2]) == (0, ["probability 0.8", "  picks :a :p :b"])
    found = json.loads(run("models", data, "--format", "json", "--limit", 5)[1])
    assert [model["probability"] for model in found] == [0.8, 0.2]


@pytest.mark.parametrize(
    ("text", "arguments", "status", "message"),
    [
        (CLASH, ["-q", QUERY], 1, "inconsistent"),
        (":a :p .", ["-q", QUERY], 2, "data.ttl, line 2, column 7"),
        (DATA, ["missing.ttl", "-q", QUERY], 2, "missing.ttl: No such file"),
        (DATA, ["-f", "missing.rq"], 2, "missing.rq: No such file"),
        (DATA, ["-q", "SELECT"], 2, "the query, line 1"),
        (DATA, ["-q", 'ASK { ?s ?p "\udcff" }'], 2, "--query is not UTF-8"),
        (DATA, ["--goal", ':p(X, "\udcff")'], 2, "--goal is not UTF-8"),
        (DATA, ["--goal", ":p(X"], 2, "line 1, column 5"),
        (DATA, ["-q", QUERY, "--timeout", "-1"], 2, "timeout"),
        (DATA, ["-q", QUERY, "--colour"], 2, "--colour"),
        (DATA, ["-q", QUERY, "--goal", "p"], 2, "not allowed"),
        (DATA, ["-q", "ASK { FILTER(prob:lower(:a, rdf:type, ':C or')) }"], 2, "column 6"),
        (DATA + '[] prob:text "#count { X : p(X) } > 1." .', ["--goal", "p(X)"], 3, "a head"),
        (
            DATA + '[] prob:text "n(0). n(X + 1) :- n(X)." .',
            ["--goal", "n(X)", "--growth-limit", "100"],
            4,
            "n(X + 1)",
        ),
    ],
    ids=lambda x: str(x) if isinstance(x, int) else "",
)
def test_exit_statuses(run, data, text, arguments, status, message):
    found, out, err = run("query", write(data, text), *arguments)
    assert (found, out) == (status, "")
    assert message in err


def product(size):
    numbers = " ".join(map(str, range(size)))
    return " ".join(f"VALUES ?{name} {{ {numbers} }}" for name in "abc")


def test_a_closed_pipe_is_no_error():
    command = [*COMMAND, "query", "-q", f"SELECT * {{ {product(30)} }}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_ctrl_c_stops_a_query_inside_oxigraph(data):
    write(data, DATA + ":C rdfs:subclassOf :D .")
    query = f"ASK {{ {product(2000)} FILTER(?a + ?b + ?c < 0) }}"
    with subprocess.Popen(
        [*COMMAND, "query", data, "-q", query],
        stderr=subprocess.PIPE,
        # A shell makes its background jobs ignore the signal.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert b"warning" in process.stderr.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.5)
            process.send_signal(signal.SIGINT)
            assert (process.wait(30), process.stderr.read()) == (130, b"")
        finally:
            process.kill()


INTERRUPT_GROUNDING = """
import itertools, os, signal, sys
from rdfprob import Reasoner
from rdfprob.cli.main import run
from rdfprob.grounding.calls import Growth

def check(self, usual=Growth.check, calls=itertools.count()):
    if next(calls) == 100:
        os.kill(os.getpid(), signal.SIGINT)
    usual(self)

signal.signal(signal.SIGINT, signal.default_int_handler)
Growth.check = check
if sys.argv[1] == "query":
    sys.exit(run())
try:
    reasoner = Reasoner()
    reasoner.load(sys.argv[2])
    reasoner.solve("goal")
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
@pytest.mark.parametrize("front", ["query", "python"])
def test_ctrl_c_inside_clingo_is_no_crash(data, front):
    write(data, '[] prob:text "n(1..2000). { p(X, Y) } :- n(X), n(Y). goal :- p(X, Y)." .')
    command = [sys.executable, "-c", INTERRUPT_GROUNDING, front, data, "--goal", "goal"]
    done = subprocess.run(command, capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (130, b"")


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *map(str, arguments)]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in log.splitlines()}


@pytest.mark.parametrize("command", [[], ["query"]])
def test_help_does_not_import_the_engine(command):
    modules = imported_by(*command, "--help")
    assert not modules & {"clingo", "numpy", "owlrl", "pyoxigraph", "rdflib", "scipy"}
    own = {name for name in modules if name.startswith("rdfprob.")}
    assert {name for name in own if not name.startswith("rdfprob.cli.arguments")} <= {
        *("rdfprob.cli", "rdfprob.cli.main", "rdfprob.cli.usage", "rdfprob.model"),
        *(f"rdfprob.model.{name}" for name in ("bounds", "budget", "errors", "options")),
        *(
            f"rdfprob.model.{name}"
            for name in ("collector", "limits", "memory", "phrases", "stacks", "stopping")
        ),
        *("rdfprob.model.interruption", "rdfprob.server", "rdfprob.server.settings"),
    }


def test_the_first_example_imports_no_slow_library():
    files = Path(__file__).parents[1] / "examples/quickstart"
    modules = imported_by("query", files / "data.ttl", "-f", files / "query.rq")
    assert "rdfprob.reasoner" in modules
    assert not modules & {"numpy", "owlrl", "rdflib", "rdfprob.defaults.entailment", "scipy", "ssl"}
