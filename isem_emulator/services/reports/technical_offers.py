"""The rows of the technical offer data report: each unit's set in force, flattened."""

from collections.abc import Iterator
from typing import Any

from isem_emulator.market.technical import (
    DemandTechnicalOffer,
    GenTechnicalOffer,
)
from isem_emulator.services.balancing.fleet import technical_offer_at
from isem_emulator.services.reports.registered import fuel_type, resource_type
from isem_emulator.services.reports.scope import UNIT_DAY, Row, Scope, flag, named, numbered

_HEAT = ("hot", "warm", "cold")
_DIRECTIONS = ("up", "down")
_PUMP = (
    *("pump_storage_cycle_efficiency", "pumping_load_capacity"),
    *("off_to_generating", "off_to_spin_pump", "spin_pump_to_pumping"),
)


def _generator(offer: GenTechnicalOffer) -> Row:
    """A generator's columns, in the order of Table 12 and with as many points as it allows."""
    return {
        "BlockLoadingFlag": flag(offer.block_loading.flag) if offer.block_loading else None,
        **named("BlockLoading", offer.block_loading, *_HEAT),
        **_by_type("LoadUp", offer.load_up, _HEAT, 3, "rate"),
        **numbered("Deloading", offer.deloading, 2, "rate", "quantity"),
        **named("CoolingBoundary", offer.cooling_boundary, *_HEAT),
        **named("StartupTime", offer.startup_time, *_HEAT),
        **_by_type("Dwell", offer.dwell_time, _DIRECTIONS, 3, "time"),
        **named("OnTime", offer.on_time, "min", "max"),
        "OffTimeMin": offer.min_off_time,
        **named("", offer.pump_parameters, *_PUMP),
        **named("MaxRampRate", offer.max_ramp_rate, *_DIRECTIONS),
        **_by_type("Ramp", offer.ramp_rate, _DIRECTIONS, 5, "rate"),
        **numbered("RestrictedRegion", offer.restricted_region, 2, "start", "end"),
        **_by_type("Soak", offer.soak_time, _HEAT, 2, "time"),
        **named("ShortTermMaximization", offer.short_term_maximization, "time", "quantity"),
        "MinimumStableGeneration": offer.minimum_stable_generation,
    }


def _demand(offer: DemandTechnicalOffer) -> Row:
    return {
        **named("MaxRampRate", offer.max_ramp_rate, *_DIRECTIONS),
        **named("DownTime", offer.down_time, "min", "max"),
    }


def _by_type(
    prefix: str, curves: tuple[Any, ...], types: tuple[str, ...], count: int, field: str
) -> Row:
    points = {curve.type: curve.points for curve in curves}
    row: Row = {}
    for each in types:
        row |= numbered(prefix + each.title(), points.get(each, ()), count, field, "quantity")
    return row


COLUMNS = (
    *(*UNIT_DAY, "StartTime", "EndTime", "ResourceType", "FuelType"),
    *("MaximumGeneration", "SetNumber"),
    *_generator(GenTechnicalOffer(resource_name="", set_number=1))
    | _demand(DemandTechnicalOffer(resource_name="", set_number=1)),
)


def technical_offers(scope: Scope) -> Iterator[Row]:
    for unit in scope.units:
        for stretch in scope.stretches(technical_offer_at(scope.state, unit, scope.trade_date)):
            set_number, offer = stretch.value
            row = scope.unit_day(unit) | {
                "StartTime": stretch.start_time,
                "EndTime": stretch.end_time,
                "ResourceType": resource_type(unit),
                "FuelType": fuel_type(unit),
                "MaximumGeneration": unit.capacity_mw,
                "SetNumber": set_number,
            }
            if offer:
                row |= _generator(offer) if isinstance(offer, GenTechnicalOffer) else _demand(offer)
            yield row
