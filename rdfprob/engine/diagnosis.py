"""Why a knowledge base is inconsistent: a small set of statements that clash.

The knowledge base is grounded again with a switch on every statement, certain ones too. The clash
is a minimal set of switches and choices that leave no model, however the others are set.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from pyoxigraph import BlankNode

from rdfprob.engine.consistency import Fault, conflict_probability
from rdfprob.engine.race import first_ready
from rdfprob.engine.total_choices import Pick, alternatives
from rdfprob.engine.worlds import Statement, Worlds
from rdfprob.inference.circuit import FREE, TRUE
from rdfprob.inference.conflicts import minimal
from rdfprob.inference.problem import Problem
from rdfprob.inference.relevance import Part
from rdfprob.inference.search import Search
from rdfprob.model import events
from rdfprob.model.axioms import Axiom
from rdfprob.model.errors import InconsistentError, LimitError, UnsupportedError
from rdfprob.model.events import Belief, Choice, Condition, Selected
from rdfprob.model.rules import WrittenRule
from rdfprob.model.terms import MAPPING

_SHOWN = 20


def summary(worlds: Worlds, fault: Fault) -> str:
    if fault.in_beliefs:
        cause = "no distribution satisfies its beliefs"
        if fault.only_when_closed:
            cause += ", which clash only under the closed reading"
    elif worlds.knowledge.options.on_conflict == "condition":
        cause = "no total choice has a world"
    else:
        cause = "a total choice with a positive probability has no world"
    if not fault.in_beliefs and any(map(_is_certain_mapping, worlds.knowledge.choices.values())):
        cause += " (if mappings of confidence 1 clash, cap them with `align --max-confidence`)"
    return f"the knowledge base is inconsistent: {cause}"


def _is_certain_mapping(choice: Choice) -> bool:
    return choice.probability == 1 and choice.node.value.startswith(MAPPING)


def diagnose(worlds: Worlds, fault: Fault) -> InconsistentError:
    settings, lines = worlds.knowledge.options, [summary(worlds, fault)]
    probability, kept, clash = None, None, []
    if not fault.in_beliefs:
        with suppress(LimitError):
            lost, kept = conflict_probability(worlds, settings.budget())
            probability = float(lost)
        shown = "not found in time" if probability is None else f"{probability:.12g}"
        lines.append(f"probability of the conflict: {shown}")
    try:
        if worlds.program.procedures and not (fault.in_beliefs or worlds.knowledge.rules):
            # One clash is usually enough, and there may be very many.
            clash = _Switched(worlds, hasty=True).clash(fault)
        if not clash:
            switched = _Switched(worlds, hasty=False)
            clash = (switched.clashing_beliefs if fault.in_beliefs else switched.clash)(fault)
        lines.append("these cannot hold together:")
    except (LimitError, UnsupportedError) as error:
        lines.append(f"the statements that clash were not found: {error}")
    lines += (f"  {statement}" for statement in clash[:_SHOWN])
    if len(clash) > _SHOWN:
        lines.append(f"  and {len(clash) - _SHOWN} more")
    if settings.unique_names and not fault.in_beliefs:
        lines.append("under prob:uniqueNames, all the names of the data are different individuals")
    if kept:
        lines.append(
            "to leave such total choices out, pass --on-conflict condition "
            '(on_conflict="condition" in Python)\n'
            "or add to the data: [] a prob:Settings ; prob:onConflict prob:Condition ."
        )
    return InconsistentError("\n".join(lines), tuple(clash), probability)


class _Switched:
    def __init__(self, plain: Worlds, hasty: bool) -> None:
        self._plain = plain
        self._knowledge = plain.knowledge
        self._conditions: dict[Statement, Condition] = {}
        extras = replace(plain.extras, whole=hasty, hasty=hasty)
        worlds = Worlds(plain.background, extras, lambda _: None, self._switch)
        self._worlds = worlds if hasty else first_ready(worlds, patient=True)
        self._worlds.ground_checks()
        self._budget = self._knowledge.options.budget()
        self._relevance = self._worlds.relevance(self._budget)

    def _switch(self, statement: Statement, condition: Condition) -> Condition:
        self._conditions[statement] = condition
        return events.all_of((Selected(("kept", statement)), condition))

    def _statements(self, literals: Sequence[int]) -> dict[int, Statement]:
        """The statements below some literals, by their switches."""
        cone = set(self._worlds.circuit.cone([*literals, *self._relevance.provisos(literals)]))
        switches = ((self._worlds.switches.get(Selected(("kept", x))), x) for x in self._conditions)
        return {switch: statement for switch, statement in switches if switch and switch in cone}

    def _show(self, statement: Statement) -> str:
        text = (
            statement.origin
            if isinstance(statement, WrittenRule)
            else self._knowledge.show(statement)
        )
        condition = self._conditions[statement]
        return text + (
            f"  (probability {condition.probability})" if isinstance(condition, Choice) else ""
        )

    def clash(self, fault: Fault) -> list[str]:
        whole = Part(self._relevance.whole.constraints)
        constraints = self._relevance.for_parts([whole]).constraints
        statements, picks = self._statements(constraints), self._choice_without_world(fault)
        search = Search(self._worlds.circuit, constraints, [*statements, *picks])
        needed = search.smallest_clash([*picks, *statements], self._budget) or []
        listed = [statements[literal] for literal in needed if literal in statements]
        implied = {x for statement in listed for x in events.parts(self._conditions[statement])}
        return sorted(map(self._show, listed)) + [
            f"the choice {pick.label} is {'picked' if picked else 'not picked'}"
            for pick, picked in (picks[literal] for literal in needed if literal in picks)
            if pick.key not in implied or not picked
        ]

    def _choice_without_world(self, fault: Fault) -> dict[int, tuple[Pick, bool]]:
        """A total choice of the plain worlds, as literals of the switched ones."""
        if self._knowledge.options.on_conflict == "condition":
            return {}
        plain, circuit, constraints = self._plain, self._plain.circuit, fault.problem.constraints
        coins = [-circuit.all_of(constraints)]
        if any(circuit.kinds[abs(literal)] & FREE for literal in constraints):
            coins = plain.solver.choice_without_world(
                Problem(constraints=constraints), self._budget
            )
        picks = [pick for some in alternatives(plain) for pick in some if abs(pick.literal) != TRUE]
        literals = [pick.literal for pick in picks]
        true = set(Search(circuit, coins, literals).find(self._budget, shown=literals) or ())
        twins = {pick.key: pick.literal for some in alternatives(self._worlds) for pick in some}
        return {
            twins[pick.key] * (1 if pick.literal in true else -1): (pick, pick.literal in true)
            for pick in picks
            if pick.key in twins
        }

    def _describe(self, belief: Belief) -> str:
        spelt_out = isinstance(belief.event, Axiom) and isinstance(belief.node, BlankNode)
        knowledge = self._knowledge
        return knowledge.show(belief.event) if spelt_out else knowledge.nodes.describe(belief.node)

    def clashing_beliefs(self, fault: Fault) -> list[str]:
        plain, beliefs, budget = self._plain, self._knowledge.beliefs, self._budget
        place = {interval: i for i, interval in enumerate(plain.intervals(budget))}
        culprits = minimal(
            list(dict.fromkeys(fault.problem.beliefs)),
            lambda some: (
                not plain.solver.beliefs_hold(replace(fault.problem, beliefs=some), budget)
            ),
        )
        lines = [
            f"the belief [{x.lower}, {x.upper}] in {self._describe(x)}"
            for x in (beliefs[place[interval]] for interval in culprits)
        ]
        intervals = self._worlds.intervals(budget)
        kept = [intervals[place[interval]] for interval in culprits]
        near = self._relevance.for_goal(
            self._worlds.circuit.all_of(abs(x.literal) for x in kept), TRUE
        )
        problem = self._relevance.for_parts([Part(list(near.constraints), kept)])
        statements = self._statements(problem.literals())

        def clashes(switches: list[int]) -> bool:
            narrowed = replace(problem, constraints=[*problem.constraints, *switches])
            return not self._worlds.solver.beliefs_hold(narrowed, budget)

        with suppress(LimitError):
            believed = {beliefs[place[interval]].event for interval in culprits}
            needed = (statements[switch] for switch in minimal(list(statements), clashes))
            lines += sorted(self._show(x) for x in needed if x not in believed)
        return lines
