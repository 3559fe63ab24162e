"""When the editions of a computed report appear. Nothing runs then: the clock is only compared."""

from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache, partial
from typing import NamedTuple

from isem_emulator.market.calendar import DAY, GATE_CLOSURE, PERIOD, at_local, trading_day
from isem_emulator.market.pricing import PRICING_PERIOD


class Edition(NamedTuple):
    trade_date: date
    due: datetime
    # The time in its file name, which no other edition of the report shares.
    stamp: datetime


class Schedule(NamedTuple):
    periodicity: str
    # The editions that cover a date, earliest first.
    editions: Callable[[date], list[Edition]]
    # True if each edition holds a period of its own, and does not supersede the one before.
    by_period: bool = False

    def publish_time(self, edition: Edition, now: datetime) -> datetime:
        return now if self is ON_DEMAND else edition.due


def _at(day: date, hour: int, minute: int = 0) -> datetime:
    return datetime.combine(day, time(hour, minute), UTC)


def _once(trade_date: date, due: datetime) -> list[Edition]:
    return [Edition(trade_date, due, due)]


def _monthly(day: date) -> list[Edition]:
    first = day.replace(day=1)
    return _once(first, at_local(first, time(10)))


def _as_each_period_closes(day: date) -> list[Edition]:
    closures = (start - GATE_CLOSURE for start in trading_day(day).periods())
    return [Edition(day, closure, closure) for closure in closures]


@lru_cache(maxsize=64)
def _after_each_period(length: timedelta, delay: timedelta, day: date) -> list[Edition]:
    first, last = trading_day(day).span
    starts = (first + index * length for index in range((last - first) // length))
    return [Edition(day, start + length + delay, start) for start in starts]


def _daily(days_later: int, hour: int, minute: int) -> Schedule:
    return Schedule("DAILY", lambda day: _once(day, _at(day + days_later * DAY, hour, minute)))


def _from_gate_opening(day: date) -> list[Edition]:
    # Stamped with its date, so that a name from a list still holds when the clock has run on.
    return [Edition(day, trading_day(day).gate_opening, _at(day, 0))]


# The times are those of files that SEMO published.
DAY_AFTER = _daily(1, 9, 15)
SAME_DAY = _daily(0, 7, 34)
MORNING_BEFORE = _daily(-1, 9, 15)
EVENING_BEFORE = _daily(-1, 20, 30)
MIDDAY_AFTER = _daily(1, 12, 30)
AFTERNOON_AFTER = _daily(1, 14, 0)
AFTER_5_MINUTES = Schedule(
    "SUB_HOURLY", partial(_after_each_period, PRICING_PERIOD, timedelta(minutes=18)), True
)
AFTER_30_MINUTES = Schedule("HALF_HOURLY", partial(_after_each_period, PERIOD, PERIOD), True)
MONTHLY = Schedule("MONTHLY", _monthly)
HALF_HOURLY = Schedule("HALF_HOURLY", _as_each_period_closes)
ON_DEMAND = Schedule("ON_DEMAND", _from_gate_opening)


def last_complete_date(now: datetime) -> date:
    """The latest trade date that has all its reports on trading data."""
    yesterday = now.astimezone(UTC).date() - DAY
    return yesterday if DAY_AFTER.editions(yesterday)[0].due <= now else yesterday - DAY
