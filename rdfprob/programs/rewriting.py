"""Equivalent rules that ground smaller and count faster."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rdfprob.grounding.definitions import copied
from rdfprob.model.graphs import components
from rdfprob.model.rules import DOMAIN, GUARD, Literal, Rule, rule, terms_of
from rdfprob.model.terms import Atom, Predicate, Term, Variable, variables
from rdfprob.ontology.signature import X, Y, Z


def _transitive(found: Rule) -> tuple[Predicate, list[Literal]] | None:
    """The predicate that a rule makes transitive, and the rule's guards."""
    head = found.heads[0]
    if len(head.args) != 2 or len(found.heads) > 1 or found.choice:
        return None
    guards = [x for x in found.body if isinstance(x, Atom) and x.predicate.kind == GUARD]
    rest = {literal for literal in found.body if literal not in guards}
    terms = list(dict.fromkeys(terms_of((head, *found.body))))
    if len(terms) != 3 or head.args != tuple(terms[:2]) or variables(terms) != terms:
        return None
    first, last, middle = terms
    halves = {head.predicate(first, middle), head.predicate(middle, last)}
    return (head.predicate, list(guards)) if rest == halves else None


def linearise(rules: Sequence[Rule]) -> list[Rule]:
    """Make transitivity extend a path by one step, which has far fewer instances.

    Predicates that copy each other, as inverses do, are the same relation and share their steps.
    """
    closures = {found: shape for found in rules if (shape := _transitive(found))}
    if not closures:
        return list(rules)
    sources: dict[Predicate, list[Predicate]] = defaultdict(list)
    for source, target, _ in filter(None, map(copied, rules)):
        sources[target].append(source)
    whole = {head.predicate for found in rules if found.heads[1:] for head in found.heads}
    family: dict[Predicate, list[Predicate]] = {}
    guards: dict[Predicate, list[list[Literal]]] = defaultdict(list)
    for members in components((p for p, _ in closures.values()), sources.__getitem__):
        own = [guard for p, guard in closures.values() if p in members]
        if own and whole.isdisjoint(members):
            family.update(dict.fromkeys(members, members))
            guards.update(dict.fromkeys(members, own))

    def step(atom: Atom) -> Atom:
        return Atom(Predicate("step", atom.predicate, 2), atom.args)

    result = []
    for found in rules:
        head = found.heads[0]
        if head.predicate not in family:
            result.append(found)
        elif found not in closures:
            copy, body = copied(found), found.body
            if copy and copy[0] in family[head.predicate]:
                assert isinstance(body[0], Atom)
                body = (step(body[0]),)
            result.append(Rule((step(head),), body, found.choice, found.origin))
    for predicate in family:
        result.append(rule(predicate(X, Y), step(predicate(X, Y))))
        for guard in guards[predicate]:
            result.append(rule(predicate(X, Z), predicate(X, Y), step(predicate(Y, Z)), *guard))
    return result


def project(rules: Sequence[Rule]) -> Iterator[Rule]:
    """Join away the variables at the edge of a body first, as Yannakakis does for queries.

    `p(X) :- r(X, Y), s(Y, Z)` then has one instance for each `r` atom, and its lineage is a tree.
    """
    for number, found in enumerate(rules):
        while found.heads[0].predicate.kind != DOMAIN and (ear := _ear(found)):
            rest = tuple(literal for literal in found.body if literal not in ear)
            outside = variables(terms_of((*found.heads, *rest)))
            kept = [variable for variable in variables(terms_of(ear)) if variable in outside]
            joined = Predicate("joined", (number, len(rest), tuple(ear)), len(kept))(*kept)
            yield Rule((joined,), tuple(ear), origin=found.origin)
            found = Rule(found.heads, (*rest, joined), found.choice, found.origin)
        yield found


def _ear(found: Rule) -> list[Literal] | None:
    """The atoms that use some variable, if nothing else does and one of them covers the others."""
    atoms = [x for x in found.body if isinstance(x, Atom) and x.args]
    if len(atoms) < 2 or not variables(terms_of(atoms)):
        return None
    flat = [x for x in atoms if all(_is_flat(arg) for arg in x.args)]
    needed = variables(terms_of((*found.heads, *(x for x in found.body if x not in flat))))
    for variable in variables(terms_of(flat)):
        if variable not in needed:
            ear = [atom for atom in flat if variable in atom.args]
            used = set(variables(terms_of(ear)))
            if len(ear) < len(atoms) and any(used <= set(atom.args) for atom in ear):
                return list(ear)
    return None


def _is_flat(term: Term) -> bool:
    return isinstance(term, Variable) or not variables([term])
