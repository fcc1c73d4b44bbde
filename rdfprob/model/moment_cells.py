"""The dates and times at a point, or between two points, of the time line."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from itertools import pairwise

from pyoxigraph import Literal

from rdfprob.model.terms import XSD
from rdfprob.model.times import DATE_TIME, DAYS_A_CYCLE, SECONDS_A_DAY, moment
from rdfprob.model.values import decimals_between, rational, typed, value_of

# In minutes. One instant in two zones is two values, which facets cannot tell apart.
_WIDEST_ZONE = 14 * 60
_TIME = XSD + "time"
_LAST_YEAR = 10**12 - 1
_LAST_DAY = _LAST_YEAR * 365
_LEAP_YEAR = date(1972, 1, 1).toordinal()


def _year(year: int) -> str:
    return f"{'-' * (year < 0)}{abs(year):04}"


def _day(number: int) -> str:
    """Day 1 is 0001-01-01."""
    cycles, rest = divmod(number - 1, DAYS_A_CYCLE)
    day = date.fromordinal(rest + 1)
    return f"{_year(day.year + 400 * cycles)}-{day.month:02}-{day.day:02}"


# The values without a zone of each discrete datatype, in order: their numbers, and their spelling.
_CALENDARS = {
    XSD + "date": (range(-_LAST_DAY, _LAST_DAY), _day),
    XSD + "gYear": (range(-_LAST_YEAR, _LAST_YEAR + 1), _year),
    XSD + "gYearMonth": (
        range(-12 * _LAST_YEAR, 12 * _LAST_YEAR + 12),
        lambda number: f"{_year(number // 12)}-{number % 12 + 1:02}",
    ),
    XSD + "gMonth": (range(1, 13), lambda number: f"--{number:02}"),
    XSD + "gMonthDay": (range(366), lambda number: "-" + _day(_LEAP_YEAR + number)[4:]),
    XSD + "gDay": (range(1, 32), lambda number: f"---{number:02}"),
}


def _seconds(text: str, datatype: str) -> Fraction:
    when = moment(text, datatype)
    assert when is not None
    return Fraction(when.seconds)


def _zone(offset: int) -> str:
    hours, minutes = divmod(abs(offset), 60)
    return f"{'+' if offset > 0 else '-'}{hours:02}:{minutes:02}" if offset else "Z"


def moment_cells(datatype: str, bounds: Sequence[Literal]) -> Iterator[Iterator[Literal]]:
    """Each cell is a point or an open interval, of values that have a zone or that have none."""
    places = [value_of(bound) for bound in bounds]
    for zoned in (True, False):
        cuts: set[Fraction] = set()
        for family, seconds in places:
            # Where only one side has a zone, they compare only beyond the widest zone.
            doubt = 0 if (family != datatype) == zoned else 60 * _WIDEST_ZONE
            cuts |= {Fraction(seconds) - doubt, Fraction(seconds) + doubt}
        ends = [None, *sorted(cuts), None]
        for low, high in [*pairwise(ends), *((cut, cut) for cut in sorted(cuts))]:
            members = _discrete if datatype in _CALENDARS else _dense
            yield (typed(text, datatype) for text in members(datatype, low, high, zoned))


def _discrete(
    datatype: str, low: Fraction | None, high: Fraction | None, zoned: bool
) -> Iterator[str]:
    numbers, spell = _CALENDARS[datatype]
    widest = _WIDEST_ZONE * zoned
    if low is not None:
        first = bisect_left(numbers, low - 60 * widest, key=lambda x: _seconds(spell(x), datatype))
        numbers = numbers[first:]
    for text in map(spell, numbers):
        local = _seconds(text, datatype)
        if high is not None and local - 60 * widest > high:
            return
        least = -widest if high is None else max(-widest, math.ceil((local - high) / 60))
        most = widest if low is None else min(widest, math.floor((local - low) / 60))
        for offset in range(least, most + 1):
            if (low is not None and low == high) or local - 60 * offset not in (low, high):
                yield text + _zone(offset) * zoned


def _dense(
    datatype: str, low: Fraction | None, high: Fraction | None, zoned: bool
) -> Iterator[str]:
    if datatype == _TIME:
        start = _seconds("00:00:00", _TIME)
        end = start + SECONDS_A_DAY
    else:
        start = _seconds(f"{_year(-_LAST_YEAR)}-01-01T00:00:00", DATE_TIME)
        end = _seconds(f"{_LAST_YEAR}-12-31T23:59:59", DATE_TIME) + 1
    for offset in sorted(range(-_WIDEST_ZONE * zoned, _WIDEST_ZONE * zoned + 1), key=abs):
        first = start if low is None else low + 60 * offset
        last = end if high is None else high + 60 * offset
        if low is not None and low == high:
            times = iter([first] if start <= first < end else [])
        else:
            times = decimals_between(max(first, start), min(last, end))
        yield from (_clock(local, datatype) + _zone(offset) * zoned for local in times)


def _clock(local: Fraction, datatype: str) -> str:
    day, rest = divmod(local, SECONDS_A_DAY)
    minutes, seconds = divmod(rest, 60)
    clock = f"{minutes // 60:02}:{minutes % 60:02}:{'0' * (seconds < 10)}{rational(seconds).value}"
    # `moment` counts from one cycle before day 1.
    return clock if datatype == _TIME else f"{_day(day - DAYS_A_CYCLE)}T{clock}"
