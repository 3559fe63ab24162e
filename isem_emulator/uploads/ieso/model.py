"""Ontario's files as they were read. What could not be read is None, or empty."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from isem_emulator.core.findings import Violation
from isem_emulator.uploads.values import At, Cell

Number = At[Decimal]


class Header(NamedTuple):
    delivery_date: At[date] | None
    participant_id: Cell
    user_id: Cell
    version_no: Cell
    test: bool


class Reason(NamedTuple):
    code: Cell
    text: Cell

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.code.value, self.text.value)))


class Pair(NamedTuple):
    price: Number
    quantity: Number


class Ramp(NamedTuple):
    quantity: Number
    up: Number
    down: Number


class Body(NamedTuple):
    """One record of a bid: the same data for each of its hours."""

    hours: At[range]
    nerc_tag_id: Cell
    # Each holds None if it is faulty.
    pairs: At[Sequence[Pair] | None]
    ramps: At[Sequence[Ramp] | None]
    speed_no_load_cost: Number | None
    startup_cost: Number | None
    reason: Reason

    @property
    def points(self) -> Sequence[Pair]:
        return self.pairs.value or ()

    @property
    def rates(self) -> Sequence[Ramp]:
        return self.ramps.value or ()

    @property
    def largest(self) -> Decimal:
        return max((pair.quantity.value for pair in self.points), default=Decimal(0))

    @property
    def costs(self) -> Iterator[tuple[str, Number]]:
        named = (
            ("speed-no-load cost", self.speed_no_load_cost),
            ("start-up cost", self.startup_cost),
        )
        return ((name, cost) for name, cost in named if cost)


@dataclass(frozen=True)
class Bid:
    bid_type: Cell
    resource_id: Cell
    tiepoint_id: Cell
    daily_energy_limit: Number | None
    opres_ramp_rate: Number | None
    cancel: bool | None
    standing: bool | None
    day_type: At[str | None]
    expiry_date: At[date] | None
    bodies: Sequence[Body]

    @property
    def reasons(self) -> list[Reason]:
        return [body.reason for body in self.bodies]


@dataclass(frozen=True)
class DailyData:
    resource_id: Cell
    cancel: bool
    # The list has a value for each hour, starting with hour 1.
    minimum_loading_point: Sequence[Number]
    minimum_generation_block_run_time: Number | None
    minimum_down_time: Number | None
    maximum_starts: Number | None
    reason: Reason

    @property
    def reasons(self) -> list[Reason]:
        return [self.reason]


class Part(NamedTuple):
    """What is accepted or refused whole, and what was wrong in reading it."""

    line: int
    data: Bid | DailyData | None
    violations: Sequence[Violation]


class File(NamedTuple):
    format: str
    header: Header | None
    # Read as they are asked for.
    parts: Iterable[Part] = ()
