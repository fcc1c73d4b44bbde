"""What a row of a mapping file says, whichever format it is in."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from pyoxigraph import NamedNode

from rdfprob.formats.rows import BadRows
from rdfprob.model.errors import InputError
from rdfprob.model.values import NUMERAL

CLASS, OBJECT_PROPERTY, DATA_PROPERTY, INDIVIDUAL = KINDS = (
    "class",
    "object property",
    "data property",
    "individual",
)
Kinds = frozenset[str]
PROPERTIES = frozenset([OBJECT_PROPERTY, DATA_PROPERTY])


class Correspondence(NamedTuple):
    line: int
    subject: str
    relation: str  # an IRI, or a symbol of the Alignment format
    object: str
    confidence: Decimal | None
    negated: bool = False
    # What the file says that the two entities are. Empty if it does not say.
    kinds: tuple[Kinds, Kinds] = (frozenset(), frozenset())


@dataclass
class MatcherFile:
    """Each of its `size` rows ends up in a mapping, in `left_out` or among the bad rows."""

    place: str
    bad: BadRows
    size: int = 0
    rows: list[Correspondence] = field(default_factory=list)
    prefixes: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    default_confidence: Decimal = Decimal(1)
    # The lines that became no mapping, and those that became one with a change, by cause.
    left_out: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    remarks: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    # The lines whose confidence is not the one in the row, by what it was taken as.
    assumptions: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))


def confidence(text: str) -> Decimal | None:
    """None for a blank. It may be above 1."""
    if not text.strip():
        return None
    digits = text.strip().removesuffix("%").strip().replace(",", ".")
    if not NUMERAL.fullmatch(digits) or len(digits.lower().partition("e")[2]) > 4:
        raise InputError(f"the confidence {text!r} is not a number")
    if Decimal(digits) < 0:
        raise InputError(f"the confidence {text} is negative")
    return abs(Decimal(digits)).scaleb(-2 if "%" in text else 0)


def checked_iri(text: str) -> str:
    try:
        return NamedNode(text).value
    except ValueError as error:
        cause = str(error).encode("unicode_escape").decode()
        raise InputError(f"{text!r} is not an IRI: {cause}") from None
