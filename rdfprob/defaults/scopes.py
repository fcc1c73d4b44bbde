"""Picks the axioms and assertions that a question needs, and keeps a prover for them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

from rdfprob.defaults import shortcuts
from rdfprob.defaults.focus import Index
from rdfprob.defaults.kinds import Kinds
from rdfprob.defaults.lexicographic import Solver
from rdfprob.defaults.reach import Needs, Reach, View, connected, individuals_in, predicates_in
from rdfprob.defaults.skeleton import Skeleton
from rdfprob.defaults.surroundings import Claims, Data, Surroundings
from rdfprob.model.axioms import Axiom, Expression, in_order
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.terms import THING, Atom, Name, Predicate
from rdfprob.ontology.modules import Locality
from rdfprob.tableau.prover import Prover

ASSERTIONS = ("type", "NegativePropertyAssertion", "differentFrom")


class Ontology(NamedTuple):
    """`axioms` tells of each axiom whether it is certain. The certain part must have a model."""

    axioms: Mapping[Axiom, bool]
    data: Data
    unique_names: bool
    show: Callable[[Any], str]
    prover: Callable[[Iterable[Axiom | Atom], Iterable[Expression]], Prover]


class Scope(NamedTuple):
    """Questions whose scopes have the same `key` are about the same kinds."""

    kinds: Kinds
    certain: frozenset[int]
    key: Hashable


class _Module(NamedTuple):
    certain: list[Axiom]
    uncertain: list[Axiom]
    has_nominals: bool


class Scopes:
    def __init__(
        self, ontology: Ontology, skeleton: Skeleton, pairs: Collection[tuple[Expression, ...]]
    ) -> None:
        """`pairs` has the two classes of each conditional, which every question needs."""
        self._ontology = ontology
        self._skeleton = skeleton
        self._pairs = pairs
        self._shared = dict.fromkeys(x for pair in pairs for x in pair)
        self._needs = Needs().widened(self._shared)
        self._is_plain = skeleton.is_plain(map(skeleton.literal, self._shared))
        self._solver = Solver()
        terminology = [x for x in ontology.axioms if x.kind not in ASSERTIONS]
        claims = [x for x, certain in ontology.axioms.items() if certain and x.kind in ASSERTIONS]
        self._locality = Locality(terminology)
        self._nominals = individuals_in(terminology)
        self._claims = Claims(claims)
        self._reach = Reach([*terminology, *claims])
        self._module = lru_cache(256)(self._find_module)
        self._view = lru_cache(256)(self._find_view)
        self._surroundings = lru_cache(8)(self._find_surroundings)
        self._at_nominals = lru_cache(8)(self._find_at_nominals)
        self._kinds = lru_cache(64)(self._find_kinds)
        self._scope = lru_cache(256)(self._find_scope)

    def predicates(self, expressions: Iterable[Expression]) -> frozenset[Predicate]:
        """Those whose assertions can bear on a question with these classes."""
        return self._view(frozenset(expressions))[1].predicates

    def scope(self, asked: frozenset[Expression], name: Name | None, refuse: bool = True) -> Scope:
        """For a question with some classes, about an individual or about anyone."""
        if name is not None and shortcuts.CURRENT.little_data:
            needs, view = self._view(asked)
            twin = self._surroundings(view).twin(name)
            name = twin if needs.names.isdisjoint((name, twin)) else name
        return self._scope(asked, name, refuse)

    def _find_scope(self, asked: frozenset[Expression], name: Name | None, refuse: bool) -> Scope:
        needs, view = self._view(asked)
        data, who = self._surroundings(view), name
        names = frozenset(data.around([*needs.names, *([who] if who else [])], needs.depth))
        symbols = self._symbols(needs, data.statements(names))
        has_nominals = (
            view.pinned
            or self._module(symbols).has_nominals
            or not self._nominals.isdisjoint(names)
        )
        if has_nominals:
            names |= self._at_nominals(view, needs.depth)
            symbols = self._symbols(needs, data.statements(names))
        if refuse and self._module(symbols).uncertain:
            # Whether two individuals are one, or cannot be, concerns every vocabulary.
            all_linked = bool(needs.names) or has_nominals or (view.equates and len(names) > 1)
            claims = [x for x in data.statements(names) if isinstance(x, Axiom)]
            self._refuse_uncertain(symbols, asked, claims, all_linked)
        classes: frozenset[Expression] = frozenset()
        if who and names == {who} and not (has_nominals or needs.names):
            # An individual with no edge that matters is like any element of its classes.
            description = data.description(who)
            alone = shortcuts.CURRENT.little_data and not description.edges
            if alone and all(x.kind == "differentFrom" for x in description.shared):
                classes, who, names = description.classes, None, frozenset()
        further = frozenset(x for x in asked | classes if x not in self._shared)
        kinds = self._kinds(symbols, further, view, names, who)
        certain = frozenset(map(self._skeleton.literal, in_order(classes)))
        return Scope(kinds, certain, (who, certain, name is None))

    def _symbols(self, needs: Needs, statements: Iterable[Axiom | Atom]) -> frozenset[Predicate]:
        """Those beyond the conditionals' own."""
        return (needs.predicates | predicates_in(statements)) - self._needs.predicates

    def _find_view(self, expressions: frozenset[Expression]) -> tuple[Needs, View]:
        needs = self._needs.widened(x for x in expressions if x not in self._shared)
        view = self._reach.view(needs)
        if not shortcuts.CURRENT.little_data:
            everything = self._reach.view(needs._replace(equates=True)).predicates
            view = View(everything, everything, view.near, True, frozenset(), True, view.pinned)
        return needs, view

    def _find_module(self, symbols: frozenset[Predicate]) -> _Module:
        axioms = self._locality.module(sorted(self._needs.predicates | symbols, key=str))
        certain = self._ontology.axioms
        return _Module(
            [x for x in axioms if certain[x]],
            [x for x in axioms if not certain[x]],
            bool(self._nominals and individuals_in(axioms)),
        )

    def _find_surroundings(self, view: View) -> Surroundings:
        folds = shortcuts.CURRENT.little_data and not (self._ontology.unique_names and view.equates)
        return Surroundings(self._ontology.data, self._claims, view, self._nominals, folds)

    def _find_at_nominals(self, view: View, depth: int) -> frozenset[Name]:
        """The nominals, and everyone whom an axiom can link to one."""
        data = self._surroundings(view)
        start, seen = set(self._nominals), set[Name]()
        leads_there = cache(lambda symbols: bool(individuals_in(self._locality.module(symbols))))
        for name in data.everyone:
            if name not in seen:
                group = frozenset(data.around([name], 0))
                seen |= group
                if view.pinned or leads_there(frozenset(predicates_in(data.statements(group)))):
                    start |= group
        if (
            self._ontology.unique_names
            and view.equates
            and (view.pinned or leads_there(frozenset()))
        ):
            start.update(self._ontology.data.individuals(None))  # the domain may be bounded
        return frozenset(data.around(start, depth))

    def _find_kinds(
        self,
        symbols: frozenset[Predicate],
        further: frozenset[Expression],
        view: View,
        names: frozenset[Name],
        who: Name | None,
    ) -> Kinds:
        skeleton, axioms = self._skeleton, self._module(symbols).certain
        literals = [skeleton.literal(x) for x in in_order(further)]
        told = [skeleton.tell(axiom) for axiom in axioms]
        is_plain = self._is_plain and skeleton.is_plain(literals) and all(told) and not names

        @cache
        def prover() -> Prover:
            statements = [*axioms, *self._surroundings(view).statements(names)]
            used = dict.fromkeys([*self._variables, *map(abs, literals)])
            return self._ontology.prover(statements, list(map(skeleton.meaning, used)))

        # A name that only the question mentions can rule out kinds, if the domain is bounded.
        is_general = who is None and names.isdisjoint(individuals_in(further) - self._needs.names)
        learnt = skeleton.index if is_general else Index()
        return Kinds(skeleton, self._solver, None if is_plain else prover, learnt, who)

    @cached_property
    def _variables(self) -> list[int]:
        return [abs(self._skeleton.literal(x)) for x in (THING, *self._shared)]

    def _refuse_uncertain(
        self,
        symbols: frozenset[Predicate],
        asked: frozenset[Expression],
        claims: list[Axiom],
        all_linked: bool,
    ) -> None:
        """An axiom of the module is harmless if it is far from the question, or leads nowhere."""
        certain, uncertain, _ = self._module(symbols)
        mentioned = self._needs.predicates | predicates_in([*asked, *claims])
        axioms = _without_dead_ends([*certain, *uncertain], mentioned)
        links = (predicates_in([x]) for x in (*axioms, *claims, *self._pairs))
        near = connected(predicates_in(asked), links)
        for axiom in uncertain:
            own = predicates_in([axiom])
            if axiom in axioms and (all_linked or not own or not near.isdisjoint(own)):
                raise UnsupportedError(
                    f"the uncertain axiom {self._ontology.show(axiom)} bears on the conditionals, "
                    "which need certain axioms; make it certain, or write it as a prob:Conditional"
                )


def _without_dead_ends(axioms: list[Axiom], kept: Collection[Predicate]) -> dict[Axiom, None]:
    """Leaves out the axioms that only give members to a class on which nothing depends."""
    ends: dict[Predicate, list[Axiom]] = defaultdict(list)
    left: dict[Axiom, None] = {}
    for axiom in axioms:
        last = axiom.operands[1] if axiom.kind in ("subClassOf", "domain", "range") else None
        if isinstance(last, Predicate) and predicates_in([last]):
            ends[last].append(axiom)
        else:
            left[axiom] = None
    used = [*kept, *predicates_in(left)]
    for predicate in used:
        for axiom in ends.pop(predicate, ()):
            left[axiom] = None
            used += predicates_in([axiom.operands[0]])
    return left
