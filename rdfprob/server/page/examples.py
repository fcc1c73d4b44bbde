"""Example queries, made from a small sample of the data."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from pyoxigraph import DefaultGraph, Literal, NamedNode, Quad, Store, Triple

from rdfprob.model.terms import KNOWN_PREFIXES, PROB
from rdfprob.model.vocabulary import HIDDEN_GRAPHS, REIFIES, SUBCLASS, TYPE
from rdfprob.reasoner import Reasoner
from rdfprob.sparql.lexer import Lexer
from rdfprob.syntax.printing import Printer

# In a store with more quads than this, the examples ask about one individual only.
_SAMPLE = 2000
_VOCABULARIES = (*KNOWN_PREFIXES.values(), "http://www.w3.org/ns/shacl#")
_CHANCES = (NamedNode(PROB + "probability"), NamedNode(PROB + "lower"))
_TEXT, _THEN = NamedNode(PROB + "text"), NamedNode(PROB + "then")

_POSSIBLE = """\
SELECT {variables} ?lower ?upper {{
  GRAPH prob:possible {{ {pattern} }}
  BIND(prob:lower({arguments}) AS ?lower)
  BIND(prob:upper({arguments}) AS ?upper)
}}
ORDER BY DESC(?lower)
LIMIT 100"""
_ORDINARY = """\
SELECT {variables} {{
  {pattern}
}}
ORDER BY DESC(?lower)
LIMIT 100"""
_DEFAULTS = """\
SELECT ?given ?then ?lower ?upper {{
  {{ SELECT * {{ {pattern} }} LIMIT 10 }}
  BIND(prob:defaultLower(?given, rdfs:subClassOf, ?then) AS ?lower)
  BIND(prob:defaultUpper(?given, rdfs:subClassOf, ?then) AS ?upper)
}}"""
_STORED = """\
SELECT ?subject ?property ?object ?graph {
  { ?subject ?property ?object }
  UNION { GRAPH ?graph { ?subject ?property ?object } }
}
LIMIT 100"""
_COUNT = "SELECT (COUNT(*) AS ?triples) { ?subject ?property ?object }"

_Show = Callable[[Any], str]


class Example(NamedTuple):
    title: str
    query: str
    bounds: bool = False  # whether it is an ordinary SELECT, to be run with bounds


def examples(reasoner: Reasoner) -> list[Example]:
    """Queries that have answers. Making them takes no reasoning, and reads few quads."""
    prefixes = reasoner.prefixes
    found = _examples(reasoner.store, partial(_name, Printer(prefixes)))
    return [x._replace(query=_declarations(x.query, prefixes) + x.query) for x in found]


def _name(show: Printer, node: NamedNode) -> str:
    """Oxigraph reads no short name with ², µ or two full stops in it."""
    name = show(node)
    is_plain = all(x.isascii() or (x.isalpha() and x >= "À") for x in name)
    return name if is_plain and name.count(".") < 2 else str(node)


def _examples(store: Store, show: _Show) -> Iterator[Example]:
    sample = _some(store, None)
    is_small = len(sample) < _SAMPLE
    facts = [x for x in (*_uncertain(store), *(x.triple for x in sample)) if _is_fact(store, x)]
    classes = [x for x in facts if x.predicate == TYPE]
    links = [x for x in facts if x.predicate != TYPE]
    links = [x for x in links if not isinstance(x.object, Literal)] or links
    if classes and is_small:
        name = show(_class_of_interest(store, [x.object for x in classes], show))
        yield Example(f"What may be a {name}", _possible("?member", "rdf:type", name))
    if facts:
        name = show(
            Counter(x.subject for x in facts).most_common(1)[0][0] if is_small else facts[0].subject
        )
        yield Example(f"What may hold of {name}", _possible(name, "?property", "?value"))
    if links:
        name = show(links[0].predicate)
        subject = "?subject" if is_small else show(links[0].subject)
        query = _ORDINARY.format(**_pattern(subject, name, "?object"))
        yield Example(f"An ordinary query for {name}, with bounds", query, bounds=True)
    yield from _defaults(store)
    yield Example("Stored triples", _STORED) if sample else Example("Count the triples", _COUNT)


def _some(store: Store, predicate: NamedNode | None, subject: Any = None) -> list[Quad]:
    quads = store.quads_for_pattern(subject, predicate, None)
    return list(islice((x for x in quads if x.graph_name not in HIDDEN_GRAPHS), _SAMPLE))


def _uncertain(store: Store) -> Iterator[Triple]:
    """Annotated triples make the better examples, and need not be asserted."""
    for annotation in (x for chance in _CHANCES for x in _some(store, chance)[:100]):
        if isinstance(chance := annotation.object, Literal) and chance.value.strip("0."):
            reified = (x.object for x in _some(store, REIFIES, annotation.subject))
            yield from (x for x in reified if isinstance(x, Triple))


def _is_fact(store: Store, triple: Triple) -> bool:
    """Whether it is an assertion in the user's own words, about an individual with a name."""
    subject, word = triple.subject, triple.object if triple.predicate == TYPE else triple.predicate
    return (
        isinstance(subject, NamedNode)
        and _is_own(word)
        and not isinstance(triple.object, Triple)
        and not store.contains_named_graph(subject)
        and not _some(store, REIFIES, subject)
    )


def _is_own(term: object) -> bool:
    return isinstance(term, NamedNode) and not term.value.startswith(_VOCABULARIES)


def _class_of_interest(store: Store, stated: list[Any], show: _Show) -> Any:
    """A class with members, and if possible with derived ones."""
    counts = Counter(stated)
    larger = [x.object for name in counts for x in _some(store, SUBCLASS, name)]
    counts.update(filter(_is_own, larger))
    rules = " ".join(str(x.object) for x in _some(store, _TEXT))
    return max(counts, key=lambda x: ((x in larger) + (f"{show(x)}(" in rules), counts[x]))


def _defaults(store: Store) -> Iterator[Example]:
    for conditional in _some(store, _THEN)[:20]:
        if _some(store, NamedNode(PROB + "given"), conditional.subject):
            pattern = "[] prob:given ?given ; prob:then ?then"
            if not isinstance(conditional.graph_name, DefaultGraph):
                pattern = f"GRAPH ?graph {{ {pattern} }}"
            yield Example("What the conditionals entail", _DEFAULTS.format(pattern=pattern))
            return


def _possible(*terms: str) -> str:
    return _POSSIBLE.format(**_pattern(*terms), arguments=", ".join(terms))


def _pattern(*terms: str) -> dict[str, str]:
    words = ("a" if term == "rdf:type" else term for term in terms)
    return {"variables": " ".join(x for x in terms if x[0] == "?"), "pattern": " ".join(words)}


def _declarations(query: str, prefixes: dict[str, str]) -> str:
    """With them, an example also runs where the data's prefixes are not known."""
    names = (x.text for x in Lexer(query, {}).tokens if x.kind == "name")
    labels = sorted({name.partition(":")[0] for name in names} & prefixes.keys())
    lines = "".join(f"PREFIX {label}: <{prefixes[label]}>\n" for label in labels)
    return lines and lines + "\n"
