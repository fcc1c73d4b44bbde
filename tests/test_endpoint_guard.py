"""SERVICE and LOAD are refused however they are spelt, and nothing else is taken for them."""

import os
import random
import select
import socket

import pyoxigraph as ox
import pytest
from serving import served

from rdfprob import Error, InputError
from rdfprob.model.options import Options
from rdfprob.server.replica import Replica
from rdfprob.sparql.remote import RemoteError, refusing_remote
from rdfprob.storage.hosts import Host

# Oxigraph fails on this before it opens a connection, which shows that it has read the keyword.
NOWHERE = "urn:nowhere:"
QUERIES = [
    "SELECT * { SERVICE <@> { ?s ?p ?o } }",
    "SELECT*{sErViCe:x{}}",
    "ASK{SERVICEservice:x{}}",
    "ASK{service:x{}}",
    "ASK{SERVICE#c\r<@>#c\n{}}",
    "ASK{OPTIONAL{?s ?p 1}SERVICE<@>{}}",
    "ASK{{}UNION{?s ?p 1SERVICE<@>{}}UNION{}{SERVICE<@>{}}}",
    "ASK{SERVICE<@>{}?s ?p trueSERVICE:x{}}",
    "ASK{BIND(1 AS?a)BIND(9AS?b)FILTER(?a<2)SERVICE:x{}FILTER(?b>2)}",
    "ASK{BIND(1 AS?a)FILTER(?a<'>')SERVICE<@>{}#'\n}",
    "ASK{BIND(1 AS?a)FILTER(?a<2||?a>'''\n''')SERVICE<@>{}}",
    "ASK{BIND(1 AS?a)FILTER(?a<?a#>'''\n||true)SERVICE<@>{}#'''\n}",
    "ASK{BIND(:a\\#b AS?a)SERVICE<@>{}}",
    "SELECT(EXISTS{SERVICE<@>{}}AS?x){}",
    "SELECT*{VALUES?g{<@>}LATERAL{SERVICE?g{}}}",
    "CONSTRUCT{}{SERVICESILENT<@>{}}",
]
UPDATES = [
    "LOAD <@>",
    "load:x",
    "LOADSILENT<@>INTOGRAPH:g",
    "INSERT DATA{:a :b 'load'};lOaD#\nload:x",
    "INSERT{:a :b :c}WHERE{SERVICE<@>{}}",
    "CLEAR ALL;DELETE{:a :b :c}WHERE{service:x{}}",
]
HARMLESS = [
    "SELECT ?service { ?service service:load load:SERVICE, $LOAD, _:service, :a.service }",
    "ASK { ?s <urn:SERVICE> 'SERVICE <x:y> {}', '''\nLOAD <x:y>''', 'a'@service } # SERVICE :x {}",
    "ASK { service:x ?p '\\u0053ERVICE', <service:x> }",
    "PREFIX Service: <urn:a> PREFIX qjjjjjj: <urn:b> ASK { Service:a qjjjjjj:b download:c }",
    "SELECT (prob:any(?service) AS ?load) {} GROUP BY ?x LIMIT 0",
]


def declared(text, address):
    labels = "", "service", "load", "download"
    head = " ".join(f"PREFIX {label}: <{address}>" for label in labels)
    return f"{head}\n{text.replace('<@>', f'<{address}>')}"


@pytest.fixture
def address():
    """That of a listener, to which nothing may connect."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/"
        assert select.select([listener], [], [], 0)[0] == []


@pytest.fixture
def replica():
    with refusing_remote():
        yield Replica(ox.Store(), Options(), {}, Host(None))


@pytest.mark.parametrize("text", QUERIES)
def test_queries(replica, address, text):
    for ask in replica.query, replica.answers:
        with pytest.raises(RemoteError, match="SERVICE is not allowed"):
            ask(declared(text, address))


@pytest.mark.parametrize("text", UPDATES)
def test_updates(replica, address, text):
    with pytest.raises(RemoteError):
        replica.update(declared(text, address))
    assert len(replica.store) == 0


@pytest.mark.parametrize("text", HARMLESS)
def test_the_words_are_harmless_elsewhere(replica, address, text):
    assert not replica.query(declared(text, address))


def test_data_may_hold_the_words(replica, address):
    replica.update(declared("INSERT DATA { load:x service:y 'LOAD <x:y>' }", address))
    assert [x.object.value for x in replica.store] == ["LOAD <x:y>"]


def test_a_prefix_cannot_pose_as_the_stand_in(replica, address):
    text = "PREFIX trueqjjjjjj: <urn:a> ASK { {} UNION { ?s ?p trueservice:x {} } }"
    with pytest.raises(RemoteError):
        replica.query(f"PREFIX : <{address}> {text}")


def test_an_escape_spells_no_keyword(replica, address):
    with pytest.raises(InputError, match="line 2"):
        replica.query(declared("ASK { \\u0053ERVICE <@> {} }", address))


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (
            "ASK { ?service ?p 'service' .\n  SERVICE <urn:service> {} }",
            "line 2, column 3: SERVICE",
        ),
        ("ASK { ?service no:p ?o }", "line 1, column 16: the prefix no:"),
        ("ASK { ?service ?p ?o", "line 1, column 5: this { is not closed"),
    ],
)
def test_places(replica, text, place):
    with pytest.raises(Error, match=place):
        replica.query(text)


def _generated(chance):
    """Pieces of a pattern, glued without regard to where one token ends."""
    word = "".join(chance.choice([x, x.upper()]) for x in "service")
    before = ["", "{}", "?s ?p 1", "?s ?p 1.", "?s ?p true", "?s ?p :o", "?s ?p 'a'@en", "?s ?p ?o"]
    before += [
        "?s ?p ?o;",
        "FILTER(1<2)",
        "FILTER(?a<?b#>\n)",
        "#",
        "?s ?p '''",
        "?s ?p _:b.",
        "?s",
    ]
    target = ["<@>", ":x", "service:x", "SILENT<@>", "?g", "load:"]
    after = ["{}", "{}", "{}", "{}'''", "{}\n", " ?p ?o", "", "{}FILTER(2>1)"]
    pieces = chance.choice(before), word, chance.choice(target), chance.choice(after)
    return "ASK{" + "".join(x + chance.choice(["", "", " ", "\t", "#'\r"]) for x in pieces) + "}"


def _as_oxigraph_reads(text):
    try:
        ox.Store().query(declared(text, NOWHERE))
    except SyntaxError:
        return "malformed"
    except (OSError, RuntimeError):
        return "calls"
    return "runs"


def test_agreement_with_oxigraph(replica, address):
    chance, seen = random.Random(os.environ.get("RDFPROB_SEED", 0)), set()
    for _ in range(300 * int(os.environ.get("RDFPROB_EXAMPLES", 1))):
        text = _generated(chance)
        reading = _as_oxigraph_reads(text)
        try:
            replica.query(declared(text, address))
            verdict = "passed"
        except Error as error:
            verdict = "refused" if isinstance(error, RemoteError) else "malformed"
        seen.add((reading, verdict))
        # A clause that is SILENT, or that no row reaches, runs without a failure.
        has_block = reading == "runs" and "{}" in text[5:].replace("{}'''", "")
        allowed = {
            "calls": {"refused"},
            "malformed": {"malformed", "refused"},
            "runs": {"passed", "refused"} if has_block else {"passed"},
        }
        assert verdict in allowed[reading], text
    assert {("calls", "refused"), ("runs", "passed"), ("malformed", "malformed")} <= seen


@pytest.mark.slow
def test_on_every_route(address):
    with served("--allow-update") as server:
        for text in (declared(x, address) for x in QUERIES):
            for more in {}, {"bounds": "true"}, {"default_graph_uri": "urn:g"}:
                assert server.post(query=text, **more).status == 403
            assert server.post("explain", triple=text).status == 400
            server.send("POST", "page/plan", text)
        for text in (declared(x, address) for x in UPDATES):
            for more in {}, {"using_graph_uri": "urn:g"}:
                assert server.post(update=text, **more).status == 403
        imports = f"INSERT DATA {{ <urn:o> a owl:Ontology ; owl:imports <{address}> }}"
        assert server.post(update=imports).status == 204
        query = f"SELECT (prob:lower(<urn:o>, rdf:type, <{address}>) AS ?p) FROM <{address}> {{}}"
        assert server.post(query=query).rows == [0]
