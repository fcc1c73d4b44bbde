"""From the text of a query to its algebra, as in section 18.2 of SPARQL 1.1.

rdflib's own translation is not used: it drops a FILTER whose constant is false, and moves one out
of a nested group into the condition of OPTIONAL.
"""

import threading
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import count, pairwise
from typing import Any

from pyoxigraph import NamedNode
from rdflib import BNode, URIRef, Variable
from rdflib.plugins.sparql import parser

from rdfprob.answers import algebra as a
from rdfprob.answers.expressions import Calculator
from rdfprob.answers.skeleton import UNUSUAL_SYNTAX, MaskedExpression, Skeleton
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.stacks import Stack
from rdfprob.model.terms import OWL, SAME
from rdfprob.model.vocabulary import TYPE
from rdfprob.reading.expressions import value
from rdfprob.sparql.scanner import Scan
from rdfprob.sparql.sizes import measure

# pyparsing learns about its grammar as it goes, which two threads must not do at once.
_parsing = threading.Lock()
# pyparsing recurses for each bracket and each triple pattern, and evaluation for each operator.
_FRAMES_PER_LEVEL, _FRAMES_PER_LINK, _HARMLESS_FRAMES = 80, 16, 800
_BYTES_PER_FRAME = 512


def stack_for(scanned: Scan) -> Stack:
    """The room that it takes to parse and evaluate a query."""
    size = measure(scanned.tokens)
    frames = size.depth * _FRAMES_PER_LEVEL + size.links * _FRAMES_PER_LINK
    if frames <= _HARMLESS_FRAMES:
        return scanned.stack
    return Stack(scanned.stack.bytes + frames * _BYTES_PER_FRAME, frames)


def parse(text: str, prefixes: Mapping[str, str]) -> tuple[a.Query, Calculator]:
    skeleton = Skeleton(text, prefixes)
    return _Translation(skeleton).query(_tree(skeleton.text)), skeleton.calculator


@lru_cache(maxsize=32)
def _tree(shape: str) -> Any:
    """Parsing costs more than an easy query, and queries that differ in terms share a shape."""
    try:
        with _parsing:
            return parser.parseQuery(shape)[1]
    except (RecursionError, MemoryError):
        raise
    except Exception:
        raise UnsupportedError(UNUSUAL_SYNTAX) from None


def _join(parts: Iterable[a.Pattern]) -> a.Pattern:
    flat = [x for part in parts for x in (part.parts if isinstance(part, a.Join) else (part,))]
    return flat[0] if len(flat) == 1 else a.Join(tuple(flat))


def _primary(node: Any) -> Any:
    """The grammar wraps each operand in all the levels of precedence."""
    while node.name.endswith("Expression"):
        node = node.expr
    return node


def _number(placeholder: str) -> int:
    return int(placeholder.rpartition(":")[2])


class _Translation:
    def __init__(self, skeleton: Skeleton) -> None:
        self._skeleton = skeleton
        self._steps = count()

    def query(self, tree: Any) -> a.Query:
        skeleton, is_ask, window = self._skeleton, tree.name == "AskQuery", tree.limitoffset or {}
        select = self._select(tree)
        return a.Query(
            select.inner,
            () if is_ask else select.variables,
            is_ask,
            skeleton.order and self._unmasked(skeleton.order, ()),
            skeleton.best_first,
            int(window["offset"]) if "offset" in window else 0,
            int(window["limit"]) if "limit" in window else None,
        )

    def _select(self, tree: Any) -> a.Project:
        pattern = self._group(tree.where)
        if tree.valuesClause is not None:
            pattern = _join((pattern, self._values(tree.valuesClause)))
        if not tree.projection:
            return a.Project(pattern, tuple(x for x in pattern.in_scope if not a.is_hidden(x)))
        for column in tree.projection:
            if column.evar is not None:
                pattern = a.Extend(pattern, str(column.evar), self._expression(column.expr))
        return a.Project(pattern, tuple(str(x.var or x.evar) for x in tree.projection))

    def _group(self, tree: Any) -> a.Pattern:
        pattern, conditions = self._unfiltered(tree)
        return a.Filter(pattern, conditions) if conditions else pattern

    def _unfiltered(self, tree: Any) -> tuple[a.Pattern, tuple[a.Expression, ...]]:
        if tree.name == "SubSelect":
            return self._select(tree), ()
        pattern: a.Pattern = a.Join(())
        conditions = []
        for part in tree.part or ():
            if part.name == "Filter":
                conditions.append(self._expression(part.expr))
            elif part.name == "OptionalGraphPattern":
                pattern = a.LeftJoin(pattern, *self._unfiltered(part.graph))
            elif part.name == "MinusGraphPattern":
                pattern = a.Minus(pattern, self._group(part.graph))
            elif part.name == "Bind":
                pattern = a.Extend(pattern, str(part.var), self._expression(part.expr))
            else:
                pattern = _join((pattern, *self._joined(part)))
        return pattern, tuple(conditions)

    def _joined(self, part: Any) -> Iterator[a.Pattern]:
        if part.name == "InlineData":
            yield self._values(part)
        elif part.name == "GroupOrUnionGraphPattern":
            groups = tuple(map(self._group, part.graph))
            yield groups[0] if len(groups) == 1 else a.Union(groups)
        else:
            terms = [term for some in part.triples for term in some]
            for subject, verb, target in zip(terms[::3], terms[1::3], terms[2::3], strict=True):
                start, end = self._term(subject), self._term(target)
                if isinstance(verb, Variable):
                    yield a.Triple(start, str(verb), end)
                else:
                    yield from self._walks(start, self._path(verb), end)

    def _values(self, tree: Any) -> a.Values:
        variables, text = self._skeleton.parts[int(tree.var[0])]
        return a.Values(variables, tuple(self._skeleton.calculator.block(variables, text)))

    def _expression(self, tree: Any) -> a.Expression:
        call = _primary(tree)
        groups = [self._group(_primary(argument).graph) for argument in call.expr or ()]
        return self._unmasked(self._skeleton.parts[_number(call.iri)], groups)

    def _unmasked(self, masked: MaskedExpression, groups: Iterable[a.Pattern]) -> a.Expression:
        exists = dict(zip(masked.exists, groups, strict=True))
        requires = {name: self._constants(some) for name, some in masked.requires.items()}
        return a.Expression(masked.text, masked.variables, exists, requires)

    def _constants(self, numbers: Iterable[int]) -> frozenset[Any]:
        return frozenset(self._skeleton.constants[number] for number in numbers)

    def _term(self, term: Any) -> Any:
        if isinstance(term, BNode | Variable):
            return a.hidden(f"_:{term}") if isinstance(term, BNode) else str(term)
        if not str(term).startswith("constant:"):
            return NamedNode(str(term))  # it spells a list
        return value(self._skeleton.constants[_number(term)])

    def _path(self, tree: Any) -> a.Path:
        if isinstance(tree, URIRef):
            if not str(tree).startswith("part:"):
                return a.Link(frozenset([self._term(tree)]))
            sides = zip(self._skeleton.parts[_number(tree)], (False, True), strict=True)
            links = (a.Link(self._constants(some), True, back) for some, back in sides if some)
            return a.Compound("|", tuple(links))
        if tree.name == "PathEltOrInverse":
            return a.inverse(self._path(tree.part))
        if tree.name == "PathElt":
            inner = self._path(tree.part)
            return a.Compound(tree.mod, (inner,)) if tree.mod else inner
        parts = tuple(map(self._path, tree.part))
        operator = "/" if tree.name == "PathSequence" else "|"
        return parts[0] if len(parts) == 1 else a.Compound(operator, parts)

    def _walks(self, start: Any, path: a.Path, end: Any) -> Iterator[a.Pattern]:
        if isinstance(path, a.Link):
            (verb,) = path.predicates
            if verb == SAME.node and start == end:
                yield a.Triple(start, TYPE, NamedNode(OWL + "Thing"))
            else:
                yield a.Triple(end, verb, start) if path.inverted else a.Triple(start, verb, end)
        elif path.operator == "/":
            nodes = [start, *(a.hidden(next(self._steps)) for _ in path.parts[1:]), end]
            for part, (here, there) in zip(path.parts, pairwise(nodes), strict=True):
                yield from self._walks(here, part, there)
        else:
            yield a.Walk(start, path, end)
