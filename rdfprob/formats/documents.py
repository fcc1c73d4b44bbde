"""The files of one load, of whatever kind, with the ontologies that they import."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from rdfprob.formats.hints import Hints
from rdfprob.formats.imports import Imports, IsHeld
from rdfprob.formats.rdf import Document, File, document_of, open_file, parse_rdf
from rdfprob.formats.text import STANDARD_INPUT
from rdfprob.model import recording
from rdfprob.model.errors import InputError

_TABLES = (".csv", ".tsv", ".tab")


def read_documents(
    paths: Sequence[Path],
    hints: Hints = Hints(),  # noqa: B008
    prefixes: Callable[[], Mapping[str, str]] = dict,
    is_held: IsHeld = lambda *_: False,
) -> list[Document]:
    """`prefixes` and `is_held` tell of the store that the documents are for."""
    if paths.count(STANDARD_INPUT) > 1:
        raise InputError("standard input can be read only once")
    documents: list[Document] = []
    tables: list[File] = []
    may_import = False
    for path in recording.tracked(paths, "files"):
        file = open_file(path, hints)
        try:
            parsed = parse_rdf(file)
        except InputError:
            if not _is_table(file):
                raise
            parsed = None
        # Rows that all start with # are well-formed Turtle too.
        if parsed is None or (not parsed.quads and file.suffix in _TABLES):
            tables.append(file)
        else:
            documents.append(document_of(file, parsed))
            may_import = may_import or "mport" in file.text
    if may_import:
        documents = Imports(documents, hints, is_held).documents
    if tables:
        from rdfprob.formats.tables.reader import parse_table

        declared = [*(pair for x in documents for pair in x.prefixes.items()), *prefixes().items()]
        known = dict(reversed(declared))
        documents += [document_of(file, parse_table(file, hints, known)) for file in tables]
    return documents


def _is_table(file: File) -> bool:
    """For a text that is not well-formed RDF. Where it is meant as RDF, that error is the one."""
    from rdfprob.formats.tables.layout import looks_like_table

    return file.suffix in _TABLES or looks_like_table(file.text)
