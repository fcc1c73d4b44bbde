"""The SPARQL 1.1 Service Description of an endpoint."""

from pyoxigraph import BlankNode, NamedNode, Triple

from rdfprob.model.terms import PROB
from rdfprob.model.vocabulary import POSSIBLE, TYPE
from rdfprob.server.media import GRAPHS
from rdfprob.sparql.functions import AGGREGATES, FUNCTIONS

_SD, _FORMATS = "http://www.w3.org/ns/sparql-service-description#", "http://www.w3.org/ns/formats/"
PREFIXES = {"sd": _SD, "formats": _FORMATS, "prob": PROB}


def _sd(name: str) -> NamedNode:
    return NamedNode(_SD + name)


def description(address: NamedNode, allow_update: bool, union: bool) -> list[Triple]:
    service, dataset, default, possible = (BlankNode(x) for x in ("service", "data", "g", "p"))
    languages = ["SPARQL11Query", "SPARQL11Update"] if allow_update else ["SPARQL11Query"]
    formats = [f"{_FORMATS}SPARQL_Results_{x}" for x in ("JSON", "XML", "CSV", "TSV")]
    formats += dict.fromkeys(x.iri for x in GRAPHS.values())
    properties = {
        "endpoint": [address],
        "supportedLanguage": list(map(_sd, languages)),
        "resultFormat": list(map(NamedNode, formats)),
        "feature": [_sd("EmptyGraphs"), *([_sd("UnionDefaultGraph")] if union else [])],
        "extensionFunction": [NamedNode(PROB + name) for name in FUNCTIONS],
        "extensionAggregate": [NamedNode(PROB + name) for name in AGGREGATES],
    }
    return [
        Triple(service, TYPE, _sd("Service")),
        *(Triple(service, _sd(name), x) for name, values in properties.items() for x in values),
        Triple(service, _sd("defaultDataset"), dataset),
        Triple(dataset, TYPE, _sd("Dataset")),
        Triple(dataset, _sd("defaultGraph"), default),
        Triple(dataset, _sd("namedGraph"), possible),
        Triple(default, TYPE, _sd("Graph")),
        Triple(possible, TYPE, _sd("NamedGraph")),
        Triple(possible, _sd("name"), POSSIBLE),
        *(Triple(x, TYPE, _sd("Function")) for x in properties["extensionFunction"]),
        *(Triple(x, TYPE, _sd("Aggregate")) for x in properties["extensionAggregate"]),
    ]
