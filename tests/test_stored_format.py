"""Saved stores keep opening, and one from a later version is refused on every way in."""

import io
import tarfile
from pathlib import Path

import pytest
import rdflib
from helpers import EX, PREFIXES, PROB, interval, write
from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, Store
from stores.save import UPDATE

import rdfprob
from rdfprob import Reasoner, UnsupportedError
from rdfprob.cli.main import main
from rdfprob.model.vocabulary import FORMAT, LOADS

SAVED = Path(__file__).parent / "stores"
ARCHIVES = ["first-release", f"format-{FORMAT}"]


@pytest.fixture(params=ARCHIVES)
def folder(request, tmp_path):
    (tmp_path / "store").mkdir()
    with tarfile.open(SAVED / f"{request.param}.tar.xz") as archive:
        for member in archive:
            (tmp_path / "store" / member.name).write_bytes(archive.extractfile(member).read())
    return tmp_path / "store"


def load_again(reasoner):
    reasoner.load(SAVED / "shop.trig")
    reasoner.load(SAVED / "scan.ttl", graph=EX + "scan")


def without_folders(store):
    """The records of loads name the folder that the files were in."""
    return {str(x).replace(SAVED.as_uri(), "file:///mnt") for x in store}


def test_a_saved_store_answers(folder, capsys):
    words = ["query", "--store", str(folder), "--goal", ":Urgent(X)", "--format", "csv"]
    assert main(words) == 0
    assert sorted(capsys.readouterr().out.replace(EX, "").split()[1:]) == [
        *("blog,0,0.5,exact", "logger,0.25,0.5,exact"),
        *("shop,0.05,0.5,exact", "wiki,0,0.1,exact"),
    ]


def test_a_saved_store_has_just_what_would_be_written_now(folder):
    now = Reasoner()
    load_again(now)
    now.update(UPDATE)
    assert without_folders(Store(folder)) == without_folders(now.store)


def test_a_saved_store_can_be_changed(folder, tmp_path):
    with Reasoner(folder) as reasoner:
        load_again(reasoner)
        assert interval(reasoner, ":shop :uses :logger") == (0.8, 0.8)
        newer = write(tmp_path / "scan.ttl", ":blog :uses :logger {| prob:probability 0.2 |} .")
        reasoner.load(newer, graph=EX + "scan", replace=True)
        assert interval(reasoner, ":blog a :Urgent") == (0, 0.2)


def test_the_manual_describes_every_record(folder):
    page = (SAVED.parents[1] / "docs/stores.md").read_text(encoding="utf-8")
    used = {x.predicate.value for x in Store(folder).quads_for_pattern(None, None, None, LOADS)}
    assert len(used) == 4
    assert [x for x in used if f"| `{x.replace(PROB, 'prob:')}` |" not in page] == []
    assert f"the integer {FORMAT} |" in page


REFUSAL = f"format {FORMAT + 1}, and this version of rdfprob reads {FORMAT}; upgrade rdfprob"
EVENT = ":shop :uses :logger"
ASK = PREFIXES + "SELECT (prob:status(:shop, :uses, :logger) AS ?x) {}"
METHODS = {
    "query": ["ASK {}"],
    "answers": ["ASK {}"],
    "update": ["CLEAR ALL"],
    "load": [SAVED / "scan.ttl"],
    "solve": [":uses(X, Y)"],
    "materialize": [io.BytesIO()],
    **{name: [] for name in ("check", "models", "z_partition")},
    **{x: [EVENT] for x in ("bounds", "explain", "default_bounds", "strict_bounds", "overridden")},
}


def newer(store):
    """Its records have a form that this version cannot read."""
    store.add(Quad(LOADS, NamedNode(PROB + "format"), Literal(FORMAT + 1), LOADS))
    record = NamedNode((SAVED / "scan.ttl").as_uri() + "#1")
    store.extend(Quad(record, NamedNode(PROB + x), LOADS, LOADS) for x in ("digest", "prefixes"))
    store.add(Quad(record, record, record))
    return store


@pytest.mark.parametrize("method", METHODS)
def test_a_newer_format_in_python(method):
    store = newer(Store())
    before = set(store)
    with pytest.raises(UnsupportedError, match=REFUSAL):
        getattr(Reasoner(store), method)(*METHODS[method])
    assert set(store) == before


def test_no_method_is_left_out():
    public = {name for name in vars(Reasoner) if not name.startswith("_")}
    assert public - METHODS.keys() == {"store", "prefixes", "refresh", "close"}


@pytest.mark.parametrize(
    "words",
    [
        ["query", "-q", "ASK {}"],
        ["query", str(SAVED / "shop.trig"), "-q", "ASK {}"],
        ["load", str(SAVED / "scan.ttl")],
        ["explain", "--triple", EVENT],
        ["check"],
        ["models"],
        ["materialize"],
        ["serve", "--port", "0"],
    ],
)
def test_a_newer_format_in_a_command(words, tmp_path, capsys, monkeypatch):
    if words[0] == "serve":
        pytest.importorskip("uvicorn")
        monkeypatch.setattr("rdfprob.server.listening.serve", lambda *_: None)
    newer(Store(tmp_path)).flush()
    assert main([*words, "--store", str(tmp_path)]) == 3
    out, err = capsys.readouterr()
    assert (out, REFUSAL in err) == ("", True)


def test_a_newer_format_in_the_plugins_and_in_a_dump(tmp_path):
    store = newer(Store())
    (row,) = store.query(ASK, custom_functions=rdfprob.functions(store))
    assert REFUSAL in row["x"].value
    store.dump(tmp_path / "dump.nq", RdfFormat.N_QUADS)
    with pytest.raises(UnsupportedError, match=REFUSAL):
        Reasoner().load(tmp_path / "dump.nq")
    graph = rdflib.Graph().parse(data=f"{PREFIXES} prob:loads prob:format {FORMAT + 1} .")
    with pytest.raises(UnsupportedError, match=REFUSAL):
        graph.query(ASK, processor="rdfprob")
    with pytest.raises(UnsupportedError, match=REFUSAL):
        Reasoner(graph).check()
