"""Evaluates a pattern once for all worlds, over the triples that hold in any of them.

Domains pass from what has been matched to what comes next, so that a selective query reads little.
A row outside them may be missing or have a wrong lineage: whoever set them drops it anyway.
Variables are dropped as soon as nothing needs them, which keeps lineages factored.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from pyoxigraph import Literal

from rdfprob.answers import algebra as a
from rdfprob.answers.expressions import Calculator, Terms
from rdfprob.answers.lineage import Lineage
from rdfprob.answers.matching import Graph, Some
from rdfprob.answers.paths import Walker
from rdfprob.answers.planning import cost
from rdfprob.answers.relations import UNIT, Operators, Relation, compatible, merged_variables
from rdfprob.inference.circuit import FALSE, TRUE
from rdfprob.model.errors import LimitError, UnsupportedError
from rdfprob.model.interruption import stoppable
from rdfprob.reading.expressions import value

# The column that tells the rows apart for which an EXISTS is tested.
_OUTER = a.hidden("outer")
_YES, _NO = Literal(True), Literal(False)
# An expression is evaluated for each way in which its EXISTS can turn out.
_MOST_EXISTS = 12


@dataclass(frozen=True)
class _Request:
    needed: frozenset[str]
    domains: a.Domains
    outer: Relation = UNIT  # inside EXISTS, the rows that every solution extends

    def also(self, *variables: Iterable[str]) -> "_Request":
        return replace(self, needed=self.needed.union(*variables))

    def within(self, domains: a.Domains) -> "_Request":
        both = {x: some & self.domains.get(x, some) for x, some in domains.items()}
        return replace(self, domains={**self.domains, **both})

    def only(self, variables: Collection[str]) -> "_Request":
        return replace(self, domains={x: y for x, y in self.domains.items() if x in variables})


class Evaluator:
    def __init__(
        self,
        graph: Graph,
        lineage: Lineage,
        operators: Operators,
        calculator: Calculator,
        matched: Collection[str],
    ) -> None:
        """`matched` are the variables of triple patterns, for which 30 and 30.0 are one term."""
        self._graph = graph
        self._lineage = lineage
        self._operators = operators
        self._calculator = calculator
        self._matched = matched

    def solutions(
        self, pattern: a.Pattern, variables: tuple[str, ...], domains: a.Domains
    ) -> Relation:
        found = self._evaluate(pattern, _Request(frozenset(variables), domains))
        return self._operators.arranged(found, variables)

    def _evaluate(self, pattern: a.Pattern, request: _Request) -> Relation:
        operators = self._operators
        match pattern:
            case a.Union(parts):
                found = operators.union([self._evaluate(part, request) for part in parts])
            case a.Minus(left, right):
                found = self._evaluate(left, request.also(right.mentioned))
                found = operators.minus(found, self._beside(found, right, request, ()))
            case a.LeftJoin():
                found = self._left_join(pattern, request)
            case a.Filter(inner, conditions):
                wider = request.also(*(x.mentioned for x in conditions))
                for condition in conditions:
                    wider = wider.within(condition.requires)
                found = self._filter(self._evaluate(inner, wider), conditions)
            case a.Extend():
                found = self._extend(pattern, request)
            case a.Project():
                found = self._subquery(pattern, request)
            case _:
                found = self._join(
                    pattern.parts if isinstance(pattern, a.Join) else [pattern], request
                )
        return operators.project(found, request.needed)

    def _join(self, parts: Sequence[a.Pattern], request: _Request) -> Relation:
        waiting, found = list(parts), request.outer
        triples = (x for x in parts if isinstance(x, a.Triple) and not x.is_trivial)
        nodes = {end for triple in triples for end in (triple.subject, triple.target)}
        while waiting and found.rows:
            known = {*found.variables, *request.domains}
            part = min(waiting, key=lambda x: cost(x, known))
            waiting.remove(part)
            later = request.also(*(x.mentioned for x in waiting))
            step = later.also(found.variables).within(found.domains(part.mentioned))
            found = self._operators.join(found, self._operand(part, step, nodes), later.needed)
        return found

    def _operand(self, part: a.Pattern, request: _Request, nodes: Collection[Any] = ()) -> Relation:
        """For a join with rows that extend the outer ones, and in whose worlds `nodes` occur."""
        if isinstance(part, a.Triple):
            found = self._triple(part, request.domains)
        elif isinstance(part, a.Walk):
            found = self._walk(part, request.domains, part.subject in nodes or part.target in nodes)
        elif isinstance(part, a.Values):
            rows = (tuple(map(self._spelt, part.variables, row)) for row in part.rows)
            found = Relation(part.variables, dict.fromkeys(rows, TRUE))
        elif _is_positive(part) or part.mentioned.isdisjoint(request.outer.variables):
            found = self._evaluate(part, replace(request, outer=UNIT))
        else:
            found = self._evaluate(part, request)
        return self._operators.project(found, request.needed)

    def _beside(
        self, left: Relation, right: a.Pattern, request: _Request, needed: Iterable[str]
    ) -> Relation:
        """The right side of OPTIONAL or MINUS. The caller's domains do not hold there."""
        if not left.rows:
            return Relation((), {})
        wanted = frozenset((*left.variables, *needed))
        return self._operand(right, _Request(wanted, left.domains(right.mentioned), request.outer))

    def _spelt(self, variable: str, term: Any) -> Any:
        return value(term) if variable in self._matched else term

    def _triple(self, triple: a.Triple, domains: a.Domains) -> Relation:
        subjects, verbs, targets = (_allowed(term, domains) for term in triple.own)
        if triple.is_trivial:
            members = self._graph.individuals(subjects)
            return self._bound([triple.subject], ((member, TRUE) for member in members))
        return self._bound([*triple.own], self._graph.triples(subjects, verbs, targets))

    def _walk(self, walk: a.Walk, domains: a.Domains, occur: bool) -> Relation:
        ends, path = [walk.subject, walk.target], walk.path
        starts, goals = (_allowed(term, domains) for term in ends)
        if goals is not None and (starts is None or len(goals) < len(starts)):
            ends, path, starts, goals = ends[::-1], a.inverse(path), goals, starts
        pairs = Walker(self._graph, self._lineage, path).pairs(starts, occur)
        return self._bound(ends, (x for x in pairs if goals is None or x[1] in goals))

    def _bound(self, terms: list[Any], matches: Iterable[Terms]) -> Relation:
        """A match has a value for each term, and then its lineage."""
        variables = tuple(dict.fromkeys(x for x in terms if isinstance(x, str)))
        firsts = [(i, terms.index(x)) for i, x in enumerate(terms) if terms.index(x) < i]
        if firsts:
            matches = (x for x in matches if all(x[i] == x[j] for i, j in firsts))
        pick = Relation(tuple(terms), {}).picker(variables)
        return self._operators.collect(variables, ((pick(x), x[-1]) for x in matches))

    def _subquery(self, pattern: a.Project, request: _Request) -> Relation:
        visible = frozenset((*pattern.variables, _OUTER))
        outer = self._operators.project(request.outer, visible)
        needed = visible.intersection((*request.needed, *outer.variables))
        found = self._evaluate(
            pattern.inner, _Request(needed, request.only(visible).domains, outer)
        )
        return self._operators.join(request.outer, found, request.needed)

    def _left_join(self, pattern: a.LeftJoin, request: _Request) -> Relation:
        operators, both = self._operators, self._lineage.both
        if request.needed.intersection(pattern.right.in_scope) <= a.always_bound(pattern.left):
            return self._evaluate(pattern.left, request)
        needed = request.needed.union(*(x.mentioned for x in pattern.conditions))
        left = self._evaluate(pattern.left, request.also(needed, pattern.right.mentioned))
        right = self._beside(left, pattern.right, request, needed)
        pairs = list(operators.watched(compatible(left, right)))
        merged = Relation(merged_variables(left, right), {row: TRUE for _, _, row in pairs})
        passing = self._filter(merged, pattern.conditions).rows
        fitting = [(x, z, both(right.rows[y], passing[z])) for x, y, z in pairs if z in passing]
        extended = ((row, both(left.rows[one], literal)) for one, row, literal in fitting)
        alone = operators.without(left, ((one, literal) for one, _, literal in fitting))
        return operators.union([operators.collect(merged.variables, extended), alone])

    def _filter(self, relation: Relation, conditions: Sequence[a.Expression]) -> Relation:
        for condition in sorted(conditions, key=lambda x: len(x.exists)):
            outcomes = self._outcomes(relation, condition, f"IF({condition.text}, true, false)")
            rows = ((row, literal) for row, result, literal in outcomes if result == _YES)
            relation = self._operators.collect(relation.variables, rows)
        return relation

    def _extend(self, pattern: a.Extend, request: _Request) -> Relation:
        name, expression = pattern.variable, pattern.expression
        if name in request.outer.variables:
            raise UnsupportedError(
                f"?{name} is assigned inside an EXISTS, but also bound outside it"
            )
        inner = request.only(request.domains.keys() - {name})
        if name not in request.needed:
            return self._evaluate(pattern.inner, inner)
        found = self._evaluate(pattern.inner, inner.also(expression.mentioned))
        outcomes = self._outcomes(found, expression, expression.text)
        rows = (((*row, self._spelt(name, result)), literal) for row, result, literal in outcomes)
        return self._operators.collect((*found.variables, name), rows)

    def _outcomes(
        self, relation: Relation, expression: a.Expression, text: str
    ) -> Iterator[tuple[Terms, Any, int]]:
        """Each row with each value of an expression, and when it is a solution with that value."""
        if len(expression.exists) > _MOST_EXISTS:
            raise LimitError(f"an expression has more than {_MOST_EXISTS} EXISTS; use more FILTERs")
        tests = [self._exists(relation, pattern) for pattern in expression.exists.values()]
        pick = relation.picker(expression.variables)
        rows = stoppable(relation.rows)
        cases = {row: (pick(row), tuple([test(row) for test in tests])) for row in rows}
        inputs = {
            terms + truths: None
            for terms, literals in stoppable(dict.fromkeys(cases.values()))
            for truths in product(*map(_truths, literals))
        }
        results = self._calculator.values(
            text, (*expression.variables, *expression.exists), [*inputs]
        )
        for row, (terms, literals) in stoppable(cases.items()):
            for result, when in self._split(results, terms, literals).items():
                yield row, result, self._lineage.both(relation.rows[row], when)

    def _split(self, results: dict[Terms, Any], terms: Terms, tests: Terms) -> dict[Any, int]:
        """When an expression has each of its values, by cases on the remaining EXISTS."""
        if not tests:
            return {results[terms]: TRUE}
        sides = [self._split(results, (*terms, truth), tests[1:]) for truth in _truths(tests[0])]
        then, otherwise, branch = sides[0], sides[-1], self._lineage.branch
        return {
            result: branch(tests[0], then.get(result, FALSE), otherwise.get(result, FALSE))
            for result in then | otherwise
        }

    def _exists(self, relation: Relation, pattern: a.Pattern) -> Callable[[Terms], int]:
        shared = tuple(x for x in relation.variables if x in pattern.mentioned)
        pick = relation.picker(shared)
        numbers = {key: place for place, key in enumerate(dict.fromkeys(map(pick, relation.rows)))}
        outer = Relation((*shared, _OUTER), {(*key, x): TRUE for key, x in numbers.items()})
        found = self._evaluate(pattern, _Request(frozenset([_OUTER]), {}, outer)).rows
        return lambda row: found.get((numbers[pick(row)],), FALSE)


def _allowed(term: Any, domains: a.Domains) -> Some:
    return domains.get(term) if isinstance(term, str) else (term,)


def _truths(literal: int) -> tuple[Literal, ...]:
    return (_YES,) if literal == TRUE else (_NO,) if literal == FALSE else (_YES, _NO)


def _is_positive(pattern: a.Pattern) -> bool:
    """Whether giving its variables values first is the same as joining with them afterwards."""
    plain = isinstance(pattern, a.Triple | a.Walk | a.Values | a.Join | a.Union)
    return plain and all(map(_is_positive, pattern.operands))
