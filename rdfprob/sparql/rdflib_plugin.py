"""The functions for rdflib's own SPARQL engine, and a query processor that adds prob:possible."""

import warnings
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any, Unpack

import rdflib
import rdflib.query
from pyparsing import ParseException
from rdflib.plugins.sparql import CUSTOM_EVALS, prepareQuery
from rdflib.plugins.sparql.evaluate import evalPart
from rdflib.plugins.sparql.operators import register_custom_function
from rdflib.plugins.sparql.sparql import Query, QueryContext, SPARQLError

from rdfprob.engine.snapshot import Snapshot
from rdfprob.model.errors import InputError, LimitError, RdfprobWarning, UnsupportedError
from rdfprob.model.interruption import as_guest
from rdfprob.model.options import Keywords, Options
from rdfprob.model.terms import KNOWN_PREFIXES, PROB
from rdfprob.model.vocabulary import POSSIBLE
from rdfprob.reading.source import Source, as_stored
from rdfprob.sparql.evaluation import FUNCTION_IRIS
from rdfprob.sparql.functions import AGGREGATES, FUNCTIONS, call, refuse
from rdfprob.sparql.rdflib_views import HIDDEN, PossibleGraph, UnionGraph, View
from rdfprob.sparql.scanner import EVERYTHING, Scan, scan
from rdfprob.storage.rdflib_host import RdflibHost, from_rdflib, to_rdflib

# Notes a query with FROM or FROM NAMED, which rdflib runs on a copy of just those graphs.
_HAS_FROM = object()


class _Session:
    """Lives as long as one evaluation of one query."""

    def __init__(self, graph: rdflib.Graph, options: Options, eager: bool) -> None:
        self._host = RdflibHost(graph)
        self.options = options
        self._eager = eager
        self._warned: set[str] = set()
        self.prefixes: dict[str, str] | None = None  # of the query

    @cached_property
    def snapshot(self) -> Snapshot:
        return Snapshot(Source(self._host.store), self.options, self._host.prefixes)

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


def _call(name: str, options: Options, written: Any, bindings: Any) -> Any:
    context = getattr(bindings, "ctx", bindings)
    if _Session not in _notes(context):
        dataset = _dataset(context)
        apart = dataset is not None and dataset.store is not context.graph.store
        if apart or _HAS_FROM in _notes(context):
            raise UnsupportedError('FROM hides part of the knowledge base; use processor="rdfprob"')
        graph = context.graph if dataset is None else dataset
        _notes(context)[_Session] = _Session(graph, options, eager=False)
    session, args = _notes(context)[_Session], written.expr or []
    if any(isinstance(arg, SPARQLError | rdflib.Variable) for arg in args):
        raise SPARQLError("an argument is unbound")
    if name in AGGREGATES:
        refuse(name, "is an aggregate, which rdflib cannot run; use a Reasoner")
    if session.prefixes is None:
        bound = context.prologue.namespace_manager.namespaces() if context.prologue else ()
        session.prefixes = {label: str(iri) for label, iri in bound}
    terms = [as_stored(from_rdflib(arg)) for arg in args]
    result = as_guest(
        session.options, partial(call, name, session.snapshot, terms, session.prefixes)
    )
    session.warn(finished=False)
    if result is None:
        raise SPARQLError("the bounds are undefined")
    return to_rdflib(result)


def _register(options: Options, override: bool) -> None:
    CUSTOM_EVALS["rdfprob"] = _watch
    for name in (*FUNCTIONS, *AGGREGATES):
        function = partial(_call, name, options)
        try:
            register_custom_function(rdflib.URIRef(PROB + name), function, override, raw=True)
        except ValueError:
            return  # registered already, perhaps with options


def register_rdflib(**options: Unpack[Keywords]) -> None:
    """Make the `prob:` functions work in every `graph.query` of this process."""
    _register(Options.from_keywords(options), override=True)


def _watch(context: QueryContext, part: Any) -> list[Any]:
    """rdflib's own processor would take prob:possible for an empty graph, and hide graphs."""
    if part.name.endswith("Query") and part.datasetClause and _dataset(context) is not None:
        _notes(context)[_HAS_FROM] = True
    named = part.name == "Graph" and str(part.term) == POSSIBLE.value
    if named and not isinstance(_dataset(context), View):
        raise UnsupportedError('GRAPH prob:possible needs processor="rdfprob" or a Reasoner')
    ranges = part.name == "Graph" and isinstance(part.term, rdflib.Variable)
    if ranges and isinstance(_dataset(context), View) and str(context[part.term]) in HIDDEN:
        return []  # a variable stands for the user's graphs only, also if it is bound already
    raise NotImplementedError  # which hands the part back to rdflib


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
        settings = Options.from_keywords(options)
        session = _Session(self._graph, settings, eager=True)
        prefixes = KNOWN_PREFIXES | {label: str(iri) for label, iri in (initNs or {}).items()}
        query = _prepare(strOrQuery, prefixes, base) if isinstance(strOrQuery, str) else strOrQuery
        found, clauses = as_guest(settings, partial(_scan, query)), query.algebra.datasetClause
        # rdflib would try to download it.
        if any(POSSIBLE.value in (str(x.default), str(x.named)) for x in clauses or ()):
            raise UnsupportedError("rdflib cannot put prob:possible after FROM; use GRAPH")
        bindings = {rdflib.Variable(name): term for name, term in (initBindings or {}).items()}
        plain = QueryContext(self._graph, datasetClause=clauses)
        dataset = _dataset(plain)
        possible = PossibleGraph()
        if found.possible:
            as_guest(settings, partial(possible.fill, session.snapshot, found, self._graph))
        context = QueryContext(View(dataset, possible), initBindings=bindings)  # type: ignore[arg-type]
        context.graph, context.prologue = plain.graph, query.prologue
        if dataset is not None and not clauses:
            union = settings.union_default_graph or dataset.default_union
            context.graph = UnionGraph(dataset.store) if union else plain.graph
        _notes(context)[_Session] = session
        result = dict(evalPart(context, query.algebra))
        if "bindings" in result:
            result["bindings"] = list(result["bindings"])  # so that a failure is raised here
        session.warn(finished=True)
        return result


def _scan(query: Query) -> Scan:
    """A query that was not prepared from text may ask for anything."""
    if not hasattr(query, "_original_args"):
        return Scan("", {}, {EVERYTHING}, {EVERYTHING})
    text, namespaces, base = query._original_args
    known = (*query.prologue.namespace_manager.namespaces(), *namespaces.items())
    prefixes = {label: str(iri) for label, iri in known}
    return scan(f"BASE <{base}> {text}" if base else text, prefixes, FUNCTION_IRIS)


def _prepare(text: str, prefixes: Mapping[str, str], base: str | None) -> Query:
    try:
        return prepareQuery(text, prefixes, base)
    except ParseException as error:
        raise InputError(
            f"the query, line {error.lineno}, column {error.col}: {error.msg}"
        ) from None
    except RecursionError:
        raise LimitError("the query is nested too deeply for rdflib; use a Reasoner") from None
    except Exception as error:  # all that rdflib raises for an unknown prefix
        raise InputError(f"the query: {error}") from None
