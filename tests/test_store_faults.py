"""A store has all of a change or none of it, whatever happens to its writer."""

import os
import shutil
import signal
import sys
import time
from contextlib import suppress

import pytest
from capped import Capped, called, command, linux_only, rdfprob
from deep_inputs import chain
from helpers import EX, PREFIXES, write
from pyoxigraph import Store

from rdfprob import Error, InputError, Reasoner
from rdfprob.cli.main import main
from rdfprob.storage.folders import discard, open_folder

pytestmark = linux_only

GRAPH = ("--graph", EX + "g")
UPDATES = {
    "update": """DELETE { GRAPH :g { ?r prob:probability ?p } }
        INSERT { GRAPH :g { ?r prob:probability 0.125 ; :was ?p ; :by :x, :y, :z } }
        WHERE { GRAPH :g { ?r prob:probability ?p } }""",
    "graphs": "CREATE GRAPH :empty; COPY :g TO :h; DROP GRAPH :g",
}
CHANGES = ["first load", "load", "replace", *UPDATES]


def facts(name, count=500):
    return chain(f":{name}{{i}} :p :{name}{{j}} {{{{| prob:probability 0.5 |}}}} .", count)


def change(kind, files, store):
    if kind not in UPDATES:
        flags = (*GRAPH, "--replace") if kind == "replace" else ()
        return command("load", files / "new.ttl", "--store", store, *flags)
    try:
        with Reasoner(store) as reasoner:
            reasoner.update(PREFIXES + UPDATES[kind])
    except Error as error:
        print(f"rdfprob: {error}", file=sys.stderr)
        return error.exit_status
    return 0


def fatal_change(*args):
    """The process dies in the write that would take a file past its cap."""
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    return change(*args)


def contents(store):
    return frozenset(map(str, (*store, *store.named_graphs())))


class Trial:
    def __init__(self, kind, files):
        self.kind, self._files, self._count = kind, files, 0
        self._before = contents(Store(self.fresh())) if kind != "first load" else frozenset()
        store = self.fresh()
        assert called(change, *self.on(store)).status == 0
        self._after = contents(Store(store))

    def fresh(self):
        self._count += 1
        store = self._files / f"{self.kind} {self._count}"
        return store if self.kind == "first load" else shutil.copytree(self._files / "base", store)

    def on(self, store):
        return self.kind, self._files, store

    def state(self, store):
        """What a reader and the next writer find. They agree, and the change can be made again."""
        names = {self._before: "none", self._after: "all"}
        try:
            seen = names.get(contents(open_folder(store, read_only=True)), "a part")
        except InputError as error:
            assert self.kind == "first load"
            assert "creation did not finish" in str(error) or "not the folder" in str(error)
            seen = "none"
        with Reasoner(store) as reasoner:
            assert names.get(contents(reasoner.store)) == seen
        return seen

    def can_be_redone(self, store):
        return called(change, *self.on(store)).status == 0 and self.state(store) == "all"


@pytest.fixture(scope="module", params=CHANGES)
def trial(request, tmp_path_factory):
    files = tmp_path_factory.mktemp("stores")
    write(files / "new.ttl", facts("new"))
    old = write(files / "old.ttl", facts("old"))
    assert rdfprob("load", old, "--store", files / "base", *GRAPH).status == 0
    return Trial(request.param, files)


# The first ends the opening of the store. The second lies within the log of each change.
CAPS = [50_000, 300_000]


@pytest.mark.slow
@pytest.mark.parametrize("size", CAPS)
def test_killed_in_the_middle_of_a_write(trial, size):
    store = trial.fresh()
    assert called(fatal_change, *trial.on(store), file_bytes=size).status == -signal.SIGXFSZ
    assert trial.state(store) == "none"
    assert trial.can_be_redone(store)


@pytest.mark.slow
@pytest.mark.parametrize("size", CAPS)
def test_a_full_disk(trial, size):
    store = trial.fresh()
    status, _, message = called(change, *trial.on(store), file_bytes=size)
    assert status == 2
    assert message.startswith("rdfprob: the store") and "File too large" in message
    assert store.exists() == ((trial.kind, size) != ("first load", CAPS[1]))
    assert trial.state(store) == "none"
    assert trial.can_be_redone(store)


def logged(store):
    with suppress(OSError):
        return sum(file.stat().st_size for file in store.glob("*.log"))
    return 0


def end_when(happened, child, how=signal.SIGKILL):
    while child.process.is_alive():
        if happened():
            os.kill(child.process.pid, how)
            break
        time.sleep(0.0002)
    return child.outcome()


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_ended_once_the_log_grows(trial, how):
    store = trial.fresh()
    with Capped(change, *trial.on(store)) as child:
        end_when(lambda: logged(store) > 100_000, child, how)
    assert trial.state(store) in ("all", "none")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["LOG", "LOCK", "MANIFEST*", "CURRENT", "OPTIONS*", "*.sst"])
def test_killed_while_a_store_is_made(name, tmp_path):
    write(tmp_path / "new.ttl", facts("new", 3))
    trial = Trial("first load", tmp_path)
    store = trial.fresh()
    with Capped(change, *trial.on(store)) as child:
        end_when(lambda: any(store.glob(name)), child)
    assert trial.state(store) in ("all", "none")
    assert trial.can_be_redone(store)


@pytest.mark.slow
def test_a_second_writer_in_another_process(tmp_path):
    data, store = write(tmp_path / "a.ttl", facts("a", 1)), tmp_path / "store"
    with Reasoner(store) as first:
        first.load(data)
        assert called(discard, store).status == 0
        status, _, message = rdfprob("load", data, "--store", store)
        assert (status, "open for writing elsewhere" in message) == (2, True)
        found = rdfprob("query", "--store", store, "--goal", ":p(:a0, :a1)", "--format", "csv")
        assert found == (0, "lower,upper,status\n0.5,0.5,exact\n", "")
    assert rdfprob("load", data, "--store", store).status == 0


def test_a_second_writer_in_the_same_process(tmp_path):
    with Reasoner(tmp_path), pytest.raises(InputError, match="open for writing elsewhere"):
        Reasoner(tmp_path)
    Reasoner(tmp_path).close()


def test_a_store_can_be_opened_again_after_an_error(tmp_path):
    bad = write(tmp_path / "bad.ttl", ":a :p :b {| prob:probability 2 |} .")
    with suppress(InputError), Reasoner(tmp_path / "store") as reasoner:
        reasoner.load(bad)
    with Reasoner(tmp_path / "store") as reasoner:
        assert len(reasoner.store) == 0


def test_a_failed_first_load_leaves_nothing_behind(tmp_path):
    bad = write(tmp_path / "a.ttl", ":a :p :b {| prob:probability 2 |} .")
    words = ["load", str(bad), "--store", str(tmp_path / "store")]
    assert main(words) == 2
    assert list(tmp_path.iterdir()) == [bad]
    write(bad, facts("a", 1))
    assert main(words) == 0
    assert Reasoner(tmp_path / "store").bounds(":a0 :p :a1").lower == 0.5
