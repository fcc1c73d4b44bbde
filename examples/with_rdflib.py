"""Bounds from an rdflib graph, in two ways.

rdflib does not parse RDF 1.2 annotations, so the data uses rdf:Statement and owl:Axiom nodes.
"""

from rdflib import Graph
from rdflib.query import Result

import rdfprob

PREFIXES = """
PREFIX : <https://example.org/>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX prob: <https://w3id.org/rdfprob#>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""

DATA = """
:felix a :Cat .

[] a rdf:Statement ; rdf:subject :shadow ; rdf:predicate rdf:type ; rdf:object :Cat ;
  prob:lower 0.5 ; prob:upper 0.7 .

[] a owl:Axiom ; owl:annotatedSource :Cat ; owl:annotatedProperty rdfs:subClassOf ;
  owl:annotatedTarget :Pet ; prob:probability 0.9 .
"""

POSSIBLE_PETS = """
SELECT ?animal ?lower ?upper {
  GRAPH prob:possible { ?animal a :Pet }
  BIND(prob:lower(?animal, rdf:type, :Pet) AS ?lower)
  BIND(prob:upper(?animal, rdf:type, :Pet) AS ?upper)
}
ORDER BY ?animal
"""

STORED_CATS = """
SELECT ?animal ?lower ?upper {
  ?animal a :Cat .
  BIND(prob:lower(?animal, rdf:type, :Pet) AS ?lower)
  BIND(prob:upper(?animal, rdf:type, :Pet) AS ?upper)
}
"""


def show(heading: str, result: Result) -> None:
    print(heading)
    for row in result.bindings:
        animal, lower, upper = (row[variable] for variable in result.vars or ())
        print(f"  {animal} is a pet: [{float(lower):g}, {float(upper):g}]")


graph = Graph().parse(data=PREFIXES + DATA, format="turtle")

# The processor serves this query only, and knows GRAPH prob:possible.
show("With the processor", graph.query(PREFIXES + POSSIBLE_PETS, processor="rdfprob"))

# Registered functions serve every query in the process. Patterns match stored triples only.
rdfprob.register_rdflib()
show("With registered functions", graph.query(PREFIXES + STORED_CATS))
