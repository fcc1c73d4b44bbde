"""Each RDF syntax, as people's programs save it."""

import gzip
import json
import re

import pyoxigraph as ox
import pytest
from helpers import EX, PREFIXES, PROB, RDF, chance, rows

from rdfprob import InputError, RdfprobWarning, Reasoner, UnsupportedError

pytestmark = pytest.mark.filterwarnings("error::rdfprob.RdfprobWarning")

# Each of five independent reasons has probability 0.5, and the rule needs them all.
DATA = f"""{PREFIXES}
:a a :A . [] a rdf:Statement; rdf:subject :a; rdf:predicate rdf:type; rdf:object :A;
    prob:probability 0.5 .
:A rdfs:subClassOf :B . [] a owl:Axiom; owl:annotatedSource :A;
    owl:annotatedProperty rdfs:subClassOf; owl:annotatedTarget :B; prob:probability 0.5 .
:r rdf:subject :a; rdf:predicate :name; rdf:object "Zoë" . [] prob:allOf ( :r ); prob:when :c .
:c a prob:Choice; prob:probability 0.5 .
[] a prob:Rule; prob:probability 0.5;
    prob:text '''PREFIX : <{EX}>\n:Goal(X) :- :B(X), :name(X, "Zoë"), :E(X).''' .
"""
LAST_REASONS = {
    "reifier": ":a a :E {| prob:probability 0.5 |} .",
    "graph": ":g { :a a :E } :g prob:probability 0.5 .",
}
GOAL = (EX + "a", RDF + "type", EX + "Goal")
XML = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns="{EX}" xmlns:prob="{PROB}">\n%s\n</rdf:RDF>'
CONTEXT = {"ex": EX, "prob": PROB}


def load(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    reasoner = Reasoner()
    reasoner.load(path)
    return reasoner


def saved(suffix, last="reifier"):
    quads = ox.parse(DATA + LAST_REASONS[last], ox.RdfFormat.TRIG)
    return ox.serialize(quads, format=ox.RdfFormat.from_extension(suffix)).decode()


@pytest.mark.parametrize(
    ("suffix", "last"),
    [(x, "reifier") for x in ("ttl", "trig", "nt", "nq", "rdf")]
    + [(x, "graph") for x in ("trig", "nq", "jsonld")],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_syntaxes_and_encodings(tmp_path, suffix, last, encoding):
    content = saved(suffix, last).replace("\n", "\r\n").encode(encoding)
    assert chance(load(tmp_path / f"data.{suffix}", content), GOAL) == 1 / 32


@pytest.mark.parametrize(
    ("name", "suffix"), [("a.owl", "rdf"), ("a.owl", "ttl"), ("A.TTL", "ttl"), ("a.nquads", "nq")]
)
def test_other_file_names(tmp_path, name, suffix):
    assert chance(load(tmp_path / name, saved(suffix)), GOAL) == 1 / 32


def test_gzip(tmp_path):
    content = gzip.compress(saved("nq", "graph").encode())
    assert chance(load(tmp_path / "data.nq.gz", content), GOAL) == 1 / 32


@pytest.mark.parametrize(
    "content",
    [
        (
            '<?xml version="1.0" encoding="ISO-8859-1"?>'
            + XML % f'<C rdf:about="{EX}a"><name>Zoë &lt;\n</name></C>'
        ).encode("latin-1"),
        f"<!DOCTYPE rdf:RDF [<!ENTITY e '{EX}'>]>"
        + XML % '<C rdf:about="&e;a"><name>Zoë &lt;&#10;</name></C>',
        XML % f'<C about="{EX}a"><name>Zoë &lt;\n</name></C>',
        XML % f'<C rdf:about="{EX}a"><name>Zo<!-- comment -->ë &lt;\n</name></C>',
        XML % f'<C rdf:about="{EX}a"><name><![CDATA[Zoë <\n]]></name></C>',
        XML % f'<C rdf:about="{EX}a"><name>Zo<![CDATA[ë <]]>\n</name></C>',
        XML % f'<C rdf:about="{EX}a"><name>Zoë &lt;\r\n</name></C>',
    ],
    ids=["latin-1", "entity", "bare attribute", "comment", "CDATA", "partly CDATA", "CRLF"],
)
def test_forms_of_rdf_xml(tmp_path, content):
    reasoner = load(tmp_path / "data.rdf", content)
    assert rows(reasoner.query("SELECT ?n { :a a :C; :name ?n }")) == ["Zoë <\n"]


def test_rules_use_the_prefixes_of_rdf_xml(tmp_path):
    rule = "<prob:Rule><prob:text>0.5:: :Goal(:a).</prob:text></prob:Rule>"
    assert chance(load(tmp_path / "data.rdf", XML % rule), GOAL) == 0.5


def test_rules_use_the_prefixes_of_json_ld(tmp_path):
    rule = {"@context": CONTEXT, "prob:text": "ex:Goal(ex:a).", "prob:probability": 0.5}
    assert chance(load(tmp_path / "data.jsonld", json.dumps(rule)), GOAL) == 0.5


def test_a_prefix_that_changes_within_a_file(tmp_path):
    text = f"""{PREFIXES} [] prob:text ":Goal(:a)." .
        PREFIX : <{EX}other/> [] prob:text ":Goal(:a)."; prob:probability 0.5 ."""
    reasoner = load(tmp_path / "data.ttl", text)
    assert (chance(reasoner, GOAL), chance(reasoner, ":a a :Goal")) == (1, 0.5)


def test_an_empty_file_gets_a_warning(tmp_path):
    with pytest.warns(RdfprobWarning, match="holds no triples"):
        load(tmp_path / "data.ttl", "")


def json_ld(**more):
    return json.dumps({"@context": CONTEXT, "@id": "ex:a", "ex:p": 1} | more)


def test_json_ld_keys_that_are_dropped_get_a_warning(tmp_path):
    with pytest.warns(RdfprobWarning, match='dropped: "confidence"'):
        reasoner = load(tmp_path / "data.jsonld", json_ld(confidence=0.5))
    assert chance(reasoner, "ex:a ex:p 1") == 1


def test_json_ld_keys_that_are_dropped_on_purpose_get_none(tmp_path):
    text = json_ld(note="x", **{"@context": CONTEXT | {"note": None}})
    assert chance(load(tmp_path / "data.jsonld", text), "ex:a ex:p 1") == 1


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.ttl", PREFIXES + ":a :p :b .\n:a :p ;", "a.ttl, line 3, column 7"),
        ("a.trig", PREFIXES + ":g { :a ex:p :b }", "a.trig, line 2, column 9"),
        ("a.nt", "<urn:a> <urn:p> <urn:b> .\n<urn:a> 1 2 .", "a.nt, line 2, column 9"),
        ("a.nq", "\n<urn:a> <urn:p> <urn:b> 1 .", "a.nq, line 2, column 25"),
        ("a.rdf", XML % "<C></D>", "a.rdf, line 2, column 6"),
        ("a.rdf", (XML % "<C/>").removesuffix("</rdf:RDF>"), "a.rdf, line 3, column 1"),
        ("a.rdf", XML % '<C rdf:about="urn:a b"/>', "urn:a b"),
        ("a.jsonld", '{"@id": "urn:a",\n "urn:p" 1}', "a.jsonld, line 2, column 10"),
        ("a.jsonld", json_ld(probability=0.5), 'no @context defines the key "probability"'),
        ("a.jsonld", json_ld(**{"ex:q": {"@id": "ex:b c"}}), "b c> is malformed"),
        ("a.jsonld", json_ld(**{"ex:q": {"@value": "", "@language": "e n"}}), "is malformed"),
        ("a.jsonld", json_ld(**{"@context": "context.json"}), "@context is not fetched"),
        ("a.ttl", "# é\n".encode() + b"# \xeb\n", "line 2: the text is not utf-8"),
        ("a.ttl.gz", gzip.compress(b"<urn:a> <urn:p> 1 .")[:-9], "a.ttl.gz: "),
    ],
    ids=lambda x: x if len(x) < 10 else "",
)
def test_malformed_files(tmp_path, name, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(tmp_path / name, content)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.xlsx", b"PK\x03\x04"),
        ("a.owl", "Prefix: : <urn:x>\nOntology: <urn:o>"),
        ("a.obo", "format-version: 1.2\n"),
        ("a.owl", '<Ontology xmlns="http://www.w3.org/2006/12/owl2-xml#"/>'),
        ("a.jsonld", json_ld(**{"ex:q": {"@id": "ex:b", "@annotation": {"prob:lower": 0.5}}})),
    ],
    ids=["workbook", "Manchester", "OBO", "draft OWL/XML", "JSON-LD-star"],
)
def test_other_formats_are_refused(tmp_path, name, content):
    with pytest.raises(UnsupportedError, match="not supported"):
        load(tmp_path / name, content)


@pytest.mark.parametrize("name", ["missing.ttl", "."])
def test_unreadable_paths(tmp_path, name):
    with pytest.raises(InputError, match=re.escape(str(tmp_path))):
        Reasoner().load(tmp_path / name)
