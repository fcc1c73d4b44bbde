"""Recipes for ontologies beyond Horn, for questions about axioms, and for the other settings."""

from dataclasses import dataclass, replace

from oracle import Oracle
from oracle import syntax as s
from oracle.ontology import Ontology
from oracle.syntax import Atom
from oracle.values import Restricted

from generators import axioms, contrasts, goals
from generators.expressions import BOUNDS
from generators.motifs import Motifs
from generators.programs import GeneralRules
from generators.recipe import Case, Recipe, spell_out
from generators.refusals import breaks_owl_dl
from generators.uncertainty import annotate, annotated_across_graphs

NOTE = s.DataProperty(":note")


def _with_bounds_mentioned(kb, asked, name):
    """The semantics does not say whether the bound of a facet counts as a mentioned literal."""
    if not s.find(Restricted, (kb, asked)):
        return kb
    notes = (s.Statement(Atom(NOTE, (name, bound))) for bound in BOUNDS)
    return replace(kb, statements=(*kb.statements, *notes))


@dataclass(frozen=True)
class General(Recipe):
    """`motifs` names methods of Motifs, which add to a Horn ontology of about `size` axioms.

    A case is kept only if some goal has telling bounds, and `contrast` changes them.
    """

    motifs: str = ""
    size: int = 0
    contrast: object = contrasts.without_general_axioms
    condition: float = 0.85
    unique_names: float = 0.25
    open: float = 0
    coherent: float = 0

    def _contents(self, random):
        maker = self.profile(random, self.names)
        contents = axioms.ontology(maker, self.size, self.conflict) if self.size else []
        motifs = Motifs(maker)
        contents += [x for name in spell_out(random, self.motifs) for x in getattr(motifs, name)()]
        contents = list(dict.fromkeys(contents))
        if self.rules and not breaks_owl_dl(tuple(contents)):
            models = Ontology(contents, maker.names).extensions(frozenset())
            atoms = set().union(*models) or [x for x in contents if isinstance(x, Atom)]
            contents += GeneralRules(maker, atoms).programs(spell_out(random, self.rules))
        return maker, contents

    def _is_telling(self, oracle, asked):
        telling = (goal for goal in asked if goals.is_telling(oracle.bounds(goal)))
        if self.contrast is None:
            return any(telling)
        other = Oracle(self.contrast(oracle.kb))
        return any(not goals.same_bounds(oracle.bounds(x), other.bounds(x)) for x in telling)

    def _attempt(self, random, picky):
        maker, contents = self._contents(random)
        kb = annotate(
            maker,
            contents,
            spell_out(random, self.ways),
            condition=random.random() < self.condition,
            unique_names=random.random() < self.unique_names,
            coherent=random.random() < self.coherent,
            weak=self.weak,
        )
        if annotated_across_graphs(kb) or breaks_owl_dl(kb):
            return None
        closed = Oracle(_with_bounds_mentioned(kb, (), maker.names[0]))
        if picky and not closed.worlds():
            return None
        asked = tuple(x for x in self.ask(maker, closed) if not breaks_owl_dl((kb, x)))
        kb = _with_bounds_mentioned(kb, asked, maker.names[0])
        kb = replace(kb, open=random.random() < self.open)
        oracle = closed if kb == closed.kb else Oracle(kb)
        asked = tuple(x for x in dict.fromkeys(asked) if goals.is_answered(oracle, x))
        if not asked or (picky and not self._is_telling(oracle, asked)):
            return None
        bodies = () if kb.open else tuple(goals.bodies(random, oracle))
        return Case(kb, asked, random.getrandbits(32), bodies, oracle)


WAYS = "chosen_assertion|chosen chosen_terminological|chosen_general chosen|when|alternative"
FEW = "chosen_assertion|chosen chosen_terminological"
BELIEFS = (
    "believed_general believed_assertion|believed_again|believed_negation|believed_formula|"
    "believed_terminological chosen|"
)
NOISE = "assertion| horn_axiom|split|any_axiom|||"
OBJECTS = (
    "union|unnamed_alternative|split_below|at_most|at_least|counted_super_role|nominals|"
    "counted_at_a_nominal|paths|loops|disjoint_properties"
)
DATA = "data_ranges|booleans|counted_values"
SMALL = "union|union|unnamed_alternative|split_below|at_most|nominals"
RULE = "positive|stratified|constraint|loop|disjunction|choice_rule|strong_negation|unstratified"


def _motif(motifs, **more):
    return General(WAYS, motifs=f"{motifs} {NOISE}", ask=goals.about_members, **more)


def _seam(profile, **more):
    motifs = "split split|any_axiom||"
    return General(WAYS, profile, 3, motifs=motifs, ask=goals.about_members, **more)


def _dl(rules, **more):
    motifs = f"{SMALL} disjointness|assertion"
    contrast = contrasts.without_rules_with(s.DlAtom)
    return General(FEW, rules=rules, motifs=motifs, contrast=contrast, names=2, **more)


def _open(ways, **more):
    return General(ways, open=1, contrast=None, ask=goals.about_implications, names=2, **more)


def _coherent(ways, motifs="", **more):
    more = {"ask": goals.about_statements, "contrast": contrasts.incoherent} | more
    return General(ways, motifs=f"empty_class {motifs} {NOISE}", coherent=1, **more)


GENERAL_RECIPES = {
    "unions": _motif("union disjointness|"),
    "unions_with_rules": General(
        WAYS, rules=f"stratified|positive {RULE}", motifs=f"{SMALL} assertion|", names=2
    ),
    "unnamed_alternatives": _motif("unnamed_alternative"),
    "splits_below_names": _motif("split_below"),
    "at_most": _motif("at_most", unique_names=0.5),
    "at_least": _motif("at_least", unique_names=0.5),
    "counted_super_roles": _motif("counted_super_role", contrast=None),
    "nominals": _motif("nominals same|||"),
    "counted_at_nominals": _motif("counted_at_a_nominal", contrast=contrasts.without_existentials),
    "paths": _motif("paths", contrast=contrasts.without_composition),
    "self_and_disjoint_properties": _motif("loops|loops|disjoint_properties"),
    "keys": _motif("keys", contrast=contrasts.without_keys),
    "data_ranges": _motif("data_ranges|data_ranges|booleans", names=2),
    "counted_values": _motif("counted_values", names=2),
    "two_motifs": General(WAYS, motifs=f"{OBJECTS} {OBJECTS}|{DATA}", names=2),
    "any_axioms": _motif("class_assertion assertion any_axiom any_axiom any_axiom"),
    "mostly_rl": _seam(axioms.Rl),
    "mostly_horn": _seam(axioms.Horn),
    "mostly_horn_with_rules": _seam(axioms.Existential, rules=RULE, names=2),
    "general_conflicts": _motif(f"{OBJECTS} disjointness assertion", condition=0.6, unfiltered=0.5),
    "general_axiom_events": General(
        FEW, motifs=f"{OBJECTS}|{DATA} {NOISE}", ask=goals.about_any_axioms, contrast=None
    ),
    "general_events_on_horn": General(
        FEW, axioms.Existential, 3, ask=goals.about_any_axioms, contrast=None
    ),
    "general_beliefs": General(
        BELIEFS, motifs=f"{OBJECTS}|{DATA} {NOISE}", ask=goals.about_beliefs, contrast=None, names=2
    ),
    "general_dl_atoms": _dl("feeder dl_rule dl_rule|stratified|"),
    "general_dl_loops": _dl("feeder| dl_loop dl_rule|"),
    "general_weak_dl_atoms": _dl("feeder| dl_loop dl_rule|", weak=True),
    "open_horn": _open(WAYS, profile=axioms.Horn, size=3, conflict=0.5),
    "open_general": _open(WAYS, motifs=f"{OBJECTS}|{DATA} disjointness| {NOISE}"),
    "open_rules": _open(
        f"{FEW} choice_in_rule|",
        rules=f"{RULE} {RULE}|annotated",
        motifs="union|assertion assertion",
    ),
    "open_aggregates": _open(
        FEW, rules=f"{RULE}| counting", motifs="union|at_most|assertion class_assertion"
    ),
    "open_beliefs": _open(
        f"{BELIEFS} believed_rule|", rules=f"{RULE}|||", motifs=f"{SMALL} disjointness"
    ),
    "coherent": _coherent("chosen_terminological chosen_terminological chosen", open=0.2),
    "coherent_beliefs": _coherent("believed_terminological believed_terminological chosen|"),
    "coherent_rules": _coherent(
        f"{FEW} chosen_terminological", "assertion", rules=f"{RULE}|dl_rule|dl_rule", names=2
    ),
}
