"""Belief intervals, with values worked out from the semantics."""

import pytest
from asking import about, bounds, knowledge, on, p, within

from rdfprob import InconsistentError

SUB = "rdfs:subClassOf"
BELIEVED = within(0.3, 0.6)


# In each case the goal holds just where the axiom does.
@pytest.mark.parametrize(
    ("axiom", "data", "goal"),
    [
        (f":A {SUB} :B", ":a a :A .", ":a a :B"),
        (":A owl:equivalentClass :B", ":a a :B .", ":a a :A"),
        (f":A {SUB} {on(':r', 'some', ':B')}", ":a a :A . :r rdfs:domain :C .", ":a a :C"),
        (f":A {SUB} {on(':r', 'only', ':B')}", ":a a :A ; :r :b .", ":b a :B"),
        (f":A {SUB} {on(':r', 'value', '1')}", ":a a :A .", ":a :r 1"),
        (f":a a {on(':r', 'some', ':B')}", ":r rdfs:domain :C .", ":a a :C"),
        (":r rdfs:domain :C", ":a :r :b .", ":a a :C"),
        (":r rdfs:range :C", ":a :r :b .", ":b a :C"),
        (":r rdfs:subPropertyOf :s", ":a :r :b .", ":a :s :b"),
        (":r owl:equivalentProperty :s", ":a :s :b .", ":a :r :b"),
        (":r owl:inverseOf :s", ":a :r :b .", ":b :s :a"),
        (":t owl:propertyChainAxiom (:r :s)", ":a :r [ :s :c ] .", ":a :t :c"),
        (":r a owl:TransitiveProperty", ":a :r [ :r :c ] .", ":a :r :c"),
        (":r a owl:SymmetricProperty", ":a :r :b .", ":b :r :a"),
        (":r a owl:ReflexiveProperty", ":a a :A .", ":a :r :a"),
        (":r a owl:FunctionalProperty", ":a :r :b, :c .", ":b owl:sameAs :c"),
        (":r a owl:InverseFunctionalProperty", ":b :r :a . :c :r :a .", ":b owl:sameAs :c"),
        (":C owl:hasKey (:r)", ":b a :C ; :r 1 . :c a :C ; :r 1 .", ":b owl:sameAs :c"),
        (
            f"[ owl:intersectionOf (:A :B) ] {SUB} :C",
            ":a a :A, :B .",
            ":a a :C",
        ),
        (
            "[ owl:intersectionOf (:A :B) ] owl:hasKey (:r)",
            ":b a :A, :B ; :r 1 . :c a :A, :B ; :r 1 .",
            ":b owl:sameAs :c",
        ),
        (":r rdfs:subPropertyOf owl:sameAs", ":a a :A ; :r :b .", ":b a :A"),
        (":a owl:sameAs :b", ":a a :A .", ":b a :A"),
    ],
)
def test_a_believed_axiom_passes_its_interval_on(axiom, data, goal):
    assert bounds(knowledge(f"{axiom} {BELIEVED} . {data}"), goal) == about((0.3, 0.6))


# The assertion is true only where the axiom is false, which leaves it at most 0.7.
@pytest.mark.parametrize(
    ("axiom", "data", "assertion"),
    [
        (":A owl:disjointWith :B", ":a a :A .", ":a a :B"),
        (":r owl:propertyDisjointWith :s", ":a :r :b .", ":a :s :b"),
        (":r a owl:AsymmetricProperty", ":a :r :b .", ":b :r :a"),
        (":r a owl:IrreflexiveProperty", "", ":a :r :a"),
        (":r a owl:FunctionalProperty", ":a :r 1 .", ":a :r 2"),
        (":r rdfs:range xsd:integer", "", ':a :r "x"'),
        (":a owl:differentFrom :b", "", ":a owl:sameAs :b"),
        (":a a [ owl:complementOf :B ]", "", ":a a :B"),
    ],
)
def test_a_believed_restriction_leaves_the_rest(axiom, data, assertion):
    reasoner = knowledge(f"{axiom} {BELIEVED} . {data} {assertion} {within(0.1, 0.9)} .")
    assert bounds(reasoner, assertion)[1] == pytest.approx(0.7)


TINY = 1e-12
CASES = {
    "Fréchet": (
        f":a a :A {within(0.7, 0.8)} . :a a :B {within(0.6, 0.9)} .",
        [":a a :A", ":a a :B"],
        None,
        (0.3, 0.8),
    ),
    "a belief may depend on a choice": (
        f":a a :A {within(0.7, 0.8)} . :a a :B {p(0.5)} .",
        [":a a :A", ":a a :B"],
        None,
        (0.2, 0.5),
    ),
    "an entailed belief limits its premise": (
        f":a a :A {within(0.1, 1)} . :a a :B {within(0, 0.4)} . :A {SUB} :B .",
        ":a a :A",
        None,
        (0.1, 0.4),
    ),
    "an entailed axiom limits its premises": (
        f":A {SUB} :B {within(0.9, 1)} . :B {SUB} :C {within(0, 1)} ."
        f" :A {SUB} :C {within(0, 0.4)} .",
        f":B {SUB} :C",
        None,
        (0, 0.5),
    ),
    "evidence": (
        f":a a :A {within(0.7, 0.8)} . :a a :B {within(0.5, 0.9)} .",
        ":a a :A",
        ":a a :B",
        (0.4, 1),
    ),
    "a disjunction": (
        "[] prob:anyOf ( <<( :a a :A )>> <<( :a a :B )>> ) ; prob:lower 0.9 ."
        f" :a a :A {within(0, 0.3)} .",
        ":a a :B",
        None,
        (0.6, 1),
    ),
    "a negation": ("[] prob:not <<( :a a :A )>> ; prob:lower 0.9 .", ":a a :A", None, (0, 0.1)),
    "a rule": (
        f'[] a prob:Rule ; prob:text ":B(X) :- :A(X)." ; prob:lower 0.8 . :a a :A {p(0.5)} .',
        ":a a :B",
        None,
        (0.3, 0.5),
    ),
    "a tiny choice": (
        f":a a :A {p(TINY)} . :A {SUB} :B {BELIEVED} .",
        ":a a :B",
        None,
        (0, TINY),
    ),
    "a tiny belief": (
        f":a a :A {within(TINY, 3 * TINY)} . :A {SUB} :B {p(0.5)} .",
        ":a a :A",
        None,
        (TINY, 3 * TINY),
    ),
    "tiny evidence": (
        f":a a :E {p(TINY)} . :a a :A {within(0, TINY / 4)} .",
        ":a a :A",
        ":a a :E",
        (0, 0.25),
    ),
    "tiny evidence and a likely belief": (
        f":a a :E {p(TINY)} . :a a :A {within('0.9999999999999', 1)} .",
        ":a a :A",
        ":a a :E",
        (0.9, 1),
    ),
    "a tiny choice beside a tiny belief": (
        f":a a :A {p(TINY)} . :a a :B {within(TINY / 2, 2 * TINY)} . :A {SUB} :C . :B {SUB} :C .",
        ":a a :C",
        None,
        (TINY, 3 * TINY),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_bounds(name):
    data, goal, given, expected = CASES[name]
    assert bounds(knowledge(data), goal, given) == about(expected)


def test_beliefs_apply_after_conditioning():
    data = (
        f":A owl:disjointWith :B . :a a :A {p(0.5)} . :a a :B {p(0.5)} . :a a :C {within(0.9, 1)} ."
    )
    reasoner = knowledge(data, on_conflict="condition")
    assert bounds(reasoner, [":a a :A", ":a a :C"]) == about((1 / 3 - 0.1, 1 / 3))


@pytest.mark.parametrize(
    "data",
    [
        f":a a :A {within(0.6, 1)} . :a a :B {within(0.6, 1)} . :A owl:disjointWith :B .",
        f":a a :A {p(0.5)} . :A {SUB} :B . :a a :B {within(0, 0.4)} .",
        f":a a :A {p(2 * TINY)} . :A {SUB} :B . :a a :B {within(0, TINY)} .",
        f":A {SUB} :B . :B {SUB} :C . :A {SUB} :C {within(0, 0.9)} .",
        f":r owl:inverseOf :s . :s a owl:TransitiveProperty ."
        f" :r a owl:TransitiveProperty {BELIEVED} .",
    ],
)
@pytest.mark.parametrize("on_conflict", ["error", "condition"])
def test_beliefs_that_cannot_hold(data, on_conflict):
    with pytest.raises(InconsistentError):
        knowledge(data, on_conflict=on_conflict).check()


@pytest.mark.parametrize(
    "data",
    [
        f":a a :A {within(1e-40, 1)} . :A {SUB} owl:Nothing .",
        f":a a :A {p(0.5)}, :C {p(1e-40)}, :B {within(0, 0.5)} . :A {SUB} :B . :C {SUB} :B .",
    ],
)
def test_a_clash_in_the_last_digits_is_found(data):
    with pytest.raises(InconsistentError):
        knowledge(data).check()


def test_a_tiny_lower_end_survives_the_linear_program():
    reasoner = knowledge(f":a a :A {within(1e-40, 0.5)}, :B {within(0, 0.5)} . :A {SUB} :B .")
    assert bounds(reasoner, ":a a :B") == about((1e-40, 0.5))
