"""The open reading, as choice rules.

Take any model of the ontology and of the rules as implications. It has a minimal model inside it
that agrees with it on all the atoms that may be chosen. So it is enough to free those whose truth
can do more than derive other atoms: the ones that are asked about, negated or aggregated.
"""

from collections.abc import Iterable, Iterator, Sequence

from rdfprob.model.binding import binding_order, matched
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.rules import (
    ANONYMOUS,
    DOMAIN,
    Aggregate,
    Comparison,
    Literal,
    Negation,
    Option,
    WrittenRule,
    atoms_of,
)
from rdfprob.model.terms import (
    CLASS,
    PROPERTY,
    SAME,
    THING,
    VALUE,
    Atom,
    Function,
    Predicate,
    Term,
    Variable,
    variables,
)
from rdfprob.ontology.signature import columns

_NAME = Predicate("any name", None, 1)
_ORIGIN = "the open reading"


def freedom(
    rules: Sequence[WrittenRule], goals: Sequence[WrittenRule], watched: Iterable[Atom]
) -> list[WrittenRule]:
    """All the atoms in the body of a goal are asked about."""
    found = [x for atom in dict.fromkeys(watched) for x in _free(atom, ())]
    for goal in goals:
        atoms = [x for x in goal.body if isinstance(x, Atom)]
        comparisons = [x for x in goal.body if isinstance(x, Comparison)]
        for place, atom in enumerate(atoms):
            found += _free(atom, [*atoms[:place], *comparisons])
    for rule in (*rules, *goals):
        if rule.has_dl_atoms():
            raise UnsupportedError(f"{rule.origin}: a dl-atom has no meaning under prob:Open")
        before = [x for x in rule.body if not isinstance(x, Negation)]
        plain = [x for x in before if not isinstance(x, Aggregate)]
        for atom in atoms_of(x for x in rule.body if isinstance(x, Negation)):
            found += _free(atom, before)
        elements = [x for some in before if isinstance(some, Aggregate) for x in some.elements]
        for option in rule.options if rule.options and rule.guards else ():
            elements.append(option.counted())
        for element in elements:
            found += (x for atom in atoms_of(element.condition) for x in _free(atom, plain))
    if any(atom.predicate == _NAME for rule in found for atom in atoms_of(rule.body)):
        anyone = Variable("X")
        found += (WrittenRule(_ORIGIN, (x(anyone),), (_NAME(anyone),)) for x in (THING, VALUE))
    return list(dict.fromkeys(found))


def _free(atom: Atom, context: Sequence[Literal]) -> Iterator[WrittenRule]:
    """A variable that the context does not bind ranges over the names and all that is derived."""
    if not atom.predicate.is_visible or atom.predicate == THING:
        return
    atom = atom.predicate(*(_renamed(arg, str(place)) for place, arg in enumerate(atom.args)))
    # The choice must not depend on the truth of its context, which may depend on the choice.
    instance = Predicate(DOMAIN, ("free", atom.predicate), atom.predicate.arity)
    ordered, bound = binding_order(context)
    body = [literal for literal, _ in ordered]
    individuals = {CLASS: 1, PROPERTY: 1 + (atom.predicate == SAME)}.get(atom.predicate.kind, 0)
    unbound = [variable for variable in variables(atom.args) if variable not in bound]
    ranges = [(THING if x in atom.args[:individuals] else _NAME)(x) for x in unbound]
    yield WrittenRule(_ORIGIN, (*body, *ranges), (instance(*atom.args),))
    if unbound and matched(atom.args).issuperset(unbound):
        yield WrittenRule(_ORIGIN, (*body, atom), (instance(*atom.args),))
    args = columns(atom.predicate.arity)
    yield WrittenRule(_ORIGIN, (instance(*args),), options=(Option(atom.predicate(*args), ()),))


def _renamed(term: Term, place: str) -> Term:
    if isinstance(term, Function):
        args = (_renamed(arg, f"{place}.{inner}") for inner, arg in enumerate(term.args))
        return Function(term.name, tuple(args))
    return Variable(f"Any#{place}") if term == ANONYMOUS else term
