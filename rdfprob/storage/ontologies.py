"""Which ontologies a store has already, so that an import does not bring a second copy."""

from pyoxigraph import NamedNode, Store

from rdfprob.model.terms import OWL, PROB
from rdfprob.model.vocabulary import LOADS, TYPE


def is_held(store: Store, replaced: NamedNode | None, ontology: NamedNode, file: str) -> bool:
    """Whether it is there from elsewhere than the file. From the file itself, it is a reload."""
    records = store.quads_for_pattern(None, NamedNode(PROB + "digest"), None, LOADS)
    if any(str(record.subject).startswith(f"<{file}#") for record in records):
        return False
    found = [
        *store.quads_for_pattern(ontology, TYPE, NamedNode(OWL + "Ontology")),
        *store.quads_for_pattern(None, NamedNode(OWL + "versionIRI"), ontology),
    ]
    return any(quad.graph_name != replaced for quad in found)
