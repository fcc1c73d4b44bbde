"""Bounds from a plain pyoxigraph store, with no Reasoner.

Patterns match stored triples only, since GRAPH prob:possible needs a Reasoner. The functions still
see everything that follows from them.
"""

from pyoxigraph import QuerySolutions, RdfFormat, Store

import rdfprob

PREFIXES = """
PREFIX : <https://example.org/>
PREFIX prob: <https://w3id.org/rdfprob#>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
"""

# Store.load forgets a file's prefixes, so the rule text declares its own.
DATA = '''
:alice a :Author ; :name "Alice" .
:bob a :Author ; :name "Bob" .
:alice :wrote :study {| prob:probability 0.9 |} , :survey {| prob:probability 0.5 |} .
:bob :wrote :survey {| prob:probability 0.4 |} .
:study :title "Study" ; a :Retracted {| prob:probability 0.2 |} .
:survey :title "Survey" ; a :Retracted {| prob:probability 0.6 |} .

[] a prob:Rule ; prob:text """
  PREFIX : <https://example.org/>
  :Affected(X) :- :wrote(X, Paper), :Retracted(Paper).
""" .
'''

AFFECTED = """
SELECT ?name (prob:lower(?author, rdf:type, :Affected) AS ?probability) {
  ?author a :Author ; :name ?name .
}
ORDER BY ?name
"""

# prob:any joins the events of a group into one: somebody listed here wrote the paper.
ATTRIBUTED = """
SELECT ?title (prob:lower(prob:any(?event)) AS ?probability) {
  ?author :wrote ?paper .
  ?paper :title ?title .
  BIND(prob:triple(?author, :wrote, ?paper) AS ?event)
}
GROUP BY ?title
ORDER BY ?title
"""

store = Store()
store.load(PREFIXES + DATA, RdfFormat.TURTLE)

for claim, query in (("wrote a retracted paper", AFFECTED), ("has a known author", ATTRIBUTED)):
    rows = store.query(
        PREFIXES + query,
        custom_functions=rdfprob.functions(store),
        custom_aggregate_functions=rdfprob.aggregates(store),
    )
    assert isinstance(rows, QuerySolutions)
    for row in rows:
        print(f"{row[0].value} {claim}: {float(row['probability'].value):g}")
