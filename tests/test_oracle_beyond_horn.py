"""The oracle's general search against published and worked values, and against its Horn chase."""

from random import Random

import pytest
from generators import axioms
from generators.strategies import examples
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import INCONSISTENT, TooHardError
from oracle import syntax as s
from oracle.notation import atom, believed, bounds, chosen, oracle, program, rule
from oracle.ontology import Ontology, Signature
from oracle.syntax import NOTHING, SAME, THING, AtLeast, AtMost, Member, Naf, Only, Some, SubClass
from oracle.values import Boolean, Restricted

a, b, c, d = map(s.Name, (":a", ":b", ":c", ":d"))
X = s.Var("X")
U, V = map(s.DataProperty, (":u", ":v"))
INTEGER, DECIMAL, BOOLEAN = (s.Datatype(f"xsd:{x}") for x in ("integer", "decimal", "boolean"))


def either(*operands):
    return s.Or(operands)


def between(low, high, datatype=INTEGER):
    return Restricted(datatype, ((">", low), ("<", high)))


def minimal(*stated, unique_names=False):
    """What each minimal model adds, with one direction of each equality."""
    models = Ontology(stated, (a, b, c), unique_names).extensions(frozenset())
    added = (
        {
            x
            for x in model
            if x.predicate != THING and (x.predicate != SAME or x.args[0] < x.args[1])
        }
        for model in models
    )
    return sorted((sorted(atoms - set(stated), key=repr) for atoms in added), key=repr)


def test_example_3_5_of_cali_et_al():
    rules = [rule(atom("tight", X), atom(x, X)) for x in (":M", ":F")]
    rules += [rule(atom("loose", X), s.DlAtom((), atom(x, X))) for x in (":M", ":F")]
    rules.append(rule(atom("whole", X), s.DlAtom((), Member(either(":M", ":F"), X))))
    kb = oracle(chosen(atom(":P", a), 0.9), SubClass(":P", either(":M", ":F")), program(*rules))
    assert bounds(kb, atom("tight", a)) == bounds(kb, atom("whole", a)) == (0.9, 0.9)
    assert bounds(kb, atom("loose", a)) == (0, 0)
    assert bounds(kb, atom(":M", a)) == (0, 0.9)
    assert bounds(kb, s.AllOf((atom(":M", a), atom(":F", a)))) == (0, 0)


def test_example_3_2_of_cali_et_al():
    default = atom(":Student", X), Naf(atom(":Master", X)), Naf(atom(":PhD", X))
    kb = oracle(
        s.EquivalentClasses((":Student", either(":Bachelor", ":Master", ":PhD"))),
        SubClass(":Student", s.And((Some(":taken", ":Exam"), AtMost(10, ":taken")))),
        atom(":Student", a),
        program(rule(atom(":Bachelor", X), *default)),
        chosen(program(rule(atom(":taken", X, b), atom(":Master", X))), 0.63),
    )
    assert bounds(kb, atom(":Bachelor", a)) == (0, 1)
    assert bounds(kb, atom(":taken", a, b)) == (0, 0.63)


def test_the_open_reading_of_example_6_of_djedjai_et_al():
    kb = oracle(
        SubClass(":PhD", ":Student"),
        s.DisjointClasses((":Course", ":Student")),
        s.DisjointClasses((":Course", ":Professor")),
        believed(SubClass(":Professor", ":PhD"), 0.44, 0.65),
        believed(atom(":Professor", a), 0.8, 0.8),
        believed(s.AllOf((atom(":Professor", b), atom(":teach", b, c))), 0.45, 0.67),
        unique_names=True,
        open=True,
    )
    assert bounds(kb, atom(":PhD", a)) == (0.24, 1)
    assert bounds(kb, atom(":Professor", b)) == (0.45, 1)
    assert bounds(kb, atom(":Course", a)) == (0, 0.2)
    assert bounds(kb, SubClass(":PhD", ":Professor")) == (0, 1)


def test_open_rules_are_implications():
    rules = rule(atom("p", X), atom(":A", X), Naf(atom(":B", X))), rule(atom("-p", b))
    kb = oracle(chosen(atom(":A", a), 0.6), chosen(atom(":A", b), 0.3), program(*rules), open=True)
    assert bounds(kb, atom("p", a)) == (0, 1)
    assert bounds(kb, s.AnyOf((atom("p", a), atom(":B", a)))) == (0.6, 1)
    assert bounds(kb, atom(":B", b)) == (0.3, 1)
    assert bounds(kb, atom(SAME, a, b)) == (0, 1)


def test_an_open_aggregate_counts_any_names():
    two = s.Aggregate(2, "<=", "count", (((X,), (atom(":A", X),)),))
    kb = oracle(chosen(atom(":A", a), 0.6), program(rule(None, two)), open=True)
    assert bounds(kb, atom(":A", b)) == (0, 0.4)


def test_an_unnamed_witness_is_free():
    cover = SubClass(":A", either(":B", Some(":r", ":C")))
    kb = oracle(atom(":A", a), cover, chosen(SubClass(":C", NOTHING), 0.3))
    assert bounds(kb, atom(":B", a)) == (0.3, 0.3)
    assert bounds(kb, Member(Some(":r", ":C"), a)) == (0.7, 0.7)
    assert bounds(kb, Member(Some(":r"), a)) == (0.7, 1)


def test_a_case_split_below_the_names():
    kb = oracle(
        Member(Some(":child", ":Person"), a),
        chosen(SubClass(":Person", either(":Boy", ":Girl")), 0.9),
        chosen(SubClass(Some(":child", ":Boy"), ":Proud"), 0.5),
        SubClass(":Girl", Only(s.Inverse(":child"), ":Proud")),
    )
    assert bounds(kb, atom(":Proud", a)) == (0.45, 0.45)


def test_counting():
    stated = (
        Member(AtMost(2, ":r"), d),
        SubClass(AtLeast(2, ":r"), ":Team"),
        chosen(Member(AtLeast(3, ":r"), a), 0.4),
        *(chosen(atom(":r", d, x), 0.5) for x in (a, b, c)),
    )
    kb = oracle(*stated, unique_names=True, condition=True)
    assert bounds(kb, atom(":Team", d)) == (0.428571, 0.428571)
    assert bounds(kb, atom(":Team", a)) == (0.4, 0.4)
    # Merging all the successors avoids :Team, so that is minimal too.
    assert bounds(oracle(*stated), atom(":Team", d)) == (0, 0.5)


def test_each_way_to_merge_is_minimal():
    crowd = Member(AtMost(2, ":r"), a), Member(Only(":r", ":A"), a), atom(":A", a)
    kb = oracle(*crowd, *(atom(":r", a, x) for x in (b, c, d)))
    merged = [atom(SAME, b, c), atom(SAME, b, d), atom(SAME, c, d)]
    assert [bounds(kb, x) for x in merged] == [(0, 1)] * 3
    assert bounds(kb, s.AnyOf(tuple(merged))) == (1, 1)
    assert bounds(kb, s.AllOf(tuple(merged))) == (0, 0)


def test_nominals():
    some = Member(Some(":r", s.OneOf((b, c))), a)
    assert minimal(some) == [[atom(":r", a, b)], [atom(":r", a, c)]]
    assert minimal(Member(AtLeast(3, ":r", s.OneOf((b, c))), a)) == []
    crowd = Member(AtLeast(2, ":r", ":B"), a), SubClass(":B", s.HasValue(":s", b))
    assert minimal(*crowd, Member(AtMost(1, s.Inverse(":s")), b)) == []
    limit = Member(AtMost(2, s.Inverse(":s")), b), atom(":s", c, b)
    assert minimal(*crowd, *limit) == [[atom(":B", c), atom(":r", a, c)]]


def test_a_path_through_an_unnamed_individual():
    onward = Member(Some(":r", either(s.HasValue(":s", b), s.HasValue(":s", c))), a)
    assert minimal(onward, s.Chain((":r", ":s"), ":t")) == [[atom(":t", a, x)] for x in (b, c)]


def test_only_infinite_models_are_too_hard():
    with pytest.raises(TooHardError):
        minimal(
            Member(AtMost(0, s.Inverse(":r")), a),
            SubClass(THING, AtLeast(1, ":r")),
            s.Characteristic("InverseFunctional", ":r"),
        )


def test_data_ranges():
    assert minimal(Member(AtLeast(2, U, between(5, 8)), a)) == [[]]
    assert minimal(Member(AtLeast(3, U, between(5, 8)), a)) == []
    assert minimal(Member(AtLeast(3, U, between(5, 6, DECIMAL)), a)) == [[]]
    assert minimal(Member(AtLeast(3, U, s.Complement(either(DECIMAL, BOOLEAN))), a)) == [[]]
    both = s.DisjointProperties((U, V)), Member(Some(V, BOOLEAN), a)
    assert minimal(*both, Member(AtLeast(2, U, BOOLEAN), a)) == []
    assert minimal(*both, Member(Some(U, BOOLEAN), a)) == [[]]


def test_only_mentioned_literals_make_named_atoms():
    flag = Member(Some(U, BOOLEAN), a)
    assert minimal(flag, atom(U, b, Boolean.TRUE)) == [[]]
    assert len(minimal(flag, *(atom(U, b, x) for x in Boolean))) == 2
    assert bounds(oracle(Member(Some(U, between(5, 7)), a)), atom(U, a, 6)) == (1, 1)


def test_a_key_over_few_values():
    members = (Member(s.And((":A", Some(U, BOOLEAN))), x) for x in (a, b, c))
    found = minimal(s.Key(":A", (U,)), *members, *(atom(":A", x) for x in (a, b, c)))
    assert found == [[atom(SAME, *pair)] for pair in ((a, b), (a, c), (b, c))]


def test_coherence():
    book, article = (s.EquivalentClasses((":Text", x)) for x in (":Book", ":Article"))
    stated = s.DisjointClasses((":Book", ":Article")), chosen(book, 0.8), chosen(article, 0.5)
    kb = oracle(*stated, SubClass(":Void", NOTHING), coherent=True, condition=True)
    assert bounds(kb, book) == (0.666667, 0.833333)
    assert bounds(kb, SubClass(":Text", ":Article")) == (0.166667, 0.333333)
    assert bounds(oracle(*stated, coherent=True), book) == INCONSISTENT
    assert bounds(oracle(SubClass(":A", s.OneOf((a, b))), coherent=True), atom(":A", a)) == (0, 1)


@pytest.mark.slow
@examples(40)
@given(st.integers())
def test_the_search_agrees_with_the_chase(seed):
    random = Random(seed)
    maker = random.choice((axioms.Horn, axioms.Horn, axioms.Rl, axioms.Values))(random)
    unique_names = random.random() < 0.3

    def answers(stated, asked, horn_chase):
        signature = Signature(stated + asked, maker.names, unique_names, horn_chase=horn_chase)
        ontology = Ontology(stated, maker.names, unique_names, signature)
        models = ontology.extensions(frozenset())
        return models, [ontology.satisfiable(false=[x]) for x in asked]

    try:
        stated = axioms.ontology(maker, 4, conflict=0.2)
        asked = [maker.axiom(), maker.constraint()]
        assert answers(stated, asked, False) == answers(stated, asked, True)
    except TooHardError:
        assume(False)
