"""The local files that `owl:imports` stands for. Nothing is fetched."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

from pyoxigraph import NamedNode, Quad

from rdfprob.formats import safe_xml
from rdfprob.formats.hints import Hints
from rdfprob.formats.rdf import Document, document_of, open_file, parse_rdf
from rdfprob.formats.text import read_text
from rdfprob.model.errors import Error
from rdfprob.model.terms import OWL
from rdfprob.model.vocabulary import TYPE

_IMPORTS, _VERSION, _ONTOLOGY = (NamedNode(OWL + x) for x in ("imports", "versionIRI", "Ontology"))
_CATALOG = "catalog-v001.xml"
_XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"
_SUFFIXES = ("", ".owl", ".ttl", ".rdf", ".owx", ".ofn")
_MAX_BYTES = 1 << 30

# Whether a store has an ontology, and from elsewhere than the file with some IRI.
IsHeld = Callable[[NamedNode, str], bool]


class Imports:
    """The documents of one load, and then all that they import."""

    def __init__(self, documents: Sequence[Document], hints: Hints, is_held: IsHeld) -> None:
        self.documents = list(documents)
        self._hints, self._is_held = replace(hints, base=None), is_held
        self._catalogs: dict[Path, list[tuple[str, str, bool]]] = {}
        self._names: set[str] = set()
        self._pending: list[tuple[NamedNode, Document, list[Path]]] = []
        for document in documents:
            self._note(document, [])
        while self._pending:
            self._follow(*self._pending.pop(0))

    def _note(self, document: Document, outer: list[Path]) -> None:
        """`outer` has the folders of the files that led here, whose catalogs count too."""
        names, wanted = _header(document)
        self._names.update(map(_key, names))
        path = _local(document.iri)
        folders = list(dict.fromkeys([path.parent if path else Path.cwd(), *outer]))
        self._pending += ((iri, document, folders) for iri in wanted)

    def _follow(self, iri: NamedNode, importer: Document, folders: list[Path]) -> None:
        if _key(iri) in self._names:
            return
        for path, is_guess in self._candidates(iri.value, folders, importer.warnings):
            if not _is_plain_file(path):
                continue
            address = path.resolve().as_uri()
            known = next((x for x in self.documents if x.iri == address), None)
            document = known or self._read(path)
            names = _header(document)[0] if document else []
            if document is None or not (names or known):
                # What the file holds is not shown, since the data chose the path.
                if not is_guess:
                    importer.warnings.append(
                        f"the import {iri} leads to {path}, which is malformed or declares no "
                        "owl:Ontology; load that file by its name to use it, or to see why"
                    )
            elif not is_guess or _key(iri) in map(_key, names):
                self._add(iri, document, importer, folders)
                return

    def _add(
        self, iri: NamedNode, document: Document, importer: Document, folders: list[Path]
    ) -> None:
        names = _header(document)[0]
        is_known = any(document is x for x in self.documents)
        # A second copy of an ontology would count its evidence twice.
        is_copy = not is_known and self._is_there(iri, names, document, importer)
        if _key(iri) not in map(_key, names):
            (importer if is_copy else document).quads.append(Quad(iri, TYPE, _ONTOLOGY))
        self._names.add(_key(iri))
        if not (is_known or is_copy):
            self.documents.append(document)
            self._note(document, folders)

    def _is_there(
        self, iri: NamedNode, names: list[NamedNode], document: Document, importer: Document
    ) -> bool:
        if self._is_held(iri, document.iri):
            return True
        # A file that was started as a copy of its importer may still have that one's name.
        own = set(names) - set(_header(importer)[0])
        return bool(own) and all(
            _key(name) in self._names or self._is_held(name, document.iri) for name in own
        )

    def _read(self, path: Path) -> Document | None:
        try:
            file = open_file(path, self._hints)
            return document_of(file, parse_rdf(file))
        except Error:
            return None

    def _candidates(
        self, iri: str, folders: list[Path], warnings: list[str]
    ) -> Iterator[tuple[Path, bool]]:
        """Each path that the IRI may stand for, and whether only its file name suggests it."""
        for folder in folders:
            if folder not in self._catalogs:
                self._catalogs[folder] = _catalog(folder / _CATALOG, warnings)
            for name, target, is_prefix in self._catalogs[folder]:
                if iri.startswith(name) if is_prefix else iri.rstrip("#/") == name.rstrip("#/"):
                    path = _local(target + iri[len(name) :] * is_prefix)
                    yield from [(path, False)] if path else ()
        if path := _local(iri):
            # Pronto's paths start at the folder from which it was run.
            starts = [Path()] if path.is_absolute() else [folders[0], *folders[0].parents]
            yield from ((start / path, False) for start in starts)
        name = Path(unquote(iri.rstrip("#/").rpartition("/")[2])).name
        yield from ((folders[0] / (name + suffix), True) for suffix in _SUFFIXES if name)


def _header(document: Document) -> tuple[list[NamedNode], list[NamedNode]]:
    """The names of a document's ontologies, and their imports. An unnamed one goes by its file."""
    names, wanted = list[NamedNode](), list[NamedNode]()
    telling = {TYPE: _ONTOLOGY, _IMPORTS: None, _VERSION: None}
    for quad in document.quads:
        if quad.predicate in telling and isinstance(target := quad.object, NamedNode):
            if target == telling[quad.predicate]:
                name = quad.subject
                names.append(name if isinstance(name, NamedNode) else NamedNode(document.iri))
            elif quad.predicate != TYPE:
                (wanted if quad.predicate == _IMPORTS else names).append(target)
    return names, wanted


def _key(iri: NamedNode) -> str:
    return iri.value.rstrip("#/")


def _local(iri: str) -> Path | None:
    """The path of a `file:` IRI, unless it names another machine."""
    try:
        scheme, host, path, *_ = urlsplit(iri)
    except ValueError:
        return None
    path = unquote(path)
    if scheme != "file" or host not in ("", "localhost") or path.replace("\\", "/")[:2] == "//":
        return None
    return Path(path.removeprefix("/") if os.name == "nt" and path[2:3] == ":" else path)


def _is_plain_file(path: Path) -> bool:
    """Reading a device or a pipe may never end. The kernel's endless files have no size."""
    try:
        return path.is_file() and 0 < path.stat().st_size <= _MAX_BYTES
    except (OSError, ValueError):
        return False


def _catalog(path: Path, warnings: list[str]) -> list[tuple[str, str, bool]]:
    """Each IRI of an XML catalog with its address, and whether both are only beginnings."""
    if not _is_plain_file(path):
        return []
    found = []
    try:
        pending = [(safe_xml.parse(read_text(path).lstrip(), str(path)), path.as_uri())]
        while pending:
            element, base = pending.pop()
            base = urljoin(base, element.get(_XML_BASE, ""))
            for name, target in (("name", "uri"), ("uriStartString", "rewritePrefix")):
                if name in element.attrib and target in element.attrib:
                    address = urljoin(base, element.attrib[target])
                    found.append((element.attrib[name], address, name != "name"))
            pending += ((child, base) for child in reversed(element))  # type: ignore[misc]
    except (Error, ValueError):
        warnings.append(f"the catalog {path} is malformed, and was not used")
    return sorted(found, key=lambda entry: entry[2])
