"""Explanations against the oracle's worlds, on generated knowledge bases."""

from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
from generators import comparison, rule_text, trig
from generators.draws import DrawsOracle, draw_name
from generators.general import GENERAL_RECIPES
from generators.recipe import Case
from generators.strategies import RECIPES, cases, examples
from hypothesis import given
from oracle import UNDEFINED, Oracle
from oracle import syntax as s
from oracle.worlds import leaves, resolve, tell_apart

from rdfprob import LimitError
from rdfprob.explanations.outcomes import Drawn, Outcome
from rdfprob.explanations.sources import Sources
from rdfprob.inference import possibility
from rdfprob.sparql.python_events import read_event

LIMIT = 3
OUT_OF_TIME = "did not finish", "too hard to count"
ALWAYS = s.AllOf(())
MONOTONE = "recursion ql rl equality existentials horn unions at_most nominals paths"


def short(iri):
    return iri.replace(trig.NAMESPACES[""], ":")


def term(reasoner, event):
    if event is None:
        return None
    (row,) = reasoner.query(f"{trig.PREFIXES} SELECT ({trig.event(event)} AS ?x) {{}}")
    return row[0]


@pytest.fixture(autouse=True)
def named_draws(monkeypatch):
    """A draw has no node, so it gets the oracle's name for it."""
    described = Outcome.described

    def with_nodes(outcome, sources):
        def name(x):
            values = dict(zip(x.draw.variables, map(sources.show, x.terms), strict=False))
            return draw_name(sources.text(sources.rule_of(x.draw)), values, x.place)

        found = described(outcome, sources)
        if isinstance(outcome.members[0], Drawn):
            return replace(found, nodes=tuple(map(name, outcome.members)))
        return found

    monkeypatch.setattr(Outcome, "described", with_nodes)


def explained(reasoner, case, tally):
    for goal in case.goals if case.oracle.consistent else ():
        if goal.evidence != ALWAYS:
            events = (term(reasoner, x) for x in (goal.event, goal.evidence))
            found = reasoner.explain(*events, limit=LIMIT)
            if any(x in y for x in OUT_OF_TIME for y in found.incomplete):
                tally["out of time"] += 1
            else:
                yield goal, found


def with_names(case):
    """A goal about a node makes the document name it. These goals are not asked."""
    names = (x.name for x in s.find(s.Statement, case.kb) if x.name)
    return replace(case, goals=(*case.goals, *(s.Goal(s.Node(x), ALWAYS) for x in names)))


class Table:
    """All the reasons for a goal, by their definition. An outcome is some names and a truth."""

    def __init__(self, case, goal):
        kb, self.oracle, self.goal = case.kb, DrawsOracle(case.kb), goal
        statements = s.find((s.Statement, s.Choice), kb)
        self.beliefs = {x.name for x in statements if getattr(x, "belief", None)}
        self.choices = [x.name for x in statements if x.probability is not None]
        alone = [x for x in (*self.choices, *self.beliefs) if x not in sum(kb.alternatives, ())]
        drawn = [tuple(name for name, _ in x) for x in self.oracle.instances.values()]
        self.choices += sum(drawn, ())
        self.groups = [
            [*((frozenset([x]), True) for x in names), (frozenset(names), False)]
            for names in (*kb.alternatives, *zip(alone), *drawn)
        ]
        outcomes = {x: resolve(self.event([x]), kb) for group in self.groups for x in group}
        event, evidence = (resolve(x, kb) for x in (goal.event, goal.evidence or ALWAYS))
        # The worlds, by their total choice and by the outcomes that hold in them.
        self.rows = defaultdict(list)
        for number, choice in enumerate(self.oracle.total_choices(goal)):
            for world in tell_apart(choice.worlds, [event, evidence, *outcomes.values()]):
                true = frozenset(x for x, formula in outcomes.items() if world.satisfies(formula))
                self.rows[number, true, world.satisfies(event), world.satisfies(evidence)] += [
                    world
                ]

    def event(self, outcomes):
        def one(names, holds):
            some = s.AnyOf(tuple(s.Node(x) if x in self.beliefs else s.Atom(x) for x in names))
            return some if holds else s.Not(some)

        return s.AllOf(tuple(one(*outcome) for outcome in outcomes))

    def suffices(self, outcomes, scope):
        rows = [row for row in self.rows if outcomes <= row[1]]
        possible = [row for row in rows if row[3]]
        if scope == "sometimes":
            chosen = not any(names & self.beliefs for names, _ in outcomes)
            holds = chosen and {x[0] for x in possible} == {x[0] for x in possible if x[2]}
        else:
            holds = all(row[2] for row in (rows if scope == "always" else possible))
        return holds and bool(possible)

    def reasons(self, scope):
        picks = product(*([None, *group] for group in self.groups))
        enough = {x for x in (frozenset(y) - {None} for y in picks) if self.suffices(x, scope)}
        minimal = (x for x in enough if not any(x - {one} in enough for one in x))
        found = {x: self.oracle.bounds(s.Goal(self.event(x), self.goal.evidence)) for x in minimal}
        return {x: bounds for x, bounds in found.items() if bounds[1] > 1e-9}

    def sides(self, name):
        both = (self.event([([name], holds)]) for holds in (True, False))
        evidence = self.goal.evidence or ALWAYS
        return [self.oracle.bounds(s.Goal(self.goal.event, s.AllOf((evidence, x)))) for x in both]


def outcomes_of(reason):
    return frozenset((frozenset(map(short, x.nodes)), x.holds) for x in reason.inputs)


def is_draw(given):
    return given.nodes[0].startswith(":draw ")


def reason_faults(table, found):
    inputs = [*(y for x in found.reasons for y in x.inputs), *(x.input for x in found.influences)]
    # A belief that no world links to the goal is no input.
    unlinked = table.beliefs - {short(node) for x in inputs for node in x.nodes}
    scopes = ["always", "given", "sometimes"]
    shown = {outcomes_of(x): x for x in found.reasons}
    last = found.reasons[-1].bounds.lower if len(shown) == LIMIT else -1
    for scope in scopes[: scopes.index(found.reasons[0].holds) + 1] if shown else scopes:
        expected = table.reasons(scope)
        is_shown = bool(shown) and scope == found.reasons[0].holds
        for outcomes, (lower, _) in expected.items():
            eligible = not any(names & unlinked for names, _ in outcomes) and found.bounds.upper
            if eligible and (not is_shown or (outcomes not in shown and lower > last + 1e-6)):
                yield f"{set(outcomes)} is missing ({scope})"
        for outcomes, reason in shown.items() if is_shown else ():
            if outcomes not in expected:
                yield f"{set(outcomes)} is not sufficient and minimal"
            elif not comparison.agree(reason.bounds[:2], expected[outcomes]):
                yield f"{set(outcomes)} has {expected[outcomes]}"
    lowers = [x.bounds.lower for x in found.reasons]
    if lowers != sorted(lowers, reverse=True) or len(shown) < len(lowers):
        yield "the reasons are out of order, or repeat"


def proof_faults(table, found):
    for reason in found.reasons:
        if {x for step in reason.steps for x in step.inputs} != set(range(len(reason.inputs))):
            yield "a proof leaves an input out"
        rows = (x for x in table.rows if outcomes_of(reason) <= x[1] and x[3])
        worlds = [world for row in rows for world in table.rows[row]]
        if reason.holds != "sometimes" and not table.oracle.kb.open:
            atoms = {x for some in table.rows.values() for world in some for x in world.atoms}
            for atom in (x for x in atoms if x.in_ontology):
                text = " ".join(map(rule_text.term, atom.args[:1]))
                text += f" a {atom.predicate}" if len(atom.args) == 1 else f" {atom.predicate} "
                text += "".join(map(rule_text.term, atom.args[1:]))
                for step in (x for x in reason.steps if x.certain and x.kind != "evidence"):
                    truth = {text: True, f"not ({text})": False}.get(step.text)
                    if truth is not None and any((atom in x.atoms) != truth for x in worlds):
                        yield f"the step {step.text} does not hold"


def influence_faults(table, found):
    shown = {short(x.input.nodes[0]): x for x in found.influences}
    for name in shown if table.beliefs else table.choices:
        true, false = table.sides(name)
        changes = [0] if UNDEFINED in (true, false) else [true[0] - false[0], true[1] - false[1]]
        if name not in shown:
            if max(map(abs, changes)) > 1e-6 and found.bounds.upper:
                yield f"{name} moves it from {false} to {true}"
            continue
        x = shown[name]
        got = [*x.if_true[:2], *x.if_false[:2], abs(x.effect)]
        if UNDEFINED in (true, false) or not (
            comparison.agree(got, [*true, *false, max(map(abs, changes))])
            and any(comparison.agree([x.effect], [change]) for change in changes)
        ):
            yield f"{name} has {true} and {false}"
    effects = [abs(x.effect) for x in found.influences]
    if effects != sorted(effects, reverse=True):
        yield "the influences are out of order"


def explanations(reasoner, case, tally):
    for goal, found in explained(reasoner, case, tally):
        if found.bounds.status == "outer":
            continue
        faults = list(found.incomplete)
        if found.bounds.status == "exact":
            table = Table(case, goal)
            for check in (reason_faults, proof_faults, influence_faults):
                faults += check(table, found)
            tally["reasons"] += len(found.reasons)
            tally["influences"] += len(found.influences)
            tally["reasons with draws"] += sum(any(map(is_draw, x.inputs)) for x in found.reasons)
            tally["influences of draws"] += sum(is_draw(x.input) for x in found.influences)
        if bool(found.gap) != (found.bounds.lower != found.bounds.upper):
            faults.append("the gap and its causes do not go together")
        yield from (f"{fault} in\n{found}" for fault in faults)


def sufficient_statements(reasoner, case, tally):
    """Every statement has a probability and a name, and nothing is negated or in conflict."""
    if not case.oracle.consistent:
        return
    kb = case.kb
    programs = [x.content for x in kb.statements if isinstance(x.content, s.Program)]
    axioms = [x for x in kb.statements if not isinstance(x.content, s.Program)]
    knowledge = reasoner._ask(lambda snapshot: snapshot.knowledge)
    texts = [(Sources(knowledge).text(read_event(x.name, knowledge)), x.content) for x in axioms]
    texts += [
        (" ".join(rule_text.rule(rule).split()), s.Program(x.name, (rule,)))
        for x in programs
        for rule in x.rules
    ]
    for goal, found in explained(reasoner, case, tally):
        for reason in (x for x in found.reasons if x.holds == "always"):
            used = {x.text for x in reason.steps if x.kind in ("fact", "axiom", "rule")}
            kept = tuple(s.Statement(content) for text, content in texts if text in used)
            alone = Oracle(replace(kb, statements=kept, declared=s.find(s.Name, kb)))
            if used - dict(texts).keys() or not comparison.agree(alone.bounds(goal), (1, 1)):
                yield f"these statements are not the user's, or are not enough:\n{found}"
            tally["reasons"] += 1


def flattened(case):
    """Each statement alone under a name, in force for sure or by a choice of its own."""
    contents = (resolve(x.content, case.kb) for x in s.find(s.Statement, case.kb))
    contents = dict.fromkeys(leaf for content in contents for leaf in leaves(content))
    statements = tuple(
        s.Statement(x, getattr(x, "name", f":m{number}"), Fraction(1, 2 if number < 3 else 1))
        for number, x in enumerate(contents)
    )
    kb = s.KnowledgeBase(statements, unique_names=case.kb.unique_names)
    atoms = (x.event for x in case.goals if isinstance(x.event, s.Atom) and x.event.args)
    if s.find(s.Naf, kb) or any(not x.args for x in s.find(s.Atom, kb)):
        return Case(s.KnowledgeBase(()))
    return Case(kb, tuple(map(s.Goal, dict.fromkeys(atoms))), case.style)


def agree_on(features, count, check=explanations, prepare=lambda case: case, timeout=30):
    """Counts what it compares, and fails unless that is more than what ran out of time."""
    tally = Counter()

    def in_time(reasoner, case):
        try:
            yield from check(reasoner, case, tally)
        except LimitError:
            tally["out of time"] += 1

    @examples(count)
    @given(cases(*features.split()))
    def run(case):
        comparison.compare(with_names(prepare(case)), in_time, timeout=timeout)

    run()
    assert tally["reasons"] > tally["out of time"], tally
    return tally


@pytest.mark.parametrize(
    "features",
    [
        "choices alternatives when graphs events conflict_condition",
        "ql rl equality horn axiom_events",
        "believed_assertions believed_formulas believed_axioms rules_with_beliefs",
        "recursion stratified_negation unstratified_negation disjunctions choice_rules aggregates",
        "strong_dl_atoms unions at_most open_rules",
    ],
    ids=["choices", "ontologies", "beliefs", "rules", "others"],
)
def test_reasons_and_influences(features):
    agree_on(features, 2)


@pytest.mark.parametrize("count", [3, pytest.param(30, marks=pytest.mark.slow)])
def test_draws(count):
    tally = agree_on("annotated_rules", count)
    assert tally["reasons with draws"]
    assert tally["influences of draws"]


@pytest.mark.slow
def test_total_choices_are_listed_where_a_diagram_is_too_large(monkeypatch):
    monkeypatch.setattr(possibility, "_DIAGRAM_STEPS", 0)
    agree_on("disjunctions unstratified_negation choice_rules", 4)


def test_proofs_are_enough():
    agree_on(MONOTONE, 3, sufficient_statements, flattened)


@pytest.mark.slow
@pytest.mark.parametrize("recipes", [RECIPES, GENERAL_RECIPES], ids=["horn", "general"])
def test_any_feature(recipes):
    agree_on(" ".join(recipes), len(recipes) // 2, timeout=3)


@pytest.mark.slow
def test_proofs_by_cases():
    agree_on("unions at_most nominals", 8, sufficient_statements, flattened, timeout=3)
    agree_on("unions at_most nominals", 8, timeout=3)


@pytest.mark.slow
def test_more_proofs():
    agree_on(MONOTONE, 20, sufficient_statements, flattened, timeout=3)
