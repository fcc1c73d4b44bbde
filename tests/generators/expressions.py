"""Random class expressions and data ranges of any kind."""

from oracle import syntax as s
from oracle.syntax import THING
from oracle.values import Boolean, Restricted

INTEGER, DECIMAL, BOOLEAN, STRING = (
    s.Datatype(f"xsd:{x}") for x in ("integer", "decimal", "boolean", "string")
)
BOUNDS = (5, 8)
"""The only bounds of facets. With the integers between them, they are unlike any cardinality."""


def distinct(make, count=2):
    found = {}
    while len(found) < count:
        found[make()] = None
    return tuple(found)


class Expressions:
    """Uses the names, classes and properties of one of the makers in `axioms`."""

    def __init__(self, maker):
        self.maker, self.random = maker, maker.random

    def pick(self, *options):
        return self.random.choice(options)

    def sometimes(self, chance, *items):
        return list(items) if self.random.random() < chance else []

    def signed(self):
        name = self.maker.cls()
        return self.pick(name, name, name, s.Complement(name))

    def enumeration(self):
        return s.OneOf(self.pick((self.maker.name(),), self.maker.two(self.maker.names)))

    def cardinality(self, role, filler):
        kind, count = self.pick(
            *((s.AtLeast, n) for n in (1, 2, 2, 2, 3)),
            *((s.AtMost, n) for n in (0, 1, 1, 2, 2)),
            *((s.Exactly, n) for n in (1, 2)),
        )
        return kind(count, role, filler)

    def expression(self, depth=1):
        """Never a bare name, unless `depth` is 0."""
        maker = self.maker
        if depth == 0:
            return self.signed()

        def inner():
            return self.expression(self.random.randrange(depth))

        return maker.one(
            *[lambda: s.Or(distinct(inner))] * 3,
            lambda: s.And(distinct(inner)),
            lambda: s.Complement(self.pick(maker.cls(), s.Some(maker.role(), inner()))),
            *[lambda: s.Some(maker.role(), inner())] * 2,
            *[lambda: s.Only(maker.role(), inner())] * 2,
            *[lambda: self.cardinality(maker.role(), self.pick(THING, inner()))] * 2,
            lambda: self.pick(
                self.enumeration(),
                s.HasValue(maker.role(), maker.name()),
                s.HasSelf(maker.prop()),
            ),
        )

    def literal(self):
        return self.pick(5, 6, 6, 7, 8, "x", *Boolean)

    def interval(self):
        low, high = (self.pick(">=", ">", ">"), BOUNDS[0]), (self.pick("<=", "<", "<"), BOUNDS[1])
        facets = self.pick(*[(low, high)] * 4, (low,), (high,), ((">=", 8),), (("<=", 5),))
        return Restricted(self.pick(*[INTEGER] * 5, DECIMAL), facets)

    def data_range(self, nested=True):
        if nested and self.random.random() < 0.3:
            operands = distinct(lambda: self.data_range(False))
            return self.pick(s.And(operands), s.Or(operands), s.Complement(operands[0]))
        return self.maker.one(
            *[self.interval] * 3,
            lambda: s.OneOf(distinct(self.literal, self.pick(1, 2, 2, 3))),
            lambda: self.pick(BOOLEAN, BOOLEAN, INTEGER, STRING),
        )

    def data_restriction(self, role):
        return self.maker.one(
            *[lambda: s.Some(role, self.data_range())] * 2,
            lambda: s.Only(role, self.data_range()),
            lambda: s.HasValue(role, self.literal()),
            *[lambda: self.cardinality(role, self.pick(THING, self.data_range()))] * 2,
        )
