"""Which of the files of a load holds a malformed statement."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path

from pyoxigraph import Quad, Store

from rdfprob.engine.snapshot import Snapshot
from rdfprob.formats.rdf import Document
from rdfprob.model.errors import Error, InputError
from rdfprob.model.options import Options
from rdfprob.model.vocabulary import LOADS
from rdfprob.reading.source import Source

# Names the place of an error, given the quads that were to be added.
Blame = Callable[[Error, Sequence[Quad]], str]


def the_update(*_: object) -> str:
    return "the update"


def files(
    paths: Sequence[str | PathLike[str]], documents: Sequence[Document], options: Options
) -> Blame:
    """The first file that has the same fault on its own, or else all of them."""

    def blame(error: Error, added: Sequence[Quad]) -> str:
        names = {Path(path).resolve().as_uri(): str(path) for path in paths}
        if len(documents) > 1 and isinstance(error, InputError):
            records = [quad for quad in added if quad.graph_name == LOADS]  # for the prefixes
            for document in documents:
                if _fault([*document.quads, *records], options) == str(error):
                    return names.get(document.iri, document.iri)
        return ", ".join(map(str, paths))

    return blame


def _fault(quads: list[Quad], options: Options) -> str | None:
    try:
        Snapshot(Source(Store(), quads), options, {}).validate()
    except Error as error:
        return str(error)
    return None
