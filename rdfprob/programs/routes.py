"""Sends each axiom to the Horn rules, to the general procedure, or to both."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from functools import cached_property

from rdfprob.model import options
from rdfprob.model.axioms import Axiom, Role, signature
from rdfprob.model.rules import DlAtom
from rdfprob.model.terms import SAME, Predicate
from rdfprob.ontology.polarity import symbols
from rdfprob.ontology.primitives import Distinct, Guarded, Membership, Primitive, normal
from rdfprob.ontology.split import Split, fits_rules
from rdfprob.programs.procedures import Consequences, Context

# What the rules may refuse although each axiom fits them. It then takes the general route.
TRUTHS, DL_ATOMS, EXISTENTIALS, EVERYTHING = "truths", "dl-atoms", "existentials", "everything"


def needs_cases(axiom: Primitive) -> bool:
    return not options.TUNING.horn_route or not fits_rules(axiom)


class Routes:
    def __init__(
        self, axioms: Sequence[Guarded], inhabited: Collection[Predicate], refused: Collection[str]
    ) -> None:
        """`inhabited` has the classes and properties that get atoms from assertions or rules."""
        self._axioms = axioms
        self._inhabited = inhabited
        self._refused = refused
        self._hard = {place for place, x in enumerate(axioms) if self._is_hard(x.axiom)}
        self._general: list[int] = []
        self._moved = self._hard
        if self._hard and EVERYTHING not in refused:
            self._general, moved, _ = self._split.part(self._split.module(inhabited), self._hard)
            self._moved = self._hard | moved
        self.horn = [axiom for place, axiom in enumerate(axioms) if place not in self._moved]
        self.left_out = [axioms[place] for place in sorted(self._moved)]

    def _is_hard(self, axiom: Primitive) -> bool:
        if isinstance(axiom, Distinct):
            return False  # the procedures pass over an equality that they know to be false
        if EXISTENTIALS in self._refused and (symbols(axiom).unnamed or symbols(axiom).names):
            return True
        return EVERYTHING in self._refused or needs_cases(axiom)

    @cached_property
    def _split(self) -> Split:
        return Split([x.axiom for x in self._axioms])

    def consequences(
        self, context: Context, known: dict[Hashable, Consequences]
    ) -> Consequences | None:
        """`known` lets the questions about one knowledge base share the work."""
        axioms = tuple(self._axioms[place] for place in self._general)
        if axioms and axioms not in known:
            for old in list(known)[1:]:
                del known[old]
            known[axioms] = Consequences(axioms, context)
        return known.get(axioms)

    def live(self, further: Sequence[Guarded]) -> list[Guarded]:
        """The axioms that matter when the further ones may hold as well."""
        split = Split([x.axiom for x in (*self._axioms, *further)])
        return [self._axioms[x] for x in split.module(self._inhabited) if x < len(self._axioms)]

    def for_truths(self, decided: Sequence[Guarded]) -> list[Guarded] | None:
        """What the general procedure needs for some further axioms, or None if rules will do."""
        forced = TRUTHS in self._refused or not options.TUNING.horn_route
        if not decided or not (self._hard or forced):
            return None
        axioms = [*self._axioms, *decided]
        split, further = Split([x.axiom for x in axioms]), range(len(self._axioms), len(axioms))
        live = split.module(self._inhabited)
        if not forced and not any(x in further for x in split.part(live, self._hard).axioms):
            return None
        return [axioms[place] for place in split.part(live, {*self._hard, *further}).axioms]

    def for_dl_atom(self, atom: DlAtom, targets: Iterable[Predicate]) -> list[Guarded] | None:
        """What the general procedure needs for a dl-atom, or None if rules will do."""
        forced = DL_ATOMS in self._refused or not options.TUNING.horn_route
        if not (self._hard or forced):
            return None
        own = [*targets, *(x for x in signature(atom.query) if isinstance(x, Predicate))]
        if any(SAME in symbols(part).given for part in _assumed(atom)):
            own.append(SAME)
        places = self._split.connected(self._split.module([*self._inhabited, *own]), own)
        if not forced and self._moved.isdisjoint(places):
            return None
        return [self._axioms[place] for place in places]


def _assumed(atom: DlAtom) -> list[Primitive]:
    """The query and its denial, as far as they could merge elements."""
    query = atom.query
    if isinstance(query, Role):
        return []
    classes = query.operands if isinstance(query, Axiom) else [query]
    return [Membership(SAME.node, normal(x, truth)) for x in classes for truth in (True, False)]
