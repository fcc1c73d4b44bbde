"""One pass over a store, which parts the facts from the frame that every share needs.

The facts are the assertions, each with the annotations that concern it alone. The frame is all
else, and so has whatever is unknown or malformed. It also gets a sample of each kind of fact, so
that the ontology is read and translated as it would be with all the data.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any

from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, Triple, parse

from rdfprob.batch.fact_file import NAMES, Fact, FactFile, fact, is_literal, is_node, text_of
from rdfprob.model import recording, vocabulary
from rdfprob.model.errors import InputError
from rdfprob.model.probabilities import probability
from rdfprob.model.terms import OWL, PROB, RDF, XSD
from rdfprob.model.vocabulary import REIFIES, TYPE
from rdfprob.reading.other_systems import CERTAINTY
from rdfprob.reading.source import Source

_PARTS = {
    iri: place
    for iris in (
        (RDF + "subject", RDF + "predicate", RDF + "object"),
        (OWL + "annotatedSource", OWL + "annotatedProperty", OWL + "annotatedTarget"),
    )
    for place, iri in enumerate(iris)
}
_REIFIER_CLASSES = {NamedNode(RDF + "Statement"), NamedNode(OWL + "Axiom")}
# The reader looks up facets and declarations of prefixes.
_READ_BY_NAME = (XSD, "http://www.w3.org/ns/shacl#prefix", "http://www.w3.org/ns/shacl#namespace")
_TYPE = str(TYPE)
# What can make a node a part of a formula.
_HOLDERS = NamedNode(RDF + "first"), NamedNode(PROB + "not")

# What a quad about a statement node says of it, as bits.
_CHANCE, _BELIEF, _WHEN, _PART, _IN_UNCERTAIN_GRAPH = 1, 2, 4, 8, 16
# A node, those bits, the parts of its triple that the quad gives, and the quad.
_Note = tuple[str, int, str | None, str | None, str | None, str]


def quads_in(lines: Iterable[str]) -> Iterator[Quad]:
    return parse("".join(lines), RdfFormat.N_QUADS, rename_blank_nodes=False, lenient=True)


class Split:
    def __init__(
        self,
        source: Source,
        properties: Mapping[str, list[str]],
        named: Iterable[str],
        file: FactFile,
    ) -> None:
        """`properties` has those that count as prob:probability, prob:lower and prob:upper.

        The `named` nodes keep their annotations in the frame.
        """
        self.frame: list[str] = []
        self.samples: dict[object, Fact] = {}
        # The relations with a fact that is believed, that shares a choice with others, and that
        # has annotations which only the reader can validate.
        self.believed: set[str] = set()
        self.shared: set[str] = set()
        self.unusual: set[str] = set()
        self._source, self._file = source, file
        self._marks = {PROB + "when": _WHEN, PROB + "status": 0, CERTAINTY: _BELIEF}
        self._marks |= dict.fromkeys(properties["probability"], _CHANCE)
        self._marks |= dict.fromkeys(properties["lower"] + properties["upper"], _BELIEF)
        self._relation = cache(self._find_relation)
        self._graphs = set(source.graphs)
        # The nodes that the frame speaks of. Their annotations and their graphs belong to it.
        self._pinned: set[str] = set()
        self._uncertain: set[str] = set()
        file.sql.execute("CREATE TEMP TABLE notes (node, marks, subject, verb, object, quad)")
        self._read_structure()
        self._pinned.update(named)
        self._read_facts()
        file.add(self._annotated())
        file.sql.execute("DROP TABLE notes")
        # A graph is a statement node even while it is empty.
        self.graphs = [x for x in self._graphs if str(x) in self._pinned]

    def _find_relation(self, verb: str, kind: str = "") -> str | None:
        """The relation of the triples with a predicate or a class, if they are assertions."""
        if verb != _TYPE:
            iri = verb[1:-1]
            plain = vocabulary.is_data_property(iri) and not iri.startswith(_READ_BY_NAME)
            return verb if plain and iri not in self._marks else None
        if kind[1:-1] in vocabulary.TOP_CLASSES:
            return NAMES
        return None if kind[1:-1] in vocabulary.RESERVED_CLASSES else f"a {kind}"

    def _fact(self, subject: str, verb: str, target: str) -> Fact | None:
        if verb == _TYPE:
            relation = _is_iri(target) and self._relation(verb, target)
            return Fact(relation, subject, "") if relation else None
        relation = self._relation(verb)
        return fact(relation, subject, target) if relation and target[:2] != "<<" else None

    def _is_note(self, verb: NamedNode) -> bool:
        return verb == REIFIES or verb.value in self._marks or verb.value in _PARTS

    def _read_structure(self) -> None:
        source = self._source
        for verb in source.predicates:
            if verb != TYPE and not self._is_note(verb) and not self._relation(str(verb)):
                self._pin(source.with_predicate(verb))
        for kind in source.classes:
            if kind not in _REIFIER_CLASSES and not self._fact("", _TYPE, text_of(kind)):
                self._pin(source.of_class(kind))
        self._pinned.update(str(x.object) for x in source.with_predicate(NamedNode(PROB + "when")))
        # A belief in a graph, or in a formula over it, is about all of its statements.
        holders = (quad for verb in _HOLDERS for quad in source.with_predicate(verb))
        self._whole_graphs = self._graphs.intersection(quad.object for quad in holders)
        for iri, marks in self._marks.items():
            for graph in self._graphs:
                if any(source.with_predicate(NamedNode(iri), graph)):
                    self._uncertain.add(str(graph))
                    self._whole_graphs.update([graph] if marks & _BELIEF else ())
        self._pinned |= self._uncertain
        self._uncertain_graphs = {x for x in self._graphs if str(x) in self._uncertain}

    def _pin(self, quads: Iterable[Quad]) -> None:
        for quad in quads:
            self.frame.append(f"{quad} .\n")
            self._pinned.update((str(quad.subject), str(quad.object)))

    def _read_facts(self) -> None:
        source = self._source
        for verb in source.predicates:
            if self._is_note(verb):
                self._note(source.with_predicate(verb), verb)
            elif verb != TYPE and self._relation(str(verb)):
                self._file.add(self._asserted(source.with_predicate(verb), str(verb)))
        for kind in source.classes:
            if kind in _REIFIER_CLASSES:
                self._note(source.of_class(kind), TYPE)
            elif self._fact("", _TYPE, text_of(kind)):
                self._file.add(self._asserted(source.of_class(kind), _TYPE))

    def _asserted(self, quads: Iterable[Quad], verb: str) -> Iterator[tuple[str, str, str, str]]:
        for quad in recording.tracked(quads, "quads"):
            line, found = f"{quad} .\n", self._fact(str(quad.subject), verb, text_of(quad.object))
            graph = quad.graph_name if self._graphs else None
            if found is None or graph in self._whole_graphs:
                self.frame.append(line)
                continue
            if graph in self._uncertain_graphs:
                self.shared.add(found.relation)
            self.samples.setdefault((found.relation, _sort_of(found.object)), found)
            yield (*found, line)

    def _note(self, quads: Iterable[Quad], verb: NamedNode) -> None:
        notes = self._notes(recording.tracked(quads, "quads"), verb)
        self._file.sql.executemany("INSERT INTO notes VALUES (?, ?, ?, ?, ?, ?)", notes)

    def _notes(self, quads: Iterable[Quad], verb: NamedNode) -> Iterator[_Note]:
        place, reifies = _PARTS.get(verb.value), verb == REIFIES
        usual = self._marks.get(verb.value, 0 if place is None else _PART)
        for quad in quads:
            node, value, marks = quad.subject, quad.object, usual
            parts: list[Any] = [None, None, None]
            if reifies and type(value) is Triple:
                parts = [str(value.subject), str(value.predicate), text_of(value.object)]
            elif place is not None:
                parts[place] = text_of(value)
            elif reifies or (marks == _CHANCE and not _is_probability(value)):
                self._pinned.add(str(node))
            if self._graphs:
                if node in self._graphs or quad.graph_name in self._whole_graphs:
                    self._pinned.add(str(node))
                elif quad.graph_name in self._uncertain_graphs:
                    marks |= _IN_UNCERTAIN_GRAPH
            yield str(node), marks, parts[0], parts[1], parts[2], f"{quad} .\n"

    def _annotated(self) -> Iterator[tuple[str, str, str, str]]:
        notes = self._file.sql.execute("SELECT * FROM notes ORDER BY node")
        for node, group in recording.tracked(groupby(notes, itemgetter(0)), "annotations"):
            _, marks, *parts, lines = zip(*group, strict=True)
            found = None if node in self._pinned else self._reified(parts)
            if found is None or found.relation == NAMES:
                self.frame += lines
            elif any(x & (_CHANCE | _BELIEF | _WHEN) for x in marks):
                self._mark(found.relation, marks)
                self.samples.setdefault((found.relation, is_literal(found.object)), found)
                yield (*found, "".join(lines))

    def _reified(self, parts: list[tuple[str | None, ...]]) -> Fact | None:
        """The fact of a node that stands for one assertion."""
        terms = []
        for column in parts:
            distinct = {*column} - {None}
            if len(distinct) != 1:
                return None
            terms.append(str(distinct.pop()))
        return self._fact(*terms) if is_node(terms[0]) and _is_iri(terms[1]) else None

    def _mark(self, relation: str, marks: tuple[int, ...]) -> None:
        if sum(marks) == _CHANCE:
            return
        self.unusual.add(relation)
        if any(x & _BELIEF for x in marks):
            self.believed.add(relation)
        if any(x & (_WHEN | _IN_UNCERTAIN_GRAPH) for x in marks):
            self.shared.add(relation)


def _is_iri(text: str) -> bool:
    return text[0] == "<" and text[1] != "<"


def _sort_of(target: str) -> str | None:
    """The datatype or language of a literal."""
    return target.rpartition('"')[2] if is_literal(target) else None


@lru_cache(maxsize=1 << 12)
def _is_probability(term: Any) -> bool:
    with suppress(InputError):
        return type(term) is Literal and probability(term) is not None
    return False
