"""Cuts a family of datatypes into cells, inside which given datatypes and facets are constant."""

import math
import struct
from base64 import b64encode
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import count, pairwise, product
from typing import NamedTuple

from pyoxigraph import BaseDirection, Literal

from rdfprob.model.datatypes import BASE64, HEX, PLAIN, REAL, URI
from rdfprob.model.errors import UnsupportedError
from rdfprob.model.facets import (
    IRRATIONAL,
    LANGUAGE_RANGE,
    LENGTHS,
    PATTERN,
    Facet,
    matched_subtags,
)
from rdfprob.model.moment_cells import moment_cells
from rdfprob.model.patterns import pattern, string_form
from rdfprob.model.terms import RDF
from rdfprob.model.times import DURATION, MOMENTS
from rdfprob.model.values import (
    BOOLEAN,
    DOUBLE,
    FLOAT,
    INTEGER_RANGES,
    STRING,
    STRING_FORMS,
    canonical,
    decimals_between,
    floating,
    number,
    rational,
    typed,
)
from rdfprob.model.words import Words

MAX_LENGTH = 100_000
_MAX_TAGS = 2000


class Cell(NamedTuple):
    """Distinct canonical literals. An infinite cell may list only infinitely many of its own.

    With `length`, the values are too long to write down, and `members` has one that differs from
    them only in length.
    """

    members: Iterable[Literal]
    length: int | None = None


def cells(family: str, datatypes: Collection[str], facets: Sequence[Facet]) -> Iterator[Cell]:
    if family in (PLAIN, URI):
        return _texts(family, datatypes, facets)
    if family in (HEX, BASE64):
        return _binaries(family, facets)
    return map(Cell, _unsized(family, datatypes, facets))


def _unsized(
    family: str, datatypes: Collection[str], facets: Sequence[Facet]
) -> Iterable[Iterable[Literal]]:
    bounds = [facet.value for facet in facets]
    if family == REAL:
        ends = (end for datatype in datatypes for end in INTEGER_RANGES.get(datatype, ()))
        return _numbers(sorted({*bounds, *(Fraction(end) for end in ends if math.isfinite(end))}))
    if family in (FLOAT, DOUBLE):
        return _floats(family, bounds)
    if family in MOMENTS:
        return moment_cells(family, bounds)
    if family == BOOLEAN:
        return [[Literal(False), Literal(True)]]
    if family == DURATION:
        return [[typed("PT0S", DURATION)], *map(_durations, ("P{}Y", "P{}D", "P1Y{}D"))]
    if family == RDF + "dirLangString":
        return [(Literal(str(n), language="en", direction=BaseDirection.LTR) for n in count())]
    return [(typed(f"unnamed value {n}", family) for n in count())]


def _durations(form: str) -> Iterator[Literal]:
    return (typed(form.format(n), DURATION) for n in count(1))


def _numbers(cuts: list[Fraction]) -> Iterator[Iterable[Literal]]:
    cuts = cuts or [Fraction(0)]
    yield from ([rational(cut)] for cut in cuts)
    yield map(number, count(math.floor(cuts[-1]) + 1))
    yield map(number, count(math.ceil(cuts[0]) - 1, -1))
    for low, high in pairwise(cuts):
        yield map(number, range(math.floor(low) + 1, math.ceil(high)))
    for low, high in pairwise([cuts[0] - 1, *cuts, cuts[-1] + 1]):
        yield map(rational, decimals_between(low, high))
        # A third of a decimal is no decimal unless 3 divides its digits.
        thirds = (x / 3 for x in decimals_between(3 * low, 3 * high) if x.numerator % 3)
        yield map(rational, thirds)
        yield (typed(str(x), IRRATIONAL) for x in decimals_between(low, high))


def _floats(datatype: str, bounds: list[float]) -> Iterator[Iterable[Literal]]:
    """The values in order have consecutive ranks, where -0 has -1 and +0 has 0."""
    real, whole = (">f", ">I") if datatype == FLOAT else (">d", ">Q")

    def rank(value: float) -> int:
        bits: int = struct.unpack(whole, struct.pack(real, abs(value)))[0]
        return bits if math.copysign(1, value) > 0 else ~bits

    def literal(place: int) -> Literal:
        size = struct.unpack(real, struct.pack(whole, max(place, ~place)))[0]
        return floating(size if place >= 0 else -size, datatype)

    points = [rank(x) for x in (*bounds, 0.0, -0.0, math.inf, -math.inf) if not math.isnan(x)]
    for low, high in pairwise(sorted({*points, *(point + 1 for point in points)})):
        yield map(literal, range(low, high))
    yield [floating(math.nan, datatype)]


def _lengths(facets: Sequence[Facet]) -> Iterator[tuple[int, int | None]]:
    cuts = {facet.value + step for facet in facets if facet.iri in LENGTHS for step in (0, 1)}
    starts = sorted({0, *cuts})
    return zip(starts, [*starts[1:], None], strict=True)


def _binaries(datatype: str, facets: Sequence[Facet]) -> Iterator[Cell]:
    def members(low: int, high: int | None) -> Iterator[Literal]:
        for length in count(low) if high is None else range(low, high):
            for octets in (n.to_bytes(length) for n in range(256**length)):
                text = octets.hex() if datatype == HEX else b64encode(octets).decode()
                yield canonical(typed(text, datatype))

    for low, high in _lengths(facets):
        yield Cell(members(0, 1), low) if low > MAX_LENGTH else Cell(members(low, high))


@lru_cache(maxsize=256)
def _words(subtypes: tuple[str, ...], patterns: tuple[str, ...]) -> Words:
    return Words([*map(string_form, subtypes), *map(pattern, patterns)])


def _texts(family: str, datatypes: Collection[str], facets: Sequence[Facet]) -> Iterator[Cell]:
    words = _words(
        tuple(
            datatype for datatype in STRING_FORMS if datatype in datatypes and datatype != STRING
        ),
        tuple(sorted({facet.value for facet in facets if facet.iri == PATTERN})),
    )

    def members(texts: Iterable[str], tag: str | None) -> Iterator[Literal]:
        for text in texts:
            if tag is None:
                yield typed(text, URI if family == URI else STRING)
            else:
                yield from (Literal(text, language=f"{tag}-x-{n}") for n in count())

    ranges = sorted({facet.value for facet in facets if facet.iri == LANGUAGE_RANGE})
    tags = [None, *(_tags(ranges) if family == PLAIN else ())]
    for (low, high), tag, verdict in product(_lengths(facets), tags, words.examples):
        if low > MAX_LENGTH:
            yield Cell(members([words.examples[verdict]], tag), low)
        else:
            yield Cell(members(words.having(verdict, low, high), tag))


def _tags(ranges: list[tuple[str, ...]]) -> list[str]:
    """A language tag for each set of the ranges that some tag matches, and it alone."""
    refusal = f"rdf:langRange with {', '.join(map('-'.join, ranges))} is not supported here"
    if any(len(subtag) == 1 and subtag != "*" for one in ranges for subtag in one):
        raise UnsupportedError(f"{refusal}: it has a subtag of one character")
    firsts = sorted({one[0] for one in ranges} - {"*"})
    other = next(
        x for x in map("".join, product("qz", "abcdefghijklmnop", "az")) if x not in firsts
    )
    tags, found = [other, *firsts], dict[tuple[bool, ...], str]()
    for tag in tags:
        if len(tags) > _MAX_TAGS:
            raise UnsupportedError(f"{refusal}: there are too many combinations")
        try:
            Literal("", language=f"{tag}-x-0")
        except ValueError:
            continue
        rests = [one[matched_subtags(one, tag) :] for one in ranges]
        found.setdefault(tuple(not rest for rest in rests), tag)
        begun = (x for x, one in zip(rests, ranges, strict=True) if 0 < len(x) < len(one))
        tags += (f"{tag}-{subtag}" for subtag in sorted({rest[0] for rest in begun}))
    return list(found.values())
