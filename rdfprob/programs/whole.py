"""The whole ontology, with its assertions, as the clauses that one tableau learns."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice

from pyoxigraph import Literal

from rdfprob.model.axioms import signature
from rdfprob.model.rules import DOMAIN, STATED, GroundRule
from rdfprob.model.terms import SAME, THING, VALUE, Atom, Name, Predicate, Unnamed
from rdfprob.ontology.primitives import Guarded
from rdfprob.ontology.signature import CONFLICT
from rdfprob.programs.procedures import (
    COMPUTED,
    Context,
    Given,
    Remembering,
    disjunctive_rules,
    sides,
)
from rdfprob.programs.truth import NO_SUCH_MODEL
from rdfprob.tableau.data import Values
from rdfprob.tableau.minimal_models import MinimalModels
from rdfprob.tableau.search import Tableau
from rdfprob.tableau.theory import Theory

_INPUT_WORK = 500


def said(predicate: Predicate) -> Predicate:
    """The atoms of a class or property that users' rules may derive."""
    return Predicate(DOMAIN, ("said", predicate), predicate.arity)


class Whole(Remembering):
    def __init__(
        self,
        axioms: Sequence[Guarded],
        decided: Sequence[Guarded],
        stated: Collection[Predicate],
        ruled: Collection[Predicate],
        shown: Collection[Predicate] | None,
        hasty: bool,
        context: Context,
    ) -> None:
        """Derives the `shown` predicates, or all. The `decided` axioms derive nothing."""
        super().__init__([*axioms, *decided], context)
        self._hasty = hasty
        self._theory = theory = Theory(self._axioms, context.holds_values)
        base = {atom for axiom in axioms for atom in axiom.guard}
        self._decisions = [x for atom, x in theory.switches.items() if atom not in base]
        self._mentioned = dict.fromkeys(signature(tuple(x.axiom for x in self._axioms)))
        known = dict.fromkeys([*self._mentioned, *stated, *ruled, *(shown or ()), SAME])
        named = [x for x in known if isinstance(x, Predicate) and x.is_named and x != THING]
        self._shown = {x for x in named if shown is None or x in shown}
        self._stated = {Predicate(STATED, x, x.arity): x for x in stated}
        self._said = {said(x): x for x in ruled}
        derived = [x for x in named if x in self._shown or x in ruled]
        self._read = {*self._stated, *self._said, THING, VALUE, COMPUTED}
        self.inputs = [*(x.predicate for x in theory.switches), *self._stated, *self._said]
        self.inputs += [*derived, *[THING] * theory.applies_everywhere]
        self.inputs += [VALUE, COMPUTED] * any(some.of_values for some in theory.at_least.values())
        self.outputs = [CONFLICT.predicate, NO_SUCH_MODEL.predicate, *derived]
        self._given: Given | None = None
        self._found: list[GroundRule] = []

    def _relevant(self, given: Given) -> Given:
        return {atom: certain for atom, certain in given.items() if atom.predicate in self._read}

    def _advance(self, given: Given) -> None:
        if given != self._given:
            self._given, self._found = None, list(self._learn(given))
            self._given = given

    def _outputs(self) -> Iterable[Atom]:
        return [head for rule in self._found for head in rule.heads if isinstance(head, Atom)]

    def _ground_rules(self) -> Iterable[GroundRule]:
        return self._found

    def _learn(self, given: Given) -> Iterator[GroundRule]:
        theory, budget = self._theory, self._context.options.budget()
        budget.spend(len(given) * _INPUT_WORK)
        names = {x: None for atom in given for x in atom.args if isinstance(x, Name)}
        literals = {x for x in (*names, *self._mentioned) if isinstance(x, Literal)}
        values = Values(theory, literals, len(names) + len(self._mentioned))
        tableau = Tableau(theory, values, bool(self._context.options.unique_names))
        graph, free = tableau.graph, set()
        graph.joins_paths = theory.needs_named_paths or any(x.arity == 2 for x in self.outputs)
        graph.add_assertions()
        graph.add((), (graph.exists(graph.root(Unnamed(Whole))),))
        atoms = {x: atom for atom, x in theory.switches.items()}
        for atom, certain in given.items():
            if atom.predicate == THING:
                graph.root(*atom.args)
            elif atom.predicate in self._said and names.keys() >= {*atom.args}:
                free.add(graph.atom(self._said[atom.predicate](*atom.args)))
            elif atom.predicate in self._stated:
                switch = [] if certain else [graph.variable()]
                atoms.update(dict.fromkeys(switch, atom))
                graph.add(switch, (graph.atom(self._stated[atom.predicate](*atom.args)),))
        free &= graph.facts.keys()

        def is_shown(variable: int) -> bool:
            atom = graph.named_atom(variable, literals)
            return atom is not None and atom.predicate in self._shown

        def with_atoms(clauses: Iterable[list[int]]) -> Iterator[frozenset[int]]:
            for clause in clauses:
                named = ((abs(x), graph.named_atom(abs(x), literals)) for x in clause)
                atoms.update({variable: atom for variable, atom in named if atom})
                yield frozenset(clause)

        switches = list(atoms)
        learning = MinimalModels(tableau, is_shown, sorted(free), budget)
        clauses = learning.clauses([x for x in switches if x not in self._decisions])
        clashes = (clause for clause in clauses if max(clause, default=0) <= 0)
        yield from disjunctive_rules(
            with_atoms(islice(clashes, 1) if self._hasty else clauses), atoms
        )
        for clause in with_atoms(
            learning.clashes(switches) if self._decisions and not self._hasty else ()
        ):
            if any(-variable in clause for variable in self._decisions):
                heads, body = sides(clause, atoms)
                yield GroundRule((NO_SUCH_MODEL,), tuple(body), tuple(heads))
