"""Probabilities as users write them."""

from decimal import Context, Decimal, localcontext
from functools import lru_cache

from pyoxigraph import Literal

from rdfprob.model.errors import InputError
from rdfprob.model.values import DECIMAL, DOUBLE, FLOAT, INTEGER_RANGES, NUMERAL, STRING


@lru_cache(maxsize=1 << 16)
def probability(term: object) -> Decimal:
    """The value of a numeric literal, or of a string that spells a number, between 0 and 1."""
    if isinstance(term, Literal):
        datatype, text = term.datatype.value, term.value.strip()
        numeric = datatype in INTEGER_RANGES or datatype in (DECIMAL, DOUBLE, FLOAT, STRING)
        if (numeric or term.language) and NUMERAL.fullmatch(text):
            if not 0 <= Decimal(text) <= 1:
                raise InputError(f"{text} is not between 0 and 1{_as_a_share(text)}")
            return Decimal(text)
        if numeric and text.endswith("%") and NUMERAL.fullmatch(percent := text[:-1].strip()):
            raise InputError(f'"{text}" is not a number between 0 and 1{_as_a_share(percent)}')
        term = f'"{text}"' if numeric else term
    raise InputError(f"{term} is not a number between 0 and 1")


def _as_a_share(percent: str) -> str:
    value = Decimal(percent)
    return f"; for {percent}% write {value / 100}" if 2 <= value <= 100 else ""


def exclusive(probabilities: list[Decimal]) -> list[Decimal]:
    """The probabilities of one alternative. Rounded shares of a whole, such as thirds, fill it."""
    with localcontext(Context(prec=400)):
        excess = sum(probabilities, Decimal(-1))
        if excess > Decimal("1e-9"):
            raise InputError(f"the probabilities sum to {1 + excess}, which is more than 1")
        if len(probabilities) < 2 or excess < Decimal("-1e-15") * len(probabilities):
            return probabilities
        largest = probabilities.index(max(probabilities))
        return [p - excess * (place == largest) for place, p in enumerate(probabilities)]


def checked_probabilities(terms: tuple[object, ...]) -> list[Decimal]:
    """The numbers before the `::` of one rule."""
    return exclusive(list(map(probability, terms)))
