"""What each command does."""

import json
import shutil
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from pyoxigraph import RdfFormat, Store, serialize

from rdfprob.cli.console import Write
from rdfprob.cli.table import table
from rdfprob.formats.text import decode, read_text
from rdfprob.model.errors import (
    Error,
    InconsistentError,
    InputError,
    RdfprobWarning,
    UnsupportedError,
)
from rdfprob.model.options import Keywords
from rdfprob.reasoner import Reasoner
from rdfprob.sparql.results import Solutions, convert
from rdfprob.storage.hosts import open_folder

_MODELS = 100


def _options(arguments: Namespace) -> Any:
    return {
        name: value for name, value in vars(arguments).items() if name in Keywords.__annotations__
    }


def _reader(arguments: Namespace) -> Reasoner:
    """A reasoner over the files and the store. The store is never written."""
    store = Store() if arguments.store is None else open_folder(arguments.store, read_only=True)
    if arguments.files and arguments.store is not None:
        store, stored = Store(), store
        store.extend(stored)
        for graph in stored.named_graphs():
            store.add_graph(graph)
    reasoner = Reasoner(store, **_options(arguments))
    if arguments.files:
        reasoner.load(*arguments.files)
    return reasoner


def _query_text(arguments: Namespace) -> str:
    if arguments.query is not None:
        return str(arguments.query)
    if arguments.file is not None:
        return read_text(arguments.file)
    text = "" if sys.stdin.isatty() else decode(sys.stdin.buffer.read(), "standard input")
    if not text.strip():
        raise InputError("give a query with -q, -f, --goal or on standard input")
    return text


def _query(arguments: Namespace, write: Write) -> int:
    if arguments.given and arguments.goal is None:
        raise InputError("--given goes with --goal; in SPARQL, pass the evidence to prob:lower")
    text = _query_text(arguments) if arguments.goal is None else None
    reasoner = _reader(arguments)
    result = (
        reasoner.solve(arguments.goal, arguments.given) if text is None else reasoner.query(text)
    )
    form = arguments.format or ("table" if sys.stdout.isatty() else "tsv")
    if isinstance(result, Solutions):
        write(table(result, reasoner.prefixes) if form == "table" else result.serialize(form))
    elif isinstance(result, bool):
        word = json.dumps(result)
        write((word.encode() if form == "table" else convert(word, form)).rstrip() + b"\n")
    elif form == "table":
        write(serialize(result, format=RdfFormat.TURTLE, prefixes=reasoner.prefixes))
    else:
        syntax = {"json": RdfFormat.JSON_LD, "xml": RdfFormat.RDF_XML}.get(
            form, RdfFormat.N_TRIPLES
        )
        try:
            data = serialize(result, format=syntax)
        except OSError as error:
            raise UnsupportedError(f"{error}; use another --format") from None
        write(data)
    return 0


def _check(arguments: Namespace, write: Write) -> int:
    if not arguments.files and arguments.store is None:
        raise InputError("give a file or --store to check")
    try:
        reasoner = _reader(arguments)
        report = reasoner.check()
    except InconsistentError as error:
        write(f"{error}\n")
        return error.exit_status
    sizes = {name: getattr(report, f"{name}s") for name in ("axiom", "rule", "choice", "belief")}
    if report.conditionals:
        sizes["conditional"] = report.conditionals
    counts = (f"{size} {name}{'s' * (size != 1)}" for name, size in sizes.items())
    write(f"the knowledge base is consistent: {', '.join(counts)}\n")
    if report.conflict != 0:
        shown = "was not found in time" if report.conflict is None else f"is {report.conflict:.12g}"
        write(f"the probability of the conflicts that conditioning leaves out {shown}\n")
    for level, conditionals in enumerate(reasoner.z_partition() if arguments.z_partition else ()):
        write("\n  ".join([f"level {level}", *conditionals]) + "\n")
    return 0


def _load(arguments: Namespace, _: Write) -> int:
    flags = {name: getattr(arguments, name) for name in ("graph", "replace", "append")}
    is_new = not arguments.store.exists()
    reasoner = Reasoner(arguments.store, **_options(arguments))
    try:
        with reasoner:
            reasoner.load(*arguments.files, **flags)
            reasoner.store.flush()
    except Error:
        if is_new:  # an empty store would answer later queries with no rows
            shutil.rmtree(arguments.store, ignore_errors=True)
        raise
    return 0


def _models(arguments: Namespace, write: Write) -> int:
    limit = _MODELS + 1 if arguments.limit is None else arguments.limit
    models = _reader(arguments).models(limit, arguments.most_probable)
    if arguments.limit is None and len(models) > _MODELS:
        del models[_MODELS:]
        warnings.warn(f"only the first {_MODELS} are listed; see --limit", RdfprobWarning, 1)
    if arguments.format == "json":
        plain = [vars(x) | {"answer_sets": list(map(sorted, x.answer_sets))} for x in models]
        write(json.dumps(plain, indent=2) + "\n")
        return 0
    for model in models:
        lines = [f"probability {model.probability:.12g}"]
        lines += (f"  picks {choice}" for choice in model.choices)
        lines += (f"  answer set {{{', '.join(sorted(atoms))}}}" for atoms in model.answer_sets)
        write("\n".join(lines) + "\n")
    return 0


COMMANDS: dict[str, Callable[[Namespace, Write], int]] = {
    "query": _query,
    "check": _check,
    "load": _load,
    "models": _models,
}
