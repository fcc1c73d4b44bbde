"""Small groups of axioms beyond Horn that act on each other. Each method is one kind of group.

Growing such ontologies by trial, as `axioms` does, would ask the oracle too much.
"""

from oracle import syntax as s
from oracle.syntax import NOTHING, SAME, THING, Atom, Only, Some, SubClass
from oracle.values import Boolean

from generators.axioms import CLASSES, DATA_ROLES, ROLES
from generators.expressions import BOOLEAN, Expressions, distinct


def back(role):
    return role.role if isinstance(role, s.Inverse) else s.Inverse(role)


def edge(role, x, y):
    return Atom(role.role, (y, x)) if isinstance(role, s.Inverse) else Atom(role, (x, y))


def functional(role):
    if isinstance(role, s.Inverse):
        return s.Characteristic("InverseFunctional", role.role)
    return s.Characteristic("Functional", role)


class Motifs(Expressions):
    def __init__(self, maker):
        super().__init__(maker)
        self.classes = self.random.sample(CLASSES, 5)
        self.properties = self.random.sample(ROLES, 3)
        self.roles = [self.pick(x, x, x, s.Inverse(x)) for x in self.properties]
        self.names = self.random.sample(maker.names, len(maker.names))
        self.x, self.y, self.z = self.names[0], self.names[1], self.names[-1]

    def assertion(self):
        return [self.maker.assertion()]

    def class_assertion(self):
        return [self.maker.class_assertion()]

    def horn_axiom(self):
        return [self.maker.one(self.maker.named_axiom, self.maker.axiom, self.maker.constraint)]

    def disjointness(self):
        return [s.DisjointClasses(self.maker.two(self.classes))]

    def any_axiom(self):
        maker, expression = self.maker, self.expression(self.pick(1, 1, 2))
        return [
            self.pick(
                *[SubClass(maker.cls(), expression)] * 4,
                *[SubClass(expression, maker.cls())] * 2,
                SubClass(self.pick(THING, self.expression()), expression),
                s.EquivalentClasses((maker.cls(), expression)),
                s.DisjointClasses((maker.cls(), expression)),
                s.Member(expression, maker.name()),
                self.pick(s.Domain, s.Range)(maker.prop(), expression),
            )
        ]

    def split(self):
        """One axiom with a case split, over classes that the rest may use."""
        (a, b, c), role = distinct(self.maker.cls, 3), self.maker.role()
        return [
            self.pick(
                *[SubClass(a, s.Or((b, c)))] * 3,
                SubClass(s.Complement(a), b),
                SubClass(Only(role, a), b),
                SubClass(a, Only(role, s.Or((b, c)))),
                SubClass(Some(role, a), s.Or((b, c))),
                SubClass(a, s.Or((b, Some(role, c)))),
                SubClass(a, s.AtMost(2, role)),
                SubClass(s.AtLeast(2, role), a),
            )
        ]

    def union(self):
        a, b, c, d, e = self.classes
        cover = self.pick(
            *[SubClass(a, s.Or((b, c)))] * 2,
            SubClass(a, s.Or((b, c, d))),
            s.EquivalentClasses((a, s.Or((b, c)))),
            SubClass(s.And((a, s.Complement(b))), c),
            SubClass(a, s.Or((b, s.And((c, d))))),
        )
        shared = self.sometimes(0.6, SubClass(b, e)) + self.sometimes(0.6, SubClass(c, e))
        return [Atom(a, (self.x,)), cover, *shared, *self.sometimes(0.3, SubClass(b, c))]

    def unnamed_alternative(self):
        (a, b, c, d, _), (r, t, _) = self.classes, self.roles
        other = self.pick(Some(r, c), Some(r, c), s.AtLeast(2, r, c), Only(r, c))
        obstacle = self.pick(
            [SubClass(c, NOTHING)],
            [SubClass(Some(r, c), d)],
            [s.Member(Only(r, s.Complement(c)), self.x)],
            [functional(r), edge(r, self.x, self.y)],
            [SubClass(c, Only(back(r), self.pick(b, d)))],
            [SubClass(c, s.HasValue(t, self.y)), SubClass(Some(back(t)), d)],
        )
        return [Atom(a, (self.x,)), SubClass(a, s.Or((b, other))), *obstacle]

    def split_below(self):
        (a, b, c, d, e), (r, t, _) = self.classes, self.roles
        path = self.pick((r,), (r,), (r, t), (r, r), (r, back(r)))

        def down(filler):
            for role in reversed(path):
                filler = Some(role, filler)
            return filler

        def up(filler):
            for role in path:
                filler = Only(back(role), filler)
            return filler

        def report(case):
            result = self.pick(d, d, d, e)
            ways = SubClass(down(case), result), SubClass(case, up(result))
            return self.pick(*ways, *ways, SubClass(case, NOTHING))

        start = self.pick(
            [SubClass(a, down(s.Or((b, c))))],
            [SubClass(a, down(e)), SubClass(e, s.Or((b, c)))],
            [SubClass(a, down(a)), SubClass(a, Only(r, s.Or((b, c))))],
        )
        return [Atom(a, (self.x,)), *start, report(b), report(c)]

    def _successors(self, role, filler):
        named = [name for name in self.names if self.random.random() < 0.75]
        typed = [Atom(filler, (name,)) for name in named if self.random.random() < 0.4]
        return [edge(role, self.x, name) for name in named] + typed

    def _apart(self):
        return self.sometimes(0.3, s.Different(self.maker.two(self.names)))

    def at_most(self):
        (a, b, c, d, _), (r, _, _) = self.classes, self.roles
        limit = self.pick(s.AtMost, s.AtMost, s.Exactly)(
            self.pick(1, 2, 2), r, self.pick(THING, THING, b, s.Complement(b))
        )
        more = self.pick(Some(r, c), Some(r, s.And((b, c))), s.AtLeast(2, r, self.pick(b, c)))
        return [
            Atom(a, (self.x,)),
            self.pick(SubClass(a, limit), SubClass(a, limit), SubClass(a, s.Or((d, limit)))),
            *self._successors(r, b),
            *self.sometimes(0.7, SubClass(a, more)),
            *self._apart(),
        ]

    def at_least(self):
        (a, b, c, d, _), (r, _, _) = self.classes, self.roles
        many = s.AtLeast(self.pick(2, 2, 3), r, self.pick(THING, b))
        unnamed = self.pick(
            [],
            [SubClass(a, s.AtLeast(self.pick(2, 3), r, self.pick(b, c))), SubClass(c, b)],
            [SubClass(a, Some(r, c)), s.DisjointClasses((b, c))],
            [SubClass(a, s.And((Some(r, c), Some(r, s.Complement(c))))), SubClass(a, Only(r, b))],
        )
        reader = self.pick(SubClass(many, d), SubClass(many, d), s.EquivalentClasses((d, many)))
        return [Atom(a, (self.x,)), reader, *unnamed, *self._successors(r, b), *self._apart()]

    def counted_super_role(self):
        (a, b, c, d, _), (r, t, top) = self.classes, self.properties
        above = self.pick(top, top, s.Inverse(top))
        first = self.pick(Some(r, b), s.AtLeast(2, r, b), s.AtLeast(2, r))
        second = self.pick(SubClass(a, Some(t, c)), Atom(t, (self.x, self.y)))
        reader = self.pick(Some(r, c), Some(t, b), Some(above, s.And((b, c))), s.AtLeast(2, above))
        return [
            Atom(a, (self.x,)),
            s.SubProperty(r, above),
            s.SubProperty(t, above),
            SubClass(a, s.AtMost(self.pick(1, 2, 2), above, self.pick(THING, THING, b))),
            SubClass(a, first),
            second,
            SubClass(reader, d),
        ]

    def nominals(self):
        (a, b, c, d, _), (r, _, _) = self.classes, self.roles
        few = s.OneOf(self.maker.two(self.names))
        start = self.pick(
            [SubClass(a, Some(r, few))],
            [SubClass(a, self.pick(few, s.Or((b, few))))],
            [SubClass(a, Some(r, b)), self.pick(SubClass(b, few), s.EquivalentClasses((b, few)))],
            [SubClass(a, s.AtLeast(2, r, b)), SubClass(a, Only(r, few))],
            [SubClass(a, Some(r, b)), SubClass(THING, s.OneOf(tuple(self.names)))],
        )
        known = [Atom(c, (name,)) for name in few.operands if self.random.random() < 0.7]
        reader = SubClass(self.pick(Some(r, c), s.HasValue(r, self.y), s.Complement(few)), d)
        return [Atom(a, (self.x,)), *start, *known, reader, *self._apart()]

    def counted_at_a_nominal(self):
        """Unnamed individuals all point to one name, which allows few of them."""
        (a, b, c, d, e), (r, t, _) = self.classes, self.roles
        crowd = self.pick(
            [SubClass(a, s.AtLeast(self.pick(2, 3), r, b))],
            [SubClass(a, Some(r, s.And((b, c)))), Atom(b, (self.z,))],
            [SubClass(a, Some(r, b)), SubClass(b, Some(r, b)), SubClass(s.HasSelf(r), c)],
            [SubClass(a, Some(r, b)), s.Member(Some(r, s.And((b, c))), self.z)],
            [SubClass(a, s.AtLeast(2, r, b)), s.Member(Some(r, s.And((b, c))), self.y)],
        )
        limit = s.AtMost(self.pick(1, 1, 2), back(t), self.pick(THING, b))
        return [
            Atom(a, (self.x,)),
            *crowd,
            SubClass(b, s.HasValue(t, self.y)),
            self.pick(s.Member(limit, self.y), s.Member(s.Or((e, limit)), self.y)),
            SubClass(Some(r, c), d),
        ]

    def paths(self):
        """A path that leaves the names and returns to them, by a nominal or the way it came."""
        (a, b, c, d, e), (r, t, top) = self.classes, self.properties
        first, second, axioms = self.pick(
            (r, r, [s.Characteristic("Transitive", r)]),
            (r, t, [s.Chain((r, t), top)]),
            (r, t, [s.Chain((r, t), self.pick(r, t))]),
            (r, s.Inverse(r), [s.Chain((r, s.Inverse(r)), top)]),
            (s.Inverse(r), t, [s.Chain((s.Inverse(r), t, t), top)]),
            (r, r, [s.SubProperty(r, top), s.Characteristic("Transitive", top)]),
            (r, s.Inverse(r), [s.Characteristic(x, r) for x in ("Transitive", "Symmetric")]),
        )
        result = next((x.sup for x in axioms if not isinstance(x, s.Characteristic)), r)
        home = s.HasValue(second, self.y)
        onward = self.pick(
            s.Or((home, s.HasValue(second, self.z), c)),
            s.Or((home, Some(second, home))),
            s.Or((home, Only(back(first), d))),
            Some(second, s.OneOf(self.maker.two(self.names))),
            Some(second, s.Or((c, home))),
            home,
        )
        reader = self.pick(
            SubClass(a, Only(result, self.pick(e, s.Complement(c)))),
            SubClass(Some(result, c), e),
            SubClass(c, self.pick(NOTHING, Only(back(result), e))),
            Atom(second, (self.y, self.z)) if isinstance(second, str) else SubClass(c, b),
        )
        start = self.pick(Some(first, b), Some(first, b), s.Or((d, Some(first, b))))
        return [Atom(a, (self.x,)), SubClass(a, start), SubClass(b, onward), *axioms, reader]

    def loops(self):
        (a, b, c, d, _), (r, t, top) = self.classes, self.properties
        wanted = self.pick(s.HasSelf(r), Some(r, s.And((c, s.HasSelf(r)))), s.HasValue(r, self.y))
        obstacle = self.pick(
            [s.Characteristic(self.pick("Irreflexive", "Asymmetric"), r)],
            [
                s.SubProperty(r, top),
                s.Characteristic("Asymmetric", top),
                Atom(top, (self.y, self.x)),
            ],
            [s.DisjointProperties((r, t)), self.pick(Atom(t, (self.x, self.y)), functional(r))],
            [s.DisjointProperties((r, t)), s.Characteristic("Reflexive", t)],
            [SubClass(s.HasSelf(r), self.pick(d, Only(s.Inverse(r), d)))],
            [functional(s.Inverse(r)), SubClass(s.Complement(s.HasSelf(r)), d)],
        )
        return [Atom(a, (self.x,)), SubClass(a, s.Or((b, wanted))), *obstacle]

    def disjoint_properties(self):
        (a, b, _, d, _), (r, t, top) = self.classes, self.properties
        few = self.pick(
            SubClass(a, s.Or((d, s.AtMost(self.pick(1, 2), top)))),
            SubClass(a, s.Or((d, Only(top, self.enumeration())))),
            SubClass(s.AtLeast(2, top), d),
        )
        return [
            Atom(a, (self.x,)),
            SubClass(a, s.And((Some(r, b), self.pick(Some(t), s.AtLeast(2, t))))),
            s.SubProperty(r, top),
            s.SubProperty(t, top),
            s.DisjointProperties((r, t)),
            few,
        ]

    def keys(self):
        (a, b, c, _, _), r, u = self.classes, self.properties[0], DATA_ROLES[0]
        role, shared, either = self.pick(
            (r, self.z, s.OneOf(self.maker.two(self.names))),
            (r, self.z, self.pick(b, s.OneOf((self.z,)))),
            (u, Boolean.TRUE, BOOLEAN),
            (u, 6, self.interval()),
        )
        holders = [
            self.pick(Atom(role, (name, shared)), s.Member(Some(role, either), name))
            for name in self.names
        ]
        members = [s.member(self.pick(a, a, s.Or((a, c))), name) for name in self.names]
        key = s.Key(self.pick(a, a, a, s.Or((a, b)), s.Complement(c)), (role,))
        return [key, *holders, *members, *self._apart()]

    def data_ranges(self):
        (a, b, c, d, _), u = self.classes, DATA_ROLES[0]
        given = self.data_range()
        part = self.data_range(False)
        readers = self.pick(
            [SubClass(Some(u, part), b), SubClass(Some(u, s.Complement(part)), self.pick(b, c))],
            [SubClass(self.data_restriction(u), b), SubClass(self.data_restriction(u), c)],
            [s.Range(u, s.Or((part, self.interval()))), SubClass(self.data_restriction(u), b)],
        )
        start = self.pick(Some(u, given), Some(u, given), s.Or((d, Some(u, given))))
        value = self.sometimes(0.5, Atom(u, (self.maker.name(), self.literal())))
        return [Atom(a, (self.x,)), SubClass(a, start), *readers, *value]

    def booleans(self):
        (a, b, c, d, _), u, r = self.classes, DATA_ROLES[0], self.roles[0]
        yes, no = (s.HasValue(u, x) for x in Boolean)
        flagged = self.pick(Some(u, BOOLEAN), s.AtLeast(2, u, BOOLEAN), s.Exactly(1, u, BOOLEAN))
        start = self.pick([SubClass(a, flagged)], [SubClass(a, Some(r, flagged))])
        readers = [SubClass(yes, b), *self.sometimes(0.7, SubClass(no, self.pick(b, c)))]
        return [Atom(a, (self.x,)), *start, *readers, SubClass(Some(r, b), d)]

    def counted_values(self):
        (a, b, c, _, _), (u, v) = self.classes, DATA_ROLES
        few = self.pick(self.interval(), self.interval(), BOOLEAN, self.data_range())
        many = s.AtLeast(self.pick(2, 2, 3), u, self.pick(THING, few))
        pressure = self.pick(
            [SubClass(a, s.Or((b, many))), s.Range(u, few)],
            [SubClass(a, many), SubClass(a, Only(u, few)), SubClass(self.data_restriction(u), b)],
            [SubClass(many, b), SubClass(a, Some(u, self.data_range()))],
            [SubClass(a, s.AtMost(self.pick(1, 2), u)), SubClass(a, s.Or((b, Some(u, few))))],
            [
                s.DisjointProperties((u, v)),
                SubClass(a, s.Or((b, s.And((Some(v, few), s.AtLeast(self.pick(1, 2), u, few)))))),
            ],
            [s.SubProperty(v, u), SubClass(a, Some(v, few)), SubClass(many, c)],
        )
        stated = [Atom(u, (self.x, self.literal())) for _ in range(self.pick(0, 1, 2))]
        return [Atom(a, (self.x,)), *pressure, *stated]

    def empty_class(self):
        """Axioms that together leave a class no member, or only a named one."""
        (a, b, c, d, _), (r, _, _) = self.classes, self.roles
        apart = s.DisjointClasses((b, c))
        return self.pick(
            [apart, SubClass(a, b), SubClass(a, c)],
            [apart, s.EquivalentClasses((a, b)), s.EquivalentClasses((a, c))],
            [apart, SubClass(a, Some(r, b)), SubClass(a, Only(r, c))],
            [SubClass(a, s.Or((b, c))), s.DisjointClasses((a, b)), SubClass(c, NOTHING)],
            [SubClass(a, s.AtLeast(2, r, b)), functional(r), SubClass(d, a)],
            [SubClass(a, self.enumeration()), SubClass(a, b)],
            [SubClass(a, s.HasValue(r, self.x)), SubClass(Some(back(r)), b)],
        )

    def same(self):
        return [Atom(SAME, tuple(sorted(self.maker.two(self.names))))]
