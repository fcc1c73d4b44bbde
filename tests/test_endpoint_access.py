"""Who may use an endpoint, and the application inside another one."""

import asyncio
import base64
import json
import os
import socket
import subprocess
import sys
import urllib.request
from contextlib import closing

import psutil
import pyoxigraph as ox
import pytest
import rdflib
from helpers import EX, loaded
from serving import ROOT, Client, form, is_gone, served, until
from starlette.applications import Starlette
from starlette.routing import Mount

import rdfprob
from rdfprob.cli.main import main
from rdfprob.server import listening

APP, OTHER = "https://app.example", "https://other.example"
HERE, ELSEWHERE = "127.0.0.1", "192.0.2.1"
# An update that passes is refused next, for its method. So these tests need no worker.
PASSED = 400


def call(app, path="/sparql", method="GET", headers=None, peers=(HERE, HERE), **parameters):
    """A request without a socket, on an event loop of its own. It gives status, headers, body."""
    headers = {"host": "localhost:8000", **(headers or {})}
    if method == "POST":
        headers["content-type"] = "application/x-www-form-urlencoded"
    scope = {
        "type": "http",
        "method": method,
        "path": path,
        "scheme": "http",
        "client": (peers[0], 50000),
        "server": (peers[1], 8000),
        "query_string": form(parameters).encode(),
        "headers": [(name.encode(), value.encode()) for name, value in headers.items()],
    }
    inbox, sent = [{"type": "http.request"}], []

    async def receive():
        return inbox.pop() if inbox else await asyncio.Future()

    async def send(message):
        sent.append(message)

    asyncio.run(app(scope, receive, send))
    found = {name.decode(): value.decode() for name, value in sent[0]["headers"]}
    return sent[0]["status"], found, b"".join(x.get("body", b"") for x in sent)


def status(settings, **request):
    return call(rdfprob.endpoint(rdfprob.Reasoner(), **settings), **request)[0]


@pytest.mark.parametrize(
    ("host", "allow_host", "expected"),
    [
        *(
            (x, (), 200)
            for x in ("localhost", "LOCALHOST:1", "127.0.0.1:80", "[::1]:80", ELSEWHERE)
        ),
        *(
            (x, (), 403)
            for x in ("other.example", "localhost.other.example", "", "[", "a@localhost")
        ),
        ("127.0.0.1.other.example", (), 403),
        ("localhost/x", (), 403),
        ("kb.example:443", "KB.example", 200),
        ("other.example", ["kb.example"], 403),
        ("other.example", "*", 200),
    ],
)
def test_host(host, allow_host, expected):
    assert status({"allow_host": allow_host}, headers={"host": host}) == expected


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ({"origin": "http://localhost:8000"}, 200),
        ({"origin": "https://proxy.example", "sec-fetch-site": "same-origin"}, 200),
        ({"sec-fetch-site": "none"}, 200),
        ({"origin": APP, "sec-fetch-site": "cross-site"}, 200),
        ({"origin": OTHER}, 403),
        ({"origin": APP + ".other.example"}, 403),
        ({"origin": "http://localhost:8001"}, 403),
        ({"origin": "https://localhost:8000", "sec-fetch-site": "cross-site"}, 403),
        ({"origin": "null"}, 403),
        ({"sec-fetch-site": "same-site"}, 403),
        ({"sec-fetch-site": "cross-site", "sec-fetch-dest": "document"}, 403),
    ],
)
def test_origin(headers, expected):
    assert status({"cors": APP}, headers=headers) == expected


def test_another_site_may_link_to_the_page_but_not_frame_it():
    for place, expected in ("document", 200), ("iframe", 403):
        headers = {"sec-fetch-site": "cross-site", "sec-fetch-dest": place}
        assert status({}, path="/", headers=headers) == expected


def test_cors_only_when_asked():
    preflight = {"origin": APP, "access-control-request-method": "POST"}
    closed, opened = (rdfprob.endpoint(rdfprob.Reasoner(), cors=x) for x in ((), [APP + "/"]))
    for method in "GET", "OPTIONS":
        code, headers, _ = call(closed, method=method, headers=preflight)
        assert (code, headers.get("access-control-allow-origin")) == (403, None)
        code, headers, _ = call(opened, method=method, headers=preflight)
        assert (code, headers["access-control-allow-origin"]) == (200, APP)
    _, headers, _ = call(opened, headers={"origin": APP}, timeout="soon")
    assert headers["access-control-expose-headers"] == "Rdfprob-Warnings"


@pytest.mark.parametrize(
    ("settings", "request_", "expected"),
    [
        ({}, {}, PASSED),
        ({"allow_update": False}, {}, 403),
        ({}, {"peers": ("::ffff:127.0.0.1", "::1")}, PASSED),
        ({}, {"peers": (ELSEWHERE, HERE)}, 403),
        ({}, {"peers": (HERE, ELSEWHERE)}, 403),
        ({}, {"headers": {"x-forwarded-for": ELSEWHERE}}, 403),
        ({"allow_host": "*"}, {"headers": {"host": "other.example"}}, 403),
        ({}, {"headers": {"origin": OTHER}}, 403),
        ({"cors": "*"}, {"headers": {"origin": OTHER}}, 403),
        ({"cors": APP}, {"headers": {"origin": APP}}, PASSED),
        ({"token": "t"}, {}, 401),
    ],
)
def test_who_may_update(settings, request_, expected):
    assert status({"allow_update": True, **settings}, update="CLEAR ALL", **request_) == expected


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("bearer s3cret", PASSED),
        ("Basic " + base64.b64encode(b"anyone:s3cret").decode(), PASSED),
        *((x, 401) for x in ("Bearer s3cre", "Bearer", "Bearer é", "Basic s3cret", "s3cret")),
    ],
)
def test_tokens(header, expected):
    settings, headers = {"allow_update": True, "token": "s3cret"}, {"authorization": header}
    assert status(settings, headers=headers, peers=[ELSEWHERE] * 2, update="CLEAR ALL") == expected


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--host 0.0.0.0 --allow-update", "need a token"),
        ("--cors app.example", "an origin like"),
        ("--allow-host a.example:80", "without a scheme or a port"),
        ("--workers 0", "workers is a whole number"),
        ("--request-timeout nan", "above 0"),
        ("--port 70000", "--port"),
        ("--token-file {0}/empty", "a token is one word"),
        ("--port 0 --store {0}/misspelt", "not the folder of a store"),
        ("--port 0 {0}/empty --store {0}/kb --allow-update", "rdfprob load"),
    ],
)
def test_bad_flags(capsys, monkeypatch, tmp_path, flags, words):
    monkeypatch.delenv("RDFPROB_TOKEN", raising=False)
    monkeypatch.setattr(listening, "bind", lambda *_: socket.create_server((HERE, 0)))
    (tmp_path / "empty").touch()
    assert main(["serve", *flags.format(tmp_path).split()]) == 2
    assert words in capsys.readouterr().err
    assert os.listdir(tmp_path) == ["empty"]


def test_a_token_alone_allows_no_update_and_guards_no_query():
    with pytest.warns(rdfprob.RdfprobWarning, match="queries need none"):
        assert status({"token": "t"}, headers={"authorization": "Bearer t"}, update="") == 403


@pytest.mark.parametrize(
    "settings", [{"token": 1}, {"cors": None}, {"allow_host": [1]}, {"allow_update": "no"}]
)
def test_bad_keywords(settings):
    with pytest.raises(rdfprob.InputError, match=next(iter(settings))):
        rdfprob.endpoint(rdfprob.Reasoner(), **settings)


def test_a_port_in_use(capsys):
    with socket.create_server((HERE, 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["serve", "--port", str(port)]) == 2
    assert f"port {port} of {HERE} is in use; choose another" in capsys.readouterr().err


@pytest.mark.slow
def test_the_command_without_its_extra():
    program = """import sys
sys.modules.update(dict.fromkeys(["mimeparse", "psutil", "starlette", "uvicorn"]))
from rdfprob.cli.main import run
sys.exit(run())"""
    command = [sys.executable, "-c", program, "serve", "--port", "0"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert result.returncode != 0
    assert result.stderr.endswith("pip install '.[server]'\n")
    assert "Traceback" not in result.stderr


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setattr("rdfprob.server.factory.find_spec", lambda name: None)
    with pytest.raises(rdfprob.UnsupportedError, match=r"\.\[server\]"):
        rdfprob.endpoint(rdfprob.Reasoner())


@pytest.mark.slow
def test_the_token_of_the_command(tmp_path):
    (tmp_path / "token").write_text("from-file\n")
    for flags, token in ((), "from-env"), (("--token-file", tmp_path / "token"), "from-file"):
        with served("--allow-update", "--workers", 1, *flags, RDFPROB_TOKEN="from-env") as server:
            assert server.post(update="CLEAR ALL").status == 401
            headers = {"Authorization": f"Bearer {token}"}
            assert server.post(update="CLEAR ALL", headers=headers).status == 204
            assert server.get(query="ASK {}").status == 200
            handler = urllib.request.HTTPBasicAuthHandler()
            handler.add_password("rdfprob", server.url, "anyone", token)
            opener = urllib.request.build_opener(handler, urllib.request.ProxyHandler({}))
            with opener.open(server.endpoint, b"update=CLEAR+ALL") as answer:
                assert answer.status == 204


def test_a_program_is_asked_for_a_password_and_a_browser_is_not():
    app = rdfprob.endpoint(rdfprob.Reasoner(), allow_update=True, token="secret", cors=["*"])

    def challenge(method, **headers):
        code, found, _ = call(app, method=method, headers=headers, update="CLEAR ALL")
        assert code == 401
        return found["www-authenticate"]

    assert challenge("POST") == 'Basic realm="rdfprob", Bearer realm="rdfprob"'
    assert challenge("POST", origin=APP) == challenge("GET") == 'Bearer realm="rdfprob"'


def lower(app, path="/sparql"):
    code, _, body = call(app, path, query=f"SELECT (prob:lower(<{EX}a>, <{EX}b>, 1) AS ?p) {{}}")
    assert code == 200, body
    return float(json.loads(body)["results"]["bindings"][0]["p"]["value"])


def test_mounted_beside_its_reasoner():
    reasoner, others = loaded(":a :b 1 {| prob:probability 0.5 |} ."), psutil.Process().children()
    with closing(rdfprob.endpoint(reasoner, allow_update=True, workers=1)) as endpoint:
        app = Starlette(routes=[Mount("/kb", endpoint)])
        assert lower(app, "/kb/sparql") == 0.5
        assert b"<http://localhost:8000/kb/sparql>" in call(app, "/kb/sparql")[2]
        another = "INSERT DATA { :a :b 1 {| prob:probability 0.5 |} }"
        assert call(app, "/kb/sparql", "POST", update=another)[0] == 204
        assert reasoner.bounds(":a :b 1").lower == 0.75
        reasoner.update(another)
        assert lower(app, "/kb/sparql") == 0.875
    until(lambda: set(psutil.Process().children()) <= set(others))
    assert call(app, "/kb/sparql", query="ASK {}")[0] == 503


MOUNTING = """import socket, sys, uvicorn, rdfprob
from starlette.applications import Starlette
from starlette.responses import PlainTextResponse
from starlette.routing import Mount, Route
reasoner = rdfprob.Reasoner()
reasoner.load("examples/quickstart/data.ttl")
own = Route("/own", lambda request: PlainTextResponse("mine"))
app = Starlette(routes=[own, Mount("/kb", rdfprob.endpoint(reasoner, workers=1))])
listener = socket.create_server(("127.0.0.1", 0))
print(f"the page is at http://127.0.0.1:{listener.getsockname()[1]}/kb/ ", file=sys.stderr)
uvicorn.Server(uvicorn.Config(app, access_log=False)).run([listener])
"""


@pytest.mark.slow
def test_mounted_in_a_running_application():
    with served(program=("-c", MOUNTING)) as server:
        assert server.get(query="SELECT (prob:lower(:blog, :uses, :logger) AS ?p) {}").rows == [0.5]
        assert server.get(query="ASK {}", headers={"Origin": OTHER}).status == 403
        assert server.get("").headers.get_content_type() == "text/html"
        assert Client(server.url.removesuffix("kb/")).get("own").body == b"mine"
        (worker,) = psutil.Process(server.process.pid).children()
    until(lambda: is_gone(worker), 20)


@pytest.mark.slow
def test_an_update_that_the_store_does_not_take_is_seen_nowhere(monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    reasoner = loaded(":a :b 1 {| prob:probability 0.5 |} .")
    with closing(rdfprob.endpoint(reasoner, allow_update=True, workers=1)) as app:
        monkeypatch.setattr("rdfprob.storage.hosts.write", full)
        code, _, body = call(app, method="POST", update="CLEAR ALL")
        assert (code, b"No space left" in body) == (500, True)
        assert lower(app) == reasoner.bounds(":a :b 1").lower == 0.5


@pytest.mark.slow
def test_over_an_rdflib_graph():
    graph = rdflib.Graph()
    graph.bind("ex", EX)
    with closing(rdfprob.endpoint(rdfprob.Reasoner(graph), allow_update=True, workers=1)) as app:
        update = "INSERT DATA { ex:a ex:b 1 {| prob:probability 0.5 |} }"
        assert call(app, method="POST", update=update)[0] == 204
        assert lower(app) == 0.5
        update = "DELETE WHERE { ?r a rdf:Statement ; ?p ?o }"
        assert call(app, method="POST", update=update)[0] == 204
        assert (lower(app), len(graph)) == (1, 1)


@pytest.mark.slow
def test_an_rdflib_graph_takes_and_refuses_the_updates_that_its_reasoner_does():
    graph = rdflib.Graph()
    graph.bind("ex", EX)
    with closing(rdfprob.endpoint(rdfprob.Reasoner(graph), allow_update=True, workers=1)) as app:

        def updated(text):
            return call(app, method="POST", update=text)[0]

        assert updated("INSERT DATA { ex:a ex:c 1 ~ ex:r {| prob:probability 0.5 |} }") == 204
        assert (
            updated('INSERT DATA { [] a prob:Rule ; prob:text "ex:b(X, Y) :- ex:c(X, Y)." }') == 204
        )
        before = set(graph)
        # As an rdf:Statement, the node would have two subjects.
        assert updated("INSERT DATA { ex:r rdf:reifies <<( ex:x ex:y ex:z )>> }") == 400
        assert updated("CREATE GRAPH ex:g") == 400
        assert updated("INSERT DATA { GRAPH ex:g { ex:a ex:b 1 } }") == 400
        assert set(graph) == before
        assert lower(app) == rdfprob.Reasoner(graph).bounds("ex:a ex:b 1").lower == 0.5


@pytest.mark.slow
def test_the_union_of_an_rdflib_dataset_has_each_triple_once():
    dataset, ex = rdflib.Dataset(default_union=True), rdflib.Namespace(EX)
    for name in ex.g1, ex.g2:
        dataset.graph(name).add((ex.a, ex.b, ex.c))
    with closing(rdfprob.endpoint(rdfprob.Reasoner(dataset), workers=1)) as app:
        found = json.loads(call(app, query="SELECT * { ?s ?p ?o }")[2])
    assert len(found["results"]["bindings"]) == 1


@pytest.mark.slow
def test_over_a_read_only_store_with_changes_still_in_its_log(tmp_path):
    with rdfprob.Reasoner(tmp_path / "kb") as writer:
        writer.update(f"INSERT DATA {{ <{EX}a> <{EX}b> 1 {{| prob:probability 0.5 |}} }}")
    reasoner = rdfprob.Reasoner(ox.Store.read_only(str(tmp_path / "kb")))
    with closing(rdfprob.endpoint(reasoner, workers=1)) as app:
        assert lower(app) == 0.5
