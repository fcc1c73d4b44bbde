"""Loading is all or nothing, and never counts a file's evidence twice."""

import pyoxigraph as ox
import pytest
import rdflib
from helpers import EX, PREFIXES, chance, loaded, rows, write

from rdfprob import InputError, LimitError, Reasoner

HALF = ":a :p :b {| prob:probability 0.5 |} ."
FIFTH = ":a :p :b {| prob:probability 0.2 |} ."
RULE = '[] prob:text ":C(X) :- :p(X, _)."; prob:probability 0.5 .'


@pytest.fixture(params=["memory", "disk", "rdflib"])
def reasoner(request, tmp_path):
    host = {"memory": None, "disk": tmp_path / "store", "rdflib": rdflib.Dataset()}
    with Reasoner(host[request.param]) as found:
        yield found


@pytest.fixture
def path(tmp_path):
    return write(tmp_path / "data.trig", HALF)


@pytest.mark.parametrize(
    ("written", "stored"),
    [('"0.123456789"^^xsd:float', 0.12345679), ("0.10000000000000001e0", 0.1), ("1e-400", 0)],
)
def test_a_floating_probability_is_read_as_the_store_rounds_it(reasoner, path, written, stored):
    write(path, f":a :p :b {{| prob:probability {written} |}} .")
    for step in (lambda: reasoner.load(path), reasoner.refresh) * 2:
        step()
        assert chance(reasoner, ":a :p :b") == stored
        assert reasoner.query("ASK { GRAPH prob:possible { :a :p :b } }") == bool(stored)


def test_loading_again_changes_nothing(reasoner, path, tmp_path):
    text = f"""{HALF} {RULE}
        [] rdf:subject :a; rdf:predicate :size; rdf:object 1.50; prob:probability 0.50 .
        :C rdfs:subClassOf [ owl:onProperty :size; owl:maxCardinality "1"^^xsd:int ] .
        [] a owl:NegativePropertyAssertion; owl:sourceIndividual :a; owl:assertionProperty :size;
            owl:targetValue 2.50 ."""
    reasoner.load(write(path, text))
    before = set(reasoner.store)
    reasoner.load(path, path)
    assert set(reasoner.store) == before
    reasoner.load(write(tmp_path / "copy.trig", "# a comment\n" + text))
    reasoner.load(path, graph=EX + "g")
    assert chance(reasoner, ":a a :C") == 0.25
    assert chance(reasoner, ":a :size 1.5") == 0.5


def test_blank_nodes_of_different_files_stay_apart(reasoner, tmp_path):
    for name, number in (("one.ttl", 0.5), ("two.ttl", 0.2)):
        reasoner.load(write(tmp_path / name, f":a :p :b ~ _:r . _:r prob:probability {number} ."))
    assert chance(reasoner, ":a :p :b") == 0.6


@pytest.mark.parametrize("bad", [":x :y", ":x :y :z {| prob:probability 2 |} ."])
def test_a_failed_load_leaves_the_store_as_it_was(reasoner, path, tmp_path, bad):
    reasoner.load(path, graph=EX + "g")
    before = set(reasoner.store)
    files = write(tmp_path / "good.ttl", FIFTH), write(tmp_path / "bad.ttl", bad)
    with pytest.raises(InputError, match=r"bad\.ttl"):
        reasoner.load(*files, graph=EX + "g", replace=True)
    reasoner.refresh()
    assert set(reasoner.store) == before
    assert chance(reasoner, ":a :p :b") == 0.5


def test_files_of_one_load_may_need_each_other(reasoner, path, tmp_path):
    choices = write(tmp_path / "choices.ttl", ":c a prob:Choice; prob:probability 0.3 .")
    reasoner.load(write(path, ":a :p :b {| prob:when :c |} ."), choices)
    assert chance(reasoner, ":a :p :b") == 0.3


def test_a_changed_file_needs_append(reasoner, path):
    reasoner.load(path)
    write(path, FIFTH)
    for options in ({}, {"graph": EX + "g"}, {"graph": EX + "g", "replace": True}):
        with pytest.raises(InputError, match=r"has changed.*replace.*append"):
            reasoner.load(path, **options)
    assert chance(reasoner, ":a :p :b") == 0.5
    reasoner.load(path, append=True)
    assert chance(reasoner, ":a :p :b") == 0.6


def test_replace(reasoner, path, tmp_path):
    reasoner.load(write(path, HALF + RULE), graph=EX + "g")
    reasoner.load(write(tmp_path / "trust.ttl", ":g prob:probability 0.5 ."))
    assert chance(reasoner, ":a a :C") == 0.125
    for text, expected in ((FIFTH + RULE, 0.05), (FIFTH + RULE, 0.05), (HALF + RULE, 0.125)):
        reasoner.load(write(path, text), graph=ox.NamedNode(EX + "g"), replace=True)
        assert chance(reasoner, ":a a :C") == expected
        reasoner.refresh()
        assert chance(reasoner, ":a a :C") == expected


@pytest.mark.parametrize(("graph", "update"), [(None, "DROP ALL"), (EX + "g", "CLEAR GRAPH :g")])
def test_a_changed_file_loads_once_its_data_is_gone(reasoner, path, graph, update):
    reasoner.load(path, graph=graph)
    reasoner.update(update)
    reasoner.load(write(path, FIFTH), graph=graph)
    assert chance(reasoner, ":a :p :b") == 0.2
    with pytest.raises(InputError, match="has changed"):
        reasoner.load(write(path, HALF), graph=graph)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (HALF, {"replace": True}, "replace needs the graph"),
        (HALF, {"graph": "no IRI"}, "is not an IRI"),
        (HALF, {"graph": "https://w3id.org/rdfprob#possible"}, "not for data"),
        ("prob:possible { :a :p :b }", {}, "not for data"),
        (":h { :a :p :b }", {"graph": EX + "g", "replace": True}, "graphs of its own"),
    ],
)
def test_bad_targets(path, text, options, message):
    with pytest.raises(InputError, match=message):
        Reasoner().load(write(path, text), **options)


def test_a_folder_keeps_data_prefixes_and_what_was_loaded(path, tmp_path):
    with Reasoner(tmp_path / "store") as first:
        first.load(write(path, HALF + RULE))
        with pytest.raises(InputError, match="open for writing elsewhere"):
            Reasoner(tmp_path / "store")
    with Reasoner(str(tmp_path / "store")) as second:
        second.load(path)
        assert chance(second, ":a a :C") == 0.25
        with pytest.raises(InputError, match="has changed"):
            second.load(write(path, FIFTH))


def test_rules_keep_the_prefixes_of_their_own_file(reasoner, tmp_path):
    for name in ("one", "two"):
        text = f'PREFIX x: <{EX}{name}> [] prob:text "x:Class(:a)." .'
        reasoner.load(write(tmp_path / f"{name}.ttl", text))
    found = reasoner.query("SELECT ?c { GRAPH prob:possible { :a a ?c } }")
    assert rows(found) == ["oneClass", "twoClass"]
    with pytest.raises(InputError, match=r"prefix x: .* files disagree"):
        reasoner.query("ASK { :a a x:Class }")


def test_a_dump_of_a_store_can_be_loaded(tmp_path):
    loaded(HALF + RULE).store.dump(tmp_path / "dump.nq")
    reasoner = Reasoner()
    reasoner.load(tmp_path / "dump.nq")
    assert chance(reasoner, ":a a :C") == 0.25


def test_a_read_only_store(path, tmp_path):
    loaded(HALF + RULE, tmp_path / "store").close()
    reasoner = Reasoner(ox.Store.read_only(str(tmp_path / "store")))
    with pytest.raises(InputError, match="cannot be written"):
        reasoner.load(write(path, FIFTH))
    with pytest.raises(InputError, match="cannot be written"):
        reasoner.update("DELETE DATA { :a :p :b }")
    assert rows(reasoner.query("SELECT ?s { GRAPH prob:possible { ?s a :C } ?s :p :b }")) == ["a"]
    assert chance(reasoner, ":a a :C") == 0.25


def test_what_is_no_store(path, tmp_path):
    for store in (path, tmp_path, 7):
        with pytest.raises(InputError, match="folder"):
            Reasoner(store)
    with pytest.raises(InputError, match="paths of files"):
        Reasoner().load([path])


def test_a_statement_that_is_nested_too_deeply():
    with pytest.raises(LimitError, match="nested"):
        loaded(f":a :p {'<<( :a :p ' * 1200} 1.0 {')>>' * 1200} {{| prob:probability 0.5 |}} .")


def test_refresh():
    store = ox.Store()
    reasoner = loaded(HALF, store)
    assert chance(reasoner, ":a :p :b") == 0.5
    store.update(f"{PREFIXES} INSERT DATA {{ {FIFTH} }}")
    reasoner.refresh()
    assert chance(reasoner, ":a :p :b") == 0.6
