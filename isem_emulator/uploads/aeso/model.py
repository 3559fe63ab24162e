"""Submissions as they were read. What could not be read is left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from isem_emulator.uploads.values import At, Cell

BLOCKS = 7
# Row 3 of a DAC submission holds these values, starting in column 2.
CHARACTERISTICS = (
    "initial_startup_time",
    "maximum_runup_time",
    "maximum_ramp_rate",
    "minimum_on_time",
    "minimum_off_time",
    "pss_available",
    "avr_available",
    "normally_on",
    "lead_time",
)
# Row 5 of a DAC submission holds these values, starting in column 3.
SERVICE_COLUMNS = (
    "available",
    "available_mw",
    "ramp_rate",
    "high_mw",
    "low_mw",
    "high_mvar",
    "low_mvar",
    "time_period",
    "notification_time",
)
_RESERVE = ("available", "available_mw", "ramp_rate", "high_mw", "low_mw", "time_period")
NEEDED = {
    "AGC": ("available", "ramp_rate", "high_mw", "low_mw"),
    "SR": _RESERVE,
    "NSR": _RESERVE,
    "TMR": ("available", "available_mw", "ramp_rate", "high_mw", "low_mw", "notification_time"),
    "IL": ("available", "available_mw", "high_mw", "low_mw", "time_period"),
    "VS": ("available", "available_mw", "high_mvar", "low_mvar"),
    "RAS": ("available", "high_mw", "low_mw"),
}

Values = Mapping[str, At[Decimal | bool | None]]


class Block(NamedTuple):
    number: int
    price: At[Decimal]
    # The asset's whole output with this block, not the block's size.
    mw: At[Decimal]


class EnergyRow(NamedTuple):
    hour: Cell
    blocks: Sequence[Block]
    available_capability: At[Decimal | None]
    reason: Cell


class ServiceRow(NamedTuple):
    service: str
    hour: Cell
    # The columns that the service needs.
    values: Values


@dataclass(frozen=True)
class Submitted:
    dates: Sequence[At[date]]
    assets: Sequence[Cell]
    # The hours that were given: of the offer, or of each support service.
    hours: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Energy(Submitted):
    standing: bool
    # One a block; None if row 4 is missing or faulty.
    flexible: Sequence[At[bool | None]] | None
    rows: Sequence[EnergyRow]
    # It has a value in column 17.
    newer_revision: bool


@dataclass(frozen=True)
class Dac(Submitted):
    characteristics: Values
    rows: Sequence[ServiceRow]
