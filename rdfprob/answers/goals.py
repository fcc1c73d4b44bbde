"""The best instances of a rule body."""

from rdfprob.answers.lineage import Lineage
from rdfprob.answers.matching import weighed_atoms
from rdfprob.answers.ranking import Ranking, Wanted
from rdfprob.engine import listing
from rdfprob.engine.snapshot import Snapshot
from rdfprob.model.bounds import Bounds
from rdfprob.model.events import Event
from rdfprob.model.terms import Pattern


def instances(
    snapshot: Snapshot, text: str, given: Event, top: int | None, least: float | None
) -> tuple[list[str], list[tuple[listing.Arguments, Bounds]]]:
    """As `listing.solve`, but ranked and cut if `top` or `least` is given."""
    if top is None and least is None:
        return listing.solve(snapshot, text, given)
    wanted, lineage = Wanted(top, least), Lineage()
    names, answer, worlds = listing.with_goal(snapshot, text, given)
    found = weighed_atoms(worlds, [Pattern.any(answer)])
    rows = {args: lineage.leaf(answer(*args), weight) for args, weight in found}
    ranking = Ranking(snapshot, worlds, lineage, given)
    best = ranking.cut(ranking.best(rows, wanted, keeps_zero=False), top)
    for terms, bounds, _ in best:
        snapshot.note(bounds, (text, terms))
    return names, [(terms, bounds) for terms, bounds, _ in best]
