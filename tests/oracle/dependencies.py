"""Horn axioms as first-order implications, following the OWL 2 Direct Semantics."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, count, pairwise, product
from typing import NamedTuple

from oracle import syntax as s
from oracle.syntax import NOTHING, SAME, THING, Atom, Var
from oracle.values import Boolean

FALSE = Atom("false")
NAMED = "named"
HIDDEN = "hidden "


class Dependency(NamedTuple):
    """∀ (body → ∃ head), both conjunctions of atoms."""

    body: tuple
    head: tuple


class ValueVar(Var):
    """A variable over data values."""


@dataclass(eq=False)
class Unnamed:
    """An element without a name, `depth` existential steps below a given one."""

    is_value: bool = False
    depth: int = 0
    parent: object = None


_numbers = count()


def _fresh(role=None):
    kind = ValueVar if isinstance(role, s.DataProperty) else Var
    return kind(f"V{next(_numbers)}")


def _edge(role, x, y):
    return Atom(role.role, (y, x)) if isinstance(role, s.Inverse) else Atom(role, (x, y))


def _cases(expression, x):
    """Conjunctions of which one holds exactly when x is in the class."""
    match expression:
        case str():
            return [()] if expression == THING else [(Atom(expression, (x,)),)]
        case s.And(operands):
            return [sum(case, ()) for case in product(*(_cases(c, x) for c in operands))]
        case s.Or(operands):
            return [case for c in operands for case in _cases(c, x)]
        case s.OneOf(names):
            return [(Atom(SAME, (x, name)),) for name in names]
        case s.Some(role, filler):
            y = _fresh(role)
            return [(_edge(role, x, y), *case) for case in _cases(filler, y)]
        case s.HasValue(role, value):
            return [(_edge(role, x, value),)]
        case s.HasSelf(role):
            return [(_edge(role, x, x),)]
    raise NotImplementedError(f"not Horn: {expression}")


def _implies(body, expression, x):
    """The dependencies that put x in the class wherever the body holds."""
    match expression:
        case s.And(operands):
            return [d for c in operands for d in _implies(body, c, x)]
        case s.Complement(operand):
            return [Dependency(body + case, (FALSE,)) for case in _cases(operand, x)]
        case s.Only(role, filler):
            y = _fresh(role)
            return _implies((*body, _edge(role, x, y)), filler, y)
        case s.AtMost(0, role, filler):
            return _implies(body, s.Complement(s.Some(role, filler)), x)
        case s.AtMost(1, role, filler):
            y, z = _fresh(role), _fresh(role)
            edges = (*body, _edge(role, x, y), _edge(role, x, z))
            pairs = product(_cases(filler, y), _cases(filler, z))
            return [Dependency(edges + a + b, (Atom(SAME, (y, z)),)) for a, b in pairs]
        case s.Some(role, filler) if s.find((s.Only, s.Complement, s.AtMost), filler):
            hidden, y = HIDDEN + repr(filler), _fresh()
            meaning = _implies((Atom(hidden, (y,)),), filler, y)
            return _implies(body, s.Some(role, hidden), x) + meaning
    cases = _cases(expression, x)
    if len(cases) != 1:
        raise NotImplementedError(f"not Horn: {expression}")
    return [Dependency(body, cases[0])]


def _characteristic(kind, role):
    x, y, z = _fresh(), _fresh(role), _fresh(role)
    xy, yx, xx = _edge(role, x, y), _edge(role, y, x), _edge(role, x, x)
    body, head = {
        "Functional": ((xy, _edge(role, x, z)), Atom(SAME, (y, z))),
        "InverseFunctional": ((xy, _edge(role, z, y)), Atom(SAME, (x, z))),
        "Transitive": ((xy, _edge(role, y, z)), _edge(role, x, z)),
        "Symmetric": ((xy,), yx),
        "Asymmetric": ((xy, yx), FALSE),
        "Reflexive": ((Atom(THING, (x,)),), xx),
        "Irreflexive": ((xx,), FALSE),
    }[kind]
    return Dependency(body, (head,))


def _key(expression, roles):
    x, y = _fresh(), _fresh()
    body = (Atom(NAMED, (x,)), Atom(NAMED, (y,)))
    for role in roles:
        z = _fresh(role)
        body += (_edge(role, x, z), _edge(role, y, z))
        if not isinstance(z, ValueVar):
            body += (Atom(NAMED, (z,)),)
    pairs = product(_cases(expression, x), _cases(expression, y))
    return [Dependency(body + a + b, (Atom(SAME, (x, y)),)) for a, b in pairs]


def _all(*axioms):
    return [dependency for axiom in axioms for dependency in dependencies(axiom)]


@lru_cache(maxsize=4096)
def dependencies(axiom):
    """Dependencies that all hold exactly when the axiom does."""
    x = _fresh()
    match axiom:
        case Atom():
            return [Dependency((), (axiom,))]
        case s.Member(expression, individual):
            return _implies((), expression, individual)
        case s.NegativeAssertion(atom):
            return [Dependency((atom,), (FALSE,))]
        case s.Different(names):
            return [Dependency((Atom(SAME, pair),), (FALSE,)) for pair in combinations(names, 2)]
        case s.SubClass(sub, sup):
            bodies = [case or (Atom(THING, (x,)),) for case in _cases(sub, x)]
            return [d for body in bodies for d in _implies(body, sup, x)]
        case s.EquivalentClasses((a, b)):
            return _all(s.SubClass(a, b), s.SubClass(b, a))
        case s.DisjointClasses(classes):
            return _all(*(s.SubClass(s.And(pair), NOTHING) for pair in combinations(classes, 2)))
        case s.Domain(role, expression):
            return _all(s.SubClass(s.Some(role), expression))
        case s.Range(role, expression):
            y = _fresh(role)
            return _implies((_edge(role, x, y),), expression, y)
        case s.SubProperty(sub, sup):
            y = _fresh(sub)
            return [Dependency((_edge(sub, x, y),), (_edge(sup, x, y),))]
        case s.Chain(links, sup):
            stops = [x, *(_fresh() for _ in links)]
            path = (_edge(link, *ends) for link, ends in zip(links, pairwise(stops), strict=True))
            return [Dependency(tuple(path), (_edge(sup, x, stops[-1]),))]
        case s.EquivalentProperties((a, b)):
            return _all(s.SubProperty(a, b), s.SubProperty(b, a))
        case s.InverseProperties((a, b)):
            return _all(s.SubProperty(a, s.Inverse(b)), s.SubProperty(b, s.Inverse(a)))
        case s.DisjointProperties(roles):
            y = _fresh(roles[0])
            pairs = combinations(roles, 2)
            return [Dependency((_edge(a, x, y), _edge(b, x, y)), (FALSE,)) for a, b in pairs]
        case s.Characteristic(kind, role):
            return [_characteristic(kind, role)]
        case s.Inhabited(expression):
            return _implies((), expression, Unnamed())
        case s.Key(expression, roles):
            return _key(expression, roles)
    raise TypeError(f"not an axiom: {axiom}")


def _has_rich_data(axiom):
    """Whether it has data ranges that the chase, with its tree of infinite datatypes, lacks."""
    with_filler = s.find((s.Some, s.Only, s.Cardinality, s.Range), axiom)
    ranges = (
        x.expression if isinstance(x, s.Range) else x.filler
        for x in with_filler
        if isinstance(x.role, s.DataProperty)
    )
    rich = any(not isinstance(x, str) or x == "xsd:boolean" for x in ranges)
    return rich or bool(s.find(Boolean, axiom))


@lru_cache(maxsize=20_000)
def is_horn(axiom, truth=True):
    """Whether `dependencies`, or for a false axiom `counterexamples`, can express it."""
    try:
        found = dependencies(axiom)
    except NotImplementedError:
        return False
    hides = any(atom.predicate.startswith(HIDDEN) for _, head in found for atom in head)
    return (truth or not hides) and not _has_rich_data(axiom)


def _replace(atoms, binding):
    return tuple(Atom(p, tuple(binding.get(t, t) for t in args)) for p, args in atoms)


def counterexamples(axiom, names):
    """Pairs of dependencies of which one can be satisfied exactly when the axiom can be false.

    Each pair says that the body of a dependency holds of some elements, and its head does not.
    Those elements are constants that may turn out equal to anything, names included.
    """
    for body, head in dependencies(axiom):
        named = [atom.args[0] for atom in body if atom.predicate == NAMED]
        for picked in product(names, repeat=len(named)):
            binding = {v: Unnamed(isinstance(v, ValueVar)) for v in s.find(Var, body)}
            binding.update(zip(named, picked, strict=True))
            yield (
                Dependency((), _replace(body, binding)),
                Dependency(_replace(head, binding), (FALSE,)),
            )
