"""Cells as names and literals."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from unicodedata import normalize
from urllib.parse import quote

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

from rdfprob.formats.hints import Hints
from rdfprob.model.errors import InputError
from rdfprob.model.terms import RDFS, XSD
from rdfprob.model.vocabulary import TYPE

_ABSOLUTE = re.compile(r"[a-zA-Z][\w+.-]*://|(urn|mailto|tag|file|tel|did):\S")
_TURTLE_LITERAL = re.compile(r'".*"(@[a-zA-Z][\w-]*|\^\^\S+)?', re.DOTALL)
_NUMBERS = {
    "integer": re.compile("[+-]?(0|[1-9][0-9]*)"),
    "decimal": re.compile(r"[+-]?(0|[1-9][0-9]*)?\.[0-9]+"),
    "double": re.compile(r"[+-]?[0-9](\.[0-9]+[eE][+-]?|[eE][+-])[0-9]+"),
}
_MOMENT = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9:]{8}(\.[0-9]+)?(Z|[+-][0-9:]{5})?)?")
_OTHER_DATE = re.compile(
    r"\d\d?([/.-])\d\d?\1\d{4}|\d{4}([/.])\d\d?\2\d\d?"
    r"|\d\d?[ -](Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*[ -]\d{4}"
)
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_WITH_COMMA = re.compile("[+-]?[0-9]+,[0-9]+")
_GROUPED = {
    "point": re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?"),
    "comma": re.compile(r"[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?"),
}
_TEXTS = frozenset(NamedNode(RDFS + name) for name in ("label", "comment"))
_OF_NAMES = re.compile(r"http://www\.w3\.org/.*#(type|sameAs|differentFrom|sub\w+Of)")
# All that an IRI's fragment can hold, in the scripts that names are written in.
_UNSAFE = re.compile(r"[^\w!$&'()*+,;=:@/.~%\-\u00a1-\ud7ff]|%(?![0-9A-Fa-f]{2})")


class AmbiguousError(InputError):
    """A flag has to settle it. To skip the row would be to guess."""


class Terms:
    """`mark` is the table's decimal mark. `numbered` is a subject that looks like a value."""

    def __init__(
        self, hints: Hints, prefixes: Mapping[str, str], mark: str | None, numbered: str | None
    ) -> None:
        self._hints, self._prefixes, self._numbered = hints, prefixes, numbered
        self._mark = hints.decimal_mark or mark
        self._names: dict[str, NamedNode | BlankNode] = {}
        base = hints.base
        self.namespace = base and (base if base[-1] in "#/:_=" else base + "/")
        listed = (x for x in hints.literals or () if x != "none")
        self.with_literals = {self.predicate(name) for name in listed}

    def subject(self, cell: str) -> NamedNode | BlankNode:
        name = self._names.get(cell)
        if name is None:
            name = self._names[cell] = self._name(cell)
        return name

    def predicate(self, cell: str) -> NamedNode:
        name = TYPE if cell == "a" else self.subject(cell)
        if not isinstance(name, NamedNode):
            raise InputError(f"the blank node {cell} cannot be a predicate")
        return name

    def object(self, cell: str, predicate: NamedNode, verb: str) -> NamedNode | BlankNode | Literal:
        """`verb` is the predicate's cell. If that is a number, then the table numbers all names."""
        if _TURTLE_LITERAL.fullmatch(cell):
            return self._literal(cell)
        if predicate in self.with_literals and cell:
            return _value(self._plain_number(cell)) or Literal(cell)
        if predicate in _TEXTS and cell:
            return Literal(cell)
        if self._hints.literals is not None or verb.isdigit() or _OF_NAMES.match(predicate.value):
            return self.subject(cell)
        if _OTHER_DATE.fullmatch(cell):
            raise AmbiguousError(
                f"{cell} looks like a date; write dates as 2001-12-31, or give --literals {verb} "
                "to keep it as text, or --literals none for a name"
            )
        value = _value(self._plain_number(cell))
        if value is not None and self._numbered and cell.isdigit():
            raise AmbiguousError(
                f"the object {cell} is a number, or a name like the subject {self._numbered}; "
                f"give --literals {verb} for numbers, or --literals none for names"
            )
        return self.subject(cell) if value is None else value

    def _plain_number(self, cell: str) -> str:
        """A number without grouping and with a decimal point. Any other cell stays as it is."""
        readings = {
            "point": cell.replace(",", "") if _GROUPED["point"].fullmatch(cell) else cell,
            "comma": cell.replace(".", "").replace(",", ".")
            if _GROUPED["comma"].fullmatch(cell) or _WITH_COMMA.fullmatch(cell)
            else cell,
        }
        if self._hints.decimal_mark or readings["point"] == readings["comma"]:
            return readings[self._mark or "point"]
        if "," not in cell and self._mark != "comma":
            return cell
        if "," in cell and self._mark and readings[self._mark] != cell:
            return readings[self._mark]
        raise AmbiguousError(
            f"what {cell} means depends on the decimal mark; give --decimal-mark comma or "
            "--decimal-mark point"
        )

    def _name(self, cell: str) -> NamedNode | BlankNode:
        if not cell:
            raise InputError("the subject, predicate or object is missing")
        if _CONTROL.search(cell):
            raise InputError(f"the name {cell[:60]!r} has a line break or a control character")
        if _TURTLE_LITERAL.fullmatch(cell):
            raise InputError(f"the literal {cell} can only be an object")
        try:
            return BlankNode(cell[2:]) if cell.startswith("_:") else NamedNode(self._iri(cell))
        except ValueError as error:
            raise InputError(f"{cell} is a malformed name: {error}") from None

    def _iri(self, cell: str) -> str:
        if cell[0] == "<" and cell[-1] == ">":
            cell = cell[1:-1]
            if re.match(r"[a-zA-Z][\w+.-]*:", cell):
                return cell
        if _ABSOLUTE.match(cell):
            return cell
        label, colon, local = cell.partition(":")
        if colon and label in self._prefixes:
            return self._prefixes[label] + _escaped(local)
        if self.namespace is None:
            kind = f"has the unknown prefix {label}:" if colon else "is a bare name"
            advice = f", or a line PREFIX {label}: <IRI> above the table" * bool(colon)
            raise AmbiguousError(f'"{cell}" {kind}; give --base IRI to put before it{advice}')
        return self.namespace + _escaped(cell.removeprefix(":"))

    def _literal(self, cell: str) -> Literal:
        text, _, end = cell.rpartition('"')
        if end.startswith("^^"):
            end = f"^^{self.subject(end[2:])}"
        text = text.replace("\n", "\\n").replace("\r", "\\r")
        try:
            (quad,) = parse(f'<s:> <p:> {text}"{end} .', RdfFormat.N_TRIPLES)
        except (SyntaxError, ValueError):
            raise InputError(f"{cell} is a malformed literal") from None
        assert isinstance(quad.object, Literal)
        return quad.object


def _escaped(name: str) -> str:
    return _UNSAFE.sub(lambda match: quote(match[0]), normalize("NFC", name))


def _value(cell: str) -> Literal | None:
    """The number, date or truth value that a cell spells."""
    kind = next((name for name, form in _NUMBERS.items() if form.fullmatch(cell)), None)
    if cell.lower() in ("true", "false"):
        kind, cell = "boolean", cell.lower()
    elif moment := _MOMENT.fullmatch(cell):
        with suppress(ValueError):
            datetime.fromisoformat(cell)
            kind, cell = "dateTime" if moment[1] else "date", cell.replace(" ", "T")
    return None if kind is None else Literal(cell, datatype=NamedNode(XSD + kind))
