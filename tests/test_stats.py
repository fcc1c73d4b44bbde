"""`--stats`, the progress bar, and the recording that both read."""

import os
import re
import subprocess
import sys
import threading
from itertools import count

import pytest
from helpers import PREFIXES, write
from tuning import tuned

from rdfprob.cli.main import main
from rdfprob.cli.progress import describe
from rdfprob.model import recording
from rdfprob.model.interruption import run_interruptibly

FACTS = ":a a :A {| prob:probability 0.5 |}, :B {| prob:probability 0.5 |} . "
SHARED = FACTS + (
    ":a a :D {| prob:probability 0.5 |} . [] prob:text "
    "':C(X) :- :A(X), :B(X). :C(X) :- :B(X), :D(X). :C(X) :- :A(X), :D(X).' ."
)
CHAIN = FACTS + ":A rdfs:subClassOf :D . :D rdfs:subClassOf :E . :E rdfs:subClassOf :C ."
UNION = FACTS + ":A rdfs:subClassOf [ owl:unionOf (:C :D) ] ."
BELIEFS = ":a a :A {| prob:lower 0.5 |}, :C {| prob:upper 0.7 |} . :A rdfs:subClassOf :C ."
DEFAULT = FACTS + "[] a prob:Conditional ; prob:given :A ; prob:then :C ; prob:lower 0.9 ."
QUERY = "SELECT (prob:lower(:a, rdf:type, :C) AS ?p) {}"


def stats(capsys, *arguments, status=0):
    assert main([*map(str, arguments), "--stats"]) == status
    out, err = capsys.readouterr()
    return out, dict(re.findall(r"^(\w+) +\d+\.\d{3} *(.*)$", err, re.M))


@pytest.mark.parametrize(
    ("data", "tuning", "stage", "shown"),
    [
        (CHAIN, {}, "loading", "Turtle 1"),
        (CHAIN, {}, "reading", "axioms 3"),
        (CHAIN, {}, "reading", "in bulk 2"),
        (CHAIN, {}, "translating", "Horn 3"),
        (CHAIN, {"owlrl_cost": 0}, "closing", "rules"),
        (CHAIN, {}, "grounding", "whole"),
        (CHAIN, {"small_slice": 0}, "grounding", "on demand"),
        (CHAIN, {}, "counting", "closed form"),
        (CHAIN, {"direct": True}, "counting", "direct"),
        (CHAIN, {}, "query", "rows 1"),
        (UNION, {}, "translating", "tableau 1"),
        (UNION, {}, "cases", "projection"),
        (SHARED, {}, "circuit", "nodes"),
        (BELIEFS, {}, "counting", "linear program"),
    ],
)
def test_sizes_and_routes(capsys, tmp_path, data, tuning, stage, shown):
    with tuned(**{"direct": False, **tuning}):
        _, stages = stats(capsys, "query", write(tmp_path / "data.ttl", data), "-q", QUERY)
    assert shown in stages[stage]


def test_conditionals(capsys, tmp_path):
    query = "SELECT (prob:defaultLower(:A, rdfs:subClassOf, :C) AS ?p) {}"
    _, stages = stats(capsys, "query", write(tmp_path / "data.ttl", DEFAULT), "-q", query)
    assert stages["conditionals"].split() == ["conditionals", "1", "lexicographic", "1"]


@pytest.mark.parametrize("command", [["query", "-q", QUERY], ["check"], ["models"]])
def test_stats_leave_the_results_alone(capsys, tmp_path, command):
    arguments = [*command, str(write(tmp_path / "data.ttl", SHARED))]
    assert main(arguments) == 0
    plain = capsys.readouterr()
    out, stages = stats(capsys, *arguments)
    assert (out, plain.err) == (plain.out, "")
    assert {"loading", "consistency", "total"} <= stages.keys()


def test_stats_come_with_an_error_too(capsys, tmp_path):
    data = write(tmp_path / "data.ttl", FACTS + ":A owl:disjointWith :B .")
    assert "constraints 1" in stats(capsys, "query", data, "-q", QUERY, status=1)[1]["consistency"]


def test_a_stage_is_charged_only_its_own_time(monkeypatch):
    monkeypatch.setattr(recording.time, "perf_counter", count().__next__)
    inner = recording.staged("grounding")(lambda: 1 / 0)
    with recording.recorded() as found, recording.stage("query"), pytest.raises(ZeroDivisionError):
        run_interruptibly(inner)
    assert {name: x.seconds for name, x in found.figures.items()} == {"query": 2, "grounding": 1}
    assert found.stages == []


def test_other_threads_are_not_recorded():
    with recording.recorded() as found:
        thread = threading.Thread(target=recording.size, args=("query", "rows"))
        thread.start()
        thread.join()
    recording.size("query", "rows")
    assert not found.figures


def test_the_line_shows_the_outermost_loop_that_has_got_anywhere():
    with recording.recorded() as found, recording.stage("counting"):
        lines = [
            describe(found, 1).removeprefix("counting       1.0 s")
            for _ in recording.tracked("ab", "answers")
            for _ in recording.tracked(iter("cd"), "rows")
        ]
    half = "  [##########----------]  50%  1 of 2 answers"
    assert (lines, found.loops) == (["", "  1 rows", half, half], [])


def screen(output):
    """What is left to see on a terminal."""
    lines = []
    for line in output.split("\n"):
        shown = ""
        for part in line.split("\r"):
            shown = part + shown[len(part) :]
        lines.append(shown.rstrip())
    return lines


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(
    ("data", "last"),
    [
        (CHAIN, ["p", "---", "0.5", ""]),
        (CHAIN + ":A rdfs:subclassOf :D .", ["p", "---", "0.5", ""]),
        (":a", [""]),
    ],
    ids=["results", "warning", "error"],
)
def test_the_bar_leaves_nothing_on_a_terminal(tmp_path, data, last):
    import termios

    os.mkfifo(path := tmp_path / "data.ttl")  # loading lasts until the bar has been seen
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 16))
    command = [sys.executable, "-m", "rdfprob", "query", path, "-q", QUERY]
    terminal = {"stdout": theirs, "stderr": theirs, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen(command, **terminal) as process, open(ours, "rb", 0) as stream:
        os.close(theirs)
        output = b""
        try:
            while b"loading" not in output:
                output += stream.read(4096)
            assert max(map(len, output.split(b"\r"))) < 16
            path.write_text(PREFIXES + data)
            while chunk := stream.read(4096):
                output += chunk
        except OSError:
            pass  # Linux ends a terminal's output so
        finally:
            process.kill()
    lines = screen(output.decode())
    assert lines[-len(last) :] == last
    assert [x[:8] for x in lines[: -len(last)]] == ["rdfprob:"] * (data != CHAIN)
    assert not re.search(r"loading|query", "".join(lines).replace(str(path), ""))
