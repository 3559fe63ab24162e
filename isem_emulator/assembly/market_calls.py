"""The calls of the control API that belong to no service: clock, journal and planned faults."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from isem_emulator.assembly.catalogue import checked_fault
from isem_emulator.core.errors import OperatorError
from isem_emulator.core.files import decode
from isem_emulator.engine.context import Request
from isem_emulator.engine.journal import JournalEntry, JournalFilter
from isem_emulator.engine.planned_faults import PlannedFault
from isem_emulator.engine.service import Asked, Call, CallError


class _SetClock(Struct, forbid_unknown_fields=True):
    now: str | None = None
    frozen: bool = True


class _Advance(Struct, forbid_unknown_fields=True):
    seconds: float


class _Page(JournalFilter, frozen=True):
    limit: Annotated[int, Meta(ge=1, le=1000)] = 50


@contextmanager
def _bad_request(prefix: str = "") -> Iterator[None]:
    """Here the request is at fault, so it gets HTTP 400 and not the 409 of a market's refusal."""
    try:
        yield
    except (OperatorError, msgspec.ValidationError) as error:
        raise CallError(f"{prefix}{error}") from None


def _read_clock(asked: Asked) -> object:
    return {"now": asked.engine.clock.now(), "frozen": asked.engine.clock.frozen}


def _set_clock(asked: Asked) -> object:
    setting, clock = asked.json(_SetClock), asked.engine.clock
    with _bad_request():
        clock.set(clock.now() if setting.now is None else setting.now, frozen=setting.frozen)
    return _read_clock(asked)


def _advance_clock(asked: Asked) -> object:
    with _bad_request():
        asked.engine.clock.advance(asked.json(_Advance).seconds)
    return _read_clock(asked)


def _reset(asked: Asked) -> object:
    asked.engine.reset()
    return _read_clock(asked)


def _send_document(asked: Asked) -> object:
    return asked.engine.process(Request(asked.body, "control"))


def _list_transactions(asked: Asked) -> object:
    with _bad_request("the query string: "):
        page = msgspec.convert(asked.query, _Page, strict=False)
    with asked.engine.journal() as journal:
        entries = journal.entries(page, limit=page.limit + 1, bodies=False)
    shown = entries[: page.limit]
    older = int(shown[-1].transaction_id) if len(entries) > page.limit else None
    return {"transactions": [_described(each) for each in shown], "before": older}


def _get_transaction(asked: Asked) -> object:
    number = int(asked.path["id"])
    with asked.engine.journal() as journal:
        entry = journal.get(number)
    if entry is None:
        raise CallError(f"the journal has no transaction {number}", 404)
    return _described(entry) | {
        "request": decode(entry.request),
        "response": decode(entry.response),
        "request_base64": base64.b64encode(entry.request).decode(),
    }


def _described(entry: JournalEntry) -> dict[str, object]:
    fields = {k: v for k, v in vars(entry).items() if k not in ("request", "response")}
    return fields | {"findings": [finding._asdict() for finding in entry.findings]}


def _list_faults(asked: Asked) -> object:
    return {"faults": asked.engine.faults.remaining()}


def _plan_fault(asked: Asked) -> object:
    with _bad_request("the request: "):
        asked.engine.faults.add(checked_fault(asked.json(PlannedFault)))
    return _list_faults(asked)


def _clear_faults(asked: Asked) -> object:
    asked.engine.faults.clear()
    return _list_faults(asked)


CALLS = (
    Call("GET", "clock", _read_clock),
    Call("PUT", "clock", _set_clock),
    Call("POST", "clock/advance", _advance_clock),
    Call("POST", "reset", _reset),
    Call("POST", "transactions", _send_document),
    Call("GET", "transactions", _list_transactions),
    Call("GET", "transactions/{id:[0-9]+}", _get_transaction),
    Call("GET", "faults", _list_faults),
    Call("POST", "faults", _plan_fault),
    Call("DELETE", "faults", _clear_faults),
)
