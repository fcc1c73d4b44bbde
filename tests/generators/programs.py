"""Random safe programs with finite groundings. Each method that returns rules is one feature."""

from fractions import Fraction

from oracle import syntax as s
from oracle.syntax import SAME, THING, Atom, Comparison, Naf, Rule

from generators.expressions import Expressions

X, Y, Z, N, M, T, ANY = map(s.Var, "XYZNMT_")
AGE = s.DataProperty(":age")
LOCAL = (("p", 1), ("q", 1), ("w", 1), ("g", 0), ("h", 0), ("e", 2))


class Rules:
    """Draws rules whose bodies mostly use what the ontology or earlier rules can make true."""

    def __init__(self, maker, atoms):
        self.maker, self.random = maker, maker.random
        self.heads = [*LOCAL, *((c, 1) for c in maker.classes), (maker.roles[0], 2)]
        self.live = sorted({(a.predicate, len(a.args)) for a in atoms if not a.trivial})
        self.counted = 0

    def pick(self, *options):
        return self.random.choice(options)

    def sometimes(self, chance, *items):
        return items if self.random.random() < chance else ()

    def atom(self, predicates, variables):
        predicate, arity = self.random.choice(predicates)
        terms = [*variables * 5, *self.maker.names]
        return Atom(predicate, tuple(self.random.choice(terms) for _ in range(arity)))

    def known(self, arity=None):
        """Live predicates, with the latest ones twice, so that rules build on each other."""
        found = [x for x in self.live if arity in (None, x[1])]
        return found + found[-2:] or [x for x in self.heads if x[1] == arity]

    def body(self):
        predicate, arity = self.random.choice(self.known())
        body = (Atom(predicate, self.pick((X, Y), (X, Y), (Y, X), (X, X))[:arity]),)
        body += self.sometimes(0.3, self.atom(self.known(), (X, Y)))
        if len(self.bound(body)) == 2:
            body += self.sometimes(0.25, Comparison(self.pick("!=", "!=", "="), X, Y))
        return body

    def bound(self, body):
        return s.find(s.Var, body)

    def head(self, body, fresh=False):
        unused = [x for x in self.heads if x not in self.live]
        atom = self.atom(unused if fresh and unused else self.heads, self.bound(body))
        self.live.append((atom.predicate, len(atom.args)))
        return atom

    def rule(self, body, fresh=False):
        return Rule((self.head(body, fresh),), body)

    def positive(self):
        return [self.rule(self.body())]

    def recursion(self):
        edge, _ = self.random.choice(self.known(2))
        (start, _), (reach, _) = self.random.choice(self.known(1)), self.pick(*LOCAL[:3])
        if self.random.random() < 0.5:
            self.live.append(("e", 2))
            step = (Atom("e", (X, Y)), Atom(self.pick("e", edge), (Y, Z)))
            return [
                Rule((Atom("e", (X, Y)),), (Atom(edge, (X, Y)),)),
                Rule((Atom("e", (X, Z)),), step),
            ]
        self.live.append((reach, 1))
        step = (Atom(reach, (X,)), Atom(edge, self.pick((X, Y), (Y, X))))
        return [Rule((Atom(reach, (X,)),), (Atom(start, (X,)),)), Rule((Atom(reach, (Y,)),), step)]

    def negative(self, body, predicates):
        atom = self.atom(predicates, self.bound(body))
        if len(atom.args) == 2 and self.random.random() < 0.3:
            atom = Atom(atom.predicate, (atom.args[0], ANY))
        return Naf(atom)

    def stratified(self):
        body = self.body()
        negated = self.negative(body, self.known())
        return [Rule((self.head(body, fresh=True),), (*body, negated))]

    def constraint(self):
        body = self.body()
        more = self.pick(
            self.negative(body, self.known()), self.atom(self.known(), self.bound(body))
        )
        return [Rule((), (*body, more))]

    def loop(self):
        """Mostly an even loop through negation; with one or three atoms, an odd one."""
        body = self.body()
        atoms = [self.head(body, fresh=True) for _ in range(self.pick(1, 2, 2, 2, 2, 2, 3))]
        return [Rule((a,), (*body, Naf(atoms[i - 1]))) for i, a in enumerate(atoms)]

    def unstratified(self):
        body = self.body()
        return [Rule((self.head(body),), (*body, self.negative(body, self.heads)))]

    def strong_negation(self):
        body, other = self.body(), self.body()
        predicate, arity = self.pick(*LOCAL[:4])
        yes = self.atom([(predicate, arity)], self.bound(body))
        no = self.atom([("-" + predicate, arity)], self.bound(other))
        self.live += [(predicate, arity), ("-" + predicate, arity)]
        unless_no = self.sometimes(0.6, Naf(Atom(no.predicate, yes.args)))
        unless_yes = self.sometimes(0.4, Naf(Atom(predicate, no.args)))
        return [Rule((yes,), body + unless_no), Rule((no,), other + unless_yes)]

    def disjunction(self):
        body = self.pick(self.body(), self.body(), self.body(), ())
        return [Rule(tuple(self.head(body) for _ in range(self.pick(2, 2, 2, 3))), body)]

    def head_cycle(self):
        (first, _), (second, _) = self.maker.two([x for x in self.heads if x[1] == 1])
        a, b = Atom(first, (X,)), Atom(second, (X,))
        guards = [self.atom(self.known(), (X,)) for _ in range(2)]
        body = (Atom(self.random.choice(self.known(1))[0], (X,)),)
        self.live += [(first, 1), (second, 1)]
        return [
            Rule((a, b), body),
            Rule((a,), (b, guards[0])),
            Rule((b,), (a, *self.sometimes(0.5, guards[1]))),
        ]

    def choice_rule(self):
        body = self.pick(self.body(), self.body(), ())
        if self.random.random() < 0.3:
            condition = (Atom(self.random.choice(self.known(1))[0], (Z,)),)
            elements = ((self.head(condition, fresh=True), condition),)
            return [Rule(s.Pick(elements), body)]
        elements = tuple((self.head(body, fresh=True), ()) for _ in range(self.pick(1, 1, 2)))
        bounds = self.pick((None, None), (None, None), (1, None), (None, 1), (1, 1))
        return [Rule(s.Pick(elements, *bounds), body)]

    def annotated(self):
        body = self.pick(self.body(), self.body(), self.body(), ())
        tenths = self.pick((3,), (5,), (8,), (10,), (2, 5), (4, 6), (0, 7), (1, 3, 4))
        return [Rule(s.Annotated(tuple((Fraction(t, 10), self.head(body)) for t in tenths)), body)]

    def builtins(self):
        other = self.atom(self.known(), (X,))
        same = Atom(SAME, (X, self.pick(Y, self.maker.name())))
        body = self.pick(
            (Atom(THING, (X,)), Naf(other)),
            (Atom(THING, (X,)), other),
            (Atom(THING, (X,)), Naf(Atom(SAME, (X, self.maker.name())))),
            (Atom(self.random.choice(self.known(1))[0], (X,)), same),
            (Atom(SAME, (X, Y)), Comparison("!=", X, Y)),
        )
        return [self.rule(body, fresh=True)]

    def equates(self):
        body = self.body()
        ends = self.maker.two((*self.bound(body), *self.maker.names))
        return [Rule((Atom(SAME, ends),), body)]

    def function_terms(self):
        body = self.body()
        first, second = self.atom([("", 2)], self.bound(body)).args
        tag = self.pick(1, "good")
        built = s.Function("f", (first, s.Function("k", (second, tag))))
        wanted = self.pick(s.Function("k", (Y, self.pick(tag, tag, 2))), ANY, T)
        reader = (Atom(self.pick("did", "kept"), (s.Function("f", (X, wanted)),)),)
        return [
            Rule((Atom("did", (built,)),), body),
            Rule((Atom("kept", (T,)),), (Atom("did", (T,)), self.atom(self.known(), ()))),
            Rule((self.head((X,), fresh=True),), reader),
        ]

    def ages(self, values):
        return [Atom(AGE, (self.maker.name(), self.pick(*values))) for _ in range(3)]

    def order(self):
        return self.pick("<", "<=", ">", ">=", "=", "!=")

    def comparison(self):
        if self.random.random() < 0.5:
            test = (Comparison(self.order(), N, self.pick(1, 2, Fraction(3, 2), "m")),)
            return [Rule((self.head((X,)),), (Atom(AGE, (X, N)), *test))]
        body = (Atom(AGE, (X, N)), Atom(AGE, (Y, M)), Comparison(self.order(), N, M))
        return [Rule((self.head((X, Y)),), body)]

    def arithmetic(self):
        symbol, age = self.pick(*"+-*/"), Atom(AGE, (X, N))
        term = s.Arithmetic(symbol, N, self.pick(2, 4))
        if self.random.random() < 0.3:
            term = s.Arithmetic(self.pick(*"+-*"), term, self.pick(N, 3))
        target = self.pick("n", s.DataProperty(":score"))
        step = (Atom(target, (X, N)), Comparison("=", M, s.Arithmetic("+", N, 1)))
        reader = (Atom(target, (X, N)), Comparison(self.order(), N, self.pick(1, 2, 4)))
        return [
            self.pick(
                Rule((Atom(target, (X, term)),), (age,)),
                Rule((Atom(target, (X, M)),), (age, Comparison("=", M, term))),
            ),
            *self.sometimes(0.4, Rule((Atom(target, (X, M)),), (*step, Comparison("<", M, 3)))),
            Rule((self.head((X,), fresh=True),), reader),
        ]

    def aggregate(self):
        """Its heads are new and feed only each other, so no aggregate recurses."""
        self.counted += 1
        function = self.pick("count", "count", "sum", "sum", "min", "max")
        outer = self.sometimes(0.4, Atom(THING, (X,)))

        def element():
            holder = Atom(self.random.choice(self.known(1))[0], (Z,))
            edge = Atom(self.random.choice(self.known(2))[0], (X if outer else Y, Z))
            condition = (self.pick(holder, edge),)
            condition += self.sometimes(0.2, Naf(self.atom(self.known(1), (Z,))))
            if function == "count":
                return (Z,), condition
            return self.pick(
                ((N, Z), (*condition, Atom(AGE, (Z, N)))),
                ((N,), (Atom(AGE, (X if outer else Z, N)),)),
                ((self.pick(2, -1), Z), condition),
            )

        elements = tuple(element() for _ in range(self.pick(1, 1, 2)))
        result, keys = f"total{self.counted}", self.bound(outer)
        if function in ("count", "sum") and self.random.random() < 0.4:
            body = (*outer, s.Aggregate(M, "=", function, elements))
            return [Rule((Atom(result, (*keys, M)),), body)]
        body = (*outer, s.Aggregate(self.pick(0, 1, 1, 2, 3), self.order(), function, elements))
        head = (Atom(result, keys),)
        return [Rule(self.pick(head, head, head, (), s.Pick(((*head, ()),))), body)]

    def feeder(self):
        """A rule that fills a local predicate, for dl-atoms to take as input."""
        body = self.pick(self.body(), self.body(), ())
        head = self.atom([*LOCAL[:2], *LOCAL[:2], LOCAL[-1]], self.bound(body))
        self.live.append((head.predicate, len(head.args)))
        return [Rule((head,), body)]

    def dl_input(self, symbols):
        local = [x for x in self.live if x in LOCAL and x[1]]
        predicate, arity = self.pick(*local, *local, LOCAL[0])
        return self.maker.cls() if arity == 1 else self.maker.prop(), self.pick(*symbols), predicate

    def dl_query(self):
        maker, x = self.maker, self.pick(X, X, self.maker.name())
        return self.pick(
            *[Atom(maker.cls(), (x,))] * 4,
            Atom(maker.prop(), (x, self.pick(Y, maker.name()))),
            s.Member(s.Some(maker.role(), self.pick(THING, maker.cls())), x),
            s.Member(s.And(maker.two(maker.classes)), x),
            s.SubClass(*maker.two(maker.classes)),
        )

    def dl_rule(self, symbols=("+=", "+=", "-=", "?=")):
        inputs = tuple(
            dict.fromkeys(self.dl_input(symbols) for _ in range(self.pick(0, 1, 1, 1, 2)))
        )
        query = self.dl_query()
        if inputs and self.random.random() < 0.3:
            target, _, predicate = inputs[0]
            query = Atom(target, (X, Y) if predicate == "e" else (X,))
        negative_input = any(symbol != "+=" for _, symbol, _ in inputs)
        dl_atom = s.DlAtom(inputs, query, self.random.random() < (0.5 if negative_input else 0.15))
        variables = self.bound(query)
        body = tuple(
            Atom(self.pick(THING, self.random.choice(self.known(1))[0]), (v,)) for v in variables
        )
        if self.random.random() < 0.25:
            body += (Naf(dl_atom),)
        else:
            body = (*self.pick(body, ()), dl_atom)
        if inputs and self.random.random() < 0.4:
            predicate = inputs[0][2]
            return [Rule((self.atom([x for x in LOCAL if x[0] == predicate], variables),), body)]
        return [self.rule(body)]

    def positive_dl_rule(self):
        return self.dl_rule(("+=",))

    def dl_loop(self):
        """A predicate that supports itself through a dl-atom's input."""
        (predicate, _), target = self.pick(*LOCAL[:2]), self.maker.cls()
        symbol = self.pick("+=", "+=", "-=")
        query = Atom(self.pick(target, self.maker.cls()), (X,))
        dl_atom = s.DlAtom(((target, symbol, predicate),), query, negated=symbol == "-=")
        guard = self.sometimes(0.6, self.atom(self.known(), (X,)))
        self.live.append((predicate, 1))
        return [Rule((Atom(predicate, (X,)),), (*guard, dl_atom))]

    def programs(self, features):
        """The rules of the named features in turn, grouped into prob:Rule nodes."""
        groups = []
        for feature in features:
            rules = getattr(self, feature)()
            groups += [rules] if self.random.random() < 0.4 else [[rule] for rule in rules]
        return [s.Program(f":rule{i}", tuple(rules)) for i, rules in enumerate(groups)]


class GeneralRules(Rules):
    """Rules whose dl-atoms ask for any class expression."""

    def dl_query(self):
        expressions = Expressions(self.maker)
        return self.pick(
            *[super().dl_query()] * 2,
            *[s.Member(expressions.expression(), X)] * 2,
            s.Member(s.Or(self.maker.two(self.maker.classes)), X),
            s.SubClass(self.maker.cls(), expressions.expression()),
        )

    def counting(self):
        """An aggregate over names alone. Its heads are new, so it does not recurse."""
        edge = Atom(self.random.choice(self.known(2))[0], (self.maker.name(), Z))
        holder = Atom(self.pick(*(x for x, _ in self.known(1) if ":" in x), ":A"), (Z,))
        # The bound is a literal that a rule mentions, so it could be counted as a value.
        to_names = (edge, Atom(THING, (Z,)))
        condition = to_names if edge.in_ontology and self.random.random() < 0.4 else (holder,)
        condition += self.sometimes(0.3, Naf(Atom(self.maker.cls(), (Z,))))
        count = s.Aggregate(self.pick(0, 1, 1, 2), self.order(), "count", (((Z,), condition),))
        reader = Rule((Atom("flag"),), (Atom("total"), Naf(self.maker.class_assertion())))
        head = self.pick((Atom("total"),), (Atom("total"),), ())
        return [Rule(head, (count,)), *self.sometimes(0.4, reader)]
