"""The questions that the semantics asks of an ontology."""

from functools import lru_cache
from itertools import product

from oracle import syntax as s
from oracle import values
from oracle.chase import TooHardError, entailed_atoms
from oracle.dependencies import counterexamples, dependencies, is_horn
from oracle.search import Search
from oracle.syntax import NOTHING, Atom


@lru_cache(maxsize=20_000)
def _least_models(true, false, names, unique_names):
    """One least set of named atoms for each way to make some axioms true and others false."""
    given = [d for axiom in true for d in dependencies(axiom)]
    ways = product(*(counterexamples(axiom, names) for axiom in false))
    found = (entailed_atoms(given + list(sum(way, ())), names, unique_names) for way in ways)
    return tuple(dict.fromkeys(atoms for atoms in found if atoms is not None))


@lru_cache(maxsize=20_000)
def vocabulary(item):
    """The classes and properties of an axiom or a program, each with its kind."""
    labels = {x.name for x in s.find(s.Program, item)}
    labels.update(x.predicate for x in s.find(Atom, item) if not x.args)
    found = set()
    for x in s.find(str, item):
        if isinstance(x, s.DataProperty):
            found.add((x, "data_role"))
        elif x[:1] == ":" and x not in labels and not isinstance(x, s.Name):
            found.add((x, "class" if x[1].isupper() else "role"))
    return frozenset(found)


_literals = lru_cache(maxsize=20_000)(values.mentioned)


def _is_switch(axiom):
    return not isinstance(axiom, Atom | s.NegativeAssertion | s.Program)


class Signature:
    """What all the ontologies of one knowledge base share: names, literals and searches.

    `contents` are the axioms and programs that may be in force. With `horn_chase` off, even Horn
    questions go to the general search.
    """

    def __init__(self, contents, names, unique_names=False, literals=(), horn_chase=True):
        self.names, self.unique_names = tuple(names), unique_names
        self.contents = tuple(contents)
        self._more_literals = literals
        self._switches = dict.fromkeys((x, True) for x in self.contents if _is_switch(x))
        self._horn = horn_chase and all(is_horn(x) for x, _ in self._switches)
        self._searches, self._answers = {}, {}

    def predicates(self):
        return frozenset().union(*map(vocabulary, self.contents))

    def _search(self, switches, atoms):
        """One search serves the questions that add the same axioms to the contents."""
        added = {}
        for axiom, _ in (x for x in switches if x not in self._switches):
            alike = [axiom]
            if isinstance(axiom, s.Member):
                alike = [s.Member(axiom.expression, name) for name in self.names]
            added |= dict.fromkeys(product(alike, (True, False)))
        asked = (*atoms, *(axiom for axiom, _ in switches))
        predicates = self.predicates().union(*map(vocabulary, asked))
        key = frozenset(added), predicates
        if key not in self._searches:
            literals = {*self._more_literals}.union(*map(_literals, self.contents))
            search = Search(
                tuple(self._switches | added),
                self.names,
                sorted(literals, key=repr),
                sorted(predicates),
                self.unique_names,
            )
            self._searches[key] = search, literals
        search, literals = self._searches[key]
        if not all(map(literals.issuperset, map(_literals, asked))):
            raise TooHardError("a computed literal would add named atoms")
        return search

    def _general_models(self, true, false, **how):
        switches, atoms = [], {True: set(), False: set()}
        for axiom, truth in (*product(true, [True]), *product(false, [False])):
            if isinstance(axiom, s.NegativeAssertion):
                atoms[not truth].add(axiom.atom)
            elif isinstance(axiom, Atom):
                atoms[truth].add(axiom)
            else:
                switches.append((axiom, truth))
        search = self._search(switches, atoms[True] | atoms[False])
        return search.minimal_models(switches, atoms[True], atoms[False], **how)

    def models(self, true, false, **how):
        """Sets of named atoms, the minimal ones among them. `how` may spare the search some."""
        if self._horn and all(map(is_horn, true)) and all(is_horn(x, False) for x in false):
            return _least_models(true, false, self.names, self.unique_names)
        key = frozenset(true), frozenset(false), *how.items()
        if key not in self._answers:
            self._answers[key] = self._general_models(true, false, **how)
        return self._answers[key]


class Ontology:
    def __init__(self, axioms, names, unique_names=False, signature=None):
        self.axioms, self.names, self.unique_names = tuple(axioms), tuple(names), unique_names
        self.signature = signature or Signature(self.axioms, names, unique_names)

    def _models(self, true=(), false=(), **how):
        axioms = tuple(dict.fromkeys((*self.axioms, *true)))
        return self.signature.models(axioms, tuple(false), **how)

    def extensions(self, atoms, true=(), false=(), **how):
        """Models, as sets of named atoms, that contain `atoms`. All the minimal ones are there."""
        stated = sorted((a for a in atoms if a.in_ontology and not a.trivial), key=repr)
        return [model | atoms for model in self._models((*stated, *true), false, **how)]

    def satisfiable(self, true=(), false=()):
        return bool(self._models(true, false, enough=1))

    def truths(self, atoms, axioms):
        """Each subset of `axioms` that is the true one in some model with exactly these atoms."""
        splits = [((), ())]
        for axiom in axioms:
            if axiom in self.axioms:
                splits = [((*true, axiom), false) for true, false in splits]
                continue
            tried = [((*t, axiom), f) for t, f in splits] + [(t, (*f, axiom)) for t, f in splits]
            splits = [x for x in tried if atoms in self.extensions(atoms, *x, exact=True)]
        return [frozenset(true) for true, _ in splits]

    def coherence(self):
        """For each class of the signature that can have a member, the axiom that it has one."""
        classes = sorted(name for name, kind in self.signature.predicates() if kind == "class")
        return [s.Inhabited(x) for x in classes if self.satisfiable(false=[s.SubClass(x, NOTHING)])]
