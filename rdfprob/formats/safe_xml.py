"""XML whose entities expand within a limit, and which makes nothing else be read."""

import re
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from xml.etree import ElementTree
from xml.parsers import expat

from rdfprob.model.errors import InputError

_REFERENCE = re.compile(r"&([^\s&;#<>]+);")
_PREDEFINED = frozenset(("amp", "lt", "gt", "apos", "quot"))
# Entities may add this many characters, and this many more for each one of the document.
_ALLOWANCE, _FACTOR = 1 << 20, 20


class Element(ElementTree.Element):
    """An ElementTree element that knows the line on which it starts."""

    line = 0


def parse(text: str, place: str, syntax: str = "XML") -> Element:
    """The root of a document. Names are `{namespace}local`, and errors start with `place`."""
    parser = expat.ParserCreate(namespace_separator="}")
    parser.buffer_text = True
    builder = ElementTree.TreeBuilder(element_factory=Element)

    def start(name: str, attributes: dict[str, str]) -> None:
        element = builder.start(_braced(name), {_braced(k): v for k, v in attributes.items()})
        assert isinstance(element, Element)
        element.line = parser.CurrentLineNumber

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: builder.end(_braced(name))
    parser.CharacterDataHandler = builder.data
    run(parser, text, place, syntax)
    root = builder.close()
    assert isinstance(root, Element)
    return root


def run(parser: expat.XMLParserType, text: str, place: str, syntax: str = "XML") -> None:
    """Give a whole document to an expat parser that has the caller's handlers."""
    _Doctype(parser, text, place)
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
            cause = "the file ends too early"
        raise InputError(
            f"{place}, line {error.lineno}, column {error.offset + 1}: {cause} (read as {syntax})"
        ) from None


def _braced(name: str) -> str:
    return "{" + name if "}" in name else name


class _Doctype:
    """Judges the declarations before any is used. Other parsers expand even the unused ones."""

    def __init__(self, parser: expat.XMLParserType, text: str, place: str) -> None:
        self._parser, self._text, self._place = parser, text, place
        self._entities: dict[str, str] = {}
        self._defaults = 0
        self._has_unread_part = False
        parser.StartDoctypeDeclHandler = self._start
        parser.EntityDeclHandler = self._entity
        parser.AttlistDeclHandler = self._attribute
        parser.EndDoctypeDeclHandler = self._end

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._place}, line {self._parser.CurrentLineNumber}: {cause}")

    def _start(self, _name: str, system: str | None, *_: object) -> None:
        self._has_unread_part = system is not None

    def _entity(self, name: str, is_parameter: int, value: str | None, *_: object) -> None:
        if value is None:
            raise self._error(f"the entity {name} is external, and those are never read")
        if is_parameter:
            self._has_unread_part = True
        else:
            self._entities[name] = value

    def _attribute(self, element: str, _name: str, _type: str, default: str | None, _: int) -> None:
        if default:
            self._defaults += len(default) * self._text.count(f"<{element}")

    def _end(self) -> None:
        limit = _ALLOWANCE + _FACTOR * len(self._text)
        sizes = self._sizes(limit + 1)
        uses = Counter(_REFERENCE.findall(self._text))
        if self._defaults + sum(size * (1 + uses[x]) for x, size in sizes.items()) > limit:
            raise self._error(f"the entities expand to more than {limit} characters")
        # Here expat would take an unknown entity for an empty one.
        for name in uses if self._has_unread_part else ():
            if name not in sizes and name not in _PREDEFINED:
                raise self._error(f"the entity {name} is not defined in the file itself")

    def _sizes(self, most: int) -> dict[str, int]:
        """The length of each entity's expansion, or `most` if it is longer."""
        inner = {
            name: [x for x in _REFERENCE.findall(value) if x in self._entities]
            for name, value in self._entities.items()
        }
        sizes: dict[str, int] = {}
        try:
            for name in TopologicalSorter(inner).static_order():
                size = len(self._entities[name]) + sum(sizes[x] for x in inner[name])
                sizes[name] = min(size, most)
        except CycleError as error:
            raise self._error(f"the entity {error.args[1][0]} contains itself") from None
        return sizes
