"""Validation technical offer data (Tables 12, 14 and 16)."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Literal

HeatState = Literal["hot", "warm", "cold"]
Direction = Literal["up", "down"]
Status = Literal["RECEIVED_OR_PENDING", "APPROVED", "NON_APPROVED"]


@dataclass(frozen=True)
class BlockLoading:
    """The MW to which a unit steps on synchronising."""

    flag: bool
    hot: Decimal | None = None
    warm: Decimal | None = None
    cold: Decimal | None = None


@dataclass(frozen=True)
class RatePoint:
    """A rate in MW a minute. The first point of a curve has no quantity."""

    rate: Decimal
    quantity: Decimal | None = None


@dataclass(frozen=True)
class TimePoint:
    """Minutes at a MW level."""

    time: Decimal
    quantity: Decimal


@dataclass(frozen=True)
class LoadUp:
    """Two or three rates from 0 MW upwards."""

    type: HeatState
    points: tuple[RatePoint, ...]


@dataclass(frozen=True)
class RampRate:
    """One to five rates above minimum generation."""

    type: Direction
    points: tuple[RatePoint, ...]


@dataclass(frozen=True)
class DwellTime:
    """One to three pauses while ramping."""

    type: Direction
    points: tuple[TimePoint, ...]


@dataclass(frozen=True)
class SoakTime:
    """One or two pauses while loading up."""

    type: HeatState
    points: tuple[TimePoint, ...]


@dataclass(frozen=True)
class HeatStateHours:
    """Hours for each heat state."""

    hot: Decimal | None = None
    warm: Decimal | None = None
    cold: Decimal | None = None


@dataclass(frozen=True)
class HoursRange:
    """The least and the most hours."""

    min: Decimal | None = None
    max: Decimal | None = None


@dataclass(frozen=True)
class PumpParameters:
    """A pumped storage unit's characteristics."""

    pump_storage_cycle_efficiency: Decimal | None = None
    pumping_load_capacity: Decimal | None = None
    off_to_generating: Decimal | None = None
    off_to_spin_pump: Decimal | None = None
    spin_pump_to_pumping: Decimal | None = None


@dataclass(frozen=True)
class MaxRampRate:
    """MW a minute."""

    up: Decimal | None = None
    down: Decimal | None = None


@dataclass(frozen=True)
class Region:
    """A MW range in which a unit cannot run."""

    start: Decimal | None = None
    end: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class GenTechnicalOffer:
    """`sem_gen_technical_offer`: one of a generator's six sets."""

    resource_name: str
    set_number: int
    external_id: str | None = None
    block_loading: BlockLoading | None = None
    load_up: tuple[LoadUp, ...] = ()
    deloading: tuple[RatePoint, ...] = ()
    cooling_boundary: HeatStateHours | None = None
    startup_time: HeatStateHours | None = None
    dwell_time: tuple[DwellTime, ...] = ()
    on_time: HoursRange | None = None
    min_off_time: Decimal | None = None
    pump_parameters: PumpParameters | None = None
    max_ramp_rate: MaxRampRate | None = None
    ramp_rate: tuple[RampRate, ...] = ()
    restricted_region: tuple[Region, ...] = ()
    soak_time: tuple[SoakTime, ...] = ()
    short_term_maximization: TimePoint | None = None
    minimum_stable_generation: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class DemandTechnicalOffer:
    """`sem_demand_technical_offer`: one of a demand side unit's six sets."""

    resource_name: str
    set_number: int
    external_id: str | None = None
    max_ramp_rate: MaxRampRate | None = None
    down_time: HoursRange | None = None


@dataclass(frozen=True, kw_only=True)
class TechnicalOfferChoice:
    """`sem_technical_offer_choice`. Only a query's answer has times."""

    resource_name: str
    set_number: int
    external_id: str | None = None
    start_time: datetime | None = None
    end_time: datetime | None = None


TechnicalOffer = GenTechnicalOffer | DemandTechnicalOffer
