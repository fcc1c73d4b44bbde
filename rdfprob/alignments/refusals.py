"""Property mappings that would take the ontologies beyond OWL 2 DL."""

from collections.abc import Iterator, Sequence

from rdfprob.alignments.coherence import all_axioms
from rdfprob.alignments.conflicts import mask_of
from rdfprob.alignments.merging import Candidate
from rdfprob.alignments.models import switch_of
from rdfprob.alignments.ontologies import Ontologies
from rdfprob.model.axioms import Or, Restriction, signature
from rdfprob.model.errors import LimitError, UnsupportedError
from rdfprob.model.terms import Predicate
from rdfprob.ontology.primitives import Everywhere, Primitive
from rdfprob.tableau.theory import Theory


def beyond_owl_dl(ontologies: Ontologies, candidates: Sequence[Candidate]) -> Iterator[Candidate]:
    """The mappings that the tableau refuses beside the likelier ones.

    One may map a transitive property to a property that is counted, for example.
    """
    meanings = [ontologies.meaning(x.statement) for x in candidates]
    if not any(map(_has_property, meanings)):
        return
    axioms = [x for x in all_axioms(ontologies.background, meanings) if _has_property(x.axiom)]
    if not any(x.kind == "propertyChainAxiom" for x in ontologies.knowledge.axioms):
        axioms = [x for x in axioms if not _is_domain_or_range(x.axiom)]

    def check(mappings: int) -> None:
        some = [x for x in axioms if not switch_of(x) & ~mappings]
        Theory(some, ontologies.knowledge.holds_values)

    check(accepted := 0)
    ranked = sorted(range(len(candidates)), key=lambda x: -candidates[x].probability())
    batches = [[x for x in ranked if _has_property(meanings[x])]]
    while batches:
        batch = batches.pop()
        try:
            check(accepted | mask_of(batch))
            accepted |= mask_of(batch)
        except (UnsupportedError, LimitError):
            if len(batch) == 1:
                yield candidates[batch[0]]
            else:
                batches += batch[len(batch) // 2 :], batch[: len(batch) // 2]


def _is_domain_or_range(axiom: Primitive) -> bool:
    """These take most of the time, and only a cycle of chains gets one refused."""
    if not isinstance(axiom, Everywhere):
        return False
    cases = x.operands if isinstance(x := axiom.expression, Or) else [x]
    return all(
        isinstance(x, Restriction) and x.quantifier == "only" and not _has_property(x.filler)
        for x in filter(_has_property, cases)
    )


def _has_property(item: object) -> bool:
    return any(isinstance(x, Predicate) and x.arity == 2 for x in signature(item))
