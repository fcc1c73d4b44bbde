"""Horn axioms as rules, and the existential restrictions that no rule can state."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from rdfprob.model.axioms import (
    And,
    Complement,
    Datatype,
    Expression,
    HasSelf,
    OneOf,
    Or,
    Restriction,
    Role,
    in_order,
)
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.rules import Literal, Rule, Test
from rdfprob.model.terms import NOTHING, SAME, THING, Atom, Name, Predicate, Unnamed
from rdfprob.ontology.primitives import (
    Asserted,
    Distinct,
    Everywhere,
    Forbidden,
    Key,
    Membership,
    Primitive,
    RoleClash,
    RoleInclusion,
    is_data_range,
    is_horn,
    is_recognisable,
    junction,
    split_clause,
)
from rdfprob.ontology.signature import (
    CONCEPT,
    CONFLICT,
    MERGE,
    Body,
    X,
    Y,
    Z,
    columns,
    distinct,
    must_be_in,
    substitute,
)

_SOMEWHERE = Role(Predicate("somewhere", None, 2))


class Existential(NamedTuple):
    """Each member of `trigger` has a successor by `role` that is in `filler`."""

    trigger: Predicate
    role: Role
    filler: Predicate
    origin: str


class Flow(NamedTuple):
    """Where X satisfies `body`, each successor Y by `role` satisfies `head`."""

    body: Body
    role: Role
    head: Atom
    origin: str


@dataclass
class HornTheory:
    """Collects axioms. `origin` names the one that is being added, for messages."""

    rules: list[Rule] = field(default_factory=list)
    existentials: list[Existential] = field(default_factory=list)
    flows: list[Flow] = field(default_factory=list)
    inclusions: list[tuple[RoleInclusion, Body]] = field(default_factory=list)
    clashes: list[tuple[RoleClash, Body]] = field(default_factory=list)
    # Properties in places where OWL 2 DL allows no transitive or chained one.
    simple: dict[Predicate, str] = field(default_factory=dict)
    # Each datatype that is used, with whether it is on the left of an axiom.
    datatypes: dict[str, bool] = field(default_factory=dict)
    names: dict[Name, None] = field(default_factory=dict)
    origin: str = ""
    _concepts: dict[Hashable, Predicate] = field(default_factory=dict)

    def refuse(self) -> UnsupportedError:
        return UnsupportedError(
            f"{self.origin} is outside Horn OWL: it needs reasoning by cases, "
            "counting beyond one, or datatype facets"
        )

    def emit(self, head: Atom, *body: Literal) -> None:
        used = (arg for x in (head, *body) if isinstance(x, Atom | Test) for arg in x.args)
        if X in used and not any(isinstance(x, Atom) and X in x.args for x in body):
            body = (THING(X), *body)
        self.rules.append(Rule((head,), body, origin=self.origin))

    def add(self, axiom: Primitive, guard: Body) -> None:
        match axiom:
            case Everywhere(expression):
                if not is_horn(expression):
                    raise self.refuse()
                self._require(expression, guard)
            case Membership(Unnamed() as someone, expression):
                # It hangs from an element that no rule sees, and is unnamed like any successor.
                anchor, _ = self._concept(("anchor", someone, expression))
                self.emit(anchor(someone), *guard)
                filler = self.sufficient(expression)
                self.existentials.append(Existential(anchor, _SOMEWHERE, filler, self.origin))
            case Asserted(atom):
                self.names.update({x: None for x in atom.args if isinstance(x, Name)})
                self.emit(MERGE(*atom.args) if atom.predicate == SAME else atom, *guard)
            case Membership(individual, expression):
                assert isinstance(individual, Name)
                self.names[individual] = None
                self.emit(self.sufficient(expression)(individual), *guard)
            case RoleInclusion(chain, role):
                stops = columns(len(chain) + 1)
                links = [link(a, b) for link, a, b in zip(chain, stops, stops[1:], strict=False)]
                if role.predicate == SAME:
                    axiom = RoleInclusion(chain, role := Role(MERGE))
                    self.simple[MERGE] = self.origin
                self.emit(role(stops[0], stops[-1]), *links, *guard)
                self.inclusions.append((axiom, guard))
            case RoleClash(first, second):
                self.simple.update({first.predicate: self.origin, second.predicate: self.origin})
                self.emit(CONFLICT, first(X, Y), second(X, Y), *guard)
                self.clashes.append((axiom, guard))
            case Key():
                self.emit(MERGE(X, Y), *self.share_key(axiom), *guard)
            case Distinct(individuals):
                self._keep_apart(individuals, guard)
            case Forbidden(atom):
                names = tuple(arg for arg in atom.args if isinstance(arg, Name))
                self.names.update(dict.fromkeys(names))
                if atom.predicate == SAME:
                    self._keep_apart(names, guard)
                else:
                    self.emit(CONFLICT, atom, *guard)

    def _keep_apart(self, individuals: tuple[Name, ...], guard: Body) -> None:
        self.names.update(dict.fromkeys(individuals))
        if len(set(individuals)) == 1:
            self.emit(CONFLICT, *guard)
        elif len(individuals) == 2:
            self.emit(CONFLICT, SAME(*individuals), *guard)
        else:
            member = Predicate("distinct", len(self.rules), 1)
            self.emit(CONFLICT, SAME(X, Y), member(X), member(Y), *guard)
            for individual in individuals:
                self.emit(member(individual))

    def share_key(self, key: Key) -> Body:
        """X and Y are different names that agree on a key."""
        body: list[Literal] = [distinct(X, Y)]
        for member in (X, Y):
            if key.expression != THING:
                body.append(self.necessary(key.expression)(member))
            body.append(Test("named", (member,)))
        for role, value in zip(key.roles, columns(len(key.roles)), strict=True):
            body += [role(X, value), role(Y, value), Test("named", (value,))]
        return tuple(body) if key.roles else (*body, THING(X), THING(Y))

    def _concept(self, key: Hashable, of_values: bool = False) -> tuple[Predicate, bool]:
        """The class that stands for `key`, and whether it is new."""
        new, number = key not in self._concepts, len(self._concepts)
        fresh = must_be_in(number) if of_values else Predicate(CONCEPT, number, 1)
        return self._concepts.setdefault(key, fresh), new

    def sufficient(self, expression: Expression) -> Predicate:
        """A class whose members all belong to a normal expression."""
        if isinstance(expression, Predicate) and expression != NOTHING:
            return expression
        if not is_horn(expression):
            raise self.refuse()
        if isinstance(expression, Datatype):
            self.datatypes.setdefault(expression.iri, False)
            return must_be_in(expression.iri)
        concept, new = self._concept(("within", expression), is_data_range(expression))
        if new:
            self._require(expression, (concept(X),))
        return concept

    def necessary(self, expression: Expression) -> Predicate:
        """A class that has all the members of a normal expression."""
        if isinstance(expression, Predicate):
            return expression
        if not is_recognisable(expression):
            raise self.refuse()
        concept, new = self._concept(("around", expression))
        if not new:
            return concept
        match expression:
            case OneOf(members):
                self.names.update(dict.fromkeys(members))
                self.emit(concept(*members))
            case Restriction(_, role, filler):
                for body in self._tests(filler):
                    self.flows.append(Flow(body, role.inverse(), concept(Y), self.origin))
            case _:
                for body in self._tests(expression):
                    self.emit(concept(X), *body)
        return concept

    def _tests(self, expression: Expression) -> list[Body]:
        """The bodies of which one holds just where X belongs to a recognisable expression."""
        match expression:
            case Datatype(iri):
                self.datatypes[iri] = True
                return [(Test("inside", (X,), iri),), (must_be_in(iri)(X), Test("unnamed", (X,)))]
            case Or(operands):
                return [body for operand in in_order(operands) for body in self._tests(operand)]
            case And(operands):
                parts = [
                    [(self.necessary(x)(X),)] if _is_union_of_classes(x) else self._tests(x)
                    for x in in_order(operands)
                ]
                return [sum(bodies, ()) for bodies in product(*parts)]
            case HasSelf(role):
                self.simple[role.predicate] = self.origin
                return [(role(X, X),)]
        if expression in (THING, NOTHING):
            return [()] if expression == THING else []
        return [(self.necessary(expression)(X),)]

    def _require(self, expression: Expression, body: Body) -> None:
        """Make X belong to a Horn expression wherever the body holds."""
        match expression:
            case And(operands):
                for operand in in_order(operands):
                    self._require(operand, body)
            case Or() | Complement():
                conditions, head = split_clause(expression)
                for tests in self._tests(junction(True, conditions)):
                    self._require(head[0] if head else NOTHING, (*body, *tests))
            case OneOf(members):
                self.names.update(dict.fromkeys(members))
                self.emit(MERGE(X, *members), *body)
            case HasSelf(role):
                self.emit(role(X, X), *body)
            case Restriction():
                self._restrict(expression, body)
            case _ if expression == NOTHING:
                self.emit(CONFLICT, *body)
            case _ if expression != THING:
                self.emit(self.sufficient(expression)(X), *body)

    def _restrict(self, restriction: Restriction, body: Body) -> None:
        role, filler = restriction.role, restriction.filler
        if restriction.quantifier == "only":
            for part in in_order(filler.operands) if isinstance(filler, And) else [filler]:
                head = CONFLICT if part == NOTHING else self.sufficient(part)(Y)
                self.flows.append(Flow(body, role, head, self.origin))
                if isinstance(part, Predicate) and part != NOTHING:
                    # No literal is in a class, unless the class is its undeclared datatype.
                    self.emit(CONFLICT, role(X, Y), *body, Test("outside", (Y,), str(part.name)))
        elif restriction.quantifier == "max":
            self.simple[role.predicate] = self.origin
            for first, second in product(self._tests(filler), repeat=2):
                tests = [substitute(x, {X: Y}) for x in first]
                tests += [substitute(x, {X: Z}) for x in second]
                self.emit(MERGE(Y, Z), role(X, Y), role(X, Z), *body, *tests, distinct(Y, Z))
        elif isinstance(filler, OneOf):
            self.names.update(dict.fromkeys(filler.members))
            self.emit(role(X, *filler.members), *body)
        else:
            trigger, new = self._concept(("has", restriction))
            self.emit(trigger(X), *body)
            if new:
                self.existentials.append(
                    Existential(trigger, role, self.sufficient(filler), self.origin)
                )


def _is_union_of_classes(expression: Expression) -> bool:
    """Such a union gets a name, so that an intersection of unions is not multiplied out."""
    if not isinstance(expression, Or):
        return False
    literals = all(isinstance(operand, OneOf) for operand in expression.operands)
    return literals or not is_data_range(expression)
