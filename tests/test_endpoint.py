"""The protocol, on the real server and through the clients that people use."""

import json
import shutil
import subprocess
from xml.etree import ElementTree

import pyoxigraph as ox
import pytest
import rdflib
from helpers import EX, PREFIXES, PROB, rows, write
from rdflib.compare import isomorphic
from rdflib.plugins.stores.sparqlstore import SPARQLStore, SPARQLUpdateStore
from serving import FORM, served
from SPARQLWrapper import JSON, POST, POSTDIRECTLY, TURTLE, XML, SPARQLWrapper

from rdfprob.cli.main import main
from rdfprob.server.messages import Reply
from rdfprob.server.responses import response
from rdfprob.sparql.functions import AGGREGATES, FUNCTIONS

DATA = """
:ann :knows :bob {| prob:probability 0.8 |} .
:ann :knows :cy {| prob:probability 0.5 |} .
:knows rdfs:subPropertyOf :met .
:ann :says "a \\u0001 b" .
:g1 { :a :in 1 } :g2 { :a :in 2 }
"""
LOWER = "SELECT ?x (prob:lower(:ann, :met, ?x) AS ?p) { :ann :knows ?x } ORDER BY ?x"
EXPECTED = [("bob", 0.8), ("cy", 0.5)]
GRAPH = "CONSTRUCT { :ann :likes ?x } { :ann :knows ?x }"
AS_JSON = {"Accept": "application/json"}
TSV = "text/tab-separated-values"
G1, G2 = EX + "g1", EX + "g2"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    data = write(tmp_path_factory.mktemp("endpoint") / "data.trig", DATA)
    with served(data, "--allow-update", "--max-body", 0.1, "--max-response", 0.1) as client:
        yield client
    assert "Traceback" not in client.log_text


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    """urllib, under SPARQLWrapper and rdflib, would send even loopback through a proxy."""
    for name in "no_proxy", "NO_PROXY":
        monkeypatch.setenv(name, "*")


@pytest.fixture
def changing(server):
    """The server, for a test that changes what is said with :tmp."""
    yield server
    undo = """DELETE { ?r ?p ?o } WHERE { ?r rdf:reifies <<( ?s :tmp ?x )>> ; ?p ?o };
    DELETE WHERE { ?s :tmp ?o }; DROP SILENT GRAPH :tmp"""
    assert server.post(update=undo).status == 204


def test_get_and_both_kinds_of_post(server):
    direct = {"Content-Type": "application/sparql-query; charset=UTF-8"}
    found = server.get(query=LOWER), server.post(query=LOWER)
    for answer in (*found, server.send("POST", "sparql", LOWER, direct)):
        assert (answer.rows, answer.warnings) == (EXPECTED, [])
        assert answer.headers["Content-Type"] == "application/sparql-results+json"


@pytest.mark.parametrize(
    ("accept", "media_type"),
    [
        ("*/*", "application/sparql-results+json"),
        ("application/sparql-results+xml", None),
        ("text/tab-separated-values", None),
        ("TEXT/TAB-separated-values;charset=utf-8, */*", "text/tab-separated-values"),
        ("text/csv;q=0.2, application/sparql-results+xml;q=0.9", "application/sparql-results+xml"),
        ("application/sparql-results+json;q=0, */*", "application/sparql-results+xml"),
        ('application/ld+json;profile="a,b", text/tab-separated-values;q=0.5, */*;q=0.1', TSV),
        ("text/html, image/gif, *; q=.2, */*; q=.2", "application/sparql-results+json"),
    ],
)
def test_formats_of_solutions(server, accept, media_type):
    answer, media_type = server.get(query=LOWER, headers={"Accept": accept}), media_type or accept
    assert answer.headers.get_content_type() == media_type
    form = ox.QueryResultsFormat.from_media_type(media_type)
    assert rows(ox.parse_query_results(answer.body, form)) == EXPECTED


def test_csv_and_ask(server):
    csv = server.get(query=LOWER, headers={"Accept": "text/csv"})
    assert csv.body.decode() == f"x,p\r\n{EX}bob,0.8\r\n{EX}cy,0.5\r\n"
    assert server.get(query="ASK { :ann :knows :bob }").json["boolean"] is True
    assert server.get(query="ASK { :ann :knows :ann }").json["boolean"] is False


@pytest.mark.parametrize(
    "media_type",
    [
        *("text/turtle", "application/n-triples", "application/ld+json", "application/rdf+xml"),
        *("application/trig", "application/n-quads", "text/n3"),
    ],
)
def test_formats_of_graphs(server, media_type):
    answer = server.get(query=GRAPH, headers={"Accept": media_type})
    assert answer.headers.get_content_type() == media_type
    quads = ox.parse(answer.body, ox.RdfFormat.from_media_type(media_type))
    assert {x.object.value for x in quads} == {EX + "bob", EX + "cy"}


def test_a_format_that_cannot_hold_the_result_gives_way(server):
    says, xml = "SELECT * { :ann :says ?x }", "application/sparql-results+xml"
    assert server.get(query=says, headers={"Accept": xml}).status == 406
    assert server.get(query=says, headers={"Accept": f"{xml}, */*;q=0.1"}).rows == ["a \x01 b"]
    terms = "CONSTRUCT WHERE { ?r rdf:reifies ?t }"
    assert server.get(query=terms, headers={"Accept": "application/ld+json"}).status == 406


def test_xml_keeps_a_carriage_return(server):
    query = r'SELECT ("a\r\nb\rc" AS ?x) {}'
    answer = server.get(query=query, headers={"Accept": "application/sparql-results+xml"})
    assert ElementTree.fromstring(answer.body).find(".//{*}literal").text == "a\r\nb\rc"


@pytest.mark.parametrize(
    "triples",
    [
        r':a :p "a\r\nb\rc"',
        ':a a :123 ; :p "\\n\\t</oxprefix:>" . :b a :4, :5 . :c a :C . [] a <urn:x:a&1>',
        "_:1 :p _:_1 . _:_1 :p _:a",
    ],
)
def test_another_parser_reads_the_rdf_xml(server, triples):
    nodes = 'BIND(BNODE("1") AS ?1) BIND(BNODE("_1") AS ?_1) BIND(BNODE("a") AS ?a)'
    query = f"CONSTRUCT {{ {triples.replace('_:', '?')} }} {{ {nodes} }}"
    answer = server.get(query=query, headers={"Accept": "application/rdf+xml"})
    expected = rdflib.Graph().parse(data=f"@prefix : <{EX}> . {triples} .", format="turtle")
    assert isomorphic(rdflib.Graph().parse(data=answer.body, format="xml"), expected)


@pytest.mark.parametrize(
    ("triples", "media_type"),
    [
        (":a :123 :b", "application/rdf+xml"),
        (':a a :1 ; :2 "x"', "application/rdf+xml"),
        (":a :p <<( :a :b :c )>>", "text/n3"),
        (':a :p "x"@ar--rtl', "text/n3"),
    ],
)
def test_no_graph_comes_in_a_format_that_cannot_spell_it(server, triples, media_type):
    query = f"CONSTRUCT {{ {triples} }} {{}}"
    assert server.get(query=query, headers={"Accept": media_type}).status == 406
    answer = server.get(query=query, headers={"Accept": f"{media_type}, */*;q=0.1"})
    assert answer.headers.get_content_type() == "text/turtle"


def test_the_command_writes_the_same_xml(server, capsysbinary):
    query = f'CONSTRUCT {{ <{EX}a> a <{EX}1> ; <{EX}p> "a\\rb" }} {{}}'
    assert main(["query", "--format", "xml", "-q", query]) == 0
    answer = server.get(query=query, headers={"Accept": "application/rdf+xml"})
    assert capsysbinary.readouterr().out.strip() == answer.body


def test_a_form_with_both_fields_and_a_long_address(server):
    assert server.post(query=LOWER, update="").rows == EXPECTED
    assert server.post(query="", update="INSERT DATA {}").status == 204
    assert server.get(query=f"{LOWER} #{'x' * 500_000}").rows == EXPECTED


def test_the_service_description_lists_every_function(server):
    answer, store = server.get(), ox.Store()
    store.load(answer.body, ox.RdfFormat.from_media_type(answer.headers.get_content_type()))

    def listed(name):
        prefixes = {"sd": "http://www.w3.org/ns/sparql-service-description#"}
        query = f"SELECT ?x {{ [] a sd:Service ; sd:{name} ?x }}"
        return {x.value for (x,) in store.query(query, prefixes=prefixes)}

    assert listed("extensionFunction") == {PROB + name for name in FUNCTIONS}
    assert listed("extensionAggregate") == {PROB + name for name in AGGREGATES}
    assert listed("endpoint") == {server.endpoint}
    assert len(listed("supportedLanguage")) == 2


def test_answers_with_bounds(server):
    query = "SELECT ?x { :ann :met ?x }"
    bob, cy = ("bob", 0.8, 0.8, "exact"), ("cy", 0.5, 0.5, "exact")
    assert server.get(query=query).rows == []
    assert server.get(query=query, bounds="true", top="").rows == [bob, cy]
    assert server.get(query=query, top=1).rows == server.get(query=query, min=0.6).rows == [bob]
    given = server.post(query=query, given=[":ann :knows :cy", ":ann :met :bob"])
    assert given.rows == [("bob", 1, 1, "exact"), ("cy", 1, 1, "exact")]


def test_explanations(server):
    triple = ":ann :met :bob"
    assert server.get("explain", triple=triple).json["bounds"]["lower"] == 0.8
    assert (
        server.post("explain", triple=triple, given=":ann :knows :bob").json["bounds"]["lower"] == 1
    )
    assert b":ann :knows :bob" in server.get("explain", triple=triple, format="text").body
    assert b"digraph" in server.get("explain", triple=triple, format="dot").body
    picture = server.get("explain", {"Accept": "image/*"}, triple=triple)
    assert picture.headers["Content-Type"] == "image/svg+xml"
    assert "sandbox" in picture.headers["Content-Security-Policy"]
    for bad in {}, {"triple": ":ann :met"}, {"triple": triple, "format": "png"}:
        assert server.get("explain", **bad).status == 400


@pytest.mark.parametrize(
    ("query", "parameters", "expected"),
    [
        ("SELECT ?n { :a :in ?n }", {"default_graph_uri": [G1, G2]}, [1, 2]),
        ("SELECT ?n FROM :g1 FROM NAMED :g1 WHERE{ :a :in ?n }", {"default_graph_uri": G2}, [2]),
        ("SELECT?n#FROM\nFROM:g1{GRAPH?g{:a :in ?n}}", {"named_graph_uri": G2}, [2]),
        ("SELECT ?n { GRAPH ?g { :a :in ?n } }", {"default_graph_uri": G1}, []),
        ("SELECT ?x { :ann :knows ?x }", {"named_graph_uri": G1}, []),
        ("SELECT (EXISTS { :a :in 1 } AS ?x) {}", {"default_graph_uri": G1}, [True]),
        ("SELECT ?n { { SELECT ?n WHERE { :a :in ?n } } }", {"default_graph_uri": G1}, [1]),
    ],
)
def test_the_dataset_replaces_that_of_the_query(server, query, parameters, expected):
    answer = server.get(query=query, **parameters)
    assert (answer.rows, answer.warnings) == (expected, [])


@pytest.mark.parametrize(
    "query",
    [
        "CONSTRUCT { ?s ?p ?o } { ?s ?p ?o }",
        "CONSTRUCT { ?s ?p ?o } FROM :g1 WHERE { ?s ?p ?o }",
        "CONSTRUCT WHERE { ?s ?p ?o }",
        "DESCRIBE :a # all of it",
        "DESCRIBE :a FROM :g1 LIMIT5",
    ],
)
def test_the_dataset_of_a_graph_query(server, query):
    answer = server.get(query=query, default_graph_uri=G2)
    assert [x.object.value for x in ox.parse(answer.body, ox.RdfFormat.TURTLE)] == ["2"]


def test_what_a_dataset_does_not_do_is_said(server):
    query = "SELECT (prob:lower(:ann, :met, :bob) AS ?p) {}"
    answer = server.get(query=query, default_graph_uri=EX + "g3")
    assert answer.rows == [0.8]
    assert "no graph" in answer.warnings[0] and "all graphs" in answer.warnings[1]
    assert server.get(query="ASK {}", bounds="true", default_graph_uri=G1).status == 422
    assert "no effect" in server.post(update="INSERT DATA {}", using_graph_uri=G1).warnings[0]


def test_the_dataset_of_an_update(changing):
    copy = """INSERT { :b :tmp ?n } WHERE { :a :in ?n };
    INSERT { :c :tmp ?n } WHERE { GRAPH ?g { :a :in ?n } }"""
    assert changing.post(update=copy, using_graph_uri=G1, using_named_graph_uri=G2).status == 204
    assert changing.get(query="SELECT ?s ?n { ?s :tmp ?n }").rows == [("b", 1), ("c", 2)]
    changing.post(update="INSERT DATA { GRAPH :tmp { :b :tmp 1 } }")
    changing.post(update="DELETE WHERE { ?s :tmp ?n }", using_graph_uri=EX + "tmp")
    assert changing.get(query="SELECT ?s { ?s :tmp ?n }").rows == ["c"]
    both = "WITH :g1 DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }"
    assert changing.post(update=both, using_graph_uri=G1).status == 400


@pytest.mark.parametrize("more", [{}, {"default_graph_uri": G1}, {"bounds": "true"}])
def test_a_syntax_error_has_its_place(server, more):
    answer = server.get(query="SELECT * { ?s ?p ?o .\n  ?s no:p ?o }", headers=AS_JSON, **more)
    assert (answer.status, answer.json["error"]) == (400, "input")
    assert (answer.json["line"], answer.json["column"]) == (2, 6)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"query": ["ASK {}", "ASK {}"]}, "more than one query"),
        ({"query": ""}, "the query is empty"),
        ({"query": "SELECT"}, "line 1"),
        ({"query": "CLEAR ALL"}, "an update"),
        ({"update": "ASK {}"}, "a query"),
        ({"query": "ASK {}", "update": "CLEAR ALL"}, "does not go"),
        ({"query": "ASK {}", "using_graph_uri": G1}, "does not go"),
        ({"update": "CLEAR ALL", "default_graph_uri": G1}, "does not go"),
        ({"query": "ASK {}", "default_graph_uri": "g> FROM <x"}, "IRI"),
        ({"query": "ASK {}", "bounds": "false", "top": 1}, "does not go"),
        ({"query": "ASK {}", "bounds": "perhaps"}, "true or false"),
        ({"query": "ASK {}", "top": "1.5"}, "whole number"),
        ({"query": "ASK {}", "top": "-1"}, "top"),
        ({"query": "ASK {}", "timeout": "nan"}, "above 0"),
        ({"query": b"ASK {} #\xff"}, "UTF-8"),
        ({"query": "SELECT (prob:lowr(:a) AS ?x) {}"}, "did you mean prob:lower"),
        ({}, "no query"),
    ],
)
def test_bad_requests(server, parameters, words):
    answer = server.post(**parameters)
    assert (answer.status, answer.headers.get_content_type()) == (400, "text/plain")
    assert words in answer.body.decode()


def test_the_usual_statuses(server):
    def posted(body, **headers):
        return server.send("POST", "sparql", body, FORM | headers).status

    assert server.get(update="CLEAR ALL").status == 400
    assert server.get("nowhere").status == 404
    assert "POST" in server.send("PUT", "sparql").headers["Allow"]
    assert server.get(query=LOWER, headers={"Accept": "image/png"}).status == 406
    assert server.get(query=LOWER, headers={"Accept": "text/turtle"}).status == 406
    assert posted(b"query=" + b"+" * 110_000) == posted(iter([b"+" * 55_000] * 2)) == 413
    assert posted(b"ASK {}", **{"Content-Type": "text/plain"}) == 415
    assert posted(b"ASK {}", **{"Content-Type": "application/sparql-query;charset=utf-16"}) == 415
    assert posted(b"query=ASK{}", **{"Content-Encoding": "gzip"}) == 415
    assert server.health()["status"] == "ok"


def test_failures_of_reasoning_have_their_own_statuses(changing):
    def failure(**parameters):
        answer = changing.get(headers=AS_JSON, **parameters)
        return answer.status, answer.json["error"]

    assert failure(query="SELECT (COUNT(*) AS ?n) {}", bounds="1") == (422, "unsupported")
    assert failure(query="SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }") == (504, "limit")
    changing.post(update="INSERT DATA { GRAPH :tmp { :ann a owl:Nothing } }")
    assert failure(query=LOWER) == (409, "inconsistent")
    assert changing.get(query="ASK {}").status == 200


def test_every_worker_sees_an_update_at_once(changing):
    direct = {"Content-Type": "application/sparql-update"}
    changing.post(update="INSERT DATA { [] :tmp :x {| prob:probability 0 |} }")
    for tenths in range(1, 6):
        update = f"""DELETE {{ ?r prob:probability ?p }} INSERT {{ ?r prob:probability 0.{tenths} }}
        WHERE {{ ?s :tmp :x ~ ?r . ?r prob:probability ?p }}"""
        assert changing.send("POST", "sparql", update, direct).status == 204
        query = "SELECT (prob:lower(?s, :tmp, :x) AS ?p) { ?s :tmp :x }"
        assert [x.rows for x in changing.at_once(4, query=query)] == [[tenths / 10]] * 4


@pytest.mark.parametrize(
    "rest",
    [
        "INSERT DATA { :b :tmp :c {| prob:probability 1.5 |} }",
        "INSERT DATA { :b :tmp :c {| prob:probabilty 0.5 |} }",
        "DROP GRAPH :missing",
    ],
)
def test_a_refused_update_changes_nothing(server, rest):
    assert server.post(update=f"INSERT DATA {{ :a :tmp :b }}; {rest}").status == 400
    assert [x.rows for x in server.at_once(4, query="SELECT * { ?s :tmp ?o }")] == [[]] * 4


def test_each_client_hears_the_warnings(changing):
    query = "SELECT (prob:lower(:ann, :met, :bøb) AS ?p) {}"
    for _ in range(3):
        assert ["bøb" in x for x in changing.get(query=query).warnings] == [True]
    changing.post(update="INSERT DATA { GRAPH :tmp { :o owl:imports :other } }")
    for _ in range(3):
        assert ["other" in x for x in changing.get(query=LOWER).warnings] == [True]
    assert changing.get(query="ASK {}").warnings == []


def test_warnings_of_outer_bounds_are_never_cut_off():
    left_out = "1 answer left out with only outer bounds may be better than those shown"
    count = "in 1 result, lower and upper are outer bounds, not tight ones"
    reply = Reply(None, (*(f"{x} {'x' * 300}" for x in range(20)), left_out, count))
    kept = json.loads(response(None, reply).headers["Rdfprob-Warnings"])
    assert kept[:2] == [count, left_out] and kept[-1].endswith("more warnings")


def test_sparqlwrapper(changing):
    client = SPARQLWrapper(changing.endpoint, returnFormat=JSON)
    client.setQuery(LOWER)
    found = client.queryAndConvert()["results"]["bindings"]
    assert [x["p"]["value"] for x in found] == ["0.8", "0.5"]
    client.setMethod(POST)
    client.setReturnFormat(XML)
    assert len(client.queryAndConvert().getElementsByTagName("result")) == 2
    client.setRequestMethod(POSTDIRECTLY)
    client.setQuery("INSERT DATA { :a :tmp :b }")
    client.query()
    client.setReturnFormat(TURTLE)
    client.setQuery("CONSTRUCT WHERE { ?s :tmp ?o }")
    assert len(rdflib.Graph().parse(data=client.queryAndConvert())) == 1


def test_the_stores_of_rdflib(changing):
    ex = rdflib.Namespace(EX)
    found = SPARQLStore(changing.endpoint).query(LOWER)
    assert [(x, p.toPython()) for x, p in found] == [(ex.bob, 0.8), (ex.cy, 0.5)]
    assert {x[2] for x in SPARQLStore(changing.endpoint).query(GRAPH)} == {ex.bob, ex.cy}
    graph = rdflib.Graph(SPARQLUpdateStore(changing.endpoint, changing.endpoint), ex.tmp)
    graph.add((ex.a, ex.tmp, rdflib.Literal("é")))
    assert list(graph) == [(ex.a, ex.tmp, rdflib.Literal("é"))]


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_curl(server):
    command = ["curl", "-q", "-fsS", "--noproxy", "*", server.endpoint, "--data-urlencode"]
    output = subprocess.run([*command, f"query={LOWER}"], capture_output=True, check=True).stdout
    assert [x["p"]["value"] for x in json.loads(output)["results"]["bindings"]] == ["0.8", "0.5"]


def test_a_service_clause_of_plain_oxigraph(server):
    inner = "GRAPH prob:possible { :ann :met ?x } BIND(prob:lower(:ann, :met, ?x) AS ?p)"
    query = f"{PREFIXES} SELECT ?x ?p {{ SERVICE <{server.endpoint}> {{ {inner} }} }}"
    assert rows(ox.Store().query(query)) == EXPECTED
