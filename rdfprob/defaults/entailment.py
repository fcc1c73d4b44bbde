"""The z-partition, and tight lexicographic and logical entailment (Giugno and Lukasiewicz)."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from rdfprob.defaults.conditional import Conditional
from rdfprob.defaults.focus import Index, focused
from rdfprob.defaults.kinds import Question
from rdfprob.defaults.lexicographic import cost
from rdfprob.defaults.parts import groups, propagated, settled
from rdfprob.defaults.problem import BINDING, TRUE, Goal
from rdfprob.defaults.scopes import Ontology, Scope, Scopes
from rdfprob.defaults.skeleton import Skeleton
from rdfprob.inference.conflicts import minimal
from rdfprob.model.axioms import Expression, OneOf
from rdfprob.model.budget import Budget, Exhausted
from rdfprob.model.errors import InconsistentError, LimitError
from rdfprob.model.graphs import reachable
from rdfprob.model.terms import THING, Name

Interval = tuple[Fraction, Fraction]

_SHOWN = 20


class Case(NamedTuple):
    """The probability of `then` among the members of `given`, or for the individual `name`."""

    then: Expression
    given: Expression = THING
    name: Name | None = None
    evidence: tuple[Conditional, ...] = ()  # about the individual, each given owl:Thing


class Entailment:
    """The key of a row is the place of its conditional, or counts down from -1 for evidence."""

    def __init__(
        self, conditionals: Sequence[Conditional], ontology: Ontology, budget: Callable[[], Budget]
    ) -> None:
        self._conditionals = conditionals
        self._show = ontology.show
        self._budget = budget
        self._skeleton = Skeleton()
        self._rows = Index(rows=(self._skeleton.row(*x) for x in enumerate(conditionals)))
        self.scopes = Scopes(ontology, self._skeleton, [(x.given, x.then) for x in conditionals])
        self._levels: dict[int, int] | InconsistentError | LimitError | None = None
        self._intervals: dict[Hashable, Interval | None] = {}

    def z_partition(self) -> list[list[Conditional]]:
        """From the most general conditionals to the most specific."""
        classes = frozenset(y for x in self._conditionals for y in (x.given, x.then))
        self.scopes.scope(classes, None)
        found = defaultdict(list)
        for key, level in sorted(self._ranked().items()):
            found[level].append(self._conditionals[key])
        return [found[level] for level in range(len(found))]

    def _ranked(self) -> dict[int, int]:
        """A failure is kept too, or each row of a query would wait for it again."""
        if self._levels is None:
            try:
                levels, stuck = self._rank(range(len(self._conditionals)), self._budget())
                self._levels = self._inconsistency(stuck) if stuck else levels
            except Exhausted as error:
                self._levels = LimitError(f"the z-partition was not found: {error}")
        if not isinstance(self._levels, dict):
            raise self._levels.with_traceback(None)
        return self._levels

    def _rank(self, keys: Iterable[int], budget: Budget) -> tuple[dict[int, int], list[int]]:
        """The levels that conditionals get. If some get none, also a few that get none alone."""
        kinds = self.scopes.scope(frozenset(), None, refuse=False).kinds
        left, levels = dict.fromkeys(keys, BINDING), dict[int, int]()
        given = {key: self._rows.rows[key].given for key in left}
        # For each given class: rows that do not tolerate it, or None once the remaining ones do.
        obstacles: dict[int, frozenset[int] | None] = {}
        for level in range(len(left)):
            for literal in dict.fromkeys(map(given.__getitem__, left)):
                known = obstacles.get(literal)
                if known is None or not all(key in left for key in known):
                    question = Question([self._rows], left, frozenset([literal]))
                    found, proof = kinds.search(question, budget)
                    obstacles[literal] = proof if found is None else None
            tolerated = [key for key in left if obstacles[given[key]] is None]
            if not tolerated:
                break
            levels |= dict.fromkeys(tolerated, level)
            left = {key: BINDING for key in left if key not in levels}
        return levels, list(reachable(islice(left, 1), lambda key: obstacles[given[key]] or ()))

    def _inconsistency(self, stuck: list[int]) -> InconsistentError:
        budget = self._budget()
        heading = "the conditionals are inconsistent: they have no z-partition"
        try:
            keys = minimal(stuck, lambda some: bool(self._rank(some, budget)[1]))
        except Exhausted as error:
            return InconsistentError(f"{heading}\nthose that clash were not found: {error}")
        lead = (
            "none of these is tolerated by them and the certain axioms"
            if len(keys) > 1
            else "the certain axioms leave its given class no members that meet this one"
        )
        return self._clash(f"{heading}\n{lead}:", [self._conditionals[x] for x in sorted(keys)])

    def _clash(self, heading: str, conditionals: Iterable[Conditional]) -> InconsistentError:
        texts = sorted(x.text(self._show) for x in conditionals)
        lines = texts[:_SHOWN] + [f"and {len(texts) - _SHOWN} more"] * (len(texts) > _SHOWN)
        return InconsistentError("\n  ".join([heading, *lines]), tuple(texts))

    def _scope(self, case: Case) -> Scope:
        classes = frozenset((case.then, case.given, *(x.then for x in case.evidence)))
        return self.scopes.scope(classes, case.name)

    def _question(self, case: Case, scope: Scope, levels: dict[int, int]) -> Question:
        rows = [self._skeleton.row(-1 - i, x) for i, x in enumerate(case.evidence)]
        levels = levels | {row.key: BINDING for row in rows}
        certain = scope.certain | {self._skeleton.literal(case.given)}
        return Question([self._rows, Index(rows=rows)], levels, certain)

    def _conditional(self, case: Case, key: int) -> Conditional:
        if case.name is None or key >= 0:
            return self._conditionals[key]
        return case.evidence[-1 - key]._replace(given=OneOf(frozenset([case.name])))

    def bounds(self, case: Case, strict: bool) -> Interval | None:
        """None if they are undefined."""
        scope = self._scope(case)
        key = scope.key, case.then, case.given, frozenset(case.evidence), strict
        if key not in self._intervals:
            self._intervals[key] = self._bounds(case, scope, strict)
        return self._intervals[key]

    def _bounds(self, case: Case, scope: Scope, strict: bool) -> Interval | None:
        then = self._skeleton.literal(case.then)
        if strict:
            levels = dict.fromkeys(range(len(self._conditionals)), BINDING)
            question = self._question(case._replace(given=THING), scope, levels)
            given = self._skeleton.literal(case.given)
        else:
            question, given = self._question(case, scope, self._ranked()), TRUE
        budget = self._budget()
        lower = scope.kinds.best(question._replace(goal=Goal(given, then)), budget)
        if lower is None:
            self.check(case)
            return None
        upper = scope.kinds.best(question._replace(goal=Goal(given, -then)), budget)
        assert upper is not None
        return lower.value, 1 - upper.value

    def check(self, case: Case) -> None:
        """Raises InconsistentError if the evidence about an individual is unsatisfiable."""
        if case.name is not None:
            scope, budget = self._scope(case), self._budget()
            question = self._question(case, scope, {})
            if scope.kinds.best(question, budget) is None:
                keys = _clashing(scope, question, (), list(question.levels), budget)
                if not keys:
                    raise InconsistentError(
                        f"there is no room for {self._show(case.name)}: names are unique, and the "
                        "certain axioms allow fewer individuals than the data and the question name"
                    )
                raise self._clash(
                    f"the evidence about {self._show(case.name)} is inconsistent\n"
                    "with the certain axioms and assertions, these cannot hold together:",
                    (self._conditional(case, key) for key in keys),
                )

    def bearing_on(self, case: Case) -> list[Conditional]:
        """Those that the clauses and the other conditionals link to the class in question."""
        scope, budget = self._scope(case), self._budget()
        goal = Goal(TRUE, self._skeleton.literal(case.then))
        question = self._question(case, scope, self._ranked())._replace(goal=goal)
        scope.kinds.best(question, budget)  # which learns what the ontology connects
        problem = focused(scope.kinds.indexes(question), question.levels, goal, budget)
        true, clauses = propagated(problem.clauses) or (set(), set())
        pairs = {row.key: settled(row.given, row.then, true) for row in problem.rows}
        linked = set(next(groups([settled(*goal, true), *clauses, *pairs.values()], iter)))
        keys = (key for key, pair in pairs.items() if pair in linked and {*pair} - {TRUE, -TRUE})
        return [self._conditional(case, key) for key in sorted(keys)]

    def overridden(self, case: Case) -> list[tuple[Conditional, list[Conditional]]]:
        """Each conditional that some lex-minimal subset leaves out, with those that it loses to.

        They are a minimal part of that subset and of the evidence with which it cannot hold.
        """
        scope, levels, budget = self._scope(case), self._ranked(), self._budget()
        question = self._question(case, scope, levels)
        best = scope.kinds.best(question, budget)
        if best is None:
            self.check(case)
            return []
        least = cost(best.dropped)
        suspects: Iterable[int] = levels
        if not scope.kinds.has_branched:
            # The abstraction reaches the real cost, so what it need not touch is always kept.
            indexes = scope.kinds.indexes(question)
            suspects = {
                x.key for x in focused(indexes, question.levels, question.goal, budget).rows
            }
        # For each overridden conditional, all that one lex-minimal subset leaves out with it.
        losers = dict.fromkeys(dropped := {row.key for row in best.dropped}, dropped)
        for key in sorted(suspects):
            if key not in losers and levels.get(key) in least:
                others = {x: level for x, level in question.levels.items() if x != key}
                found = scope.kinds.best(question._replace(levels=others), budget)
                assert found is not None
                if sorted([levels[key], *cost(found.dropped)], reverse=True) == least:
                    dropped = {key, *(row.key for row in found.dropped)}
                    losers = dict.fromkeys(dropped, dropped) | losers
        strongest = sorted(question.levels, key=lambda x: (x >= 0, -levels.get(x, 0), x))
        result = []
        for key, dropped in sorted(losers.items()):
            kept = [x for x in strongest if x not in dropped]
            winners = _clashing(scope, question, [key], kept, budget)
            result.append((self._conditionals[key], [self._conditional(case, x) for x in winners]))
        return result


def _clashing(
    scope: Scope, question: Question, given: Collection[int], keys: list[int], budget: Budget
) -> list[int]:
    """A minimal subset of some rows that cannot hold with the given ones."""

    def fails(some: list[int]) -> bool:
        levels = dict.fromkeys([*given, *some], BINDING)
        return scope.kinds.best(question._replace(levels=levels), budget) is None

    return minimal(keys, fails)
