"""HermiT's verdict on ontologies together with an alignment."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from pyoxigraph import NamedNode, RdfFormat, Triple, parse, serialize

import rdfprob
from benchmarks.owl.hermit import Hermit
from benchmarks.owl.outcomes import NoAnswer


def kept(alignment: rdfprob.Alignment) -> list[tuple[str, ...]]:
    """The triples of the repair, as they are written."""
    quads = parse(alignment.serialize("repaired"), RdfFormat.TURTLE)
    return [tuple(x.value for x in q.object) for q in quads if isinstance(q.object, Triple)]


def unsatisfiable(
    hermit: Hermit, ontologies: Sequence[Path], mappings: Iterable[Sequence[str]], folder: Path
) -> frozenset[str] | NoAnswer:
    triples = [Triple(*map(NamedNode, mapping)) for mapping in mappings]
    for path in ontologies:
        format = RdfFormat.TURTLE if path.suffix == ".ttl" else RdfFormat.RDF_XML
        base = path.resolve().as_uri()
        quads = parse(path=path, format=format, base_iri=base, rename_blank_nodes=True)
        triples += (quad.triple for quad in quads)
    serialize(triples, folder / "merged.owl", RdfFormat.RDF_XML)
    return hermit.unsatisfiable(folder / "merged.owl")
