"""The oracle against published values, values worked out from the definitions, and clingo."""

from fractions import Fraction
from itertools import chain, combinations
from random import Random

import clingo
import pytest
from generators import rule_text
from generators.strategies import cases, examples
from hypothesis import given
from hypothesis import strategies as st
from oracle import INCONSISTENT, UNDEFINED
from oracle import syntax as s
from oracle.answer_sets import answer_sets, clauses, is_answer_set
from oracle.grounding import Grounder, instantiate
from oracle.notation import atom, believed, bounds, chosen, oracle, program, rule
from oracle.ontology import Ontology
from oracle.syntax import NOTHING, SAME, THING, Naf, Rule, Some, SubClass

a, b, c = map(s.Name, (":a", ":b", ":c"))
X, Y = map(s.Var, "XY")
AGE = s.DataProperty(":age")


def follows(*axioms, unique_names=False):
    models = Ontology(axioms, (a, b, c), unique_names).extensions(frozenset())
    return {x for x in models[0] if not x.trivial} - set(axioms) if models else None


def test_two_matchers_of_cali_et_al():
    trust = s.Choice(":hmatch", Fraction(55, 100)), s.Choice(":falcon", Fraction(45, 100))
    collection, proceedings = atom(":Collection", X), rule(atom(":P2", X), atom(":P1", X))
    kb = oracle(
        s.DisjointClasses((":Book", ":InCollection")),
        chosen(program(rule(atom(":Book", X), collection)), 0.62, when=(":hmatch",)),
        chosen(program(rule(atom(":InCollection", X), collection, atom(":falcon"))), 0.94),
        chosen(program(proceedings), 0.73),
        chosen(program(proceedings), 0.96),
        atom(":Collection", a),
        atom(":P1", b),
        choices=trust,
        alternatives=((":hmatch", ":falcon"),),
    )
    assert bounds(kb, atom(":Book", a)) == (0.341, 0.341)
    assert bounds(kb, atom(":Book", b)) == (0, 0)
    assert bounds(kb, atom(":P2", b)) == (0.9892, 0.9892)
    assert bounds(kb, atom(":falcon"), s.Not(atom(":Book", a))) == (0.682853, 0.682853)


def test_example_6_of_djedjai_et_al():
    fofo, dl, rida, kamel, lotfi, ala = (s.Name(f":i{i}") for i in range(6))
    kb = oracle(
        SubClass(":PhD", ":Student"),
        s.DisjointClasses((":Course", ":Student")),
        s.DisjointClasses((":Course", ":Professor")),
        s.Domain(":teach", ":Professor"),
        s.Range(":teach", ":Course"),
        atom(":teach", fofo, dl),
        believed(SubClass(":Professor", ":PhD"), 0.44, 0.65),
        believed(atom(":PhD", rida), 0.55, 0.6),
        believed(atom(":Professor", kamel), 0.8, 0.8),
        believed(s.AllOf((atom(":Professor", lotfi), atom(":teach", lotfi, dl))), 0.45, 0.67),
        believed(s.AnyOf((atom(":PhD", ala), atom(":Professor", ala))), 0.3, 0.6),
        unique_names=True,
    )
    assert bounds(kb, atom(":PhD", kamel)) == (0.24, 0.65)
    assert bounds(kb, SubClass(":PhD", ":Professor")) == (0, 0.45)
    assert bounds(kb, atom(":Professor", lotfi)) == (0.45, 0.67)
    assert bounds(kb, atom(":Student", ala)) == (0, 0.6)


def test_conflicts():
    clash = s.DisjointClasses((":A", ":B")), chosen(atom(":A", a), 0.8), chosen(atom(":B", a), 0.5)
    assert bounds(oracle(*clash), atom(":C", a)) == INCONSISTENT
    kb = oracle(*clash, condition=True)
    assert bounds(kb, atom(":A", a)) == (0.666667, 0.666667)
    assert bounds(kb, atom(":A", a), atom(":C", a)) == UNDEFINED
    assert oracle(*clash[:2], chosen(atom(":B", a), 0)).consistent
    beliefs = believed(atom(":A", a), 0.7, 1), believed(atom(":B", a), 0, 0.6)
    assert not oracle(SubClass(":A", ":B"), *beliefs).consistent


def test_an_annotated_axiom_is_not_certain_but_a_graph_spares_copies():
    inner = s.Statement(atom(":A", a)), s.Statement(atom(":A", b)), chosen(atom(":A", c), 0.5)
    kb = oracle(
        chosen(s.Graph(inner), 0.8), atom(":A", b), atom(":B", a), chosen(atom(":B", a), 0.3)
    )
    assert [bounds(kb, atom(":A", x))[0] for x in (a, b, c)] == [0.8, 1, 0.4]
    assert bounds(kb, atom(":B", a)) == (0.3, 0.3)


def test_a_believed_axiom_is_true_where_it_follows():
    kb = oracle(
        atom(":A", a),
        chosen(SubClass(":A", ":B"), 0.9),
        chosen(SubClass(":B", ":C"), 0.8),
        believed(SubClass(":A", ":C"), 0.5, 0.75),
    )
    assert bounds(kb, atom(":C", a)) == (0.72, 0.75)
    assert bounds(kb, atom(":B", a), atom(":C", a)) == (0.96, 1)


def test_a_believed_rule_over_choices():
    both = program(rule(atom(":C", X), atom(":A", X), atom(":B", X)))
    kb = oracle(chosen(atom(":A", a), 0.9), chosen(atom(":B", a), 0.8), believed(both, 0.6, 0.7))
    assert bounds(kb, atom(":C", a)) == (0.32, 0.7)
    assert bounds(kb, atom(":C", a), atom(":A", a)) == (0.355556, 0.777778)
    assert bounds(kb, both) == (0.6, 0.7)


def test_what_a_belief_negates_may_be_selected():
    kb = oracle(
        believed(s.Member(s.Complement(":A"), a), 0.6, 0.8), believed(s.Not(atom(":A", b)), 0.9, 1)
    )
    assert bounds(kb, atom(":A", a)) == (0.2, 0.4)
    assert bounds(kb, atom(":A", b)) == (0, 0.1)


def test_axioms_as_events():
    kb = oracle(
        chosen(SubClass(":A", ":B"), 0.6),
        chosen(SubClass(":B", ":C"), 0.5),
        chosen(atom(":A", a), 0.2),
    )
    assert bounds(kb, SubClass(":A", ":C")) == (0.3, 0.86)
    assert bounds(kb, SubClass(":C", ":A")) == (0, 1)
    assert bounds(kb, s.DisjointClasses((":A", ":B"))) == (0, 0.88)
    cycle = SubClass(":C", ":D"), SubClass(":D", ":E"), s.Not(SubClass(":C", ":E"))
    assert bounds(kb, s.AllOf(cycle)) == (0, 0)


def test_a_counterexample_may_not_add_named_atoms():
    kb = oracle(SubClass(":A", s.HasValue(":r", a)), s.Range(":r", ":B"))
    assert bounds(kb, SubClass(":A", NOTHING)) == (1, 1)


def test_cyclic_existentials():
    endless = atom(":A", a), SubClass(":A", Some(":r", ":A"))
    assert follows(*endless, s.Characteristic("Asymmetric", ":r")) == set()
    assert follows(*endless, SubClass(s.HasSelf(":r"), ":B")) == set()
    deep = Some(":r", Some(":r", Some(":r", Some(":r", ":A"))))
    assert follows(*endless, SubClass(deep, ":B")) == {atom(":B", a)}
    steps = [SubClass(f":B{i}", s.Only(":r", f":B{i + 1}")) for i in range(4)]
    assert follows(*endless, atom(":B0", a), *steps) == set()
    assert follows(*endless, atom(":B0", a), *steps, SubClass(":B4", NOTHING)) is None


def test_equality():
    functional = s.Characteristic("Functional", ":r"), atom(":r", a, b)
    assert follows(*functional, s.Member(Some(":r", ":B"), a)) == {atom(":B", b)}
    assert follows(*functional, atom(":r", a, c)) == {atom(SAME, b, c), atom(SAME, c, b)}
    assert follows(*functional, atom(":r", a, c), unique_names=True) is None
    assert follows(*functional, atom(":r", a, c), s.Different((b, c))) is None


def test_keys_see_only_names():
    key = s.Key(":A", (":r",)), atom(":A", a), atom(":r", a, c)
    assert atom(SAME, a, b) in follows(*key, atom(":A", b), atom(":r", b, c))
    unnamed = s.Member(Some(":s", s.And((":A", ":B", s.HasValue(":r", c)))), b)
    assert follows(*key, unnamed) == set()


def test_data_values():
    integer, decimal, string = (s.Datatype(f"xsd:{x}") for x in ("integer", "decimal", "string"))
    some_age = s.Member(Some(AGE, integer), a)
    assert follows(some_age, SubClass(Some(AGE, decimal), ":A")) == {atom(":A", a)}
    assert follows(some_age, s.Range(AGE, string)) is None
    assert follows(some_age, atom(AGE, a, "x")) == set()
    assert follows(some_age, atom(AGE, a, "x"), s.Characteristic("Functional", AGE)) is None
    assert follows(atom(AGE, a, 1), s.Range(AGE, ":A")) is None


def test_disjunction_over_an_ontology():
    kb = oracle(
        s.DisjointClasses((":Early", ":Late")),
        chosen(atom(":P", a), 0.8),
        chosen(atom(":Early", a), 0.25),
        program(Rule((atom(":Early", X), atom(":Late", X)), (atom(":P", X),))),
    )
    assert bounds(kb, atom(":Early", a)) == (0.25, 0.85)
    assert bounds(kb, atom(":P", a), atom(":Early", a)) == (0.8, 0.941176)
    assert kb.possible() == {atom(":P", a), atom(":Early", a), atom(":Late", a)}
    assert kb.solve((atom(":Late", X),)) == {((X, a),): pytest.approx((0, 0.6))}


def test_local_predicates_go_by_name():
    rules = rule(atom("p", a)), rule(atom(":P", a))
    rules += rule(atom("q"), Naf(atom("p", b))), rule(atom("r"), Naf(atom(":P", b)))
    kb = oracle(chosen(atom(SAME, a, b), 0.7), program(*rules))
    assert bounds(kb, atom("q")) == (1, 1)
    assert bounds(kb, atom("r")) == (0.3, 0.3)


def test_one_choice_for_each_ground_instance():
    moods = ((Fraction(2, 10), atom("good", X)), (Fraction(3, 10), atom("bad", X)))
    kb = oracle(
        atom(":r", a, b), atom(":r", a, c), program(Rule(s.Annotated(moods), (atom(":r", X, Y),)))
    )
    assert bounds(kb, atom("good", a)) == (0.36, 0.36)
    assert bounds(kb, s.AllOf((atom("good", a), atom("bad", a)))) == (0.12, 0.12)


def test_dl_atoms_of_eiter_et_al():
    asks = s.DlAtom(((":S", "+=", "p"),), atom(":C", a))
    kb = oracle(
        chosen(SubClass(":S", ":C"), 0.7), program(rule(atom("p", a)), rule(atom("b"), asks))
    )
    assert bounds(kb, atom("b")) == (0.7, 0.7)
    assert bounds(kb, atom(":C", a)) == (0, 0)
    loop = SubClass(":S", ":C"), program(rule(atom("p", a), asks))
    assert bounds(oracle(*loop), atom("p", a)) == (0, 0)
    assert bounds(oracle(*loop, weak=True), atom("p", a)) == (0, 1)


def test_negative_inputs():
    closed = s.DlAtom(((":Person", "?=", "listed"),), atom(":Student", X), negated=True)
    absurd = s.DlAtom(((":Person", "-=", "listed"),), atom(":Anything", a))
    rules = rule(atom("listed", b)), rule(atom("out", X), closed), rule(atom("boom"), absurd)
    kb = oracle(SubClass(":Student", ":Person"), chosen(atom(":Student", b), 0.3), program(*rules))
    assert [bounds(kb, atom("out", x)) for x in (a, b)] == [(1, 1), (0, 0)]
    assert bounds(kb, atom("boom")) == (0.3, 0.3)


def random_program(random):
    """Ground rules, then one aggregate whose head they do not read."""
    atoms = [atom(name) for name in ("p", "q", "r", "t", "-p")]

    def body():
        literals = random.sample(atoms, random.randint(0, 2))
        return tuple(x if random.random() < 0.5 else Naf(x) for x in literals)

    def head():
        some = tuple(random.sample(atoms, random.choice((1, 1, 2))))
        pick = s.Pick(tuple((x, ()) for x in some), *random.choices((None, None, 1), k=2))
        return pick if random.random() < 0.25 else some

    rules = [Rule(head(), body()) for _ in range(random.randint(2, 6))]
    elements = tuple(((random.randint(-1, 2),), (x,)) for x in random.sample(atoms, 3))
    function = random.choice(("count", "sum", "min", "max"))
    test = s.Aggregate(1, random.choice(("<", "<=", "=", "!=", ">")), function, elements)
    return program(*rules, rule(random.choice((atom("top"), None)), test))


@examples(150)
@given(st.integers())
def test_answer_sets_are_those_of_clingo(seed):
    rules = random_program(Random(seed))
    control = clingo.Control(["0", "--warn=none"])
    control.add("\n".join(map(rule_text.rule, rules.rules)))
    control.ground()
    with control.solve(yield_=True) as models:
        expected = {frozenset(map(str, model.symbols(atoms=True))) for model in models}
    assert {frozenset(x.predicate for x in w.atoms) for w in oracle(rules).worlds()} == expected


def subsets(items):
    return map(frozenset, chain(*(combinations(items, n) for n in range(len(items) + 1))))


@pytest.mark.slow
@examples(30)
@given(cases("disjunctions", "unstratified_negation", "strong_dl_atoms", "weak_dl_atoms"))
def test_the_search_misses_no_answer_set(case):
    contents = [x.content for x in case.kb.statements]
    ontology = Ontology([x for x in contents if not isinstance(x, s.Program)], (a, b))
    rules = [x for each in s.find(s.Program, case.kb) for x in clauses(each)]
    bindings = [{X: x, Y: y} for x in (a, b) for y in (a, b)]
    heads = {instantiate(h, binding) for x in rules for h in x.head for binding in bindings}
    grounder, facts = Grounder(ontology, {}, case.kb.weak), frozenset()
    if len(heads) <= 7:
        models = {model for atoms in subsets(heads) for model in ontology.extensions(atoms)}
        expected = {model for model in models if is_answer_set(rules, grounder, facts, model)}
        assert set(answer_sets(rules, grounder, facts)) == expected


def test_names_of_the_goal_are_individuals():
    kb = oracle(program(rule(atom(":A", X), atom(THING, X))))
    assert bounds(kb, atom(":A", a)) == (1, 1)
