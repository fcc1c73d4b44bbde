"""Tables, as extraction pipelines and spreadsheets write them."""

import csv
import gzip
import io
import re
import sys
from random import Random

import pytest
import rdflib
from helpers import EX, RDF, chance, interval, loaded, rows, write

from rdfprob import InputError, RdfprobWarning, Reasoner
from rdfprob.cli.main import main

pytestmark = pytest.mark.filterwarnings("error::rdfprob.RdfprobWarning")

BODY = "kim,knows,lee,0.8\nlee,knows,max,0.25\nmax,a,Vet,1\n"
TABLE = "subject,predicate,object,confidence\n" + BODY
TURTLE = """:kim :knows :lee {| prob:probability 0.8 |} .
    :lee :knows :max {| prob:probability 0.25 |} . :max a :Vet {| prob:probability 1 |} ."""
ALL = "SELECT ?s ?p ?o ?n { << ?s ?p ?o >> prob:probability ?n . ?s ?p ?o }"
EXPECTED = rows(loaded(TURTLE).query(ALL))


@pytest.fixture
def load(tmp_path):
    def load(content, name="facts.csv", into=None, **hints):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        reasoner = into or Reasoner()
        reasoner.load(tmp_path / name, **{"base": EX} | hints)
        return reasoner

    return load


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        BODY,
        BODY.rstrip(),
        BODY.replace(",", "\t"),
        BODY.replace(",", " | "),
        BODY.replace(",", ";").replace(".", ","),
        "sep=;\r\n" + TABLE.replace(",", ";").replace("\n", ";;\r\n"),
        "Facts, second run\n\n" + TABLE.replace("\n", "\n,,,\n\n"),
        "# made by a script, at night, twice\n" + BODY,
        TABLE.replace("\n", "\r"),
        TABLE.replace("0.8", "80 %").replace("0.25", '"0,25"').replace(",1", ",1e0"),
        TABLE.replace("confidence", "Score (%)").replace("0.8", "80").replace("0.25", "25")[:-1]
        + "00",
        "Conf,Tail,headEntity,relation_id\n.8,lee,kim,knows\n.25,max,lee,knows\n1,Vet,max,a",
        "s,r,o,p\n" + BODY,
        ",s,p,o,w\n" + "".join(f"{n},{x}\n" for n, x in enumerate(BODY.split())),
        re.sub(r"([^,\n]+)", r' "\1" ', TABLE),
        TABLE.replace("kim", f"<{EX}kim>").replace("Vet", EX + "Vet").replace(",a,", ",rdf:type,"),
        f"# PREFIX ex: <{EX}>\n" + TABLE.replace("kim", "ex:kim").replace("Vet", ":Vet"),
        TABLE.replace("max,a", "subject,predicate,object,confidence\nmax,a"),
        TABLE.encode("utf-8-sig"),
        TABLE.replace(",", "\t").encode("utf-16"),
        gzip.compress(TABLE.encode()),
    ],
    ids=range(22),
)
def test_every_spelling_is_the_same_table(load, content):
    reasoner = load(content)
    assert rows(reasoner.query(ALL)) == EXPECTED
    before = set(reasoner.store)
    assert set(load(content, into=reasoner).store) == before
    assert rows(load(TABLE, into=reasoner).query(ALL)) == EXPECTED


@pytest.mark.parametrize("name", ["FACTS.TSV", "facts.txt", "facts", "facts.ttl"])
@pytest.mark.parametrize("content", [TABLE, BODY], ids=["header", "none"])
def test_the_suffix_does_not_matter(load, name, content):
    assert rows(load(content, name).query(ALL)) == EXPECTED


@pytest.mark.parametrize("seed", range(25))
def test_generated_tables_mean_what_turtle_does(load, seed):
    random = Random(seed)
    names = ["Zoë", "New York", "a,b;c", 'say "hi" now', "100%", "#tag", "x/y?z", "=1+1"]
    facts = {(random.choice(names), "near", random.choice(names)) for _ in range(8)}
    facts = {fact: random.randrange(1001) for fact in sorted(facts)}
    spell = random.choice([lambda n: str(n / 1000), lambda n: f"{n / 10}%"])
    mark, order = random.choice(".,"), random.sample(range(4), 4)
    table = [[*fact, spell(n).replace(".", mark)] for fact, n in facts.items()]
    if seed % 2:
        table = [[row[x] for x in order] for row in [["head", "rel", "tail", "score"], *table]]
    text = io.StringIO()
    quoting = random.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
    csv.writer(text, delimiter=random.choice(",;\t"), quoting=quoting).writerows(table)
    reasoner = load(text.getvalue())
    escapes = str.maketrans({x: f"%{ord(x):02X}" for x in ' "%#?'})
    for fact, n in facts.items():
        assert chance(reasoner, tuple(EX + x.translate(escapes) for x in fact)) == n / 1000
    assert reasoner.check().choices == len(facts)


@pytest.mark.parametrize(
    "content",
    [
        "kim,knows,lee,0.2,0.5",
        "s;p;o;Upper bound;min_confidence\nkim;knows;lee;0,5;0,2",
        's,p,o,confidence\nkim,knows,lee,"[0.2, 0.5]"',
        "kim\tknows\tlee\t20-50%",
        "s,p,o,prob,lower,upper\nkim,knows,lee,,0.2,0.5\nx,y,z,0.1,,",
    ],
)
def test_intervals(load, content):
    assert interval(load(content), ":kim :knows :lee") == (0.2, 0.5)


def test_a_missing_end_is_open(load):
    assert interval(load("s,p,o,lower,upper\na,r,b,0.2,"), ":a :r :b") == (0.2, 1)


@pytest.mark.parametrize(
    ("cell", "hints", "term"),
    [
        ("42", {}, "42"),
        ("-1.5", {}, "-1.5"),
        ('"1,234"', {}, "1234"),
        ("TRUE", {}, "true"),
        ("2024-02-29", {}, '"2024-02-29"^^xsd:date'),
        ("007", {}, ":007"),
        ("Zoe\u0308", {}, ":Zoë"),
        ("Paris", {}, ":Paris"),
        ('"Paris"', {}, ":Paris"),
        ('"Paris"@fr', {}, '"Paris"@fr'),
        ('"""Paris"""', {}, '"Paris"'),
        ('"7"^^xsd:integer', {}, "7"),
        ('"Weird Al" Y', {"literals": "r"}, "'\"Weird Al\" Y'"),
        ("42", {"literals": "none"}, ":42"),
        ("city:paris", {}, f"<{EX}city:paris>"),
    ],
)
def test_objects(load, cell, hints, term):
    assert chance(load(f"kim\tr\t{cell}\t0.5", **hints), f":kim :r {term}") == 0.5


def test_labels_are_text_and_numbered_tables_have_names(load):
    reasoner = load("7,3,8,0.5\n7,rdfs:label,Seven of Nine,0.5\n7,a,9,0.5")
    assert chance(reasoner, [":7 :3 :8", ':7 rdfs:label "Seven of Nine"', ":7 a :9"]) == 0.125


@pytest.mark.parametrize(
    ("content", "message", "hints", "triple", "expected"),
    [
        ("a,r,b,80\nc,r,d,1", "line 1: 80 is above 1.*--scale", {"scale": 100}, ":c :r :d", 0.01),
        ("a;r;b;1,5", "line 1: 1,5 is above 1.*--scale", {"scale": 100}, ":a :r :b", 0.015),
        ("s,p,o,conf %\na,r,b,0.5", "line 2.*--scale", {"scale": 1}, ":a :r :b", 0.5),
        ("a;r;1,5;1", "1,5.*--decimal-mark", {"decimal_mark": "comma"}, ":a :r 1.5", 1),
        ("a;r;1.234;0,5", "1.234.*--decimal-mark", {"decimal_mark": "comma"}, ":a :r 1234", 0.5),
        ("a,r,4/3/2001,1", "a date.*--literals r", {"literals": "r"}, ':a :r "4/3/2001"', 1),
        ("7,r,8,0.5", "like the subject 7.*--literals", {"literals": ["r"]}, ":7 :r 8", 0.5),
        (
            "s,p,o,score,conf\na,r,b,0.1,0.2",
            '"score" and "conf".*--columns',
            {"columns": "subject,predicate,object,skip,confidence"},
            ":a :r :b",
            0.2,
        ),
        (
            "s,p,o,trust\na,r,b,0.1",
            '"trust".*--columns',
            {"columns": "subject,predicate,object,probability"},
            ":a :r :b",
            0.1,
        ),
        (
            "a,r,b,0,1",
            "0,1 is an interval, or a number.*--columns",
            {"columns": "subject,predicate,object,skip,probability"},
            ":a :r :b",
            1,
        ),
    ],
)
def test_a_flag_settles_each_ambiguity(load, content, message, hints, triple, expected):
    for skip in (False, True):
        with pytest.raises(InputError, match=message):
            load(content, skip_bad_rows=skip)
    assert chance(load(content, **hints), triple) == expected


def test_a_header_with_unknown_names(load):
    content = "wer,was,wen,sicher\n" + BODY
    with pytest.raises(InputError, match=r"line 1: this is a header with unknown.*--columns"):
        load(content)
    with pytest.warns(RdfprobWarning, match="line 1: this was taken for the header"):
        reasoner = load(content, columns=["subject", "predicate", "object", "probability"])
    assert rows(reasoner.query(ALL)) == EXPECTED


@pytest.mark.parametrize("cell", ["kim", "ex:kim"])
def test_bare_names_need_a_base(load, cell):
    with pytest.raises(InputError, match=f'line 1: "{cell}".*--base'):
        load(f"{cell},a,{EX}A,0.5", base=None, skip_bad_rows=True)


def test_prefixes_come_from_the_store_and_the_other_files(load, tmp_path):
    schema = write(tmp_path / "schema.ttl", ":Vet rdfs:subClassOf :Person .")
    reasoner = Reasoner()
    reasoner.load(schema)
    assert chance(load(":max,a,:Vet,0.5", into=reasoner, base=None), ":max a :Person") == 0.5
    reasoner = Reasoner(rdflib.Graph())
    reasoner.load(tmp_path / "facts.csv", schema)
    assert chance(reasoner, (EX + "max", RDF + "type", EX + "Person")) == 0.5


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,r,b,high", '"high" is not a number'),
        ("a,r,b,NaN", '"NaN" is not a number'),
        ("a,r,b,1.5", "1.5 is not between 0 and 1"),
        ("a,r,b,-0.1", "-0.1 is not between 0 and 1"),
        ("a,r,b,120%", "120% is not between 0 and 100"),
        ("a,r,b,0.6-0.5", "the lower end 0.6 is above"),
        ("a,r,b,", "the confidence is missing"),
        ("a,r,b,0.", '"0." is not a number'),
        ("a,r,b", "the row has 3 cell"),
        ("a,r,b,0,5", "the row has 5 cell.*needs quotes"),
        ("a,,b,0.5", "the subject, predicate or object is missing"),
        ("a,r,http://a b,0.5", "http://a b is a malformed name"),
        ("a,r,b\0,0.5", "the name .* a control character"),
        ('a,r,"b,0.5', "a quote is never closed"),
        ('a,r,"b"c,0.5', "text follows a closing quote"),
    ],
)
def test_bad_rows(load, row, cause):
    content, reasoner = TABLE.replace("lee,knows", f"\n{row}\nlee,knows"), Reasoner()
    with pytest.raises(InputError, match=rf"facts\.csv, line 4: {cause}.*--skip-bad-rows"):
        load(content, into=reasoner)
    assert len(reasoner.store) == 0
    with pytest.warns(RdfprobWarning, match=rf"skipped 1 bad row \(line 4: {cause}"):
        assert rows(load(content, skip_bad_rows=True).query(ALL)) == EXPECTED


@pytest.mark.parametrize("row", ["x,y,z,NaN", "x,knows,z,high"])
def test_a_bad_first_row_is_no_header(load, row):
    with pytest.warns(RdfprobWarning, match=r"skipped 1 bad row \(line 1"):
        assert rows(load(f"{row}\n{BODY}", skip_bad_rows=True).query(ALL)) == EXPECTED


def test_certain_rows_are_no_title_and_a_header_is_no_row(load):
    with pytest.warns(RdfprobWarning, match="its rows are certain"):
        assert chance(load("a,r,b\nsource,edge,target"), ":a :r :b") == 1
    with pytest.raises(InputError, match="line 1: this is a header with unknown or missing"):
        load("subject,predicate,confidence\na,r,0.5")


@pytest.mark.parametrize(
    "content",
    [
        "Facts, run 3\n\n" + BODY,
        "Facts, run 3, March 2024\nfrom the news\n,,,\n" + BODY,
        "Facts, run 3, March 1, 2024\n" + TABLE,
    ],
)
def test_a_title_with_commas(load, content):
    with pytest.warns(RdfprobWarning, match="taken for a title"):
        assert rows(load(content).query(ALL)) == EXPECTED


@pytest.mark.parametrize(
    "content",
    ["ann,knows,bob\n\n" + BODY, "a,r,b\n" + BODY, ("a,r,b\n" + BODY).replace("\n", "\n\n")],
)
def test_a_short_first_row_is_no_title(load, content):
    with pytest.raises(InputError, match="line 1: the row has 3 cells"):
        load(content)


def test_skipping_every_row_is_an_error(load):
    with pytest.raises(InputError, match=r"skipped 2 bad rows.*no row is left"):
        load("s,p,o,conf\na,r,b,x\na,r,c,y", skip_bad_rows=True)


def test_rows_without_a_confidence_are_not_certain_among_others(load):
    with pytest.raises(InputError, match="line 1: the row has 3"):
        load("a,r,b\na,r,c\na,r,d,0.5")


def test_stray_quotes_in_tsv_swallow_no_rows(load):
    content = 'a\tr\tb\t0.5\t"so\nc\tr\td\t0.5\tit is"\n'
    reasoner = load(content, columns="subject,predicate,object,probability,skip")
    assert chance(reasoner, [":a :r :b", ":c :r :d"]) == 0.25


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Facts\n" + BODY, "above line 2 was taken for a title"),
        ("s,p,o,conf,source\n" + BODY, 'not loaded: "source"'),
        ("kim,knows,lee", "its rows are certain"),
        ("s,p,o,conf", "holds no triples"),
    ],
)
def test_what_is_assumed_is_said(load, content, message):
    with pytest.warns(RdfprobWarning, match=message):
        load(content)


def test_duplicates(load):
    content = "a,r,b,0.5\na,r,b,50%\na,r,b,0.2"
    with pytest.warns(RdfprobWarning) as caught:
        assert chance(load(content), ":a :r :b") == 0.6
    repeats, rivals = (str(x.message) for x in caught)
    assert "line 2, which repeats line 1" in repeats and "lines 1 and 3" in rivals
    assert chance(load(content, duplicates="independent"), ":a :r :b") == 0.8
    assert chance(load(content, duplicates="max"), ":a :r :b") == 0.5


def test_a_changed_table_is_refused(load):
    with pytest.raises(InputError, match="has changed"):
        load(TABLE.replace("0.8", "0.7"), into=load(TABLE))


@pytest.mark.parametrize(
    "hints",
    [{"base": "no iri"}, {"scale": 10}, {"encoding": "hex"}, {"columns": "subject,object"}],
    ids=str,
)
def test_bad_hints(load, hints):
    with pytest.raises(InputError, match=next(iter(hints))):
        load(TABLE, **hints)


def test_the_commands_read_tables(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(f"{TABLE}x,y\n".encode())))
    store = ["--store", str(tmp_path / "store")]
    assert main(["load", "-", *store, "--base", EX, "--skip-bad-rows"]) == 0
    assert "standard input: skipped 1 bad row (line 5" in capsys.readouterr().err
    assert main(["query", *store, "-q", "SELECT (prob:lower(:kim, :knows, :lee) AS ?p) {}"]) == 0
    assert float(capsys.readouterr().out.split()[1].split("^^")[0].strip('"')) == 0.8


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("ann,knows,bob\nbob,knows,ann,high\n" + TABLE, r"2 rows above the header .* line 1"),
        (TABLE + "# ann,knows,bob,0.4\n#,knows,bob,0.4", r"2 rows with # .* line 5"),
        ("s,p,,o,conf\n" + re.sub(r"(knows|,a),", r"\1,x,", BODY), "not loaded: column 3"),
    ],
)
def test_nothing_is_passed_over_in_silence(load, content, message):
    with pytest.warns(RdfprobWarning, match=message):
        assert rows(load(content).query(ALL)) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("s,p,o,conf,note\na,r,b,0,8,\na,r,c,1,\n", "line 2: 0,8 is two cells, or a number"),
        ("s,p,o,p_value\na,r,b,0.01\n", 'none of "p_value" is a known name'),
        (",s,p,o\n0.4,a,r,b\n", "none of column 1 is a known name"),
        (TABLE + "object,predicate,subject,confidence\n" + BODY, "line 5: another table starts"),
    ],
)
def test_what_would_give_a_wrong_number_is_not_skipped(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content, skip_bad_rows=True)


def test_columns_settle_a_zero_before_a_count(load):
    columns = "subject,predicate,object,probability,skip"
    reasoner = load("s,p,o,conf,count\na,r,b,0,8\na,r,c,1,2", columns=columns)
    assert (chance(reasoner, ":a :r :b"), chance(reasoner, ":a :r :c")) == (0, 1)


def test_joined_files_with_byte_order_marks(load):
    first, *rest = BODY.splitlines(keepends=True)
    content = "\ufeff" + first + "\ufeff" + "".join(rest)
    assert rows(load(content).query(ALL)) == EXPECTED


def test_a_table_of_hashtags_is_no_turtle_comment(load):
    assert chance(load("#cats,near,#dogs,0.5\n"), f"<{EX}%23cats> :near <{EX}%23dogs>") == 0.5


def test_two_columns_are_too_few(load):
    with pytest.raises(InputError, match="line 1: found no subject, predicate and object"):
        load("id,name\n0,kim\n")
