from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import utc

from isem_emulator.market import calendar
from isem_emulator.market.calendar import trading_day

HOUR, SECOND = timedelta(hours=1), timedelta(seconds=1)


def last_sunday(year, month):
    last = date(year, month, 31)
    return last - timedelta(days=(last.weekday() + 1) % 7)


def belfast(day, hour, minute=0):
    """The statute, not tzdata: summer time runs between last Sundays, changing at 01:00 UTC."""
    summer = last_sunday(day.year, 3) <= day < last_sunday(day.year, 10)
    return datetime(day.year, day.month, day.day, hour, minute, tzinfo=UTC) - summer * HOUR


near_a_change = st.builds(
    lambda year, month, days: last_sunday(year, month) + timedelta(days=days),
    st.integers(2018, 2037),
    st.sampled_from([3, 10]),
    st.one_of(st.integers(-1, 1), st.integers(18, 20), st.integers(-25, 25)),
)
dates = near_a_change | st.dates(date(2018, 10, 1), date(2037, 12, 1))


@given(dates)
def test_a_day_has_46_48_or_50_periods(day):
    expected = {last_sunday(day.year, 3): 46, last_sunday(day.year, 10): 50}.get(day, 48)
    periods = trading_day(day).periods()
    assert len(periods) == expected
    assert periods[0] == belfast(day - timedelta(days=1), 23)
    assert periods[-1] == belfast(day, 22, 30)
    assert {calendar.trading_date_of(period) for period in periods} == {day}


@given(dates)
def test_the_gate_opens_at_local_noon_19_days_before(day):
    opening = belfast(day - timedelta(days=19), 12)
    assert trading_day(day).open_periods(opening - SECOND) is None
    assert trading_day(day).open_periods(opening) == trading_day(day).span
    assert calendar.latest_open_date(opening) == day
    assert calendar.latest_open_date(opening - SECOND) == day - timedelta(days=1)
    assert trading_day(day).initial_deadline == belfast(day - timedelta(days=1), 13, 30)


@given(dates, st.integers(-3 * 3600, 26 * 3600))
def test_a_period_is_open_until_an_hour_before_it_starts(day, seconds):
    trading = trading_day(day)
    now = trading.start_time + seconds * SECOND
    still_open = [period for period in trading.periods() if now < period - HOUR]
    expected = (still_open[0], trading.end_time) if still_open else None
    assert trading.open_periods(now) == expected
    assert (day in calendar.open_dates(now)) == bool(still_open)


@pytest.mark.parametrize(("now", "first"), [("15T16:59:59", "15T18:00"), ("15T17:00", "15T18:30")])
def test_the_first_open_period(now, first):
    assert calendar.first_open_period(utc(now)) == utc(first)


def test_working_days_skip_weekends_and_keep_the_local_time():
    assert calendar.add_working_days(utc("2027-03-19T10:00"), 11) == utc("2027-04-05T09:00")
