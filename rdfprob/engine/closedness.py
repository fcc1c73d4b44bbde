"""Whether beliefs clash only because answer sets are minimal."""

from collections.abc import Iterator

from rdfprob.engine.consistency import find_fault
from rdfprob.engine.worlds import Extras, Worlds, atoms_in
from rdfprob.model.errors import LimitError, UnsupportedError
from rdfprob.model.rules import ANONYMOUS, DlAtom, Negation, Option, WrittenRule
from rdfprob.model.terms import Atom


def holds_without_minimality(worlds: Worlds) -> bool:
    """Lets the atoms that beliefs or negations look at be true for no reason.

    Each answer set of that program satisfies the rules as implications, so a model of it shows
    that the open reading has one.
    """
    knowledge = worlds.knowledge
    literals = (x for rule, _ in knowledge.rules for x in rule.body)
    if any(isinstance(x.atom if isinstance(x, Negation) else x, DlAtom) for x in literals):
        return False  # dl-atoms have no open reading
    try:
        extras = Extras(worlds.extras.names, rules=tuple(_free_atoms(worlds)))
        return find_fault(Worlds(knowledge, extras, lambda _: None)) is None
    except (LimitError, UnsupportedError):
        return False


def _free_atoms(worlds: Worlds) -> Iterator[WrittenRule]:
    for belief in worlds.knowledge.beliefs:
        yield from (WrittenRule("", (), options=(Option(x, ()),)) for x in atoms_in(belief.event))
    for rule, _ in worlds.knowledge.rules:
        positive = tuple(literal for literal in rule.body if not isinstance(literal, Negation))
        for atom in (literal.atom for literal in rule.body if isinstance(literal, Negation)):
            if isinstance(atom, Atom) and atom.predicate.is_visible and ANONYMOUS not in atom.args:
                yield WrittenRule(rule.origin, positive, options=(Option(atom, ()),))
