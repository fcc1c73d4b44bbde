"""Dates, times and durations: their one spelling, and their place on the time line."""

import re
from datetime import date
from decimal import MAX_PREC, Context, Decimal
from typing import NamedTuple

from rdfprob.model.terms import XSD

DATE_TIME, DURATION = XSD + "dateTime", XSD + "duration"
# Each of these has some of the values of xsd:duration.
DAY_TIME, YEAR_MONTH = XSD + "dayTimeDuration", XSD + "yearMonthDuration"

_YEAR, _MONTH, _DAY = r"(?P<year>-?\d{4,12})", r"(?P<month>\d\d)", r"(?P<day>\d\d)"
_CLOCK = r"(?P<hour>\d\d):(?P<minute>[0-5]\d):(?P<second>[0-5]\d(?:\.\d+)?)"
_ZONE = r"(?P<zone>Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))"
MOMENTS = {
    XSD + name: re.compile(form + _ZONE + "?" * (name != "dateTimeStamp"), re.ASCII)
    for name, form in {
        "dateTime": f"{_YEAR}-{_MONTH}-{_DAY}T{_CLOCK}",
        "dateTimeStamp": f"{_YEAR}-{_MONTH}-{_DAY}T{_CLOCK}",
        "date": f"{_YEAR}-{_MONTH}-{_DAY}",
        "time": _CLOCK,
        "gYear": _YEAR,
        "gYearMonth": f"{_YEAR}-{_MONTH}",
        "gMonth": f"--{_MONTH}",
        "gMonthDay": f"--{_MONTH}-{_DAY}",
        "gDay": f"---{_DAY}",
    }.items()
}
_COUNT = r"(\d{1,40})"
_MONTHS = rf"(?:{_COUNT}Y)?(?:{_COUNT}M)?"
_SECONDS = rf"(?:{_COUNT}D)?(?:T(?=.)(?:{_COUNT}H)?(?:{_COUNT}M)?(?:{_COUNT}(\.\d+)?S)?)?"
DURATIONS = {
    DURATION: re.compile(f"(-?)P(?=.){_MONTHS}{_SECONDS}", re.ASCII),
    DAY_TIME: re.compile(f"(-?)P(?=.)()(){_SECONDS}", re.ASCII),
    YEAR_MONTH: re.compile(f"(-?)P(?=.){_MONTHS}()()()()()", re.ASCII),
}

_EXACT = Context(prec=MAX_PREC)
SECONDS_A_DAY = 86400
DAYS_A_CYCLE = 146097


class Moment(NamedTuple):
    spelling: str
    seconds: Decimal  # in UTC, if it has a zone
    has_zone: bool


class Duration(NamedTuple):
    spelling: str
    months: int
    seconds: Decimal


def moment(text: str, datatype: str) -> Moment | None:
    """None if the text is ill-formed."""
    match = MOMENTS[datatype].fullmatch(text)
    if match is None:
        return None
    parts = match.groupdict()
    # The calendar repeats every 400 years, which brings any year into Python's range.
    cycles, year = divmod(int(parts.get("year", 1972)), 400)
    try:
        day = date(year + 400, int(parts.get("month", 1)), int(parts.get("day", 1))).toordinal()
    except ValueError:
        return None
    minutes = 60 * int(parts.get("hour", 0)) + int(parts.get("minute", 0))
    clock = _EXACT.add(60 * minutes, Decimal(parts.get("second", 0)))
    if clock > SECONDS_A_DAY:
        return None
    zone = match["zone"] or ""
    if clock == SECONDS_A_DAY:
        text = "00:00:00" + zone
        if "day" in parts:
            after = date.fromordinal(day + 1)
            year = after.year + 400 * (cycles - 1)
            text = f"{'-' * (year < 0)}{abs(year):04}-{after.month:02}-{after.day:02}T{text}"
        return moment(text, datatype)
    offset = int(zone[0] + "60") * (60 * int(zone[1:3]) + int(zone[4:])) if zone[1:] else 0
    text = re.sub(r"(\.[0-9]*[1-9])0+(?![0-9])|\.0+(?![0-9])", r"\1", text)
    seconds = _EXACT.add((day + DAYS_A_CYCLE * cycles) * SECONDS_A_DAY - offset, clock)
    return Moment(re.sub(r"[+-]00:00$", "Z", text), seconds, bool(zone))


def duration(text: str, datatype: str) -> Duration | None:
    """None if the text is ill-formed."""
    match = DURATIONS[datatype].fullmatch(text)
    if match is None:
        return None
    years, months, days, hours, minutes, seconds = (int(x or 0) for x in match.groups()[1:7])
    months += 12 * years
    seconds += 60 * (minutes + 60 * (hours + 24 * days))
    fraction = (match[8] or "").rstrip("0").rstrip(".")

    def spelt(*counts: tuple[int, str]) -> str:
        return "".join(f"{count}{unit}" for count, unit in counts if count)

    long = spelt((months // 12, "Y"), (months % 12, "M"), (seconds // SECONDS_A_DAY, "D"))
    short = spelt((seconds // 3600 % 24, "H"), (seconds // 60 % 60, "M"))
    short += f"{seconds % 60}{fraction}S" if seconds % 60 or fraction else ""
    spelling = f"{match[1]}P{long}{'T' * bool(short)}{short}" if long or short else "PT0S"
    return Duration(spelling, int(f"{match[1]}{months}"), Decimal(f"{match[1]}{seconds}{fraction}"))
