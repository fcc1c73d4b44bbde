"""The Alignment format and SSSOM, as they are read and written."""

import csv
import gzip
import io
import re
from pathlib import Path

import pyoxigraph as ox
import pytest
from helpers import EX, write
from mapping_files import cell, cells, confidences, document, repaired, saved, table

from rdfprob import InputError, RdfprobWarning, align

pytestmark = pytest.mark.filterwarnings("ignore::rdfprob.RdfprobWarning")
EXAMPLES = Path(__file__).parents[1] / "examples/alignment"
HEADER = "subject_id\tpredicate_id\tobject_id"
GOOD = cell("A = B 0.9")


@pytest.mark.parametrize(
    ("relation", "expected"),
    [
        ("=", "A equivalentClass B"),
        ("<", "A subClassOf B"),
        (">", "B subClassOf A"),
        ("%", "A disjointWith B"),
        ("InstanceOf", "A type B"),
        ("HasInstance", "B type A"),
        ("fr.inrialpes.exmo.align.impl.rel.SubsumeRelation", "B subClassOf A"),
    ],
)
def test_the_relations_of_cells(tmp_path, relation, expected):
    assert confidences(align(cells(tmp_path / "m.rdf", f"A {relation} B 0.9"))) == {expected: 0.9}


@pytest.mark.parametrize(
    ("predicate", "expected"),
    [
        ("skos:exactMatch", "A equivalentClass B"),
        ("skos:broadMatch", "A subClassOf B"),
        ("skos:narrowMatch", "B subClassOf A"),
        ("sssom:superClassOf", "B subClassOf A"),
        ("skos:closeMatch", "A closeMatch B"),
        ("owl:equivalentProperty", "A equivalentProperty B"),
        ("owl:sameAs", "A sameAs B"),
    ],
)
def test_the_predicates_of_rows(tmp_path, predicate, expected):
    path = table(tmp_path / "m.tsv", f"x:A {predicate} x:B 0.9")
    assert confidences(align(path)) == {expected: 0.9}


def test_the_ontologies_tell_what_is_related(tmp_path):
    ontology = """:A a owl:Class . :r a owl:ObjectProperty . :s rdfs:range :A .
        :u a owl:DatatypeProperty . :a a :A . :b a owl:NamedIndividual ."""
    found = repaired(
        tmp_path, ontology, ["r > s 0.9", "a = b 0.8", "A = r 1", "r = u 1", "A = Z 1"]
    )
    expected = {"s subPropertyOf r": 0.9, "a sameAs b": 0.8, "A equivalentClass Z": 1}
    assert confidences(found) == expected
    assert found.report().splitlines()[:4] == [
        "m0: 5 rows, 3 mappings",
        "  1 with a remark: an entity that is in none of the ontologies (line 6)",
        "  1 left out: '=' cannot relate class and object property (line 4)",
        "  1 left out: '=' cannot relate object property and data property (line 5)",
    ]


@pytest.mark.parametrize(
    "text",
    [
        document(GOOD).replace("alignment#", "alignment"),
        document(GOOD).replace("rdf:resource", "resource"),
        document(GOOD).replace("<measure>", '<measure rdf:datatype="xsd:float">\n '),
        document(GOOD).replace("<relation>=</relation>", ""),
        document(GOOD.replace(EX, "")).replace("<Alignment", f'<Alignment xml:base="{EX}"'),
        document(GOOD.replace(EX, "&x;"), doctype=f'<!DOCTYPE r [<!ENTITY x "{EX}">]>'),
        document(re.sub(r"<(entity.) rdf:resource(.*?)/>", r"<\1><Class rdf:about\2/></\1>", GOOD)),
        '\n <?xml version="1.0"?>\n' + document(GOOD),
    ],
)
def test_the_shapes_of_alignments(tmp_path, text):
    assert confidences(align(saved(tmp_path / "m.rdf", text))) == {"A equivalentClass B": 0.9}


@pytest.mark.parametrize("name", ["hmatch.rdf", "falcon.sssom.tsv"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: (
            text.replace("\n", "\r\n\r\n").replace("utf-8", "iso-8859-1").encode("latin-1")
        ),
        lambda text: gzip.compress(text.encode()),
        lambda text: re.sub(r"\t0\.", "\t0,", text).replace("\t", ";").encode(),
    ],
)
def test_files_as_people_save_them(tmp_path, name, save):
    (path := tmp_path / "SAVED.TXT").write_bytes(save((EXAMPLES / name).read_text("utf-8")))
    assert confidences(align(path)) == confidences(align(EXAMPLES / name))


def test_a_table_that_is_not_utf_8(tmp_path):
    path = table(tmp_path / "m.tsv", "x:é skos:broadMatch x:B 0.9")
    path.write_bytes(path.read_text("utf-8").encode("latin-1"))
    with pytest.warns(RdfprobWarning, match="Windows-1252"):
        assert confidences(align(path)) == {"é subClassOf B": 0.9}
    assert confidences(align(path, encoding="cp1251")) == {"й subClassOf B": 0.9}
    with pytest.raises(InputError, match="encoding"):
        align(path, encoding="none")


def test_metadata_that_a_spreadsheet_quoted(tmp_path):
    lines = [f'"# comment: {"x" * 200_000}"\t\t', f'"# curie_map: {{x: ""{EX}""}}"\t\t', HEADER]
    path = saved(tmp_path / "m.tsv", "\n".join([*lines, "x:A\tskos:broadMatch\tx:B"]))
    assert confidences(align(path)) == {"A subClassOf B": 1}


def test_metadata_beside_the_table(tmp_path):
    saved(tmp_path / "m.sssom.yml", f"curie_map:\n  NO: {EX}\nmapping_set_confidence: 0.7")
    text = "object_id\tpredicate_id\tsubject_id\nNO:B\tskos:broadMatch\tNO:A"
    assert confidences(align(saved(tmp_path / "m.sssom.tsv", text))) == {"A subClassOf B": 0.7}


def test_missing_confidences_and_those_above_1(tmp_path):
    path = cells(tmp_path / "m.rdf", "A < B", "C < D 1.18", "E < F 0", "G < H 0.5", "H > G 0.6")
    with pytest.warns(RdfprobWarning) as caught:
        found = align(path, max_confidence=0.9)
    assert [str(x.message).removeprefix(f"{path}: ") for x in caught] == [
        "1 row with no confidence, taken as 1",
        "1 row with a confidence above 1, taken as 1",
        "2 rows became no mapping; the report says why",
    ]
    assert list(confidences(found).values()) == [0.9, 0.9, 0.6]
    assert found.report().splitlines() == [
        "m: 5 rows, 3 mappings",
        "  1 with no confidence, taken as 1 (line 2)",
        "  1 with a confidence above 1, taken as 1 (line 3)",
        "  2 with a remark: confidence capped at 0.9 (lines 2-3)",
        "  4 with a remark: taken to relate classes, since no ontology says what the entities are "
        "(lines 2-3, 5-6)",
        "  1 left out: confidence 0 (line 4)",
        "  1 left out: a repeat, of which the highest confidence counts (line 6)",
        "3 distinct mappings, not tested for conflicts",
    ]


def test_negated_rows(tmp_path):
    matcher = cells(tmp_path / "m.rdf", "A = B 0.9", "C = D 0.8", "E = F 0.7", "G < H 0.6")
    curator = table(
        tmp_path / "curator.tsv",
        "x:B skos:exactMatch x:A  Not",
        "x:C skos:exactMatch x:D 0.75 Not",
        "x:F skos:broadMatch x:E 1 Not",
        "x:H skos:broadMatch x:G 1 Not",
    )
    found = align(matcher, curator)
    assert confidences(found) == {"C equivalentClass D": 0.2, "G subClassOf H": 0.6}
    assert "2 left out: ruled out by a negated row (lines 2, 4)" in found.report()


@pytest.mark.parametrize(
    ("relation", "predicate", "kind", "expected"),
    [
        ("=", "owl:equivalentProperty", "", "A equivalentProperty B"),
        ("=", "owl:sameAs", "", "A sameAs B"),
        ("<", "rdfs:subPropertyOf", "", "A subPropertyOf B"),
        ("=", "skos:exactMatch", "owl object property", "A equivalentProperty B"),
        (">", "skos:narrowMatch", "owl data property", "B subPropertyOf A"),
    ],
)
def test_a_row_takes_its_kinds_from_another(tmp_path, relation, predicate, kind, expected):
    vague = cells(tmp_path / "m.rdf", f"A {relation} B 0.96")
    rows = f"{HEADER}\tconfidence\tsubject_type\n{EX}A\t{predicate}\t{EX}B\t0.73\t{kind}"
    precise = saved(tmp_path / "n.tsv", rows)
    for paths in ((vague, precise), (precise, vague)):
        assert confidences(align(*paths)) == {expected: 0.9892}


@pytest.mark.parametrize(
    ("stated", "denied"),
    [("owl:equivalentProperty", "skos:exactMatch"), ("skos:exactMatch", "owl:equivalentProperty")],
)
def test_a_negated_row_meets_a_property_mapping(tmp_path, stated, denied):
    path = table(tmp_path / "m.tsv", f"x:r {stated} x:s 0.8", f"x:s {denied} x:r 0.5 Not")
    assert confidences(align(path)) == {"r equivalentProperty s": 0.4}


def test_kinds_that_a_relation_cannot_have_are_not_taken(tmp_path):
    path = table(tmp_path / "m.tsv", "x:A owl:sameAs x:B 0.8")
    found = align(path, cells(tmp_path / "n.rdf", "A < B 0.9"))
    assert confidences(found) == {"A sameAs B": 0.8, "A subClassOf B": 0.9}


def test_trust_takes_a_file_s_name_unless_two_have_it(tmp_path):
    paths = [tmp_path / x for x in ("a/m.rdf", "b/m.rdf", "c/n.rdf")]
    for path in paths:
        path.parent.mkdir()
        cells(path, "A = B 0.9")
    found = align(*paths, one_to_one=True, trust={"n.rdf": 0.5})
    assert "trust: a 0.25, b 0.25, n 0.5" in found.report()
    with pytest.raises(InputError, match=r"no matcher m\.rdf, only a, b, n"):
        align(*paths, one_to_one=True, trust={"m.rdf": 0.5})


def test_a_row_above_the_header_is_bad(tmp_path):
    above = "x:C\tskos:exactMatch\tx:D\t0.5\n"
    path = table(tmp_path / "m.tsv", "x:A skos:exactMatch x:B 0.9", metadata=above)
    with pytest.raises(InputError, match="line 1: the row is above the header"):
        align(path)
    assert "2 rows, 1 mapping" in align(path, skip_bad_rows=True).report()


def test_joined_tables_are_not_read_with_the_first_one_s_prefixes(tmp_path):
    text = table(tmp_path / "m.tsv", "x:A skos:exactMatch x:B 0.9").read_text()
    path = saved(tmp_path / "m.tsv", text + text.replace(EX, "urn:other:"))
    with pytest.raises(InputError, match="line 5: another table starts here"):
        align(path, skip_bad_rows=True)


def test_rows_that_found_no_match(tmp_path):
    rows = "x:A noMatch x:B 0.9", "x:A skos:exactMatch sssom:NoTermFound", "x:A sssom:noMatch"
    found = align(table(tmp_path / "m.tsv", *rows))
    assert not found.mappings
    assert "3 left out: no match was found (lines 3-5)" in found.report()


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("x:C skos:exactMatch x:D high", "the confidence 'high' is not a number"),
        ("x:C skos:exactMatch x:D NaN", "the confidence 'NaN' is not a number"),
        ("x:C skos:exactMatch x:D -0.2", "the confidence -0.2 is negative"),
        ("x:C skos:exactMatch y:D 0.5", "the prefix of 'y:D' is not in the curie_map"),
        ("x:C skos:exactMatch", "the row has no object_id"),
        ("x:C skos:exactMatch x:D 0.5 Maybe", "the predicate_modifier is Not or blank"),
        ("x:C skos:exactMatch x:D 0.5 Not more", "the row has 6 cells, and the header 5"),
        (cell("C = D high"), "the confidence 'high' is not a number"),
        (cell("C = D 1 0.5"), "the cell has 2 values of measure"),
        (cell("C = D 1").replace("entity2", "other"), "the cell has no entity2"),
        (cell("C = D 1").replace(EX, "", 1), "'C' is not an IRI"),
    ],
)
def test_a_bad_row(tmp_path, row, cause):
    path = tmp_path / "m"
    if row.startswith("<"):
        saved(path, document(GOOD, "", row))
    else:
        table(path, "x:A skos:exactMatch x:B 0.9", row)
    with pytest.raises(InputError, match=re.escape(f"{path}, line 4: {cause}") + ".*skip-bad-rows"):
        align(path)
    with pytest.warns(RdfprobWarning, match="skipped 1 bad row"):
        found = align(path, skip_bad_rows=True)
    assert confidences(found) == {"A equivalentClass B": 0.9}
    assert re.match(r"(?s)m: 2 rows, 1 mapping\n.*  1 skipped as bad\n", found.report())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "neither the Alignment format"),
        (f'# x: "\\U00110000"\n{HEADER}', "the metadata is not YAML"),
        (f'# x: "\\UFFFFFFFF"\n{HEADER}', "the metadata is not YAML"),
        ("<owl/>", "has no Alignment"),
        (document(GOOD)[:-5], "line 3, .* the file ends too early"),
        ("\n\n<?xml version='1.0'?>" + document("<open>"), "line 5, .* mismatched tag"),
        ("subject_id\tobject_id\n", "line 1: the header has no column predicate_id"),
        ("# a: [\n# b: }\nsubject_id\tpredicate_id\tobject_id", "line 2: the metadata is not YAML"),
    ],
)
def test_a_bad_file(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        align(saved(tmp_path / "m", text), skip_bad_rows=True)


def test_entities_expand_within_a_limit(tmp_path):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    text = document("&e9;", doctype=f'<!DOCTYPE r [<!ENTITY e0 "text">{entities}]>')
    with pytest.raises(InputError, match="the entities expand to more than"):
        align(saved(tmp_path / "m.rdf", text))


def test_external_entities_are_not_read(tmp_path):
    other = saved(tmp_path / "other.xml", GOOD)
    text = document("&other;", doctype=f'<!DOCTYPE r [<!ENTITY other SYSTEM "{other.as_uri()}">]>')
    with pytest.raises(InputError, match="the entity other is external"):
        align(saved(tmp_path / "m.rdf", text))


@pytest.mark.parametrize("suffix", [".tsv", ".rdf"])
def test_what_is_written_reads_back(tmp_path, suffix):
    ontology = ":r a owl:ObjectProperty . :a a :A ."
    rows = ["A = B 0.9", "C > D 0.8", "A % C 0.7", "r < s 0.6", "a = b 1", "a InstanceOf E 0.55"]
    first = repaired(tmp_path, ontology, [*rows, "F&amp;G = é 0.75"])
    first.write(path := tmp_path / f"out{suffix}")
    again = align(path, ontologies=[tmp_path / "o.ttl"])
    assert confidences(again) == confidences(first)
    assert len(again.mappings) == 7
    if suffix == ".rdf":
        assert sum(x.predicate.value.endswith("#measure") for x in ox.parse(path=path)) == 7


def test_sssom_reads_back_without_the_ontologies(tmp_path):
    ontology = ":r a owl:ObjectProperty . :a a :A . :b a :A ."
    rows = ("x:a skos:exactMatch x:b 0.9", "x:a skos:narrowMatch x:c 0.8")
    path = table(tmp_path / "m.tsv", *rows, "x:r skos:exactMatch x:s 1", "x:A skos:broadMatch x:B")
    first = align(path, ontologies=[write(tmp_path / "o.ttl", ontology)])
    first.write(tmp_path / "out.tsv")
    assert confidences(align(tmp_path / "out.tsv")) == {
        "a exactMatch b": 0.9,
        "c broadMatch a": 0.8,
        "r equivalentProperty s": 1,
        "A subClassOf B": 1,
    }


@pytest.mark.parametrize(("format", "delimiter"), [("csv", ","), ("sssom", "\t")])
def test_a_label_stays_text_in_a_spreadsheet(tmp_path, format, delimiter):
    found = repaired(tmp_path, ':A a owl:Class ; rdfs:label "=1+1" .', ["A = B 0.9"])
    lines = (x for x in io.StringIO(found.serialize(format).decode()) if x[0] != "#")
    assert [x["subject_label"] for x in csv.DictReader(lines, delimiter=delimiter)] == ["'=1+1"]
