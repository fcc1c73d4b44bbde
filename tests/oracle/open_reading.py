"""Models of an ontology and of rules read as implications, with no minimality.

There are too many to list, so this finds one for each way to decide the statements in question.
"""

from itertools import product

from oracle import syntax as s
from oracle.chase import TooHardError
from oracle.grounding import Drawn, Grounder, UndrawnError, instantiate
from oracle.syntax import Atom, Var

MOST_STEPS = 2000


def _instances(atom, binding, names):
    on_values = isinstance(atom.predicate, s.DataProperty)
    if on_values or not all(isinstance(x, Var | s.Name) for x in atom.args):
        raise TooHardError("open rules over anything but names")
    ranges = ([binding.get(x, x)] if x in binding or x in names else names for x in atom.args)
    return [Atom(atom.predicate, args) for args in product(*ranges)]


class OpenModels:
    """The models of one selection. `facts` are the choice atoms that are picked."""

    def __init__(self, ontology, program, drawn, facts):
        self._ontology, self._facts = ontology, facts
        self._grounder = Grounder(ontology, drawn)
        self._program = [clause for clause in program if not clause.optional]
        self._steps = 0
        if s.find(s.DlAtom, tuple(program)):
            raise ValueError("the open reading has no dl-atoms")
        # Any body can hold, so every instance of a `p::` rule matters.
        for x in s.find(Drawn, tuple(program)):
            for names in product(ontology.names, repeat=len(x.variables)):
                if (x.rule, names) not in drawn:
                    raise UndrawnError((x.rule, names), x.probabilities)

    def _violation(self, atoms):
        """The atoms that decide some instance of a rule that fails, or None if all hold."""
        for predicate, args in sorted(atoms, key=repr):
            if Atom("-" + predicate, args) in atoms:
                return []
        for clause in self._program:
            for binding in self._grounder.bindings(clause.body, atoms):
                if atoms.isdisjoint(instantiate(atom, binding) for atom in clause.head):
                    read = s.find(Atom, (clause.head, clause.body))
                    return [a for x in read for a in _instances(x, binding, self._ontology.names)]
        return None

    def _is_open(self, atom, decided):
        is_choice = ":" in atom.predicate and not atom.args
        return not (is_choice or atom.trivial or atom in decided)

    def _model(self, decided):
        """The atoms of a model that gives each decided atom or axiom its truth value, or None."""
        self._steps += 1
        if self._steps > MOST_STEPS:
            raise TooHardError("too many open cases")
        true, false = ([x for x in decided if decided[x] is truth] for truth in (True, False))
        given = self._facts.union(x for x in true if isinstance(x, Atom))
        axioms = ([x for x in each if not isinstance(x, Atom)] for each in (true, false))
        models = self._ontology.extensions(given, *axioms)
        atoms = next((model for model in models if model.isdisjoint(false)), None)
        if atoms is None or (culprits := self._violation(atoms)) is None:
            return atoms
        atom = next((x for x in culprits if self._is_open(x, decided)), None)
        if atom is None:
            return None
        for truth in (atom not in atoms, atom in atoms):
            if (found := self._model(decided | {atom: truth})) is not None:
                return found
        return None

    def split(self, statements):
        """For each possible way to decide the statements, a model's atoms and the true ones."""
        self._steps = 0
        ways = [({}, self._model({}))]
        for statement in statements:
            if not isinstance(statement, Atom) or self._is_open(statement, ()):
                tried = [way | {statement: truth} for way, _ in ways for truth in (True, False)]
                ways = [(way, found) for way in tried if (found := self._model(way)) is not None]
        return [(atoms, {x for x in way if way[x]}) for way, atoms in ways if atoms is not None]
