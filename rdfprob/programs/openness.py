"""The open reading, as choice rules.

Take any model of the ontology and of the rules as implications. It has a minimal model inside it
that agrees with it on all the atoms that may be chosen. So it is enough to free those whose truth
can do more than derive other atoms: the ones that are asked about, negated or aggregated.
"""

from collections.abc import Iterable, Iterator, Sequence

from rdfprob.model.binding import binding_order
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.rules import (
    ANONYMOUS,
    Aggregate,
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

_NAME = Predicate("any name", None, 1)
_ORIGIN = "the open reading"


def freedom(rules: Sequence[WrittenRule], watched: Iterable[Atom]) -> list[WrittenRule]:
    found = [x for atom in dict.fromkeys(watched) for x in _free(atom, ())]
    for rule in rules:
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
    return found


def _free(atom: Atom, context: Sequence[Literal]) -> Iterator[WrittenRule]:
    """A variable that the context does not bind ranges over the names."""
    if not atom.predicate.is_visible or atom.predicate == THING:
        return
    atom = atom.predicate(*(_renamed(arg, str(place)) for place, arg in enumerate(atom.args)))
    ordered, bound = binding_order(context)
    body = [literal for literal, _ in ordered]
    individuals = {CLASS: 1, PROPERTY: 1 + (atom.predicate == SAME)}.get(atom.predicate.kind, 0)
    for variable in variables(atom.args):
        if variable not in bound:
            body.append((THING if variable in atom.args[:individuals] else _NAME)(variable))
    yield WrittenRule(_ORIGIN, tuple(body), options=(Option(atom, ()),))


def _renamed(term: Term, place: str) -> Term:
    if isinstance(term, Function):
        args = (_renamed(arg, f"{place}.{inner}") for inner, arg in enumerate(term.args))
        return Function(term.name, tuple(args))
    return Variable(f"Any#{place}") if term == ANONYMOUS else term
