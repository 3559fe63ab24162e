"""The rows of the reports on commercial offer data. They show what is in force."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import partial
from typing import NamedTuple, TypeVar

from isem_emulator.market.calendar import PERIOD
from isem_emulator.market.offer_day import OfferDay
from isem_emulator.market.offers import CodDetail, PricePoint
from isem_emulator.market.registry import Unit
from isem_emulator.market.stretches import Stretch, stretch_at
from isem_emulator.services.reports.scope import UNIT_DAY, Row, Scope, add, named, numbered
from isem_emulator.services.trading.handlers.offers import offer_day

V = TypeVar("V")
_POINTS = 10


def _curves(cod: CodDetail) -> Row:
    return {
        **numbered("Inc", cod.inc_curve, _POINTS, "price", "quantity"),
        **numbered("Dec", cod.dec_curve, _POINTS, "price", "quantity"),
    }


def _costs(cod: CodDetail) -> Row:
    return {
        **named("StartupCost", cod.startup_cost, "hot", "warm", "cold"),
        **named("", cod, "no_load_cost", "shutdown_cost"),
    }


def _unit_parameters(parts: OfferDay, start: datetime) -> Row:
    limit = _value_at(parts.energy_limit, start)
    fuel = _value_at(parts.fuel_use, start)
    return {
        "FuelUse": fuel.type if fuel else None,
        **named("", _value_at(parts.pump_storage, start), "spin_generation_cost", "spin_pump_cost"),
        "EnergyLimitMWh": limit.limit_mwh if limit else None,
        "EnergyLimitFactor": limit.limit_factor if limit else None,
    }


def _value_at(stretches: Iterable[Stretch[V]], start: datetime) -> V | None:
    stretch = stretch_at(stretches, start)
    return stretch.value if stretch else None


_PERIOD = (*UNIT_DAY, "StartTime", "EndTime")
_NO_OFFER = CodDetail("COMPLEX")
PUBLIC = (*_PERIOD, "OfferType", "Currency", *_curves(_NO_OFFER), *_costs(_NO_OFFER))
PRIVATE = (
    *(*PUBLIC, "Origin", "FuelUse", "SpinGenerationCost", "SpinPumpCost"),
    *("EnergyLimitMWh", "EnergyLimitFactor"),
)
FORECAST = (*_PERIOD, "MaximumMW", "MinimumMW", "MinimumOutputMW", "ForecastAvailability")
INC_DEC = (
    *("TradeDate", "StartTime", "EndTime"),
    *("IncPrice", "IncQuantity", "DecPrice", "DecQuantity"),
)


class _Offers(NamedTuple):
    """A unit's offers of each type, period by period. An empty row is a period without one."""

    parts: OfferDay
    in_force: Iterable[Stretch[CodDetail]]
    private: bool

    def complex(self, start: datetime) -> Row:
        stretch = stretch_at(self.parts.complex, start)
        row = _curves(stretch.value) | _costs(stretch.value) if stretch else {}
        if self.private:
            row |= _unit_parameters(self.parts, start)
            if stretch:
                row["Origin"] = "STANDING" if stretch.standing else "SUBMITTED"
        return {column: value for column, value in row.items() if value is not None}

    def simple(self, start: datetime) -> Row:
        cod = _value_at(self.in_force, start)
        if cod and self.private:
            return _curves(cod) | {"Origin": "SUBMITTED" if cod.type == "SIMPLE" else "COMPLEX"}
        return _curves(cod) if cod else {}


def commercial_offers(scope: Scope, *, private: bool) -> Iterator[Row]:
    for unit, parts in _offer_days(scope):
        offers = _Offers(parts, parts.curves_in_force(scope.day.span), private)
        for offer_type, row_at in (("COMPLEX", offers.complex), ("SIMPLE", offers.simple)):
            for stretch in scope.stretches(row_at):
                if stretch.value:
                    yield {
                        **scope.unit_day(unit),
                        "StartTime": stretch.start_time,
                        "EndTime": stretch.end_time,
                        "OfferType": offer_type,
                        "Currency": unit.currency,
                        **stretch.value,
                    }


public_offers = partial(commercial_offers, private=False)
private_offers = partial(commercial_offers, private=True)


def forecasts(scope: Scope) -> Iterator[Row]:
    for unit, parts in _offer_days(scope):
        for start in scope.day.periods():
            if forecast := _value_at(parts.forecast, start):
                yield scope.unit_day(unit) | {
                    "StartTime": start,
                    "EndTime": start + PERIOD,
                    "MaximumMW": forecast.maximum_mw,
                    "MinimumMW": forecast.minimum_mw,
                    "MinimumOutputMW": forecast.minimum_output_mw,
                    "ForecastAvailability": forecast.maximum_mw,
                }


def inc_dec_curves(scope: Scope) -> Iterator[Row]:
    """A row for each period and price. A side that has no point at the price is null."""
    in_force = [parts.curves_in_force(scope.day.span) for _, parts in _offer_days(scope)]
    for start in scope.day.periods():
        cods = [cod for each in in_force if (cod := _value_at(each, start))]
        inc = _cumulative(point for cod in cods for point in cod.inc_curve)
        dec = _cumulative(point for cod in cods for point in cod.dec_curve)
        for price in sorted(inc.keys() | dec.keys()):
            yield {
                "TradeDate": scope.trade_date,
                "StartTime": start,
                "EndTime": start + PERIOD,
                "IncPrice": price if price in inc else None,
                "IncQuantity": inc.get(price),
                "DecPrice": price if price in dec else None,
                "DecQuantity": dec.get(price),
            }


def _cumulative(points: Iterable[PricePoint]) -> dict[Decimal, Decimal]:
    """For each price, the total of the quantities offered at that price or below.

    SEMO adds each point's own quantity, not the width of its band: its curve rises by 390, 395,
    400 and 405 MW at prices a cent apart, and ends at 28.6 GW.
    """
    totals, total = {}, Decimal(0)
    for point in sorted(points, key=lambda point: point.price):
        totals[point.price] = total = add(total, point.quantity)
    return totals


def _offer_days(scope: Scope) -> Iterator[tuple[Unit, OfferDay]]:
    for unit in scope.units:
        yield unit, offer_day(scope.state, unit.name, scope.trade_date)
