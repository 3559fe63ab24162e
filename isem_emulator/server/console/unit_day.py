"""What the market holds for one unit on one trading day."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial
from itertools import groupby
from typing import NamedTuple, TypeVar

from isem_emulator.documents.writing import request
from isem_emulator.engine.context import State
from isem_emulator.market.approval import Version, approved_by
from isem_emulator.market.calendar import PERIOD, Span, TradingDay, first_open_period, trading_day
from isem_emulator.market.dispatch import PERIODS_AN_HOUR
from isem_emulator.market.notifications import Curve, PnInterval, mw_arriving, mw_leaving
from isem_emulator.market.offer_day import OfferDay
from isem_emulator.market.offers import CodDetail, Forecast
from isem_emulator.market.pricing import PRICING_PERIOD, ZERO
from isem_emulator.market.registry import Unit
from isem_emulator.market.stretches import Stretch, gaps, runs, stretch_at
from isem_emulator.market.technical import TechnicalOffer
from isem_emulator.services.balancing.results import UnitPeriod, unit_dispatch
from isem_emulator.services.balancing.tables import system_day
from isem_emulator.services.trading.handlers import choices, notifications, offers, technical_offers

V = TypeVar("V")


class Period(NamedTuple):
    start_time: datetime
    end_time: datetime
    start_mw: Decimal | None
    end_mw: Decimal | None
    forecast: Forecast | None


class OfferInForce(NamedTuple):
    """One offer, with every stretch of the day over which its curves apply."""

    cod: CodDetail
    standing: bool
    stretches: list[Stretch[CodDetail]]


class Parameter(NamedTuple):
    """One element of a technical offer set, under its names on the wire."""

    name: str
    values: list[dict[str, str]]


class UnitDay(NamedTuple):
    unit: Unit
    day: TradingDay
    now: datetime
    curve: Curve
    parts: OfferDay
    sets: list[Stretch[int]]

    @classmethod
    def of(cls, state: State, unit: Unit, on: date) -> "UnitDay":
        return cls(
            unit,
            trading_day(on),
            state.now,
            notifications.curve(state, unit.name, on),
            offers.offer_day(state, unit.name, on),
            choices.timeline(state, unit.name, on),
        )

    @property
    def closed(self) -> Span | None:
        end = min(first_open_period(self.now), self.day.end_time)
        return Span(self.day.start_time, end) if end > self.day.start_time else None

    @property
    def pn_gaps(self) -> list[Span]:
        return list(gaps(self.curve, self.day.span))

    @property
    def curves(self) -> tuple[Stretch[CodDetail], ...]:
        return self.parts.curves_in_force(self.day.span)

    def offers_in_force(self) -> list[OfferInForce]:
        """A complex offer that simple ones hide altogether still gives the costs."""
        found: dict[tuple[CodDetail, bool], list[Stretch[CodDetail]]] = {}
        for each in self.curves:
            found.setdefault((each.value, each.standing), []).append(each)
        for each in self.parts.complex:
            found.setdefault((each.value, each.standing), [])
        return [OfferInForce(*key, stretches) for key, stretches in found.items()]

    def periods(self) -> Iterator[Period]:
        for start in self.day.periods():
            end, forecast = start + PERIOD, stretch_at(self.parts.forecast, start)
            mw = mw_leaving(self.curve, start), mw_arriving(self.curve, end)
            yield Period(start, end, *mw, forecast.value if forecast else None)


def registered_units(state: State) -> list[Unit]:
    return sorted(state.registry.units.values(), key=lambda u: u.name) if state.registry else []


def lacks_pn(state: State, unit: Unit, day: TradingDay) -> bool:
    """Whether the unit lacks a PN in an open period or, once all have closed, in any period."""
    on = day.trading_date
    if state.registry and not state.registry.participants[unit.participant].valid_on(on):
        return False
    curve = notifications.curve(state, unit.name, on)
    return any(gaps(curve, day.open_periods(state.now) or day.span))


def moves_of(state: State, unit: Unit, on: date) -> list[UnitPeriod]:
    """The 5-minute periods in which the unit was instructed, or taken off its PN."""
    held = system_day(state, on)
    if not held.instructed and all(each.imbalance_mwh is None for each in held.given.values()):
        return []
    return [p for p in unit_dispatch(state, unit.name, on) if p.instructed or p.mw != p.pn]


def causes(moves: Sequence[UnitPeriod]) -> list[Stretch[str]]:
    """Why the unit was off its PN, stretch by stretch."""
    periods = (
        Stretch(
            each.start_time,
            each.start_time + PRICING_PERIOD,
            "Instructed" if each.instructed else "Inc" if each.mw > each.pn else "Dec",
        )
        for each in moves
    )
    return list(joined(periods))


def joined(stretches: Iterable[Stretch[V]]) -> Iterator[Stretch[V]]:
    """The stretches, with neighbours that have the same value made one."""
    for run in runs(stretches):
        for value, group in groupby(run, lambda each: each.value):
            alike = list(group)
            yield Stretch(alike[0].start_time, alike[-1].end_time, value)


def energy_mwh(curve: Iterable[PnInterval]) -> Decimal:
    minutes = ((s, (s.end_time - s.start_time) // timedelta(minutes=1)) for s in curve)
    return round(sum(((s.start_mw + s.end_mw) * n for s, n in minutes), ZERO) / 120, 1)


def taken_mwh(curve: Iterable[PnInterval]) -> Decimal:
    """The energy of the parts of a PN that lie below 0 MW, as when a battery charges."""
    total = ZERO
    for each in curve:
        low, high = sorted((each.start_mw, each.end_mw))
        if low < 0:
            # A ramp through 0 MW is below it for only a share of its time.
            mean = -(low + high) / 2 if high <= 0 else low * low / (high - low) / 2
            total += mean * ((each.end_time - each.start_time) // timedelta(minutes=1))
    return round(total / 60, 1)


def moved_mwh(moves: Sequence[UnitPeriod]) -> tuple[Decimal, Decimal]:
    """The energy by which dispatch lay above the PN, and that by which it lay below."""
    up, down = (sum((max(sign * (p.mw - p.pn), ZERO) for p in moves), ZERO) for sign in (1, -1))
    return round(up / PERIODS_AN_HOUR, 1), round(down / PERIODS_AN_HOUR, 1)


def sets_in_force(state: State, held: UnitDay) -> Iterator[tuple[Stretch[int], Version | None]]:
    """Each chosen set, in the version approved when its period began, as in the reports."""
    for stretch in held.sets:
        versions = technical_offers.versions(state, held.unit, stretch.value)
        starts = (at for at in held.day.periods() if stretch.start_time <= at < stretch.end_time)
        for version, group in groupby(starts, partial(approved_by, versions)):
            run = list(group)
            yield replace(stretch, start_time=run[0], end_time=run[-1] + PERIOD), version


def parameters(offer: TechnicalOffer) -> list[Parameter]:
    found = []
    for element in request("market_submit", date.min, "", "", [offer])[0][0]:
        if element.tag != "identifier":
            name = f"{element.tag!s} {element.attrib.pop('type', '')}".strip()
            values = [dict(each.items()) for each in element.iter() if each.attrib]
            found.append(Parameter(name, values))
    return found
