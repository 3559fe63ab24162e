"""When the editions of a computed report appear. Nothing runs then: the clock is only compared."""

from collections.abc import Callable
from datetime import UTC, date, datetime, time
from typing import NamedTuple

from isem_emulator.market.calendar import DAY, GATE_CLOSURE, trading_day


class Edition(NamedTuple):
    trade_date: date
    due: datetime
    # The time in its file name, which no other edition of the report shares.
    stamp: datetime


class Schedule(NamedTuple):
    periodicity: str
    # The editions that cover a date, earliest first.
    editions: Callable[[date], list[Edition]]

    def publish_time(self, edition: Edition, now: datetime) -> datetime:
        return now if self is ON_DEMAND else edition.due


def _at(day: date, hour: int, minute: int = 0) -> datetime:
    return datetime.combine(day, time(hour, minute), UTC)


def _once(trade_date: date, due: datetime) -> list[Edition]:
    return [Edition(trade_date, due, due)]


def _monthly(day: date) -> list[Edition]:
    first = day.replace(day=1)
    return _once(first, _at(first, 10))


def _as_each_period_closes(day: date) -> list[Edition]:
    return [Edition(day, start - GATE_CLOSURE, start) for start in trading_day(day).periods()]


def _from_gate_opening(day: date) -> list[Edition]:
    # Stamped with its date, so that a name from a list still holds when the clock has run on.
    return [Edition(day, trading_day(day).gate_opening, _at(day, 0))]


# The three times of day are those of files that SEMO published.
DAY_AFTER = Schedule("DAILY", lambda day: _once(day, _at(day + DAY, 9, 15)))
SAME_DAY = Schedule("DAILY", lambda day: _once(day, _at(day, 7, 34)))
MONTHLY = Schedule("MONTHLY", _monthly)
HALF_HOURLY = Schedule("HALF_HOURLY", _as_each_period_closes)
ON_DEMAND = Schedule("ON_DEMAND", _from_gate_opening)


def last_complete_date(now: datetime) -> date:
    """The latest trade date that has all its reports."""
    yesterday = now.astimezone(UTC).date() - DAY
    return yesterday if DAY_AFTER.editions(yesterday)[0].due <= now else yesterday - DAY
