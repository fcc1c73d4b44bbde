"""`rdfprob query` runs a query and writes its results."""

import json
import sys
from argparse import Namespace

from pyoxigraph import RdfFormat, serialize

from rdfprob.cli.console import Write
from rdfprob.cli.inputs import reasoner_for
from rdfprob.cli.table import table
from rdfprob.formats.text import decode, read_text
from rdfprob.model.errors import (
    InputError,
    UnsupportedError,
)
from rdfprob.sparql.results import Solutions, convert


def _query_text(arguments: Namespace) -> str:
    if arguments.query is not None:
        return str(arguments.query)
    if arguments.file is not None:
        return read_text(arguments.file)
    text = "" if sys.stdin.isatty() else decode(sys.stdin.buffer.read(), "standard input")
    if not text.strip():
        raise InputError("give a query with -q, -f, --goal or on standard input")
    return text


def run(arguments: Namespace, write: Write) -> int:
    if arguments.given and arguments.goal is None:
        raise InputError("--given goes with --goal; in SPARQL, pass the evidence to prob:lower")
    text = _query_text(arguments) if arguments.goal is None else None
    reasoner = reasoner_for(arguments)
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
