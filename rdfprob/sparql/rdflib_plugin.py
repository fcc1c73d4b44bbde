"""The functions for rdflib's own SPARQL engine, and a query processor that adds prob:possible."""

import warnings
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any, Unpack

import rdflib
import rdflib.query
from pyparsing import ParseException
from rdflib.plugins.sparql import prepareQuery
from rdflib.plugins.sparql.evaluate import evalPart
from rdflib.plugins.sparql.operators import register_custom_function
from rdflib.plugins.sparql.sparql import Query, QueryContext, SPARQLError

from rdfprob.engine.snapshot import Snapshot
from rdfprob.model.errors import InputError, RdfprobWarning, UnsupportedError
from rdfprob.model.options import Keywords, Options
from rdfprob.model.terms import KNOWN_PREFIXES, PROB
from rdfprob.model.vocabulary import LOADS, POSSIBLE
from rdfprob.reading.source import Source
from rdfprob.sparql.evaluation import FUNCTION_IRIS
from rdfprob.sparql.functions import AGGREGATES, FUNCTIONS, Function, refuse
from rdfprob.sparql.possible import possible_quads
from rdfprob.sparql.scanner import EVERYTHING, Pattern, scan
from rdfprob.storage.rdflib_host import RdflibHost, from_rdflib, to_rdflib

_TABLE: dict[str, Function] = FUNCTIONS | {
    name: partial(refuse, name, "is an aggregate, which rdflib cannot run; use a Reasoner")
    for name in AGGREGATES
}


class _Session:
    """Lives as long as one evaluation of one query."""

    def __init__(self, graph: rdflib.Graph, options: Options, eager: bool) -> None:
        self._host = RdflibHost(graph)
        self._options = options
        self._eager = eager
        self._warned: set[str] = set()

    @cached_property
    def snapshot(self) -> Snapshot:
        return Snapshot(Source(self._host.store), self._options, self._host.prefixes)

    def warn(self, finished: bool) -> None:
        if "snapshot" in vars(self) and finished == self._eager:
            for message in self.snapshot.take_warnings(counted=finished):
                if message not in self._warned:
                    self._warned.add(message)
                    warnings.warn(message, RdfprobWarning, stacklevel=4)


def _notes(context: QueryContext) -> Any:
    """The table of blank nodes is the one object that just the contexts of one evaluation share."""
    return context.bnodes


def _dataset(context: QueryContext) -> rdflib.ConjunctiveGraph | None:
    try:
        return context.dataset
    except Exception:  # all that rdflib raises for a plain graph
        return None


def _call(function: Function, options: Options, call: Any, bindings: Any) -> Any:
    context = getattr(bindings, "ctx", bindings)
    if _Session not in _notes(context):
        dataset = _dataset(context)
        if dataset is not None and dataset.store is not context.graph.store:
            raise UnsupportedError('FROM hides part of the knowledge base; use processor="rdfprob"')
        graph = context.graph if dataset is None else dataset
        _notes(context)[_Session] = _Session(graph, options, eager=False)
    session, args = _notes(context)[_Session], call.expr or []
    if any(isinstance(arg, SPARQLError | rdflib.Variable) for arg in args):
        raise SPARQLError("an argument is unbound")
    result = function(session.snapshot, list(map(from_rdflib, args)))
    session.warn(finished=False)
    if result is None:
        raise SPARQLError("the bounds are undefined")
    return to_rdflib(result)


def _register(options: Options, override: bool) -> None:
    for name, function in _TABLE.items():
        call = partial(_call, function, options)
        try:
            register_custom_function(rdflib.URIRef(PROB + name), call, override, raw=True)
        except ValueError:
            return  # registered already, perhaps with options


def register_rdflib(**options: Unpack[Keywords]) -> None:
    """Make the `prob:` functions work in every `graph.query` of this process."""
    _register(Options.from_keywords(options), override=True)


class _View(rdflib.Dataset):
    """The user's graphs, with prob:possible to be had by name."""

    def __init__(self, dataset: rdflib.ConjunctiveGraph | None, possible: rdflib.Graph) -> None:
        super().__init__()
        self._users = dataset
        self._possible = possible

    def get_context(
        self, identifier: Any, quoted: bool = False, base: str | None = None
    ) -> rdflib.Graph:
        if str(identifier) == POSSIBLE.value:
            return self._possible
        users = getattr(self, "_users", None)
        return super().get_context(identifier) if users is None else users.get_context(identifier)

    def contexts(self, triple: Any = None) -> Iterator[rdflib.Graph]:  # type: ignore[override]
        if self._users is not None:
            hidden = (LOADS.value, POSSIBLE.value, str(self._users.default_context.identifier))
            yield from (x for x in self._users.store.contexts() if str(x.identifier) not in hidden)


class Processor(rdflib.query.Processor):
    """`graph.query(text, processor="rdfprob", **options)`"""

    def __init__(self, graph: rdflib.Graph) -> None:
        self._graph = graph

    def query(  # type: ignore[override]
        self,
        strOrQuery: str | Query,
        initBindings: Mapping[str, Any] | None = None,
        initNs: Mapping[str, Any] | None = None,
        base: str | None = None,
        **options: Unpack[Keywords],
    ) -> Mapping[str, Any]:
        _register(Options(), override=False)
        session = _Session(self._graph, Options.from_keywords(options), eager=True)
        prefixes = KNOWN_PREFIXES | {label: str(iri) for label, iri in (initNs or {}).items()}
        query = _prepare(strOrQuery, prefixes, base) if isinstance(strOrQuery, str) else strOrQuery
        patterns = _possible_patterns(query)
        bindings = {rdflib.Variable(name): term for name, term in (initBindings or {}).items()}
        plain = QueryContext(self._graph, datasetClause=query.algebra.datasetClause)
        possible = rdflib.Graph(identifier=POSSIBLE.value)
        if patterns:
            for quad in possible_quads(session.snapshot, patterns):
                possible.add(to_rdflib(quad.triple))
        context = QueryContext(_View(_dataset(plain), possible), initBindings=bindings)  # type: ignore[arg-type]
        context.graph, context.prologue = plain.graph, query.prologue
        _notes(context)[_Session] = session
        result = dict(evalPart(context, query.algebra))
        if "bindings" in result:
            result["bindings"] = list(result["bindings"])  # so that a failure is raised here
        session.warn(finished=True)
        return result


def _possible_patterns(query: Query) -> set[Pattern]:
    """A query that was not prepared from text may ask for anything."""
    if not hasattr(query, "_original_args"):
        return {EVERYTHING}
    text, namespaces, base = query._original_args
    prefixes = {label: str(iri) for label, iri in namespaces.items()}
    return scan(f"BASE <{base}> {text}" if base else text, prefixes, FUNCTION_IRIS).possible


def _prepare(text: str, prefixes: Mapping[str, str], base: str | None) -> Query:
    try:
        return prepareQuery(text, prefixes, base)
    except ParseException as error:
        raise InputError(
            f"the query, line {error.lineno}, column {error.col}: {error.msg}"
        ) from None
    except Exception as error:  # all that rdflib raises for an unknown prefix
        raise InputError(f"the query: {error}") from None
