"""Alberta's trading days: their hours, and how files write their dates."""

import re
from datetime import date, datetime, time
from functools import lru_cache
from zoneinfo import ZoneInfo

EXTRA_HOUR = "2*"
_NORMAL = tuple(str(hour) for hour in range(1, 25))
_SHORT = ("1", *_NORMAL[2:])
_LONG = ("1", "2", EXTRA_HOUR, *_NORMAL[2:])

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00)?|12:00(:00)? ?AM)$")
_MONTH_FIRST = re.compile(r"(?P<month>\d\d?)[-/](?P<day>\d\d?)[-/](?P<year>\d{4})")
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)")
_NAMED = re.compile(rf"(?P<day>\d\d?)[- ](?P<month>{'|'.join(_MONTHS)})[- ](?P<year>\d{{4}})")
_CAUSES = (
    (r"\d{5}(\.0+)?", "looks like a spreadsheet's day number"),
    (r"\d\d?[-/ ]\w+[-/ ]\d\d", "has a year of two digits, so the order of its parts is unknown"),
    (r"\d\d?\.\d\d?\.\d+", "has dots, so it may have the day first"),
)


@lru_cache(maxsize=1024)
def hours_of(day: date) -> tuple[str, ...]:
    """The hours ending of a trading day, in order."""
    zone = ZoneInfo("America/Edmonton")
    first, last = (datetime.combine(day, each, zone).utcoffset() for each in (time.min, time.max))
    if first is None or last is None or first == last:
        return _NORMAL
    return _LONG if first > last else _SHORT


def hour_ending(text: str) -> str:
    hour = text if text in _LONG else re.sub(r"\.0+$", "", text.replace(" ", "")).lstrip("0")
    if hour not in _LONG:
        raise ValueError("is not an hour ending from 1 to 24, or 2*")
    return hour


def trading_date(text: str) -> date:
    text = _MIDNIGHT.sub("", text.upper())
    found = _MONTH_FIRST.fullmatch(text) or _YEAR_FIRST.fullmatch(text) or _NAMED.fullmatch(text)
    if not found:
        causes = (cause for pattern, cause in _CAUSES if re.fullmatch(pattern, text))
        raise ValueError(f"{next(causes, 'is not a date')}; write MM/DD/YYYY")
    month = int(found["month"]) if found["month"].isdigit() else _MONTHS.index(found["month"]) + 1
    day = int(found["day"])
    if found.re is _MONTH_FIRST and day <= 12 < month:
        raise ValueError("has the day first; write MM/DD/YYYY")
    try:
        return date(int(found["year"]), month, day)
    except ValueError:
        raise ValueError("is not in the calendar") from None
