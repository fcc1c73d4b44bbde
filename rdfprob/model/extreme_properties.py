"""The top and bottom properties, rewritten into expressions and axioms without them."""

from rdfprob.model.axioms import Axiom, Complement, Expression, HasSelf, OneOf, Restriction, Role
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.terms import NOTHING, OWL, THING
from rdfprob.model.value_sets import value_set

TOP_OBJECT, TOP_DATA = TOP_PROPERTIES = OWL + "topObjectProperty", OWL + "topDataProperty"
BOTTOM_PROPERTIES = OWL + "bottomObjectProperty", OWL + "bottomDataProperty"
EXTREME_PROPERTIES = (*TOP_PROPERTIES, *BOTTOM_PROPERTIES)

TAUTOLOGY = Axiom("subClassOf", (NOTHING, THING))
CONTRADICTION = Axiom("subClassOf", (THING, NOTHING))

_MAX_COUNT = 10_000
_TOP_OBJECT_IS = {
    **dict.fromkeys(("TransitiveProperty", "SymmetricProperty", "ReflexiveProperty"), TAUTOLOGY),
    **dict.fromkeys(("AsymmetricProperty", "IrreflexiveProperty"), CONTRADICTION),
}


def _is_top(role: Role) -> bool:
    return role.predicate.name in TOP_PROPERTIES


def _is_bottom(role: Role) -> bool:
    return role.predicate.name in BOTTOM_PROPERTIES


def _refusal(role: Role) -> UnsupportedError:
    name = str(role.predicate.name).removeprefix(OWL)
    return UnsupportedError(f"owl:{name} is not supported here, where it has no simple equivalent")


def plain_restriction(restriction: Restriction | HasSelf) -> Expression:
    role = restriction.role
    if not (_is_top(role) or _is_bottom(role)):
        return restriction
    if isinstance(restriction, HasSelf):
        return THING if role.predicate.name == TOP_OBJECT else NOTHING
    quantifier, filler, count = restriction.quantifier, restriction.filler, restriction.count
    if quantifier == "only":
        quantifier, count = "max", 0
        filler = NOTHING if filler == THING else THING if filler == NOTHING else Complement(filler)
    enough = quantifier == "max" or _has_successors(role, filler, count)
    holds = enough and (
        quantifier in ("some", "min") or not _has_successors(role, filler, count + 1)
    )
    return THING if holds else NOTHING


def _has_successors(role: Role, filler: Expression, count: int) -> bool:
    if count == 0 or _is_bottom(role) or filler == NOTHING:
        return count == 0
    if role.predicate.name == TOP_DATA and not role.inverted and count <= _MAX_COUNT:
        return len(value_set(filler).sample(count)) == count
    has_member = filler == THING or (isinstance(filler, OneOf) and filler.members)
    if role.predicate.name == TOP_OBJECT and count == 1 and has_member:
        return True
    raise _refusal(role)


def _empty(chain: tuple[Role, ...]) -> Axiom:
    """Nothing is related by these properties in a row."""
    if len(chain) == 1:
        return CONTRADICTION if _is_top(chain[0]) else Axiom("domain", (chain[0], NOTHING))
    start: Expression = THING
    for role in reversed(chain):
        start = plain_restriction(Restriction("some", role, start))
    return Axiom("subClassOf", (start, NOTHING))


def plain_axiom(axiom: Axiom) -> Axiom:
    """For an axiom whose class expressions are plain already."""
    parts = (x if type(x) in (tuple, frozenset) else [x] for x in axiom.operands)
    roles = [role for part in parts for role in part if isinstance(role, Role)]
    extreme = [role for role in roles if _is_top(role) or _is_bottom(role)]
    if not extreme:
        return axiom
    found = _rewritten(axiom, roles)
    if found is None:
        raise _refusal(min(extreme, key=_is_bottom))
    return found


def _rewritten(axiom: Axiom, roles: list[Role]) -> Axiom | None:
    kind, has_bottom = axiom.kind, any(map(_is_bottom, roles))
    if kind in ("subPropertyOf", "propertyChainAxiom"):
        larger, *chain = reversed(roles) if kind == "subPropertyOf" else roles
        if _is_top(larger) or any(map(_is_bottom, chain)):
            return TAUTOLOGY
        return _empty(tuple(chain)) if has_bottom else None
    others = tuple(role for role in roles if not _is_bottom(role))
    if kind in ("equivalentProperty", "inverseOf"):
        if len(roles) == 1 or not others:
            return TAUTOLOGY
        return _empty(others) if has_bottom else None
    if kind == "propertyDisjointWith":
        if len(roles) == 1:
            return TAUTOLOGY if has_bottom else CONTRADICTION
        if len(others) < 2:
            return TAUTOLOGY
        rest = tuple(role for role in others if not _is_top(role))
        if rest == others:
            return Axiom(kind, frozenset(others))
        return _empty(rest) if len(others) == 2 and rest else None
    if has_bottom:
        return CONTRADICTION if kind == "ReflexiveProperty" else TAUTOLOGY
    if kind in ("domain", "range"):
        role, within = axiom.operands
        if role.predicate.name == TOP_DATA and (kind == "range") != role.inverted:
            return CONTRADICTION if value_set(Complement(within)).sample(1) else TAUTOLOGY
        return Axiom("subClassOf", (THING, within))
    return _TOP_OBJECT_IS.get(kind) if roles[0].predicate.name == TOP_OBJECT else None
