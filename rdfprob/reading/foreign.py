"""Things in a dataset that look as if they meant something, but would be read as plain data."""

import re
from collections import Counter
from collections.abc import Collection, Container, Iterator, Sequence

from pyoxigraph import NamedNode, Quad

from rdfprob.model.errors import UnsupportedError
from rdfprob.model.phrases import counted
from rdfprob.model.terms import OWL, PROB, RDF, RDFS
from rdfprob.model.vocabulary import is_data_property
from rdfprob.reading.source import Index, Source
from rdfprob.syntax.printing import Printer

_UNCERTAINTY = re.compile(r".*\b(disponte\W*probability|pronto\W*certainty)", re.IGNORECASE)
_WEIGHT = re.compile(r".*[#/:](has_?)?(probability|confidence|certainty)", re.IGNORECASE)
_CELL = re.compile(r"http://knowledgeweb\.semanticweb\.org/heterogeneity/alignment#?entity1")
_SWRL_RULE = NamedNode("http://www.w3.org/2003/11/swrl#Imp")
# For each standard, the properties that it defines and that are read like any other.
_ORDINARY = {
    ("OWL 2", "owl", OWL): re.compile(
        "sameAs|versionInfo|deprecated|priorVersion|backwardCompatibleWith|incompatibleWith"
    ),
    ("RDF Schema", "rdfs", RDFS): re.compile("label|comment|seeAlso|isDefinedBy|member"),
    ("RDF", "rdf", RDF): re.compile(r"value|language|direction|propositionForm\w+|_[0-9]+"),
}


def refusals(source: Source, own: Collection[str], show: Printer) -> Iterator[UnsupportedError]:
    for predicate in source.predicates:
        if _UNCERTAINTY.fullmatch(predicate.value) and predicate.value not in own:
            is_number = predicate.value.lower().endswith("probability")
            advice = "; name it as the probability property" * is_number
            yield UnsupportedError(
                f"{show(predicate)} is in none of the namespaces that DISPONTE and Pronto use, so "
                f"its statements would be read as certain{advice}"
            )
    if _SWRL_RULE in source.classes:
        yield UnsupportedError("the data has SWRL rules; write them as a prob:Rule")


def unread_weights(
    source: Source, own: Collection[str], nodes: Container[object], show: Printer
) -> Iterator[str]:
    """`nodes` are the statement nodes, and `own` the properties that are read on them."""
    for predicate in (x for x in source.predicates if x.value not in own):
        if _CELL.fullmatch(predicate.value):
            yield "the data has an alignment, whose cells are plain data; `rdfprob align` reads it"
        elif _WEIGHT.fullmatch(predicate.value) and not _UNCERTAINTY.fullmatch(predicate.value):
            bare = {x.subject for x in source.with_predicate(predicate) if x.subject in nodes}
            for iri in (*own, PROB + "when") if bare else ():
                bare -= {quad.subject for quad in source.with_predicate(NamedNode(iri))}
            if bare:
                yield (
                    f"{show(predicate)} stands on {counted(len(bare), 'statement')}, but is plain "
                    "data and leaves them certain; name it with --probability-property to use it"
                )


def warnings(index: Index, strays: Sequence[Quad], show: Printer) -> Iterator[str]:
    for predicate, count in Counter(quad.predicate for quad in strays).items():
        first = next(quad.subject for quad in strays if quad.predicate == predicate)
        yield (
            f"{show(predicate)} stands on {counted(count, 'node')} apart from statement nodes, "
            f"such as {show(first)}; there it is plain data"
        )
    for iri in (x.value for x in index.source.predicates if is_data_property(x.value)):
        for (standard, label, namespace), ordinary in _ORDINARY.items():
            name = iri.removeprefix(namespace)
            if name != iri and not ordinary.fullmatch(name):
                yield f"{label}:{name} is not a term of {standard}, so it is an ordinary property"
    versions = (x for some in index.table(OWL + "versionIRI").values() for x in some)
    loaded = {str(node).rstrip("#/>") for node in (*index.members(OWL + "Ontology"), *versions)}
    for wanted in dict.fromkeys(x for some in index.table(OWL + "imports").values() for x in some):
        if str(wanted).rstrip("#/>") not in loaded:
            yield f"the import {wanted} is not loaded, and nothing is fetched; load its file too"
