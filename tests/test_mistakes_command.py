"""What a new user gets wrong on the command line. Each message shows the way out."""

import io
import shlex
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
from helpers import write

from rdfprob import InputError, RdfprobWarning, Reasoner, align
from rdfprob.cli.main import main
from rdfprob.cli.usage import parsers
from rdfprob.model import limits
from rdfprob.sparql.scanner import scan

SSSOM = shlex.quote(str(Path(__file__).parents[1] / "examples/alignment/falcon.sssom.tsv"))
DATA = """:mine :supplies :mill {| prob:probability 0.5 |} . :mine a :Flooded .
:Flooded rdfs:subClassOf :AtRisk ."""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    found = tmp_path_factory.mktemp("mistakes")
    (found / "risk.rq").write_text("ASK {}")
    write(found / "graphs.trig", "GRAPH :g { :mine a :Flooded }")
    (found / "supply.csv").write_text(
        "subject,predicate,object,confidence\nmill,supplies,shop,0.8\n"
    )
    with Reasoner(found / "supply") as reasoner:
        reasoner.load(write(found / "risk.ttl", DATA))
    return found


@pytest.fixture
def run(folder, capsys, monkeypatch):
    monkeypatch.chdir(folder)

    def call(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return call


def test_version(run):
    assert run("--version") == (0, f"rdfprob {version('rdfprob')}\n", "")


@pytest.mark.parametrize("command", parsers()[1])
def test_usage_is_one_line_of_the_command(run, command):
    status, out, err = run(f"{command} --timeout soon")
    cause, usage, more = err.splitlines()
    assert (status, out, more) == (2, "", f"`rdfprob {command} --help` says more")
    assert "--timeout" in cause and usage.startswith(f"usage: rdfprob {command} ")
    assert len(usage) <= 100
    flags = {x for x in usage.translate(dict.fromkeys(b"[]()")).split() if x.startswith("-")}
    assert flags <= set(parsers()[1][command].flags)
    assert "--ground-limit" in run(f"{command} --help")[1]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("", "usage: rdfprob {query,explain,"),
        ("qeury risk.ttl", "there is no command qeury; did you mean query?"),
        ("risk.ttl -q 'ASK {}'", "as in: rdfprob query risk.ttl"),
        ("--store supply check", "as in: rdfprob check --store"),
        ("help load", "rdfprob load --help"),
        ("query risk.ttl --bonds", "no flag --bonds; did you mean --bounds?\nusage: rdfprob query"),
        ("check risk.ttl --on_conflict=condition", "did you mean --on-conflict?"),
        ("query risk.ttl -o out.csv", "-o here; it goes with materialize, align"),
        ("explain risk.ttl --triple :mine a :AtRisk", "after --triple in quotes"),
        ("query risk.ttl --goal p --given :mine :supplies :mill", "after --given in quotes"),
        ("query risk.ttl risk.rq", "as -f risk.rq"),
        ("query risk.ttl 'ASK { ?s ?p ?o }'", "put -q before it"),
        ("query risk.ttl -q risk.rq", "use -f"),
        ("query risk.ttl -f 'ASK { ?s ?p ?o }'", "give a query with -q"),
        ("check risk.rq", "this is a query and not data"),
        ("check supply", "give a store with --store"),
        ("check --store suply", "did you mean supply?"),
        ("check --store other", "it does not exist, and `rdfprob load FILE --store other` makes"),
        ("check --store risk.ttl", "give it without --store"),
        ("load risk.ttl --store .", "name a new or empty folder"),
        ("load risk.ttl --store risk.rq", "a file is read by `rdfprob load FILE --store DIR`"),
        ("materialize risk.ttl -o new/out.ttl", "make the folder new first"),
        ("materialize risk.ttl out.csv", "an output file goes after -o"),
        ("load risk.ttl --store supply --replace", "name it with --graph"),
        ("query risk.ttl -q 'INSERT DATA {}'", "serve --allow-update"),
        ("align risk.ttl", "an ontology goes after --ontology"),
        (f"check {SSSOM}", "`rdfprob align FILE"),
        ("check risk.ttl --base example.org", "write it as https://example.org/"),
    ],
)
def test_refusals(run, line, advice):
    status, out, err = run(line)
    assert (status, out) == (2, "") and advice in err


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("query risk.ttl -q 'SELECT * { ?f a :AtRisk }'", "the class :AtRisk; check the spelling"),
        ("query risk.ttl -q 'ASK { :mine :suplies ?f }'", "the property :suplies; check the"),
        ("query risk.ttl -q 'SELECT ?lower { ?f a :Flooded } ORDER BY ?lower'", "--bounds does"),
        ("query risk.ttl --bounds -q 'SELECT ?firn { ?firm a :AtRisk }'", "did you mean ?firm?"),
        ("query -q 'SELECT * { ?s ?p ?o }'", "there is no data"),
        ("query risk.ttl -q 'SELECT (prob:lower(?f, :p, :o) AS ?x) {}'", "nothing binds ?f"),
        ("query graphs.trig -q 'ASK { ?f a :Flooded }'", "add --union-default-graph"),
        ("check risk.ttl supply.csv --base http://example.org", "give --base https://example.org/"),
        ("models", "there is no data"),
        ("materialize", "there is no data"),
    ],
)
def test_warnings(run, line, advice):
    status, _, err = run(line)
    (warning,) = err.splitlines()
    assert status == 0 and warning.startswith("rdfprob: warning: ") and advice in warning


@pytest.mark.parametrize(
    "line",
    [
        "-q 'SELECT (1 + 1 AS ?x) {}'",
        "graphs.trig --union-default-graph -q 'ASK { :mill a :Flooded }'",
        "graphs.trig -q 'ASK { GRAPH ?g { :mill a :Flooded } }'",
        "risk.ttl supply.csv --base https://example.org/firms/ -q 'ASK {}'",
        "risk.ttl -q 'ASK { :mill a :Flooded }'",
        "risk.ttl -q 'SELECT ?f ?g (1 / 0 AS ?x) { ?f a :Flooded OPTIONAL { ?f :owns ?g } }'",
        "risk.ttl -q 'SELECT ?x {} VALUES ?x { UNDEF }'",
        "risk.ttl --bounds -q 'SELECT ?f ?lower { ?f :supplies :mine }'",
    ],
)
def test_sound_queries_draw_no_warning(run, line):
    assert run(f"query {line}")[::2] == (0, "")


def test_the_second_look_at_a_query_has_the_limits_of_the_first(run, monkeypatch):
    seen = []

    def watched(*args):
        seen.append(limits.current().query_limit)
        return scan(*args)

    monkeypatch.setattr("rdfprob.cli.doubts.scan", watched)
    assert run("query risk.ttl -q 'ASK { FILTER(false) }' --query-limit 77777")[1] == "false\n"
    assert seen == [77777]


def test_a_terminal_is_told_why_it_waits(run, monkeypatch):
    typed = io.TextIOWrapper(io.BytesIO(b"<a:a> <a:b> <a:c> ."))
    monkeypatch.setattr(typed, "isatty", lambda: True)
    monkeypatch.setattr(sys, "stdin", typed)
    assert run("check -")[::2] == (0, "rdfprob: warning: - reads what you type; Ctrl-D ends it\n")


def test_a_closed_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    status, _, err = run("query risk.ttl")
    assert status == 2 and "give a query with -q" in err


def test_trust_that_is_no_dict():
    with pytest.raises(InputError, match="trust is a dict"):
        align(*shlex.split(SSSOM), trust=0.5)


def test_a_file_in_the_place_of_a_store(folder):
    with pytest.raises(InputError, match=r"Reasoner\(\).load"):
        Reasoner(folder / "risk.ttl")
    with pytest.warns(RdfprobWarning, match="becomes the folder of a new store"):
        Reasoner(folder / "misspelt.ttl").close()
