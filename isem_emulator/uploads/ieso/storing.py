"""An accepted bid or daily generator data, as a stored change."""

from decimal import Decimal

from msgspec.structs import replace

from isem_emulator.uploads.ieso import stored
from isem_emulator.uploads.ieso.bid_rules import TOP_RAMP_RATE
from isem_emulator.uploads.ieso.common_rules import AnyCase
from isem_emulator.uploads.ieso.model import Bid, Body, DailyData
from isem_emulator.uploads.ieso.registry import GENERATING, INTERTIE
from isem_emulator.uploads.ieso.timeline import HOURS
from isem_emulator.uploads.values import value_of


def store_change(ledger: stored.Ledger, case: AnyCase, transaction_id: str, *, held: bool) -> None:
    assert case.now
    data = case.data
    change = stored.Change(
        transaction_id=transaction_id,
        received_at=case.now,
        participant_id=case.participant,
        user_id=case.header.user_id.value if case.header else "",
        cancel=bool(data.cancel),
        reasons=tuple(dict.fromkeys(filter(None, map(str, data.reasons)))),
        decision=None if held else "ACCEPTED",
        at_deadline="ACCEPTED" if case.held and not case.restricted else "REJECTED",
    )
    if isinstance(data, DailyData):
        kind, change = stored.DAILY, replace(change, daily=None if data.cancel else _daily(data))
    else:
        packed = stored.PackedBid.of(_bid(case, data, transaction_id))
        kind, change = stored.BID, replace(change, packed_bid=packed)
        if data.standing:
            day_type, expiry_date = data.day_type.value or "ALL", value_of(data.expiry_date)
            kind = stored.STANDING
            change = replace(change, day_type=day_type, expiry_date=expiry_date)
    key = data.resource_id.value, kind, case.day.timeline.delivery_date if case.day else ""
    ledger.add(change, *key)


def _daily(data: DailyData) -> stored.DailyValues:
    return stored.DailyValues(
        {hour: each.value for hour, each in zip(HOURS, data.minimum_loading_point, strict=False)},
        value_of(data.minimum_generation_block_run_time),
        value_of(data.minimum_down_time),
        value_of(data.maximum_starts),
    )


def _bid(case: AnyCase, bid: Bid, transaction_id: str) -> stored.DayBid:
    hours: dict[int, stored.BidHour | None] = {}
    for body in bid.bodies:
        offered = _hour(bid, body, transaction_id)
        for hour in case.still_open(body.hours.value):
            hours[hour] = None if bid.cancel else _with_costs_that_count(case, hour, offered)
    limit = value_of(bid.daily_energy_limit)
    return stored.DayBid(bid.bid_type.value, limit, _reserve_ramp_rate(case, bid), hours)


def _hour(bid: Bid, body: Body, transaction_id: str) -> stored.BidHour:
    return stored.BidHour(
        pairs=tuple(stored.PricePair(*(each.value for each in pair)) for pair in body.points),
        ramp_rates=tuple(stored.RampRate(*(each.value for each in ramp)) for ramp in body.rates),
        speed_no_load_cost=value_of(body.speed_no_load_cost),
        startup_cost=value_of(body.startup_cost),
        tiepoint_id=bid.tiepoint_id.value or None,
        nerc_tag_id=body.nerc_tag_id.value or None,
        transaction_id=transaction_id,
    )


def _with_costs_that_count(case: AnyCase, hour: int, offered: stored.BidHour) -> stored.BidHour:
    if case.frame != "after_edac":
        return offered
    recorded = case.of_record.get(hour)
    return replace(
        offered,
        speed_no_load_cost=recorded.speed_no_load_cost if recorded else None,
        startup_cost=recorded.startup_cost if recorded else None,
    )


def _reserve_ramp_rate(case: AnyCase, bid: Bid) -> Decimal | None:
    if bid.opres_ramp_rate and bid.bid_type.value not in INTERTIE:
        return bid.opres_ramp_rate.value
    if bid.bid_type.value in GENERATING:
        return case.resource.maximum_ramp_rate if case.resource else None
    return TOP_RAMP_RATE
