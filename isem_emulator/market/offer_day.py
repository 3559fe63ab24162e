"""A unit's commercial offer data through one trading day."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Self, TypeVar

from msgspec import Struct
from msgspec.structs import astuple

from isem_emulator.market.calendar import Span
from isem_emulator.market.offers import (
    CodDetail,
    DemandOffer,
    EnergyLimitDetail,
    Forecast,
    FuelUse,
    GenOffer,
    Offer,
    PumpStorageDetail,
)
from isem_emulator.market.stretches import Stretch, overlay

Part = TypeVar("Part", Forecast, FuelUse, EnergyLimitDetail, CodDetail)


class OfferDay(Struct, frozen=True):
    """Each part on its own timeline. A stretch's times count, not those of the value in it."""

    forecast: tuple[Stretch[Forecast], ...] = ()
    fuel_use: tuple[Stretch[FuelUse], ...] = ()
    pump_storage: tuple[Stretch[PumpStorageDetail], ...] = ()
    energy_limit: tuple[Stretch[EnergyLimitDetail], ...] = ()
    complex: tuple[Stretch[CodDetail], ...] = ()
    simple: tuple[Stretch[CodDetail], ...] = ()

    @classmethod
    def of(cls, offer: Offer, window: Span) -> Self:
        """The offer's parts as sent; those without times of their own fill the window."""
        pump = offer.pump_storage_detail
        return cls(
            _stretches(offer.forecast, window),
            _stretches(offer.fuel_use, window),
            (Stretch(*window, pump),) if pump else (),
            _stretches(offer.energy_limit_detail, window),
            tuple(Stretch(*window, cod) for cod in offer.cod_detail if cod.type == "COMPLEX"),
            _stretches((cod for cod in offer.cod_detail if cod.type == "SIMPLE"), window),
        )

    def updated(self, update: "OfferDay", day: Span) -> "OfferDay":
        parts = zip(astuple(self), astuple(update), strict=True)
        return OfferDay(*(overlay(held, new, day) for held, new in parts))

    def curves_in_force(self, day: Span) -> tuple[Stretch[CodDetail], ...]:
        """The simple offers, with each complex curve standing in where they have none."""
        in_force = overlay(self.complex, self.simple, day)
        for simple in self.simple:
            if not (simple.value.inc_curve and simple.value.dec_curve):
                completed = (_completed(simple.value, each) for each in self.complex)
                in_force = overlay(in_force, completed, Span(simple.start_time, simple.end_time))
        return in_force

    def as_offer(self, resource_name: str, day: Span, *, demand_side: bool) -> Offer:
        forecast = _parts(self.forecast)
        # A complex offer shows times only when it did not hold all day.
        cod_detail = tuple(
            replace(cod, start_time=None, end_time=None)
            if (cod.start_time, cod.end_time) == day
            else cod
            for cod in _parts(self.complex)
        ) + _parts(self.simple)
        # The other side's costs get in only where RES001 is relaxed.
        if demand_side:
            cod_detail = tuple(replace(c, startup_cost=None, no_load_cost=None) for c in cod_detail)
            return DemandOffer(
                resource_name=resource_name, forecast=forecast, cod_detail=cod_detail
            )
        return GenOffer(
            resource_name=resource_name,
            forecast=forecast,
            fuel_use=_parts(self.fuel_use),
            pump_storage_detail=self.pump_storage[-1].value if self.pump_storage else None,
            energy_limit_detail=_parts(self.energy_limit),
            cod_detail=tuple(replace(cod, shutdown_cost=None) for cod in cod_detail),
        )


def _completed(simple: CodDetail, under: Stretch[CodDetail]) -> Stretch[CodDetail]:
    inc, dec = simple.inc_curve or under.value.inc_curve, simple.dec_curve or under.value.dec_curve
    return Stretch(under.start_time, under.end_time, replace(simple, inc_curve=inc, dec_curve=dec))


def _stretches(parts: Iterable[Part], window: Span) -> tuple[Stretch[Part], ...]:
    def times(start: datetime | None, end: datetime | None) -> Span:
        return Span(start or window.start_time, end or window.end_time)

    return tuple(Stretch(*times(part.start_time, part.end_time), part) for part in parts)


def _parts(stretches: Iterable[Stretch[Part]]) -> tuple[Part, ...]:
    return tuple(
        replace(each.value, start_time=each.start_time, end_time=each.end_time)
        for each in stretches
    )
