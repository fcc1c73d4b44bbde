"""One Hypothesis strategy for each feature. Each gives a Case that the oracle can answer.

Hypothesis supplies only the seed: the generators consult the oracle to find knowledge bases whose
parts interact, which leaves nothing for its shrinker to hold on to. `comparison` shrinks instead.
"""

import os
from random import Random

import hypothesis
from hypothesis import strategies as st
from oracle import syntax as s

from generators import axioms, contrasts, goals
from generators.general import GENERAL_RECIPES
from generators.hierarchies import TANGLED_RECIPES
from generators.recipe import Recipe

CHOSEN = "chosen_assertion chosen_assertion chosen chosen|"
MIXED = "chosen_assertion chosen_terminological chosen chosen|when|"
ON_RULES = "chosen_assertion chosen_assertion|alternative chosen|choice_in_rule|"
BELIEF = "believed_assertion|believed_again|believed_negation"
TERMINOLOGICAL = f"believed_terminological {BELIEF}|believed_terminological chosen|"
GUESS = "loop|disjunction|choice_rule"
ANY_RULE = f"positive|recursion|stratified|strong_negation|annotated|constraint|{GUESS}"


def _rules(rules, contrast, ways=ON_RULES, size=1, names=2, **more):
    return Recipe(
        ways, size=size, rules=rules, contrast=contrast, names=names, conflict=0.1, **more
    )


def _dl(rules, contrast=contrasts.without_inputs, ways=MIXED, size=2, **more):
    return _rules(rules, contrast, ways, size, **more)


def _unnamed(profile, size, **more):
    return Recipe(MIXED, profile, size, contrast=contrasts.without_existentials, **more)


def _beliefs(ways, profile=axioms.Simple):
    return Recipe(ways, profile, ask=goals.about_beliefs, conflict=0.3)


RECIPES = {
    "choices": Recipe(f"{CHOSEN} chosen_twice|chosen_together", conflict=0, condition=0),
    "alternatives": Recipe("alternative alternative|chosen chosen|"),
    "when": Recipe("chosen|alternative when when when|"),
    "graphs": Recipe("graph graph|chosen chosen_assertion"),
    "events": Recipe("alternative|chosen chosen chosen when", ask=goals.about_events),
    "conflict_error": Recipe("alternative chosen|when", conflict=1, condition=0, unfiltered=0.5),
    "conflict_condition": Recipe(f"{CHOSEN} alternative|", conflict=1, condition=1),
    "ql": _unnamed(axioms.Ql, 5, conflict=0.4),
    "rl": Recipe(MIXED, axioms.Rl, 4, conflict=0.4),
    "equality": Recipe(MIXED, axioms.Equality, conflict=0.4, unique_names=0.25),
    "existentials": _unnamed(axioms.Existential, 4, conflict=0.3),
    "merged_witnesses": _unnamed(axioms.Merging, 4, conflict=0.2),
    "horn": _unnamed(axioms.Horn, 5, conflict=0.3, unique_names=0.2),
    "data_values": Recipe(MIXED, axioms.Values, conflict=0.7),
    "believed_assertions": _beliefs(f"believed_assertion {BELIEF} {BELIEF}| chosen| alternative||"),
    "believed_formulas": _beliefs(f"{BELIEF}| believed_formula chosen|believed_formula"),
    "believed_graphs": _beliefs(f"believed_graph {BELIEF}| chosen|"),
    "believed_axioms": _beliefs(
        f"believed_terminological believed_consequence|believed_terminological|{BELIEF} chosen"
    ),
    "believed_rl_axioms": _beliefs(TERMINOLOGICAL, axioms.Rl),
    "believed_existentials": _beliefs(TERMINOLOGICAL, axioms.Existential),
    "axiom_events": Recipe(f"{MIXED} believed_assertion|", size=4, ask=goals.about_axioms),
    "ql_axiom_events": Recipe("chosen_terminological chosen", axioms.Ql, ask=goals.about_axioms),
    "recursion": _rules("positive| recursion positive", contrasts.without_any_rule, names=3),
    "stratified_negation": _rules(
        "positive| stratified stratified|positive", contrasts.without_literals(s.Naf), size=2
    ),
    "unstratified_negation": _rules(
        "loop unstratified|positive unstratified|constraint|", contrasts.without_literals(s.Naf)
    ),
    "strong_negation": _rules("strong_negation positive|stratified", contrasts.without_any_rule),
    "constraints": _rules(f"positive|{GUESS} constraint positive|", contrasts.without_constraints),
    "comparisons": _rules(
        "comparison comparison|positive",
        contrasts.without_literals(s.Comparison),
        ages=(1, 2, 3, -2, "k", "x"),
    ),
    "arithmetic": _rules(
        "arithmetic positive|stratified|", contrasts.without_any_rule, ages=(0, 1, 2, 3, 5, -2)
    ),
    "function_terms": _rules(
        "positive| function_terms positive|", contrasts.without_rules_with(s.Function)
    ),
    "disjunctions": _rules(
        "disjunction disjunction|positive|stratified|constraint",
        contrasts.without_disjunctions,
        size=2,
    ),
    "head_cycles": _rules("head_cycle positive|constraint|", contrasts.without_disjunctions),
    "choice_rules": _rules(
        "choice_rule positive|stratified constraint|", contrasts.without_rules_with(s.Pick)
    ),
    "annotated_rules": _rules(
        f"annotated annotated|positive|stratified|{GUESS}",
        contrasts.without_rules_with(s.Annotated),
        "chosen chosen|",
    ),
    "aggregates": _rules(
        f"positive|{GUESS} aggregate aggregate|",
        contrasts.without_rules_with(s.Aggregate),
        ages=(1, 2, 3, -2),
    ),
    "builtins": _rules(
        "equates| builtins builtins|positive",
        contrasts.without_any_rule,
        profile=axioms.Equality,
        names=3,
    ),
    "rules_with_existentials": _rules(
        f"{ANY_RULE} {ANY_RULE}", contrasts.without_any_rule, MIXED, 3, profile=axioms.Existential
    ),
    "rules_with_equality": _rules(
        f"{GUESS} {ANY_RULE}|equates", contrasts.without_any_rule, size=2, profile=axioms.Equality
    ),
    "rules_with_beliefs": _rules(
        f"{ANY_RULE} {ANY_RULE}",
        contrasts.without_any_rule,
        f"believed_rule|believed_graph|{BELIEF} believed_rule|believed_formula|{BELIEF} chosen",
        size=2,
        ask=goals.about_beliefs,
    ),
    "positive_dl_atoms": _dl("feeder positive_dl_rule positive_dl_rule|"),
    "strong_dl_atoms": _dl("feeder dl_rule dl_rule|loop|"),
    "weak_dl_atoms": _dl("feeder| dl_loop dl_rule|", contrasts.strong, weak=True),
    "dl_loops": _dl("feeder| dl_loop dl_rule|", contrasts.weak),
    "dl_atoms_with_existentials": _dl(
        "feeder dl_rule", contrasts.without_rules_with(s.DlAtom), size=3, profile=axioms.Existential
    ),
    "dl_atoms_with_beliefs": _dl("feeder dl_rule", ways=f"believed_terminological|{BELIEF} chosen"),
}


def cases(*names):
    """The strategy for the named recipes of any kind, or by default for all RECIPES."""
    recipes = [(RECIPES | GENERAL_RECIPES | TANGLED_RECIPES)[name] for name in names or RECIPES]
    seeds = st.binary(min_size=8, max_size=8)
    return seeds.map(lambda seed: Random(seed).choice(recipes).case(seed))


def examples(count):
    """Decorates a Hypothesis test. RDFPROB_EXAMPLES multiplies `count`; RDFPROB_SEED reseeds."""
    settings = hypothesis.settings(
        max_examples=max(1, round(count * float(os.environ.get("RDFPROB_EXAMPLES", "1")))),
        deadline=None,
        database=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    seed = hypothesis.seed(os.environ.get("RDFPROB_SEED", "0"))
    return lambda test: seed(settings(test))
