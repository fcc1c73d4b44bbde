"""The subsumptions between named classes whose lower bound is above 0.

Rules classify the classes whose modules are Horn and have no nominals. For the others, the tableau
does it (`superclasses.py`).
"""

from collections.abc import Iterator

from rdfprob.engine.listing import atoms
from rdfprob.engine.snapshot import Snapshot
from rdfprob.engine.superclasses import Pair, Superclasses, Wanted, has_lower_bound
from rdfprob.engine.worlds import Extras, open_axioms
from rdfprob.model.terms import NOTHING, THING, Pattern
from rdfprob.ontology.primitives import Everywhere, RoleClash, RoleInclusion
from rdfprob.ontology.split import Split
from rdfprob.programs.assembly import guarded
from rdfprob.programs.routes import needs_cases
from rdfprob.programs.truth import SUBSUMES


def subclasses(snapshot: Snapshot, wanted: Wanted) -> Iterator[Pair]:
    snapshot.variants.require_a_model()
    knowledge, classes = snapshot.knowledge, snapshot.background.classes
    above = [x.node for x in (*classes, NOTHING) if wanted((None, x.node))]
    below = (x for x in classes if wanted((x.node, None)))
    tested = [x for x in below if any(wanted((x.node, larger)) for larger in above)]
    axioms = list(guarded(knowledge.axioms, knowledge.show))
    # A belief may make an axiom true that nothing selects.
    believed = (axiom for belief in knowledge.beliefs for axiom in open_axioms(belief.event))
    true = {axiom: snapshot.base.program.truths[axiom] for axiom in believed}
    implied = {x: when for x, when in true.items() if when != knowledge.axioms.get(x)}
    first, axioms = len(axioms), [*axioms, *guarded(implied, knowledge.show)]
    split = Split([x.axiom for x in axioms])
    hard = [
        place
        for place, axiom in enumerate(split.axioms)
        if place >= first
        or needs_cases(axiom)
        or (isinstance(axiom, Everywhere) and split.symbols[place].names)
    ]
    sensitive = split.part(split.module([*classes, *snapshot.base.predicates]), hard).sensitive
    easy = () if THING in sensitive else tuple(x for x in tested if x not in sensitive)
    if easy and (worlds := snapshot.worlds(Extras(subclasses=easy))).program.subsumes:
        for (smaller, larger), _ in atoms(worlds, Pattern.any(SUBSUMES)):
            pair = smaller, larger
            if larger not in (smaller, THING.node) and wanted(pair):
                yield from [pair] * has_lower_bound(worlds, SUBSUMES(*pair))
        tested = [x for x in tested if x in sensitive]
    if tested:
        module = (axioms[place] for place in split.module(tested))
        general = [x for x in module if isinstance(x.axiom, Everywhere | RoleInclusion | RoleClash)]
        yield from Superclasses(snapshot, general, wanted).pairs(tested)
