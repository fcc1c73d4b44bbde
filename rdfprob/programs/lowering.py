"""Users' rules as plain ones: no `p::`, bounds, aggregates or dl-atoms, and no empty heads."""

from collections.abc import Iterable, Sequence
from itertools import count

from pyoxigraph import Literal as RdfLiteral
from pyoxigraph import NamedNode

from rdfprob.model import options
from rdfprob.model.binding import UNMET, assigned, binding_order, inner_variables
from rdfprob.model.rules import (
    AGGREGATE,
    DOMAIN,
    ELEMENTS,
    PICK,
    Aggregate,
    Aggregation,
    Comparison,
    DlAtom,
    Draw,
    Literal,
    Negation,
    Rule,
    WrittenRule,
    atoms_of,
    terms_of,
    without_negations,
)
from rdfprob.model.terms import (
    LOCAL,
    SAME,
    THING,
    Atom,
    Function,
    Name,
    Predicate,
    Variable,
    leaves,
    variables,
)
from rdfprob.model.values import number
from rdfprob.ontology.signature import MERGE, Body, X, Y, columns, is_rdf_term
from rdfprob.programs.dl_atoms import DlAtoms

VIOLATION = "violation"

# `owl:sameAs` as rules see it, which is reflexive.
_IDENTICAL = Predicate("identical", None, 2)


class Lowering:
    def __init__(self, dl_atoms: DlAtoms) -> None:
        self._dl_atoms = dl_atoms
        self._numbers = count()
        self._origin = ""
        self._rules: list[Rule] = []
        # An atom for each constraint, true when the constraint is broken. Its name is its origin.
        self.violations: list[Atom] = []
        self.names: dict[Name, None] = {}

    def finish(self) -> list[Rule]:
        """The rules, with those that strong negation and equality need."""
        heads = dict.fromkeys(head.predicate for rule in self._rules for head in rule.heads)
        for negative in heads:
            name = str(negative.name)
            if negative.kind == LOCAL and name[0] == "-":
                args, self._origin = columns(negative.arity), f"{name[1:]} together with {name}"
                positive = Predicate(LOCAL, name[1:], negative.arity)
                self._constrain((positive(*args), negative(*args)))
        reflexive = []
        if any(x.predicate == _IDENTICAL for rule in self._rules for x in atoms_of(rule.body)):
            reflexive.append(_IDENTICAL)
        # A disjunction must see that its equality holds, however that came about.
        if any(x.predicate == MERGE for rule in self._rules for x in rule.heads if rule.heads[1:]):
            reflexive.append(MERGE)
        for predicate in reflexive:
            self._emit((predicate(X, Y),), (SAME(X, Y),))
            self._emit((predicate(X, X),), (THING(X),))
        return self._rules

    def _emit(self, heads: Sequence[Atom], body: Iterable[Literal], choice: bool = False) -> None:
        self._note_names(heads)
        if all(head.predicate != THING for head in heads):
            merged = tuple(MERGE(*x.args) if x.predicate == SAME else x for x in heads)
            self._rules.append(Rule(merged, _over_names(heads, tuple(body)), choice, self._origin))

    def _note_names(self, literals: Iterable[Literal]) -> None:
        found = leaves(terms_of(literals))
        self.names.update({x: None for x in found if isinstance(x, NamedNode | RdfLiteral)})

    def _constrain(self, body: Iterable[Literal]) -> None:
        self.violations.append(Predicate(VIOLATION, (self._origin, next(self._numbers)), 0)())
        self._emit(self.violations[-1:], body)

    def add(self, written: WrittenRule, guard: Body) -> None:
        self._origin = written.origin
        if options.TUNING.ground_rules and _is_ground_and_plain(written):
            self._note_names((*written.body, *written.heads))
            self._rules.append(Rule(written.heads, (*written.body, *guard), origin=self._origin))
            return
        outer = variables((*terms_of(written.heads), *(term for _, term in written.guards)))
        body, bound = self._body(written.body, (), set(), outer)
        if written.options is not None:
            for option in written.options:
                condition, _ = self._body(option.condition, body, bound, ())
                self._emit((option.atom,), (*body, *condition, *guard), choice=True)
            if written.guards:
                elements = tuple(option.counted() for option in written.options)
                outside = Aggregate("count", elements, written.guards, negated=True)
                self._constrain((*body, *self._body((outside,), body, bound, bound)[0], *guard))
        elif written.probabilities:
            self._draw(written, (*body, *guard), sorted(bound, key=str))
        elif written.heads:
            self._emit(written.heads, (*body, *guard))
        else:
            self._constrain((*body, *guard))

    def _draw(self, written: WrittenRule, body: Body, bound: list[Variable]) -> None:
        key = (*bound, *written.probabilities)
        domain = Predicate(DOMAIN, next(self._numbers), len(key))
        self._rules.append(Rule((domain(*key),), body, origin=self._origin))
        names = tuple(variable.name.split("#")[0] for variable in bound)
        pick = Predicate(PICK, Draw(domain, names, len(written.heads), self._origin), len(key) + 1)
        args = columns(len(key))
        for place, head in enumerate(written.heads):
            picked = pick(*args, number(place))
            self._rules.append(Rule((picked,), (domain(*args),), choice=True))
            self._emit((head,), (*body, pick(*key, number(place))))

    def _body(
        self, body: Body, context: Body, given: set[Variable], outer: Iterable[Variable]
    ) -> tuple[Body, set[Variable]]:
        """A plain body, and the variables that are bound after it. `context` binds `given`."""
        self._note_names(body)
        ordered, all_bound = binding_order(body, given, outer)
        plain: list[Literal] = []
        for literal, bound in ordered:
            before = without_negations((*context, *plain))
            atom = literal.atom if isinstance(literal, Negation) else literal
            if isinstance(literal, Aggregate):
                plain.append(self._aggregate(literal, before, bound))
            elif isinstance(literal, Comparison) and literal.relation.startswith(UNMET):
                plain.append(Negation(self._met(literal, before)))
            elif isinstance(atom, DlAtom):
                assert isinstance(literal, DlAtom | Negation)
                plain += self._dl_atoms.lower(literal, before, bound, self._origin)
            elif isinstance(atom, Atom) and atom.predicate == SAME:
                atom = _IDENTICAL(*atom.args)
                plain.append(
                    Negation(atom, literal.twice) if isinstance(literal, Negation) else atom
                )
            else:
                plain.append(literal)
        return tuple(plain), all_bound

    def _met(self, unmet: Comparison, before: Body) -> Atom:
        """An atom for the comparison. No other relation is its denial, since orders are partial."""
        args, label = variables(unmet.args), next(self._numbers)
        domain, met = (Predicate(kind, label, len(args))(*args) for kind in (DOMAIN, "met"))
        self._emit((domain,), before)
        self._emit((met,), (domain, Comparison(unmet.relation.removeprefix(UNMET), unmet.args)))
        return met

    def _aggregate(self, aggregate: Aggregate, before: Body, bound: set[Variable]) -> Atom:
        result = assigned(aggregate, bound)
        guards = [pair for pair in aggregate.guards if pair != ("=", result)]
        shared = [variable for variable in inner_variables(aggregate) if variable in bound]
        key, label = (*shared, *(term for _, term in guards)), next(self._numbers)
        domain = Predicate(DOMAIN, label, len(key))
        elements = Predicate(ELEMENTS, label, len(key) + 1)
        self._emit((domain(*key),), before)
        instance = domain(*shared, *columns(len(guards), "G"))
        for element in aggregate.elements:
            condition, _ = self._body(element.condition, (instance,), set(shared), ())
            member = elements(*instance.args, Function("", element.terms))
            self._emit((member,), (instance, *condition))
        relations = tuple(relation for relation, _ in guards)
        aggregation = Aggregation(
            aggregate.function,
            relations,
            aggregate.negated,
            result is not None,
            domain,
            elements,
            self._origin,
        )
        args = key if result is None else (*key, result)
        return Predicate(AGGREGATE, aggregation, len(args))(*args)


def _is_ground_and_plain(written: WrittenRule) -> bool:
    """Such a rule has nothing to lower. Generated programs have them by the thousand."""
    if not written.heads or written.probabilities:
        return False
    for literal in (*written.heads, *written.body):
        if not isinstance(literal, Atom) or literal.predicate in (SAME, THING):
            return False
        if not all(isinstance(arg, (NamedNode, RdfLiteral)) for arg in literal.args):
            return False
    return True


def _over_names(heads: Sequence[Atom], body: Body) -> Body:
    """The body, kept to the instances in which classes and properties have RDF terms."""
    named = [x for x in body if isinstance(x, Atom) and x.predicate.is_named]
    known = set(terms_of(named))
    args = dict.fromkeys(terms_of(head for head in heads if head.predicate.is_named))
    open_args = (arg for arg in args if isinstance(arg, Variable) and arg not in known)
    return (*body, *(test for arg in open_args for test in is_rdf_term(arg)))
