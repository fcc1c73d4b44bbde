"""Encodings, pipes, old syntax, entities, and files that are cut short."""

import gzip
import io
import re
import sys

import pytest
from helpers import EX, PREFIXES, PROB, RDF, chance, rows
from test_formats import GOAL, XML, load, saved

from rdfprob import InputError, RdfprobWarning, Reasoner, UnsupportedError
from rdfprob.formats.documents import read_documents

pytestmark = pytest.mark.filterwarnings("error::rdfprob.RdfprobWarning")

QUOTED = f'<< <{EX}a> <{EX}p> "x >> y"@en >>'


@pytest.mark.parametrize("suffix", ["ttl", "nq", "rdf"])
def test_latin_1(tmp_path, suffix):
    with pytest.warns(RdfprobWarning, match="line .*Windows-1252.*--encoding"):
        reasoner = load(tmp_path / f"a.{suffix}", saved(suffix).encode("latin-1"))
    assert chance(reasoner, [GOAL, f'<{EX}a> <{EX}name> "Zoë"']) == 1 / 32


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "“€”"), ("cp1251", "Зоя")])
def test_a_named_encoding_spares_utf_8(tmp_path, encoding, name):
    for file, used in (("a", encoding), ("b", "utf-8")):
        (tmp_path / file).write_text(f'{PREFIXES} :{file} :name "{name}" .', encoding=used)
    reasoner = Reasoner()
    reasoner.load(tmp_path / "a", tmp_path / "b", encoding=encoding)
    assert rows(reasoner.query("SELECT ?n { ?s :name ?n }")) == [name, name]


def test_xml_that_claims_to_be_utf_16(tmp_path):
    content = re.sub("(?i)utf-8", "utf-16", "\n" + saved("rdf"))
    assert chance(load(tmp_path / "a.rdf", content), GOAL) == 1 / 32


@pytest.mark.parametrize("name", ["a.ttl", "a.nt", "a.nq", "a.json", "a.rdf", "a.csv", "a"])
@pytest.mark.parametrize("suffix", ["trig", "nq", "jsonld"])
def test_the_content_decides_the_syntax(tmp_path, name, suffix):
    assert chance(load(tmp_path / name, saved(suffix, "graph")), GOAL) == 1 / 32


def test_standard_input(monkeypatch):
    reasoner = Reasoner()
    for number in (0.5, 0.5, 0.2):
        data = gzip.compress(f"{PREFIXES} <a> :p :b {{| prob:probability {number} |}} .".encode())
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        reasoner.load("-", base=EX)
    assert chance(reasoner, ":a :p :b") == 0.6
    with pytest.raises(InputError, match="only once"):
        reasoner.load("-", "-")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.nt", "<#a> a <B> ."),
        ("a.nq", f"<#a> <{RDF}type> <B> <g> ."),
        ("a.jsonld", '{"@id": "#a", "@type": "B"}'),
        ("a.rdf", XML % '<rdf:Description rdf:ID="a" rdf:type="B"/>'),
        ("a.ofn", "Ontology(ClassAssertion(<B> <#a>))"),
    ],
)
def test_relative_iris(tmp_path, name, content):
    triple = (f"{(tmp_path / name).as_uri()}#a", RDF + "type", (tmp_path / "B").as_uri())
    assert chance(load(tmp_path / name, content), triple) == 1
    reasoner = Reasoner()
    reasoner.load(tmp_path / name, base=EX + "doc")
    assert chance(reasoner, (EX + "doc#a", RDF + "type", EX + "B")) == 1


@pytest.mark.parametrize(("name", "graph"), [("a.nt", ""), ("a.nq", ""), ("a.nq", "<urn:g>")])
def test_a_quoted_triple_of_rdf_star_is_one_node(tmp_path, name, graph):
    lines = [
        f'{QUOTED} <{PROB}probability> "0.5" {graph}. # a comment',
        f"{QUOTED.replace('<< ', '<<')} <{PROB}when> <urn:c> {graph}.",
        f"<urn:c> <{RDF}type> <{PROB}Choice> .",
        f'<urn:c> <{PROB}probability> "0.4" .',
    ]
    assert chance(load(tmp_path / name, "\r\n".join(lines)), QUOTED[2:-2]) == 0.2


def test_an_escaped_json_ld_annotation_is_refused(tmp_path):
    with pytest.raises(UnsupportedError, match="@annotation"):
        load(tmp_path / "a", '{"@id": "urn:a", "urn:p": {"@id": "urn:b", "\\u0040annotation": {}}}')


def test_a_gzip_file_that_is_cut_short(tmp_path):
    content = gzip.compress("".join(f"<urn:a> <urn:p> {n} .\n" for n in range(9999)).encode())
    with pytest.raises(InputError, match=r"a\.gz: the gzip file is cut short, at line \d{4} "):
        load(tmp_path / "a.gz", content[: len(content) // 2])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_that_ends_within_a_character(tmp_path, encoding):
    with pytest.raises(InputError, match="line 2: the file ends in the middle"):
        load(tmp_path / "a.ttl", "# é\n# é".encode(encoding)[:-1])


LAUGHS = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 12))


@pytest.mark.parametrize(
    ("doctype", "text", "message"),
    [
        (f'[<!ENTITY e0 "ha">{LAUGHS}]', "&e11;", "expand to more than"),
        (f'[<!ENTITY e0 "ha">{LAUGHS}]', "unused", "expand to more than"),
        (f'[<!ENTITY e "{"x" * 9000}">]', "&e;" * 9000, "expand to more than"),
        ('[<!ENTITY a "&b;"><!ENTITY b "&a;">]', "&a;", "contains itself"),
        ('[<!ENTITY e SYSTEM "other.txt">]', "&e;", "e is external"),
        ('[<!ENTITY % e SYSTEM "other.txt"> %e;]', "", "e is external"),
        ('SYSTEM "other.txt"', "&e;", "e is not defined in the file"),
    ],
    ids=range(7),
)
def test_entities(tmp_path, doctype, text, message):
    (tmp_path / "other.txt").write_text('<!ENTITY e "read">')
    with pytest.raises(InputError, match=f"a.rdf, line 1: .*{message}"):
        load(tmp_path / "a.rdf", f"<!DOCTYPE rdf:RDF {doctype}>" + XML % f'<C name="{text}"/>')


def test_digests_stay_as_stores_have_them(tmp_path):
    (tmp_path / "a.nt").write_text(f'{QUOTED} <{PROB}lower> "0.5" .\n{QUOTED} <urn:by> _:x .')
    assert read_documents([tmp_path / "a.nt"])[0].digest[:16] == "60950362ab76ab30"


def json_statement(annotation):
    return f"""{{"@context": {{"@vocab": "{RDF}", "prob": "{PROB}", "sure": "prob:probability"}},
        "@type": "Statement", "subject": {{"@id": "{EX}a"}}, "predicate": {{"@id": "{EX}p"}},
        "object": {{"@id": "{EX}b"}}, "value": null, {annotation}}}"""


@pytest.mark.parametrize(
    ("annotation", "message"),
    [
        ('"prob:probability": null', "probability> is null or empty"),
        ('"sure": []', "probability> is null or empty"),
        ('"sure": {"@value": null}', "probability> is null or empty"),
        ('"prob:lower": null, "prob:upper": null', "er> is null or empty"),
        ('"@annotations": {"sure": 0.5}', '"@annotations" is no keyword'),
    ],
)
def test_json_ld_drops_no_weight(tmp_path, annotation, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path / "a", json_statement(annotation))


def test_json_ld_may_have_null_for_unused_weights(tmp_path):
    reasoner = load(tmp_path / "a", json_statement('"sure": 0.5, "prob:lower": null'))
    assert chance(reasoner, f"<{EX}a> <{EX}p> <{EX}b>") == 0.5


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("<!DOCTYPE html><html><body><p>Not found</body></html>", "a web page"),
        ('<html xmlns="http://www.w3.org/1999/xhtml"><body/></html>', "a web page"),
        ('<TriX xmlns="http://www.w3.org/2004/03/trix/trix-1/"><graph/></TriX>', "TriX"),
    ],
)
def test_other_xml_is_not_read_as_triples(tmp_path, text, kind):
    with pytest.raises(UnsupportedError, match=f"this is {kind}"):
        load(tmp_path / "a.owl", text)
