"""`rdfprob load` adds files to a store."""

import shutil
from argparse import Namespace

from rdfprob.cli.console import Write
from rdfprob.cli.inputs import load_files, options_of
from rdfprob.model.errors import (
    Error,
)
from rdfprob.reasoner import Reasoner


def run(arguments: Namespace, _: Write) -> int:
    flags = {name: getattr(arguments, name) for name in ("graph", "replace", "append")}
    is_new = not arguments.store.exists()
    reasoner = Reasoner(arguments.store, **options_of(arguments))
    try:
        with reasoner:
            load_files(reasoner, arguments, **flags)
            reasoner.store.flush()
    except Error:
        if is_new:  # an empty store would answer later queries with no rows
            shutil.rmtree(arguments.store, ignore_errors=True)
        raise
    return 0
