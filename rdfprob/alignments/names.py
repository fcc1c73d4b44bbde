"""Prefixes and labels for the entities of an alignment."""

import re
from collections.abc import Iterable, Mapping
from itertools import count

from rdfprob.model.terms import KNOWN_PREFIXES, MAPPING

SKOS = "http://www.w3.org/2004/02/skos/core#"
SSSOM = "https://w3id.org/sssom/"
SEMAPV = "https://w3id.org/semapv/vocab/"
BUILT_IN = {**KNOWN_PREFIXES, "skos": SKOS, "sssom": SSSOM, "semapv": SEMAPV}

_NAMESPACE = re.compile(r".*/obo/[A-Za-z]+_(?=.)|.*[#/:](?=.)|.*:")
_PREFIX = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_LOCAL = re.compile(r"[A-Za-z0-9_]+(-[A-Za-z0-9_]+)*")
_QUOTED_OR_IRI = re.compile(r'"(?:[^"\\]|\\.)*"|<([^\s<>]+:[^\s<>]+)>')
_VAGUE = {"owl", "rdf", "ttl", "org", "com", "net", "www", "http", "https"}


def namespace(iri: str) -> str:
    match = _NAMESPACE.match(iri)
    return match[0] if match else iri


class Names:
    """Every namespace gets a prefix: one that the files declare, or else a word of its own."""

    def __init__(
        self, iris: Iterable[str], declared: Iterable[Mapping[str, str]], labels: Mapping[str, str]
    ) -> None:
        self.labels = labels
        self._prefixes: dict[str, str] = {}
        self._taken: set[str] = set()
        for prefixes in (BUILT_IN, {"mapping": MAPPING}, *declared):
            for prefix, iri in prefixes.items():
                if _PREFIX.fullmatch(prefix) and prefix not in self._taken:
                    self._taken.add(prefix)
                    self._prefixes.setdefault(iri, prefix)
        self._declared = sorted(self._prefixes, key=len, reverse=True)
        self._homes: dict[str, str] = {}
        for iri in iris:
            self.split(iri)

    def split(self, iri: str) -> tuple[str, str]:
        """The namespace and the rest."""
        if iri not in self._homes:
            home = namespace(iri)
            longer = (x for x in self._declared if len(home) <= len(x) < len(iri))
            home = self._homes[iri] = next((x for x in longer if iri.startswith(x)), home)
            if home not in self._prefixes:
                self._prefixes[home] = self._new_prefix(home)
        return self._homes[iri], iri[len(self._homes[iri]) :]

    def _new_prefix(self, home: str) -> str:
        words = [x for x in re.findall("[A-Za-z][A-Za-z0-9]*", home) if x not in _VAGUE] or ["ns"]
        tried = (words[-1] + (str(n) if n > 1 else "") for n in count(1))
        prefix: str = next(x for x in tried if x not in self._taken)
        self._taken.add(prefix)
        return prefix

    def curie(self, iri: str) -> str:
        home, rest = self.split(iri)
        return f"{self._prefixes[home]}:{rest}"

    def turtle(self, iri: str) -> str:
        return self.curie(iri) if _LOCAL.fullmatch(self.split(iri)[1]) else f"<{iri}>"

    def shortened(self, text: str) -> str:
        """With prefixed names for the IRIs in it."""
        return _QUOTED_OR_IRI.sub(lambda x: self.turtle(x[1]) if x[1] else x[0], text)

    def prefixes(self, iris: Iterable[str] | None = None) -> dict[str, str]:
        """Those that some IRIs need, or all."""
        homes = self._prefixes if iris is None else {self.split(iri)[0] for iri in iris}
        return dict(sorted((self._prefixes[home], home) for home in homes))
