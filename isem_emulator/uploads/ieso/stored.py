"""What is stored: every accepted or held change, oldest first. What is in force is derived."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from typing import Literal

from msgspec import Struct, field

from isem_emulator.engine.store import Store
from isem_emulator.engine.tables import Table
from isem_emulator.uploads.ieso.timeline import Timeline

Decision = Literal["ACCEPTED", "REJECTED"]


# These hold only numbers, so the garbage collector need not visit a large file's millions.
class PricePair(Struct, frozen=True, gc=False):
    price: Decimal
    quantity: Decimal


class RampRate(Struct, frozen=True, gc=False):
    quantity: Decimal
    up: Decimal
    down: Decimal


class BidHour(Struct, frozen=True):
    pairs: tuple[PricePair, ...]
    ramp_rates: tuple[RampRate, ...]
    speed_no_load_cost: Decimal | None
    startup_cost: Decimal | None
    tiepoint_id: str | None
    nerc_tag_id: str | None
    transaction_id: str


class DayBid(Struct, frozen=True):
    bid_type: str
    daily_energy_limit: Decimal | None
    opres_ramp_rate: Decimal | None
    # An hour that maps to None is cancelled.
    hours: dict[int, BidHour | None]


class PackedBid(Struct, frozen=True):
    """A bid as it is stored. Equal hours share their data, to keep a much revised day small."""

    bid_type: str
    daily_energy_limit: Decimal | None
    opres_ramp_rate: Decimal | None
    records: tuple[tuple[tuple[int, ...], BidHour | None], ...]

    @classmethod
    def of(cls, bid: DayBid) -> "PackedBid":
        runs = groupby(bid.hours, key=bid.hours.__getitem__)
        records = tuple((tuple(hours), data) for data, hours in runs)
        return cls(bid.bid_type, bid.daily_energy_limit, bid.opres_ramp_rate, records)

    def unpacked(self) -> DayBid:
        hours = {hour: data for hours, data in self.records for hour in hours}
        return DayBid(self.bid_type, self.daily_energy_limit, self.opres_ramp_rate, hours)


class DailyValues(Struct, frozen=True):
    """A change of daily data. A value that is None, or a missing hour, stays as it was."""

    minimum_loading_point: dict[int, Decimal]
    minimum_generation_block_run_time: Decimal | None
    minimum_down_time: Decimal | None
    maximum_starts: Decimal | None


class Change(Struct, frozen=True, omit_defaults=True):
    transaction_id: str
    received_at: datetime
    participant_id: str
    cancel: bool
    reasons: tuple[str, ...]
    # The decision is None while the change waits for the operator.
    decision: Decision | None
    # What becomes of it if it still waits at 14:00.
    at_deadline: Decision
    packed_bid: PackedBid | None = field(default=None, name="bid")
    daily: DailyValues | None = None
    # Only a standing bid has a day type and an expiry date.
    day_type: str | None = None
    expiry_date: date | None = None
    # Empty in changes that earlier releases stored.
    user_id: str = ""

    @property
    def bid(self) -> DayBid | None:
        return self.packed_bid.unpacked() if self.packed_bid else None

    def status(self, timeline: Timeline, now: datetime) -> Decision | Literal["PENDING"]:
        return self.decision or (self.at_deadline if now >= timeline.edac_end else "PENDING")


BID, DAILY, STANDING = "bid", "daily_generator_data", "standing"
# Standing bids belong to no date, and are kept under an empty one.
CHANGES = Table[tuple[Change, ...]](
    "ieso_submissions", ("resource_id", "kind", "delivery_date"), tuple[Change, ...], ()
)


class Ledger:
    """Reads and writes each row once, however often a file revises it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._rows: dict[tuple[object, ...], list[Change]] = {}
        self._changed: set[tuple[object, ...]] = set()

    def changes(self, *key: object) -> Sequence[Change]:
        """The sequence grows as changes are added."""
        return self._row(key)

    def add(self, change: Change, *key: object) -> None:
        self._row(key).append(change)
        self._changed.add(key)

    def save(self) -> None:
        for key, changes in self._rows.items():
            if key in self._changed:
                CHANGES.put(self._store, tuple(changes), *key)

    def _row(self, key: tuple[object, ...]) -> list[Change]:
        if key not in self._rows:
            self._rows[key] = list(CHANGES.get(self._store, *key))
        return self._rows[key]
