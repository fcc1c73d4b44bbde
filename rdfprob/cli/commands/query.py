"""`rdfprob query` runs a query and writes its results."""

import json
import os
import re
import sys
import warnings
from argparse import Namespace
from typing import Any

from pyoxigraph import Literal, RdfFormat, serialize

from rdfprob.cli import doubts
from rdfprob.cli.console import Write
from rdfprob.cli.inputs import options_of, reasoner_for
from rdfprob.cli.table import table
from rdfprob.formats.spreadsheets import sheet
from rdfprob.formats.text import STANDARD_INPUT, decode, read_text
from rdfprob.model.errors import (
    InputError,
    RdfprobWarning,
    UnsupportedError,
)
from rdfprob.model.options import Options
from rdfprob.sparql.results import Solutions, convert
from rdfprob.sparql.xml_output import rdf_xml

_BRINGS_ITS_DATA = re.compile(r"\{\s*(\}|VALUES\b|BIND\b)", re.I)


def _query_text(arguments: Namespace) -> str:
    if arguments.query is not None:
        return str(arguments.query)
    if arguments.file in (None, STANDARD_INPUT) and STANDARD_INPUT in arguments.files:
        raise InputError("the data is on standard input, so give the query with -q or -f")
    if arguments.file is not None:
        return read_text(arguments.file)
    for path in arguments.files:
        if path.suffix in (".rq", ".sparql"):
            raise InputError(f"{path} is taken for data; give a file with the query as -f {path}")
        if "{" in str(path) and not os.path.exists(path):
            raise InputError("the query is taken for a file's name; put -q before it")
    text = (
        ""
        if sys.stdin is None or sys.stdin.isatty()
        else decode(sys.stdin.buffer.read(), "standard input")
    )
    if not text.strip():
        raise InputError("give a query with -q, -f, --goal or on standard input")
    return text


def _sheet(result: Any) -> bytes:
    if isinstance(result, Solutions):
        return sheet([x.value for x in result.variables], result)
    if isinstance(result, bool):
        return sheet(["answer"], [[Literal(result)]])
    return sheet(["subject", "predicate", "object"], result)


def run(arguments: Namespace, write: Write) -> int:
    wanted = {"top": arguments.top, "min": arguments.min}
    bounded = arguments.bounds or any(x is not None for x in wanted.values())
    if bounded:
        from rdfprob.answers.ranking import Wanted

        Wanted(*wanted.values())  # a slip shows before the data is loaded
    if arguments.given and arguments.goal is None and not bounded:
        raise InputError(
            "--given goes with --goal or --bounds; otherwise pass the evidence to prob:lower"
        )
    text = _query_text(arguments) if arguments.goal is None else None
    reasoner = reasoner_for(arguments, text is None or not _BRINGS_ITS_DATA.search(text))
    if text is None:
        result = reasoner.solve(arguments.goal, arguments.given, **wanted)
    else:
        result = (
            reasoner.answers(text, arguments.given, **wanted) if bounded else reasoner.query(text)
        )
        options = Options.from_keywords(options_of(arguments))
        with options.in_force():
            for message in doubts.about(
                text, result, reasoner, bounded, options.union_default_graph
            ):
                warnings.warn(message, RdfprobWarning, stacklevel=1)
    form = arguments.format or ("table" if sys.stdout.isatty() else "tsv")
    if form == "sheet":
        write(_sheet(result))
    elif isinstance(result, Solutions):
        write(table(result, reasoner.prefixes) if form == "table" else result.serialize(form))
    elif isinstance(result, bool):
        word = json.dumps(result)
        write((word.encode() if form == "table" else convert(word, form)).rstrip() + b"\n")
    elif form == "table":
        write(serialize(result, format=RdfFormat.TURTLE, prefixes=reasoner.prefixes))
    else:
        syntax = RdfFormat.JSON_LD if form == "json" else RdfFormat.N_TRIPLES
        try:
            data = rdf_xml(result) if form == "xml" else serialize(result, format=syntax)
        except OSError as error:
            raise UnsupportedError(f"{error}; use another --format") from None
        write(data)
    return 0
