"""JSON-LD drops what it cannot read. That could leave a statement certain, or lose it."""

import json

from pyoxigraph import Literal, NamedNode, RdfFormat, parse

from rdfprob.model import limits
from rdfprob.model.errors import InputError, UnsupportedError

_ANNOTATION_KEYS = frozenset(("probability", "lower", "upper", "when"))


def check(text: str, place: str) -> None:
    try:
        content = json.loads(text)
        # A key may be spelt with escapes.
        text = json.dumps(content) if "\\u" in text else text
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place}, line {error.lineno}, column {error.colno}: {error.msg}"
        ) from None
    except RecursionError:
        raise limits.out_of_frames(f"{place}: the JSON") from None
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    if '"@annotation"' in text:
        raise UnsupportedError(f"{place}: JSON-LD @annotation is not supported; use rdf:Statement")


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
