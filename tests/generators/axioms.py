"""Random Horn ontologies, grown so that most axioms change what follows."""

from fractions import Fraction

from oracle import syntax as s
from oracle.ontology import Ontology
from oracle.syntax import NOTHING, SAME, THING, Atom

from generators.refusals import has_existential

NAMES = tuple(map(s.Name, (":a", ":b", ":c")))
CLASSES = (":A", ":B", ":C", ":D", ":E")
ROLES = (":r", ":s", ":t")
DATA_ROLES = tuple(map(s.DataProperty, (":u", ":v")))
VALUES = (1, 1, 2, -3, Fraction(3, 2), "x")
DATATYPES = ("xsd:integer", "xsd:decimal", "xsd:nonNegativeInteger", "xsd:string", "rdfs:Literal")
TRIES = 25


class Simple:
    """Draws expressions and axioms: hierarchies, domains, intersections and recursion."""

    existential = None

    def __init__(self, random, names=None):
        self.random = random
        self.names = NAMES[: names or random.choice((2, 3, 3))]
        self.classes = CLASSES[: random.choice((4, 5))]
        self.roles = ROLES[: random.choice((2, 2, 3))]

    def one(self, *makers):
        return self.random.choice(makers)()

    def two(self, options):
        return tuple(self.random.sample(options, 2))

    def name(self):
        return self.random.choice(self.names)

    def cls(self):
        return self.random.choice(self.classes)

    def prop(self):
        return self.random.choice(self.roles)

    def role(self):
        return self.prop() if self.random.random() < 0.7 else s.Inverse(self.prop())

    def characteristic(self, *kinds):
        return s.Characteristic(self.random.choice(kinds), self.prop())

    def class_assertion(self):
        return Atom(self.cls(), (self.name(),))

    def role_assertion(self):
        return Atom(self.prop(), (self.name(), self.name()))

    def assertion(self):
        return self.one(self.class_assertion, self.role_assertion)

    def data(self):
        return [
            self.class_assertion(),
            *(self.assertion() for _ in range(self.random.randint(2, 4))),
        ]

    def named_axiom(self):
        """A terminological axiom that is one triple."""
        return self.one(
            lambda: s.SubClass(*self.two(self.classes)),
            lambda: s.SubClass(*self.two(self.classes)),
            lambda: s.EquivalentClasses(self.two(self.classes)),
            lambda: s.Domain(self.prop(), self.cls()),
            lambda: s.Range(self.prop(), self.cls()),
            lambda: s.SubProperty(*self.two(self.roles)),
        )

    def axiom(self):
        return self.one(
            self.named_axiom,
            self.named_axiom,
            lambda: s.SubClass(s.And(self.two(self.classes)), self.cls()),
            lambda: s.SubClass(s.Some(self.prop(), self.cls()), self.cls()),
            lambda: self.characteristic("Transitive", "Symmetric"),
        )

    def constraint(self):
        return s.DisjointClasses(self.two(self.classes))


class Ql(Simple):
    def left(self):
        return self.one(self.cls, self.cls, lambda: s.Some(self.role()))

    def existential(self):
        right = s.Some(self.role(), self.random.choice((THING, self.cls())))
        return s.SubClass(self.left(), right)

    def property_axiom(self):
        a, b = self.two(self.roles)
        return self.one(
            lambda: s.SubProperty(a, s.Inverse(b)),
            lambda: s.InverseProperties((a, b)),
            lambda: s.EquivalentProperties((a, b)),
            lambda: self.characteristic("Symmetric", "Symmetric", "Reflexive"),
        )

    def axiom(self):
        return self.one(
            self.named_axiom,
            self.named_axiom,
            self.property_axiom,
            self.existential,
            lambda: s.SubClass(self.left(), self.cls()),
            lambda: s.SubClass(self.left(), s.And(self.two(self.classes))),
            lambda: s.EquivalentClasses((self.cls(), s.Some(self.role()))),
        )

    def constraint(self):
        return self.one(
            super().constraint,
            lambda: s.DisjointClasses(tuple(self.random.sample(self.classes, 3))),
            lambda: s.SubClass(self.left(), s.Complement(self.left())),
            lambda: s.SubClass(self.left(), NOTHING),
            lambda: s.DisjointProperties(self.random.choice((self.two(self.roles), ROLES))),
            lambda: self.characteristic("Asymmetric", "Irreflexive"),
        )


class Rl(Ql):
    existential = None

    def pair(self, make):
        first = make()
        return first, next(x for x in iter(make, None) if x != first)

    def left(self, depth=2):
        if depth == 0 or self.random.random() < 0.4:
            return self.cls()
        return self.one(
            lambda: s.And(self.pair(lambda: self.left(depth - 1))),
            lambda: s.Or(self.pair(lambda: self.left(depth - 1))),
            lambda: s.Some(self.role(), self.left(depth - 1)),
            lambda: s.Some(self.role(), self.left(depth - 1)),
            lambda: s.Some(self.role()),
            self.nominal,
        )

    def nominal(self):
        return self.one(
            lambda: s.HasValue(self.role(), self.name()),
            lambda: s.OneOf(self.random.choice(((self.name(),), self.two(self.names)))),
        )

    def at_most(self, count):
        return s.AtMost(count, self.role(), self.random.choice((THING, self.cls())))

    def right(self, depth=2):
        if depth == 0 or self.random.random() < 0.5:
            return self.cls()
        return self.one(
            lambda: s.And(self.pair(lambda: self.right(depth - 1))),
            lambda: s.Only(self.role(), self.right(depth - 1)),
            lambda: s.Only(self.role(), self.right(depth - 1)),
            lambda: s.HasValue(self.role(), self.name()),
        )

    def inclusion(self):
        return s.SubClass(self.left(), self.right())

    def chain(self):
        return s.Chain(
            tuple(self.role() for _ in range(self.random.choice((2, 2, 3)))), self.prop()
        )

    def equality(self):
        return self.one(
            lambda: self.characteristic("Functional", "InverseFunctional"),
            lambda: self.characteristic("Functional", "InverseFunctional"),
            lambda: s.SubClass(self.cls(), self.at_most(1)),
            lambda: s.Key(self.cls(), self.random.choice(((self.prop(),), self.two(self.roles)))),
        )

    def axiom(self):
        return self.one(
            self.named_axiom,
            self.property_axiom,
            self.inclusion,
            self.inclusion,
            self.inclusion,
            self.chain,
            self.equality,
            lambda: self.characteristic("Transitive"),
            lambda: s.member(self.right(), self.name()),
            lambda: s.EquivalentClasses((self.cls(), s.And(self.two(self.classes)))),
        )

    def constraint(self):
        return self.one(
            super().constraint,
            super().constraint,
            lambda: s.SubClass(self.cls(), self.at_most(0)),
            lambda: s.Member(s.Complement(self.cls()), self.name()),
            lambda: s.NegativeAssertion(self.role_assertion()),
        )


class Equality(Rl):
    def same(self):
        return Atom(SAME, tuple(sorted(self.two(self.names))))

    def data(self):
        x, role = self.name(), self.prop()
        fork = [Atom(role, (x, y)) for y in self.two(self.names)]
        if self.random.random() < 0.5:
            fork = [Atom(role, args[::-1]) for _, args in fork]
        return [*fork, self.class_assertion(), self.assertion()]

    def axiom(self):
        return self.one(*[self.equality] * 5, self.same, self.named_axiom, self.inclusion)

    def constraint(self):
        different = s.Different(self.random.choice((self.two(self.names), self.names)))
        return self.one(lambda: different, lambda: different, super().constraint)


class Existential(Rl):
    """Existentials with intersections, inverses, universals and transitivity."""

    def nominal(self):
        return s.Some(self.role(), self.cls())

    def filler(self):
        return self.one(
            *[self.cls] * 4,
            lambda: THING,
            lambda: s.And(self.two(self.classes)),
            lambda: s.Some(self.role(), self.cls()),
        )

    def existential(self):
        left = self.cls()
        return self.one(
            *[lambda: s.SubClass(self.left(1), s.Some(self.role(), self.filler()))] * 2,
            lambda: s.SubClass(left, s.Some(self.role(), self.filler())),
            lambda: s.SubClass(left, s.Some(self.role(), left)),
            lambda: s.Member(s.Some(self.role(), self.filler()), self.name()),
            lambda: s.EquivalentClasses((left, s.And((self.cls(), self.nominal())))),
        )

    def right(self, depth=2):
        return self.one(self.cls, self.cls, lambda: s.Only(self.role(), self.cls()))

    def axiom(self):
        return self.one(
            *[self.inclusion] * 5,
            self.named_axiom,
            self.property_axiom,
            self.existential,
            lambda: self.characteristic("Transitive"),
        )


class Horn(Existential):
    """Everything at once."""

    def nominal(self):
        return self.one(
            super().nominal,
            lambda: s.HasValue(self.role(), self.name()),
            lambda: s.HasSelf(self.prop()),
        )

    def filler(self):
        only = s.Only(self.role(), self.cls())
        return self.one(*[super().filler] * 5, self.nominal, lambda: s.And((self.cls(), only)))

    def right(self, depth=2):
        return self.one(*[super().right] * 3, self.nominal)

    def axiom(self):
        return self.one(
            *[super().axiom] * 4,
            self.equality,
            self.equality,
            self.chain,
            self.chain,
            lambda: s.SubClass(self.one(self.cls, self.nominal), self.right()),
            lambda: self.one(
                lambda: s.SubClass(THING, self.right()),
                lambda: s.SubClass(self.cls(), s.OneOf((self.name(),))),
                lambda: Atom(SAME, tuple(sorted(self.two(self.names)))),
            ),
        )

    def constraint(self):
        return self.one(*[super().constraint] * 4, lambda: s.Different(self.two(self.names)))


class Merging(Existential):
    """Existentials whose witnesses merge with each other and with names."""

    def axiom(self):
        return self.one(super().axiom, self.equality, self.equality, self.named_axiom)


class Values(Simple):
    def data_role(self):
        return self.random.choice((DATA_ROLES[0], *DATA_ROLES))

    def datatype(self):
        return s.Datatype(self.random.choice(DATATYPES))

    def value(self):
        return self.random.choice(VALUES)

    def value_assertion(self):
        return Atom(self.data_role(), (self.name(), self.value()))

    def assertion(self):
        return self.one(self.value_assertion, self.value_assertion, super().assertion)

    def restriction(self):
        return self.one(
            lambda: s.Some(self.data_role(), self.datatype()),
            lambda: s.HasValue(self.data_role(), self.value()),
        )

    def axiom(self):
        return self.one(
            *[lambda: s.SubClass(self.restriction(), self.cls())] * 2,
            *[lambda: s.SubClass(self.cls(), self.restriction())] * 2,
            *[lambda: s.Key(self.cls(), (self.data_role(),))] * 2,
            lambda: s.Domain(self.data_role(), self.cls()),
            lambda: s.SubProperty(*self.two(DATA_ROLES)),
            self.named_axiom,
        )

    def constraint(self):
        return self.one(
            *[lambda: s.Range(self.data_role(), self.datatype())] * 2,
            lambda: s.Range(self.data_role(), self.cls()),
            lambda: s.SubClass(self.cls(), s.Only(self.data_role(), self.datatype())),
            lambda: s.SubClass(self.cls(), s.AtMost(1, self.data_role())),
            lambda: s.Characteristic("Functional", self.data_role()),
            lambda: s.DisjointProperties(DATA_ROLES),
            lambda: s.NegativeAssertion(self.value_assertion()),
        )


def _first(candidates, wanted):
    """The first candidate that is wanted, or else the last."""
    for candidate in candidates:
        if wanted(candidate):
            break
    return candidate


def ontology(maker, size, conflict=0.0):
    """Data and about `size` more axioms. With probability `conflict` they clash, all together."""
    random = maker.random
    axioms = maker.data()

    def follows(more, unnamed=True):
        kept = [x for x in (*axioms, *more) if unnamed or not has_existential(x)]
        return next(iter(Ontology(kept, maker.names).extensions(frozenset())), None)

    def adds(more):
        return follows(more) not in (None, follows(()))

    def adds_through_unnamed(more):
        return adds(more) and not follows(more) <= follows(()) | (follows(more, False) or set())

    def applies(more):
        (axiom,) = more
        return not isinstance(axiom, s.SubClass) or not follows([s.SubClass(axiom.sub, NOTHING)])

    def clashes(more):
        return follows(more) is None and (not maker.existential or follows(more, False))

    def grow(draw, wanted, batch=1):
        axioms.extend(_first(([draw() for _ in range(batch)] for _ in range(TRIES)), wanted))

    if maker.existential:
        grow(maker.existential, applies)
        batch = random.choice((1, 2, 2, 3))
        grow(maker.axiom, adds_through_unnamed, batch)
        size -= 1 + batch
    for _ in range(size):
        if random.random() < 0.8:
            grow(maker.axiom, adds)
        else:
            grow(random.choice((maker.axiom, maker.constraint)), follows)
    if random.random() < conflict:
        grow(maker.constraint, clashes)
    return list(dict.fromkeys(axioms))
