"""`rdfprob materialize` writes every possible assertion with its bounds."""

import os
import sys
from argparse import Namespace
from types import SimpleNamespace
from typing import Any

from rdfprob.batch.materializing import Request
from rdfprob.cli.console import Write
from rdfprob.cli.inputs import reasoner_for
from rdfprob.formats.text import STANDARD_INPUT
from rdfprob.model.errors import InputError


def run(arguments: Namespace, write: Write) -> int:
    path = arguments.output
    target: Any = path or SimpleNamespace(write=write, flush=sys.stdout.flush)
    if path is None and arguments.format == "parquet" and sys.stdout.isatty():
        raise InputError("Parquet is not for a terminal; name a file with -o")
    if path and path.exists() and any(x.exists() and path.samefile(x) for x in arguments.files):
        raise InputError(f"the output would replace the input {path}; name another file")
    last = arguments.files[-1] if arguments.files else STANDARD_INPUT
    has_other_data = len(arguments.files) > 1 or arguments.store is not None
    if path is None and has_other_data and last != STANDARD_INPUT and not os.path.exists(last):
        raise InputError(f"{last}: No such file or directory; an output file goes after -o")
    keywords = {
        "format": arguments.format,
        "classes": arguments.only_classes,
        "properties": arguments.only_properties,
        "workers": arguments.workers,
        "scheduler": arguments.scheduler,
        "scratch": arguments.scratch,
    }
    Request(target, **keywords)  # refuses bad arguments before the files are loaded
    reasoner_for(arguments).materialize(target, **keywords)
    return 0
