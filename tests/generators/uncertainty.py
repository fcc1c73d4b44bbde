"""Makes some of a list of axioms and programs uncertain. Each method of Draft is one way."""

from dataclasses import replace
from fractions import Fraction
from itertools import count

from oracle import syntax as s
from oracle.dependencies import is_horn
from oracle.syntax import Atom, Statement
from oracle.worlds import leaves, resolve

INTERVALS = ((0, 3), (0, 6), (1, 9), (2, 5), (2, 10), (3, 8), (4, 4), (5, 9), (6, 10), (7, 8))


class Draft:
    def __init__(self, maker, contents):
        self.maker, self.random = maker, maker.random
        self.certain = list(contents)
        self.random.shuffle(self.certain)
        self.statements, self.choices, self.alternatives = [], [], []
        self.numbers = count(1)

    def take(self, wanted=lambda _: True):
        """Removes a certain statement of the wanted kind, or else invents an assertion."""
        found = next(filter(wanted, self.certain), None)
        if found is None:
            return self.maker.assertion()
        self.certain.remove(found)
        return found

    def take_axiom(self):
        return self.take(lambda x: not isinstance(x, s.Program))

    def take_assertion(self):
        return self.take(lambda x: isinstance(x, Atom))

    def take_terminological(self):
        return self.take(lambda x: not isinstance(x, Atom | s.Program))

    def take_general(self):
        return self.take(lambda x: not isinstance(x, s.Program) and not is_horn(x))

    def take_program(self):
        return self.take(lambda x: isinstance(x, s.Program))

    def node(self, content, **annotations):
        name = content.name if isinstance(content, s.Program) else f":n{next(self.numbers)}"
        return Statement(content, name, **annotations)

    def add(self, content, **annotations):
        self.statements.append(self.node(content, **annotations))
        return self.statements[-1].name

    def probability(self):
        return Fraction(self.random.choice((0, 20, *range(1, 20), *range(2, 19))), 20)

    def interval(self):
        ends = self.random.choice((*INTERVALS * 3, (0, 0), (10, 10), (0, 10)))
        return tuple(Fraction(end, 10) for end in ends)

    def new_choice(self, probability):
        self.choices.append(s.Choice(f":k{next(self.numbers)}", probability))
        return self.choices[-1].name

    def some_choice(self):
        known = [choice.name for choice in self.choices]
        if known and self.random.random() < 0.6:
            return self.random.choice(known)
        return self.new_choice(self.probability())

    def chosen(self):
        self.add(self.take(), probability=self.probability())

    def chosen_assertion(self):
        self.add(self.take_assertion(), probability=self.probability())

    def chosen_terminological(self):
        self.add(self.take_terminological(), probability=self.probability())

    def chosen_general(self):
        self.add(self.take_general(), probability=self.probability())

    def chosen_twice(self):
        axiom = self.take_axiom()
        self.add(axiom, probability=self.probability())
        self.add(axiom, probability=self.probability())

    def chosen_together(self):
        members = (self.take_axiom(), self.take_axiom())
        self.add(s.AllOf(members), probability=self.probability())
        self.statements += [Statement(x) for x in members if self.random.random() < 0.3]

    def alternative(self):
        shares = ((3, 7), (2, 5), (6, 1), (0, 4), (10, 0), (1, 2, 7), (3, 3, 2), (5, 0, 5))
        names = []
        for tenths in self.random.choice(shares):
            if self.random.random() < 0.5:
                names.append(self.add(self.take(), probability=Fraction(tenths, 10)))
            else:
                names.append(self.new_choice(Fraction(tenths, 10)))
                self.add(self.take(), when=(names[-1],))
        self.alternatives.append(tuple(names))

    def when(self):
        nodes = [x.name for x in self.statements if x.probability is not None and not x.when]
        first = self.random.choice(nodes) if nodes and self.random.random() < 0.4 else None
        names = {first or self.some_choice(): None}
        if self.random.random() < 0.3:
            names[self.some_choice()] = None
        probability = self.probability() if self.random.random() < 0.3 else None
        self.add(self.take(), when=tuple(names), probability=probability)

    def choice_in_rule(self):
        program = self.take_program()
        if isinstance(program, s.Program):
            first, *rest = program.rules
            atom = Atom(self.some_choice())
            literal = self.random.choice((atom, atom, s.Naf(atom)))
            program = replace(program, rules=(replace(first, body=(literal, *first.body)), *rest))
        self.certain.append(program)

    def graph(self):
        inner = [Statement(self.take()) for _ in range(self.random.randint(1, 3))]
        if not isinstance(inner[0].content, s.Program) and self.random.random() < 0.3:
            self.statements.append(inner[0])
        if self.random.random() < 0.5:
            inner.append(self.node(self.take(), probability=self.probability()))
        kind = self.random.choice(("probability",) * 4 + ("when", "when", "certain"))
        probability = self.probability() if kind == "probability" else None
        when = (self.some_choice(),) if kind == "when" else ()
        self.add(s.Graph(tuple(inner)), probability=probability, when=when)

    def believed_assertion(self):
        self.add(self.take_assertion(), belief=self.interval())

    def believed_again(self):
        """A belief in what has another reason already, or may follow from the rest."""
        stated = [x.content for x in self.statements if isinstance(x.content, Atom)]
        atom = self.random.choice((*stated, self.maker.assertion(), self.maker.class_assertion()))
        self.add(atom, belief=self.interval())

    def believed_terminological(self):
        self.add(self.take_terminological(), belief=self.interval())

    def believed_general(self):
        self.add(self.take_general(), belief=self.interval())

    def believed_consequence(self):
        self.add(self.maker.named_axiom(), belief=self.interval())

    def believed_rule(self):
        self.add(self.take_program(), belief=self.interval())

    def believed_graph(self):
        inner = (self.take(lambda x: not _is_negation(x)) for _ in range(2))
        self.add(s.Graph(tuple(map(Statement, inner))), belief=self.interval())

    def believed_negation(self):
        atom = self.random.choice((self.take_assertion, self.maker.assertion))()
        if atom.predicate == s.SAME or self.random.random() < 0.4:
            negation = s.Not(atom)
        elif len(atom.args) == 1:
            negation = s.Member(s.Complement(atom.predicate), *atom.args)
        else:
            negation = s.NegativeAssertion(atom)
        self.add(negation, belief=self.interval())

    def member(self):
        nodes = [x.name for x in self.statements if x.belief and isinstance(x.content, Atom)]
        if nodes and self.random.random() < 0.2:
            return s.Node(self.random.choice(nodes))
        if self.random.random() < 0.15:
            return self.take(lambda x: isinstance(x, s.SubClass))
        return self.random.choice((self.take_assertion, self.maker.assertion))()

    def formula(self, nested=True):
        members = [self.member(), self.member()]
        if nested and self.random.random() < 0.4:
            members[0] = s.Not(members[0]) if self.random.random() < 0.6 else self.formula(False)
        return self.random.choice((s.AllOf, s.AnyOf))(tuple(members))

    def believed_formula(self):
        formula = s.Not(self.formula(False)) if self.random.random() < 0.2 else self.formula()
        self.add(formula, belief=self.interval())


def _is_negation(axiom):
    complement = isinstance(axiom, s.Member) and isinstance(axiom.expression, s.Complement)
    return complement or isinstance(axiom, s.NegativeAssertion)


def annotated_across_graphs(kb):
    """Whether an axiom is annotated in one graph and occurs in another, which we leave untested."""
    graphs = [x.content.statements for x in kb.statements if isinstance(x.content, s.Graph)]
    graphs.append([x for x in kb.statements if not isinstance(x.content, s.Graph)])
    uses = [
        (index, leaf, x.annotated)
        for index, statements in enumerate(graphs)
        for x in statements
        for leaf in leaves(resolve(x.content, kb))
    ]
    return any(i != j and a == b and marked for i, a, marked in uses for j, b, _ in uses)


def annotate(maker, contents, ways, **settings):
    """The knowledge base that results from calling the named methods of Draft in turn."""
    draft = Draft(maker, contents)
    for way in ways:
        getattr(draft, way)()
    return s.KnowledgeBase(
        statements=(*map(Statement, draft.certain), *draft.statements),
        choices=tuple(draft.choices),
        alternatives=tuple(draft.alternatives),
        declared=maker.names[: maker.random.choice((0, 0, 3))],
        **settings,
    )
