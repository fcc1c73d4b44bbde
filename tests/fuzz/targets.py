"""Each target gives a text to one parser, and what comes out to the stages after it."""

import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, Store

from rdfprob import Error, Reasoner, align
from rdfprob.formats.hints import Hints
from rdfprob.formats.rdf import open_file, parse_rdf
from rdfprob.model.vocabulary import SUBCLASS, TYPE
from rdfprob.sparql import remote
from rdfprob.sparql.evaluation import FUNCTION_IRIS
from rdfprob.sparql.scanner import scan

from .guard import confined

SEEDS = Path(__file__).parent / "seeds"
EX, PROB = "https://example.org/", "https://w3id.org/rdfprob#"
# Low limits keep an input quick. Reaching one is a result like any other.
_OPTIONS = {"timeout": 0.2, "growth_limit": 500, "ground_limit": 5000}
_DATA = f"""PREFIX : <{EX}> PREFIX prob: <{PROB}> PREFIX sh: <http://www.w3.org/ns/shacl#>
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
    [] sh:prefix ""; sh:namespace "{EX}" . :c a prob:Choice; prob:probability 0.3 .
    :a a :A {{| prob:probability 0.5 |}}; :r :b; :age 30 . :b a :B . :A rdfs:subClassOf :C .
    :g {{ :b :r :a }}"""


def _reasoner(*quads):
    store = Store()
    store.load(_DATA, RdfFormat.TRIG)
    store.extend(quads)
    return Reasoner(store, **_OPTIONS)


@cache
def _shared():
    return _reasoner()


def _text(path):
    return path.read_bytes().decode(errors="replace")


def _load_rules(text):
    _reasoner(Quad(BlankNode(), NamedNode(PROB + "text"), Literal(text))).bounds(":a a :C")


def rules(path):
    text = _text(path)
    with suppress(Error):
        _reasoner().solve(text.rpartition(":-")[2])
    _load_rules(text)


def manchester(path):
    text, reasoner = _text(path), _shared()
    with suppress(Error):
        reasoner.bounds((NamedNode(EX + "a"), TYPE, Literal(text)))
        reasoner.bounds((Literal(text), SUBCLASS, NamedNode(EX + "C")))
    _load_rules(f":C(X) :- :r(X, _), DL[{text}](X).")


def sparql(path):
    text, reasoner = _text(path), _reasoner()
    # SERVICE and LOAD ask for other machines by name, so such a request is only scanned.
    if remote.is_suspect(text):
        scan(text, reasoner.prefixes, FUNCTION_IRIS)
        return
    for ask in (reasoner.query, reasoner.answers, reasoner.update):
        with suppress(Error):
            ask(text)


def _mappings(path):
    for skip_bad_rows in (False, True):
        with suppress(Error):
            alignment = align(path, skip_bad_rows=skip_bad_rows)
            alignment.report()
            for form in ("sssom", "alignment", "csv"):
                alignment.serialize(form)
            Store().load(alignment.serialize(), RdfFormat.TURTLE)
            return


def tables(path):
    with suppress(Error):
        Reasoner().load(path, base=EX)
        return
    hints = {"scale": 100, "decimal_mark": "comma", "literals": "age", "duplicates": "max"}
    Reasoner().load(path, base=EX, skip_bad_rows=True, **hints)


def _ontology(path):
    """Without its imports, which are meant to name files."""
    store = Store()
    store.extend(parse_rdf(open_file(path, Hints())).quads)
    Reasoner(store, **_OPTIONS).check()


# Each with the suffix of its file.
TARGETS = {
    "rules": (rules, ".txt"),
    "manchester": (manchester, ".txt"),
    "sparql": (sparql, ".rq"),
    "alignment": (_mappings, ".rdf"),
    "sssom": (_mappings, ".tsv"),
    "tables": (tables, ".csv"),
    "functional": (_ontology, ".ofn"),
    "owl_xml": (_ontology, ".owx"),
}


def seeds(name):
    return [path.read_bytes() for path in sorted((SEEDS / name).iterdir())]


def run(name, data, folder):
    """Passes if the input gives a result or an `rdfprob.Error`, and reaches nothing outside."""
    target, suffix = TARGETS[name]
    path = folder / f"input{suffix}"
    path.write_bytes(data)
    with warnings.catch_warnings(action="ignore"), confined(path), suppress(Error):
        target(path)
