"""The market's time and its open trading dates."""

from dataclasses import dataclass
from datetime import date, datetime

from isem_emulator.market import calendar


@dataclass(frozen=True, kw_only=True)
class OpenDate:
    """A trading day that has an open period."""

    trading_date: date
    start_time: datetime
    end_time: datetime
    first_open_period: datetime
    # 13:30 local on the day before. It closes nothing.
    initial_deadline: datetime


@dataclass(frozen=True, kw_only=True)
class MarketStatus:
    """The market clock, the trading date that is running, and the open dates, earliest first."""

    market_time: datetime
    trading_date: date
    open_date: tuple[OpenDate, ...]


def market_status(now: datetime) -> MarketStatus:
    first_open = calendar.first_open_period(now)
    return MarketStatus(
        market_time=now,
        trading_date=calendar.trading_date_of(now),
        open_date=tuple(
            OpenDate(
                trading_date=day.trading_date,
                start_time=day.start_time,
                end_time=day.end_time,
                first_open_period=max(day.start_time, first_open),
                initial_deadline=day.initial_deadline,
            )
            for day in map(calendar.trading_day, calendar.open_dates(now))
        ),
    )
