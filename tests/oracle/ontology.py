"""The questions that the semantics asks of an ontology."""

from functools import lru_cache
from itertools import product

from oracle.chase import entailed_atoms
from oracle.dependencies import counterexamples, dependencies


@lru_cache(maxsize=20_000)
def _least_models(true, false, names, unique_names):
    """One least set of named atoms for each way to make some axioms true and others false."""
    given = [d for axiom in true for d in dependencies(axiom)]
    ways = product(*(counterexamples(axiom, names) for axiom in false))
    found = (entailed_atoms(given + list(sum(way, ())), names, unique_names) for way in ways)
    return tuple(dict.fromkeys(atoms for atoms in found if atoms is not None))


class Ontology:
    def __init__(self, axioms, names, unique_names=False):
        self.axioms, self.names, self.unique_names = tuple(axioms), tuple(names), unique_names

    def _models(self, true=(), false=()):
        axioms = tuple(dict.fromkeys((*self.axioms, *true)))
        return _least_models(axioms, tuple(false), self.names, self.unique_names)

    def extensions(self, atoms, true=(), false=()):
        """Models, as sets of named atoms, that contain `atoms`. All the minimal ones are there."""
        stated = sorted((a for a in atoms if a.in_ontology and not a.trivial), key=repr)
        return [model | atoms for model in self._models((*stated, *true), false)]

    def satisfiable(self, true=(), false=()):
        return bool(self._models(true, false))

    def truths(self, atoms, axioms):
        """Each subset of `axioms` that is the true one in some model with exactly these atoms."""
        splits = [((), ())]
        for axiom in axioms:
            if axiom in self.axioms:
                splits = [((*true, axiom), false) for true, false in splits]
                continue
            tried = [((*t, axiom), f) for t, f in splits] + [(t, (*f, axiom)) for t, f in splits]
            splits = [split for split in tried if atoms in self.extensions(atoms, *split)]
        return [frozenset(true) for true, _ in splits]
