"""`rdfprob load` adds files to a store."""

import warnings
from argparse import Namespace

from rdfprob.cli.console import Write
from rdfprob.cli.inputs import load_files, options_of
from rdfprob.model.errors import Error, RdfprobWarning
from rdfprob.model.interruption import run_interruptibly
from rdfprob.reasoner import Reasoner
from rdfprob.storage.folders import discard


def run(arguments: Namespace, _: Write) -> int:
    flags = {name: getattr(arguments, name) for name in ("graph", "replace", "append")}
    is_new = not arguments.store.exists()
    reasoner = Reasoner(arguments.store, **options_of(arguments))
    # Another load may have come and gone before this one had the lock.
    is_new = is_new and not any(reasoner.store.named_graphs())
    try:
        load_files(reasoner, arguments, **flags)
    except BaseException as failure:
        if isinstance(failure, Error):  # Ctrl-C must not wait for anything
            failure.__traceback__ = failure.__context__ = None  # their frames hold the store
            reasoner.close()
        if is_new:  # an empty store would answer later queries with no rows
            discard(arguments.store)
        raise
    try:
        run_interruptibly(reasoner.store.flush, watched=False)
    except (OSError, RuntimeError) as error:
        message = f"the data is loaded, but it is only in the store's log so far: {error}"
        warnings.warn(message, RdfprobWarning, stacklevel=1)
    reasoner.close()
    return 0
