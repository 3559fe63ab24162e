"""A resource's delivery date: what its changes add up to."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal

from msgspec.structs import replace

from isem_emulator.market.calendar import WEEKDAYS
from isem_emulator.uploads.ieso.registry import Resource
from isem_emulator.uploads.ieso.stored import (
    BID,
    DAILY,
    STANDING,
    BidHour,
    Change,
    DailyValues,
    DayBid,
    Ledger,
)
from isem_emulator.uploads.ieso.timeline import HOURS, Timeline


class ResourceDay:
    """A resource's day at one instant. It sees changes that are added to its ledger later."""

    def __init__(
        self, ledger: Ledger, name: str, resource: Resource | None, day: date, now: datetime
    ) -> None:
        self.timeline, self.now, self.resource = Timeline(day), now, resource
        self.standing_bids = ledger.changes(name, STANDING, "")
        self.bids = ledger.changes(name, BID, day)
        self.daily_data = ledger.changes(name, DAILY, day)
        # Kept so that a file of many revisions does not add up the earlier ones for each.
        self._past: dict[tuple[str, datetime], DayBid | None] = {}
        self._daily = dict.fromkeys((False, True), (registered_values(resource), 0))

    @property
    def participants(self) -> list[str]:
        """More than one may bid at an intertie."""
        return sorted({each.participant_id for each in (*self.standing_bids, *self.bids)})

    def standing(self, participant: str) -> DayBid | None:
        """What converts at 06:00: the weekday's own hours, over those for all days."""
        day, layers = self.timeline.delivery_date, []
        for day_type in ("ALL", WEEKDAYS[day.weekday()]):
            changes = [
                each
                for each in self.standing_bids
                if (each.participant_id, each.day_type) == (participant, day_type)
                and each.received_at < self.timeline.opening
            ]
            layers.append(_merged(_unexpired(each, day) for each in changes))
        return _merged((each, False) for each in layers)

    def bid(self, participant: str, received_before: datetime | None = None) -> DayBid | None:
        converted = self.standing(participant) if self.now >= self.timeline.opening else None
        changes = [
            (each.bid, each.cancel)
            for each in self._accepted(self.bids)
            if each.participant_id == participant
            and (received_before is None or each.received_at < received_before)
        ]
        return _merged([(converted, False), *changes])

    def past_bid(self, participant: str, instant: datetime) -> DayBid | None:
        """The bid as it stood at a past instant. It is cached, since no new change can alter it."""
        if (participant, instant) not in self._past:
            self._past[participant, instant] = self.bid(participant, instant)
        return self._past[participant, instant]

    def of_record(self, participant: str) -> dict[int, BidHour]:
        """The hours as EDAC left them at 14:00."""
        bid = self.past_bid(participant, self.timeline.edac_end)
        return {hour: each for hour, each in (bid.hours if bid else {}).items() if each}

    def daily_values(self, *, approved: bool = False) -> DailyValues:
        """With `approved`, as they would be if the operator approved all that waits."""
        (values, count), registered = self._daily[approved], registered_values(self.resource)
        for change in self.daily_data[count:]:
            status = change.status(self.timeline, self.now)
            if status == "ACCEPTED" or (approved and status == "PENDING"):
                values = _overlaid(values, change.daily) if change.daily else registered
        self._daily[approved] = values, len(self.daily_data)
        return values

    def _accepted(self, changes: Iterable[Change]) -> list[Change]:
        return [each for each in changes if each.status(self.timeline, self.now) == "ACCEPTED"]


def _unexpired(change: Change, day: date) -> tuple[DayBid | None, bool]:
    """Once it has expired, a standing bid still hides the one that it replaced."""
    bid = change.bid
    if bid and change.expiry_date and change.expiry_date < day:
        return replace(bid, hours=dict.fromkeys(bid.hours)), True
    return bid, change.cancel


def _merged(layers: Iterable[tuple[DayBid | None, bool]]) -> DayBid | None:
    """Hour by hour, under the header of the last layer that is not a cancellation."""
    header, hours = None, {}
    for bid, cancel in layers:
        if bid and bid.hours:
            header = header if cancel else bid
            hours.update(bid.hours)
    kept: dict[int, BidHour | None] = {hour: hours[hour] for hour in HOURS if hours.get(hour)}
    return replace(header, hours=kept) if header and kept else None


def registered_values(resource: Resource | None) -> DailyValues:
    if resource is None:
        return DailyValues({}, None, None, None)
    return DailyValues(
        dict.fromkeys(HOURS, resource.minimum_loading_point),
        Decimal(resource.minimum_generation_block_run_time),
        Decimal(resource.minimum_down_time),
        None if resource.maximum_starts is None else Decimal(resource.maximum_starts),
    )


def _overlaid(values: DailyValues, new: DailyValues) -> DailyValues:
    changes = {name: getattr(new, name) for name in new.__struct_fields__}
    changes["minimum_loading_point"] = values.minimum_loading_point | new.minimum_loading_point
    return replace(values, **{name: each for name, each in changes.items() if each is not None})
