"""What a reason is made of: the outcome of an alternative, or the truth of a believed statement."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from pyoxigraph import NamedNode

from rdfprob.engine.worlds import Worlds
from rdfprob.explanations.parts import Input
from rdfprob.explanations.sources import Sources
from rdfprob.model.budget import Budget
from rdfprob.model.events import Belief, Choice
from rdfprob.model.rules import Draw
from rdfprob.model.terms import Arithmetic, Function, Term, Variable, variables


@dataclass(frozen=True)
class Drawn:
    """One head of one instance of a `p::` rule."""

    draw: Draw
    terms: tuple[Term, ...]
    place: int
    probability: Decimal


Member = Choice | Drawn | Belief


class Outcome(NamedTuple):
    """That its one member holds, or that none of its members does."""

    members: tuple[Member, ...]
    holds: bool

    @property
    def interval(self) -> tuple[Decimal, Decimal]:
        first = self.members[0]
        if isinstance(first, Belief):
            lower, upper = first.lower, first.upper
        else:
            chosen = (x.probability for x in self.members if not isinstance(x, Belief))
            lower = upper = sum(chosen, Decimal(0))
        return (lower, upper) if self.holds else (1 - upper, 1 - lower)

    def literal(self, worlds: Worlds, budget: Budget) -> int:
        """TRUE for an instance of a `p::` rule that these worlds have not needed."""
        circuit = worlds.circuit
        picks = [x for member in self.members if (x := _literal(member, worlds, budget))]
        if self.holds or len(picks) < 2:
            return circuit.all_of(x if self.holds else -x for x in picks)
        # A pick is its own coin, after those before it have failed. So this is all coins failing.
        failed: dict[int, None] = {}
        for parts in sorted(map(circuit.conjuncts, picks), key=len):
            failed[-circuit.all_of([x for x in parts if x not in failed])] = None
        return circuit.all_of(failed)

    def described(self, sources: Sources) -> Input:
        first, (lower, upper) = self.members[0], map(float, self.interval)
        texts = [_text(member, sources) for member in self.members]
        text = f"any of ({', '.join(texts)})" if texts[1:] else texts[0]
        nodes = [x.node for x in self.members if not isinstance(x, Drawn)]
        found = tuple(dict.fromkeys(x for node in nodes for x in sources.of_node(node)))
        if isinstance(first, Drawn):
            found = sources.of(sources.rule_of(first.draw))
        iris = tuple(node.value for node in nodes if isinstance(node, NamedNode))
        kind: Literal["choice", "belief"] = "belief" if isinstance(first, Belief) else "choice"
        return Input(text, kind, self.holds, lower, upper, iris, found)


def _literal(member: Member, worlds: Worlds, budget: Budget) -> int | None:
    if isinstance(member, Choice):
        return worlds.condition(member)
    if isinstance(member, Belief):
        return worlds.literal(member.event, budget)
    row = tuple(map(worlds.grounder.symbols.code, member.terms))
    found = worlds.grounder.draws.get((member.draw, row))
    return found[1][member.place] if found else None


def _text(member: Member, sources: Sources) -> str:
    if not isinstance(member, Drawn):
        return sources.node_text(member.node)
    head = sources.rule_of(member.draw).heads[member.place]
    values = dict(zip(member.draw.variables, member.terms, strict=False))
    try:
        text = sources.text(head.predicate(*(_filled(arg, values) for arg in head.args)))
        for variable in variables(head.args):
            values.pop(variable.name, None)
    except KeyError:
        text = f"head {member.place + 1} of {sources.text(sources.rule_of(member.draw))}"
    others = ", ".join(f"{name} = {sources.show(term)}" for name, term in values.items())
    return f"the draw of {text}" + (f" for {others}" if others else "")


def _filled(term: Term, values: dict[str, Term]) -> Term:
    """Raises KeyError for a term that takes arithmetic."""
    if isinstance(term, Function):
        return Function(term.name, tuple(_filled(arg, values) for arg in term.args))
    if isinstance(term, Arithmetic):
        raise KeyError(term)
    return values[term.name] if isinstance(term, Variable) else term
