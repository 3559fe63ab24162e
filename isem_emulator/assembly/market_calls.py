"""The calls of the control API that every market has, whatever its services."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Annotated, Literal, TypedDict

import msgspec
from msgspec import Meta, Struct

from isem_emulator.assembly.catalogue import checked_fault
from isem_emulator.assembly.journal_json import ListedEntry, described
from isem_emulator.core.errors import OperatorError
from isem_emulator.core.files import decode
from isem_emulator.engine.context import Request
from isem_emulator.engine.engine import Reply
from isem_emulator.engine.journal import JournalFilter
from isem_emulator.engine.planned_faults import PlannedFault
from isem_emulator.engine.service import Asked, Call, CallError
from isem_emulator.market.registry import Participant, Unit


class Health(TypedDict):
    status: Literal["ok"]


class ClockSetting(Struct, forbid_unknown_fields=True):
    now: str | None = None
    frozen: bool = True


class ClockAdvance(Struct, forbid_unknown_fields=True):
    seconds: float


class MarketClock(TypedDict):
    now: datetime
    frozen: bool


class Members(TypedDict):
    participants: list[Participant]
    units: list[Unit]


class JournalQuery(JournalFilter, frozen=True):
    limit: Annotated[int, Meta(ge=1, le=1000)] = 50


class WholeEntry(ListedEntry):
    request: str
    response: str
    request_base64: str


class JournalPage(TypedDict):
    transactions: list[ListedEntry]
    before: int | None


class PlannedFaults(TypedDict):
    faults: list[PlannedFault]


@contextmanager
def _bad_request(prefix: str = "") -> Iterator[None]:
    """Here the request is at fault, so it gets HTTP 400 and not the 409 of a market's refusal."""
    try:
        yield
    except (OperatorError, msgspec.ValidationError) as error:
        raise CallError(f"{prefix}{error}") from None


def _check_health(asked: Asked) -> Health:
    """Answers once requests can be served. It needs no token."""
    return {"status": "ok"}


def _read_clock(asked: Asked) -> MarketClock:
    """Reads the market clock."""
    return {"now": asked.engine.clock.now(), "frozen": asked.engine.clock.frozen}


def _set_clock(asked: Asked) -> MarketClock:
    """Sets the market clock. With no `now`, it stops or starts where it is."""
    setting, clock = asked.json(ClockSetting), asked.engine.clock
    with _bad_request():
        clock.set(clock.now() if setting.now is None else setting.now, frozen=setting.frozen)
    return _read_clock(asked)


def _advance_clock(asked: Asked) -> MarketClock:
    """Moves the market clock forwards."""
    with _bad_request():
        asked.engine.clock.advance(asked.json(ClockAdvance).seconds)
    return _read_clock(asked)


def _reset(asked: Asked) -> MarketClock:
    """Removes all data, the journal and planned faults, and restores the first clock."""
    asked.engine.reset()
    return _read_clock(asked)


def _read_registry(asked: Asked) -> Members:
    """Lists the participants, users and units, with the registrations that are in force."""
    with asked.engine.view() as state:
        registry = state.registry
    if registry is None:
        return {"participants": [], "units": []}
    return {"participants": [*registry.participants.values()], "units": [*registry.units.values()]}


def _send_document(asked: Asked) -> Reply:
    """Answers a bare XML document, with status 200 whether it is accepted or not."""
    return asked.engine.process(Request(asked.body, "control"))


def _list_transactions(asked: Asked) -> JournalPage:
    """Lists the journal, newest first. The answer's `before` gets the next page."""
    with _bad_request("the query string: "):
        page = msgspec.convert(asked.query, JournalQuery, strict=False)
    with asked.engine.journal() as journal:
        entries = journal.entries(page, limit=page.limit + 1, bodies=False)
    shown = entries[: page.limit]
    older = int(shown[-1].transaction_id) if len(entries) > page.limit else None
    return {"transactions": [described(each) for each in shown], "before": older}


def _get_transaction(asked: Asked) -> WholeEntry:
    """Reads one journal entry, with its request and response."""
    number = int(asked.path["id"])
    with asked.engine.journal() as journal:
        entry = journal.get(number)
    if entry is None:
        raise CallError(f"the journal has no transaction {number}", 404)
    return {
        **described(entry),
        "request": decode(entry.request),
        "response": decode(entry.response),
        "request_base64": base64.b64encode(entry.request).decode(),
    }


def _list_faults(asked: Asked) -> PlannedFaults:
    """Lists the planned faults that have yet to strike."""
    return {"faults": asked.engine.faults.remaining()}


def _plan_fault(asked: Asked) -> PlannedFaults:
    """Makes the next SOAP requests that match fail."""
    with _bad_request("the request: "):
        asked.engine.faults.add(checked_fault(asked.json(PlannedFault)))
    return _list_faults(asked)


def _clear_faults(asked: Asked) -> PlannedFaults:
    """Removes all planned faults."""
    asked.engine.faults.clear()
    return _list_faults(asked)


CALLS = (
    Call("GET", "health", _check_health),
    Call("GET", "clock", _read_clock),
    Call("PUT", "clock", _set_clock, body=ClockSetting),
    Call("POST", "clock/advance", _advance_clock, body=ClockAdvance),
    Call("POST", "reset", _reset),
    Call("GET", "registry", _read_registry),
    Call("POST", "transactions", _send_document, files=("text/xml",)),
    Call("GET", "transactions", _list_transactions, query=JournalQuery),
    Call("GET", "transactions/{id:[0-9]+}", _get_transaction),
    Call("GET", "faults", _list_faults),
    Call("POST", "faults", _plan_fault, body=PlannedFault),
    Call("DELETE", "faults", _clear_faults),
)
