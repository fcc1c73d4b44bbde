"""A SELECT or an ASK, from its text to its rows with their bounds."""

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any

from pyoxigraph import Literal

from rdfprob.answers.algebra import Expression
from rdfprob.answers.evaluation import Evaluator
from rdfprob.answers.expressions import Terms
from rdfprob.answers.lineage import Lineage
from rdfprob.answers.matching import Graph
from rdfprob.answers.parsing import parse, stack_for
from rdfprob.answers.ranking import Answer, Ranking, Wanted
from rdfprob.answers.relations import Operators, Relation
from rdfprob.answers.scope import Scope, check_variables
from rdfprob.engine.snapshot import Snapshot
from rdfprob.inference.circuit import FALSE
from rdfprob.model import collector, recording
from rdfprob.model.bounds import Bounds
from rdfprob.model.events import Event
from rdfprob.model.interruption import on_stack, stoppable
from rdfprob.model.values import DOUBLE, FLOAT
from rdfprob.reading.expressions import value
from rdfprob.reading.source import as_stored
from rdfprob.sparql.evaluation import FUNCTION_IRIS
from rdfprob.sparql.results import Solutions
from rdfprob.sparql.scanner import scan


def answers(
    snapshot: Snapshot, text: str, given: Event, top: int | None, least: float | None
) -> Solutions:
    wanted = Wanted(top, least)
    selection = Selection(snapshot, text, given, Lineage(), {})
    found = selection.answers(wanted)
    recording.size("query", "rows", len(found))
    for answer in found:
        snapshot.note(answer.bounds, (text, answer.terms))
    rows = ((*map(shown, x.terms), *_literals(x.bounds)) for x in stoppable(found))
    return Solutions([*selection.variables, *Bounds._fields], rows, snapshot.prefixes)


class Selection:
    """The rows that may be answers, with their lineages."""

    def __init__(
        self, snapshot: Snapshot, text: str, given: Event, lineage: Lineage, only: Mapping[str, Any]
    ) -> None:
        """With `only`, just the rows with those values are right."""
        scanned = scan(text, snapshot.prefixes, FUNCTION_IRIS)
        self._stack = stack_for(scanned)
        on_stack(self._stack, lambda: self._match(snapshot, scanned.text, given, lineage, only))

    def _match(
        self, snapshot: Snapshot, text: str, given: Event, lineage: Lineage, only: Mapping[str, Any]
    ) -> None:
        query, calculator = parse(text, snapshot.prefixes)
        check_variables(query)
        scope = Scope(snapshot, query, calculator)
        worlds = scope.worlds(given)
        operators = Operators(lineage, snapshot.knowledge.options.memory_limit)
        graph = Graph(snapshot, worlds, lineage, scope.names)
        evaluator = Evaluator(graph, lineage, operators, calculator, scope.matched)
        self.variables = tuple(x for x in query.variables if x not in Bounds._fields)
        keys = query.order.variables if query.order and not query.is_ask else ()
        unshown = [x for x in keys if x not in (*self.variables, *Bounds._fields)]
        fixed = scope.matched.intersection(self.variables, only)
        domains = {x: frozenset([value(only[x])]) for x in fixed}
        with collector.paused():
            self._sortable = evaluator.solutions(
                query.pattern, (*self.variables, *unshown), domains
            )
            self.rows = operators.arranged(self._sortable, self.variables).rows
        self._query = query
        self._calculator = calculator
        self._ranking = Ranking(snapshot, worlds, lineage, given)

    def answers(self, wanted: Wanted) -> list[Answer]:
        query, ranking = self._query, self._ranking
        if query.is_ask:
            literal = FALSE if query.limit == 0 else self.rows.get((), FALSE)
            return ranking.best({(): literal}, wanted, keeps_zero=True)
        end = None if query.limit is None else query.offset + query.limit
        count = _fewer(wanted.top, end if query.order is None or query.best_first else None)
        found = ranking.best(self.rows, Wanted(count, wanted.least), keeps_zero=False)
        first = ranking.cut(found, count)
        if query.order is None:
            return first[query.offset :]
        # Among the answers that tie for the last place under LIMIT, ORDER BY has the say.
        return self._ordered(found[: wanted.top], query.order)[query.offset : end]

    def _ordered(self, found: list[Answer], order: Expression) -> list[Answer]:
        """An answer with several values to sort by stands where the first possible one puts it."""
        width, sortable = len(self.variables), self._sortable
        solutions: dict[Terms, list[Terms]] = {answer.terms: [] for answer in found}
        for row in sortable.rows:
            solutions.get(row[:width], []).append(row)
        pairs = [(answer, row) for answer in found for row in solutions[answer.terms]]
        pick = Relation((*sortable.variables, *Bounds._fields), {}).picker(order.variables)
        keys = [pick((*row, *_literals(answer.bounds))) for answer, row in pairs]
        placed: dict[Terms, Answer] = {}
        sort = partial(self._calculator.order, order.text, order.variables, keys)
        for place in stoppable(on_stack(self._stack, sort)):
            answer, row = pairs[place]
            if answer.terms not in placed:
                solutions[answer.terms].pop()
                is_last = not solutions[answer.terms]
                if is_last or self._ranking.is_possible(sortable.rows[row]):
                    placed[answer.terms] = answer
        return list(placed.values())


def _fewer(*counts: int | None) -> int | None:
    return min((count for count in counts if count is not None), default=None)


def _literals(bounds: Bounds) -> list[Literal | None]:
    return [None if part is None else Literal(part) for part in bounds]


_as_stored = lru_cache(maxsize=1 << 12)(as_stored)


def shown(term: Any) -> Any:
    """The reasoner and a store spell only floating-point numbers differently."""
    floating = isinstance(term, Literal) and term.datatype.value in (DOUBLE, FLOAT)
    return _as_stored(term) if floating else term
