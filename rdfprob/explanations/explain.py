"""Puts an explanation together. A part that meets a limit is left out, and the rest says so."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial

from rdfprob.engine.snapshot import Snapshot
from rdfprob.explanations import gap
from rdfprob.explanations.influences import influences
from rdfprob.explanations.parts import (
    Cause,
    Default,
    Influence,
    Input,
    Reason,
    Scope,
    Step,
    StepKind,
)
from rdfprob.explanations.proofs import UNTRACED, Proof, input_step
from rdfprob.explanations.question import Question
from rdfprob.explanations.reasons import Found, Reasons
from rdfprob.explanations.result import Explanation
from rdfprob.explanations.sources import Sources
from rdfprob.explanations.switched import Switched
from rdfprob.explanations.tracing import Tracer
from rdfprob.model.budget import Budget
from rdfprob.model.errors import Error, InputError, LimitError, UnsupportedError
from rdfprob.model.events import ALWAYS, Event
from rdfprob.model.limits import advice


def explain(snapshot: Snapshot, goal: Event, given: Event = ALWAYS, limit: int = 3) -> Explanation:
    if isinstance(limit, bool) or not isinstance(limit, int) or limit < 0:
        raise InputError(f"limit is a whole number that is not negative, not {limit!r}")
    found = _Explainer(snapshot, goal, given).explanation(limit)
    if found.incomplete and snapshot.knowledge.options.exact:
        raise LimitError(f"the explanation is incomplete: {'; '.join(found.incomplete)}")
    return found


def _is_whole(steps: tuple[Step, ...]) -> bool:
    return UNTRACED not in steps


class _Explainer:
    def __init__(self, snapshot: Snapshot, goal: Event, given: Event) -> None:
        self._snapshot, self._goal, self._given = snapshot, goal, given
        self._bounds = snapshot.bounds(goal, given)
        self._sources = Sources(snapshot.knowledge)
        self._budget = snapshot.knowledge.options.budget
        self._incomplete: dict[str, None] = {}

    @contextmanager
    def _attempt(self, missing: str) -> Iterator[None]:
        try:
            yield
        except (LimitError, UnsupportedError) as error:
            self._note(f"{missing}: {error}")

    def _note(self, shortfall: str | None) -> None:
        if shortfall:
            lines = (line.strip() for line in shortfall.splitlines())
            self._incomplete["; ".join(lines).replace(":; ", ": ")] = None

    def explanation(self, limit: int) -> Explanation:
        snapshot, goal, given = self._snapshot, self._goal, self._given
        reasons, ranked, causes = list[Reason](), list[Influence](), list[Cause]()
        if self._bounds.upper:
            with self._attempt("reasons and influences were not found"):
                worlds = snapshot.worlds(snapshot.extras(goal, given))
                question = Question(worlds, goal, given, self._budget())
                found = self._found(question, limit)
                reasons = self._reasons(question, found)
                ranked, causes = self._influences(question, found), self._gap(question)
        default = self._default()
        return Explanation(
            self._sources.text(goal),
            None if given is ALWAYS else self._sources.text(given),
            self._bounds,
            *(tuple(reasons), tuple(ranked), tuple(causes)),
            default,
            tuple(self._incomplete),
        )

    def _found(self, question: Question, limit: int) -> list[Found]:
        if not limit:
            return []
        search = Reasons(question, self._budget)
        found = search.best(limit)
        self._note(search.shortfall)
        return found

    @cached_property
    def _tracer(self) -> Tracer:
        worlds = self._snapshot.worlds(self._snapshot.extras(self._goal, self._given))
        return Tracer(worlds, self._goal, self._given)

    def _reasons(self, question: Question, found: list[Found]) -> list[Reason]:
        reasons, failed = [], False
        # The time for the proofs starts when their worlds are ready.
        budgets: dict[Switched, Budget] = defaultdict(self._budget)

        def proof(reason: Found, inputs: tuple[Input, ...], within: Switched) -> tuple[Step, ...]:
            asked = self._goal, self._given
            return Proof(within, asked, reason, inputs, self._sources, budgets[within]).steps()

        for reason in found:
            described = sorted(
                ((x.described(self._sources), x) for x in reason.outcomes), key=lambda x: x[0].text
            )
            inputs = tuple(x for x, _ in described)
            reason = reason._replace(outcomes=[x for _, x in described])
            steps = self._bare_proof(reason.holds, inputs)
            with self._attempt("a proof shows only its uncertain inputs"):
                if not failed:
                    failed = True
                    steps = self._tracer.trace(partial(proof, reason, inputs), _is_whole)
                    failed = False
                    if not _is_whole(steps):
                        self._note(f"a proof leaves out certain statements; {advice('timeout')}")
            reasons.append(Reason(reason.holds, reason.bounds, inputs, steps))
        return reasons

    def _bare_proof(self, scope: Scope, inputs: tuple[Input, ...]) -> tuple[Step, ...]:
        """Stands in for a proof that is not found in time."""
        leaves = [input_step(x, place) for place, x in enumerate(inputs)]
        if scope == "given":
            leaves.append(Step(self._sources.text(self._given), "evidence"))
        leaves.append(UNTRACED)
        kind: StepKind = "possible" if scope == "sometimes" else "entailed"
        premises = tuple(range(1, len(leaves) + 1))
        return Step(self._sources.text(self._goal), kind, premises), *leaves

    def _influences(self, question: Question, found: list[Found]) -> list[Influence]:
        favoured = [member for x in found for outcome in x.outcomes for member in outcome.members]
        exact = self._bounds.status == "exact"
        ranked, shortfall = influences(question, favoured, exact, self._sources, self._budget())
        self._note(shortfall)
        return ranked

    def _gap(self, question: Question) -> list[Cause]:
        if self._bounds.lower == self._bounds.upper:
            return []
        causes = list(gap.stated_causes(question, self._sources))
        with self._attempt("the disjunctions behind the gap were not found"):
            if gap.has_guesses(question):
                causes += self._tracer.trace(
                    lambda x: gap.guessing_causes(question, x, self._sources), lambda _: True
                )
        return causes

    def _default(self) -> Default | None:
        """Conditionals take no evidence from a question, and speak of single statements only."""
        if not self._snapshot.knowledge.conditionals or self._given is not ALWAYS:
            return None
        try:
            defaults = self._snapshot.defaults
            try:
                bearing = defaults.bearing_on(self._goal)
            except InputError:
                return None  # they cannot speak of such a goal
            overridden = defaults.overridden(self._goal)
            if not (bearing or overridden):
                return None
            lost = {x.conditional for x in overridden}
            kept = dict.fromkeys([*bearing, *(y for x in overridden for y in x.by)])
            bounds = defaults.bounds(self._goal, False)
        except Error as error:
            self._note(f"what the conditionals say was not found: {error}")
            return None
        return Default(bounds, tuple(x for x in kept if x not in lost), tuple(overridden))
