"""What a query may ask about, and the worlds in which it is answered."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pyoxigraph import Literal, NamedNode

from rdfprob.answers import algebra as a
from rdfprob.answers.expressions import Calculator
from rdfprob.engine import listing
from rdfprob.engine.snapshot import Snapshot
from rdfprob.engine.worlds import Worlds
from rdfprob.model.bounds import Bounds
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.events import Event
from rdfprob.model.rules import WrittenRule
from rdfprob.model.terms import (
    CLASS,
    THING,
    Atom,
    Predicate,
    Variable,
    class_named,
    property_named,
)
from rdfprob.model.vocabulary import RESERVED_CLASSES, TOP_CLASSES, TYPE, is_data_property
from rdfprob.reading.expressions import value

_ASKED = Predicate("asked", None, 0)()
_ONLY_ASSERTIONS = "with bounds, patterns match only class and property assertions"


def check_variables(query: a.Query) -> None:
    """Refuses what would make ?lower, ?upper or ?status ambiguous, or silently unbound."""
    patterns = list(a.descendants(query.pattern))
    bound = {x for part in patterns if not isinstance(part, a.Project) for x in part.own}
    read = {x for part in patterns for some in part.expressions for x in some.variables}
    shown = {*query.variables, *(query.order.variables if query.order else ())}
    for name in Bounds._fields:
        if name in shown and name in bound and name in query.pattern.in_scope:
            raise InputError(f"?{name} is added to each answer; give your own ?{name} another name")
        if name in read and name not in bound:
            raise InputError(
                f"?{name} is known only after matching, so only ORDER BY can use it; "
                "`min` keeps the answers above a probability"
            )
    tested = (x for part in patterns for some in part.expressions for x in some.exists.values())
    for part in (inner for pattern in tested for inner in a.descendants(pattern)):
        if isinstance(part, a.Minus) and not a.always_bound(part.left) & a.always_bound(part.right):
            raise UnsupportedError(
                "inside EXISTS, the two sides of MINUS need a variable that both always bind, "
                "since SPARQL engines disagree otherwise; use FILTER NOT EXISTS"
            )


class Scope:
    def __init__(self, snapshot: Snapshot, query: a.Query, calculator: Calculator) -> None:
        self._snapshot = snapshot
        self._calculator = calculator
        self._patterns = list(a.descendants(query.pattern))
        self._triples = [x for part in self._patterns for x in _as_triples(part)]
        self._verbs = {x.verb for x in self._triples}
        self._classes = {x.target for x in self._triples if x.verb == TYPE}
        ends = {x.subject for x in self._triples}
        ends |= {x.target for x in self._triples if x.verb != TYPE}
        ends |= {x for part in self._patterns if isinstance(part, a.Walk) for x in part.own}
        self.matched = {x for x in (*ends, *self._verbs, *self._classes) if isinstance(x, str)}
        self._given = list(self._given_values())
        self.names = dict.fromkeys(sorted(self._constants(ends), key=str))
        self._check_vocabulary()

    def _given_values(self) -> Iterator[tuple[str, Any]]:
        """The values that the query spells out for the variables of its triple patterns."""
        for part in self._patterns:
            if isinstance(part, a.Values):
                yield from (x for row in part.rows for x in zip(part.variables, row, strict=True))
            elif isinstance(part, a.Extend) and _is_constant(part.expression):
                yield part.variable, self._calculator.values(part.expression.text, (), [()])[()]

    def _constants(self, terms: set[Any]) -> set[Any]:
        given = (value(term) for variable, term in self._given if variable in terms)
        return {x for x in (*terms, *given) if isinstance(x, NamedNode | Literal)}

    def _iris(self, terms: set[Any]) -> list[NamedNode]:
        required = (
            x for part in self._patterns for y in part.expressions for x in y.requires.items()
        )
        found = self._constants(terms).union(*(some for name, some in required if name in terms))
        return sorted((x for x in found if isinstance(x, NamedNode)), key=str)

    def _check_vocabulary(self) -> None:
        """A pattern about the schema or an annotation would otherwise just have no answers."""
        knowledge = self._snapshot.knowledge
        for verb in self._iris(self._verbs):
            if verb != TYPE and not is_data_property(verb.value):
                raise UnsupportedError(f"{_ONLY_ASSERTIONS}, and {knowledge.show(verb)} makes none")
            if verb.value in knowledge.own_properties:
                self._snapshot.warn(
                    f"{_ONLY_ASSERTIONS}, not the annotations by {knowledge.show(verb)}"
                )
        classes = self._classes | {x.target for x in self._triples if isinstance(x.verb, str)}
        trivial = {x.target for x in self._patterns if isinstance(x, a.Triple) and x.is_trivial}
        for kind in self._iris(classes):
            if kind.value in RESERVED_CLASSES:
                raise UnsupportedError(f"{_ONLY_ASSERTIONS}, and {knowledge.show(kind)} has none")
            if kind.value in TOP_CLASSES and kind not in trivial:
                self._snapshot.warn(
                    f"only the pattern `a {knowledge.show(kind)}` matches that class"
                )

    def worlds(self, given: Event) -> Worlds:
        snapshot = self._snapshot
        names = [THING(name) for name in self.names]
        predicates = self._named_predicates()
        spelt = (x for triple in self._triples for x in (triple.subject, triple.target))
        blank = (Variable("X"), Variable("Y"))
        snapshot.check_spelling(
            given,
            *(predicate(*blank[: predicate.arity]) for predicate in predicates),
            *(THING(x) for x in spelt if isinstance(x, NamedNode) and x.value not in TOP_CLASSES),
        )
        if snapshot.knowledge.options.reading != "open":
            return snapshot.worlds(snapshot.extras(given, *names))
        self._refuse_computed_names()
        predicates = list(dict.fromkeys([*listing.named_predicates(snapshot), *predicates]))
        atoms = (x for triple in self._triples for x in _atoms(triple, predicates))
        rules = tuple(WrittenRule("the query", (x,), (_ASKED,)) for x in dict.fromkeys(atoms))
        extras = snapshot.extras(given, *names)
        return snapshot.worlds(replace(extras, rules=rules, names=extras.names.union(self.names)))

    def _named_predicates(self) -> list[Predicate]:
        verbs = (x.value for x in self._iris(self._verbs) if x != TYPE)
        classes = (x.value for x in self._iris(self._classes) if x.value not in TOP_CLASSES)
        return [*map(property_named, verbs), *map(class_named, classes)]

    def _refuse_computed_names(self) -> None:
        for part in self._patterns:
            computed = isinstance(part, a.Extend) and not _is_constant(part.expression)
            if computed and part.variable in self.matched:  # type: ignore[union-attr]
                raise UnsupportedError(
                    "under the open reading, a triple pattern cannot use a variable that an "
                    "expression computes"
                )


def _is_constant(expression: a.Expression) -> bool:
    return not expression.variables and not expression.exists


def _as_triples(pattern: a.Pattern) -> Iterator[a.Triple]:
    """Triple patterns that between them match all that a pattern reads by itself."""
    if isinstance(pattern, a.Triple):
        yield pattern
    elif isinstance(pattern, a.Walk):
        here, there = a.hidden("here"), a.hidden("there")
        for link in a.links(pattern.path):
            verbs = [a.hidden("verb")] if link.negated else sorted(link.predicates, key=str)
            yield from (a.Triple(here, verb, there) for verb in verbs)
        if a.may_be_empty(pattern.path):
            yield a.Triple(here, a.hidden("verb"), there)


def _atoms(triple: a.Triple, predicates: list[Predicate]) -> Iterator[Atom]:
    """The atoms that the open reading must leave free for a triple pattern."""
    subject = Variable("S") if isinstance(triple.subject, str) else triple.subject
    target = Variable("O") if isinstance(triple.target, str) else triple.target
    for predicate in () if isinstance(subject, Literal) else predicates:
        is_class = predicate.kind == CLASS
        if isinstance(triple.verb, str) or triple.verb == (TYPE if is_class else predicate.node):
            if not is_class:
                yield predicate(subject, target)
            elif isinstance(target, Variable) or target == predicate.node:
                yield predicate(subject)
