"""Whether the certain axioms and assertions have a model, whatever the rest says."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from pyoxigraph import Literal

from rdfprob.defaults import shortcuts
from rdfprob.defaults.reach import individuals_in, predicates_in
from rdfprob.engine.background import Background
from rdfprob.engine.variants import Verdict
from rdfprob.model.axioms import Axiom
from rdfprob.model.errors import Error, UnsupportedError
from rdfprob.model.events import ALWAYS
from rdfprob.model.terms import NOTHING, SAME, THING, Atom
from rdfprob.ontology.modules import Locality


def has_a_model(background: Background, verdict: Callable[[], Verdict]) -> bool:
    """Raises Exhausted if that stays open.

    The tableau suits little data. For more, a world of the whole knowledge base is found sooner,
    and is such a model. But a lack of worlds may be the fault of rules or uncertain statements.
    """
    knowledge = background.knowledge
    if knowledge.refusals:
        raise knowledge.refusals[0]
    axioms = [axiom for axiom, when in knowledge.axioms.items() if when == ALWAYS]

    def proved() -> bool:
        atoms = list(_assertions(background, axioms))
        module = Locality(axioms).module(dict.fromkeys(atom.predicate for atom in atoms))
        prover = background.prover([*module, *atoms], ())
        return prover.clash([], knowledge.options.budget()) is None

    few = shortcuts.CURRENT.few_assertions
    if len(list(islice(_assertions(background, axioms), few + 1))) <= few:
        with suppress(UnsupportedError):  # grounding takes some Horn axioms beyond OWL 2 DL
            return proved()
    with suppress(Error):
        _, fault, unsettled = verdict()
        if fault is None and unsettled is None:
            return True
    return proved()


def _assertions(background: Background, axioms: list[Axiom]) -> Iterator[Atom]:
    """The certain ones that could take part in a clash."""
    knowledge = background.knowledge
    assertions, used = knowledge.assertions, predicates_in(axioms) | {SAME, NOTHING}
    yield from background.certain_assertions(filter(used.__contains__, assertions.predicates))
    # Nominals can bound the domain, and unique names need room in it.
    if knowledge.options.unique_names and individuals_in(axioms):
        yield from (THING(name) for name in assertions.names if not isinstance(name, Literal))
