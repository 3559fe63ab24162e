"""The control API: the market operator's side of the emulator, as JSON under `/_isem/`."""

import base64
from typing import Annotated, Any

import msgspec
from flask import Blueprint, Response, request
from msgspec import Meta, Struct
from werkzeug.exceptions import BadRequest, Conflict, HTTPException, MethodNotAllowed, NotFound

from isem_emulator.errors import OperatorError, SetupError, StorageError
from isem_emulator.files import decode
from isem_emulator.handlers import technical_offers
from isem_emulator.handlers.context import Request
from isem_emulator.planned_faults import PlannedFault
from isem_emulator.server.guards import ENDPOINTS
from isem_emulator.server.web_support import document_reply, engine, json_body, json_reply, markets
from isem_emulator.store.journal import JournalEntry, JournalFilter

control = Blueprint("control", __name__, url_prefix="/_isem")


class _SetClock(Struct, forbid_unknown_fields=True):
    now: str | None = None
    frozen: bool = True


class _Advance(Struct, forbid_unknown_fields=True):
    seconds: float


class _Sandbox(Struct, forbid_unknown_fields=True):
    name: str
    registry: dict[str, Any] | None = None
    config: dict[str, Any] | None = None


class _Page(JournalFilter, frozen=True):
    limit: Annotated[int, Meta(ge=1, le=1000)] = 50


@control.app_errorhandler(HTTPException)
def _http_error(error: HTTPException) -> Response:
    problem, allowed = error.description, []
    if isinstance(error, MethodNotAllowed):
        allowed = sorted(error.valid_methods or ())
        useful = " or ".join(each for each in allowed if each not in ("HEAD", "OPTIONS"))
        problem = f"{request.path} takes {useful}, not {request.method}"
    elif error is request.routing_exception:
        problem = f"there is no {request.method} {request.path}"
        if not request.path.startswith("/_isem/"):
            problem += f"; {ENDPOINTS}"
    reply = json_reply({"error": problem}, error.code or 500)
    reply.allow.update(allowed)
    return reply


@control.app_errorhandler(OperatorError)
def _operator_error(error: OperatorError) -> Response:
    return _http_error(Conflict(str(error)))


@control.app_errorhandler(StorageError)
def _storage_error(error: StorageError) -> Response:
    return json_reply({"error": str(error)}, 503)


@control.get("/clock")
def read_clock() -> Response:
    clock = engine().clock
    return json_reply({"now": clock.now(), "frozen": clock.frozen})


@control.put("/clock")
def set_clock() -> Response:
    setting, clock = json_body(_SetClock), engine().clock
    try:
        clock.set(clock.now() if setting.now is None else setting.now, frozen=setting.frozen)
    except OperatorError as error:
        raise BadRequest(str(error)) from None
    return read_clock()


@control.post("/clock/advance")
def advance_clock() -> Response:
    try:
        engine().clock.advance(json_body(_Advance).seconds)
    except OperatorError as error:
        raise BadRequest(str(error)) from None
    return read_clock()


@control.post("/reset")
def reset() -> Response:
    engine().reset()
    return read_clock()


@control.post("/transactions")
def send_document() -> Response:
    return document_reply(engine().process(Request(request.get_data(), "control")))


@control.get("/transactions")
def list_transactions() -> Response:
    try:
        page = msgspec.convert(request.args.to_dict(), _Page, strict=False)
    except msgspec.ValidationError as error:
        raise BadRequest(f"the query string: {error}") from None
    with engine().journal() as journal:
        entries = journal.entries(page, limit=page.limit + 1, bodies=False)
    shown = entries[: page.limit]
    older = int(shown[-1].transaction_id) if len(entries) > page.limit else None
    return json_reply({"transactions": [_described(each) for each in shown], "before": older})


@control.get("/transactions/<int:transaction_id>")
def get_transaction(transaction_id: int) -> Response:
    with engine().journal() as journal:
        entry = journal.get(transaction_id)
    if entry is None:
        raise NotFound(f"the journal has no transaction {transaction_id}")
    bodies = {
        "request": decode(entry.request),
        "response": decode(entry.response),
        "request_base64": base64.b64encode(entry.request).decode(),
    }
    return json_reply(_described(entry) | bodies)


@control.get("/technical-offers")
def list_pending_technical_offers() -> Response:
    with engine().view() as state:
        pending = [
            {
                "resource_name": version.offer.resource_name,
                "set_number": version.offer.set_number,
                "received_at": version.received_at,
            }
            for version in technical_offers.pending(state)
        ]
    return json_reply({"pending": pending})


@control.post("/technical-offers/<unit>/<int:set_number>/<any(approve, reject):verb>")
def decide_technical_offer(unit: str, set_number: int, verb: str) -> Response:
    approve = verb == "approve"
    engine().decide_technical_offer(unit, set_number, approve=approve, channel="control")
    status = "APPROVED" if approve else "NON_APPROVED"
    return json_reply({"resource_name": unit, "set_number": set_number, "status": status})


@control.get("/faults")
def list_faults() -> Response:
    return json_reply({"faults": engine().faults.remaining()})


@control.post("/faults")
def plan_fault() -> Response:
    engine().faults.add(json_body(PlannedFault))
    return list_faults()


@control.delete("/faults")
def clear_faults() -> Response:
    engine().faults.clear()
    return list_faults()


@control.get("/sandboxes")
def list_sandboxes() -> Response:
    return json_reply({"sandboxes": markets().names()})


@control.post("/sandboxes")
def create_sandbox() -> Response:
    wanted = json_body(_Sandbox)
    name = wanted.name
    try:
        markets().create(name, wanted.registry, wanted.config)
    except SetupError as error:
        raise BadRequest(str(error)) from None
    return json_reply({"name": name, "url": f"{request.host_url}s/{name}"}, 201)


@control.delete("/sandboxes/<name>")
def delete_sandbox(name: str) -> Response:
    if not markets().delete(name):
        raise NotFound(f"there is no sandbox {name}")
    return list_sandboxes()


def _described(entry: JournalEntry) -> dict[str, object]:
    fields = {k: v for k, v in vars(entry).items() if k not in ("request", "response")}
    return fields | {"findings": [finding._asdict() for finding in entry.findings]}
