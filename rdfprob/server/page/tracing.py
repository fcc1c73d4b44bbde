"""Ties each row of a SELECT to the event whose bounds it shows.

Beside `prob:lower(arguments) AS ?x`, the same arguments are bound to a new variable, which is
projected too. The row then carries its event, whichever UNION branch made it and whether or not it
shows the arguments. A new variable changes no join. It could change a group or split a DISTINCT
row, so a call is left alone wherever that may happen, and its rows have no explanation.
"""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import NamedTuple

from rdfprob.model.terms import PROB, RDF
from rdfprob.server.page import outline
from rdfprob.server.page.outline import Binding, Node, Select
from rdfprob.sparql.lexer import Lexer

# For each kind of bounds, the function that gives each part.
_KINDS = {
    "plain": {"lower": "lower", "upper": "upper", "status": "status"},
    "default": {"lower": "defaultLower", "upper": "defaultUpper"},
    "strict": {"lower": "strictLower", "upper": "strictUpper"},
}
_FUNCTIONS = {
    PROB + name: (kind, part) for kind, names in _KINDS.items() for part, name in names.items()
}
_SCORES = {*_FUNCTIONS, *(PROB + name for name in ("entails", "explain", "overridden"))}
# A second evaluation of these may give another value, by chance or since more is bound by then.
_UNSTABLE = (
    *("RAND", "UUID", "STRUUID", "BNODE", "SAMPLE", "GROUP_CONCAT"),
    *("EXISTS", "NOTEXISTS", "BOUND", "COALESCE"),
)


class Trace(NamedTuple):
    """`parts` names the variables for lower, upper, status and the question, which is
    `prob:allOf(goal)` or `prob:allOf(goal, evidence)`. `columns` are the user's own among them.

    The kind "match" is that of the triples that GRAPH prob:possible matched. It has no bounds.
    """

    kind: str
    parts: dict[str, str]
    columns: list[str]
    insertions: list[tuple[int, str]]


class _Scope(NamedTuple):
    """None stands for all variables."""

    visible: set[str] | None = None  # those that reach the result
    usable: set[str] | None = None  # those that a new column may depend on


def traced(query: str, prefixes: Mapping[str, str]) -> tuple[str, list[Trace]]:
    """A query with the same rows and more columns, and what those hold."""
    text = query.removeprefix("\ufeff")
    try:
        traces = _Tracer(text, prefixes).run()
    except RecursionError:
        traces = []
    pieces, done = [], 0
    for place, addition in sorted(x for trace in traces for x in trace.insertions):
        pieces += [text[done:place], " ", addition, " "]
        done = place
    return "".join(pieces) + text[done:], traces


class _Tracer:
    def __init__(self, text: str, prefixes: Mapping[str, str]) -> None:
        self._text = text
        self._tokens = Lexer(text, prefixes).tokens
        taken = {x.text[1:] for x in self._tokens if x.kind == "variable"}
        self._names = (name for number in count() if (name := f"_{number}") not in taken)
        # A row's numbers may be about anything, so beside them its triples explain nothing.
        self._has_scores = any(x.kind == "iri" and x.text in _SCORES for x in self._tokens)

    def run(self) -> list[Trace]:
        top = outline.select(outline.outline(self._tokens))
        return self._select(top, None) if top else []

    def _select(self, query: Select, visible: set[str] | None) -> list[Trace]:
        if query.distinct and query.grouped:
            return []
        if query.projected is not None:
            visible = query.projected if visible is None else query.projected & visible
        # Under DISTINCT, a new column must follow from the projected ones in every solution.
        scope = _Scope(visible, query.projected if query.distinct else None)
        inner = [] if query.grouped else list(self._group(query.where, scope, not query.distinct))
        for trace in inner if query.projected is not None else ():
            added = (f"?{name}" for name in trace.parts.values() if name not in trace.columns)
            trace.insertions.append((query.projection_end, " ".join(added)))
        return [*inner, *self._calls(query.bindings, scope, "")]

    def _group(self, group: Node, scope: _Scope, descend: bool) -> Iterator[Trace]:
        if subquery := outline.select(group.children):
            yield from self._select(subquery, scope.visible) if descend else ()
            return
        yield from self._calls(outline.binds(group), scope, "BIND")
        for block, is_possible in outline.blocks(group):
            if is_possible and not self._has_scores:
                yield from self._match(block, scope)
            if descend:
                yield from self._group(block, scope, descend)

    def _calls(self, bindings: list[Binding], scope: _Scope, keyword: str) -> Iterator[Trace]:
        """Calls with the same arguments in one group or projection are parts of one interval."""
        alike: dict[tuple[str, ...], dict[str, Binding]] = {}
        for call in bindings:
            is_visible = scope.visible is None or call.variable in scope.visible
            if call.function in _FUNCTIONS and is_visible and _can_repeat(call.arguments, scope):
                kind, part = _FUNCTIONS[call.function]
                key = kind, *map(self._spelling, outline.split(call.arguments.children, ","))
                alike.setdefault(key, {}).setdefault(part, call)
        for (kind, *arguments), calls in alike.items():
            if len(arguments) in (1, 2, 3, 6) and all(arguments):
                yield self._trace(kind, arguments, calls, keyword)

    def _trace(
        self, kind: str, arguments: list[str], calls: dict[str, Binding], keyword: str
    ) -> Trace:
        events = arguments
        if len(arguments) >= 3:
            events = [_call("triple", arguments[at : at + 3]) for at in range(0, len(arguments), 3)]
        missing = {x: _call(name, arguments) for x, name in _KINDS[kind].items() if x not in calls}
        missing["question"] = _call("allOf", events)
        added = {part: next(self._names) for part in missing}
        own = {part: call.variable for part, call in calls.items()}
        text = " ".join(f"{keyword}({missing[part]} AS ?{name})" for part, name in added.items())
        # Arguments that have values at the first call have the same ones at the later calls.
        first = min(call.end for call in calls.values())
        return Trace(kind, own | added, list(own.values()), [(first, text)])

    def _match(self, block: Node, scope: _Scope) -> Iterator[Trace]:
        patterns = outline.triples(block)
        if patterns and _can_repeat(block, scope):
            events = [_call("triple", list(map(self._spelling, terms))) for terms in patterns]
            goal = events[0] if len(events) == 1 else _call("allOf", events)
            name = next(self._names)
            insertion = block.end, f"BIND({_call('allOf', [goal])} AS ?{name})"
            yield Trace("match", {"question": name}, [], [insertion])

    def _spelling(self, nodes: list[Node]) -> str:
        if len(nodes) == 1 and nodes[0].iri == RDF + "type":
            return f"<{RDF}type>"  # `a` stands only in a pattern
        return self._text[nodes[0].token.start : nodes[-1].end] if nodes else ""


def _call(function: str, arguments: list[str]) -> str:
    return f"<{PROB}{function}>({', '.join(arguments)})"


def _can_repeat(node: Node, scope: _Scope) -> bool:
    variables = {x.variable for x in node.walk() if x.variable}
    is_stable = not any(x.means(*_UNSTABLE) for x in node.walk())
    return is_stable and (scope.usable is None or variables <= scope.usable)
