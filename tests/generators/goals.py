"""Questions about a knowledge base, aimed at what differs between its worlds."""

from oracle import syntax as s
from oracle.syntax import Atom, Goal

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
