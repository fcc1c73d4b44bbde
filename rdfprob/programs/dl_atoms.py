"""dl-atoms (Eiter, Lukasiewicz, Schindlauer and Tompits) as ordinary atoms.

Each set of inputs gets a layer of the ontology that sees those inputs and nothing else that rules
derive. A monotone dl-atom is then a positive dependency, so a positive or stratified dl-program is
evaluated as a least fixpoint. A query that rules cannot recognise is asked by refutation. Where
axioms outside Horn OWL bear on a dl-atom, the general procedure takes the layer's place.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from rdfprob.model.axioms import Axiom, Role, signature
from rdfprob.model.rules import (
    ANONYMOUS,
    DOMAIN,
    STATED,
    DlAtom,
    DlInput,
    Negation,
    Rule,
    Test,
    rule,
)
from rdfprob.model.rules import Literal as BodyLiteral
from rdfprob.model.terms import (
    SAME,
    THING,
    VALUE,
    Atom,
    Name,
    Predicate,
    Term,
    Variable,
    class_named,
    property_named,
    variables,
)
from rdfprob.ontology.horn import HornTheory
from rdfprob.ontology.primitives import Guarded, is_recognisable, normal, primitives
from rdfprob.ontology.signature import (
    CONFLICT,
    MERGE,
    Body,
    X,
    Y,
    as_head,
    columns,
    head_of,
    is_rdf_term,
)
from rdfprob.ontology.witnesses import Case, Witnesses
from rdfprob.programs.entailment import Entailment, Feed
from rdfprob.programs.layers import Layer, Overlay
from rdfprob.programs.procedures import Context
from rdfprob.programs.routes import Routes

# `owl:sameAs` as an input, which is reflexive.
_EQUAL = Predicate("equal", None, 2)


@dataclass
class _Occurrence:
    inputs: frozenset[DlInput]
    holds: Atom
    instances: Body  # binds the arguments of `holds` to all that the rule can ask about
    answers: list[Body] = field(default_factory=list)  # each is a way for the query to follow
    refutation: list[Case] | None = None  # or it follows when all of these are inconsistent


class DlAtoms:
    def __init__(
        self,
        theory: HornTheory,
        witnesses: Witnesses,
        routes: Routes,
        stated: Iterable[Predicate],
        context: Context,
    ) -> None:
        self._theory = theory
        self._witnesses = witnesses
        self._routes = routes
        self._stated = stated
        self._context = context
        self._weak = context.options.dl_atoms == "weak"
        self._inputs: set[DlInput] = set()
        self.procedures: list[Entailment] = []
        self._occurrences: list[_Occurrence] = []
        self._rules: list[Rule] = []

    def lower(
        self, literal: DlAtom | Negation, before: Body, bound: set[Variable], origin: str
    ) -> list[BodyLiteral]:
        """What stands for a dl-atom in a body. `before` is the part that binds `bound`."""
        atom = literal.atom if isinstance(literal, Negation) else literal
        assert isinstance(atom, DlAtom)
        number, args = len(self._occurrences) + len(self.procedures), columns(len(atom.args), "D")
        known = [bound.issuperset(variables([arg])) for arg in atom.args]
        asked = Predicate(DOMAIN, ("asked", number), sum(known))
        self._rules.append(rule(asked(*_where(atom.args, known)), *before))

        ranges = (THING, Predicate(DOMAIN, ("any name", number), 1))

        def instances(terms: Sequence[Term]) -> Body:
            free = [ranges[place](x) for place, x in enumerate(terms) if not known[place]]
            return (asked(*_where(terms, known)), *free)

        holds = Predicate("dl-atom", number, len(args))
        occurrence = _Occurrence(atom.inputs, holds(*args), instances(args))
        self._theory.origin = f"the dl-atom in {origin}"
        self._inputs |= atom.inputs
        self._theory.names.update({x: None for x in signature(atom.query) if isinstance(x, Name)})
        if atom.query in (Role(SAME), Role(SAME, True)) and not atom.negated:
            self._rules.append(rule(holds(X, X), THING(X)))
        targets = (target for given in atom.inputs for target in _targets(given))
        if (axioms := self._routes.for_dl_atom(atom, targets)) is not None:
            self._ask(atom, axioms, occurrence)
        else:
            self._pose(atom, args, occurrence)
            self._occurrences.append(occurrence)
        if known[1:] == [False]:
            self._rules += _names_and_values(ranges[1], atom.inputs)
        if isinstance(literal, Negation):
            return [Negation(holds(*atom.args), literal.twice)]
        if atom.inputs and (self._weak or any(x.operator == "?=" for x in atom.inputs)):
            assert ANONYMOUS not in atom.args
            return [*instances(atom.args)[1:], Negation(holds(*atom.args), twice=True)]
        return [holds(*atom.args)]

    def _ask(self, atom: DlAtom, axioms: list[Guarded], occurrence: _Occurrence) -> None:
        """Leaves the dl-atom to the general procedure."""
        holds, origin = occurrence.holds, self._theory.origin
        feeds = [Feed(Predicate(STATED, x, x.arity), "+=", x) for x in self._stated]
        for given in sorted(atom.inputs, key=str):
            feeds += (Feed(_source(given, x), given.operator, x) for x in _targets(given))
        instances = Predicate(DOMAIN, holds.predicate, len(holds.args))
        procedure = Entailment(axioms, atom, feeds, instances, self._context, origin)
        self.procedures.append(procedure)
        self._rules += (
            rule(instances(*holds.args), *occurrence.instances),
            rule(holds, procedure.solved(procedure.follows)(*holds.args)),
            rule(holds, procedure.solved(CONFLICT.predicate)(), *occurrence.instances),
        )

    def _pose(self, atom: DlAtom, args: tuple[Variable, ...], occurrence: _Occurrence) -> None:
        query, theory = atom.query, self._theory
        if isinstance(query, Role):
            if atom.negated:
                edge = MERGE(*args) if query.predicate == SAME else query(*args)
                occurrence.refutation = [[rule(edge)]]
            else:
                occurrence.answers = [(query(*args),)]
        elif isinstance(query, Axiom):
            if atom.negated:
                assumed = Predicate("assumed", occurrence.holds.predicate, 0)()
                for primitive in primitives(query):
                    theory.add(primitive, (assumed,))
                occurrence.refutation = [[rule(assumed)]]
            else:
                occurrence.refutation = self._witnesses.against(query)
        elif is_recognisable(expression := normal(query)):
            occurrence.answers = [(theory.necessary(expression)(*args),)]
        else:
            occurrence.refutation = self._witnesses.member(args[0], normal(query, False))

    def targets(self) -> Iterator[Predicate]:
        """The predicates of the ontology to which inputs and refutations add atoms."""
        for occurrence in self._occurrences:
            for given in occurrence.inputs:
                if given.operator == "+=":
                    yield from map(as_head, _targets(given))
            for case in occurrence.refutation or ():
                yield from (head_of(seed).predicate for seed in case)

    def rules(self, ontology: Sequence[Rule], ruled: Sequence[Predicate]) -> list[Rule]:
        """`ruled` lists the predicates of the ontology that rules derive."""
        found = list(self._rules)
        if any(given.source == SAME for given in self._inputs):
            found += rule(_EQUAL(X, Y), SAME(X, Y)), rule(_EQUAL(X, X), THING(X))
        layers: dict[frozenset[DlInput], Layer] = {}
        for occurrence in self._occurrences:
            if occurrence.inputs not in layers:
                layers[occurrence.inputs] = _layer(len(layers), occurrence.inputs, ontology, ruled)
                found += layers[occurrence.inputs].new_rules()
            found += _answers(occurrence, layers[occurrence.inputs])
        return found


def _where(terms: Iterable[Term], keep: Iterable[bool]) -> list[Term]:
    return [term for term, kept in zip(terms, keep, strict=True) if kept]


def _names_and_values(target: Predicate, inputs: frozenset[DlInput]) -> Iterator[Rule]:
    """What the second argument of a dl-atom ranges over. Its inputs may hold computed values."""
    yield rule(target(X), THING(X))
    yield rule(target(X), VALUE(X))
    for given in sorted(inputs, key=str):
        yield rule(target(Y), _source(given, property_named(given.iri))(X, Y), *is_rdf_term(Y))


def _source(given: DlInput, target: Predicate) -> Predicate:
    kind = target.kind if given.source.is_named else given.source.kind
    source = Predicate(kind, given.source.name, target.arity)
    return _EQUAL if source == SAME else source


def _targets(given: DlInput) -> list[Predicate]:
    """The arity of the input's atoms decides whether it feeds a class or a property."""
    return [class_named(given.iri), property_named(given.iri)]


def _layer(
    number: int, inputs: frozenset[DlInput], ontology: Sequence[Rule], ruled: Sequence[Predicate]
) -> Layer:
    ordered = sorted(inputs, key=str)
    added = [as_head(p) for x in ordered if x.operator == "+=" for p in _targets(x) if p != THING]
    layer = Layer(number, ontology, [*ruled, *added, CONFLICT.predicate])
    for given in ordered:
        for target in _targets(given):
            args = columns(target.arity)
            source = _source(given, target)(*args)
            if given.operator == "+=":
                if target != THING:
                    tests = (test for arg in args for test in is_rdf_term(arg))
                    layer.rules.append(rule(layer.atom(as_head(target)(*args)), source, *tests))
                continue
            bodies: list[Body] = [(layer.atom(target(*args)), source)]
            if target == SAME:
                bodies.append((THING(X), source.predicate(X, X)))
            for present, said in bodies:
                assert isinstance(said, Atom)
                named = [Test("named", (arg,)) for arg in said.args]
                denied = [said] if given.operator == "-=" else [*named, Negation(said)]
                layer.rules.append(rule(layer.atom(CONFLICT), present, *denied))
    return layer


def _answers(occurrence: _Occurrence, layer: Layer) -> Iterator[Rule]:
    holds = occurrence.holds
    yield rule(holds, layer.atom(CONFLICT), *occurrence.instances)
    for body in occurrence.answers:
        yield rule(holds, *(layer.atom(atom) for atom in body if isinstance(atom, Atom)))
    if occurrence.refutation is not None:
        clashes = []
        for number, case in enumerate(occurrence.refutation):
            seeds = [rule(layer.atom(head_of(seed)), *occurrence.instances) for seed in case]
            overlay = Overlay((holds.predicate, number), layer.rules, seeds, holds.args)
            yield from overlay.rules
            clashes.append(overlay.atom(layer.atom(CONFLICT)))
        yield rule(holds, *clashes, *occurrence.instances)
