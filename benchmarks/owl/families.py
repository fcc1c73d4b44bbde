"""Families of ontologies. A seed picks the family, and everything in it."""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

from benchmarks.owl.grammar import FEATURES, Grammar
from benchmarks.owl.syntax import (
    INDIVIDUALS,
    NOTHING,
    THING,
    Axiom,
    Term,
    at_least,
    at_most,
    both,
    either,
    inverse,
    non,
    one_of,
    only,
    some,
)

_CANDIDATES = 60


class Draw(NamedTuple):
    family: str
    axioms: tuple[Axiom, ...]
    candidates: tuple[Axiom, ...]  # questions, of which the first is the family's own


def _below(left: Term, right: Term) -> Axiom:
    return ("SubClassOf", left, right)


def _either_way(random: Random, role: str) -> Term:
    return random.choice((role, role, inverse(role)))


def _several(random: Random, make: Callable[[], Axiom], least: int, most: int) -> list[Axiom]:
    return [make() for _ in range(random.randint(least, most))]


def _noise(grammar: Grammar, axioms: list[Axiom]) -> list[Axiom]:
    """The axioms and a few others about the same expressions."""
    grammar.reuse(axioms)
    makers = (grammar.class_axiom, grammar.class_axiom, grammar.role_axiom, grammar.assertion)
    return axioms + _several(grammar.random, lambda: grammar.random.choice(makers)(), 0, 3)


def _mixed(grammar: Grammar) -> list[Axiom]:
    return [
        *_several(grammar.random, grammar.role_axiom, 1, 4),
        *_several(grammar.random, grammar.class_axiom, 3, 7),
        *_several(grammar.random, grammar.assertion, 2, 6),
    ]


def _chains(grammar: Grammar) -> list[Axiom]:
    """Universals that must travel along paths of unnamed individuals."""
    random = grammar.random
    inclusions = _several(random, grammar.composition, 3, 5)
    top = inclusions[0][-1]
    steps = [top]
    for _ in range(random.randint(2, 6)):
        i = random.randrange(len(steps))
        steps[i : i + 1] = _unfolded(random, steps[i], inclusions)
    if random.random() < 0.25:
        steps[random.randrange(len(steps))] = grammar.role()
    path: Term = ":B"
    for step in reversed(steps[:6]):
        path = some(step, path)
    universals = [
        _below(random.choice((":A", ":C")), only(top, grammar.expression(0))),
        _below(":B", only(inverse(top), grammar.expression(0))),
    ]
    axioms = [_below(":A", path), *inclusions, *universals]
    return _noise(grammar, axioms + _several(random, grammar.assertion, 1, 4))


def _unfolded(random: Random, role: Term, inclusions: list[Axiom]) -> list[Term]:
    """A path that implies the role by one of the inclusions, if any does."""
    paths: list[list[Term]] = []
    for axiom in inclusions:
        match axiom:
            case "TransitiveObjectProperty", above if above == role:
                paths.append([role, role])
            case _, ("ObjectPropertyChain", *chain), above if above == role:
                paths.append(chain)
            case _, below, above if above == role:
                paths.append([below])
    return random.choice(paths or [[role]])


def _keys(grammar: Grammar) -> list[Axiom]:
    random = grammar.random
    return _noise(
        grammar, _several(random, grammar.key, 1, 2) + _several(random, grammar.assertion, 6, 10)
    )


def _data(grammar: Grammar) -> list[Axiom]:
    random = grammar.random
    axioms = [_below(x, grammar.data_restriction()) for x in (":A", ":A", ":A", ":B", ":B")]
    axioms.append(("EquivalentClasses", ":C", grammar.data_restriction()))
    axioms += _several(random, grammar.data_axiom, 1, 3) + _several(random, grammar.assertion, 1, 3)
    return _noise(grammar, axioms)


def _counting(grammar: Grammar) -> list[Axiom]:
    """Successors that must fit under one bound, as in ≥2 r.B ⊓ ≥2 r.C ⊓ ≤3 r."""
    random, top = grammar.random, _either_way(grammar.random, ":r")
    roles = [top, top, _either_way(random, ":s"), _either_way(random, ":u")]
    fillers = [":B", ":C", grammar.expression(0)][: random.randint(2, 3)]
    counts = [random.randint(1, 3) for _ in fillers]
    demands = [at_least(n, random.choice(roles), x) for n, x in zip(counts, fillers, strict=True)]
    within = random.choice((THING, THING, either(":B", ":C"), grammar.expression(0)))
    bound = at_most(max(1, sum(counts[:2]) - random.choice((0, 1, 1, 2))), top, within)
    axioms = [_below(":A", both(*dict.fromkeys(demands), bound))]
    axioms += [("SubObjectPropertyOf", role, top) for role in roles[2:]]
    apart: list[Axiom] = [
        ("DisjointClasses", ":B", ":C"),
        _below(":B", either(non(":C"), grammar.expression())),
        ("DisjointObjectProperties", *roles[2:]),
        _below(both(":B", ":C"), only(inverse(top), grammar.expression())),
    ]
    return _noise(grammar, axioms + random.sample(apart, 2))


def _spy(random: Random, members: Term, size: int) -> list[Axiom]:
    """At most `size` members: each points to one individual, who counts them."""
    role = _either_way(random, ":s")
    return [
        _below(members, some(role, one_of(":a"))),
        ("ClassAssertion", at_most(size, inverse(role), random.choice((THING, members))), ":a"),
    ]


def _nominals(grammar: Grammar) -> list[Axiom]:
    """Demands on a bounded class, as in ≥3 r under ⊤ ⊑ ∃s.{a} with a : ≤2 s⁻."""
    random, size, role = grammar.random, grammar.random.randint(1, 3), grammar.simple_role()
    members = random.choice((THING, ":B", ":B"))
    count = max(1, size + random.randint(-1, 1))
    demands = [
        at_least(count, role, members),
        some(role, both(non(":A"), at_least(count, grammar.simple_role(), members))),
        both(
            at_least(max(1, count - 1), role, both(":B", ":C")), some(role, both(":B", non(":C")))
        ),
    ]
    axioms = [*_spy(random, members, size), _below(":A", random.choice(demands))]
    if random.random() < 0.5:
        back = at_most(random.randint(1, 2), inverse(role))
        axioms.append(_below(":B", random.choice((back, both(back, some(role, ":B"))))))
    return _noise(grammar, axioms)


def _endless(random: Random) -> list[Axiom]:
    """Axioms under which :B is infinite if :A has a member."""
    role, count = _either_way(random, ":r"), random.randint(1, 2)
    back = inverse(role)
    start = _below(":A", both(non(":B"), some(role, ":B")))
    injective = random.choice((("FunctionalObjectProperty", back), _below(":B", at_most(1, back))))
    shapes: list[list[Axiom]] = [
        # A chain with a first element, on which nothing has two predecessors.
        [start, _below(":B", some(role, ":B")), injective],
        # More edges leave each member than may enter it.
        [
            _below(":A", ":B"),
            _below(":B", at_least(count + 1, role, ":B")),
            _below(":B", at_most(count, back, random.choice((THING, ":B")))),
        ],
        # The chain is kept going from its start, through a transitive role.
        [
            start,
            _below(":A", only(":t", some(role, ":B"))),
            ("SubObjectPropertyOf", role, ":t"),
            ("TransitiveObjectProperty", ":t"),
            injective,
        ],
        # The chain alternates between two classes.
        [
            start,
            _below(":B", either(":C", ":D")),
            _below(":C", some(role, both(":B", non(":C")))),
            _below(":D", some(role, both(":B", non(":D")))),
            injective,
        ],
        # Each step may take either of two roles, which are counted together.
        [
            start,
            _below(":B", either(some(":u", ":B"), at_least(count, role, ":B"))),
            ("SubObjectPropertyOf", ":u", role),
            injective,
        ],
    ]
    return [*random.choice(shapes), *[("ClassAssertion", ":A", ":b")] * (random.random() < 0.6)]


def _infinite(grammar: Grammar) -> list[Axiom]:
    return _noise(grammar, _endless(grammar.random))


def _bounded(grammar: Grammar) -> list[Axiom]:
    """A nominal bounds the class that must be infinite, or only one that it can avoid."""
    random, size = grammar.random, grammar.random.randint(1, 3)
    members = random.choice((THING, ":B", ":B", both(":B", ":C"), both(":B", non(":D"))))
    listed = [_below(members, one_of(*INDIVIDUALS[:size]))]
    bound = _spy(random, members, size) if random.random() < 0.7 else listed
    return _noise(grammar, _endless(random) + bound)


# Each family with the features that it always has.
_FAMILIES: list[tuple[Callable[[Grammar], list[Axiom]], tuple[str, ...]]] = [
    (_mixed, ()),
    (_mixed, ("inverses", "counting")),
    (_mixed, ("inverses", "counting", "nominals")),
    (_chains, ("chains",)),
    (_keys, ("keys",)),
    (_data, ("data",)),
    (_counting, ("counting",)),
    (_nominals, ("inverses", "counting", "nominals")),
    (_infinite, ("inverses", "counting")),
    (_bounded, ("inverses", "counting", "nominals")),
]


def draw(seed: int) -> Draw:
    random = Random(seed)
    family, features = _FAMILIES[seed % len(_FAMILIES)]
    grammar = Grammar(random, [*features, *(x for x in FEATURES if random.random() < 0.3)])
    # OWL 2 DL wants two different operands here.
    made = (x for x in family(grammar) if x[0] != "EquivalentClasses" or x[1] != x[2])
    axioms = tuple(dict.fromkeys(made))
    grammar.reuse(axioms)
    questions = [_below(":A", NOTHING), *(grammar.question() for _ in range(_CANDIDATES))]
    candidates = tuple(x for x in dict.fromkeys(questions) if x not in axioms)
    return Draw(family.__name__.lstrip("_"), axioms, candidates)
