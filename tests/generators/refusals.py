"""The Horn ontologies that the engine may refuse, recognised by their syntax."""

from oracle import syntax as s
from oracle.dependencies import dependencies

AXIOMS = (s.Member, s.SubClass, s.EquivalentClasses, s.Domain, s.Range)
NEED_SIMPLE = ("Functional", "InverseFunctional", "Irreflexive", "Asymmetric")


def has_existential(axiom):
    if not isinstance(axiom, AXIOMS):
        return False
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
    restricted.update(_name(x.role) for x in s.find((s.AtMost, s.HasSelf), item))
    restricted.update(*(x.operands for x in s.find(s.DisjointProperties, item)))
    return not _above(composite, item).isdisjoint(restricted)


def _merges_through_nominal(item):
    at_most_one = _characterised(item, "Functional", "InverseFunctional") or s.find(s.AtMost, item)
    return bool(at_most_one and s.find(s.Name, s.find((s.HasValue, s.OneOf), item)))


def may_be_refused(kb):
    if not any(map(has_existential, s.find(AXIOMS, kb))):
        return False
    return (
        _merges_through_nominal(kb)
        or _restricts_composite(kb)
        or any(_is_irregular(chain, kb) for chain in s.find(s.Chain, kb))
    )
