"""Commercial offer data (Tables 8 and 10)."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import ClassVar, Literal

DayType = Literal["ALL", "MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"]


@dataclass(frozen=True)
class Standing:
    """Marks an offer as the default for every day, or for one day of the week."""

    day_type: DayType
    expiry_date: date | None = None


@dataclass(frozen=True)
class Forecast:
    """Availability, minimum stable generation and minimum output over whole periods."""

    start_time: datetime
    end_time: datetime
    maximum_mw: Decimal
    minimum_mw: Decimal
    minimum_output_mw: Decimal


@dataclass(frozen=True)
class FuelUse:
    """The fuel to be burnt; without times, over all the day's open periods."""

    type: Literal["PRIMARY", "SECONDARY"] | None = None
    start_time: datetime | None = None
    end_time: datetime | None = None


@dataclass(frozen=True)
class PumpStorageDetail:
    """A pumped storage unit's costs of moving from spinning to generating and to pumping."""

    spin_generation_cost: Decimal | None = None
    spin_pump_cost: Decimal | None = None


@dataclass(frozen=True)
class EnergyLimitDetail:
    """The energy that an energy limited unit can give."""

    start_time: datetime
    end_time: datetime
    limit_mwh: Decimal
    limit_factor: Decimal


@dataclass(frozen=True)
class PricePoint:
    """Prices the band from the previous point's quantity up to its own."""

    price: Decimal
    quantity: Decimal


@dataclass(frozen=True)
class StartupCost:
    """The cost of a start from each heat state."""

    hot: Decimal | None = None
    warm: Decimal | None = None
    cold: Decimal | None = None


@dataclass(frozen=True)
class CodDetail:
    """A simple offer (curves, for some periods) or a complex one (curves and costs)."""

    type: Literal["SIMPLE", "COMPLEX"]
    inc_curve: tuple[PricePoint, ...] = ()
    dec_curve: tuple[PricePoint, ...] = ()
    startup_cost: StartupCost | None = None
    no_load_cost: Decimal | None = None
    shutdown_cost: Decimal | None = None
    start_time: datetime | None = None
    end_time: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class GenOffer:
    """`sem_gen_offer`. It replaces only the parts that it holds."""

    resource_name: str
    standing_flag: bool = False
    standing: Standing | None = None
    external_id: str | None = None
    forecast: tuple[Forecast, ...] = ()
    fuel_use: tuple[FuelUse, ...] = ()
    pump_storage_detail: PumpStorageDetail | None = None
    energy_limit_detail: tuple[EnergyLimitDetail, ...] = ()
    cod_detail: tuple[CodDetail, ...] = ()


@dataclass(frozen=True, kw_only=True)
class DemandOffer:
    """`sem_demand_offer`. It replaces only the parts that it holds."""

    resource_name: str
    standing_flag: bool = False
    standing: Standing | None = None
    external_id: str | None = None
    forecast: tuple[Forecast, ...] = ()
    cod_detail: tuple[CodDetail, ...] = ()

    # Always empty, so that code about offers need not ask which kind it has.
    fuel_use: ClassVar[tuple[FuelUse, ...]] = ()
    pump_storage_detail: ClassVar[PumpStorageDetail | None] = None
    energy_limit_detail: ClassVar[tuple[EnergyLimitDetail, ...]] = ()


Offer = GenOffer | DemandOffer
