"""A knowledge base. Its schema, rules and annotations are read at once; its data when needed."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property, lru_cache, partial
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Triple

from rdfprob.model import events, vocabulary
from rdfprob.model.axioms import Axiom
from rdfprob.model.datatypes import is_datatype
from rdfprob.model.errors import Error, InputError, LimitError, UnsupportedError
from rdfprob.model.events import ALWAYS, NEVER, Belief, Condition, Event, Not
from rdfprob.model.extreme_properties import BOTTOM_PROPERTIES
from rdfprob.model.options import Options
from rdfprob.model.rules import WrittenRule
from rdfprob.model.terms import OWL, PROB, RDF, Atom, Pattern, Predicate, class_named
from rdfprob.reading import class_text, foreign, other_systems, settings
from rdfprob.reading.annotations import Annotations, Reason
from rdfprob.reading.assertions import Assertions
from rdfprob.reading.nodes import Formula, Graph, Meaning, Rules, StatementNodes
from rdfprob.reading.owl import OwlReader
from rdfprob.reading.source import Index
from rdfprob.syntax.printing import Printer
from rdfprob.syntax.rule_parser import parse_rules

_TEXT = NamedNode(PROB + "text")


class KnowledgeBase:
    """Raises InputError if anything is malformed.

    What is well formed but cannot be reasoned about is kept in `refusals`, so that such data can
    still be loaded and queried as plain RDF.
    """

    def __init__(self, index: Index, options: Options, prefixes: settings.Prefixes) -> None:
        source = self.source = index.source
        self._index = index
        settings.check_terms(index)
        self.options = settings.resolve(index, options)
        self.prefixes = prefixes
        self.show = Printer(self.prefixes.for_queries)
        self._owl = OwlReader(index, self.show)
        self.names = self._owl.names
        self._read_class = lru_cache(maxsize=1 << 10)(
            partial(class_text.read_class, prefixes=prefixes.for_queries, names=self.names)
        )
        own = [self.prefixes.expand(name) for name in options.probability_property]
        properties = settings.annotation_properties(index, own)
        self.nodes = StatementNodes(index, self._owl, self.show, properties)
        # Their triples are annotations, and no assertions.
        self.own_properties = {iri for some in properties.values() for iri in some}
        self.own_properties.add(other_systems.CERTAINTY)
        self._annotations = Annotations(index, self.nodes, self._owl, properties)
        self.choices = self._annotations.choices
        self.conditionals = self._annotations.conditionals
        self.refusals: list[Error] = list(foreign.refusals(source, self.own_properties, self.show))
        self.warnings = list(foreign.warnings(index, self._annotations.strays, self.show))
        if not own:
            self.warnings += foreign.unread_weights(
                source, self.own_properties, self.nodes, self.show
            )
        unused = (iri for iri in own if NamedNode(iri) not in source.predicates)
        self.warnings += (f"the probability property <{iri}> occurs nowhere" for iri in unused)

        self._graphs = self._read_graphs()
        self.assertions = Assertions(
            source,
            self._annotations,
            self.nodes.plain,
            self._in_force,
            bool(self._graphs),
            dict.fromkeys(self.own_properties, self._strays),
        )
        self.axioms = self._read_axioms()
        self.refusals += self._owl.settle(self.axioms)
        self._sorts: dict[Predicate, set[bool]] = {}
        self._rule_conditions: dict[Any, Condition] = {}
        self.rule_nodes: list[Any] = []  # one for each of the rules
        self.rules = list(self._read_rules())
        self.beliefs = [
            Belief(node, self._truth(meaning), lower, upper)
            for node, meaning, lower, upper, _ in self._annotations.beliefs
        ]

    def _read_graphs(self) -> dict[Any, Condition]:
        """The condition of each uncertain graph."""
        graphs = self._annotations.graph_reasons()
        for belief in self._annotations.beliefs:
            for graph in belief.graphs:
                if graph in graphs and belief.meaning != Graph(graph):
                    raise InputError(
                        f"the belief in {self.nodes.describe(belief.node)} is inside the uncertain "
                        f"graph {self.show(graph)}; move it to a certain one"
                    )
        self._believed_graphs = {g for g, some in graphs.items() if any(x.believed for x in some)}
        for graph in self._believed_graphs:
            for statement in self._statements_in(graph):
                self._annotations.allow_negated(statement, None)
        return {graph: events.any_of(x.condition for x in some) for graph, some in graphs.items()}

    @property
    def annotated(self) -> Iterator[Atom]:
        return self.assertions.annotated()

    def is_uncertain_graph(self, graph: Any) -> bool:
        return graph in self._graphs

    def _in_force(self, reasons: Sequence[Reason], asserted: Collection[Any]) -> Condition:
        """When a statement is in force, given its annotations and the graphs that assert it."""
        uncertain = self._graphs
        if not uncertain and len(reasons) == 1 and reasons[0].annotates:
            return reasons[0].condition
        ways: list[Condition] = []
        covered: set[Any] = set()
        for condition, graph, believed, _ in reasons:
            # An annotation that is kept apart from its triple goes with the triple's graphs.
            apart = asserted and graph not in asserted and graph not in uncertain
            homes = () if believed else asserted if apart else (graph,)
            covered.update(homes)
            inside = events.any_of(uncertain.get(x, ALWAYS) for x in homes) if homes else ALWAYS
            ways.append(events.all_of((condition, inside)))
        plain = NEVER if any(reason.annotates for reason in reasons) else ALWAYS
        ways += (uncertain.get(graph, plain) for graph in asserted if graph not in covered)
        return events.any_of(dict.fromkeys(ways))

    def _statement(self, quad: Quad) -> Atom | Axiom | None:
        """Like the reader's, but the triples that set up a user's own property state nothing."""
        subject, predicate = quad.subject, quad.predicate
        if predicate.value in self.own_properties and quad not in self._strays:
            return None
        if predicate.value in vocabulary.AXIOM_PREDICATES or predicate == vocabulary.TYPE:
            about_own = isinstance(subject, NamedNode) and subject.value in self.own_properties
            if about_own and not isinstance(quad.object, Literal) and predicate != vocabulary.TYPE:
                return None
        return self._owl.statement(subject, predicate, quad.object)

    @cached_property
    def _strays(self) -> set[Quad]:
        return set(self._annotations.strays)

    def _schema_quads(self) -> Iterator[Quad]:
        stating = {*vocabulary.AXIOM_PREDICATES, *vocabulary.CONSTRUCTORS, *BOTTOM_PROPERTIES}
        for predicate in self.source.predicates:
            if predicate.value in stating:
                yield from self.source.with_predicate(predicate)
        for kind in self.source.classes:
            axiomatic = vocabulary.CHARACTERISTICS | vocabulary.AXIOM_CLASSES
            if not isinstance(kind, NamedNode) or kind.value in axiomatic:
                yield from self.source.of_class(kind)
        yield from self._owl.loose_quads()

    def _read_axioms(self) -> dict[Axiom, Condition]:
        reasons = self._annotations.reasons
        asserted: dict[Axiom, list[Any]] = {x: [] for x in reasons if isinstance(x, Axiom)}
        for quad in self._schema_quads():
            try:
                axiom = self._statement(quad)
            except (UnsupportedError, LimitError) as error:
                self.refusals.append(error)
                if isinstance(error, LimitError):
                    break  # one is enough to refuse, and each link of a chain would bring another
                continue
            if isinstance(axiom, Axiom):
                asserted.setdefault(axiom, []).append(quad.graph_name)
        found = ((x, self._in_force(reasons.get(x, ()), graphs)) for x, graphs in asserted.items())
        return {axiom: condition for axiom, condition in found if condition is not NEVER}

    @cached_property
    def axiom_quads(self) -> dict[Axiom, list[Quad]]:
        """The quads that assert each axiom. Only for a knowledge base without refusals."""
        found = defaultdict(list)
        for quad in self._schema_quads():
            if isinstance(axiom := self._statement(quad), Axiom):
                found[axiom].append(quad)
        return dict(found)

    def _read_rules(self) -> Iterator[tuple[WrittenRule, Condition]]:
        graphs = defaultdict(list)
        for quad in self.source.with_predicate(_TEXT):
            graphs[quad.subject].append(quad.graph_name)
        for node in self.nodes.rules:
            place = "rule text" if isinstance(node, BlankNode) else f"the rule {self.show(node)}"
            texts = self._index.values(node, PROB + "text")
            if not texts or not all(isinstance(text, Literal) for text in texts):
                raise InputError(
                    f"the rule {self.nodes.describe(node)} needs a string as prob:text"
                )
            reasons = self._annotations.reasons.get(Rules(node), ())
            condition = self._rule_conditions[node] = self._in_force(reasons, graphs[node])
            for text in texts:
                try:
                    rules = parse_rules(
                        text.value,
                        self.prefixes.for_rule(node),
                        place,
                        self.choices.get,
                        self.names,
                        self.warnings.append,
                    )
                except UnsupportedError as error:
                    self.refusals.append(error)
                else:
                    self.rule_nodes += [node] * len(rules)
                    yield from ((rule, condition) for rule in rules)

    def _statements_in(self, graph: Any) -> list[Atom | Axiom | Rules]:
        quads: Iterator[Any] = self.source.in_graph(graph)
        found = (Rules(x.subject) if x.predicate == _TEXT else self._statement(x) for x in quads)
        return [statement for statement in dict.fromkeys(found) if statement is not None]

    def _truth(self, meaning: Meaning) -> Event:
        match meaning:
            case Rules(node):
                return self._rule_conditions[node]
            case Formula("not", (member,)):
                return Not(self._truth(member))
            case Formula(connective, members):
                join = events.all_of if connective == "allOf" else events.any_of
                return join(map(self._truth, members))
            case Graph(node):
                return events.all_of(self._truths_in(node))
        assert isinstance(meaning, Atom | Axiom)
        return meaning

    def _truths_in(self, graph: Any) -> Iterator[Event]:
        """A believed graph vouches for a chosen statement only where its choices are picked."""
        chosen = defaultdict(list)
        statements = self._statements_in(graph)
        if graph in self._believed_graphs:
            for statement in statements:
                for reason in self.assertions.reasons(statement):
                    if not reason.believed and (
                        reason.graph == graph or reason.graph not in self._graphs
                    ):
                        chosen[statement].append(reason.condition)
        for statement in statements:
            excused = Not(events.any_of(chosen[statement])) if statement in chosen else NEVER
            yield events.any_of((self._truth(statement), excused))

    def event(self, term: object) -> Event:
        """The event that a triple term, a statement node or a choice stands for."""
        if isinstance(term, Triple):
            return self.triple_event(*term)
        if term in self.nodes:
            return self._truth(self.nodes.meaning(term))
        if term in self.choices:
            return self.choices[term]
        raise InputError(
            f"{self.show(term)} is no event: not a triple, statement node or choice; a triple has "
            'three terms, as in prob:lower(:s, rdf:type, :C) or the text ":s a :C" in Python'
        )

    def _class_term(self, term: Any) -> Any:
        return self._read_class(term) if class_text.is_text(term) else term

    def triple_event(self, subject: Any, predicate: Any, target: Any) -> Event:
        """A string in the place of a class is in Manchester syntax."""
        terms = [subject, predicate, target]
        for place in class_text.class_places(predicate):
            terms[place] = self._class_term(terms[place])
        statement = self._owl.statement(*terms)
        if statement is None:
            triple = " ".join(map(self.show, (subject, predicate, target)))
            raise InputError(f"{triple} is no event: it only declares a name or spells a part")
        return statement

    @cached_property
    def _annotated_names(self) -> set[object]:
        """The names in triples that are annotated, and so may not be in any index of the store."""
        holders = vocabulary.REIFIES.value, RDF + "first", PROB + "not"
        triples = (some for iri in holders for some in self._index.table(iri).values())
        return {term for some in triples for x in some if isinstance(x, Triple) for term in x}

    def holds_values(self, predicate: Predicate) -> set[bool]:
        """True for a property with data values and False for one with individuals, or both."""
        declared = self._owl.names.declarations
        if (
            predicate.node in declared.data_properties
            or predicate.node in declared.object_properties
        ):
            return {predicate.node in declared.data_properties}
        if predicate not in self._sorts:
            found = self.assertions.matching(Pattern.any(predicate))
            self._sorts[predicate] = {isinstance(args[1], Literal) for args, _ in found}
        return self._sorts[predicate]

    @property
    def declared_classes(self) -> list[Predicate]:
        names = (x.value for x in self._index.members(OWL + "Class") if isinstance(x, NamedNode))
        built_in = vocabulary.RESERVED_CLASSES | vocabulary.TOP_CLASSES
        return [class_named(x) for x in names if x not in built_in and not is_datatype(x)]

    def mentions(self, name: NamedNode) -> bool:
        return self.source.mentions(name) or name in self._annotated_names
