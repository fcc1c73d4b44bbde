"""Takes out the recursion that class definitions only seem to have.

`Parent ≡ Person ⊓ ∃child` derives each of the two classes from the other, but it never makes anyone
a `Person`. Unfolding the inclusions below `Person` turns that rule into a tautology, which is
dropped. Both steps keep the answer sets (Brass and Dix).
"""

from collections import defaultdict
from collections.abc import Sequence

from pyoxigraph import NamedNode

from rdfprob.grounding.definitions import copied
from rdfprob.model.graphs import reachable
from rdfprob.model.rules import Rule, rule
from rdfprob.model.terms import Atom, Predicate, Variable
from rdfprob.ontology.signature import CONCEPT, X

# Unfolding a deep hierarchy below each of its classes is quadratic, so it has an allowance.
_STEPS, _STEPS_A_RULE = 1000, 10


def unfold_definitions(rules: Sequence[Rule]) -> list[Rule]:
    guessed = {head.predicate for x in rules if x.heads[1:] or x.choice for head in x.heads}
    below: dict[Predicate, list[Predicate]] = defaultdict(list)
    own: dict[Predicate, list[Rule]] = defaultdict(list)
    for found in rules:
        head = found.heads[0].predicate
        if head.arity == 1 and (head.is_named or head.kind == CONCEPT) and head not in guessed:
            if copy := copied(found):
                below[head].append(copy[0])
            else:
                own[head].append(found)
    conditions = dict.fromkeys(x for some in own.values() for y in some for x in _conditions(y))
    unfolded: dict[Predicate, list[Rule]] = {}
    allowance = _STEPS + _STEPS_A_RULE * len(rules)
    for top in (x for x in conditions if x in below):
        classes = reachable([top], lambda x: below.get(x, ()))
        others = [found for x in classes for found in own.get(x, ())]
        allowance -= len(classes) + len(others)
        if allowance < 0:
            return list(rules)
        useful = [found for found in others if top not in _conditions(found)]
        if len(useful) < len(others):
            new = [rule(top(X), x(X)) for x in classes if x not in below and x not in own]
            new += (Rule((top(*x.heads[0].args),), x.body, origin=x.origin) for x in useful)
            # A class without rules would be read from the knowledge base.
            unfolded |= {top: new} if new else {}
    kept = [found for found in rules if found.heads[0].predicate not in unfolded]
    return [*kept, *(found for some in unfolded.values() for found in some)]


def _conditions(found: Rule) -> list[Predicate]:
    """The classes that the head's individual must already be in."""
    args = found.heads[0].args
    if not all(isinstance(arg, Variable | NamedNode) for arg in args):
        return []  # two copies of a range may differ
    return [x.predicate for x in found.body if isinstance(x, Atom) and x.args == args]
