"""Random expressions, axioms and questions of SROIQ(D).

Each ontology draws a few constructs and a few names, and reuses its own expressions. With all
constructs at once, they would seldom meet (swarm testing).
"""

from collections.abc import Callable, Iterable
from random import Random
from typing import TypeVar

from benchmarks.owl import data_ranges
from benchmarks.owl.syntax import (
    CLASSES,
    COMPOSITE_ROLES,
    DATA_PROPERTIES,
    INDIVIDUALS,
    NOTHING,
    SIMPLE_ROLES,
    THING,
    Axiom,
    Term,
    both,
    either,
    inverse,
    is_class,
    non,
    one_of,
    only,
    parts,
    some,
)

T = TypeVar("T")
FEATURES = ("inverses", "counting", "nominals", "chains", "self", "keys", "data")
_COUNTS = ("MinCardinality", "MaxCardinality", "MaxCardinality", "ExactCardinality")


class Grammar:
    def __init__(self, random: Random, features: Iterable[str]) -> None:
        self.random = random
        self._features = frozenset(features)
        self._classes = CLASSES[: random.randint(3, 4)]
        self._simple = SIMPLE_ROLES[: random.choice((2, 2, 3))]
        self._composite = COMPOSITE_ROLES[: random.randint(1, 2) * self._has("chains")]
        self._data = DATA_PROPERTIES[: random.randint(1, 2)]
        self._kinds = random.sample(data_ranges.KINDS, random.randint(1, 2))
        self._seen: list[Term] = []

    def _has(self, *features: str) -> bool:
        return self._features.issuperset(features)

    def _pick(self, *options: tuple[float, Callable[[], T]]) -> T:
        weights, makers = zip(*options, strict=True)
        made: T = self.random.choices(makers, weights)[0]()
        return made

    def _distinct(self, make: Callable[[], Term], count: int = 2) -> list[Term]:
        found: dict[Term, None] = {}
        while len(found) < count:
            found[make()] = None
        return list(found)

    def reuse(self, axioms: Iterable[Axiom]) -> None:
        """Lets later expressions repeat those of the axioms."""
        self._seen += [part for axiom in axioms for part in parts(axiom) if is_class(part)]

    def individual(self) -> str:
        return self.random.choice(INDIVIDUALS)

    def named_class(self) -> str:
        return self.random.choice(self._classes)

    def _directed(self, names: tuple[str, ...]) -> Term:
        name = self.random.choice(names)
        return inverse(name) if self._has("inverses") and self.random.random() < 0.35 else name

    def simple_role(self) -> Term:
        return self._directed(self._simple)

    def role(self) -> Term:
        return self._directed(self._simple + self._composite * 2)

    def _data_property(self) -> str:
        return self.random.choice(self._data)

    def _literal(self) -> str:
        return data_ranges.literal(self.random, self._kinds)

    def _data_range(self) -> Term:
        return data_ranges.data_range(self.random, self._kinds)

    def _nominal(self) -> Term:
        return one_of(*self.random.sample(INDIVIDUALS, self.random.choice((1, 1, 2, 3))))

    def expression(self, depth: int = 1) -> Term:
        if not depth:
            return self._pick(
                (6, self.named_class),
                (2, lambda: non(self.named_class())),
                (1.5 * self._has("nominals"), self._nominal),
            )

        def inner() -> Term:
            return self.expression(self.random.randrange(depth))

        def filler() -> Term:
            return THING if self.random.random() < 0.3 else inner()

        def counted() -> Term:
            kind, count = self.random.choice(_COUNTS), self.random.choice((0, 1, 1, 1, 2, 2, 3))
            return (f"Object{kind}", count + (kind == _COUNTS[0]), self.simple_role(), filler())

        return self._pick(
            (2, inner),
            (3 * bool(self._seen), lambda: self.random.choice(self._seen)),
            (1.5, lambda: both(*self._distinct(inner))),
            (2, lambda: either(*self._distinct(inner, self.random.choice((2, 2, 3))))),
            (0.5, lambda: non(inner())),
            (3, lambda: some(self.role(), filler())),
            (3, lambda: only(self.role(), inner())),
            (4 * self._has("counting"), counted),
            (self._has("nominals"), lambda: ("ObjectHasValue", self.role(), self.individual())),
            (self._has("self"), lambda: ("ObjectHasSelf", self.simple_role())),
            (5 * self._has("data"), self.data_restriction),
        )

    def data_restriction(self) -> Term:
        role, count = self._data_property(), self.random.randint(1, 3)
        kind = f"Data{self.random.choice(('MinCardinality', *_COUNTS))}"
        return self._pick(
            (3, lambda: ("DataSomeValuesFrom", role, self._data_range())),
            (3, lambda: ("DataAllValuesFrom", role, self._data_range())),
            (1, lambda: ("DataHasValue", role, self._literal())),
            (2, lambda: (kind, count, role, self._data_range())),
            (2, lambda: (kind, count, role, "rdfs:Literal")),
        )

    def class_axiom(self) -> Axiom:
        depth = self.random.choice((1, 1, 2))
        axiom: Axiom = self._pick(
            (6, lambda: ("SubClassOf", self.named_class(), self.expression(depth))),
            (3, lambda: ("SubClassOf", self.expression(), self.expression(depth))),
            (1, lambda: ("SubClassOf", THING, self.expression(depth))),
            (2, lambda: ("EquivalentClasses", self.named_class(), self.expression(depth))),
            (1, lambda: ("DisjointClasses", *self._distinct(self.expression))),
            (0.3, lambda: ("DisjointClasses", *self._distinct(self.named_class, 3))),
            (0.4, lambda: ("DisjointUnion", *self._distinct(self.named_class, 3))),
            (0.7, lambda: ("ObjectPropertyDomain", self.role(), self.expression())),
            (0.7, lambda: ("ObjectPropertyRange", self.role(), self.expression())),
            (2 * self._has("keys"), self.key),
        )
        self.reuse([axiom])
        return axiom

    def key(self) -> Axiom:
        data = [self._data_property()] if self._has("data") and self.random.random() < 0.6 else []
        roles = [self.simple_role()] if not data or self.random.random() < 0.3 else []
        return ("HasKey", self.random.choice((THING, self.expression())), ("", *roles), ("", *data))

    def role_axiom(self) -> Axiom:
        def trait(name: str) -> Callable[[], Axiom]:
            return lambda: (f"{name}ObjectProperty", self.simple_role())

        has, pair = self._has, self._distinct(self.simple_role)
        return self._pick(
            (3, lambda: ("SubObjectPropertyOf", *pair)),
            (0.3, lambda: ("EquivalentObjectProperties", *pair)),
            (has("inverses"), lambda: ("InverseObjectProperties", *self._simple[:2])),
            (0.5 * has("inverses"), lambda: ("SymmetricObjectProperty", self.role())),
            (has("counting"), trait("Functional")),
            (has("counting", "inverses"), trait("InverseFunctional")),
            (1.5 * has("self"), lambda: ("DisjointObjectProperties", *pair)),
            (1.5 * has("self"), trait("Asymmetric")),
            (has("self"), trait("Irreflexive")),
            (has("self"), lambda: ("ReflexiveObjectProperty", self.role())),
            (8 * has("chains"), self.composition),
            (3 * has("data"), self.data_axiom),
        )

    def composition(self) -> Axiom:
        rank = self.random.randrange(len(self._composite))
        role, lower = self._composite[rank], self._simple + self._composite[:rank]
        first, second, third = (self._directed(lower) for _ in range(3))
        chains = [(first, second), (role, first), (first, role), (first, second, third)]
        chain = ("ObjectPropertyChain", *self.random.choice(chains))
        return self._pick(
            (2, lambda: ("TransitiveObjectProperty", role)),
            (2, lambda: ("SubObjectPropertyOf", first, role)),
            (3, lambda: ("SubObjectPropertyOf", chain, role)),
        )

    def data_axiom(self) -> Axiom:
        role, several = self._data_property(), len(self._data) > 1
        return self._pick(
            (3, lambda: ("DataPropertyRange", role, self._data_range())),
            (1, lambda: ("DataPropertyDomain", role, self.expression())),
            (1, lambda: ("FunctionalDataProperty", role)),
            (2 * several, lambda: ("SubDataPropertyOf", *self._distinct(self._data_property))),
            (several, lambda: ("DisjointDataProperties", *self._data)),
        )

    def _edge(self) -> Axiom:
        role = self.random.choice(self._simple + self._composite)
        return ("ObjectPropertyAssertion", role, self.individual(), self.individual())

    def _value(self) -> Axiom:
        return ("DataPropertyAssertion", self._data_property(), self.individual(), self._literal())

    def assertion(self) -> Axiom:
        def denied(axiom: Axiom) -> Axiom:
            return (f"Negative{axiom[0]}", *axiom[1:])

        return self._pick(
            (5, lambda: ("ClassAssertion", self.expression(), self.individual())),
            (4, self._edge),
            (0.8, lambda: denied(self._edge())),
            (0.4, lambda: ("SameIndividual", *self._distinct(self.individual))),
            (1, lambda: ("DifferentIndividuals", *self._distinct(self.individual))),
            (0.4, lambda: ("DifferentIndividuals", *INDIVIDUALS)),
            (3 * self._has("data"), self._value),
            (0.6 * self._has("data"), lambda: denied(self._value())),
        )

    def question(self) -> Axiom:
        def pair() -> list[Term]:
            return self._distinct(self.expression)

        return self._pick(
            (2, lambda: ("SubClassOf", self.expression(), NOTHING)),
            (2, lambda: ("SubClassOf", *self._distinct(self.named_class))),
            (5, lambda: ("SubClassOf", *pair())),
            (1, lambda: ("SubClassOf", self.named_class(), self.expression(2))),
            (2, lambda: ("SubClassOf", ":A", some(self.role(), self.expression(0)))),
            (0.5, lambda: ("EquivalentClasses", *pair())),
            (1.5, lambda: ("DisjointClasses", *pair())),
            (2, lambda: ("ClassAssertion", self.named_class(), self.individual())),
            (3, lambda: ("ClassAssertion", self.expression(), self.individual())),
            (2, self._edge),
            (0.7, lambda: ("SameIndividual", *self._distinct(self.individual))),
            (0.7, lambda: ("DifferentIndividuals", *self._distinct(self.individual))),
            (3, self._role_question),
            (self._has("data"), self._value),
            (self._has("data"), lambda: ("DataPropertyRange", self._data[0], self._data_range())),
        )

    def _role_question(self) -> Axiom:
        trait = self.random.choice(("Functional", "Irreflexive", "Asymmetric"))
        chain = ("ObjectPropertyChain", self.role(), self.role())
        return self._pick(
            (4, lambda: ("SubObjectPropertyOf", *self._distinct(self.role))),
            (1, lambda: ("SubObjectPropertyOf", chain, self.role())),
            (1, lambda: ("ObjectPropertyDomain", self.role(), self.expression())),
            (1, lambda: ("ObjectPropertyRange", self.role(), self.expression())),
            (0.5, lambda: ("TransitiveObjectProperty", self.role())),
            (0.5, lambda: ("SymmetricObjectProperty", self.role())),
            (0.5, lambda: ("DisjointObjectProperties", *self._distinct(self.simple_role))),
            (1.5, lambda: (f"{trait}ObjectProperty", self.simple_role())),
        )
