"""An instant at which a document can be sent, for users who name none."""

from contextlib import suppress
from datetime import datetime, time

from isem_emulator.documents.parsing import Element
from isem_emulator.documents.shifting import trading_date_in
from isem_emulator.documents.values import read_instant
from isem_emulator.market.calendar import (
    DAY,
    DAYS_AHEAD,
    GATE_CLOSURE,
    PERIOD,
    at_local,
    first_open_period,
    trading_day,
)

# Before both the day's gate opening (12:00) and its deadline for first submissions (13:30).
_MORNING = time(10)


def open_instant(root: Element) -> datetime | None:
    """When the gate of a trading document is open; None for any other."""
    on = trading_date_in(root) if root.tag == "bids_offers" else None
    if on is None or not 1971 < on.year < 2998:
        return None
    if root.find("market_submit/*/standing") is not None:
        # Standing data starts on the next date to open.
        return at_local(on - DAYS_AHEAD * DAY, _MORNING)
    day = trading_day(on)
    # Forecasts and energy limits begin at the first open period, which gives an update's time away.
    start = _earliest(root, "forecast", "energy_limit_detail")
    if start and day.start_time < start < day.end_time:
        return _last_chance(start)
    start = _earliest(root, "pn_interval")
    if start and first_open_period(day.initial_deadline) <= start < day.start_time:
        return _last_chance(start)
    return at_local(on - DAY, _MORNING)


def _earliest(root: Element, *tags: str) -> datetime | None:
    starts = []
    for element in root.iter(*tags):
        with suppress(KeyError, ValueError):
            starts.append(read_instant(element.attrib["start_time"]))
    return min(starts, default=None)


def _last_chance(start: datetime) -> datetime:
    """When the period that holds `start` becomes the first open one."""
    period = start.replace(minute=start.minute // 30 * 30, second=0, microsecond=0)
    return period - GATE_CLOSURE - PERIOD
