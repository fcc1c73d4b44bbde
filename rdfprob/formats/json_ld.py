"""JSON-LD drops what it cannot read. That could leave a statement certain, or lose it."""

import json
import re
from contextlib import suppress
from typing import Any

from pyoxigraph import Literal, NamedNode, RdfFormat, parse

from rdfprob.model import limits
from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.terms import PROB

_ANNOTATION_KEYS = frozenset(("probability", "lower", "upper", "when"))
_KEYWORD = re.compile(
    "@(base|container|context|default|direction|embed|explicit|graph|id|import|included|index|json"
    "|language|list|nest|none|omitDefault|prefix|propagate|protected|requireAll|reverse|set|type"
    "|value|version|vocab)"
)
_WEIGHT = re.compile(rf"{PROB}(lower|upper|when)|.*\b(probability|confidence|certainty)")
_MISSING = "urn:rdfprob:missing-value"


def check(text: str, place: str, base: str) -> None:
    try:
        content = json.loads(text)
        # A key may be spelt with escapes.
        text = json.dumps(content) if "\\u" in text else text
        if '"@annotation"' in text:
            raise UnsupportedError(
                f"{place}: JSON-LD @annotation is not supported; use rdf:Statement"
            )
        if _mark_missing(content, place):
            _check_missing(json.dumps(content), place, base)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place}, line {error.lineno}, column {error.colno}: {error.msg}"
        ) from None
    except RecursionError:
        raise limits.out_of_frames(f"{place}: the JSON") from None
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def _mark_missing(content: Any, place: str) -> bool:
    """Puts a mark for each null or empty value, and says if there was one. Checks the keywords."""
    pending, is_marked = [content], False
    while pending:
        node = pending.pop()
        if isinstance(node, list):
            pending += node
        elif isinstance(node, dict):
            for key, value in node.items():
                if re.fullmatch("@[a-zA-Z]+", key) and not _KEYWORD.fullmatch(key):
                    raise InputError(f'{place}: "{key}" is no keyword of JSON-LD 1.1')
                if (key == "@value" or key[:1] != "@") and value in (None, [], [None]):
                    node[key], is_marked = _MISSING, True
                elif key not in ("@context", "@value"):
                    pending.append(value)
    return is_marked


def _check_missing(text: str, place: str, base: str) -> None:
    """Only the processor knows which property a key stands for."""
    with suppress(SyntaxError):
        quads = parse(text, RdfFormat.JSON_LD, base_iri=base, lenient=True)
        weights = [x for x in quads if _WEIGHT.fullmatch(x.predicate.value)]
        missing = [x for x in weights if getattr(x.object, "value", None) == _MISSING]
        # A record may have null for the kinds of weight that it does not use.
        weighted = {x.subject for x in set(weights).difference(missing)}
        for quad in missing:
            if quad.subject not in weighted:
                raise InputError(
                    f"{place}: a value of {quad.predicate} is null or empty, which would leave "
                    "its statement certain"
                )


def losses(text: str, place: str, base: str, kept: int) -> list[str]:
    """Warnings about the keys that were dropped. `kept` counts the quads that were read."""
    try:
        written = list(parse(text, RdfFormat.JSON_LD, base_iri=base, lenient=True))
    except SyntaxError:
        return [f"{place}: it has a key that no @context defines, which is dropped"]
    keys: dict[str, None] = {}
    for quad in written if len(written) > kept else ():
        if ":" not in quad.predicate.value:
            keys[quad.predicate.value] = None
            continue
        for term in (quad.subject, quad.predicate, quad.object, quad.graph_name):
            try:
                if isinstance(term, NamedNode):
                    NamedNode(term.value)
                elif isinstance(term, Literal):
                    Literal(term.value, language=term.language)
                    NamedNode(term.datatype.value)
            except ValueError as error:
                raise InputError(f"{place}: {term} is malformed: {error}") from None
    for key in keys:
        if key in _ANNOTATION_KEYS:
            raise InputError(
                f'{place}: no @context defines the key "{key}", so it would be dropped'
            )
    names = ", ".join(f'"{key}"' for key in list(keys)[:10])
    return [f"{place}: keys that no @context defines are dropped: {names}"] if keys else []
