"""The reasoner that the files and flags of a command stand for."""

import warnings
from argparse import Namespace
from functools import partial
from typing import Any

from pyoxigraph import Store

from rdfprob.formats.hints import HintKeywords
from rdfprob.model.errors import RdfprobWarning
from rdfprob.model.interruption import run_within, stoppable
from rdfprob.model.options import Keywords, Options
from rdfprob.reasoner import Reasoner
from rdfprob.storage.hosts import open_folder


def options_of(arguments: Namespace) -> Any:
    return {
        name: value for name, value in vars(arguments).items() if name in Keywords.__annotations__
    }


def load_files(reasoner: Reasoner, arguments: Namespace, **flags: Any) -> None:
    given = vars(arguments)
    hints = {name: given[name] for name in HintKeywords.__annotations__ if name in given}
    reasoner.load(*arguments.files, **flags, **hints)


def _copy(stored: Store) -> Store:
    store = Store()
    store.extend(stoppable(stored))
    for graph in stored.named_graphs():
        store.add_graph(graph)
    return store


def reasoner_for(arguments: Namespace, needs_data: bool = True) -> Reasoner:
    """A reasoner over the files and the store. The store is never written."""
    if needs_data and not arguments.files and arguments.store is None:
        warnings.warn("there is no data; name a file, or --store DIR", RdfprobWarning, stacklevel=1)
    store = Store() if arguments.store is None else open_folder(arguments.store, read_only=True)
    if arguments.files and arguments.store is not None:
        store = run_within(Options.from_keywords(options_of(arguments)), partial(_copy, store))
    reasoner = Reasoner(store, **options_of(arguments))
    if arguments.files:
        load_files(reasoner, arguments)
    return reasoner
