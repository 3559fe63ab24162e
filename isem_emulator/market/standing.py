"""Standing data, and how a trading day takes it at gate opening (section 6.2)."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import Any, TypeVar

from msgspec import Struct
from msgspec.structs import astuple

from isem_emulator.market.calendar import (
    LOCAL,
    PERIOD,
    WEEKDAYS,
    TradingDay,
    latest_open_date,
    trading_day,
)
from isem_emulator.market.offer_day import OfferDay
from isem_emulator.market.offers import DayType, Offer, Standing
from isem_emulator.market.stretches import Stretch, stretch_at

V = TypeVar("V")


class StandingData(Struct, frozen=True):
    standing: Standing
    # The first day to which it applies, and the one on which its times are written.
    trading_date: date
    parts: OfferDay
    # None for data that came with the unit's registration, which applies on every date.
    received_at: datetime | None

    @classmethod
    def of(
        cls, offer: Offer, standing: Standing, trading_date: date, received_at: datetime | None
    ) -> "StandingData":
        span = trading_day(trading_date).span
        parts = OfferDay().updated(OfferDay.of(offer, span), span)
        kept = OfferDay(parts.forecast, (), parts.pump_storage, parts.energy_limit, parts.complex)
        return cls(standing, trading_date, kept, received_at)

    def carried_to(self, day: TradingDay) -> OfferDay:
        sources = _source_periods(trading_day(self.trading_date), day)
        return OfferDay(*(_carry(part, sources) for part in astuple(self.parts)))


def added(history: Sequence[StandingData], new: StandingData) -> tuple[StandingData, ...]:
    """Drops what no day took and none can take now, so that resending does not slow the market."""
    return (*(old for old in history if not _hides(new, old)), new)


def _hides(new: StandingData, old: StandingData) -> bool:
    if not (new.received_at and old.received_at):
        return False
    parts = zip(astuple(new.parts), astuple(old.parts), strict=True)
    return (
        (new.standing.day_type, new.trading_date) == (old.standing.day_type, old.trading_date)
        and latest_open_date(new.received_at) <= latest_open_date(old.received_at)
        and all(newer or not older for newer, older in parts)
    )


def in_force(history: Sequence[StandingData], day_type: DayType, on: date) -> StandingData | None:
    """The newest data of a day type that has begun, unless it has expired.

    What it superseded does not come back (section 6.2).
    """
    for data in reversed(history):
        if data.standing.day_type == day_type and _has_begun(data, on):
            return data if on <= (data.standing.expiry_date or on) else None
    return None


def converted(history: Sequence[StandingData], day: TradingDay) -> OfferDay:
    """What the day took at its gate opening: weekday data before ALL, part by part."""
    on = day.trading_date
    known = [
        data for data in history if not data.received_at or data.received_at < day.gate_opening
    ]
    ranked = [data for data in known if data.standing.day_type == "ALL" and _has_begun(data, on)]
    if weekday := in_force(known, WEEKDAYS[on.weekday()], on):
        ranked.append(weekday)
    parts: list[tuple[Stretch[Any], ...]] = []
    for index in range(len(OfferDay.__struct_fields__)):
        newest = next((data for data in reversed(ranked) if astuple(data.parts)[index]), None)
        if newest is None:
            parts.append(())
        else:
            sources = _source_periods(trading_day(newest.trading_date), day)
            parts.append(_carry(astuple(newest.parts)[index], sources))
    return OfferDay(*parts)


def _has_begun(data: StandingData, on: date) -> bool:
    return data.received_at is None or data.trading_date <= on


def _source_periods(source: TradingDay, target: TradingDay) -> dict[datetime, datetime]:
    """Maps each period of the target to the source's period at the same local clock time."""
    if source == target:
        return {period: period for period in target.periods()}
    # Reversed, so that the first of a repeated hour counts.
    by_clock = {_clock_time(source, period): period for period in reversed(source.periods())}
    sources = {}
    for period in target.periods():
        clock_time = _clock_time(target, period)
        while clock_time not in by_clock:
            clock_time -= PERIOD
        sources[period] = by_clock[clock_time]
    return sources


def _clock_time(day: TradingDay, instant: datetime) -> timedelta:
    # Subtracting within one zone compares wall clocks.
    return instant.astimezone(LOCAL) - day.start_time.astimezone(LOCAL)


def _carry(
    stretches: tuple[Stretch[V], ...], sources: dict[datetime, datetime]
) -> tuple[Stretch[V], ...]:
    carried = []
    for stretch, group in groupby(sources, lambda period: stretch_at(stretches, sources[period])):
        if stretch:
            periods = list(group)
            carried.append(Stretch(periods[0], periods[-1] + PERIOD, stretch.value, standing=True))
    return tuple(carried)
