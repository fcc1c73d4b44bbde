"""The verdict of HermiT or Konclude on ontologies together with an alignment."""

import shutil
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from xml.etree import ElementTree

from pyoxigraph import NamedNode, RdfFormat, Triple, parse, serialize

import rdfprob
from benchmarks.owl.hermit import Hermit
from benchmarks.owl.outcomes import NoAnswer

NOTHING = "http://www.w3.org/2002/07/owl#Nothing"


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


def by_konclude(hermit: Hermit, folder: Path, limit: float) -> frozenset[str] | NoAnswer:
    """For the last question to `unsatisfiable`. Konclude takes RDF/XML for an empty ontology."""
    source, target = folder / "merged.owl", folder / "classes.xml"
    if not (shutil.which("Konclude") and hermit.convert(source)):
        return NoAnswer("refused", "it is not installed, or the file was not converted")
    target.unlink(missing_ok=True)
    command = ["Konclude", "classification", "-w", "2", "-i", source, "-o", target]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return NoAnswer("out of time")
    root = ElementTree.parse(target) if target.exists() else None
    if root is None or "{error}" in done.stdout or root.find("{*}SubClassOf") is None:
        return NoAnswer("error", "there is no hierarchy")
    groups = ({x.attrib["IRI"] for x in group} for group in root.findall("{*}EquivalentClasses"))
    return frozenset(x for group in groups if NOTHING in group for x in group - {NOTHING})
