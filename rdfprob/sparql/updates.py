"""What an update would change. The common forms are worked out without a copy of the store.

Those are INSERT DATA and DELETE DATA, any number of them, perhaps after one operation with a WHERE
clause. That clause runs as a query, and each template is filled in an empty store.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pyoxigraph import Quad, Store

from rdfprob.engine.snapshot import Snapshot
from rdfprob.model import options, recording
from rdfprob.model.errors import InputError
from rdfprob.model.interruption import on_stack, stoppable
from rdfprob.model.vocabulary import HIDDEN_GRAPHS
from rdfprob.sparql.evaluation import NOT_FOR_UPDATES, Evaluation
from rdfprob.sparql.lexer import Token
from rdfprob.sparql.results import Solutions
from rdfprob.sparql.scanner import Scan
from rdfprob.storage import changes
from rdfprob.storage.hosts import Change, Host

_HIDDEN = {graph.value for graph in HIDDEN_GRAPHS}
_DECLARATIONS = {"PREFIX": 3, "BASE": 2}  # with their numbers of tokens
# For each form, which of its blocks is the deletion, the insertion and the WHERE clause.
_FORMS = {
    "DELETE DATA {}": (0, None, None),
    "INSERT DATA {}": (None, 0, None),
    "DELETE WHERE {}": (0, None, 0),
    "DELETE {} WHERE {}": (0, None, 1),
    "INSERT {} WHERE {}": (None, 0, 1),
    "DELETE {} INSERT {} WHERE {}": (0, 1, 2),
}


class _Operation(NamedTuple):
    deletion: str | None
    insertion: str | None
    where: str | None


def planned(host: Host, snapshot: Snapshot, text: str) -> Change:
    evaluation = Evaluation(host.store, snapshot, text)
    scan = evaluation.scan
    parts = _parts(scan) if options.TUNING.updates_in_place else None
    recording.route("query", "scratch store" if parts is None else "in place")
    if parts is None:
        change = changes.between(host.store, evaluation.updated())
    else:
        change = on_stack(scan.stack, lambda: _in_place(host.store, snapshot, evaluation, *parts))
    return changes.with_records(host, change, scan.prefixes)


def _parts(scan: Scan) -> tuple[str, list[_Operation]] | None:
    """The prologue and the operations, or None if the update needs the copy."""
    tokens, start = scan.tokens, 0
    if scan.hides_graph or any(x.text in _HIDDEN or x[:2] == ("word", "SERVICE") for x in tokens):
        return None
    while start < len(tokens) and tokens[start].text in _DECLARATIONS:
        start += _DECLARATIONS[tokens[start].text]
    operations: list[_Operation] = []
    for form, blocks in _outlines(scan.text, tokens[start:]):
        if form not in _FORMS or (operations and "WHERE" in form):
            return None
        operations.append(_Operation(*(None if x is None else blocks[x] for x in _FORMS[form])))
    return (scan.text[: tokens[start].start], operations) if operations else None


def _outlines(text: str, tokens: Sequence[Token]) -> Iterator[tuple[str, list[str]]]:
    """Each operation with `{}` for its blocks, and the texts of those."""
    words: list[str] = []
    blocks: list[str] = []
    depth = start = 0
    for token in tokens:
        mark = token.text if token.kind == "symbol" else None
        if mark == "{":
            depth, start = depth + 1, start if depth else token.start
        elif depth:
            depth -= mark == "}"
            if not depth:
                words.append("{}")
                blocks.append(text[start : token.end])
        elif mark == ";":
            yield " ".join(words), blocks
            words, blocks = [], []
        else:
            words.append(token.text)
    if words:
        yield " ".join(words), blocks


def _in_place(
    store: Store,
    snapshot: Snapshot,
    evaluation: Evaluation,
    prologue: str,
    operations: list[_Operation],
) -> Change:
    evaluation.check_update()
    stays: dict[Quad, bool] = {}
    graphs: set[Any] = set()
    for deletion, insertion, where in operations:
        rows: Solutions | None = None
        if where is not None:
            query = Evaluation(store, snapshot, f"{prologue}SELECT * {where}")
            found = query.query(union_default_graph=False)
            assert isinstance(found, Solutions)
            rows = found
        for template, inserts in ((deletion, False), (insertion, True)):
            if template is not None:
                filled = evaluation.filled(prologue, template, rows)
                stays.update(dict.fromkeys(stoppable(filled), inserts))
                graphs.update(filled.named_graphs() if inserts else ())
    if not graphs.isdisjoint(HIDDEN_GRAPHS):
        raise InputError(NOT_FOR_UPDATES)
    quads = [quad for quad in stays if quad.graph_name not in HIDDEN_GRAPHS]
    added = [quad for quad in stoppable(quads) if stays[quad] and quad not in store]
    removed = {quad for quad in stoppable(quads) if not stays[quad] and quad in store}
    return Change(added, removed, {x for x in graphs if not store.contains_named_graph(x)})
