"""Conflict-driven clause learning over clauses that arrive during the search.

It decides only where a clause with a true body has no true head, and takes whatever is left open
to be false. So a theory can make its clauses as their bodies first come true, and an infinite one
is searched only as far as a model reaches. Library solvers assign every variable that they know.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence

from rdfprob.model.budget import Budget

Clause = list[int]
_Choice = tuple[Sequence[int], Sequence[int]]

_STEP_WORK = 40
_CHECK_EVERY = 256


class Cdcl:
    def __init__(self, on_first_truth: Callable[[int], None] = lambda _: None) -> None:
        self.true: set[int] = set()
        self.trail: list[int] = []
        # The trail is unchanged up to here since a reader last set this to its length.
        self.stable = 0
        self.core: list[int] = []
        self._on_first_truth = on_first_truth
        self._seen: set[int] = set()
        self._level: dict[int, int] = {}
        self._reason: dict[int, Clause | None] = {}
        self._watches: dict[int, list[Clause]] = defaultdict(list)
        self._choices: dict[int, list[_Choice]] = defaultdict(list)
        self._new: deque[_Choice] = deque()
        self._open: list[_Choice] = []
        self._next_open = 0
        self._propagated = 0
        self._marks: list[tuple[int, int, int]] = []
        # What took effect above the level that implies it, and so must be redone after a jump.
        self._late: list[tuple[int, Clause | _Choice]] = []
        self._redo: list[Clause | _Choice] = []
        self._assumed: list[int] = []
        self._last_true: set[int] = set()
        self._refuted = False
        self._steps = 0

    def add(self, body: Sequence[int], heads: Sequence[int]) -> None:
        """Some head holds if the whole body does. Both are variables; earlier heads go first."""
        self._new.append((body, heads))

    def suggest(self, cause: int, effect: int) -> None:
        """Uses an implication that holds, but forgets it once its cause is undone."""
        self._redo.append([effect, -cause])

    def solve(
        self, assumed: Sequence[int], budget: Budget, extend: Callable[[], bool] = lambda: False
    ) -> bool:
        """`extend` looks at each model, and says whether it added clauses that may rule it out.

        Afterwards `true` holds the model, or `core` some assumptions that have none.
        """
        pairs = enumerate(zip(assumed, self._assumed, strict=False))
        shared = next((i for i, (a, b) in pairs if a != b), min(len(assumed), len(self._assumed)))
        self._jump(shared)
        self._assumed, self.core, self._last_true = list(assumed), [], set()
        while not self._refuted:
            conflict = self._propagate(budget)
            if conflict is not None:
                self._learn(conflict)
                budget.spend(10 * _STEP_WORK)
            elif len(self._marks) < len(assumed):
                literal = assumed[len(self._marks)]
                if -literal in self.true:
                    self.core = self._causes(literal)
                    return False
                self._decide(literal)
            elif literal := self._pick():
                self._decide(literal)
            elif not extend():
                return True
        return False

    def _decide(self, literal: int) -> None:
        self._marks.append((len(self.trail), len(self._open), self._next_open))
        if literal not in self.true:
            self._assign(literal, None)

    def _assign(self, literal: int, reason: Clause | None) -> None:
        self.true.add(literal)
        self.trail.append(literal)
        self._level[literal], self._reason[literal] = len(self._marks), reason

    def _pick(self) -> int:
        true, choices = self.true, self._open
        while self._next_open < len(choices):
            body, heads = choices[self._next_open]
            if true.isdisjoint(heads) and true.issuperset(body):
                left = [head for head in heads if -head not in true]
                return next((head for head in left if head in self._last_true), left[0])
            self._next_open += 1
        return 0

    def _jump(self, level: int) -> None:
        if level >= len(self._marks):
            return
        size, choices, self._next_open = self._marks[level]
        undone = self.trail[size:]
        self.true.difference_update(undone)
        self._last_true.update(undone)
        del self.trail[size:], self._open[choices:], self._marks[level:]
        self._propagated, self.stable = size, min(self.stable, size)
        while self._late and self._late[-1][0] > level:
            self._redo.append(self._late.pop()[1])

    def _propagate(self, budget: Budget) -> Clause | None:
        while True:
            conflict = None
            if self._new:
                conflict = self._attach(self._new.popleft())
            elif self._redo:
                item = self._redo.pop()
                conflict = self._imply(item) if isinstance(item, list) else self._offer(item)
            elif self._propagated < len(self.trail):
                literal = self.trail[self._propagated]
                self._propagated += 1
                conflict = self._falsify(-literal)
                if literal > 0 and conflict is None:
                    self._open += self._choices.get(literal, ())
                    if literal not in self._seen:
                        self._seen.add(literal)
                        self._on_first_truth(literal)
            else:
                return None
            if conflict is not None:
                return conflict
            self._steps += 1
            if not self._steps % _CHECK_EVERY:
                budget.spend(_CHECK_EVERY * _STEP_WORK)

    def _attach(self, choice: _Choice) -> Clause | None:
        body, heads = choice
        clause = list(dict.fromkeys([*heads, *[-x for x in body]]))
        if len(heads) > 1:
            for variable in body:
                self._choices[variable].append(choice)
            self._offer(choice)
        if len(clause) > 1:
            true, level = self.true, self._level
            if len(clause) > 2:
                clause.sort(key=lambda x: -level[-x] if -x in true else -(1 << 60))
            self._watches[clause[0]].append(clause)
            self._watches[clause[1]].append(clause)
        return self._imply(clause)

    def _offer(self, choice: _Choice) -> Clause | None:
        if self.true.issuperset(choice[0]):
            self._open.append(choice)
            if self._marks:
                self._late.append((len(self._marks), choice))
        return None

    def _imply(self, clause: Clause) -> Clause | None:
        """Draws the conclusion of a clause that its watches may have missed."""
        true, level = self.true, len(self._marks)
        left = [x for x in clause if -x not in true]
        if len(left) > 1:
            return None
        if not left or all(self._level[-x] < level for x in clause if x != left[0]):
            self._late.append((level, clause))
        if not left:
            return clause
        if left[0] not in true:
            self._assign(left[0], clause)
        return None

    def _falsify(self, literal: int) -> Clause | None:
        watching, true = self._watches.get(literal), self.true
        if not watching:
            return None
        kept = self._watches[literal] = []
        for place, clause in enumerate(watching):
            if clause[0] == literal:
                clause[0], clause[1] = clause[1], literal
            first = clause[0]
            if first not in true:
                for index in range(2, len(clause)):
                    if -clause[index] not in true:
                        clause[1], clause[index] = clause[index], literal
                        self._watches[clause[1]].append(clause)
                        break
                if clause[1] != literal:
                    continue
                if -first in true:
                    kept += watching[place:]
                    return clause
                self._assign(first, clause)
            kept.append(clause)
        return None

    def _learn(self, conflict: Clause) -> None:
        """Resolves back to the first unique implication point, and jumps to where that is unit."""
        levels, reasons = self._level, self._reason
        top = max((levels[-x] for x in conflict), default=0)
        if not top:
            self._refuted = True
            return
        marked = {-x for x in conflict if levels[-x]}
        waiting, place = sum(levels[x] == top for x in marked), len(self.trail)
        while True:
            place -= 1
            if (last := self.trail[place]) not in marked:
                continue
            if waiting == 1:
                break
            waiting -= 1
            for cause in reasons[last] or ():
                if cause != last and -cause not in marked and levels[-cause]:
                    marked.add(-cause)
                    waiting += levels[-cause] == top

        def is_implied(literal: int) -> bool:
            causes = reasons[literal]
            return causes is not None and all(
                x == literal or -x in marked or not levels[-x] for x in causes
            )

        rest = [x for x in marked if levels[x] < top and not is_implied(x)]
        rest.sort(key=levels.__getitem__, reverse=True)
        clause = [-last, *(-x for x in rest)]
        self._jump(levels[rest[0]] if rest else 0)
        for watched in clause[:2] if rest else ():
            self._watches[watched].append(clause)
        self._assign(-last, clause)

    def _causes(self, failed: int) -> list[int]:
        core, queue, seen = [failed], [-failed], {-failed}
        for literal in queue:
            reason = self._reason[literal]
            if self._level[literal] and reason is None:
                core.append(literal)
            elif self._level[literal] and reason:
                fresh = [-x for x in reason if x != literal and -x not in seen]
                seen.update(fresh)
                queue += fresh
        return core
