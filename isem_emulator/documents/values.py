"""Attribute values on the wire."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import Any

# Far enough from the limits of datetime for any arithmetic on gates.
_YEARS = range(1970, 3000)
# A trading day starts on the date before.
_YEARS_OF_TIMES = range(_YEARS.start - 1, _YEARS.stop)
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(Z|[+-]\d\d:\d\d)?")


class OffsetError(ValueError):
    """A time that is valid, but not in UTC."""

    def __init__(self, utc: datetime) -> None:
        self.utc = utc


@lru_cache(maxsize=4096)
def read_instant(text: str) -> datetime:
    text = text.strip()
    # XML Schema allows 24:00:00 for the midnight that ends a day.
    instant = datetime.fromisoformat(text.replace("T24:", "T00:"))
    _check_year(instant, _YEARS_OF_TIMES)
    if "T24:" in text:
        instant += timedelta(days=1)
    if instant.utcoffset():
        raise OffsetError(instant.astimezone(UTC))
    return instant.replace(tzinfo=UTC)


def read_date(text: str) -> date:
    day = read_end_date(text)
    _check_year(day, _YEARS)
    return day


def read_end_date(text: str) -> date:
    """Reads a date of any year, since clients write 9999-12-31 for a date that never comes."""
    match = _DATE.fullmatch(text.strip())
    return date.fromisoformat(match[1] if match else text)


# Repeats stand close together, and a larger cache only makes each miss dearer.
@lru_cache(maxsize=128)
def read_decimal(text: str) -> Decimal:
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise ValueError("it is not a number") from None
    if not number.is_finite() or (number and abs(number.adjusted()) > 30):
        raise ValueError("it is out of range")
    return number


@lru_cache(maxsize=16)
def read_boolean(text: str) -> bool:
    try:
        return _BOOLEANS[text.strip()]
    except KeyError:
        raise ValueError("it is neither true nor false") from None


READERS: dict[type, Callable[[str], Any]] = {
    str: str,
    int: int,
    bool: read_boolean,
    date: read_date,
    datetime: read_instant,
    Decimal: read_decimal,
}


def written(value: object) -> str:
    match value:
        case str():
            return value
        case bool():
            return "true" if value else "false"
        case Decimal():
            return f"{value:f}"
        case float():
            return f"{Decimal(str(value)):f}"
        case datetime() if value.utcoffset() is None:
            raise ValueError(f"{value.isoformat()} has no time zone, so its UTC time is unknown")
        case datetime():
            return value.astimezone(UTC).isoformat()[:-6]
    return str(value)


def _check_year(day: date, years: range) -> None:
    if day.year not in years:
        raise ValueError("its year is out of range")
