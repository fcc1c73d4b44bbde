"""The truth of axioms in worlds.

An assertion is true when its atom is. For any other axiom the world has a say: it may make the
axiom true, or hold a counterexample, as long as that forces no further named atom and no conflict.
All these decisions are tested together, because they must fit into one first-order model.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple, TypeVar

from rdfprob.model import events
from rdfprob.model.axioms import And, Axiom, Complement, Expression, HasSelf, OneOf, Or, Restriction
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.events import ALWAYS, NEVER, Condition, Event, Not, Selected
from rdfprob.model.rules import Comparison, Negation, Rule, Test, guard, rule
from rdfprob.model.terms import NOTHING, SAME, THING, Atom, Name, Predicate, Unnamed
from rdfprob.ontology.horn import HornTheory
from rdfprob.ontology.negation import negation
from rdfprob.ontology.primitives import Guarded, normal, primitives
from rdfprob.ontology.signature import CONFLICT, columns, distinct, head_of
from rdfprob.ontology.witnesses import Witnesses
from rdfprob.programs.layers import Overlay
from rdfprob.programs.lowering import VIOLATION

T = TypeVar("T")

NO_SUCH_MODEL = Predicate(VIOLATION, ("the truth of an axiom", None), 0)()
SUBSUMES = Predicate("subsumes", None, 2)  # the smaller class first


def by_named_atoms(axiom: Axiom) -> Event | None:
    """The axiom as an event over named atoms, if those settle it."""
    if axiom.kind == "NegativePropertyAssertion":
        return Not(axiom.operands[0])
    if axiom.kind == "differentFrom":
        pairs = combinations(axiom.operands, 2)
        return (
            events.all_of(Not(SAME(*pair)) for pair in pairs) if len(axiom.operands) > 1 else NEVER
        )
    return (
        _membership(axiom.operands[0], normal(axiom.operands[1])) if axiom.kind == "type" else None
    )


def _membership(individual: Name, expression: Expression) -> Event | None:
    match expression:
        case Predicate():
            return expression(individual)
        case OneOf(members):
            return SAME(individual, *members)
        case HasSelf(role):
            return role(individual, individual)
        case Restriction("some", role, OneOf(members)):
            return role(individual, *members)
        case Restriction("only", role, Complement(OneOf(members))):
            return Not(role(individual, *members))
        case Complement(operand):
            inner = _membership(individual, operand)
            return None if inner is None else Not(inner)
        case And(operands) | Or(operands):
            parts = [_membership(individual, operand) for operand in operands]
            join = events.all_of if isinstance(expression, And) else events.any_of
            return None if None in parts else join(part for part in parts if part is not None)
    return None


class Decision(NamedTuple):
    """An axiom that may be false, and when it is true without being in force."""

    axiom: Axiom
    true: Condition
    happens: Condition
    origin: str

    def among(self, cases: Sequence[T]) -> Iterator[tuple[T, tuple[Atom, ...]]]:
        """Each way for it to be false, with the guard under which the world takes that one."""
        none_yet: list[Event] = [Not(self.true)]
        for number, case in enumerate(cases):
            this = Selected(("case", number, self.axiom)) if number + 1 < len(cases) else ALWAYS
            yield case, guard(events.all_of((*none_yet, this)))
            none_yet.append(Not(this))


class Decisions:
    def __init__(self, relaxed: bool) -> None:
        self._relaxed = relaxed
        self.conditions: dict[Axiom, Condition] = {}
        self.open: list[Decision] = []

    def add(self, axiom: Axiom, in_force: Condition, selectable: bool, shown: str) -> None:
        """`selectable` says that selecting the axiom where it is true would change nothing."""
        happens = NEVER if selectable else Selected(("true", axiom))
        true = self.conditions[axiom] = events.any_of((in_force, happens))
        if true is not ALWAYS:
            enforced = NEVER if self._relaxed else happens
            self.open.append(Decision(axiom, true, enforced, f"the truth of {shown}"))

    def axioms(self, lenient: bool = False) -> list[Guarded]:
        """The decisions as axioms. With `lenient`, one that has no negation is not refused."""
        found: list[Guarded] = []
        for decision in self.open:
            axiom, _, happens, origin = decision
            if happens is not NEVER:
                found += (Guarded(part, guard(happens), origin) for part in primitives(axiom))
            with suppress(*[UnsupportedError] * lenient):
                for case, chosen in decision.among(negation(axiom, origin)):
                    found += (Guarded(part, chosen, origin) for part in case)
        return found


class Truths:
    """Decisions about Horn axioms, in a Horn ontology."""

    def __init__(self, theory: HornTheory, witnesses: Witnesses) -> None:
        self._theory = theory
        self._witnesses = witnesses
        self._seeds: list[Rule] = []
        self._tests: list[Rule] = []

    def add(self, decision: Decision) -> None:
        self._theory.origin = decision.origin
        if decision.happens is not NEVER:
            assumed = Predicate("assumed", decision.axiom, 0)()
            self._seeds.append(rule(assumed, *guard(decision.happens)))
            for primitive in primitives(decision.axiom):
                self._theory.add(primitive, (assumed,))
        cases = self._witnesses.against(decision.axiom) or [[rule(CONFLICT)]]
        for case, chosen in decision.among(cases):
            for seed in case:
                if seed.body and head_of(seed) != CONFLICT:
                    self._tests.append(seed)
                else:
                    self._seeds.append(Rule(seed.heads, (*seed.body, *chosen)))

    def targets(self) -> list[Predicate]:
        return [head_of(seed).predicate for seed in self._seeds]

    def rules(self, ontology: Sequence[Rule]) -> list[Rule]:
        """Rules for NO_SUCH_MODEL."""
        if not self._seeds:
            return []
        overlay = Overlay("truth", ontology, self._seeds)
        found = [*self._tests, *overlay.rules, rule(NO_SUCH_MODEL, overlay.atom(CONFLICT))]
        for predicate in overlay.changed:
            if predicate.is_named and predicate != THING:
                atom: Atom = predicate(*columns(predicate.arity))
                tests = [Test("named", (arg,)) for arg in atom.args]
                tests += [distinct(*atom.args)] if predicate == SAME else []
                found.append(rule(NO_SUCH_MODEL, overlay.atom(atom), *tests, Negation(atom)))
        return found


def subsumption_rules(
    ontology: Sequence[Rule], tested: Sequence[Predicate], classes: Sequence[Predicate]
) -> list[Rule]:
    """Rules for SUBSUMES: a fresh member of each tested class is put in, to see where it belongs.

    That is the truth of the subsumption, unless the fresh member can reach a named individual or
    another axiom merely happens to be true.
    """
    member, nodes = Unnamed("member"), {x: x.node for x in classes}
    is_class, is_tested = Predicate("is class", None, 1), Predicate("is tested", None, 1)
    found = [rule(is_class(node)) for node in nodes.values()]
    found += (rule(is_tested(x.node)) for x in tested)
    # The overlay's parameter must differ from every variable of the ontology's rules.
    smaller, larger = columns(2, "Class")
    seeds = [rule(THING(member), is_tested(smaller))]
    seeds += (rule(x(member), Comparison("=", (smaller, x.node))) for x in tested)
    overlay = Overlay("subsumption", ontology, seeds, (smaller,))
    found += (rule(SUBSUMES(smaller, node), overlay.atom(x(member))) for x, node in nodes.items())
    for choice in (is_class(larger), Comparison("=", (larger, NOTHING.node))):
        found.append(rule(SUBSUMES(smaller, larger), overlay.atom(CONFLICT), choice))
    return found + overlay.rules
