"""A value that is no probability, and a file that is cut short, get an error that says where."""

import pytest
from helpers import PREFIXES, filled, write
from pyoxigraph import RdfFormat, parse, serialize

from rdfprob import InputError, Reasoner

VALUES = [
    *(f'"{x}"^^xsd:{kind}' for x in ("NaN", "INF", "-INF") for kind in ("double", "float")),
    *('"NaN"', '"inf"', '"Infinity"', '"sNaN"^^xsd:decimal', "1e999"),
]
# Each with what names the place.
PLACES = [
    (":kim :knows :lee {{| prob:probability {} |}} .", ":kim :knows :lee"),
    (":kim :knows :lee {{| prob:lower {} |}} .", ":kim :knows :lee"),
    (":kim :knows :lee {{| prob:upper {} |}} .", ":kim :knows :lee"),
    (":rain a prob:Choice ; prob:probability {} .", ":rain"),
    (":usually a prob:Conditional ; prob:then :A ; prob:lower {} .", ":usually"),
    (":crawl prob:probability {} . :crawl {{ :kim :knows :lee }}", ":crawl"),
]


@pytest.mark.parametrize(("template", "place"), PLACES)
@pytest.mark.parametrize("value", [*VALUES, "0.2, 0.3"])
def test_in_a_file(template, place, value, tmp_path):
    reasoner = Reasoner()
    good = write(tmp_path / "good.ttl", ":a :p :b {| prob:probability 0.5 |} .")
    with pytest.raises(InputError) as caught:
        reasoner.load(good, write(tmp_path / "bad.trig", template.format(value)))
    assert str(caught.value).startswith(f"{tmp_path / 'bad.trig'}: ")
    assert place in str(caught.value)
    assert len(reasoner.store) == 0


@pytest.mark.parametrize("value", ['"NaN"^^xsd:double', '"INF"^^xsd:double', "0.2, 0.3"])
def test_in_an_update_and_in_a_store(value):
    text = f":r rdf:reifies <<( :kim :knows :lee )>> ; prob:probability {value} ."
    with pytest.raises(InputError, match=r"^the update: .*/(r>|kim>)"):
        Reasoner().update(f"{PREFIXES} INSERT DATA {{ {text} }}")
    with pytest.raises(InputError, match=r"/(r>|kim>)"):
        Reasoner(filled(text)).check()


def test_a_second_probability_from_a_later_file(tmp_path):
    reasoner = Reasoner()
    reasoner.load(write(tmp_path / "a.ttl", ":a :p :b ~ :r {| prob:probability 0.5 |} ."))
    with pytest.raises(InputError, match=r"b\.ttl: .*:r\b"):
        reasoner.load(write(tmp_path / "b.ttl", ":r prob:probability 0.6 ."))
    assert reasoner.bounds(":a :p :b").upper == 0.5


@pytest.mark.parametrize("value", ["NaN", "INF"])
def test_a_value_that_a_rule_takes_from_the_data(value, tmp_path):
    reasoner = Reasoner()
    text = f':a :w "{value}"^^xsd:double . [] prob:text "P::q :- :w(:a, P)." .'
    reasoner.load(write(tmp_path / "a.ttl", text))
    with pytest.raises(InputError, match=rf"line 1 \(P::q.*{value}"):
        reasoner.solve("q")


STATEMENT = """[] a rdf:Statement ; rdf:subject :kim ; rdf:predicate :knows ; rdf:object :lee ;
    prob:probability "0.75"^^xsd:double ."""


@pytest.mark.parametrize("suffix", ["ttl", "nt", "nq", "trig", "rdf", "jsonld"])
def test_a_file_that_is_cut_at_any_byte(suffix, tmp_path):
    quads = parse(PREFIXES + STATEMENT, RdfFormat.TURTLE)
    whole = serialize(quads, format=RdfFormat.from_extension(suffix)).rstrip()
    path, reasoner = tmp_path / f"cut.{suffix}", Reasoner()
    for end in range(1, len(whole), 3):
        if whole[:end].rstrip().endswith(b" ."):
            continue  # a well-formed file
        path.write_bytes(whole[:end])
        with pytest.raises(InputError, match=rf"cut\.{suffix}, line \d"):
            reasoner.load(path)
    assert len(reasoner.store) == 0
