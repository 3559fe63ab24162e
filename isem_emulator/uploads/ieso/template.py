"""Stored bids, written in the template's own form so that they can be read and sent again."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby

from msgspec.structs import astuple, replace

from isem_emulator.market.calendar import WEEKDAYS
from isem_emulator.uploads.ieso.resource_day import ResourceDay
from isem_emulator.uploads.ieso.stored import BidHour, DayBid
from isem_emulator.uploads.ieso.timeline import HOURS, today


def dated_template(day: ResourceDay, name: str, participant: str) -> str | None:
    """The bid in force for the day."""
    bid = day.bid(participant)
    records = _bids(name, bid, "NORMAL") if bid else ()
    return _file(day, participant, day.timeline.delivery_date, records)


def standing_template(day: ResourceDay, name: str, participant: str) -> str | None:
    """The standing bids that have not expired by the day, of every day type."""
    records = [
        record
        for day_type in ("ALL", *WEEKDAYS)
        for record in _standing_bids(day, name, participant, day_type)
    ]
    return _file(day, participant, today(day.now), records)


def _standing_bids(day: ResourceDay, name: str, participant: str, day_type: str) -> Iterator[str]:
    header, hours = None, {}
    expiries: dict[int, date | None] = {}
    for change in day.standing_bids:
        if (change.participant_id, change.day_type) == (participant, day_type) and (
            bid := change.bid
        ):
            header = header if change.cancel else bid
            hours.update(bid.hours)
            expiries.update(dict.fromkeys(bid.hours, change.expiry_date))
    for expiry in dict.fromkeys(expiries.values()):
        if header and (expiry is None or expiry >= day.timeline.delivery_date):
            own = {hour: each for hour, each in hours.items() if expiries[hour] == expiry}
            flags = f"STANDING,{day_type}" + (f",{expiry:%Y%m%d}" if expiry else "")
            yield from _bids(name, replace(header, hours=own), flags)


def _file(day: ResourceDay, participant: str, on: date, bids: Iterable[str]) -> str | None:
    own = (each for each in (*day.standing_bids, *day.bids) if each.participant_id == participant)
    user = max(own, key=lambda each: each.transaction_id).user_id
    header = f"PM,RTEM,{on:%Y%m%d},{_field(participant)},{_field(user)},1.0,NORMAL;"
    written = list(bids)
    return "\n*\n".join((header, *written, "")) if written else None


def _bids(name: str, bid: DayBid, flags: str) -> Iterator[str]:
    """One bid for each tiepoint, since that stands in the bid's header."""
    offered = {hour: each for hour in HOURS if (each := bid.hours.get(hour))}
    for tiepoint in dict.fromkeys(each.tiepoint_id for each in offered.values()):
        head = bid.bid_type, name, tiepoint, bid.daily_energy_limit, bid.opres_ramp_rate
        lines = [f"{','.join(map(_field, head))},SUBMIT,{flags};"]
        bodies = {
            hour: _body(each) for hour, each in offered.items() if each.tiepoint_id == tiepoint
        }
        for body, group in groupby(HOURS, bodies.get):
            first, *rest = group
            if body:
                lines.append(f"{first}-{rest[-1]},{body}" if rest else f"{first},{body}")
        yield "\n".join(lines)


def _body(hour: BidHour) -> str:
    tag, sets = _field(hour.nerc_tag_id), (map(astuple, hour.pairs), map(astuple, hour.ramp_rates))
    costs = map(_field, (hour.speed_no_load_cost, hour.startup_cost))
    # The three reserve flags are not used, so they are not stored.
    return ",".join((tag, *map(_set, sets), "N,N,N", *costs)) + ";"


def _set(groups: Iterable[tuple[Decimal, ...]]) -> str:
    text = ",".join(f"({','.join(map(_field, group))})" for group in groups)
    return text and f"{{{text}}}"


def _field(value: str | Decimal | None) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if value and any(mark in value for mark in ',;{"\\'):
        # Twice, because the reader first takes off the quotes that a spreadsheet puts on a cell.
        for _ in range(2):
            value = '"' + value.replace('"', '""') + '"'
    return value or ""
