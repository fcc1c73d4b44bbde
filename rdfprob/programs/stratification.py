"""Which parts of a program can leave a selection without an answer set.

Apart from constraints, that takes a cycle through an odd number of negations (Dung; Fages).
"""

from collections import defaultdict
from collections.abc import Sequence

from rdfprob.model.graphs import components
from rdfprob.model.rules import AGGREGATE, DOMAIN, Aggregation, Negation, Procedure, Rule, atoms_of
from rdfprob.model.terms import Predicate


def may_fail(rules: Sequence[Rule], procedures: Sequence[Procedure]) -> list[Predicate]:
    """The predicates that lie on an odd cycle, or on one through an aggregate."""
    uses: dict[Predicate, dict[tuple[Predicate, bool], None]] = defaultdict(dict)
    rivals: dict[Predicate, list[Predicate]] = defaultdict(list)
    for rule in rules:
        for head in (x.predicate for x in rule.heads if x.predicate.kind != DOMAIN):
            if len(rule.heads) > 1:
                rivals[head] += (other.predicate for other in rule.heads)
            for literal in rule.body:
                for used in (atom.predicate for atom in atoms_of([literal])):
                    uses[head][used, isinstance(literal, Negation) and not literal.twice] = None
                    if used.kind == AGGREGATE:
                        assert isinstance(used.name, Aggregation)
                        uses[used] = {(used.name.elements, sign): None for sign in (True, False)}
    for procedure in procedures:
        for solved in map(procedure.solved, procedure.outputs):
            rivals[solved] += procedure.needs(solved)
            uses[solved] = {(solved, True): None} if procedure.negates else {}

    def successors(predicate: Predicate) -> list[Predicate]:
        return [used for used, _ in uses.get(predicate, ())] + rivals.get(predicate, [])

    found = []
    for component in components(list(uses), successors):
        inside = set(component)
        edges = {p: [edge for edge in uses.get(p, ()) if edge[0] in inside] for p in component}
        negates = any(negative for some in edges.values() for _, negative in some)
        if negates and (any(p in rivals for p in component) or not _is_balanced(edges)):
            found += component
    return found


def _is_balanced(edges: dict[Predicate, list[tuple[Predicate, bool]]]) -> bool:
    """Whether a strongly connected graph has two sides, with just the negative edges between."""
    queue = [next(iter(edges))]
    side = {queue[0]: False}
    for predicate in queue:
        for used, negative in edges[predicate]:
            if used not in side:
                side[used] = side[predicate] != negative
                queue.append(used)
            elif side[used] != (side[predicate] != negative):
                return False
    return True
