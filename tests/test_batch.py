"""What `materialize` writes, what it refuses, and what a share holds."""

import csv
import io
import sys
from unittest import mock

import pyoxigraph as ox
import pytest
from batch_helpers import assert_same, in_shares, materialized, shares_of
from helpers import EX, PREFIXES, RDF, XSD, filled, loaded, rows, write

from rdfprob import (
    InconsistentError,
    InputError,
    LimitError,
    RdfprobWarning,
    Reasoner,
    UnsupportedError,
)
from rdfprob.batch import sharing, worker
from rdfprob.cli.main import main
from rdfprob.model import recording

DATA = """
:A rdfs:subClassOf :B .
:a a :A {| prob:probability 0.6 |} ; :r :b {| prob:probability 1e-20 |} ; :age 30.0 .
<< :b a :A >> prob:lower 0.2 ; prob:upper 0.7 .
<< :c a :A >> prob:probability 0 .
"""
EXPECTED = [
    ("a", RDF + "type", "A", 0.6, 0.6),
    ("a", RDF + "type", "B", 0.6, 0.6),
    ("a", "age", 30, 1, 1),
    ("a", "r", "b", 1e-20, 1e-20),
    ("b", RDF + "type", "A", 0.2, 0.7),
    ("b", RDF + "type", "B", 0.2, 0.7),
]
EVERY_ROW = "SELECT ?s ?p ?o ?l ?u { << ?s ?p ?o >> prob:lower ?l ; prob:upper ?u }"
BOTH_WAYS = pytest.mark.parametrize("run", [materialized, in_shares])


def stored(reasoner, path, **keywords):
    reasoner.materialize(path, **keywords)
    store = ox.Store()
    store.load(path=path)
    return store


@pytest.mark.parametrize("ending", ["ttl", "nt"])
def test_a_plain_store_can_query_the_output(tmp_path, ending):
    store = stored(loaded(DATA), tmp_path / f"out.{ending}")
    assert rows(store.query(PREFIXES + EVERY_ROW)) == sorted(EXPECTED, key=str)
    assert not store.query(PREFIXES + "ASK { { :a ?p ?o } UNION { ?s prob:status ?o } }")


@pytest.mark.parametrize("keywords", [{}, {"workers": 1}])
def test_rows_join_with_the_triples_that_they_are_about(tmp_path, keywords):
    text = r""":a :v 30.0, "2020-01-01T01:00:00+01:00"^^xsd:dateTime, "x"^^xsd:token, "a\"\n\\b",
        "שלום"@he--rtl, "é"@fr, <<( :a :v <<( :a :v 1 )>> )>> . :b :v 30 ."""
    with shares_of(1):
        store = stored(loaded(text), tmp_path / "out.ttl", **keywords)
    store.extend(filled(text))
    assert (
        len(list(store.query(PREFIXES + "SELECT * { ?s ?p ?o . << ?s ?p ?o >> prob:lower ?l }")))
        == 8
    )


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    path = tmp_path / "out.csv"
    loaded(r':a :v "=1+1", "@x"@en, "007", "a,\"b\"\nc", "é", -3, -1.5e0 .').materialize(path)
    assert path.read_bytes().startswith(b"subject,predicate,object,")
    with path.open(encoding="utf-8", newline="") as file:
        found = {row["object"]: row for row in csv.DictReader(file)}
    assert found.keys() == {"'=1+1", "'@x", "'007", 'a,"b"\nc', "é", "-3", "-1.5"}
    assert (found["'@x"]["language"], found["-3"]["datatype"]) == ("en", XSD + "integer")


@pytest.mark.parametrize(
    "text", [":A a owl:Class .", ':a :v "=1" {| prob:probability 0.25 |} ; :r :b .']
)
def test_parquet_has_typed_columns_and_the_text_as_it_is(tmp_path, text):
    parquet = pytest.importorskip("pyarrow.parquet")
    loaded(text).materialize(tmp_path / "out.parquet")
    table = parquet.read_table(tmp_path / "out.parquet")
    assert (str(table["lower"].type), str(table["language"].type)) == ("double", "string")
    assert [tuple(row.values()) for row in table.to_pylist()] == [
        (EX + "a", EX + "r", EX + "b", None, None, 1.0, 1.0, "exact"),
        (EX + "a", EX + "v", "=1", XSD + "string", None, 0.25, 0.25, "exact"),
    ] * text.startswith(":a")


@BOTH_WAYS
def test_classes_and_properties(run):
    def objects(**keywords):
        return [row[2].removeprefix(EX) for row, _ in run(loaded(DATA), **keywords)]

    assert objects(classes=":B") == ["B", "B"]
    assert objects(properties=[ox.NamedNode(EX + "r")]) == ["b"]
    assert objects(classes=[EX + "A"], properties=[":r", f"<{EX}age>"]) == ["A", "30", "b", "A"]
    assert objects(classes=[]) == []
    with pytest.raises(InputError, match="the class :Z occurs nowhere"):
        objects(classes=":Z")
    with pytest.warns(RdfprobWarning, match="the class :r has no assertions"):
        assert objects(classes=":r") == []


def tangle():
    edges = (f":n{i} :e :n{j}" for i in range(9) for j in range(9) if i != j)
    rules = "at(:n0). at(Y) :- at(X), :e(X, Y). :Far(:n8) :- at(:n8)."
    return (
        "".join(f"{x} {{| prob:probability 0.2 |}} ." for x in edges) + f'[] prob:text "{rules}" .'
    )


@pytest.mark.parametrize(("ending", "keywords"), [("ttl", {}), ("nt", {"workers": 1})])
def test_outer_bounds_are_marked_and_counted(tmp_path, ending, keywords):
    path, keywords = tmp_path / f"out.{ending}", keywords | {"classes": ":Far"}
    with shares_of(1000):
        with pytest.raises(LimitError):
            loaded(tangle(), timeout=1e-9, exact=True).materialize(path, **keywords)
        with pytest.warns(RdfprobWarning) as caught:
            store = stored(loaded(tangle(), timeout=1e-9), path, **keywords)
    assert [str(x.message)[:11] for x in caught if "outer" in str(x.message)] == ["in 1 result"]
    assert store.query(PREFIXES + 'ASK { << :n8 a :Far >> prob:status "outer" }')


def islands(count, more=""):
    edges = (f":n{i}a :r :n{i}b {{| prob:probability 0.5 |}} . :n{i}b a :A ." for i in range(count))
    return "".join(edges) + '[] prob:text ":B(X) :- :r(X, Y), :A(Y)." .' + more


@pytest.mark.parametrize(
    "more",
    [
        "",
        ":r a owl:TransitiveProperty, owl:FunctionalProperty . :A owl:disjointWith :B .",
        ":n1a owl:sameAs :n2a {| prob:probability 0.5 |} . << :n3a a :A >> prob:upper 0.5 .",
        """[] prob:text ":C(X) :- :A(X), not :B(X).",
        ":w(X, N) :- :B(X), N = #count { Y : :r(X, Y) }." .""",
        """[] prob:text ":- :B(X), :C(X)." . :n1a a :C .
        [] a prob:Settings ; prob:onConflict prob:Condition .""",
        """:A rdfs:subClassOf :C {| prob:probability 0.5 |} .
        :C rdfs:subClassOf [ owl:unionOf (:D :E) ] .""",
    ],
    ids=["join", "checks", "equality and belief", "negation and count", "conditioning", "union"],
)
def test_a_share_holds_only_what_it_needs(more):
    reasoner, sizes = loaded(islands(24, more)), []

    def snapshot(frame, lines=()):
        sizes.append(len(lines := list(lines)))
        return whole(frame, iter(lines))

    whole = worker.Frame.snapshot
    with mock.patch.object(worker.Frame, "snapshot", snapshot):
        got = in_shares(reasoner, 24)
    assert 0 < max(sizes) <= 0.6 * 24 * 4  # each island has up to four lines
    assert_same(got, materialized(reasoner))


def test_the_facts_of_a_named_graph_are_split(tmp_path):
    reasoner, more = Reasoner(), ":g a owl:Ontology ."
    reasoner.load(write(tmp_path / "data.ttl", islands(40, more)), graph=EX + "g")
    with recording.recorded() as record:
        assert_same(in_shares(reasoner, 60), materialized(reasoner))
    assert record.figures["splitting"].sizes["quads in the frame"] < 20


@pytest.mark.parametrize(
    ("more", "options", "reason"),
    [
        ("", {"reading": "open"}, "the open reading"),
        ('[] prob:text "some :- :B(_). :C(X) :- :A(X), some." .', {}, "depends on most of them"),
        ('[] prob:text "some :- :B(_). :- :C(_), not some." .', {}, "over all of"),
    ],
)
def test_a_warning_says_why_the_data_was_not_split(more, options, reason):
    reasoner = loaded(islands(8, more), **options)
    with mock.patch.object(sharing, "_SMALL", 12), pytest.warns(RdfprobWarning) as caught:
        got = in_shares(reasoner, 8)
    assert any(reason in str(x.message) for x in caught)
    assert_same(got, materialized(reasoner))


def test_a_rule_may_use_any_named_reifier_as_a_choice():
    facts = "".join(f"<< :n{i} a :A ~ :c{i} >> prob:probability 0.{i} ." for i in range(1, 6))
    reasoner = loaded(facts + '[] prob:text ":B(:n1) :- :c4. :B(:n4) :- :A(:n4), :c4." .')
    assert [x for _, x in in_shares(reasoner, classes=":B")] == [(0.4, 0.4, "exact")] * 2


@BOTH_WAYS
@pytest.mark.parametrize(
    "clash",
    [
        ":n7b a :C . :A owl:disjointWith :C .",
        ":n7b a :C {| prob:upper 0.5 |} . :A rdfs:subClassOf :C .",
        """:n2a :id 1 . :n7a :id 1 . :id a owl:InverseFunctionalProperty .
        :n2a owl:differentFrom :n7a .""",
    ],
    ids=["disjoint", "belief", "key"],
)
def test_an_inconsistency_far_from_the_goals_is_raised(run, clash):
    with pytest.raises(InconsistentError):
        run(loaded(islands(8, ":x a :X ." + clash)), classes=":X")


@BOTH_WAYS
@pytest.mark.parametrize("bad", ["prob:probability 2", "prob:probability 0.1, 0.2", "prob:lower 7"])
def test_a_bad_annotation_far_from_the_goals_is_raised(run, bad):
    store = filled(islands(8, f":x a :X . :n7a :r :z {{| {bad} |}} ."))
    with pytest.raises(InputError, match=r"n7a"):
        run(Reasoner(store), classes=EX + "X")


def test_an_error_leaves_the_old_file_and_writes_nothing_to_a_stream(tmp_path):
    reasoner, path = loaded(":a a :A, :B . :A owl:disjointWith :B ."), tmp_path / "out.ttl"
    path.write_text("old")
    for target in (path, stream := io.BytesIO()):
        with pytest.raises(InconsistentError):
            reasoner.materialize(target)
    assert (path.read_text(), list(tmp_path.iterdir()), stream.getvalue()) == ("old", [path], b"")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"output": "out.xls"}, "the ending of out.xls is no format"),
        ({"output": io.StringIO()}, "a path or a binary file"),
        ({"format": "xml"}, "the formats are ttl, nt, csv, parquet"),
        ({"workers": 0}, "above 0"),
        ({"workers": 2, "scheduler": "127.0.0.1:1"}, "not both"),
        ({"scheduler": ""}, "an address such as"),
        ({"workers": 1, "scratch": "no such folder"}, "does not exist"),
        ({"classes": "not an IRI"}, "not an IRI"),
    ],
)
def test_bad_arguments(keywords, message):
    with shares_of(1), pytest.raises(InputError, match=message):
        loaded(DATA).materialize(**{"output": io.BytesIO()} | keywords)


@pytest.mark.parametrize(
    ("module", "keywords", "extra"),
    [("distributed", {"workers": 2}, "dask"), ("pyarrow", {"format": "parquet"}, "parquet")],
)
def test_a_missing_extra_is_named(monkeypatch, module, keywords, extra):
    for name in (module, "pyarrow.parquet"):
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, "rdfprob.batch.cluster", raising=False)
    with pytest.raises(UnsupportedError, match=rf"pip install '\.\[{extra}\]"):
        loaded(DATA).materialize(io.BytesIO(), **keywords)


def test_a_worker_refuses_other_code_and_a_folder_that_it_cannot_see(tmp_path):
    with pytest.raises(UnsupportedError, match="another version of rdfprob"):
        worker.perform("other", str(tmp_path), "count")
    with pytest.raises(InputError, match="a file system that the client and all workers share"):
        worker.perform(worker.edition(), str(tmp_path), "count")


def test_the_figures_of_workers_reach_the_statistics():
    with recording.recorded() as record:
        assert len(in_shares(loaded(islands(6)), 6)) == 18
    shares = record.figures["splitting"].sizes["shares"]
    assert record.figures["workers"].routes["on a part"] == shares > 1
    assert record.figures["counting"].sizes["goals"]


def test_the_command(capsys, tmp_path):
    path = str(write(tmp_path / "data.ttl", DATA))
    assert main(["materialize", path, "--class", ":B", "--property", ":r", "--format", "csv"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 4
    assert main(["materialize", path, "-o", path]) == 2
    assert "would replace the input" in capsys.readouterr().err
    assert main(["materialize", path, "-o", str(tmp_path / "missing/out.ttl")]) == 2
    assert capsys.readouterr().err.endswith("missing first\n")
