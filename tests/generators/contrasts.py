"""Ways to take a feature out of a knowledge base. A case tests the feature if that shows."""

from collections import Counter
from dataclasses import fields, is_dataclass, replace

from oracle import Oracle
from oracle import syntax as s
from oracle.dependencies import is_horn

from generators.refusals import AXIOMS, has_existential

TAUTOLOGY = s.SubClass(s.NOTHING, s.THING)


def _rewrite(item, change):
    item = change(item)
    if is_dataclass(item):
        return replace(
            item, **{f.name: _rewrite(getattr(item, f.name), change) for f in fields(item)}
        )
    return tuple(_rewrite(x, change) for x in item) if type(item) is tuple else item


def without_axioms(unwanted):
    def change(item):
        if isinstance(item, s.Statement) and unwanted(item.content):
            return replace(item, content=TAUTOLOGY)
        return item

    return lambda kb: _rewrite(kb, change)


def without_rules(unwanted):
    def change(item):
        if isinstance(item, s.Program):
            return replace(item, rules=tuple(x for x in item.rules if not unwanted(x)))
        return item

    return lambda kb: _rewrite(kb, change)


def without_literals(kind):
    """Only for literals that bind no variable."""

    def change(item):
        if isinstance(item, s.Rule):
            return replace(item, body=tuple(x for x in item.body if not isinstance(x, kind)))
        return item

    return lambda kb: _rewrite(kb, change)


def without_rules_with(kind):
    return without_rules(lambda rule: s.find(kind, rule))


without_existentials = without_axioms(has_existential)
without_general_axioms = without_axioms(lambda x: isinstance(x, AXIOMS) and not is_horn(x))
without_keys = without_axioms(lambda x: isinstance(x, s.Key))
without_composition = without_axioms(
    lambda x: isinstance(x, s.Chain) or getattr(x, "kind", None) == "Transitive"
)
without_any_rule = without_rules(lambda _: True)
without_constraints = without_rules(lambda rule: not rule.head)
without_disjunctions = without_rules(lambda x: isinstance(x.head, tuple) and len(x.head) > 1)


def without_inputs(kb):
    return _rewrite(kb, lambda x: replace(x, inputs=()) if isinstance(x, s.DlAtom) else x)


def strong(kb):
    return replace(kb, weak=False)


def weak(kb):
    return replace(kb, weak=True)


def incoherent(kb):
    return replace(kb, coherent=False)


def _masses(oracle):
    """For each atom, the mass of the total choices where it must hold, and where it can."""
    masses = Counter()
    for probability, worlds in oracle.total_choices() or ():
        sets = [world.atoms for world in worlds]
        for mode in (frozenset.intersection, frozenset.union):
            masses.update({(atom, mode): probability for atom in mode(*sets)})
    return masses


def affected_atoms(oracle, contrast):
    """The atoms whose chances change when `contrast` is applied."""
    before, after = _masses(oracle), _masses(Oracle(contrast(oracle.kb)))
    return {key[0] for key in before | after if before[key] != after[key]}
