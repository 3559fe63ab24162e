"""The operator's side: what is in force, what waits, and its decisions."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any, Literal, TypedDict

from msgspec.structs import replace

from isem_emulator.core.errors import OperatorError
from isem_emulator.engine.context import State
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.service import VERB, Asked, Call, CallError
from isem_emulator.uploads.ieso.registry import GENERATING, master_file
from isem_emulator.uploads.ieso.resource_day import ResourceDay
from isem_emulator.uploads.ieso.stored import (
    BID,
    CHANGES,
    DAILY,
    Change,
    DailyValues,
    DayBid,
    Ledger,
)
from isem_emulator.uploads.ieso.template import dated_template, standing_template
from isem_emulator.uploads.ieso.time_rules import envelope_of
from isem_emulator.uploads.ieso.timeline import HOURS, YEARS, Timeline, today
from isem_emulator.uploads.review import as_json

_STILL_TO_COME = (
    "SELECT resource_id, kind, delivery_date FROM ieso_submissions WHERE delivery_date > ?"
)


def _in_force(state: State, name: str, on: date) -> dict[str, object]:
    registry = master_file(state.setup)
    resource = registry.resources.get(name) if registry else None
    if registry and resource is None:
        raise CallError(f"the registry has no Ontario resource {name}", 404)
    if on.year not in YEARS:
        raise CallError(f"{on} is outside the years {YEARS[0]} to {YEARS[-1]}", 404)
    day = ResourceDay(Ledger(state.store), name, resource, on, state.now)
    bids = {each: bid for each in day.participants if (bid := day.bid(each))}
    generates = resource.type in GENERATING if resource else bool(day.daily_data)
    daily = day.daily_values() if generates else None
    return {
        "resource_id": name,
        "delivery_date": on,
        "time_frame": day.timeline.frame(state.now),
        "bids": bids,
        "standing": {each: bid for each in day.participants if (bid := day.standing(each))},
        "templates": _templates(day, name, dated_template),
        "standing_templates": _templates(day, name, standing_template),
        "envelope": _envelope(day),
        "daily_generator_data": daily,
        "scheduled_as_quick_start": _quick_start(daily, bids) if daily and resource else None,
        "changes": sorted(_changes(day), key=lambda each: str(each["transaction_id"])),
    }


def _templates(
    day: ResourceDay, name: str, write: Callable[[ResourceDay, str, str], str | None]
) -> dict[str, str]:
    return {each: text for each in day.participants if (text := write(day, name, each))}


def _envelope(day: ResourceDay) -> dict[int, object] | None:
    resource = day.resource
    if not (resource and resource.dispatched and day.timeline.frame(day.now) == "after_edac"):
        return None
    recorded = day.of_record((resource.participant or "").upper())
    return {hour: envelope_of(recorded.get(hour)) for hour in HOURS}


def _quick_start(daily: DailyValues, bids: dict[str, DayBid]) -> bool:
    """EDAC's own test, whatever the registration says: nothing to commit, and no cost in it."""
    hours = [hour for bid in bids.values() for hour in bid.hours.values() if hour]
    costs = any(hour.speed_no_load_cost or hour.startup_cost for hour in hours)
    times = daily.minimum_generation_block_run_time or daily.minimum_down_time
    return not (any(daily.minimum_loading_point.values()) or costs or times)


def _changes(day: ResourceDay) -> Iterator[dict[str, object]]:
    for kind, changes in ((BID, day.bids), (DAILY, day.daily_data)):
        for change in changes:
            yield _described(kind, change) | {"status": change.status(day.timeline, day.now)}


def _described(kind: str, change: Change) -> dict[str, object]:
    return {
        "kind": kind,
        "transaction_id": change.transaction_id,
        "received_at": change.received_at,
        "participant_id": change.participant_id,
        "cancel": change.cancel,
        "reasons": change.reasons,
    }


def pending(state: State) -> list[dict[str, Any]]:
    """The submissions that wait for the operator, oldest first, as JSON values."""
    waiting = []
    keys = state.store.connection.execute(_STILL_TO_COME, (str(today(state.now)),)).fetchall()
    for name, kind, on in keys:
        timeline = Timeline(date.fromisoformat(on))
        waiting += [
            {"resource_id": name, "delivery_date": on, **_described(kind, change)}
            | {"deadline": timeline.edac_end, "at_deadline": change.at_deadline}
            | {"path": f"ieso/resources/{name}/{on}/{kind}"}
            for change in CHANGES.get(state.store, name, kind, on)
            if change.status(timeline, state.now) == "PENDING"
        ]
    return sorted(map(as_json, waiting), key=lambda each: str(each["transaction_id"]))


def decide(
    engine: Engine, name: str, on: date, kind: str = BID, *, approve: bool, channel: str = "local"
) -> None:
    """Decides all that waits of one kind. Raises OperatorError if nothing does."""
    name = name.upper()
    path = f"ieso/resources/{name}/{on}/{kind}/{'approve' if approve else 'reject'}"
    engine.decide(path, lambda state: _take(state, name, on, kind, approve=approve), channel)


def _take(state: State, name: str, on: date, kind: str, *, approve: bool) -> None:
    if kind not in (BID, DAILY):
        raise OperatorError(f"{kind!r} is not a kind of submission: use {BID} or {DAILY}")
    changes = CHANGES.get(state.store, name, kind, on)
    decided = tuple(
        replace(each, decision="ACCEPTED" if approve else "REJECTED")
        if each.status(Timeline(on), state.now) == "PENDING"
        else each
        for each in changes
    )
    if decided == changes:
        raise OperatorError(f"no {kind} of {name} for {on} waits for approval")
    CHANGES.put(state.store, decided, name, kind, on)


class WaitingChanges(TypedDict):
    pending: list[dict[str, Any]]


class DecidedChanges(TypedDict):
    resource_id: str
    delivery_date: date
    kind: str
    status: Literal["ACCEPTED", "REJECTED"]


def _show(asked: Asked) -> object:
    """Shows what is in force for an Ontario resource on a delivery date."""
    with asked.engine.view() as state:
        return as_json(_in_force(state, asked.path["resource"].upper(), asked.day("date")))


def _list_pending(asked: Asked) -> WaitingChanges:
    """Lists the Ontario submissions that wait for a decision."""
    with asked.engine.view() as state:
        return {"pending": pending(state)}


def _decide(asked: Asked) -> DecidedChanges:
    """Approves or rejects all that waits of one kind for an Ontario resource and date."""
    name, on, kind = asked.path["resource"].upper(), asked.day("date"), asked.path["kind"]
    decide(asked.engine, name, on, kind, approve=asked.approve, channel="control")
    return {
        "resource_id": name,
        "delivery_date": on,
        "kind": kind,
        "status": "ACCEPTED" if asked.approve else "REJECTED",
    }


_DAY = "ieso/resources/{resource:.+}/{date}"
CALLS = (
    Call("POST", _DAY + "/{kind:bid|daily_generator_data}/" + VERB, _decide),
    Call("GET", _DAY, _show),
    Call("GET", "ieso/pending", _list_pending),
)
