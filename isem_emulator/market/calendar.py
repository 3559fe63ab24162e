"""Trading days, their periods and their gates (sections 3 and 6.2). Instants are in UTC."""

from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

# Belfast's time. Dublin keeps the same clocks, but tzdata gives it negative daylight saving.
LOCAL = ZoneInfo("Europe/London")
DAY = timedelta(days=1)
PERIOD = timedelta(minutes=30)
GATE_CLOSURE = timedelta(hours=1)
DAYS_AHEAD = 19
WEEKDAYS: Final = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")


class Span(NamedTuple):
    start_time: datetime
    end_time: datetime


class TradingDay(NamedTuple):
    trading_date: date
    start_time: datetime
    end_time: datetime
    gate_opening: datetime
    initial_deadline: datetime

    @property
    def span(self) -> Span:
        return Span(self.start_time, self.end_time)

    def periods(self) -> list[datetime]:
        """When each of its 46, 48 or 50 periods starts."""
        count = (self.end_time - self.start_time) // PERIOD
        return [self.start_time + index * PERIOD for index in range(count)]

    def open_periods(self, now: datetime) -> Span | None:
        start = max(self.start_time, first_open_period(now))
        if now < self.gate_opening or start >= self.end_time:
            return None
        return Span(start, self.end_time)


@lru_cache(maxsize=1024)
def trading_day(trading_date: date) -> TradingDay:
    return TradingDay(
        trading_date,
        start_time=at_local(trading_date - DAY, time(23)),
        end_time=at_local(trading_date, time(23)),
        gate_opening=at_local(trading_date - DAYS_AHEAD * DAY, time(12)),
        initial_deadline=at_local(trading_date - DAY, time(13, 30)),
    )


def at_local(day: date, clock_time: time) -> datetime:
    return datetime.combine(day, clock_time, LOCAL).astimezone(UTC)


def local_date(instant: datetime) -> date:
    return instant.astimezone(LOCAL).date()


def trading_date_of(instant: datetime) -> date:
    local = instant.astimezone(LOCAL)
    return local.date() + DAY if local.hour == 23 else local.date()


def is_period_boundary(instant: datetime) -> bool:
    return instant.minute % 30 == instant.second == instant.microsecond == 0


# One request asks several times.
@lru_cache(maxsize=1)
def first_open_period(now: datetime) -> datetime:
    """A period closes an hour before it starts, so at 17:00 sharp the first open one is 18:30."""
    closing = now + GATE_CLOSURE
    return closing.replace(minute=closing.minute // 30 * 30, second=0, microsecond=0) + PERIOD


def latest_open_date(now: datetime) -> date:
    """The latest trading date whose gate has opened."""
    furthest = local_date(now) + DAYS_AHEAD * DAY
    return furthest if now >= trading_day(furthest).gate_opening else furthest - DAY


def open_dates(now: datetime) -> list[date]:
    """The trading dates that have an open period, earliest first."""
    first = trading_date_of(first_open_period(now))
    return [first + index * DAY for index in range((latest_open_date(now) - first).days + 1)]


def add_working_days(instant: datetime, count: int) -> datetime:
    """The same local time, so many Mondays to Fridays later. Public holidays are not known."""
    local = instant.astimezone(LOCAL)
    day = local.date()
    while count:
        day += DAY
        count -= day.weekday() < 5
    return at_local(day, local.time())
