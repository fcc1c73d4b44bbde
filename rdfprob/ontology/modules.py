"""Modules by syntactic ⊥-locality (Cuenca Grau, Horrocks, Kazakov and Sattler).

Only what an axiom can give members joins the signature, which makes the modules smaller. A model
of a module becomes one of all the axioms when everything outside that signature is emptied.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rdfprob.model.axioms import Axiom
from rdfprob.model.terms import SAME, Predicate
from rdfprob.ontology.polarity import is_local, symbols
from rdfprob.ontology.primitives import Primitive, primitives


class Modules:
    """Of primitive axioms, which it knows by their places."""

    def __init__(self, axioms: Sequence[Primitive]) -> None:
        self.axioms = axioms
        self.symbols = [symbols(axiom) for axiom in axioms]
        self.needing: dict[Predicate, list[int]] = defaultdict(list)
        for place, found in enumerate(self.symbols):
            for predicate in dict.fromkeys(found.needed):
                self.needing[predicate].append(place)
        self.everywhere = [place for place, x in enumerate(axioms) if not is_local(x, {SAME})]

    def module(self, inhabited: Iterable[Predicate]) -> list[int]:
        signature = {SAME, *inhabited}
        queue = [*self.everywhere, *(x for p in signature for x in self.needing.get(p, ()))]
        found: set[int] = set()
        for place in queue:
            if place not in found and not is_local(self.axioms[place], signature):
                found.add(place)
                for predicate in set(self.symbols[place].given) - signature:
                    signature.add(predicate)
                    queue += self.needing.get(predicate, ())
        return sorted(found)


class Locality:
    def __init__(self, axioms: Iterable[Axiom]) -> None:
        parts = [(axiom, part) for axiom in axioms for part in primitives(axiom)]
        self._owners = [axiom for axiom, _ in parts]
        self._modules = Modules([part for _, part in parts])

    def module(self, symbols: Iterable[Predicate]) -> list[Axiom]:
        return list(dict.fromkeys(self._owners[x] for x in self._modules.module(symbols)))
