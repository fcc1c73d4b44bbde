"""The axioms outside Horn OWL as ground rules about named atoms."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from pyoxigraph import Literal

from rdfprob.inference.elimination import Clause, Clauses
from rdfprob.model import recording
from rdfprob.model.axioms import Expression, signature
from rdfprob.model.errors import LimitError
from rdfprob.model.graphs import reachable
from rdfprob.model.options import Options
from rdfprob.model.rules import DOMAIN, GroundRule, Procedure
from rdfprob.model.terms import SAME, THING, VALUE, Atom, Name, Predicate, Term
from rdfprob.ontology.polarity import symbols
from rdfprob.ontology.primitives import Guarded
from rdfprob.ontology.signature import CONFLICT
from rdfprob.ontology.split import fits_rules
from rdfprob.tableau.data import Values
from rdfprob.tableau.projection import Projection
from rdfprob.tableau.stars import Stars
from rdfprob.tableau.theory import Sorts, Theory

T = TypeVar("T")
Given = Mapping[Atom, bool]
_Memory = dict[frozenset[tuple[Atom, bool]], list[T] | LimitError]
_REMEMBERED = 16
# The terms that rules may compute. The literals among them have named atoms, as those of VALUE do.
COMPUTED = Predicate(DOMAIN, "computed", 1)


class Context(NamedTuple):
    options: Options
    holds_values: Sorts


class Remembering(Procedure):
    """Keeps its results, and its failures, for other questions."""

    def __init__(self, axioms: Sequence[Guarded], context: Context) -> None:
        self._axioms = axioms
        self._context = context
        self._possible: _Memory[Atom] = {}
        self._rules: _Memory[GroundRule] = {}

    def possible(self, given: Given) -> list[Atom]:
        return self._remembered(self._possible, given, self._outputs)

    def rules(self, given: Given) -> list[GroundRule]:
        return self._remembered(self._rules, given, self._ground_rules)

    @recording.staged("cases")
    def _remembered(
        self, known: _Memory[T], given: Given, compute: Callable[[], Iterable[T]]
    ) -> list[T]:
        given = self._relevant(given)
        key = frozenset(given.items())
        if key not in known:
            if len(known) >= _REMEMBERED:
                del known[next(iter(known))]
            try:
                self._advance(given)
                known[key] = list(compute())
                recording.size("cases", "atoms", len(given))
            except LimitError as error:
                known[key] = type(error)(f"reasoning by cases, as for {self._culprit}: {error}")
        found = known[key]
        if isinstance(found, LimitError):
            raise found.with_traceback(None)
        return found

    @property
    def _culprit(self) -> str:
        return next((x.origin for x in self._axioms if not fits_rules(x.axiom)), "the ontology")

    def _relevant(self, given: Given) -> Given:
        return given

    @abstractmethod
    def _advance(self, given: Given) -> None: ...

    @abstractmethod
    def _outputs(self) -> Iterable[Atom]: ...

    @abstractmethod
    def _ground_rules(self) -> Iterable[GroundRule]: ...


class Projecting(Remembering):
    """Keeps a projection from round to round."""

    def __init__(
        self, axioms: Sequence[Guarded], context: Context, asked: Sequence[Expression] = ()
    ) -> None:
        super().__init__(axioms, context)
        self._asked = asked
        self._theory = theory = Theory(axioms, context.holds_values, asked)
        self._mentioned = dict.fromkeys(signature((*(x.axiom for x in axioms), *asked)))
        self._named = [x for x in self._mentioned if isinstance(x, Predicate) and x.is_named]
        self._named = list(dict.fromkeys([*(x for x in self._named if x != THING), SAME]))
        self._chooses_values = any(some.of_values for some in theory.at_least.values())
        self.inputs = [atom.predicate for atom in theory.switches]
        self.inputs += [THING] * theory.applies_everywhere
        self.inputs += [VALUE, COMPUTED] * self._chooses_values
        self._given: Given | None = None
        self._names: object = None
        self._literals: set[Term] = set()

    def _advance(self, given: Given) -> None:
        before, self._given = self._given, None
        names = {x for atom in given for x in atom.args} | self._mentioned.keys()
        literals = {x for x in names if isinstance(x, Literal)}
        holders = sum(isinstance(x, Name) for x in names) - len(literals)
        # Whether a slot has a value to itself depends on these.
        for_values = (literals, holders) if self._chooses_values else (set(), 0)
        if for_values != self._names:
            self._names, before = for_values, None
            values = Values(self._theory, literals, holders)
            self._stars = Stars(self._theory, values, self._context.options.budget)
        # Another question starts again from its first round.
        if before is None or any(x not in given or given[x] < was for x, was in before.items()):
            self._literals, before = set(), {}
            unique, budget = (
                bool(self._context.options.unique_names),
                self._context.options.budget(),
            )
            self._projection = Projection(self._theory, self._stars, self._literals, unique, budget)
            self._outer = {variable: atom for atom, variable in self._theory.switches.items()}
        self._literals.update(literals)
        for atom, certain in given.items():
            if atom.predicate == THING:
                self._projection.graph.root(*atom.args)
            if atom not in before and atom not in self._theory.switches:
                self._take(atom, certain)
        self._saturate()
        self._given = given

    def _take(self, atom: Atom, certain: bool) -> None:
        if atom.predicate not in (THING, VALUE, COMPUTED):
            self._projection.allow(self._projection.graph.atom(atom), certain)

    def _saturate(self) -> None:
        self._projection.saturate()

    def _atoms(self) -> dict[int, Atom]:
        """The switches and the possible named atoms, by their variables."""
        projection = self._projection
        named = {x: atom for x in projection.possible if (atom := projection.atom(x))}
        return self._outer | named


def hidden(clauses: Iterable[Iterable[int]], shown: Collection[int]) -> list[int]:
    return sorted({abs(literal) for clause in clauses for literal in clause} - {*shown})


def sides(clause: Clause, atoms: Mapping[int, Atom]) -> tuple[list[Hashable], list[Hashable]]:
    """The heads and the body of a clause. A variable with no atom stands for itself."""
    ordered = sorted(clause)
    heads: list[Hashable] = [atoms.get(x, x) for x in ordered if x > 0]
    return heads, [atoms.get(-x, -x) for x in ordered if x < 0]


def disjunctive_rules(clauses: Iterable[Clause], atoms: Mapping[int, Atom]) -> Iterator[GroundRule]:
    rivals: dict[Hashable, None] = {}
    for clause in clauses:
        heads, body = sides(clause, atoms)
        rivals.update(dict.fromkeys(heads if heads[1:] else ()))
        yield GroundRule(tuple(heads or [CONFLICT]), tuple(body))
    # A disjunction must see that its head holds, however that came about.
    yield from (GroundRule((atom,), (atom,)) for atom in rivals)


class Consequences(Projecting):
    """Rules whose minimal models are those of the axioms.

    Only named atoms are minimised, so no other may stand in a disjunction.
    """

    def __init__(self, axioms: Sequence[Guarded], context: Context) -> None:
        super().__init__(axioms, context)
        used = [symbols(axiom.axiom) for axiom in axioms]
        given = {predicate for found in used for predicate in found.given}
        # Unless the axioms can tell equal elements apart, the rules for equality do all the work.
        # If they can, any atom may pass from one element to another here.
        merges = any(x.names or SAME in x.given or SAME in x.needed for x in used)
        self.inputs += (x for x in self._named if merges or x != SAME)
        outputs = [x for x in self._named if merges or x in given]
        self.outputs = [CONFLICT.predicate]
        self.outputs += (x for x in outputs if x != SAME or not context.options.unique_names)

    def _outputs(self) -> Iterator[Atom]:
        projection = self._projection
        heads = {
            literal: None for clause in projection.clauses for literal in clause if literal > 0
        }
        yield CONFLICT
        yield from filter(None, map(projection.atom, heads))

    def _ground_rules(self) -> Iterator[GroundRule]:
        atoms, clauses = self._atoms(), Clauses(self._projection.clauses)
        clauses.shrink(hidden(clauses, atoms))
        clauses.make_definite(
            hidden(clauses, atoms), lambda _: True, self._context.options.budget()
        )
        return disjunctive_rules(clauses, atoms)


class Realisation(Projecting):
    """Rules for CONFLICT, where no model of the axioms has exactly the named atoms.

    It takes for granted that there is one for the axioms that the `decisions` do not guard.
    """

    def __init__(
        self, axioms: Sequence[Guarded], decisions: Iterable[Atom], context: Context
    ) -> None:
        super().__init__(axioms, context)
        self.inputs += self._named
        self.outputs = [CONFLICT.predicate]
        self._decisions = {self._theory.switches.get(atom) for atom in decisions}

    def _advance(self, given: Given) -> None:
        self._given = None  # what was false may not be any more
        super()._advance(given)

    def _saturate(self) -> None:
        projection = self._projection
        projection.is_false = lambda x: x not in projection.possible and bool(projection.atom(x))
        projection.saturate()

    def _outputs(self) -> list[Atom]:
        return [CONFLICT]

    def _ground_rules(self) -> Iterator[GroundRule]:
        atoms, found = self._atoms(), self._projection.clauses
        holders = defaultdict(list)
        for place, some in enumerate(found):
            for variable in map(abs, some):
                if variable not in atoms or variable in self._decisions:
                    holders[variable].append(place)

        def linked(variable: int) -> Iterator[int]:
            return (abs(x) for place in holders.get(variable, ()) for x in found[place])

        near = reachable(filter(None, self._decisions), linked)
        places = sorted({place for variable in near for place in holders.get(variable, ())})
        clauses = Clauses(found[place] for place in places)
        clauses.shrink(hidden(clauses, atoms))
        guessed: dict[Hashable, None] = {}
        for clause in clauses:
            heads, body = sides(clause, atoms)
            inner = [head for head in heads if not isinstance(head, Atom)]
            if len(inner) == 1:
                yield GroundRule(tuple(inner), tuple(body), tuple({*heads} - {*inner}))
            else:
                guessed.update(dict.fromkeys(inner))
                yield GroundRule((CONFLICT,), tuple(body), tuple(heads))
        yield from (GroundRule((variable,), (), choice=True) for variable in guessed)
