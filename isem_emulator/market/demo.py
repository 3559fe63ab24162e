"""The built-in market: two made-up participants, and a unit of each kind."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import msgspec

from isem_emulator.market import offers, technical
from isem_emulator.market.calendar import trading_day
from isem_emulator.market.registry import (
    NON_DISPATCHABLE,
    STORAGE,
    Participant,
    Registry,
    Unit,
    UnitDefaults,
    User,
)

_DAY = trading_day(date(2027, 1, 15))
_ZERO = Decimal(0)

_PARTICIPANTS = (
    Participant("PT_900001", (User("TRADER1"), User("VIEWER1", ("reports",))), "Demo Energy ROI"),
    Participant("PT_900002", (User("TRADER2"),), "Demo Energy NI"),
)
_UNITS = (
    Unit("GU_900001", "PT_900001", "dispatchable", True, capacity_mw=Decimal(400)),
    Unit("GU_900002", "PT_900001", "pumped_storage", capacity_mw=Decimal(70)),
    Unit("GU_900003", "PT_900001", "energy_limited", capacity_mw=Decimal(20)),
    Unit("GU_900004", "PT_900001", "zero_cost", capacity_mw=Decimal(60)),
    Unit("GU_900005", "PT_900001", "non_dispatchable", pn_curve="A04", capacity_mw=Decimal(50)),
    Unit("DSU_900006", "PT_900001", "demand_side", capacity_mw=Decimal(30)),
    Unit("GU_900007", "PT_900001", "battery", capacity_mw=Decimal(50)),
    Unit("GU_900008", "PT_900001", "wind", pn_curve="A04", capacity_mw=Decimal(80)),
    Unit("GU_900009", "PT_900001", "solar", pn_curve="A04", capacity_mw=Decimal(40)),
    Unit("GU_900011", "PT_900002", "dispatchable", jurisdiction="NI", capacity_mw=Decimal(250)),
    Unit("DSU_900012", "PT_900002", "demand_side", jurisdiction="NI", capacity_mw=Decimal(20)),
)
# For each kind: the inc price of its first band, and its minimum as a share of capacity.
_PROFILES = {
    "dispatchable": (90, "0.3"),
    "pumped_storage": (130, "0.1"),
    "battery": (160, "0"),
    "energy_limited": (70, "0.2"),
    "zero_cost": (0, "0"),
    "wind": (0, "0"),
    "solar": (0, "0"),
    "non_dispatchable": (0, "0"),
    "demand_side": (350, "0"),
}


def demo_registry() -> Registry:
    defaults = (
        UnitDefaults(_DAY.trading_date, _offer(unit), _technical_offer(unit)) for unit in _UNITS
    )
    registry = Registry.of(_PARTICIPANTS, _UNITS, defaults)
    return msgspec.structs.replace(registry, tables=None)


def _share(unit: Unit, share: str) -> Decimal:
    return Decimal(int(Decimal(share) * (unit.capacity_mw or 0)))


def _offer(unit: Unit) -> offers.Offer:
    kind, capacity = unit.kind, _share(unit, "1")
    pumps = kind == "pumped_storage"
    minimum = _share(unit, _PROFILES[kind][1])
    lowest = -capacity if kind in STORAGE else _ZERO
    forecast: tuple[offers.Forecast, ...] = (
        offers.Forecast(*_DAY.span, capacity, minimum, lowest),
    )
    if kind == "solar":
        # The day starts at 23:00, so the sun shines from 08:00 to 16:00.
        dawn, dusk = (_DAY.start_time + timedelta(hours=hours) for hours in (9, 17))
        forecast = (
            offers.Forecast(_DAY.start_time, dawn, _ZERO, _ZERO, _ZERO),
            offers.Forecast(dawn, dusk, capacity, _ZERO, _ZERO),
            offers.Forecast(dusk, _DAY.end_time, _ZERO, _ZERO, _ZERO),
        )
    if unit.demand_side:
        return offers.DemandOffer(
            resource_name=unit.name, forecast=forecast, cod_detail=(_complex(unit),)
        )
    limit = offers.EnergyLimitDetail(*_DAY.span, capacity * 12, Decimal(1))
    return offers.GenOffer(
        resource_name=unit.name,
        forecast=forecast,
        pump_storage_detail=offers.PumpStorageDetail(Decimal(150), Decimal(200)) if pumps else None,
        energy_limit_detail=(limit,) if kind == "energy_limited" else (),
        cod_detail=(_complex(unit),),
    )


def _complex(unit: Unit) -> offers.CodDetail:
    price, capacity = Decimal(_PROFILES[unit.kind][0]), _share(unit, "1")
    bands = [(price, _share(unit, "0.5")), (price + price // 5, capacity)]
    if unit.kind == "battery":
        # Charging is the band below 0 MW.
        bands.insert(0, (price // 2, _ZERO))
    inc = tuple(offers.PricePoint(price, mw) for price, mw in bands)
    dec = tuple(offers.PricePoint(price - price // 8, mw) for price, mw in bands)
    if unit.kind in ("energy_limited", "zero_cost"):
        dec = (offers.PricePoint(_ZERO, _ZERO),)
    cod = offers.CodDetail("COMPLEX", inc, dec)
    if unit.demand_side:
        return replace(cod, shutdown_cost=capacity * 25)
    if unit.kind in ("battery", "zero_cost", *NON_DISPATCHABLE):
        return cod
    scale = {"dispatchable": capacity, "energy_limited": Decimal(2)}.get(unit.kind, _ZERO)
    startup = offers.StartupCost(scale * 50, scale * 75, scale * 110)
    return replace(cod, startup_cost=startup, no_load_cost=scale * 9)


def _technical_offer(unit: Unit) -> technical.TechnicalOffer:
    thermal = unit.kind == "dispatchable"
    rate = _share(unit, "0.04" if thermal else "0.5")
    max_ramp_rate = technical.MaxRampRate(rate, rate)
    if unit.demand_side:
        return technical.DemandTechnicalOffer(
            resource_name=unit.name,
            set_number=1,
            max_ramp_rate=max_ramp_rate,
            down_time=technical.HoursRange(Decimal("0.5"), Decimal(2)),
        )
    minimum = _share(unit, _PROFILES[unit.kind][1])
    ramp = (technical.RatePoint(rate // 2), technical.RatePoint(rate, _share(unit, "0.5")))
    offer = technical.GenTechnicalOffer(
        resource_name=unit.name,
        set_number=1,
        max_ramp_rate=max_ramp_rate,
        ramp_rate=(technical.RampRate("up", ramp), technical.RampRate("down", ramp)),
        minimum_stable_generation=minimum,
    )
    if unit.kind == "pumped_storage":
        pump = technical.PumpParameters(*map(Decimal, (72, 70, 5, 10, 2)))
        return replace(offer, pump_parameters=pump)
    return _with_thermal_limits(offer, minimum) if thermal else offer


def _with_thermal_limits(
    offer: technical.GenTechnicalOffer, minimum: Decimal
) -> technical.GenTechnicalOffer:
    def rates(first: int) -> tuple[technical.RatePoint, ...]:
        return (
            technical.RatePoint(Decimal(first)),
            technical.RatePoint(Decimal(first + 2), minimum // 2),
        )

    def soak(minutes: int) -> tuple[technical.TimePoint, ...]:
        return (technical.TimePoint(Decimal(minutes), minimum // 2),)

    block = minimum // 6
    return replace(
        offer,
        block_loading=technical.BlockLoading(True, block, block, block),
        load_up=(
            technical.LoadUp("hot", rates(4)),
            technical.LoadUp("warm", rates(2)),
            technical.LoadUp("cold", rates(1)),
        ),
        deloading=rates(5),
        cooling_boundary=technical.HeatStateHours(Decimal(12), Decimal(60)),
        startup_time=technical.HeatStateHours(Decimal(1), Decimal(3), Decimal(6)),
        on_time=technical.HoursRange(Decimal(4)),
        min_off_time=Decimal(4),
        soak_time=(
            technical.SoakTime("hot", soak(10)),
            technical.SoakTime("warm", soak(30)),
            technical.SoakTime("cold", soak(60)),
        ),
    )
