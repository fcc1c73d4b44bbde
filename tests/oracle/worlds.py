"""Total choices, selections and their worlds."""

from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

from oracle import syntax as s
from oracle.answer_sets import answer_sets, clauses
from oracle.chase import TooHardError
from oracle.grounding import Grounder, UndrawnError
from oracle.ontology import Ontology, Signature
from oracle.open_reading import OpenModels
from oracle.syntax import SAME, Atom

MOST_SELECTIONS = 400


class World(NamedTuple):
    """An answer set with the picked choice atoms, and the programs and other axioms that hold.

    Under the open reading, one world stands for all the `models` of its selection until
    `tell_apart` splits it.
    """

    atoms: frozenset
    truths: frozenset
    ontology: Ontology
    models: OpenModels | None = None
    drawn: tuple = ()  # instances of `p::` rules, each with the place of its picked head

    def satisfies(self, formula):
        match formula:
            case Atom():
                return formula in self.atoms
            case s.AllOf(members):
                return all(map(self.satisfies, members))
            case s.AnyOf(members):
                return any(map(self.satisfies, members))
            case s.Not(member):
                return not self.satisfies(member)
        return formula in self.truths


class TotalChoice(NamedTuple):
    probability: Fraction
    worlds: list


def resolve(formula, kb):
    """The formula with statement nodes and graphs replaced by what they state."""
    match formula:
        case s.Node(name):
            (statement,) = (x for x in s.find(s.Statement, kb) if x.name == name)
            return resolve(statement.content, kb)
        case s.Graph(statements):
            return s.AllOf(tuple(resolve(x.content, kb) for x in statements))
        case s.AllOf(members) | s.AnyOf(members):
            return type(formula)(tuple(resolve(member, kb) for member in members))
        case s.Not(member):
            return s.Not(resolve(member, kb))
    return formula


def leaves(formula):
    match formula:
        case s.AllOf(members) | s.AnyOf(members):
            return [leaf for member in members for leaf in leaves(member)]
        case s.Not(member):
            return leaves(member)
    return [formula]


def beliefs(kb):
    """Triples of formula, lower and upper end."""
    return [(resolve(x.content, kb), *x.belief) for x in s.find(s.Statement, kb) if x.belief]


def _identity(axiom):
    """sameAs is the one symmetric axiom whose value keeps a direction."""
    if isinstance(axiom, Atom) and axiom.predicate == SAME:
        return Atom(SAME, tuple(sorted(axiom.args)))
    return axiom


def _reasons(kb):
    """Pairs of an axiom or program, and the choice atoms that together put it in force."""
    uncertain = {
        _identity(leaf)
        for x in s.find(s.Statement, kb)
        if x.annotated and not isinstance(x.content, s.Graph)
        for leaf in leaves(resolve(x.content, kb))
    }

    def within(statements, outer):
        for x in statements:
            needs = {*outer, *x.when, *([x.name] if x.probability is not None else [])}
            if x.belief:
                continue
            if isinstance(x.content, s.Graph):
                yield from within(x.content.statements, needs)
            elif x.annotated or _identity(x.content) not in uncertain:
                yield from ((leaf, needs) for leaf in leaves(resolve(x.content, kb)))

    return list(within(kb.statements, ()))


def _with_none(options):
    """An alternative's options of positive probability, including that of picking nothing."""
    options = [*options, (None, 1 - sum(p for _, p in options))]
    return [(option, p) for option, p in options if p > 0]


def _declared_choices(kb):
    chance = {x.name: x.probability for x in s.find((s.Statement, s.Choice), kb)}
    grouped = {name for alternative in kb.alternatives for name in alternative}
    alone = [(name,) for name, p in chance.items() if p is not None and name not in grouped]
    alternatives = [[(n, chance[n]) for n in names] for names in (*kb.alternatives, *alone)]
    for picks in product(*map(_with_none, alternatives)):
        yield {name for name, _ in picks if name}, prod((p for _, p in picks), start=Fraction(1))


def _ways_to_select(formula):
    match formula:
        case s.AllOf(members):
            return [sum(ways, ()) for ways in product(*map(_ways_to_select, members))]
        case s.AnyOf(members):
            ways = product(*([None, *_ways_to_select(member)] for member in members))
            chosen = ([way for way in each if way is not None] for each in ways)
            return [sum(each, ()) for each in chosen if each]
        case s.Not():
            return [()]
    return [(formula,)]


def _negated(formula):
    match formula:
        case s.AllOf(members) | s.AnyOf(members):
            return [x for member in members for x in _negated(member)]
        case s.Not(member):
            return [member, *_negated(member)]
        case s.Member(s.Complement(expression), individual):
            return [s.member(expression, individual)]
        case s.NegativeAssertion(atom):
            return [atom]
    return []


def _believed_subsets(kb):
    selectable = [x for formula, _, _ in beliefs(kb) for x in (formula, *_negated(formula))]
    subsets = {frozenset(): ()}
    for formula in selectable:
        for old, way in product(list(subsets.values()), _ways_to_select(formula)):
            subsets.setdefault(frozenset(old + way), old + way)
    return list(subsets.values())


def _worlds(kb, signature, in_force, picked, drawn):
    programs = [x for x in in_force if isinstance(x, s.Program)]
    axioms = [x for x in in_force if not isinstance(x, s.Program)]
    ontology = Ontology(axioms, signature.names, kb.unique_names, signature)
    program = [clause for x in programs for clause in clauses(x)]
    facts = frozenset(Atom(name) for name in picked)
    if kb.open:
        models = OpenModels(ontology, program, drawn, facts)
        return [World(x, frozenset(programs), ontology, models) for x, _ in models.split(())]
    found = answer_sets(program, Grounder(ontology, drawn, kb.weak), facts)
    return [World(atoms, frozenset(programs), ontology) for atoms in found]


def _coherence(kb, contents, reasons, names, literals):
    if not kb.coherent:
        return []
    certain = [x for x, needs in reasons if not needs and not isinstance(x, s.Program)]
    signature = Signature(contents, names, kb.unique_names, literals)
    return Ontology(certain, names, kb.unique_names, signature).coherence()


def total_choices(kb, names, literals=()):
    """Each total choice of positive probability with its worlds, before `tell_apart`.

    An instance of a `p::` rule becomes an alternative when its body first can hold. Total choices
    that differ only in the other instances have the same worlds, and stay one.
    """
    reasons, subsets = _reasons(kb), _believed_subsets(kb)
    contents = [x for y in s.find(s.Statement, kb) for x in leaves(resolve(y.content, kb))]
    contents += [x for subset in subsets for x in subset]
    inhabited = _coherence(kb, contents, reasons, names, literals)
    reasons += [(axiom, set()) for axiom in inhabited]
    signature = Signature(dict.fromkeys(contents + inhabited), names, kb.unique_names, literals)
    waiting = [(picked, {}, p) for picked, p in _declared_choices(kb)]
    done = []
    while waiting:
        if (len(waiting) + len(done)) * len(subsets) > MOST_SELECTIONS:
            raise TooHardError("too many selections")
        picked, drawn, probability = waiting.pop()
        chosen = [x for x, needs in reasons if needs <= picked]
        selections = [dict.fromkeys((*chosen, *subset)) for subset in subsets]
        try:
            worlds = [w for x in selections for w in _worlds(kb, signature, x, picked, drawn)]
        except UndrawnError as undrawn:
            for option, p in _with_none(list(enumerate(undrawn.probabilities))):
                waiting.append((picked, drawn | {undrawn.instance: option}, probability * p))
        else:
            worlds = [x._replace(drawn=tuple(drawn.items())) for x in worlds]
            done.append(TotalChoice(probability, worlds))
    return done


def tell_apart(worlds, formulas):
    """Splits worlds by the truth of the formulas' axioms, which an answer set may leave open."""
    asked = dict.fromkeys(leaf for formula in formulas for leaf in leaves(formula))
    asked = [x for x in asked if not isinstance(x, s.Program)]
    if any(world.models for world in worlds):
        return [
            world._replace(atoms=atoms, truths=world.truths | true)
            for world in worlds
            for atoms, true in world.models.split(asked)
        ]
    axioms = [x for x in asked if not isinstance(x, Atom)]
    return [
        world._replace(truths=world.truths | true)
        for world in worlds
        for true in world.ontology.truths(world.atoms, axioms)
    ]
