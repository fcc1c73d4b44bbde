"""Questions about a knowledge base, aimed at what differs between its worlds."""

from oracle import TooHardError
from oracle import syntax as s
from oracle.syntax import Atom, Goal

from generators.expressions import Expressions

STRANGER = s.Name(":stranger")


def _sample(random, items, count):
    return random.sample(items, min(count, len(items)))


def _askable(atom):
    return not atom.trivial and not s.find(s.Function, atom)


def varying_atoms(oracle):
    """The atoms that hold in some worlds only: the derived ones, and the stated ones."""
    sets = [world.atoms for world in oracle.worlds()]
    varying = frozenset.union(*sets) - frozenset.intersection(*sets) if sets else ()
    hidden = {Atom(x.name) for x in s.find(s.Statement, oracle.kb)}
    stated = {x.content for x in s.find(s.Statement, oracle.kb)}
    stated.update(Atom(choice.name) for choice in oracle.kb.choices)
    atoms = sorted((a for a in varying if _askable(a) and a not in hidden), key=repr)
    return [a for a in atoms if a not in stated], [a for a in atoms if a in stated]


def _nodes(kb):
    """Statement nodes as events. A graph is one only if it has no annotated statement."""
    return [
        s.Node(x.name)
        for x in s.find(s.Statement, kb)
        if x.annotated and not any(inner.annotated for inner in s.find(s.Statement, x.content))
    ]


def _compound(random, events, depth=2):
    if depth == 0 or random.random() < 0.3:
        return random.choice(events)
    if random.random() < 0.25:
        return s.Not(_compound(random, events, depth - 1))
    members = tuple(_compound(random, events, depth - 1) for _ in range(random.choice((2, 2, 3))))
    return random.choice((s.AllOf, s.AnyOf))(members)


def about_some(random, atoms):
    """Up to three of the atoms that are not choices."""
    askable = (a for a in atoms if _askable(a) and (a.args or ":" not in a.predicate))
    return [Goal(atom) for atom in _sample(random, sorted(askable, key=repr), 3)]


def about_atoms(maker, oracle, compound=1):
    random = maker.random
    derived, stated = varying_atoms(oracle)
    anything = {a for world in oracle.worlds() for a in world.atoms if a.args and _askable(a)}
    events = _sample(random, derived, 4) + _sample(random, stated, 1)
    others = [maker.assertion(), *_sample(random, sorted(anything, key=repr), 1)]
    if random.random() < 0.15:
        others.append(Atom(maker.cls(), (STRANGER,)))
    goals = [Goal(event) for event in events + others]
    events = derived + stated or others
    for _ in range(compound):
        goals.append(Goal(random.choice(events), random.choice(events + others[:1])))
        goals.append(
            Goal(_compound(random, events), random.choice((None, _compound(random, events))))
        )
    return goals


def about_events(maker, oracle):
    assertions = {x.name for x in oracle.kb.statements if isinstance(x.content, Atom)}
    nodes = _sample(maker.random, [x for x in _nodes(oracle.kb) if x.name in assertions], 2)
    return about_atoms(maker, oracle, compound=4) + [Goal(node) for node in nodes]


def about_beliefs(maker, oracle):
    believed = {x.name for x in s.find(s.Statement, oracle.kb) if x.belief}
    nodes = [node for node in _nodes(oracle.kb) if node.name in believed]
    return about_atoms(maker, oracle) + [Goal(node) for node in nodes]


def about_axioms(maker, oracle):
    random = maker.random
    derived, stated = varying_atoms(oracle)
    atoms = derived + stated or [maker.assertion()]
    axioms = [
        maker.named_axiom(),
        s.SubClass(*maker.two(maker.classes)),
        maker.one(
            lambda: s.DisjointClasses(maker.two(maker.classes)),
            lambda: s.SubClass(maker.cls(), s.NOTHING),
            lambda: s.Different(maker.two(maker.names)),
            lambda: s.InverseProperties(maker.two(maker.roles)),
            lambda: s.DisjointProperties(maker.two(maker.roles)),
            lambda: maker.characteristic("Transitive", "Symmetric", "Functional", "Irreflexive"),
        ),
        *_sample(random, _nodes(oracle.kb), 2),
    ]
    return [
        *map(Goal, axioms),
        Goal(random.choice(atoms), random.choice(axioms)),
        Goal(random.choice(axioms), random.choice(atoms)),
        Goal(_compound(random, axioms, 1)),
    ]


def _expression(maker, kb):
    """Often a part of the knowledge base or its complement, since those are seldom left open."""
    random, expressions = maker.random, Expressions(maker)
    parts = s.find((s.Some, s.Only, s.Cardinality, s.HasValue, s.HasSelf), kb)
    data_roles = [x for x in s.find(s.DataProperty, kb) if x != ":note"]
    options = [expressions.expression(), s.Or(maker.two(maker.classes))]
    options += [expressions.data_restriction(role) for role in data_roles]
    for part in _sample(random, parts, 2):
        options += [part, random.choice((s.Complement(part), s.Or((maker.cls(), part))))]
    return random.choice(options)


def _busiest(maker, kb):
    names = [x for x in s.parts(kb.statements) if isinstance(x, s.Name)]
    return maker.random.choice(names or maker.names)


def about_members(maker, oracle):
    member = s.Member(_expression(maker, oracle.kb), _busiest(maker, oracle.kb))
    return [*about_atoms(maker, oracle), Goal(member)]


def _nodes_but_keys(kb):
    keys = {x.name for x in s.find(s.Statement, kb) if s.find(s.Key, x.content)}
    return [node for node in _nodes(kb) if node.name not in keys]


def about_any_axioms(maker, oracle):
    random, kb = maker.random, oracle.kb
    derived, stated = varying_atoms(oracle)
    atom = random.choice(derived + stated or [maker.assertion()])
    one, other = _expression(maker, kb), _expression(maker, kb)
    member = s.Member(one, _busiest(maker, kb))
    axiom = random.choice(
        (
            s.SubClass(maker.cls(), other),
            s.SubClass(other, maker.cls()),
            s.SubClass(one, other),
            s.EquivalentClasses((maker.cls(), other)),
            s.DisjointClasses((maker.cls(), other)),
            random.choice((s.Domain, s.Range))(maker.prop(), other),
        )
    )
    plain = [goal.event for goal in about_axioms(maker, oracle)[:3]]
    events = [member, axiom, *_sample(random, plain, 2), *_sample(random, _nodes_but_keys(kb), 1)]
    return [
        *map(Goal, events),
        Goal(*random.sample((atom, random.choice(events)), 2)),
        Goal(random.choice((s.AllOf, s.AnyOf))((s.Not(events[1]), random.choice(events)))),
    ]


def about_statements(maker, oracle):
    empty = s.SubClass(maker.cls(), s.NOTHING)
    events = [*_sample(maker.random, _nodes_but_keys(oracle.kb), 2), empty]
    return [*map(Goal, events), *about_atoms(maker, oracle, compound=0)]


def about_implications(maker, oracle):
    """For the open reading, where one atom alone is mostly free to be true."""
    random = maker.random
    atoms = [atom for kind in varying_atoms(oracle) for atom in kind]
    atoms += [maker.class_assertion(), maker.assertion()]
    rules = [x for x in s.find(s.Rule, oracle.kb) if isinstance(x.head, tuple)]
    pairs = [random.sample(atoms, 2) for _ in range(2)]
    found = [Goal(s.AnyOf((s.Not(pairs[0][0]), pairs[0][1]))), Goal(*pairs[1])]
    for rule in _sample(random, rules, 2):
        names = {variable: maker.name() for variable in s.find(s.Var, rule)}
        read = [a for a in s.find(Atom, rule) if not s.find(s.Function, a)]
        ground = [Atom(p, tuple(names.get(x, x) for x in args)) for p, args in read]
        signed = [random.choice((a, s.Not(a))) for a in ground if not a.trivial]
        found += [Goal(s.AllOf(tuple(signed)))] if len(signed) > 1 else []
        found += [Goal(s.AnyOf(tuple(ground)))] if len(ground) > 1 else []
    member = s.Member(_expression(maker, oracle.kb), _busiest(maker, oracle.kb))
    axiom = random.choice((member, maker.named_axiom()))
    return [*about_atoms(maker, oracle, compound=0), *found, Goal(axiom)]


def is_answered(oracle, goal):
    try:
        return bool(oracle.bounds(goal))
    except TooHardError:
        return False


def is_telling(bounds):
    return not isinstance(bounds, str) and any(1e-6 < end < 1 - 1e-6 for end in bounds)


def same_bounds(one, other):
    if isinstance(one, str) or isinstance(other, str):
        return one == other
    return all(abs(a - b) <= 1e-6 for a, b in zip(one, other, strict=True))


def bodies(random, oracle):
    """Rule bodies with variables, for Reasoner.solve."""
    variables = s.Var("X"), s.Var("Y")
    atoms = [a for kind in varying_atoms(oracle) for a in kind if a.args]

    def lifted(atom, terms):
        names = (random.choice(terms) if isinstance(x, s.Name) else x for x in atom.args)
        return Atom(atom.predicate, tuple(names))

    found = []
    for atom in _sample(random, atoms, 3):
        bound = variables[: len(atom.args)]
        first = Atom(atom.predicate, bound + atom.args[2:])
        other = random.choice(atoms)
        rest = [(), (lifted(other, variables),), (s.Naf(lifted(other, bound)),)]
        if len(bound) == 2:
            rest.append((s.Comparison("!=", *bound),))
        found.append((first, *random.choice(rest)))
    return found
