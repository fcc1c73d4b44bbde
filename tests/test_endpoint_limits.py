"""Runaway requests, crashes and signals. Each test has a server of its own."""

import random
import select
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import psutil
import pytest
from helpers import PREFIXES, loaded, rows, write
from serving import FORM, finish, form, is_gone, served, until

from rdfprob import InputError, Reasoner

pytestmark = pytest.mark.slow

DATA = "".join(f":s{i} :p {i} . " for i in range(200)) + ":a :b :c {| prob:probability 0.5 |} ."
PRODUCT = "?a :p ?b . ?c :p ?d . ?e :p ?f . ?g :p ?h . ?i :p ?j"
RUNAWAY = f"SELECT (COUNT(*) AS ?n) {{ {PRODUCT} }}"
EASY = "SELECT (prob:lower(:a, :b, :c) AS ?p) {}"


@pytest.fixture
def data(tmp_path):
    return write(tmp_path / "data.ttl", DATA)


@pytest.fixture
def store(tmp_path):
    loaded(DATA, tmp_path / "store").close()
    return tmp_path / "store"


def started(server, **parameters):
    """A request that a worker has taken up."""
    until(lambda: server.health()["workers"])
    running = server.health()["running"]
    connection = server.begin("POST", "sparql", form(parameters), FORM)
    until(lambda: server.health()["running"] > running)
    return connection


def workers(server):
    return psutil.Process(server.process.pid).children()


def test_a_cross_product_is_stopped_while_others_are_served(data):
    with served(data) as server:
        until(lambda: server.health()["workers"] == 2)
        runaway = started(server, query=RUNAWAY, timeout=4)
        assert server.get(query=EASY).rows == [0.5]
        assert server.health()["running"] == 1
        answer = finish(runaway)
        assert (answer.status, b"4 s" in answer.body) == (504, True)
        until(lambda: server.health()["workers"] == len(workers(server)) == 2)
        assert [x.rows for x in server.at_once(4, query=EASY)] == [[0.5]] * 4


def test_a_client_cannot_raise_the_time_limit(data):
    with served(data, "--request-timeout", 1, "--workers", 1) as server:
        assert b"--request-timeout" in server.get(query=RUNAWAY, timeout=1000).body
        with socket.create_connection(("127.0.0.1", urlsplit(server.url).port), 60) as slow:
            slow.sendall(
                b"POST /page/plan HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n"
            )
            assert slow.recv(12) == b"HTTP/1.1 408"


def test_bodies_that_are_still_arriving_share_a_limit(data):
    with served(data, "--workers", 1, "--max-waiting", 0, "--max-body", 0.01) as server:
        headers = FORM | {"Content-Length": "10000"}
        both = [server.begin("POST", "sparql", b"+" * 9000, headers) for _ in range(2)]
        (answered,), _, _ = select.select([x.sock for x in both], [], [], 60)
        refused, other = both if answered is both[0].sock else both[::-1]
        assert finish(refused).status == 503
        other.close()
        until(lambda: server.post(query=EASY + " " * 9000).status == 200)


def test_memory(data):
    with served(data, "--worker-memory", 200, "--workers", 1) as server:
        answer = server.get(query=f"SELECT * {{ {PRODUCT} }} ORDER BY ?j")
        assert (answer.status, b"--worker-memory" in answer.body) == (504, True)
        assert server.get(query=EASY).rows == [0.5]


def test_workers_that_cannot_start_say_why(data):
    with served(data, "--worker-memory", 1) as server:
        assert server.get("health").status == 503
        answer = server.get(query=EASY)
        assert (answer.status, b"--worker-memory" in answer.body) == (503, True)


def test_the_queue_has_an_end_and_a_client_that_leaves_frees_its_worker(data):
    with served(data, "--workers", 1, "--max-waiting", 1, "--request-timeout", 1e30) as server:
        runaway = started(server, query=RUNAWAY)
        assert server.get(query=EASY, timeout=0.2).body == b"no worker was free in 0.2 s\n"
        waiting = server.begin("POST", "sparql", form({"query": EASY}), FORM)
        until(lambda: server.health()["waiting"])
        refused = server.get(query=EASY)
        assert (refused.status, refused.headers["Retry-After"]) == (503, "1")
        runaway.close()
        assert finish(waiting).rows == [0.5]


def test_a_short_timeout_gives_outer_bounds_and_spoils_no_later_answer(tmp_path):
    side, chance = range(45), random.Random(0)
    edges = (f":x{i} :e :y{j}" for i in side for j in side if chance.random() < 0.4)
    facts = [*edges, *(f":x{i} a :X" for i in side), *(f":y{i} a :Y" for i in side)]
    rule = '[] prob:text ":Hit(:g) :- :X(A), :e(A, B), :Y(B)." .'
    text = rule + "".join(f"{x} {{| prob:probability 0.1 |}} ." for x in facts)
    with served(write(tmp_path / "hard.ttl", text), "--workers", 1) as server:
        query = "SELECT (prob:status(:g, rdf:type, :Hit) AS ?s) {}"
        for seconds in 8, 9:
            start = time.monotonic()
            answer = server.get(query=query, timeout=seconds)
            assert answer.rows == ["outer"] and "outer bounds" in answer.warnings[0]
            assert time.monotonic() - start > 1  # it has searched again


def test_a_runaway_update_changes_nothing_and_holds_no_reader_up(store):
    with served("--store", store, "--allow-update") as server:
        until(lambda: server.health()["workers"] == 2)
        update = f"INSERT {{ :n :is ?n }} WHERE {{ {RUNAWAY} }}; CLEAR ALL"
        runaway = started(server, update=update, timeout=3)
        second = server.begin("POST", "sparql", form({"update": "INSERT DATA { :n :is 1 }"}), FORM)
        assert server.get(query=EASY).rows == [0.5]
        assert (finish(runaway).status, finish(second).status) == (504, 204)
        assert [x.rows for x in server.at_once(4, query="SELECT * { :n :is ?n }")] == [[1]] * 4


def test_a_worker_that_crashes_is_replaced_with_the_latest_data(data):
    with served(data, "--allow-update", "--workers", 1) as server:
        server.post(update="INSERT DATA { _:x :q _:x }; CREATE GRAPH :empty")
        blank = server.get(query="SELECT ?x { ?x :q ?x }").rows
        runaway = started(server, query=RUNAWAY)
        time.sleep(0.3)
        workers(server)[0].kill()
        assert finish(runaway).status == 500
        assert server.get(query="SELECT ?x { ?x :q ?x }").rows == blank
        assert server.get(query="SELECT ?g { GRAPH ?g {} }").rows == ["empty"]


@pytest.mark.parametrize("on_disk", [False, True])
def test_a_query_sees_one_state_while_workers_die(data, store, on_disk):
    move = """
    DELETE { :one :has ?a } INSERT { :one :has ?b } WHERE { :one :has ?a BIND(?a-1 AS ?b) };
    DELETE { :two :has ?a } INSERT { :two :has ?b } WHERE { :two :has ?a BIND(?a+1 AS ?b) }"""
    total, moved = "SELECT (SUM(?n) AS ?sum) { ?x :has ?n }", "SELECT ?n { :two :has ?n }"
    source = ("--store", store) if on_disk else (data,)
    with served(*source, "--allow-update") as server, ThreadPoolExecutor(6) as pool:
        until(lambda: server.health()["workers"] == 2)
        server.post(update="INSERT DATA { :one :has 100 . :two :has 0 }")
        victims = dict(zip((20, 50), workers(server), strict=True))

        def request(number):
            if number in victims:
                victims[number].kill()
            return server.post(query=total) if number % 2 else server.post(update=move)

        answers = list(pool.map(request, range(80)))
        done = sum(x.status == 204 for x in answers)
        assert [x.status for x in answers if x.status >= 300] in ([], [500], [500, 500])
        assert {x.rows[0] for x in answers if x.status == 200} == {100}
        assert [x.rows for x in server.at_once(4, query=moved)] == [[done]] * 4
    if on_disk:
        with Reasoner(store) as reasoner:
            assert rows(reasoner.query(PREFIXES + moved)) == [done]


def test_a_worker_that_dies_inside_an_update_leaves_none_of_it(store):
    update = f"INSERT DATA {{ :n :is 1 }}; DELETE {{ ?n ?n ?n }} WHERE {{ {RUNAWAY} }}"
    with served("--store", store, "--allow-update", "--workers", 1) as server:
        runaway = started(server, update=update)
        time.sleep(0.3)
        workers(server)[0].kill()
        assert finish(runaway).status == 500
        assert server.get(query=EASY).rows == [0.5]
    with Reasoner(store) as reasoner:
        assert not reasoner.query(PREFIXES + "ASK { :n :is ?n }")


def test_a_killed_server_keeps_its_updates_and_leaves_nothing_behind(store, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    with served("--store", store, "--allow-update", TMPDIR=str(scratch)) as server:
        until(lambda: server.health()["workers"] == 2)
        with pytest.raises(InputError, match="open for writing"):
            Reasoner(store)
        runaway, children = started(server, query=RUNAWAY), workers(server)
        assert server.post(update="INSERT DATA { :n :is 1 }").status == 204
        server.process.kill()
        until(lambda: all(map(is_gone, children)), 20)
        runaway.close()
    assert list(scratch.iterdir()) == []
    with Reasoner(store) as reasoner:
        assert reasoner.query(PREFIXES + "ASK { :n :is 1 }")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_it(store, tmp_path, number):
    (scratch := tmp_path / "scratch").mkdir()
    with served("--store", store, TMPDIR=str(scratch)) as server:
        runaway, children = started(server, query=RUNAWAY), workers(server)
        stalled = server.begin("POST", "sparql", None, FORM | {"Content-Length": "9"})
        server.process.send_signal(number)
        assert (server.process.wait(10), finish(runaway).status) == (0, 503)
        until(lambda: all(map(is_gone, children)), 10)
        stalled.close()
    assert list(scratch.iterdir()) == []
    assert len(server.log_text.splitlines()) == 1
