"""Ctrl-C gets control back and ends the work, at every stage. A closed pipe is silent.

The time that stopping takes is counted in CPU seconds, which a busy machine does not stretch.
"""

import os
import signal
import sys
import threading
import time

import pytest
from capped import called, command, linux_only
from deep_inputs import chain
from helpers import chance, loaded, write

from rdfprob import Reasoner
from rdfprob.model import recording
from rdfprob.model.interruption import has_abandoned_work

pytestmark = linux_only

PLAIN = """
:a a :A {| prob:probability 0.5 |} . :A rdfs:subClassOf :B . :a :p :b .
[] prob:text ":B(Y) :- :B(X), :p(X, Y)." .
"""
DATA = {
    "cases": PLAIN + ":A rdfs:subClassOf [ owl:unionOf (:B :D) ] .",
    "conditionals": PLAIN
    + "[] a prob:Conditional ; prob:given :A ; prob:then :C ; prob:lower 0.9 .",
}
# The others are those of materialize, which has tests of its own.
STAGES = [x for x in recording.STAGES if x not in ("splitting", "workers")]
QUERY = """SELECT (prob:lower(:b, rdf:type, :B) AS ?p)
    (prob:defaultLower(:A, rdfs:subClassOf, :B) AS ?q) {}"""


def press():
    os.kill(os.getpid(), signal.SIGINT)


def stall_in(stage):
    """The first visit to the stage becomes a loop that looks at nothing, and Ctrl-C comes then."""
    usual = recording.Recording.enter

    def enter(self, name):
        usual(self, name)
        if name == stage:
            recording.Recording.enter = usual
            press()
            while True:
                pass

    recording.Recording.enter = enter


def wait_for_the_work():
    start = time.process_time()
    while has_abandoned_work():
        time.sleep(0.01)
    assert time.process_time() - start < 2


def in_python(stage, path):
    reasoner = Reasoner()
    stall_in(stage)
    with recording.recorded(), pytest.raises(KeyboardInterrupt):
        reasoner.load(path)
        reasoner.query(QUERY)
    wait_for_the_work()
    reasoner.load(path)
    assert chance(reasoner, ":b a :B") == 0.5


def as_a_command(stage, path):
    stall_in(stage)
    return command("query", path, "-q", QUERY, "--stats")


@pytest.mark.slow
@pytest.mark.parametrize("stage", STAGES)
def test_each_stage(stage, tmp_path):
    path = write(tmp_path / "data.ttl", DATA.get(stage, PLAIN))
    assert called(in_python, stage, path, seconds=10) == (0, "", "")
    status, out, err = called(as_a_command, stage, path, seconds=10)
    assert (status, out, err.split()[0]) == (130, "", "stage")


def pigeons(holes):
    return f"""[] prob:text '''p(0..{holes}). h(1..{holes}). 0.5::r. q :- r.
        1 {{ in(P, H) : h(H) }} 1 :- p(P), r. :- in(P, H), in(Q, H), P < Q.''' ."""


GRID = """[] prob:text '''n(1..30). 0.5::e(X, Y, X + 1, Y) :- n(X), n(Y).
    0.5::e(X, Y, X, Y + 1) :- n(X), n(Y). r(1, 1). q :- r(30, 30).
    r(U, V) :- r(X, Y), e(X, Y, U, V). r(X, Y) :- r(U, V), e(X, Y, U, V).''' ."""
HARD = {
    "a large file": lambda: chain(":n{i} :p :n{j} {{| prob:probability 0.5 |}} .", 200_000),
    "grounding": lambda: '[] prob:text "n(1..3000). { p(X, Y) } :- n(X), n(Y). q :- p(X, Y)." .',
    "answer sets": lambda: pigeons(14),
    "counting": lambda: GRID,
}


def hard_work(path):
    pressed = []

    def press_later():
        end = time.process_time() + 1
        while time.process_time() < end:
            time.sleep(0.01)
        pressed.append(end)
        press()

    threading.Thread(target=press_later, daemon=True).start()
    reasoner = Reasoner(timeout=None)
    with pytest.raises(KeyboardInterrupt):
        reasoner.load(path)
        reasoner.solve("q")
    wait_for_the_work()
    assert time.process_time() - pressed[0] < 2


@pytest.mark.slow
@pytest.mark.parametrize("kind", HARD)
def test_real_work(kind, tmp_path):
    path = write(tmp_path / "data.ttl", HARD[kind]())
    assert called(hard_work, path, seconds=20) == (0, "", "")


def test_an_interrupted_write_changes_nothing(monkeypatch):
    reasoner = loaded(":a a :A ~ :r {| prob:probability 0.5 |} . :b :p 1, 2, 3 .")
    before, calls = set(reasoner.store), iter(range(1000))

    def stop_if_cancelled():
        if next(calls) == 8:  # after the first quads
            raise KeyboardInterrupt

    monkeypatch.setattr("rdfprob.storage.transactions.stop_if_cancelled", stop_if_cancelled)
    with pytest.raises(KeyboardInterrupt):
        reasoner.update("DELETE WHERE { :b :p ?x }; INSERT DATA { :a a :A }")
    assert (set(reasoner.store), chance(reasoner, ":a a :A")) == (before, 0.5)


def endless_input(fifo):
    sys.stdin = os.fdopen(os.open(fifo, os.O_RDWR))
    threading.Timer(0.3, press).start()
    return command("check", "-")


@pytest.mark.slow
def test_waiting_for_standard_input(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    assert called(endless_input, tmp_path / "fifo") == (130, "", "")


def unread(streams, words):
    reading, writing = os.pipe()
    os.close(reading)
    for stream in streams:
        os.dup2(writing, stream)
    return command(*words)


COMMANDS = [
    ("query", "-q", "SELECT * { ?s ?p ?o }"),
    ("query", "-q", "CONSTRUCT WHERE { ?s ?p ?o }"),
    ("query", "--goal", ":B(X)", "--format", "table"),
    ("explain", "--triple", ":b a :B"),
    ("check",),
    ("models",),
    ("query", "--help"),
]


@pytest.mark.slow
@pytest.mark.parametrize("words", COMMANDS)
def test_a_closed_pipe(words, tmp_path):
    assert called(unread, [1], (*words, write(tmp_path / "a.ttl", PLAIN))) == (0, "", "")


@pytest.mark.slow
def test_a_closed_pipe_for_messages_changes_no_outcome(tmp_path):
    doubtful, store = write(tmp_path / "a.ttl", PLAIN + ":C rdfs:subclassOf :D ."), tmp_path / "s"
    assert called(unread, [1, 2], ("load", doubtful, "--store", store, "--stats")).status == 0
    assert chance(Reasoner(store), ":b a :B") == 0.5
    assert called(unread, [1, 2], ("check", tmp_path / "missing.ttl", "--stats")).status == 2


def to_a_full_disk(path):
    os.dup2(os.open("/dev/full", os.O_WRONLY), 1)
    return command("check", path)


@pytest.mark.slow
def test_results_that_cannot_be_written_are_an_error(tmp_path):
    status, _, message = called(to_a_full_disk, write(tmp_path / "a.ttl", PLAIN))
    assert (status, message) == (2, "rdfprob: [Errno 28] No space left on device\n")
