"""`owl:imports` leads to local ontologies, and to nothing else."""

import os

import pytest
from helpers import EX, chance, write

from rdfprob import InputError, RdfprobWarning, Reasoner

pytestmark = pytest.mark.filterwarnings("error::rdfprob.RdfprobWarning")

SCHEMA = ":schema a owl:Ontology . :Cat rdfs:subClassOf :Pet {| prob:probability 0.5 |} ."
CATALOG = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">%s</catalog>'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "lib").mkdir()
    write(tmp_path / "lib/my pets.ttl", SCHEMA)
    return tmp_path


def importing(path, iri):
    return write(path, f":main a owl:Ontology; owl:imports <{iri}> . :tom a :Cat .")


def load(*paths, **options):
    reasoner = Reasoner()
    reasoner.load(*paths, **options)
    return reasoner


@pytest.mark.parametrize("start", [".", "lib"])
@pytest.mark.parametrize("iri", ["file:lib/my%20pets.ttl", "%s/lib/my%%20pets.ttl"])
def test_files(folder, start, iri):
    iri = iri % folder.as_uri() if "%s" in iri else iri
    assert chance(load(importing(folder / start / "main.ttl", iri)), ":tom a :Pet") == 0.5


@pytest.mark.parametrize(
    ("iri", "entry"),
    [
        (EX + "schema", f'<uri name="{EX}schema" uri="lib/my%20pets.ttl"/>'),
        ("urn:other", '<group xml:base="lib/"><uri name="urn:other" uri="my pets.ttl"/></group>'),
        (EX + "my%20pets.ttl", f'<rewriteURI uriStartString="{EX}" rewritePrefix="lib/"/>'),
    ],
)
def test_the_catalog(folder, iri, entry):
    (folder / "catalog-v001.xml").write_text(CATALOG % entry)
    assert chance(load(importing(folder / "main.ttl", iri)), ":tom a :Pet") == 0.5


def test_a_neighbour_counts_only_if_it_is_that_ontology(folder):
    write(folder / "schema.owl", SCHEMA)
    write(folder / "other.owl", SCHEMA)
    assert chance(load(importing(folder / "main.ttl", EX + "schema")), ":tom a :Pet") == 0.5
    with pytest.warns(RdfprobWarning, match="other> is not loaded, and nothing is fetched"):
        assert not load(importing(folder / "main.ttl", EX + "other")).query("ASK { :Cat ?p ?o }")


def test_chains_and_cycles(folder):
    write(folder / "a.ttl", ":a a owl:Ontology; owl:imports <main.ttl>, <a.ttl>, <lib/b.ttl> .")
    write(folder / "lib/b.ttl", ":b a owl:Ontology; owl:imports <../a.ttl>, <my%20pets.ttl> .")
    assert chance(load(importing(folder / "main.ttl", "a.ttl")), ":tom a :Pet") == 0.5


@pytest.mark.parametrize("together", [True, False])
def test_an_ontology_counts_once(folder, together):
    copy = write(folder / "copy.ttl", ":Cat a owl:Class . " + SCHEMA)
    main = importing(folder / "main.ttl", "lib/my%20pets.ttl")
    reasoner = load(main, copy) if together else load(copy)
    reasoner.load(main)
    assert chance(reasoner, ":tom a :Pet") == 0.5


def test_reloading(folder):
    main = importing(folder / "main.ttl", "lib/my%20pets.ttl")
    reasoner = load(main, graph=EX + "g")
    before = set(reasoner.store)
    reasoner.load(main, graph=EX + "g")
    assert set(reasoner.store) == before
    write(folder / "lib/my pets.ttl", SCHEMA.replace("0.5", "0.2"))
    with pytest.raises(InputError, match=r"pets\.ttl has changed"):
        reasoner.load(main, graph=EX + "g")
    reasoner.load(main, graph=EX + "g", replace=True)
    assert chance(reasoner, ":tom a :Pet") == 0.2


@pytest.mark.parametrize(
    "content", ["hidden words", '{"hidden": 1}', "<urn:hidden> a 1 .", "hidden,p,o,0.5"]
)
def test_what_is_no_ontology_is_neither_loaded_nor_shown(folder, content):
    (folder / "notes").write_text(content)
    with pytest.warns(RdfprobWarning) as caught:
        reasoner = load(importing(folder / "main.ttl", "notes"))
    messages = [str(x.message) for x in caught]
    assert "declares no owl:Ontology" in messages[0]
    assert "hidden" not in str(messages) + str(list(reasoner.store))


@pytest.mark.parametrize("iri", ["pipe", "lib", "missing", "a%00b", "file:-", "x" * 5000], ids=len)
def test_only_plain_files_are_opened(folder, iri):
    os.mkfifo(folder / "pipe")
    os.mkfifo(folder / "catalog-v001.xml")
    with pytest.warns(RdfprobWarning, match="is not loaded"):
        assert chance(load(importing(folder / "main.ttl", iri)), ":tom a :Cat") == 1


def test_a_malformed_catalog(folder):
    (folder / "catalog-v001.xml").write_text("<catalog>")
    with pytest.warns(RdfprobWarning, match="catalog-v001.xml is malformed"):
        reasoner = load(importing(folder / "main.ttl", "lib/my%20pets.ttl"))
    assert chance(reasoner, ":tom a :Pet") == 0.5
