"""The control API without its HTTP: the calls that every market has, then those of its services."""

import base64
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Annotated, Any, NamedTuple

import msgspec
from msgspec import Meta, Struct

from isem_emulator.assembly.catalogue import checked_fault
from isem_emulator.assembly.sandboxes import Markets
from isem_emulator.assembly.services import SERVICES
from isem_emulator.core.errors import OperatorError, SetupError, StorageError
from isem_emulator.core.files import decode
from isem_emulator.engine.context import Request
from isem_emulator.engine.engine import Engine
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
    return fields | {"findings": [each._asdict() | {"hint": each.hint} for each in entry.findings]}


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


class _Sandbox(Struct, forbid_unknown_fields=True):
    name: str
    registry: dict[str, Any] | None = None
    config: dict[str, Any] | None = None


class Outcome(NamedTuple):
    status: int
    # JSON values, or the engine's reply to a document.
    value: object
    # The methods that the path takes, if the call used another.
    allowed: tuple[str, ...] = ()


class Control:
    """The control API of one server's markets, whose base address is `url`."""

    def __init__(self, markets: Markets, url: str = "") -> None:
        self._markets, self._url = markets, url

    def calls(self) -> Iterator[Call]:
        yield from CALLS
        yield Call("GET", "sandboxes", self._list_sandboxes)
        yield Call("POST", "sandboxes", self._create_sandbox)
        yield Call("DELETE", "sandboxes/{name}", self._delete_sandbox)
        yield from (call for service in SERVICES for call in service.calls)

    def answer(
        self, engine: Engine, method: str, path: str, query: Mapping[str, str], body: bytes = b""
    ) -> Outcome:
        """`path` follows `/_isem/`."""
        allowed = []
        for call in self.calls():
            if found := _pattern(call.template).fullmatch(path):
                if call.method == method:
                    return _run(call, Asked(engine, found.groupdict(), query, body))
                allowed.append(call.method)
        if not allowed:
            return Outcome(404, {"error": f"there is no {method} /_isem/{path}"})
        problem = f"/_isem/{path} takes {' or '.join(sorted(allowed))}, not {method}"
        return Outcome(405, {"error": problem}, tuple(allowed))

    def _list_sandboxes(self, asked: Asked) -> object:
        return {"sandboxes": self._markets.names()}

    def _create_sandbox(self, asked: Asked) -> object:
        wanted = asked.json(_Sandbox)
        self._markets.create(wanted.name, wanted.registry, wanted.config)
        return Outcome(201, {"name": wanted.name, "url": f"{self._url}/s/{wanted.name}"})

    def _delete_sandbox(self, asked: Asked) -> object:
        if not self._markets.delete(asked.path["name"]):
            raise CallError(f"there is no sandbox {asked.path['name']}", 404)
        return self._list_sandboxes(asked)


@cache
def _pattern(template: str) -> re.Pattern[str]:
    return re.compile(
        re.sub(r"{(\w+):?(.*?)}", lambda part: f"(?P<{part[1]}>{part[2] or '[^/]+'})", template)
    )


def _run(call: Call, asked: Asked) -> Outcome:
    try:
        value = call.answer(asked)
    except CallError as error:
        return Outcome(error.status, {"error": str(error)})
    except (SetupError, OperatorError, StorageError) as error:
        status = {SetupError: 400, OperatorError: 409}.get(type(error), 503)
        return Outcome(status, {"error": str(error)})
    return value if isinstance(value, Outcome) else Outcome(200, value)
