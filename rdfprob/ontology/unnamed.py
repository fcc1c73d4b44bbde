"""What unnamed individuals mean for the named ones, as further rules.

This is consequence-based reasoning in the style of Eiter, Ortiz, Šimkus, Tran and Xiao, with the
guards kept symbolic. Each existential restriction has one *context*: a child, its parent and the
individuals that axioms name. The ontology's rules are applied there. What they need of the parent
is *assumed*; what they conclude about anything but the child is *exported* as a rule, which then
applies in every context too. A conclusion that needs guards gets an atom without arguments, so no
combination of uncertain axioms is ever listed.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from typing import NamedTuple

from rdfprob.model import limits
from rdfprob.model.errors import LimitError, UnsupportedError
from rdfprob.model.interruption import stop_if_cancelled
from rdfprob.model.rules import Literal, Rule, Test
from rdfprob.model.terms import THING, Atom, Predicate, Term, Unnamed, Variable
from rdfprob.ontology.horn import Existential
from rdfprob.ontology.signature import MERGE, X, Z, head_of, holds_values, substitute

_CHILD, _PARENT = Unnamed("child"), Unnamed("parent")
_CONCLUSIONS_PER_CASE = 2000  # of case_limit
# For each context, so that an ontology is refused for being tangled and not for being large.
_WORK_PER_CASE = 1000

# A rule with this kind of head marks a case that the calculus does not decide. Its name says why.
UNDECIDED = "undecided"


class _Fact(NamedTuple):
    atom: Atom
    assumed: frozenset[Literal]
    holds: Atom | None  # None if it needs no guard


@dataclass(eq=False)
class _Context:
    existential: Existential | None  # None for the element that every domain has
    about_child: dict[Predicate, list[_Fact]] = field(default_factory=lambda: defaultdict(list))
    ways: dict[Atom, dict[frozenset[Literal], Atom | None]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    work: int = 0

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > _WORK_PER_CASE * limits.current().case_limit:
            raise self.refusal()

    def is_redundant(self, fact: _Fact) -> bool:
        """Whether its atom follows from fewer assumptions, and without a guard."""
        ways = self.ways[fact.atom]
        return any(holds is None and other < fact.assumed for other, holds in ways.items())

    def refusal(self) -> LimitError:
        origin = self.existential.origin if self.existential else "owl:Thing"
        return LimitError(
            f"{origin}: too much follows for its unnamed individual; {limits.advice('case_limit')}"
        )


def consequences(rules: Sequence[Rule], existentials: Sequence[Existential]) -> list[Rule]:
    return _Saturation(rules).run(existentials)


class _Saturation:
    def __init__(self, rules: Iterable[Rule]) -> None:
        self._found: dict[Rule, None] = {}
        self._users: dict[Predicate, list[tuple[Rule, int]]] = defaultdict(list)
        self._facts: dict[Predicate, list[tuple[_Context, _Fact]]] = defaultdict(list)
        # What assumes least goes first, because it makes other derivations redundant.
        self._agenda: list[tuple[int, bool, int, _Context, _Fact]] = []
        self._count = 0
        for rule in rules:
            self._register(rule)

    def _register(self, rule: Rule) -> list[tuple[Predicate, int]]:
        places = [
            (x.predicate, place)
            for place, x in enumerate(rule.body)
            if isinstance(x, Atom) and any(isinstance(arg, Variable) for arg in x.args)
        ]
        for predicate, place in places:
            self._users[predicate].append((rule, place))
        return places

    def run(self, existentials: Sequence[Existential]) -> list[Rule]:
        self._conclude(_Context(None), THING(_CHILD), frozenset(), [])
        for existential in existentials:
            context = _Context(existential)
            seeds = [existential.role(_PARENT, _CHILD), existential.filler(_CHILD)]
            if not holds_values(existential.filler):
                seeds.append(THING(_CHILD))
            for seed in seeds:
                self._conclude(context, seed, frozenset(), [])
        while self._agenda:
            stop_if_cancelled()
            *_, context, fact = heappop(self._agenda)
            if context.is_redundant(fact):
                continue
            predicate = fact.atom.predicate
            if _CHILD not in fact.atom.args:
                self._export(context, fact)
                continue
            context.about_child[predicate].append(fact)
            self._facts[predicate].append((context, fact))
            for rule, place in self._users.get(predicate, ()):
                self._apply(context, rule, place, fact)
        return list(self._found)

    def _export(self, context: _Context, fact: _Fact) -> None:
        existential = context.existential
        body: list[Literal] = [existential.trigger(_PARENT)] if existential else []
        body += sorted(fact.assumed, key=str)
        body += [fact.holds] if fact.holds else []
        head, *rest = (substitute(literal, {_PARENT: X}) for literal in (fact.atom, *body))
        assert isinstance(head, Atom)
        rule = Rule((head,), tuple(rest), origin=existential.origin if existential else "")
        if rule not in self._found:
            self._found[rule] = None
            for predicate, place in self._register(rule):
                for other, known in self._facts.get(predicate, ()):
                    self._apply(other, rule, place, known)

    def _apply(self, context: _Context, rule: Rule, place: int, fact: _Fact) -> None:
        first = rule.body[place]
        assert isinstance(first, Atom)
        values = _unify(first, fact.atom, {})
        if values is None:
            return
        rest = [*rule.body[:place], *rule.body[place + 1 :]]
        for found, premises, left in _matches(context, rest, values):
            context.spend(3)
            self._fire(context, rule, found, [fact, *premises], left)

    def _fire(
        self,
        context: _Context,
        rule: Rule,
        values: dict[Term, Term],
        premises: list[_Fact],
        left: list[Literal],
    ) -> None:
        existential = context.existential
        # Only a merge may reach beyond the context: to any other successor of the parent.
        free = {x for literal in left for x in _args(literal) if isinstance(x, Variable)} - set(
            values
        )
        head = substitute(head_of(rule), values | dict.fromkeys(free, Z))
        assert isinstance(head, Atom)
        merges = head.predicate == MERGE and _CHILD in head.args
        if len(free) > (merges and Z in head.args):
            return
        assumed = {literal for premise in premises for literal in premise.assumed}
        needs: list[Literal] = [premise.holds for premise in premises if premise.holds]
        for literal in (substitute(x, values | dict.fromkeys(free, Z)) for x in left):
            args = _args(literal)
            if _CHILD in args or isinstance(literal, Test):
                verdict = _decide(literal)
                if verdict is False:
                    return
                if verdict:
                    continue
            if _PARENT in args or Z in args:
                assumed.add(literal)
            else:
                needs.append(literal)
        if existential:
            assumed -= {THING(_PARENT), existential.trigger(_PARENT)}
        if head.predicate.kind == UNDECIDED and existential:
            raise UnsupportedError(f"{existential.origin}: {head.predicate.name}")
        if free and _PARENT not in values.values():
            raise UnsupportedError(
                f"{rule.origin} would merge unnamed individuals through an individual that an "
                "axiom names, which is outside Horn OWL"
            )
        heads = [head]
        if merges:
            others = [arg for arg in head.args if arg != _CHILD]
            heads = []
            if others and existential:
                heads = [existential.role(_PARENT, *others), existential.filler(*others)]
        for conclusion in heads:
            if conclusion.predicate != THING and conclusion not in assumed:
                self._conclude(context, conclusion, frozenset(assumed), needs, premises)

    def _conclude(
        self,
        context: _Context,
        atom: Atom,
        assumed: frozenset[Literal],
        needs: Sequence[Literal],
        premises: Sequence[_Fact] = (),
    ) -> None:
        ways = context.ways[atom]
        if any(premise.atom == atom for premise in premises):
            return
        if any(holds is None and other <= assumed for other, holds in ways.items()):
            return
        holds = ways.get(assumed)
        if holds is None:
            self._count += 1
            most = limits.current().case_limit
            if self._count > _CONCLUSIONS_PER_CASE * most or len(ways) > most:
                raise context.refusal()
            holds = ways[assumed] = Predicate("holds", self._count, 0)() if needs else None
            fact = _Fact(atom, assumed, holds)
            heappush(self._agenda, (len(assumed), bool(needs), self._count, context, fact))
        elif not needs:
            ways[assumed] = None
        if holds is not None:
            self._found[Rule((holds,), tuple(dict.fromkeys(needs)))] = None


def _args(literal: Literal) -> tuple[Term, ...]:
    assert isinstance(literal, Atom | Test)
    return literal.args


def _decide(literal: Literal) -> bool | None:
    """The truth of a test, or of an atom about the child that no fact matched, if it is known."""
    if not isinstance(literal, Test):
        return False
    if literal.kind == "distinct":
        # Merging an element with itself is harmless, so the test need not be kept.
        return literal.args[0] != literal.args[1]
    if literal.args[0] == _CHILD:
        return literal.kind in ("unnamed", "individual")
    return None


def _unify(pattern: Atom, fact: Atom, values: dict[Term, Term]) -> dict[Term, Term] | None:
    values = dict(values)
    for term, value in zip(pattern.args, fact.args, strict=True):
        if (values.setdefault(term, value) if isinstance(term, Variable) else term) != value:
            return None
    return values


def _matches(
    context: _Context, body: list[Literal], values: dict[Term, Term]
) -> Iterator[tuple[dict[Term, Term], list[_Fact], list[Literal]]]:
    """Each way to match some atoms with facts about the child, and the literals that are left."""
    if not body:
        yield values, [], []
        return
    first, *rest = body
    args = [values.get(arg, arg) for arg in _args(first)]
    if isinstance(first, Atom) and args:
        facts = tuple(context.about_child.get(first.predicate, ()))
        context.spend(len(facts))
        for fact in facts:
            more = _unify(first, fact.atom, values)
            if more is not None:
                for found, premises, left in _matches(context, rest, more):
                    yield found, [fact, *premises], left
    if isinstance(first, Test) or _CHILD not in args:
        for found, premises, left in _matches(context, rest, values):
            yield found, premises, [first, *left]
