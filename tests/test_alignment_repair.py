"""Trust, conflicts and repair, in Python and on the command line."""

from pathlib import Path
from random import Random

import pytest
from helpers import EX, chance, write
from mapping_files import cells, confidences, kept, repaired, short, table
from tuning import tuned

from rdfprob import (
    InconsistentError,
    InputError,
    LimitError,
    RdfprobWarning,
    Reasoner,
    UnsupportedError,
    align,
)
from rdfprob.alignments import coherence
from rdfprob.cli.main import main
from rdfprob.model.budget import Exhausted

pytestmark = pytest.mark.filterwarnings("ignore::rdfprob.RdfprobWarning")
EXAMPLES = Path(__file__).parents[1] / "examples/alignment"
APART = ":B owl:disjointWith :C . :A a owl:Class ."


def queried(folder, alignment, data, format="turtle"):
    alignment.write(folder / "merged.ttl", format)
    reasoner = Reasoner()
    reasoner.load(folder / "merged.ttl", write(folder / "data.ttl", data))
    return reasoner


def test_example_5_2_of_cali_et_al(tmp_path):
    hmatch = cells(tmp_path / "hmatch.rdf", "Collection < Book 0.62", "Proc1 < Proc2 0.73")
    falcon = cells(tmp_path / "falcon.rdf", "Collection < InCollection 0.94", "Proc1 < Proc2 0.96")
    ontology = write(tmp_path / "o.ttl", ":Book owl:disjointWith :InCollection .")
    trust = {"hmatch": 0.55, "falcon": 0.45}
    found = align(hmatch, falcon, ontologies=[ontology], trust=trust)
    assert [x.probability for x in found.mappings] == [
        (p, p, "exact") for p in (0.341, 0.9892, 0.423)
    ]
    reasoner = queried(tmp_path, found, ":pub a :Collection . :volume a :Proc1 .")
    reasoner.load(ontology)
    assert chance(reasoner, ":pub a :Book") == 0.341
    assert chance(reasoner, ":volume a :Proc2") == 0.9892
    assert chance(reasoner, ":volume a :Book") == 0


def test_the_example_gives_the_published_values(tmp_path, capsys):
    merged = str(tmp_path / "merged.ttl")
    files = [str(EXAMPLES / x) for x in ("hmatch.rdf", "falcon.sssom.tsv")]
    ontologies = [str(EXAMPLES / x) for x in ("library.ttl", "shop.ttl")]
    flags = [f"--ontology={x}" for x in ontologies]
    assert main(["align", *files, *flags, "--trust=hmatch=0.55", "-o", merged]) == 0
    assert "trust: hmatch 0.55, falcon 0.45" in capsys.readouterr().out
    reasoner = Reasoner()
    reasoner.load(merged, *ontologies, EXAMPLES / "holdings.ttl")
    assert chance(reasoner, f"<{EX}essays> a shop:Book") == 0.341
    assert chance(reasoner, f"<{EX}volume> a shop:Proceedings") == 0.9892


@pytest.mark.parametrize("format", ["turtle", "repaired"])
def test_a_mapping_does_not_weaken_what_the_ontologies_state(tmp_path, format):
    stated = ":A owl:equivalentClass :B . :C a owl:Class . :a a :A; owl:sameAs :b . :c a :A ."
    rows = ["B = A 0.6", "b = a 0.7", "c InstanceOf A 0.8", "A < C 0.9"]
    reasoner = queried(tmp_path, repaired(tmp_path, stated, rows), stated, format)
    assert [chance(reasoner, x) for x in (":a a :B", ":b a :A", ":c a :A")] == [1, 1, 1]
    assert chance(reasoner, ":a a :C") == 0.9


def test_conditioning_on_coherence(tmp_path):
    found = repaired(tmp_path, APART, ["A < B 0.8", "D < B 0.4"], ["A < C 0.5"])
    after = [0.4 / 0.6, 0.4, 0.1 / 0.6]
    assert [x.probability.lower for x in found.mappings] == pytest.approx(after)
    assert kept(found) == {"A subClassOf B"}
    assert chance(queried(tmp_path, found, APART + ":a a :A ."), ":a a :B") == pytest.approx(2 / 3)
    assert chance(queried(tmp_path, found, APART + ":a a :A .", "repaired"), ":a a :B") == 0.8


def test_two_mappings_can_outweigh_a_likelier_one(tmp_path):
    ontology = ":B owl:disjointWith :C , :D ."
    found = repaired(tmp_path, ontology, ["A < B 0.9", "A < C 0.8", "A < D 0.8"])
    assert kept(found) == {"A subClassOf C", "A subClassOf D"}


def test_a_conflict_has_just_the_axioms_that_it_needs(tmp_path):
    ontology = """:B owl:disjointWith :C . :D owl:disjointWith :E . :s rdfs:range :C .
        :A rdfs:subClassOf :D , [ owl:onProperty :r ; owl:someValuesFrom :F ] ."""
    (conflict,) = repaired(tmp_path, ontology, ["r = s 0.9", "F < B 0.8", "D < G 0.7"]).conflicts()
    assert list(map(short, conflict.mappings)) == ["r equivalentProperty s", "F subClassOf B"]
    assert conflict.effect.endswith(":A could have no member")
    words = ["subClassOf", "disjointWith", "range"]
    assert all(word in axiom for word, axiom in zip(words, conflict.axioms, strict=True))


def test_a_class_that_is_empty_anyway_is_no_conflict(tmp_path):
    found = repaired(tmp_path, APART + ":A rdfs:subClassOf :B , :C .", ["A < D 0.9", "E < A 0.9"])
    assert kept(found) == {"A subClassOf D"}
    assert "unsatisfiable without any mapping" in found.report()


def test_one_to_one(tmp_path):
    path = cells(tmp_path / "m.rdf", "l#A = r#A 0.9", "l#A = r#B 0.8", "l#A = third#C 0.7")
    assert kept(align(path, one_to_one=True)) == {"A equivalentClass A", "A equivalentClass C"}


def test_a_negated_row_counts_in_queries_too(tmp_path):
    denial = table(tmp_path / "no.tsv", "x:A skos:broadMatch x:B 0.5 Not")
    path = cells(tmp_path / "m.rdf", "A < B 0.8", "A < C 0.5")
    found = align(path, denial, ontologies=[write(tmp_path / "o.ttl", APART)])
    assert found.mappings[0].probability.lower == 0.25
    assert chance(queried(tmp_path, found, APART + ":a a :A ."), ":a a :B") == 0.25


def test_certain_mappings_that_clash(tmp_path):
    rows = ["A < B 1.0", "A < C"]
    with pytest.raises(InconsistentError, match=r"(?s)disjointWith.*--max-confidence 0\.95"):
        repaired(tmp_path, APART, rows)
    with pytest.raises(InconsistentError, match="--max-confidence"):
        queried(tmp_path, align(tmp_path / "m0.rdf"), APART + ":a a :A .").bounds(":a a :B")
    capped = repaired(tmp_path, APART, rows, max_confidence=0.9)
    assert [x.probability.lower for x in capped.mappings] == pytest.approx([0.09 / 0.19] * 2)


def test_a_missed_conflict_is_no_clash_under_trust(tmp_path, monkeypatch):
    monkeypatch.setattr(coherence, "TAXONOMY_WORK", 0)
    monkeypatch.setattr(coherence.Coherence, "find_all", lambda *_: 0b11)
    found = repaired(tmp_path, APART, ["A < B 1"], ["A < C 1"], trust={"m0": 0.7})
    assert [x.probability for x in found.mappings] == [(0, 1, "outer")] * 2
    assert kept(found) == {"A subClassOf B"}
    assert "the best found" in found.report()


def test_mappings_that_cannot_be_tested_in_time_are_not_kept(tmp_path, monkeypatch):
    conflict = coherence.Coherence.conflict

    def slow_on_many(self, goal, mappings, budget):
        if mappings.bit_count() > 2:
            raise Exhausted("out of time")
        return conflict(self, goal, mappings, budget)

    monkeypatch.setattr(coherence.Coherence, "conflict", slow_on_many)
    found = repaired(tmp_path, APART, ["D < B 0.6", "E < B 0.9", "F < B 0.7", "G < B 0.8"])
    with pytest.warns(RdfprobWarning) as caught:
        assert kept(found) == {"E subClassOf B", "G subClassOf B"}
    assert any("may not be the most probable" in str(x.message) for x in caught)


def test_a_mapping_beyond_owl_dl_is_left_out(tmp_path):
    ontology = ":r a owl:TransitiveProperty . :s a owl:FunctionalProperty , owl:ObjectProperty ."
    ontology += ":A rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :A ] ."
    found = repaired(tmp_path, ontology, ["r = s 0.9", "A = B 0.9"])
    assert confidences(found) == {"A equivalentClass B": 0.9}
    assert "beyond OWL 2 DL (line 2)" in found.report()


def test_many_equivalent_transitive_properties(tmp_path):
    ontology = "".join(f":{x}{n} a owl:TransitiveProperty ." for x in "rs" for n in range(4))
    ontology += """:A rdfs:subClassOf [ owl:onProperty :r0 ; owl:someValuesFrom :B ] ,
        [ owl:onProperty :s0 ; owl:allValuesFrom :C ] ."""
    rows = [f"r{x} = s{y} 0.9" for x in range(4) for y in range(4)]
    assert len(repaired(tmp_path, ontology, rows).mappings) == 16


@pytest.mark.slow
def test_a_large_component_gives_outer_bounds(tmp_path):
    random = Random(0)
    pairs = {tuple(sorted(random.sample(range(90), 2))) for _ in range(250)}
    ontology = "".join(f":B{x} owl:disjointWith :B{y} ." for x, y in sorted(pairs))
    rows = [f"A < B{x} 0.{random.randint(55, 95)}" for x in range(90)]
    with tuned(work=2_000_000):
        found = repaired(tmp_path, ontology, rows, timeout=None)
        with pytest.warns(RdfprobWarning, match="outer bounds"):
            outer = [x for x in found.mappings if x.probability.status == "outer"]
        with pytest.raises(LimitError, match="outer bounds"):
            repaired(tmp_path, ontology, rows, timeout=None, exact=True).report()
    assert len(outer) > 80
    assert all(0 < x.probability.lower < x.probability.upper <= x.confidence for x in outer)
    chosen = {int(x.rpartition("B")[2]) for x in kept(found)}
    assert len(chosen) > 20
    assert not any(map(chosen.issuperset, pairs))


@pytest.mark.parametrize(
    ("ontology", "options", "error", "cause"),
    [
        (APART, {"trust": {"other": 0.5}}, InputError, "no matcher other, only m0, m1"),
        (APART, {"trust": {"m0": 0.7, "m1": 0.7}}, InputError, "trust"),
        (APART, {"max_confidence": 0}, InputError, "above 0"),
        (APART, {"max_confidence": 1.5}, InputError, "max_confidence"),
        (APART, {"coherent": False}, InputError, "conditions on coherence"),
        (APART + ":a a :B , :C .", {}, InconsistentError, "without any mapping"),
        (":a a :B {| prob:probability 0.5 |} .", {}, UnsupportedError, "certain OWL"),
    ],
)
def test_refusals(tmp_path, ontology, options, error, cause):
    with pytest.raises(error, match=cause):
        repaired(tmp_path, ontology, ["A < B 0.9"], ["A < C 0.9"], **options)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("m.rdf", "given twice"),
        ("absent.rdf", "absent.rdf"),
        ("-o m.rdf", "one of the inputs"),
        ("-o out.txt", "give --format"),
        ("--trust m=1", "needs --ontology"),
        ("--format repaired -o out.ttl", "needs --ontology"),
        ("--ontology o.ttl -o out.ttl", "--max-confidence"),
    ],
)
def test_a_failed_command_changes_no_file(tmp_path, monkeypatch, capsys, flags, cause):
    monkeypatch.chdir(tmp_path)
    cells(tmp_path / "m.rdf", "A < B 1", "A < C 1")
    write(tmp_path / "o.ttl", APART)
    write(tmp_path / "out.ttl", "")
    before = {x: x.read_bytes() for x in tmp_path.iterdir()}
    assert main(["align", "m.rdf", *flags.split()]) != 0
    assert cause in capsys.readouterr().err
    assert {x: x.read_bytes() for x in tmp_path.iterdir()} == before
