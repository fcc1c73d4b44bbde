"""What a dataset says about how to read it: settings, prefixes and own annotation properties."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from pyoxigraph import Literal, NamedNode

from rdfprob.model import vocabulary
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.graphs import reachable
from rdfprob.model.options import WORDS, Options
from rdfprob.model.terms import KNOWN_PREFIXES, OWL, PROB, RDFS
from rdfprob.model.values import TRUTH_VALUES
from rdfprob.reading.other_systems import disponte_properties
from rdfprob.reading.source import Index

_SHACL = "http://www.w3.org/ns/shacl#"
_SETTINGS = {
    "on_conflict": "onConflict",
    "unique_names": "uniqueNames",
    "reading": "reading",
    "coherent": "coherent",
    "dl_atoms": "dlAtoms",
}
_NEAR_MISS = re.compile(r"(prob:|https?://(www\.)?w3id\.org/rdfprob[/#]*)\w+")
_HIERARCHY = (RDFS + "subPropertyOf", OWL + "equivalentProperty")


def check_namespace(iri: str) -> None:
    if not iri.startswith(PROB) and _NEAR_MISS.fullmatch(iri):
        raise InputError(f"<{iri}> is not in the namespace of prob:, which is <{PROB}>")


def check_terms(index: Index) -> None:
    """A misspelt annotation must not leave its statement certain."""
    related = [
        name
        for predicate in _HIERARCHY
        for smaller, larger in index.table(predicate).items()
        for name in (smaller, *larger)
    ]
    for names, known, role in (
        ([*index.source.predicates, *related], vocabulary.PROB_PROPERTIES, "property"),
        (list(index.source.classes), vocabulary.PROB_CLASSES, "class"),
    ):
        for iri in (name.value for name in names if isinstance(name, NamedNode)):
            check_namespace(iri)
            if iri.startswith(PROB) and iri not in known:
                raise InputError(vocabulary.unknown_term(iri, known, role))


def check_format(index: Index) -> None:
    """Comes before all other reading, since another format may give any record a new meaning."""
    for quad in index.source.with_predicate(NamedNode(PROB + "format"), vocabulary.LOADS):
        if quad.object != Literal(vocabulary.FORMAT):
            version = getattr(quad.object, "value", quad.object)
            raise UnsupportedError(
                f"the store's bookkeeping has format {version}, and this version of rdfprob reads "
                f"{vocabulary.FORMAT}; upgrade rdfprob"
            )


def resolve(index: Index, given: Options) -> Options:
    """The options, with each setting that they leave open taken from the data or its default."""
    found: dict[str, Any] = {}
    for option, term in _SETTINGS.items():
        stated = {
            _setting(option, term, x) for some in index.table(PROB + term).values() for x in some
        }
        if getattr(given, option) is None:
            if len(stated) > 1:
                raise InputError(f"the data gives prob:{term} two different values")
            found[option] = stated.pop() if stated else WORDS.get(option, (False,))[0]
    return replace(given, **found)


def _setting(option: str, term: str, value: object) -> str | bool:
    if option in WORDS:
        words = {NamedNode(PROB + word.title()): word for word in WORDS[option]}
        if isinstance(value, NamedNode) and value in words:
            return words[value]
        allowed = " or ".join(f"prob:{word.title()}" for word in WORDS[option])
        raise InputError(f"prob:{term} is {allowed}, not {value}")
    if isinstance(value, Literal) and value.value in TRUTH_VALUES:
        return TRUTH_VALUES[value.value]
    raise InputError(f"prob:{term} is true or false, not {value}")


def annotation_properties(index: Index, own: Iterable[str]) -> dict[str, list[str]]:
    """For probability, lower and upper, the properties that count as it, itself first."""
    below: dict[str, list[str]] = {}
    for predicate in _HIERARCHY:
        for smaller, larger in index.table(predicate).items():
            for other in larger:
                if isinstance(smaller, NamedNode) and isinstance(other, NamedNode):
                    below.setdefault(other.value, []).append(smaller.value)
                    if predicate.startswith(OWL):
                        below.setdefault(smaller.value, []).append(other.value)
    roots = {name: [PROB + name] for name in ("probability", "lower", "upper")}
    roots["probability"] += [*own, *disponte_properties(index.source)]
    return {name: list(reachable(some, lambda x: below.get(x, ()))) for name, some in roots.items()}


class Prefixes:
    def __init__(self, index: Index, of_the_host: Mapping[str, str]) -> None:
        check_format(index)
        self._records = {
            node: [read_prefixes(text) for text in texts]
            for node, texts in index.table(vocabulary.PREFIXES.value).items()
        }
        declared = [
            {label.value: namespace.value}
            for node, labels in index.table(_SHACL + "prefix").items()
            for label in labels
            for namespace in index.values(node, _SHACL + "namespace")
            if isinstance(label, Literal) and isinstance(namespace, Literal | NamedNode)
        ]
        self._general = {**of_the_host, **KNOWN_PREFIXES, **_agreed(declared)}
        # A label that the files disagree on is left out, since either guess could mislead.
        files = index.table(PROB + "digest")
        loaded = (x for node, some in self._records.items() if node in files for x in some)
        # Oxigraph refuses every query over one namespace that is no IRI.
        self.for_queries = {
            k: v for k, v in (self._general | _agreed(loaded)).items() if _is_iri(v)
        }

    def expand(self, name: str) -> str:
        """A full IRI, from that or from a prefixed name."""
        label, _, local = name.partition(":")
        known = label in self.for_queries and not local.startswith("//")
        iri = self.for_queries[label] + local if known else name
        try:
            return NamedNode(iri).value
        except ValueError as error:
            raise InputError(f"{name} is not an IRI or a known prefixed name: {error}") from None

    def for_rule(self, node: object) -> dict[str, str]:
        return self._general | _agreed(self._records.get(node, ()))


def _is_iri(text: str) -> bool:
    try:
        NamedNode(text)
    except ValueError:
        return False
    return True


def read_prefixes(text: object) -> dict[str, str]:
    """The value of a `prob:prefixes` record."""
    try:
        found = json.loads(text.value) if isinstance(text, Literal) else None
    except (ValueError, RecursionError):
        found = None
    if not isinstance(found, dict) or not all(isinstance(iri, str) for iri in found.values()):
        raise InputError(f"prob:prefixes needs a JSON object of IRIs, not {text!s:.200}")
    return found


def _agreed(declarations: Iterable[Mapping[str, str]]) -> dict[str, str]:
    meanings: dict[str, set[str]] = {}
    for declaration in declarations:
        for label, namespace in declaration.items():
            meanings.setdefault(label, set()).add(namespace)
    return {label: some.pop() for label, some in meanings.items() if len(some) == 1}
