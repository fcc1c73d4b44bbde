"""Short ways to write a knowledge base and to read an answer."""

import tempfile
from pathlib import Path

import pyoxigraph as ox

from rdfprob import Reasoner

EX = "https://example.org/"
PROB = "https://w3id.org/rdfprob#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XSD = "http://www.w3.org/2001/XMLSchema#"
NAMESPACES = {
    "": EX,
    "prob": PROB,
    "rdf": RDF,
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": XSD,
}
# One line, so that a text after it starts on line 2.
PREFIXES = " ".join(f"PREFIX {label}: <{iri}>" for label, iri in NAMESPACES.items()) + "\n"


def write(path, text):
    path.write_text(PREFIXES + text, encoding="utf-8")
    return path


def loaded(text, store=None, **options):
    """A reasoner that has loaded some TriG."""
    reasoner = Reasoner(store, **options)
    with tempfile.TemporaryDirectory() as folder:
        reasoner.load(write(Path(folder) / "data.trig", text))
    return reasoner


def filled(text):
    """A store that rdfprob has never seen."""
    store = ox.Store()
    store.load(PREFIXES + text, ox.RdfFormat.TRIG)
    return store


def plain(term):
    """A number as a float, a boolean as a bool, and an IRI without the example namespace."""
    if term is None:
        return None
    datatype = term.datatype.value.removeprefix(XSD) if isinstance(term, ox.Literal) else None
    if datatype in ("integer", "decimal", "double"):
        return float(term.value)
    return term.value == "true" if datatype == "boolean" else term.value.removeprefix(EX)


def rows(solutions):
    """Sorted rows of plain values. A row with one column is just that value."""
    found = [tuple(map(plain, row)) for row in solutions]
    return sorted((row[0] if len(row) == 1 else row for row in found), key=str)


def value(reasoner, expression):
    (found,) = rows(reasoner.query(f"SELECT ({expression} AS ?x) {{}}"))
    return found


def interval(reasoner, event, given=None):
    lower, upper, status = reasoner.bounds(event, given)
    assert status == "exact"
    return lower, upper


def chance(reasoner, event, given=None):
    lower, upper = interval(reasoner, event, given)
    assert lower == upper
    return lower
