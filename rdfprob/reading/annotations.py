"""Choices, alternatives and beliefs: what puts each uncertain statement in force."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from pyoxigraph import NamedNode, Quad

from rdfprob.defaults.conditional import Conditional
from rdfprob.model import events
from rdfprob.model.axioms import Axiom, Complement
from rdfprob.model.errors import Error, InputError
from rdfprob.model.events import NEVER, Choice, Condition, Not, Selected
from rdfprob.model.probabilities import exclusive, probability
from rdfprob.model.terms import PROB, SAME, THING, Atom, Predicate, same_as
from rdfprob.model.vocabulary import SUBCLASS
from rdfprob.reading import other_systems
from rdfprob.reading.nodes import Formula, Graph, Meaning, Statement, StatementNodes
from rdfprob.reading.owl import OwlReader
from rdfprob.reading.plain import Choices
from rdfprob.reading.source import Index


class Reason(NamedTuple):
    """One way for a statement to be in force. `graph` is where the annotation stands."""

    condition: Condition
    graph: Any
    believed: bool = False
    # False where a belief only lets the statement be selected, without being about it.
    annotates: bool = True


class Believed(NamedTuple):
    node: Any
    meaning: Meaning
    lower: Decimal
    upper: Decimal
    graphs: Sequence[Any]


class Annotations:
    def __init__(
        self,
        index: Index,
        nodes: StatementNodes,
        owl: OwlReader,
        properties: Mapping[str, list[str]],
    ) -> None:
        self._index = index
        self._nodes = nodes
        self._owl = owl
        self.choices = Choices(nodes.plain)
        self.beliefs: list[Believed] = []
        # All but those of the plain annotations.
        self.reasons: dict[Statement, list[Reason]] = defaultdict(list)
        # Each with the graphs that state a part of it.
        self.conditionals: list[tuple[Conditional, Sequence[Any]]] = []
        self._conditional_nodes: dict[Any, list[Any]] = {
            node: [] for node in index.members(PROB + "Conditional")
        }
        for term in ("given", "then"):
            for quad in index.source.with_predicate(NamedNode(PROB + term)):
                self._conditional_nodes.setdefault(quad.subject, []).append(quad.graph_name)
        # Triples with a user's own property that annotate nothing, and so are plain data.
        self.strays: list[Quad] = []
        self._declared = index.members(PROB + "Choice")
        self._listed = {x for some in index.table(PROB + "choice").values() for x in some}
        self._graphs: dict[Any, tuple[Any, ...]] = {}
        self._numbers = {name: self._read_numbers(name, some) for name, some in properties.items()}
        self._when = index.table(PROB + "when")
        self._read()
        self._read_certainties()

    def _fail(self, node: Any, problem: object) -> Error:
        kind = type(problem) if isinstance(problem, Error) else InputError
        return kind(f"the annotation on {self._nodes.describe(node)}: {problem}")

    def _quads(self, iri: str) -> Iterator[tuple[Any, Any]]:
        """The annotations with one property that are not plain, as nodes and values."""
        predicate, own, plain = NamedNode(iri), not iri.startswith(PROB), self._nodes.plain
        if predicate not in self._index.source.predicates or iri in plain.finished:
            return
        homes: dict[Any, tuple[Any]] = {}
        for quad in self._index.source.with_predicate(predicate):
            node, graph = quad.subject, quad.graph_name
            if node in plain.chances:
                continue
            if node not in self._nodes and not (
                node in self._declared or node in self._listed or node in self._conditional_nodes
            ):
                if own:
                    self.strays.append(quad)
                    continue
                problem = "it is not a statement node, a choice or a conditional"
                raise self._fail(
                    node,
                    f"{problem}; is it a misspelt graph name, or does it lack its type? A triple "
                    "is annotated as in :s :p :o {| prob:probability 0.9 |}",
                )
            known = self._graphs.setdefault(node, homes.setdefault(graph, (graph,)))
            if graph not in known:
                self._graphs[node] = (*known, graph)
            yield node, quad.object

    def _read_numbers(self, name: str, properties: list[str]) -> dict[Any, Decimal]:
        numbers: dict[Any, Decimal] = {}
        evidence: dict[Any, set[Decimal]] = defaultdict(set)

        def record(node: Any, value: Decimal) -> None:
            if numbers.setdefault(node, value) != value:
                raise self._fail(
                    node, f"it has two values of prob:{name}: {numbers[node]}, {value}"
                )

        for iri in properties:
            combines = name == "probability" and other_systems.is_disponte(iri)
            for node, term in self._quads(iri):
                try:
                    value = probability(term)
                except InputError as error:
                    raise self._fail(node, f"prob:{name} {error}") from None
                if combines:
                    evidence[node].add(value)
                else:
                    record(node, value)
        for node, values in evidence.items():
            record(node, other_systems.combined(values))
        return numbers

    def _read(self) -> None:
        for _ in self._quads(PROB + "when"):
            pass
        for node, value in self._numbers["probability"].items():
            if node not in self._conditional_nodes:
                self.choices.general[node] = Choice(node, value)
        for node in self._declared:
            if node not in self.choices:
                raise InputError(f"the choice {self._nodes.describe(node)} has no prob:probability")
        for node in {
            **self._index.members(PROB + "Alternative"),
            **self._index.table(PROB + "choice"),
        }:
            self._read_alternative(node)
        for node in {**self._graphs, **self._conditional_nodes, **self._nodes.formulas}:
            try:
                self._read_node(node)
            except Error as error:
                raise self._fail(node, error) from None

    def _read_alternative(self, node: Any) -> None:
        try:
            members = [self._choice(x, "choice") for x in self._index.values(node, PROB + "choice")]
            if not members:
                raise InputError("it has no prob:choice")
            members.sort(key=lambda choice: (-choice.probability, str(choice.node)))
            shares, together = exclusive([choice.probability for choice in members]), tuple(members)
            for choice, share in zip(members, shares, strict=True):
                if choice.alternative:
                    raise InputError(f"{self._nodes.describe(choice.node)} is in another one too")
                choice.probability, choice.alternative = share, together
        except InputError as error:
            raise InputError(f"the alternative {self._nodes.describe(node)}: {error}") from None

    def _choice(self, node: Any, term: str) -> Choice:
        if node not in self.choices:
            name = self._nodes.describe(node)
            raise InputError(
                f"prob:{term} names {name}, which is no choice with a prob:probability"
            )
        return self.choices[node]

    def _read_node(self, node: Any) -> None:
        lower, upper = self._numbers["lower"].get(node), self._numbers["upper"].get(node)
        believed, when = lower is not None or upper is not None, self._when.get(node, ())
        if believed and (when or node in self._numbers["probability"]):
            raise InputError(
                "prob:lower and prob:upper do not go with prob:probability or prob:when"
            )
        if lower is not None and upper is not None and lower > upper:
            raise InputError(f"prob:lower {lower} is above prob:upper {upper}")
        ends = Decimal(0) if lower is None else lower, Decimal(1) if upper is None else upper
        if node in self._conditional_nodes:
            exact = self._numbers["probability"].get(node)
            self._read_conditional(node, *(ends if exact is None else (exact, exact)))
        elif node not in self._nodes:
            if believed or when:
                raise InputError("a choice takes only a prob:probability")
        elif believed:
            meaning, graphs = self._nodes.meaning(node), self._graphs[node]
            self.beliefs.append(Believed(node, meaning, *ends, graphs))
            self._select(meaning, Reason(Selected(meaning), graphs[0], believed=True))
        else:
            meaning, choice = self._nodes.meaning(node), self.choices.get(node)
            condition: Condition | None = choice
            if when:
                picks = [self._choice(other, "when") for other in when]
                condition = events.all_of([choice, *picks] if choice else picks)
            for graph in self._graphs.get(node, ()):
                assert condition is not None
                self._select(meaning, Reason(condition, graph))

    def _read_conditional(self, node: Any, lower: Decimal, upper: Decimal) -> None:
        given, then = (self._index.values(node, PROB + term) for term in ("given", "then"))
        if len(then) != 1 or len(given) > 1:
            raise InputError("a conditional has one prob:then, and at most one prob:given")
        if node in self._when or node not in self._graphs:
            raise InputError(
                "a conditional needs an interval or a prob:probability, and no prob:when"
            )
        classes = self._owl.expression(given[0]) if given else THING, self._owl.expression(then[0])
        graphs = (*self._graphs[node], *self._conditional_nodes[node])
        self.conditionals.append((Conditional(*classes, lower, upper), graphs))

    def _read_certainties(self) -> None:
        ours = {*self._graphs, *self._conditional_nodes}
        found = dict.fromkeys(self._quads(other_systems.CERTAINTY))
        apart = other_systems.standing_apart(self._index) if found else ()
        for node, term in found:
            try:
                if node in ours or node not in self._nodes:
                    raise InputError("pronto:certainty does not go with another kind of annotation")
                self._read_certainty(node, other_systems.certainty(term), node not in apart)
            except Error as error:
                raise self._fail(node, error) from None

    def _read_certainty(self, node: Any, ends: tuple[Decimal, Decimal], annotates: bool) -> None:
        """Pronto's interval makes a conditional of a subclass axiom, and a belief of the rest."""
        meaning, graphs = self._nodes.meaning(node), self._graphs[node]
        triples = self._nodes.triples(node)
        if len(triples) == 1 and triples[0][1] == SUBCLASS:
            given, then = (self._owl.expression(triples[0][place]) for place in (0, 2))
            self.conditionals.append((Conditional(given, then, *ends), graphs))
            if annotates:
                self._select(meaning, Reason(NEVER, graphs[0]))
        else:
            self.beliefs.append(Believed(node, meaning, *ends, graphs))
            self._select(meaning, Reason(Selected(meaning), graphs[0], True, annotates))

    def _select(self, meaning: Meaning, reason: Reason) -> None:
        """Record what comes into force under the reason's condition."""
        if not isinstance(meaning, Formula):
            self.reasons[meaning].append(reason)
            if reason.believed:
                self.allow_negated(meaning, reason.graph)
        elif meaning.connective == "allOf":
            for member in meaning.members:
                self._select(member, reason)
        elif not reason.believed:
            raise InputError(f"prob:{meaning.connective} takes a belief, and not a choice")
        elif meaning.connective == "not":
            self._select(
                meaning.members[0], reason._replace(condition=Selected(meaning.members[0]))
            )
        else:
            # The last member is selected where no other is, so at least one always is.
            wishes: list[Condition] = [
                Selected((reason.condition, meaning, i)) for i in range(len(meaning.members))
            ]
            wishes[-1] = events.any_of((wishes[-1], Not(events.any_of(wishes[:-1]))))
            for member, wish in zip(meaning.members, wishes, strict=True):
                self._select(
                    member, reason._replace(condition=events.all_of((reason.condition, wish)))
                )

    def allow_negated(self, statement: Statement, graph: Any) -> None:
        """A believed statement lets the assertion that it negates be selected."""
        negated: Atom | Axiom
        match statement:
            case Axiom("NegativePropertyAssertion", (atom,)):
                negated = same_as(*atom.args) if atom.predicate == SAME else atom
            case Axiom("type", (individual, Complement(Predicate() as named))):
                negated = named(individual)
            case Axiom("type", (individual, Complement(expression))):
                negated = Axiom("type", (individual, expression))
            case _:
                return
        self.reasons[negated].append(Reason(Selected(negated), graph, True, annotates=False))

    def graph_reasons(self) -> dict[Any, list[Reason]]:
        return {key.node: some for key, some in self.reasons.items() if isinstance(key, Graph)}
