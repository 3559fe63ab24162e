"""What the market holds for one unit on one trading day."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from itertools import groupby
from typing import NamedTuple

from isem_emulator.documents.writing import request
from isem_emulator.engine.context import State
from isem_emulator.market.approval import Version, approved_by
from isem_emulator.market.calendar import PERIOD, Span, TradingDay, first_open_period, trading_day
from isem_emulator.market.notifications import Curve, mw_arriving, mw_leaving
from isem_emulator.market.offer_day import OfferDay
from isem_emulator.market.offers import CodDetail, Forecast
from isem_emulator.market.registry import Unit
from isem_emulator.market.stretches import Stretch, gaps, stretch_at
from isem_emulator.market.technical import TechnicalOffer
from isem_emulator.services.trading.handlers import choices, notifications, offers, technical_offers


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
