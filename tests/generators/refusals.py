"""What the engine may refuse, recognised by its syntax."""

from oracle import syntax as s
from oracle.dependencies import dependencies, is_horn
from oracle.worlds import beliefs, resolve

AXIOMS = (s.Member, s.SubClass, s.EquivalentClasses, s.DisjointClasses, s.Domain, s.Range)
NEED_SIMPLE = ("Functional", "InverseFunctional", "Irreflexive", "Asymmetric")


def has_existential(axiom):
    if not isinstance(axiom, AXIOMS):
        return False
    if not is_horn(axiom):
        return bool(s.find((s.Some, s.AtLeast, s.Exactly), axiom))
    pairs = dependencies(axiom)
    return any(set(s.find(s.Var, head)) - set(s.find(s.Var, body)) for body, head in pairs)


def _name(role):
    return role.role if isinstance(role, s.Inverse) else role


def _above(roles, item):
    """The properties that these feed, themselves included."""
    edges = [(_name(x.sub), _name(x.sup)) for x in s.find(s.SubProperty, item)]
    edges += [(_name(link), x.sup) for x in s.find(s.Chain, item) for link in x.links]
    for x in s.find((s.EquivalentProperties, s.InverseProperties), item):
        edges += [x.operands, x.operands[::-1]]
    found = set(roles)
    while more := {sup for sub, sup in edges if sub in found} - found:
        found |= more
    return found


def _characterised(item, *kinds):
    return {x.role for x in s.find(s.Characteristic, item) if x.kind in kinds}


def _is_irregular(chain, item):
    links = chain.links
    if links == (chain.sup, chain.sup):
        return False
    inner = links[1:] if links[0] == chain.sup else links[:-1] if links[-1] == chain.sup else links
    return not _above([chain.sup], item).isdisjoint(map(_name, inner))


def _restricts_composite(item):
    composite = _characterised(item, "Transitive") | {x.sup for x in s.find(s.Chain, item)}
    restricted = _characterised(item, *NEED_SIMPLE)
    restricted.update(_name(x.role) for x in s.find((s.Cardinality, s.HasSelf), item))
    restricted.update(*(x.operands for x in s.find(s.DisjointProperties, item)))
    return not _above(composite, item).isdisjoint(restricted)


def breaks_owl_dl(item):
    """Whether a property that must be simple is not, or the chains are not regular."""
    return _restricts_composite(item) or any(_is_irregular(x, item) for x in s.find(s.Chain, item))


def _asks_about_a_key(kb, goals):
    events = [formula for formula, _, _ in beliefs(kb)]
    events += [resolve(x, kb) for goal in goals for x in (goal.event, goal.evidence)]
    return bool(s.find(s.Key, tuple(events)))


def may_be_undecidable(item):
    """Outside OWL 2 DL, only Horn axioms that need no unnamed individual are sure to work."""
    general = (has_existential(x) or not is_horn(x) for x in s.find(AXIOMS, item))
    return breaks_owl_dl(item) and any(general)


def may_be_refused(kb, goals=()):
    if (kb.open or kb.coherent) and breaks_owl_dl((kb, goals)):
        return True
    return may_be_undecidable((kb, goals)) or _asks_about_a_key(kb, goals)
